"""Magnitudes from a printed page, through the commands and through workers."""

import csv
import pickle
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest

import obspy_caloi as caloi
from obspy_caloi.io import event_xml

STATIONS = "station,latitude,longitude\n" + "".join(f"S{n},0,{100 + n / 10}\n" for n in range(5))
PAGE = """# origin_time: 1930-05-05 13:45:57
# origin_latitude: 0
# origin_longitude: 0.2
# origin_depth_km: 15
# date: 1930-05-05
event,station,phase,time,AN (µm),AE (µm),T
big,S0,M,14:40:00,12,16,20
big,S1,M,14:40:00,15,13,20
big,S2,M,14:40:00,16,12,20
big,S3,M,14:40:00,13000,15,20
big,S4,M,14:40:00,14,14,20
"""


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.csv").write_text(PAGE, "utf-8")
    (tmp_path / "stations.csv").write_text(STATIONS, "utf-8")
    return tmp_path / "page.csv", "--stations", tmp_path / "stations.csv"


@pytest.mark.parametrize("command", ["magnitude", "reprocess"])
def test_a_page_in_microns(run, page, command):
    result = run(command, *page, "-o", "a.xml", "--summary", "a.csv")
    assert result.code == 0 and "MS 6.62 ± " in result.out and "proxy Mw 6.6" in result.out
    assert "S3: amplitude on N about 1000 times too large" in result.out
    with open("a.csv", encoding="utf-8") as stream:
        (row,) = csv.DictReader(stream)
    keys = "magnitude", "magnitude_type", "MS_stations", "faults", "mb"
    assert [row[key] for key in keys] == ["6.62", "MS", "5", "1", ""]
    run(command, "a.xml", *page[1:], "-o", "b.xml")
    assert caloi.read_bulletin("a.xml").events == caloi.read_bulletin("b.xml").events


def test_an_event_without_amplitudes_is_named_and_kept(run, archive):
    result = run("magnitude", *archive(1), "-o", "a.xml")
    assert result.code == 1 and "not solved: e0: " in result.err
    assert Path("a.xml").read_text("utf-8").count("<pick ") == 14


class Elsewhere(Executor):
    """Sends copies to and fro, as another process would."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(
            pickle.loads(pickle.dumps(function(*pickle.loads(pickle.dumps(arguments)))))
        )
        return future


def test_a_workers_magnitudes_reach_the_callers_event(page):
    here, there = (caloi.read_bulletin(page[0])[0] for _ in range(2))
    for event in (here, there):  # A station that gave only an amplitude.
        event.picks.pop()
    caloi.reprocess(here, caloi.read_stations(page[2]))
    (outcome,) = caloi.reprocess(there, caloi.read_stations(page[2]), Elsewhere())
    assert event_xml(there) == event_xml(here)
    assert there.preferred_magnitude() is outcome.magnitudes[0]
    assert outcome.magnitudes[0].station_count == 5
    assert there.station_magnitudes[0].amplitude_id.get_referred_object() is there.amplitudes[0]
