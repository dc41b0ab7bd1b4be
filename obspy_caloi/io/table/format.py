"""The registration of our own tables."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from obspy.core.event import Catalog, Event

from ...stations.inventory import Listed
from ...text.options import Options
from ...text.source import Source
from ..registry import Format
from . import station_lists, writer
from .bulletin import table_events
from .columns import STATIONS
from .header import find_headers, no_table
from .opening import holds_bulletin, open_bulletin
from .rows import find_table


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    return table_events(open_bulletin(source, options))


def _holds_stations(source: Source, options: Options) -> bool:
    return bool(find_headers(source, STATIONS, options.sheet)) or station_lists.is_registry(source)


def _read_stations(source: Source, options: Options) -> Iterable[Listed]:
    if table := find_table(source, STATIONS, options):
        return station_lists.table_stations(table)
    if station_lists.is_registry(source):
        return station_lists.registry_stations(source)
    raise no_table(source, STATIONS)


def _write_events(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> None:
    writer.write_table(events, stream)


TABLE = Format(
    name="CALOI",
    title="Our tables and printed pages, in text or a workbook; the ISC's station list",
    holds_events=holds_bulletin,
    read_events=_read_events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    write_events=_write_events,
    write_stations=writer.write_station_table,
    suffixes=(".csv",),
    loses="Written: all origins and magnitudes but one, residuals, mechanisms, comments",
    order=90,
    yields_to="CSV",
)
