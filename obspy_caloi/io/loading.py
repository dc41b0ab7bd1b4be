"""Read bulletins and station lists in any format: ours first, then ObsPy's."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypedDict, Unpack

from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, ResourceIdentifier
from obspy.core.inventory import Inventory

from ..core.errors import ReadError
from ..events.extras import NAMESPACE_MAP
from ..events.lookup import event_label
from ..stations import StationIndex
from ..stations.index import Entry
from ..text.options import Options
from ..text.source import PathOrStream, Source
from . import identifiers
from .isf import blocks
from .isf.events import isf_events
from .obspy_formats import foreign, mending
from .quakeml.writer import catalog_id
from .table import station_lists
from .table.bulletin import table_events
from .table.columns import BULLETIN, STATIONS
from .table.header import find_headers, no_table
from .table.rows import find_table
from .table.workbook import is_workbook

# In these formats the ids are the file's own. The other readers of ObsPy draw theirs at random.
_FORMATS_WITH_IDS = ("QUAKEML", "SCML", "SC3ML")
_STATION_FORMATS = ("station table", "registry")


class ReadOptions(TypedDict, total=False):
    """The keywords that settle what a file leaves open; see docs/formats.md."""

    date_order: str | None
    century: int | None
    encoding: str | None
    time_zone: str | None
    short_times: str | None
    times: str | None
    sheet: str | None


@dataclass
class EventStream(Iterator[Event]):
    """The events of a file. `catalog` holds no events, only the file's own id and description."""

    format: str
    catalog: Catalog
    events: Iterator[Event]
    check: Callable[[], int]
    """Read the whole file silently, to meet any error now, and give the number of events."""

    def __next__(self) -> Event:
        return next(self.events)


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
    name = format.upper() if format else _detect(source, "event", settings)
    if name in _STATION_FORMATS:
        raise source.error(1, f"a station list; a bulletin needs the columns {BULLETIN.needs}")
    if name is not None and name not in foreign.OWN_FORMATS:
        return _foreign_events(source, name, taken)
    events = _with_own_ids(_own_events(source, name, settings), source, taken)
    catalog = Catalog(description=blocks.title(source)) if name == "CALOI_ISF" else Catalog()
    return EventStream(
        name or "CALOI",
        catalog,
        events,
        lambda: sum(1 for _ in _own_events(source.probe(), name, settings)),
    )


def _own_events(source: Source, name: str | None, settings: Options) -> Iterator[Event]:
    if name == "CALOI_ISF":
        if not blocks.is_isf(source):
            raise source.error(1, "no DATA_TYPE line and no event; check that this is ISF")
        return isf_events(source)
    table = find_table(source, BULLETIN, settings)
    if table is None:
        raise no_table(source, BULLETIN)
    return table_events(table)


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


def _own_formats(source: Source, settings: Options) -> Iterator[str]:
    """Those of our formats that a source fits. A bulletin may also give its stations' places."""
    if blocks.is_isf(source):
        yield "CALOI_ISF"
    if find_headers(source, BULLETIN, settings.sheet):
        yield "CALOI"
    if find_headers(source, STATIONS, settings.sheet):
        yield "station table"
    if station_lists.is_registry(source):
        yield "registry"


def _detect(source: Source, kind: str, settings: Options) -> str | None:
    """The format of a source that should hold events or an inventory: ours first, then ObsPy's."""
    own = _own_formats(source.probe(), settings)
    try:
        name = next((n for n in own if kind == "event" or n in _STATION_FORMATS), None)
    except ReadError:
        # What is too long for a line of ours is usual in SEED.
        if name := foreign.detect(source, kind):
            return name
        raise
    return name or foreign.detect(source, kind)


def _with_own_ids(events: Iterator[Event], source: Source, taken: set[str]) -> Iterator[Event]:
    for event in events:
        if event.resource_id.id in taken:
            label = event_label(event)
            identifiers.rename_event(event, identifiers.unused(event.resource_id.id, taken))
            ending = event.resource_id.id.rpartition("/")[2]
            source.warn(None, f"there is already an event {label}; this one's id ends in {ending}")
        taken.add(event.resource_id.id)
        yield event


def _foreign_events(source: Source, name: str, taken: set[str]) -> EventStream:
    started = UTCDateTime()
    catalog = foreign.read(source, "event", name)
    events, catalog.events = catalog.events, []
    random_uuids = name not in _FORMATS_WITH_IDS
    if random_uuids:
        mending.drop_time_of_reading([catalog, *events], started)
    counts = Counter(mending.catalog_changes(catalog, random_uuids))
    for event in events:
        counts.update(mending.changes(event, random_uuids, taken))
        for origin in event.origins:
            if abs(origin.latitude) > 90 or abs(origin.longitude) > 360:
                message = (
                    f"an origin at {origin.latitude:g}, {origin.longitude:g} is not in degrees "
                    "and is kept as it is; convert it to latitude and longitude before use"
                )
                source.warn(None, message, once="degrees")
    if counts:
        source.warn(None, "mended for QuakeML: " + "; ".join(mending.summarise(counts)))
    return EventStream(name, catalog, iter(events), events.__len__)


def _station_source(source: Source, settings: Options) -> list[station_lists.Listed] | Inventory:
    name = _detect(source, "inventory", settings)
    if name and name not in _STATION_FORMATS:
        return foreign.read(source, "inventory", name)
    if name == "registry":
        listed = list(station_lists.registry_stations(source))
    elif table := find_table(source, STATIONS, settings):
        listed = list(station_lists.table_stations(table))
    else:
        raise no_table(source, STATIONS)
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
        inventory = found if isinstance(found, Inventory) else station_lists.inventory_of(found)
        if merged is None:
            merged = inventory
        else:
            station_lists.add_unlisted(merged, inventory)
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
            listed = [item.entry for item in found]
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
    name = _detect(source, "event", settings) if source.is_text() or is_workbook(source) else None
    return name in _STATION_FORMATS if name else foreign.detect(source, "inventory") is not None
