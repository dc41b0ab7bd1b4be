"""Made-up files at the edges of their formats, and files that only resemble a format."""

import io
import re
from pathlib import Path

import pytest
from obspy.core.util import get_example_file

import obspy_caloi as caloi
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.extras import get_extra


def events(text, **options):
    with collect_warnings() as said:
        return caloi.read_bulletin(io.StringIO(text), **options), " ".join(said)


def stations(text):
    with collect_warnings() as said:
        found = [s for network in caloi.read_stations(io.StringIO(text)) for s in network]
    return {s.code: (s.latitude, s.longitude, s.elevation) for s in found}, " ".join(said)


@pytest.mark.parametrize("end", ["0.04 1.00 1.13 0.29", "0.04 1.00 0.29"])
def test_rows_of_numbers_are_neither_scardec_nor_zmap(end):
    with pytest.raises(caloi.ReadError, match="unknown format"):
        events(f"1001 2021 03 04 05 06 07.25 44.000000 11.000000 8.00 {end}\n" * 3)


@pytest.mark.parametrize(
    "text",
    [
        " alf44 12.00 111 03.0   100\n alf*    18\n",  # blank is north and west
        " ALF44N12000 111W03000  100\n",  # thousandths
        "-111.05 44.2 -- ALF hhz 1e-1\n",  # REAL's free format
        "(a4,f7.4,a1,1x,f8.4,a1,1x,i4)\nALF 44.2000n 111.0500w  100\n",
        "station,lat,West longitude,elevation_m\nALF,44.2,111.05,100\n",
    ],
)
def test_station_lists_as_their_programs_read_them(text):
    assert stations(text) == ({"ALF": pytest.approx((44.2, -111.05, 100))}, "")


@pytest.mark.parametrize(
    "text",
    [
        "station,lat,lon,elevation_m,use,delay\nAAA,44,11,-999,yes,0.3\nBBB,45,12,0,no,\n",
        "  AAA 4400.00N01100.00E-999  0.30\n *BBB 4500.00N01200.00E   0\n",
    ],
)
def test_a_table_and_a_programs_list_are_held_to_the_same_rules(text):
    found, said = stations(text)
    assert found == {"AAA": (44, 11, -999)}
    assert "no weight: BBB" in said and "delays are not read" in said and "-999 m" in said


def test_nonlinlocs_rarefaction_and_last_lines():
    text = "ST01 ? Z i P r 20210304 0506 1.148e+01 GAU 0.02 -1 -1 -1\nEND_PHASE\nEND_NLLOC\n"
    (pick,) = events(text)[0][0].picks
    assert (pick.polarity, str(pick.time)) == ("negative", "2021-03-04T05:06:11.480000Z")


def test_hypoellipses_phase_cards_with_their_comments():
    text = "C* made up\nAAA IZd0 2103040506 1236        1408es 1\nC* again\n"
    picks = events(text, century=2000)[0][0].picks
    assert [(p.phase_hint, p.time.second) for p in picks] == [("P", 12), ("S", 14)]


def test_hypoinverses_readable_summary_without_its_heading():
    origin = events("2021/03/04 05:06  7.00  44.0000 -111.0000   8.00\n")[0][0].origins[0]
    assert (origin.latitude, origin.longitude, origin.depth) == (44, -111, 8000)


@pytest.mark.parametrize(
    "header, row",
    [
        ("LatS,LonW,z_m", "42.5,112,500"),
        ("South latitude,West longitude,Depth in metres", "42.5,112,500"),
        ("code,lat,lon,h (km),magnitude", "LI,-42.5,-112,0.5,2"),
    ],
)
def test_a_catalogues_headings(header, row):
    catalog, said = events(f"time,{header}\n1975-03-01T10:00:00,{row}\n")
    origin = catalog[0].origins[0]
    assert (origin.latitude, origin.longitude, origin.depth, said) == (-42.5, -112, 500, "")


@pytest.mark.parametrize("heading", ["elevation_m", "hypocentral depth", "z", "year"])
def test_a_catalogues_column_that_seems_to_matter_is_named(heading):
    assert repr(heading) in events(f"lat,lon,mag,{heading}\n42.5,112,3,1900\n")[1]


@pytest.mark.parametrize("heading", ["2A (µm)", "amplitude p-p (nm)", "A/T", "A_WA (mm)"])
def test_a_column_of_amplitudes_that_is_not_read_is_named(heading):
    assert repr(heading) in events(f"station,phase,time,{heading}\nA,S,1975-03-01T10:00:00,16\n")[1]


def test_millimicrons_are_nanometres():
    catalog, _ = events("station,phase,time,A (mµ)\nA,P,1975-03-01T10:00:00,16\n")
    assert catalog[0].amplitudes[0].generic_amplitude == pytest.approx(16e-9)


def test_skhashs_headings_as_words_and_an_origin_that_the_first_row_lacks():
    text = (
        "Event ID,Station,P Polarity,Origin Latitude,Origin Longitude\n1,AAA,1,,\n1,BBB,-1,44,11\n"
    )
    (event,), _ = events(text)
    assert [pick.polarity for pick in event.picks] == ["positive", "negative"]
    assert [(origin.latitude, len(origin.arrivals)) for origin in event.origins] == [(44, 2)]


def test_a_spreadsheets_error_is_no_comment():
    with pytest.raises(caloi.ReadError, match="line 2: not a latitude"):
        stations("Latitude,Longitude,Elevation,Name\n#DIV/0!,11,1.25,AAA\n44,11,1.35,BBB\n")


def test_nonlinlocs_result_keeps_its_amplitudes_codas_and_magnitudes():
    text = Path(get_example_file("nlloc.hyp")).read_text()
    text = re.sub(r"(GAU +\S+) +\S+ +\S+ +\S+", r"\1 35.0 120.0 0.4", text, count=1)
    (event,), _ = events(re.sub(r"Mamp +\S+", "Mamp 2.5", text))
    found = [(a.generic_amplitude, a.period, a.pick_id) for a in event.amplitudes[:2]]
    first = event.picks[0].resource_id
    assert found == [(120, 0.4, first), (35, None, first)]
    assert [(m.mag, m.magnitude_type) for m in event.magnitudes] == [(2.5, "Mamp")]


@pytest.mark.parametrize("header", ["year,mo,dy,hr,mn,sec", "yyyy,mm,dd,hh,mm,ss"])
def test_short_headings_of_a_time_are_known_by_their_order(header):
    catalog, _ = events(f"{header},lat,lon,mag\n1915,1,13,6,52,43,42,13.5,7\n")
    assert str(catalog[0].origins[0].time) == "1915-01-13T06:52:43.000000Z"


def test_an_earthquake_of_which_only_the_year_is_known_gets_no_others_day():
    rows = (
        "1693,1,11,13,30",
        ",,12,8,15",
        "1169,,,,",
        "1542,12,,,",
        "1624,0,0,0,0",
        "1818,2,20,18,",
    )
    text = "year,month,day,hour,minute,lat,lon\n" + "".join(f"{row},37,15\n" for row in rows)
    catalog, said = events(text)
    assert [
        (str(e.origins[0].time)[:16], get_extra(e.origins[0], "nominal_time")) for e in catalog
    ] == [
        ("1693-01-11T13:30", None),
        ("1693-01-12T08:15", None),
        *[("1970-01-01T00:00", "no time")] * 3,
        ("1818-02-20T00:00", "no time"),
    ]
    kept = [" ".join(item.value for item in event.extra.values()) for event in catalog[2:]]
    assert kept == ["1169", "1542 12", "1624 0 0 0 0", "18"]
    assert "line 4: a time that lacks" in said
