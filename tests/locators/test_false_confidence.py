"""Bulletins that invite a wrong number with a small error."""

from contextlib import suppress

import numpy as np
import pytest
from local_events import AROUND, LOCAL, NAMES, local_event
from reference import error_km, inside_ellipse
from synthetic import ORIGIN_TIME, SCENES, Faults, Scene, build, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.core.errors import Unlocated
from obspy_caloi.geodesy import destination, distance_azimuth, unit_vectors

AK135 = caloi.load_model("ak135")


def exact(depth, layout):
    """Times from 10° N, 20° E for (degrees, azimuth, label, phase)."""
    stations = [(f"S{n}", *destination(10, 20, *row[:2])) for n, row in enumerate(layout)]
    readings = [
        (f"S{n}", label, AK135.rays(phase, degrees, depth).time)
        for n, (degrees, _, label, phase) in enumerate(layout)
    ]
    return build(stations, readings)


def comments(origin):
    return " ".join(comment.text for comment in origin.comments)


@pytest.mark.parametrize(
    "degrees, label, phase, named",
    [
        (105, "P", "P", "Pdif"),
        (125, "Pdif", "P", "Pdif"),
        (135, "P", "P", "Pdif"),
        (135, "P", "PKPdf", "PKPdf"),
        (108, "PKP", "PKiKP", "PKiKP"),
        (150, "PKP", "PKPbc", "PKPbc"),
        (60, "e", "P", "P"),
    ],
)
def test_a_far_reading_is_named_and_fixes_no_depth(degrees, label, phase, named):
    layout = [(35 + 4.5 * n, 137.5 * n, "P", "P") for n in range(12)]
    event, stations = exact(100, [*layout, (degrees, 0, label, phase)])
    origin = caloi.locate(event, stations)
    (arrival,) = (a for a in origin.arrivals if a.pick_id == event.picks[-1].resource_id)
    assert (arrival.phase, arrival.comments) == (named, [])
    assert get_extra(origin, "depth_status") == "unresolved"
    assert get_number(origin, "depth_high_km") > 90


def seen_from_afar(seed, degrees, count, radius_deg, noise_s, **settings):
    rng, far = np.random.default_rng(seed), destination(47, 9, degrees, 40)
    places = np.transpose(destination(47, 9, *rng.uniform(0, [radius_deg, 360], (count, 2)).T))
    phase = "P" if degrees < 120 else "PKPdf"
    times = AK135.rays(phase, distance_azimuth(*far, *places.T)[0], 20).time
    readings = [(f"S{n}", "P", time + rng.normal(0, noise_s)) for n, time in enumerate(times)]
    event, stations = build([(f"S{n}", *p) for n, p in enumerate(places)], readings)
    return caloi.locate(event, stations, **settings), far


@pytest.mark.parametrize("degrees", [5, 30, 80])
@pytest.mark.parametrize("seed", range(2))
def test_a_distant_earthquake_is_found_by_a_regional_network(seed, degrees):
    origin, far = seen_from_afar(seed, degrees, 30, 1.5, 0.1)
    assert inside_ellipse(origin, *far)
    assert error_km(origin, *far) < 300 + 10 * degrees


@pytest.mark.parametrize("degrees", [5, 12, 30, 80, 150])
@pytest.mark.parametrize("seed", range(2))
def test_a_few_stations_never_claim_a_distant_earthquake_as_their_own(seed, degrees):
    try:
        origin, _ = seen_from_afar(seed, degrees, 7, 0.7, 0.2)
    except caloi.CaloiError as error:
        assert "may be a distant earthquake" in str(error)
    else:
        assert get_extra(origin, "grade") == "D"


@pytest.mark.parametrize("seed", range(8))
def test_nor_do_they_with_a_fixed_depth(seed):
    with suppress(Unlocated):
        origin, _ = seen_from_afar(seed, 150, 7, 0.2, 0.2, fix_depth_km=10)
        assert get_extra(origin, "grade") == "D"


def test_every_arrival_of_a_deep_and_distant_earthquake_has_its_take_off_angle():
    (event,), inventory = caloi.load_example("argentina_1950")
    assert all(0 < a.takeoff_angle < 180 for a in caloi.locate(event, inventory).arrivals)


def test_the_mapped_epicentres_spread_as_widely_as_the_ellipse():
    scene = SCENES["local"]._replace(noise_s=0.02)
    solution = caloi.solve(*bulletin(np.random.default_rng(0), scene, Faults(), 40)[:2])
    inside = [solution.reach(place) <= 1 for place in unit_vectors(*solution.draws.T)]
    assert 0.8 < np.mean(inside) < 0.97


