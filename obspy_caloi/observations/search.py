"""Search the whole Earth by cells, whose size grows with the distance from a station.

One search so serves a mine and the globe. The best cells are split again and again. Each problem
gives its own score, which blurs the readings' errors by the size of the cell, so that a sharp
solution cannot fall between the cells' centres. The constants here only steer: what is found is
then judged by the likelihood.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..geodesy import EARTH_RADIUS_KM, shifted

EVERYWHERE_KM = np.pi * EARTH_RADIUS_KM
DEEPEST_KM = 700.0
_CELL_RATIO, _LARGEST_CELL_KM = 0.35, 1300.0
"""A cell's width over its distance from the station, and its limit."""
_CHILDREN = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1], [-1, 1, 1, -1]]) / 4
"""East, north and down from a cell's centre, in its widths."""


class Cells(NamedTuple):
    """Trial foci, each of which stands for its surroundings."""

    position: Floats
    """Geocentric unit vectors, shape (cells, 3)."""
    depth_km: Floats
    width_km: Floats
    log_prior: Floats
    """Of the cell's layer of depth."""

    def take(self, rows: Integers | Booleans) -> "Cells":
        """Some of the rows."""
        return Cells(*(field[rows] for field in self))

    def split(self) -> "Cells":
        """Four cells of half the width for each, two of them deeper and two shallower."""
        east, north, down = _CHILDREN[:, None] * self.width_km[:, None]
        limit = np.abs(self.depth_km[:, None]) / 3
        return Cells(
            shifted(self.position[:, None], east, north).reshape(-1, 3),
            np.minimum(self.depth_km[:, None] + np.clip(down, -limit, limit), DEEPEST_KM).ravel(),
            self.width_km.repeat(4) / 2,
            self.log_prior.repeat(4),
        )


@lru_cache(maxsize=64)
def _rings(top_km: float, within_km: float, deep_within_km: float) -> Floats:
    """Rows of kilometres east and north of the station, depth, width, and the log prior."""
    # By layer: its depth, how far out it is worth telling from the top one, and its log prior.
    layers = (top_km, EVERYWHERE_KM, 0.0), (110.0, 700.0, -1.5), (400.0, deep_within_km, -2.5)
    cells: list[tuple[float, ...]] = []
    for depth, farthest, prior in layers:
        inner = 0.0
        while inner < farthest and np.hypot(inner, depth) < within_km:
            width = min(_CELL_RATIO * np.hypot(inner, depth), _LARGEST_CELL_KM)
            radius = min(inner + width / 2, EVERYWHERE_KM)
            around = 2 * np.pi * EARTH_RADIUS_KM * np.sin(radius / EARTH_RADIUS_KM)
            count = max(3, round(around / width))
            for angle in 2 * np.pi * (np.arange(count) + len(cells) / 2) / count:
                cells.append((radius * np.sin(angle), radius * np.cos(angle), depth, width, prior))
            inner += width
    return np.array(cells).T


def cells_about(
    station: Floats,
    top_km: float = 10.0,
    within_km: float = np.inf,
    deep_within_km: float = EVERYWHERE_KM,
) -> Cells:
    """Rings of cells about a unit vector, in three layers, of which the first is `top_km` deep.

    They reach as far as `within_km`, and the deepest layer as far as `deep_within_km`.
    """
    east, north, *rest = _rings(top_km, within_km, deep_within_km)
    return Cells(shifted(station, east, north), *rest)


def blur_s(cells: Cells, distance_deg: Floats) -> Floats:
    """The seconds by which a first P varies within each cell, by cell and station.

    A focus misses the centre by about 0.3 widths. The slowness is 0.15 s/km near, and 0.04 far.
    """
    miss_km = 0.3 * cells.width_km[:, None].astype(np.float32)
    return np.asarray(miss_km * (0.03 + 0.12 / (1 + distance_deg / 30)))


def rough_model_error_s(travel_s: Floats) -> Floats:
    """`errors.model_error` from the travel time, to within a factor of two: 2 % of it, up to 0.8
    s."""
    return np.minimum(0.02 * travel_s, 0.8)


def unshared(apart_deg: Floats, distance_deg: Floats) -> Floats:
    """The share of that blur which a station does not share with the one that sets the origin
    time. They are `apart_deg` apart, and the latter is `distance_deg` from the cell."""
    return np.minimum(apart_deg / (distance_deg + 1e-4), 1.4)


def descend(
    cells: Cells, score: Callable[[Cells], tuple[Floats, Floats]], splits: int, kept: int
) -> Iterator[tuple[Cells, Floats, Floats]]:
    """The cells of each generation, best first, with their scores and their origin times.

    `score` gives the logarithm of each cell's probability, without the prior of its layer, and its
    origin time. So many cells are `kept` and split, so many times.
    """
    for split in range(splits + 1):
        if split:
            cells = cells.take(np.arange(min(kept, len(cells.depth_km)))).split()
        scores, times = score(cells)
        order = np.argsort(-(scores + cells.log_prior), kind="stable")
        cells = cells.take(order)
        yield cells, scores[order], times[order]
