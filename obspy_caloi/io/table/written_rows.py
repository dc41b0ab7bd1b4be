"""An event as the rows of a bulletin table."""

from collections.abc import Iterator
from typing import Any

from obspy.core.event import Amplitude, Arrival, Event, Origin, Pick

from ...core.phases import parse_choice, phase_named
from ...events.amplitudes import GROUND, NOT_STATED, candidates_of, unit_named
from ...events.authorship import is_ours
from ...events.extras import (
    INTERVAL,
    NORDIC_WEIGHT,
    get_extra,
    get_number,
    nominal_time,
    station_name,
)
from ...events.lookup import best_magnitude, best_origin, bulletin_origin
from ..losses import Losses
from .kept import OWN_EXTRAS, extra_key, has_meaning
from .left_out import left_out
from .picks import ERRORS
from .reading import VERBATIM, is_body_wave

Cells = dict[str, Any]
NOT_GIVEN = object()
"""An empty cell whose column must be written all the same."""

_POLARITIES = {"positive": "C", "negative": "D", "undecidable": "?"}
_ANGLES = ("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty")
_NOT_WRITTEN = OWN_EXTRAS | {NORDIC_WEIGHT}
_OF_AN_ARRIVAL = frozenset({*_ANGLES, "time_weight", "origin_weight", "identified_phase"})
_REGIONS = ("region name", "Flinn-Engdahl region")


def event_rows(event: Event, label: str, losses: Losses) -> Iterator[Cells]:
    """One row for each pick, and one for each amplitude that has no room in its pick's."""
    origin = best_origin(event)
    if origin is not None and origin.evaluation_status == "rejected" and is_ours(origin):
        origin = None  # withdrawn, which a table cannot say
    # The weights and phases that this package found would, read back, bind its next run.
    arrivals, given = _by_pick(origin), _by_pick(bulletin_origin(event))
    picks = {str(pick.resource_id) for pick in event.picks}
    amplitudes: dict[str | None, list[Amplitude]] = {}
    held = list(filter(_has_room, event.amplitudes))
    for amplitude in held:
        owner = str(amplitude.pick_id)
        amplitudes.setdefault(owner if owner in picks else None, []).append(amplitude)
    starts: dict[str, Pick] = {}
    for pick in event.picks:
        if nominal_time(pick) == INTERVAL and _is_p(pick):
            starts.setdefault(station_name(pick), pick)
    rows: list[Cells] = []
    open_rows: dict[str, Cells] = {}
    for pick in event.picks:
        name, key = station_name(pick), str(pick.resource_id)
        row = _pick_cells(pick, arrivals.get(key), given.get(key))
        sizes = [_amplitude_cells(amplitude, pick) for amplitude in amplitudes.get(key, ())]
        if nominal_time(pick) == INTERVAL and name in starts:
            start = starts[name]
            if _is_p(pick):
                open_rows[name] = row
            else:  # the interval goes into the row of its P
                interval = round(pick.time - start.time, 6)
                if name in open_rows and not sizes:
                    open_rows.pop(name)["S-P"] = interval
                    continue
                row |= {"S-P": interval, "phase": start.phase_hint}
        row |= sizes[0] if sizes else {}
        rows += [row, *sizes[1:]]  # with no station, a row goes on with the pick above
    rows += [_stream_cells(a) | _amplitude_cells(a, None) for a in amplitudes.get(None, ())]
    once = _event_cells(event, origin)
    for number, row in enumerate(rows or [{}]):
        yield {"event": label} | (once if number == 0 else {}) | row
    losses.left_out += left_out(event, origin, once, held)


def _by_pick(origin: Origin | None) -> dict[str, Arrival]:
    return {} if origin is None else {str(arrival.pick_id): arrival for arrival in origin.arrivals}


def _is_p(pick: Pick) -> bool:
    return (pick.phase_hint or "").startswith("P")


def _has_room(amplitude: Amplitude) -> bool:
    named = amplitude.pick_id is not None or amplitude.waveform_id is not None
    if not named or (amplitude.generic_amplitude or 0) <= 0:
        return False
    in_mm = unit_named(get_extra(amplitude, "unit_as_written") or "") is not None
    return amplitude.unit in ("m", "m/s") or in_mm or bool(candidates_of(amplitude, None).possible)


def _author(item: Any) -> str | None:
    credit = item.creation_info
    return None if credit is None else credit.author or credit.agency_id


def _event_cells(event: Event, origin: Origin | None) -> Cells:
    cells: Cells = {
        "origin_time": get_extra(event, "origin_time"),
        "origin_depth_km": get_number(event, "origin_depth_km"),
        "origin_author": get_extra(event, "origin_author"),
    }
    if origin is not None:
        radius_m = origin.origin_uncertainty and origin.origin_uncertainty.horizontal_uncertainty
        cells = {
            "date": None if origin.time is None else origin.time.date,
            "origin_time": None if nominal_time(origin) else origin.time,
            "origin_latitude": origin.latitude,
            "origin_longitude": origin.longitude,
            "origin_depth_km": None if origin.depth is None else round(origin.depth / 1000, 9),
            "depth_fixed": "yes" if origin.depth_type == "operator assigned" else None,
            "uncertainty_km": round(radius_m / 1000, 9) if radius_m and radius_m > 0 else None,
            "origin_author": _author(origin),
        }
    if (magnitude := best_magnitude(event)) is not None:
        cells |= {"magnitude": magnitude.mag, "magnitude_type": magnitude.magnitude_type}
        cells["magnitude_author"] = _author(magnitude)
    regions = (item.text for item in event.event_descriptions if item.type in (*_REGIONS, None))
    return cells | {
        "event_type": event.event_type,
        "event_type_certainty": event.event_type_certainty,
        "region": next(regions, None),
    }


