"""Figures at a journal's width, judged by the files that are written."""

import re

import lxml.etree
import pytest
from figure_checks import assert_legible, wording
from figure_events import AWKWARD, event_at, solved_example

from obspy_caloi import figures
from obspy_caloi.core.errors import CaloiError
from obspy_caloi.figures.journal import _for_journal

POINTS_PER_MM = 72 / 25.4


def test_svg_has_the_width_and_the_type_and_no_title(tmp_path):
    figure = figures.residuals(event_at(36, 140, AWKWARD))
    before = wording(figure), figure.get_figwidth()
    caption = figures.save_for_journal(figure, tmp_path / "a.svg", width_mm=90, font_pt=8)
    assert caption == f"{AWKWARD}: residuals against distance. Origin: robust."
    assert (wording(figure), figure.get_figwidth()) == before
    svg = lxml.etree.parse(tmp_path / "a.svg").getroot()
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(90 * POINTS_PER_MM, abs=0.1)
    texts = list(svg.iter("{*}text"))
    assert {re.search(r"([\d.]+)px", text.get("style"))[1] for text in texts} == {"8", "9"}
    words = " ".join(text.text or "" for text in texts)
    assert "P waves" in words and "Epicentral" in words
    assert "against" not in words and "Origin" not in words


def test_pdf_embeds_truetype_and_is_the_same_each_time(tmp_path):
    figure = figures.residuals(event_at(36, 140))
    for name in ("a.pdf", "b.PDF"):
        figures.save_for_journal(figure, tmp_path / name)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert pdf == (tmp_path / "b.PDF").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
    assert width == pytest.approx(84 * POINTS_PER_MM, abs=0.1)


def test_two_maps_are_stacked_in_a_column_and_fill_it(examples):
    figure = figures.epicentre_map(solved_example(examples / "argentina_1950"))
    made, caption = _for_journal(figure, 84, 7)
    assert_legible(made)
    upper, lower = sorted(made.axes, key=lambda axes: axes.get_title("left"))
    assert upper.bbox.y0 > lower.bbox.y1 and lower.bbox.width > 0.75 * made.bbox.width
    assert re.fullmatch(r"\(a\) .*stations and epicentre\. \(b\) .*near the epicentre.*", caption)


@pytest.mark.parametrize(
    ("name", "options", "remedy"),
    [
        ("a.doc", {}, "End it in .pdf"),
        ("a.pdf", {"width_mm": 3.3}, "Give millimetres"),
        ("a.pdf", {"font_pt": 40}, "from 4 to 12"),
        ("no/a.pdf", {}, "can be written"),
    ],
)
def test_what_cannot_be_saved(tmp_path, name, options, remedy):
    with pytest.raises(CaloiError, match=remedy):
        figures.save_for_journal(figures.residuals(event_at(36, 140)), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
