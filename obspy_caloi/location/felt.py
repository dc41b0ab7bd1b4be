"""Felt reports: from their table to an event's readings, and onto its origin."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Event, Origin

from ..core.errors import warn
from ..core.felt import reports_from
from ..core.progress import counted
from ..events.authorship import comment
from ..events.extras import get_extra, nominal_time
from ..events.felt import felt_findings, store_reports
from ..events.lookup import bulletin_origin, event_label
from ..geodesy import unit_vectors
from ..io.felt import FeltTable, load_felt
from ..locators.solution import Solution
from ..observations.intensities import Intensities
from ..observations.readings import Felt, Readings

_MOST_NAMED = 5


def _key(event: Event, table: FeltTable) -> str | None:
    """What the table calls an event. One without the column `event` is for any."""
    resource_id = str(event.resource_id)
    names = event_label(event), resource_id, resource_id.rpartition("/")[2], ""
    return next((name for name in names if name in table.events), None)


def felt_for_a_batch(table: Any) -> FeltTable | None:
    """As `load_felt`, for events that pass through `watching_felt`."""
    felt = load_felt(table)
    return None if felt is None else replace(felt, is_watched=True)


def watching_felt(events: Iterable[Event], table: FeltTable | None) -> Iterator[Event]:
    """Pass the events of a batch on, and at its end name those of the table that it lacked."""
    met: Counter[str | None] = Counter()
    for event in events:
        if table is not None:
            met[_key(event, table)] += 1
        yield event
    if table is not None and met[""] > 1:
        warn(
            f"{table.name} names no event, so all {met['']} got its reports. Add a column 'event'."
        )
    if table is not None and (missing := [key for key in table.events if key not in met]):
        shown = ", ".join(missing[:_MOST_NAMED] + ["…"] * (len(missing) > _MOST_NAMED))
        warn(
            f"{table.name} has reports of {counted(len(missing), 'event')} that the bulletin "
            f"lacks ({shown}), and they are not used. Write the labels as the bulletin has them. "
            "An event without readings needs a row there with only `event` and `origin_time`."
        )


def _printed_time(event: Event) -> UTCDateTime | None:
    """A table's origin time that has no epicentre makes no Origin, and stays with its event."""
    if (origin := bulletin_origin(event)) is not None and not nominal_time(origin):
        return origin.time
    try:
        return UTCDateTime(get_extra(event, "origin_time") or "")
    except (TypeError, ValueError):
        return None


def with_felt(readings: Readings, event: Event, table: FeltTable | None) -> Readings:
    """Add the event's reports. If it has no time, it takes that of the bulletin's origin."""
    if table is None:
        return readings
    if (key := _key(event, table)) is None:
        note = f"{table.name} has no report of this event. Write its label as the bulletin has it."
        return readings if table.is_watched else replace(readings, notes=(*readings.notes, note))
    scale, relation, text = table.events[key]
    reports = tuple(reports_from(text))
    lost = Counter(report.reason for report in reports if report.status != "used")
    notes = [f"{counted(n, 'felt report')} left out: {reason}." for reason, n in lost.items()]
    readings = replace(
        readings, felt=Felt(reports, scale, relation.name), notes=(*readings.notes, *notes)
    )
    if not len(readings.time) and (time := _printed_time(event)) is not None:
        readings = replace(readings, reference=time)
    rows = [(r.latitude, r.longitude, r.intensity, r.vagueness) for r in reports if not r.reason]
    if not rows:
        return readings
    latitude, longitude, intensity, vagueness = np.array(rows, dtype=float).T
    kind = Intensities(unit_vectors(latitude, longitude), intensity, vagueness, relation)
    return replace(readings, others=(*readings.others, kind))


def add_felt(origin: Origin, readings: Readings, solution: Solution) -> None:
    """Keep each report on the origin with what became of it, and name the outliers."""
    if readings.felt is None:
        return
    residuals = (residual for residual in solution.residuals if residual.quantity == "intensity")
    reports = []
    for report in readings.felt.reports:
        if report.reason:
            reports.append(report)
            continue
        _, _, value, weight, finding = next(residuals)
        status, rounded = "used" if weight else "set aside", round(value or 0.0, 2) + 0.0
        reports.append(report._replace(status=status, reason=finding, residual=rounded))
    store_reports(origin, reports, readings.felt.scale, readings.felt.relation)
    used = sum(report.status == "used" for report in reports)
    sentences = [
        f"Of {counted(len(reports), 'felt report')} on the scale {readings.felt.scale}, {used} "
        f"served, through the intensity relation {readings.felt.relation}.",
        *(f"{place}: {fault}." for place, fault in felt_findings(origin)),
    ]
    origin.comments += map(comment, sentences)
