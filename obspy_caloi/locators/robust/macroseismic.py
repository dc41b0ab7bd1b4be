"""The epicentre of an earthquake that has felt reports and no times.

The prior is the usual one, with the places that reported in the role of the stations. The posterior
of place and depth is weighed by importance sampling: first over all the surroundings, and then
twice about where the weight was found.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import TooFewReadings
from ...geodesy import coordinates, offsets_km
from ...observations.field import TimeField
from ...observations.intensities import Intensities
from ...observations.kinds import Kind
from ...observations.parameters import DEPTH, EAST, Constraints, Foci, evenly
from ...observations.points import from_plane, to_planes, uniform_points
from ...observations.priors import FocusPrior, KnownSeismicity
from ...observations.readings import Readings
from ...observations.times import ArrivalTimes
from ..solution import CONFIDENCE, ELLIPSE_SIGMAS, INTERVAL_SIGMAS, Depth, Solution
from . import refusal
from .draws import equal_draws
from .others import add_others, all_others
from .sampling import Sample, quantiles, resample
from .summary import best_epicentre, enclosing_ellipse

FEWEST_PLACES = 3
_DRAWS, _ROUNDS, _MOST_PLACES, _FOR_MAGNITUDE = 700, 3, 200, 24
_LEAST_WIDTH = 0.03
"""Of a later round, as a share of the radius of the places."""
_SOURCE_KM_AT_5, _MOST_SOURCE_KM = 1.5, 50.0
"""Shaking centres on the rupture, and not on its start. The two differ by this standard error at
magnitude 5, and by ten times as much for each two units more, up to a limit."""


def _prior(
    felt: Intensities,
    readings: Readings,
    field: TimeField,
    constraints: Constraints,
    known: KnownSeismicity | None,
) -> FocusPrior:
    places = np.unique(felt.positions, axis=0)
    latitude, longitude = coordinates(places[evenly(len(places), _MOST_PLACES)])
    count, zeros = len(latitude), np.zeros(len(latitude))
    as_stations = Readings(
        pick_ids=("",) * count,
        labels=("P",) * count,
        time=zeros,
        uncertainty=zeros,
        station=np.arange(count),
        names=("",) * count,
        latitude=latitude,
        longitude=longitude,
        elevation_m=zeros,
        clockless=zeros > 0,
        bulletin_order=np.arange(count),
        reference=readings.reference,
    )
    return FocusPrior(ArrivalTimes(as_stations, field), constraints, known)


def _about(centre: Floats, width_km: float, positions: Floats) -> Floats:
    """A later round's density per km²:  w² / (π (w² + r²)²) in the plane about its centre."""
    east, north, stretch = (part[0] for part in to_planes(centre[None], positions))
    return np.asarray((width_km * stretch / (width_km**2 + east**2 + north**2)) ** 2 / np.pi)


def _sample(prior: FocusPrior, others: tuple[Kind, ...]) -> Sample:
    """Each round's draws are weighed against the sum of all rounds' densities."""
    limits_km = prior.constraints.depth_km
    rounds: list[tuple[Floats, float]] = []
    parts, log_targets, scattered = [], [], []
    for number in range(_ROUNDS):
        uniform = uniform_points(_DRAWS, number * _DRAWS)
        foci = prior.scatter(uniform)
        foci = foci._replace(log_scatter=np.zeros(_DRAWS))
        if rounds:
            centre, width_km = rounds[-1]
            length_km = width_km * np.sqrt(uniform[:, 0] / (1 - uniform[:, 0]))
            angle = 2 * np.pi * uniform[:, 1]
            east, north = length_km * np.sin(angle), length_km * np.cos(angle)
            foci = foci._replace(position=from_plane(centre[None], east, north))
        depth_density = prior.depth_densities(foci.depth_km)[0].sum(axis=0)
        if limits_km is not None:
            foci = foci._replace(depth_km=limits_km[0] + np.ptp(limits_km) * uniform[:, 2])
            depth_density = np.ones(_DRAWS)
        foci = prior.bounded(foci)
        distance = prior.arrivals.distances(foci.position)
        log_target = prior.log_density(foci, distance) + prior.log_refinement(foci, distance)
        log_target += sum(kind.log_likelihood(foci) for kind in others) - np.log(depth_density)
        parts.append(foci)
        log_targets.append(log_target)
        scattered.append(prior.scattered_epicentres(distance))

        foci = Foci.join(parts)
        proposed = np.concatenate(scattered) + sum(_about(*r, foci.position) for r in rounds)
        log_weight = np.concatenate(log_targets) - np.log(_DRAWS * proposed)
        weight = np.exp(log_weight - log_weight.max())
        centre = best_epicentre(foci.position, weight / weight.sum())
        half_km = quantiles(np.hypot(*offsets_km(centre, foci.position)), weight, [0.5])[0]
        rounds.append((centre, max(float(half_km), _LEAST_WIDTH * prior.radius_km)))
    log_evidence = float(log_weight.max() + np.log(weight.sum()))
    return Sample(foci, weight / weight.sum(), log_evidence, foci.time)


