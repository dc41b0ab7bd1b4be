"""The files that release c0ed85e wrote open whole, and mean what they meant.

`c0ed85e/` was written by that release, with write_c0ed85e.sh. A failure here is a broken promise:
mend the code, and leave the files as they are.
"""

import csv
import gzip
import io
from pathlib import Path

import pytest
from xml_leaves import leaves

import obspy_caloi as caloi
from obspy_caloi.batch import Outcome
from obspy_caloi.cli import main
from obspy_caloi.conventions import station_name
from obspy_caloi.events.ledger import pick_uses
from obspy_caloi.events.picks import time_resolution_s
from obspy_caloi.location.inputs import load_history

RESULTS = ["results.xml", "results.isf", "results.csv"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A folder with the released files, unpacked."""
    folder = tmp_path_factory.mktemp("c0ed85e")
    for path in Path(__file__).with_name("c0ed85e").iterdir():
        unpack = gzip.decompress if path.suffix == ".gz" else bytes
        (folder / path.name.removesuffix(".gz")).write_bytes(unpack(path.read_bytes()))
    return folder


def rows(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.mark.parametrize(
    "name, as_read",
    [
        ("results.xml", "results.xml"),
        ("relocated.xml", "relocated.xml"),
        ("results.isf", "from_isf.xml"),
        ("results.csv", "from_csv.xml"),
    ],
)
def test_every_value_that_the_release_read_is_still_read(files, name, as_read, tmp_path):
    assert main(["convert", str(files / name), "-o", str(tmp_path / "again.xml")]) == 0
    before = leaves(files / as_read)
    assert before.total() > 300
    assert not before - leaves(tmp_path / "again.xml")


@pytest.mark.parametrize("name", RESULTS)
def test_marks_on_picks_keep_their_meaning(files, name):
    argentina, marked, _ = caloi.read_bulletin(files / name)
    assert [use.reason for use in pick_uses(argentina)].count("polarity without a time") == 31
    assert [station_name(p) for p in marked.picks if time_resolution_s(p) == 60] == ["Chur"]
    uses = zip(marked.picks, pick_uses(marked), strict=True)
    assert [station_name(pick) for pick, use in uses if use.reason == "rejected"] == ["Stuttgart"]
    assert sorted(a.generic_amplitude for a in marked.amplitudes) == pytest.approx([12e-6, 40e-6])


@pytest.mark.parametrize("name", RESULTS[:2])
def test_results_and_refusals_are_still_understood(files, name):
    argentina, marked, lonely = map(Outcome.of, caloi.read_bulletin(files / name))
    assert argentina.findings == ["Miami: clock about 1 minute fast (84 %)"]
    assert argentina.counts["pick:used:"] == 23
    assert (marked.row["ML"], marked.row["ML_stations"]) == (4.46, 2)
    assert marked.counts["amplitude:used:"] == 2
    assert "a location needs at least 4 times" in lonely.remarks[0]


@pytest.mark.parametrize("name", RESULTS)
def test_the_results_can_be_solved_again_into_the_same_columns(files, name, tmp_path):
    flags = ["--stations", str(files / "stations.csv"), "--summary", str(tmp_path / "now.csv")]
    assert main(["reprocess", str(files / name), *flags]) == 0
    before, now = (
        rows(p.read_text("utf-8")) for p in (files / "summary.csv", tmp_path / "now.csv")
    )
    assert list(now[0])[: len(before[0])] == list(before[0])
    assert [row["status"] for row in now] == [row["status"] for row in before]
    assert float(now[1]["ML"]) == pytest.approx(4.46, abs=float(before[1]["ML_uncertainty"]))


def test_a_station_history_opens_whole(files):
    before = rows((files / "history.csv").read_text("utf-8"))
    now = rows(load_history(files / "history.csv").to_csv())
    assert len(before) == 14
    for old, new in zip(before, now, strict=True):
        assert {column: new.get(column) for column in old} == old


def test_a_station_history_still_corrects_a_clock_and_a_place(files, examples):
    event = caloi.read_bulletin(examples / "made_up_archive" / "bulletin.csv")[14]
    stations = caloi.read_stations(files / "stations.csv")
    caloi.locate(event, stations, model="iasp91", history=files / "history.csv")
    released = caloi.read_bulletin(files / "relocated.xml")[0]
    now, before = (
        {text.split(":")[0] for text in Outcome.of(e).findings} for e in (event, released)
    )
    assert now == before == {"Delta", "Lima"}


def test_the_results_make_a_report(files, tmp_path):
    events = [e for n in ("results.xml", "relocated.xml") for e in caloi.read_bulletin(files / n)]
    stations = caloi.read_stations(files / "stations.csv")
    caloi.write_report(events, tmp_path, stations, history=files / "history.csv")
    pages = " ".join(page.read_text("utf-8") for page in tmp_path.rglob("*.html"))
    for said in ("1 minute fast", "26 s fast", "4.46", "needs at least 4 times"):
        assert said in pages
