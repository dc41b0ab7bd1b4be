"""reprocess, locate and mechanism."""

import csv
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from obspy_caloi import read_bulletin
from obspy_caloi.conventions import get_extra, get_number, method_name, set_extra
from obspy_caloi.events.assessment import clear_refusal, refusal_of

TOO_FEW = "few,1935-02-01,Basel,Pg,10:00:00\n"
HOPELESS = "".join(
    f"bad,1935-02-01,{station},{phase},10:{minute:02}:00\n"
    for station, minutes in {"Basel": (1, 9), "Zürich": (14, 3), "Ravensburg": (7, 30)}.items()
    for phase, minute in zip(("Pg", "Sg"), minutes, strict=True)
)


def inputs(examples, name, bulletin="bulletin.csv"):
    return examples / name / bulletin, "--stations", examples / name / "stations.csv"


def read(path):
    assert _validate(str(path))
    return obspy.read_events(path)


def test_the_main_job_and_a_second_run_on_its_output(run, examples):
    bulletin, *stations = inputs(examples, "argentina_1950")
    first = run("reprocess", bulletin, *stations, "-o", "a.xml")
    assert first.code == 0
    assert "argentina-1950" in first.out and "grade D, 52 signs" in first.out
    (event,) = read("a.xml")
    origin, mechanism = event.preferred_origin(), event.preferred_focal_mechanism()
    assert (method_name(origin), get_extra(origin, "model")) == ("robust", "ak135")
    assert mechanism.triggering_origin_id == origin.resource_id
    assert run("reprocess", "a.xml", *stations, "-o", "b.xml") == first
    assert read("b.xml").events == [event]
    run("reprocess", bulletin, *stations, "-o", "b.xml")
    assert Path("a.xml").read_bytes() == Path("b.xml").read_bytes()
    assert sorted(path.name for path in Path().iterdir()) == ["a.xml", "b.xml"]


def test_findings_are_printed_with_their_probability(run, examples):
    result = run("locate", *inputs(examples, "argentina_1950", "bulletin_as_printed.csv"))
    assert "    Miami: clock about 1 minute fast (" in result.out
    assert result.err.endswith("1 event: 1 located, 1 likely error in the readings.\n")


def test_a_nominal_time_and_an_unresolved_depth_are_not_shown_as_measurements(run, examples):
    result = run("reprocess", *inputs(examples, "radicofani_1940"), "--method", "radical-axis")
    assert result.code == 0
    assert "no time of day" in result.out and "unresolved" in result.out
    assert "1 without polarities" in result.err


def test_flags_reach_the_method(run, examples):
    flags = "--method", "radical-axis", "--k", 8.05, "--pairing", "consecutive", "--fix-depth", 10
    run("locate", *inputs(examples, "lake_constance_1935"), *flags, "-o", "a.xml")
    origin = read("a.xml")[0].preferred_origin()
    assert (origin.latitude, origin.longitude) == pytest.approx((47.6849, 9.0214), abs=1e-4)
    assert (origin.depth, get_number(origin, "k")) == (10_000, 8.05)


def test_flags_reach_the_mechanism(run, examples):
    flags = "--model", "jb", "--reverse", "paris", "--fault-plane", "350/75"
    assert run("mechanism", *inputs(examples, "argentina_1950"), *flags, "-o", "a.xml").code == 0
    (event,) = read("a.xml")
    mechanism = event.preferred_focal_mechanism()
    assert len(event.origins) == 1
    assert (get_extra(mechanism, "model"), get_extra(mechanism, "reverse")) == ("jb", "paris")
    assert mechanism.nodal_planes.preferred_plane == 1


def test_a_reversal_is_shown_and_a_misspelt_one_is_warned_of(run, examples):
    flags = "--reverse", "paris", "--reverse", "Bogotta", "--reverse", "Kew@1951.."
    result = run("mechanism", *inputs(examples, "argentina_1950"), *flags)
    assert "signs reversed on request: Paris\n" in result.out
    assert re.findall("reversal '(.*)' turned no sign", result.err) == ["Bogotta", "Kew@1951.."]


