"""The pages on paper and on a phone."""

import base64
import io
import shutil
import subprocess

import numpy as np
import pytest
from browser import column, find, sort_by
from figure_events import archive, refused, relocated, solved_example
from PIL import Image, ImageColor
from report_pages import pages, parse

from obspy_caloi.conventions import set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.findings import store_finding
from obspy_caloi.figures.land import LAND
from obspy_caloi.report import event_page, write_report
from obspy_caloi.report import index as index_module
from obspy_caloi.report.gallery import Gallery

needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="install poppler-utils")


@pytest.fixture(scope="module")
def index(browser, examples, tmp_path_factory):
    """Every column of the index is in use, and it has two pages."""
    events = [relocated(event) for event in archive(6)]
    set_extra(events[0], label="W" * 60)
    set_extra(events[0].picks[0], source_file="x" * 90, source_line=1, source_text="y" * 200)
    store_finding(events[0].origins[1].arrivals[0], Finding("wild", 0.9, "S0", "residual"))
    events[1].focal_mechanisms = solved_example(examples / "argentina_1950").focal_mechanisms
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index_module, "ROWS_A_PAGE", 3)
        patch.setattr(event_page, "_signs", lambda *_: Gallery())
        return write_report([*events, refused()[0]], tmp_path_factory.mktemp("report"))


def printed(browser, program, *flags):
    a4 = {"paperWidth": 8.27, "paperHeight": 11.69}
    pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", a4)["data"])
    return subprocess.run([program, *flags], input=pdf, capture_output=True, check=True).stdout


def assert_all_on_paper(browser, page):
    """Text that is cut off at the paper's edge is not in the PDF. Gives the text, unspaced."""
    text = "".join(printed(browser, "pdftotext", "-raw", "-", "-").decode().split())
    for cell in parse(page).xpath("//td | //th"):
        assert "".join(cell.text_content().split()) in text
    return text


@needs_poppler
def test_the_index_prints_every_row_in_its_order_and_the_coasts(browser, index):
    browser.get(index.as_uri())
    for _ in range(2):
        shown = sort_by(browser, "Time (UTC)")
    text = assert_all_on_paper(browser, index)
    assert text.index("E5B") < text.index("E3D") < text.index("E1B")
    assert column(browser, 3) == shown and len(shown) == 3
    image = Image.open(io.BytesIO(printed(browser, "pdftoppm", "-r", "40", "-l", "1", "-")))

    def pixels(colour):
        return (np.abs(np.asarray(image, int) - ImageColor.getrgb(colour)) < 4).all(axis=2).sum()

    assert pixels(LAND) > 2000 and pixels("#009e73") > 0


@needs_poppler
def test_an_event_prints_every_column(browser, index):
    for page in pages(index)[:2]:
        browser.get(page.as_uri())
        assert_all_on_paper(browser, page)


def test_no_page_is_wider_than_a_phone(browser, index):
    phone = {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    station = next((index.parent / "stations").glob("s0-*"))
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        for page in (*index.parent.glob("*.html"), station, *pages(index)[:2]):
            browser.get(page.as_uri())
            browser.execute_script("document.querySelector('.tick')?.click()")
            assert browser.execute_script("return document.documentElement.scrollWidth") == 340, (
                page
            )
        assert find(browser, ".ticks text").rect["height"] >= 9
        browser.get(index.as_uri())
        browser.execute_script("document.getElementById('events').scrollIntoView()")
        assert browser.execute_script("return filters.getBoundingClientRect().bottom") < 0
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
