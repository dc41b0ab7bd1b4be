"""What the package stores in QuakeML beyond its standard fields, and how it is found again."""

import hashlib
import os
from collections.abc import Iterable
from typing import Any

from obspy.core.event import (
    Comment,
    CreationInfo,
    Event,
    FocalMechanism,
    Origin,
    ResourceIdentifier,
)
from obspy.core.util import AttribDict

from .errors import CaloiError
from .version import __version__

NAMESPACE = "urn:obspy-caloi:1"
NAMESPACE_MAP = {"caloi": NAMESPACE}
AUTHOR = "obspy_caloi"
ID_PREFIX = "smi:local/obspy_caloi"

# Values of the extra "nominal_time". A pick marked NO_TIME, or an origin, has a time only because
# QuakeML demands one. Among the INTERVAL picks of one station the differences are measured.
NO_TIME = "no time"
INTERVAL = "interval"


def set_extra(target: Any, **values: object) -> None:
    """Store values in `extra` as text, which is how they come back from QuakeML; skip None."""
    for key, value in values.items():
        if value is not None:
            if "extra" not in target.__dict__:
                target.extra = AttribDict()
            target.extra[key] = {"value": str(value), "namespace": NAMESPACE}


def get_extra(source: Any, key: str) -> str | None:
    """One of this package's values from `extra`, or None."""
    extra = source.__dict__.get("extra", {})
    # This is asked of every pick, and an AttribDict answers ten times slower than its own dict.
    item = (extra.__dict__ if isinstance(extra, AttribDict) else extra or {}).get(key)
    if item is None or item.get("namespace") != NAMESPACE:
        return None
    value = item["value"]
    return "" if value is None else str(value)


def get_number(source: Any, key: str) -> float | None:
    """One of this package's numbers from `extra`, or None."""
    text = get_extra(source, key)
    return float(text) if text else None


def nominal_time(pick_or_origin: Any) -> str | None:
    """`NO_TIME` or `INTERVAL` where the time is no measurement, otherwise None."""
    return get_extra(pick_or_origin, "nominal_time")


def station_name(pick: Any) -> str:
    """The station of a pick as the bulletin wrote it."""
    code = pick.waveform_id.station_code if pick.waveform_id else None
    return get_extra(pick, "station_name") or code or "(no station)"


def comment(text: str) -> Comment:
    """A comment without the random id that would make each run's output differ."""
    return Comment(text=text, force_resource_id=False)


def digest(*parts: object) -> str:
    """A short hash of the parts' text, for ids that are the same on every run."""
    return hashlib.sha256("\x1f".join(map(str, parts)).encode()).hexdigest()[:16]


def method_id(name: str) -> ResourceIdentifier:
    """The id of one of this package's methods."""
    return ResourceIdentifier(f"{ID_PREFIX}/method/{name}")


def method_name(result: Any) -> str | None:
    """Which of this package's methods made an origin or mechanism; None for other authors'."""
    prefix, _, name = str(result.method_id or "").rpartition("/")
    return name if prefix == f"{ID_PREFIX}/method" else None


def creation_info() -> CreationInfo:
    """Authorship without a time of day, so that a second run writes the same bytes."""
    return CreationInfo(author=AUTHOR, version=__version__)


def require_event(event: Event) -> None:
    """Refuse anything but one Event; a Catalog is the usual slip."""
    if not isinstance(event, Event):
        raise CaloiError(f"Expected one Event, not {type(event).__name__}. Give catalog[0].")


def each_event(events: Event | Iterable[Any]) -> Iterable[Any]:
    """One Event counts as a catalogue. Iterated itself, it would give the names of its fields."""
    if isinstance(events, str | os.PathLike) or not isinstance(events, Iterable):
        given = type(events).__name__
        raise CaloiError(f"Expected a Catalog, not {given}. Read a file with read_bulletin.")
    return [events] if isinstance(events, Event) else events


def event_label(event: Event) -> str:
    """What to call an event in messages and tables."""
    return get_extra(event, "label") or str(event.resource_id).rstrip("/").rpartition("/")[2]


def by_id(items: list[Any], resource_id: object) -> Any | None:
    """The item with an id. ObsPy's own lookup can answer with an item of a copy of the event."""
    wanted = str(resource_id)
    return next((item for item in items if str(item.resource_id) == wanted), None)


def has_epicentre(origin: Origin | None) -> bool:
    """Whether there is an origin with a latitude and a longitude."""
    return origin is not None and origin.latitude is not None and origin.longitude is not None


def best_origin(event: Event) -> Origin | None:
    """The preferred origin, or failing that the last one."""
    preferred = by_id(event.origins, event.preferred_origin_id)
    return preferred if preferred is not None else next(reversed(event.origins), None)


def bulletin_origin(event: Event) -> Origin | None:
    """The origin that the event came with: the same before and after this package has run."""
    others = [origin for origin in event.origins if method_name(origin) is None]
    best = best_origin(event)
    if best is None or method_name(best) is None:
        return best
    earlier = by_id(others, get_extra(best, "bulletin_origin"))
    return earlier if earlier is not None else next(reversed(others), None)


def _link(event: Event, holder: Any, key: str, target: Any) -> None:
    """Make an id resolve inside this event, even while a copy of it is alive.

    `Event.scope_resource_ids` costs more than a location, and fails on ids that were pickled.
    """
    resource_id = ResourceIdentifier(str(target.resource_id))
    resource_id.set_referred_object(target, warn=False, parent=event)
    vars(holder)[key] = resource_id


def add_result(event: Event, result: Origin | FocalMechanism, prefer: bool) -> None:
    """Append an origin or mechanism, or replace the one with its id that an earlier run left."""
    kind = "origin" if isinstance(result, Origin) else "focal_mechanism"
    items = getattr(event, f"{kind}s")
    ids = [str(item.resource_id) for item in items]
    place = ids.index(str(result.resource_id)) if str(result.resource_id) in ids else len(ids)
    items[place : place + 1] = [result]
    _link(event, result, "resource_id", result)
    if prefer or getattr(event, f"preferred_{kind}_id") == result.resource_id:
        _link(event, event, f"preferred_{kind}_id", result)
    if isinstance(result, Origin):
        picks = {str(pick.resource_id): pick for pick in event.picks}
        for arrival in result.arrivals:
            _link(event, arrival, "resource_id", arrival)
            _link(event, arrival, "pick_id", picks[str(arrival.pick_id)])
    # A mechanism may refer to the origin that has just been replaced.
    for mechanism in event.focal_mechanisms:
        if (origin := by_id(event.origins, mechanism.triggering_origin_id)) is not None:
            _link(event, mechanism, "triggering_origin_id", origin)
