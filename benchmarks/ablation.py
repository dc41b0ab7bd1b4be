"""Switch off each ingredient of the model in turn, and halve or double its judged constants.

python benchmarks/ablation.py [locate] [constants] [relocate] [--only TEXT]

The real sets are their even halves, and the scenes are the first 40 seeds, or 12 for relocate, with
few events.
"""

import argparse
import warnings
from contextlib import ExitStack
from functools import cache
from unittest.mock import patch

import honesty
import numpy as np
from real import JAPAN, figures, scores
from reference import DATA, true_foci
from relocation import relative_misses
from scenes import draw

import obspy_caloi as caloi
from obspy_caloi.locators.robust import peaks, sampling, summary
from obspy_caloi.observations import (
    candidates,
    clocks,
    errors,
    labels,
    likelihood,
    priors,
    shared_errors,
)
from obspy_caloi.relocation import rounds
from obspy_caloi.relocation.numerics import delays, estimates, joint, noise


def no_foci(_posterior, best, _terms):
    return best.take([])


def times(module, name, factor):
    """A constant, or the first value that a function gives."""
    if callable(value := getattr(module, name)):
        return module, name, lambda *given: np.multiply(value(*given), (factor, 1)).tolist()
    return module, name, np.multiply(value, factor).tolist()


def without(*terms):
    return [(delays, "SHARES", delays.SHARES | dict.fromkeys(terms, 1e-4))]


_USUAL = np.tile(clocks.USUAL_SHARES, (len(clocks.CLOCK_REGIMES), 1)).astype(np.float32)
LOCATE = {
    "nothing": [],
    "the model's error": [times(errors, "_MODEL_ERROR_S", 0.01)],
    "the wider late side": [(errors, "_LATE_STRETCH", (1, 1, 1, 1))],
    "the error of crustal waves": [(errors, "CRUSTAL_ERROR", {})],
    "other phases": [(labels, "alternatives", lambda *_: {})],
    "misprinted minutes": [(errors, "MINUTE_MISPRINT_ODDS", 0.0)],
    "the regimes of clocks": [(clocks, "CLOCK_REGIMES", _USUAL)],
    "the weights of neighbours": [(likelihood, "CORRELATION_SHARE", 1e-9)],
    "the prior's nearest station": [(priors, "ALPHA", 0.0)],
    "distant foci": [(priors, "DISTANT_SHARE", 1e-9)],
    "structure near the focus": [times(shared_errors, "_MOST_STRUCTURE_KM", 0)],
    "the crust's shared error": [(shared_errors, "CRUST_ERRORS", np.zeros(2))],
    "the tilt of the wave front": [times(shared_errors, "SLOWNESS_ERROR_S_PER_KM", 0)],
    "starts at greater depths": [(peaks, "_ridge", no_foci)],
    "draws over the surroundings": [(sampling, "_SCATTERED", 0)],
}
_JUDGED = {
    "outliers' odds and width": [(errors, "OUTLIER_ODDS"), (errors, "OUTLIER_SCALE_S")],
    "a free clock's scale": [(clocks, "CLOCK_SCALE_S")],
    "the usual scatter": [(errors, "scatter_prior")],
    "the model's error": [(errors, "_MODEL_ERROR_S")],
    "the prior's softening": [(priors, "SOFTENING")],
}
CONSTANTS = {
    f"{name} × {factor}": [times(*constant, factor) for constant in constants]
    for name, constants in _JUDGED.items()
    for factor in (0.5, 2)
}
RELOCATE = {
    "nothing": [],
    "the trend": without("trend"),
    "the fields": without("field"),
    "derivatives at centroids": [(joint, "NEIGHBOUR_ERRORS", 0.0)],
    "starts at other depths": [(joint, "_FEWEST_FOR_OTHER", np.inf)],
    "the scatter of eras and stations": [(noise, "_PRIOR_READINGS", (0.5, 1e9, 8.0, 1e9, 8.0))],
    "non-detections": [(estimates, "estimate_detections", lambda *_: ())],
    "its own seismicity": [(estimates, "_FEWEST_OWN", np.inf)],
    "its own share of distant foci": [(estimates, "_USUAL_EVENTS", 1e9)],
    "the F distribution": [(summary, "_widening", lambda *_: 1.0)],
    "the third round": [(rounds, "ROUNDS", 2)],
}


@cache
def stations(folder):
    return caloi.load_stations(folder / "stations.csv")


def outcomes(solve, folder, name="bulletin.csv", **settings):
    events = caloi.read_bulletin(folder / name)[::2]
    result = solve(events, stations(folder), **settings)
    return getattr(result, "outcomes", result)


def real(solve, folder, name="bulletin.csv"):
    found = figures(scores(outcomes(solve, folder, name), true_foci(folder)))
    keys = "median km", "over 100 km or unsolved %", "semi-major km", "inside ellipse %"
    return "{:.1f}; {:.1f}; {:.0f}; {:.0f}".format(*(found[key] for key in keys))


def random_scenes(method, count, most_events):
    scenes = [draw(seed) for seed in range(count)]
    table = np.array([method(s._replace(events=min(s.events, most_events))) for s in scenes])
    across, down = np.exp(np.nanmean(np.log(table[:, 2:4]), axis=0))
    return "{:.2f}; {:.2f}; {:.0f}; {:.0f}".format(across, down, *100 * np.nanmean(table[:, :2], 0))


def of_locate():
    sets = real(caloi.reprocess, JAPAN), real(caloi.reprocess, DATA / "aged", "faulty.csv")
    return *sets, random_scenes(honesty.located, 40, 5)


def of_relocate():
    folder = DATA / "calaveras"
    found = outcomes(caloi.relocate, folder, model=folder / "model.csv")
    misses = "{:.3f}; {:.3f}".format(*np.median(relative_misses(found, folder)[:2], axis=1))
    scenes = random_scenes(lambda scene: honesty.relocated(scene)[0], 12, 8)
    return real(caloi.relocate, JAPAN), real(caloi.relocate, DATA / "wells_far"), misses, scenes


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {"locate": (LOCATE, of_locate), "constants": (CONSTANTS, of_locate)}
    parts["relocate"] = RELOCATE, of_relocate
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--only", default="", help="the rows whose name has this text")
    arguments = parser.parse_args()
    for part in arguments.parts:
        rows, measure = parts[part]
        for name in (name for name in rows if arguments.only in name):
            with ExitStack() as stack:
                for change in rows[name]:
                    stack.enter_context(patch.object(*change))
                candidates._candidates_of.cache_clear()
                print(f"| {name} | {' | '.join(measure())} |", flush=True)
