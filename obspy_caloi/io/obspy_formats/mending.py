"""Make an event from any of ObsPy's readers valid QuakeML, and say what that took."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import (
    Amplitude,
    Arrival,
    Axis,
    Catalog,
    Comment,
    ConfidenceEllipsoid,
    CreationInfo,
    DataUsed,
    Event,
    EventDescription,
    Magnitude,
    MomentTensor,
    NodalPlane,
    Origin,
    OriginQuality,
    Pick,
    PrincipalAxes,
    QuantityError,
    ResourceIdentifier,
    SourceTimeFunction,
    StationMagnitude,
    StationMagnitudeContribution,
    Tensor,
    TimeWindow,
    WaveformStreamID,
)
from obspy.core.util import AttribDict

from ...events.authorship import comment
from ...events.extras import NO_TIME, set_extra
from ...events.lookup import by_id
from ...stations.names import CODE_LENGTH, CodeBook
from ..identifiers import keys_of, mend_ids, parts

CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LENGTHS: dict[type, dict[str, int]] = {
    CreationInfo: {"agency_id": 64, "author": 128, "version": 64},
    OriginQuality: {"ground_truth_level": 32},
    WaveformStreamID: dict.fromkeys(["network_code", "location_code", "channel_code"], 8),
    Amplitude: {"type": 32, "magnitude_hint": 32},
    Magnitude: {"magnitude_type": 32},
    StationMagnitude: {"station_magnitude_type": 32},
    Origin: {"region": 128},
    Pick: {"phase_hint": 32},
    Arrival: {"phase": 32},
}
# What the schema demands and no default can supply.
_REQUIRED: dict[type, str] = {
    Origin: "latitude longitude",
    Arrival: "pick_id",
    Magnitude: "mag",
    StationMagnitude: "mag origin_id",
    StationMagnitudeContribution: "station_magnitude_id",
    Amplitude: "generic_amplitude",
    TimeWindow: "begin end reference",
    Comment: "text",
    EventDescription: "text",
    NodalPlane: "strike dip rake",
    Axis: "azimuth plunge",
    PrincipalAxes: "t_axis p_axis",
    MomentTensor: "derived_origin_id",
    Tensor: "m_rr m_tt m_pp m_rt m_rp m_tp",
    DataUsed: "wave_type",
    SourceTimeFunction: "type duration",
    ConfidenceEllipsoid: "semi_major_axis_length semi_minor_axis_length major_axis_plunge "
    "semi_intermediate_axis_length major_axis_azimuth major_axis_rotation",
}


def mend(event: Event) -> list[str]:
    """Make an event valid QuakeML in place, and return a phrase for each kind of change.

    What cannot be made valid is moved into a comment. A valid event is left as it is.

    Parameters
    ----------
    event : Event
        From any of ObsPy's readers, or built by hand.

    Returns
    -------
    list of str
        Empty for a valid event.

    Examples
    --------
    >>> stream = WaveformStreamID(network_code="", station_code="Ravensburg")
    >>> mend(Event(picks=[Pick(time=UTCDateTime(1935, 1, 31), waveform_id=stream)]))
    ['shortened a station code and kept it as station_name']
    """
    return summarise(Counter(changes(event, False, set())))


def summarise(counts: Counter[str]) -> list[str]:
    """Each change once, with how often it was made."""
    return [text if n == 1 else f"{text} ({n} times)" for text, n in sorted(counts.items())]


def changes(event: Event, random_uuids: bool, taken: set[str]) -> list[str]:
    """Mend an event, and return a phrase for every single change.

    `random_uuids` says that the reader put random UUIDs into ids, which are then made repeatable.
    `taken` holds the ids of the other events that go into the same file; this event's are added.
    """
    made = [*_supply_ids(event), *_supply_times(event)]
    for pick in event.picks:
        if pick.waveform_id is None:
            pick.waveform_id = WaveformStreamID()
    owners = parts(event)
    made += _supply_stations(owners)
    made += _mend_values(owners)
    usable = [o for o in event.origins if None not in (o.latitude, o.longitude)]
    preferred = by_id(usable, event.preferred_origin_id)
    fallback = preferred if preferred is not None else next(reversed(usable), None)
    if fallback is not None:
        made += _supply_origin(event, fallback)
    if any(_missing(part) for part in owners if type(part) in _REQUIRED):
        made += _remove_incomplete(event, event)
        owners = parts(event)
    return made + mend_ids(event, owners, random_uuids, taken)


def catalog_changes(catalog: Catalog, random_uuids: bool) -> list[str]:
    """Mend a catalogue's own fields, which are much like those of an empty event."""
    holder = Event(
        resource_id=catalog.resource_id.id,
        comments=catalog.comments,
        creation_info=catalog.creation_info,
        event_descriptions=[EventDescription(catalog.description or "")],
    )
    drawn = random_uuids or not catalog.resource_id.fixed
    made = changes(holder, drawn, set())
    catalog.comments = holder.comments
    catalog.description = catalog.description and holder.event_descriptions[0].text
    # An id that is not fixed tells the writer to derive one from the events.
    catalog.resource_id = ResourceIdentifier(None if drawn else holder.resource_id.id)
    return made


