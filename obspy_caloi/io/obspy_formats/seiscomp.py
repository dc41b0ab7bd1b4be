"""Prepare SeisComP's XML so that ObsPy's reader drops nothing.

SeisComP keeps picks, amplitudes and origins beside its events. ObsPy takes only those that an
event leads to, and only events of a type that QuakeML has.
"""

import re
from collections import Counter
from typing import Any

from lxml import etree
from obspy.core.event import Catalog

from ...text.source import Source
from ..quakeml.elements import set_unit
from ..quakeml.event_types import set_event_type
from ..quakeml.reader import SAFE_PARSING, explaining_xml
from . import foreign

_CARRIER = "obspy_caloi.carrier"
_NOT_FINITE = re.compile(r"\s*[-+]?(nan|inf|infinity)\s*", re.IGNORECASE)
_TEXTS = ("text", "author", "agencyID", "phaseHint", "phase")


def read(source: Source, name: str, lost: Counter[str]) -> Catalog:
    """The events. An origin in no event becomes one, and the picks in none share a last one."""
    with source.open() as stream, explaining_xml(source):
        root = etree.parse(stream, etree.XMLParser(**SAFE_PARSING)).getroot()
    block = root.find("{*}EventParameters")
    if block is None:
        raise source.error(None, "no <EventParameters>, so no events; check what was exported")
    for element in list(block.iter()):
        if _NOT_FINITE.fullmatch(element.text or "") and not element.tag.endswith(_TEXTS):
            element.getparent().remove(element)
    _adopt_origins(source, block)
    _carry_readings(source, block)
    types = [_take_type(event) for event in block.iterfind("{*}event")]
    catalog = foreign.read(source, "event", name, etree.tostring(root))
    # ObsPy turns a unit that QuakeML lacks into "other", and an id into one that QuakeML allows.
    units = {_bare(name): a.findtext("{*}unit") for name, a in _ids(block, "amplitude").items()}
    for event, written in zip(catalog, types, strict=True):
        for amplitude in event.amplitudes:
            if amplitude.unit == "other" and (unit := units.get(_bare(amplitude.resource_id.id))):
                set_unit(amplitude, unit)
        if written and (note := set_event_type(event, written)):
            source.warn(None, note, once=note)
        event.origins = [o for o in event.origins if _CARRIER not in o.resource_id.id]
        kept = [m for m in event.station_magnitudes if _CARRIER not in m.resource_id.id]
        event.station_magnitudes = kept
    referred = _texts(block, "{*}event/{*}focalMechanismReference")
    if strays := _ids(block, "focalMechanism").keys() - referred:
        lost["focal mechanism"] += len(strays)
    return catalog


def _bare(name: str) -> str:
    return re.sub(r"^smi:org.gfz[\w.-]*/geofon/|[\W_]", "", name)


def _ids(block: Any, tag: str) -> dict[str, Any]:
    return {element.get("publicID", ""): element for element in block.iterfind(f"{{*}}{tag}")}


def _texts(parent: Any, path: str) -> set[str]:
    return {element.text for element in parent.iterfind(path)}


def _add(parent: Any, tag: str, text: str | None = None, **attributes: str) -> Any:
    child = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)
    child.text = text
    return child


def _take_type(event: Any) -> str | None:
    if (element := event.find("{*}type")) is None:
        return None
    event.remove(element)
    return element.text


def _adopt_origins(source: Source, block: Any) -> None:
    referred = _texts(block, "{*}event/{*}originReference")
    for event in block.iterfind("{*}event"):
        if (preferred := event.findtext("{*}preferredOriginID")) and preferred not in referred:
            _add(event, "originReference", preferred)
            referred.add(preferred)
    strays = [origin for origin in _ids(block, "origin") if origin not in referred]
    for origin in strays:
        event = _add(block, "event", publicID=f"{origin}.event")
        _add(event, "preferredOriginID", origin)
        _add(event, "originReference", origin)
    if strays:
        source.warn(None, f"origins in no event: {len(strays)}; each is kept as an event")


def _carry_readings(source: Source, block: Any) -> None:
    """Tie each loose pick and amplitude to an event, through an origin that is later removed."""
    origins, amplitudes = _ids(block, "origin"), _ids(block, "amplitude")
    homes, measured = {}, set()
    for event in block.iterfind("{*}event"):
        for origin in map(origins.get, _texts(event, "{*}originReference") & origins.keys()):
            used = _texts(origin, "{*}stationMagnitude/{*}amplitudeID") & amplitudes.keys()
            picks = _texts(origin, "{*}arrival/{*}pickID")
            picks |= {amplitudes[amplitude].findtext("{*}pickID") for amplitude in used}
            homes.update(dict.fromkeys(picks - {None}, event))
            measured |= used
    carriers: dict[Any, Any] = {}

    def carrier(event: Any) -> Any:
        if event not in carriers:
            name = f"{_CARRIER}.{len(carriers)}"
            home = _add(block, "event", publicID="unassociated") if event is None else event
            _add(home, "originReference", name)
            carriers[event] = _add(block, "origin", publicID=name)
        return carriers[event]

    loose = [pick for pick in _ids(block, "pick") if pick not in homes]
    for pick in loose:
        _add(_add(carrier(None), "arrival"), "pickID", pick)
    for number, (name, amplitude) in enumerate(amplitudes.items()):
        if name not in measured:
            origin = carrier(homes.get(amplitude.findtext("{*}pickID")))
            magnitude = _add(origin, "stationMagnitude", publicID=f"{_CARRIER}.amplitude.{number}")
            _add(magnitude, "amplitudeID", name)
    if loose:
        message = (
            f"picks in no event: {len(loose)}; they are kept in a last event without an origin. "
            "If they are of several earthquakes, sort them with `obspy-caloi associate`"
        )
        source.warn(None, message)
