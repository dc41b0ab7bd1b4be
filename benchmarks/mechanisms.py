"""Accuracy and speed of first-motion mechanisms.

OMP_NUM_THREADS=1 python benchmarks/mechanisms.py [--skhash VENV]
"""

import argparse
import resource
import subprocess
import tempfile
import warnings
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Origin, Pick, WaveformStreamID
from obspy.core.util import get_example_file
from reference import DATA, rows
from timing import calls

from obspy_caloi.conventions import event_label, get_extra, get_number, set_extra, station_name
from obspy_caloi.io import read_bulletin, read_stations
from obspy_caloi.mechanisms import focal_mechanism, kagan_angle, observations_used, suspect_stations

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


def scattered_rays(count, random):
    """Azimuths and take-off angles all over the sphere, as reported and as they truly are."""
    azimuth = random.uniform(0, 360, count)
    takeoff = np.degrees(np.arccos(random.uniform(-1, 1, count)))
    return azimuth, takeoff, azimuth, takeoff + random.normal(0, TAKEOFF_ERROR_DEG, count)


def clustered_rays(count, random, shared_deg=0.0):
    """The same for 5 to 11 networks of unequal size. Rays within some 12° share an error."""
    networks = random.integers(5, 12)
    network = random.choice(networks, count, p=random.dirichlet(np.ones(networks)))
    azimuth = (random.uniform(0, 360, networks)[network] + random.normal(0, 6, count)) % 360
    takeoff = np.abs(random.uniform(15, 100, networks)[network] + random.normal(0, 4, count))
    phi, i = np.radians([azimuth, takeoff])
    rays = np.column_stack([np.sin(i) * np.cos(phi), np.sin(i) * np.sin(phi), np.cos(i)])
    correlation = np.exp((rays @ rays.T - 1) / np.radians(12) ** 2) + 1e-6 * np.eye(count)
    turn, tilt = (np.linalg.cholesky(correlation) @ random.normal(0, shared_deg, (count, 2))).T
    tilt += random.normal(0, TAKEOFF_ERROR_DEG, count)
    return azimuth, takeoff, azimuth + turn, takeoff + tilt


def synthetic_event(
    plane, count, random, wrong=0.0, name="synthetic", day="1950-01-01", rays=scattered_rays
):
    """Signs at stations S000, S001 and so on, whose arrivals carry angles that are a bit off."""
    azimuth, takeoff, *true = rays(count, random)
    amplitude = p_amplitude(plane, *true)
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


def coverage(count, trials, seed, rays=scattered_rays, wrong=0.1):
    """How often the stated uncertainty holds the truth, and its median."""
    random = np.random.default_rng(seed)
    held, stated = [], []
    for _ in range(trials):
        plane = random_plane(random)
        mechanism = focal_mechanism(synthetic_event(plane, count, random, wrong, rays=rays))
        stated.append(get_number(mechanism, "uncertainty_deg"))
        held.append(kagan_angle(mechanism, plane) <= stated[-1])
    return np.mean(held), np.median(stated)


def angles_to_hash(folder, mechanisms, reference="reference.csv"):
    """Kagan's angle from each event's mechanism to the nearest reference solution for it."""
    angles = defaultdict(list)
    for row in rows(folder / reference):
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


def with_ratios(folder):
    """The Northridge events with their S/P ratios, each on its station's P or on a new pick."""
    catalog = read_bulletin(folder / "bulletin.csv")
    events = {event_label(event): event for event in catalog}
    for row in rows(folder / "ratios.csv"):
        picks = events[row["event"]].picks
        free = (p for p in picks if station_name(p) == row["station"])
        if (pick := next((p for p in free if not get_extra(p, "sp_ratio")), None)) is None:
            picks.append(pick := Pick(waveform_id=WaveformStreamID("", row["station"])))
        set_extra(pick, sp_ratio=row["sp_ratio"])
    return catalog


def against_cmt(folder):
    """For each set of real distant signs: the angle to the CMT, and the stated uncertainty."""
    stations = read_stations(folder / "stations.csv")
    catalog = read_bulletin(folder / "bulletin.csv")
    mechanisms = {event_label(event): focal_mechanism(event, stations) for event in catalog}
    return {
        label: (angle, get_number(mechanisms[label], "uncertainty_deg"))
        for label, angle in angles_to_hash(folder, mechanisms).items()
    }


def _stated(mechanisms):
    return np.median([get_number(m, "uncertainty_deg") for m in mechanisms.values()])


def _print_real_signs():
    found = against_cmt(DATA / "signs")
    off, stated = np.transpose(list(found.values()))
    print(
        f"Distant signs: the CMT is within the stated angle for {np.sum(off <= stated)} of "
        f"{len(off)} sets, and at most {np.max(off / stated):.2f} times it"
    )
    for label in filter(str.isalpha, found):
        print("  {}: {:.0f}° off, stated {:.0f}°".format(label, *found[label]))
    stations = read_stations(DATA / "signs" / "stations.csv")
    for name in ("sakhalin-50", "iran-50"):
        events = [
            e for e in read_bulletin(DATA / "signs" / "bulletin.csv") if name in event_label(e)
        ]
        count, _ = calls([partial(focal_mechanism, event, stations) for event in events])
        print(f"  {name}: {count:.1f} TauP calls an event")
    mechanism = focal_mechanism(read_bulletin(get_example_file("focmec_all.lst"))[0])
    print(
        f"  Sakhalin with S, from FOCMEC's listing: {kagan_angle(mechanism, (172, 29, -151)):.0f}° "
        f"off, stated {get_number(mechanism, 'uncertainty_deg'):.0f}°"
    )


def _print_ratios(folder):
    mechanisms = {event_label(event): focal_mechanism(event) for event in with_ratios(folder)}
    angles = angles_to_hash(folder, mechanisms, "reference_with_ratios.csv")
    used = sum(row.is_ratio for m in mechanisms.values() for row in observations_used(m))
    print(
        f"With {used} S/P ratios: median {np.median(list(angles.values())):.1f}° from HASH with "
        f"them; median stated uncertainty {_stated(mechanisms):.1f}°"
    )


def _print_synthetic(trials):
    scenes = {
        "scattered": (scattered_rays, 0.1),
        "scattered, 20 % wrong": (scattered_rays, 0.2),
        "clustered": (clustered_rays, 0.1),
        "clustered, 8° shared": (partial(clustered_rays, shared_deg=8), 0.1),
    }
    for name, (rays, wrong) in scenes.items():
        for count in (10, 20, 40, 100):
            held, stated = coverage(count, trials, count, rays, wrong)
            print(
                f"{name}, {count} signs: the 90 % angle (median {stated:.0f}°) holds the truth in "
                f"{100 * held:.1f} % of {trials} events"
            )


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
    warnings.simplefilter("ignore")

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
    print(f"  median stated uncertainty: {_stated(mechanisms):.1f}°")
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
    _print_ratios(folder)
    _print_real_signs()
    if arguments.trials:
        _print_synthetic(arguments.trials)


if __name__ == "__main__":
    main()
