"""A search of the whole Earth for foci worth refining, by splitting the best cells again and again.

It looks only at each station's first P and first S, and blurs their errors by the size of the
cell, so that a sharp solution cannot fall between the cells' centres.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, shifted, spiral
from . import priors
from .evidence import Evidence, Foci
from .field import STAND_INS, TimeField

_GLOBE = spiral(900)
_GLOBE_CELL_KM = EARTH_RADIUS_KM * (4 * np.pi / len(_GLOBE)) ** 0.5
_DEEPEST_KM = 700.0
_DEPTH_SPLITS = 2
_CELLS_KEPT = 56
_MOST_STATIONS = 32
_QUARTERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) / 4
_AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1)
# Typical slownesses in s/km, by which a cell's width blurs P, S and S−P.
_BLUR = np.array([0.09, 0.16, 0.08], dtype=np.float32)[:, None, None]


class _Level(NamedTuple):
    """The best cells of one size, best first."""

    foci: Foci
    size_km: float


def _density(residual: Floats, sigma: Floats) -> Floats:
    """Student's t with three degrees of freedom, which needs no root."""
    q = 1 / (1 + np.square(residual) * (1 / (3 * sigma**2)))
    return q * q * (0.3676 / sigma)


def _spread_out(positions: Floats, first: Integers) -> Integers:
    """The first stations, then again and again the one farthest from all that are chosen."""
    chosen = list(first)
    nearness = (positions @ positions[chosen].T).max(axis=1)
    while len(chosen) < _MOST_STATIONS:
        nearness[chosen] = 2
        chosen.append(nearness.argmin())
        nearness = np.maximum(nearness, positions @ positions[chosen[-1]])
    return np.array(chosen)


