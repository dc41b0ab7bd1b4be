"""Make the ids of an event valid, unique and the same on every run."""

import re
from array import array
from bisect import bisect_left
from functools import cache
from typing import Any

import numpy as np
from obspy.core.event import Event, QuantityError, ResourceIdentifier
from obspy.core.util import AttribDict

from ..core.digest import digest
from ..events.extras import station_name
from .objects import own_id
from .obspy_internals import declared_types, list_names

# The schema's \w, unlike Python's, leaves out the underscore as a first character.
_VALID = re.compile(r"(smi|quakeml):[^\W_][\w.*()~'-]{2,}/[\w.*()~'-][\w.*()+?~'=,;#/&-]*")
_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}")


class TakenIds(set[str]):
    """The ids that an output has used, at eight bytes each. It serves `add` and `in` only.

    An archive has millions of ids, which as strings would outweigh all else in memory. Two ids
    that share a 64-bit hash cost no more than one needless renaming.
    """

    _BATCH = 10_000

    def __init__(self) -> None:
        super().__init__()
        self._hashes = array("q")

    def add(self, text: str) -> None:
        """Record an id."""
        super().add(text)
        if len(self) >= self._BATCH:
            self._hashes.extend(map(hash, self))
            np.frombuffer(self._hashes, np.int64).sort(kind="stable")
            self.clear()

    def __contains__(self, text: object) -> bool:
        place = bisect_left(self._hashes, hash(text))
        is_packed = place < len(self._hashes) and self._hashes[place] == hash(text)
        return is_packed or super().__contains__(text)


@cache
def keys_of(kind: Any, wanted: type) -> tuple[str, ...]:
    """The attributes that one of ObsPy's classes declares with a type, or with a kind of it."""
    declared = declared_types(kind).items()
    return tuple(
        k for k, inner in declared if isinstance(inner, type) and issubclass(inner, wanted)
    )


def parts(parent: Any) -> list[Any]:
    """An ObsPy object and all that it contains, apart from `extra`."""
    found, state = [parent], vars(parent)
    kind: Any = type(parent)
    if kind is not QuantityError:
        for key in keys_of(kind, AttribDict):
            if (child := state.get(key)) is not None:
                found += parts(child)
        for key in list_names(kind) or ():
            for child in state.get(key) or ():
                if list_names(type(child)) is not None:
                    found += parts(child)
    return found


def valid_id(text: str) -> str:
    """The id as ObsPy would write it, or else a valid one that keeps it apart from all others."""
    if valid := _VALID.fullmatch(text) or _VALID.fullmatch(f"smi:local/{text}"):
        return valid[0]
    path = re.sub(r"[^A-Za-z0-9_.*()~'=/-]", "_", text.removeprefix("smi:local/")).strip("/")
    return f"smi:local/{digest(text)[:8]}/{path or 'id'}"


def _fingerprint(event: Event) -> str:
    return digest(
        [(o.time, o.latitude, o.longitude, o.depth) for o in event.origins],
        [(p.time, station_name(p), p.phase_hint) for p in event.picks],
        [m.mag for m in event.magnitudes],
    )


def mend_ids(event: Event, owners: list[Any], random_uuids: bool, taken: set[str]) -> list[str]:
    """Rename what needs it and say why, once for each id. The event's ids join `taken`.

    `owners` are the event's `parts`. An id that ObsPy drew at random is replaced; with
    `random_uuids`, so is any UUID within one.
    """
    slots = [
        (owner, key, value)
        for owner in owners
        for key in keys_of(owner.__class__, ResourceIdentifier)
        if (value := vars(owner).get(key)) is not None
    ]
    drawn = {value.uuid for _, _, value in slots if not value.fixed}
    fingerprint = cache(lambda: _fingerprint(event))
    stand_ins: dict[str, str] = {}

    def stand_in(uuid: re.Match[str]) -> str:
        if not random_uuids and uuid[0] not in drawn:
            return uuid[0]
        return stand_ins.setdefault(uuid[0], digest(fingerprint(), len(stand_ins)))

    renamed: dict[str, str] = {}
    reasons, changed = [], False
    # Our own readers record only the event's id, with which those of its parts begin.
    own_prefix = f"{event.resource_id}/" if event.resource_id.id in taken else "\0"
    for owner, key, value in sorted(slots, key=lambda slot: slot[1] != "resource_id"):
        old = value.id
        if key != "resource_id" and old in renamed:
            new = renamed[old]
        else:
            steady = _UUID.sub(stand_in, old) if drawn or random_uuids else old
            new = valid_id(steady)
            if new != steady and new != f"smi:local/{steady}":
                reasons.append("replaced an id that QuakeML does not allow")
        if key == "resource_id":
            if new in taken or new.startswith(own_prefix):
                new = unused(f"{new}~{fingerprint()[:8]}", taken)
                reasons.append("renamed an object whose id was already taken")
            taken.add(new)
            renamed.setdefault(old, new)
        if new != old:
            is_own = key == "resource_id"
            vars(owner)[key] = (
                own_id(new, owner, event) if is_own else ResourceIdentifier(new, parent=event)
            )
            changed = changed or random_uuids or bool(drawn)
    if changed:  # ObsPy's readers, and users, may have left the other ids bound to nothing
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
