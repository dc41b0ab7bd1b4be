import numpy as np
import obspy
import pytest
from accuracy import (
    PUERTO_RICO_ISC_GEM,
    SPITAK_IASPEI,
    aged_figures,
    corrections,
    score,
    wells_scores,
)
from obspy.core.event import Origin
from reference import error_km, semi_major_km
from synthetic import FAULTS, ORIGIN_TIME, SCENES, Faults, Scene, build, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.geodesy import destination

QUIET = Scene((5, 80), (10, 30), 0.3, s_share=1.0)


def sound(seed=0, scene=QUIET, count=14):
    return bulletin(np.random.default_rng(seed), scene, Faults(), count)[:3]


def at(event, code):
    return [pick for pick in event.picks if pick.waveform_id.station_code == code]


def arrival_of(origin, pick):
    return next(a for a in origin.arrivals if a.pick_id == pick.resource_id)


def test_the_aged_bulletins(data):
    figures = aged_figures("faulty")
    assert figures["median km"] <= 17
    assert figures["90th percentile km"] <= 42
    assert figures["over 100 km or unsolved %"] <= 2
    assert 85 <= figures["inside ellipse %"] <= 96
    assert figures["median semi-major km"] <= 45
    assert figures["minutes found %"] >= 90
    assert figures["sound stations corrected over 8 s %"] <= 2
    assert aged_figures("sound", every=4)["median km"] <= 15


def test_spitak_with_no_station_list():
    event = caloi.read_bulletin(obspy.core.util.get_example_file("19670130012028.isf"))[0]
    origin = caloi.locate(event)
    assert error_km(origin, *SPITAK_IASPEI) <= 8
    assert semi_major_km(origin) > 8
    count = len(event.origins)
    assert caloi.locate(event) == origin
    assert len(event.origins) == count


def test_the_page_of_1920(data):
    event = caloi.read_bulletin(data / "forms" / "iss_1920-02-10.txt")[0]
    origin = caloi.locate(event)
    assert error_km(origin, *PUERTO_RICO_ISC_GEM) <= 50
    assert 40 <= corrections(event, origin)["Cheltenham"][0] <= 65
    still_count = [a for a in origin.arrivals if get_extra(a, "finding") == "clock"]
    assert max(abs(arrival.time_residual) for arrival in still_count) < 30


def test_miami_as_printed(example):
    expected = caloi.locate(*example("argentina_1950"))
    event, stations = example("argentina_1950", "bulletin_as_printed.csv")
    origin = caloi.locate(event, stations)
    assert error_km(origin, expected.latitude, expected.longitude) < 5
    (miami,) = (arrival for arrival in origin.arrivals if arrival.comments)
    assert miami.comments[0].text == "Miami: clock about 1 minute fast"
    assert miami.time_correction == 60
    assert abs(miami.time_residual) < 2
    assert get_number(miami, "finding_probability") > 0.5


def test_wells_with_its_model(data):
    assert np.median(wells_scores(caloi.Robust(model=data / "wells" / "model.csv"))[:, 0]) <= 2


@pytest.mark.parametrize("faults", ["none", "many"])
def test_synthetic_ellipses_and_depth_intervals_hold(faults):
    scores = [
        score(*bulletin(np.random.default_rng([1, row, n]), scene, FAULTS[faults])[:3])
        for row, scene in enumerate(SCENES.values())
        for n in range(6)
    ]
    error, inside, _, depth = np.array(scores).T
    assert np.isfinite(error).mean() > 0.9
    assert np.nanmean(inside) > 0.85
    assert np.nanmean(depth) > 0.8


def test_sound_bulletins_get_almost_no_findings():
    origins = [caloi.locate(*sound(seed)[:2]) for seed in range(10)]
    assert np.mean([bool(arrival.comments) for o in origins for arrival in o.arrivals]) < 0.02


