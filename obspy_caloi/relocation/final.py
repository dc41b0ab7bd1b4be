"""The last pass over one event: locate it with what the others show, and build its Origin."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from obspy.core.event import Event, Origin

from ..batch.outcome import Outcome
from ..batch.task import Task, attempt, stations_for
from ..core.errors import TooFewReadings, Unlocated, collect_warnings
from ..events.extras import set_extra
from ..events.lookup import event_label
from ..location.build import build_origin
from ..location.steps import add_origin, naming_the_event, unpack, warn_of
from ..locators import Robust, Solution
from ..locators.robust.inference import infer, to_solution
from ..locators.robust.summary import Summary
from ..locators.solution import ELLIPSE_SIGMAS, INTERVAL_SIGMAS, ellipse_axes, judge_depth
from ..mechanisms import Agreement, focal_mechanism, station_agreement
from ..mechanisms.polarities import POLARITIES
from ..observations.parameters import DEPTH
from ..observations.priors import KnownSeismicity
from ..observations.readings import Readings
from ..stations import StationIndex
from .known import Alone
from .numerics.estimates import EventCorrections
from .rounds import Rounds

METHOD = "relocation"
_CALIBRATED = 0.5
"""An event is calibrated if less than this share of the variance of the model's bias is left."""
_TOUCHED = 0.95
"""And it is said to be so in part if less than this is."""


def _size(km: float) -> str:
    return f"{km:.2g} km" if km < 10 else f"{km:.0f} km"


def _add_relative_errors(solution: Solution, relative: np.ndarray, bias_share: float) -> None:
    """What all paths share moves an event's neighbours with it, so it drops out among them."""
    major, minor, azimuth = ellipse_axes(ELLIPSE_SIGMAS**2 * relative[:DEPTH, :DEPTH])
    solution.values.update(
        relative_semi_major_km=major, relative_semi_minor_km=minor, relative_major_azimuth=azimuth
    )
    sizes = f"a semi-major axis of {_size(major)}"
    if solution.depth.status != "fixed":
        depth_km = INTERVAL_SIGMAS * float(np.sqrt(relative[DEPTH, DEPTH]))
        solution.values["relative_depth_km"] = depth_km
        sizes += f" and ± {_size(depth_km)} in depth"
    tie = "No event of known place ties it down, so a cluster's place is less sure than its shape."
    if bias_share < _CALIBRATED:
        solution.values["calibrated"] = 1
        tie = "Events of known place tie it down."
    elif bias_share < _TOUCHED:
        tie = "Events of known place tie it down only in part: they are few, far or poorly read."
    solution.remarks.append(
        f"The ellipse and the depth's interval are of its place on the Earth. {tie} Against its "
        f"neighbours it has {sizes}, at 90 %."
    )


def _with_open_depth(summary: Summary, alone: Alone, one_cluster: float) -> Summary:
    """A depth that the event's own readings left open stays open.

    The delays were estimated with the events at the prior's depth, and would confirm it. In one
    cluster they would confirm the epicentre that goes with that depth, too.
    """
    if alone.depth_status != "unresolved" or (interval := summary.depth.interval) is None:
        return summary
    low, high = min(interval[0], alone.depth_low_km), max(interval[1], alone.depth_high_km)
    depth = judge_depth(summary.depth.km, (high - low) / 2 / INTERVAL_SIGMAS, (low, high))
    sine, cosine = np.sin(np.radians(alone.major_azimuth)), np.cos(np.radians(alone.major_azimuth))
    axes = np.array([[sine, cosine], [cosine, -sine]]) * [alone.semi_major_km, alone.semi_minor_km]
    excess, directions = np.linalg.eigh(axes @ axes.T - summary.ellipse)
    ellipse = summary.ellipse + one_cluster * (directions * np.maximum(excess, 0)) @ directions.T
    return summary._replace(depth=depth, ellipse=ellipse)


