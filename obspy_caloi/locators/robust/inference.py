"""The steps of the robust method in order, from readings to a solution."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.findings import Finding
from ...geodesy import EARTH_RADIUS_KM, coordinates
from ...observations.candidates import all_candidates
from ...observations.field import TimeField
from ...observations.kinds import Kind
from ...observations.parameters import Constraints, Foci, arc_deg, evenly
from ...observations.posterior import Posterior
from ...observations.priors import SMALL_NETWORK_KM, FocusPrior, KnownSeismicity
from ...observations.readings import SAME_PLACE_KM, Readings
from ...observations.times import ArrivalTimes
from ..solution import ELLIPSE_SIGMAS, Fit, Solution
from . import refusal
from .draws import equal_draws
from .findings import explain
from .others import add_others, all_others
from .peaks import approach, settle
from .sampling import ENOUGH, Sample, sample_posterior
from .starts import find_starts
from .summary import Summary, best_epicentre, summarise
from .warnings import add_warnings

ROUGH = 60
"""A location that only prepares another needs a sample worth no more draws than this."""
_START_RADII = 0.01
"""A given start is taken to be good to this share of the network's radius."""
_MOST_STATIONS_TO_CLIMB = 300
"""A larger bulletin finds its peaks from some of its stations, and settles them with all."""


class Inference(NamedTuple):
    """The posterior of one bulletin."""

    posterior: Posterior
    sample: Sample
    summary: Summary
    unknowns: int
    """Latitude, longitude, depth and, if any station has a clock, the time; less those held."""
    approached: tuple[Foci, Any]
    """Where the first climbs ended, as `settle` takes it. No known foci bear on it."""


def _everything(prior: FocusPrior, others: tuple[Kind, ...], field: TimeField) -> Posterior:
    # A focus may then be so near a station that the sensor's height must be allowed for exactly.
    near = prior.radius_km < SMALL_NETWORK_KM or prior.depth_range_km[0] < 0
    return Posterior(prior, others, field, *all_candidates(prior.arrivals, field), near)


def infer(
    readings: Readings,
    field: TimeField,
    constraints: Constraints,
    known: KnownSeismicity | None,
    start: Foci | None = None,
    enough: int = ENOUGH,
) -> Inference:
    """Search, climb, sample and sum up. Raises `CaloiError` where the readings say nothing.

    `known` is a catalogue that serves as a prior.
    A `start`, whose time counts from the readings' reference, spares the search. `enough` is the
    number of independent draws that the sample is to be worth.
    """
    arrivals, others = ArrivalTimes(readings, field), all_others(readings, field, constraints)
    unknowns = int((~constraints.held[: 3 + arrivals.timed]).sum())
    refusal.require_enough(arrivals, unknowns, constraints, others)
    everything = some = _everything(FocusPrior(arrivals, constraints, known), others, field)
    if len(arrivals.stations) > _MOST_STATIONS_TO_CLIMB:
        only = arrivals.stations[evenly(len(arrivals.stations), _MOST_STATIONS_TO_CLIMB)]
        fewer = FocusPrior(ArrivalTimes(readings, field, only), constraints, None)
        some = _everything(fewer, others, field)
    if start is None:
        foci, ridge = approach(some, *find_starts(some))
    else:
        foci = start._replace(time=start.time - arrivals.epoch)
        foci, ridge = approach(
            some, foci, np.full(len(foci.time), _START_RADII * arrivals.radius_km)
        )
    posterior, peaks = settle(everything, foci, ridge)
    sample = sample_posterior(posterior, peaks, enough)
    refusal.require_agreement(everything, posterior, sample)
    summary = summarise(posterior, peaks, sample)
    refusal.require_bounded(summary.focus.position, sample)
    return Inference(posterior, sample, summary, unknowns, (foci, ridge))


def _shift_by_known_foci(inference: Inference) -> float:
    """How many km a catalogue of known foci has moved the epicentre."""
    posterior = inference.posterior
    prior = FocusPrior(posterior.arrivals, posterior.prior.constraints, None)
    plain = _everything(prior, posterior.others, posterior.field)
    sample = sample_posterior(*settle(plain, *inference.approached))
    without = best_epicentre(sample.foci.position, sample.weight)
    return EARTH_RADIUS_KM * float(np.linalg.norm(without - inference.summary.focus.position[0]))


