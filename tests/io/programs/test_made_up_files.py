"""Each program's layout, in made-up files that were typed from its manual's columns."""

import io
import random

import obspy
import pytest
from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, Pick, WaveformStreamID

from obspy_caloi import (
    CaloiWarning,
    ReadError,
    iter_events,
    load_stations,
    read_bulletin,
    read_stations,
)
from obspy_caloi.events.extras import INTERVAL, NO_TIME, get_extra, nominal_time
from obspy_caloi.geodesy import KM_PER_DEGREE
from obspy_caloi.stations import place_picks

MINUTE = UTCDateTime(2021, 3, 4, 5, 6)


def card(**fields):
    """A line with each text at its column, as in card(c1="ST01", c10="21")."""
    line = ""
    for column, text in sorted((int(key[1:]), text) for key, text in fields.items()):
        assert len(line) < column
        line = line.ljust(column - 1) + text
    return line + "\n"


HYPO71_SETUP = """HEAD                     made up
RESET TEST(02)=500.

  ST0146 3.19N  8 0.81E 512  0.00
  ST024555.86S  8 4.97  -40
 *ST034558.68N  749.33E   0

  6.000  0.000
  8.000 30.000

   5.  50. 100. 1.75    2    1
"""
HYPO71_CARDS = (
    card(c1="ST01IPU0 210304050611.48", c32="12.54ES 2", c45=" 12", c48="0.5", c72="  35")
    + card(c1="ST02EP-4 210304050662.28")
    + card(c1="ST03EP 9 2103040506 1290", c32=" 1497 S 1")
    + card(c1="ST04IPD1 210304050614.00", c66="-0.95")
    + card(c1="ST05 P 4 210304050699.99", c32="17.56ES 3")
    + card(c18="10")
    + card(c1="ST01IPC0 210304051611.48")
)
HYPO71_SUMMARY = """ DATE    ORIGIN    LAT S    LONG E    DEPTH    MAG NO GAP DMIN  RMS  ERH  ERZ QM
210304  5 6 10.00 46- 1.08   8- 0.77   8.00*  2.50 10 100  3.9 0.04  1.0  0.2 C1
"""
Y2000 = (
    card(
        c1="202103040506100046 0108  8E0077  800",
        c40=" 10100  4   4",
        c71="250",
        c81="Q-",
        c86=" 110 220",
        c137="      4711L260",
    )
    + "$1\n"
    + card(
        c1="ST01 XX  HHZ IPU0202103040506 1148   3120 1254ES 2 -10",
        c64=" 50",
        c75="  39154",
        c92="  1",
        c112="00",
    )
    + "$   6 5.20\n"
    + card(c1="LONGSXX  HHZ EPD6202103040506 6228")
    + card(c1="ST03 XX  HHE    4202103040506    0", c42=" 1497ES 1")
    + card(c1="ST04 XX  HHE  P 4202103040506 1000", c55="0.35000 0")
    + card(c69="4711")
    + "202103040516\n"
    + card(c1="ST01 XX  HHZ IP 0202103040516 1148")
)
BEFORE_Y2000 = (
    card(c1="2103040506100046 0108  8E0077  800", c68="25")
    + card(c1="ST01IPU0V21 3 4 5 6 1148   3120 1254ES 2", c59="  39154", c76="  1", c96="HHZXX")
    + card(c1="LONGEPD6V21 3 4 5 6 6228    0   6000   0", c95="SHHZXX")
    + card(c1="ST03 P 4E21 3 4 5 6 9999", c32=" 1497ES 1")
    + card(c69="4711")
)
NLLOC_OBS = """# made up
PUBLIC_ID smi:local/first
XX_ST01_00 BB HHZ i P U 20210304 0506 11.48 GAU 2.0e-02 35 12 0.5 1
ST02 ? ? ? P -0 20210304 0506 62.28 GAU 0.05 -1 -1 -1 0 > 2.2 0.1
ST03 ? N e Sg . 20210304 0506 14.97 GAU 99999.9 -1 -1 -1

ST01 ? Z ? P d 20210304 516 11.48 GAU 0.02 -1 -1 -1
"""
MNF = (
    "B   Made up\nF   MNF v1.3.3\nE   Valais\nI   TEST   4711\n"
    + card(c1="H   2021/03/04 05 06 09.00", c35=" 46.1000    8.1000", c95="OTHER")
    + card(
        c1="H = 2021/03/04 05 06 10.00  0.20",
        c35=" 46.0180    8.0129  30  1.00  2.50   8.0",
        c95="BEST",
    )
    + card(c1="M   2.5  ML    BEST")
    + card(c1="P   ST01     0.04   1  Pg       2021  3  4  5  6 11.48  -2   0.1")
    + card(c1="P x ST02     0.10 151  Pg       2021  3  4  5  7  2.28  -2  50.0")
    + card(c1="P   ST03               UNKNOWN  2021  3  4  5  6  0.     2")
    + "STOP\nE   Valais\n"
    + card(c1="H   2021/03/04 05 16 10.00", c35=" 46.0180    8.0129")
    + "STOP\nEOF\n"
)
COMCAT = """#%Distance: Distance (kilometers) from epicenter to station.
#id = xx4711
#time = 2021-03-04 05:06:10.000000
#location = 5km N of Zermatt, Switzerland
#latitude = 46.018
#longitude = 8.0129
#depth = 8.0
#magnitude = 2.5
#magtype = ml
#xx_np1_strike = 40
#xx_np1_dip = 60
#xx_np1_rake = -90
#xx_np2_strike = 220
#xx_np2_dip = 30
#xx_np2_rake = -90
Channel,Distance,Azimuth,Phase,Arrival Time,Status,Residual,Weight
XX.ST01.HHZ.00,0.035,0.6,Pg,2021-03-04 05:06:11.48,manual,0.1,1.0
XX.ST02.HHZ.--,0.1,150.7,Pg,2021-03-04 05:07:02.28,automatic,50.0,0.0
"""
QUAKEMIGRATE = """Station,Phase,ModelledTime,PickTime,PickError,SNR,Residual
ST01,P,2021-03-04T05:06:11.5Z,2021-03-04T05:06:11.480000Z,0.005,62.5,-0.02
ST02,P,2021-03-04T05:06:12.3Z,-1,-1,-1,-1
"""
QUAKEMIGRATE_EVENT = """EventID,DT,X,Y,Z,COA,GAU_ErrX,GAU_ErrY,GAU_ErrZ,ML
4711,2021-03-04T05:06:10.000000Z,8.0129,46.018,8.0,4.9,0.3,0.4,0.6,2.5
"""
SKHASH = """event_id,station,location,channel,p_polarity,takeoff,azimuth,\
origin_latitude,origin_longitude,origin_depth_km
a,ST01,--,HHZ,1.0,26,0.6,46.018,8.0129,8
b,ST01,--,HHZ,-1.0,26,0.6,46.1,8.1,8
a,ST02,01,HHZ,-0.5,54,150.7,46.018,8.0129,8
a,ST03,01,HHZ,0,62,253,46.018,8.0129,8
"""
EVENTS = {
    "HYPO71": [HYPO71_SETUP + HYPO71_CARDS, HYPO71_CARDS, HYPO71_SUMMARY],
    "HYPOINVERSE": [Y2000, BEFORE_Y2000, Y2000.splitlines(True)[0] * 2],
    "NONLINLOC": [NLLOC_OBS],
    "MNF": [MNF],
    "COMCAT": [COMCAT],
    "QUAKEMIGRATE": [QUAKEMIGRATE, QUAKEMIGRATE_EVENT],
    "SKHASH": [SKHASH],
}
# Each has ST01 at 46.0532 N, 8.0135 E, 512 m high.
STATIONS = {
    "HYPO71": [HYPO71_SETUP + HYPO71_CARDS, "  ST0146 3.19N  8 0.81E 512\n"],
    "SEISAN": ["RESET TEST(02)=500.0\n\n  ST014603190N  800810E 512\n\n  6.0       0.0\n"],
    "HYPOINVERSE": [
        "ST01  XX  HHZ  46  3.1896N  8  0.8078E 5120.2\n",
        "ST01 46  3.19N  8  0.81E 512\n",
    ],
    "HYPODD": ["ST01 46.0532 8.0135 512\nST02 46 8\n"],
    "NONLINLOC": [
        "CONTROL 1 54321\n# stations\nGTSRCE XX_ST01_-- LATLON 46.0532 8.0135 0.1 0.612\n",
        "GTSRCE ST01 LATLONDM 46 3.19 N 8 0.81 E 0 0.512\n",
        "GTSRCE ST01 LATLONDS 46 3 11.4 N 8 0 48.6 E 0 0.512 # hut\n",
    ],
    "QUAKEMIGRATE": ["Latitude,Longitude,Elevation,Name\n46.0532,8.0135,0.512,ST01\n"],
}


