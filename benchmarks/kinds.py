"""What back-azimuths, slownesses and felt reports do for a location.

python benchmarks/kinds.py [arrays] [world] [japan] [alone] [relocate] [scenes] [--half even|odd]
python benchmarks/kinds.py estimate      the errors of directions, from the Tunisian bulletins
python benchmarks/kinds.py estimate_felt    those of intensities, from the even Japanese events

Each row gives the median and the 90th percentile of the error in km, the shares within 50 km and
over 100 km or unsolved, the share inside the 90 % ellipse, the median semi-major axis in km, the
share that is refused, and CPU seconds.
"""

import argparse
import time
import warnings
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
from reference import DATA, error_km, inside_ellipse, rows, semi_major_km, true_foci
from scenes import add_directions, draw, felt_reports, make

import obspy_caloi as caloi
from obspy_caloi.events.lookup import event_label
from obspy_caloi.geodesy import KM_PER_DEGREE, unit_vectors
from obspy_caloi.io.felt import load_felt
from obspy_caloi.location.steps import unpack
from obspy_caloi.observations.directions import ERRORS, DirectionErrors, Directions
from obspy_caloi.observations.parameters import Foci, arc_deg

JAPAN, ISC = DATA / "japan", DATA / "isc"


def origins_of(events, inventory, **settings):
    origins = {}
    for event in events:
        try:
            origins[event_label(event)] = caloi.locate(event, inventory, prefer=False, **settings)
        except caloi.CaloiError:
            origins[event_label(event)] = None
    return origins


def row(name, origins, truth, seconds=np.nan):
    solved = [(origin, *truth[label][:2]) for label, origin in origins.items() if origin]
    km = [error_km(*one) for one in solved]
    every = np.array(km + [20_000] * (len(origins) - len(solved)))
    print(
        f"| {name} | {len(origins)} | {np.median(every):.2f} | {np.percentile(km, 90):.2f} | "
        f"{100 * np.mean(every <= 50):.1f} | {100 * np.mean(every > 100):.1f} | "
        f"{100 * np.mean([inside_ellipse(*one) for one in solved]):.0f} | "
        f"{np.median([semi_major_km(one[0]) for one in solved]):.0f} | "
        f"{100 - 100 * len(solved) / len(origins):.0f} | {seconds:.1f} |",
        flush=True,
    )


def timed_row(name, events, inventory, truth, **settings):
    origins_of(events[:1], inventory, **settings)  # Tables are read once, and that is not counted.
    start = time.process_time()
    origins = origins_of(events, inventory, **settings)
    row(name, origins, truth, time.process_time() - start)
    return origins


def arrays(_):
    folder = DATA / "arrays"
    inventory = caloi.load_stations(folder / "stations.csv")
    for name in ("one", "two", "three"):
        timed_row(name, caloi.read_bulletin(folder / f"{name}.csv"), inventory, true_foci(folder))


def world(_):
    events, inventory = caloi.read_bulletin(ISC / "world_2010.isf"), _registry()
    prime = {event_label(event): event.preferred_origin() for event in events}
    truth = {label: (origin.latitude, origin.longitude) for label, origin in prime.items()}
    timed_row("world", events, inventory, truth)
    for pick in (pick for event in events for pick in event.picks):
        pick.backazimuth = pick.horizontal_slowness = None
    timed_row("world, times alone", events, inventory, truth)


def _registry():
    return caloi.load_stations(ISC / "isc_stalist")


def _japan(half):
    events = caloi.read_bulletin(JAPAN / "bulletin.csv")
    events = events if half is None else events[half == "odd" :: 2]
    return events, caloi.load_stations(JAPAN / "stations.csv"), true_foci(JAPAN)


def japan(arguments):
    timed_row("Japan, times alone", *_japan(arguments.half))
    timed_row("Japan", *_japan(arguments.half), felt=JAPAN / "felt.csv")


def relocate(_):
    (events, inventory, truth), start = _japan(None), time.process_time()
    outcomes = caloi.relocate(events, inventory, felt=JAPAN / "felt.csv").outcomes
    origins = {outcome.label: outcome.origin for outcome in outcomes}
    row("Japan, relocated", origins, truth, time.process_time() - start)


def alone(arguments):
    events, _, truth = _japan(arguments.half)
    for event in events:
        event.picks.clear()
    timed_row("Japan, reports alone", events, None, truth, felt=JAPAN / "felt.csv")
    theirs = {one["event"]: one["magnitude"] for one in rows(JAPAN / "reference.csv")}
    for name, is_deep in (("to", False), ("below", True)):
        pairs = [
            (event.magnitudes[-1].mag - float(theirs[label]), event.magnitudes[-1].mag_errors)
            for event in events
            if event.magnitudes and theirs[label := event_label(event)]
            if (truth[label][2] > 60) == is_deep
        ]
        held = np.mean([abs(miss) <= errors.uncertainty for miss, errors in pairs])
        misses = [miss for miss, _ in pairs]
        print(
            f"MI less JMA's, {len(pairs)} foci {name} 60 km: {np.mean(misses):+.2f} ± "
            f"{np.std(misses):.2f}; {100 * held:.0f} % within one standard error."
        )


