"""Made-up files with the habits that the programs' users have, and their manuals do not show."""

import io

import pytest
from obspy import UTCDateTime

from obspy_caloi import CaloiWarning, ReadError, iter_events, read_bulletin, read_stations
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.traveltimes.files import read_model

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
STATION0 = """\
RESET TEST(02)=9.0

 NORTH
  ST0146 3.19N  8 0.81E 49  0.00
  ST0246 3.19N  8 0.81E997  0.00
 SEA
- ST0341    0S170   60E1205

  3.5       0.0
  4.0       1.5
  6.0       1.5

10.0 1100.2200. 1.75
"""


def test_station_cards_in_groups_with_loose_elevations_and_whole_degrees():
    stations = read_stations(io.StringIO(STATION0))[0]
    assert [station.elevation for station in stations] == [49, 997, -1205]
    assert (stations[2].latitude, stations[2].longitude) == pytest.approx((-41, 170.001))


def test_the_model_below_them_may_have_a_layer_without_thickness(tmp_path):
    (path := tmp_path / "STATION0.HYP").write_text(STATION0)
    model = read_model(path)
    assert (model.tops_km, model.vp, model.vs[0]) == ((0, 1.5), (3.5, 6), 2)


def test_a_model_of_s_is_not_taken_for_one_of_p(tmp_path):
    (path := tmp_path / "s.crh").write_text("Alpine S velocity model\n 3.2  0.0\n 3.6  6.5\n")
    with pytest.raises(ReadError, match="line 1: by its title this model has the velocities of S"):
        read_model(path)


def test_a_station_table_names_every_bad_line():
    table = "station,lat,lon\nA,95,8\nB,46,8\nC,46,\nD,46,8,1\nE,46 N,eight\n"
    with pytest.raises(ReadError, match=r"(?s)line 2.*line 4.*line 5.*line 6.*4 lines cannot"):
        read_stations(io.StringIO(table))


NORDIC = (
    " 2021  3 4 0506 10.0 L  46.018   8.013  8.0".ljust(79)
    + "1\n"
    + " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7\n"
    + "".join(f" ST0{code} SZ IP   {code}    5 6 11.48".ljust(80) + "\n" for code in range(5))
    + " " * 80
    + "\n"
)
CODED = {
    "HYPO71": "".join(f"ST0{code}IP {code} 210304050611.48\n" for code in range(5)),
    "HYPOINVERSE": "202103040506\n"
    + "".join(f"ST0{code} XX  HHZ IP {code}202103040506 1148\n" for code in range(5)),
    "NORDIC": NORDIC,
    "CALOI": "station,phase,time,weight_code\n"
    + "".join(f"ST0{code},P,2021-03-04T05:06:11.48,{code}\n" for code in range(5)),
}


@pytest.mark.parametrize("name", CODED)
def test_a_weight_code_is_an_uncertainty(name):
    (event,) = read_bulletin(io.BytesIO(CODED[name].encode()), format=name, century=2000)
    assert [pick.time_errors.uncertainty for pick in event.picks] == [None, 0.2, 0.3, 0.6, None]
    assert [pick.evaluation_status for pick in event.picks] == [None] * 4 + ["rejected"]


def test_association_gets_the_picks_that_an_associator_gave_to_no_event():
    table = "station_id,phase_time,phase_type,event_index\n" + "".join(
        f"XX.ST0{n}..HH,2021-03-04T05:{n}6:11.48,P,{index}\n" for n, index in enumerate([0, -1, 1])
    )
    with collect_warnings() as said:
        events = list(iter_events(io.StringIO(table), pieces=True))
    assert sum(len(event.picks) for event in events) == 3
    assert not said
    with pytest.warns(CaloiWarning, match="1 of the picks belong to no event"):
        assert len(read_bulletin(io.StringIO(table))) == 2


def test_the_metadata_of_a_seisbench_data_set():
    (event,) = read_bulletin(
        io.StringIO(
            "source_id,source_origin_time,source_latitude_deg,source_longitude_deg,source_depth_km,"
            "station_network_code,station_code,trace_P_arrival_time,trace_s_arrival_time\n"
            "a1,2021-03-04T05:06:10Z,46,8,8,XX,ST01,2021-03-04T05:06:11.5Z,2021-03-04T05:06:12.5Z\n"
        )
    )
    origin = event.origins[0]
    assert (origin.latitude, origin.longitude, origin.depth) == (46, 8, 8000)
    assert [(p.phase_hint, p.time - origin.time) for p in event.picks] == [("P", 1.5), ("S", 2.5)]
    assert event.picks[0].waveform_id.network_code == "XX"