def _stream_cells(item: Pick | Amplitude) -> Cells:
    cells: Cells = {"station": station_name(item)}
    if (stream := item.waveform_id) is not None:
        cells |= {"network": stream.network_code, "component": stream.channel_code}
        cells["location"] = stream.location_code
    return cells


def _amplitude_cells(amplitude: Amplitude, pick: Pick | None) -> Cells:
    cells: Cells = {
        "period": amplitude.period,
        "amplitude_type": amplitude.type,
        "amplitude_status": amplitude.evaluation_status,
        "magnitude_hint": amplitude.magnitude_hint,
    }
    if pick is not None:
        channel, of_pick = (_stream_cells(item).get("component") for item in (amplitude, pick))
        cells["amplitude_component"] = None if channel == of_pick else channel
        # Without a column of its own, the amplitude would take the status of its pick.
        if pick.evaluation_status == "rejected" and not is_body_wave(pick.phase_hint):
            cells["amplitude_status"] = amplitude.evaluation_status or NOT_GIVEN
    size, candidates = amplitude.generic_amplitude, candidates_of(amplitude, pick)
    quantity = get_extra(amplitude, "quantity")
    # Metres in a table are the ground's, unless it says otherwise.
    if not quantity and amplitude.unit == "m" and len(candidates.possible) > 1:
        quantity = candidates.usual.quantity if candidates.usual else NOT_STATED
        quantity = None if quantity == GROUND else quantity
    cells["amplitude_quantity"] = quantity
    size_nm, convention = float(f"{size * 1e9:.12g}"), candidates.without_magnitudes(size)
    if amplitude.unit == "m" and convention and convention.quantity == GROUND:
        return cells | {"amplitude_nm": size_nm}
    if amplitude.unit == "m/s":
        return cells | {"amplitude": size_nm, "amplitude_unit": "nm/s"}
    unit = "m" if amplitude.unit == "m" else get_extra(amplitude, "unit_as_written")
    return cells | {"amplitude": size, "amplitude_unit": unit}


def _error(item: Any, attribute: str, field: str) -> float | None:
    """Some programs write -1 for an error that is unknown."""
    value = getattr(getattr(item, attribute), field, None)
    return value if value is not None and value >= 0 else None


def _pick_cells(pick: Pick, arrival: Arrival | None, given: Arrival | None) -> Cells:
    correction = get_number(pick, "clock_correction")
    timed = pick.time is not None and not nominal_time(pick)
    moment = pick.time - correction if timed and correction else pick.time
    time = None if moment is None else str(moment)
    cells: Cells = _stream_cells(pick) | {
        "date": time and time[:10],
        "phase": _phase(pick, arrival),
        # A spreadsheet leaves a full ISO time alone, but drops the hour from 13:39:39.6.
        "time": time if timed else None,
        "polarity": _POLARITIES.get(pick.polarity),
        "onset": pick.onset and pick.onset[0],
        "uncertainty": _error(pick, "time_errors", "uncertainty"),
        "time_resolution_s": get_number(pick, "time_resolution_s"),
        "clock_correction": correction,
        "evaluation_status": pick.evaluation_status,
        "evaluation_mode": pick.evaluation_mode,
        "sp_ratio": get_number(pick, "sp_ratio"),
        "backazimuth": pick.backazimuth,
        "slowness_s_deg": pick.horizontal_slowness,
    }
    for column, (attribute, field, _) in ERRORS.items():
        cells[column] = _error(pick, attribute, field)
    for key in vars(pick).get("extra") or ():
        if key in _OF_AN_ARRIVAL:
            cells[key] = get_number(pick, key) if key in _ANGLES else get_extra(pick, key)
        elif key not in _NOT_WRITTEN and (text := get_extra(pick, key)):
            cells[_heading(key)] = text
    if arrival is not None:
        angles = {
            "distance_deg": arrival.distance,
            "azimuth": arrival.azimuth,
            "takeoff": arrival.takeoff_angle,
            "azimuth_uncertainty": get_number(arrival, "azimuth_uncertainty"),
            "takeoff_uncertainty": _error(arrival, "takeoff_angle_errors", "uncertainty"),
        }
        cells |= {key: value for key, value in angles.items() if value is not None}
    if given is not None:
        cells["origin_weight"] = given.time_weight
        if pick.phase_hint and phase_named(given.phase) not in ("", phase_named(pick.phase_hint)):
            cells["identified_phase"] = given.phase
    return cells


def _heading(key: str) -> str:
    """A heading under which an extra comes back as text, and means nothing more."""
    heading = extra_key(key)
    return f"column_{heading}" if has_meaning(heading) else heading


def _phase(pick: Pick, arrival: Any) -> str | None:
    """The label as written, unless the pick has since been changed to say otherwise."""
    written = get_extra(pick, "phase_as_written")
    label = parse_choice(written) if written else None
    if (
        label
        and label.name == (pick.phase_hint or "")
        and label.onset in (None, pick.onset)
        and label.polarity in (None, pick.polarity)
    ):
        return written
    name: str | None = pick.phase_hint or (None if arrival is None else arrival.phase)
    label = parse_choice(name) if name else None
    return f"{VERBATIM}{name}" if label and (label.onset or label.polarity) else name
