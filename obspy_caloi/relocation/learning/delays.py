"""Path delays that vary smoothly with the source's place.

The delay of a phase at a station, from a focus at x and a distance Δ, is

    d = trend(phase, Δ, age)  +  site(station, phase)  +  Σ_scales field(station, phase, x).

The trend, which all stations share, is linear between knots of distance; it is what the model gets
wrong everywhere. Each field is linear between the nodes of a grid in the Earth. So d = G θ, with a
sparse G, scaled so that each unknown θ has a standard normal prior. Where readings are few, θ stays
near zero; and one cluster, or a whole country, simply fills more or fewer nodes.
"""

from typing import Any

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM

_KNOTS_KM = np.array([0, 3, 8, 18, 35, 70, 140, 280, 560, 1100, 2200, 4400, 9000, 20100.0])
_TREND_S_PER_KM, _MOST_TREND_S = 0.025, 2.0
"""The prior of the trend of P: 15 % of the time, since a user's model may be far out."""
_AGE_SHARE = 0.7
"""Each age adds a trend of its own, with this share of that prior: less sensitive instruments miss
the weak first onsets of distant earthquakes."""
SCALES_KM = (500.0, 120.0, 30.0)
_SITE_SHARE, _FIELD_SHARE = 0.8, 0.5
"""The priors of the site's term and of each field, as shares of the model's expected error."""
_FIELD_S_PER_KM = 0.003
"""But sources that are close together have paths that differ by no more than this: 2 %."""


def _simplex(points: Floats) -> tuple[Integers, Floats]:
    """The four corners of the tetrahedron of a unit grid about each point, and their weights.

    The corners are numbered afresh, and both results have the shape (points, 4).
    """
    base = np.floor(points)
    order = np.argsort(base - points, axis=1, kind="stable")
    fractions = np.take_along_axis(points - base, order, axis=1)
    weights = -np.diff(fractions, prepend=1, append=0)
    strides = np.array([1, 4096, 4096**2])
    steps = np.pad(np.cumsum(strides[order], axis=1), [(0, 0), (1, 0)])
    corners = ((base.astype(np.int64) + 2048) @ strides)[:, None] + steps
    return np.unique(corners, return_inverse=True)[1].reshape(-1, 4), weights


def _local_mean(columns: Integers, shapes: Floats, values: Floats) -> Floats:
    """Each reading's value, averaged with those of the readings that share its nodes."""
    sums, counts = (
        np.bincount(columns.ravel(), (shapes * x).ravel()) for x in (values[:, None], 1)
    )
    return (shapes * (sums / (counts + 1e-12))[columns]).sum(axis=1) / shapes.sum(axis=1)


def neighbourhood_sums(position: Floats, scale_km: float, values: Floats) -> Floats:
    """For each event, the sum of the values of those within about a distance of its epicentre."""
    corners, weights = _simplex(position * EARTH_RADIUS_KM / scale_km)
    weights = weights / np.linalg.norm(weights, axis=1)[:, None]
    sums = np.bincount(corners.ravel(), (weights * values[:, None]).ravel())
    return (sums[corners] * weights).sum(axis=1)


