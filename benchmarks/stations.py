"""How well stations are found from their names. The tests use this too.

python benchmarks/stations.py [targets] [names] [towns] [scenes]
"""

import random
import resource
import sys
import time
import warnings
from collections import Counter, defaultdict

import numpy as np
from reference import DATA, error_km, inside_ellipse, semi_major_km

import obspy_caloi as caloi
from obspy_caloi.events.extras import set_extra, station_name
from obspy_caloi.gazetteer import match_stations
from obspy_caloi.gazetteer.candidates import SAME_TOWN_KM, apart_km
from obspy_caloi.gazetteer.towns import load_towns
from obspy_caloi.stations import StationIndex

PAPER_1950 = (-26.859, -62.6888)
ISC_GEM_1920 = (18.616, -67.384)


def hyposat(data):
    return caloi.load_stations(data / "names" / "hyposat_stations.dat")


def misplacements_km(matches, truth):
    """Of each station that is placed and that the true list has."""
    return np.array(
        [
            apart_km(match.entries[0], true).min()
            for match in matches
            if match.entries and (true := truth.named(match.name, ""))
        ]
    )


def placed(matches):
    return StationIndex(entry for match in matches for entry in match.entries)


def argentina(data, lists, with_origin=True):
    """How far off each placed station is, and the epicentre that is found with them."""
    catalog = caloi.read_bulletin(data / "argentina" / "bulletin.csv")
    if not with_origin:
        catalog[0].origins, catalog[0].preferred_origin_id = [], None
    matches = match_stations(catalog, lists, towns=True)
    truth = caloi.load_stations(data / "argentina" / "stations.csv")
    return misplacements_km(matches, truth), caloi.locate(catalog[0], placed(matches))


def page_of_1920(data, lists):
    """The same for the page with its distances, azimuths and origin removed."""
    event = caloi.read_bulletin(data / "forms" / "iss_1920-02-10.txt")[0]
    truth = placed(match_stations(event))
    event.origins, event.preferred_origin_id = [], None
    matches = match_stations(event, lists, towns=True)
    return misplacements_km(matches, truth), caloi.locate(event, placed(matches))


def show_targets():
    for title, lists in (("the list and towns", hyposat(DATA)), ("towns alone", None)):
        print(f"with {title}: placed, within 100 km, over 1,000 km off; the epicentre's error")
        for name, (off_km, origin), reference in (
            ("Argentina 1950, of 54", argentina(DATA, lists), PAPER_1950),
            ("the same with no origin", argentina(DATA, lists, with_origin=False), PAPER_1950),
            ("1920, of 12", page_of_1920(DATA, lists), ISC_GEM_1920),
        ):
            inside = "inside" if inside_ellipse(origin, *reference) else "outside"
            print(
                f"  {name:24}{len(off_km):4}{sum(off_km <= 100):4}{sum(off_km > 1000):4}"
                f"{error_km(origin, *reference):6.0f} km, {inside} an ellipse of "
                f"{semi_major_km(origin):.0f} km"
            )


def show_names():
    start = time.process_time()
    names = (DATA / "names" / "iss_names.txt").read_text("utf-8").splitlines()
    matches = match_stations(filter(str.strip, names), hyposat(DATA), towns=True)
    counts = Counter(match.status for match in matches)
    shares = ", ".join(f"{100 * n / len(matches):.0f} % {status}" for status, n in counts.items())
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{len(matches)} names of the Summary, with no readings: {shares}")
    print(f"  {time.process_time() - start:.0f} s of CPU, {peak_mb:.0f} MB")


def show_towns():
    """The listed stations that bear the name of a town nearby, against its `uncertainty_km`."""
    by_name, found = defaultdict(list), defaultdict(list)
    for town in load_towns():
        by_name[town.name].append(town)
    for entry in hyposat(DATA).entries:
        if towns := by_name.get(entry.name):
            apart = apart_km(entry, towns)
            if apart.min() <= SAME_TOWN_KM:
                town = towns[apart.argmin()]
                size = int(np.clip(np.log10(max(town.population, 1)), 3, 6))
                found[size].append((apart.min(), town.uncertainty_km))
    print("inhabitants from, stations, r.m.s. km in each direction, stated, inside the 90 % circle")
    for size, pairs in sorted(found.items()):
        apart, stated = np.transpose(pairs)
        rms, inside = np.sqrt(np.mean(apart**2) / 2), np.mean(apart <= 2.146 * stated)
        print(f"  {10**size:9,}{len(pairs):6}{rms:6.1f}{stated.mean():6.1f}{100 * inside:5.0f} %")


def show_scenes(count=16):
    """Real bulletins with faults and no origin, whose codes are replaced by the list's names."""
    lists, rng = hyposat(DATA), random.Random(1)
    truth = caloi.load_stations(DATA / "aged" / "stations.csv")
    events = rng.sample(caloi.read_bulletin(DATA / "aged" / "faulty.csv").events, count)
    true_entries = {}
    for event in events:
        for pick in list(event.picks):
            (entry, *_), named = truth.named(station_name(pick), ""), lists.find(station_name(pick))
            if named and named[0].name and apart_km(entry, named[:1])[0] < 20:
                name = named[0].name.partition(" (")[0].partition("--")[0]
                set_extra(pick, station_name=name)
                true_entries[entry.code] = entry._replace(name=name)
            else:
                event.picks.remove(pick)
    truth = StationIndex(true_entries.values())
    for title, given in (("the list and towns", lists), ("towns alone", None)):
        matches = [m for event in events for m in match_stations(event, given, towns=True)]
        off_km = misplacements_km(matches, truth)
        print(
            f"{count} bulletins with {title}: of {len(matches)} names {len(off_km)} are placed, "
            f"{sum(off_km > 100)} over 100 km off and {sum(off_km > 1000)} over 1,000 km"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {
        "names": show_names,
        "targets": show_targets,
        "towns": show_towns,
        "scenes": show_scenes,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
