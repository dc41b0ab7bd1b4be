"""Weigh the posterior about its peaks by importance sampling, and sum it up.

The sample points are a fixed low-discrepancy set, so the result is the same on every run.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...geodesy import offsets_km
from .evidence import Foci
from .mixture import Mixture
from .refine import Peaks, advance, bounded

_SAMPLES = (384, 768)
_FEWEST = 64
# Evaluate at most this many candidates times foci at once, to bound memory and stay in cache.
_BLOCK = 60_000


class Sample(NamedTuple):
    """Foci with weights that add up to 1."""

    foci: Foci
    weight: Floats
    peak: Floats
    """The peak whose corrections each focus was evaluated with."""
    log_evidence: float


class _Proposal(NamedTuple):
    """Student's t with four degrees of freedom, in the plane about a peak."""

    peak: int
    mean: Floats
    root: Floats
    count: int


@cache
def _standard_points() -> Floats:
    from scipy.special import ndtri

    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17]) % 1
    uniform = (0.5 + np.arange(1, sum(_SAMPLES) + 1)[:, None] * steps) % 1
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


def sample_posterior(mixture: Mixture, peaks: Peaks, corrections: Floats) -> Sample:
    """Two rounds: from the peaks' curvature, then from what the first round found."""
    centres = [peaks.foci.take([peak]) for peak in range(len(peaks.log_mass))]
    means, shapes = np.zeros((len(centres), 5)), 1.3 * peaks.covariance
    if mixture.fixed_depth:
        # A unit dummy, which the target repeats, keeps the proposals five-dimensional.
        shapes[:, 2], shapes[:, :, 2], shapes[:, 2, 2] = 0, 0, 1
    mass = np.exp(peaks.log_mass - peaks.log_mass.max())
    proposals: list[_Proposal] = []
    drawn, targets, dummies, used = [], [], [], 0
    for total in _SAMPLES:
        share = np.sqrt(mass) / np.sqrt(mass).sum()
        for peak, centre in enumerate(centres):
            count = max(2 * int(total * share[peak] / 2), _FEWEST)
            proposal = _Proposal(peak, means[peak].copy(), np.linalg.cholesky(shapes[peak]), count)
            step = proposal.mean + _standard_points()[used : used + count] @ proposal.root.T
            dummies.append(step[:, 2] * mixture.fixed_depth)
            step[:, 2] -= dummies[-1]
            proposals.append(proposal)
            drawn.append(advance(centre, step))
            targets.append(_log_target(mixture, drawn[-1], corrections[:, [peak]]))
        used += total
        foci, dummy = Foci.join(drawn), np.concatenate(dummies)
        points = [relative(foci._replace(depth_km=foci.depth_km + dummy), c) for c in centres]
        each = np.array([np.log(p.count) + _log_density(p, points[p.peak]) for p in proposals])
        log_proposal = np.logaddexp.reduce(each, axis=0)
        log_weight = np.concatenate(targets) - log_proposal
        if mixture.fixed_depth:
            log_weight -= 0.5 * (dummy**2 + np.log(2 * np.pi))
        weight = np.exp(log_weight - log_weight.max())
        for peak in range(len(centres) * (used < sum(_SAMPLES))):
            own = weight * np.exp(each[peak] - log_proposal) + 1e-300
            mass[peak] = own.sum()
            effective = 1 / np.square(own / own.sum()).sum()
            trust = effective / (effective + 8)
            mean, covariance = moments(points[peak], own)
            means[peak] = trust * mean
            shapes[peak] += trust * (covariance + (1 - trust) * np.outer(mean, mean) - shapes[peak])
    origin = np.repeat([p.peak for p in proposals], [p.count for p in proposals])
    log_evidence = float(log_weight.max() + np.log(weight.sum()))
    return Sample(bounded(foci), weight / weight.sum(), origin, log_evidence)