@pytest.mark.parametrize(
    "seconds, kind, said",
    [
        (60, "minute", "clock about 1 minute fast"),
        (-120, "minute", "clock about 2 minutes slow"),
        (3600, "minute", "clock about 1 hour fast (local time?)"),
        (-86400, "minute", "clock about 1 day slow"),
        (27, "clock", "s fast; its intervals still count"),
    ],
)
def test_a_wrong_clock_is_found_and_its_readings_still_count(seconds, kind, said):
    event, stations, truth = sound()
    for pick in at(event, "S003"):
        pick.time += seconds
    origin = caloi.locate(event, stations)
    assert error_km(origin, *truth[:2]) < 15
    for pick in at(event, "S003"):
        arrival = arrival_of(origin, pick)
        assert arrival.time_correction == pytest.approx(seconds, abs=2.5)
        assert arrival.time_weight > 0
        assert get_extra(arrival, "finding") == kind
        assert arrival.comments[0].text.endswith(said)


@pytest.mark.parametrize("seconds, said", [(60, "1 minute"), (3600, "1 hour")])
def test_clocks_that_are_evenly_split_leave_two_origin_times(seconds, said):
    event, stations, truth = sound()
    for pick in event.picks:
        pick.time += seconds * (int(pick.waveform_id.station_code[1:]) % 2)
    with pytest.warns(caloi.CaloiWarning, match=f"origin time may be {said}"):
        origin = caloi.locate(event, stations)
    assert error_km(origin, *truth[:2]) < 15
    assert origin.quality.used_phase_count == len(event.picks)
    first = origin.time - ORIGIN_TIME
    both = sorted([first, first + get_number(origin, "second_time_shift")])
    assert both == pytest.approx([0, seconds], abs=3)


@pytest.mark.parametrize("seed", range(2))
def test_stations_in_many_time_zones(seed):
    zones = [0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, -5, -8]
    event, stations, truth = sound(seed)
    for pick in event.picks:
        pick.time += 3600 * zones[int(pick.waveform_id.station_code[1:])]
    origin = caloi.locate(event, stations)
    assert error_km(origin, *truth[:2]) < 20
    assert abs(origin.time - ORIGIN_TIME) < 3


def test_a_depth_that_nothing_constrains_keeps_its_deep_tail():
    """Core phases alone leave the prior as it is, and its 95th percentile is 280 km."""
    scene = Scene((125, 175), (30, 30), 0.5)
    origins = [caloi.locate(*sound(seed, scene, 20)[:2]) for seed in range(5)]
    assert np.median([get_number(origin, "depth_high_km") for origin in origins]) > 170


def test_a_one_sided_network_allows_for_a_wrong_crust():
    crust, held = caloi.load_model("layers:0/5.6/3.1,35/8/4.5"), []
    for seed in range(20):
        rng, stations, readings = np.random.default_rng([6, seed]), [], []
        for number, (degrees, azimuth) in enumerate(rng.uniform([0.2, 0], [0.9, 150], (8, 2))):
            stations.append((f"S{number}", *destination(40, 10, degrees, azimuth)))
            for phase in ("Pg", "Sg"):
                time = crust.rays(phase, degrees, 10).time + 0.15 * rng.normal()
                readings.append((f"S{number}", phase, time))
        held.append(score(*build(stations, readings), (40, 10, 10))[1])
    assert np.mean(held) >= 0.85


def test_errors_of_single_readings():
    event, stations, truth = sound()
    lost, s_as_p = at(event, "S001")
    event.picks.remove(lost)
    s_as_p.phase_hint = "P"
    wild, misprinted = at(event, "S002")[0], at(event, "S004")[0]
    wild.time -= 97
    misprinted.time -= 60
    origin = caloi.locate(event, stations)
    assert error_km(origin, *truth[:2]) < 15
    assert (arrival_of(origin, s_as_p).phase, s_as_p.phase_hint) == ("S", "P")
    assert arrival_of(origin, wild).time_weight == 0
    assert arrival_of(origin, wild).time_residual == pytest.approx(-97, abs=3)
    assert arrival_of(origin, misprinted).time_correction == -60
    assert arrival_of(origin, at(event, "S004")[1]).time_correction is None


def test_with_no_good_clock_the_intervals_locate_it():
    event, stations, truth = sound(scene=SCENES["local"]._replace(s_share=1.0), count=9)
    for number, error in enumerate(np.random.default_rng(0).uniform(-200, 200, 9)):
        for pick in at(event, f"S{number:03}"):
            pick.time += error
    origin = caloi.locate(event, stations)
    assert error_km(origin, *truth[:2]) < 5
    assert origin.time_errors.uncertainty > 2


