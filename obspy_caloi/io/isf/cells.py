"""The cells that an origin, a magnitude or a reading gives to its line of ISF."""

import datetime
import math
from statistics import NormalDist
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Amplitude, Arrival, Event, Magnitude, Origin, Pick, StationMagnitude

from ...events.authorship import AUTHOR, method_name
from ...events.extras import get_extra, get_number, nominal_time
from .events import EVENT_TYPES, METHODS, PICK_EXTRAS, QUALITY
from .lines import Fields

_CONFIDENCE = 90.0  # per cent, of every error in ISF
_DEPTH_FLAGS = {"operator assigned": "f", "constrained by depth phases": "d"}
_METHOD_LETTERS = {name: letter for letter, name in METHODS.items()}
# IMS1.0 has no code for a meteorite, and one only for a landslide.
_TYPE_LETTERS = {name: letter for letter, name in EVENT_TYPES.items() if letter not in "lc"}
_TYPE_CODES = {"uk", "de", "fe", "ls", *(a + b for a in "ks" for b in _TYPE_LETTERS.values())}
_POLARITIES = {"positive": "c", "negative": "d"}


def clock(time: UTCDateTime, decimals: int) -> Fields:
    """The date and the time of day, rounded together so that no second 60 arises."""
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(
        microseconds=round(time.ns, decimals - 9) // 1000
    )
    date, time_of_day = moment.isoformat(timespec="microseconds").split("T")
    return {"date": date.replace("-", "/"), "time": time_of_day[: 9 + decimals]}


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def _error(errors: Any, unit: float = 1.0) -> float | None:
    """At 90 %, if it is stated at another level: for a normal error, in the ratio of quantiles."""
    if errors is None:
        return None
    level, quantile = errors.confidence_level, NormalDist().inv_cdf
    if level is not None and 0 < level < 100:
        unit *= quantile(0.5 + _CONFIDENCE / 200) / quantile(0.5 + level / 200)
    return _scaled(errors.uncertainty, unit)


def _ellipse(origin: Origin) -> Fields:
    """At 90 %. A normal ellipse that holds the share p has axes in proportion to √(−ln(1 − p))."""
    if not (errors := origin.origin_uncertainty):
        return {}
    level, to_km = errors.confidence_level, 1e-3
    if level is not None and 0 < level < 100:
        to_km *= math.sqrt(math.log(1 - _CONFIDENCE / 100) / math.log(1 - level / 100))
    return {
        "major_km": _scaled(errors.max_horizontal_uncertainty, to_km),
        "minor_km": _scaled(errors.min_horizontal_uncertainty, to_km),
        "strike": errors.azimuth_max_horizontal_uncertainty,
    }


def author(result: Any) -> str | None:
    """The author, or failing that the agency."""
    info = result.creation_info
    name = None if info is None else info.author or info.agency_id
    return "CALOI" if name == AUTHOR else name


def _type_code(origin: Origin, event: Event | None) -> str | None:
    if (code := get_extra(origin, "isf_event_type")) in _TYPE_CODES or event is None:
        return code if code in _TYPE_CODES else None
    if event.event_type == "landslide":
        return "ls"
    letter = _TYPE_LETTERS.get(event.event_type)
    return letter and ("s" if event.event_type_certainty == "suspected" else "k") + letter


def origin_cells(origin: Origin, typed_by: Event | None) -> Fields:
    """The event gives its type to the prime origin only."""
    quality = {} if origin.quality is None else vars(origin.quality)
    longitude = origin.longitude
    return {
        **clock(origin.time, 2),
        **_ellipse(origin),
        "time_flag": "f" if origin.time_fixed or nominal_time(origin) else None,
        "time_error": _error(origin.time_errors),
        "latitude": origin.latitude,
        "longitude": longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180,
        "epicentre_flag": "f" if origin.epicenter_fixed else None,
        "depth_km": _scaled(origin.depth, 1e-3),
        "depth_flag": _DEPTH_FLAGS.get(origin.depth_type),
        "depth_error_km": _error(origin.depth_errors, 1e-3),
        **{key: quality.get(name) for key, name in QUALITY.items()},
        "analysis": origin.evaluation_mode and origin.evaluation_mode[0],
        "method": _METHOD_LETTERS.get(get_extra(origin, "location_method") or ""),
        "event_type": _type_code(origin, typed_by),
        "author": author(origin) or "UNKNOWN",  # iLoc needs one
        "reporter": get_extra(origin, "reporter"),
    }