def each(samples):
    return [
        pytest.param(name, text, id=f"{name}-{number}")
        for name, texts in samples.items()
        for number, text in enumerate(texts)
    ]


def read(text, **options):
    return read_bulletin(io.StringIO(text), **{"century": 2000} | options)


def picks(event):
    """Station, phase, seconds after 05:06, polarity and whether the pick may be used."""
    return [
        (
            pick.waveform_id.station_code,
            pick.phase_hint,
            round(pick.time - MINUTE, 3),
            pick.polarity,
            pick.evaluation_status != "rejected",
        )
        for pick in event.picks
    ]


def focus(event):
    origin = event.preferred_origin()
    return origin.time - MINUTE, origin.latitude, origin.longitude, origin.depth


TRUE_FOCUS = pytest.approx((10.0, 46.018, 8.0129, 8000), abs=1e-4)


@pytest.mark.parametrize(("name", "text"), each(EVENTS))
def test_events_are_detected_valid_and_known_to_obspy(name, text, tmp_path):
    assert iter_events(io.StringIO(text)).format == name
    path = tmp_path / "file"
    path.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    catalog = obspy.read_events(path, century=2000)
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)
    assert catalog[0]._format == name
    assert [picks(event) for event in catalog] == [picks(event) for event in read(text)]


