"""convert, report, examples and traveltimes, and the cost of starting."""

import subprocess
import sys
from pathlib import Path

import obspy
import obspy.taup
import pytest


def test_a_table_goes_to_quakeml_and_back(run, examples):
    bulletin = examples / "argentina_1950" / "bulletin.csv"
    assert run("convert", bulletin, "-o", "a.xml").out.startswith("Wrote 1 event with 54 readings")
    assert run("convert", "a.xml", "-o", "b.csv").code == 0
    assert obspy.read_events("b.csv")[0].picks == obspy.read_events(bulletin)[0].picks


def test_a_station_list_goes_to_stationxml(run, examples):
    assert run("convert", examples / "radicofani_1940" / "stations.csv", "-o", "s.xml").code == 0
    inventory = obspy.read_inventory("s.xml", "STATIONXML")
    assert inventory.select(station="SIENA")[0][0].latitude == pytest.approx(43 + 19 / 60)


def test_other_formats_of_obspy(run, examples):
    bulletin = examples / "argentina_1950" / "bulletin.csv"
    assert run("convert", bulletin, "-o", "a.txt", "--to", "zmap").code == 0
    assert obspy.read_events("a.txt")[0].origins[0].latitude == -27


@pytest.mark.parametrize(
    "arguments, said",
    [
        (["stations.csv", "-o", "a.xml"], "separately"),
        (["-o", "a.xml", "--to", "MSEED"], "QUAKEML"),
        (["-o", "a.xlsx"], ".csv"),
        (["-o", "bulletin.csv"], "the same file"),
    ],
)
def test_convert_refuses(run, monkeypatch, arguments, said):
    run("examples", "e")
    monkeypatch.chdir("e/radicofani_1940")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run("convert", "bulletin.csv", *arguments)
    assert result.code == 2 and said in result.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_report_of_a_bulletin_as_it_stands(run, examples):
    assert run("report", examples / "radicofani_1940" / "bulletin.csv", "-o", "r").code == 0
    assert "radicofani-1940" in Path("r/index.html").read_text("utf-8")


def test_examples_never_overwrite_a_change(run):
    assert run("examples", "e").code == run("examples", "e").code == 0
    assert len(list(Path("e").glob("*/README.md"))) == 5
    changed = Path("e/argentina_1950/bulletin.csv")
    changed.write_text("mine")
    assert run("examples", "e").code == 2
    assert changed.read_text() == "mine"


def test_marcellis_three_tables(run):
    result = run("traveltimes", "--model", "tuscany-1942", "--depth", 10, "--distance-km", 88, 300)
    rows = [line.split() for line in result.out.splitlines()]
    assert [row[1] for row in rows if row[:1] == ["Table"]] == ["1.", "2.", "3."]
    assert ["10", "5.32", "265.7"] in rows
    assert "T0 = 1.9008 s" in result.out
    assert [row[2] for row in rows[-3:-1]] == ["16.787", "-"]


def test_travel_times_of_a_global_model(run):
    result = run("traveltimes", "--depth", 33, "--distance", 50, "--phase", "P")
    (ray,) = obspy.taup.TauPyModel("ak135").get_travel_times(33, 50, ["P"])
    assert float(result.out.splitlines()[2].split()[2]) == pytest.approx(ray.time, abs=0.02)
    assert run("traveltimes", "--phase", "Q").code == run("traveltimes", "--depth", 900).code == 2


def test_travel_times_above_sea_level(run):
    flags = "--depth", -1, "--distance", 0, "--phase", "P", "--elevation"
    result = run("traveltimes", "--model", "layers:0/4/2.3", *flags, 3)
    assert result.out.splitlines()[2].split()[2] == "0.500"
    assert run("traveltimes", *flags, 3000).code == 2


def test_import_and_help_load_no_library():
    code = (
        "import sys, obspy_caloi.cli; obspy_caloi.cli.build_parser().format_help();"
        "print({'numpy', 'obspy', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
