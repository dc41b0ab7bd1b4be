"""What a batch says of each event, and what it stores in it."""

import numpy as np
import pytest
from obspy.core.event import Arrival, Event, Origin

import obspy_caloi as caloi
from obspy_caloi.batch import task
from obspy_caloi.cli.flags import METHOD_NAMES
from obspy_caloi.conventions import set_extra
from obspy_caloi.core.errors import Unlocated
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.assessment import epicentre_draws, refusal_of
from obspy_caloi.events.findings import store_finding
from obspy_caloi.events.grouping import require_one_earthquake
from obspy_caloi.locators import METHODS


def test_the_method_flag_offers_every_locator():
    assert tuple(METHODS) == METHOD_NAMES


def test_a_refusal_is_stored_once_and_cleared_by_a_solution(example, monkeypatch):
    def refuse(*_, **__):
        error = Unlocated("constance-1935: no agreement.")
        error.draws = np.array([[47.0, 9.0], [48.0, 10.0]])
        raise error

    event, stations = example("lake_constance_1935")
    before = list(event.comments)
    with monkeypatch.context() as patch:
        patch.setattr(task, "locate", refuse)
        caloi.reprocess([event, event], stations)
    assert refusal_of(event).endswith("no agreement.") and len(event.comments) == len(before) + 1
    assert epicentre_draws(event).tolist() == [[47, 9], [48, 10]]
    caloi.reprocess(event, stations, method="radical-axis")
    assert refusal_of(event) is None and event.comments == before


def test_an_unlikely_finding_is_a_possibility():
    origin = Origin(arrivals=[Arrival(), Arrival()])
    for arrival, chance, station in zip(
        origin.arrivals, (0.9, 0.05), ("Kobe", "Gifu"), strict=True
    ):
        store_finding(arrival, Finding("minute", chance, station, "whole minutes", seconds=60))
    outcome = caloi.Outcome(Event(), origin)
    assert outcome.findings == ["Kobe: clock about 1 minute fast (90 %)"]
    assert outcome.possibilities == ["possibly Gifu: clock about 1 minute fast (5 %)"]


@pytest.mark.parametrize("apart_s", [900, 5 * 86400])
def test_a_list_of_many_earthquakes_points_to_associate(example, apart_s):
    event, stations = example("lake_constance_1935")
    event.origins = []
    for number in (1, 2, 3):
        for pick in example("lake_constance_1935")[0].picks:
            pick.time += number * apart_s
            pick.resource_id = f"{pick.resource_id}/{number}"
            event.picks.append(pick)
    (outcome,) = caloi.reprocess(event, stations)
    assert outcome.status == "failed" and "obspy-caloi associate" in outcome.errors[0]
    set_extra(event, unassociated="true")
    assert caloi.reprocess(event, stations)[0].status == "skipped"


def test_real_bulletins_are_not_taken_for_lists(data):
    for event in caloi.iter_events(data / "japan" / "bulletin_with_minutes.csv"):
        event.origins = []
        assert require_one_earthquake(event) is None
