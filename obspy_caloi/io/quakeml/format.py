"""The registration of QuakeML. It is read through `obspy_formats`, which mends it too."""

from collections.abc import Iterable
from typing import BinaryIO

from obspy.core.event import Catalog, Event

from ..registry import Format
from .writer import event_xml, write_quakeml


def _write_events(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> None:
    write_quakeml(stream, map(event_xml, events), catalog)


QUAKEML = Format(
    name="QUAKEML",
    title="QuakeML 1.2",
    write_events=_write_events,
    suffixes=(".xml", ".qml", ".quakeml"),
    plugin=False,
)
