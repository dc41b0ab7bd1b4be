"""Accuracy and speed of first-motion mechanisms.

OMP_NUM_THREADS=1 python benchmarks/mechanisms.py [--skhash VENV]
"""

import argparse
import resource
import subprocess
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Origin, Pick, WaveformStreamID
from reference import DATA, rows
from timing import calls

from obspy_caloi.conventions import event_label, get_extra, get_number, station_name
from obspy_caloi.io import read_bulletin
from obspy_caloi.mechanisms import focal_mechanism, kagan_angle, suspect_stations

TAKEOFF_ERROR_DEG = 5.0


def p_amplitude(plane, azimuth, takeoff):
    """Aki and Richards's radiation pattern of P, which shares no code with the package."""
    strike, dip, rake = np.radians(plane)
    phi, i = np.radians(azimuth) - strike, np.radians(takeoff)
    return np.cos(rake) * (
        np.sin(dip) * np.sin(i) ** 2 * np.sin(2 * phi) - np.cos(dip) * np.sin(2 * i) * np.cos(phi)
    ) + np.sin(rake) * (
        np.sin(2 * dip) * (np.cos(i) ** 2 - np.sin(i) ** 2 * np.sin(phi) ** 2)
        + np.cos(2 * dip) * np.sin(2 * i) * np.sin(phi)
    )


def random_plane(random):
    """A double couple of any orientation."""
    return random.uniform(0, 360), np.degrees(np.arccos(random.random())), random.uniform(-180, 180)


def synthetic_event(plane, count, random, wrong=0.0, name="synthetic", day="1950-01-01"):
    """Signs at stations S000, S001 and so on, whose arrivals carry take-offs that are a bit off."""
    azimuth = random.uniform(0, 360, count)
    takeoff = np.degrees(np.arccos(random.uniform(-1, 1, count)))
    amplitude = p_amplitude(plane, azimuth, takeoff + random.normal(0, TAKEOFF_ERROR_DEG, count))
    amplitude[random.random(count) < wrong] *= -1
    start = UTCDateTime(day)
    origin = Origin(
        resource_id=f"smi:local/{name}/o", time=start, latitude=0, longitude=0, depth=1e4
    )
    event = Event(resource_id=f"smi:local/{name}", origins=[origin])
    for index in range(count):
        pick = Pick(
            resource_id=f"smi:local/{name}/p{index}",
            time=start + 10,
            phase_hint="P",
            polarity="positive" if amplitude[index] > 0 else "negative",
            waveform_id=WaveformStreamID("", f"S{index:03}"),
        )
        event.picks.append(pick)
        origin.arrivals.append(
            Arrival(
                resource_id=f"smi:local/{name}/a{index}",
                pick_id=pick.resource_id,
                phase="P",
                azimuth=azimuth[index],
                takeoff_angle=takeoff[index],
                takeoff_angle_errors={"uncertainty": TAKEOFF_ERROR_DEG},
            )
        )
    return event


def coverage(count, trials, seed):
    """How often the stated uncertainty holds the truth, with a tenth of the signs wrong."""
    random = np.random.default_rng(seed)
    held, stated = [], []
    for _ in range(trials):
        plane = random_plane(random)
        mechanism = focal_mechanism(synthetic_event(plane, count, random, wrong=0.1))
        stated.append(get_number(mechanism, "uncertainty_deg"))
        held.append(kagan_angle(mechanism, plane) <= stated[-1])
    return np.mean(held), np.median(stated)


def angles_to_hash(folder, mechanisms):
    """Kagan's angle from each event's mechanism to the nearest of HASH's solutions for it."""
    angles = defaultdict(list)
    for row in rows(folder / "reference.csv"):
        if row["event"] in mechanisms:
            plane = [float(row[key]) for key in ("strike", "dip", "rake")]
            angles[row["event"]].append(kagan_angle(mechanisms[row["event"]], plane))
    return {event: min(values) for event, values in angles.items()}


