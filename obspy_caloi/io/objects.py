"""Build ObsPy's event objects with repeatable ids, without their constructors.

A constructor converts and checks every attribute, set or not. A reader has done that already, so
the attributes are put straight into the object's `__dict__`. The benchmark `scale.py constructors`
measures the gain. The shortcut assumes that an object is its `__dict__` and nothing more, which
tests/io/test_objects.py checks for every class against its constructor.
"""

import re
from functools import cache
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Event, QuantityError, ResourceIdentifier
from obspy.core.util import AttribDict

from ..core.digest import digest
from ..events.authorship import ID_PREFIX
from ..events.extras import NAMESPACE, NORDIC_WEIGHT, PickExtra, set_extra
from .obspy_internals import id_within

_UNSAFE = re.compile(r"[^A-Za-z0-9_.()'*-]")
_NO_WEIGHT = PickExtra().get(NORDIC_WEIGHT)
_new, _set_state = object.__new__, vars(AttribDict)["__dict__"].__set__


def new_event(label: str) -> Event:
    """An empty event whose id ends in its label, or in as much of it as an id can hold."""
    segment = _UNSAFE.sub("_", label)[:80]
    if segment != label:
        segment += "-" + digest(label)[:8]
    event: Event = plain(Event)
    vars(event)["resource_id"] = own_id(f"{ID_PREFIX}/event/{segment}", event, event)
    if segment != label:
        set_extra(event, label=label)
    return event


@cache
def _blank(kind: type) -> tuple[dict[str, Any], list[str], list[str]]:
    """The attributes of an empty object, all None, and the names of its lists and errors."""
    attributes = vars(kind())
    lists = [key for key, value in attributes.items() if isinstance(value, list)]
    errors = [key for key, value in attributes.items() if isinstance(value, QuantityError)]
    return dict.fromkeys(attributes), lists, errors


def bare(kind: Any) -> Any:
    """An object with empty lists, and None for all else: also for its id and its errors."""
    attributes, lists, _ = _blank(kind)
    made = kind.__new__(kind)
    state = vars(made)
    state.update(attributes)
    for key in lists:
        state[key] = []
    return made


def plain(kind: Any, **values: object) -> Any:
    """An object with the given attributes, which must already have their proper types."""
    return _filled(kind, values)


def _filled(kind: Any, values: dict[str, object]) -> Any:
    attributes, lists, errors = _blank(kind)
    state = attributes.copy()
    for key in lists:
        state[key] = []
    for key in errors:
        state[key] = error = _new(QuantityError)
        _set_state(error, QuantityError.defaults.copy())
    state.update(values)
    return holding(kind, state)


def holding(kind: Any, state: dict[str, Any]) -> Any:
    """An object whose attributes are this very dictionary."""
    made = _new(kind)
    _set_state(made, state)
    return made


def pick_extra(texts: dict[str, str]) -> Any:
    """The `extra` that `set_extra` gives a pick, in half its time."""
    items = {}
    for key, text in texts.items():
        items[key] = item = _new(AttribDict)
        _set_state(item, {"value": text, "namespace": NAMESPACE})
    items.setdefault(NORDIC_WEIGHT, holding(AttribDict, _NO_WEIGHT.copy()))
    return holding(AttribDict, items)


def own_id(text: str, owner: Any, event: Event | None) -> ResourceIdentifier:
    """The id of an object, which resolves to it within its event."""
    if event is not None:
        return id_within(text, event, owner)
    resource_id = ResourceIdentifier(text)
    resource_id.set_referred_object(owner, warn=False)
    return resource_id


def part(event: Event, kind: type, name: str, **values: object) -> Any:
    """An object whose id is the event's followed by `name`, and resolves within that event."""
    made = _filled(kind, values)
    vars(made)["resource_id"] = id_within(f"{event.resource_id.id}/{name}", event, made)
    return made


def reference(event: Event, target: Any) -> ResourceIdentifier:
    """The id of a part, as another part of the same event refers to it."""
    return id_within(target.resource_id.id, event)


def utc(nanoseconds: int) -> UTCDateTime:
    """A time since 1970."""
    return UTCDateTime(ns=nanoseconds)


def metres(kilometres: float | None) -> float | None:
    """A length in the unit of QuakeML, without the stray last digits of the product."""
    return None if kilometres is None else round(kilometres * 1000, 6)


def prefer(event: Event, kind: str, target: Any) -> None:
    """Make an origin or magnitude the preferred one."""
    setattr(event, f"preferred_{kind}_id", reference(event, target))