@pytest.mark.parametrize(("name", "text"), each(STATIONS))
def test_stations_are_detected_valid_and_known_to_obspy(name, text):
    for inventory in (
        obspy.read_inventory(io.BytesIO(text.encode())),
        read_stations(io.StringIO(text), format=name),
    ):
        inventory.write(io.BytesIO(), format="STATIONXML", validate=True)
        station = inventory.select(station="ST01")[0][0]
        place = station.latitude, station.longitude, station.elevation
        assert place == pytest.approx((46.0532, 8.0135, 512), abs=1e-4)


def test_hypo71_cards():
    first, second = read(HYPO71_SETUP + HYPO71_CARDS)
    assert picks(first) == [
        ("ST01", "P", 11.48, "positive", True),
        ("ST01", "S", 12.54, None, True),
        ("ST02", "P", 62.28, "negative", False),
        ("ST03", "P", 12.9, None, True),
        ("ST03", "S", 14.97, None, True),
        ("ST04", "P", 13.05, "negative", True),
        ("ST05", "S", 17.56, None, True),
    ]
    assert picks(second) == [("ST01", "P", 611.48, "positive", True)]
    assert [nominal_time(pick) for pick in first.picks[2:5]] == [None, INTERVAL, INTERVAL]
    assert [get_extra(first.picks[1], key) for key in ("weight_code", "source_line")] == ["2", "12"]
    sizes = [(a.generic_amplitude, a.period, a.unit) for a in first.amplitudes]
    assert sizes == [(12, 0.5, "other"), (35, None, "s")]


