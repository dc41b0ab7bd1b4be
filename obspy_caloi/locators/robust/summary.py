"""From a weighted sample of the posterior to one focus, its errors, and any rival."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from ..solution import CONFIDENCE, ELLIPSE_SIGMAS, INTERVAL_SIGMAS, Depth, judge_depth
from . import priors
from .evidence import Foci
from .mixture import Mixture
from .posterior import Sample, effective_size, moments, quantiles, relative
from .refine import DEEPEST_KM, Peaks, advance, bounded

_DRAWS = 48
_RIVAL_PROBABILITY = 0.03
# Peaks whose epicentres are this many deviations apart, each by its own errors, are two epicentres.
_APART = 4.5
_CRUSTAL_VELOCITY = 6.0


class Summary(NamedTuple):
    """The most probable family of foci."""

    focus: Foci
    depth: Depth
    time_error: float
    covariance: Floats
    ellipse: Floats
    draws: Foci
    """Equally probable foci of the family."""
    rival: tuple[Floats, float] | None
    """The position and probability of the next family, if it is worth naming."""
    other_time: tuple[float, float] | None
    """Whole minutes, in seconds, by which the origin time may be later, and the probability."""


def _families(peaks: Peaks, sample: Sample) -> tuple[Integers, Integers]:
    """Join peaks with nearly one epicentre. Gives the family of each focus and of each peak."""
    count = len(peaks.log_mass)
    family, squares = np.arange(count), np.empty((count, len(sample.weight) + count))
    everything = Foci.join([peaks.foci, sample.foci])
    for peak in range(count):
        offset = relative(everything, peaks.foci.take([peak]))[:, :2]
        precision = np.linalg.inv(peaks.covariance[peak, :2, :2] + np.eye(2))
        squares[peak] = ((offset @ precision) * offset).sum(axis=1)
    between = np.minimum(squares[:, :count], squares[:, :count].T)
    for one, other in zip(*np.nonzero(between < _APART**2), strict=True):
        family[family == family[other]] = family[one]
    return family[squares[:, count:].argmin(axis=0)], family


def _depth(depths: Floats, weight: Floats, bias_km: float) -> Depth:
    tail = (1 - CONFIDENCE) / 2
    low, middle, high = quantiles(depths, weight, [tail, 0.5, 1 - tail])
    up, down = np.hypot([middle - low, high - middle], INTERVAL_SIGMAS * bias_km)
    interval = (max(float(middle - up), 0.0), min(float(middle + down), DEEPEST_KM))
    return judge_depth(float(middle), float(up + down) / 2 / INTERVAL_SIGMAS, interval)


def _spatial_median(points: Floats, weight: Floats, start: Floats, covariance: Floats) -> Floats:
    """The point whose expected distance from the truth is least, by Weiszfeld's iteration."""
    softening = 0.05 * np.trace(covariance) + 1e-6
    for _ in range(8):
        pull = weight / np.sqrt(np.square(points - start).sum(axis=1) + softening)
        start = pull @ points / pull.sum()
    return start


def summarise(mixture: Mixture, peaks: Peaks, sample: Sample) -> Summary:
    """The median epicentre and depth, with the model's bias added to their errors."""
    member, family = _families(peaks, sample)
    mass = np.bincount(member, sample.weight, len(family))
    first, *others = np.argsort(-mass, kind="stable")
    rival = None
    if others and mass[others[0]] >= _RIVAL_PROBABILITY:
        rival = (peaks.foci.position[(family == others[0]).argmax()], float(mass[others[0]]))

    centre = peaks.foci.take([int((family == first).argmax())])
    foci, weight = sample.foci.take(member == first), sample.weight[member == first]
    points = relative(foci, centre)
    mean, covariance = moments(points, weight)
    distances = np.sort(mixture.evidence.distances(centre.position)[:, 0]) * KM_PER_DEGREE
    bias_km = priors.model_bias_km(distances[2])
    depth = Depth(float(centre.depth_km[0]), "fixed")
    step = mean.copy()
    step[:2] = _spatial_median(points[:, :2], weight, mean[:2], covariance[:2, :2])
    if not mixture.fixed_depth:
        depth = _depth(foci.depth_km, weight, 0.7 * bias_km)
        step[2] = depth.km - centre.depth_km[0]
    # The time goes with the depth that is stated; a median, since it may have two peaks.
    apart = np.abs(points[:, 2] - step[2])
    level = apart <= quantiles(apart, weight, [0.3])[0] + 1e-9
    step[3] = quantiles(points[level, 3], weight[level], [0.5])[0]
    shift = np.where(apart < 100, 60 * np.rint((points[:, 3] - step[3]) / 60), 0)
    shifts, which = np.unique(shift, return_inverse=True)
    chances = np.bincount(which, weight / weight.sum()) * (shifts != 0)
    other_time = (float(shifts[chances.argmax()]), float(chances.max()))

    # A few heavy points must not make the posterior look sharper than its peak.
    effective = effective_size(weight)
    trust = effective / (effective + 4)
    curvature = peaks.covariance[(family == first).argmax()]
    horizontal = trust * covariance[:2, :2] + (1 - trust) * curvature[:2, :2]
    offset = points[:, :2] - step[:2]
    squares = ((offset @ np.linalg.inv(horizontal)) * offset).sum(axis=1)
    radius = trust * quantiles(squares, weight, [CONFIDENCE])[0] + (1 - trust) * ELLIPSE_SIGMAS**2
    bias = bias_km**2 * np.eye(2)
    below = np.cumsum(weight * (shift == 0))
    draws = np.searchsorted(below, (np.arange(_DRAWS) + 0.5) / _DRAWS * below[-1])
    return Summary(
        bounded(advance(centre, step[None])),
        depth,
        float(np.hypot(np.sqrt(covariance[3, 3]), bias_km / _CRUSTAL_VELOCITY)),
        horizontal + bias,
        radius * horizontal + ELLIPSE_SIGMAS**2 * bias,
        foci.take(draws),
        rival,
        other_time if other_time[1] >= _RIVAL_PROBABILITY else None,
    )