def test_a_bad_event_is_named_and_kept_and_stops_no_other(run, archive):
    result = run("reprocess", *archive(2, HOPELESS + TOO_FEW), "-o", "a.xml", "--summary", "s.csv")
    assert result.code == 1
    assert "not solved: bad: " in result.err and "not solved: few" not in result.err
    assert [(len(e.picks), len(e.origins)) for e in read("a.xml")] == [
        *[(14, 1)] * 2,
        (6, 0),
        (1, 0),
    ]
    with open("s.csv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["status"] for row in rows] == ["solved", "solved", "failed", "skipped"]
    assert rows[2]["remarks"].startswith("bad: ") and not rows[2]["latitude"]
    assert refusal_of(read("a.xml")[2]) in rows[2]["remarks"]


def test_too_few_readings_fail_only_the_step_that_was_asked_for(run, archive):
    codes = [run(name, *archive(1, TOO_FEW)).code for name in ("reprocess", "locate", "mechanism")]
    assert codes == [0, 1, 1]


def test_users_text_stays_text(run, archive):
    run("reprocess", *archive(0, "=1+1\x1b[2J,1935-02-01,Basel,Pg,10:00:00"), "--summary", "s.csv")
    assert Path("s.csv").read_text("utf-8").splitlines()[1].startswith("'=1+1")
    assert "\x1b" not in "".join(run("report", "s.csv\x1b[2J", "-o", "r")[1:])


@pytest.mark.parametrize(
    "more, flags, said",
    [
        ("", ["--stations", "missing.csv"], "missing.csv"),
        ("", ["--model", "ak153"], "ak153"),
        ("", ["--seismicity", "missing.csv"], "missing.csv"),
        ("", ["--method", "radical-axis", "--seismicity", "a.xml"], "--seismicity does not apply"),
        ("", ["--k", "8"], "--k does not apply"),
        ("", ["--method", "radical-axis", "--k", "0"], "k is 0"),
        ("", ["--fix-depth", "nan"], "--fix-depth"),
        ("", ["--jobs", "0"], "--jobs"),
        ("", ["--summary", "no/such/folder.csv"], "no folder"),
        ("", ["--report", "a.xml"], "is a file"),
        ("", ["--summary", "a.xml"], "the same file"),
        ("", ["--summary", "archive.csv"], "the same file"),
        ("", ["--model", "jb", "--summary", "jb"], "the same file"),
        ("", ["-o", "b", "--report", "b"], "the same file"),
        ("", ["-o", "b.xlsx"], "write a .csv"),
        ("z,1935-02-01,Basel,Pg,10:61:00", [], "line 30"),
    ],
)
def test_bad_usage_or_input_solves_and_writes_nothing(run, archive, more, flags, said):
    Path("a.xml").write_text("before")
    result = run("locate", *archive(2, more), "-o", "a.xml", *flags)
    assert (result.code, result.out) == (2, "")
    assert said in result.err
    assert Path("a.xml").read_text() == "before"
    assert sorted(path.name for path in Path().iterdir()) == ["a.xml", "archive.csv"]


def test_an_output_never_replaces_a_table_that_was_read(run, archive):
    bulletin, *stations = archive(1)
    before = bulletin.read_bytes()
    assert run("locate", bulletin, *stations, "-o", bulletin).code == 2
    assert bulletin.read_bytes() == before
    run("locate", bulletin, *stations, "-o", "a.xml")
    assert run("locate", "a.xml", *stations, "--fix-depth", 5, "-o", "a.xml").code == 0
    assert len(read("a.xml")[0].origins) == 2


def test_bulletins_that_place_their_own_stations(run, data):
    spitak = obspy.core.util.get_example_file("19670130012028.isf")
    result = run("locate", spitak, data / "forms" / "iss_1920-02-10.txt", "-o", "a.xml")
    assert result.code == 0
    assert "placed from the printed distance" in result.err
    assert "Cheltenham: clock about" in result.out
    assert [method_name(event.preferred_origin()) for event in read("a.xml")] == ["robust"] * 2


def test_a_modern_catalogue_loses_nothing(run, data):
    folder = data / "apollo_bay"
    stations = [word for path in folder.glob("[AF]*.xml") for word in ("--stations", path)]
    model = "--model", folder / "model.csv"
    result = run("reprocess", folder / "picks.xml", *stations, *model, "-o", "a.xml")
    before, after = obspy.read_events(folder / "picks.xml"), read("a.xml")
    assert result.code == int("not solved" in result.err)
    assert after.resource_id == before.resource_id and len(after) == len(before) == 92
    located = 0
    for old, new in zip(before, after, strict=True):
        if method_name(new.origins[-1]):
            new.origins.pop()
            new.preferred_origin_id = old.preferred_origin_id
            located += 1
        clear_refusal(new)
        assert new == old
    assert located >= 88


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout and a shell")
def test_standard_output_as_a_file_or_closed(run, archive):
    command = shlex.join(map(str, [sys.executable, "-m", "obspy_caloi", "locate", *archive(1)]))
    Path("log").write_text("before\n")
    for rest in ("-o /dev/stdout | cat > a.xml", "--summary /dev/stdout >> log", "-o b.xml >&-"):
        subprocess.run(f"{command} {rest}", shell=True, check=True)
    assert read("a.xml") == read("b.xml")
    assert Path("log").read_text().startswith("before\nevent,status,")


def test_the_report_flag(run, archive):
    assert run("locate", *archive(0, TOO_FEW), "--report", "r").code == 1
    assert "Not solved" in Path("r/index.html").read_text("utf-8")


def test_what_associate_left_over_is_kept_and_counts_for_nothing(run, archive):
    bulletin, *stations = archive(2)
    catalog = read_bulletin(bulletin)
    set_extra(catalog[1], unassociated="true")
    catalog.write("in.xml", format="QUAKEML")
    result = run("locate", "in.xml", *stations, "--method", "radical-axis", "-o", "a.xml")
    assert result.code == 0 and read("a.xml")[1] == catalog[1]
    assert result.err.endswith(
        "e1: 14 readings in no event; kept.\n14 picks: 14 used.\n1 event: 1 located.\n"
    )


def test_seismicity_reaches_the_method_and_a_changed_one_is_not_resumed(run, archive, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    def known(latitude):
        rows = (f"2000-01-{day:02}T00:00:00Z,{latitude},9.1,10,3\n" for day in range(1, 21))
        Path("known.csv").write_text("time,latitude,longitude,depth,mag\n" + "".join(rows))

    command = "locate", *archive(1), "-o", "a.xml", "--seismicity", "known.csv"
    known(47.6)
    with monkeypatch.context() as patch:
        patch.setattr("obspy_caloi.cli.runs.write_quakeml", interrupt)
        assert run(*command).code == 130
    known(47.7)
    result = run(*command)
    assert result.code == 0 and "Resuming" not in result.err
    assert get_extra(read("a.xml")[0].preferred_origin(), "seismicity")


def test_a_depth_above_sea_level(run, archive):
    result = run("locate", *archive(1), "--fix-depth", -0.3, "-o", "a.xml")
    assert "-0.3 fixed" in result.out and read("a.xml")[0].preferred_origin().depth == -300
