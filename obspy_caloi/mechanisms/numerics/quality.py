"""How well one mechanism fits the signs, and the grade that follows."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats
from .double_couple import radiation

# Greatest uncertainty in degrees, greatest misfit and least station distribution ratio.
GRADE_LIMITS = {"A": (25.0, 0.15, 0.5), "B": (35.0, 0.2, 0.4), "C": (45.0, 0.3, 0.3)}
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


def score(couple: Floats, rays: Floats, polarity: Floats) -> Fit:
    """Compare the signs with those that a pair of planes predicts along the rays."""
    amplitude = radiation(couple, rays)
    agrees = amplitude * polarity >= 0
    return Fit(agrees, float(1 - agrees.mean()), float(np.sqrt(np.abs(amplitude)).mean()))


def grade(fit: Fit, uncertainty_deg: float, has_rival: bool) -> str:
    """The best of A to C whose limits are all met; D otherwise, or if another family fits too."""
    if has_rival:
        return "D"
    for letter, (angle, misfit, ratio) in GRADE_LIMITS.items():
        if uncertainty_deg <= angle and fit.misfit <= misfit and fit.distribution_ratio >= ratio:
            return letter
    return "D"
