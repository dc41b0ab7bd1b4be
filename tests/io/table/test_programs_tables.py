import io

import pandas as pd
import pytest
from obspy import UTCDateTime
from typed_tables import CASES, DATED, read, readings

from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.events.extras import get_extra
from obspy_caloi.events.lookup import event_label
from obspy_caloi.io import iter_events, load_stations, read_bulletin, read_stations
from obspy_caloi.io.table import grouping
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
PICKED = "2021-03-04 05:06:11.48"


@pytest.mark.parametrize(
    "text",
    [
        "event_idx,pick_idx,residual,station,time,probability,phase\n0,5,0,CX.PB01.,1614834371.48,1,P",
        "time,latitude,longitude,event_idx,station,time_pick,phase\n"
        "2021-03-04 05:06:10+00:00,46,8,0,CX.PB01.,1614834371.48,P",
        f"id,timestamp,prob,type\nCX.PB01..BH,{PICKED},0.9,p",
        f",index,station,time,start_time,probability,phase\n0,0,CX.PB01.,{PICKED},{PICKED},0.9,P",
        f"trace_id,start_time,peak_time,peak_value,phase\nCX.PB01.,{PICKED[:-3]},{PICKED},0.9,P",
    ],
    ids=["PyOcto", "PyOcto merged", "GaMMA", "SeisBench", "SeisBench by hand"],
)
def test_tables_of_pickers_and_associators(text):
    catalog = read(text)
    assert readings(catalog) == [("PB01", "P", UTCDateTime(PICKED))]
    for stations in (
        "id,longitude,latitude,elevation(m)\nCX.PB01..BH,8,46,100",
        "station_id,network,station,latitude,longitude,elevation_km\nCX.PB01.,CX,PB01,46,8,0.1",
    ):
        (site,) = place_picks(catalog[0], load_stations(io.StringIO(stations))).sites.values()
        assert (site.latitude, site.elevation_m) == (46, 100)


def test_picks_of_no_event_are_counted():
    with pytest.warns(CaloiWarning, match="line 22: 3 of the picks belong to no event"):
        catalog = read_bulletin(CASES / "associator_table" / "picks.csv")
    assert [(event_label(event), len(event.picks)) for event in catalog] == [("1", 10), ("2", 10)]


def test_dotted_ids_are_split_and_abbreviated_names_are_not():
    (event,) = read_bulletin(CASES / "dotted_ids" / "picks.csv")
    assert event.picks[0].waveform_id.id == "XX.ST01.00."
    assert len(place_picks(event, load_stations(CASES / "dotted_ids" / "stations.csv")).sites) == 10
    catalog = read(f"{DATED}station,P\nST.LOUIS,1:02:03\nS.JUAN,1:02:04")
    assert [code for code, _, _ in readings(catalog)] == ["STLOUIS", "SJUAN"]


def test_a_marker_is_no_pick():
    with pytest.warns(CaloiWarning, match="line 10.*-1 is read as no pick"):
        (event,) = read_bulletin(CASES / "no_pick_marker" / "picks.csv")
    assert [pick.polarity for pick in event.picks] == [None] * 8
    with pytest.warns(CaloiWarning, match="no pick"):
        assert len(readings(read(f"station,P,S\nA,{PICKED},-999\nB,0,{PICKED}"))) == 2


def test_numeric_polarities():
    picks = read_bulletin(CASES / "numeric_polarity" / "signs.csv")[0].picks
    assert [pick.polarity for pick in picks] == (["positive"] * 3 + ["negative"] * 3) * 2
    picks = read("station,polarity\nA,-0.9\nB,0.1\nC,+1")[0].picks
    assert [pick.polarity for pick in picks] == ["negative", "undecidable", "positive"]


@pytest.mark.parametrize("delimiter", ",;")
def test_arrivals_of_the_isc(delimiter):
    text = (CASES / "isc_arrivals" / "arrivals.csv").read_text()
    (event,) = read(text.replace("XX , 45.8", "XX  45.8").replace(",", delimiter))
    origin, pick = event.preferred_origin(), event.picks[0]
    assert (origin.time, origin.latitude) == (UTCDateTime("2021-03-04T05:06:10"), 46.018)
    assert (len(event.picks), event.event_type, event.magnitudes[0].mag) == (10, "earthquake", 2.5)
    assert (pick.waveform_id.id, pick.time, pick.backazimuth) == ("XX.ST01..", PICKED, None)
    # The file's BAZ is 180.6, from the station.
    assert (origin.arrivals[0].phase, origin.arrivals[0].azimuth) == (
        "Pg",
        pytest.approx(0.6, abs=0.2),
    )


