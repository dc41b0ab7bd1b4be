"""Read bulletins and station lists in any format: ours first, then ObsPy's."""

import gc
import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict, Unpack

from obspy.core.event import Catalog, Event, ResourceIdentifier
from obspy.core.inventory import Inventory

from ..core.errors import ReadError, warn
from ..events.extras import NAMESPACE_MAP
from ..events.lookup import event_label
from ..stations import StationIndex
from ..stations.index import Entry
from ..stations.inventory import add_unlisted, inventory_of
from ..text.options import Options
from ..text.source import PathOrStream, Source
from . import identifiers, registry
from .detection import format_of, lists_only_stations, lists_stations
from .ledger import ledger_of
from .obspy_formats import foreign
from .obspy_formats.events import foreign_events
from .quakeml.writer import catalog_id
from .stream import EventStream
from .table.pages.files import JoinedPages

Bulletin = PathOrStream | Source | list[PathOrStream] | tuple[PathOrStream, ...]


class ReadOptions(TypedDict, total=False):
    """The keywords that settle what a file leaves open. None leaves the matter to the file.

    Attributes
    ----------
    date_order
        "dmy", "mdy" or "ymd", for dates such as 02/03/1935.
    century
        Of two-digit years, such as 1900.
    encoding
        Of the text, such as "cp1250". UTF-8 and UTF-16 need not be named.
    time_zone
        Of the times as written, such as "+01:00" or "Europe/Rome". The default is UTC.
    short_times
        "hm" or "ms": what a time of two numbers holds.
    times
        "clock", or "after origin" for minutes and seconds since the printed origin time.
    sheet
        The name of a workbook's sheet.
    """

    date_order: str | None
    century: int | None
    encoding: str | None
    time_zone: str | None
    short_times: str | None
    times: str | None
    sheet: str | None


def iter_events(
    path: Bulletin,
    *,
    format: str | None = None,
    taken: set[str] | None = None,
    pieces: bool = False,
    **options: Unpack[ReadOptions],
) -> EventStream:
    """The events of a bulletin, valid as QuakeML, one at a time.

    Use it for an archive that is too large to hold. An error in a line is raised when its event is
    reached.

    Parameters
    ----------
    path
        A path, taken as it is, or an open file; or a list of them, as the pages of one bulletin.
    format
        A name from the table in docs/formats.md; detected if left out.
    taken
        The ids in use. Pass one set for all the files of one output, to keep their ids apart.
    pieces
        Whether a long table of readings without events may come as several Events, to save memory.
    **options
        As for `read_bulletin`.

    Returns
    -------
    EventStream
        An iterator of Events, whose `format` names the format.

    Raises
    ------
    ReadError
        If the format is unknown, or the file cannot be read without guessing.

    Examples
    --------
    >>> from io import StringIO
    >>> table = "event,station,phase,time\\nA,ZUR,Pg,1935-01-31T12:39:45\\n"
    >>> events = iter_events(StringIO(table))
    >>> events.format, [len(event.picks) for event in events]
    ('CALOI', [1])
    """
    settings = Options(**options, pieces=pieces)
    source = _opened(path, settings.encoding)
    taken = identifiers.TakenIds() if taken is None else taken
    name = format_of(source, "events", format, settings)
    own = registry.named(name)
    if own is None or own.read_events is None:
        return foreign_events(source, name, taken, detected=not format)
    read, ledger = own.read_events, ledger_of(source)
    events = ledger.account(read(source, settings), None if format else name)
    return EventStream(
        name,
        Catalog(description=own.describe(source)) if own.describe else Catalog(),
        _with_own_ids(events, source, taken),
        lambda: _count(read, source.probe(), settings, None if format else name),
        ledger.lost,
    )


def _opened(path: Bulletin, encoding: str | None) -> Source:
    if not isinstance(path, list | tuple):
        return path if isinstance(path, Source) else Source(path, encoding)
    if not path:
        raise ReadError("the list of pages is empty; name at least one file")
    pages = [Source(page, encoding) for page in path]
    return JoinedPages(pages) if pages[1:] else pages[0]