class _Scorer:
    def __init__(self, evidence: Evidence, field: TimeField) -> None:
        times = np.full((2, len(evidence.stations)), np.nan, dtype=np.float32)
        rows = np.array([[field.leading["P"]], [field.leading["S"]]]).repeat(times.shape[1], axis=1)
        for index in reversed(range(len(evidence.phases))):
            if (phase := evidence.phases[index]) in STAND_INS or phase.startswith("PK"):
                place = (int(phase[0] == "S"), evidence.station[index])
                times[place] = evidence.time[index]
                rows[place] = field.leading[phase if phase in STAND_INS else "PKPdf"]
        first = np.fmin(times[0], times[1])
        if (timed := np.isfinite(first) & ~evidence.clockless).any():
            # No first wave takes half an hour, so whole hours between stations are local time.
            ordered = np.sort(first[timed])
            most = (np.searchsorted(ordered, ordered + 1200) - np.arange(len(ordered))).argmax()
            hours = np.where(timed, np.rint((first - ordered[most] - 600) / 3600), 0)
            times, first = times - 3600 * hours, first - 3600 * hours
        keep = np.argsort(first, kind="stable")[: np.isfinite(first).sum()]
        if len(keep) > _MOST_STATIONS:
            keep = keep[_spread_out(evidence.positions[keep], np.arange(_MOST_STATIONS // 3))]
        self.field, self.positions = field, evidence.positions[keep]
        self.times, self.rows = times[:, None, keep], rows[:, None, keep]
        self.read = np.isfinite(self.times)
        self.clock = ~evidence.clockless[keep]
        self.window_s = evidence.window_s

    def landmarks(self) -> Floats:
        """Stations near which a local event would be: the first, and that of the shortest S−P."""
        interval = (self.times[1] - self.times[0])[0]
        nearest = np.where(interval > 0, interval, np.inf).argmin()
        return self.positions[sorted({0, int(nearest), len(interval) // 3})]

    def _origin_time(self, origins: Floats) -> Floats:
        """The middle of the tightest two fifths of the stations' origin times."""
        if not self.clock.any():
            return np.zeros(origins.shape[1], dtype=np.float32)
        each = np.sort(np.where(self.read[0], origins[0], origins[1])[:, self.clock], axis=1)
        span = min(max(2, int(0.4 * each.shape[1])), each.shape[1] - 1)
        low = (each[:, span:] - each[:, : each.shape[1] - span]).argmin(axis=1)
        return each[np.arange(len(each)), low + span // 2]

    def score(
        self, positions: Floats, depth_km: Floats, size_km: float, height_km: Floats
    ) -> tuple[Floats, Floats]:
        """The log posterior density of cells, and the origin time of each."""
        distance = np.degrees(np.arccos(np.clip(positions @ self.positions.T, -1, 1)))
        travel = np.fmin(self.field.lookup(self.rows, distance, depth_km[:, None]).time, 1e4)
        origins = np.where(self.read, self.times, 0) - travel
        time = self._origin_time(origins)
        p, s = origins - time[:, None]
        blur = np.hypot(0.35 * size_km, 0.15 * height_km).astype(np.float32)[:, None]
        sigma_p, sigma_s, sigma_interval = _BLUR * np.hypot(blur, np.float32(min(size_km, 20)))
        wild = priors.WILD_RATE / self.window_s
        s_as_p = 0.03 * _density(p + travel[0] - travel[1], sigma_s)
        right = np.where(self.read[0], _density(p, sigma_p) + s_as_p + wild, 1)
        right *= np.where(self.read[1], _density(s, sigma_s) + wild, 1)
        offset = np.abs(np.where(self.read[0], p, s))
        wrong = 0.05 * _density(offset - 60, sigma_p) + wild / 10
        wrong += 0.1 * _density(offset, sigma_p + priors.CLOCK_SCALE_S)
        interval = np.where(self.read.all(axis=0), _density(s - p, sigma_interval) + wild, 1)
        station = np.where(self.clock, 0.8 * right + wrong * interval, interval)
        mean_km = np.hypot(distance.mean(axis=1) * KM_PER_DEGREE, size_km / 2)
        prior = priors.log_epicentre_prior(mean_km)
        prior += np.log(priors.depth_terms(depth_km).sum(axis=0) * np.maximum(height_km, 1))
        return np.log(station).sum(axis=1) + prior, time


def _descend(scorer: _Scorer, fixed_km: float | None) -> list[_Level]:
    """Depth cells are even in the root of depth, whose range is here 0 to 1."""
    size, width = _GLOBE_CELL_KM, 0.5
    roots = np.array([0.25, 0.75] if fixed_km is None else [0.25])
    positions, root = _GLOBE.repeat(len(roots), axis=0), np.tile(roots, len(_GLOBE))
    landmarks, levels = scorer.landmarks(), list[_Level]()
    while True:
        # A small network is lost in a large cell, so its surroundings enter at every size.
        local = shifted(landmarks[:, None], *_AROUND * size).reshape(-1, 3)
        positions = np.concatenate([positions, local])
        root = np.concatenate([root, np.full(len(local), width / 2 if width > 0.2 else 0.12)])
        depth, height = _DEEPEST_KM * root**2, 2 * _DEEPEST_KM * root * width
        if fixed_km is not None:
            depth, height = np.full_like(root, fixed_km), np.zeros_like(root)
        score, time = scorer.score(positions, depth, size, height)
        best = np.argsort(-score, kind="stable")[: _CELLS_KEPT * (2 if not levels else 1)]
        scatter = np.full(len(best), np.log(priors.TYPICAL_SCATTER_S))
        levels.append(_Level(Foci(positions[best], depth[best], time[best], scatter), size))
        third = np.arccos(min(np.sort(scorer.positions @ positions[best[0]])[-3:][0], 1))
        if size < np.clip(0.15 * third * EARTH_RADIUS_KM, 8, 50):
            return levels
        positions = shifted(positions[best, None], *_QUARTERS * size).reshape(-1, 3)
        root, size = root[best].repeat(4), size / 2
        if fixed_km is None and len(levels) <= _DEPTH_SPLITS:
            positions, width = positions.repeat(2, axis=0), width / 2
            root = (root[:, None] + [-width / 2, width / 2]).ravel()


def find_starts(
    evidence: Evidence, field: TimeField, fixed_km: float | None
) -> tuple[Foci, Floats]:
    """Foci that are unlike each other, and the size in km of the cell that each came from."""
    scorer = _Scorer(evidence, field)
    levels = _descend(scorer, fixed_km)
    starts, sizes = [], []
    if fixed_km is None:
        # First arrivals say little of depth, and the depth phases have yet to be heard.
        depths, finest = np.array([6.0, 25.0, 55.0, 120.0, 250.0, 550.0]), levels[-1]
        column = finest.foci.take([0] * len(depths))
        time = scorer.score(column.position, depths, finest.size_km, 0 * depths)[1]
        starts, sizes = [column._replace(depth_km=depths, time=time)], [max(finest.size_km, 40)] * 6
    taken = np.empty((0, 4))
    for level in reversed(levels):
        points = np.column_stack([level.foci.position * EARTH_RADIUS_KM, level.foci.depth_km / 2])
        free = (np.square(points[:, None] - taken).sum(axis=2) > (1.6 * level.size_km) ** 2).all(
            axis=1
        )
        for _ in range(5 if level is levels[-1] else 2):
            if free.any():
                row = int(free.argmax())
                free &= np.square(points - points[row]).sum(axis=1) > (1.6 * level.size_km) ** 2
                taken = np.vstack([taken, points[row]])
                starts.append(level.foci.take([row]))
                sizes.append(level.size_km)
    return Foci.join(starts), np.array(sizes, dtype=float)