def distant(seed=0):
    return bulletin(np.random.default_rng(seed), Scene((25, 80), (30, 30), 0.3, 1.0), Faults(), 20)


def test_a_delay_of_every_s_is_within_the_depths_interval():
    event, stations, *_ = distant()
    for pick in event.picks:
        pick.time += 1.0 * (pick.phase_hint == "S")
    origin = caloi.locate(event, stations)
    assert get_number(origin, "depth_low_km") < 30 < get_number(origin, "depth_high_km")


def test_times_that_were_cut_to_the_minute():
    event, stations, *_ = distant()
    for pick in event.picks:
        pick.time -= pick.time.second + pick.time.microsecond / 1e6
        pick.time_errors.uncertainty = 30.0
    origin = caloi.locate(event, stations)
    assert abs(origin.time - ORIGIN_TIME) < 2.5 * origin.time_errors.uncertainty


def test_two_earthquakes_under_one_label():
    event, stations, *_ = distant()
    for pick in event.picks:
        pick.time += 25 * (pick.waveform_id.station_code < "S008")
    assert "two earthquakes" in comments(caloi.locate(event, stations))


def test_a_wrong_fixed_depth_is_kept_and_doubted():
    origin = caloi.locate(*distant()[:2], caloi.Robust(fix_depth_km=760))
    assert origin.depth == 760_000 and "fit poorly" in comments(origin)


@pytest.mark.parametrize("method", LOCAL, ids=NAMES)
def test_depth_is_below_sea_level_under_high_stations(method):
    event, stations = local_event(depth=12.0)
    for station in stations[0]:
        station.elevation = 4000.0
    origin = caloi.locate(event, stations, method)
    assert origin.depth == pytest.approx(8000, abs=2500)
    assert get_number(origin, "depth_low_km") < 8 < get_number(origin, "depth_high_km")


@pytest.mark.parametrize("method", LOCAL, ids=NAMES)
def test_exact_readings_claim_no_exact_result(method):
    origin = caloi.locate(*local_event(), method)
    assert origin.latitude_errors.uncertainty > 0.001
    assert origin.depth_errors.uncertainty > 200
    assert origin.time_errors.uncertainty > 0.02


def test_a_wrong_k_is_allowed_for_or_warned_of():
    one_sided = local_event(layout=[(10, 40), (60, 70), (110, 45)])
    origin = caloi.locate(*one_sided, caloi.RadicalAxis(k=7.8))
    assert "nothing to check" in comments(origin)
    assert error_km(origin, 45, 10) < origin.origin_uncertainty.max_horizontal_uncertainty / 1000
    assert "unlike most crust" in comments(caloi.locate(*local_event(), caloi.RadicalAxis(k=12)))


def test_four_intervals_check_nothing_even_at_the_surface():
    event, stations = local_event(depth=0.0, layout=AROUND[:4])
    event.picks[1].time -= 0.2
    origin = caloi.locate(event, stations, "joint-velocity")
    assert origin.depth == 0 and "nothing to check" in comments(origin)


def test_first_arrivals_from_far_off_are_not_taken_as_direct_in_silence():
    event, stations = local_event(layout=[*AROUND, (100, 300)])
    for pick in event.picks:
        pick.phase_hint = pick.phase_hint[0]
    assert "At S7 the first P" in comments(caloi.locate(event, stations, "joint-velocity"))


def test_an_id_that_two_stations_share_and_an_absurd_uncertainty():
    event, stations = local_event()
    event.picks[0].time_errors.uncertainty = 1e30
    assert error_km(caloi.locate(event, stations), 45, 10) < 2
    event.picks[2].resource_id = str(event.picks[0].resource_id)
    with pytest.raises(caloi.CaloiError, match=r"^synthetic: .*share the id"):
        caloi.locate(event, stations)


def test_waves_from_the_mantle_give_the_interval_method_no_depth():
    scene = Scene((1.5, 4), (10, 10), 0.05, 1.0)
    event, stations, *_ = bulletin(np.random.default_rng(0), scene, Faults(), 150)
    solution = caloi.solve(event, stations, "joint-velocity")
    assert solution.depth.status == "unresolved" and solution.depth.interval[0] <= 10
    assert "and others the first P" in solution.warnings[0]


def test_two_neighbours_and_one_reading_give_no_small_ellipse():
    stations = [("A", 35.73, 9.35), ("B", 35.80, 9.32), ("C", 48.85, 13.71)]
    readings = [("A", "Pg", 30), ("A", "Lg", 52), ("B", "P", 620), ("C", "P", 5400)]
    with pytest.raises(Unlocated, match="stand together"):
        caloi.locate(*build(stations, readings))
