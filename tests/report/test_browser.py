"""The report as a reader meets it: opened from files, in a real browser."""

import pytest
from browser import column, find, sort_by
from figure_events import archive, event_at, refused, relocated
from report_pages import pages

from obspy_caloi.conventions import comment, set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.findings import store_finding
from obspy_caloi.report import index as index_module
from obspy_caloi.report import write_report

MARKUP = '</script></svg><img src=x onerror="window.ran=1"><b>é$& \'{{7*7}}'
UNASSIGNED = "\u0378\u0379"  # No font has these, as many have no Japanese.


def marked_up():
    event = event_at(30, 131, name=MARKUP)
    event.comments.append(comment(MARKUP))
    set_extra(event.picks[0], source_file=MARKUP, source_line=7, source_text=MARKUP)
    set_extra(event.picks[1], station_name=UNASSIGNED)
    set_extra(event.picks[2], station_name="Αθήνα")
    finding = Finding("wild", 0.9, MARKUP, "residual", MARKUP, "P", 30.0)
    store_finding(event.origins[-1].arrivals[0], finding)
    return relocated(event)


@pytest.fixture(scope="module")
def index(browser, tmp_path_factory):
    events = [*archive(12), marked_up(), refused()[0]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index_module, "ROWS_A_PAGE", 10)
        return write_report(events, tmp_path_factory.mktemp("report") / "a b#c")


@pytest.fixture
def opened(browser, index):
    browser.get(index.as_uri())
    yield browser
    assert browser.get_log("browser") == []


def test_sorting_and_pages(opened):
    assert column(opened) == [f"E{number}" for number in range(10)]
    depths = [float(text.split()[0]) for text in sort_by(opened, "Depth (km)")]
    assert depths == sorted(depths) and depths[0] == 5 and 10 in depths
    assert sort_by(opened, "Depth (km)")[0].startswith("125.0")
    find(opened, "#pages [value='1']").click()
    assert len(column(opened)) == 4 and column(opened, 2)[-1] == "not located"


def test_filters_and_search(opened):
    for grade in ("B", "C", "D", "no grade", "not located"):
        find(opened, f"[name=grade][value='{grade}']").click()
    assert column(opened) == ["E0", "E4", "E8"]
    find(opened, "[name=first]").send_keys("1933")
    assert column(opened) == ["E4", "E8"]
    find(opened, "[name=search]").send_keys("e8 1946")
    assert column(opened) == ["E8"] and find(opened, "#count").text == "1 of 14 shown"


@pytest.mark.parametrize("way", ["Back", "Back, loaded anew", "All events"])
def test_the_index_is_found_as_it_was_left(opened, way):
    find(opened, "[name=grade][value=B]").click()
    for heading in ("Magnitude", "Grade", "Grade"):
        sort_by(opened, heading)
    first_page = column(opened)
    find(opened, "#pages [value='1']").click()
    left = column(opened)
    if "anew" in way:  # A page that listens for this is not kept whole in the browser's memory.
        opened.execute_script("addEventListener('unload', () => {})")
    find(opened, "#events tbody tr:not([hidden]) a").click()
    assert opened.title == left[0]
    assert find(opened, "[rel=prev]").text == f"← Previous: {first_page[-1]}"
    assert "11 of 11" in find(opened, ".steps").text
    if way == "All events":
        opened.find_element("link text", way).click()
    else:
        opened.back()
    assert column(opened) == left and not find(opened, "[name=grade][value=B]").is_selected()
    find(opened, "#pages [value='-1']").click()
    assert column(opened) == first_page


def test_next_and_previous_follow_the_catalogue(opened, index):
    opened.get(pages(index)[0].as_uri())
    assert not opened.find_elements("css selector", "[rel=prev]")
    for rel, title in (("next", "E1"), ("next", "E2"), ("prev", "E1")):
        find(opened, f"[rel={rel}]").click()
        assert opened.title == title


def click_on_the_map(browser, latitude, longitude):
    """Where the graticule's labels say that a place near the map's middle meridian is."""
    from selenium.webdriver import ActionChains

    ticks = {t.text: t.rect for t in browser.find_elements("css selector", "#map .ticks text")}
    x, y = ticks[f"{longitude}°E"], ticks[f"{latitude}°N"]
    clicks = ActionChains(browser, duration=0)
    clicks.w3c_actions.pointer_action.move_to_location(
        x["x"] + x["width"] / 2, y["y"] + y["height"] / 2
    )
    clicks.click().perform()


def test_a_click_on_the_map_opens_the_event(browser, tmp_path):
    events = list(archive(3))
    for event, place in zip(events, [(0, 10), (1, 11), (-1, 9)], strict=True):
        event.origins[0].latitude, event.origins[0].longitude = place
    index = write_report(events, tmp_path)
    browser.get(index.as_uri())
    find(browser, "[name=grade][value=B]").click()
    click_on_the_map(browser, 1, 11)
    assert browser.current_url == index.as_uri()
    find(browser, "[name=grade][value=B]").click()
    for title in ("Enlarge", "Reduce"):
        find(browser, f"#map [title={title}]").click()
        assert find(browser, "#map .bar").text == {"Enlarge": "20 km", "Reduce": "50 km"}[title]
    click_on_the_map(browser, 1, 11)
    assert browser.title == "E1"


def test_markup_stays_text_on_every_page(opened, index):
    find(opened, "[name=search]").send_keys("onerror")
    assert column(opened) == [MARKUP]
    page = pages(index)[12]
    (station,) = (index.parent / "stations").glob("script*")
    others = [index.parent / f"{name}.html" for name in ("relocation", "doubtful", "methods")]
    for path in (index, *others, station, page):
        opened.get(path.as_uri())
        assert opened.execute_script("return [window.ran, document.querySelector('b, img')]") == [
            None,
            None,
        ]
        assert opened.execute_script("return performance.getEntriesByType('resource')") == []
    assert opened.title == find(opened, "h1").text == find(opened, ".source code").text == MARKUP
    assert find(opened, ".source span").text == f"{MARKUP}, line 7"


def test_a_name_without_a_font_gives_way_to_its_code(opened, index):
    opened.get(pages(index)[12].as_uri())
    for part in ("#map", "#residuals-azimuth", "body"):
        words = find(opened, part).text
        assert "S1" in words and UNASSIGNED not in words and "Αθήνα" in words
