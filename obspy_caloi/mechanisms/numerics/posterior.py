"""The probability of every double couple, given signs and rays that may be wrong.

A double couple m, with normal n and slip d, sends the sign of (n·r)(d·r) along a ray r. With s = ±1
the sign as read, ε the chance that it is wrong, h the focal depth and λ the signs' reliability:

    (1)  E = erf(n·r / σn√2) · erf(d·r / σd√2)        the mean sign over the ray's errors
    (2)  p(s | m, h, λ) = ½ [1 + λ s (1 − 2ε) E]
    (3)  L(m, h, λ) = Π 2p                            over the stations; 1 for pure noise
    (4)  P(m, h, λ) = π(λ) L / Z,    Z = Σ π(λ) L     all m and h being equally likely beforehand
    (5)  P(m) = Σ P(m, h, λ)                          over h and λ

Vectors are north, east, down. None of these quantities has a unit.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from .double_couple import couple_from_plane, ray_vectors

GRID_SPACING_DEG = 5.0
"""No ray is known much better than this, so a finer grid would only cost time."""
ACCEPTABLE_LEVEL = 0.95
"""The acceptable set is the smallest one that holds this much of the probability."""

# An event's signs are as reliable as was assumed, half as reliable, or noise. Without the last two
# the best fit to signs that contradict each other would be stated with confidence.
_RELIABILITY = np.array([1.0, 0.5, 0.0])
_RELIABILITY_PRIOR = np.array([0.9, 0.09, 0.01])

# The standard deviation of a place within one cell of the grid, which blurs every plane.
_CELL_DEG = GRID_SPACING_DEG / np.sqrt(12)
_LOGISTIC_SCALE = 0.851  # tanh(0.851 x) is within 0.02 of erf(x / √2), and far quicker.
_SIGNS_AT_ONCE = 12  # Few enough that a product of their likelihoods fits in single precision.
_COUPLES_AT_ONCE = 4096  # With those signs, the arrays stay in the processor's cache.
_DRAWS = 2000  # from the posterior, for a probability good to about 1 %
_SIGNS_PER_BLOCK = 256  # against those draws: some megabytes
# Likelihood ratios are capped at e to this power, which double precision can still add up.
_LARGEST_LOG = 600.0


class Signs(NamedTuple):
    """First motions and their rays, one column a station. Angles are in degrees."""

    polarity: Floats
    """+1 for a compression, −1 for a dilatation."""
    wrong_fraction: Floats
    """The chance that a sign was misread or its instrument reversed."""
    azimuth: Floats
    takeoff: Floats
    """One row for each of some equally likely focal depths."""
    azimuth_error: Floats
    takeoff_error: Floats
    """Standard deviations, independent between stations."""


@cache
def _half_grid() -> Floats:
    """Evenly spread couples which, with their slips negated, hold each double couple once.

    The shape is (couples, 2, 3). The normals lie on a Fibonacci spiral over the upper hemisphere,
    one for each GRID_SPACING_DEG² of area. Each has a fan of rakes, offset by an irrational share
    of a step. A couple is kept only with its flatter plane first, since the other names it again.

    SciPy's Sobol or Halton points are not used: as many of them leave wider holes between the
    orientations, and importing scipy.stats takes longer than a whole mechanism.
    """
    count = round(2 * np.pi / np.radians(GRID_SPACING_DEG) ** 2)
    index = np.arange(count)[:, None]
    dip = np.degrees(np.arccos((index + 0.5) / count))
    strike = index * 180 * (3 - np.sqrt(5))
    rake = np.arange(0, 180, GRID_SPACING_DEG) + index * np.sqrt(2) % 1 * GRID_SPACING_DEG
    couples = couple_from_plane(strike, dip, rake).reshape(-1, 2, 3)
    return couples[np.abs(couples[:, 0, 2]) >= np.abs(couples[:, 1, 2])]


@cache
def grid() -> Floats:
    """The double couples that are searched; each stands for the same volume of orientations."""
    return np.concatenate([_half_grid(), _half_grid() * [[1], [-1]]])


def _ray_frames(signs: Signs, depth: int) -> Floats:
    """Each ray, and its displacements by one standard deviation of take-off and of azimuth.

    With i the take-off angle, φ the azimuth and their errors in radians, the three rows are

        r(φ, i),    a = σi · r(φ, i + 90°),    b = σφ sin i · r(φ + 90°, 90°)

    The shape is (3, stations, 3). r is scaled here for the tanh that stands for erf in (1).
    """
    takeoff = signs.takeoff[depth]
    sideways = np.radians(signs.azimuth_error) * np.sin(np.radians(takeoff))
    frames = [
        ray_vectors(signs.azimuth, takeoff) * _LOGISTIC_SCALE,
        ray_vectors(signs.azimuth, takeoff + 90) * np.radians(signs.takeoff_error)[:, None],
        ray_vectors(signs.azimuth + 90, 90) * sideways[:, None],
    ]
    return np.array(frames, dtype=np.float32)


def _expected_sign(frames: Floats, couples: Floats) -> Floats:
    """(1) E, shape (stations, couples), from `_ray_frames` and couples of shape (couples, 2, 3).

    For either plane's normal n, the ray lies n·r radians off the plane, with the variance

        σn² = (n·a)² + (n·b)² + cell²
    """
    product = np.float32(1)
    for normals in np.ascontiguousarray(couples.transpose(1, 2, 0), dtype=np.float32):
        distance, downward, sideways = frames @ normals
        variance = downward**2 + sideways**2 + np.float32(np.radians(_CELL_DEG) ** 2)
        product = product * np.tanh(distance / np.sqrt(variance))
    return np.asarray(product)


def _trust(signs: Signs) -> Floats:
    """s (1 − 2ε) of (2), shape (stations, 1)."""
    return (signs.polarity * (1 - 2 * signs.wrong_fraction)).astype(np.float32)[:, None]


def _log_likelihood(signs: Signs, couples: Floats) -> Floats:
    """(3) ln L, shape (depths, reliabilities, 2 × couples): the couples, then their opposites.

    ln L = Σ ln(1 ± λ · trust · E)

    The opposite slip only turns the sign of E, so it costs little more. With λ = 0, ln L is 0.
    """
    total = np.zeros((len(signs.takeoff), len(_RELIABILITY), 2, len(couples)), dtype=np.float32)
    trust = _trust(signs)
    for depth in range(len(signs.takeoff)):
        frames = _ray_frames(signs, depth)
        for start in range(0, len(couples), _COUPLES_AT_ONCE):
            columns = slice(start, start + _COUPLES_AT_ONCE)
            for first in range(0, len(trust), _SIGNS_AT_ONCE):
                rows = slice(first, first + _SIGNS_AT_ONCE)
                agreement = trust[rows] * _expected_sign(frames[:, rows], couples[columns])
                for level in np.flatnonzero(_RELIABILITY):
                    scaled = np.float32(_RELIABILITY[level]) * agreement
                    total[depth, level, 0, columns] += np.log((1 + scaled).prod(axis=0))
                    total[depth, level, 1, columns] += np.log((1 - scaled).prod(axis=0))
    return total.reshape(len(signs.takeoff), len(_RELIABILITY), -1)


def even_draws(weights: Floats, count: int) -> Integers:
    """Indices in proportion to the weights, without random numbers."""
    cumulative = np.cumsum(weights, dtype=float)
    return np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])


@dataclass(frozen=True)
class Posterior:
    """What the signs say about the source."""

    signs: Signs
    joint: Floats
    """(4) P(m, h, λ), shape (depths, reliabilities, couples of the `grid`)."""
    log_evidence: float
    """ln Z."""
    weights: Floats
    """(5) P(m), shape (couples,)."""
    threshold: float
    """The least weight in the acceptable set."""

    def weight_of(self, couple: Floats) -> float:
        """(5) for one couple, shape (2, 3), that need not be on the grid."""
        log_likelihood = _log_likelihood(self.signs, couple[None])[..., 0].astype(float)
        ratio = np.exp(np.minimum(log_likelihood - self.log_evidence, _LARGEST_LOG))
        return float((ratio * _RELIABILITY_PRIOR).sum())

    def accepts(self, couple: Floats) -> bool:
        """Whether a couple belongs to the acceptable set."""
        return self.weight_of(couple) >= self.threshold

    def acceptable_sample(self, count: int) -> Floats:
        """Couples spread evenly over the acceptable set."""
        weights = np.where(self.weights >= self.threshold, 1.0, 0.0)
        return grid()[np.unique(even_draws(weights, count))]

    def predicted_by_others(self) -> Floats:
        """The probability of each sign as read, given only the other signs.

        Dividing (4) by one sign's p takes that sign out again, so no sign vouches for itself:

            q = 1 / mean(1 / p),    over draws of (m, h, λ) from (4)

        The shape is (stations,).
        """
        draws = even_draws(self.joint.ravel(), _DRAWS)
        depths, levels, couples = np.unravel_index(draws, self.joint.shape)
        total, trust = np.zeros(len(self.signs.polarity)), _trust(self.signs)
        for depth in np.unique(depths):
            here = depths == depth
            frames, drawn = _ray_frames(self.signs, depth), grid()[couples[here]]
            for first in range(0, len(total), _SIGNS_PER_BLOCK):
                rows = slice(first, first + _SIGNS_PER_BLOCK)
                agreement = trust[rows] * _expected_sign(frames[:, rows], drawn)
                total[rows] += (2 / (1 + _RELIABILITY[levels[here]] * agreement)).sum(axis=1)
        return _DRAWS / total


def search(signs: Signs) -> Posterior:
    """(4) and (5) for every double couple, and the least weight that the acceptable set holds."""
    log_likelihood = _log_likelihood(signs, _half_grid())
    peak = float(log_likelihood.max())
    joint = np.exp(log_likelihood.astype(float) - peak) * _RELIABILITY_PRIOR[:, None]
    evidence = joint.sum()
    joint /= evidence
    weights = joint.sum(axis=(0, 1))
    ordered = np.sort(weights)[::-1]
    threshold = ordered[np.searchsorted(np.cumsum(ordered), ACCEPTABLE_LEVEL)]
    return Posterior(signs, joint, peak + float(np.log(evidence)), weights, float(threshold))
