"""The default method on real errors, and on the kinds of mistake that those showed up."""

import numpy as np
import pytest
from real import JAPAN, SEISMICITY, figures, located, scores
from reference import error_km, true_foci
from synthetic import Faults, Scene, build, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import event_label, get_extra
from obspy_caloi.events.assessment import epicentre_draws
from obspy_caloi.events.findings import findings_of
from obspy_caloi.geodesy import destination

AK135 = caloi.load_model("ak135")
REGIONAL = Scene((0.5, 4), (5, 20), 0.4, s_share=0.7)


def test_a_third_of_japan(data):
    """The limits are the whole set's, which `benchmarks/real.py` measures."""
    truth = true_foci(JAPAN)
    plain = figures(scores(located(every=3), truth))
    assert plain["median km"] <= 21 and plain["semi-major km"] <= 130
    assert plain["within 50 km %"] >= 67 and plain["over 100 km or unsolved %"] <= 19
    assert plain["refused %"] <= 5 and plain["gross %"] <= 1.5
    assert 86 <= plain["inside ellipse %"] <= 96
    by_grade = {}
    for outcome, row in zip(located(every=3), scores(located(every=3), truth), strict=True):
        by_grade.setdefault(outcome.origin and get_extra(outcome.origin, "grade"), []).append(
            row[0]
        )
    medians = [np.median(by_grade[letter]) for letter in "ABCD"]
    assert medians == sorted(medians)


def test_minutes_and_seismicity_make_japan_no_worse(data):
    def typical_km(**how):
        error = scores(located(every=12, **how), true_foci(JAPAN))[:, 0]
        return np.exp(np.log(np.minimum(error, 500)).mean())

    assert typical_km(bulletin="bulletin_with_minutes.csv") < 1.1 * typical_km()
    assert typical_km(seismicity=SEISMICITY) < typical_km()


def test_kodiak_names_the_codes_that_mean_other_places(data):
    (event,) = caloi.read_bulletin(data / "kodiak" / "bulletin.csv")
    origin = caloi.locate(event, caloi.load_stations(data / "kodiak" / "stations.csv"))
    assert error_km(origin, 55.9809, -149.2552) < 25
    kinds = {finding.station: finding.kind for finding in findings_of(origin)}
    assert {kinds[code] for code in ("SWD", "CHN", "CNP", "SLK", "CHI", "KS03")} == {"misplaced"}


@pytest.mark.parametrize("seed", range(3))
def test_a_station_listed_on_another_continent_is_misplaced_and_no_clock(seed):
    event, stations, truth, _ = bulletin(np.random.default_rng(seed), REGIONAL, Faults(), 16)
    wrong = stations[0][3]
    wrong.latitude, wrong.longitude = map(float, destination(*truth[:2], 70, 100 * seed))
    origin = caloi.locate(event, stations)
    (finding,) = (f for f in findings_of(origin) if f.likely)
    assert (finding.station, finding.kind) == (wrong.code, "misplaced")
    assert finding.apparent_km < 500 < 7000 < finding.listed_km
    assert error_km(origin, *truth[:2]) < 10


def test_a_late_p_near_the_epicentre_is_never_a_core_phase():
    event, stations, truth, _ = bulletin(np.random.default_rng(1), REGIONAL, Faults(), 10)
    stations[0][0].latitude, stations[0][0].longitude = map(float, destination(*truth[:2], 1, 0))
    late, *others = (p for p in event.picks if p.waveform_id.station_code == "S000")
    event.picks = [pick for pick in event.picks if pick not in others]
    origin_time = caloi.locate(event.copy(), stations).time
    late.time = origin_time + float(AK135.rays("PKiKP", 1.0, truth[2]).time)
    (arrival,) = (
        a for a in caloi.locate(event, stations).arrivals if a.pick_id == late.resource_id
    )
    assert (arrival.phase, arrival.time_weight) == ("P", 0)


def test_the_event_that_showed_it(data):
    events = caloi.iter_events(JAPAN / "bulletin.csv")
    event = next(event for event in events if event_label(event) == "J19210112235318")
    origin = caloi.locate(event, caloi.load_stations(JAPAN / "stations.csv"))
    assert not any("K" in arrival.phase for arrival in origin.arrivals)


@pytest.mark.parametrize(
    "phase, degrees",
    [("SKSdf", 106), ("SKSac", 106), ("SKPdf", 135), ("SKPbc", 135), ("PKSbc", 140)],
)
def test_a_named_branch_is_timed_as_that_branch(phase, degrees):
    layout = [(30 + 5 * n, 137.5 * n, "P") for n in range(12)] + [(degrees, 0, phase)]
    stations = [(f"S{n}", *destination(0, 20, *row[:2])) for n, row in enumerate(layout)]
    readings = [(f"S{n}", p, AK135.rays(p, d, 20).time) for n, (d, _, p) in enumerate(layout)]
    event, inventory = build(stations, readings)
    last = caloi.locate(event, inventory, fix_depth_km=20).arrivals[-1]
    assert last.phase == phase and abs(last.time_residual) < 2


def test_a_refusal_gives_its_measure_its_limit_and_a_map():
    event, stations, *_ = bulletin(np.random.default_rng(0), REGIONAL, Faults(), 14)
    for pick, seconds in zip(
        event.picks, np.random.default_rng(0).uniform(0, 900, 99), strict=False
    ):
        pick.time += seconds
    (outcome,) = caloi.reprocess([event], stations)
    assert "times better than an earthquake, and the limit is 1,000" in outcome.errors[0]
    assert not event.origins and epicentre_draws(event).shape[1] == 2
