"""Suppose that one onset, the seed, is right: where must its earthquake be for others to fit?

The seed fixes the origin time of each cell of the model's search, which is laid about its station.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...observations import search as cell_search
from ...observations.clocks import rough_densities
from ...observations.errors import student_t
from ...observations.parameters import arc_deg
from ...observations.search import Cells
from .errors import interval_error_s
from .onsets import Onsets
from .times import Times

_SPLITS, _CELLS_KEPT, _DEEP_WITHIN_KM = 4, 20, 3000.0
_LEAST_SCORE = 5.0
"""Below this logarithm of the odds, a search is given up: no focus would pass the later test."""


class Focus(NamedTuple):
    """A geocentric unit vector, kilometres and seconds."""

    position: Floats
    depth_km: float
    time: float


class _Scorer:
    """log Π (1 + gain · f(residual)) over the onsets, of which the first is the seed."""

    def __init__(
        self, onsets: Onsets, positions: Floats, gain: Floats, scatter_s: float, times: Times
    ) -> None:
        self.times, self.onsets, self.positions = times, onsets, positions
        self.delay = (onsets.time - onsets.time[0]).astype(np.float32)
        self.gain = gain.astype(np.float32)
        self.sigma = (np.hypot(scatter_s, onsets.uncertainty) * (1 + onsets.shear)).astype("f4")
        self.apart_deg = arc_deg(positions[0], positions).astype(np.float32)
        self.paired = np.flatnonzero(onsets.rarity[0] > 0)
        pairs = onsets.take(self.paired)
        self.interval, self.rarity, self.alone = (
            column.astype(np.float32)
            for column in (pairs.interval[0], pairs.rarity[0], pairs.alone)
        )

    def __call__(self, cells: Cells) -> tuple[Floats, Floats]:
        """The score of each cell, and its origin time."""
        distance = arc_deg(cells.position, self.positions).astype(np.float32)
        depth, blur = cells.depth_km[:, None], cell_search.blur_s(cells, distance)
        travel = self.times(self.onsets.rows[0], distance, depth)
        sigma = self.sigma + cell_search.rough_model_error_s(travel)
        sigma += blur * cell_search.unshared(self.apart_deg, distance[:, :1])
        odds = self.gain * np.add(*rough_densities(self.delay - travel + travel[:, :1], sigma))
        odds[:, 0] = 1e3  # The seed fits by construction, so only its S−P counts.
        if len(paired := self.paired):
            predicted = self.times(self.onsets.rows[2, paired], distance[:, paired], depth)
            miss = self.interval - predicted + travel[:, paired]
            spread = interval_error_s(self.sigma[paired], self.interval) + blur[:, paired]
            odds[:, paired] *= self.alone + self.rarity * student_t(miss, spread)
        return np.log(1 + odds).sum(axis=1) - np.log(1e3), self.onsets.time[0] - travel[
            :, 0
        ].astype(float)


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
    first = cell_search.cells_about(
        positions[0], within_km=within_km, deep_within_km=_DEEP_WITHIN_KM
    )
    focus = None
    for cells, score, time in cell_search.descend(first, score_of, _SPLITS, _CELLS_KEPT):
        if focus is not None and score[0] < _LEAST_SCORE:
            return None
        focus = Focus(cells.position[0], float(cells.depth_km[0]), float(time[0]))
    return focus
