"""What the robust method believes of readings and clocks before it sees a bulletin.

Rates that vary from one bulletin to the next, the scatter of the readings and the share of bad
clocks, are not fixed: they get wide priors and are integrated out. `focus_prior` has the beliefs
about the focus, and `labels` those about the names of phases.
"""

import numpy as np

from ...core.arrays import Floats

# ---- A sound reading errs by Student's t, whose scale is
#      σ² = factor² (scatter² + model error²) + (drift · Δ)² + the pick's own uncertainty².
#      The scatter is that of a first P in this bulletin, and is an unknown like the depth.

NU = 4.0
"""ν, the degrees of freedom: few, since real residuals have long tails. `T_PEAK`, the powers 5/2
here and in `mixture`, and `points.student_points` hold for this value alone."""
# At regional distances a weak Pn comes before stronger waves, and is often missed. The late side
# of the law is then wider than the early side, by this factor at these lengths of path.
_STRETCH_KM, _LATE_STRETCH = (0.0, 100.0, 700.0, 1500.0), (1.0, 1.6, 1.6, 1.0)

# The scatter of a bulletin is log-normal, with this median and this deviation of its natural
# logarithm. Two deviations each way span 0.03 to 10 s.
TYPICAL_SCATTER_S, SCATTER_LOG_DEVIATION = 0.55, 1.45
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
    """The density of Student's t with four degrees of freedom, per unit of `error`.

    t₄(e / σ) / σ = 3 / (8σ) · (1 + e² / 4σ²)^(−5/2)
    """
    return T_PEAK / scale * (1 + np.square(error / scale) / NU) ** -2.5


T_PEAK = 0.375
"""That density at zero, for unit scale."""


def cauchy(error: Floats, half_width: float) -> Floats:
    """The density per second of Cauchy's law, s / (π (s² + e²))."""
    return (half_width / np.pi) / (half_width**2 + np.square(error))


# ---- Bad readings and bad clocks

WILD_RATE = 0.05
"""The odds that a reading is no phase of this earthquake, against its label's own phase."""
WILD_SCALE_S = 30.0
"""Half the wild readings miss by Cauchy's law with this half-width; half fall anywhere."""
MINUTE_MISPRINT_RATE = 0.005
"""The odds that one reading alone is a minute out, each way, whatever its station's clock."""
CLOCK_SCALE_S = 20.0
"""A broken clock errs by Cauchy's law with this half-width."""
DRIFT_SCALE_S = 6.0
"""A clock that drifts between time signals errs by Student's t with this scale."""

# A regime is a kind of bulletin, with some share of each kind of clock. Its chance depends on the
# year: wireless time signals reached most stations about 1925, and quartz clocks about 1965.
_YEARS = (1920, 1935, 1965)
_KEEPING = (
    # The shares of broken and of drifting clocks; then the row's chance in each of `_YEARS`.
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
"""The shares of clocks that are right, out by whole minutes, broken and drifting; shape
(regimes, 4). A regime is a row of `_KEEPING` with a row of `_MINUTES`."""
COARSE_CLOCKS = np.array([0.7, 0.15, 0.15, 0.0], dtype=np.float32)
"""The same at stations that give only the minute, which say nothing of how the others kept time."""


USUAL_CLOCK_ERRORS = np.array([0.2, 0.6, 0.2])
"""Where a station's history says only how often it is sound, its other clocks are out by whole
minutes, broken and drifting in these shares."""
LEAST_SOUND, _MOST_SOUND = 0.02, 0.995
"""No history makes a station's next reading surely wrong, or surely right."""


def learned_clock_shares(sound_share: Floats, errors: Floats = USUAL_CLOCK_ERRORS) -> Floats:
    """The four kinds of clock by station, from the share of its readings that are sound."""
    sound = np.clip(sound_share, LEAST_SOUND, _MOST_SOUND)[:, None]
    return np.column_stack([sound, (1 - sound) * errors])


def regime_prior(year: int) -> Floats:
    """The chance of each row of `CLOCK_REGIMES`: linear between `_YEARS`, and level outside."""
    keeping = [np.interp(year, _YEARS, row[2:]) for row in _KEEPING]
    return np.outer(keeping, [chance for _, chance in _MINUTES]).ravel()


def _whole_minutes() -> Floats:
    """The chance of each error of a clock that is out by whole minutes, each way.

    The index is the number of minutes, so the chances add up to about a half.
    """
    hour, farthest_zone, day = 60, 14 * 60, 24 * 60
    chance = np.full(day + 2, 2e-5)  # Any slip at all.
    chance[:11] = (0, 0.36, 0.04, 0.01, *[0.004] * 7)  # Minute marks that were miscounted.
    chance[hour // 2 : farthest_zone + 1 : hour // 2] = 0.0003  # Time zones of half an hour.
    chance[2 * hour : farthest_zone + 1 : hour] = 0.002  # Other time zones.
    chance[[hour, day]] = 0.02, 0.003  # The wrong hour, and the wrong date.
    chance[-1] = 0  # It stands for all that is over a day, which is left to a broken clock.
    return chance.astype(np.float32)


WHOLE_MINUTES = _whole_minutes()
