"""Read bulletins and station lists in any format: ours first, then ObsPy's."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TypedDict, Unpack

from obspy.core.event import Catalog, Event, ResourceIdentifier
from obspy.core.inventory import Inventory

from ..core.errors import ReadError
from ..events.extras import NAMESPACE_MAP
from ..events.lookup import event_label
from ..stations import StationIndex
from ..stations.index import Entry
from ..stations.inventory import add_unlisted, inventory_of
from ..text.options import Options
from ..text.source import PathOrStream, Source
from . import identifiers, registry
from .obspy_formats import foreign
from .obspy_formats.events import foreign_events
from .quakeml.writer import catalog_id
from .stream import EventStream
from .table.columns import BULLETIN, STATIONS
from .table.header import no_table
from .table.workbook import is_workbook

OBSPY_KINDS = {"events": "event", "stations": "inventory"}


class ReadOptions(TypedDict, total=False):
    """The keywords that settle what a file leaves open; see docs/formats.md."""

    date_order: str | None
    century: int | None
    encoding: str | None
    time_zone: str | None
    short_times: str | None
    times: str | None
    sheet: str | None


def iter_events(
    path: PathOrStream,
    *,
    format: str | None = None,
    taken: set[str] | None = None,
    **options: Unpack[ReadOptions],
) -> EventStream:
    """The events of a bulletin, valid as QuakeML, one at a time.

    Tables and ISF are streamed, so an error in a row is raised when its event is reached.
    Pass one set as `taken` for all the files that go into one output, to keep their ids apart.
    """
    settings = Options(**options)
    source = Source(path, settings.encoding)
    taken = set() if taken is None else taken
    name = format.upper() if format else _detect(source, "events", settings)
    if name is None:
        if registry.detect(source, "stations", settings):
            raise source.error(1, f"a station list; a bulletin needs the columns {BULLETIN.needs}")
        raise no_table(source, BULLETIN)
    own = registry.named(name)
    if own is None or own.read_events is None:
        return foreign_events(source, name, taken)
    read = own.read_events
    return EventStream(
        name,
        Catalog(description=own.describe(source)) if own.describe else Catalog(),
        _with_own_ids(read(source, settings), source, taken),
        lambda: sum(1 for _ in read(source.probe(), settings)),
    )


def read_bulletin(
    source: PathOrStream, *, format: str | None = None, **options: Unpack[ReadOptions]
) -> Catalog:
    """Read a table, an ISF bulletin or any event format of ObsPy's, as valid QuakeML.

    Parameters
    ----------
    source
        A path, taken as it is, or an open file.
    format
        "CALOI", "CALOI_ISF" or one of ObsPy's names; detected if left out.
    **options
        `date_order`, `century`, `encoding`, `time_zone`, `short_times`, `times` and `sheet`.

    Raises
    ------
    ReadError
        If the file cannot be read without guessing.
    """
    stream = iter_events(source, format=format, **options)
    catalog = stream.catalog
    catalog.events = list(stream)
    if not catalog.resource_id.fixed:
        catalog.resource_id = ResourceIdentifier(
            catalog_id(str(catalog[0].resource_id) if catalog.events else "")
        )
    catalog.nsmap = getattr(catalog, "nsmap", {}) | NAMESPACE_MAP
    return catalog


def _detect(source: Source, kind: registry.Kind, settings: Options) -> str | None:
    """The format in which a source holds events or stations: ours first, then ObsPy's."""
    try:
        own = registry.detect(source, kind, settings)
    except ReadError:
        # What is too long for a line of ours is usual in SEED.
        if name := foreign.detect(source, OBSPY_KINDS[kind]):
            return name
        raise
    return own.name if own else foreign.detect(source, OBSPY_KINDS[kind])


def _with_own_ids(events: Iterator[Event], source: Source, taken: set[str]) -> Iterator[Event]:
    for event in events:
        if event.resource_id.id in taken:
            label = event_label(event)
            identifiers.rename_event(event, identifiers.unused(event.resource_id.id, taken))
            ending = event.resource_id.id.rpartition("/")[2]
            source.warn(None, f"there is already an event {label}; this one's id ends in {ending}")
        taken.add(event.resource_id.id)
        yield event


def _station_source(
    source: Source, settings: Options
) -> list[tuple[Entry, str | None]] | Inventory:
    name = _detect(source, "stations", settings)
    if name is None:
        raise no_table(source, STATIONS)
    own = registry.named(name)
    if own is None or own.read_stations is None:
        return foreign.read(source, "inventory", name)
    listed = list(own.read_stations(source, settings))
    if not listed:
        raise source.error(None, "no row gives a station with its position; add the stations")
    return listed


def read_stations(*sources: PathOrStream, **options: Unpack[ReadOptions]) -> Inventory:
    """Read station tables, the registry's list and ObsPy's inventory formats into one Inventory.

    Where two sources list one station for the same time, the earlier source wins.
    """
    settings = Options(**options)
    merged: Inventory | None = None
    for source in sources:
        found = _station_source(Source(source, settings.encoding), settings)
        inventory = found if isinstance(found, Inventory) else inventory_of(found)
        if merged is None:
            merged = inventory
        else:
            add_unlisted(merged, inventory)
    if merged is None:
        raise ReadError("no station list was given; name at least one file")
    return merged


def load_stations(*paths: PathOrStream, **options: Unpack[ReadOptions]) -> StationIndex:
    """Like `read_stations`, but without an ObsPy object for each station of a table or registry."""
    settings = Options(**options)
    entries: list[Entry] = []
    for rank, path in enumerate(paths):
        found = _station_source(Source(path, settings.encoding), settings)
        if isinstance(found, Inventory):
            listed = list(StationIndex.of(found).entries)
        else:
            listed = [entry for entry, _ in found]
        entries += [entry._replace(rank=rank) for entry in listed] if rank else listed
    return StationIndex(entries, given=bool(paths))


def is_station_list(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> bool:
    """Whether a file lists stations and not events."""
    settings = Options(**options)
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        return False  # looking into a pipe would empty it
    source = Source(path, settings.encoding, probe=True)
    # SeisComP's XML may hold either, and both of ObsPy's readers claim it.
    if re.search(rb"<(\w+:)?eventParameters", source.head(), re.IGNORECASE):
        return False
    if re.search(rb"<(\w+:)?Inventory", source.head()):
        return True
    if source.is_text() or is_workbook(source):
        # A line that is too long for our readers is left to ObsPy's, or to the reader's refusal.
        with suppress(ReadError):
            if registry.detect(source, "events", settings):
                return False
            if registry.detect(source, "stations", settings):
                return True
        if foreign.detect(source, "event"):
            return False
    return foreign.detect(source, "inventory") is not None