def drop_time_of_reading(owners: list[Any], started: UTCDateTime) -> None:
    """Some readers stamp the present as the time of creation, so that no two runs would agree."""
    now = UTCDateTime()
    for owner in owners:
        for part in parts(owner) if isinstance(owner, Event) else [owner.creation_info]:
            stamp = part.creation_time if isinstance(part, CreationInfo) else None
            if stamp is not None and started <= stamp <= now:
                part.creation_time = None


def _supply_ids(event: Event) -> Iterator[str]:
    tensors = [m.moment_tensor for m in event.focal_mechanisms if m.moment_tensor is not None]
    for item in chain(
        [event, *event.origins, *event.picks, *event.amplitudes, *event.focal_mechanisms],
        [*event.magnitudes, *event.station_magnitudes, *tensors],
        *(origin.arrivals for origin in event.origins),
    ):
        if item.resource_id is None:
            item.resource_id = ResourceIdentifier()
            yield f"gave an id to {_called(item)} that had none"


def _supply_times(event: Event) -> Iterator[str]:
    items = [*event.origins, *event.picks]
    nominal = next((item.time for item in items if item.time is not None), UTCDateTime(0))
    for item in items:
        if item.time is None:
            item.time = nominal
            set_extra(item, nominal_time=NO_TIME)
            yield f"gave a nominal time, marked as such, to {_called(item)} that had none"


def _supply_stations(owners: list[Any]) -> Iterator[str]:
    codes = CodeBook()
    for owner in owners:
        if (streams := vars(owner).get("waveform_id")) is None:
            continue
        for stream in streams if isinstance(streams, list) else [streams]:
            for key in ("network_code", "station_code"):
                if vars(stream)[key] is None:
                    stream[key] = ""
                    yield f"wrote an empty {key.replace('_', ' ')} where there was none"
            if len(stream.station_code) > CODE_LENGTH:
                name = CONTROL.sub(" ", stream.station_code)
                set_extra(owner, station_name=name)
                stream.station_code = codes.code(name)
                yield "shortened a station code and kept it as station_name"


def _mend_values(owners: list[Any]) -> Iterator[str]:
    for part in owners:
        kind, state = part.__class__, vars(part)
        if kind is QuantityError:
            for key in QuantityError.defaults:
                if (number := state.get(key)) and not math.isfinite(number):
                    state[key] = None
                    yield "removed an uncertainty that was no finite number"
            continue
        for key in keys_of(kind, str):
            if not (text := state.get(key)):
                continue
            if CONTROL.search(text):
                text = state[key] = CONTROL.sub(" ", text)
                yield "replaced control characters by spaces"
            if len(text) > (limit := _LENGTHS.get(kind, {}).get(key, math.inf)):
                state[key] = text[: int(limit)]
                yield f"cut the {key} of {_called(part)} to {limit} characters"
        if kind is Arrival and part.phase is None:
            part.phase = ""
            yield "wrote an empty phase in an arrival that had none"
        if kind is Axis and part.length is None and part:
            part.length = 0.0
            yield "gave the length 0 to a principal axis that had none"


def _supply_origin(event: Event, origin: Origin) -> Iterator[str]:
    tensors = [m.moment_tensor for m in event.focal_mechanisms if m.moment_tensor is not None]
    for key, items in (("origin_id", event.station_magnitudes), ("derived_origin_id", tensors)):
        for item in items:
            if not str(item[key] or ""):
                setattr(item, key, origin.resource_id.id)
                yield f"tied {_called(item)} without an origin to the event's origin"


def _missing(item: Any) -> list[str]:
    state = vars(item)
    missing = [name for name in _REQUIRED.get(type(item), "").split() if state.get(name) is None]
    # ObsPy's reader gives every uncertainty an empty ellipsoid, which its writer skips.
    return [] if type(item) is ConfidenceEllipsoid and len(missing) == len(state) else missing


def _remove_incomplete(owner: Any, event: Event) -> Iterator[str]:
    for key, value in list(vars(owner).items()):
        items = value if isinstance(value, list) else [value]
        for item in list(items):
            if key not in type(owner).defaults or not isinstance(item, AttribDict):
                continue
            yield from _remove_incomplete(item, event)
            if not (missing := _missing(item)):
                continue
            if isinstance(value, list):
                value[:] = [other for other in value if other is not item]
            else:
                setattr(owner, key, None)
            if "resource_id" in vars(item):
                _forget(event, item)
            if content := _content(item):
                text = f"Held {_called(item)} without {', '.join(missing)}: {content}."
                event.comments.append(comment(text))
                yield f"moved {_called(item)} without {missing[0]} into a comment"


def _forget(event: Event, item: Any) -> None:
    """Clear the event's preference for an object that is gone."""
    for key in ("preferred_origin_id", "preferred_magnitude_id"):
        if item.resource_id is not None and event[key] == item.resource_id:
            setattr(event, key, None)


def _content(item: Any) -> str:
    return ", ".join(
        f"{key} {value}"
        for part in parts(item)
        for key, value in vars(part).items()
        if isinstance(value, str | int | float | UTCDateTime) and value != ""
    )


def _called(item: Any) -> str:
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", type(item).__name__).lower()
    return f"an {words}" if words[0] in "aeiou" else f"a {words}"
