import re
import weakref

import pytest
from figure_events import AWKWARD, METHODS, event_at, solved_example
from obspy.core.event import Event, FocalMechanism, NodalPlane, NodalPlanes, Origin, Pick
from report_pages import figures_on, pages, parse, table_with

from obspy_caloi.conventions import comment, set_extra, station_name
from obspy_caloi.core.errors import CaloiError
from obspy_caloi.figures.survey import Survey
from obspy_caloi.location import locate
from obspy_caloi.mechanisms import focal_mechanism
from obspy_caloi.report import tables, write_report
from obspy_caloi.report.readings import Picks, readings_table


@pytest.fixture(scope="module")
def report(examples, tmp_path_factory):
    events = (solved_example(examples / name) for name in METHODS)
    return write_report(events, tmp_path_factory.mktemp("report") / "new")


def test_every_link_stays_inside_and_every_file_is_linked(report):
    linked = set()
    for page in [report, *pages(report)]:
        links = set(parse(page).xpath("//@href | //@src")) - {"data:,", "#events"}
        linked |= {(page.parent / link).resolve() for link in links}
    assert linked == {path.resolve() for path in report.parent.rglob("*") if path.is_file()}


def test_figures_that_do_not_apply_are_left_out(report):
    argentina, constance, radicofani = map(figures_on, pages(report))
    argentina, constance, radicofani = (
        s - {"close-up"} for s in (argentina, constance, radicofani)
    )
    assert {"map", "reduced-times", "residuals-distance", "residuals-azimuth"} <= constance
    assert argentina - constance == {"Focal sphere", "Byerly diagram", "Map of first motions"}
    assert constance - argentina == {"radical-axes", "where-the-axes-cross", "wadati-diagram"}
    assert constance - radicofani == {"wadati-diagram", "reduced-times"}


def test_nominal_times_and_unresolved_depths_are_not_results(report):
    argentina, _, radicofani = pages(report)
    times = {row["Station"]: row["Time (UTC)"] for row in table_with(argentina, "Read as")}
    assert (times["Pasadena"], times["Antofagasta"]) == ("23:02:36.75", "")
    assert "do not fix the mechanism" in parse(argentina).text_content()
    (origin,) = table_with(radicofani, "Origin")
    assert origin["Time (UTC)"] == "1940-06-19 (no time of day)"
    assert origin["Depth (km)"].startswith("unresolved")
    prato = [r["Time (UTC)"] for r in table_with(radicofani, "Read as") if r["Station"] == "Prato"]
    assert prato[0] == "no clock" and prato[1].endswith("+ 17.30 s")


def test_each_sign_says_whether_it_agrees(report):
    argentina = pages(report)[0]
    rows = table_with(argentina, "Read as")
    wrong = {row["Station"] for row in rows if row["With the mechanism"] == "disagrees"}
    assert wrong == {"Angra do Heroismo", "Bogotá", "Malaga", "Paris"}
    assert sum(bool(row["Take-off (°)"]) for row in rows) == 52
    assert {row["From origin"] for row in table_with(argentina, "Signs")} == {"caloi-peronaci"}


def test_runs_are_numbered_and_findings_have_their_probability(example):
    event, inventory = example("argentina_1950", "bulletin_as_printed.csv")
    locate(event, inventory)
    for reverse in ([], ["Paris"]):
        focal_mechanism(event, inventory, reverse=reverse)
    names = [row.cells[0] for row in tables.mechanisms(event).rows]
    assert len(set(names)) == len(names) >= 4
    assert names[0] == "first-motion #2, family 1 (preferred)"
    picks = Picks(Survey.of(event, inventory, None))
    assert re.search(r"1 minute fast \(\d\d %\)", str(readings_table(picks)))


def test_a_mechanism_lists_its_ratios_and_what_it_left_out(example):
    event, inventory = example("argentina_1950")
    signed = [pick for pick in event.picks if pick.polarity]
    signed[0].phase_hint = "PP"
    set_extra(signed[1], sp_ratio=3.5)
    focal_mechanism(event, inventory)
    rows = {row.cells[1]: row.cells for row in tables.mechanism_observations(event).rows}
    assert rows["PP"][0] == station_name(signed[0]) and "first P" in rows["PP"][-1]
    assert rows["S/P"][0] == station_name(signed[1])


def test_one_event_with_one_code_in_two_networks(tmp_path):
    event = event_at(10, 20)
    event.picks[0].waveform_id.network_code = "WW"
    event.picks[1].waveform_id.update({"network_code": "XX", "station_code": "S0"})
    event.origins[-1].latitude = None
    (page,) = pages(write_report(event, tmp_path))
    rows = table_with(page, "Read as")
    assert [(row["Station"], row["Distance (°)"]) for row in rows[:2]] == [
        ("WW.S0", "0.50"),
        ("XX.S0", "1.00"),
    ]


def test_users_text_stays_text(tmp_path):
    event = event_at(10, 20, name=AWKWARD)
    event.comments.append(comment("<script>alert(1)</script>"))
    problems = {str(event.resource_id): AWKWARD}
    index = write_report([event], tmp_path / "out", problems=problems)
    (row,), (page,) = table_with(index, "Event"), pages(index)
    assert row["Event"] == AWKWARD
    assert row["Not solved"] == AWKWARD
    assert page.parent == index.parent / "events" and list(tmp_path.iterdir()) == [index.parent]
    assert parse(page).xpath("//h1/text()") == [AWKWARD]
    assert not parse(page).xpath("//b | //script[contains(., 'alert')]")
    assert table_with(page, "Read as")[0]["Station"] == AWKWARD


def test_bare_and_twin_events_each_get_a_page_and_are_let_go(tmp_path):
    alive = []

    def events():
        for _ in range(3):
            event = Event(resource_id="smi:local/twin", origins=[Origin()], picks=[Pick()])
            planes = NodalPlanes(nodal_plane_1=NodalPlane(strike=10))
            event.focal_mechanisms = [FocalMechanism(), FocalMechanism(nodal_planes=planes)]
            alive.append(weakref.ref(event))
            yield event
            assert len(alive) < 2 or alive[-2]() is None

    index = write_report(events(), tmp_path)
    assert len({page for page in pages(index) if page.exists()}) == 3


def test_no_events_and_no_folder(tmp_path):
    index = write_report([], tmp_path)
    assert "0 events" in parse(index).text_content()
    with pytest.raises(CaloiError, match="folder that can be written"):
        write_report([], index)
