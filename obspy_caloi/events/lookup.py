"""Find an event's label and origins."""

import os
from collections.abc import Iterable
from typing import Any

from obspy.core.event import Event, Origin

from ..core.errors import CaloiError
from .authorship import method_name
from .extras import get_extra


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
