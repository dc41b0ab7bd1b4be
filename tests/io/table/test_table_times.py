import pytest
from obspy import UTCDateTime
from typed_tables import DATED, clock_times, read

from obspy_caloi import conventions
from obspy_caloi.core.errors import ReadError

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")


@pytest.mark.parametrize(
    "date",
    [
        "1935-01-31",
        "1935/1/31",
        "19350131",
        "31.1.1935",
        "1/31/1935",
        "31.I.1935",
        "1935 I 31",
        "31 gennaio 1935",
        "31. Jänner 1935",
        "January 31st, 1935",
        "31 de enero de 1935",
        "31-janv.-1935",
        "Thu 31 Jan 1935",
        "1935-01-31 00:00:00",
    ],
)
def test_dates(date):
    catalog = read(f"date;station;P\n{date};A;13:39:39")
    assert catalog[0].picks[0].time == UTCDateTime("1935-01-31T13:39:39")


def test_a_later_date_settles_the_order_of_an_earlier_one():
    text = "event,date,station,P\na,02/03/1935,A,1:02:03\nb,{},A,1:02:03\n"
    assert read(text.format("31/03/1935"))[0].picks[0].time.month == 3
    assert read(text.format("03/31/1935"))[0].picks[0].time.month == 2


@pytest.mark.parametrize(
    "cell",
    [
        "13:39:39.5",
        "13 39 39,5",
        "13h39m39s,5",
        "13h 39m 39.5s",
        "13ʰ39ᵐ39ˢ·5",
        "13.39.39,5",
        "133939.5",
        "13h39m39.5sec",
        "ei 13 39 39.5",
        "13:38:99.5",
        "+i 13 39 39.5",
        "e(13 39 39.5)",
        "1:39:39.5 PM",
        "1935-01-31T14:39:39.5+01:00",
        "31/01/1935 13:39:39.5",
        "1935-01-31 13:39:39.5 UTC",
        "13h39'39\",5",
    ],
)
def test_times(cell):
    assert clock_times(f"{DATED}station\tP\nA\t{cell}") == ["31T13:39:39.5"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,23:59:50,00:00:10", ["31T23:59:50.0", "01T00:00:10.0"]),
        ("A,00:00:10,\nB,23:59:50,", ["01T00:00:10.0", "31T23:59:50.0"]),
        ("A,23:59:50,24:00:10", ["31T23:59:50.0", "01T00:00:10.0"]),
        ("A,13:59:50,00 10.5\nB,59 55,", ["31T13:59:50.0", "31T14:00:10.5", "31T13:59:55.0"]),
        ("A,13:59:50,\nB,00 10,", ["31T13:59:50.0", "31T14:00:10.0"]),
        ("A,13 39 61.0,\nB,62.0,", ["31T13:40:01.0", "31T13:40:02.0"]),
        ("A,13:39,\nB,13:40.5,", ["31T13:39:00.0", "31T13:40:30.0"]),
        ("A,13:12:50,13 04.5", ["31T13:12:50.0", "31T13:13:04.5"]),
        ("A,13:10:10,58 00", ["31T13:10:10.0", "31T13:58:00.0"]),
        ("A,13:39:39,—\nB,13:40,...", ["31T13:39:39.0", "31T13:40:00.0"]),
    ],
)
def test_hours_minutes_and_days_that_are_left_out(rows, expected):
    assert clock_times(f"{DATED}station,P,S\n{rows}") == expected


def test_each_reading_may_have_its_own_date_at_midnight():
    text = "date,station,P,origin_time\n1935-02-01,A,00:00:10,23:59:30\n1935-01-31,B,23:59:50,\n"
    assert clock_times(text + ",C,00:00:20,") == ["01T00:00:10.0", "31T23:59:50.0", "01T00:00:20.0"]
    assert conventions.get_extra(read(text)[0], "origin_time").startswith("1935-01-31T23:59:30")


def test_time_to_the_minute_has_an_uncertainty_to_match():
    picks = read(f"{DATED}station,P,uncertainty\nA,13:39,\nB,13h40m,10\nC,13:39:39,")[0].picks
    assert [pick.time_errors.uncertainty for pick in picks] == [30, 10, None]


def test_two_bare_numbers_that_fit_both_ways_need_the_option():
    text = f"{DATED}station,P\nA,13:12:50\nB,13 14"
    with pytest.raises(ReadError, match=r"line 4.*--short-times"):
        read(text)
    assert clock_times(text, short_times="ms")[1] == "31T13:13:14.0"
    assert clock_times(text, short_times="hm")[1] == "31T13:14:00.0"


@pytest.mark.parametrize(
    ("zone", "expected"),
    [
        ("+01:00", "30T23:30"),
        ("UTC-3", "31T03:30"),
        ("MEZ", "30T23:30"),
        ("T.M.E.C.", "30T23:30"),
        ("LMT 12° 30' E", "30T23:40"),
    ],
)
def test_time_zones(zone, expected):
    text = f"{DATED}station,P\nA,00:30:00"
    assert clock_times(f"# time_zone: {zone}\n{text}") == [expected + ":00.0"]
    assert clock_times(text, time_zone=zone) == [expected + ":00.0"]


def test_a_letter_after_the_time_is_its_first_motion():
    picks = read(f"{DATED}station,P\nA,i 13 39 10a\nB,13 39 11 k\nC,13:39:12 c")[0].picks
    assert [pick.polarity for pick in picks] == ["positive", "negative", "positive"]


def test_clock_correction_in_minutes_and_seconds():
    text = f"{DATED}station;P;clock_correction\nA;13:39:10;−1m 05s,5\nB;13:39:10;+2m"
    assert clock_times(text) == ["31T13:38:04.5", "31T13:41:10.0"]
