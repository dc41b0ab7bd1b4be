"""Cut a station's record into the epochs in which its clock behaved alike.

In an epoch the clock is out by a steady d, mostly 0, and the station's log odds of a good reading
depart from their era's by b. Reading i, with the residual rᵢ, then has the likelihood

    ℓᵢ(d, b) = πᵢ(b) · Λᵢ(d) + 1 − πᵢ(b),        Λᵢ(d) = t₄(rᵢ − d) / Cauchy(rᵢ),

against a bad one. An epoch's evidence is Σ_d Σ_b P(d) P(b) Πᵢ ℓᵢ, and dynamic programming
finds the cuts that make the product of the evidences greatest, at a price for each cut.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...observations import clocks, errors
from .timing import DEPARTURES, LOG_DEPARTURE_PRIOR

_MOST_BLOCKS, _MOST_OFFSETS = 32, 16
_FEWEST = 3
"""Fewer wrong readings than this tell of no epoch."""
_FEWEST_WITNESSES = 4
"""And fewer well-located events than this name no error."""
_STUCK_RATE, _WHOLE_MINUTE_SHARE = 0.05, 0.3
"""The share of epochs with a steady error, and of those errors that are whole minutes."""
_CUT_PRICE = 1.5
"""A cut costs the logarithm of the number of places for it, and this much more."""
_DRIFT_PRICE = 5.0
"""What a rate of drift must gain over the steps that it replaces, in the logarithm."""
_MOST_LINES = 300


class Record(NamedTuple):
    """A station's anchors in the order of time."""

    year: Floats
    residual_s: Floats
    """Less the path's delay, but not the clock's."""
    sigma_s: Floats
    """What a good reading's residual is expected to be, the focus's error included."""
    log_good: Floats
    """ln Λ(0), more exactly than the residual gives it; NaN where another d was assumed."""
    shares: Floats
    """π by reading and departure."""
    well_located: Booleans
    """Whether the reading's event is located well enough to bear witness."""
    least_offset_s: float
    """A smaller d could be the path's."""

    def take(self, rows: slice | Integers) -> "Record":
        """Some of the readings."""
        return self._replace(**{name: getattr(self, name)[rows] for name in self._fields[:-1]})


class Epoch(NamedTuple):
    """An epoch, from the reading `start` up to but not including `stop`."""

    start: int
    stop: int
    offset_s: float
    """The clock's error at `year`; 0 for a good clock."""
    drift: float
    """Seconds a year."""
    year: float
    log_evidence: float

    def offsets(self, year: Floats) -> Floats:
        """Seconds at some times."""
        return self.offset_s + self.drift * (year - self.year)


def good_ratio(record: Record, offset_s: Floats | float) -> Floats:
    """Λ by reading, or by reading and offset."""
    shape = (-1, 1) if np.ndim(offset_s) == 2 else (-1,)
    residual, sigma = record.residual_s.reshape(shape), record.sigma_s.reshape(shape)
    return errors.student_t(residual - offset_s, sigma) / clocks.free_density(residual, sigma)


def ratio_when_right(record: Record) -> Floats:
    """Λ(0)."""
    return np.where(np.isnan(record.log_good), good_ratio(record, 0.0), np.exp(record.log_good))


def log_likelihoods(record: Record, ratio: Floats) -> Floats:
    """ln ℓ, with the departures along a new last axis."""
    shares = record.shares if ratio.ndim == 1 else record.shares[:, None]
    return np.log1p(shares * (ratio[..., None] - 1))


def log_sum(values: Floats) -> Floats:
    """ln Σ exp over the last axis."""
    top = values.max(axis=-1)
    return np.asarray(top + np.log(np.exp(values - top[..., None]).sum(axis=-1)))


def evidence_of(record: Record, ratio: Floats) -> float:
    """ln Σ_b P(b) Πᵢ ℓᵢ."""
    return float(log_sum(log_likelihoods(record, ratio).sum(axis=0) + LOG_DEPARTURE_PRIOR))


def _log_offset_prior(offset_s: Floats, width_s: float) -> Floats:
    """ln P(d), for a d that the readings location to about `width_s`."""
    minutes = np.rint(offset_s / 60)
    whole = clocks.minute_probability(minutes)
    probability = _WHOLE_MINUTE_SHARE * whole * (np.abs(offset_s - 60 * minutes) < 2 * width_s)
    probability = (
        probability + np.maximum(errors.cauchy(offset_s, clocks.CLOCK_SCALE_S), 1e-5) * width_s
    )
    return np.log(_STUCK_RATE * probability)


def _best_cuts(sums: Floats, price: float) -> list[int]:
    """The ends of the blocks at which to cut, from cumulative ln ℓ + prior by block and model."""
    prior, sums = sums[0], sums - sums[0]
    best, previous = np.zeros(len(sums)), np.zeros(len(sums), dtype=int)
    for end in range(1, len(sums)):
        totals = best[:end] + log_sum(sums[end] - sums[:end] + prior) - price
        previous[end], best[end] = totals.argmax(), totals.max()
    cuts = [len(sums) - 1]
    while cuts[0]:
        cuts.insert(0, int(previous[cuts[0]]))
    return cuts


def _most_fit(record: Record, offset_s: Floats | float) -> bool:
    """A clock's error is named only if most readings show it, not a few of many bad ones.

    A poorly located event can move to suit any error, so it does not count.
    """
    fitting = (good_ratio(record, offset_s) > 1)[record.well_located]
    return bool(fitting.sum() >= max(_FEWEST_WITNESSES, len(fitting) / 2))


