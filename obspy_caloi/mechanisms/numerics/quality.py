"""How well one mechanism fits the signs, and the grade that follows."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats
from .double_couple import ray_vectors

# Greatest uncertainty in degrees, greatest misfit and least station distribution ratio.
GRADE_LIMITS = {"A": (25.0, 0.15, 0.5), "B": (35.0, 0.2, 0.4), "C": (45.0, 0.3, 0.3)}
LEAST_COVERAGE = {"A": 0.7, "B": 0.5, "C": 0.3}
COVERED_DEG = 25.0
"""A ray speaks for the directions this near to it: about half the way to a lobe's edge."""
GRADE_MEANINGS = {
    "A": "well constrained",
    "B": "fairly well constrained",
    "C": "weakly constrained",
    "D": "poorly constrained",
}


class Fit(NamedTuple):
    """One mechanism against the signs."""

    agrees: Booleans
    misfit: float
    """The fraction of signs that disagree."""
    distribution_ratio: float
    """The mean root of the amplitude radiated to the stations: low if they hug the planes."""


def score(amplitude: Floats) -> Fit:
    """The fit, from the amplitudes that a pair of planes radiates, each times the sign as read."""
    agrees = amplitude >= 0
    return Fit(agrees, float(1 - agrees.mean()), float(np.sqrt(np.abs(amplitude)).mean()))


@cache
def _hemisphere() -> Floats:
    """Evenly spread directions, on a Fibonacci spiral."""
    index = np.arange(400)
    return ray_vectors(index * 180 * (3 - np.sqrt(5)), np.degrees(np.arccos((index + 0.5) / 400)))


def coverage(azimuth: Floats, takeoff: Floats) -> float:
    """The share of the focal sphere within `COVERED_DEG` of a ray or of its opposite."""
    nearest = np.abs(_hemisphere() @ ray_vectors(azimuth, takeoff).T).max(axis=1)
    return float(np.mean(nearest >= np.cos(np.radians(COVERED_DEG))))


def grade(fit: Fit, uncertainty_deg: float, covered: float, has_rival: bool) -> str:
    """The best of A to C whose limits are all met; D otherwise, or if another family fits too."""
    if has_rival:
        return "D"
    for letter, (angle, misfit, ratio) in GRADE_LIMITS.items():
        sampled = fit.distribution_ratio >= ratio and covered >= LEAST_COVERAGE[letter]
        if uncertainty_deg <= angle and fit.misfit <= misfit and sampled:
            return letter
    return "D"
