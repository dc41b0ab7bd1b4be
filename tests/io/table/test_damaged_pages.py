"""Pages as OCR gives them. All are made up, but for those of the reference data."""

import io
import re

import pytest
from typed_tables import CASES, read, readings, times_of

from obspy_caloi import read_bulletin
from obspy_caloi.cli import main
from obspy_caloi.core.errors import ReadError, collect_warnings
from obspy_caloi.events.extras import get_extra, station_name
from obspy_caloi.stations import place_picks

TITLE = "1950.  May 2d. 4h. 5m. 6s.  Epicentre 19°·0N. 68°·0W.\n"
COSINES = "A = +·354, B = -·877, C = +·326;  D = -·927, E = -·375.\n"
HEADER = "          Δ     Az.     P.     O-C.     S.     O-C.     L.\n"
ROWS = """\
Alpha    4·1    268   i 1  6   + 1     1 50    - 5      2·1
Beta    15·1    230     3 38   + 2     6 30    + 5      8·2
Gamma   21·2    341     5 46   +57     8 40    - 1       —
Delta   24·5    345     5 20   - 2     9 42    + 2       —
"""
PAGE = TITLE + COSINES + HEADER + ROWS


def heard(source):
    """The events, or None if the page is refused, and all that is said of it."""
    with collect_warnings() as said:
        try:
            catalog = read(source) if isinstance(source, str) else read_bulletin(source)
        except ReadError as error:
            catalog = None
            said.append(str(error))
    return catalog, "\n".join(said)


def lines_in(said):
    return {int(line) for line in re.findall(r"lines? (\d+)", said)}


def suspects(catalog):
    picks = (pick for pick in catalog[0].picks if get_extra(pick, "suspect"))
    return " ".join(f"{station_name(pick)}:{pick.phase_hint}" for pick in picks)


def test_a_bad_reading_with_its_residual_is_no_misprint():
    catalog, said = heard(PAGE)
    assert (said, suspects(catalog), len(catalog[0].picks)) == ("", "", 10)


@pytest.mark.parametrize(
    ("old", "new", "line", "words", "doubted"),
    [
        ("i 1  6", " 11  6", 4, "P is 11 6.*make it 1 0.*i read as 1", "Alpha:P"),
        ("9 42", "8 42", 7, r"S is 8 42.*make it 9 4\d.*9 read as 8", "Delta:S"),
        ("5 20", "5 80", 7, "P 5 20", "Delta:P"),
        ("+57", "-57", 6, r"O−C \+57", "Gamma:P"),
        ("15·1", " 151", 5, "151°.*15·1.*lost decimal point", "Beta:P Beta:S Beta:L"),
        ("21·2", " 212", 6, "212°.*21·2", "Gamma:P Gamma:S"),
        ("24·5", "29·5", 7, "both its times.*24·5", "Delta:P Delta:S"),
        ("2·1", " 21", 4, "L is at 21 minutes", "Alpha:L"),
        ("5 20", "5 2O", 7, "'2O' is read as 20", ""),
        ("15·1", "15-1", 5, "'15-1' is read as 15·1", ""),
        ("341", "841", 6, "azimuth '841' is no angle", ""),
        ("19°·0N", "19°-0N", 1, "read as 19°·0", ""),
    ],
)
def test_a_slip_is_named_and_travels_with_its_pick(old, new, line, words, doubted):
    catalog, said = heard(PAGE.replace(old, new))
    assert (lines_in(said), suspects(catalog)) == ({line}, doubted)
    assert re.search(words, said)
    assert [p.phase_hint for p in catalog[0].picks] == [p.phase_hint for p in read(PAGE)[0].picks]
    assert catalog[0].origins[0].latitude == 19


def test_a_doubted_number_stays_as_typed():
    catalog, _ = heard(PAGE.replace("9 42", "8 42"))
    assert times_of(catalog[0])["Delta", "S"] == "02T04:13:48.0"


def test_an_epicentre_against_its_cosines():
    catalog, said = heard(PAGE.replace("68°", "63°"))
    assert re.search(r"line 1: .*63.0°W.*give 19.0°N 68.0°W.*8 read as 3", said)
    assert len(suspects(catalog).split()) == 10
    assert "line 1: no epicentre can be read" in heard(PAGE.replace("68°", "6x°"))[1]


