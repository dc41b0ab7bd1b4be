"""The distribution of one reading's error.

A good reading errs by Student's t, whose late side may be the wider. Its scale is

    σ² = factor² (scatter² + model error²) + (crustal error · Δ)² + the pick's own uncertainty².

The scatter is that of a first P in this bulletin, and is an unknown like the depth.
"""

import numpy as np

from ..core.arrays import Floats

NU = 4.0
"""ν, the degrees of freedom: few, since real residuals have long tails. `T_PEAK`, the powers 5/2
here and in `likelihood`, and `points.student_points` hold for this value alone."""
# At regional distances a weak Pn comes before stronger waves, and is often missed. The late side
# of the distribution is then wider than the early side, by this factor at these lengths of path.
_STRETCH_KM, _LATE_STRETCH = (0.0, 100.0, 700.0, 1500.0), (1.0, 1.6, 1.6, 1.0)

# The scatter of a bulletin is log-normal, with this median and this deviation of its natural
# logarithm. Two deviations each way span 0.03 to 10 s.
TYPICAL_SCATTER_S, SCATTER_LOG_DEVIATION = 0.55, 1.45
_EARLY = np.array(
    [(1920, 2.5, 0.6), (1935, 1.0, 1.0), (1965, TYPICAL_SCATTER_S, SCATTER_LOG_DEVIATION)]
)
"""The same two by year. Slow drums and hand-corrected clocks allow no small scatter, so readings
that agree closely do so by chance. The medians follow the scatters that Japan's larger bulletins
show by their own residuals: 1.95 s before 1927, and 0.87 s from then to 1950."""
SCATTER_S_PER_KM = 0.008
"""A small network reads its onsets more finely: the median is at most so many seconds for each km
of its radius."""
LEAST_SCATTER_SHARE, GREATEST_SCATTER_S = 1 / 30, 20.0
"""The range of the scatter: from this share of the typical one, to these seconds."""

# What a one-dimensional Earth costs a first P, in seconds by the length of the path: most where
# rays turn in the upper mantle. On the shortest paths it is 5 % of the travel time.
_MODEL_ERROR_KM = (0.0, 10.0, 55.0, 110.0, 220.0, 550.0, 1700.0, 2800.0, 3300.0, 20000.0)
_MODEL_ERROR_S = (0.0, 0.08, 0.2, 0.35, 0.6, 1.0, 1.2, 0.9, 0.7, 0.8)

# The factor in σ. Later onsets are read in the coda of earlier ones, and S is slower.
_FACTORS = (
    (1.0, ("P", "Pn")),
    (1.3, ("Pg", "Pb", "PKPdf", "PKPbc", "PKPab", "PKiKP")),
    (1.6, ("pP", "sP", "PcP", "pPKPdf", "pPKPbc", "pPKPab", "sPKPdf")),
    (2.0, ("S", "Sn", "Sg", "Sb")),
    (2.5, ("PP", "ScP", "ScS", "PcS", "SKS", "SKSac", "SKSdf")),
    (2.5, tuple(wave + branch for wave in ("SKP", "PKS") for branch in ("", "df", "bc", "ab"))),
)
_FACTOR = {phase: factor for factor, phases in _FACTORS for phase in phases}
_LATE_PHASE_FACTOR = 4.0
"""Of any phase that is not listed, such as SS."""
# A wave that stays in the crust gathers the crust's error all the way: seconds per degree.
CRUSTAL_ERROR = {"Pg": 0.25, "Pb": 0.25, "Sg": 0.5, "Sb": 0.5}

OUTLIER_ODDS = 0.05
"""That a reading is no phase of this earthquake, against its label's own phase."""
TRUSTED_OUTLIER_ODDS = 1e-20
"""The same for a reading that the user trusts: none, but that its logarithm must be finite."""
OUTLIER_SCALE_S = 30.0
"""Half the outliers miss by Cauchy's distribution with this half-width; half fall anywhere."""
MINUTE_MISPRINT_ODDS = 0.005
"""That one reading alone is a minute out, each way, whatever its station's clock."""
SUSPECT_FACTOR = 10.0
"""On both those odds, for a reading that failed a check of its printed page."""


def scatter_prior(year: int, radius_km: float) -> tuple[float, float]:
    """The median of a bulletin's scatter in seconds, and the deviation of its logarithm.

    What a small network takes off the median of its year is added to the deviation.
    """
    typical_s, deviation = (np.interp(year, _EARLY[:, 0], _EARLY[:, n]) for n in (1, 2))
    median_s = min(typical_s, SCATTER_S_PER_KM * radius_km)
    deviation = min(deviation + np.log(typical_s / median_s), SCATTER_LOG_DEVIATION)
    return float(median_s), float(deviation)


def error_factor(phase: str) -> float:
    """How many times worse than a first P a phase is read."""
    return _FACTOR.get(phase, _LATE_PHASE_FACTOR)


def model_error(length_km: Floats) -> Floats:
    """The scale in seconds of the model's error for a first P, by the length of its path."""
    return np.interp(length_km, _MODEL_ERROR_KM, _MODEL_ERROR_S)


def late_stretch(length_km: Floats) -> Floats:
    """How many times wider the late side is, by the length of its path."""
    return np.interp(length_km, _STRETCH_KM, _LATE_STRETCH)


def student_t(error: Floats, scale: Floats | float) -> Floats:
    """The density of Student's t with four degrees of freedom, per unit of `error`.

    t₄(e / σ) / σ = 3 / (8σ) · (1 + e² / 4σ²)^(−5/2)
    """
    fall = 1 / (1 + np.square(error / scale) / NU)
    return T_PEAK / scale * np.sqrt(fall) * np.square(fall)


T_PEAK = 0.375
"""That density at zero, for unit scale."""


def student_weight(error: Floats, scale: Floats | float) -> Floats:
    """The weight with which least squares climbs `student_t`:  w = (ν + 1) / (νσ² + e²)."""
    return (NU + 1) / (NU * np.square(scale) + np.square(error))


def skewed_t(error: Floats, scale: Floats, stretch: Floats) -> tuple[Floats, Floats]:
    """A good reading's density per second, and its weight w in s⁻².

    2 / (1 + s) · t₄(e′ / σ) / σ,      e′ = e / s where e is late, and else e
    """
    side = np.where(error > 0, stretch, 1)
    return 2 / (1 + stretch) * student_t(error / side, scale), student_weight(error, side * scale)


def cauchy(error: Floats, half_width: Floats | float) -> Floats:
    """The density per second of Cauchy's distribution, s / (π (s² + e²))."""
    return (half_width / np.pi) / (half_width**2 + np.square(error))


def outlier_density(error: Floats, stated_s: Floats, window_s: float) -> Floats:
    """The density per second of a reading that is no phase of this earthquake.

        [Cauchy(e; 30 s) + 1 / window] / 2

    A stated uncertainty widens both halves, or a vague reading would seem an outlier wherever it
    fell.
    """
    near = cauchy(error, np.hypot(OUTLIER_SCALE_S, stated_s))
    return np.asarray((near + 1 / np.hypot(window_s, 3 * stated_s)) / 2)
