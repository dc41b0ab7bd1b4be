"""Find the picks that each row of decisions is about."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from obspy.core.event import Event, Origin, Pick

from ..core.decisions import Decision
from ..core.errors import CaloiError, warn
from ..core.phases import phase_named
from ..core.station_names import station_key
from ..events.decisions import is_rejected
from ..events.extras import get_extra, get_number
from ..events.lookup import event_label
from ..events.picks import bulletin_phases, station_identities
from .table import Decisions, Row, load_decisions

_FIELDS = {"clock": "clock_s", "uncertainty": "uncertainty_s"}
_SAME_CORRECTION_S = 0.051


def _names(event: Event) -> set[str]:
    """What a row's `event` may be."""
    resource_id = str(event.resource_id)
    return {"", event_label(event), resource_id, resource_id.rpartition("/")[2]}


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold().lstrip("0") or name


def _matches(event: Event, decisions: Decisions) -> Iterator[tuple[Any, str, Row]]:
    """Each pick with its label and a row that is about it. An amplitude with no pick counts too.

    A row's phase is the bulletin's label, never what a locator has made of it.
    """
    names, phases = _names(event), bulletin_phases(event)
    items = event.picks + [a for a in event.amplitudes if str(a.pick_id) not in phases]
    for item, station in zip(items, station_identities(items), strict=True):
        code = station_key(item.waveform_id.station_code or "") if item.waveform_id else ""
        keys = dict.fromkeys((station.key, code))
        for row in (row for key in keys for row in decisions.by_station.get(key, ())):
            networks = {row.network, station.network} - {""}
            if row.event in names and len(networks) < 2:
                label = phases.get(str(item.resource_id), "")
                hint = item.phase_hint if isinstance(item, Pick) else item.type
                written = hint, get_extra(item, "phase_as_written")
                named = label, *map(phase_named, filter(None, written))
                if not row.phase or row.phase in written or phase_named(row.phase) in named:
                    yield item, label, row


def _stored_already(item: Any, row: Row) -> bool:
    """Whether the bulletin's own `clock_correction`, which its reader applied, is this one."""
    stored_s = get_number(item, "clock_correction") if row.action == "clock" else None
    return bool(stored_s and abs(stored_s + float(row.value)) < _SAME_CORRECTION_S)


def decide(event: Event, decisions: Decisions | None) -> dict[str, Decision]:
    """What the table says of each pick that it names, by the pick's id. The event is unchanged."""
    if decisions is None:
        return {}
    rows: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for item, label, row in _matches(event, decisions):
        own = row._replace(value=0.0) if _stored_already(item, row) else row
        rows[str(item.resource_id), label].append(own)
    decided = dict(decisions.recorded)
    for (pick_id, label), own_rows in rows.items():
        for first, second in combinations(sorted(own_rows), 2):
            if first.contradicts(second):
                raise CaloiError(decisions.contradiction(first, second))
        actions: dict[str, Any] = {_FIELDS.get(r.action, r.action): r.value for r in own_rows}
        lines = ", ".join(str(row.line) for row in sorted(own_rows))
        source = f"{decisions.name}, line{'s' * (len(own_rows) > 1)} {lines}"
        notes = "; ".join(dict.fromkeys(row.notes for row in own_rows if row.notes))
        decided[pick_id] = Decision(**actions, label=label, source=source, notes=notes)
    return decided


def _matched(event: Event, decisions: Decisions) -> set[Row]:
    """The rows that match in an event. It warns where a pick's time is corrected already."""
    matches, said = list(_matches(event, decisions)), set()
    for item, _, row in matches:
        if row.action == "clock" and (stored_s := get_number(item, "clock_correction")):
            result = "is not applied again" if _stored_already(item, row) else "comes on top of it"
            said.add(
                f"{decisions.name}, line {row.line}: the times of {row.station} in "
                f"{event_label(event)} already have the bulletin's clock_correction of "
                f"{stored_s:g} s. This one {result}."
            )
    for message in sorted(said):
        warn(message)
    return {row for _, _, row in matches}


def _warn_of_idle(decisions: Decisions, matched: set[Row], events: set[str]) -> None:
    for row in decisions.rows:
        if row not in matched:
            missing = row.subject if row.event in events else f"event {row.event}"
            warn(
                f"{decisions.name}, line {row.line}: there is no {missing}, so this row does "
                "nothing. Write the names as the bulletin has them."
            )


def warn_of_idle_rows(event: Event, decisions: Decisions | None) -> None:
    """Name the rows that are for this event, or for all, and match none of its readings.

    A row for another event may serve another call, unless it only misspells this one's label.
    """
    if decisions is not None and not decisions.is_watched:
        names = _names(event)
        alike = set(map(_loosely, names))
        elsewhere = {row for row in decisions.rows if _loosely(row.event) not in alike}
        _warn_of_idle(decisions, _matched(event, decisions) | elsewhere, names)


def watching(events: Iterable[Event], decisions: Decisions | None) -> Iterator[Event]:
    """Pass the events of a batch on, and at its end name the rows that matched in none."""
    matched: set[Row] = set()
    named = {""}
    wanted = {row.event for row in decisions.rows} if decisions else set()
    for event in events:
        if decisions is not None:
            matched |= _matched(event, decisions)
            named |= _names(event) & wanted
        yield event
    if decisions is not None:
        _warn_of_idle(decisions, matched, named)


def decisions_of(origin: Origin | None) -> Decisions | None:
    """Those that an origin was made with, to repeat its computation without their table."""
    recorded = tuple(
        (str(arrival.pick_id), Decision.from_words(words))
        for arrival in (() if origin is None else origin.arrivals)
        if (words := get_extra(arrival, "decision"))
    )
    return Decisions(get_extra(origin, "decisions") or "", (), True, recorded) if recorded else None


def rejected_picks(event: Event, origin: Origin | None, table: Any = None) -> set[str]:
    """The ids of what the user has rejected: in this table, or in making this origin."""
    warn_of_idle_rows(event, decisions := load_decisions(table))
    rejected = {key for key, decision in decide(event, decisions).items() if decision.reject}
    arrivals = () if origin is None else origin.arrivals
    return rejected | {str(arrival.pick_id) for arrival in arrivals if is_rejected(arrival)}
