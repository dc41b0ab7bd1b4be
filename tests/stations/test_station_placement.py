import io
import pickle
import random

import obspy
import pytest
from obspy.core.util import get_example_file

from obspy_caloi import conventions, geodesy
from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.io import load_stations, read_bulletin, read_stations
from obspy_caloi.stations import StationIndex, place_picks
from obspy_caloi.stations.names import CodeBook

ORIGIN = "# origin_latitude: 10\n# origin_longitude: 20\n"


def event_of(text):
    return read_bulletin(io.StringIO("# date: 1935-01-31\n" + text))[0]


def stations(*texts, load=load_stations):
    return load(*map(io.StringIO, texts))


def latitudes(event, index):
    sites = place_picks(event, index).sites
    found = [sites.get(str(pick.resource_id)) for pick in event.picks]
    return [site and round(site.latitude, 1) for site in found]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, -9.51) for text in ("-9.51", "−9,51", "9.51 W", "W 9.51", "9°·51 W", "350.49")],
        *[(text, -9.51) for text in ("9° 30',6 W", "9 30 36 W", "-9:30:36", "9°30′36″W")],
        ("-0 30", -0.5),
    ],
)
def test_coordinates(text, value):
    (entry,) = stations(f"station\tlat\tlon\nA\t1\t{text}").entries
    assert entry.longitude == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "station,lat,N/S,lon,E/W\nA,41.5,S,8.25,W",
        "station,lat_deg,lat_min,lon_deg,lon_min,elev\nA,-41,30,-8,15,3",
        "station;φ;min;sec;hem;λ;min;sec;hem\nB;1;0;0;S;1;0;0;W\nA;41;30;0;〃;8;15;0;〃",
        "station,lat,,,lon,,\n,°,′,,°,′,\nA,41,30,S,8,15,W",
        "station,lat,lon,,name\nA,-41.5,-8 15,30,Alpha",
    ],
)
def test_coordinates_over_several_columns(text):
    entry = stations(text).entries[-1]
    assert (entry.latitude, entry.longitude) == (-41.5, -8.25)


def test_a_place_beside_its_code_and_a_place_without_one():
    text = "Stazione,Sigla,lat,lon,start\nRocca di Papa,RDP,41,12,1889\n,,42,12,1950\n"
    entries = stations(text + "Ischia,,40,13,1885").entries
    found = [(entry.code, entry.name) for entry in entries]
    assert found == [("RDP", "Rocca di Papa"), ("RDP", "Rocca di Papa"), ("ISCHIA", "Ischia")]


def test_minutes_without_their_degrees_are_refused():
    with pytest.raises(ReadError, match=r"line 3.*part of the latitude"):
        stations("station,lat,min,lon,min\nA,41,30,8,15\nB,,35,8,20")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,lat,lon\nA,1 N,8 W\nB,2,9", "line 3.*longitude has no letter"),
        ("# longitude: west positive\nstation,lat,lon\nA,1,8", "line 1.*east are positive"),
    ],
)
def test_a_hemisphere_that_is_only_implied_is_not_taken_silently(text, message):
    with pytest.warns(CaloiWarning, match=message):
        stations(text)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("1\t9 O", "write E or W"),
        ("9 E\t47 N", "takes N or S"),
        ("-9 S\t1", "keep one"),
        ("47 61\t1", "under 60"),
        ("1\t", "fill in"),
        ("inf\t1", "not a latitude"),
    ],
)
def test_doubtful_coordinates_are_refused(cells, message):
    with pytest.raises(ReadError, match=f"line 2.*{message}"):
        stations(f"station\tlat\tlon\nA\t{cells}")


@pytest.mark.parametrize("text", ["1544", "1544,0 m", "1.544,0", "1,544.0", "1 544", "1'544"])
def test_elevations_with_thousands_marked(text):
    assert stations(f"station;lat;lon;elev\nA;1,5;2,5;{text}").entries[0].elevation_m == 1544


@pytest.mark.parametrize("text", ["1.544", "1,544"])
def test_a_mark_that_may_group_thousands_is_refused(text):
    with pytest.raises(ReadError, match="thousands"):
        stations(f"station;lat;lon;elev\nA;1,5;2,5;{text}")


@pytest.mark.parametrize("line", ["A;A;3,5;4;0", "A\tA\t3.5\t4", '"A","A","3.5","4","0",'])
def test_registry_saved_from_a_spreadsheet(line):
    assert stations(line).entries[0][3:5] == (3.5, 4)


def test_codes_are_valid_stable_and_never_shared():
    book = CodeBook()
    codes = [book.code(f"Station {number}") for number in range(30000)]
    assert len(set(codes)) == len(codes)
    assert all(len(code) <= 8 and code.isalnum() for code in codes)
    assert CodeBook().code("NEUCHÂTEL ") == CodeBook().code("neuchatel")
    assert len({book.code(name) for name in ("AMC", "AMC*", "Москва", "東京")}) == 4


