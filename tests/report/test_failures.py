"""A defect in one figure or page costs only that figure or page."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from figure_events import solved_example
from matplotlib.figure import Figure
from report_pages import figures_on, pages, parse

from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.figures import signs, times
from obspy_caloi.report import gallery, index, tables, write_report


@pytest.fixture(scope="module")
def event(examples):
    return solved_example(examples / "lake_constance_1935")


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("error", "words"), [(KeyError("x"), "KeyError: 'x'"), (MemoryError(), "more memory")]
)
def test_a_figure_that_fails_is_named_on_its_page(event, tmp_path, monkeypatch, error, words):
    monkeypatch.setattr(times, "reduced_chart", failing(error))
    with ThreadPoolExecutor(1) as pool, pytest.warns(CaloiWarning, match=f": Reduced.*{words}"):
        (page,) = pages(write_report([event], tmp_path, executor=pool))
    assert "Reduced times: not drawn" in parse(page).text_content()
    assert "residuals-azimuth" in figures_on(page)


@pytest.mark.parametrize(
    ("module", "name"), [(index, "catalog_chart"), (index, "draw_catalog"), (gallery, "draw")]
)
def test_the_index_names_a_map_that_fails(event, tmp_path, monkeypatch, module, name):
    monkeypatch.setattr(module, name, failing(ZeroDivisionError()))
    with pytest.warns(CaloiWarning, match="not drawn"):
        report = write_report([event], tmp_path)
    assert "Map: not drawn" in parse(report).text_content()


def test_a_page_that_fails_keeps_its_place_in_the_index(event, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "origins", failing(MemoryError()))
    with pytest.warns(CaloiWarning, match="page could not be made"):
        report = write_report([event], tmp_path)
    for page in (report, *pages(report)):
        assert "page could not be made" in parse(page).text_content()


def test_many_signs_need_no_square_matrix():
    class Sign:
        station, polarity, agrees = "A", 1, True

    points = np.random.default_rng(0).random((200_000, 2))  # whose matrix would take 640 GB
    signs.draw_signs(Figure().add_subplot(), points, [Sign] * len(points), 0.07)
