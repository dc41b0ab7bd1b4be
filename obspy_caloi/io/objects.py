"""Build ObsPy's event objects with repeatable ids, several times faster than by constructor."""

import re
from functools import cache
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Event, QuantityError, ResourceIdentifier

from ..core.digest import digest
from ..events.authorship import ID_PREFIX
from ..events.extras import set_extra

_UNSAFE = re.compile(r"[^A-Za-z0-9_.()'*-]")


def new_event(label: str) -> Event:
    """An empty event whose id ends in its label, or in as much of it as an id can hold."""
    segment = _UNSAFE.sub("_", label)[:80]
    if segment != label:
        segment += "-" + digest(label)[:8]
    event = Event(resource_id=f"{ID_PREFIX}/event/{segment}")
    if segment != label:
        set_extra(event, label=label)
    return event


@cache
def _blank(kind: type) -> tuple[dict[str, Any], list[tuple[str, type]]]:
    """The attributes of an empty object, and those that each object needs its own copy of."""
    attributes = dict(vars(kind()))
    own = [(k, type(v)) for k, v in attributes.items() if isinstance(v, list | QuantityError)]
    return attributes, own


def plain(kind: Any, **values: object) -> Any:
    """An object with the given attributes, which must already have their proper types.

    ObsPy's constructors convert and check every attribute, set or not, which is most of the
    time that reading takes.
    """
    attributes, own = _blank(kind)
    made = kind.__new__(kind)
    state = vars(made)
    state.update(attributes)
    for key, inner in own:
        state[key] = [] if inner is list else plain(inner)
    state.update(values)
    return made


def part(event: Event, kind: type, name: str, **values: object) -> Any:
    """An object whose id is the event's followed by `name`, and resolves within that event."""
    resource_id = ResourceIdentifier(f"{event.resource_id}/{name}")
    made = plain(kind, resource_id=resource_id, **values)
    resource_id.set_referred_object(made, warn=False, parent=event)
    return made


def reference(event: Event, target: Any) -> ResourceIdentifier:
    """The id of a part, as another part of the same event refers to it."""
    return ResourceIdentifier(target.resource_id.id, parent=event)


def utc(nanoseconds: int) -> UTCDateTime:
    """A time since 1970."""
    return UTCDateTime(ns=nanoseconds)


def prefer(event: Event, kind: str, target: Any) -> None:
    """Make an origin or magnitude the preferred one."""
    setattr(event, f"preferred_{kind}_id", reference(event, target))