def test_a_wrong_printed_origin_changes_nothing():
    event, stations, truth = sound()
    expected = caloi.locate(event.copy(), stations)
    event.origins.append(Origin(time=ORIGIN_TIME + 300, latitude=-truth[0], longitude=0, depth=6e5))
    origin = caloi.locate(event, stations)
    assert (origin.latitude, origin.time) == (expected.latitude, expected.time)


def test_more_components_are_not_more_evidence():
    event, stations, _ = sound()
    once = caloi.locate(event.copy(), stations)
    for pick in list(event.picks):
        for channel in "NE":
            event.picks.append(twin := pick.copy())
            twin.resource_id, twin.waveform_id.channel_code = (
                f"{pick.resource_id}{channel}",
                channel,
            )
    assert semi_major_km(caloi.locate(event, stations)) == pytest.approx(
        semi_major_km(once), rel=0.1
    )


def test_the_ellipse_follows_scatter_and_stated_uncertainty_but_not_sheer_numbers():
    event, stations, _ = sound()
    plain = semi_major_km(caloi.locate(event, stations))
    assert semi_major_km(caloi.locate(*sound(scene=QUIET._replace(noise_s=5))[:2])) > 2 * plain
    for pick in event.picks:
        pick.time_errors.uncertainty = 5.0
    assert semi_major_km(caloi.locate(event, stations)) > 2 * plain
    assert 10 < semi_major_km(caloi.locate(*sound(count=300)[:2])) < plain


def test_depth_is_unresolved_until_depth_phases_fix_it():
    scene = Scene((35, 90), (150, 150), 0.7, s_share=0.0)
    event, stations, _ = sound(scene=scene, count=20)
    origin = caloi.locate(event, stations)
    assert get_extra(origin, "depth_status") == "resolved"
    assert origin.depth == pytest.approx(150_000, abs=12_000)
    event.picks = [pick for pick in event.picks if pick.phase_hint == "P"]
    assert get_extra(caloi.locate(event, stations), "depth_status") == "unresolved"


def test_the_mirror_epicentre_is_reported():
    model, stations, readings = caloi.load_model("ak135"), [], []
    for number, (latitude, longitude) in enumerate(
        [(0, -1), (0.03, -0.4), (-0.02, 0.3), (0.01, 1)]
    ):
        stations.append((f"S{number}", latitude, longitude))
        distance = np.hypot(0.7 - latitude, longitude)
        readings += [(f"S{number}", p, model.rays(p, distance, 10).time) for p in "PS"]
    with pytest.warns(caloi.CaloiWarning, match="second epicentre"):
        origin = caloi.locate(*build(stations, readings))
    both = sorted([origin.latitude, get_number(origin, "second_latitude")])
    assert both == pytest.approx([-0.7, 0.7], abs=0.1)


def test_a_local_model_serves_near_stations_and_the_global_one_the_rest():
    slow, stations, readings = "layers:0/4.6/2.6", [], []
    for number, distance in enumerate([0.2, 0.3, 0.5, 0.7, 0.9, 30, 50, 70]):
        stations.append((f"S{number}", *destination(20, 20, distance, 140 * number)))
        model = caloi.load_model(slow if distance < 2 else "ak135")
        readings += [(f"S{number}", p, model.rays(p, distance, 8).time) for p in "PS"]
    origin = caloi.locate(*build(stations, readings), caloi.Robust(model=slow))
    assert error_km(origin, 20, 20) < 1
    assert origin.quality.used_phase_count == 16
    assert max(abs(arrival.time_residual) for arrival in origin.arrivals) < 1.2


def test_a_printed_table_can_be_the_model(example, data):
    origin = caloi.locate(*example("argentina_1950"), caloi.Robust(model=data / "jb"))
    assert error_km(origin, -26.859, -62.6888) < 15


@pytest.mark.parametrize("seed", range(6))
def test_hopeless_readings_are_refused(seed):
    event, stations, _ = sound(seed)
    for pick, seconds in zip(
        event.picks, np.random.default_rng(seed).uniform(0, 900, 99), strict=False
    ):
        pick.time = ORIGIN_TIME + seconds
    with pytest.raises(caloi.CaloiError, match=r"^synthetic: .*Check"):
        caloi.locate(event, stations)
