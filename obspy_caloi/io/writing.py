"""Write events or stations in any format, which the output's suffix may choose."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import BinaryIO

from obspy.core.event import Catalog, Event
from obspy.core.inventory import Inventory

from ..core.atomic import atomic_write, is_stream
from ..core.errors import CaloiError
from ..events.lookup import each_event
from . import registry
from .obspy_formats.writers import WRITERS, Files, obspy_files, write_foreign, zipped
from .obspy_internals import plugin_names

Target = str | os.PathLike[str] | BinaryIO

_DEFAULTS = {"events": "QUAKEML", "stations": "STATIONXML"}
_OBSPY_WRITERS = {"events": "event_write", "stations": "inventory_write"}
# How the first line of an event begins, in the formats that hold a whole bulletin.
_EVENT_OPENS = {"QUAKEML": b"    <event ", "CALOI_ISF": b"Event "}
_FIRST_CELL = re.compile(rb'\A(?:(?:"[^"]*")+|[^,]*)')
_WORKBOOKS = (".xlsx", ".xls", ".ods")
# XML under one of these names would mislead whoever opens it.
_NEVER_WRITTEN = (".arc", ".hyp", ".mnf", ".ndk", ".kmz", ".gz", ".bz2", ".zip")


def output_format(
    path: str | os.PathLike[str], format: str | None = None, kind: registry.Kind = "events"
) -> str:
    """The format in which an output will be written.

    Parameters
    ----------
    path : path
        Its suffix chooses the format. With one that names none, it is QuakeML or StationXML.
    format : str, optional
        A format's name in any letter case, which counts before the suffix.
    kind : {"events", "stations"}
        What is to be written.

    Returns
    -------
    str
        The name, in capitals.

    Raises
    ------
    CaloiError
        If the name or the suffix is of no format in which this kind can be written.

    Examples
    --------
    >>> [output_format(name) for name in ("a.isf", "a.GeoJSON", "a.pha", "a.xml", "a")]
    ['CALOI_ISF', 'GEOJSON', 'HYPODDPHA', 'QUAKEML', 'QUAKEML']
    """
    suffix = Path(path).suffix.lower()
    if suffix in _WORKBOOKS:
        raise CaloiError(f"{path}: write a .csv, which every spreadsheet opens.")
    known = sorted({*registry.names("write", kind), *plugin_names(_OBSPY_WRITERS[kind])})
    if format:
        if format.upper() in known:
            return format.upper()
        problem = f"{format} is no format for this input"
    else:
        own = registry.for_suffix(suffix, kind) or registry.for_suffix(suffix, "events")
        theirs = (name for name, writer in WRITERS.items() if suffix in writer.suffixes)
        name = own.name if own else next(theirs, None)
        if name in (None, "QUAKEML") and suffix not in _NEVER_WRITTEN:
            return _DEFAULTS[kind]
        if name and name in known:
            return name
        problem = f"{path}: {kind} cannot be written as {suffix}"
    raise CaloiError(f"{problem}. Give one of {', '.join(known)}.")


def write_events(
    events: Iterable[Event],
    target: Target,
    format: str | None = None,
    catalog: Catalog | None = None,
) -> int:
    """Write events in one of our formats or of ObsPy's, and warn of what it could not hold.

    The events are not changed. Our own writers take them one at a time; ObsPy's hold them all.

    Parameters
    ----------
    events : Catalog, Event or iterable of Event
        What to write.
    target : path or binary stream
        A file is replaced only once the new one is complete. A shapefile is four files beside
        each other, and in a stream a zip archive of them.
    format : str, optional
        By default the path's suffix chooses; see `output_format`.
    catalog : Catalog, optional
        Gives the file its id and description. By default `events`, if that is a Catalog.

    Returns
    -------
    int
        The number of events in the file. It is smaller than the number given where a format needs
        what some lack, such as an origin or a mechanism.

    Raises
    ------
    CaloiError
        If the format is unknown or can hold none of the events, or the finished file lacks some.

    Examples
    --------
    >>> import io, obspy
    >>> stream = io.BytesIO()
    >>> write_events(obspy.read_events(), stream, "CALOI_ISF")
    3
    >>> stream.getvalue().splitlines()[0]
    b'DATA_TYPE BULLETIN IMS1.0:short'
    """
    name = output_format(target if isinstance(target, str | os.PathLike) else "", format)
    catalog = events if catalog is None and isinstance(events, Catalog) else catalog
    own, given = registry.named(name), 0

    def counted() -> Iterator[Event]:
        nonlocal given
        for event in each_event(events):
            given += 1
            yield event

    def checked(written: int) -> int:
        if given and not written:
            raise CaloiError(f"{name} can hold none of these events. Use another format.")
        return written

    if own is not None and own.write_events is not None:
        with _opened(target) as stream:
            written = own.write_events(counted(), stream, catalog)
            written = checked(given if written is None else written)
            if isinstance(target, str | os.PathLike) and not is_stream(target):
                _check_finished(stream, name, written, target)
            return written
    files, written = write_foreign(counted(), name, catalog)
    checked(written)
    _store(files, target)
    return written


def write_stations(inventory: Inventory, target: Target, format: str | None = None) -> None:
    """Write stations as our table, as StationXML or in another of ObsPy's formats.

    Parameters
    ----------
    inventory : Inventory
        What to write.
    target, format
        As for `write_events`.

    Raises
    ------
    CaloiError
        If the format is unknown or cannot hold the stations.

    Examples
    --------
    >>> import io, obspy
    >>> stream = io.BytesIO()
    >>> write_stations(obspy.read_inventory(), stream, "CALOI")
    >>> stream.getvalue().splitlines()[1].split(b",")[0]
    b'FUR'
    """
    path = target if isinstance(target, str | os.PathLike) else ""
    name = output_format(path, format, "stations")
    own = registry.named(name)
    if own is not None and own.write_stations is not None:
        with _opened(target) as stream:
            own.write_stations(inventory, stream)
        return
    if name == "KML":  # ObsPy describes each station, and cannot if a channel has no date
        inventory = inventory.copy()
        for station in (station for network in inventory for station in network):
            station.channels = [c for c in station.channels if c.start_date is not None]
    _store(obspy_files(inventory, name), target)


def _check_finished(
    stream: BinaryIO, name: str, written: int, path: str | os.PathLike[str]
) -> None:
    """Count the events that have reached the disk, before their file replaces another."""
    stream.flush()
    with open(stream.name, "rb") as lines:
        if name == "CALOI":  # below the header, an event is a run of rows with one label
            labels = (_FIRST_CELL.findall(line) for line in islice(lines, 1, None))
            found = sum(1 for _ in groupby(labels))
        elif name in _EVENT_OPENS:
            found = sum(line.startswith(_EVENT_OPENS[name]) for line in lines)
        else:
            return
    if found != written:
        raise CaloiError(
            f"{path}: the new file holds {found} of {written} events, so nothing is replaced. "
            "Check the disk, and run again."
        )


@contextmanager
def _opened(target: Target) -> Iterator[BinaryIO]:
    if isinstance(target, str | os.PathLike):
        with atomic_write(target) as stream:
            yield stream
    else:
        yield target


def _store(files: Files, target: Target) -> None:
    """Several files go beside each other, or into an archive where there is only one place."""
    path = Path(target) if isinstance(target, str | os.PathLike) else None
    if len(files) > 1 and path and not is_stream(path) and path.suffix.lower() != ".zip":
        with ExitStack() as stack:
            stem = path.with_suffix("") if path.suffix.lower() in files else path
            for suffix, content in files.items():
                stack.enter_context(atomic_write(f"{stem}{suffix}")).write(content)
        return
    with _opened(target) as stream:
        named = {f"{path.stem if path else 'output'}{end}": data for end, data in files.items()}
        stream.write(zipped(named) if len(files) > 1 else b"".join(files.values()))
