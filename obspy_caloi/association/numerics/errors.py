"""How far a reading may lie from its predicted time, and how likely each miss is.

The density of a first onset's residual r, per second, is a sum over what may have happened:

    f(r) = a₀ t(r; σ)                  the clock is right
         + a₁ m(k) t(r − 60 k; σ)      it is wrong by k whole minutes
         + a₂ t(r; 20 s)               it has drifted
         + a₃ t(r; 150 s)              it is far out, or the time is a misprint
         + a₄ t(r′; 2σ)                the reading is another phase, with residual r′

t is Student's density with three degrees of freedom. The shares a are learnt from the list. Where
a share c of a station's neighbouring onsets are all wrong by δ, the density is

    (1 − c) f(r) + c t(r − δ; 1.5 σ)
"""

import numpy as np

from ...core.arrays import Floats

USUAL_SHARES = np.array([0.78, 0.07, 0.09, 0.04, 0.02])
"""The shares a, before the list has been seen."""
DRIFT_S, WILD_S = 20.0, 150.0
FARTHEST_S = 660.0
"""A clock that is more than ten minutes wrong is not looked for."""
_MINUTES = np.array([0, 0.38, 0.05, 0.02, *[0.007] * 7, 0])
"""m(k), each way. One minute is much the commonest slip."""
SHEAR_FACTOR = 2.0
"""S is read, and predicted, this much worse than P."""
RIGHT, MINUTE, MISTAKEN, STEADY, TERMS = 0, 1, 4, 5, 6
"""Places among the terms, and their number."""
_SCALE_FACTORS = np.array([1, 1, 1, 1, SHEAR_FACTOR, 1.5])[:, None]
_SCALE_ADDED_S = np.array([0, 0, DRIFT_S, WILD_S, 0, 0])[:, None]

# What a one-dimensional Earth costs a first P: most in the upper mantle and at the core's caustic.
_MODEL_ERROR_DEG = (0.0, 0.5, 2.0, 5.0, 15.0, 30.0, 100.0, 115.0, 180.0)
_MODEL_ERROR_S = (0.15, 0.35, 0.9, 1.4, 1.8, 1.0, 1.2, 2.5, 3.0)

Terms = tuple[Floats, Floats, Floats]


def student(residual: Floats, sigma: Floats | float) -> Floats:
    """t(r; σ) = 2 / (π √3 σ) · (1 + r² / 3σ²)⁻², per second."""
    q = 1 / (1 + np.square(residual / sigma) * (1 / 3))
    return q * q * (0.36755 / sigma)


def student_weight(residual: Floats, sigma: Floats | float) -> Floats:
    """The weight, in s⁻², with which least squares climbs `student`: 4 / (3σ² + r²)."""
    return 4 / (3 * np.square(sigma) + np.square(residual))


def model_error_s(distance_deg: Floats) -> Floats:
    """The scale of the travel-time model's error for a first P."""
    return np.interp(distance_deg, _MODEL_ERROR_DEG, _MODEL_ERROR_S)


def interval_error_s(sigma_s: Floats, interval_s: Floats) -> Floats:
    """The scale of the error in S−P: that of S, and 5 % for Vp/Vs, up to 3 s."""
    return SHEAR_FACTOR * sigma_s + np.minimum(0.05 * np.abs(interval_s), 3)


def onset_terms(
    residual: Floats, as_other: Floats, sigma: Floats, shares: Floats, steady: Floats
) -> Terms:
    """The terms of the density along a new first axis, and the residual and scale of each.

    `steady` has the rows δ and c. Its term comes after the five of f.
    """
    minutes = np.rint(residual / 60)
    misses = np.array([residual] * TERMS)
    misses[MINUTE] -= 60 * minutes
    misses[MISTAKEN] = as_other
    misses[STEADY] -= steady[0]
    scales = _SCALE_FACTORS * sigma + _SCALE_ADDED_S
    terms = student(misses, scales)
    terms[:STEADY] *= shares[:, None] * (1 - steady[1])
    terms[STEADY] *= steady[1]
    terms[MINUTE] *= _MINUTES.take(np.abs(minutes).astype(int), mode="clip")
    return terms, misses, scales


def rough_density(residual: Floats, sigma: Floats) -> Floats:
    """f for the search: the right clock, one minute either way, and drift."""
    right, minute, drift = USUAL_SHARES[:3].tolist()
    density = right * student(residual, sigma) + drift * student(residual, sigma + DRIFT_S)
    return density + minute * float(_MINUTES[1]) * student(np.abs(residual) - 60, sigma)
