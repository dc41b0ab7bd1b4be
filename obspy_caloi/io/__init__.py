"""Read and write bulletins and station lists. See docs/formats.md.

In: files. Out: a Catalog or an Inventory; and back. It may import `stations`, `events`, `text` and
`core`.
"""

from .loading import is_station_list, iter_events, load_stations, read_bulletin, read_stations
from .obspy_formats.mending import mend
from .quakeml.writer import event_xml, write_quakeml
from .table.writer import spreadsheet_text, write_station_table, write_table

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