@pytest.mark.parametrize(
    ("title", "line"),
    [
        (TITLE.replace("6s.", "608s."), 8),
        (TITLE.replace("1950.  May", "Mny"), 8),
        ("", 8),
    ],
)
def test_the_rows_of_a_garbled_title_never_join_the_earthquake_above(title, line):
    catalog, said = heard(PAGE + title + COSINES + HEADER + ROWS)
    assert (catalog, lines_in(said)) == (None, {line})


@pytest.mark.parametrize("top", [ROWS, HEADER + ROWS, "Additional readings: Beta iN = +4m.2s.\n"])
def test_rows_whose_title_is_missing_are_named(top):
    catalog, said = heard(top + PAGE)
    assert readings(catalog) == readings(read(PAGE))
    assert "title of this earthquake is missing" in said


def test_prose_and_cosines_below_a_second_title_are_no_rows():
    second = TITLE.replace("2d", "3d") + "Felt widely.\n" + COSINES + "Depth of focus 0·000.\n"
    catalog, said = heard(PAGE + second + HEADER + ROWS)
    assert (said, catalog[1].origins[0].depth) == ("", 33_000)


def test_rows_with_no_header_are_refused():
    assert re.search("line 3: .*no header", heard(TITLE + COSINES + ROWS)[1])


@pytest.mark.parametrize("header", ["", HEADER])
def test_an_earthquake_over_three_files(header, tmp_path, monkeypatch, capsys):
    first, second = ROWS.split("Gamma")
    later = TITLE.replace("1950.  May 2d", "May 3d") + HEADER + ROWS
    texts = [TITLE + HEADER + first, f"{header}Gamma{second}".replace("9 42", "8 42"), later]
    monkeypatch.chdir(tmp_path)
    for name, text in zip("abc", texts, strict=True):
        (tmp_path / name).write_text(text, "utf-8")
    assert main(["convert", "a", "b", "c", "-o", "out.xml"]) == 0
    assert f"b, line {2 + bool(header)}: Delta's S" in capsys.readouterr().err
    one, other = read_bulletin("out.xml")
    assert (len(one.picks), str(other.origins[0].time.date)) == (10, "1950-05-03")
    assert [get_extra(one.picks[at], "source_file") for at in (0, -1)] == ["a", "b"]


def test_pages_that_stand_alone_are_not_joined(tmp_path):
    (tmp_path / "a").write_text(PAGE, "utf-8")
    (tmp_path / "b").write_text("station,phase,time\nZUR,P,1950-05-02T04:20:00\n", "utf-8")
    assert main(["convert", *(str(tmp_path / n) for n in "ab"), "-o", str(tmp_path / "o.xml")]) == 0
    assert [len(event.picks) for event in read_bulletin(tmp_path / "o.xml")] == [10, 1]


def test_prose_in_the_notes_never_becomes_a_station():
    catalog, said = heard(
        PAGE + "Additional records and notes: Beta gives P the same as S, also SR1 = +7m.5s."
        "   Rocca di Papa gives\n S as P and records eS = +9m.4s."
        "   The readings for Alpha were changed."
        " Many stations record PR1 = +5m.1s.   Delta iN = +9m.50s."
    )
    added = [(station_name(pick), pick.phase_hint) for pick in catalog[0].picks[10:]]
    assert added == [("Beta", "SS"), ("Rocca di Papa", "S"), ("Delta", None)]
    for words in ("gives S as P", "The readings for Alpha", "PR1 = +5m.1s"):
        assert words in said


def test_an_unread_note_stays_with_its_own_earthquake():
    catalog, _ = heard(PAGE + PAGE.replace("2d", "3d") + "Additional readings: Beta at 5 or so.")
    assert [len(event.comments) for event in catalog] == [0, 1]


def test_a_garbled_row_of_an_observatory_is_no_title():
    catalog, said = heard(PAGE + "Tucson Observatory 28·0 300 5 5x 0 — — —\n")
    assert (catalog, lines_in(said)) == (None, {8})


