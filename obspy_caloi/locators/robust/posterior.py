"""Weigh the posterior about its peaks by importance sampling, and sum it up.

The sample points are a fixed low-discrepancy set, so the result is the same on every run.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...geodesy import offsets_km
from .evidence import Foci
from .mixture import Mixture
from .refine import Peaks, advance, bounded

_FIRST_ROUND, _LATER_ROUNDS, _FEWEST = 512, 768, 64
# Rounds go on until the sample is worth this many independent draws, or this many have been made.
_ENOUGH, _MOST_ROUNDS = 120, 9
# Evaluate at most this many candidates times foci at once, to bound memory and stay in cache.
_BLOCK = 60_000


class Sample(NamedTuple):
    """Foci with weights that add up to 1."""

    foci: Foci
    weight: Floats
    log_evidence: float


class _Proposal(NamedTuple):
    """Student's t with four degrees of freedom, in the plane about a peak."""

    peak: int
    mean: Floats
    root: Floats
    size: int


@cache
def _standard_points() -> Floats:
    from scipy.special import ndtri

    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17]) % 1
    uniform = (0.5 + np.arange(1, _MOST_ROUNDS * _LATER_ROUNDS)[:, None] * steps) % 1
    half = ndtri(uniform[:, :5]) / np.sqrt(-0.5 * np.log(uniform[:, 5] * uniform[:, 6]))[:, None]
    return np.stack([half, -half], axis=1).reshape(-1, 5)


def relative(foci: Foci, centre: Foci) -> Floats:
    """The five unknowns of each focus, less those of one focus."""
    east, north = offsets_km(centre.position[0], foci.position)
    return np.column_stack(
        [east, north, *(a - b for a, b in zip(foci[1:], centre[1:], strict=True))]
    )


def moments(points: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The weighted mean and covariance."""
    weight = weight / weight.sum()
    mean = weight @ points
    return mean, ((points - mean).T * weight) @ (points - mean)


def quantiles(values: Floats, weight: Floats, levels: Floats | list[float]) -> Floats:
    """Weighted quantiles."""
    order = np.argsort(values, kind="stable")
    below = np.cumsum(weight[order]) - weight[order] / 2
    return np.interp(np.asarray(levels) * weight.sum(), below, values[order])


def _log_density(proposal: _Proposal, points: Floats) -> Floats:
    """With the constant of five dimensions, Γ(9/2) / (4π)^(5/2)."""
    square = np.square((points - proposal.mean) @ np.linalg.inv(proposal.root).T).sum(axis=1)
    return -3.8738 - np.log(np.diag(proposal.root)).sum() - 4.5 * np.log1p(square / 4)


def _log_target(mixture: Mixture, foci: Foci, corrections: Floats) -> Floats:
    inside = bounded(foci)
    rows = np.flatnonzero((inside.depth_km == foci.depth_km) & (inside[3] == foci[3]))
    log_target = np.full(len(foci.time), -np.inf)
    blocks = -(-len(rows) * len(corrections) // _BLOCK)
    for block in np.array_split(rows, min(blocks, len(rows))) if len(rows) else ():
        log_target[block] = mixture.evaluate(foci.take(block), corrections).log_posterior
    return log_target


def effective_size(weight: Floats) -> float:
    """How many equally weighted draws a weighted sample is worth."""
    return float(1 / np.square(weight / weight.sum()).sum())


class _Pool:
    """All draws so far, each weighed against the sum of all proposals."""

    def __init__(self, mixture: Mixture, peaks: Peaks, corrections: Floats) -> None:
        self.mixture, self.corrections = mixture, corrections
        self.centres = [peaks.foci.take([peak]) for peak in range(len(peaks.log_mass))]
        self.proposals: list[_Proposal] = []
        self._drawn: list[Foci] = []
        self._log_targets: list[Floats] = []

    def draw(self, peak: int, mean: Floats, shape: Floats, count: float) -> None:
        used = sum(proposal.size for proposal in self.proposals)
        unit = _standard_points()[used : used + max(2 * int(count / 2), _FEWEST)]
        proposal = _Proposal(peak, mean, np.linalg.cholesky(shape), len(unit))
        foci = advance(self.centres[peak], mean + unit @ proposal.root.T)
        dummy: Floats | float = 0.0
        at = foci
        if self.mixture.fixed_depth:
            # The depth is then a dummy with a standard normal law, which integrates to 1.
            held = self.centres[peak].depth_km
            dummy = -0.5 * ((foci.depth_km - held) ** 2 + np.log(2 * np.pi))
            at = foci._replace(depth_km=held.repeat(len(unit)))
        self.proposals.append(proposal)
        self._drawn.append(foci)
        self._log_targets.append(_log_target(self.mixture, at, self.corrections[:, [peak]]) + dummy)

    def weigh(self) -> tuple[Sample, list[Floats], Floats]:
        """The sample; its coordinates about each peak; and each proposal's claim on each draw."""
        foci = Foci.join(self._drawn)
        points = [relative(foci, centre) for centre in self.centres]
        each = np.array([np.log(p.size) + _log_density(p, points[p.peak]) for p in self.proposals])
        claims = np.exp(each - each.max(axis=0))
        log_weight = (
            np.concatenate(self._log_targets) - each.max(axis=0) - np.log(claims.sum(axis=0))
        )
        weight = np.exp(log_weight - log_weight.max())
        if self.mixture.fixed_depth:
            foci = foci._replace(depth_km=self.centres[0].depth_km.repeat(len(weight)))
        log_evidence = float(log_weight.max() + np.log(weight.sum()))
        sample = Sample(bounded(foci), weight / weight.sum(), log_evidence)
        return sample, points, claims / claims.sum(axis=0)


def sample_posterior(mixture: Mixture, peaks: Peaks, corrections: Floats) -> Sample:
    """First draw by the peaks' curvature, then by where the weight turned out to lie."""
    pool, count = _Pool(mixture, peaks, corrections), len(peaks.log_mass)
    shapes = 1.3 * peaks.covariance
    if mixture.fixed_depth:
        shapes[:, 2], shapes[:, :, 2], shapes[:, 2, 2] = 0, 0, 1
    share = np.exp((peaks.log_mass - peaks.log_mass.max()) / 2)
    for peak in range(count):
        pool.draw(peak, np.zeros(5), shapes[peak], _FIRST_ROUND * share[peak] / share.sum())
    sample, points, claims = pool.weigh()
    for made in range(1, _MOST_ROUNDS):
        if made > 1 and effective_size(sample.weight) >= _ENOUGH:
            break
        owners = np.array([proposal.peak for proposal in pool.proposals])
        own = np.array(
            [sample.weight * claims[owners == peak].sum(axis=0) for peak in range(count)]
        )
        # The weight that is still concentrated in a few draws marks what was sampled too thinly.
        need = np.sqrt(np.square(own).sum(axis=1))
        for peak in np.flatnonzero(need > 0.1 * need.max()).tolist():
            effective = effective_size(own[peak])
            trust = effective / (effective + 8)
            mean, covariance = moments(points[peak], own[peak])
            shapes[peak] += trust * (covariance + (1 - trust) * np.outer(mean, mean) - shapes[peak])
            pool.draw(peak, mean, shapes[peak], _LATER_ROUNDS * need[peak] / need.sum())
        if sample.weight.max() > 0.03:
            heaviest = sample.weight.argmax()
            peak = int(own[:, heaviest].argmax())
            pool.draw(peak, points[peak][heaviest], shapes[peak], _LATER_ROUNDS / 4)
        sample, points, claims = pool.weigh()
    return sample
