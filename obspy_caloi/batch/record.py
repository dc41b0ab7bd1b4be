"""A finished event as plain data, which workers send back and the journal keeps."""

import json
from datetime import date
from typing import NamedTuple

from obspy.core.event import Event

from ..events.grouping import is_leftover
from ..io import event_xml
from ..mechanisms import Agreement, station_agreement
from ..mechanisms.polarities import POLARITIES
from ..stations import StationIndex
from .columns import Row
from .outcome import Outcome
from .task import Task


class Record(NamedTuple):
    """The event's QuakeML, its row of the summary, and what there is to say of it."""

    event_id: str
    xml: str
    row: Row
    findings: list[str]
    errors: list[str]
    notes: list[str]
    warnings: list[str]
    agreement: list[Agreement]
    has_polarities: bool
    possibilities: list[str]
    is_leftover: bool

    @property
    def notes_to_show(self) -> list[str]:
        """Most events have no polarities at all, and that need not be said of each."""
        return [note for note in self.notes if self.has_polarities or "the polarity of" not in note]

    def to_line(self) -> bytes:
        """One line of JSON."""
        return json.dumps(self, default=date.isoformat).encode() + b"\n"

    @classmethod
    def from_line(cls, line: bytes) -> "Record":
        """The inverse of `to_line`."""
        record = cls(*json.loads(line))
        signs = [Agreement(*row) for row in record.agreement]
        return record._replace(
            agreement=[sign._replace(day=date.fromisoformat(str(sign.day))) for sign in signs]
        )


def record_of(outcome: Outcome) -> Record:
    """Serialise an event, with what became of it."""
    event = outcome.event
    return Record(
        str(event.resource_id),
        event_xml(event).decode(),
        outcome.row,
        outcome.findings,
        outcome.errors,
        outcome.notes,
        outcome.warnings,
        station_agreement(event) if outcome.mechanism is not None else [],
        any(pick.polarity in POLARITIES for pick in event.picks),
        outcome.possibilities,
        is_leftover(event),
    )


def solve_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Run the task, and serialise the event where it was solved."""
    return record_of(task(event, stations))


def abandon_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Stands in for `solve_to_record` where no worker survived the event."""
    return record_of(task.abandon(event, stations))
