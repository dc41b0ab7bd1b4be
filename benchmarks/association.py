"""Association: precision and recall, false events, cost, growth, and PyOcto beside it.

python benchmarks/association.py [lists] [bulletins] [random] [cost] [growth] [pyocto]

PyOcto, with Pyrocko, is needed for its part alone. If it is installed elsewhere, set PYOCTO_PYTHON
to that Python.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Pick, WaveformStreamID
from reference import DATA, rows
from scale import run

import obspy_caloi as caloi
from obspy_caloi.events.extras import get_extra

SESSION_S = 6 * 3600
START = UTCDateTime(2000, 1, 1, 9).timestamp


def as_picks(readings):
    """Readings are (station, phase, POSIX time, event or ""). A pick's id ends in its place."""
    return [
        Pick(
            resource_id=f"smi:local/reading/{number}",
            waveform_id=WaveformStreamID("", station),
            phase_hint=phase,
            time=UTCDateTime(seconds),
        )
        for number, (station, phase, seconds, _) in enumerate(readings)
    ]


def groups_of(catalog):
    return [
        [int(str(pick.resource_id).rpartition("/")[2]) for pick in event.picks]
        for event in catalog
        if event.origins and event.picks
    ]


def score(groups, readings):
    """Precision and recall of readings, the events found, and the groups that stand for none.

    A group stands for the event that most of its readings belong to, and an event for one group.
    """
    best = Counter()
    for group in groups:
        event, count = Counter(readings[at][3] for at in group).most_common(1)[0]
        if event:
            best[event] = max(best[event], count)
    precision = best.total() / max(sum(map(len, groups)), 1)
    recall = best.total() / sum(bool(reading[3]) for reading in readings)
    return precision, recall, len(best), len(groups) - len(best)


def show(title, groups, readings, more=""):
    precision, recall, found, false = score(groups, readings)
    events = len({reading[3] for reading in readings} - {""})
    print(
        f"{title:<46} precision {precision:.3f}  recall {recall:.3f}  "
        f"{found}/{events} events, {false} false  {more}",
        flush=True,
    )


def read_rows(path):
    return [
        (r["station"], r["phase"], UTCDateTime(f"{r['date']}T{r['time']}").timestamp, r["event"])
        for r in rows(path)
    ]


def unsorted(name):
    readings = read_rows(DATA / "unsorted" / name / "answers.csv")
    origins = caloi.read_bulletin(DATA / "unsorted" / name / "origins.csv")
    return readings, caloi.load_stations(DATA / name / "stations.csv"), origins


