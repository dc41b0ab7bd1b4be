"""Archives that invite a wrong depth with a small error, and scenes that nobody chose."""

from pathlib import Path

import numpy as np
import pytest
from honesty import located, relocated, score, summary
from layered_earth import LayeredEarth
from obspy import UTCDateTime
from reference import rows, semi_major_km
from scenes import draw

import obspy_caloi as caloi
from obspy_caloi.relocation import rounds
from obspy_caloi.relocation.catalog import relocation_method

CASES = Path(__file__).parents[1] / "data" / "failing"


def case(name, bulletin="picks.csv"):
    folder = CASES / name
    return caloi.read_bulletin(folder / bulletin), caloi.load_stations(folder / "stations.csv")


def assert_holds_the_truth(name, result):
    keys = ("origin_latitude", "origin_longitude", "origin_depth_km")
    table = rows(CASES / name / "truth.csv")
    found = score(result.outcomes, {row["event"]: [float(row[k]) for k in keys] for row in table})
    assert found.ellipse >= 0.85 and found.depth_interval >= 0.85 and found.down_km < 3
    for outcome, row in zip(result.outcomes, table, strict=True):
        assert abs(outcome.origin.time - UTCDateTime(row["origin_time"])) < 1


def test_a_cluster_keeps_its_depth():
    events, stations = case("cluster_depth")
    del events[-1].picks[-1]
    result = caloi.relocate(events, stations)
    assert_holds_the_truth("cluster_depth", result)
    assert not result.history.findings


def test_it_does_so_though_a_clock_steps():
    result = caloi.relocate(*case("cluster_clock_step"))
    assert_holds_the_truth("cluster_clock_step", result)
    (period,) = result.history.findings
    assert period.station == "ST03" and period.delay_s == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize(
    "name, part", [("depth33", "depth"), ("depth60", "depth"), ("time20", "origin time")]
)
def test_the_wrong_part_of_a_calibration_is_named_and_not_believed(name, part):
    known = CASES / "wrong_calibration" / f"{name}.csv"
    result = caloi.relocate(*case("wrong_calibration"), known)
    assert_holds_the_truth("wrong_calibration", result)
    (warning,) = result.warnings
    assert warning.startswith(f"The {part} of the calibration event e0 is")


def test_events_that_repeat_a_template_accuse_nobody():
    model = CASES / "templates" / "model.csv"
    result = caloi.relocate(*case("templates", "templates.pha"), model=model)
    assert not result.history.findings
    assert not [finding for outcome in result.outcomes for finding in outcome.findings]


def test_a_history_knows_a_station_by_its_full_id():
    (event,), stations = case("history_ids")
    written, short = (
        caloi.locate(event.copy(), stations, history=CASES / "history_ids" / f"{name}.csv")
        for name in ("as_written", "short")
    )
    assert semi_major_km(written) == semi_major_km(short) < 8
    assert not caloi.read_history(CASES / "history_ids" / "as_written.csv").of("YY.ST01")


def test_the_joint_inversion_leaves_a_held_depth_alone(monkeypatch):
    monkeypatch.setattr(rounds, "ROUNDS", 1)
    archive = rounds.Rounds(*case("wrong_calibration"), relocation_method(fix_depth_km=3))
    archive.learn([], None)
    assert (archive.estimates.joint.depth_km == 3).all()


def test_a_relocation_refuses_the_place_of_one_event():
    with pytest.raises(caloi.CaloiError, match="as its calibration"):
        caloi.relocate(*case("wrong_calibration"), fix_epicentre=(44, 10))


def test_no_event_is_lost_that_could_be_located_alone():
    """Six repeats of one template, outside a network of which one clock steps."""
    found, _ = relocated(draw(1136))
    assert found.located == 1 and found.ellipse == 1


def test_the_scenes_earth_is_taups():
    from obspy.taup import TauPyModel

    taup, earth = TauPyModel("ak135"), LayeredEarth()
    for wave, depth_km, degrees in (("P", 10, 0.5), ("S", 10, 2), ("P", 100, 20), ("S", 600, 79)):
        first = taup.get_travel_times(depth_km, degrees, [wave.lower(), wave])[0].time
        assert earth.times(wave, [degrees * 111.195], depth_km)[0] == pytest.approx(first, abs=0.04)


def test_the_first_random_scenes():
    scenes = [draw(seed)._replace(events=5, model="ak135") for seed in range(8)]
    pairs = [(located(scene), relocated(scene)[0]) for scene in scenes]
    *held, across, down = summary(pairs)
    assert min(held) >= 85 and max(across, down) <= 1.1
    clean = [pair for scene, pair in zip(scenes, pairs, strict=True) if scene.is_clean]
    assert np.max([[one.accused for one in pair] for pair in clean]) <= 0.01
