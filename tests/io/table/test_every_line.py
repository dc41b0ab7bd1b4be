"""No line of a table is dropped in silence, and a list of earthquakes is read as it is headed."""

import io

import pytest
from typed_tables import DATED, read, readings

from obspy_caloi.core.errors import CaloiWarning, ReadError, collect_warnings
from obspy_caloi.io import iter_events, read_stations
from obspy_caloi.location.inputs import load_seismicity

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")


@pytest.mark.parametrize(
    "text, line",
    [
        ("station,phase,time\nA,P,13:40:01\nhere the page is torn\nB,P,13:40:02\n", 4),
        ("event,station,P\n1,A,13:40:01\nhere the page is torn\n1,B,13:40:02\n2,C,\n", 4),
        ("C,P,13:40:00\nstation,phase,time\nA,P,13:40:01\nB,P,13:40:02\n", 2),
    ],
)
def test_a_line_that_is_not_understood_is_counted_quoted_and_kept(text, line):
    with collect_warnings() as said:
        events = list(stream := iter_events(io.StringIO(DATED + text)))
    unread = text.splitlines()[line - 2]
    assert len(readings(events)) == 2 and stream.lost["line"] == 1
    assert any(f"line {line}: {unread!r} is not understood" in message for message in said)
    assert [note.text.endswith(unread) for event in events for note in event.comments] == [True]


def test_headings_and_stations_that_reported_nothing_are_skipped():
    text = (
        "Lake Constance, 1935, felt\nstation,phase,time\nA\n,P,13:40:01\n-----\nB,,\nC,P,13:40:02\n"
    )
    assert len(readings(read(DATED + text))) == 2


def test_a_remark_in_a_row_without_a_reading_is_kept():
    (event,) = read(DATED + "station,P,remark\nA,13:40:01,\nB,,drum stopped\n")
    assert [note.text for note in event.comments] == ["No reading (line 4): B,,drum stopped"]


@pytest.mark.parametrize(
    "header, row, focus",
    [
        ("time,Lat N,Lon W,depth", "1975-03-01T10:00:00,42.5,112.0,5", (42.5, -112, 5000)),
        ("time,Lat (°S),long_west,depth", "1975-03-01T10:00:00,42 30,3 E,5", (-42.5, 3, 5000)),
        (
            "time,lat,lon,Depth (m),error_km",
            "1975-03-01T10:00:00,42.5,112,500,15",
            (42.5, 112, 500),
        ),
        ("time,lat,lon,depth", "1975-03-01T10:00:00,42.5,112.0,5", (42.5, 112, 5000)),
        ("lat;lon;depth_m", "42,5;112;1.500", (42.5, 112, 1500)),
        ("lat;lon;depth_m", "42.5;112;1,500", (42.5, 112, 1500)),
        ("date,lat,lon,depth", "1975-03-01,42.5,112.0,5", (42.5, 112, 5000)),
        ("latitude,longitude,depth", "42.5,112.0,5", (42.5, 112, 5000)),
        ("latitude,longitude", "42.5,112.0", (42.5, 112, None)),
    ],
)
def test_a_list_of_earthquakes(header, row, focus):
    (origin,) = read(f"{header}\n{row}\n")[0].origins
    assert (origin.latitude, origin.longitude, origin.depth) == focus


def test_a_heading_that_says_west_allows_no_minus():
    (station,) = read_stations(io.StringIO("station,Lat S,Lon W\nA,12.5,75.3\n"))[0]
    assert (station.latitude, station.longitude) == (-12.5, -75.3)
    with pytest.raises(ReadError, match="minus sign and a hemisphere"):
        read_stations(io.StringIO("station,Lat S,Lon W\nA,12.5,-75.3\n"))


def test_a_depth_in_feet_is_named_and_stations_are_no_earthquakes():
    with pytest.warns(CaloiWarning, match=r"'Depth \(ft\)' is not used"):
        read("time,lat,lon,Depth (ft)\n1975-03-01T10:00:00,42.5,112,500\n")
    with pytest.raises(ReadError):
        read("name,lat,lon,depth\nBasel,47.5,7.6,0\n")


@pytest.mark.parametrize("date", ["01/03/1975", "1/3/75", "1975-00-00", ""])
def test_a_prior_needs_no_time(tmp_path, date):
    rows = [f"{date},10:00:00,42.{number},12,5\n" for number in range(12)]
    (path := tmp_path / "known.csv").write_text("date,time,lat,lon,depth\n" + "".join(rows))
    assert len(load_seismicity(path).depth_km) == 12
    path.write_text("date,time,lat,lon,depth\n" + rows[0])
    with pytest.warns(CaloiWarning, match="has 1 epicentre, .* not used"):
        assert load_seismicity(path) is None