def scenes(arguments):
    """Three events of each scene, with all its stations and with one."""
    origins, truth = defaultdict(dict), {}
    for seed in range(arguments.first, arguments.first + arguments.scenes):
        scene = draw(seed)._replace(events=3)
        events, inventory, foci = make(scene)
        truth |= {(seed, label): focus for label, focus in foci.items()}
        felt = pd.DataFrame(felt_reports(scene, foci))
        with_felt = [event for event in events if event_label(event) in set(felt.get("event", ()))]

        def locate(name, some, seed=seed, scene=scene, inventory=inventory, **settings):
            found = origins_of(some, inventory, model=scene.model, **settings)
            origins[name] |= {(seed, label): origin for label, origin in found.items()}

        locate("times alone", events)
        locate("times and felt reports", with_felt, felt=felt)
        add_directions(scene, events, inventory, foci)
        locate("times and directions", events)
        for event in events:
            chosen = [p.waveform_id.station_code for p in event.picks if p.backazimuth is not None]
            event.picks[:] = [p for p in event.picks if p.waveform_id.station_code in chosen[:1]]
        locate("one station: S−P and direction", [e for e in events if len(e.picks) > 1])
        for event in events:
            event.picks.clear()
        locate("felt reports alone", with_felt, felt=felt)
    for name, found in origins.items():
        row(name, found, truth)


def estimate(_):
    """The most probable constants, at the epicentres that the times alone fix to 60 km."""
    from scipy.optimize import minimize

    inventory, method, known = _registry(), caloi.Robust(), []
    for event in caloi.read_bulletin(ISC / "tunisia_1961_2018.isf"):
        for pick in event.picks:
            if pick.horizontal_slowness is None or pick.phase_hint == "LR":
                pick.backazimuth = pick.horizontal_slowness = None
        readings = unpack(event, inventory)
        for kind in (kind for kind in readings.others if isinstance(kind, Directions)):
            try:
                found = method.solve(replace(readings, others=()))
            except caloi.CaloiError:
                continue
            if np.linalg.eigvalsh(found.ellipse)[1] < 60**2:
                place = unit_vectors([found.latitude], [found.longitude])
                focus = Foci(place, *np.array([[found.depth.km], [0], [0]]))
                known.append((kind.under(method.field()), focus))

    def misfit(logarithms):
        errors = DirectionErrors(*np.exp(logarithms))
        return -sum(replace(kind, errors=errors).log_likelihood(at)[0] for kind, at in known)

    bounds = [(-4, 2)] * 3 + [(-5, -0.3)] * 2
    best = np.exp(minimize(misfit, np.log(ERRORS), bounds=bounds).x).round(2).tolist()
    print(DirectionErrors(*best), "from", sum(len(kind.labels) for kind, _ in known), "readings")


def estimate_felt(_):
    """σ, ρ, L and β's mean and deviation, at the epicentres that the times alone fix to 40 km."""
    from scipy.optimize import minimize
    from scipy.stats import multivariate_normal

    (events, inventory, _), table, known = _japan("even"), load_felt(JAPAN / "felt.csv"), []
    for event, origin in zip(events, origins_of(events, inventory).values(), strict=True):
        if origin is not None and semi_major_km(origin) < 40:
            (kind,) = unpack(event, inventory, felt=table).others
            places = np.vstack([unit_vectors(origin.latitude, origin.longitude), kind.positions])
            km = arc_deg(places, kind.positions) * KM_PER_DEGREE
            length_km = np.hypot(km[0], np.hypot(origin.depth / 1000, 10))
            level = kind.relation.intensity(5, 50)
            fall = kind.relation.intensity(5, length_km) - level
            known.append((kind.intensity - level, fall, km[1:], np.diag(kind.vagueness**2)))

    def misfit(values):
        sigma, shared, length_km, mean, deviation = np.exp(values)
        total = 0.0
        for above, fall, apart_km, vague in known:
            own = (1 - shared) * np.eye(len(fall)) + shared * np.exp(-apart_km / length_km)
            covariance = sigma**2 * own + vague + 1.42**2 + deviation**2 * np.outer(fall, fall)
            total -= multivariate_normal.logpdf(above, mean * fall, covariance)
        return total

    bounds = np.log([(0.1, 2), (0.01, 0.95), (5, 500), (0.1, 2), (0.01, 1)])
    best = np.exp(minimize(misfit, np.log([0.6, 0.3, 100, 1, 0.3]), bounds=bounds).x)
    print("σ, ρ, L, β and its deviation:", best.round(2), "from", len(known), "events")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {f.__name__: f for f in (arrays, world, japan, alone, relocate, scenes)}
    parts |= {"estimate": estimate, "estimate_felt": estimate_felt}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--half", choices=("even", "odd"))
    for flag, default in (("--scenes", 100), ("--first", 1000)):
        parser.add_argument(flag, type=int, default=default)
    given = parser.parse_args()
    print("| set | events | median | 90th | near | far | inside | axis | refused | CPU |")
    for part in given.parts or ("arrays", "world", "japan", "alone"):
        parts[part](given)
