"""Climb from many starts at once to the peaks of the posterior, by reweighted least squares.

The unknowns are east, north and depth in km, origin time, and the logarithm of the scatter.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, east_north, shifted
from ...traveltimes.tabulate import MAX_DEPTH_KM
from . import priors
from .evidence import Foci
from .mixture import FREE, MINUTES, NU, Mixture, Terms

LOG_SCATTER_RANGE = np.log(priors.SCATTER_RANGE_S)
_MOST_PEAKS = 7
_RIDGE_DEPTHS_KM = np.array([70.0, 160.0, 320.0, 550.0])
# Peaks lower than the best by this much, in the logarithm, are dropped: early on, and at the end.
_HOPELESS, _NEGLIGIBLE = 14.0, 7.0


class Peaks(NamedTuple):
    """Local maxima, most probable first."""

    foci: Foci
    covariance: Floats
    log_mass: Floats


def _gradients(mixture: Mixture, foci: Foci, terms: Terms) -> Floats:
    """The derivatives of each candidate's predicted time: by focus, unknown and candidate."""
    east, north = (axis @ mixture.evidence.positions.T for axis in east_north(foci.position))
    length = np.maximum(np.hypot(east, north), 1e-12)
    slowness = terms.rays.by_distance.T
    rows = np.ones((len(east), 4, len(mixture.station)), dtype=np.float32)
    rows[:, 0] = (-east / length)[:, mixture.station] * slowness
    rows[:, 1] = (-north / length)[:, mixture.station] * slowness
    rows[:, 2] = terms.rays.by_depth.T
    rows[np.isnan(rows)] = 0
    return rows


def normal_equations(mixture: Mixture, foci: Foci, terms: Terms) -> tuple[Floats, Floats]:
    """The information matrix, and the gradient of the log posterior, at each focus."""
    evidence, reading = mixture.evidence, mixture.candidates.reading
    station_weight = mixture.station_weight[:, None].astype(np.float32)
    clock, drifting = terms.clock_chance()
    clock, drifting = clock * station_weight[:, None], drifting * station_weight
    owed = clock[evidence.station] * evidence.share[:, None, None].astype(np.float32) / terms.total
    chance = owed[reading] * terms.density
    weight = chance * terms.nearness * ((NU + 1) / NU / terms.variance)[:, None]
    pull = weight * terms.error

    # Under a free clock only the difference from the anchor counts, and the clock's own prior.
    rows = _gradients(mixture, foci, terms)
    anchors = rows[:, :, mixture.anchor]
    timed = ~evidence.clockless[:, None]
    tied = timed[mixture.station]
    free_offset = terms.offset[:, FREE]
    loose = (clock[:, FREE] - drifting) * 2 / (priors.CLOCK_SCALE_S**2 + free_offset**2)
    drift = priors.DRIFT_SCALE_S**2 + terms.variance[mixture.anchor]
    loose = timed * (loose + drifting * (NU + 1) / (NU * drift + free_offset**2))
    design = np.concatenate([rows, rows - anchors[:, :, mixture.station], anchors], axis=2)

    def stacked(values: Floats, last: Floats) -> Floats:
        absolute = (values[:, 0] + values[:, 1]) * tied
        return np.concatenate([absolute, values.sum(axis=1) - absolute, last]).T

    design = design.astype(float)
    information, gradient = np.zeros((len(rows), 5, 5)), np.zeros((len(rows), 5))
    information[:, :4, :4] = (design * stacked(weight, loose)[:, None]) @ design.swapaxes(1, 2)
    gradient[:, :4] = (design @ stacked(pull, loose * free_offset)[:, :, None])[..., 0]

    part = (
        np.exp(2 * foci.log_scatter)
        * np.square(mixture.candidates.factor)[:, None]
        / terms.variance
    )
    fitted = chance.sum(axis=1)
    gradient[:, 4] = (part * ((pull * terms.error).sum(axis=1) - fitted)).sum(axis=0)
    gradient[:, 4] += (part[mixture.anchor] * np.where(timed, clock[:, FREE], 1)).sum(axis=0)
    precision = priors.SCATTER_LOG_DEVIATION**-2
    gradient[:, 4] -= precision * (foci.log_scatter - np.log(priors.TYPICAL_SCATTER_S))
    information[:, 4, 4] = 2 * NU / (NU + 3) * (part**2 * fitted).sum(axis=0) + precision

    laws = priors.depth_terms(foci.depth_km)
    stiffness = (laws / priors.DEPTH_LAWS[:, 1:] ** 2).sum(axis=0) / laws.sum(axis=0)
    information[:, 2, 2] += stiffness
    gradient[:, 2] -= stiffness * foci.depth_km
    information[:, range(4), range(4)] += (2000.0**-2, 2000.0**-2, 0, 300.0**-2)
    return information, gradient


