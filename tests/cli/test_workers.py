"""The same results on any executor, and runs that are cut short."""

import errno
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from distributed import KilledWorker, LocalCluster

import obspy_caloi as caloi
from obspy_caloi.batch import task
from obspy_caloi.batch.record import solve_to_record
from obspy_caloi.cli import runs, solving
from obspy_caloi.core import cluster as clusters
from obspy_caloi.core.atomic import sole_writer
from obspy_caloi.events.assessment import refusal_of
from obspy_caloi.io import event_xml

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as running:
        yield running


@pytest.fixture
def mixed(examples):
    folders = [examples / n for n in ("argentina_1950", "lake_constance_1935", "radicofani_1940")]

    def read():
        events = [caloi.read_bulletin(folder / "bulletin.csv")[0] for folder in folders]
        events[-1].picks, events[-1].origins = events[-1].picks[:2], []
        return events, caloi.read_stations(*(folder / "stations.csv" for folder in folders))

    return read


@pytest.mark.parametrize("kind", ["threads", "spawned", "dask"])
def test_any_executor_gives_the_same_events(mixed, kind, request):
    expected = caloi.reprocess(*mixed())
    events, stations = mixed()
    picks = list(events[0].picks)
    if kind == "dask":
        with request.getfixturevalue("cluster").get_client() as client:
            outcomes = caloi.reprocess(events, stations, client.get_executor())
    else:
        spawn = multiprocessing.get_context("spawn")
        with ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
            outcomes = caloi.reprocess(events, stations, pool)
    assert [outcome.status for outcome in outcomes] == ["solved", "solved", "skipped"]
    assert outcomes[2].notes[0].endswith(refusal_of(events[2]))
    assert list(map(str, outcomes)) == list(map(str, expected))
    assert list(map(event_xml, events)) == [event_xml(outcome.event) for outcome in expected]
    assert outcomes[0].event is events[0] and events[0].preferred_origin() is outcomes[0].origin
    assert events[0].preferred_focal_mechanism() is outcomes[0].mechanism
    assert any(outcomes[0].origin.arrivals[0].pick_id.get_referred_object() is p for p in picks)


@pytest.mark.parametrize(
    "error, said", [(ZeroDivisionError, "an internal error"), (MemoryError, "its 14 readings need")]
)
def test_a_defect_or_a_lack_of_memory_costs_one_event(mixed, monkeypatch, error, said):
    def failing(event, *arguments, **keywords):
        if len(event.picks) == 14:
            raise error
        return caloi.locate(event, *arguments, **keywords)

    monkeypatch.setattr(task, "locate", failing)
    with pytest.warns(caloi.CaloiWarning, match=f"constance-1935: {said}"):
        outcomes = caloi.reprocess(*mixed())
    assert [outcome.status for outcome in outcomes] == ["solved", "failed", "skipped"]


def test_jobs_and_a_scheduler_write_the_same_bytes(run, archive, cluster):
    results = [
        (run("reprocess", *archive(8), *flags, "-o", "a.xml"), Path("a.xml").read_bytes())
        for flags in ([], ["--jobs", 3], ["--scheduler", cluster.scheduler_address])
    ]
    assert results[0][0].code == 0
    assert results[0] == results[1] == results[2]


def test_an_event_that_dask_gives_up_on_stops_no_other(run, archive, cluster, monkeypatch):
    def killing(task, event, stations):
        if str(event.resource_id).endswith("e1"):
            raise KilledWorker("solve_to_record", SimpleNamespace(address="here"), 3)
        return solve_to_record(task, event, stations)

    monkeypatch.setattr(solving, "solve_to_record", killing)
    result = run("locate", *archive(3), "--scheduler", cluster.scheduler_address, "-o", "a.xml")
    assert result.code == 1 and "e1: it cost Dask several workers" in result.err
    assert [bool(refusal_of(e)) for e in caloi.read_bulletin("a.xml")] == [False, True, False]


@pytest.fixture
def empty_cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **settings) as running:
        yield running


