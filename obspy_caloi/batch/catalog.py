"""Reprocess a catalogue that is in memory."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import fields, replace
from typing import Any

from obspy import Inventory
from obspy.core.event import Event

from ..core.errors import CaloiError
from ..core.progress import with_progress
from ..core.workers import in_order
from ..events.assessment import copy_causes
from ..events.lookup import by_id, each_event, require_event
from ..events.results import add_result, withdraw_as_in
from ..locators import Method, as_method
from ..magnitudes.build import take_over
from ..mechanisms import FirstMotion, station_agreement
from ..mechanisms.evidence import merged_settings
from ..mechanisms.suspects import idle_reversals
from ..stations import StationIndex
from .outcome import Outcome, Outcomes
from .task import Task, stations_for


def _take_over(event: Event, outcome: Outcome, prefer: bool) -> None:
    """Another process solved a copy: move its results to the caller's own event."""
    copy, outcome.event = outcome.event, event
    withdraw_as_in(event, copy)
    if outcome.origin is not None:
        add_result(event, outcome.origin, prefer)
    if event.amplitudes:
        take_over(event, copy, prefer)
    for mechanism in copy.focal_mechanisms:
        best = mechanism is outcome.mechanism
        own = by_id(event.focal_mechanisms, mechanism.resource_id)
        if best or own is None or own.evaluation_status != mechanism.evaluation_status:
            add_result(event, mechanism, prefer and best)
    copy_causes(copy, event)


def adopt_results(events: list[Event], outcomes: Outcomes, prefer: bool) -> None:
    """Make the outcomes those of the caller's own events."""
    for event, outcome in zip(events, outcomes, strict=True):
        if outcome.event is not event:
            _take_over(event, outcome, prefer)


def check_batch(catalog: Iterable[Event], executor: Executor | None) -> list[Event]:
    """The events as a list. Refuses what is no catalogue, or no executor."""
    events = list(each_event(catalog))
    for event in events:
        require_event(event)
    if executor is not None and not hasattr(executor, "submit"):
        raise CaloiError(f"{executor!r} is no executor. Give the settings as method=… instead.")
    return events


def _with_settings(
    method: str | Method | None, first_motion: FirstMotion | None, settings: dict[str, Any]
) -> tuple[Method, FirstMotion]:
    """Give each keyword to the method, unless only the mechanism has such a setting."""
    first_motion = merged_settings(first_motion, None, ())
    of_signs = {f.name for f in fields(first_motion)} - {f.name for f in fields(as_method(method))}
    own = {name: value for name, value in settings.items() if name in of_signs}
    others = {name: value for name, value in settings.items() if name not in of_signs}
    return as_method(method, **others), replace(first_motion, **own)


def reprocess(
    catalog: Iterable[Event],
    inventory: Inventory | StationIndex | None = None,
    executor: Executor | None = None,
    *,
    method: str | Method | None = None,
    first_motion: FirstMotion | None = None,
    prefer: bool = True,
    magnitudes: bool = True,
    **settings: Any,
) -> Outcomes:
    """Locate every event, then find magnitudes and a mechanism where its readings allow.

    The results are added to the events, as by `locate`, `estimate_magnitudes` and
    `focal_mechanism`. An event that cannot be located raises nothing: it keeps its readings and
    gains the cause. One warning sums up the batch, and the outcomes keep the details.

    Parameters
    ----------
    catalog : obspy.Catalog, or any events
    inventory : obspy.Inventory, optional
        The stations. Not needed where the events carry their distances and azimuths.
    executor : concurrent.futures.Executor, optional
        Any, such as Dask's `client.get_executor()`. The results do not depend on it.
    method : str or settings object, optional
        As for `locate`.
    first_motion : FirstMotion, optional
        The settings of the mechanism.
    prefer : bool
        Make the new results the preferred ones.
    magnitudes : bool
        False leaves the amplitudes alone.
    **settings
        Change the method's settings, as `model="jb"` or `fix_depth_km=10` do, or the mechanism's,
        as `reverse=["Paris"]` does. A `model` that the method has no use for is the mechanism's.
        `decisions` serve all three steps.

    Returns
    -------
    list of Outcome
        One for each event, in order.

    Raises
    ------
    CaloiError
        If a setting is wrong, or the executor is lost.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> outcomes = caloi.reprocess(catalog, inventory, method="radical-axis", k=8.05)
    >>> outcomes
    <1 outcome: 1 solved>
    >>> outcomes[0].origin is catalog[0].preferred_origin()
    True
    """
    events = check_batch(catalog, executor)
    method, first_motion = _with_settings(method, first_motion, settings)
    index = None if inventory is None else StationIndex.of(inventory)
    task = Task(method, first_motion, prefer, magnitudes).prepare(index)
    events = list(task.watching(events))
    calls = ((event, stations_for(event, index)) for event in events)
    outcomes = Outcomes(with_progress(in_order(task, calls, executor, task.abandon), len(events)))
    adopt_results(events, outcomes, prefer)
    solved = [o for o in outcomes if o.mechanism and first_motion.reverse]
    signs = [sign for o in solved for sign in station_agreement(o.event, o.mechanism)]
    outcomes.warn_once(list(idle_reversals(first_motion.reverse, signs)))
    return outcomes
