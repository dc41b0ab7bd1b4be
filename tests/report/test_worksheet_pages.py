import html

from obspy.core.util import get_example_file

import obspy_caloi as caloi


def page_of(event, folder, stations=None):
    caloi.write_report([event], folder, stations)
    (page,) = (folder / "events").glob("*.html")
    return html.unescape(page.read_text("utf-8"))


def test_an_origin_by_a_papers_method_has_its_worksheet(example, tmp_path):
    event, inventory = example("lake_constance_1935")
    caloi.locate(event, inventory, "joint-velocity")
    page = page_of(event, tmp_path)
    assert "k = 8.20 km/s" in page and "normal equations" in page and "where the axes cross" in page
    del event.picks[-1]
    assert "No worksheet. The readings" in page_of(event, tmp_path)


def test_each_kind_of_observation_is_shown_and_an_unusable_one_is_named(tmp_path):
    event = caloi.read_bulletin(get_example_file("focmec_8sta.lst"))[0]
    event.picks[0].phase_hint = "PP"
    caloi.focal_mechanism(event)
    page = page_of(event, tmp_path)
    assert all(f">{kind}<" in page for kind in ("SH", "SV", "SH/P", "SV/P", "SV/SH", "PP"))
    assert "not of the first P" in page and "not drawn" not in page