def test_catalogue_of_the_isc():
    text = """<pre>DATA_TYPE EVENT_CATALOGUE
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
<a href="x">1</a>,se,ISC,2012-01-01,00:27:55.98, 31.44, 138.08,365.3,TRUE,ISC,mb, 6.2,NEIC,Mw, 6.8
2,  ,ISC,2012-01-01,01:27:55.98, 31.44, 138.08,     ,    ,   ,  ,
"""
    with pytest.warns(CaloiWarning, match="no STOP"):
        first, second = read(text)
    assert [(m.magnitude_type, m.creation_info.author) for m in first.magnitudes] == [
        ("mb", "ISC"),
        ("Mw", "NEIC"),
    ]
    assert (first.origins[0].depth, first.origins[0].depth_type) == (365_300, "operator assigned")
    assert (event_label(second), second.magnitudes) == ("2", [])


def test_catalogue_of_the_usgs():
    (event,) = read(
        "time,latitude,longitude,depth,mag,magType,nst,id,place,type,horizontalError,status\n"
        '2017-09-08T04:49:19.180Z,15.02,-93.9,47.39,8.2,mww,,us1,"Off A, B",earthquake,6.1,reviewed'
    )
    origin = event.preferred_origin()
    assert (event_label(event), event.event_type, event.picks) == ("us1", "earthquake", [])
    assert (origin.time, origin.depth) == (UTCDateTime("2017-09-08T04:49:19.18"), 47_390)
    assert origin.origin_uncertainty.horizontal_uncertainty == 6100
    assert (event.magnitudes[0].magnitude_type, event.event_descriptions[0].text) == (
        "mww",
        "Off A, B",
    )


def test_other_lists_of_earthquakes():
    rows = "2023,1,1,18,38,36.2,46,8,999\n2023,1,1,18,38,36.7,47,9,2.5"
    catalog = read("year,month,day,hour,min,sec,Lat,Lon,ML\n" + rows)
    assert list(map(event_label, catalog)) == ["2023-01-01T183836", "2023-01-01T183836-2"]
    assert [[m.magnitude_type for m in event.magnitudes] for event in catalog] == [[], ["ML"]]
    (event,) = read(
        f"event,origin_time,origin_latitude,origin_longitude,uncertainty_km\na,{PICKED},41,-114,0.7"
    )
    assert event.origins[0].origin_uncertainty.horizontal_uncertainty == 700


def test_data_frames():
    times = pd.to_datetime([PICKED, PICKED, None], utc=True)
    frame = pd.DataFrame({"station": ["NA", "B", "C"], "P": times, "event": [7, None, 7]})
    frame["note"] = ["two\nlines", None, "x"]
    (event,) = read_bulletin(frame)
    assert (event_label(event), get_extra(event.picks[0], "note")) == ("7", "two lines")
    assert readings([event]) == [(code, "P", UTCDateTime(PICKED)) for code in ("NA", "B")]
    stations = pd.DataFrame(
        {"latitude": [46.0, 146.0], "longitude": 8.0}, pd.Index(["A", "B"], name="station")
    )
    assert read_stations(stations[:1])[0][0].code == "A"
    with pytest.raises(ReadError, match="the DataFrame, row 1: latitude"):
        read_stations(stations)


LIST = """# station: ZUR
date,phase,time,S-P
1935-01-31,P,00:30:00,5
,P,23:59:50,
,S,00:00:10,
1935-02-01,P,10:00:00,7
,L,05m,
1935-03-01,P,00:30:00,
"""
LISTED = ["01-31T00:30:00", "01-31T00:30:05", "01-31T23:59:50", "02-01T00:00:10"]
LISTED += ["02-01T10:00:00", "02-01T10:00:07", "02-01T10:05:00", "03-01T00:30:00"]


def test_a_long_list_is_not_taken_for_one_earthquake(monkeypatch):
    catalog = read(LIST)
    assert [str(time)[5:19] for _, _, time in readings(catalog)] == LISTED
    assert get_extra(catalog[0], "unsorted") == "true"
    monkeypatch.setattr(grouping, "PIECE_ROWS", 2)
    pieces = list(iter_events(io.StringIO(LIST), pieces=True))
    assert ([len(piece.picks) for piece in pieces], readings(pieces)) == (
        [4, 3, 1],
        readings(catalog),
    )
