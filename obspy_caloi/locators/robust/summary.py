"""From a weighted sample of the posterior to one focus, its errors, and any rival."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...traveltimes.tabulate import MAX_DEPTH_KM
from ..solution import CONFIDENCE, ELLIPSE_SIGMAS, INTERVAL_SIGMAS, Depth, judge_depth
from .bias import model_bias
from .evidence import Foci
from .mixture import Mixture
from .posterior import Sample, effective_size, moments, quantiles, relative
from .refine import Peaks, advance, bounded

_DRAWS = 48
RIVAL_PROBABILITY = 0.03
# Peaks whose epicentres are this many deviations apart, each by its own errors, are two epicentres.
_APART = 4.5
# Foci that differ more in depth may differ by a minute in time for that reason alone.
_SAME_TIME_KM = 100.0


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
    elsewhere: float
    """The probability of all further families."""
    other_time: tuple[float, float] | None
    """Whole minutes, in seconds, by which the origin time may be later, and the probability."""


def _squares(offset: Floats, covariance: Floats) -> Floats:
    """The squared length of each offset, in the deviations of a covariance."""
    return np.asarray(((offset @ np.linalg.inv(covariance)) * offset).sum(axis=1))


def _families(peaks: Peaks, sample: Sample) -> tuple[Integers, Integers]:
    """Join peaks with nearly one epicentre. Gives the family of each focus and of each peak."""
    count = len(peaks.log_mass)
    family, squares = np.arange(count), np.empty((count, len(sample.weight) + count))
    everything = Foci.join([peaks.foci, sample.foci])
    for peak in range(count):
        offset = relative(everything, peaks.foci.take([peak]))[:, :2]
        squares[peak] = _squares(offset, peaks.covariance[peak, :2, :2] + np.eye(2))
    between = np.minimum(squares[:, :count], squares[:, :count].T)
    # Each joins a greater peak, so a broad and faint one cannot tie two sharp ones together.
    for peak in range(1, count):
        if between[peak, :peak].min() < _APART**2:
            family[peak] = family[between[peak, :peak].argmin()]
    return family[squares[:, count:].argmin(axis=0)], family


def _depth(depths: Floats, weight: Floats, bias_km: float) -> Depth:
    tail = (1 - CONFIDENCE) / 2
    low, middle, high = quantiles(depths, weight, [tail, 0.5, 1 - tail])
    up, down = np.hypot([middle - low, high - middle], INTERVAL_SIGMAS * bias_km)
    interval = (max(float(middle - up), 0.0), min(float(middle + down), MAX_DEPTH_KM))
    return judge_depth(float(middle), float(up + down) / 2 / INTERVAL_SIGMAS, interval)


def _spatial_median(points: Floats, weight: Floats) -> Floats:
    """The point whose expected distance from the truth is least, by Weiszfeld's iteration."""
    centre, covariance = moments(points, weight)
    softening = 0.05 * np.trace(covariance) + 1e-6
    for _ in range(8):
        pull = weight / np.sqrt(np.square(points - centre).sum(axis=1) + softening)
        centre = pull @ points / pull.sum()
    return centre


def _origin_time(points: Floats, weight: Floats, depth_km: float) -> tuple[float, Floats]:
    """The time that goes with a depth, and how many whole minutes from it each point lies."""
    apart = np.abs(points[:, 2] - depth_km)
    level = apart <= quantiles(apart, weight, [0.3])[0] + 1e-9
    # A mean would fall between two peaks that are a minute apart.
    time = float(quantiles(points[level, 3], weight[level], [0.5])[0])
    return time, np.where(apart < _SAME_TIME_KM, np.rint((points[:, 3] - time) / 60), 0)


def _other_time(minutes: Floats, weight: Floats) -> tuple[float, float] | None:
    shifts, which = np.unique(minutes, return_inverse=True)
    chances = np.bincount(which, weight / weight.sum()) * (shifts != 0)
    if chances.max() < RIVAL_PROBABILITY:
        return None
    return 60 * float(shifts[chances.argmax()]), float(chances.max())


def _horizontal_errors(offset: Floats, weight: Floats, curvature: Floats) -> tuple[Floats, Floats]:
    """The covariance, and the ellipse of its shape that holds 90 % of the points."""
    # A few heavy points must not make the posterior look sharper than its peak.
    effective = effective_size(weight)
    trust = effective / (effective + 4)
    covariance = trust * moments(offset, weight)[1] + (1 - trust) * curvature
    squares = _squares(offset, covariance)
    radius = trust * quantiles(squares, weight, [CONFIDENCE])[0] + (1 - trust) * ELLIPSE_SIGMAS**2
    return covariance, radius * covariance


def summarise(mixture: Mixture, peaks: Peaks, sample: Sample, corrections: Floats) -> Summary:
    """The median epicentre, depth and time, with the model's bias added to their errors."""
    member, family = _families(peaks, sample)
    summary = _summary_of_greatest(mixture, peaks, sample, corrections, member, family)
    inside = _squares(relative(peaks.foci, summary.focus)[:, :2], summary.ellipse) < 1
    heads = np.unique(family)  # A family bears the number of its greatest peak.
    if len(near := heads[inside[heads]]) < 2:
        return summary
    # A family whose peak lies inside the ellipse is no second epicentre, and its depths count.
    member, family = (np.where(np.isin(each, near), near[0], each) for each in (member, family))
    return _summary_of_greatest(mixture, peaks, sample, corrections, member, family)


def _summary_of_greatest(
    mixture: Mixture,
    peaks: Peaks,
    sample: Sample,
    corrections: Floats,
    member: Integers,
    family: Integers,
) -> Summary:
    mass = np.bincount(member, sample.weight, len(family))
    first, *others = np.argsort(-mass, kind="stable")
    rival = None
    if others and mass[others[0]] >= RIVAL_PROBABILITY:
        rival = (peaks.foci.position[(family == others[0]).argmax()], float(mass[others[0]]))

    peak = int((family == first).argmax())
    centre = peaks.foci.take([peak])
    foci, weight = sample.foci.take(member == first), sample.weight[member == first]
    points, bias = relative(foci, centre), model_bias(mixture, centre, corrections[:, [peak]])
    depth = Depth(float(centre.depth_km[0]), "fixed")
    if not mixture.fixed_depth:
        depth = _depth(foci.depth_km, weight, bias[2, 2] ** 0.5)
    step = moments(points, weight)[0]
    step[:2], step[2] = _spatial_median(points[:, :2], weight), depth.km - centre.depth_km[0]
    step[3], minutes = _origin_time(points, weight, step[2])
    covariance, ellipse = _horizontal_errors(
        points[:, :2] - step[:2], weight, peaks.covariance[peak, :2, :2]
    )
    on_time = weight * (minutes == 0)
    draws = np.searchsorted(np.cumsum(on_time), (np.arange(_DRAWS) + 0.5) / _DRAWS * on_time.sum())
    return Summary(
        bounded(advance(centre, step[None])),
        depth,
        float(np.sqrt(moments(points, on_time)[1][3, 3] + bias[3, 3])),
        covariance + bias[:2, :2],
        ellipse + ELLIPSE_SIGMAS**2 * bias[:2, :2],
        foci.take(draws),
        rival,
        float(mass[others[1:]].sum()),
        _other_time(minutes, weight),
    )
