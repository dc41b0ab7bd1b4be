"""Back-azimuth and slowness, against TauP, pyproj's geodesics and numerical integration."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.core.event import Arrival, Origin
from obspy.taup import TauPyModel
from reference import error_km, inside_ellipse, true_foci

import obspy_caloi as caloi
from obspy_caloi import figures
from obspy_caloi.conventions import direction_uses, get_number
from obspy_caloi.geodesy import destination, distance_azimuth, unit_vectors
from obspy_caloi.location.steps import unpack
from obspy_caloi.observations.directions import ERRORS, Directions
from obspy_caloi.observations.parameters import Foci

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")
EPICENTRE, START = (42.8, 77.3), obspy.UTCDateTime(1911, 1, 3, 23, 25, 50)
NETWORK = [(20 + 7 * number, 53 * number) for number in range(7)]


@cache
def ray(distance_deg, phase):
    return TauPyModel("ak135").get_travel_times(15, distance_deg, [phase])[0]


def bulletin(layout, phases="P", slowness=True):
    """Exact readings at stations, which `layout` gives by distance and azimuth."""
    rows, stations = [], []
    for number, (distance, azimuth) in enumerate(layout):
        place = destination(*EPICENTRE, distance, azimuth)
        stations.append((f"S{number}", *map(float, place)))
        back = round(float(distance_azimuth(*place, *EPICENTRE)[1]), 1)
        for phase in phases:
            wave = ray(distance, phase)
            row = {"station": f"S{number}", "phase": phase, "time": str(START + wave.time)}
            if phase == "P":
                row["backazimuth"] = back
                row["slowness_s_deg"] = wave.ray_param_sec_degree if slowness else None
            rows.append(row)
    event = caloi.read_bulletin(pd.DataFrame(rows))[0]
    return event, pd.DataFrame(stations, columns=["station", "latitude", "longitude"])


def at(latitude, longitude, depth_km=15.0):
    position = unit_vectors(np.atleast_1d(latitude), np.atleast_1d(longitude))
    zeros = np.zeros(len(position))
    return Foci(position, zeros + depth_km, zeros, zeros)


def kind_of(event, stations):
    (kind,) = unpack(event, stations).others
    return kind.under(caloi.Robust().field())


def test_the_predicted_slowness_is_taups():
    kind = kind_of(*bulletin([(35, 0), (60, 90), (85, 200)]))
    assert [r.value for r in kind.explain(at(*EPICENTRE))] == pytest.approx([0] * 6, abs=0.06)


@pytest.mark.parametrize("slowness", [np.nan, 3.0, 8.0])
def test_the_density_of_a_back_azimuth_adds_up_to_one(slowness):
    kind, angles = kind_of(*bulletin([(40, 0)])), np.arange(0, 360, 0.5)
    kind = replace(kind, slowness_s_deg=np.array([slowness]))
    foci = at(*destination(*destination(*EPICENTRE, 40, 0), 40, angles))
    assert kind._terms(foci).azimuth_total.sum() * np.radians(0.5) == pytest.approx(1, abs=0.002)


def test_the_two_parts_make_students_t_in_the_plane():
    from scipy.stats import multivariate_t

    exact = kind_of(*bulletin([(40, 0)]))
    predicted = ray(40, "P").ray_param_sec_degree
    law = multivariate_t([predicted, 0], np.hypot(0.2, 0.1 * predicted) ** 2, df=2)
    errors = ERRORS._replace(least_s_deg=0.2, share=0.1, outliers=1e-9)
    for slowness, turn_deg in ((8.3, 0), (7.5, 6), (10, -12)):
        changed = {"slowness_s_deg": np.array([slowness]), "errors": errors}
        kind = replace(exact, backazimuth_deg=exact.backazimuth_deg + turn_deg, **changed)
        vector = slowness * np.array([np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))])
        # Per s/° and per radian; the two differ by the root of the ratio of the slownesses.
        expected = law.pdf(vector) * np.sqrt(slowness * predicted)
        assert np.exp(kind.log_likelihood(at(*EPICENTRE))[0]) == pytest.approx(expected, rel=0.04)


def test_the_equations_of_condition_give_the_gradient():
    kind = kind_of(*bulletin([(20, 10), (30, 100)], slowness=False))
    focus, steps = at(44, 79), np.eye(5)[:2, None]
    slopes = [
        (kind.log_likelihood(focus.moved(s)) - kind.log_likelihood(focus.moved(-s)))[0] / 2
        for s in steps
    ]
    assert kind.normal_equations(focus)[1][0, :2] == pytest.approx(slopes, rel=0.03)


@pytest.mark.parametrize("distance", [25, 70])
def test_one_station_with_a_direction_and_s_minus_p_is_enough(distance):
    event, stations = bulletin([(distance, 315)], "PS", slowness=False)
    event.picks[0].polarity = "positive"
    origin = caloi.locate(event, stations)
    assert error_km(origin, *EPICENTRE) < 30
    assert inside_ellipse(origin, *EPICENTRE)
    event.picks[0].backazimuth = None
    with pytest.raises(caloi.TooFewReadings):
        caloi.locate(event, stations)


def test_an_interval_without_a_clock_is_enough():
    table = f"station,S-P,backazimuth\nS0,{ray(30, 'S').time - ray(30, 'P').time:.1f},180"
    stations = bulletin([(30, 0)])[1]
    origin = caloi.locate(caloi.read_bulletin(io.StringIO(table))[0], stations)
    assert error_km(origin, *EPICENTRE) < 40


def test_a_direction_without_a_sign_may_point_the_other_way():
    event, stations = bulletin([(30, 0)], "PS", slowness=False)
    origin = caloi.locate(event, stations)
    opposite = destination(*EPICENTRE, 60, 0)
    second = [get_number(origin, f"second_{key}") for key in ("latitude", "longitude")]
    assert distance_azimuth(*opposite, *second)[0] < 3
    assert 0.08 < get_number(origin, "second_probability") < 0.3


def test_each_direction_is_used_set_aside_or_unusable(tmp_path):
    event, stations = bulletin(NETWORK)
    turned, wrong, slow, _, unknown = event.picks[:5]
    turned.backazimuth, turned.horizontal_slowness = (turned.backazimuth + 180) % 360, None
    wrong.backazimuth = (wrong.backazimuth + 95) % 360
    slow.horizontal_slowness = 28.0
    unknown.phase_hint = "LR"
    decisions = pd.DataFrame({"station": ["S3"], "action": ["reject"]})
    (outcome,) = caloi.reprocess([event], stations, decisions=decisions)
    assert error_km(outcome.origin, *EPICENTRE) < 30
    assert [text.partition(" of ")[0] for text in sorted(outcome.findings)] == [
        "S0: the back-azimuth",
        "S1: the back-azimuth",
        "S2: the slowness",
    ]
    obspy.Catalog([event]).write(tmp_path / "out.xml", "QUAKEML", validate=True)
    again = obspy.read_events(tmp_path / "out.xml")[0]
    uses = {(u.pick.waveform_id.station_code, u.quantity): u.use for u in direction_uses(again)}
    assert len(uses) == 13
    assert {key: use.status for key, use in uses.items() if use.status != "used"} == {
        ("S1", "backazimuth"): "set aside",
        ("S2", "slowness"): "set aside",
        ("S3", "backazimuth"): "set aside",
        ("S3", "slowness"): "set aside",
        ("S4", "slowness"): "unusable",
    }
    assert "rejected" in uses["S3", "slowness"].reason
    residuals = {str(a.pick_id): a.backazimuth_residual for a in again.origins[-1].arrivals}
    assert residuals[str(wrong.resource_id)] == pytest.approx(95, abs=1)
    legend = figures.epicentre_map(again, close_up=False).axes[0].get_legend_handles_labels()[1]
    assert "back-azimuth" in legend


@pytest.mark.parametrize("column", [0, 1])
def test_an_azimuth_that_repeats_the_printed_distance_or_azimuth_is_not_used(column):
    event, stations = bulletin(NETWORK, slowness=False)
    printed = Origin(time=START, latitude=EPICENTRE[0], longitude=EPICENTRE[1])
    for pick, (distance, azimuth) in zip(event.picks, NETWORK, strict=True):
        pick.backazimuth = (distance, azimuth)[column] + 0.3
        printed.arrivals.append(
            Arrival(pick_id=pick.resource_id, phase="P", distance=distance, azimuth=azimuth)
        )
    event.origins.append(printed)
    with pytest.warns(caloi.CaloiWarning, match="7 azimuths without a slowness left out"):
        caloi.locate(event, stations)
    assert {use.status for _, _, use in direction_uses(event)} == {"unusable"}


def test_many_wrong_azimuths_do_not_move_what_the_times_fix():
    event, stations = bulletin(NETWORK, slowness=False)
    for pick, (distance, _) in zip(event.picks, NETWORK, strict=True):
        pick.backazimuth = distance
    assert isinstance(unpack(event, stations).others[0], Directions)
    assert error_km(caloi.locate(event, stations), *EPICENTRE) < 15


def test_real_arrays(data):
    folder = data / "arrays"
    stations, truth = caloi.load_stations(folder / "stations.csv"), true_foci(folder)
    outcomes = caloi.reprocess(caloi.read_bulletin(folder / "two.csv")[::4], stations)
    solved = [(o.origin, *truth[o.label][:2]) for o in outcomes if o.origin]
    assert len(solved) >= 0.9 * len(outcomes)
    assert np.mean([inside_ellipse(*one) for one in solved]) >= 0.75
