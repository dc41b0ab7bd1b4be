"""A finished event as plain data, which workers send back and the journal keeps."""

import json
from datetime import date
from typing import NamedTuple

from obspy.core.event import Event, FocalMechanism, Origin

from ..events.assessment import location_grade
from ..events.authorship import method_name
from ..events.extras import get_extra, nominal_time
from ..io import event_xml
from ..mechanisms import Agreement, station_agreement
from ..mechanisms.polarities import POLARITIES
from ..stations import StationIndex
from .outcome import Outcome
from .task import Task

Row = dict[str, str | float | None]

COLUMNS = (
    *("event", "status", "method", "time", "latitude", "longitude", "depth_km", "depth_status"),
    *("depth_low_km", "depth_high_km", "semi_major_km", "semi_minor_km", "major_azimuth"),
    *("rms_s", "readings_used", "readings", "stations_used", "gap", "faults"),
    *("strike", "dip", "rake", "plane", "mechanism_uncertainty", "grade", "signs", "families"),
    *("remarks", "location_grade"),
)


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


def _origin_cells(origin: Origin) -> Row:
    ellipse, quality = origin.origin_uncertainty, origin.quality
    return {
        "method": method_name(origin),
        "time": None if nominal_time(origin) else str(origin.time),
        "latitude": float(origin.latitude),
        "longitude": float(origin.longitude),
        "depth_km": origin.depth / 1000,
        **{
            key: get_extra(origin, key) for key in ("depth_status", "depth_low_km", "depth_high_km")
        },
        "semi_major_km": ellipse.max_horizontal_uncertainty / 1000,
        "semi_minor_km": ellipse.min_horizontal_uncertainty / 1000,
        "major_azimuth": ellipse.azimuth_max_horizontal_uncertainty,
        "rms_s": quality.standard_error,
        "readings_used": quality.used_phase_count,
        "readings": quality.associated_phase_count,
        "stations_used": quality.used_station_count,
        "gap": quality.azimuthal_gap,
        "location_grade": location_grade(origin),
    }


def _mechanism_cells(mechanism: FocalMechanism) -> Row:
    planes = mechanism.nodal_planes
    plane = planes.nodal_plane_2 if planes.preferred_plane == 2 else planes.nodal_plane_1
    return {
        **{key: float(plane[key]) for key in ("strike", "dip", "rake")},
        "plane": "fault" if planes.preferred_plane else "nodal",
        "mechanism_uncertainty": float(get_extra(mechanism, "uncertainty_deg") or "nan"),
        "grade": get_extra(mechanism, "grade"),
        "signs": mechanism.station_polarity_count,
        "families": int(get_extra(mechanism, "families") or 1),
    }


def record_of(outcome: Outcome) -> Record:
    """Serialise an event, with what became of it."""
    event = outcome.event
    row: Row = {"event": outcome.label, "status": outcome.status}
    if outcome.origin is not None:
        row |= _origin_cells(outcome.origin) | {"faults": len(outcome.findings)}
    if outcome.mechanism is not None:
        row |= _mechanism_cells(outcome.mechanism)
    return Record(
        str(event.resource_id),
        event_xml(event).decode(),
        row,
        outcome.findings,
        outcome.errors,
        outcome.notes,
        outcome.warnings,
        station_agreement(event) if outcome.mechanism is not None else [],
        any(pick.polarity in POLARITIES for pick in event.picks),
        outcome.possibilities,
    )


def solve_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Run the task, and serialise the event where it was solved."""
    return record_of(task(event, stations))


def abandon_to_record(task: Task, event: Event, stations: StationIndex | None) -> Record:
    """Stands in for `solve_to_record` where no worker survived the event."""
    return record_of(task.abandon(event, stations))