def hold(information: Floats, unknown: int, rows: Booleans | np.bool_ | bool) -> None:
    """Keep an unknown from moving, at some of the foci."""
    information[:, unknown, unknown] += 1e12 * rows


def advance(foci: Foci, step: Floats) -> Foci:
    """Move foci by steps in the five unknowns. The bounds are left to the caller."""
    position = shifted(foci.position, step[:, 0], step[:, 1])
    return Foci(position, foci.depth_km + step[:, 2], foci.time + step[:, 3], foci[3] + step[:, 4])


def bounded(foci: Foci) -> Foci:
    """The nearest foci whose depth and scatter are in range."""
    scatter = np.clip(foci.log_scatter, *LOG_SCATTER_RANGE)
    return foci._replace(depth_km=np.clip(foci.depth_km, 0, MAX_DEPTH_KM), log_scatter=scatter)


def climb(
    mixture: Mixture,
    foci: Foci,
    terms: Terms,
    reach_km: Floats | float,
    level: Booleans | bool = False,
    in_place: bool = False,
) -> Foci:
    """One step uphill, of not much more than `reach_km`.

    A `level` focus keeps its depth; `in_place`, all keep their epicentres too.
    """
    level = np.logical_or(level, mixture.fixed_depth or in_place)
    information, gradient = normal_equations(mixture, foci, terms)
    hold(information, 2, level)
    hold(information, 0, in_place)
    hold(information, 1, in_place)
    step = np.linalg.solve(information, gradient[..., None])[..., 0]
    if (outside := (foci.depth_km <= 0) & (step[:, 2] < 0)).any():
        hold(information, 2, outside)
        step = np.linalg.solve(information, gradient[..., None])[..., 0]
    length = np.sqrt(np.square(step[:, :3]).sum(axis=1)) + 1e-9
    scale = np.minimum(reach_km / length, 1)
    rising = (foci.depth_km > 0) & (step[:, 2] < -1e-6)
    scale[rising] = np.minimum(scale, foci.depth_km / (1e-9 + np.abs(step[:, 2])) + 1e-6)[rising]
    step[:, :4] *= scale[:, None]
    step[:, 4] = np.clip(step[:, 4], -0.7, 0.7)
    step[:, 2] *= ~level
    return bounded(advance(foci, step))


def plausible(terms: Terms, slack_s: Floats | float) -> Booleans:
    """The candidates that come near their reading at any focus, under a clock that may hold."""
    near = np.abs(terms.error) < (7 * np.sqrt(terms.variance) + slack_s)[:, None]
    return (near & (terms.density > 0)).any(axis=(1, 2))


def _distinct(foci: Foci, height: Floats, apart_km: Floats, margin: float) -> list[int]:
    """The foci within a margin of the best, but none that is close to a better one."""
    points = np.column_stack([foci.position * EARTH_RADIUS_KM, foci.depth_km])
    close = np.square(points[:, None] - points).sum(axis=2) < apart_km[:, None] ** 2
    close &= np.abs(foci.time[:, None] - foci.time) < 2 + apart_km[:, None] / 4
    kept: list[int] = []
    for row in np.argsort(-height, kind="stable"):
        if height[row] >= height.max() - margin and not close[row, kept].any():
            kept.append(int(row))
    return kept


def station_weights(mixture: Mixture, best: Foci) -> Floats:
    """How much each station adds, given that its neighbours' paths share its model error."""
    positions = mixture.evidence.positions
    distance = mixture.evidence.distances(best.position)[:, 0]
    model = priors.model_error(distance) ** 2
    shared = np.sqrt(model / (model + np.exp(2 * best.log_scatter[0])))
    length = priors.correlation_length_km(distance * KM_PER_DEGREE)
    apart = EARTH_RADIUS_KM * np.sqrt(np.maximum(2 - 2 * positions @ positions.T, 0))
    correlation = np.exp(-2 * apart / (length[:, None] + length)) * np.outer(shared, shared)
    np.fill_diagonal(correlation, 1.0)
    return 1 / correlation.sum(axis=1)


