"""What a reviewer is told: doubtful readings, coarse times, causes, counts and namesakes."""

import csv
import hashlib
import re

import pytest
from figure_events import archive, event_at, relocated
from obspy.core.event import Catalog, FocalMechanism
from report_pages import pages, parse, table_with

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.conventions import set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.assessment import Cause, store_cause
from obspy_caloi.events.findings import store_finding
from obspy_caloi.geodesy import destination
from obspy_caloi.history import Period, StationHistory
from obspy_caloi.report import write_report
from obspy_caloi.stations.index import Entry, StationIndex

pytestmark = pytest.mark.usefixtures("no_map_picture")


def test_doubtful_readings_come_worst_first(tmp_path):
    first, second = archive(2)
    for event, number, probability, seconds in (
        (first, 0, 0.99, 8.0),
        (first, 1, 0.1, 500.0),
        (second, 2, 0.6, -70.0),
        (second, 3, 0.4, 5.0),
    ):
        finding = Finding("wild", probability, f"S{number}", "residual", "P", "P", seconds)
        store_finding(event.origins[0].arrivals[number], finding)
    first.origins[0].arrivals[4].time_weight = 0
    set_extra(second.picks[5], suspect="It disagrees with its O−C.", source_file="p", source_line=9)
    index = write_report([first, second], tmp_path)
    rows = table_with(tmp_path / "doubtful.html", "Finding")
    assert [row["Station"] for row in rows] == ["S2", "S0", "S5", "S3", "S1", "S4"]
    assert (rows[2]["Finding"], rows[2]["Source"]) == ("It disagrees with its O−C", "p, line 9")
    assert "O−C" in table_with(pages(index)[1], "Read as")[5]["Finding"]
    assert [row["Likely errors"] for row in table_with(index, "Event")] == ["1", "1"]


def test_a_doubtful_reading_of_isf_names_its_line(tmp_path):
    Catalog(list(archive(1))).write(file := tmp_path / "b.isf", format="CALOI_ISF")
    (event,) = caloi.read_bulletin(file)
    store_finding(event.origins[0].arrivals[2], Finding("wild", 0.9, "S2", "residual"))
    write_report(event, tmp_path / "r")
    (row,) = table_with(tmp_path / "r" / "doubtful.html", "Finding")
    line = file.read_text().splitlines()[int(row["Source"].removeprefix("b.isf, line ")) - 1]
    assert line.startswith("S2 ") and row["As written"] == line.strip()


def test_a_time_without_seconds_is_shown_as_such(tmp_path):
    event = event_at(36, 140)
    for pick, second, step in zip(event.picks, (0, 42), (60, 6), strict=False):
        pick.time = pick.time.replace(second=second, microsecond=0)
        set_extra(pick, time_resolution_s=step)
    (page,) = pages(write_report(event, tmp_path))
    times = [row["Time (UTC)"] for row in table_with(page, "Read as")]
    assert times[:3] == ["07:08 (minute only)", "07:08:42 (to 6 s)", "07:08:34.50"]
    assert "time without seconds" in parse(page).xpath("string(//*[@id='travel-times'])")


def test_an_event_with_a_mechanism_says_why_it_was_not_located(tmp_path):
    event = event_at(36, 140)
    del event.origins[1]
    event.focal_mechanisms.append(FocalMechanism())
    store_cause(event, Cause("location", "2 times are too few.", failed=False))
    index = write_report(event, tmp_path)
    said = parse(pages(index)[0]).xpath("//p[@class='problem']/text()")
    assert said == ["Not located: 2 times are too few."]
    assert table_with(index, "Event")[0]["Not solved"] == said[0]