def _rms(fits: list[Fit]) -> float:
    """By the weights; or of all residuals, if the stated focus fits no reading."""
    residual, weight = np.reshape(
        [(fit.residual, fit.weight) for fit in fits if fit.residual is not None], (-1, 2)
    ).T
    weight = weight if weight.any() else np.ones_like(weight)
    return float(np.sqrt(weight @ residual**2 / max(weight.sum(), 1e-9)))


def _with_known_error(readings: Readings, fit: Fit, field: TimeField, focus: Foci) -> Fit:
    """Name the error that other events have shown, if this reading fits once it is taken off."""
    if readings.expected is None or readings.listed is None or fit.finding or not fit.weight:
        return fit
    station = readings.station[fit.reading]
    name, seconds = readings.names[station], float(readings.expected.wrong_clock_s[fit.reading])
    places = np.array([readings.listed[station], readings.positions[station]])
    if (km := EARTH_RADIUS_KM * float(np.linalg.norm(places[1] - places[0]))) > SAME_PLACE_KM:
        distance = arc_deg(focus.position, places)[0]
        times = field.rays([fit.phase] * 2, distance, float(focus.depth_km[0]), np.zeros(2)).time
        late_s = float(times[1] - times[0]) if np.isfinite(times).all() else None
        finding = Finding("misplaced", None, name, "known place", seconds=late_s, listed_km=km)
        return fit._replace(finding=finding)
    if seconds and not readings.clockless[station]:
        return fit._replace(finding=Finding("clock", None, name, "known clock", seconds=seconds))
    return fit


def to_solution(readings: Readings, inference: Inference) -> Solution:
    """The focus with its errors, what became of each reading, and the warnings."""
    posterior, sample, summary, unknowns, _ = inference
    arrivals, focus, constraints = posterior.arrivals, summary.focus, posterior.prior.constraints
    fits, holding = explain(posterior, readings, focus, summary.draws)
    fitting = {readings.station[fit.reading] for fit in fits if fit.weight > 0}
    if not refusal.have_a_place(constraints, posterior.others):
        refusal.require_support(arrivals, len(fitting), sample)
    fits = [_with_known_error(readings, fit, posterior.field, focus) for fit in fits]
    latitude, longitude = coordinates(focus.position[0])
    scatter = float(np.exp(focus.log_scatter[0]))
    draws = equal_draws(sample, posterior.prior, summary.bias)
    time, time_error = constraints.time, None
    if arrivals.timed and time is None:
        time, time_error = arrivals.epoch + float(focus.time[0]), summary.time_error
    solution = Solution(
        float(latitude),
        float(longitude),
        summary.depth,
        time,
        time_error,
        covariance=summary.ellipse / ELLIPSE_SIGMAS**2,
        ellipse=summary.ellipse,
        rms=_rms(fits),
        fits=fits,
        values={"scatter": scatter},
        remarks=[
            f"First P readings scatter by about {scatter:.2g} s beyond the model's own error. "
            "The errors allow for both, and for readings and clocks that may be wrong."
        ],
        details=sample,
        draws=draws[:, :2],
        depth_draws=draws[:, 2],
        time_draws=None if time is None else draws[:, 3],
        epicentre_fixed=constraints.epicentre is not None,
        time_fixed=constraints.time is not None,
    )
    holding += add_others(solution, posterior.others, focus)
    solution = replace(solution, spare=holding - unknowns)
    moves = constraints.epicentre is None
    if (known := posterior.prior.known) is not None and known.own_row is None and moves:
        moved_km = _shift_by_known_foci(inference)
        solution.values["seismicity_shift_km"] = moved_km
        solution.remarks.append(
            f"The known earthquakes of {known.seismicity.name} served as a prior, and moved the "
            f"epicentre by {moved_km:.{int(moved_km < 10)}f} km."
        )
    add_warnings(solution, summary, posterior, readings, holding, unknowns)
    # A reading with no label that fits no phase has no arrival.
    solution.fits[:] = [fit for fit in fits if fit.phase]
    return solution
