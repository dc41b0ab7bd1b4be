import random
import re
from collections import Counter

import openpyxl
import pytest
from obspy import UTCDateTime
from typed_tables import CASES, DATED, read, readings, times_of

from obspy_caloi.core.errors import CaloiWarning, ReadError, collect_warnings
from obspy_caloi.events.extras import get_extra, nominal_time, station_name
from obspy_caloi.io import read_bulletin
from obspy_caloi.io.table.pages.titles import read_title
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
PAGES = ["summary_page", "agency_list", "station_month", "phases_in_one_cell", "single_spaces"]


def page(name):
    return (CASES / "pages" / f"{name}.txt").read_text("utf-8")


def origin_of(event):
    origin = event.preferred_origin()
    return str(origin.time)[:19], origin.latitude, origin.longitude, origin.depth


def test_page_of_the_summary():
    (event,) = read(page("summary_page"))
    assert origin_of(event) == ("1920-02-10T22:07:10", 19, -68, None)
    # 47 in the table. Of the five in the notes, Georgetown's PP is there already.
    counts = {"P": 13, "PKP": 1, "S": 12, "PP": 1, "pP": 1, "SS": 1, "L": 13, "M": 9}
    assert Counter(pick.phase_hint for pick in event.picks) == counts
    assert not any(pick.polarity for pick in event.picks)
    assert times_of(event).items() >= {
        (("Vieques", "P"), "10T22:07:48.0"),
        (("Vieques", "L"), "10T22:08:22.0"),
        (("Georgetown", "PP"), "10T22:12:41.0"),
        (("Ithaca", "S"), "10T22:17:17.0"),
        (("Batavia", "PKP"), "10T22:27:20.0"),
        (("Harvard", "SS"), "10T22:17:36.0"),
    }
    sites = place_picks(event, None).sites
    assert (len(sites), len({site.key for site in sites.values()})) == (51, 13)


def test_summary_with_a_page_break_and_a_second_earthquake():
    header = "        Δ     Az.    P.    O-C.    S.    O-C.    L.    M.\n"
    first, second = read(f"""1933      512
March 2d. 17h. 31m. 1s.   Epicentre 39°·1N. 144°·7E.   N.1.
     Depth of focus 0·030.
{header}Alpha 2·2 284 i 0 33k + 2 1 0 + 3 — —
St. Beta N. 86·9 38 12 45 + 2 i 23 14 [+ 1] e 38·5 —
Continued on next page.

1933      513
{header}La Gamma 143·0 60 19 35 [+ 8] — — 68·0 80·1

Additional readings :—
  Alpha iN = +0m.45s. = PP-3s., and +0m.50s.  La
  Gamma iPPZ = +23m.1s., T₀ = 17h.31m.0s.

March 3d. 9h. 12m. 52s.   Epicentre 39°·4N. 143°·2E.
{header}Alpha 1·0 284 0 15 + 1 0 29 + 3 — —

March 3d. Readings also at 1h. (La Paz), 9h. (Apia,
   Riverview), 10h. (De Bilt).
""")
    assert origin_of(first) == ("1933-03-02T17:31:01", 39.1, 144.7, 223_000)
    assert (len(first.picks), first.picks[0].polarity) == (11, "negative")
    assert times_of(first).items() >= {
        (("St. Beta", "SKS"), "02T17:54:15.0"),
        (("La Gamma", "PKP"), "02T17:50:36.0"),
        (("La Gamma", "M"), "02T18:51:07.0"),
        (("La Gamma", "PP"), "02T17:54:02.0"),
    }
    assert list(times_of(second).values()) == ["03T09:13:21.0", "03T09:13:07.0"]


def test_list_of_an_agency():
    (event,) = read(page("agency_list"))
    assert origin_of(event) == ("1950-08-14T22:51:28", -27, -62.5, 700_000)
    assert (event.magnitudes[0].mag, event.event_descriptions[0].text) == (
        7.25,
        "Northern Argentina",
    )
    assert Counter(p.polarity for p in event.picks) == {"positive": 6, "negative": 2, None: 4}
    assert len({station_name(pick) for pick in event.picks}) == 10
    assert times_of(event)["Huancayo", "S"] == "14T22:58:19.0"
    assert times_of(event)["San Juan", "pP"] == "14T23:00:45.0"