def test_terminal_index_and_stations_agree_also_later(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with open("b.csv", "w", newline="") as stream:
        times = {"A": "08.7", "B": "13.1", "C": "16.9", "D": "10.4", "E": "14.0", "F": "58.0"}
        rows = [("good", name, "P", f"1950-01-01T10:00:{second}") for name, second in times.items()]
        rows += [("good", "A", "Xq", "1950-01-01T10:00:20"), ("good", "Z", "P", rows[0][3])]
        rows += [("few", "A", "P", "1950-02-01T10:00:05")]
        csv.writer(stream).writerows([("event", "station", "phase", "time"), *rows])
    with open("s.csv", "w", newline="") as stream:
        rays = zip("ABCDEF", (50, 76, 98, 60, 81, 70), range(0, 360, 60), strict=True)
        places = [(name, *destination(44, 11, km / 111.2, turn)) for name, km, turn in rays]
        csv.writer(stream).writerows([("station", "latitude", "longitude"), *places])
    (tmp_path / "h.csv").write_text("station,delay_s\nA,0\n")
    main(["locate", "b.csv", "--stations", "s.csv", "-o", "out.xml", "--report", "now"])
    out, err = capsys.readouterr()
    main(["report", "out.xml", "--stations", "s.csv", "--history", "h.csv", "-o", "later"])
    now, later = tmp_path / "now" / "index.html", tmp_path / "later" / "index.html"
    assert table_with(now, "Event") == (events := table_with(later, "Event"))
    assert events[1]["Not solved"].startswith("Not located: ")
    assert f" {events[0]['Readings used']} " in out
    sentences = parse(later).xpath("//p[@class='summary']/text()")
    assert len(sentences) == 2 and all(sentence in err for sentence in sentences)
    stations = table_with(later, "Station")
    for heading, words in (("Readings", "picks"), ("Used", "used"), ("Likely errors", "likely")):
        total = sum(int(row[heading] or 0) for row in stations)
        assert total == int(re.search(rf"(\d+) {words}", " ".join(sentences))[1]) > 0
    (page,) = (tmp_path / "later" / "stations").glob("a-*")
    assert "3 picks" in parse(page).text_content() and stations[0]["Readings"] == "3"


def test_stations_count_what_the_index_counts(tmp_path):
    ours, theirs, leftover = at_one_place(3)
    theirs.origins[0].method_id, leftover.origins = None, []
    set_extra(leftover, unassociated="true")
    index = write_report([relocated(ours), theirs, leftover], tmp_path)
    assert "12 picks: 12 used." in parse(index).text_content()
    assert [row["Readings"] for row in table_with(index, "Station")] == ["2"] * 6


def at_one_place(count):
    for number in range(count):
        event = event_at(36, 140)
        event.resource_id = f"smi:local/E{number}"
        del event.origins[0]
        yield event


@pytest.mark.parametrize("listed", [True, False])
def test_two_networks_stations_of_one_name_get_two_pages(tmp_path, listed):
    events = [relocated(event) for event in at_one_place(2)]
    for event in events:
        for pick, network in zip(event.picks, ("AA", "BB"), strict=False):
            pick.waveform_id.update({"network_code": network, "station_code": "S0"})
    places = [tuple(map(float, destination(36, 140, *ray))) for ray in ((0.5, 0), (1, 60))]
    entries = [
        Entry(net, "S0", "", *place) for net, place in zip(("AA", "BB"), places, strict=True)
    ]
    far = {"listed_latitude": places[1][0], "listed_longitude": places[1][1]}
    near = {"listed_latitude": places[0][0], "listed_longitude": places[0][1]}
    history = StationHistory(
        [Period("S0", delay_s=9, finding="clock", **far), Period("S0", **near)]
    )
    index = write_report(
        events, tmp_path, StationIndex(entries) if listed else None, history=history
    )
    rows = [row for row in table_with(index, "Station") if "S0" in row["Station"]]
    assert [(r["Station"][:5], r["Readings"], bool(r["Findings"])) for r in rows] == [
        ("BB.S0", "2", True),
        ("AA.S0", "2", False),
    ]
    links = parse(pages(index)[1]).xpath("//td/a[contains(., 'S0')]/@href")
    assert [parse(tmp_path / "events" / link).findtext(".//h1")[:13] for link in links] == [
        "Station AA.S0",
        "Station BB.S0",
    ]


def test_a_code_that_was_used_again_elsewhere_gets_two_pages(tmp_path):
    events = list(at_one_place(3))
    events[2].origins[0].arrivals[0].azimuth = 180
    index = write_report(map(relocated, events), tmp_path)
    counts = [row["Readings"] for row in table_with(index, "Station")]
    assert counts == ["2", "1", *["3"] * 5]


def test_the_methods_name_the_command_and_the_files(tmp_path):
    (bulletin := tmp_path / "b.csv").write_bytes(b"abc")
    set_extra((events := list(archive(1)))[0].origins[0], model="ak135")
    write_report(events, tmp_path / "r", command="locate '<b>'", inputs=[bulletin, "-"])
    page = parse(tmp_path / "r" / "methods.html")
    assert page.xpath("//*[@id='command']/text()") == ["locate '<b>'"]
    assert page.xpath("string(//*[@id='paragraph'])") == caloi.methods(events).paragraph
    references = page.xpath("//*[@id='references']/li/text()")
    assert references == list(map(str, caloi.methods(events).references))
    assert any(reference.startswith("Kennett") for reference in references)
    assert "@article" in page.xpath("string(//*[@id='bibtex'])")
    assert hashlib.sha256(b"abc").hexdigest() in page.xpath("string(//*[@id='inputs'])")
