"""Argentina 1950 against the paper, Northridge against HASH, and distant signs against CMTs."""

import io

import numpy as np
import obspy
import pytest
from mechanisms import against_cmt, angles_to_hash, as_recorded, p_amplitude, with_ratios
from obspy.core.event import Catalog, Origin

from obspy_caloi.byerly import Circle
from obspy_caloi.conventions import event_label, get_extra, get_number
from obspy_caloi.core.errors import CaloiError, CaloiWarning
from obspy_caloi.io import read_bulletin, read_stations
from obspy_caloi.location import locate
from obspy_caloi.mechanisms import (
    acceptable_planes,
    focal_mechanism,
    kagan_angle,
    published_mechanism,
    signs_used,
    suspect_stations,
)

CIRCLES = Circle.from_inclination(29.583, 8.25), Circle.from_inclination(-60.417, 12.5)
PRINTED = 300, 82, 13


@pytest.fixture
def argentina(examples):
    """The event with the paper's own origin, and its stations."""
    event = read_bulletin(examples / "argentina_1950" / "bulletin.csv")[0]
    time = obspy.UTCDateTime("1950-08-14T22:51:32.16")
    event.origins.append(Origin(time=time, latitude=-26.859, longitude=-62.6888, depth=662.4e3))
    event.preferred_origin_id = event.origins[-1].resource_id
    return event, read_stations(examples / "argentina_1950" / "stations.csv")


@pytest.mark.parametrize(
    ("method", "model"), [(None, None), (None, "jb"), ("caloi-peronaci", None), ("robust", None)]
)
def test_argentina_is_poorly_constrained(argentina, method, model):
    event, inventory = argentina
    if method:
        locate(event, inventory, method)
    mechanism = focal_mechanism(event, inventory, model=model)
    assert mechanism.station_polarity_count == 52
    assert round(52 * mechanism.misfit) <= 4
    assert mechanism.triggering_origin_id == event.preferred_origin_id
    assert get_extra(mechanism, "grade") == "D"
    assert "do not fix the mechanism" in mechanism.comments[0].text
    assert min(kagan_angle(family, PRINTED) for family in event.focal_mechanisms) < 10
    assert min(kagan_angle(plane, PRINTED) for plane in acceptable_planes(mechanism)) < 15
    published = published_mechanism(event, *CIRCLES, inventory)
    assert get_extra(published, "acceptable") == "yes"
    assert event.preferred_focal_mechanism_id == mechanism.resource_id


@pytest.mark.parametrize(
    "planes", [CIRCLES, ((299.583, 81.75), (209.583, 77.5)), ((299.583, 81.75, 13), CIRCLES[1])]
)
def test_the_printed_planes_misfit_four_signs(argentina, planes):
    event, inventory = argentina
    for _ in range(2):
        mechanism = published_mechanism(event, *planes, inventory, source="The paper")
    assert event.focal_mechanisms == [mechanism]
    wrong = {sign.station for sign in signs_used(mechanism) if not sign.agrees}
    assert wrong == {"Bogotá", "Angra do Heroismo", "Malaga", "Paris"}
    assert get_number(mechanism, "angle_between_planes") == pytest.approx(88.2, abs=0.05)
    assert mechanism.nodal_planes.nodal_plane_1.strike == pytest.approx(300, abs=2)
    assert kagan_angle(mechanism, PRINTED) < 2
    Catalog([event]).write(io.BytesIO(), format="QUAKEML", validate=True)


def test_a_published_solution_may_be_rejected_or_refused(argentina):
    event, inventory = argentina
    opposite = published_mechanism(event, (300, 82, -167), inventory=inventory)
    assert get_extra(opposite, "acceptable") == "no" and opposite.misfit > 0.8
    for planes, message in [
        (((300, 82), None), "one plane is no mechanism"),
        (((300, 82), (330, 80)), "right angles"),
        (((300, 82, 13), (210, 77, -8)), "rakes do not suit"),
        (((300, 98), (210, 77)), "is no plane"),
    ]:
        with pytest.raises(CaloiError, match=message):
            published_mechanism(event, *planes, inventory)
    assert event.focal_mechanisms == [opposite]