def test_list_with_several_earthquakes_and_a_remark():
    text = """August 15, 1950   H = 14 09 30   28 1/2 N., 97 E.
Kew   iP 14 20 50, iS 30 10
De Bilt
      iP    14 20 35
Uccle iP c
Pasadena gives H = 14 09 33, 28 N., 96 E.
H = 23 58 10  5.5S 151.0E  h=100 km
Apia  eP    00 05 01
"""
    with pytest.warns(CaloiWarning, match="line 6.*Pasadena.*remark"):
        first, second = read(text)
    assert times_of(first)["De Bilt", "P"] == "15T14:20:35.0"
    assert (first.picks[3].polarity, nominal_time(first.picks[3])) == ("positive", "no time")
    assert origin_of(second) == ("1950-08-15T23:58:10", -5.5, 151, 100_000)
    assert times_of(second) == {("Apia", "P"): "16T00:05:01.0"}


def test_month_of_an_observatory():
    catalog = read(page("station_month"))
    assert [len(event.picks) for event in catalog] == [5, 3, 4, 3]
    first, second, third, _ = map(times_of, catalog)
    assert (first["ROMA", "L"], first["ROMA", "F"]) == ("03T22:52:00.0", "04T00:10:00.0")
    assert (second["ROMA", "PP"], second["ROMA", "L"]) == ("05T09:41:20.0", "05T10:35:00.0")
    assert third["ROMA", "pP"] == "14T23:06:12.0"
    assert [(a.generic_amplitude, a.period) for a in catalog[0].amplitudes] == [
        (12e-6, 24),
        (35e-6, 18),
    ]


def test_the_place_of_an_observatory_is_no_epicentre():
    text = page("station_month").replace("Stazione di ROMA", "")
    with pytest.raises(ReadError, match=r"line 5.*# station: Roma"):
        read(text)
    assert [event.origins for event in read("# station: Roma\n" + text)] == [[]] * 4


def test_month_without_numbers_is_cut_at_each_new_p():
    catalog = read("""Registrierungen der Erdbebenwarte Jena
Januar 1935
Datum   Phase    Zeit         T    AN   AE
                 h  m  s
Jan. 3  iPZ      02 00 15
        MN          30        14   25
        eP       16 23 30
Februar 1935
1       eP       16 24 03
""")
    assert [times_of(event) for event in catalog] == [
        {("Jena", "P"): "03T02:00:15.0", ("Jena", "M"): "03T02:30:00.0"},
        {("Jena", "P"): "03T16:23:30.0"},
        {("Jena", "P"): "01T16:24:03.0"},
    ]
    assert catalog[2].picks[0].time.month == 2


def test_month_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Station: Uccle"],
        ["August 1950"],
        ["No.", "Day", "Phase", "Time"],
        [None, None, None, "h", "m", "s"],
        [1, 3, "iP", 22, 29, 52],
        [None, None, "eL", None, 52],
    ):
        book.active.append(row)
    book.save(tmp_path / "month.xlsx")
    (event,) = read_bulletin(tmp_path / "month.xlsx")
    assert times_of(event) == {("Uccle", "P"): "03T22:29:52.0", ("Uccle", "L"): "03T22:52:00.0"}


def test_phases_in_one_cell_and_a_header_of_two_rows(examples):
    clean = readings(read_bulletin(examples / "lake_constance_1935" / "bulletin.csv"))
    assert readings(read_bulletin(CASES / "pages" / "two_row_header.xlsx")) == clean
    catalog = read(page("phases_in_one_cell"))
    assert (len(readings(catalog)), readings(catalog)[:8]) == (10, clean[:8])
    assert origin_of(catalog[0]) == ("1935-01-31T13:39:31", 47.7, 9, None)


def test_single_spaces_and_many_unknown_columns():
    times = times_of(read(page("single_spaces"))[0])
    assert (len(times), times["Angra do Heroismo", "P"]) == (9, "14T23:02:00.0")
    with pytest.warns(CaloiWarning, match="'amplitude' has no known unit"):
        catalog = read(page("many_other_columns"))
    assert readings(catalog) == [("ROMA", "P", UTCDateTime("1950-08-03T22:29:52"))]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_reads_the_same_however_it_is_pasted(name):
    text = page(name)
    forms = [re.sub("(?m)^(?!#)", "   ", text), text.replace("\n", "\r\n\r\n")]
    forms += [text.replace("·", ".").replace("—", "-")]
    forms += [] if name == "station_month" else [re.sub(" +", " ", text)]
    for form in forms:
        assert readings(read(form)) == readings(read(text))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", PAGES)
