"""Turn the elements of QuakeML into ObsPy's objects, equal to those of ObsPy's own reader.

ObsPy asks each element for every child that it might have, by XPath. Here each child that is there
is looked up in a table, which is made from the attributes that ObsPy's classes declare.
"""

import datetime
import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from lxml import etree
from obspy import UTCDateTime
from obspy.core import event as bed
from obspy.core.event.header import AmplitudeUnit
from obspy.core.util import AttribDict, Enum

from ...events.extras import PickExtra, attributes, set_extra
from .. import objects
from ..obspy_internals import declared_types, list_names
from .event_types import set_event_type

Element = Any
Complain = Callable[[int | None, str, bool], None]
"""Is told a line, what is wrong there, and whether a value is lost by it."""

LISTS = {
    "comments": ("comment", bed.Comment),
    "event_descriptions": ("description", bed.EventDescription),
    "picks": ("pick", bed.Pick),
    "amplitudes": ("amplitude", bed.Amplitude),
    "focal_mechanisms": ("focalMechanism", bed.FocalMechanism),
    "origins": ("origin", bed.Origin),
    "magnitudes": ("magnitude", bed.Magnitude),
    "station_magnitudes": ("stationMagnitude", bed.StationMagnitude),
    "arrivals": ("arrival", bed.Arrival),
    "composite_times": ("compositeTime", bed.CompositeTime),
    "station_magnitude_contributions": (
        "stationMagnitudeContribution",
        bed.StationMagnitudeContribution,
    ),
    "waveform_id": ("waveformID", bed.WaveformStreamID),
    "data_used": ("dataUsed", bed.DataUsed),
}
# Every other attribute has its element's name, in snake case.
_TAGS = dict.fromkeys(
    ("event_type", "origin_type", "magnitude_type", "station_magnitude_type"), "type"
) | {"event_type_certainty": "typeCertainty"}
_TAGS |= {f"m_{pair}": f"M{pair}" for pair in ("rr", "tt", "pp", "rt", "rp", "tp")}
# What ObsPy's reader puts in the place of a missing element.
_FILLERS: dict[type, dict[str, Callable[[], object]]] = {
    bed.Arrival: {"pick_id": lambda: bed.ResourceIdentifier(""), "phase": str},
    bed.StationMagnitude: {"origin_id": lambda: bed.ResourceIdentifier("")},
    bed.OriginUncertainty: {"confidence_ellipsoid": lambda: objects.plain(bed.ConfidenceEllipsoid)},
    bed.PrincipalAxes: dict.fromkeys(("t_axis", "p_axis", "n_axis"), bed.Axis),
}
_ERRORS = {
    "uncertainty": "uncertainty",
    "lowerUncertainty": "lower_uncertainty",
    "upperUncertainty": "upper_uncertainty",
    "confidenceLevel": "confidence_level",
}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T([01]\d|2[0-4]):([0-5]\d):([0-5]\d|60)(?:\.(\d{1,6}))?Z?")
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_QUAKEML = "{http://quakeml.org/xmlns/quakeml/"


class _Field(NamedTuple):
    key: str
    kind: Any
    shape: str
    """Of the element: "text", "quantity" (a value with its errors), "object" or "list"."""


def _tag(key: str) -> str:
    first, *rest = key.split("_")
    words = (word.upper() if word in ("id", "uri") else word.capitalize() for word in rest)
    return _TAGS.get(key) or first + "".join(words)


@cache
def _fields(kind: Any, prefix: str) -> dict[str, _Field]:
    """What the children of an element mean, by their tags in the namespace `prefix`."""
    fields, types = {}, declared_types(kind)
    for key, inner in types.items():
        if key in ("resource_id", "preferred_plane") or key.endswith("_errors"):
            continue
        is_object = isinstance(inner, type) and issubclass(inner, AttribDict)
        shape = "quantity" if f"{key}_errors" in types else "object" if is_object else "text"
        fields[prefix + _tag(key)] = _Field(key, str if key == "event_type" else inner, shape)
    for key in list_names(kind) or ():
        tag, inner = LISTS[key]
        fields[prefix + tag] = _Field(key, inner, "list")
    return fields


def _time(text: str) -> UTCDateTime:
    """The usual form is read here, which is quicker, and allows second 60 and hour 24."""
    if not (parts := _TIME.fullmatch(text)):
        return UTCDateTime(text)
    day, hour, minute, second, fraction = parts.groups("")
    hours = (datetime.date.fromisoformat(day).toordinal() - _EPOCH) * 24 + int(hour)
    seconds = (hours * 60 + int(minute)) * 60 + int(second)
    return objects.utc(seconds * 10**9 + int(fraction.ljust(9, "0")))


def set_unit(amplitude: bed.Amplitude, written: str) -> None:
    """A unit that QuakeML lacks, such as mm, becomes "other" and is kept as text."""
    written = written.strip()
    is_known = written.lower() in AmplitudeUnit
    vars(amplitude)["unit"] = written.lower() if is_known else "other" if written else None
    set_extra(amplitude, unit_as_written=None if is_known else written or None)


