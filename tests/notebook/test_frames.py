"""Tables and reprs."""

import warnings

import obspy
import pandas
import pytest
from amplitude_events import quake
from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

import obspy_caloi as caloi
from obspy_caloi.batch import Outcomes
from obspy_caloi.conventions import get_extra, get_number, set_extra


@pytest.fixture(scope="module")
def solved(examples):
    folder = examples / "argentina_1950"
    catalog = caloi.read_bulletin(folder / "bulletin_as_printed.csv")
    stations = caloi.read_stations(folder / "stations.csv")
    return catalog, stations, caloi.reprocess(catalog, stations, model="jb", reverse=["Paris"])


def test_keywords_reach_each_step(solved, example):
    (outcome,) = solved[2]
    assert get_extra(outcome.origin, "model") == "jb"
    assert get_extra(outcome.mechanism, "reverse") == "Paris"
    inputs = example("lake_constance_1935")
    (outcome,) = caloi.reprocess(*inputs, method="radical-axis", k=8.05, model="jb")
    assert get_number(outcome.origin, "k") == 8.05


def test_events_and_outcomes_give_the_same_row(solved):
    catalog, _, outcomes = solved
    (row,) = caloi.to_dataframe(catalog).itertuples()
    origin = catalog[0].preferred_origin()
    assert (row.latitude, row.depth_km) == (origin.latitude, origin.depth / 1000)
    assert row.time == pandas.Timestamp(str(origin.time)) and "Miami" in row.remarks
    of_outcomes = caloi.to_dataframe(outcomes).drop(columns=["status", "remarks"])
    assert of_outcomes.equals(caloi.to_dataframe(catalog).drop(columns="remarks"))


def test_readings_and_stations(solved):
    catalog, stations, _ = solved
    arrivals = caloi.to_dataframe(catalog, "arrivals").set_index("station")
    assert len(arrivals) == len(catalog[0].preferred_origin().arrivals)
    assert arrivals.loc["Miami", ["finding", "time_correction_s"]].tolist() == ["minute", 60]
    picks = caloi.to_dataframe(catalog, "picks")
    assert len(picks) == len(catalog[0].picks) and picks["time"].count() == 23
    miami = caloi.to_dataframe(catalog, "stations", stations).set_index("station").loc["Miami"]
    listed = caloi.to_dataframe(stations)
    assert miami.events_with_errors == 1 and miami.latitude in listed["latitude"].to_numpy()
    again = caloi.to_dataframe(caloi.read_stations(listed))
    assert again[["station", "latitude"]].equals(listed[["station", "latitude"]])


def test_amplitudes():
    event, stations = quake({"at": 22, "nm": 100}, {"at": 5, "nm": 1}, depth_km=25)
    caloi.estimate_magnitudes(event, stations)
    frame = caloi.to_dataframe(event, "amplitudes")
    assert frame["magnitude"][0] == 5.2 and "20–100°" in frame["set_aside"][1]
    assert caloi.to_dataframe(event)["mb"][0] == 5.2


@pytest.mark.parametrize("kind", ["events", "arrivals", "picks", "amplitudes", "stations"])
def test_other_authors_sparse_and_empty_catalogues(kind):
    old = Origin(time=obspy.UTCDateTime(1356, 10, 18), latitude=47.5, longitude=7.6)
    bare = Event(origins=[old], magnitudes=[Magnitude()], focal_mechanisms=[FocalMechanism()])
    frame = caloi.to_dataframe([bare, Event(), *obspy.read_events()], kind)
    assert list(frame.columns) == list(caloi.to_dataframe([], kind).columns)
    if kind == "events":
        assert frame["time"][0].year == 1356 and frame["magnitude"][2:].tolist() == [4.4, 4.3, 3.0]


@pytest.mark.parametrize("arguments", [("a.xml",), ([], "foci"), ([1],)])
def test_wrong_arguments_are_explained(arguments):
    with pytest.raises(caloi.CaloiError):
        caloi.to_dataframe(*arguments)


def test_reprs_are_short_and_users_text_stays_text(solved):
    event = Event()
    set_extra(event, label="<script>alert(1)</script>")
    outcomes = Outcomes([caloi.Outcome(event, errors=["<b>x</b>"])] * 1000 + solved[2])
    assert (
        isinstance(solved[2], list) and repr(outcomes) == "<1001 outcomes: 1 solved, 1000 failed>"
    )
    assert len(outcomes._repr_html_()) < 3000 and "argentina-1950" in outcomes._repr_html_()
    for shown in (outcomes._repr_html_(), outcomes[0]._repr_html_()):
        assert "<script" not in shown and "<b>" not in shown and "&lt;script&gt;" in shown
    assert "Miami" in outcomes[-1]._repr_html_()


def test_a_batch_warns_once(example):
    events = [example("lake_constance_1935")[0] for _ in range(5)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        outcomes = caloi.reprocess(events, example("radicofani_1940")[1])
    (warning,) = caught
    assert "5 events: 5 not solved" in str(warning.message)
    assert all("no station list" in outcome.errors[0] for outcome in outcomes)


def test_an_unknown_keyword_is_explained(example):
    with pytest.raises(caloi.CaloiError, match="no setting 'modle'"):
        caloi.reprocess(*example("lake_constance_1935"), modle="jb")
