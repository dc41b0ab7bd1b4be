"""A search of the whole Earth, and of the network's surroundings, for foci worth refining.

The globe is cut into cells, and the best are split again and again. The score of a cell is a light
copy of the likelihood: it looks only at each station's first P and first S, and blurs their errors
by the size of the cell, so that a sharp solution cannot fall between the cells' centres.

With p and s a station's two residuals, and f the density of Student's t with the blur as its scale:

    right    = [f(p) + odds · f(the P taken as S) + wild] · [f(s) + wild]
    wrong    = minute out · f(|p| − 60 s) + broken · f_wide(p) + a floor
    interval = f(s − p) + wild
    score    = Σ_stations ln(share right · right + wrong · interval) + ln prior

A reading that is missing gives the factor 1. The constants here only steer the search: `peaks` and
`posterior` judge its starts by the full likelihood.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, shifted, spiral
from . import priors
from .evidence import COARSE_S, Evidence, Foci, arc_deg
from .field import NO_RAY_S, STAND_INS, TimeField
from .focus_prior import FocusPrior

_GLOBE = spiral(900)
"""The centres of the first cells, which are some 750 km wide."""
_GLOBE_CELL_KM = EARTH_RADIUS_KM * (4 * np.pi / len(_GLOBE)) ** 0.5
_DEEPEST_KM = 700.0
_DEPTH_SPLITS = 2
"""The two first layers of cells are halved so many times; first arrivals can tell no more."""
_CRUSTAL_ROOT, _THIN_LAYER = 0.12, 0.2
"""In layers thinner than the second, the cells about a station lie at the first, which is 10 km.
Both are roots of depth, on a scale from 0 to 1."""
_CELLS_KEPT = 56
"""Of each size, and twice as many of the first."""
_MOST_STATIONS = 32
"""The score uses no more: a third are the earliest, and the rest are spread out."""
_FEWEST_SHARP = 4
"""Times given to the minute are used only if fewer stations than this give seconds."""
_FIRST_WAVES_S = 1200
"""The first waves reach the whole Earth within about this time."""
_AGREEING_SHARE = 0.4
"""Of the stations, those that set a cell's origin time. The others may all be wrong."""
_FINEST_KM, _FINEST_SHARE = (25.0, 50.0), 0.15
"""Splitting stops between these sizes, at this share of the distance of the third station."""
_COLUMN_DEPTHS_KM = np.array([6.0, 25.0, 55.0, 120.0, 250.0, 550.0])
"""Starts beneath the best epicentre."""
_FROM_SURROUNDINGS, _FROM_FINEST, _FROM_COARSER = 5, 4, 2
"""How many starts come from the scattered foci, the finest cells, and each coarser size."""
_APART_CELLS, _SHIELDED_CELLS = 1.6, 4
"""Starts are more than so many cells apart, so that none is another's neighbour. To a fine start,
a coarser cell counts as at most so many of its own."""
_SURROUNDINGS_KM = 1500.0
"""A network of a greater radius is covered well enough by the cells of the globe."""
# The shares of stations whose clock is right, a minute out and broken, and of S given as P.
_RIGHT, _MINUTE_OUT, _BROKEN, _S_AS_P = 0.8, 0.05, 0.1, 0.03
_QUARTERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) / 4
"""East and north, in cells, of the centres of a cell's quarters."""
_AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1)
"""The same of a cell and its eight neighbours."""
# Typical slownesses in s/km, by which a cell's width blurs P, S and S−P.
_BLUR = np.array([0.09, 0.16, 0.08], dtype=np.float32)[:, None, None]
_WIDTH_BLUR, _HEIGHT_BLUR = 0.35, 0.15
"""The shares of a cell's width and height by which a focus in it misses the centre, as the times
see it."""
_MODEL_BLUR_KM = 20
"""Further blur, for the errors of the model and the readings; at most the cell's width."""
_T3_PEAK = 0.3676
"""2 / (π√3), the density at zero of Student's t with three degrees of freedom."""


class _Level(NamedTuple):
    """The best cells of one size, best first."""

    foci: Foci
    size_km: float