class Delays:
    """G for some readings, and how well the other readings fix each one's delay."""

    def __init__(
        self,
        event: Integers,
        station: Integers,
        phase: Integers,
        distance_km: Floats,
        model_error_s: Floats,
        factor: Floats,
        age: Integers,
        position: Floats,
        depth_km: Floats,
    ) -> None:
        """All but the last two, which are by event, are by reading."""
        from scipy.sparse import csr_array

        self.event, self.phase = event, phase
        path = np.unique(station.astype(np.int64) * (phase.max() + 1) + phase, return_inverse=True)[
            1
        ]
        self.path = path
        """Each station and phase has a number."""
        count, width = len(event), 5 + 4 * len(SCALES_KM)
        columns = np.empty((count, width), dtype=np.int32)
        self._shapes = np.empty((count, width), dtype=np.float32)
        knots = int(phase.max() + 1) * len(_KNOTS_KM)
        self.trend_size = knots * int(age.max() + 2)
        columns[:, 2], self._shapes[:, 2] = self.trend_size + path, 1
        self._levels, used = [slice(2, 3)], self.trend_size + int(path.max()) + 1
        points = position * (EARTH_RADIUS_KM - depth_km[:, None])
        for number, scale in enumerate(SCALES_KM):
            corners, weights = _simplex(points / scale)
            keys = path[:, None] * (corners.max() + 1) + corners[event]
            nodes, which = np.unique(keys, return_inverse=True)
            level = slice(3 + 4 * number, 7 + 4 * number)
            columns[:, level], used = used + which.reshape(-1, 4), used + len(nodes)
            self._shapes[:, level] = (weights / np.linalg.norm(weights, axis=1)[:, None])[event]
            self._levels.append(level)

        # The trend's slope is known too poorly to set the scale of a cluster, and would carry the
        # error of each first location into the next. So neighbours share their mean distance.
        finest = columns[:, self._levels[-1]], self._shapes[:, self._levels[-1]]
        distance_km, model_error_s = (_local_mean(*finest, x) for x in (distance_km, model_error_s))
        knot = np.searchsorted(_KNOTS_KM[1:-1], distance_km, side="right")
        across = (distance_km - _KNOTS_KM[knot]) / np.diff(_KNOTS_KM)[knot]
        columns[:, :2] = (phase * len(_KNOTS_KM) + knot)[:, None] + [0, 1]
        self._shapes[:, 0], self._shapes[:, 1] = 1 - across, across

        site_s = _SITE_SHARE * (np.bincount(path, model_error_s) / np.bincount(path))[path]
        self._priors_s = [site_s.astype(np.float32)] + [
            np.minimum(_FIELD_SHARE * model_error_s, _FIELD_S_PER_KM * scale * factor, dtype="f4")
            for scale in SCALES_KM
        ]
        columns[:, -2:] = columns[:, :2] + knots * (1 + age[:, None])
        self._shapes[:, -2:] = _AGE_SHARE * self._shapes[:, :2]
        values = self._shapes.copy()
        values[:, [0, 1, -2, -1]] *= (
            factor * np.minimum(_TREND_S_PER_KM * distance_km, _MOST_TREND_S)
        )[:, None]
        for level, prior_s in zip(self._levels, self._priors_s, strict=True):
            values[:, level] *= prior_s[:, None]
        self._columns = columns
        bounds = np.arange(len(event) + 1, dtype=np.int32) * width
        self.matrix: Any = csr_array((values.ravel(), columns.ravel(), bounds), (len(event), used))

    def prior_variance(self) -> Floats:
        """Of each reading's delay in s², but for the trend."""
        return np.asarray(sum(np.square(prior_s) for prior_s in self._priors_s))

    def diagonal(self, weight: Floats) -> Floats:
        """That of Gᵀ W G."""
        values = self.matrix.data.reshape(self._columns.shape)
        total = np.zeros(self.matrix.shape[1])
        for column, value in zip(self._columns.T, values.T, strict=True):
            total += np.bincount(column, weight * np.square(value), len(total))
        return total

    def left_out_variance(self, weight: Floats, own_weight: Floats) -> Floats:
        """The variance in s² of each reading's delay, given the other events' readings.

        From the coarsest level to the finest, the variance v grows by that level's prior, and is
        then cut by the weight J of the readings that share this level but not the next:

            v ← 1 / (1 / (v + prior²) + J).
        """
        sharing = []
        for level in self._levels:
            columns, shapes = self._columns[:, level], self._shapes[:, level]
            nodes = np.bincount(columns.ravel(), (weight[:, None] * shapes).ravel())
            sharing.append(np.maximum((nodes[columns] * shapes).sum(axis=1) - own_weight, 0))
        variance, finer = np.zeros(len(weight)), self.prior_variance()
        for number, prior_s in enumerate(self._priors_s):
            finer = np.maximum(finer - np.square(prior_s), 0)
            inner = (
                np.minimum(sharing[number + 1], sharing[number]) if number + 1 < len(sharing) else 0
            )
            outer = sharing[number] - inner
            # Those readings have finer terms of their own, which they share among a few places.
            outer = outer / (1 + outer * finer / 3)
            variance = 1 / (1 / (variance + np.square(prior_s) + 1e-12) + outer)
        return variance

    def trend(self, unknowns: Floats) -> Floats:
        """The part of G θ that all stations share."""
        only = np.zeros_like(unknowns)
        only[: self.trend_size] = unknowns[: self.trend_size]
        return np.asarray(self.matrix @ only)
