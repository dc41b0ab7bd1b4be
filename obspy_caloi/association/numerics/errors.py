"""The observation model, cut down to one first onset whose earthquake is not yet known.

The density of its residual r, per second, is a sum over what may have happened:

    f(r) = a₀ t(r; σ)                  the clock is right
         + a₁ m(k) t(r − 60 k; σ)      it is wrong by k whole minutes
         + a₂ Cauchy(r)                it is out by any amount
         + a₃ t(r′; 2σ)                the reading is another phase, with residual r′

Each density and constant is that of `observations`. The shares a start from its priors, and are
estimated from the list; an outlier is here an unassociated reading. Where a share c of a station's
neighbouring onsets are all wrong by δ, the density is

    (1 − c) f(r) + c t(r − δ; 1.5 σ)
"""

import numpy as np

from ...core.arrays import Floats
from ...geodesy import KM_PER_DEGREE
from ...observations import clocks, errors, labels
from ...observations.clocks import FREE, MINUTES
from ...observations.shared_errors import COMMON_S_ERROR_S, CRUST_ERRORS

USUAL_SHARES = np.append(clocks.USUAL_SHARES, labels.S_AS_P_ODDS) / (1 + labels.S_AS_P_ODDS)
"""The shares a, before the list has been seen."""
FARTHEST_S = 660.0
"""A clock that is more than ten minutes wrong is not looked for."""
SHEAR_FACTOR = errors.error_factor("S")
MISTAKEN, STEADY, TERMS = 3, 4, 5
"""Places among the terms, after the three kinds of clock; and their number."""
_SCALE_FACTORS = np.array([1, 1, 1, SHEAR_FACTOR, 1.5])[:, None]
_SCALE_ADDED_S = np.array([0, 0, clocks.CLOCK_SCALE_S, 0, 0])[:, None]

Terms = tuple[Floats, Floats, Floats]


def model_error_s(distance_deg: Floats, depth_km: float) -> Floats:
    """The scale of the model's error for a first P, whose late side is not told apart here."""
    length_km = np.hypot(distance_deg * KM_PER_DEGREE, depth_km)
    return errors.model_error(length_km) * (1 + errors.late_stretch(length_km)) / 2


def interval_error_s(sigma_s: Floats, interval_s: Floats) -> Floats:
    """The scale of the error in S−P: that of S, and the crust's, up to that of a distant S."""
    shared_s = np.minimum(CRUST_ERRORS[0] * np.abs(interval_s), COMMON_S_ERROR_S)
    return SHEAR_FACTOR * sigma_s + shared_s


def onset_terms(
    residual: Floats, as_other: Floats, sigma: Floats, shares: Floats, steady: Floats
) -> Terms:
    """The terms of the density along a new first axis, and the residual and scale of each.

    `steady` has the rows δ and c. Its term comes after the four of f.
    """
    minutes = np.rint(residual / 60)
    misses = np.array([residual] * TERMS)
    misses[MINUTES] -= 60 * minutes
    misses[MISTAKEN] = as_other
    misses[STEADY] -= steady[0]
    scales = np.hypot(_SCALE_FACTORS * sigma, _SCALE_ADDED_S)
    terms = errors.student_t(misses, scales)
    terms[MINUTES] *= clocks.minute_probability(minutes)
    terms[FREE] = errors.cauchy(residual, scales[FREE])
    terms[:STEADY] *= shares[:, None] * (1 - steady[1])
    terms[STEADY] *= steady[1]
    return terms, misses, scales
