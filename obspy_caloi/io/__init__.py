"""Read and write bulletins and station lists. See docs/formats.md.

In: files. Out: a Catalog or an Inventory; and back. It may import `stations`, `events`, `text` and
`core`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .loading import is_station_list, iter_events, load_stations, read_bulletin, read_stations
    from .obspy_formats.mending import mend
    from .quakeml.writer import event_xml, write_quakeml
    from .table.writer import spreadsheet_text, write_station_table, write_table
    from .writing import output_format, write_events, write_stations

__all__ = [
    "event_xml",
    "is_station_list",
    "iter_events",
    "load_stations",
    "mend",
    "output_format",
    "read_bulletin",
    "read_stations",
    "spreadsheet_text",
    "write_events",
    "write_quakeml",
    "write_station_table",
    "write_stations",
    "write_table",
]

# Each name is loaded on first use, so that `--help` can ask the registry without importing ObsPy.
_HOMES = {
    "loading": (
        "is_station_list",
        "iter_events",
        "load_stations",
        "read_bulletin",
        "read_stations",
    ),
    "obspy_formats.mending": ("mend",),
    "quakeml.writer": ("event_xml", "write_quakeml"),
    "table.writer": ("spreadsheet_text", "write_station_table", "write_table"),
    "writing": ("output_format", "write_events", "write_stations"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
