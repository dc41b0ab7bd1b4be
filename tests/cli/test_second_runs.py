"""Our own old results never overrule new input, and an event keeps why it has none."""

import csv
from concurrent.futures import Executor, Future
from copy import deepcopy
from pathlib import Path

import pytest

import obspy_caloi as caloi
from obspy_caloi.batch import Outcome
from obspy_caloi.batch.tally import Tally
from obspy_caloi.conventions import best_origin, station_name
from obspy_caloi.events.assessment import causes_of
from obspy_caloi.io import event_xml, write_events


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def constance(examples, tmp_path):
    """The bulletin with an amplitude at each S, its stations, and a list with Basel misplaced."""
    folder = examples / "lake_constance_1935"
    header, *lines = (folder / "bulletin.csv").read_text("utf-8").splitlines()
    lines = [line + (",10,0.8,N" if ",Sg," in line else ",,,") for line in lines]
    text = "\n".join([header + ",amplitude_um,period,component", *lines])
    (tmp_path / "picks.csv").write_text(text, "utf-8")
    places = rows(folder / "stations.csv")
    for name, shift in (("stations.csv", 0), ("misplaced.csv", 4)):
        north = [float(p["latitude"]) + shift * (p["station"] == "Basel") for p in places]
        lines = [f"{p['station']},{n},{p['longitude']}" for p, n in zip(places, north, strict=True)]
        (tmp_path / name).write_text("\n".join(["station,latitude,longitude", *lines]), "utf-8")


def reject_all_but_two(event):
    for pick in event.picks[2:]:
        pick.evaluation_status = "rejected"


@pytest.mark.parametrize("first", ["first.csv", "first.isf", "first.xml"])
def test_a_corrected_station_list_counts(run, constance, first):
    assert "14/14" not in run("locate", "picks.csv", "--stations", "misplaced.csv", "-o", first).out
    assert "14/14" in run("locate", first, "--stations", "stations.csv").out


def test_our_distances_still_place_the_stations_where_no_list_is_given(run, constance):
    run("locate", "picks.csv", "--stations", "stations.csv", "-o", "first.csv")
    assert "14/14" in run("locate", "first.csv").out


def test_a_corrected_label_counts_over_our_old_identification(run, constance):
    run("locate", "picks.csv", "--stations", "stations.csv", "-o", "first.csv")
    event = caloi.read_bulletin("first.csv")[0]
    event.picks[0].phase_hint = "Xq"
    caloi.locate(event, caloi.read_stations("stations.csv"))
    assert "unknown phase (Xq)" in Outcome.of(event).unusable


@pytest.mark.parametrize("first", ["first.csv", "first.xml"])
def test_a_refusal_withdraws_our_old_origin_and_what_rests_on_it(run, constance, first):
    run("reprocess", "picks.csv", "--stations", "stations.csv", "-o", first)
    catalog = caloi.read_bulletin(first)
    assert catalog[0].magnitudes
    reject_all_but_two(catalog[0])
    write_events(catalog, first)
    result = run("reprocess", first, "--stations", "stations.csv", "-o", "second.xml")
    assert "now marked as rejected" in result.err
    event = caloi.read_bulletin("second.xml")[0]
    assert event.preferred_origin_id is event.preferred_magnitude_id is None
    assert {r.evaluation_status for r in event.origins + event.magnitudes} == {"rejected"}
    assert caloi.to_dataframe(event)[["latitude", "magnitude"]].isna().all(axis=None)


class Copying(Executor):
    """Solves a copy, as another process does."""

    def submit(self, function, *arguments):
        (future := Future()).set_result(function(*deepcopy(arguments)))
        return future


def test_a_worker_withdraws_and_restores_as_the_caller_would(example):
    outputs = []
    for executor in (None, Copying()):
        event, stations = example("argentina_1950")
        printed = event.origins[0]
        caloi.reprocess(event, stations, executor)
        reject_all_but_two(event)
        caloi.reprocess(event, stations, executor)
        assert best_origin(event) is printed and event.preferred_focal_mechanism_id is None
        outputs.append(event_xml(event))
        for pick in event.picks:
            pick.evaluation_status = None
        caloi.reprocess(event, stations, executor)
        assert not causes_of(event) and len(event.origins) == 2
        assert not any(r.evaluation_status for r in event.origins + event.focal_mechanisms)
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize("corrected", [False, True])
def test_another_methods_refusal_withdraws_an_origin_only_of_other_picks(example, corrected):
    event, stations = example("argentina_1950")
    origin = caloi.locate(event, stations)
    event.picks[0].time += 60 * corrected
    (outcome,) = caloi.reprocess(event, stations, method="radical-axis")
    assert outcome.origin is None
    assert (best_origin(event) is origin) != corrected


def test_a_magnitude_of_an_earlier_origin_is_named(run, constance):
    run("reprocess", "picks.csv", "--stations", "misplaced.csv", "-o", "a.xml")
    assert "magnitude is of an earlier" in run("locate", "a.xml", "--stations", "stations.csv").err
    assert "earlier" not in run("reprocess", "a.xml", "--stations", "stations.csv").err


