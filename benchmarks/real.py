"""The default method on real bulletins with their real errors.

python benchmarks/real.py [japan] [grades] [estimators] [kodiak]

The events of japan/ at even places in the file were looked at while the method was made. Those at
odd places were kept aside.
"""

import sys
import warnings
from functools import cache

import numpy as np
from reference import DATA, error_km, inside_ellipse, semi_major_km, true_foci

import obspy_caloi as caloi
from obspy_caloi.conventions import event_label, get_extra
from obspy_caloi.events.findings import findings_of
from obspy_caloi.geodesy import EARTH_RADIUS_KM, unit_vectors

JAPAN, SEISMICITY = DATA / "japan", DATA / "seismicity" / "japan.csv"
HALVES = {"all": slice(None), "worked on": slice(0, None, 2), "kept aside": slice(1, None, 2)}


def scores(outcomes, truth):
    """By event: the error in km, whether the ellipse holds, and its semi-major axis."""
    return np.array(
        [
            (np.inf, np.nan, np.nan)
            if (origin := outcome.origin) is None
            else (
                error_km(origin, *truth[outcome.label][:2]),
                inside_ellipse(origin, *truth[outcome.label][:2]),
                semi_major_km(origin),
            )
            for outcome in outcomes
        ]
    )


def figures(table):
    """An unsolved event counts as infinitely far."""
    error, inside, major = table.T
    return {
        "events": len(error),
        "median km": np.median(error),
        "within 50 km %": 100 * np.mean(error <= 50),
        "over 100 km or unsolved %": 100 * np.mean(error > 100),
        "semi-major km": np.nanmedian(major),
        "refused %": 100 * np.mean(np.isinf(error)),
        "inside ellipse %": 100 * np.nanmean(inside),
        "gross %": 100 * np.mean((error > 100) & (error > 3 * major)),
    }


def show(title, table, parts=HALVES):
    print(f"{title}\n  | | {' | '.join(figures(table))} |")
    for name, rows in parts.items():
        print(f"  | {name} | {' | '.join(f'{v:.1f}' for v in figures(table[rows]).values())} |")


@cache
def located(bulletin="bulletin.csv", seismicity=None, every=1):
    events = caloi.read_bulletin(JAPAN / bulletin)[::every]
    stations = caloi.load_stations(JAPAN / "stations.csv")
    return caloi.reprocess(events, stations, seismicity=seismicity)


def japan():
    truth = true_foci(JAPAN)
    show("bulletin.csv", scores(located(), truth))
    show("with the seismicity", scores(located(seismicity=SEISMICITY), truth))
    show("bulletin_with_minutes.csv", scores(located("bulletin_with_minutes.csv"), truth))


def grades():
    table = scores(located(), true_foci(JAPAN))
    letters = np.array([o.origin and get_extra(o.origin, "grade") for o in located()])
    show("by grade", table, {letter: letters == letter for letter in "ABCD"})
    for letter in "ABCD":
        print(
            f"  {letter}: 90th percentile {np.percentile(table[letters == letter, 0], 90):.0f} km"
        )


def estimators():
    """The point that is reported, beside the posterior's mode, its median and its mean."""
    stations, truth, errors = caloi.load_stations(JAPAN / "stations.csv"), true_foci(JAPAN), []
    for event in caloi.read_bulletin(JAPAN / "bulletin.csv"):
        try:
            solution = caloi.solve(event, stations)
        except caloi.CaloiError:
            continue
        draws, weight = solution.details.foci.position, solution.details.weight
        apart = np.sqrt(np.maximum(2 - 2 * draws @ draws.T, 0))
        width = 0.25 * np.sqrt(np.linalg.eigvalsh(solution.covariance)[0]) / EARTH_RADIUS_KM
        points = np.array(
            [
                unit_vectors(solution.latitude, solution.longitude),
                draws[(np.exp(-0.5 * (apart / width) ** 2) @ weight).argmax()],
                draws[(apart @ weight).argmin()],
                weight @ draws / np.linalg.norm(weight @ draws),
            ]
        )
        true = unit_vectors(*truth[event_label(event)][:2])
        errors.append(EARTH_RADIUS_KM * np.linalg.norm(points - true, axis=1))
    for name, error in zip(
        ("reported", "mode", "median", "mean"), np.transpose(errors), strict=True
    ):
        print(
            f"{name}: median {np.median(error):.1f} km, {100 * np.mean(error > 100):.1f} % over 100"
        )


def kodiak():
    folder = DATA / "kodiak"
    (event,) = caloi.read_bulletin(folder / "bulletin.csv")
    origin = caloi.locate(event, caloi.load_stations(folder / "stations.csv"))
    (truth,) = true_foci(folder).values()
    print(f"Kodiak: {error_km(origin, *truth[:2]):.1f} km, ellipse {semi_major_km(origin):.0f} km")
    for finding in findings_of(origin):
        print(f"  {finding}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {part.__name__: part for part in (japan, grades, estimators, kodiak)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
