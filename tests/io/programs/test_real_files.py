"""The programs' own examples. The counts were taken from the files' columns."""

from collections import Counter

import pytest
from obspy import UTCDateTime

import obspy_caloi as caloi
from obspy_caloi import geodesy
from obspy_caloi.stations import place_picks

OBS = "nonlinloc/2018-11-30-mww70-southern-alaska.obs"
ICE = "quakemigrate/20140629184210344"
GEYSERS = ("2010-01-03T08:33:07.75", 38.8137, -122.8162, 2.45)
HAYWARD = ("1985-01-24T02:19:58.71", 37.8832, -122.2415, 9.8)


@pytest.fixture
def programs(data):
    return data / "programs"


# fmt: off
@pytest.mark.parametrize(
    ("name", "counts", "pick"),
    [  # events, picks, rejected, up, down
        (f"{ICE}.picks", (1, 14, 0, 0, 0), ("SKR01", "P", "2014-06-29T18:42:10.525")),
        ("hypoinverse/testone.arc", (1, 119, 0, 46, 39), ("SQK", "S", "2010-01-03T08:33:08.96")),
        ("hypodd/El16.arc", (16, 861, 295, 420, 259), ("CSP", "P", "1985-01-24T02:20:01.56")),
        ("hypo71/HYPO71.INP", (1, 5, 0, 0, 0), ("WTBF", "S", "2022-03-04T08:57:02.56")),
        (OBS, (7, 274, 0, 0, 0), ("RC01", "P", "2018-11-30T17:29:37.04")),
        ("mloc/19680729.0245.44.mnf", (1, 46, 0, 0, 0), ("TUC", "PcP", "1968-07-29T02:56:10")),
        ("comcat/us2000ahv0_phases.csv", (1, 141, 16, 0, 0), ("HUEH", "Pn", "2017-09-08T04:49:57")),
        ("skhash/pol_concensus.csv", (2, 52, 0, 30, 22), ("ME31", "P", 0)),
        ("skhash/PhasePicks_my_standard.csv", (2, 52, 0, 30, 22),
         ("ME31", "P", "2008-04-04T17:11:30.30")),
    ],
)
def test_picks(programs, name, counts, pick):
    catalog = caloi.read_bulletin(programs / name)
    picks = [pick for event in catalog for pick in event.picks]
    marks = Counter(mark for p in picks for mark in (p.evaluation_status, p.polarity))
    found = len(catalog), len(picks), marks["rejected"], marks["positive"], marks["negative"]
    assert found == counts
    time = next(p.time for p in picks if (p.waveform_id.station_code, p.phase_hint) == pick[:2])
    assert abs(time - UTCDateTime(pick[2])) < 0.001


@pytest.mark.parametrize(
    ("name", "focus", "magnitude"),
    [
        # Its 2.45 km count from the model's top, which is 710 m above sea level.
        ("hypoinverse/testone.arc", (*GEYSERS[:3], 1.74), 2.9),
        ("hypoinverse/testone.sum", GEYSERS, 2.9),
        ("hypodd/El16.arc", HAYWARD, 1.44),
        ("mloc/19680729.0245.44.mnf", ("1968-07-29T02:45:44.64", -7.4999, -148.2618, 10), 4.9),
        ("comcat/us2000ahv0_phases.csv", ("2017-09-08T04:49:21.41", 15.0678, -93.715, 69.7), 8.1),
        ("skhash/PhasePicks_my_standard.csv",
         ("2008-04-04T17:11:26.15", 40.6742, -123.9242, 19.56), 2.31),
        (f"{ICE}.event", ("2014-06-29T18:42:10.356", 64.329895, -17.222065, -0.645), None),
    ],
)
def test_origins(programs, name, focus, magnitude):
    event = next(caloi.iter_events(programs / name))
    origin, size = event.preferred_origin(), event.preferred_magnitude()
    assert origin.time == UTCDateTime(focus[0])
    found = origin.latitude, origin.longitude, origin.depth / 1000
    assert found == pytest.approx(focus[1:], abs=1e-4)
    assert (size.mag if size else None) == magnitude
# fmt: on


@pytest.mark.parametrize(
    ("name", "count", "code", "place"),
    [
        ("quakemigrate/iceland_stations.txt", 13, "SKR01", (64.32799, -17.22406, 1295.1)),
        ("hypoinverse/testone.sta", 113, "SQK", (38.8234, -122.8101, 639)),
        ("hypodd/station.dat", 1961, "NCCSP", (37.9571, -122.311, 0)),
        ("hypo71/HYPO71.INP", 3, "GAAW", (14.7503, -91.585, 1949)),
        ("nonlinloc/station_coordinates.txt", 80, "RC01", (61.0889, -149.739, 390)),
        ("seisan/STATION0.HYP", 11907, "KONO", (59.6492, 9.5982, 216)),
    ],
)
def test_stations(programs, name, count, code, place):
    index = caloi.load_stations(programs / name)
    assert len(index.entries) == count
    assert index.find(code)[0][3:6] == pytest.approx(place, abs=1e-4)


def test_an_archive_gives_the_times_that_hypodd_took_from_it(programs):
    index = caloi.load_stations(programs / "hypodd/station.dat")

    def times(name):
        event = next(caloi.iter_events(programs / "hypodd" / name))
        sites = place_picks(event, index).sites
        return sorted(
            (sites[str(pick.resource_id)].key, pick.phase_hint, round(pick.time.timestamp, 2))
            for pick in event.picks
            if pick.evaluation_status != "rejected" and str(pick.resource_id) in sites
        )

    assert len(times("El16.arc")) == 22
    assert times("El16.arc") == times("El16.pha")


@pytest.mark.parametrize(
    ("picks", "stations", "epicentre", "within_km"),
    [
        ("hypoinverse/testone.arc", "hypoinverse/testone.sta", GEYSERS[1:3], 3),
        ("hypodd/El16.pha", "hypodd/station.dat", HAYWARD[1:3], 3),
        (OBS, "nonlinloc/station_coordinates.txt", (61.3359, -149.9489), 10),
    ],
)
def test_a_programs_picks_find_its_stations(programs, picks, stations, epicentre, within_km):
    event = next(caloi.iter_events(programs / picks))
    origin = caloi.locate(event, caloi.load_stations(programs / stations))
    arc, _ = geodesy.distance_azimuth(*epicentre, origin.latitude, origin.longitude)
    assert arc * geodesy.KM_PER_DEGREE < within_km