def test_a_run_that_learns_nothing_leaves_the_history_alone(run, constance):
    Path("two.csv").write_text("\n".join(Path("picks.csv").read_text("utf-8").splitlines()[:3]))
    Path("h.csv").write_text("the history of many events")
    result = run("relocate", "two.csv", "--stations", "stations.csv", "--write-history", "h.csv")
    assert "h.csv is left as it was" in result.err
    assert Path("h.csv").read_text() == "the history of many events"


def test_associate_obeys_the_suffix(run, constance):
    with open("picks.csv", "a", encoding="utf-8") as stream:
        stream.write("\nlater,1935-02-20,Basel,Pg,03:00:00,,,")
    assert run("associate", "picks.csv", "--stations", "stations.csv", "-o", "x.csv").code == 0
    assert len(rows("x.csv")) == 15
    result = run("locate", "x.csv", "--stations", "stations.csv")
    assert result.code == 0 and "1 reading in no event" in result.err


@pytest.mark.parametrize("command", ["magnitude", "mechanism"])
def test_every_summary_has_time_and_place(run, constance, command):
    flags = "--stations", "stations.csv", "--summary"
    run("locate", "picks.csv", *flags, "first.csv", "-o", "a.xml")
    run(command, "a.xml", *flags, "second.csv")
    (first,), (second,) = rows("first.csv"), rows("second.csv")
    for column in ("time", "latitude", "longitude", "depth_km"):
        assert first[column] == second[column] != ""


@pytest.mark.parametrize("command", ["reprocess", "magnitude", "mechanism"])
def test_an_event_keeps_the_causes_that_the_run_gave(run, constance, command):
    event = caloi.read_bulletin("picks.csv")[0]
    event.picks[0].polarity = "positive"
    del event.picks[3:]
    write_events([event], "few.xml")
    result = run(command, "few.xml", "--stations", "stations.csv", "-o", "a.xml")
    outcome, tally = Outcome.of(caloi.read_bulletin("a.xml")[0]), Tally()
    causes = causes_of(outcome.event)
    assert len(causes) == (3 if command == "reprocess" else 1)
    assert all(cause.text in result.out + result.err for cause in causes)
    tally.add(outcome.counts)
    assert result.err.splitlines()[-1] == tally.sentence(command)
    assert set(tally.ledger()) <= set(result.err.splitlines())


def test_the_terminal_names_what_was_never_looked_at(run, constance):
    with open("picks.csv", "a", encoding="utf-8") as stream:
        stream.write("\nconstance-1935,1935-01-31,Basel,Xq,13:40:10,,,")
        stream.write("\nconstance-1935,1935-01-31,Atlantis,Pg,13:39:50,,,")
    result = run("locate", "picks.csv", "--stations", "stations.csv")
    assert "2 times unusable: 1 unknown phase (Xq), 1 unplaced station (Atlantis)" in result.out
    assert "16 picks: 14 used, 2 unusable" in result.err and "obspy-caloi stations" in result.err


def test_the_stations_table_has_one_row_for_all_spellings(example):
    event, stations = example("lake_constance_1935")
    basel = [pick for pick in event.picks if station_name(pick) == "Basel"]
    basel[1].extra.station_name.value = "basel"
    frame = caloi.to_dataframe(event, "stations", stations).set_index("station")
    assert (len(frame), frame.readings["Basel"]) == (7, 2)


def test_an_mw_goes_with_the_magnitude_that_it_was_converted_from(tmp_path):
    head = "# origin_time: 1930-05-05 13:45:57\n# origin_latitude: 17\n# origin_longitude: 96\n"
    head += "# origin_depth_km: 15\n# date: 1930-05-05\n"
    head += "station,phase,time,component,amplitude_um,period,distance_deg,azimuth"
    lines = [f"S{n},M,14:05:00,Z,50,20,{40 + n},{90 * n}" for n in range(4)]
    (tmp_path / "b.csv").write_text("\n".join([head, *lines]))
    catalog = caloi.read_bulletin(tmp_path / "b.csv")
    caloi.reprocess(catalog)
    caloi.homogenise(catalog)
    caloi.reprocess(catalog)
    before = caloi.to_dataframe(catalog).iloc[0]
    assert before["mw"] == before["magnitude"]
    for amplitude in catalog[0].amplitudes:
        amplitude.generic_amplitude /= 10
    caloi.reprocess(catalog)
    now = caloi.to_dataframe(catalog)
    assert now["mw"].isna().all() and now["magnitude"][0] == pytest.approx(before["Ms_20"] - 1)


def test_the_counts_of_a_run_follow_from_its_output(run, constance):
    result, tally = (
        run("reprocess", "picks.csv", "--stations", "stations.csv", "-o", "a.xml"),
        Tally(),
    )
    tally.add(Outcome.of(caloi.read_bulletin("a.xml")[0]).counts)
    assert "1 without polarities" in tally.sentence()
    assert result.err.splitlines()[-3:] == [*tally.ledger(), tally.sentence()]
