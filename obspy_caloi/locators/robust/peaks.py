"""Climb from many starts to the peaks of the posterior, and fit the likelihood to them.

`approach` climbs with errors that are blurred at first, and adds the starts that a search of first
arrivals misses. `settle` then fixes what depends on the focus (corrections, the stations' weights,
the ground), and weighs each peak. The *ridge* is the line beneath the best epicentre along which
depth trades against origin time.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from ...observations.clocks import FREE, MINUTES
from ...observations.likelihood import Terms
from ...observations.parameters import DEPTH, TIME, Foci
from ...observations.paths import NEAR_KM
from ...observations.posterior import Posterior

_MOST_CLIMBERS, _MOST_PEAKS = 11, 7
"""The foci that `approach` and `settle` hand on."""
# Peaks lower than the best by this much, in the logarithm, are dropped: early on, and at the end.
_HOPELESS, _NEGLIGIBLE = 14.0, 7.0
_BLUR_S_PER_KM = 0.035
"""A start from a cell sees its errors blurred by this many seconds for each km of the cell."""
_BLURS = (1.0, 0.55, 0.3, 0.15, 0.07, 0.0)
"""The share of that blur which is left at each step."""
_REACH_KM = 60.0
"""The longest step once the blur is gone, in any network that is no smaller."""
_EXTRA_BLURS_S, _EXTRA_REACH_KM = (2.0, 1.0), 2.5 * _REACH_KM
"""The starts that `approach` adds take one step with each blur, of at most this length."""
_MOST_OTHER_MINUTES = 3
"""Other origin times that are tried, each of which at least two clocks must share."""
_ONE_FOCUS_SHARE, _ONE_FOCUS_KM = 0.05, 6
"""Climbers are one within this share of the nearest station's distance, up to these km."""
_ONE_PEAK_SHARE, _ONE_PEAK_KM = 0.7, 100
"""Peaks are one within this share of their own standard error, up to these km."""
_ONE_TIME_S, _SLOW_WAVE_KM_S = 2, 4
"""Their origin times must also agree: within these seconds, and what a slow wave takes to cross."""
_POLISHING_STEPS = 3
_RIDGE_DEPTHS_KM = np.array([70.0, 160.0, 320.0, 550.0])
_RIDGE_SPREAD = 0.3
"""A point of the ridge stands for the depths within this share of its own."""
_PLAUSIBLE_SIGMAS, _PLAUSIBLE_S = 7.0, 4.0
"""A candidate is kept if it comes within so many σ, and so many seconds more, of its reading."""
_HILLS_KM = 30.0
"""A focus may lie as high as the highest station within this distance."""
_LEVEL = np.arange(5) == DEPTH


class Peaks(NamedTuple):
    """Local maxima, most probable first."""

    foci: Foci
    covariance: Floats
    """Of the five unknowns, from the curvature; shape (peaks, 5, 5)."""
    log_mass: Floats
    """ln of each peak's probability but for a constant: ln posterior − ½ ln det N."""


def _plausible(terms: Terms) -> Booleans:
    """The candidates that come near their reading at any focus, under a clock that may hold."""
    reach_s = _PLAUSIBLE_SIGMAS * np.sqrt(terms.variance) + _PLAUSIBLE_S
    return np.asarray(((np.abs(terms.error) < reach_s[:, None]) & (terms.density > 0)).any((1, 2)))


def _distinct(foci: Foci, height: Floats, apart_km: Floats, margin: float) -> list[int]:
    """The foci within a margin of the best, but none that is close to a better one."""
    points = np.column_stack([foci.position * EARTH_RADIUS_KM, foci.depth_km])
    close = np.square(points[:, None] - points).sum(axis=2) < apart_km[:, None] ** 2
    close &= (
        np.abs(foci.time[:, None] - foci.time) < _ONE_TIME_S + apart_km[:, None] / _SLOW_WAVE_KM_S
    )
    kept: list[int] = []
    for row in np.argsort(-height, kind="stable"):
        if height[row] >= height.max() - margin and not close[row, kept].any():
            kept.append(int(row))
    return kept


def _other_minutes(posterior: Posterior, best: Foci, terms: Terms) -> Foci:
    """The best focus at the times of the clocks that seem wrong: they may be the right ones."""
    wrong = posterior.clock_probability(terms)[:, MINUTES, 0] > 0.5
    shifts, counts = np.unique(terms.offset[wrong, MINUTES, 0], return_counts=True)
    shifts = shifts[
        np.argsort(-counts, kind="stable")[: min((counts > 1).sum(), _MOST_OTHER_MINUTES)]
    ]
    if (known := posterior.arrivals.known_clock).any():  # Those that the user vouches for are.
        shifts = np.append(shifts, np.median(terms.offset[known, FREE, 0]))
    copies = best.take([0] * len(shifts))
    return copies._replace(time=copies.time + shifts)


