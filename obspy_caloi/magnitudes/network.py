"""Find the amplitudes that are wrong, and make one magnitude of the others.

A wrong unit or a slipped decimal point moves a magnitude by a whole number. So the magnitude m of
each amplitude is taken to be

    m = M + k + ε,   ε ~ Student's t with scale σ

where M is the event's and k is 0 for a sound amplitude, or ±1, ±2, ±3 …; or m is wild, and says
nothing. M and σ are summed out on a grid, which gives the probability of each k for each amplitude.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..core.findings import LIKELY

# The prior chance of each power of ten: a decimal point, µm for nm, mm for nm, and m for nm.
_CHANCE_OF_POWER = {1: 0.015, 2: 0.002, 3: 0.01, 6: 0.001, 9: 0.001}
_POWERS = np.array([0, *(sign * power for power in _CHANCE_OF_POWER for sign in (1, -1))])
_WILD_CHANCE = 0.005
_WILD_WIDTH = 8.0  # Units of magnitude over which a wild amplitude falls.
_CHANCES = np.array([_CHANCE_OF_POWER.get(abs(power), 0.0) for power in _POWERS.tolist()])
_CHANCES[0] = 1 - _CHANCES.sum() - _WILD_CHANCE

USUAL_SCATTER = 0.3
"""Of station magnitudes without station corrections: radiation, path and site."""
_SCATTER_STATIONS = 3  # The usual scatter counts as much as this many stations' own.
_TRIMMED_VARIANCE = 1.25  # Beside a plain mean's, for normal errors: 1.35 of 3, and 1.2 of many.
_SCALES = np.array([0.1, 0.15, 0.21, 0.3, 0.42])  # The trial values of σ,
_SCALE_CHANCES = np.array([0.1, 0.2, 0.3, 0.25, 0.15])  # and their prior.
_TAIL = 12  # Degrees of freedom of t: sound stations on odd ground are a little heavy in the tails.
_STEP = 0.04  # Of the grid of M; well under the least σ.

# Amplitudes that all agree on an impossible M share one wrong unit, and none is to blame alone.
_IMPOSSIBLE = 1e-3  # The prior of such an M, beside a possible one's.
_WIDEST = (-15.0, 25.0)  # Metres for nanometres, or the reverse, stay within this.
_ANCHOR_SCATTER = 0.7  # Between scales, and between agencies.
_ANCHOR_FLOOR = 0.02  # The other magnitude may itself be wrong.
_SURELY_BAD = 0.8  # An amplitude that fits no one power of ten is set aside at this probability.


class Verdicts(NamedTuple):
    """For each amplitude, what is likeliest to be wrong with it, if anything is."""

    power: Integers
    """It is 10 to this power too large; 0 if it is wild."""
    probability: Floats
    set_aside: Booleans
    spread: float
    """The standard deviation of M. It is wide if the amplitudes form two camps."""


def _student(residual: Floats) -> Floats:
    """The density of ε for each trial σ, along a new last axis."""
    norm = math.gamma((_TAIL + 1) / 2) / math.gamma(_TAIL / 2) / math.sqrt(_TAIL * math.pi)
    squared = (residual[..., None] / _SCALES) ** 2
    return norm / _SCALES * (1 + squared / _TAIL) ** (-(_TAIL + 1) / 2)


def judge(
    magnitudes: Floats, station: Integers, possible: tuple[float, float], anchor: float | None
) -> Verdicts:
    """Find the amplitudes that are out by a power of ten, or wild.

    Parameters
    ----------
    magnitudes : array, shape (amplitudes,)
        Of one scale.
    station : array of int, shape (amplitudes,)
        A station's amplitudes share its errors, so together they count as one.
    possible : (float, float)
        The range in which an earthquake's M can lie.
    anchor : float or None
        Another magnitude of the event. It decides between two camps, and moves no value.

    Returns
    -------
    Verdicts

    Examples
    --------
    >>> found = judge(np.array([5.1, 4.9, 8.0, 5.0, 4.0, 5.0]), np.arange(6), (1, 9), None)
    >>> found.power[found.set_aside].tolist()
    [3, -1]
    """
    low, high = np.clip([magnitudes.min() - 1, magnitudes.max() + 1], *_WIDEST)
    trials = np.arange(min(low, possible[0]), max(high, possible[1]), _STEP)
    # Amplitudes of one rounded magnitude share a verdict, which bounds the work.
    values, level = np.unique(np.round(magnitudes / _STEP) * _STEP, return_inverse=True)
    counts = np.bincount(level, weights=1 / np.bincount(station)[station])

    # joint[k, m, M, σ] = p(k) p(m | k, M, σ), and total[m, M, σ] = Σₖ joint + p(wild) p(m | wild)
    residuals = values[:, None] - trials - _POWERS[:, None, None]
    joint = _CHANCES[:, None, None, None] * _student(residuals)
    total = joint.sum(axis=0) + _WILD_CHANCE / _WILD_WIDTH

    # p(M, σ | all m) ∝ p(M) p(σ) Πₘ total
    log_posterior = np.tensordot(counts, np.log(total), 1) + np.log(_SCALE_CHANCES)
    log_posterior[(trials < possible[0]) | (trials > possible[1])] += math.log(_IMPOSSIBLE)
    if anchor is not None and len(np.unique(station)) > 1:
        nearness = np.exp(-0.5 * ((trials - anchor) / _ANCHOR_SCATTER) ** 2)
        log_posterior += np.log(nearness + _ANCHOR_FLOOR)[:, None]
    posterior = np.exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()

    # p(k | all m) = Σ over M and σ of p(M, σ | all m) joint / total
    chances = np.einsum("kmts,mts->km", joint, posterior / total)[:, level]
    power, probability = _POWERS[1:][chances[1:].argmax(axis=0)], chances[1:].max(axis=0)
    is_wild = (probability < LIKELY) & (1 - chances[0] >= _SURELY_BAD)
    weights = posterior.sum(axis=1)
    return Verdicts(
        np.where(is_wild, 0, power),
        np.where(is_wild, 1 - chances[0], probability),
        is_wild | (probability >= LIKELY),
        float(np.sqrt(weights @ (trials - weights @ trials) ** 2)),
    )


def station_medians(magnitudes: Floats, station: Integers) -> Floats:
    """The median at each station, in the order of their numbers."""
    order = np.lexsort((magnitudes, station))
    _, first, count = np.unique(station[order], return_index=True, return_counts=True)
    ordered = magnitudes[order]
    return (ordered[first + (count - 1) // 2] + ordered[first + count // 2]) / 2


def network_value(stations: Floats) -> tuple[float, float]:
    """The mean of the middle half of the station magnitudes, and its standard error.

    A quarter is left off each end, and at least one of three or more. That resists bad stations as
    a median does, and scatters less.

        s² = (ν s₀² + Σ rᵢ²) / (ν + n − 1),   error = √(1.25 s² / n)

    The rᵢ are the residuals of all n stations. The usual scatter s₀ counts as ν stations, so that
    two which agree by chance claim no great precision. The 1.25 is the price of trimming.

    Parameters
    ----------
    stations : array, shape (n,)
        One magnitude a station.

    Returns
    -------
    magnitude, error : float

    Examples
    --------
    >>> np.round(network_value(np.array([4.8, 5.0, 5.3])), 2).tolist()
    [5.0, 0.18]
    """
    count = len(stations)
    trimmed = max(count // 4, int(count > 2))
    value = float(np.sort(stations)[trimmed : count - trimmed].mean())
    squares = _SCATTER_STATIONS * USUAL_SCATTER**2 + np.sum((stations - value) ** 2)
    variance = squares / (_SCATTER_STATIONS + count - 1) / count
    return value, math.sqrt(variance * (_TRIMMED_VARIANCE if trimmed else 1))
