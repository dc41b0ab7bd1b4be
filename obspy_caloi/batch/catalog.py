"""Reprocess a catalogue that is in memory."""

from collections.abc import Iterable
from concurrent.futures import Executor

from obspy import Inventory
from obspy.core.event import Event

from ..core.errors import CaloiError, warn
from ..core.progress import with_progress
from ..core.workers import in_order
from ..events.assessment import clear_refusal, epicentre_draws, refusal_of, store_refusal
from ..events.lookup import by_id, each_event, require_event
from ..events.results import add_result
from ..locators import Method, as_method
from ..mechanisms import FirstMotion, station_agreement
from ..mechanisms.evidence import merged_settings
from ..mechanisms.suspects import idle_reversals
from ..stations import StationIndex
from .outcome import Outcome
from .task import Task


def _take_over(event: Event, outcome: Outcome, prefer: bool) -> None:
    """Another process solved a copy: move its results to the caller's own event."""
    copy, outcome.event = outcome.event, event
    clear_refusal(event)
    if (cause := refusal_of(copy)) is not None:
        store_refusal(event, cause, epicentre_draws(copy))
    if outcome.origin is not None:
        add_result(event, outcome.origin, prefer)
    for mechanism in copy.focal_mechanisms:
        best = mechanism is outcome.mechanism
        if best or by_id(event.focal_mechanisms, mechanism.resource_id) is None:
            add_result(event, mechanism, prefer and best)


def reprocess(
    catalog: Iterable[Event],
    inventory: Inventory | StationIndex | None = None,
    executor: Executor | None = None,
    *,
    method: str | Method | None = None,
    first_motion: FirstMotion | None = None,
    prefer: bool = True,
) -> list[Outcome]:
    """Locate every event, then find a mechanism where the polarities allow.

    The results are added to the events, as by `locate` and `focal_mechanism`. An event that
    cannot be solved raises nothing: it stays as it was, with a warning, and its outcome says why.

    Parameters
    ----------
    executor
        Any `concurrent.futures.Executor`, or Dask's `client.get_executor()`. The results do not
        depend on it.
    method, first_motion
        The settings of the two steps.

    Returns
    -------
    One `Outcome` for each event, in order.
    """
    events = list(each_event(catalog))
    for event in events:
        require_event(event)
    if executor is not None and not hasattr(executor, "submit"):
        raise CaloiError(f"{executor!r} is no executor. Give the settings as method=… instead.")
    first_motion = merged_settings(first_motion, None, ())
    task = Task(as_method(method), first_motion, prefer).prepare()
    index = None if inventory is None else StationIndex.of(inventory)
    calls = ((event, None if index is None else index.subset(event)) for event in events)
    outcomes = list(with_progress(in_order(task, calls, executor, task.abandon), len(events)))
    for event, outcome in zip(events, outcomes, strict=True):
        if outcome.event is not event:
            _take_over(event, outcome, prefer)
        for message in (*outcome.warnings, *outcome.errors):
            warn(message)
    if first_motion.reverse:
        rows = [
            row for o in outcomes if o.mechanism for row in station_agreement(o.event, o.mechanism)
        ]
        for message in idle_reversals(first_motion.reverse, rows):
            warn(message)
    return outcomes