def as_recorded(folder):
    """The Northridge events with the signs that the network's list reversed turned back."""
    turned = {(row["event"], row["station"]) for row in rows(folder / "reversed.csv")}
    catalog = read_bulletin(folder / "bulletin.csv")
    for event in catalog:
        for pick in event.picks:
            if (event_label(event), station_name(pick)) in turned:
                pick.polarity = "negative" if pick.polarity == "positive" else "positive"
    return catalog


def _run_skhash(venv, folder):
    """Its mechanisms, and its processor seconds and peak megabytes, start-up included."""
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        lines = [
            "event_id,station,p_polarity,takeoff,takeoff_uncertainty,azimuth,azimuth_uncertainty"
        ]
        seen = set()
        for row in rows(folder / "bulletin.csv"):
            if (key := (row["event"], row["station"])) not in seen:
                seen.add(key)
                weight = row["polarity"] + ("0.5" if row["onset"] == "e" else "1")
                angles = row["takeoff"], row["takeoff_uncertainty"], row["azimuth"]
                lines.append(",".join([*key, weight, *angles, row["azimuth_uncertainty"]]))
        (work / "signs.csv").write_text("\n".join(lines))
        settings = {"fpfile": "signs.csv", "outfile1": "out.csv", "flip_takeoff": True}
        settings |= {f"require_{key}_match": False for key in ("network", "channel", "location")}
        settings |= {"max_agap": 360, "max_pgap": 90}
        (work / "control.txt").write_text("".join(f"${k}\n{v}\n\n" for k, v in settings.items()))
        command = [venv.absolute() / "bin" / "SKHASH", "control.txt"]
        subprocess.run(command, cwd=work, check=True, stdout=subprocess.DEVNULL)
        found = rows(work / "out.csv")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    planes = {r["event_id"]: [float(r[k]) for k in ("strike", "dip", "rake")] for r in found[::-1]}
    return planes, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def _print_row(name, angles, count, megabytes):
    worst, second = sorted(angles, key=angles.get, reverse=True)[:2]
    print(
        f"{name}: {len(angles)} events, Kagan angle to HASH median "
        f"{np.median(list(angles.values())):.1f}°, maximum {angles[worst]:.1f}° ({worst}), next "
        f"{angles[second]:.1f}°; {count:.1f} calls an event; {megabytes:.0f} MB"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--skhash", type=Path, help="a virtual environment that holds SKHASH")
    parser.add_argument("--trials", type=int, default=400, help="synthetic events of each size")
    arguments = parser.parse_args()
    folder = DATA / "northridge"

    catalog = read_bulletin(folder / "bulletin.csv")
    mechanisms = {event_label(event): focal_mechanism(event) for event in catalog}
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    count, seconds = calls([partial(focal_mechanism, event) for event in catalog])
    unit = seconds / count
    _print_row("obspy_caloi", angles_to_hash(folder, mechanisms), count, megabytes)
    print(
        "  grades:",
        dict(sorted(Counter(get_extra(m, "grade") for m in mechanisms.values()).items())),
    )
    if arguments.skhash:
        planes, seconds, megabytes = _run_skhash(arguments.skhash, folder)
        _print_row(
            "SKHASH", angles_to_hash(folder, planes), seconds / len(planes) / unit, megabytes
        )

    print("Suspect stations, signs as corrected:", [s.reverse for s in suspect_stations(catalog)])
    catalog = as_recorded(folder)
    for event in catalog:
        focal_mechanism(event)
    print("Suspect stations, signs as recorded:", *suspect_stations(catalog), sep="\n  ")
    for count in (10, 20, 40, 100):
        held, stated = coverage(count, arguments.trials, seed=count)
        print(
            f"{count} signs, 10 % wrong: the 90 % angle (median {stated:.0f}°) holds the truth in "
            f"{100 * held:.1f} % of {arguments.trials} events"
        )


if __name__ == "__main__":
    main()
