"""The default method on real bulletins with their real errors.

python benchmarks/real.py [japan] [grades] [estimators] [kodiak] [scatter] [levels]

The events of japan/ at even places in the file were looked at while the method was made. Those at
odd places were kept aside.
"""

import sys
import warnings
from functools import cache
from unittest.mock import patch

import numpy as np
from obspy.core.event import Origin
from reference import DATA, error_km, inside_ellipse, semi_major_km, true_foci

import obspy_caloi as caloi
from obspy_caloi.conventions import event_label, get_extra
from obspy_caloi.diagnostics import credible_levels
from obspy_caloi.events.findings import findings_of
from obspy_caloi.geodesy import EARTH_RADIUS_KM, unit_vectors
from obspy_caloi.observations import errors as reading_errors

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


def scatter():
    """What `errors._EARLY` rests on: the larger bulletins' own scatter, under the prior of 1965."""
    events = caloi.read_bulletin(JAPAN / "bulletin.csv")[HALVES["worked on"]]
    events = [event for event in events if len(event.picks) >= 14]
    stations, prior = caloi.load_stations(JAPAN / "stations.csv"), reading_errors.scatter_prior
    with patch.object(reading_errors, "scatter_prior", lambda _, km: prior(1965, km)):
        logs = np.log([caloi.solve(event, stations).values["scatter"] for event in events])
    years = np.array([event.picks[0].time.year for event in events])
    for first, last in ((1919, 1926), (1927, 1949), (1950, 1963)):
        own = logs[(first <= years) & (years <= last)]
        print(
            f"{first}-{last}: {len(own)} events, median {np.exp(np.median(own)):.2f} s, deviation "
            f"of the logarithm {own.std():.2f}"
        )


def levels():
    """How often the agency's focus lies within the credible levels of 50 and 90 %."""
    events = caloi.read_bulletin(JAPAN / "bulletin.csv")[HALVES["kept aside"]]
    stations, truth, found = caloi.load_stations(JAPAN / "stations.csv"), true_foci(JAPAN), []
    for outcome in caloi.reprocess(events, stations, magnitudes=False):
        if outcome.origin is not None:
            north, east, km = truth[outcome.label][:3]
            true = Origin(latitude=north, longitude=east, depth=1000 * km)
            found.append(credible_levels(outcome.origin, true))
    for name, own in zip(("focus", "epicentre"), np.transpose(found), strict=True):
        print(f"{name}: {np.mean(own <= 50):.0%} and {np.mean(own <= 90):.0%} of {len(own)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {part.__name__: part for part in (japan, grades, estimators, kodiak, scatter, levels)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