def test_a_misprinted_digit_never_costs_a_reading_in_silence(name):
    text, rng = page(name), random.Random(name)
    picks = [pick for event in read(text) for pick in event.picks]
    lines = text.split("\n")
    for pick in rng.choices(picks, k=15):
        number = int(get_extra(pick, "source_line"))
        line = lines[number - 1]
        at = rng.choice([digit.start() for digit in re.finditer(r"\d", line)])
        damaged = [*lines[: number - 1], line[:at] + rng.choice("OlB") + line[at + 1 :]]
        with collect_warnings() as said:
            try:
                count = len(readings(read("\n".join(damaged + lines[number:]))))
            except ReadError as error:
                said.append(str(error))
        assert any(f"line {number}:" in message for message in said) or count == len(picks), (
            damaged[-1]
        )


def test_one_run_names_every_bad_line():
    text = page("agency_list").replace("47.8", "4x.8").replace("23 00 08", "23 O0 08")
    with pytest.raises(ReadError, match=r"(?s)line 5:.*line 11:.*2 lines cannot be read"):
        read(text)
    rows = "a,A,1:02:x\na,B,02 04\nb,A,2:02:03,4\nb,B,2:62:03"
    with pytest.raises(ReadError) as raised:
        read(f"{DATED}event,station,P\n{rows}")
    # Line 4 lacks only the hour that line 3 would have given.
    assert re.findall(r"line (\d)", str(raised.value)) == ["3", "5", "6"]


def test_a_date_between_the_rows_begins_another_earthquake():
    first, second = read_bulletin(CASES / "misread" / "second_date.txt")
    assert (len(first.picks), second.picks[0].time) == (2, UTCDateTime("1935-02-05T14:10:20"))
    origin = "# origin_time: 13:39:31\n# origin_latitude: 47\n# origin_longitude: 9\n"
    catalog = read(f"{DATED}{origin}station,P\nA,13:39:39\nFebruary 5, 1935\nB,14:10:20")
    assert [len(event.origins) for event in catalog] == [1, 0]
    with pytest.warns(CaloiWarning, match="line 4.*if it is a date"):
        read(f"{DATED}station,P\nA,13:39:39\n5/2/35\nB,14:10:20")


def test_components_and_notes_in_a_typed_page():
    (split,) = read_bulletin(CASES / "misread" / "components_as_stations.txt")
    (noted,) = read_bulletin(CASES / "misread" / "additional_readings.txt")
    assert (len(split.picks), len({station_name(pick) for pick in split.picks})) == (31, 12)
    assert split.picks == noted.picks[:31]
    assert [(p.phase_hint, str(p.time)[11:19]) for p in noted.picks[31:]] == [
        ("PP", "22:12:41"),
        ("SS", "22:17:36"),
    ]


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("1950 Aug. 14 22:51:28.5", {"origin_time": "22:51:28.5"}),
        ("Beben vom 31.I.1935, Herdzeit 13h 39m 31s", {"date": "31.I.1935"}),
        ("H=22 51 28  Lat. 41°54' N  Long. 12°31' E", {"origin_longitude": "12°31' E"}),
        ("Epicentre 5½ S, 151 W. Depth 100 km, Ms 6¾", {"magnitude": "Ms 6.75"}),
    ],
)
def test_titles(line, cells):
    assert read_title(line).opens
    assert read_title(line).cells.items() >= cells.items()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Bulletin issued 5 March 1951\nstation,P\nA,13:39:39", "line 3.*no date"),
        (
            "Feb. 10d. 22h. 7m. 10s.\nA iP 22 09 01\nB iP 22 09 11\nC iP 22 09 21\nD iP 22 09 31",
            "line 1.*no year",
        ),
        ("5 March 1951 47°42 N 9°10 E\nstation,P\nA,13:39:39", "line 1.*minutes or decimals"),
        (DATED + "Station Phase Time\nLa Paz iP 22 55 01\nLa Plata 22 55 01", "line 4.*do not fit"),
        (DATED + "Station Pg Sg\nA 13 39 39 -\nSan Gallo 39 50", "line 4.*more than one way"),
    ],
)
def test_a_page_that_leaves_a_doubt_is_refused(text, message):
    with pytest.raises(ReadError, match=message):
        read(text)
