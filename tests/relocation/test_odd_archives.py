"""Archives that are short, repeated, or without a station list."""

from datetime import date

import numpy as np
import pytest
from archives import sound_archive
from obspy import UTCDateTime
from obspy.core.event import Arrival, Origin

import obspy_caloi as caloi
from obspy_caloi.conventions import station_name
from obspy_caloi.figures import station_residuals
from obspy_caloi.geodesy import distance_azimuth
from obspy_caloi.history import Period, StationHistory
from obspy_caloi.mechanisms import Agreement
from obspy_caloi.relocation.catalog import relocation_method
from obspy_caloi.relocation.rounds import Rounds
from obspy_caloi.relocation.station_history import station_history
from obspy_caloi.stations import StationIndex


def archive(count):
    return sound_archive(np.random.default_rng(1), count, 12, 2)


def test_the_history_of_one_day_tells_its_hours():
    events, inventory, _ = archive(24)
    for number, event in enumerate(events):
        later_s = round(UTCDateTime(2001, 3, 4, number, 10) - event.picks[0].time)
        for pick in event.picks:
            pick.time += later_s + 20 * (station_name(pick) == "S01" and 8 <= number < 16)
            pick.time += (10 + number) * (station_name(pick) == "S02")
    history = caloi.relocate(events, inventory).history
    step, drift = history.findings
    assert 6 <= step.start_time.hour <= 8 and 15 <= step.end_time.hour <= 17
    assert "s a day" in drift.sentence and caloi.read_history(history.to_dataframe()) == history
    assert station_residuals(events, "S01", history).axes
    for outcome in caloi.reprocess(events[1::3], inventory, history=history):
        assert max(abs(arrival.time_residual) for arrival in outcome.origin.arrivals) < 3


def test_a_few_events_state_no_scatter():
    result = caloi.relocate(*archive(3)[:2])
    assert "scatter" not in str(result.timing[0])
    assert {period.scatter_s for period in result.history} == {None}


def test_a_copy_of_an_event_teaches_nothing():
    once = caloi.relocate(*archive(3)[:2])
    events, inventory, _ = archive(3)
    with pytest.warns(caloi.CaloiWarning, match="repeats the readings of 3 events"):
        twice = caloi.relocate(events + archive(3)[0], inventory)
    assert twice.history == once.history
    assert [o.origin.latitude for o in twice.outcomes] == 2 * [
        outcome.origin.latitude for outcome in once.outcomes
    ]


def test_two_bulletins_of_one_earthquake_are_named():
    events, inventory, _ = archive(3)
    events.append(events[1].copy())
    del events[-1].picks[:3]
    with pytest.warns(caloi.CaloiWarning, match="the same in 1 pair of events, first in E001"):
        Rounds(events, StationIndex.of(inventory), relocation_method())


def test_a_station_that_printed_distances_place_is_one_station():
    events, inventory, truth = archive(8)
    places = {station.code: (station.latitude, station.longitude) for station in inventory[0]}
    for event, (latitude, longitude, _) in zip(events, truth.values(), strict=True):
        origin = Origin(latitude=latitude, longitude=longitude, time=event.picks[0].time - 10)
        event.origins.append(origin)
        for pick in event.picks:
            path = distance_azimuth(latitude, longitude, *places[station_name(pick)])
            printed = {"distance": round(float(path[0]), 2), "azimuth": round(float(path[1]))}
            origin.arrivals.append(Arrival(pick_id=pick.resource_id, phase="", **printed))
    with pytest.warns(caloi.CaloiWarning, match="no station list"):
        history = caloi.relocate(events).history
    assert len(history) == len(places) and history.periods[0].listed_latitude is None


def test_stations_of_one_code_are_told_apart():
    events, inventory, _ = archive(3)
    rounds = Rounds(events, StationIndex.of(inventory), relocation_method())
    rounds.learn([], None)
    signs = [
        Agreement(name, date(year, 1, 1), probability, False)
        for year in range(1950, 1962)
        for name, probability in (("AA.S01", 0.05), ("BB.S01", 0.95))
    ]
    assert [period.station for period in station_history(rounds.estimates, signs).findings] == [
        "AA.S01"
    ]
    history = StationHistory(
        Period("X", finding="clock", listed_latitude=y, listed_longitude=9) for y in (1, 2)
    )
    assert history.sentence(history.periods[1]).startswith("X (listed at 2, 9), ")
