"""Merging and homogenising: python benchmarks/catalogues.py agencies|simulated|scale|magnitudes

`agencies` scores `merge` against the ISC's grouping, and `simulated` against made-up lists, each
beside the fixed window that does best on that very set. `scale` gives the cost of ten times the
events, and `magnitudes` what `homogenise` makes of the ISC's bulletins.
"""

import resource
import subprocess
import sys
import time
import warnings
from collections import defaultdict
from itertools import combinations, product

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Catalog, CreationInfo, Magnitude, Origin
from reference import DATA, rows

import obspy_caloi as caloi
from obspy_caloi.catalogues import doubtful_matches
from obspy_caloi.catalogues.record import merged_from
from obspy_caloi.events.lookup import event_label
from obspy_caloi.geodesy import KM_PER_DEGREE, separation, unit_vectors
from obspy_caloi.io import objects

DAY_S = 86400
# Each agency's share of the earthquakes, and its standard errors in seconds and km.
OLD = {"A": (0.8, 6, 35), "B": (0.6, 12, 70), "C": (0.5, 20, 110)}
MODERN = {"A": (0.9, 0.3, 2), "B": (0.6, 1.0, 8), "C": (0.4, 2.5, 25)}
# The year, the agencies, the share of aftershocks, and the share of times out by an hour or a day.
SCENES = {
    "1930s": (1930, OLD, 0.0, 0.0),
    "1930s, aftershocks": (1930, OLD, 0.7, 0.0),
    "1930s, wrong hours": (1930, OLD, 0.3, 0.03),
    "2010s, aftershocks": (2010, MODERN, 0.9, 0.0),
}


def listed(label, author, seconds, latitude, longitude, magnitude=None):
    """An event with one origin, as a table's reader makes it."""
    event = objects.new_event(label)
    place = {"latitude": float(latitude), "longitude": float(longitude)}
    info = objects.plain(CreationInfo, author=author)
    when = UTCDateTime(round(float(seconds), 2))
    event.origins.append(
        objects.part(event, Origin, "origin", time=when, creation_info=info, **place)
    )
    if magnitude is not None:
        size = round(float(magnitude), 1)
        event.magnitudes.append(objects.part(event, Magnitude, "magnitude", mag=size))
    return event