def _density(residual: Floats, sigma: Floats) -> Floats:
    """Student's t with three degrees of freedom, which needs no root."""
    q = 1 / (1 + np.square(residual) * (1 / (3 * sigma**2)))
    return q * q * (_T3_PEAK / sigma)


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
    """`times` holds each station's first P and first S, shape (2, 1, stations), NaN if unread."""

    def __init__(self, evidence: Evidence, field: TimeField, prior: FocusPrior) -> None:
        times = np.full((2, len(evidence.stations)), np.nan, dtype=np.float32)
        rows = np.array([[field.leading["P"]], [field.leading["S"]]]).repeat(times.shape[1], axis=1)
        sharp = evidence.uncertainty <= COARSE_S
        few = len(np.unique(evidence.station[sharp])) < _FEWEST_SHARP
        for index in np.flatnonzero(sharp | few)[::-1]:  # Backwards, so that the earliest stays.
            if (phase := evidence.phases[index]) in STAND_INS or phase.startswith("PK"):
                place = (int(phase[0] == "S"), evidence.station[index])
                times[place] = evidence.time[index]
                rows[place] = field.leading[phase if phase in STAND_INS else "PKPdf"]
        first = np.fmin(times[0], times[1])
        if (timed := np.isfinite(first) & ~evidence.clockless).any():
            # No first wave takes half an hour, so whole hours between stations are local time.
            ordered = np.sort(first[timed])
            within = np.searchsorted(ordered, ordered + _FIRST_WAVES_S) - np.arange(len(ordered))
            from_middle = first - ordered[within.argmax()] - _FIRST_WAVES_S // 2
            hours = np.where(timed, np.rint(from_middle / 3600), 0)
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
        """Stations near which a local event would be: the first, that of the shortest S−P, and
        one a third of the way down the list, in case those two are wrong."""
        interval = (self.times[1] - self.times[0])[0]
        nearest = np.where(interval > 0, interval, np.inf).argmin()
        return self.positions[sorted({0, int(nearest), len(interval) // 3})]

    def _origin_time(self, origins: Floats) -> Floats:
        """The middle of the tightest two fifths of the stations' origin times, by cell.

        `origins` is each reading's time less its travel time, shape (P or S, cells, stations).
        """
        if not self.clock.any():
            return np.zeros(origins.shape[1], dtype=np.float32)
        each = np.sort(np.where(self.read[0], origins[0], origins[1])[:, self.clock], axis=1)
        span = min(max(2, int(_AGREEING_SHARE * each.shape[1])), each.shape[1] - 1)
        low = (each[:, span:] - each[:, : each.shape[1] - span]).argmin(axis=1)
        return each[np.arange(len(each)), low + span // 2]

    def score(
        self, positions: Floats, depth_km: Floats, size_km: float, height_km: Floats
    ) -> tuple[Floats, Floats]:
        """The log posterior density of cells, and the origin time of each; shapes (cells,).

        The cells are `size_km` wide, and `height_km` from top to bottom.
        """
        distance = arc_deg(positions, self.positions)
        rays = self.field.lookup(self.rows, distance, np.maximum(depth_km, 0)[:, None])
        travel = np.fmin(rays.time, NO_RAY_S)
        origins = np.where(self.read, self.times, 0) - travel
        time = self._origin_time(origins)
        p, s = origins - time[:, None]
        blur = np.hypot(_WIDTH_BLUR * size_km, _HEIGHT_BLUR * height_km).astype(np.float32)
        blur = np.hypot(blur[:, None], np.float32(min(size_km, _MODEL_BLUR_KM)))
        sigma_p, sigma_s, sigma_interval = _BLUR * blur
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
    """The best cells of each size, from the coarsest to the finest.

    Layers of cells are even in the root of depth: h = 700 km · root², and each is `width` thick.
    """
    size, width = _GLOBE_CELL_KM, 0.5
    roots = np.array([0.25, 0.75] if fixed_km is None else [0.25])
    positions, root = _GLOBE.repeat(len(roots), axis=0), np.tile(roots, len(_GLOBE))
    landmarks, levels = scorer.landmarks(), list[_Level]()
    while True:
        # A small network is lost in a large cell, so its surroundings enter at every size.
        local = shifted(landmarks[:, None], *_AROUND * size).reshape(-1, 3)
        positions = np.concatenate([positions, local])
        shallow = width / 2 if width > _THIN_LAYER else _CRUSTAL_ROOT
        root = np.concatenate([root, np.full(len(local), shallow)])
        depth, height = _DEEPEST_KM * root**2, 2 * _DEEPEST_KM * root * width
        if fixed_km is not None:
            depth, height = np.full_like(root, fixed_km), np.zeros_like(root)
        score, time = scorer.score(positions, depth, size, height)
        best = np.argsort(-score, kind="stable")[: _CELLS_KEPT * (2 if not levels else 1)]
        scatter = np.full(len(best), np.log(scorer.prior.evidence.scatter_s))
        levels.append(_Level(Foci(positions[best], depth[best], time[best], scatter), size))
        third = np.arccos(min(np.sort(scorer.positions @ positions[best[0]])[-3:][0], 1))
        if size < np.clip(_FINEST_SHARE * third * EARTH_RADIUS_KM, *_FINEST_KM):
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
    shares = [(finest, _FROM_FINEST), *((level, _FROM_COARSER) for level in levels[-2::-1])]
    if prior.radius_km < _SURROUNDINGS_KM:
        shares.insert(0, (_surroundings(scorer, prior), _FROM_SURROUNDINGS))
    # A row for each start, in km: x, y, z, half the depth, which is the less sure, and cell size.
    taken = np.empty((0, 5))
    for level, count in shares:
        points = np.column_stack([level.foci.position * EARTH_RADIUS_KM, level.foci.depth_km / 2])
        apart = np.square(_APART_CELLS * np.minimum(level.size_km, _SHIELDED_CELLS * taken[:, 4]))
        free = (np.square(points[:, None] - taken[:, :4]).sum(axis=2) > apart).all(axis=1)
        for _ in range(count):
            if free.any():
                row = int(free.argmax())
                squares = np.square(points - points[row]).sum(axis=1)
                free &= squares > (_APART_CELLS * level.size_km) ** 2
                taken = np.vstack([taken, [*points[row], level.size_km]])
                starts.append(level.foci.take([row]))
                sizes.append(level.size_km)
    return prior.bounded(Foci.join(starts)), np.array(sizes, dtype=float)