@pytest.mark.parametrize(
    "text",
    [
        "**1950. May 2d. 4h. 5m. 6s.** Epicentre $19^{\\circ} \\cdot 0$N. 68°·0W.\n"
        "| | $\\Delta$ | Az. | P. | O—C. |\n|---|---|---|---|---|\n"
        "| Beta . . . . . | 15·1 | 230 | 3 38 | + 2 |",
        TITLE + "<tr><th></th><th>Δ</th><th>Az.</th><th>P.</th><th>O-C.</th></tr>\n"
        "<tr><td>Beta</td><td>15·1</td><td>230</td><td>3 38</td><td>+ 2</td></tr>",
        TITLE + "A Az. P. 0-C.\no o m. s. s.\nBeta 15·1 230 3 38 + 2",
        TITLE + "Station and Component.  Machine.   Δ    Azimuth.   P.    O-C.\n"
        "Beta                    B.O.     15·1    230     3 38    + 2",
        TITLE + "       Focus    Δ    Az.    P.    O-C.\nBeta   -0·5   15·1   230   3 38   + 9",
        "1950  PAGE 1020\nMAY 2  4.H  5.M  6.S  EPICENTRE 19.00 -68.00 DEPTH= 0.KM\nSE= 1.97\n"
        "DELTA AZ. P O-C S O-C *PP SUPP.\nDEG. DEG. M S S M S S M S M S\nBeta 15.10 230.0 3 38K 2",
        "# origin_latitude: 19\n# origin_longitude: -68\n# date: 1950-05-02\n"
        "station\tdistance_deg\tP\n"
        "1. Beta . . . .\t15 06 00\t4 <sup>h</sup> 08 <sup>m</sup> 44, 0.",
        TITLE + "Stazione   Distanza   P   O-C\n"
        "1. Beta . . . . . .  15° 06' 00\"  4h 08m 44s,0  + 1,9",
    ],
    ids=["Markdown", "HTML", "misread", "1918", "deep", "typewritten", "paper", "with residuals"],
)
def test_one_reading_in_many_layouts(text):
    (event,), said = heard(text)
    assert (times_of(event), said) == ({("Beta", "P"): "02T04:08:44.0"}, "")
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude) == (19, -68)
    assert origin.arrivals[0].distance == pytest.approx(15.1)
    assert get_extra(event.picks[0], "source_text") == text.splitlines()[-1].strip()


def test_a_table_with_no_heading_over_its_stations():
    catalog, said = heard(
        "# date: 1935-01-31\n\t<i>Pg</i>\t<i>S_g</i>\n1. Alpha\t13h39m39s, 0\t44, 4"
    )
    assert (times_of(catalog[0])["Alpha", "Sg"], said) == ("31T13:39:44.4", "")


def test_the_blank_cells_of_the_typewritten_volumes():
    (event,), said = heard(
        "1960\nMARCH 8  16.H 33.M 38.S  EPICENTRE -16.58-168.61 DEPTH= 238.KM\n"
        "        DELTA    AZ.      P    O-C     S    O-C    *PP     SUPP.\n"
        "ALPHA   12.46  261.0     2 51A   1    5  9   4             3 30 *SP\n"
        "BETA   154.70  358.0    19 25    1                20 30\n"
        "GAMMA 157.10 358.0 19 27 0 23 40\n"
    )
    assert [p.phase_hint for p in event.picks] == ["P", "S", "sP", "PKP", "pP", "PKP", None]
    assert (event.picks[0].polarity, event.origins[0].longitude, said) == ("positive", -168.61, "")


def test_a_typewritten_s_that_lost_its_minute_is_no_supplementary_phase():
    header = "        DELTA    AZ.      P    O-C     S    O-C    *PP     SUPP.\n"
    catalog, said = heard(TITLE + header + "ALPHA   14.21   37.0     3 18    0      56   2\n")
    assert (catalog, lines_in(said)) == (None, {3})


def test_the_pages_in_the_manual():
    manual = (CASES.parents[2] / "docs" / "pages.md").read_text("utf-8")
    pages = [heard(text) for text in re.findall(r"```text.*?\n(.*?)```", manual, re.DOTALL)]
    assert [[len(event.picks) for event in page] for page, _ in pages] == [[11], [4], [2, 2]]
    assert [said for _, said in pages] == [""] * 3
    assert len(place_picks(pages[0][0][0], None).sites) == 11


@pytest.mark.parametrize(
    ("name", "picks", "named"),
    [
        ("clean", 53, set()),
        ("whole_crop", 53, {1, 5}),
        ("title_dash", 53, {1}),
        ("title_garbled", None, {1}),
        ("wrong_digit", 53, {21}),
        ("lost_marks", 9, {10, 11}),
        ("notes", 9, {8, 9, 10}),
        ("layout_1959", 5, set()),
        ("caloi_table", 14, set()),
        ("di_filippo_table_1", 23, {5}),
    ],
)
def test_real_pages(data, name, picks, named):
    catalog, said = heard(io.BytesIO((data / "failing" / "pages" / f"{name}.txt").read_bytes()))
    assert (catalog and len(catalog[0].picks), lines_in(said)) == (picks, named)
