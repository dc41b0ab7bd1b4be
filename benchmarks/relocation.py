"""What `relocate` gains on real archives, what it finds when errors are planted, and what it costs.

python benchmarks/relocation.py [japan] [calaveras] [wells] [planted] [history] [harm] [growth]
"""

import os
import sys
import tempfile
import time
import warnings
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
from archives import sound_archive
from real import JAPAN, SEISMICITY, scores, show
from reference import DATA, offset, rows, true_foci
from scale import run

import obspy_caloi as caloi
from obspy_caloi.conventions import get_number, station_name
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth

PLANTED_S, PLANTED_DEG, PLANTED_YEARS = 25.0, 1.5, (1950, 1956)


def archive(folder, name="bulletin.csv"):
    return caloi.read_bulletin(folder / name), caloi.read_stations(folder / "stations.csv")


def both_ways(folder, name="bulletin.csv", calibration=None, **settings):
    """The outcomes of the events alone, and their relocation. Prints the ratio of the CPU times."""
    (events, inventory), (again, _) = archive(folder, name), archive(folder, name)
    stations = caloi.load_stations(folder / "stations.csv") if inventory else None
    caloi.reprocess(archive(folder, name)[0][:2], stations, **settings)  # Loads the tables.
    start = time.process_time()
    alone = caloi.reprocess(events, stations, magnitudes=False, **settings)
    middle = time.process_time()
    together = caloi.relocate(again, stations, calibration, **settings)
    ratio = (time.process_time() - middle) / (middle - start)
    print(f"{folder.name}: {together!r}; {ratio:.1f} times the cost of locating")
    return alone, together


def japan():
    for title, seismicity in (("relocated", None), ("with the seismicity", SEISMICITY)):
        together = both_ways(JAPAN, seismicity=seismicity)[1]
        show(title, scores(together.outcomes, true_foci(JAPAN)))


def relative_misses(outcomes, folder):
    """In km by event, across and in depth, after the median shift; that shift; and the origins."""
    truth = true_foci(folder)
    found = [(o.origin, truth[o.label]) for o in outcomes if o.origin and o.label in truth]
    misses = np.array([[*-offset(o, *true[:2]), o.depth / 1000 - true[2]] for o, true in found])
    shift = np.median(misses, axis=0)
    return np.hypot(*(misses - shift)[:, :2].T), np.abs(misses - shift)[:, 2], shift, found


def calaveras():
    folder = DATA / "calaveras"
    alone, together = both_ways(folder, model=folder / "model.csv")
    for title, outcomes in (("alone", alone), ("relocated", together.outcomes)):
        across, down, shift, found = relative_misses(outcomes, folder)
        print(
            f"  {title}: {len(found)} events; {np.median(across):.3f} km across and "
            f"{np.median(down):.3f} km in depth, after a shift of {np.round(shift, 2)} km"
        )
    major, deep = (
        np.array([get_number(origin, f"relative_{key}_km") for origin, _ in found])
        for key in ("semi_major", "depth")
    )
    print(
        f"  relative errors: {np.median(major):.3f} and {np.median(deep):.3f} km, which hold "
        f"{100 * np.mean(across <= major):.0f} and {100 * np.mean(down <= deep):.0f} %"
    )


def wells():
    folder = DATA / "wells_far"
    known = {row["event"] for row in rows(folder / "calibration.csv")}
    alone, tied = both_ways(folder, calibration=folder / "calibration.csv")
    free = caloi.relocate(*archive(folder))
    for title, outcomes in (("alone", alone), ("free", free.outcomes), ("tied", tied.outcomes)):
        others = [outcome for outcome in outcomes if outcome.label not in known]
        show(title, scores(others, true_foci(folder)), {"the others": slice(None)})


