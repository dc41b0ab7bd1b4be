"""merge, homogenise and methods."""

import csv
from pathlib import Path

import pytest
from obspy import read_events

HEADER = "event,origin_time,origin_latitude,origin_longitude,magnitude,magnitude_type\n"


@pytest.fixture
def lists(run):
    Path("north.csv").write_text(
        f"{HEADER}1,1933-09-26T03:33:29,42.05,14.18,5.6,MS\n=2,1936-10-18T03:10:12,46.1,12.4,2,MS\n"
    )
    Path("south.csv").write_text(
        f"{HEADER}1,1933-09-26T03:33:35,42.2,14.1,5.9,Mw\n=3,1936-10-18T04:10:07,46.2,12.5,,\n"
    )
    return ["north.csv", "south.csv"]


def test_merge_review_and_decide(run, lists):
    result = run("merge", *lists, "-o", "one.xml", "--write-matches", "matches.csv")
    assert result.code == 0 and "4 events of 2 files are 2 earthquakes" in result.err
    assert "=2 and =3: joined; odds" in result.out and "out by 1 hour" in result.out
    assert run("merge", *lists[::-1], "-o", "two.xml").out == result.out
    run("merge", "one.xml", lists[1], "-o", "three.xml")
    assert len({Path(f"{name}.xml").read_bytes() for name in ("one", "two", "three")}) == 1
    table = Path("matches.csv").read_text()
    assert "'=2,'=3,,same" in table
    Path("matches.csv").write_text(table.replace(",,same", ",Apart,same"))
    result = run("merge", *lists, "-o", "one.xml", "--matches", "matches.csv")
    assert len(read_events("one.xml")) == 3 and "Doubtful" not in result.out


def test_a_bad_decision_names_its_line_and_nothing_is_written(run, lists):
    Path("matches.csv").write_text("event,other,action\n1@north,7,same\n")
    result = run("merge", *lists, "-o", "one.xml", "--matches", "matches.csv")
    assert result.code == 2 and "matches.csv, line 2" in result.err and not Path("one.xml").exists()


@pytest.mark.parametrize(
    "command",
    [
        "merge north.csv south.csv -o south.csv",
        "merge north.csv south.csv --write-matches south.csv",
        "merge north.csv --matches south.csv --write-matches south.csv",
        "homogenise north.csv --relations south.csv --summary south.csv",
        "methods south.csv --bibtex south.csv",
    ],
)
def test_no_input_is_written_over(run, lists, command):
    before = Path("south.csv").read_bytes()
    result = run(*command.split())
    assert result.code == 2 and "same file" in result.err
    assert Path("south.csv").read_bytes() == before


def test_one_mw_and_the_methods(run, lists):
    run("merge", *lists, "-o", "all.xml")
    result = run("homogenise", "all.xml", "-o", "all.xml", "--summary", "table.csv")
    assert result.code == 0 and "less the measured Mw: -0.08" in result.out
    with open("table.csv", encoding="utf-8") as stream:
        first, second = csv.DictReader(stream)
    assert (first["mw"], first["mw_source"]) == ("5.9", "measured Mw 5.9 (south)")
    assert not second["mw"] and "MS 2.0 is outside" in second["mw_source"]
    assert first["time"].startswith("1933") and second["latitude"]
    result = run("methods", "all.xml", "--bibtex", "works.bib")
    assert "4 entries gave 2 earthquakes" in result.out
    assert "@article{Beyreuther2010" in Path("works.bib").read_text()