def test_a_cluster_without_workers_says_so(run, archive, empty_cluster, monkeypatch):
    monkeypatch.setenv("OBSPY_CALOI_WAIT_S", "0.1")
    monkeypatch.setattr(clusters, "_POLL_S", 0.1)
    result = run("locate", *archive(1), "--scheduler", empty_cluster.scheduler_address)
    assert result.code == 2
    assert "no workers. Waiting" in result.err and "dask worker tcp://127.0.0.1" in result.err


def test_a_cluster_that_closes_gives_one_message(archive, empty_cluster):
    flags = "--scheduler", empty_cluster.scheduler_address
    command = [sys.executable, "-m", "obspy_caloi", "locate", *archive(3), *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "no workers" in process.stderr.readline()
        empty_cluster.close()
        (message,) = process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 2 and "cluster was closed" in message


@pytest.mark.parametrize("where", ["solve_to_record", "write_quakeml"])
def test_a_full_disk_changes_no_output_and_the_run_resumes(run, archive, monkeypatch, where):
    command = "locate", *archive(4), "-o", "a.xml"
    expected = run(*command).out, Path("a.xml").read_bytes()
    Path("a.xml").write_text("before")
    solved, solve = [], solving.solve_to_record

    def counting(*arguments):
        if where == "solve_to_record" and len(solved) == 2:
            full()
        solved.append(1)
        return solve(*arguments)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(solving, "solve_to_record", counting)
    with monkeypatch.context() as patch:
        patch.setattr(runs, "write_quakeml", full)
        result = run(*command)
    assert result.code == 2 and "No space left" in result.err and "same command" in result.err
    assert Path("a.xml").read_text() == "before"
    where = None
    with open("a.xml.resume", "ab") as journal:
        journal.write(b'0badc0de ["a torn line')
    assert (run(*command).out, Path("a.xml").read_bytes()) == expected
    assert len(solved) == 4
    assert sorted(path.name for path in Path().iterdir()) == ["a.xml", "archive.csv"]


def test_a_journal_of_other_settings_is_not_resumed(run, archive, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(runs, "write_quakeml", interrupt)
        assert run("locate", *archive(2), "-o", "a.xml").code == 130
    assert Path("a.xml.resume").exists()
    result = run("locate", *archive(2), "-o", "a.xml", "--fix-depth", 5)
    assert "Resuming" not in result.err and result.out.count("5 fixed") == 2


def as_in_the_foreground():
    """A shell starts a background job with Ctrl-C ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@posix
@pytest.mark.parametrize("victim", ["ctrl-c", "worker", "parent"])
def test_a_signal_leaves_no_broken_file_and_no_process(run, archive, victim):
    arguments = ["locate", *archive(300), "-o", "a.xml", "--jobs", "2"]
    run("traveltimes")
    Path("a.xml").write_text("before")
    command = [sys.executable, "-m", "obspy_caloi", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, start_new_session=True, preexec_fn=as_in_the_foreground, **pipes
    ) as process:
        assert [process.stdout.readline() for _ in range(4)][-1].startswith("e2 ")
        children = psutil.Process(process.pid).children()
        if victim == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        elif victim == "worker":
            next(child for child in children if "spawn_main" in str(child.cmdline())).kill()
        else:
            process.kill()
        # The pipes close only when every process that holds them has ended.
        err = process.communicate(timeout=60)[1]
    assert process.returncode == {"ctrl-c": 130, "worker": 2, "parent": -9}[victim]
    assert "Traceback" not in err
    assert Path("a.xml").read_text() == "before"
    assert Path("a.xml.resume").read_bytes().count(b"\n") > 3
    with sole_writer("a.xml"):  # Even a killed run holds the output no longer.
        pass
    assert not Path(".a.xml.lock").exists()


def test_the_progress_bar_is_for_terminals(run, archive, monkeypatch):
    solve = solving.solve_to_record
    monkeypatch.setattr(solving, "solve_to_record", lambda *a: time.sleep(0.6) or solve(*a))
    assert "/2" not in run("locate", *archive(2)).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "2/2" in run("locate", *archive(2)).err
