"""The probability of every double couple, given signs and ratios whose rays may be wrong.

With m the double couple, h the focal depth, q the quality of the event's signs, and L and R the
likelihoods of the signs and of the ratios:

    (1)  P(m, h, q) = π(h) π(q) L R / Z        all m being equally likely beforehand
    (2)  P(m) = Σ P(m, h, q)                   over h and q

It is evaluated in cells 10° wide. Those that hold much of it are split in eight, and then again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from . import cells
from .likelihood import QUALITY_PRIOR, RatioLikelihood, Ratios, SignLikelihood, Signs, clusters
from .radiation import RATIO_KINDS, Directions

ACCEPTABLE_LEVEL = 0.95
"""The acceptable set is the smallest one that holds this much of the probability."""

# In each round, a cell is split if it holds this share of the probability or is among the best few.
_SPLIT_SHARES, _FEWEST_SPLIT = (1 / 400, 1 / 100), 32
# Trial depths merge into so many, where they move the rays by under so many of their errors.
_MERGED_DEPTHS = ((1, 0.6), (3, 1.5))
# A cell whose ln P is this far below the best, with the depths merged, is not tried at each depth.
_HOPELESS = 9.0
_DRAWS = 400  # from the posterior, for a probability good to a few per cent


def even_draws(weights: Floats, count: int) -> Integers:
    """Indices in proportion to the weights, without random numbers."""
    cumulative = np.cumsum(weights, dtype=float)
    return np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])


def _merged(rays: Directions, runs: Sequence[Integers]) -> Directions:
    """One trial depth for each run of them. Their scatter about it becomes an error of the rays."""
    within = sum(len(run) * rays.takeoff[run].var(axis=0) for run in runs) / len(rays.takeoff)
    return rays._replace(
        takeoff=np.array([rays.takeoff[run].mean(axis=0) for run in runs]),
        takeoff_error=np.sqrt(rays.takeoff_error**2 + within),
    )


class Likelihood(NamedTuple):
    """Of all the observations, at a few focal depths."""

    signs: SignLikelihood
    ratios: RatioLikelihood | None
    depth_prior: Floats

    def log_joint(self, couples: Floats) -> Floats:
        """ln [π(h) π(q) L R] of (1); shape (depths, qualities, couples)."""
        depths = range(len(self.depth_prior))
        total = np.array([self.signs(couples, depth) for depth in depths], dtype=float)
        if self.ratios is not None:
            total += np.array([self.ratios(couples, depth) for depth in depths])[:, None]
        return np.asarray(total + np.log(np.outer(self.depth_prior, QUALITY_PRIOR))[..., None])


def _likelihoods(signs: Signs, ratios: Ratios | None) -> tuple[Likelihood, Likelihood]:
    """With all trial depths merged into one, and with as many as the rays need."""
    sign_clusters, rays = clusters(signs.rays, signs.wave), signs.rays
    if ratios is not None:
        kinds = np.array([list(RATIO_KINDS).index(kind) for kind in ratios.kind])
        ratio_clusters = clusters(ratios.above, kinds)

    def at_depths(count: int) -> Likelihood:
        runs = np.array_split(np.arange(len(rays.takeoff)), count)
        of_ratios = None
        if ratios is not None:
            sides = _merged(ratios.above, runs), _merged(ratios.below, runs)
            of_ratios = RatioLikelihood(Ratios(*ratios[:2], *sides), ratio_clusters)
        of_signs = SignLikelihood(signs._replace(rays=_merged(rays, runs)), sign_clusters)
        return Likelihood(of_signs, of_ratios, np.array(list(map(len, runs))) / len(rays.takeoff))

    blur = np.hypot(rays.takeoff_error, np.degrees(rays.noise / 2))
    moved = np.sqrt(np.mean(rays.takeoff.var(axis=0) / blur**2))
    count = next((count for count, most in _MERGED_DEPTHS if moved < most), len(rays.takeoff))
    screen = at_depths(1)
    return screen, screen if count == 1 else at_depths(min(count, len(rays.takeoff)))


@dataclass(frozen=True)
class Posterior:
    """What the observations say about the source."""

    likelihood: Likelihood
    couples: Floats
    """The centres of the cells; shape (cells, 2, 3)."""
    volumes: Floats
    """1 for a cell that was never split."""
    joint: Floats
    """(1) P(m, h, q) of each cell; shape (depths, qualities, cells)."""
    log_evidence: float
    """ln Z."""

    @cached_property
    def weights(self) -> Floats:
        """(2) P(m) of each cell."""
        return np.asarray(self.joint.sum(axis=(0, 1)))

    @cached_property
    def density(self) -> Floats:
        """P(m) in a unit of volume."""
        return self.weights / self.volumes

    @cached_property
    def threshold(self) -> float:
        """The least density in the acceptable set."""
        order = np.argsort(-self.density)
        last = np.searchsorted(np.cumsum(self.weights[order]), ACCEPTABLE_LEVEL)
        return float(self.density[order[last]])

    def density_at(self, couples: Floats) -> Floats:
        """The density at any couples, shape (couples, 2, 3)."""
        logs = self.likelihood.log_joint(couples) - self.log_evidence
        return np.asarray(np.exp(np.minimum(logs, 600)).sum(axis=(0, 1)))  # short of overflow

    def accepts(self, couple: Floats) -> bool:
        """Whether a couple belongs to the acceptable set."""
        return bool(self.density_at(couple[None])[0] >= self.threshold)

    def acceptable_sample(self, count: int) -> Floats:
        """Couples spread evenly over the acceptable set."""
        volumes = self.volumes * (self.density >= self.threshold)
        return self.couples[np.unique(even_draws(volumes, count))]

    @cached_property
    def _review(self) -> Floats:
        """For each sign, the means of W, W p and ε over draws of (m, h, q) from (1)."""
        draws = even_draws(self.joint.ravel(), _DRAWS)
        depths, qualities, indices = np.unravel_index(draws, self.joint.shape)
        parts = [
            self.likelihood.signs.review(self.couples[indices[here]], depth, qualities[here])
            for depth in np.unique(depths)
            for here in [depths == depth]
        ]
        return np.asarray(np.concatenate(parts, axis=-1).mean(axis=-1))

    def predicted_by_others(self) -> Floats:
        """The probability of each sign as read, given only the other observations.

        Weighing (1) by W takes that sign out again, so no sign vouches for itself: the
        probability is mean(W p) / mean(W). The shape is (signs,).
        """
        return np.asarray(self._review[1] / self._review[0])

    def ratio_residuals(self, couple: Floats) -> Floats:
        """log₁₀ of each ratio over the one that a couple predicts, from the middle trial depth."""
        if self.likelihood.ratios is None:
            return np.empty(0)
        middle = len(self.likelihood.depth_prior) // 2
        return self.likelihood.ratios.residuals(couple[None], middle)[:, 0]

    def wrong_fraction(self) -> float:
        """The estimated rate of wrong signs, apart from those that a nodal plane excuses."""
        return float(self._review[2].mean())


def _normalised(logs: Floats, volumes: Floats) -> tuple[Floats, float]:
    """(1) and ln Z."""
    peak = float(logs.max())
    joint = np.exp(logs - peak) * volumes
    return joint / joint.sum(), peak + float(np.log(joint.sum()))


def search(signs: Signs, ratios: Ratios | None = None) -> Posterior:
    """(1) over all double couples."""
    screen, likelihood = _likelihoods(signs, ratios)
    couples = cells.grid()
    logs, volumes = screen.log_joint(couples), np.ones(len(couples))
    if likelihood is not screen:
        best = logs.max(axis=(0, 1))
        hopeful = best >= min(best.max() - _HOPELESS, np.sort(best)[-4 * _FEWEST_SPLIT])
        logs = logs + np.log(likelihood.depth_prior)[:, None, None]
        logs[..., hopeful] = likelihood.log_joint(couples[hopeful])
    for level, share in enumerate(_SPLIT_SHARES):
        weights = _normalised(logs, volumes)[0].sum(axis=(0, 1)) * (volumes == 8.0**-level)
        if weights.max() < share:
            break
        chosen = weights >= min(share, np.sort(weights)[-_FEWEST_SPLIT])
        chosen &= volumes == 8.0**-level
        parts = cells.split(couples[chosen], cells.SPACING_DEG / 2**level)
        couples = np.concatenate([couples[~chosen], parts])
        logs = np.concatenate([logs[..., ~chosen], likelihood.log_joint(parts)], axis=-1)
        volumes = np.concatenate([volumes[~chosen], np.full(len(parts), 8.0 ** -(level + 1))])
    return Posterior(likelihood, couples, volumes, *_normalised(logs, volumes))
