"""The rows of each table that `to_dataframe` makes, as plain values."""

from collections.abc import Iterator
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Pick

from ..batch import Outcome
from ..batch.columns import author_of, magnitude_cells, mechanism_cells, origin_cells
from ..events.assessment import refusal_of
from ..events.authorship import method_name
from ..events.extras import get_number, nominal_time, station_name
from ..events.findings import finding_of
from ..events.lookup import best_origin, by_id, event_label
from ..magnitudes import own_magnitudes, unused_amplitudes
from ..stations import StationIndex

Row = dict[str, Any]


def _codes(item: Any) -> Row:
    stream = item.waveform_id
    codes = (stream.network_code, stream.channel_code) if stream else (None, None)
    return {"station": station_name(item), "network": codes[0] or "", "component": codes[1] or None}


def event_row(item: Event | Outcome) -> Row:
    """Of an outcome, what the batch found. Of an event, its preferred results, by any author."""
    if isinstance(item, Outcome):
        said = (*item.errors, *item.notes, *item.warnings, *item.findings, *item.possibilities)
        author = None if item.origin is None else author_of(item.origin)
        return item.row | {"author": author, "remarks": " | ".join(said)}
    row: Row = {"event": event_label(item)}
    origin = best_origin(item)
    # A magnitude of ours from an earlier origin does not belong beside this one.
    ours = [m for m in own_magnitudes(item) if origin and m.origin_id == origin.resource_id]
    if origin is not None:
        row |= origin_cells(origin) | {"author": author_of(origin) or None}
    mechanisms = item.focal_mechanisms
    if mechanisms:
        row |= mechanism_cells(
            by_id(mechanisms, item.preferred_focal_mechanism_id) or mechanisms[0]
        )
    likely = Outcome(item, origin, magnitudes=ours).findings
    refusal = [f"Not located: {cause}"] if (cause := refusal_of(item)) else []
    row |= {"faults": len(likely), "remarks": " | ".join(refusal + likely)}
    return row | magnitude_cells(item, ours)


def _reading_row(label: str, pick: Pick | None, arrival: Arrival | None) -> Row:
    row: Row = {"event": label}
    if pick is not None:
        row |= _codes(pick) | {
            "phase": pick.phase_hint,
            "time": None if pick.time is None or nominal_time(pick) else str(pick.time),
            "uncertainty": pick.time_errors.uncertainty if pick.time_errors else None,
            "onset": pick.onset,
            "polarity": pick.polarity,
        }
    if arrival is not None:
        row |= {
            "identified_phase": arrival.phase,
            "distance_deg": arrival.distance,
            "azimuth": arrival.azimuth,
            "takeoff": arrival.takeoff_angle,
            "residual_s": arrival.time_residual,
            "time_correction_s": arrival.time_correction,
            "time_weight": arrival.time_weight,
        }
        if (finding := finding_of(arrival)) is not None:
            row |= {"finding": finding.kind, "finding_probability": finding.probability}
            row |= {"finding_likely": finding.likely, "remarks": finding.sentence}
    return row


def pick_rows(event: Event) -> Iterator[Row]:
    """Every pick, with its arrival in the preferred origin if it has one."""
    origin, label = best_origin(event), event_label(event)
    arrivals = {str(arrival.pick_id): arrival for arrival in (origin.arrivals if origin else [])}
    for pick in event.picks:
        yield _reading_row(label, pick, arrivals.get(str(pick.resource_id)))


def arrival_rows(event: Event) -> Iterator[Row]:
    """Every arrival of the preferred origin, with its pick."""
    origin, label = best_origin(event), event_label(event)
    picks = {str(pick.resource_id): pick for pick in event.picks}
    for arrival in origin.arrivals if origin else []:
        yield _reading_row(label, picks.get(str(arrival.pick_id)), arrival)


def amplitude_rows(event: Event) -> Iterator[Row]:
    """Every amplitude, with our magnitude of it, or the reason why it was set aside."""
    picks = {str(pick.resource_id): pick for pick in event.picks}
    singles = {str(s.amplitude_id): s for s in event.station_magnitudes if method_name(s)}
    label, unused = event_label(event), unused_amplitudes(event)
    for amplitude in event.amplitudes:
        amplitude_id, pick = str(amplitude.resource_id), picks.get(str(amplitude.pick_id))
        row = {"event": label} | _codes(amplitude if amplitude.waveform_id else pick or amplitude)
        if pick is not None:
            row |= {"station": station_name(pick), "phase": pick.phase_hint}
        row |= {"amplitude": amplitude.generic_amplitude, "unit": amplitude.unit}
        row |= {"period": amplitude.period, "set_aside": unused.get(amplitude_id)}
        if (single := singles.get(amplitude_id)) is not None:
            row |= {"magnitude_type": single.station_magnitude_type, "magnitude": single.mag}
            row["distance_deg"] = get_number(single, "distance_deg")
        yield row


def listed_rows(stations: StationIndex) -> Iterator[Row]:
    """Every epoch of every station in a list."""
    for entry in stations.entries:
        row: Row = entry._asdict() | {"station": entry.code}
        for key in ("start", "end"):
            row[key] = str(UTCDateTime(row[key])) if abs(row[key]) < float("inf") else None
        yield row