@dataclass(frozen=True)
class FinalTask(Task):
    """A `Task` that locates with corrections. Without them, the event is located as if alone."""

    corrections: EventCorrections | None = None
    alone: Alone | None = None
    calibration: str | None = None
    """Its name."""

    def _solve(self, method: Robust, readings: Readings, known: KnownSeismicity | None) -> Solution:
        inference = infer(readings, method.field(), method.constraints(readings), known)
        summary, corrections = inference.summary, self.corrections
        relative = summary.relative
        if corrections is not None:
            relative = relative + np.diag(corrections.scale_errors_km**2)
            across, down, _ = corrections.expected.bias_share
            if self.alone is not None and down >= _CALIBRATED:
                summary = _with_open_depth(summary, self.alone, across * corrections.one_cluster)
        solution = to_solution(readings, inference._replace(summary=summary))
        _add_relative_errors(solution, relative, inference.posterior.arrivals.bias_share[0])
        return solution

    def _locate(self, event: Event, stations: StationIndex | None) -> Origin:
        method, corrections, label = self.method, self.corrections, event_label(event)
        assert isinstance(method, Robust)
        plain = readings = unpack(event, stations, method.decisions, method.felt)
        known = method.known()
        if corrections is not None:
            readings = plain.expecting(corrections.expected, corrections.places)
            known = corrections.known
        with naming_the_event(label, readings):
            try:
                solution = self._solve(method, readings, known)
            except TooFewReadings:
                solution = method.solve(readings)  # Felt reports alone may still give an origin.
            except Unlocated:
                if self.alone is None:
                    raise
                readings, corrections, solution = plain, None, method.solve(plain)
                solution.warnings.append(
                    "With the archive's corrections no focus was found, so it is located as if "
                    "alone. Check the history of its stations."
                )
        warn_of(label, readings, solution)
        origin = build_origin(str(event.resource_id), readings, method, solution, METHOD)
        if corrections is not None and corrections.expected.bias_share[0] < _TOUCHED:
            set_extra(origin, calibration=self.calibration)
        for key, value in self.alone._asdict().items() if self.alone else ():
            set_extra(origin, **{f"alone_{key}": value if type(value) is str else round(value, 4)})
        add_origin(event, origin, self.prefer)
        return origin


def _signs(outcome: Outcome, stations: StationIndex | None) -> list[Agreement]:
    """How each station's sign agrees with the others', by a mechanism that is not kept."""
    event = outcome.event
    if not any(pick.polarity in POLARITIES for pick in event.picks):
        return []
    earlier = list(event.focal_mechanisms)

    def agreement() -> list[Agreement]:
        mechanism = focal_mechanism(event, stations, origin=outcome.origin, prefer=False)
        return station_agreement(event, mechanism)

    try:
        with collect_warnings():
            return attempt(Outcome(event), agreement) or []
    finally:
        event.focal_mechanisms[:] = earlier


def finish(
    task: FinalTask, event: Event, stations: StationIndex | None
) -> tuple[Outcome, list[Agreement]]:
    """Relocate one event, and try its polarities."""
    outcome = task(event, stations)
    return outcome, _signs(outcome, stations)


def abandon(
    task: FinalTask, event: Event, stations: StationIndex | None
) -> tuple[Outcome, list[Agreement]]:
    """Stands in for `finish` where no worker survived the event."""
    return task.abandon(event, stations), []


def final_calls(
    rounds: Rounds,
    events: Iterable[tuple[int, Event]],
    stations: StationIndex | None,
    prefer: bool = True,
) -> Iterator[tuple[FinalTask, Event, StationIndex | None]]:
    """The arguments of `finish`, from events with their numbers."""
    task = FinalTask(
        rounds.method,
        None,
        prefer,
        decisions=rounds.method.decisions,
        calibration=rounds.calibration,
    )
    for number, event in events:
        own = task
        if (row := rounds.rows[number]) is not None and rounds.estimates is not None:
            corrections = rounds.estimates.for_event(row)
            own = dataclasses.replace(task, corrections=corrections, alone=rounds.alone[row])
        yield own, event, stations_for(event, stations)