def test_a_year_without_its_century_is_said_to_be_a_guess():
    with pytest.warns(CaloiWarning, match="85 is read as 1985.*--century"):
        assert read("ST01IPU0 850304050611.48", century=None)[0].picks[0].time.year == 1985
    event = read(HYPO71_CARDS, century=1900, time_zone="+01:00")[0]
    assert event.picks[0].time == UTCDateTime(1921, 3, 4, 4, 6, 11.48)


def test_a_summary_takes_its_hemispheres_from_the_heading_or_says_that_it_has_none():
    event = read(HYPO71_SUMMARY)[0]
    assert focus(event) == pytest.approx((10, -46.018, 8.0128, 8000), abs=1e-4)
    assert (event.magnitudes[0].mag, event.origins[0].depth_type) == (2.5, "operator assigned")
    with pytest.warns(CaloiWarning, match="north and west are assumed"):
        event = read(HYPO71_SUMMARY.splitlines()[1])[0]
    assert focus(event)[1:3] == pytest.approx((46.018, -8.0128), abs=1e-4)


def test_a_summary_line_may_head_its_phase_cards():
    first, second = read(HYPO71_SUMMARY + HYPO71_CARDS)
    assert (len(first.origins[0].arrivals), second.origins) == (7, [])


@pytest.mark.parametrize("text", [Y2000, BEFORE_Y2000])
def test_both_archives_of_hypoinverse(text):
    event = read(text)[0]
    assert focus(event) == TRUE_FOCUS
    assert str(event.resource_id).endswith("/4711")
    assert picks(event) == [
        ("ST01", "P", 11.48, "positive", True),
        ("ST01", "S", 12.54, None, True),
        ("LONGS", "P", 62.28, "negative", False),
        ("ST03", "S", 14.97, None, True),
    ]
    assert event.picks[2].waveform_id.id == "XX.LONGS..HHZ"
    arrival = event.origins[0].arrivals[0]
    assert arrival.distance * KM_PER_DEGREE == pytest.approx(3.9)
    found = arrival.azimuth, arrival.takeoff_angle, arrival.time_residual, arrival.time_weight
    assert found == (1, 154, 0.03, 1.2)
    assert (2.5, "Md") in [(size.mag, size.magnitude_type) for size in event.magnitudes]


def test_what_else_an_archive_holds():
    located, unlocated = read(Y2000)
    assert (located.event_type, located.preferred_magnitude().mag) == ("quarry blast", 2.6)
    origin = located.origins[0]
    errors = origin.origin_uncertainty.horizontal_uncertainty, origin.depth_errors.uncertainty
    assert errors == (1100, 2200)
    assert [amplitude.generic_amplitude for amplitude in located.amplitudes] == [0.35]
    assert (unlocated.origins, len(unlocated.picks)) == ([], 1)


def test_a_header_that_is_out_of_its_columns_costs_only_its_origin():
    text = (
        "2021 3 4 5 610.0046  1.08  8E 0.77 5.000.00\n"
        + card(c1="ST01 XX  HHE     2021 3 4 5 6 0.00", c42="12.54ES 0")
        + card(c1="ST01 XX  HHZ IP 02021 3 4 5 611.48", c42=" 0.00   0")
    )
    with pytest.warns(CaloiWarning, match="line 1: this origin is not in its columns"):
        (event,) = read(text)
    assert picks(event) == [("ST01", "S", 12.54, None, True), ("ST01", "P", 11.48, None, True)]
    assert (event.origins, len(event.comments)) == ([], 1)


def test_nlloc_obs():
    first, second = read(NLLOC_OBS, format="NLLOC_OBS")
    assert picks(first) == [
        ("ST01", "P", 11.48, "positive", True),
        ("ST02", "P", 62.28, None, False),
        ("ST03", "Sg", 14.97, None, False),
    ]
    assert picks(second) == [("ST01", "P", 611.48, "negative", True)]
    pick = first.picks[0]
    assert (pick.waveform_id.id, pick.time_errors.uncertainty) == ("XX.ST01.00.HHZ", 0.02)
    assert str(first.resource_id).endswith("/first")


