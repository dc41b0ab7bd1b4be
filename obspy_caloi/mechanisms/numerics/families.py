"""The few mechanisms that stand for a whole posterior, and how far the truth may be from each."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .double_couple import mean_couple, rotation_angle
from .posterior import GRID_SPACING_DEG, Posterior, even_draws, grid

CONFIDENCE = 0.9
FAMILY_RADIUS_DEG = 45.0
"""Mechanisms farther apart than this Kagan angle differ in kind, as strike-slip and thrust do."""
RIVAL_LIKELIHOOD = 1 / 8
"""A mechanism this likely, against the best one, is reported however narrow its family."""

_DRAWS = 3000  # from the posterior: they stand for it to a fraction of a per cent
_MOST_STEPS = 30  # A mean rests within ten; the limit ends a swing between two sets.


class Family(NamedTuple):
    """The mean of the acceptable mechanisms within `FAMILY_RADIUS_DEG` of it."""

    couple: Floats
    probability: float
    """Of all mechanisms that near, but for any that are nearer to another family."""


def _local_mean(couples: Floats, weights: Floats, centre: Floats, radius: float) -> Floats:
    """Move to the mean of the couples nearby until it rests.

    centre ← the double couple nearest to Σ w (n dᵀ + d nᵀ), over those within `radius` degrees
    """
    members = np.zeros(len(couples), dtype=bool)
    for _ in range(_MOST_STEPS):
        nearby = (rotation_angle(couples, centre) <= radius) & (weights > 0)
        if np.array_equal(nearby, members):
            break
        centre, members = mean_couple(couples, weights * nearby), nearby
    return centre


def _is_distinct(couple: Floats, others: list[Floats]) -> bool:
    return all(rotation_angle(couple, other) > FAMILY_RADIUS_DEG for other in others)


def _summits(couples: Floats, weights: Floats, heights: Floats) -> list[Floats]:
    """The separate peaks of probability, climbed from the couples that have a height."""
    heights, radius = heights.copy(), FAMILY_RADIUS_DEG / 2
    summits: list[Floats] = []
    while heights.any():
        start = couples[heights.argmax()]
        summit = _local_mean(couples, weights, start, radius)
        if _is_distinct(summit, summits):
            summits.append(summit)
        for tried in (start, summit):
            heights[rotation_angle(couples, tried) <= FAMILY_RADIUS_DEG] = 0
    return summits


def _angles(couples: Floats, centres: list[Floats]) -> Floats:
    return np.array([rotation_angle(couples, centre) for centre in centres])


def find_families(posterior: Posterior) -> list[Family]:
    """The distinct families, most probable first; there is always one.

    1. Draws from P(m) stand for the posterior. Those at least `RIVAL_LIKELIHOOD` as likely as the
       best are climbed to their summits, and each draw belongs to the nearest summit.
    2. A family's centre is the mean of the acceptable couples near it, weighted by √P(m).
    3. Its probability is Σ P(m) over the couples that are within 45° and nearest to that centre.
    """
    indices, counts = np.unique(even_draws(posterior.weights, _DRAWS), return_counts=True)
    couples, weights, density = grid()[indices], counts / _DRAWS, posterior.weights[indices]
    least = max(RIVAL_LIKELIHOOD * density.max(), posterior.threshold)
    rivals = couples[density >= least]
    summits = _summits(couples, weights, density * (density >= least))
    owner = _angles(couples, summits).argmin(axis=0)
    # Neighbouring stations share their errors, so a centre trusts the likelihood by half.
    tempered = weights / np.sqrt(density) * (density >= posterior.threshold)
    centres: list[Floats] = []
    for index in np.argsort(-np.bincount(owner, weights), kind="stable"):
        if centres:
            # A lesser family keeps to its own couples, or its mean would slide into the greater.
            share = tempered * (owner == index)
            centre = _local_mean(couples, share, summits[index], FAMILY_RADIUS_DEG)
        else:
            starts = [summits[index], mean_couple(couples, weights)]
            held = (_angles(couples, starts) <= FAMILY_RADIUS_DEG) @ weights
            centre = _local_mean(couples, tempered, starts[held.argmax()], FAMILY_RADIUS_DEG)
        if posterior.weight_of(centre) < least:
            # The mean of a bent or hollow set can lie outside it.
            centre = rivals[rotation_angle(rivals, centre).argmin()]
        if _is_distinct(centre, centres):
            centres.append(centre)
    angles = _angles(couples, centres)
    claimed = weights * (angles.min(axis=0) <= FAMILY_RADIUS_DEG)
    probabilities = np.bincount(angles.argmin(axis=0), claimed, len(centres))
    order = np.argsort(-probabilities, kind="stable")
    return [Family(centres[index], float(probabilities[index])) for index in order]


def uncertainty(posterior: Posterior, couple: Floats) -> float:
    """The Kagan angle about a couple that holds `CONFIDENCE` of the probability of all families."""
    angles = rotation_angle(grid()[even_draws(posterior.weights, _DRAWS)], couple)
    return max(float(np.quantile(angles, CONFIDENCE)), GRID_SPACING_DEG)
