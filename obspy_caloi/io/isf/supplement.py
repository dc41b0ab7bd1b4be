"""What ISF has no column for, in formatted comments that other programs pass over.

    (#CALOI pick {"evaluation_status":"rejected","extra":{"station_name":"Ravensburg"}})

The word names one of the objects of the line above. The JSON holds those of its attributes that
the columns would not give back, under ObsPy's names. It goes on in comments that begin with +.
An id that begins with ~ is that of a part of the same event.

Under "columns" a comment notes its line's id, and each column that it overrides. So a comment whose
line was deleted is known, and a column that was corrected by hand wins.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as bed
from obspy.core.util import AttribDict

from ...events.extras import NAMESPACE, NORDIC_WEIGHT, set_extra
from ..obspy_formats.mending import CONTROL
from ..obspy_internals import declared_types
from ..quakeml.elements import LISTS

MARK = "#CALOI"
PLACE = "place"  # of the preferred origin among the event's, if it is not the last
_COLUMNS = "columns"
# What a comment may override, by the column that then shows something else.
_OVERRIDES = {
    "station": (("waveform_id", "station_code"), ("extra", "station_name")),
    "phase": (("phase_hint",), ("phase",), ("extra", "phase_as_written")),
    "time": (("time",), ("extra", "nominal_time")),
    "polarity": (("polarity",),),
}
# The items of these lists have lines of their own where they can. The comment adds the others.
_LISTS_OF_LINES = {"origins", "magnitudes", "picks", "arrivals", "amplitudes", "station_magnitudes"}
_FROM_ISF = re.compile(r"\S.{26} (?:\d\d:\d\d|.{45}[T_][A_][S_])")
_ROUNDING_NS = 5_000_000  # of the coarsest column of time
_PIECE = re.compile(r".{1,120}$|.{60,119},|.{1,120}(?<! )")  # a line, broken at a comma if it can


class Orphaned(KeyError):
    """A comment stands below another line than its own."""


def _shown(fields: Mapping[str, Any], column: str) -> object:
    value = fields.get(column)
    return value.total() // 10**6 if value and column == "time" else value


def _holder(content: dict[str, Any], path: tuple[str, ...]) -> dict[str, Any]:
    return (content.get(path[0]) or {}) if len(path) > 1 else content


def anchored(content: dict[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """The content of a comment, with what it must know of the line whose fields these are."""
    overridden = [
        column
        for column, paths in _OVERRIDES.items()
        if any(path[-1] in _holder(content, path) for path in paths)
    ]
    if "id" not in fields:
        return content
    return content | {_COLUMNS: {key: _shown(fields, key) for key in ("id", *overridden)}}


def settle(content: dict[str, Any], fields: Mapping[str, Any]) -> None:
    """Take from a comment what its line's columns have since been corrected in."""
    for column, before in content.pop(_COLUMNS, {}).items():
        if before != _shown(fields, column):
            if column == "id":
                raise Orphaned
            for path in _OVERRIDES[column]:
                _holder(content, path).pop(path[-1], None)
    if "source_line" in (extra := content.get("extra") or {}):  # and not this file's name
        extra.setdefault("source_file", None)


def comment_lines(kind: str, content: object) -> Iterator[str]:
    """The comment, in lines of ASCII that survive the stripping of blanks and of HTML."""
    text = json.dumps(content, separators=(",", ":")).replace("<", r"\u003c")
    text = f"{MARK} {kind} " + re.sub("(?<= ) ", r"\\u0020", text)
    for number, piece in enumerate(_PIECE.findall(text)):
        yield f" ({'+' * bool(number)}{piece})"