def mixed(readings, seed, wrong_minutes=0.0, per_session=24, session_s=SESSION_S):
    """Move each 24 events into six hours, and make one reading in six a stray P."""
    random, events = np.random.default_rng(seed), {}
    for reading in readings:
        events.setdefault(reading[3], []).append(reading)
    labels, result = random.permutation(list(events)), []
    for day, first in enumerate(range(0, len(labels), per_session)):
        start, session = START + 86400 * day, []
        for own in (events[label] for label in labels[first : first + per_session]):
            shift = start + random.uniform(0, session_s) - min(reading[2] for reading in own)
            clocks = {
                station: random.choice([-60, 60]) * (random.random() < wrong_minutes)
                for station in sorted({reading[0] for reading in own})
            }
            session += [(s, phase, t + shift + clocks[s], e) for s, phase, t, e in own]
        for at in random.integers(len(session), size=len(session) // 5):
            result.append((session[at][0], "P", start + random.uniform(0, session_s), ""))
        result += session
    return result


def show_doubts(catalog, groups, readings):
    """Whether the stated probabilities come true."""
    stated = []
    events = [event for event in catalog if event.origins and event.picks]
    for event, group in zip(events, groups, strict=True):
        truths = [readings[at][3] for at in group]
        own = Counter(truths).most_common(1)[0][0]
        for pick, truth in zip(event.picks, truths, strict=True):
            chance = float(get_extra(pick, "association_probability"))
            stated.append((chance, truth == own, bool(get_extra(pick, "rival_event"))))
    chance, right, doubtful = np.array(stated).T
    for name, kind in (
        ("0.9 and up", chance >= 0.9),
        ("less", chance < 0.9),
        ("doubtful", doubtful > 0),
    ):
        print(
            f"    probability {name}: {kind.sum()} readings, stated {chance[kind].mean():.2f}, "
            f"right {right[kind].mean():.2f}"
        )


def lists():
    """The method was developed on every second day of each list."""
    for name in ("japan", "aged"):
        readings, stations, origins = unsorted(name)
        days = sorted({reading[2] // 86400 for reading in readings})
        for given in (origins, None):
            catalog = caloi.associate(as_picks(readings), stations, given)
            groups, title = groups_of(catalog), f"{name}, {'with' if given else 'without'} origins"
            show(title, groups, readings)
            show_doubts(catalog, groups, readings)
            for half, chosen in (("developed on", days[::2]), ("held out", days[1::2])):
                part = [r if r[2] // 86400 in chosen else (*r[:3], "") for r in readings]
                own = [group for group in groups if readings[group[0]][2] // 86400 in chosen]
                show(f"    {half}", own, part)


def bulletin_readings(path):
    return [
        (pick.waveform_id.station_code, pick.phase_hint, pick.time.timestamp, str(number))
        for number, event in enumerate(caloi.read_bulletin(path))
        for pick in event.picks
        if not get_extra(pick, "nominal_time")
    ]


def bulletins():
    """Real bulletins of other kinds, with their grouping taken away."""
    for name, path, station_files in (
        ("isc", "isc/tunisia_1961_2018.isf", "isc/isc_stalist"),
        ("wells", "wells/bulletin.csv", "wells/stations.csv"),
        ("wells_far", "wells_far/bulletin.csv", "wells_far/stations.csv"),
        ("apollo_bay", "apollo_bay/picks.xml", "apollo_bay/[AF]*.xml"),
    ):
        readings = bulletin_readings(DATA / path)
        stations = caloi.load_stations(*sorted(DATA.glob(station_files)))
        for title, case in (("at its own times", readings), ("mixed", mixed(readings, 1))):
            show(f"{name}, {title}", groups_of(caloi.associate(as_picks(case), stations)), case)
    readings, stations = calaveras()
    case = mixed(readings, 1, per_session=154, session_s=154 * 60)
    show("calaveras, an event a minute", groups_of(caloi.associate(as_picks(case), stations)), case)


def calaveras():
    folder = DATA / "calaveras"
    return read_rows(folder / "bulletin.csv"), caloi.load_stations(folder / "stations.csv")


def random():
    """Each list's stations and phases, at times drawn evenly over the same six hours a day."""
    dense, dense_stations = calaveras()
    cases = {name: unsorted(name)[:2] for name in ("japan", "aged")}
    for name, (readings, stations) in (
        cases | {"calaveras": (mixed(dense, 1), dense_stations)}
    ).items():
        false = total = 0
        for seed in range(3):
            offsets = np.random.default_rng(seed).uniform(0, SESSION_S, len(readings))
            noise = [
                (station, phase, seconds // 86400 * 86400 + offset, "")
                for (station, phase, seconds, _), offset in zip(readings, offsets, strict=True)
            ]
            false += len(groups_of(caloi.associate(as_picks(noise), stations)))
            total += len(noise)
        print(f"{name}: {false} events from {total} readings at random times", flush=True)


def cpu(work):
    start = time.process_time()
    return work(), time.process_time() - start


def cost():
    dense, dense_stations = calaveras()
    cases = {name: unsorted(name) for name in ("japan", "aged")}
    cases["calaveras"] = (mixed(dense, 1), dense_stations, None)
    for name, (readings, stations, origins) in cases.items():
        picks = as_picks(readings)
        caloi.reprocess(caloi.associate(picks[-300:], stations)[:1], stations)  # loads the tables
        for given in (origins, None) if origins else (None,):
            catalog, associating = cpu(lambda: caloi.associate(picks, stations, given))  # noqa: B023
            events = [event for event in catalog if event.origins]
            start, refused = time.process_time(), 0
            for event in events:
                try:
                    caloi.locate(event, stations)
                except caloi.CaloiError:
                    refused += 1
            locating = time.process_time() - start
            print(
                f"{name}, {'with' if given else 'without'} origins: {associating / locating:.2f} "
                f"times locate ({1000 * associating / len(events):.0f} ms an event; "
                f"locate refuses {refused} of {len(events)})",
                flush=True,
            )


def growth():
    """The command on one file that holds the Japanese list again and again, 40 years apart."""
    readings = unsorted("japan")[0]
    for copies in (2, 8, 32):
        with tempfile.TemporaryDirectory() as folder:
            lines = [
                f"{station},{phase},{UTCDateTime(seconds + copy * 14610 * 86400).isoformat()}\n"
                for copy in range(copies)
                for station, phase, seconds, _ in readings
            ]
            Path(folder, "list.csv").write_text("station,phase,time\n" + "".join(lines))
            stations, before = DATA / "japan" / "stations.csv", os.times().children_user
            files = f"{folder}/list.csv", "--stations", stations, "-o", f"{folder}/out.xml"
            megabytes = run("associate", *files)[1]
        seconds = os.times().children_user - before
        print(f"{len(lines)} readings: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)


def pyocto():
    """Calaveras, mixed as the unsorted lists are. PyOcto has the local model and four set-ups."""
    dense, stations = calaveras()
    folder, helper = DATA / "calaveras", Path(__file__).with_name("association_pyocto.py")
    for title, readings in (
        ("right clocks", mixed(dense, 1)),
        ("15 % a minute wrong", mixed(dense, 1, wrong_minutes=0.15)),
    ):
        picks = as_picks(readings)
        for name, model in (("ak135", "ak135"), ("the local model", folder / "model.csv")):
            catalog, seconds = cpu(lambda: caloi.associate(picks, stations, model=model))  # noqa: B023
            show(f"{title}: ours, {name}", groups_of(catalog), readings, f"{seconds:.1f} s")
        command = [os.environ.get("PYOCTO_PYTHON", sys.executable), helper, folder]
        given = json.dumps([reading[:3] for reading in readings])
        output = subprocess.run(command, input=given, text=True, stdout=subprocess.PIPE, check=True)
        for name, groups, seconds in json.loads(output.stdout.splitlines()[-1]):
            show(f"{title}: PyOcto, {name}", groups, readings, f"{seconds:.1f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {part.__name__: part for part in (lists, bulletins, random, cost, growth, pyocto)}
    for chosen_part in sys.argv[1:] or parts:
        parts[chosen_part]()