def planted():
    """The busiest station of some years is made fast, and the next busiest is moved north."""
    events, inventory = archive(JAPAN)
    before = {(p.station, p.finding) for p in caloi.relocate(*archive(JAPAN)).history.findings}
    first, last = PLANTED_YEARS
    picks = [pick for event in events for pick in event.picks if first <= pick.time.year <= last]
    (fast, _), (moved, _) = Counter(map(station_name, picks)).most_common(2)
    for pick in picks:
        pick.time += PLANTED_S * (station_name(pick) == fast)
    (station,) = [s for network in inventory for s in network if s.code == moved.upper()]
    true = station.latitude, station.longitude
    station.latitude = true[0] + PLANTED_DEG
    history = caloi.relocate(events, inventory).history
    print(f"{fast} is {PLANTED_S:g} s fast from {first} to {last}; {moved} is moved")
    for period in history.findings:
        is_planted = period.station in (fast, moved)
        was_found = (period.station, period.finding) in before
        print(f"  {'planted' if is_planted else 'as before' if was_found else 'new'}:", end=" ")
        print(period.sentence)
        if period.station == moved and period.latitude is not None:
            degrees = distance_azimuth(*true, period.latitude, period.longitude)[0]
            print(f"    {KM_PER_DEGREE * degrees:.1f} km from its true place")
    print(f"  of {len({period.station for period in history})} stations")


def history():
    """A history that is learned from one half of the events, and applied to the other."""
    for folder, settings in ((JAPAN, {}), (DATA / "wells_far", {})):
        events, inventory = archive(folder)
        known = folder / "calibration.csv"
        learned = caloi.relocate(events[::2], inventory, known if known.exists() else None).history
        for title, given in (("without", None), ("with", learned)):
            outcomes = caloi.reprocess(events[1::2], inventory, history=given, **settings)
            table = scores(outcomes, true_foci(folder))
            show(f"{folder.name}, {title} the history", table, {"the other half": slice(None)})


def harm():
    """Sound bulletins of unrelated events: the aged ones, and made-up ones at one network."""

    folder = DATA / "aged"
    alone, together = both_ways(folder, "sound.csv")
    for title, outcomes in (("alone", alone), ("relocated", together.outcomes)):
        show(title, scores(outcomes, true_foci(folder)), {"aged": slice(None)})
    for reach_deg in (3, 80):
        events, inventory, truth = sound_archive(np.random.default_rng(1), 150, 30, reach_deg)
        show("alone", scores(caloi.reprocess(events, inventory), truth), {reach_deg: slice(None)})
        together = caloi.relocate(events, inventory)
        show(repr(together.history), scores(together.outcomes, truth), {reach_deg: slice(None)})


def copies(count):
    """The Japanese bulletins again and again, each copy a day later and under new labels."""
    header, *lines = (JAPAN / "bulletin.csv").read_text(encoding="utf-8").splitlines()
    column = header.split(",").index("date")
    yield header
    for copy in range(count):
        for cells in (line.split(",") for line in lines):
            cells[column] = str(
                date.fromordinal(date.fromisoformat(cells[column]).toordinal() + copy)
            )
            yield f"c{copy}-{','.join(cells)}"


def growth():
    """The command at two sizes, and the straight line through their memories."""
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (1, 10):
            path = Path(folder) / "bulletin.csv"
            path.write_text("\n".join(copies(count)), encoding="utf-8")
            output = Path(folder) / "out.xml"
            before = os.times().children_user
            _, megabytes = run("relocate", path, "--stations", JAPAN / "stations.csv", "-o", output)
            seconds = os.times().children_user - before
            measured.append((count * len(true_foci(JAPAN)), seconds, megabytes))
            print("{} events: {:.0f} s of CPU, {:.0f} MB".format(*measured[-1]))
    (few, short, low), (many, long, high) = measured
    at_100_000 = low + (high - low) * (100_000 - few) / (many - few)
    print(f"{long / short:.1f} times the time; by the line, {at_100_000:.0f} MB for 100,000 events")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {p.__name__: p for p in (japan, calaveras, wells, planted, history, harm, growth)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