def _ridge(posterior: Posterior, best: Foci, terms: Terms) -> Foci:
    """The best focus at greater depths, with the origin times that go with them.

    Where depth trades against time they are no peaks, but they hold probability that a sample
    about a shallow peak would never reach.
    """
    depths = _RIDGE_DEPTHS_KM[best.depth_km[0] * (1 + 2 * _RIDGE_SPREAD) < _RIDGE_DEPTHS_KM]
    least_km, most_km = posterior.prior.depth_range_km
    depths = depths[(least_km < depths) & (depths < most_km)]
    rows, distance = posterior.candidates.row[posterior.anchor, None], terms.distance[:, :1]
    times = posterior.field.lookup(rows, distance, np.append(max(best.depth_km[0], 0), depths)).time
    sooner = np.median(np.nan_to_num(times[:, :1] - times[:, 1:]), axis=0)
    return best.take([0] * len(depths))._replace(depth_km=depths, time=best.time + sooner)


def approach(everything: Posterior, foci: Foci, size_km: Floats) -> tuple[Foci, Booleans]:
    """Climb from starts, whose cells are `size_km` wide. `everything` has all the candidates.

    Gives unlike foci, best first, and which of them are points of the ridge.
    """
    blur_s, prior = _BLUR_S_PER_KM * size_km, everything.prior
    reach_km = min(_REACH_KM, 2 * prior.radius_km)
    posterior = everything.variant(_plausible(everything.evaluate(foci, blur_s)))
    for share in _BLURS:
        terms = posterior.evaluate(foci, share * blur_s, derivatives=True)
        foci = posterior.climb(foci, terms, np.maximum(2 * share * size_km, reach_km))

    height = posterior.evaluate(foci).log_density
    best = foci.take([int(height.argmax())])
    terms, extra = everything.evaluate(best), best.take([])
    if not prior.held[TIME]:
        extra = _other_minutes(everything, best, terms)
    climbers = len(height) + len(extra.time)
    if not prior.held[DEPTH]:
        extra = Foci.join([extra, _ridge(everything, best, terms)])
    if len(extra.time):
        extra = prior.bounded(extra)
        for blur in _EXTRA_BLURS_S:
            terms = posterior.evaluate(extra, blur, derivatives=True)
            extra = posterior.climb(extra, terms, _EXTRA_REACH_KM, _LEVEL)
        foci = Foci.join([foci, extra])
    terms = everything.evaluate(foci)
    # A peak outside the network is as wide as the nearest station is far, so a low one may still
    # be heavy: its height is multiplied by the square of that distance.
    nearest_km = terms.distance.min(axis=0) * KM_PER_DEGREE
    apart_km = _ONE_FOCUS_SHARE * np.hypot(nearest_km, reach_km / 3)
    height = terms.log_density + 2 * np.log(np.maximum(nearest_km, prior.radius_km))
    kept = _distinct(foci, height, np.minimum(apart_km, _ONE_FOCUS_KM), _HOPELESS)
    return foci.take(kept[:_MOST_CLIMBERS]), np.array(kept[:_MOST_CLIMBERS]) >= climbers


def settle(everything: Posterior, foci: Foci, ridge: Booleans) -> tuple[Posterior, Peaks]:
    """The posterior, pruned, weighted and corrected for the best of some foci; and their peaks.

    It also moves the ceiling of the prior, which all the variants share, to the ground there.
    """
    terms, best, prior = everything.evaluate(foci), foci.take([0]), everything.prior
    distance_km = terms.distance[:, 0] * KM_PER_DEGREE
    hills_km = everything.arrivals.elevation_km[distance_km < _HILLS_KM]
    prior.set_ground(hills_km, everything.field.model.sea_floor_km)
    near = everything.paths.near or distance_km.min() < NEAR_KM
    posterior = everything.variant(_plausible(terms), near, everything.station_weights(best, terms))
    foci = prior.bounded(foci)
    posterior.corrections = posterior.paths.corrections(foci.take([0]))
    for _ in range(_POLISHING_STEPS):
        terms = posterior.evaluate(foci, derivatives=True)
        # A ridge that rises above every peak has one of its own.
        level = ridge & (np.arange(len(ridge)) > 0)
        foci = posterior.climb(
            foci, terms, min(_REACH_KM, 2 * prior.radius_km), level[:, None] & _LEVEL
        )

    # The mass of a peak is about its height over √det N.
    terms = posterior.evaluate(foci, derivatives=True)
    information = posterior.information(foci, terms)
    information[ridge, DEPTH, DEPTH] += (_RIDGE_SPREAD * np.maximum(foci.depth_km[ridge], 1)) ** -2
    covariance = np.linalg.inv(information)
    log_mass = terms.log_density - 0.5 * np.linalg.slogdet(information)[1]
    log_mass += prior.log_refinement(foci, terms.distance)
    size_km = np.sqrt(covariance[:, 0, 0] + covariance[:, 1, 1])
    most_km = np.where(ridge, _RIDGE_SPREAD * foci.depth_km, _ONE_PEAK_KM)
    apart_km = np.minimum(_ONE_PEAK_SHARE * size_km, most_km)
    kept = _distinct(foci, log_mass, apart_km, _NEGLIGIBLE)[:_MOST_PEAKS]
    if near:
        posterior.corrections = posterior.paths.corrections(foci.take(kept[:1]))
    return posterior, Peaks(foci.take(kept), covariance[kept], log_mass[kept])