def magnitude_cells(magnitude: Magnitude) -> Fields:
    """All but the origin's id."""
    return {
        "type": magnitude.magnitude_type,
        "bound": get_extra(magnitude, "bound"),
        "value": magnitude.mag,
        "error": getattr(magnitude.mag_errors, "uncertainty", None),
        "stations": magnitude.station_count,
        "author": author(magnitude),
    }


def stream_cells(stream: Any, channel: str) -> Fields:
    """The columns of ISF 2 for a network, a location and one of the two channels."""
    if stream is None:
        return {}
    network = {"agency": "FDSN", "deployment": stream.network_code} if stream.network_code else {}
    return network | {"location": stream.location_code or None, channel: stream.channel_code}


def pick_cells(pick: Pick, arrival: Arrival | None, origin: Origin | None) -> Fields:
    """A nominal time stays out of the column, where any program would take it for measured."""
    cells: Fields = {}
    for key in (*PICK_EXTRAS, "snr", "period"):
        is_number = key.startswith("station_") or key in ("snr", "period")
        try:
            cells[key] = (get_number if is_number else get_extra)(pick, key)
        except ValueError:  # a table's column of that name, with other content
            continue
    is_timed = pick.time is not None and not nominal_time(pick)
    cells |= stream_cells(pick.waveform_id, "channel") | {
        "phase": pick.phase_hint,
        "time": clock(pick.time, 3)["time"] if is_timed else None,
        "backazimuth": pick.backazimuth,
        "slowness": pick.horizontal_slowness,
        "mode": (pick.evaluation_mode or "_")[0],
        "polarity": _POLARITIES.get(pick.polarity, "_"),
        "onset": (pick.onset or "_")[0],
        "long_period_polarity": _POLARITIES.get(cells["long_period_polarity"]),
        "author": None if pick.creation_info is None else pick.creation_info.author,
    }
    if arrival is None:
        return cells
    # The time stays as the bulletin has it. If it is wrong, no other program should lean on it.
    is_wrong = bool(arrival.time_correction and method_name(origin))
    weights = (
        arrival.time_weight and not is_wrong,
        arrival.backazimuth_weight,
        arrival.horizontal_slowness_weight,
    )
    return cells | {
        "phase": arrival.phase or pick.phase_hint,
        "distance": arrival.distance,
        "azimuth": arrival.azimuth,
        "residual": None if is_wrong else arrival.time_residual,
        "backazimuth_residual": arrival.backazimuth_residual,
        "slowness_residual": arrival.horizontal_slowness_residual,
        "defining": "".join(f if weight else "_" for f, weight in zip("TAS", weights, strict=True)),
    }


def amplitude_cells(amplitude: Amplitude) -> Fields:
    """In nm, or nm/s."""
    return {
        "amplitude_nm": float(f"{amplitude.generic_amplitude * 1e9:.12g}"),
        "period": amplitude.period,
        "snr": amplitude.snr,
        "magnitude_type": amplitude.magnitude_hint,
        "amplitude_channel": getattr(amplitude.waveform_id, "channel_code", None),
    }


def station_magnitude_cells(magnitude: StationMagnitude) -> Fields:
    """The type, bound and value."""
    return {
        "magnitude_type": magnitude.station_magnitude_type,
        "magnitude_bound": get_extra(magnitude, "bound"),
        "magnitude": magnitude.mag,
    }
