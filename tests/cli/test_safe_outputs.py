"""No run loses events, or harms a file that is there."""

import errno
import json
import os
import threading
from pathlib import Path

import pytest

from obspy_caloi import CaloiError, read_bulletin
from obspy_caloi.cli import solving
from obspy_caloi.core.atomic import atomic_write, sole_writer


@pytest.mark.parametrize("flag", ["-o", "--summary", "--report"])
def test_a_second_run_with_the_same_output_is_refused(run, archive, flag):
    Path("taken.resume").write_text("the first run's")
    with sole_writer(Path("taken").absolute()):
        result = run("locate", *archive(1), flag, "taken")
    assert result.code == 2 and "Another run is writing taken" in result.err
    assert Path("taken.resume").read_text() == "the first run's" and not Path("taken").exists()


def test_the_lock_admits_one_at_a_time_though_its_file_comes_and_goes(tmp_path):
    inside, crowds = [], []

    def contend():
        for _ in range(150):
            try:
                with sole_writer(tmp_path / "a.xml"):
                    inside.append(1)
                    os.listdir(tmp_path)
                    crowds.append(len(inside))
                    inside.pop()
            except CaloiError:
                pass

    threads = [threading.Thread(target=contend) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert set(crowds) == {1} and not os.listdir(tmp_path)


def test_events_are_counted_before_an_output_is_replaced(run, archive, monkeypatch):
    solve = solving.solve_to_record

    def meddling(task, event, stations):
        if str(event.resource_id).endswith("e2"):
            lines = Path("a.xml.resume").read_bytes().splitlines(keepends=True)
            Path("a.xml.resume").write_bytes(b"".join(lines[:-1]))
        return solve(task, event, stations)

    monkeypatch.setattr(solving, "solve_to_record", meddling)
    Path("a.xml").write_text("before")
    result = run("locate", *archive(3), "--method", "radical-axis", "-o", "a.xml")
    assert result.code == 2 and "holds 2 events in place of 3" in result.err
    assert Path("a.xml").read_text() == "before"


@pytest.mark.parametrize("command", ["locate", "convert"])
def test_a_read_only_output_is_not_replaced(run, archive, command):
    Path("a.xml").write_text("before")
    Path("a.xml").chmod(0o444)
    result = run(command, archive(1)[0], "-o", "a.xml")
    assert (result.code, result.out) == (2, "") and "a.xml is read-only" in result.err
    assert Path("a.xml").read_text() == "before"


def test_a_full_disk_names_the_file(tmp_path):
    with pytest.raises(OSError) as caught, atomic_write(tmp_path / "a.xml"):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert caught.value.filename == str(tmp_path / "a.xml") and not os.listdir(tmp_path)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_device_is_named(run, archive):
    result = run("locate", *archive(1), "--method", "radical-axis", "--summary", "/dev/full")
    assert result.code == 2 and "/dev/full: No space left" in result.err


def test_the_suffix_chooses_the_format(run, archive):
    command = "locate", *archive(2), "--method", "radical-axis", "-o"
    assert run(*command, "a.isf").code == run(*command, "a.geojson").code == 0
    assert Path("a.isf").read_text("utf-8").startswith("DATA_TYPE")
    assert [len(event.picks) for event in read_bulletin("a.isf")] == [14, 14]
    assert len(json.loads(Path("a.geojson").read_text("utf-8"))["features"]) >= 2
    run(*command, "a.csv")
    assert read_bulletin("a.csv")[0].origins[0].latitude == pytest.approx(47.7, abs=0.1)
    refused = run(*command, "a.ndk")
    assert (refused.code, refused.out) == (2, "")


def test_what_is_lost_in_reading_gives_status_1_and_never_replaces_its_file(run, archive):
    bulletin, *stations = archive(2)
    run("convert", bulletin, "-o", "a.xml")
    whole = Path("a.xml").read_text("utf-8")
    damaged = whole.replace("</pick>", "<backazimuth><value>?</value></backazimuth></pick>", 1)
    Path("a.xml").write_text(damaged, "utf-8")
    command = "locate", "a.xml", *stations, "--method", "radical-axis", "-o"
    result = run(*command, "b.xml")
    assert result.code == 1 and "Lost: " in result.err
    assert run(*command, "a.xml").code == 2 and Path("a.xml").read_text("utf-8") == damaged
