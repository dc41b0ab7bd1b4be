"""The few mechanisms that stand for a whole posterior, and how far the truth may be from each."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from . import cells
from .double_couple import mean_couple, rotation_angle
from .posterior import Posterior, even_draws
from .radiation import tensors

CONFIDENCE = 0.9
FAMILY_RADIUS_DEG = 45.0
"""Mechanisms farther apart than this Kagan angle differ in kind, as strike-slip and thrust do."""
RIVAL_LIKELIHOOD = 1 / 8
"""A mechanism this likely, against the best one, is reported however narrow its family."""

LEAST_UNCERTAINTY_DEG = 5.0
"""No velocity model gives the rays better than this."""

_DRAWS = 1500  # from the posterior: they stand for it to about one per cent
# The search for the fewest misfits splits so many cells so many times: to under a degree.
_FIT_CANDIDATES, _FIT_SPLITS = 48, 4
# It takes couples down to this share of the acceptable set's least density, and adds families
# until there are so many: more would tell nothing new.
_PLAUSIBLE, _MOST_WITH_RIVALS = 0.25, 3
_NUDGE = 0.15  # of the RMS angle between the posterior and a centre
_MOST_STEPS = (
    12  # A mean rests within ten, unless the posterior is so flat that it does not matter.
)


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


def _best_fit(couples: Floats, sign_kernels: Floats, avoided: list[Floats]) -> tuple[Floats, float]:
    """The couple in some cells that misfits the fewest signs, and how many. The first wins a tie.

    It keeps its distance from the `avoided` ones.
    """
    for level in range(_FIT_SPLITS + 1):
        misfits = (sign_kernels @ tensors(couples).T < 0).sum(axis=0).astype(float)
        if avoided:
            misfits[_angles(couples, avoided).min(axis=0) <= FAMILY_RADIUS_DEG] = np.inf
        best = couples[np.argsort(misfits, kind="stable")[:_FIT_CANDIDATES]]
        couples = np.concatenate([best, cells.split(best, cells.SPACING_DEG / 2**level)])
    return best[0], float(misfits.min())


def _face_value_rivals(
    posterior: Posterior, centres: list[Floats], sign_kernels: Floats
) -> list[Floats]:
    """Plausible couples far from the families that misfit no more signs than any near them.

    Such a one must thread its planes between close signs, and so has little probability. But a
    solution by hand, or a count of misfits as in FOCMEC, would find it.
    """
    least = posterior.threshold * _PLAUSIBLE
    order = np.argsort(-posterior.density, kind="stable")
    couples = posterior.couples[order[posterior.density[order] >= least]]
    rivals: list[Floats] = []
    near = _angles(couples, centres).min(axis=0) <= FAMILY_RADIUS_DEG
    if near.all() or not near.any():
        return rivals
    fewest, couples = _best_fit(couples[near], sign_kernels, [])[1], couples[~near]
    while len(couples) and len(centres + rivals) < _MOST_WITH_RIVALS:
        rival, misfits = _best_fit(couples, sign_kernels, centres + rivals)
        if misfits > fewest:
            break
        if posterior.density_at(rival[None])[0] >= least:
            rivals.append(rival)
            couples = couples[rotation_angle(couples, rival) > FAMILY_RADIUS_DEG]
        else:
            break
    return rivals


def _nudged(centre: Floats, spread_deg: float, sign_kernels: Floats) -> Floats:
    """A couple beside the centre that misfits fewer signs, if there is one.

    The mean of planes that pass on either side of a cluster runs through it. Each sign that is
    gained pays for a turn, by (angle / allowance)², and no turn exceeds two allowances.
    """
    allowance = _NUDGE * min(spread_deg, FAMILY_RADIUS_DEG)
    couples = np.concatenate([centre[None], cells.split(centre[None], 3 * allowance)])
    couples = np.concatenate([couples, cells.split(couples, 1.5 * allowance)])
    turns = rotation_angle(couples, centre) / allowance
    misfits = (sign_kernels @ tensors(couples).T < 0).sum(axis=0)
    return np.asarray(couples[np.argmin(misfits + turns**2)])


def _families(centres: list[Floats], couples: Floats, weights: Floats) -> list[Family]:
    angles = _angles(couples, centres)
    claimed = weights * (angles.min(axis=0) <= FAMILY_RADIUS_DEG)
    probabilities = np.bincount(angles.argmin(axis=0), claimed, len(centres))
    return list(map(Family, centres, probabilities.tolist()))


def find_families(posterior: Posterior, sign_kernels: Floats) -> list[Family]:
    """The distinct families, most probable first; there is always one.

    1. Draws from P(m) stand for the posterior. Those at least `RIVAL_LIKELIHOOD` as likely as the
       best are climbed to their summits, and each draw belongs to the nearest summit.
    2. A family's centre is the mean of the acceptable couples near it, weighted by √P(m), and
       then nudged off any signs that it misfits by a hair.
    3. Where that leaves few families, a distant couple that fits the signs as well is another.
       `sign_kernels` gives the misfits: a couple's `tensors` times a row of it is below 0.
    4. A probability is Σ P(m) over the couples that are within 45° and nearest to that centre.
       Those of step 3 get only what the others leave.
    """
    indices, counts = np.unique(even_draws(posterior.weights, _DRAWS), return_counts=True)
    couples, weights = posterior.couples[indices], counts / _DRAWS
    density = posterior.density[indices]
    least = max(RIVAL_LIKELIHOOD * density.max(), posterior.threshold)
    rivals = couples[density >= least]
    summits = _summits(couples, weights, density * (density >= least))
    owner = _angles(couples, summits).argmin(axis=0)
    # The root flattens the peak, so that a centre lies in the middle of what is acceptable.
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
        if posterior.density_at(centre[None])[0] < least:
            # The mean of a bent or hollow set can lie outside it.
            centre = rivals[rotation_angle(rivals, centre).argmin()]
        spread = float(np.sqrt(weights @ rotation_angle(couples, centre) ** 2))
        centre = _nudged(centre, max(spread, 1.0), sign_kernels)
        if _is_distinct(centre, centres):
            centres.append(centre)
    families = _families(centres, couples, weights)
    if len(centres) < _MOST_WITH_RIVALS and (
        rivals_by_fit := _face_value_rivals(posterior, centres, sign_kernels)
    ):
        unclaimed = _angles(couples, centres).min(axis=0) > FAMILY_RADIUS_DEG
        families += _families(rivals_by_fit, couples, weights * unclaimed)
    return sorted(families, key=lambda family: -family.probability)


def uncertainty(posterior: Posterior, couple: Floats) -> float:
    """The Kagan angle about a couple that holds `CONFIDENCE` of the probability of all families."""
    angles = rotation_angle(posterior.couples[even_draws(posterior.weights, _DRAWS)], couple)
    return max(float(np.quantile(angles, CONFIDENCE)), LEAST_UNCERTAINTY_DEG)