def macroseismic_solution(
    readings: Readings, field: TimeField, constraints: Constraints, known: KnownSeismicity | None
) -> Solution:
    """Locate from the `Intensities` among the readings' others. The depth is never resolved."""
    others = all_others(readings, field, constraints)
    felt = next(kind for kind in others if isinstance(kind, Intensities))
    if constraints.place is None and felt.measurements + 1 < FEWEST_PLACES:
        raise TooFewReadings(
            f"a location from felt reports alone needs {FEWEST_PLACES} places, and there are "
            f"{felt.measurements + 1:.0f}. Add reports or readings."
        )
    prior = _prior(felt, readings, field, constraints, known)
    sample = _sample(prior, others)
    foci, weight, tail = sample.foci, sample.weight, (1 - CONFIDENCE) / 2
    centre = best_epicentre(foci.position, weight)
    refusal.require_bounded(centre[None], sample)
    low, km, high = map(float, quantiles(foci.depth_km, weight, [tail, 0.5, 1 - tail]))
    depth = Depth(km, "unresolved", (high - low) / 2 / INTERVAL_SIGMAS, (low, high))
    focus = Foci(centre[None], np.array([km]), np.zeros(1), np.zeros(1))
    used = np.array([residual.weight for residual in felt.explain(focus)])
    magnitude, error = felt.magnitude(foci.take(resample(weight, _FOR_MAGNITUDE)), used)
    source_km = min(_SOURCE_KM_AT_5 * 10 ** ((magnitude - 5) / 2), _MOST_SOURCE_KM)
    source_km *= not prior.held[EAST]
    bias, ellipse = np.diag([source_km**2, source_km**2, 0, 0]), np.zeros((2, 2))
    if not prior.held[EAST]:
        offset_km = np.column_stack(offsets_km(centre, foci.position))
        ellipse = (
            enclosing_ellipse(offset_km, weight, bias[:2, :2]) + ELLIPSE_SIGMAS**2 * bias[:2, :2]
        )
    draws = equal_draws(sample, prior, bias)
    latitude, longitude = coordinates(centre)
    solution = Solution(
        float(latitude),
        float(longitude),
        Depth(km, "fixed") if prior.held[DEPTH] else depth,
        constraints.time,
        None,
        covariance=ellipse / ELLIPSE_SIGMAS**2,
        ellipse=ellipse,
        rms=np.nan,
        fits=[],
        values={"intensity_magnitude": magnitude, "intensity_magnitude_error": error},
        remarks=[
            "This is a macroseismic origin: it rests on felt reports, and on no arrival time."
        ],
        details=sample,
        draws=draws[:, :2],
        depth_draws=draws[:, 2],
        epicentre_fixed=bool(prior.held[EAST]),
        time_fixed=constraints.time is not None,
    )
    add_others(solution, others, focus)
    # However narrow its ellipse, no time bears it out: nothing to spare, so grade C at best.
    return replace(solution, spare=0.0)