def test_nlloc_obs_as_obspy_writes_it():
    rng = random.Random(1)
    written = [
        Pick(
            time=MINUTE + round(rng.uniform(-1e5, 1e5), 3),
            waveform_id=WaveformStreamID("XX", f"S{number}", "", "HHZ"),
            phase_hint=rng.choice(["P", "Sg", "pP"]),
            polarity=rng.choice(["positive", "negative", None]),
            time_errors={"uncertainty": 0.25},
        )
        for number in range(40)
    ]
    stream = io.BytesIO()
    Catalog([Event(picks=written)]).write(stream, format="NLLOC_OBS")
    found = picks(read(stream.getvalue().decode())[0])
    assert sorted(found) == sorted(picks(Event(picks=written)))


def test_mnf():
    catalog = read(MNF)
    event = catalog[0]
    assert (len(catalog), catalog.description, len(event.origins)) == (2, "Made up", 2)
    assert focus(event) == TRUE_FOCUS
    assert picks(event) == [
        ("ST01", "Pg", 11.48, None, True),
        ("ST02", "Pg", 62.28, None, False),
        ("ST03", None, 0, None, True),
    ]
    assert event.picks[2].time_errors.uncertainty == 30
    ellipse = event.preferred_origin().origin_uncertainty
    assert (ellipse.max_horizontal_uncertainty, ellipse.azimuth_max_horizontal_uncertainty) == (
        2500,
        120,
    )
    assert event.magnitudes[0].origin_id == event.preferred_origin_id


def test_comcat():
    event = read(COMCAT)[0]
    assert focus(event) == TRUE_FOCUS
    assert picks(event) == [("ST01", "Pg", 11.48, None, True), ("ST02", "Pg", 62.28, None, False)]
    assert event.picks[0].waveform_id.id == "XX.ST01.00.HHZ"
    assert event.origins[0].arrivals[1].distance == 0.1
    assert event.focal_mechanisms[0].nodal_planes.nodal_plane_2.strike == 220
    unweighted = read(COMCAT.replace(",1.0\n", ",0.0\n"))[0]
    assert all(usable for *_, usable in picks(unweighted))


def test_quakemigrate():
    event = read(QUAKEMIGRATE)[0]
    assert picks(event) == [("ST01", "P", 11.48, None, True)]
    assert event.picks[0].time_errors.uncertainty == 0.005
    assert focus(read(QUAKEMIGRATE_EVENT)[0]) == TRUE_FOCUS
    with pytest.warns(CaloiWarning, match="read as metres"):
        assert focus(read(QUAKEMIGRATE_EVENT.replace(",8.0,", ",8000,"))[0]) == TRUE_FOCUS


def test_skhash():
    with pytest.warns(CaloiWarning, match="from the upward vertical"):
        first, second = read(SKHASH)
    assert [pick.polarity for pick in first.picks] == ["positive", "negative", None]
    assert get_extra(first.picks[1], "polarity_weight") == "0.5"
    assert first.origins[0].arrivals[0].takeoff_angle == 154
    assert {nominal_time(item) for item in (*second.picks, *second.origins)} == {NO_TIME}


def entries(text):
    return [entry[1:2] + entry[3:6] for entry in load_stations(io.StringIO(text)).entries]


def test_station_cards_know_their_hemispheres_and_unused_stations():
    with pytest.warns(CaloiWarning, match="no weight: ST03"):
        found = entries(HYPO71_SETUP)
    assert found[1:] == [("ST02", -45.931, pytest.approx(-8.08283, abs=1e-5), -40)]
    assert entries("  DEEP4555.86N  8 6.00W-4100")[0][3] == -4100
    assert entries("RESET TEST(02)=5\n\n-OCEAN4555.86N  8 6.00W4100\n") == [
        ("OCEAN", 45.931, -8.1, -4100)
    ]


