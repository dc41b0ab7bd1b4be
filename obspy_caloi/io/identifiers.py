"""Make the ids of an event valid, unique and the same on every run."""

import re
from collections.abc import Iterator
from typing import Any

from obspy.core.event import Event, ResourceIdentifier
from obspy.core.util import AttribDict

from ..core.digest import digest
from ..events.extras import station_name

# The schema's \w, unlike Python's, leaves out the underscore as a first character.
_VALID = re.compile(r"(smi|quakeml):[^\W_][\w.*()~'-]{2,}/[\w.*()~'-][\w.*()+?~'=,;#/&-]*")
_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}")


def parts(parent: Any) -> Iterator[Any]:
    """An ObsPy object and all that it contains, apart from `extra`."""
    yield parent
    for key, value in list(vars(parent).items()):
        if isinstance(value, list):
            for item in value:
                if isinstance(item, AttribDict):
                    yield from parts(item)
        elif isinstance(value, AttribDict) and key in type(parent).defaults:
            yield from parts(value)


def valid_id(text: str) -> str:
    """The id as ObsPy would write it, or else a valid one that keeps it apart from all others."""
    for candidate in (text, f"smi:local/{text}"):
        if _VALID.fullmatch(candidate):
            return candidate
    path = re.sub(r"[^A-Za-z0-9_.*()~'=/-]", "_", text.removeprefix("smi:local/")).strip("/")
    return f"smi:local/{digest(text)[:8]}/{path or 'id'}"


def _fingerprint(event: Event) -> str:
    return digest(
        [(o.time, o.latitude, o.longitude, o.depth) for o in event.origins],
        [(p.time, station_name(p), p.phase_hint) for p in event.picks],
        [m.mag for m in event.magnitudes],
    )


def mend_ids(event: Event, random_uuids: bool, taken: set[str]) -> list[str]:
    """Rename what needs it and say why, once for each id. The event's ids join `taken`.

    An id that ObsPy drew at random is replaced; with `random_uuids`, so is any UUID within one.
    """
    slots = [
        (owner, key, value)
        for owner in parts(event)
        for key, value in vars(owner).items()
        if isinstance(value, ResourceIdentifier)
    ]
    drawn = {value.uuid for _, _, value in slots if not value.fixed}
    fingerprint = _fingerprint(event)
    stand_ins: dict[str, str] = {}

    def stand_in(uuid: re.Match[str]) -> str:
        if not random_uuids and uuid[0] not in drawn:
            return uuid[0]
        return stand_ins.setdefault(uuid[0], digest(fingerprint, len(stand_ins)))

    renamed: dict[str, str] = {}
    reasons, changed = [], False
    # Our own readers record only the event's id, with which those of its parts begin.
    own_prefix = f"{event.resource_id}/" if event.resource_id.id in taken else "\0"
    for owner, key, value in sorted(slots, key=lambda slot: slot[1] != "resource_id"):
        if key != "resource_id" and value.id in renamed:
            new = renamed[value.id]
        else:
            steady = _UUID.sub(stand_in, value.id)
            new = valid_id(steady)
            if new not in (steady, f"smi:local/{steady}"):
                reasons.append("replaced an id that QuakeML does not allow")
        if key == "resource_id":
            if new in taken or new.startswith(own_prefix):
                new = unused(f"{new}~{fingerprint[:8]}", taken)
                reasons.append("renamed an object whose id was already taken")
            taken.add(new)
            renamed.setdefault(value.id, new)
        if new != value.id:
            setattr(owner, key, ResourceIdentifier(new))
            changed = True
    if changed:
        event.scope_resource_ids()
    return reasons


def unused(wanted: str, taken: set[str]) -> str:
    """The id or label, with a count after it if that is needed to make it new."""
    candidate, count = wanted, 1
    while candidate in taken:
        count += 1
        candidate = f"{wanted}~{count}"
    return candidate


def rename_event(event: Event, new: str) -> None:
    """Give a new id to an event of our own readers, whose parts' ids begin with the event's."""
    old = event.resource_id.id
    for owner in parts(event):
        for key, value in list(vars(owner).items()):
            if isinstance(value, ResourceIdentifier) and value.id.startswith(old):
                setattr(owner, key, ResourceIdentifier(new + value.id.removeprefix(old)))
    event.scope_resource_ids()