@pytest.fixture(scope="module")
def northridge(data):
    catalog = read_bulletin(data / "northridge" / "bulletin.csv")
    mechanisms = {event_label(event): focal_mechanism(event) for event in catalog}
    return catalog, angles_to_hash(data / "northridge", mechanisms)


def test_northridge_agrees_with_hash(northridge):
    catalog, angles = northridge
    assert len(angles) == 24
    assert np.median(list(angles.values())) <= 6
    assert suspect_stations(catalog) == []


@pytest.mark.xfail(strict=True, reason="3145744 lies midway between HASH's two solutions for it")
def test_no_northridge_event_is_far_from_hash(northridge):
    assert max(northridge[1].values()) <= 25


def test_only_the_event_that_hash_splits_in_two_is_far_from_it(northridge):
    catalog, angles = northridge
    assert {label for label, angle in angles.items() if angle > 25} == {"3145744"}
    event = next(event for event in catalog if event_label(event) == "3145744").copy()
    for plane in ((155, 62, 140), (123, 55, 72)):
        assert get_extra(published_mechanism(event, plane), "acceptable") == "yes"


def test_ratios_sharpen_northridge(northridge, data):
    before = [get_number(e.preferred_focal_mechanism(), "uncertainty_deg") for e in northridge[0]]
    found = {event_label(e): focal_mechanism(e) for e in with_ratios(data / "northridge")}
    after = [get_number(mechanism, "uncertainty_deg") for mechanism in found.values()]
    assert np.median(after) < np.median(before) <= 32
    angles = angles_to_hash(data / "northridge", found, "reference_with_ratios.csv")
    assert np.median(list(angles.values())) <= 15


def test_real_distant_signs_hold_the_cmt(data):
    found = against_cmt(data / "signs")
    off, stated = np.transpose(list(found.values()))
    assert np.mean(off <= stated) >= 0.85 and (off < 2 * stated).all()
    assert all(np.subtract(*found[name]) <= 5 for name in ("sakhalin", "iran", "salvador"))


def test_northridge_reversed_stations_are_named(data):
    catalog = as_recorded(data / "northridge")
    for event in catalog:
        focal_mechanism(event)
    named = {suspect.station for suspect in suspect_stations(catalog)}
    assert {"PYR", "SWM", "MWC"} <= named
    assert len(named) <= 5


def test_a_table_of_p_alone_loses_no_sign(argentina, data):
    with pytest.warns(CaloiWarning, match="ak135 gives their take-off angles"):
        mechanism = focal_mechanism(*argentina, model=data / "jb" / "jb_P.csv")
    assert mechanism.station_polarity_count == 52
    assert round(52 * mechanism.misfit) <= 4


def test_printed_angles_need_no_origin(tmp_path):
    azimuth, takeoff = np.random.default_rng(5).uniform(0, (360, 180), (80, 2)).T
    signs = np.where(p_amplitude((10, 50, -60), azimuth, takeoff) > 0, "C", "D")
    rows = (f"S{i},P,{signs[i]},{azimuth[i]:.0f},{takeoff[i]:.0f}" for i in range(80))
    header = "# date: 1950-01-01\nstation,phase,polarity,azimuth,takeoff\n"
    (tmp_path / "signs.csv").write_text(header + "\n".join(rows))
    catalog = read_bulletin(tmp_path / "signs.csv")
    with pytest.warns(CaloiWarning, match="depth is not known"):
        mechanism = focal_mechanism(catalog[0])
    assert kagan_angle(mechanism, (10, 50, -60)) < 15 and mechanism.triggering_origin_id is None
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)
