"""A search of the whole Earth, and of the network's surroundings, for foci worth refining.

The globe is cut into cells, and the best are split again and again. The score of a cell is a light
copy of the likelihood: it looks only at each station's first P and first S, and blurs their errors
by the size of the cell, so that a sharp solution cannot fall between the cells' centres.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, shifted, spiral
from . import priors
from .evidence import COARSE_S, Evidence, Foci, arc_deg
from .field import STAND_INS, TimeField
from .focus_prior import FocusPrior

_GLOBE = spiral(900)
_GLOBE_CELL_KM = EARTH_RADIUS_KM * (4 * np.pi / len(_GLOBE)) ** 0.5
_DEEPEST_KM = 700.0
_DEPTH_SPLITS = 2
_CELLS_KEPT = 56
_MOST_STATIONS = 32
_FINEST_KM = (25.0, 50.0)
"""Splitting stops between these sizes, at 0.15 times the distance of the third station."""
_COLUMN_DEPTHS_KM = np.array([6.0, 25.0, 55.0, 120.0, 250.0, 550.0])
_SURROUNDINGS_KM = 1500.0
"""A network of a greater radius is covered well enough by the cells of the globe."""
# The shares of stations whose clock is right, a minute out and broken, and of S given as P.
_RIGHT, _MINUTE_OUT, _BROKEN, _S_AS_P = 0.8, 0.05, 0.1, 0.03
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
    def __init__(self, evidence: Evidence, field: TimeField, prior: FocusPrior) -> None:
        times = np.full((2, len(evidence.stations)), np.nan, dtype=np.float32)
        rows = np.array([[field.leading["P"]], [field.leading["S"]]]).repeat(times.shape[1], axis=1)
        # Times given to the minute are used only where there are few others.
        sharp = evidence.uncertainty <= COARSE_S
        for index in np.flatnonzero(sharp | (len(np.unique(evidence.station[sharp])) < 4))[::-1]:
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
        self.field, self.prior, self.positions = field, prior, evidence.positions[keep]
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
        distance = arc_deg(positions, self.positions)
        travel = np.fmin(
            self.field.lookup(self.rows, distance, np.maximum(depth_km, 0)[:, None]).time, 1e4
        )
        origins = np.where(self.read, self.times, 0) - travel
        time = self._origin_time(origins)
        p, s = origins - time[:, None]
        blur = np.hypot(0.35 * size_km, 0.15 * height_km).astype(np.float32)[:, None]
        sigma_p, sigma_s, sigma_interval = _BLUR * np.hypot(blur, np.float32(min(size_km, 20)))
        wild = priors.WILD_RATE / self.window_s
        s_as_p = _S_AS_P * _density(p + travel[0] - travel[1], sigma_s)
        right = np.where(self.read[0], _density(p, sigma_p) + s_as_p + wild, 1)
        right *= np.where(self.read[1], _density(s, sigma_s) + wild, 1)
        offset = np.abs(np.where(self.read[0], p, s))
        wrong = _MINUTE_OUT * _density(offset - 60, sigma_p) + wild / 10
        wrong += _BROKEN * _density(offset, sigma_p + priors.CLOCK_SCALE_S)
        interval = np.where(self.read.all(axis=0), _density(s - p, sigma_interval) + wild, 1)
        station = np.where(self.clock, _RIGHT * right + wrong * interval, interval)
        # The prior of a distant focus, which favours no scale.
        squares = np.square(distance * KM_PER_DEGREE) + size_km**2 / 4 + self.prior.soft_km**2
        prior = -np.log(squares).mean(axis=1)
        by_depth = self.prior.depth_laws(depth_km).sum(axis=(0, 1))
        prior += np.log(by_depth * np.maximum(height_km, 1) + 1e-200)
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
        scatter = np.full(len(best), np.log(scorer.prior.evidence.scatter_s))
        levels.append(_Level(Foci(positions[best], depth[best], time[best], scatter), size))
        third = np.arccos(min(np.sort(scorer.positions @ positions[best[0]])[-3:][0], 1))
        if size < np.clip(0.15 * third * EARTH_RADIUS_KM, *_FINEST_KM):
            return levels
        positions = shifted(positions[best, None], *_QUARTERS * size).reshape(-1, 3)
        root, size = root[best].repeat(4), size / 2
        if fixed_km is None and len(levels) <= _DEPTH_SPLITS:
            positions, width = positions.repeat(2, axis=0), width / 2
            root = (root[:, None] + [-width / 2, width / 2]).ravel()


def _surroundings(scorer: _Scorer, prior: FocusPrior) -> _Level:
    """The best of the foci that are scattered about the stations, on the network's own scale."""
    foci, size_km = prior.bounded(prior.scattered), prior.radius_km / 4
    score, time = scorer.score(foci.position, foci.depth_km, size_km, 0 * foci.depth_km)
    scatter = np.full(len(time), np.log(prior.evidence.scatter_s))
    best = np.argsort(-score, kind="stable")[:_CELLS_KEPT]
    return _Level(Foci(foci.position, foci.depth_km, time, scatter).take(best), size_km)


def find_starts(evidence: Evidence, field: TimeField, prior: FocusPrior) -> tuple[Foci, Floats]:
    """Foci that are unlike each other, and the size in km of the cell that each came from."""
    scorer = _Scorer(evidence, field, prior)
    levels = _descend(scorer, prior.fixed_km)
    starts, sizes, finest = [], [], levels[-1]
    if prior.fixed_km is None:
        # First arrivals say little of depth, and the depth phases have yet to be heard.
        depths = _COLUMN_DEPTHS_KM
        column = finest.foci.take([0] * len(depths))
        time = scorer.score(column.position, depths, finest.size_km, 0 * depths)[1]
        starts = [column._replace(depth_km=depths, time=time)]
        sizes = [max(finest.size_km, _FINEST_KM[1])] * len(depths)
    # How many starts each level gives: most come from the finest.
    shares = [(finest, 4), *((level, 2) for level in levels[-2::-1])]
    if prior.radius_km < _SURROUNDINGS_KM:
        shares.insert(0, (_surroundings(scorer, prior), 5))
    taken = np.empty((0, 5))
    for level, count in shares:
        points = np.column_stack([level.foci.position * EARTH_RADIUS_KM, level.foci.depth_km / 2])
        apart = np.square(1.6 * np.minimum(level.size_km, 4 * taken[:, 4]))
        free = (np.square(points[:, None] - taken[:, :4]).sum(axis=2) > apart).all(axis=1)
        for _ in range(count):
            if free.any():
                row = int(free.argmax())
                free &= np.square(points - points[row]).sum(axis=1) > (1.6 * level.size_km) ** 2
                taken = np.vstack([taken, [*points[row], level.size_km]])
                starts.append(level.foci.take([row]))
                sizes.append(level.size_km)
    return prior.bounded(Foci.join(starts)), np.array(sizes, dtype=float)
