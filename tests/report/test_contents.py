"""What the pages say of grades, refusals, findings, magnitudes and relocations."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pytest
from amplitude_events import quake
from figure_events import archive, event_at, refused, relocated
from report_pages import figures_on, pages, parse, table_with

import obspy_caloi as caloi
from obspy_caloi.conventions import set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.assessment import clear_refusal
from obspy_caloi.events.findings import store_finding
from obspy_caloi.history import Period, StationHistory
from obspy_caloi.report import cells, write_report


def test_a_refused_event_has_a_row_and_a_page(tmp_path):
    turn = np.linspace(0, 2 * np.pi, 60)
    event, stations = refused(np.column_stack([36 + 5 * np.sin(turn), 140 + 6 * np.cos(turn)]))
    index = write_report([event], tmp_path, stations)
    (row,), (page,) = table_with(index, "Event"), pages(index)
    assert (row["Grade"], row["Time (UTC)"]) == ("not located", "1930-05-06")
    assert row["Not solved"].startswith("Not located: the ellipse would reach 2400 km")
    assert figures_on(page) == {"likelihood", "readings"}
    assert parse(page).text_content().count("2400 km") == 1


def test_a_suspicion_is_not_counted(tmp_path):
    event = event_at(36, 140)
    origin = event.origins[-1]
    set_extra(origin, grade="B")
    set_extra(event.picks[1], source_file="may.csv", source_line=12, source_text="S1;P;7:08:26")
    store_finding(origin.arrivals[0], Finding("wild", 0.05, "S0", "residual", "P", "P", 9.0))
    elsewhere = Finding("misplaced", 0.9, "S1", "elsewhere", listed_km=111, apparent_km=900)
    store_finding(origin.arrivals[1], elsewhere)
    for arrival in origin.arrivals:
        arrival.comments = []  # The values alone must do.
    index = write_report([event], tmp_path)
    (row,), page = table_with(index, "Event"), parse(pages(index)[0])
    assert (row["Grade"], row["Likely errors"]) == ("B", "1")
    fact, suspicion = (
        " ".join(li.text_content().split()) for li in page.xpath("//ul[@class='doubts']/li")
    )
    assert fact.startswith("S1 P: misplaced") and fact.endswith("S1;P;7:08:26 may.csv, line 12")
    assert "perhaps" in suspicion and "(5 %)" in suspicion
    assert set(page.xpath("//text[contains(@class, 'flagged')]/text()")) == {"S1"}
    assert "Grade B: fairly located" in page.text_content()
    assert "outlier" not in page.xpath("string(//figure[@id='residuals-distance'])")


def test_depth_and_ellipse_have_one_level_at_every_scale():
    origin = event_at(36, 140).origins[-1]
    origin.depth, origin.depth_errors.uncertainty = -2012.0, 30.0
    set_extra(origin, depth_low_km=-2.061, depth_high_km=-1.963)
    origin.origin_uncertainty.update(
        {"max_horizontal_uncertainty": 42.0, "min_horizontal_uncertainty": 17.0}
    )
    assert cells.depth(origin) == "−2.012 (−2.061 to −1.963 at 90 %)"
    assert cells.ellipse(origin) == "0.042 × 0.017, 30° (90 %)"
    assert cells.place(origin) == ["36.00000", "140.00000"]


def test_magnitudes_and_a_bad_amplitude(tmp_path):
    sizes = [100, 110, 95, 105, 90, 100_000]
    event, stations = quake(*({"at": 40 + n, "nm": nm} for n, nm in enumerate(sizes)))
    best, *_ = caloi.estimate_magnitudes(event, stations)
    index = write_report([event], tmp_path, stations)
    (row,), (page,) = table_with(index, "Event"), pages(index)
    assert row["Magnitude"] == f"{best.mag:.1f} mb"
    assert "station-magnitudes" in figures_on(page)
    assert "S5: amplitude about 1000 times too large" in parse(page).xpath(
        "string(//ul[@class='doubts'])"
    )
    assert [r["Station"] for r in table_with(page, "Amplitude") if r["Use"]] == ["S5"]


def period(station, first, last, delay_s, finding="", **more):
    start, end = date(first, 1, 1), date(last, 12, 31)
    return Period(station, start, end, 4, 0.9, delay_s, 1.0, finding, **more)


def test_stations_and_the_relocation_get_pages(tmp_path):
    periods = [
        period("s0", 1920, 1939, 25.0, "clock"),
        period("S3", 1920, 1959, 0.0, "misplaced", latitude=35.5, longitude=-139.25),
        period("Unheard", 1900, 1901, 0.0),
    ]
    history = StationHistory(periods)
    index = write_report(map(relocated, archive(4)), tmp_path, history=history)
    first, second, *rest = table_with(index, "Findings")
    assert first["Findings"] == "wrong clock, 1920-01-01 to 1939-12-31"
    assert (first["Readings"], first["Median residual (s)"]) == ("4", "25.00")
    assert "near 35.5°N 139.25°W" in second["Findings"] and len(rest) == 5
    for page in tmp_path.rglob("*.html"):
        links = (link.partition("#")[0] for link in parse(page).xpath("//a/@href"))
        assert all((page.parent / link).exists() for link in links)
    assert {"map-before", "map-after", "along-before", "across-after"} <= figures_on(
        tmp_path / "relocation.html"
    )
    assert "moved by 10.0 km" in parse(tmp_path / "relocation.html").text_content()
    with pytest.raises(caloi.CaloiError, match="Give a StationHistory"):
        write_report([], tmp_path, history=5)


def test_workers_write_the_same_files(tmp_path):
    events = list(archive(3))
    write_report(events, tmp_path / "alone")
    with ThreadPoolExecutor(2) as executor:
        write_report(events, tmp_path / "shared", executor=executor)
    alone, shared = (
        {path.name: path.read_bytes() for path in (tmp_path / name).rglob("*.*")}
        for name in ("alone", "shared")
    )
    assert alone == shared and len(alone) == 8


def test_picks_that_share_an_id_cost_only_their_figures(tmp_path):
    event = event_at(36, 140)
    event.picks[1].resource_id = event.picks[0].resource_id
    (page,) = pages(write_report([event], tmp_path))
    assert "share the id" in parse(page).text_content()


def test_an_ellipse_of_minus_one_is_none(tmp_path):
    events = list(archive(3))
    events[0].origins[0].origin_uncertainty.max_horizontal_uncertainty = -1
    index = write_report(events, tmp_path)
    assert [bool(row["Ellipse (km)"]) for row in table_with(index, "Event")] == [False, True, True]


def test_what_associate_left_over_is_no_event(tmp_path):
    event, stations = refused()
    clear_refusal(event)
    set_extra(event, unassociated="true")
    index = write_report([event], tmp_path, stations)
    assert parse(index).xpath("//h1/text()") == ["0 events"]
    assert figures_on(pages(index)[0]) == {"map"}
