"""Suppose that one onset, the seed, is right: where must its earthquake be for others to fit?

The seed fixes the origin time of each trial focus. Trial foci fill cells whose size grows with the
distance from the seed's station, so one search serves a local network and the whole Earth. The
best cells are split again and again, and each onset's error is blurred by the size of the cell.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...geodesy import EARTH_RADIUS_KM, shifted
from .errors import rough_density, student
from .onsets import Onsets
from .times import DEEPEST_KM, Times, arc_deg

_CELL_RATIO = 0.35
"""A cell's width over its distance from the seed's station."""
_SMALLEST_CELL_KM, _LARGEST_CELL_KM = 4.0, 1300.0
_HALF_WAY_ROUND_KM = np.pi * EARTH_RADIUS_KM
# Layers of cells: depth in km, how far out the layer is worth telling from the top one, log prior.
_LAYERS = ((10.0, _HALF_WAY_ROUND_KM, 0.0), (110.0, 700.0, -1.5), (400.0, 3000.0, -2.5))
_SPLITS, _CELLS_KEPT = 4, 20
_CHILDREN = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1], [-1, 1, 1, -1]]) / 4
"""East, north and down from a cell's centre, in its widths."""
_LEAST_SCORE = 5.0
"""Below this logarithm of the odds, a search is given up: no focus would pass the later test."""


class Focus(NamedTuple):
    """A geocentric unit vector, kilometres and seconds."""

    position: Floats
    depth_km: float
    time: float


@cache
def _cells(within_km: float) -> Floats:
    """Rows of kilometres east and north of the seed, depth, width, and the log prior."""
    cells: list[tuple[float, ...]] = []
    for depth, farthest, prior in _LAYERS:
        inner = 0.0
        while inner < farthest and np.hypot(inner, depth) < within_km:
            width = _CELL_RATIO * np.hypot(inner, depth)
            width = np.clip(width, _SMALLEST_CELL_KM, _LARGEST_CELL_KM)
            radius = min(inner + width / 2, _HALF_WAY_ROUND_KM)
            around = 2 * np.pi * EARTH_RADIUS_KM * np.sin(radius / EARTH_RADIUS_KM)
            count = max(3, round(around / width))
            for angle in 2 * np.pi * (np.arange(count) + len(cells) / 2) / count:
                cells.append((radius * np.sin(angle), radius * np.cos(angle), depth, width, prior))
            inner += width
    return np.array(cells).T


class _Scorer:
    """log Π (1 + gain · f(residual)) over the onsets, of which the first is the seed."""

    def __init__(
        self, onsets: Onsets, positions: Floats, gain: Floats, scatter_s: float, times: Times
    ) -> None:
        self.times, self.onsets, self.positions = times, onsets, positions
        self.delay = (onsets.time - onsets.time[0]).astype(np.float32)
        self.gain = gain.astype(np.float32)
        self.sigma = (np.hypot(scatter_s, onsets.uncertainty) * (1 + onsets.shear)).astype("f4")
        self.apart_deg = arc_deg(positions[0], positions)
        self.paired = np.flatnonzero(onsets.rarity[0] > 0)
        pairs = onsets.take(self.paired)
        self.interval, self.rarity, self.alone = (
            column.astype(np.float32)
            for column in (pairs.interval[0], pairs.rarity[0], pairs.alone)
        )

    def __call__(self, foci: Floats, depth_km: Floats, width_km: Floats) -> tuple[Floats, Floats]:
        """The score of each cell, and the travel time to the seed."""
        distance, depth = arc_deg(foci, self.positions), depth_km[:, None]
        travel = self.times(self.onsets.rows[0], distance, depth)
        # A shift within the cell changes a time by the slowness: 0.15 s/km near, 0.04 s/km far.
        blur = (0.3 * width_km[:, None]).astype(np.float32) * (0.03 + 0.12 / (1 + distance / 30))
        # Stations that lie in the same direction as the seed share most of that change.
        unshared = np.minimum(self.apart_deg / (distance[:, :1] + 0.01), 1.4)
        sigma = self.sigma + blur * unshared + np.minimum(0.02 * travel, 0.7)
        odds = self.gain * rough_density(self.delay - travel + travel[:, :1], sigma)
        odds[:, 0] = 1e3  # The seed fits by construction, so only its S−P counts.
        if len(paired := self.paired):
            predicted = self.times(self.onsets.rows[2, paired], distance[:, paired], depth)
            miss = self.interval - predicted + travel[:, paired]
            spread = 2 * self.sigma[paired] + blur[:, paired] + np.minimum(0.05 * self.interval, 3)
            odds[:, paired] *= self.alone + self.rarity * student(miss, spread)
        return np.log(1 + odds).sum(axis=1) - np.log(1e3), travel[:, 0]


def search(
    onsets: Onsets,
    positions: Floats,
    gain: Floats,
    scatter_s: float,
    times: Times,
    within_km: float,
) -> Focus | None:
    """The best focus that fits the first onset exactly, if any is worth a closer look.

    `positions` are those of the onsets' stations. `gain` is, for each onset, the number of
    readings that an earthquake would give there over the rate of chance readings, in seconds.
    The focus is looked for `within_km` of the seed's station.
    """
    score_of = _Scorer(onsets, positions, gain, scatter_s, times)
    east, north, depth, width, prior = _cells(within_km)
    foci = shifted(positions[0], east, north)
    for split in range(_SPLITS + 1):
        score, travel = score_of(foci, depth, width)
        best = np.argsort(-(score + prior), kind="stable")[:_CELLS_KEPT]
        if split and score[best[0]] < _LEAST_SCORE:
            return None
        if split < _SPLITS:
            east, north, down = _CHILDREN[:, None] * width[best, None]
            foci = shifted(foci[best, None], east, north).reshape(-1, 3)
            limit = depth[best, None] / 3
            depth = np.minimum(depth[best, None] + np.clip(down, -limit, limit), DEEPEST_KM).ravel()
            width, prior = width[best].repeat(4) / 2, prior[best].repeat(4)
    return Focus(foci[best[0]], float(depth[best[0]]), float(onsets.time[0] - travel[best[0]]))