@pytest.mark.parametrize(
    "table",
    [
        "#   date   ,  lat ,  lon , depth ,  mw , eventid\n 1904-04-04 10:02:34.5 , 41.8 , 23.1 , "
        "15.0 , 6.8 , 7\n",
        "YEAR,MONTH,DAY,HOUR,MINUTE,SECOND,LATITUDE,LONGITUDE\n1904,4.0,4.0,10.0,2.0,34.5,41.8,23.1\n",
    ],
    ids=["a time under date", "whole numbers as pandas writes them"],
)
def test_catalogues(table):
    (event,) = read_bulletin(io.StringIO(table))
    assert event.origins[0].time == UTCDateTime(1904, 4, 4, 10, 2, 34.5)


EVENT = "2021 3 4 5 6 10.00 46.0 8.0 5.0 1.0 0.0 0.0 0.0"


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_hypodd_phases_with_blank_lines_and_further_columns(encoding, end):
    lines = ["", f"#{EVENT} 1", "", "ST01 1.5 1.0 P HHZ", "  ", "ST02 2.5 0 S", f" # {EVENT} 2"]
    first, second = read_bulletin(io.BytesIO(end.join(lines).encode(encoding)))
    assert [(p.time - first.origins[0].time, p.evaluation_status) for p in first.picks] == [
        (1.5, None),
        (2.5, "rejected"),
    ]
    assert not second.picks


def test_the_bad_lines_of_hypodd_phases_are_all_named():
    text = f"# {EVENT} 1\nST01 1.5 P\nST02 2.5 1 S\n# {EVENT}\n"
    with pytest.raises(ReadError, match=r"line 2: not a pick.*\n.*line 4: not an event"):
        read_bulletin(io.StringIO(text))


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("GTSRCE A{} LATLON 46.0 8.0 0 0", "GTSRCE B LATLON 96.0 8.0 0 0"),
        ("st0{} 46.0 8.0", "B 46.0 x"),
        ("  ST0{}46 3.19N  8 0.81E 490", "  ST0946 3.19N  899.81E 490"),
    ],
)
def test_the_bad_lines_of_a_programs_stations_are_all_named(good, bad):
    lines = [good.format(number) for number in range(5)]
    assert len(read_stations(io.StringIO("\n".join(lines)))[0]) == 5
    with pytest.raises(ReadError, match=r"(?s)line 3: .*line 7: .*2 lines cannot be read"):
        read_stations(io.StringIO("\n".join([*lines[:2], bad, *lines[2:], bad])))


@pytest.mark.parametrize(
    ("heading", "warns"), [("elevation", True), ("Elevation (m)", False), ("elevation_m", False)]
)
def test_elevations_that_look_like_kilometres_are_pointed_out(heading, warns):
    with collect_warnings() as said:
        read_stations(io.StringIO(f"station,lat,lon,{heading}\nA,46,8,1.295\nB,46,9,0.5\n"))
    assert ["elevation_km" in message for message in said] == [True] * warns


def test_first_motions_as_css_databases_have_them():
    rows = "".join(f"A{n},P,2020-01-01T00:00:01,{fm}\n" for n, fm in enumerate(["c.", "d.", ".r"]))
    (event,) = read_bulletin(io.StringIO("sta,iphase,time,fm\n" + rows))
    assert [pick.polarity for pick in event.picks] == ["positive", "negative", "negative"]


def test_picks_of_which_none_is_associated_are_refused():
    with pytest.raises(ReadError, match=r"no pick belongs to an event.*associate"):
        read_bulletin(io.StringIO("event_index,station,phase,time\n-1,A,P,2020-01-01T00:00:01\n"))


def test_a_table_with_rows_is_refused_for_its_width():
    header = "station,phase,time" + "".join(f",c{number}x" for number in range(498))
    with pytest.raises(ReadError, match="501 columns"):
        read_bulletin(io.StringIO(f"{header}\nA,P,1950-01-01T10:00:00\n"))
