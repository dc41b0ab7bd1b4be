"""Foci that are worth refining, from a search of the whole Earth.

The score of a cell is a light copy of the posterior. It looks only at each station's first P and
first S, with the residuals p and s. With the rough densities of `clocks`, and Student's t as f:

    good     = [right(p) + odds · f(the P taken as S) + outlier] · [f(s) + outlier]
    interval = f(s − p) + outlier
    score    = Σ_stations ln(good + wrong(p) · interval) + ln prior

A reading that is missing gives the factor 1.
"""

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from ...observations import clocks, errors, labels, search
from ...observations.field import NO_RAY_S, STAND_INS
from ...observations.parameters import DEPTH, EAST, TIME, Foci, arc_deg
from ...observations.posterior import Posterior
from ...observations.search import Cells
from ...observations.times import COARSE_S

_SPLITS, _CELLS_KEPT = 5, 48
_MOST_STATIONS = 32
"""The score uses no more: a third are the earliest, and the rest are spread out."""
_FEWEST_SHARP = 4
"""Times given to the minute are used only if fewer stations than this give seconds."""
_FIRST_WAVES_S = 1200
"""The first waves reach the whole Earth within about this time."""
_AGREEING_SHARE = 0.4
"""Of the stations, those that set a cell's origin time. The others may all be wrong."""
_COLUMN_DEPTHS_KM = np.array([6.0, 25.0, 55.0, 120.0, 250.0, 550.0])
"""Starts beneath the best epicentre."""
_HELD_DEPTHS = 12
"""So many depths are scored beneath an epicentre that is held."""
_FROM_FINEST, _FROM_COARSER, _WIDTH_STEP = 4, 1, 3.0
"""How many starts come from the last generation of cells, and from each earlier one. The first
also gives the best of each width, in steps of this factor."""
_APART_CELLS = 1.6
"""Starts are more than so many cells apart, so that none is another's neighbour."""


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

    def __init__(self, posterior: Posterior) -> None:
        arrivals, field = posterior.arrivals, posterior.field
        times = np.full((2, len(arrivals.stations)), np.nan, dtype=np.float32)
        rows = np.array([[field.leading["P"]], [field.leading["S"]]]).repeat(times.shape[1], axis=1)
        sharp = arrivals.uncertainty <= COARSE_S
        few = len(np.unique(arrivals.station[sharp])) < _FEWEST_SHARP
        for index in np.flatnonzero((sharp | few) & arrivals.named)[
            ::-1
        ]:  # Backwards, so that the earliest stays.
            if (phase := arrivals.phases[index]) in STAND_INS or phase.startswith("PK"):
                place = (int(phase[0] == "S"), arrivals.station[index])
                times[place] = arrivals.time[index]
                rows[place] = field.leading[phase if phase in STAND_INS else "PKPdf"]
        first = np.fmin(times[0], times[1])
        if (timed := np.isfinite(first) & ~arrivals.clockless).any():
            # No first wave takes half an hour, so whole hours between stations are local time.
            ordered = np.sort(first[timed])
            within = np.searchsorted(ordered, ordered + _FIRST_WAVES_S) - np.arange(len(ordered))
            from_middle = first - ordered[within.argmax()] - _FIRST_WAVES_S // 2
            hours = np.where(timed, np.rint(from_middle / 3600), 0)
            times, first = times - 3600 * hours, first - 3600 * hours
        keep = np.argsort(first, kind="stable")[: np.isfinite(first).sum()]
        if len(keep) > _MOST_STATIONS:
            keep = keep[_spread_out(arrivals.positions[keep], np.arange(_MOST_STATIONS // 3))]
        self.posterior, self.positions = posterior, arrivals.positions[keep]
        self.times, self.rows = times[:, None, keep], rows[:, None, keep]
        self.read = np.isfinite(self.times)
        self.clock = ~arrivals.clockless[keep]
        self.aperture_deg = (arrivals.aperture_km[keep] / KM_PER_DEGREE).astype(np.float32)

    def landmarks(self) -> Floats:
        """Stations near which a local event would be: the first, that of the shortest S−P, and
        one a third of the way down the list, in case those two are wrong. Then any place that other
        observations or the user give."""
        interval = (self.times[1] - self.times[0])[0]
        nearest = np.where(interval > 0, interval, np.inf).argmin()
        stations = self.positions[sorted({0, int(nearest), len(interval) // 3})]
        places = [kind.landmark for kind in self.posterior.others]
        places.append(self.posterior.prior.constraints.place)
        return np.vstack([stations, *(place for place in places if place is not None)])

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

    def foci(self, cells: Cells, time: Floats) -> Foci:
        """The centres of cells, within the constraints."""
        scatter = np.full(len(time), np.log(self.posterior.arrivals.scatter_s))
        return self.posterior.prior.bounded(Foci(cells.position, cells.depth_km, time, scatter))

    def __call__(self, cells: Cells) -> tuple[Floats, Floats]:
        """The logarithm of each cell's probability, and its origin time."""
        arrivals, prior = self.posterior.arrivals, self.posterior.prior
        foci = self.foci(cells, np.zeros(len(cells.depth_km)))
        distance = arc_deg(foci.position, self.positions).astype(np.float32)
        depth_km = np.maximum(foci.depth_km, 0)[:, None]
        travel = np.fmin(self.posterior.field.lookup(self.rows, distance, depth_km).time, NO_RAY_S)
        origins = np.where(self.read, self.times, 0) - travel
        time = foci.time.astype(np.float32) if prior.held[TIME] else self._origin_time(origins)
        p, s = origins - time[:, None]

        blur = search.blur_s(cells, distance)
        sigma = arrivals.scatter_s + search.rough_model_error_s(travel[0])
        sigma += blur * (1 if prior.held[TIME] else search.unshared(self.aperture_deg, distance))
        # The depth of a cell is open too, which S shows the more.
        sigma_s = errors.error_factor("S") * sigma + blur + (0.02 * depth_km).astype(np.float32)
        outlier = errors.OUTLIER_ODDS / arrivals.window_s
        right, wrong = clocks.rough_densities(np.where(self.read[0], p, s), sigma)
        right += labels.S_AS_P_ODDS * errors.student_t(p + travel[0] - travel[1], sigma_s)
        good = np.where(self.read[0], right + outlier, 1)
        interval = np.ones_like(good)
        if self.read[1].any():
            good *= np.where(self.read[1], errors.student_t(s, sigma_s) + outlier, 1)
            fitting = errors.student_t(s - p, sigma_s) + outlier
            interval = np.where(self.read.all(axis=0), fitting, 1)
        station = np.where(self.clock, good + (wrong + outlier / 10) * interval, interval)
        # The prior of a distant focus, which favours no scale, times the area of the cell.
        squares = np.square(distance * KM_PER_DEGREE) + np.square(cells.width_km[:, None] / 2)
        score = np.log(station).sum(axis=1) + 2 * np.log(cells.width_km)
        score -= np.log(squares + prior.soft_km**2).mean(axis=1)
        for kind in self.posterior.others:
            score += kind.log_likelihood(foci, cells.width_km / 2)
        return score, time


def _first_cells(scorer: _Scorer) -> Cells:
    """Rings about each landmark, as far as it is the nearest."""
    prior, landmarks, parts = scorer.posterior.prior, scorer.landmarks(), []
    # A power of two, so that few sets of rings are ever laid out.
    top_km = min(10.0, 2.0 ** round(np.log2(prior.radius_km / 2)))
    if prior.held[EAST]:  # Only the depth is left to search, from the scale of the network down.
        depth_km = np.geomspace(top_km / 2, search.DEEPEST_KM, _HELD_DEPTHS)
        return Cells(landmarks[[-1] * _HELD_DEPTHS], depth_km, depth_km / 3, 0 * depth_km)
    for number, landmark in enumerate(landmarks):
        cells = search.cells_about(landmark, top_km)
        parts.append(cells.take((cells.position @ landmarks.T).argmax(axis=1) == number))
    cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))
    return cells.take(cells.log_prior == 0) if prior.held[DEPTH] else cells


def find_starts(posterior: Posterior) -> tuple[Foci, Floats]:
    """Foci that are unlike each other, and the width in km of the cell that each came from."""
    scorer, prior = _Scorer(posterior), posterior.prior
    splits = 0 if prior.held[EAST] else _SPLITS
    generations = list(search.descend(_first_cells(scorer), scorer, splits, _CELLS_KEPT))
    # First arrivals say little of depth, and the depth phases have yet to be heard.
    column = generations[-1][0].take(np.zeros(len(_COLUMN_DEPTHS_KM), dtype=int))
    column = column._replace(
        depth_km=_COLUMN_DEPTHS_KM, width_km=column.width_km + _COLUMN_DEPTHS_KM / 4
    )
    if (limits_km := prior.constraints.depth_km) is not None:
        depth_km = np.unique(np.clip(_COLUMN_DEPTHS_KM, *limits_km))
        column = column.take(np.arange(len(depth_km)))._replace(depth_km=depth_km)
    chosen = [] if prior.held[DEPTH] else [(column, scorer(column)[1])]
    taken = np.empty((0, 4))
    for number, (cells, _, time) in reversed(list(enumerate(generations))):
        # In km: x, y, z, and half the depth, which is the less sure.
        points = np.column_stack([cells.position * EARTH_RADIUS_KM, cells.depth_km / 2])
        rows = []
        for _ in range(_FROM_FINEST if number == splits else _FROM_COARSER):
            apart_km = np.linalg.norm(points[:_CELLS_KEPT, None] - taken, axis=2)
            free = (apart_km > _APART_CELLS * cells.width_km[:_CELLS_KEPT, None]).all(axis=1)
            if free.any():
                rows.append(int(free.argmax()))
                taken = np.vstack([taken, points[rows[-1]]])
        if number == 0:
            size = np.floor(np.log(cells.width_km) / np.log(_WIDTH_STEP))
            rows += np.unique(size, return_index=True)[1].tolist()
        chosen.append((cells.take(some := np.unique(np.array(rows, dtype=int))), time[some]))
    foci = Foci.join([scorer.foci(cells, time) for cells, time in chosen])
    return foci, np.concatenate([cells.width_km for cells, _ in chosen])
