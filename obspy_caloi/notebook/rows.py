"""The rows of each table that `to_dataframe` makes, as plain values."""

from collections.abc import Iterator
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Origin, Pick

from ..batch import Outcome
from ..events.assessment import causes_of
from ..events.authorship import is_ours, method_name
from ..events.extras import get_extra, get_number, nominal_time, station_name
from ..events.findings import finding_of
from ..events.ledger import Use, pick_uses
from ..events.lookup import best_mechanism, best_origin, event_label
from ..magnitudes import amplitude_uses, unused_amplitudes
from ..mechanisms.uses import polarity_uses
from ..stations import StationIndex

Row = dict[str, Any]


def _codes(item: Any) -> Row:
    stream = item.waveform_id
    codes = (stream.network_code, stream.channel_code) if stream else (None, None)
    return {"station": station_name(item), "network": codes[0] or "", "component": codes[1] or None}


def event_row(item: Event | Outcome) -> Row:
    """Of an outcome, what the batch found. Of an event, its preferred results, by any author."""
    if isinstance(item, Outcome):
        return item.row | {"remarks": " | ".join(item.remarks)}
    outcome = Outcome.of(item)
    # Its results count even where a later run has failed, as long as they are preferred.
    outcome.origin, outcome.mechanism = best_origin(item), best_mechanism(item)
    causes, likely = [cause.sentence for cause in causes_of(item)], outcome.findings
    return outcome.stored_row | {"faults": len(likely), "remarks": " | ".join(causes + likely)}


def _use_cells(use: Use | None, prefix: str = "") -> Row:
    return (
        {} if use is None else {f"{prefix}use": use.status, f"{prefix}reason": use.reason or None}
    )


def _pick_ledger(event: Event, origin: Origin | None) -> list[Row]:
    """What the location and the mechanism made of each pick."""
    pairs = zip(pick_uses(event, origin), polarity_uses(event), strict=True)
    return [_use_cells(time) | _use_cells(sign, "polarity_") for time, sign in pairs]


def _reading_row(label: str, pick: Pick | None, arrival: Arrival | None, uses: Row) -> Row:
    row: Row = {"event": label} | uses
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
            "decision": get_extra(arrival, "decision"),
        }
        if (finding := finding_of(arrival)) is not None:
            row |= {"finding": finding.kind, "finding_probability": finding.probability}
            row |= {"finding_likely": finding.likely, "remarks": finding.sentence}
    return row


def pick_rows(event: Event) -> Iterator[Row]:
    """Every pick, with its arrival in the preferred origin if it has one."""
    origin, label = best_origin(event), event_label(event)
    arrivals = {str(arrival.pick_id): arrival for arrival in (origin.arrivals if origin else [])}
    uses = _pick_ledger(event, origin if origin is not None and is_ours(origin) else None)
    for pick, use in zip(event.picks, uses, strict=True):
        yield _reading_row(label, pick, arrivals.get(str(pick.resource_id)), use)


def arrival_rows(event: Event) -> Iterator[Row]:
    """Every arrival of the preferred origin, with its pick."""
    origin, label = best_origin(event), event_label(event)
    picks = {str(pick.resource_id): pick for pick in event.picks}
    ids = (str(pick.resource_id) for pick in event.picks)
    uses = dict(zip(ids, _pick_ledger(event, origin), strict=True))
    for arrival in origin.arrivals if origin else []:
        pick_id = str(arrival.pick_id)
        yield _reading_row(label, picks.get(pick_id), arrival, uses.get(pick_id, {}))


def amplitude_rows(event: Event) -> Iterator[Row]:
    """Every amplitude, with our magnitude of it, or the reason why it was set aside."""
    picks = {str(pick.resource_id): pick for pick in event.picks}
    singles = {str(s.amplitude_id): s for s in event.station_magnitudes if method_name(s)}
    label, unused = event_label(event), unused_amplitudes(event)
    for amplitude, use in zip(event.amplitudes, amplitude_uses(event), strict=True):
        amplitude_id, pick = str(amplitude.resource_id), picks.get(str(amplitude.pick_id))
        row = {"event": label} | _codes(amplitude if amplitude.waveform_id else pick or amplitude)
        if pick is not None:
            row |= {"station": station_name(pick), "phase": pick.phase_hint}
        row |= {"amplitude": amplitude.generic_amplitude, "unit": amplitude.unit}
        row |= {"period": amplitude.period, "set_aside": unused.get(amplitude_id)} | _use_cells(use)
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
