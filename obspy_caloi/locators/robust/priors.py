"""What the robust method believes of readings and clocks before it sees a bulletin.

Rates that vary from one bulletin to the next, the scatter of the readings and the share of bad
clocks, are not fixed: they get wide priors and are integrated out. `focus_prior` has the beliefs
about the focus, and `labels` those about the names of phases.
"""

import numpy as np

from ...core.arrays import Floats

# ---- A sound reading errs by Student's t, whose scale is
#      σ² = factor² (scatter² + model error²) + (drift · Δ)² + the pick's own uncertainty².

NU = 4.0
"""The degrees of freedom: few, since real residuals have long tails."""
# At regional distances a weak Pn comes before stronger waves, and is often missed. The late side
# of the law is then wider than the early side, by this factor at these lengths of path.
_STRETCH_KM, _LATE_STRETCH = (0.0, 100.0, 700.0, 1500.0), (1.0, 1.6, 1.6, 1.0)

# The scatter of a bulletin is log-normal. About 0.55 s, two deviations span 0.03 to 10 s.
TYPICAL_SCATTER_S, SCATTER_LOG_DEVIATION = 0.55, 1.45
SCATTER_S_PER_KM = 0.008
"""A small network reads its onsets more finely: so many seconds for each km of its radius."""
LEAST_SCATTER_SHARE, GREATEST_SCATTER_S = 1 / 30, 20.0
"""The range of the scatter: from this share of the typical one, to these seconds."""

# What a one-dimensional Earth costs a first P: most where rays turn in the upper mantle.
# On the shortest paths it is 5 % of the time.
_MODEL_ERROR_KM = (0.0, 10.0, 55.0, 110.0, 220.0, 550.0, 1700.0, 2800.0, 3300.0, 20000.0)
_MODEL_ERROR_S = (0.0, 0.08, 0.2, 0.35, 0.6, 1.0, 1.2, 0.9, 0.7, 0.8)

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
# A wave that stays in the crust gathers the crust's error all the way: seconds per degree.
CRUSTAL_DRIFT = {"Pg": 0.25, "Pb": 0.25, "Sg": 0.5, "Sb": 0.5}


def error_factor(phase: str) -> float:
    """How many times worse than a first P a phase is read."""
    return _FACTOR.get(phase, _LATE_PHASE_FACTOR)


def model_error(length_km: Floats) -> Floats:
    """The scale in seconds of the model's error for a first P, by the length of its path."""
    return np.interp(length_km, _MODEL_ERROR_KM, _MODEL_ERROR_S)


def late_stretch(length_km: Floats) -> Floats:
    """How many times wider the late side of a reading's law is, by the length of its path."""
    return np.interp(length_km, _STRETCH_KM, _LATE_STRETCH)


def student_t(error: Floats, scale: Floats | float) -> Floats:
    """The density per second of Student's t with four degrees of freedom."""
    return T_PEAK / scale * (1 + np.square(error / scale) / NU) ** -2.5


T_PEAK = 0.375
"""That density at zero, for unit scale."""


def cauchy(error: Floats, half_width: float) -> Floats:
    """The density per second of Cauchy's law."""
    return (half_width / np.pi) / (half_width**2 + np.square(error))


# ---- Bad readings and bad clocks

WILD_RATE = 0.05
WILD_SCALE_S = 30.0
"""Half the wild readings miss by Cauchy's law with this half-width; half fall anywhere."""
MINUTE_MISPRINT_RATE = 0.005
"""Of one reading, each way, at a station whose clock is right."""
CLOCK_SCALE_S = 20.0
"""A broken clock errs by Cauchy's law with this half-width."""
DRIFT_SCALE_S = 6.0
"""A clock that drifts between time signals errs by Student's t with this scale."""

# A regime is a kind of bulletin, with some share of each kind of clock. Its chance depends on the
# year: wireless time signals reached most stations about 1925, and quartz clocks about 1965.
_YEARS = (1920, 1935, 1965)
_KEEPING = (
    # broken, drifting, and the chance in each of the years
    (0.01, 0.00, 0.04, 0.22, 0.45),
    (0.06, 0.03, 0.10, 0.35, 0.30),
    (0.25, 0.05, 0.24, 0.20, 0.14),
    (0.50, 0.10, 0.32, 0.07, 0.03),
    (0.85, 0.05, 0.20, 0.04, 0.03),
    (0.10, 0.60, 0.10, 0.12, 0.05),
)
# The share of the other clocks that are out by whole minutes, and its chance.
_MINUTES = ((0.025, 0.8), (0.25, 0.2))

CLOCK_REGIMES = np.array(
    [
        ((1 - broken - drifting) * (1 - out), (1 - broken - drifting) * out, broken, drifting)
        for broken, drifting, *_ in _KEEPING
        for out, _ in _MINUTES
    ],
    dtype=np.float32,
)
"""By regime, the shares of clocks that are right, out by whole minutes, broken and drifting."""
COARSE_CLOCKS = np.array([0.7, 0.15, 0.15, 0.0], dtype=np.float32)
"""The same at stations that give only the minute, which say nothing of how the others kept time."""


def regime_prior(year: int) -> Floats:
    """The chance of each row of `CLOCK_REGIMES`."""
    keeping = [np.interp(year, _YEARS, row[2:]) for row in _KEEPING]
    return np.outer(keeping, [chance for _, chance in _MINUTES]).ravel()


def _whole_minutes() -> Floats:
    """The chance of each size of error up to a day, each way: one minute, or a time zone."""
    chance = np.full(1442, 2e-5)
    chance[:11] = (0, 0.36, 0.04, 0.01, *[0.004] * 7)
    chance[30:841:30] = 0.0003
    chance[120:841:60] = 0.002
    chance[[60, 1440]] = 0.02, 0.003
    chance[-1] = 0
    return chance.astype(np.float32)


WHOLE_MINUTES = _whole_minutes()