@pytest.mark.parametrize(
    ("text", "elevation_m", "warning"),
    [
        ("Latitude,Longitude,Elevation,Name\n46,8,1.25,A\n", 1250, "read as km"),
        ("ST01 46.0 8.0 1.25\n", 1.25, "if these are km"),
    ],
)
def test_elevations_that_look_like_kilometres_are_named(text, elevation_m, warning):
    with pytest.warns(CaloiWarning, match=warning):
        assert entries(text)[0][3] == elevation_m
    assert entries(text.replace("1.25", "1250"))[0][3] == 1250


@pytest.mark.parametrize("load", [load_stations, read_stations])
def test_two_sensors_of_one_station_keep_their_depths(load):
    listed = "GTSRCE XX_ST01_10 LATLON 46 8 0 0.5\nGTSRCE XX_ST01_00 LATLON 46 8 0.3 0.5\n"
    event = read(NLLOC_OBS)[0]
    assert [
        s.elevation_m for s in place_picks(event, load(io.StringIO(listed))).sites.values()
    ] == [200]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HYPO71_CARDS.replace("ST02EP-4 21", "ST02EP-421"), "line 2: not a phase card"),
        (HYPO71_CARDS.replace("12.54", "12,54"), "line 1: columns 32 to 36 hold '12,54'"),
        (HYPO71_CARDS.replace("ST04IPD1 2103", "ST04IPD1 2113"), "line 4: there is no time"),
        (Y2000.replace("LONGSXX  HHZ", "LONGSXX HHZ"), "line 5: neither the header"),
        (Y2000.replace("46 0108", "46 7108"), "line 1: a latitude of 46° 71.08′"),
        (NLLOC_OBS.replace("62.28 GAU", "GAU"), "line 4: not a pick"),
        (MNF.replace("v1.3.3", "v1.5.0"), "line 2: MNF 1.5 holds no arrival times"),
        (COMCAT.replace("05:07:02.28", "soon"), "line 18: '2021-03-04 soon' is not a time"),
        (SKHASH.replace("-0.5", "down"), "line 4: the polarity is 'down'"),
    ],
    ids=lambda value: value[:24],
)
def test_a_damaged_line_is_named(text, message):
    with pytest.raises(ReadError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("GTSRCE A XYZ 1 2 0 0\n", "line 1: A is placed on a grid"),
        ("GTSRCE A LATLON 46 8 0 512\n", "line 1: an elevation of 512000 m"),
        ("GTSRCE A LATLON 146 8 0 0\n", "line 1: a latitude outside -90"),
        ("  ST0146 3.19N  8 0.81E 512\n ST0246 3.19N 8 0.81E\n", "line 2: not a station card"),
        (NLLOC_OBS, "a bulletin in the format NONLINLOC, which places no stations"),
    ],
    ids=lambda value: value[:24],
)
def test_a_damaged_station_is_named(text, message):
    with pytest.raises(ReadError, match=message):
        entries(text)


@pytest.mark.parametrize(
    ("load", "name", "text"),
    [(read_bulletin, name, texts[0]) for name, texts in EVENTS.items()]
    + [(read_stations, name, texts[0]) for name, texts in STATIONS.items()],
    ids=[*EVENTS, *STATIONS],
)
def test_random_damage_gives_a_result_or_a_read_error(load, name, text):
    rng, outcomes = random.Random(name), set()
    for _ in range(60):
        at = rng.randrange(len(text))
        damaged = text[:at] + rng.choice(["", *' 09.-*X",\n']) + text[at + rng.choice([1, 1, 9]) :]
        try:
            outcomes.add(type(load(io.StringIO(damaged), format=name)))
        except ReadError:
            outcomes.add(ReadError)
    assert ReadError in outcomes
    assert len(outcomes) == 2
