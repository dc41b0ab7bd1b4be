import io

import pandas
import pytest
from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Origin, Pick, WaveformStreamID
from obspy.core.inventory import Channel, Inventory, Network, Station

from obspy_caloi import CaloiError, load_stations, read_stations
from obspy_caloi.stations import StationIndex, place_picks
from obspy_caloi.stations.names import split_label

TIME = UTCDateTime(2021, 3, 4)


def pick(station, network="", location=None, channel=None):
    return Pick(time=TIME, waveform_id=WaveformStreamID(network, station, location, channel))


def place(stations, *picks):
    """The sites and the notes, which a part of the index must give just as the whole does."""
    event = Event(picks=list(picks))
    placement = place_picks(event, stations)
    assert place_picks(event, StationIndex.of(stations).subset(event)) == placement
    return [placement.sites.get(str(pick.resource_id)) for pick in picks], placement.notes


def listing(*channels, ground_m=500):
    station = Station("ST01", 46, 8, ground_m, channels=list(channels))
    return Inventory([Network("XX", [station])])


def channel(code="HHZ", location="", elevation_m=500, depth_m=0, latitude=46, **more):
    return Channel(code, location, latitude, 8, elevation_m, depth_m, **more)


def tables(*texts, load=load_stations):
    return load(*map(io.StringIO, texts))


@pytest.mark.parametrize(
    ("ground_m", "elevation_m", "depth_m", "sensor_m"),
    [
        (500, -1000, 1500, -1000),  # as StationXML defines it
        (500, 500, 1500, -1000),  # the channel repeats the ground's elevation
        (-4000, -4000, 4000, -4000),  # the depth of the sea
        (500, 123456, 123456, 500),  # unknown
    ],
)
def test_a_sensor_lies_at_its_own_height(ground_m, elevation_m, depth_m, sensor_m):
    stations = listing(channel(elevation_m=elevation_m, depth_m=depth_m), ground_m=ground_m)
    assert place(stations, pick("ST01"))[0][0].elevation_m == sensor_m


def test_a_pick_finds_its_sensor_among_several():
    stations = listing(
        channel("HNZ", "10"),
        channel("HHZ", "00", 0, 500, end_date=TIME - 1),
        channel("HHZ", "00", -300, 800, start_date=TIME - 1),
    )
    picks = pick("ST01", location="00"), pick("ST01", channel="HHE"), pick("XX.ST01.10")
    sites, notes = place(stations, *picks)
    assert ([site.elevation_m for site in sites], notes) == ([-300, -300, 500], [])
    assert sites[0].key == sites[1].key != sites[2].key
    sites, notes = place(stations, pick("ST01"))
    assert sites[0].elevation_m == 500
    assert "sensors 800 m apart" in notes[0]


def test_an_element_of_an_array_has_its_own_position():
    stations = listing(
        channel(location="00", latitude=46.0001), channel(location="01", latitude=46.1)
    )
    sites, notes = place(stations, pick("ST01", location="00"), pick("ST01", location="01"))
    assert ([site.latitude for site in sites], notes) == ([46, 46.1], [])
    assert "m apart" in place(stations, pick("ST01"))[1][0]


def test_the_dip_is_that_of_the_picks_channel_or_of_the_vertical():
    stations = listing(channel("HHZ", dip=90), channel("HHN", dip=0), channel("EHZ", dip=-90))
    picks = [pick("ST01", channel=code) for code in ("HHZ", "HHN", "EHZ", "HH", None)]
    assert [site.dip for site in place(stations, *picks)[0]] == [90, 0, -90, 90, None]


@pytest.mark.parametrize(
    "written",
    [("XX.ST01.00",), ("XX.ST01",), ("XX.ST01..HHZ",), ("XX_ST01_--",), ("ST01", "XX")],
    ids=str,
)
@pytest.mark.parametrize("listed", [",ST01", "XX,ST01", ",XX.ST01.00.HH", ",XXST01"])
def test_codes_match_however_they_are_joined(written, listed):
    stations = tables(f"network,station,lat,lon\n{listed},46,8\nYY,ST01,10,10\n")
    assert place(stations, pick(*written))[0][0].latitude == 46


def test_a_label_keeps_to_its_network():
    sites, notes = place(listing(), pick("YY.ST01.00"), pick("XXST01"))
    assert [site and site.latitude for site in sites] == [None, 46]
    assert "not listed under network YY" in notes[0]


def test_names_are_not_taken_apart_nor_networks_joined_to_the_registrys_codes():
    assert [split_label(name) for name in ("St. Louis", "LA_PAZ", "S.Fernando")] == [None] * 3
    registry = tables("NCAB, NCAB, 1.0, 2.0, 3.0\n")
    assert place(registry, pick("AB", "NC"))[0] == [None]


def test_an_origin_on_a_grid_places_no_station():
    reading = pick("ST01")
    arrival = Arrival(pick_id=reading.resource_id, distance=0.1, azimuth=20)
    origin = Origin(time=TIME, latitude=5100, longitude=2650, arrivals=[arrival])
    event = Event(picks=[reading], origins=[origin])
    placement = place_picks(event, None)
    assert not placement.sites
    assert "5100, 2650 is not in degrees" in placement.notes[0]
    assert [site.latitude for site in place_picks(event, listing()).sites.values()] == [46]


@pytest.mark.parametrize("load", [load_stations, read_stations])
@pytest.mark.parametrize("first", ["ROM,,41.9,12.5", "ROM,Monte Porzio,41.9,12.5", "ROM,,10,10"])
def test_a_place_name_that_only_the_second_list_gives_is_kept(load, first):
    header = "station,name,lat,lon\n"
    stations = tables(header + first, header + "ROM,Roma Collegio,41.9,12.5", load=load)
    sites, _ = place(stations, pick("Roma Collegio"), pick("ROM"))
    assert [site.latitude for site in sites] == [41.9, float(first.split(",")[2])]


def test_a_dataframe_serves_as_a_station_list():
    frame = pandas.DataFrame(
        {"id": ["XX.ST01.", "ST02"], "Lat": [46, 47], "Lon": [8, 9], "elevation": [512, None]}
    )
    sites, _ = place(frame, pick("ST01", "XX"), pick("ST02"))
    assert [(site.latitude, site.elevation_m) for site in sites] == [(46, 512), (47, 0)]
    with pytest.raises(CaloiError, match=r"needs the columns.*longitude"):
        StationIndex.of(frame.drop(columns="Lon"))
    with pytest.raises(CaloiError, match=r"row 1.*latitude"):
        StationIndex.of(frame.assign(Lat=[46, None]))
