"""The files that the first release, cdbe5d4, wrote open whole.

`files/` was written by that release, with write_files.sh. A failure here is a broken promise:
mend the code, and leave the files as they are.
"""

import csv
import gzip
from pathlib import Path

import obspy
import pytest
from xml_leaves import leaves

import obspy_caloi as caloi
from obspy_caloi import conventions
from obspy_caloi.cli import main
from obspy_caloi.events.findings import findings_of
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth
from obspy_caloi.mechanisms import acceptable_planes, kagan_angle, signs_used

FILES = Path(__file__).with_name("files")
STATIONS = str(FILES / "stations.csv")
EVENTS = ["argentina", "constance", "radicofani"]
FINDINGS = {
    "argentina": [("minute", "Miami: clock about 1 minute fast (79 %)")],
    "constance": [
        ("clock", "Basel: clock about 20 s fast; its intervals still count (99 %)"),
        ("wild", "Stuttgart: Sg is 31 s late; set aside (99 %)"),
    ],
    "radicofani": [],
}


@pytest.fixture(scope="module")
def quakeml(tmp_path_factory):
    """The path of each released QuakeML file, unpacked."""
    folder = tmp_path_factory.mktemp("released")
    for name in EVENTS:
        packed = (FILES / f"{name}.xml.gz").read_bytes()
        (folder / f"{name}.xml").write_bytes(gzip.decompress(packed))
    return {name: str(folder / f"{name}.xml") for name in EVENTS}


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("read", [caloi.read_bulletin, obspy.read_events])
def test_a_released_bulletin_table_opens_whole(read):
    argentina, radicofani = read(str(FILES / "bulletin.csv"))
    table = [row for row in rows(FILES / "bulletin.csv") if row["event"] == "argentina-1950"]
    assert len(table) == 54
    for row, pick in zip(table, argentina.picks, strict=True):
        assert (conventions.station_name(pick), pick.phase_hint) == (row["station"], row["phase"])
        assert pick.polarity == {"C": "positive", "D": "negative", "": None}[row["polarity"]]
        measured = None if conventions.nominal_time(pick) else str(pick.time)
        assert measured == (row["time"] or None)
    printed = conventions.bulletin_origin(argentina)
    assert (printed.latitude, printed.longitude, printed.depth) == (-27, -62.5, 700_000)
    assert {conventions.nominal_time(pick) for pick in radicofani.picks} == {conventions.INTERVAL}
    p, s = radicofani.picks[::2], radicofani.picks[1::2]
    intervals = [late.time - early.time for early, late in zip(p, s, strict=True)]
    assert intervals == pytest.approx([8.0, 8.0, 17.3, 17.9])


@pytest.mark.parametrize("read", [caloi.read_stations, obspy.read_inventory])
def test_a_released_station_table_opens_whole(read):
    places = [(s.latitude, s.longitude) for network in read(STATIONS) for s in network]
    listed = [(float(row["latitude"]), float(row["longitude"])) for row in rows(STATIONS)]
    assert sorted(places) == sorted(listed)


@pytest.mark.parametrize("name", EVENTS)
def test_released_quakeml_is_converted_without_loss(name, quakeml, tmp_path):
    assert main(["convert", quakeml[name], "-o", str(tmp_path / "again.xml")]) == 0
    before = leaves(quakeml[name])
    assert before.total() > 100
    assert not before - leaves(tmp_path / "again.xml")


@pytest.mark.parametrize("name", EVENTS)
def test_released_quakeml_gives_its_findings(name, quakeml):
    origin = conventions.best_origin(caloi.read_bulletin(quakeml[name])[0])
    assert [(found.kind, str(found)) for found in findings_of(origin)] == FINDINGS[name]


def test_a_released_mechanism_and_nominal_times_are_still_understood(quakeml):
    event = caloi.read_bulletin(quakeml["argentina"])[0]
    mechanism = event.preferred_focal_mechanism()
    assert conventions.method_name(mechanism) == "first-motion"
    assert len(signs_used(mechanism)) == 52 and len(acceptable_planes(mechanism)) > 50
    assert sum(conventions.nominal_time(pick) == conventions.NO_TIME for pick in event.picks) == 31
    # The readings fix this mechanism only to some 40°, and its model may be corrected.
    assert kagan_angle(caloi.focal_mechanism(event), mechanism) < 10
    origin = conventions.best_origin(caloi.read_bulletin(quakeml["radicofani"])[0])
    assert conventions.nominal_time(origin) == conventions.NO_TIME
    assert conventions.get_number(origin, "k") == 7.1


def test_released_quakeml_makes_a_report(quakeml, tmp_path):
    events = [caloi.read_bulletin(path)[0] for path in quakeml.values()]
    index = caloi.write_report(events, tmp_path, caloi.read_stations(STATIONS))
    assert all(conventions.event_label(event) in index.read_text("utf-8") for event in events)
    pages = " ".join(page.read_text("utf-8") for page in tmp_path.rglob("*.html"))
    for said in ("1 minute fast", "20 s fast", "31 s late", "no time of day"):
        assert said in pages


def test_the_summary_keeps_its_columns_and_their_meanings(quakeml, tmp_path):
    summary = str(tmp_path / "summary.csv")
    assert (
        main(["reprocess", quakeml["argentina"], "--stations", STATIONS, "--summary", summary]) == 0
    )
    (before,), (now,) = rows(FILES / "summary.csv"), rows(summary)
    assert [column for column in now if column in before] == list(before)
    for column in ("event", "status", "method", "readings", "faults", "plane", "grade", "signs"):
        assert now[column] == before[column], column
    places = (float(row[key]) for row in (before, now) for key in ("latitude", "longitude"))
    assert distance_azimuth(*places)[0] * KM_PER_DEGREE < float(before["semi_minor_km"])
    assert float(before["depth_low_km"]) < float(now["depth_km"]) < float(before["depth_high_km"])
