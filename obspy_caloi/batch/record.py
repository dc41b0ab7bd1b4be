"""A finished event as plain data, which workers send back and the journal keeps."""

import json
from datetime import date
from typing import NamedTuple

from obspy.core.event import Event

from ..events.assessment import causes_of
from ..events.grouping import is_leftover
from ..io import event_xml
from ..mechanisms import Agreement, station_agreement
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
    notes_to_show: list[str]
    possibilities: list[str]
    is_leftover: bool
    counts: dict[str, int]
    unusable: str

    @property
    def remarks(self) -> list[str]:
        """As `Outcome.remarks`."""
        return [*self.errors, *self.notes, *self.warnings, *self.findings, *self.possibilities]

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
    # That an event has no polarities at all is not stored, and need not be said of each.
    noted = [
        cause for cause in causes_of(event) if cause.step in outcome.steps and not cause.failed
    ]
    return Record(
        str(event.resource_id),
        event_xml(event).decode(),
        outcome.row,
        outcome.findings,
        outcome.errors,
        outcome.notes,
        outcome.warnings,
        station_agreement(event) if outcome.mechanism is not None else [],
        [f"{outcome.label}: {cause.text}" for cause in noted],
        outcome.possibilities,
        is_leftover(event),
        outcome.counts,
        outcome.unusable,
    )


def solve_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Run the task, and serialise the event where it was solved."""
    return record_of(task(event, stations))


def abandon_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Stands in for `solve_to_record` where no worker survived the event."""
    return record_of(task.abandon(event, stations))
