"""One made-up archive with every kind of error, whose truth is known."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest
from archives import START, sound_archive
from obspy.core.event import Event
from real import scores

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number, method_name, station_name
from obspy_caloi.events.assessment import refusal_of
from obspy_caloi.events.findings import findings_of
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth

YEAR_S = 365.25 * 86400
FAST, DRIFTING, MOVED, REVERSED = "S00", "S01", "S02", "S03"


def add_signs(event, focus, places):
    """A vertical strike-slip fault gives four quadrants, whatever the take-off angle."""
    for pick in event.picks:
        if pick.phase_hint == "P":
            azimuth = distance_azimuth(*focus[:2], *places[station_name(pick)])[1]
            is_turned = station_name(pick) == REVERSED and pick.time.year >= 1956
            is_up = (np.sin(np.radians(2 * azimuth)) > 0) != is_turned
            pick.polarity = "positive" if is_up else "negative"


def damaged(seed):
    events, inventory, truth = sound_archive(np.random.default_rng(seed), 80, 18, 2.5, site_s=0.5)
    places = {station.code: (station.latitude, station.longitude) for station in inventory[0]}
    for event, focus in zip(events, truth.values(), strict=True):
        add_signs(event, focus, places)
        for pick in event.picks:
            years = (pick.time - START) / YEAR_S
            pick.time += 25 * (station_name(pick) == FAST and 3 <= years < 10)
            pick.time += (10 + 3 * years) * (station_name(pick) == DRIFTING)
    inventory[0][2].latitude = places[MOVED][0] + 1.5
    return events, inventory, truth, places


@pytest.fixture(scope="module")
def done():
    events, inventory, truth, places = damaged(0)
    held = [events.events.pop(number) for number in (70, 50, 30, 10)]
    events.append(Event(resource_id="smi:local/event/few", picks=events[0].copy().picks[:2]))
    result = caloi.relocate(events, inventory)
    return SimpleNamespace(**locals(), history=result.history, outcomes=result.outcomes[:-1])


def found(done, station, finding):
    (period,) = [p for p in done.history.of(station) if p.finding == finding]
    return period


def test_a_clock_that_stayed_wrong_is_found_with_its_years(done):
    period = found(done, FAST, "clock")
    assert period.delay_s == pytest.approx(25, abs=1.5)
    assert abs((period.start - date(1953, 1, 1)).days) < 150
    assert abs((period.end - date(1960, 1, 1)).days) < 150
    before, _, after = done.history.of(FAST)
    assert abs(before.delay_s) < 1.5 and abs(after.delay_s) < 1.5
    assert (period.start - before.end).days == (after.start - period.end).days == 1


def test_a_drift_is_found_with_its_rate(done):
    period = found(done, DRIFTING, "clock")
    assert period.drift_s_per_year == pytest.approx(3, abs=0.15)
    assert period.delay_on(date(1960, 1, 1)) == pytest.approx(40, abs=1.5)


def test_a_misplaced_station_is_put_where_it_stands(done):
    period = found(done, MOVED, "misplaced")
    apart = distance_azimuth(period.latitude, period.longitude, *done.places[MOVED])[0]
    assert apart * KM_PER_DEGREE < 15


def test_reversed_polarities_go_in_the_same_history(done):
    period = found(done, REVERSED, "reversed")
    assert abs((period.start - date(1956, 1, 1)).days) < 400 and period.end.year >= 1961
    assert not any(outcome.event.focal_mechanisms for outcome in done.outcomes)


def test_no_other_station_is_accused(done):
    assert {p.station for p in done.history.findings} == {FAST, DRIFTING, MOVED, REVERSED}
    assert np.median([p.scatter_s for p in done.history]) == pytest.approx(0.4, rel=0.35)
    assert np.median([p.sound_share for p in done.history]) > 0.9


def test_the_timing_of_the_whole_archive_is_stated(done):
    (age,) = done.result.timing
    assert age.events == len(done.outcomes) and age.sound_share > 0.9
    assert age.scatter_s == pytest.approx(0.4, rel=0.35) and "times were good" in str(age)


def test_the_events_come_closer_and_their_ellipses_hold(done):
    error, inside, _ = scores(done.outcomes, done.truth).T
    alone = [get_number(o.origin, "alone_semi_major_km") for o in done.outcomes]
    assert np.median(error) < 3 and inside.mean() >= 0.9
    assert np.median(scores(done.outcomes, done.truth)[:, 2]) < np.median(alone)


def test_an_origin_says_what_was_done(done):
    origin = done.outcomes[40].origin
    assert method_name(origin) == "relocation" and done.outcomes[40].event.origins == [origin]
    absolute_km = origin.origin_uncertainty.max_horizontal_uncertainty / 1000
    assert get_number(origin, "relative_semi_major_km") < absolute_km
    assert any("less sure than its shape" in comment.text for comment in origin.comments)
    assert get_extra(origin, "calibrated") is None
    named = {(f.station, f.kind) for o in done.outcomes for f in findings_of(o.origin)}
    assert {(FAST, "clock"), (MOVED, "misplaced")} <= named


def test_an_event_that_cannot_be_located_is_kept_with_its_cause(done):
    outcome = done.result.outcomes[-1]
    assert outcome.status == "failed" and len(outcome.event.picks) == 2
    assert "at least" in refusal_of(outcome.event)


def test_the_table_corrects_new_events(done, tmp_path):
    done.history.write(tmp_path / "history.csv")
    assert caloi.read_history(tmp_path / "history.csv") == done.history
    assert caloi.read_history(done.history.to_dataframe()) == done.history
    outcomes = caloi.reprocess(done.held, done.inventory, history=tmp_path / "history.csv")
    error, inside, _ = scores(outcomes, done.truth).T
    assert error.max() < 8 and inside.all()
    arrivals = [arrival for outcome in outcomes for arrival in outcome.origin.arrivals]
    assert all(arrival.time_weight > 0 for arrival in arrivals)
    assert np.median([abs(arrival.time_residual) for arrival in arrivals]) < 0.5
    signs = [sign for o in outcomes for sign in caloi.mechanisms.station_agreement(o.event)]
    assert {(s.station, s.day.year >= 1956) for s in signs if s.reversed} == {(REVERSED, True)}


def test_a_sound_archive_comes_to_no_harm():
    events, inventory, truth = sound_archive(np.random.default_rng(1), 30, 20, 60)
    alone = scores(caloi.reprocess(events, inventory), truth)
    result = caloi.relocate(events, inventory)
    together = scores(result.outcomes, truth)
    assert not result.history.findings
    assert np.median(together[:, 0]) < 1.15 * np.median(alone[:, 0])
    assert together[:, 1].mean() >= 0.9
