"""The same result on any workers, after an interruption, and from the command line."""

import csv
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import obspy
import pytest
from archives import sound_archive
from distributed import Client, LocalCluster
from obspy.core.event import Event

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.io import event_xml
from obspy_caloi.relocation import final, rounds


def small():
    return sound_archive(np.random.default_rng(3), 6, 9, 1.5)[:2]


@pytest.fixture(scope="module")
def expected():
    events, inventory = small()
    history = caloi.relocate(events, inventory).history
    return [event_xml(event) for event in events], history


def assert_as_expected(events, result, expected):
    assert ([event_xml(event) for event in events], result.history) == expected
    assert all(
        outcome.event is event for outcome, event in zip(result.outcomes, events, strict=True)
    )


def test_processes_and_dask_give_the_same_result(expected):
    with (
        ProcessPoolExecutor(2) as pool,
        LocalCluster(n_workers=2, processes=False, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        for executor in (pool, client.get_executor()):
            events, inventory = small()
            assert_as_expected(events, caloi.relocate(events, inventory, None, executor), expected)


def test_a_second_run_adds_no_second_origin(expected):
    events, inventory = small()
    for _ in range(2):
        result = caloi.relocate(events, inventory)
    assert_as_expected(events, result, expected)


def interrupt(monkeypatch, module, after):
    """Counts the locations of a module, and presses Ctrl-C after so many."""
    calls, infer = [], module.infer

    def counting(*arguments):
        calls.append(1)
        if len(calls) == after + 1:
            raise KeyboardInterrupt
        return infer(*arguments)

    monkeypatch.setattr(module, "infer", counting)
    return calls


def test_an_interrupted_call_goes_on_from_its_checkpoint(expected, monkeypatch, tmp_path):
    calls, (events, inventory) = interrupt(monkeypatch, rounds, 8), small()
    with pytest.raises(KeyboardInterrupt):
        caloi.relocate(events, inventory, checkpoint=tmp_path / "kept")
    result = caloi.relocate(events, inventory, checkpoint=tmp_path / "kept")
    assert_as_expected(events, result, expected)
    assert len(calls) == rounds.ROUNDS * len(events) + 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("module", [rounds, final])
def test_the_command_resumes_and_writes_all_its_outputs(module, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    events, inventory = small()
    events.write("bulletin.csv", format="CALOI")
    inventory.write("stations.csv", format="CALOI")
    command = ["relocate", "bulletin.csv", "--stations", "stations.csv", "-o", "out.xml"]
    command += ["--write-history", "history.csv", "--summary", "summary.csv"]
    calls = interrupt(monkeypatch, module, 4)
    assert main(command) == 130 and not (tmp_path / "history.csv").exists()
    assert main([*command, *["--report", "pages"] * (module is final)]) == 0
    assert "Resuming" in capsys.readouterr().err
    assert len(calls) == (rounds.ROUNDS if module is rounds else 1) * len(events) + 1
    assert not list(tmp_path.glob("out.xml.*"))
    assert len(obspy.read_events("out.xml")) == len(events)
    assert len(caloi.read_history("history.csv")) == 9
    with open("summary.csv", encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            assert 0 < float(row["relative_semi_major_km"]) < float(row["semi_major_km"])
    assert (tmp_path / "pages" / "relocation.html").exists() == (module is final)
    assert main([*command[:4], "--write-history", "stations.csv"]) == 2


def test_archives_with_nothing_to_learn_from():
    assert caloi.relocate([]).outcomes == []
    events, inventory = small()
    del events[0].picks[2:]
    result = caloi.relocate([events[0], Event()], inventory)
    assert [outcome.status for outcome in result.outcomes] == ["failed"] * 2
    assert not result.history.periods


@pytest.mark.parametrize(
    ("settings", "said"),
    [({"method": "radical-axis"}, "needs the robust"), ({"history": "h.csv"}, "learns its own")],
)
def test_settings_that_cannot_apply_are_refused(settings, said):
    with pytest.raises(caloi.CaloiError, match=said):
        caloi.relocate(*small(), **settings)


def test_a_checkpoint_never_replaces_another_file(tmp_path):
    (path := tmp_path / "bulletin.csv").write_text("station,P\n")
    with pytest.raises(caloi.CaloiError, match="is no checkpoint"):
        caloi.relocate(*small(), checkpoint=path)
    assert path.read_text() == "station,P\n"


def test_a_defect_in_trying_the_polarities_costs_no_origin(monkeypatch):
    monkeypatch.setattr(final, "focal_mechanism", lambda *_, **__: 1 / 0)
    events, inventory = small()
    events[0].picks[0].polarity = "positive"
    assert [o.status for o in caloi.relocate(events[:2], inventory).outcomes] == ["solved"] * 2
