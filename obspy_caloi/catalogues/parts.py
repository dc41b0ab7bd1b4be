"""Copy the parts of an event into another, and know a part that came twice."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Event, FocalMechanism, Pick, ResourceIdentifier
from obspy.core.util import AttribDict

from ..core.phases import phase_named
from ..core.station_names import station_key
from ..events.extras import NO_TIME, nominal_time, station_name
from ..io import objects
from .entries import focus_of
from .record import author_of

_ID = re.compile(r"(?:smi|quakeml):[^\s\"|,;]+")


def copied(value: Any, event: Event, ids: Mapping[str, str]) -> Any:
    """A deep copy that belongs to `event`, with the ids changed as `ids` says, in extras too.

    `copy.deepcopy` takes five times as long, and leaves the ids bound to the original.
    """
    if isinstance(value, AttribDict):
        made = object.__new__(type(value))
        state = vars(made)  # Filled key by key, it shares its keys with its class, and is smaller.
        for key, inner in vars(value).items():
            if inner is None or type(inner) in (float, int, bool):
                state[key] = inner
            elif key == "resource_id" and isinstance(inner, ResourceIdentifier):
                state[key] = objects.own_id(ids.get(inner.id, inner.id), made, event)
            else:
                state[key] = copied(inner, event, ids)
        return made
    if isinstance(value, ResourceIdentifier):
        return ResourceIdentifier(ids.get(value.id, value.id), parent=event)
    if isinstance(value, list):
        return [copied(item, event, ids) for item in value]
    if isinstance(value, dict):
        return {key: copied(item, event, ids) for key, item in value.items()}
    if isinstance(value, UTCDateTime):
        return UTCDateTime(ns=value.ns, precision=value.precision)
    if ids and type(value) is str:
        return _ID.sub(lambda found: ids.get(found[0], found[0]), value)
    return value


def _agree(one: Any, other: Any, *keys: str) -> bool:
    """Whether two objects have the same values, wherever both have one."""
    pairs = ((getattr(one, key, None), getattr(other, key, None)) for key in keys)
    return all(a in (None, "") or b in (None, "") or a == b for a, b in pairs)


def _same_time(one: Pick, other: Pick) -> bool:
    """Equal, or the one is the other rounded to a tenth or a hundredth of a second."""
    if nominal_time(one) != nominal_time(other) or (one.time is None) != (other.time is None):
        return False
    if one.time is None or nominal_time(one) == NO_TIME:
        return True
    a, b = one.time.ns, other.time.ns
    steps = (step for step in (10**8, 10**7) if a % step == 0 or b % step == 0)
    return bool(2 * abs(a - b) <= next(steps, 10**6))


def _wave(pick: Pick) -> str | None:
    """Agencies name one onset P, Pn or Pg as their own origins suggest. The Arrival keeps that."""
    name = phase_named(pick.phase_hint) or pick.phase_hint
    return name[0] if name in ("Pg", "Pb", "Pn", "Sg", "Sb", "Sn") else name or None


def _same_pick(one: Pick, other: Pick) -> bool:
    if not _same_time(one, other):
        return False
    waves = {_wave(one), _wave(other)} - {None}
    streams = one.waveform_id, other.waveform_id
    components = {s.channel_code[-1] for s in streams if s is not None and s.channel_code}
    return (
        len(waves) < 2
        and len(components) < 2
        and _agree(*streams, "network_code", "location_code")
        and _agree(one, other, "polarity", "backazimuth", "horizontal_slowness")
    )


def _same_amplitude(one: Any, other: Any) -> bool:
    streams = one.waveform_id, other.waveform_id
    return _agree(*streams, "channel_code") and _agree(one, other, "period", "unit", "type")


def _same_author(one: Any, other: Any) -> bool:
    return len({author_of(one), author_of(other)} - {None}) < 2


def _source(mechanism: FocalMechanism) -> object:
    plane = mechanism.nodal_planes and mechanism.nodal_planes.nodal_plane_1
    tensor = mechanism.moment_tensor
    return (plane.strike, plane.dip, plane.rake) if plane else None, tensor and tensor.scalar_moment


def _station(part: Any) -> str:
    return station_key(station_name(part))


def _digits(value: float | None) -> str | None:
    return None if value is None else f"{value:.5g}"


KINDS: dict[str, tuple[Callable[[Any], object], Callable[[Any, Any], bool]]] = {
    "picks": (_station, _same_pick),
    "amplitudes": (lambda a: (_station(a), _digits(a.generic_amplitude)), _same_amplitude),
    "origins": (focus_of, _same_author),
    "station_magnitudes": (lambda m: (_station(m), m.station_magnitude_type, m.mag), _same_author),
    "magnitudes": (lambda m: (m.magnitude_type, m.mag), _same_author),
    "focal_mechanisms": (_source, _same_author),
}
"""An event's lists of parts. Two parts are one if they have the same key and pass the test."""