class ElementReader:
    """Makes the objects of one document, whose elements are in the given namespace."""

    def __init__(self, namespace: str | None, complain: Complain) -> None:
        self._prefix = f"{{{namespace}}}" if namespace else ""
        self._errors = {self._prefix + tag: key for tag, key in _ERRORS.items()}
        self._value = self._prefix + "value"
        self._complain = complain
        self._event: bed.Event | None = None

    def event(self, element: Element) -> bed.Event:
        """The event of an <event> element, with ids that resolve within it."""
        self._event = event = objects.bare(bed.Event)
        self._fill(event, element)
        self._event = None
        if (written := vars(event)["event_type"]) is not None:
            vars(event)["event_type"] = None
            if note := set_event_type(event, written):
                self._complain(element.sourceline, note, False)
        return event

    def catalog(self, element: Element) -> bed.Catalog:
        """The id, description, comments, creation info and extras of <eventParameters>."""
        catalog, prefix = bed.Catalog(), self._prefix
        catalog.resource_id = element.get("publicID")
        catalog.description = element.findtext(f"{prefix}description") or None
        catalog.comments = [
            self._object(bed.Comment, child) for child in element.iterchildren(f"{prefix}comment")
        ]
        info = element.find(f"{prefix}creationInfo")
        catalog.creation_info = None if info is None else self._object(bed.CreationInfo, info)
        if extra := self._extra(element):
            catalog.extra = attributes(extra)
        return catalog

    def _object(self, kind: Any, element: Element) -> Any:
        made = objects.bare(kind)
        if kind is not bed.WaveformStreamID:
            self._fill(made, element)
            return made
        vars(made).update(
            network_code=element.get("networkCode") or "",
            station_code=element.get("stationCode") or "",
            location_code=element.get("locationCode"),
            channel_code=element.get("channelCode"),
            resource_uri=self._read(element, bed.ResourceIdentifier),
        )
        return made

    def _fill(self, made: Any, element: Element) -> None:
        kind, state = made.__class__, vars(made)
        fields, has_extra, unit = _fields(kind, self._prefix), False, None
        for child in element:
            if (field := fields.get(child.tag)) is None:
                has_extra = True
                continue
            key, inner, shape = field
            if shape == "list":
                state[key].append(self._object(inner, child))
            elif state[key] is not None:
                continue  # of an element that is repeated, the first counts
            elif shape == "text":
                state[key] = self._read(child, inner) if key != "unit" else None
                unit = child.text if key == "unit" else unit
            elif shape == "quantity":
                state[key], state[f"{key}_errors"] = self._quantity(child, inner)
            else:
                state[key] = self._object(inner, child)
        if kind in _FILLERS:
            state.update({k: fill() for k, fill in _FILLERS[kind].items() if state[k] is None})
        for name, text in element.items():
            if name == ("id" if kind is bed.Comment else "publicID") and "resource_id" in state:
                state["resource_id"] = objects.own_id(text, made, self._event)
            elif name == "preferredPlane" and kind is bed.NodalPlanes:
                state["preferred_plane"] = int(text) if text.strip().isdecimal() else None
            else:
                has_extra = True
        if has_extra and (extra := self._extra(element)):
            state["extra"] = attributes(extra, PickExtra if kind is bed.Pick else AttribDict)
        if unit:
            set_unit(made, unit)

    def _quantity(self, element: Element, kind: Any) -> tuple[Any, bed.QuantityError]:
        value, errors, has_extra = None, objects.bare(bed.QuantityError), bool(element.keys())
        for child in element:
            if child.tag == self._value:
                value = self._read(child, kind) if value is None else value
            elif key := self._errors.get(child.tag):
                is_count = kind is int and key != "confidence_level"
                vars(errors)[key] = self._read(child, int if is_count else float)
            else:
                has_extra = True
        if has_extra and (extra := self._extra(element)):
            vars(errors)["extra"] = attributes(extra)
        return value, errors

    def _read(self, element: Element, kind: Any) -> Any:
        text = element.text
        if not text or kind is str:
            return text or None
        if kind is bed.ResourceIdentifier:
            return bed.ResourceIdentifier(text, parent=self._event)
        if not (text := text.strip()):
            return None
        try:
            if kind is UTCDateTime:
                return _time(text)
            if kind is bool:
                return _TRUTHS[text.lower()]
            if isinstance(kind, Enum):
                return kind.get(text)
            if not math.isfinite(number := float(text)):
                self._complain(element.sourceline, f"{text} is taken as not given", False)
                return None
            if kind is float or number.is_integer():
                return kind(number)
        except (ValueError, TypeError, KeyError, OverflowError):
            pass
        named = element.getparent() if element.tag == self._value else element
        message = f"{text[:40]!r} is no value of <{etree.QName(named).localname}>, and is left out"
        self._complain(element.sourceline, message, kind in (UTCDateTime, float, int))
        return None

    def _extra(self, element: Element) -> dict[str, AttribDict]:
        """The children and attributes of other namespaces, in the form of ObsPy's `extra`."""
        extra = {}
        for child in element:
            namespace, _, name = child.tag[1:].rpartition("}")
            if namespace and not child.tag.startswith((self._prefix or "\0", _QUAKEML)):
                value = attributes(self._extra(child)) if len(child) else child.text
                item = {"value": value, "namespace": namespace}
                if child.keys():
                    item["attrib"] = attributes(dict(child.items()))
                extra[name] = attributes(item)
        for key, text in element.items():
            namespace, _, name = key[1:].rpartition("}")
            if namespace:
                item = {"value": text, "namespace": namespace, "type": "attribute"}
                extra[name] = attributes(item)
        return extra
