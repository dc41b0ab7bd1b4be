"""Bulletins and station lists in, QuakeML and tables out. See docs/formats.md."""

from .mending import mend
from .quakeml import event_xml, write_quakeml
from .reading import is_station_list, iter_events, load_stations, read_bulletin, read_stations
from .table_writer import spreadsheet_text, write_station_table, write_table

__all__ = [
    "event_xml",
    "is_station_list",
    "iter_events",
    "load_stations",
    "mend",
    "read_bulletin",
    "read_stations",
    "spreadsheet_text",
    "write_quakeml",
    "write_station_table",
    "write_table",
]