def _steady(record: Record, start: int, stop: int, offset_s: float) -> Epoch:
    """An epoch with its offset refined by reweighted means, or with none if that is as good."""
    part = record.take(slice(start, stop))
    middle = float(part.year[0] + part.year[-1]) / 2
    right = Epoch(start, stop, 0.0, 0.0, middle, evidence_of(part, ratio_when_right(part)))
    if not offset_s:
        return right
    for _ in range(5):
        weight = clock_weights(part, offset_s)
        offset_s = float(weight @ part.residual_s / weight.sum())
    price = _log_offset_prior(np.array(offset_s), float(np.median(part.sigma_s)))
    evidence = evidence_of(part, good_ratio(part, offset_s)) + float(price)
    is_small = abs(offset_s) < record.least_offset_s
    if is_small or evidence < right.log_evidence or not _most_fit(part, offset_s):
        return right
    return right._replace(offset_s=offset_s, log_evidence=evidence)


def clock_weights(record: Record, offset_s: Floats | float) -> Floats:
    """Each reading's weight in a mean of the clock's error."""
    ratio = good_ratio(record, offset_s)
    weight = errors.student_weight(record.residual_s - offset_s, record.sigma_s)
    return np.asarray(ratio / (1 + ratio) * weight + 1e-12)


def _drifting(record: Record, start: int, stop: int) -> Epoch | None:
    """The best line through pairs of an epoch's readings, refined by reweighted least squares."""
    part = record.take(slice(start, stop))
    middle = float(part.year[0] + part.year[-1]) / 2
    time, count = part.year - middle, stop - start
    steps = np.arange(min(_MOST_LINES, count * count // 4))
    first = (steps * 0.7548777 % 1 * (count // 2)).astype(int)
    second = count - 1 - (steps * 0.5698403 % 1 * (count // 2)).astype(int)
    span = time[second] - time[first]
    if count < 2 * _FEWEST or not span.all():
        return None
    slope = (part.residual_s[second] - part.residual_s[first]) / span
    level = part.residual_s[first] - slope * time[first]
    best = np.log1p(good_ratio(part, level + slope * time[:, None])).sum(axis=0).argmax()
    line, design = np.array([level[best], slope[best]]), np.column_stack([np.ones(count), time])
    for _ in range(4):
        root = np.sqrt(clock_weights(part, design @ line))
        line = np.linalg.lstsq(design * root[:, None], part.residual_s * root, rcond=None)[0]
    if abs(line[1]) * np.ptp(time) < 2 * record.least_offset_s or not _most_fit(
        part, design @ line
    ):
        return None
    price = _log_offset_prior(line[0], float(np.median(part.sigma_s))) - _DRIFT_PRICE
    evidence = evidence_of(part, good_ratio(part, design @ line)) + float(price)
    return Epoch(start, stop, float(line[0]), float(line[1]), middle, evidence)


def troubled_runs(record: Record, epochs: list[Epoch]) -> list[tuple[int, int]]:
    """The ranges of `epochs` in which the clock is wrong, or under half the readings are good."""
    good = ratio_when_right(record) > 1
    bad = [bool(s.offset_s) or good[s.start : s.stop].mean() < 0.5 for s in epochs]
    edges = np.flatnonzero(np.diff(bad, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def cut_price(record: Record) -> float:
    """What one more epoch costs, in the logarithm."""
    return float(np.log(min(len(record.year), _MOST_BLOCKS))) + _CUT_PRICE


def find_epochs(record: Record) -> list[Epoch]:
    """The epochs of one station, which together hold all its readings."""
    count = len(record.year)
    wrong = np.sort(record.residual_s[np.abs(record.residual_s) > record.least_offset_s])
    if len(wrong) < _FEWEST or (ratio_when_right(record) < 1).sum() < _FEWEST:
        return [_steady(record, 0, count, 0.0)]
    offsets = wrong[np.unique(np.linspace(0, len(wrong) - 1, _MOST_OFFSETS).round().astype(int))]
    width_s = float(np.median(record.sigma_s))
    # The offsets that are tried are a few of all, so each is blurred to stand for its neighbours.
    blurred = record._replace(sigma_s=1.3 * record.sigma_s)
    ratios = np.column_stack([ratio_when_right(record), good_ratio(blurred, offsets[None])])
    prior = np.append(0.0, _log_offset_prior(offsets, width_s))[:, None] + LOG_DEPARTURE_PRIOR
    sums = np.concatenate([prior[None], log_likelihoods(record, ratios)]).cumsum(axis=0)
    sums = sums.reshape(count + 1, -1)
    ends = np.unique(np.linspace(0, count, _MOST_BLOCKS + 1).round().astype(int))
    cuts = ends[_best_cuts(sums[ends], cut_price(record))].tolist()

    def model(start: int, stop: int) -> int:
        return int((sums[stop] - sums[start] + sums[0]).argmax())

    # Each cut then moves to the reading at which the models on its two sides part best.
    for k in range(1, len(cuts) - 1):
        before, after = model(*cuts[k - 1 : k + 1]), model(*cuts[k : k + 2])
        between = sums[cuts[k - 1] + 1 : cuts[k + 1]]
        cuts[k] = cuts[k - 1] + 1 + int((between[:, before] - between[:, after]).argmax())
    tried = np.append(0.0, offsets)
    epochs = [
        _steady(record, start, stop, float(tried[model(start, stop) // len(DEPARTURES)]))
        for start, stop in pairwise(cuts)
    ]
    for first, last in reversed(troubled_runs(record, epochs)):
        line = _drifting(record, epochs[first].start, epochs[last - 1].stop)
        steps = sum(epoch.log_evidence for epoch in epochs[first:last])
        if line and line.log_evidence > steps - (last - first - 1) * cut_price(record):
            epochs[first:last] = [line]
    return epochs