def _count(
    read: Callable[[Source, Options], Iterator[Event]],
    probe: Source,
    settings: Options,
    detected: str | None,
) -> int:
    return sum(1 for _ in ledger_of(probe).account(read(probe, settings), detected))


def read_bulletin(
    source: Bulletin, *, format: str | None = None, **options: Unpack[ReadOptions]
) -> Catalog:
    """Read the events of a file in any format of ours or of ObsPy's, as valid QuakeML.

    What is mended, assumed or left out is said in a `CaloiWarning`. A pick that the file marks as
    not to be used has the evaluation status "rejected".

    Parameters
    ----------
    source
        A path, taken as it is, or an open file; or a list of them, as the pages of one bulletin.
    format
        A name from the table in docs/formats.md, such as "CALOI", "HYPO71" or "NORDIC"; detected
        if left out.
    **options
        What the file leaves open:

        - `date_order`: "dmy", "mdy" or "ymd", for dates such as 02/03/1935;
        - `century`: of two-digit years, such as 1900;
        - `time_zone`: of the times as written, such as "+01:00" (default: UTC);
        - `times`: "after origin" if they are minutes and seconds since the origin time;
        - `short_times`: "hm" or "ms", for times of two numbers;
        - `encoding`: of the text, such as "cp1250";
        - `sheet`: the name of a workbook's sheet.

    Returns
    -------
    obspy.Catalog
        Times are in UTC. The ids are the same on every reading.

    Raises
    ------
    ReadError
        If the format is unknown, or the file cannot be read without guessing. The message names
        the line, the cause and the remedy.

    Examples
    --------
    >>> from io import StringIO
    >>> cards = StringIO("ZUR IPU0 350131133945.20       55.60ES 2")
    >>> event = read_bulletin(cards, century=1900, time_zone="+01:00")[0]
    >>> [(pick.phase_hint, str(pick.time)) for pick in event.picks]
    [('P', '1935-01-31T12:39:45.200000Z'), ('S', '1935-01-31T12:39:55.600000Z')]
    """
    stream = iter_events(source, format=format, **options)
    catalog = stream.catalog
    with _collector_paused():
        catalog.events = list(stream)
    if not catalog.resource_id.fixed:
        catalog.resource_id = ResourceIdentifier(
            catalog_id(str(catalog[0].resource_id) if catalog.events else "")
        )
    catalog.nsmap = getattr(catalog, "nsmap", {}) | NAMESPACE_MAP
    return catalog


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python would search a growing catalogue for garbage again and again; once is enough."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _with_own_ids(events: Iterator[Event], source: Source, taken: set[str]) -> Iterator[Event]:
    for event in events:
        if event.resource_id.id in taken:
            label = event_label(event)
            identifiers.rename_event(event, identifiers.unused(event.resource_id.id, taken))
            ending = event.resource_id.id.rpartition("/")[2]
            source.warn(None, f"there is already an event {label}; this one's id ends in {ending}")
        taken.add(event.resource_id.id)
        yield event


def _expanded(sources: Iterable[PathOrStream]) -> Iterator[PathOrStream]:
    """A folder or a pattern stands for its files, in the order of their names."""
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            yield source
        elif os.path.isdir(source):
            yield from _lists_in(Path(source))
        elif os.path.exists(source) or not re.search(r"[*?[]", os.fspath(source)):
            yield source
        elif found := sorted(filter(os.path.isfile, glob.glob(os.fspath(source), recursive=True))):
            yield from found
        else:
            raise ReadError(f"{os.fspath(source)}: no file matches this pattern; check the path")


def _lists_in(folder: Path) -> list[Path]:
    """The station lists of a folder. Its other files are named; hidden ones are passed over."""
    files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    lists = [path for path in files if lists_stations(Source(path, probe=True), Options())]
    if not lists:
        raise ReadError(f"{folder}: this folder holds no station list; name the files")
    if others := [path.name for path in files if path not in lists]:
        more = f" and {len(others) - 5} more" if len(others) > 5 else ""
        warn(f"{folder}: passed over, as no station lists: {', '.join(others[:5])}{more}")
    return lists