def _other_minutes(best: Foci, terms: Terms) -> Foci:
    """The best focus at the times of the clocks that seem wrong: they may be the right ones."""
    wrong = terms.clock_chance()[0][:, MINUTES, 0] > 0.5
    shifts, counts = np.unique(terms.offset[wrong, MINUTES, 0], return_counts=True)
    shifts = shifts[np.argsort(-counts, kind="stable")[: min((counts > 1).sum(), 3)]]
    copies = best.take([0] * len(shifts))
    return copies._replace(time=copies.time + shifts)


def _ridge(mixture: Mixture, best: Foci, terms: Terms) -> Foci:
    """The best foci at greater depths.

    Where depth trades against time they are no peaks, but they hold probability that a sample
    about a shallow peak would never reach.
    """
    depths = _RIDGE_DEPTHS_KM[best.depth_km[0] * 1.5 < _RIDGE_DEPTHS_KM]
    rows, distance = mixture.candidates.row[mixture.anchor, None], terms.distance[:, :1]
    times = mixture.field.lookup(rows, distance, np.append(best.depth_km, depths)).time
    sooner = np.median(np.nan_to_num(times[:, :1] - times[:, 1:]), axis=0)
    foci = best.take([0] * len(depths))._replace(depth_km=depths, time=best.time + sooner)
    for blur_s in (2.0, 1.0) if len(depths) else ():
        terms = mixture.evaluate(foci, blur_s=blur_s, derivatives=True)
        foci = climb(mixture, foci, terms, 150.0, level=True)
    return foci


def _peaks(mixture: Mixture, foci: Foci, terms: Terms, ridge: Booleans) -> tuple[Peaks, list[int]]:
    information = normal_equations(mixture, foci, terms)[0]
    hold(information, 2, mixture.fixed_depth)
    information[ridge, 2, 2] += (0.3 * foci.depth_km[ridge]) ** -2
    covariance = np.linalg.inv(information)
    log_mass = terms.log_posterior - 0.5 * np.linalg.slogdet(information)[1]
    size = np.sqrt(covariance[:, 0, 0] + covariance[:, 1, 1])
    apart = np.minimum(0.7 * size, np.where(ridge, 0.3 * foci.depth_km, 100))
    kept = _distinct(foci, log_mass, apart, _NEGLIGIBLE)[:_MOST_PEAKS]
    return Peaks(foci.take(kept), covariance[kept], log_mass[kept]), kept


def find_peaks(everything: Mixture, foci: Foci, size_km: Floats) -> tuple[Mixture, Peaks, Floats]:
    """The peaks; the mixture, pruned and weighted, that holds near them; and its corrections."""
    blur_km = 0.5 * size_km
    terms = everything.evaluate(foci, blur_s=0.07 * blur_km)
    mixture = everything.variant(plausible(terms, 5.0))
    for stage in range(7):
        terms = mixture.evaluate(foci, blur_s=0.07 * blur_km, derivatives=True)
        foci = climb(mixture, foci, terms, np.maximum(4 * blur_km, 60))
        blur_km = blur_km * (0.6 if stage < 5 else 0.0)

    best = foci.take([int(everything.evaluate(foci).log_posterior.argmax())])
    terms = mixture.evaluate(best)
    foci = Foci.join([foci, _other_minutes(best, terms)])
    climbers = len(foci.time)
    if not mixture.fixed_depth:
        foci = Foci.join([foci, _ridge(mixture, best, terms)])
    terms = everything.evaluate(foci)
    nearest_km = terms.distance.min(axis=0) * KM_PER_DEGREE
    kept = _distinct(foci, terms.log_posterior, np.clip(0.05 * nearest_km, 1, 6), _HOPELESS)[:11]
    foci, ridge = foci.take(kept), np.array(kept) >= climbers

    terms = everything.evaluate(foci)
    mixture = everything.variant(plausible(terms, 3.0), station_weights(everything, foci.take([0])))
    corrections = mixture.corrections(foci)
    for _ in range(4):
        terms = mixture.evaluate(foci, corrections, derivatives=True)
        # A ridge that rises above every peak has one of its own.
        foci = climb(mixture, foci, terms, 60.0, level=ridge & (np.arange(len(kept)) > 0))
    terms = mixture.evaluate(foci, corrections, derivatives=True)
    peaks, kept = _peaks(mixture, foci, terms, ridge)
    return mixture, peaks, corrections[:, kept]