def simulate(year, agencies, aftershocks, wrong_hours, count=1000, seed=0, days=3650):
    """Lists of a region 2,000 km wide, and each label's earthquake. Sequences follow Omori's law.

    Errors are normal, but one origin in ten has thrice the error. That is not the model of `merge`.
    """
    random = np.random.default_rng(seed)
    seconds = UTCDateTime(year, 1, 1).timestamp + random.uniform(0, days * DAY_S, count)
    place = random.uniform((29, 11), (47, 29), (count, 2))
    late = np.arange(count) >= round(count * (1 - aftershocks))
    parents = random.integers(0, max(count // 200, 1), late.sum())
    seconds[late] = seconds[parents] + 300 * ((30 * DAY_S / 300) ** random.random(late.sum()) - 1)
    place[late] = place[parents] + random.normal(0, 15 / KM_PER_DEGREE, (late.sum(), 2))
    size = 4 + random.exponential(1 / np.log(10), count)
    lists, truth = [], {}
    for author, (share, error_s, error_km) in agencies.items():
        events = []
        for number in np.flatnonzero(random.random(count) < share):
            wide = 3 if random.random() < 0.1 else 1
            when = seconds[number] + random.normal(0, wide * error_s)
            if random.random() < wrong_hours:
                when += 3600 * random.choice([-24, -1, 1, 2, 24])
            north, east = random.normal(0, wide * error_km / KM_PER_DEGREE, 2)
            where = place[number] + (north, east / np.cos(np.radians(place[number, 0])))
            truth[label := f"{author}-{len(events)}"] = number
            events.append(
                listed(label, author, when, *where, size[number] + random.normal(0, 0.25))
            )
        lists.append(Catalog(events))
    return lists, truth


def pairs_of(groups):
    return {pair for group in groups for pair in combinations(sorted(group), 2)}


def score(groups, truth):
    """The precision and the recall of pairs."""
    right = defaultdict(list)
    for label, earthquake in truth.items():
        right[earthquake].append(label)
    found, wanted = pairs_of(groups), pairs_of(right.values())
    return len(found & wanted) / max(len(found), 1), len(found & wanted) / len(wanted)


def best_window(lists, truth):
    """The window with the best F score. It too joins the nearest first, and no two of a list."""
    entries = sorted(
        (
            e.origins[0].time.timestamp,
            event_label(e),
            n,
            e.origins[0].latitude,
            e.origins[0].longitude,
        )
        for n, catalog in enumerate(lists)
        for e in catalog
    )
    seconds, labels, sources, north, east = zip(*entries, strict=True)
    seconds, places = np.array(seconds), unit_vectors(north, east)
    ends = np.searchsorted(seconds, seconds + 180)
    i, j = np.array([(i, j) for i, end in enumerate(ends) for j in range(i + 1, end)]).T
    apart_s, apart_km = seconds[j] - seconds[i], separation(places[i], places[j])[0] * KM_PER_DEGREE
    results = []
    for most_s, most_km in product((3, 5, 10, 16, 30, 60, 90, 180), (30, 60, 100, 200, 400, 800)):
        groups = [{n} for n in range(len(labels))]
        nearest = np.argsort(np.hypot(apart_s / most_s, apart_km / most_km))
        for k in nearest[((apart_s <= most_s) & (apart_km <= most_km))[nearest]]:
            one, other = groups[i[k]], groups[j[k]]
            if not {sources[n] for n in one} & {sources[n] for n in other}:
                one |= other
                for member in other:
                    groups[member] = one
        precision, recall = score([[labels[n] for n in group] for group in groups], truth)
        results.append(
            (precision * recall / (precision + recall or 1), precision, recall, most_s, most_km)
        )
    return max(results)[1:]


def compare(name, lists, truth):
    merged = caloi.merge(lists)
    precision, recall = score(map(merged_from, merged), truth)
    window = "{:.3f} {:.3f} ({} s, {} km)".format(*best_window(lists, truth))
    doubts = doubtful_matches(merged)
    right = sum(truth[match.event] == truth[match.other] for match in doubts)
    expected = sum(match.probability for match in doubts)
    print(
        f"{name:20} merge {precision:.3f} {recall:.3f}   best window {window:30} "
        f"{len(doubts)} doubtful: {right} are one, {expected:.0f} by their odds"
    )


def agency_lists():
    folder = DATA / "agencies"
    truth = {row["event"]: row["isc_event"] for row in rows(folder / "answers.csv")}
    return [caloi.read_bulletin(path) for path in sorted(folder.glob("lists/*.csv"))], truth


def agencies():
    print("precision and recall of pairs")
    compare("agencies", *agency_lists())
    compare(
        "world, every agency", *taken_apart(caloi.read_bulletin(DATA / "isc" / "world_2010.isf"))
    )


def taken_apart(bulletin):
    """One list an author, with the errors that its origins state. Each gives an event once."""
    lists, truth = defaultdict(Catalog), {}
    for number, event in enumerate(bulletin):
        for author, origin in {o.creation_info.author: o for o in event.origins}.items():
            truth[label := f"{author}-{number}"] = number
            lists[author].append(own := objects.new_event(label))
            own.origins.append(origin)
            own.magnitudes += [m for m in event.magnitudes if m.origin_id == origin.resource_id]
    return list(lists.values()), truth


def simulated():
    print("precision and recall of pairs")
    for name, scene in SCENES.items():
        compare(name, *simulate(*scene, count=2000))
    print(f"3000 unrelated events of one year: {3000 - len(caloi.merge(unrelated()))} joined")
    lists, truth = simulate(*SCENES["1930s"], count=2000)
    compare(
        "1930s and 2010s", *_together((lists, truth), simulate(*SCENES["2010s, aftershocks"], 2000))
    )


def unrelated(count=3000, days=365):
    """Two modern lists of one region with no earthquake in common."""
    (events,), _ = simulate(2010, {"A": (1, 1, 10)}, 0, 0, count, days=days)
    for event in events[::2]:
        event.origins[0].creation_info.author = "B"
    return [events[::2], events[1::2]]


def _together(old, new):
    """Lists that run through both eras."""
    truth = dict(old[1])
    for earlier, later in zip(old[0], new[0], strict=True):
        for event in later:
            origin, label = event.origins[0], f"new-{event_label(event)}"
            focus = origin.time.timestamp, origin.latitude, origin.longitude
            earlier.append(
                listed(label, origin.creation_info.author, *focus, event.magnitudes[0].mag)
            )
            truth[label] = -1 - new[1][event_label(event)]
    return old[0], truth


def one_size(events):
    """In a process of its own, so that the memory is this size's: that of the lists included."""
    count = round(int(events) / sum(share for share, _, _ in MODERN.values()))
    caloi.merge(simulate(2010, MODERN, 0.5, 0.0, 50)[0])
    lists, _ = simulate(2010, MODERN, 0.5, 0.0, count)
    start = time.process_time()
    caloi.merge(lists)
    print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def scale():
    costs = []
    for events in (10_000, 100_000):
        command = [sys.executable, __file__, "one_size", str(events)]
        seconds, gigabytes = map(float, subprocess.check_output(command).split())
        costs.append(seconds)
        print(f"{events:7} events: {seconds:.1f} s of CPU, {gigabytes:.2f} GB")
    print(f"ten times the events cost {costs[1] / costs[0]:.1f} times the time")


def magnitudes():
    for name in ("tunisia_1961_2018.isf", "world_2010.isf"):
        print(f"{name}\n{caloi.homogenise(caloi.read_bulletin(DATA / 'isc' / name))}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    tasks = {task.__name__: task for task in (agencies, simulated, scale, one_size, magnitudes)}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](*sys.argv[2:])