def _station_source(
    path: PathOrStream, format: str | None, settings: Options
) -> list[tuple[Entry, str | None]] | Inventory:
    source = Source(path, settings.encoding)
    name = format_of(source, "stations", format, settings)
    own = registry.named(name)
    if own is None or own.read_stations is None:
        return foreign.read(source, "inventory", name)
    listed = list(own.read_stations(source, settings))
    ledger_of(source).close(None if format else name)
    if not listed:
        raise source.error(None, "no row gives a station with its position; add the stations")
    return listed


def read_stations(
    *sources: PathOrStream, format: str | None = None, **options: Unpack[ReadOptions]
) -> Inventory:
    """Read station lists, in any format of ours or of ObsPy's, into one Inventory.

    Parameters
    ----------
    *sources
        Paths, folders, patterns such as `xml/*.xml`, open files or DataFrames. Where two list one
        station for the same time, the earlier wins; a place name that only the later gives is kept.
    format
        Of them all: a name from the table in docs/formats.md; each is detected if left out.
    **options
        As for `read_bulletin`.

    Returns
    -------
    obspy.Inventory
        Positions in degrees north and east, and elevations in metres above sea level.

    Raises
    ------
    ReadError
        If no list is given, its format is unknown, or it cannot be read without guessing.

    Examples
    --------
    >>> from io import StringIO
    >>> inventory = read_stations(StringIO("GTSRCE ZUR LATLON 47.369 8.580 0 0.604"))
    >>> station = inventory[0][0]
    >>> station.code, station.latitude, station.elevation
    ('ZUR', 47.369, 604.0)
    """
    settings = Options(**options)
    merged: Inventory | None = None
    for source in _expanded(sources):
        found = _station_source(source, format, settings)
        inventory = found if isinstance(found, Inventory) else inventory_of(found)
        if merged is None:
            merged = inventory
        else:
            add_unlisted(merged, inventory)
    if merged is None:
        raise ReadError("no station list was given; name at least one file")
    return merged


def load_stations(
    *paths: PathOrStream, format: str | None = None, **options: Unpack[ReadOptions]
) -> StationIndex:
    """Read station lists as `read_stations` does, but without an ObsPy object for each station.

    That is much quicker for a list as long as the registry's.

    Parameters
    ----------
    *paths
        As for `read_stations`. Where two list one station for the same time, the earlier wins.
    format
        Of them all; each is detected if left out.
    **options
        As for `read_bulletin`.

    Returns
    -------
    StationIndex
        It serves wherever an Inventory does.

    Raises
    ------
    ReadError
        If a format is unknown, or a list cannot be read without guessing.

    Examples
    --------
    >>> from io import StringIO
    >>> index = load_stations(StringIO("station,lat,lon\\nZürich,47.369,8.580"))
    >>> index.find("ZURICH")[0].longitude
    8.58
    """
    settings = Options(**options)
    entries: list[Entry] = []
    for rank, path in enumerate(_expanded(paths)):
        found = _station_source(path, format, settings)
        if isinstance(found, Inventory):
            listed = list(StationIndex.of(found).entries)
        else:
            listed = [entry for entry, _ in found]
        entries += [entry._replace(rank=rank) for entry in listed] if rank else listed
    return StationIndex(entries, given=bool(paths))


def is_station_list(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> bool:
    """Whether a file lists stations and not events.

    Parameters
    ----------
    path
        A file that holds both, as HYPO71's input does, counts as events. So does a pipe.
    **options
        As for `read_bulletin`.

    Returns
    -------
    bool

    Raises
    ------
    ReadError
        If the file cannot be opened.

    Examples
    --------
    >>> from obspy.core.util import get_example_file
    >>> is_station_list(get_example_file("BW_GR_misc.xml"))
    True
    """
    settings = Options(**options)
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        return False  # looking into a pipe would empty it
    return lists_only_stations(Source(path, settings.encoding, probe=True), settings)