def test_names_match_and_a_near_miss_is_only_suggested():
    index = stations("code,name,lat,lon\nZUR,Zürich,47,8\nRavensburg,,48,9")
    event = event_of("station,polarity\n zurich,C\nZUR,D\nRavensberg,C")
    placement = place_picks(event, index)
    assert latitudes(event, index) == [47, 47, None]
    assert len({site.key for site in placement.sites.values()}) == 1
    assert "Ravensberg is in no station list (is it Ravensburg?)" in placement.notes[0]


def test_networks_and_epochs():
    index = stations(
        "network,station,lat,lon,start,end\nAA,ONE,1,1,,\nBB,ONE,2,2,,\n"
        ",TWO,3,3,1900,1935-01-30\n,TWO,4,4,1935-01-31,1935-01-31\n,NEW,5,5,1990,"
    )
    event = event_of(
        "network,station,polarity\nAA,ONE,C\nBB,ONE,C\n,ONE,C\nCC,ONE,C\nAA,TWO,C\n,NEW,C"
    )
    placement = place_picks(event, index)
    assert latitudes(event, index) == [1, 2, None, None, 4, None]
    assert len({site.key for site in placement.sites.values()}) == 3
    for phrase in ("more than one place", "network CC", "no epoch"):
        assert sum(phrase in note for note in placement.notes) == 1


@pytest.mark.parametrize("load", [load_stations, read_stations])
def test_the_earlier_list_wins(load):
    index = stations("station,lat,lon\nA,1,1", "A, A, 2, 2, 0\nB, B, 3,5, 3.0, 0", load=load)
    assert latitudes(event_of("station,polarity\nA,C\nB,C"), index) == [1, 3.5]


@pytest.mark.parametrize("load", [load_stations, read_stations])
def test_a_place_name_is_not_taken_for_a_registry_code(load):
    index = stations("ROMA, ROMA, -26.5, 148.8, 0", load=load)
    assert latitudes(event_of("station,polarity\nRoma,C"), index) == [None]
    assert latitudes(event_of("station,polarity\nROMA,C"), index) == [-26.5]


def test_an_inventory_that_is_edited_is_seen_as_it_is_now():
    inventory = stations("station,lat,lon\nA,1,1", load=read_stations)
    event = event_of("station,polarity\nB,C")
    assert latitudes(event, inventory) == [None]
    inventory[0][0].code, inventory[0][0].latitude = "B", 7
    assert latitudes(event, inventory) == [7]


def test_channel_level_inventory_with_epochs():
    event = read_bulletin(io.StringIO("station,time\nRJOB,2010-01-01T00:00:00"))[0]
    assert latitudes(event, obspy.read_inventory()) == [47.7]


def test_azimuth_on_the_first_line_places_every_line():
    event = event_of(ORIGIN + "station,polarity,distance_deg,azimuth\nA,C,30,45\nA,D,30,\nB,C,30,")
    placement = place_picks(event, None)
    first, second = placement.sites.values()
    assert first == second and first.from_bulletin
    assert geodesy.distance_azimuth(10, 20, first.latitude, first.longitude) == pytest.approx(
        (30, 45)
    )
    assert ["left out" in note for note in placement.notes] == [True, False]


def test_our_own_origins_place_stations_only_without_any_list():
    event = event_of(ORIGIN + "station,polarity,distance_deg,azimuth\nA,C,30,45")
    event.origins[0].method_id = conventions.method_id("robust")
    assert place_picks(event, None).sites
    assert not place_picks(event, stations("station,lat,lon\nB,1,1").subset(event)).sites


def test_a_misprinted_origin_or_azimuth_does_not_overrule_the_list():
    index = stations("station,lat,lon\nA,20,20\nB,30,20\nC,40,20")
    header = "station,polarity,distance_deg,azimuth\n"
    wrong_origin = event_of(ORIGIN.replace("10", "-10") + header + "A,C,10,0\nB,C,20,0\nC,C,30,0")
    wrong_azimuth = event_of(ORIGIN + header + "A,C,10,180\nB,C,20,0\nC,C,30,0")
    for event in (wrong_origin, wrong_azimuth):
        assert latitudes(event, index) == [20, 30, 40]
        assert len(place_picks(event, index).notes) == 1


def test_wrong_distance_in_spitak_with_subset_and_any_order(data):
    registry = load_stations(data / "isc" / "isc_stalist")
    (event,) = read_bulletin(get_example_file("19670130012028.isf"))
    placement = place_picks(event, registry)
    assert (len(registry.entries), len(placement.sites)) == (30482, 255)
    assert not any(site.from_bulletin for site in placement.sites.values())
    assert any("LAO" in note and "time fits the list" in note for note in placement.notes)
    event.picks[0].waveform_id.station_code = "TIFX"
    expected = place_picks(event, registry)
    packed = pickle.dumps(registry.subset(event))
    random.Random(1).shuffle(event.picks)
    assert len(packed) < 20000
    assert place_picks(event, pickle.loads(packed)) == expected


def test_modern_quakeml_with_its_stationxml(data):
    folder = data / "apollo_bay"
    inventory = read_stations(*(path for path in folder.glob("*.xml") if path.stem != "picks"))
    for event in read_bulletin(folder / "picks.xml"):
        placement = place_picks(event, inventory)
        assert (len(placement.sites), placement.notes) == (len(event.picks), [])
        assert place_picks(event, StationIndex.of(inventory)) == placement