class Comparison:
    """Finds what an event's objects lose in the columns.

    Parameters
    ----------
    event_id
        Of the event that was read back from the columns.
    twins
        For the `id()` of each object that has a line, what was read back.
    owners
        All parts of the original event.
    """

    def __init__(self, event_id: str, twins: dict[int, Any], owners: list[Any]) -> None:
        self._event_id, self._twins = event_id, twins
        self._ids: dict[str, str] = {}
        for number, owner in enumerate(owners):
            if (own := vars(owner).get("resource_id")) is not None:
                twin = twins.get(id(owner))
                new = f"{event_id}/part/{number}" if twin is None else twin.resource_id.id
                self._ids.setdefault(own.id, new)

    def differences(self, original: Any, twin: Any, exact: bool = False) -> dict[str, Any]:
        """The attributes in which the twin differs, by more than the rounding of a column."""
        ours, theirs = vars(original), {} if twin is None else vars(twin)
        # The columns give errors at 90 %, to which those at another level were scaled.
        exact = exact or ours.get("confidence_level") != theirs.get("confidence_level")
        found: dict[str, Any] = {}
        for key in type(original).defaults:
            value, other = ours.get(key), theirs.get(key)
            if value is None and other is None:
                continue
            if key == "resource_id" and (twin is not None or type(original) is bed.Comment):
                continue
            if isinstance(value, list):
                is_lined = key in _LISTS_OF_LINES
                items = [item for item in value if not (is_lined and id(item) in self._twins)]
                encoded = [self._item(item) for item in items]
                if encoded != ([] if is_lined else [self._item(item) for item in other or []]):
                    found[key] = encoded
            elif isinstance(value, AttribDict):
                if inner := self.differences(value, other, exact):
                    found[key] = inner
            elif isinstance(other, AttribDict):
                found |= {key: None} if other else {}
            elif not self._is_same(value, other, exact or key.endswith("weight")):
                found[key] = self._plain(value)
        if extra := self._extra_differences(ours.get("extra") or {}, theirs.get("extra") or {}):
            found["extra"] = extra
        return found

    def _item(self, item: Any) -> Any:
        encoded = self.differences(item, None) if isinstance(item, AttribDict) else {}
        is_text = type(item) is bed.Comment and list(encoded) == ["text"]
        return encoded["text"] if is_text else encoded

    def _is_same(self, value: Any, other: Any, exact: bool) -> bool:
        if value is None or other is None:
            return self._plain(value) in (None, "") and other in (None, "")
        if isinstance(value, UTCDateTime):
            return abs(value.ns - other.ns) <= _ROUNDING_NS
        if isinstance(value, bed.ResourceIdentifier):
            return self._ids.get(value.id, value.id) == other.id
        return value == other or (isinstance(value, float) and not exact)

    def _plain(self, value: Any) -> Any:
        if isinstance(value, bed.ResourceIdentifier):
            new = self._ids.get(value.id, value.id)
            is_part = new.startswith(f"{self._event_id}/")
            return "~" + new.removeprefix(self._event_id) if is_part else new
        if isinstance(value, Mapping):
            return {key: self._plain(item) for key, item in _items(value).items()}
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return value if value is None or isinstance(value, str | int) else str(value)

    def _extra_differences(self, ours: Any, theirs: Any) -> dict[str, Any]:
        """Our own extras are given by their text, and others' in full."""
        first, second = (
            {
                key: self._ids.get(text := str(item["value"] or ""), text)
                if item["namespace"] == NAMESPACE
                else self._plain(item)
                for key, item in _items(extra).items()
                if key != NORDIC_WEIGHT or item["value"]
            }
            for extra in (ours, theirs)
        )
        if _FROM_ISF.match(first.get("source_text", "")):  # its new line is as good a source
            first = {key: text for key, text in first.items() if not key.startswith("source_")}
        if "label" not in first:  # the event's has a comment of its own
            second.pop("label", None)
        return {key: first.get(key) for key in first | second if first.get(key) != second.get(key)}


def _items(mapping: Any) -> Any:
    """The items of a mapping. In an AttribDict, a key such as "items" hides the method."""
    return vars(mapping) if isinstance(mapping, AttribDict) else mapping


def restore(target: Any, content: dict[str, Any], event: bed.Event) -> None:
    """Give an object the attributes of its comment. ObsPy's errors say what is wrong with one."""
    declared = declared_types(type(target))
    for key, value in content.items():
        if key == "extra":
            _restore_extra(target, value)
        elif key not in type(target).defaults:
            raise ValueError(f"no attribute {key!r}")
        elif not declared:  # a QuantityError
            target[key] = value if value is None or type(value) is int else float(value)
        elif key not in declared:
            items = [_made(LISTS[key][1], item, event) for item in value]
            setattr(target, key, [*target[key], *items] if key in _LISTS_OF_LINES else items)
        elif isinstance(value, dict):
            if target[key] is None:
                setattr(target, key, _made(declared[key], {}, event))
            restore(target[key], value, event)
        elif declared[key] is bed.ResourceIdentifier and value and value.startswith("~"):
            setattr(target, key, f"{event.resource_id}{value[1:]}")
        else:
            setattr(target, key, value)


def _made(kind: Any, content: Any, event: bed.Event) -> Any:
    made = kind(force_resource_id=False) if "resource_id" in kind.defaults else kind()
    restore(made, {"text": content} if isinstance(content, str) else content, event)
    return made


def _restore_extra(target: Any, items: dict[str, Any]) -> None:
    for key, item in items.items():
        if not re.fullmatch(r"[^\W\d][\w.-]*", key):
            raise ValueError(f"{key!r} is no name for an extra")
        if item is None:
            _items(vars(target).get("extra", {})).pop(key, None)
        elif isinstance(item, str):
            set_extra(target, **{key: CONTROL.sub(" ", item)})
        elif item.keys() >= {"value", "namespace"}:
            vars(target).setdefault("extra", AttribDict())[key] = item
    left = _items(vars(target).get("extra", {}))
    if not any(key != NORDIC_WEIGHT or item["value"] for key, item in left.items()):
        vars(target).pop("extra", None)
