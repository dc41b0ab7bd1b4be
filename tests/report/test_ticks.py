"""Ticking readings in a real browser, and the table of decisions that is saved."""

import csv
import time

import pytest
from browser import column, find, texts
from figure_events import archive
from report_pages import pages

from obspy_caloi.conventions import set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.findings import store_finding
from obspy_caloi.io import spreadsheet_text
from obspy_caloi.report import write_report

FORMULA = '=HYPERLINK("x"),  Zürich'


@pytest.fixture
def index(browser, tmp_path, no_map_picture):
    first, second = archive(2)
    slow = Finding("minute", 0.8, "S1", "whole minutes", "P", "P", -60.0)
    store_finding(first.origins[0].arrivals[1], slow)
    store_finding(second.origins[0].arrivals[0], Finding("wild", 0.6, "S0", "residual", seconds=95))
    set_extra(second, label="-2")
    set_extra(second.picks[0], station_name=FORMULA, source_file="@may.csv", source_line=3)
    second.picks[5].phase_hint = second.origins[0].arrivals[5].phase = None
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    yield write_report([first, second], tmp_path / "report")
    assert browser.get_log("browser") == []


def tick(browser, selector, **fields):
    from selenium.webdriver.support.select import Select

    browser.execute_script("arguments[0].click()", find(browser, selector))
    for name, value in fields.items():
        field = find(browser, f"#decisions fieldset [name={name}]")
        if field.tag_name == "select":
            Select(field).select_by_value(value)
        else:
            field.send_keys(value)


def saved(browser, folder):
    find(browser, "#save").click()
    file, deadline = folder / "decisions.csv", time.monotonic() + 30
    while not (file.exists() and file.stat().st_size) and time.monotonic() < deadline:
        time.sleep(0.05)
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def test_ticks_of_several_pages_make_one_table(browser, index, tmp_path):
    browser.get((index.parent / "doubtful.html").as_uri())
    assert column(browser, 1, "doubts") == ["-2", "E0"]
    assert not find(browser, "#decisions").is_displayed()
    tick(browser, "#doubts tr:nth-child(1) .tick", reason="+ smudged")
    tick(browser, "#doubts tr:nth-child(2) .tick", action="clock", scope="station")
    browser.get(pages(index)[1].as_uri())
    assert len(texts(browser, ".tick:checked")) == 2  # In the doubtful readings, and in the table.
    tick(browser, "tr:nth-child(3) .tick", action="phase", value="Sg")
    tick(browser, "tr:nth-child(4) .tick", action="trust", scope="always")
    for _ in range(2):
        tick(browser, "tr:nth-child(5) .tick")
    tick(browser, "tr:nth-child(6) .tick", action="uncertainty", value="2.5")
    assert saved(browser, tmp_path) == [
        ["event", "station", "phase", "action", "value", "reason", "source"],
        ["'-2", spreadsheet_text(FORMULA), "P", "reject", "", "'+ smudged", "'@may.csv, line 3"],
        ["E0", "S1", "", "clock", "-60", "", ""],
        ["'-2", "S2", "P", "phase", "Sg", "", ""],
        ["", "S3", "", "trust", "", "", ""],
        ["'-2", "S5", "", "uncertainty", "2.5", "", ""],
    ]
    find(browser, "#clear").click()
    browser.switch_to.alert.accept()
    browser.refresh()
    assert not texts(browser, ".tick:checked")


def test_a_table_with_a_bad_value_is_not_saved(browser, index, tmp_path):
    browser.get(pages(index)[0].as_uri())
    tick(browser, "tr:nth-child(1) .tick", action="uncertainty", value="0")
    find(browser, "#save").click()
    assert browser.switch_to.active_element.get_attribute("name") == "value"
    browser.switch_to.active_element.send_keys(".5")
    assert saved(browser, tmp_path)[1][3:5] == ["uncertainty", "0.5"]
