"""Made-up inputs at every scale and height, and picks that say more than their time."""

from pathlib import Path

import numpy as np
import obspy
import pytest
from local_events import local_event
from obspy.core.event import Catalog, Event, Origin
from reference import error_km, inside_ellipse, semi_major_km
from synthetic import SCENES, Faults, Scene, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.geodesy import destination
from obspy_caloi.location.unpack import extract_readings
from obspy_caloi.locators.seismicity import Seismicity
from obspy_caloi.mechanisms import kagan_angle

CASES = Path(__file__).parent.parent / "data" / "cases"
ORIGIN_TIME = obspy.UTCDateTime("2021-03-04T05:06:10")


def case(name, picks="picks.csv", stations="stations.csv"):
    return caloi.read_bulletin(CASES / name / picks)[0], caloi.read_stations(
        CASES / name / stations
    )


@pytest.mark.parametrize(
    "name, stations, focus, across_km, down_km, seconds",
    [
        ("volcano", "stations.csv", (37.75090, 15.00227, -2.0), 0.2, 0.5, 0.05),
        ("borehole", "stations.xml", (47.58090, 7.60266, 4.5), 0.2, 0.3, 0.05),
        ("small_network", "stations.csv", (67.80018, 20.20118, 0.3), 0.1, 0.15, 0.03),
        ("ocean_bottom", "stations.csv", (-9.99910, -109.99818, 6.0), 0.2, 0.25, 0.05),
        ("p_only", "stations.csv", (67.80179, 20.21186, 3.0), 0.5, 1.5, 0.2),
    ],
)
def test_every_scale_and_height(name, stations, focus, across_km, down_km, seconds):
    origin = caloi.locate(*case(name, stations=stations), model=CASES / name / "model.csv")
    assert error_km(origin, *focus[:2]) < across_km and inside_ellipse(origin, *focus[:2])
    assert semi_major_km(origin) < 2
    assert origin.depth / 1000 == pytest.approx(focus[2], abs=down_km)
    assert get_number(origin, "depth_low_km") < focus[2] < get_number(origin, "depth_high_km")
    assert abs(origin.time - ORIGIN_TIME) < seconds


def test_take_off_angles_know_the_stations_height():
    event, stations = case("volcano")
    origin = caloi.locate(event, stations, model=CASES / "volcano" / "model.csv")
    codes = {pick.resource_id: pick.waveform_id.station_code for pick in event.picks}
    for arrival in origin.arrivals:
        rise_km = (
            stations.select(station=codes[arrival.pick_id])[0][0].elevation + origin.depth
        ) / 1e3
        straight = 90 + np.degrees(np.arctan2(rise_km, arrival.distance * 111.195))
        assert arrival.takeoff_angle == pytest.approx(straight, abs=1)


def test_manual_picks_replace_automatic_ones():
    event, stations = case("superseded_picks", "event.xml")
    origin = caloi.locate(event, stations, model=CASES / "superseded_picks" / "model.csv")
    assert len(origin.arrivals) == 10 and error_km(origin, 46.01799, 8.01291) < 0.2


def test_an_analysts_arrival_overrules_the_hint():
    origin = caloi.locate(*case("hint_against_arrival", "event.xml", "stations.xml"))
    assert origin.depth == pytest.approx(120_000, abs=3000)


def test_a_rejected_origin_is_passed_over():
    mechanism = caloi.focal_mechanism(*case("rejected_origin", "event.xml", "stations.xml"))
    assert kagan_angle(mechanism, (30, 50, 90)) < 25


@pytest.mark.parametrize(
    "stated, level, sigma",
    [(0.2, None, 0.2), (0.2, 68.27, 0.2), (0.392, 95, 0.2), (0.392, 0.95, 0.2), (np.nan, 95, 0)],
)
def test_a_level_of_confidence_scales_the_uncertainty(stated, level, sigma):
    event, stations = local_event()
    for pick in event.picks:
        vars(pick.time_errors).update(uncertainty=stated, confidence_level=level)
    assert extract_readings(event, stations).uncertainty == pytest.approx(sigma, abs=0.001)


def test_an_unknown_keyword_lists_the_settings():
    with pytest.raises(caloi.CaloiError, match=r"no setting 'depth'.*fix_depth_km"):
        caloi.locate(*local_event(), depth=3)


def known_foci(latitude, longitude, spread_deg=0.15):
    rng = np.random.default_rng(0)
    places = destination(latitude, longitude, *rng.uniform(0, [spread_deg, 360], (200, 2)).T)
    return Catalog(
        [
            Event(origins=[Origin(latitude=a, longitude=b, depth=1e4)])
            for a, b in np.transpose(places)
        ]
    )


def test_known_foci_steady_poor_readings_and_yield_to_good_ones():
    poor, good = Scene((1.5, 3), (10, 10), 1.5, 0.0, 70), Scene((0.2, 2), (10, 10), 0.1, 1.0)
    plain, helped = [], []
    for seed in range(5):
        event, stations, *_ = bulletin(np.random.default_rng(seed), poor, Faults(), 7, (40, 10))
        plain.append(error_km(caloi.locate(event, stations), 40, 10))
        origin = caloi.locate(event, stations, seismicity=known_foci(40, 10))
        helped.append(error_km(origin, 40, 10))
        assert get_extra(origin, "seismicity") == "the given catalogue"
        moved_km = error_km(origin, event.origins[0].latitude, event.origins[0].longitude)
        assert get_number(origin, "seismicity_shift_km") == pytest.approx(moved_km, abs=10, rel=0.3)
    assert np.median(helped) < min(20, np.median(plain) / 2)

    event, stations, *_ = bulletin(np.random.default_rng(0), good, Faults(), 12, (40, 10))
    for elsewhere in ((40.6, 10), (-30, 150)):
        origin = caloi.locate(event, stations, seismicity=known_foci(*elsewhere))
        assert error_km(origin, 40, 10) < 3 and get_number(origin, "seismicity_shift_km") < 1


def test_an_empty_catalogue_is_no_prior():
    with pytest.raises(caloi.CaloiError, match="has 0 epicentres"):
        caloi.locate(*local_event(), seismicity=Catalog())


def test_known_foci_serve_a_bulletin_of_many_stations():
    rng = np.random.default_rng(0)
    event, inventory, truth, _ = bulletin(rng, SCENES["regional"], Faults(), 60, (42, 13))
    known = Seismicity(*rng.normal([42, 13, 10], 1, (50, 3)).T, "made up")
    assert error_km(caloi.locate(event, inventory, seismicity=known), *truth[:2]) < 10
