"""Write events and stations as tables that survive a spreadsheet and read back the same."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from obspy.core.event import Event
from obspy.core.inventory import Inventory

from ...core.errors import warn
from ...events.extras import get_extra
from ...events.lookup import event_label
from ...stations.index import entry_of
from ...stations.names import CodeBook
from ..identifiers import unused
from ..losses import Losses
from .rows import is_mark
from .written_rows import NOT_GIVEN, Cells, event_rows

_ALWAYS = ("event", "date", "station", "phase", "time")
_COLUMNS = (
    *("event", "date", "station", "network", "location", "component", "phase", "time", "S-P"),
    *("polarity", "onset", "uncertainty", "lower_uncertainty", "upper_uncertainty"),
    *("time_resolution_s", "sp_ratio"),
    *("evaluation_status", "evaluation_mode", "time_weight", "origin_weight", "identified_phase"),
    *("clock_correction", "amplitude_nm", "amplitude", "amplitude_unit", "period"),
    *("amplitude_quantity", "amplitude_component", "amplitude_type"),
    *("amplitude_status", "magnitude_hint"),
    *("backazimuth", "backazimuth_uncertainty", "slowness_s_deg", "slowness_uncertainty"),
    *("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty"),
    *("origin_time", "origin_latitude", "origin_longitude", "origin_depth_km", "uncertainty_km"),
    *("depth_fixed", "origin_author", "magnitude", "magnitude_type", "magnitude_author"),
    *("event_type", "event_type_certainty", "region"),
)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. The table reader undoes the guard.

    Parameters
    ----------
    text : str
        Anything that a user wrote.

    Returns
    -------
    str
        On one line, and after an apostrophe if it begins as a formula does.

    Examples
    --------
    >>> spreadsheet_text("=1+1"), spreadsheet_text("Zürich")
    ("'=1+1", 'Zürich')
    """
    text = " ".join(text.split())
    return "'" + text if text.startswith(("=", "+", "-", "@", "#", "'")) else text


def write_table(events: Iterable[Event], stream: BinaryIO) -> None:
    """Write events as a bulletin table, and warn of what it cannot hold.

    It has one row a reading, with each event's preferred origin and magnitude.

    Parameters
    ----------
    events : iterable of Event
        They are taken one at a time.
    stream : binary file
        Gets CSV in UTF-8.

    Examples
    --------
    >>> from obspy_caloi import read_bulletin
    >>> catalog = read_bulletin(io.StringIO("date;station;Pg\\n31.I.1935;Basel;13 39 50,5"))
    >>> write_table(catalog, stream := io.BytesIO())
    >>> print(stream.getvalue().decode("utf-8-sig"), end="")
    event,date,station,phase,time
    1935-01-31T133950,1935-01-31,Basel,Pg,1935-01-31T13:39:50.500000Z
    """
    labels: set[str] = set()
    losses = Losses("CALOI")

    def rows() -> Iterator[Cells]:
        for event in events:
            label = unused(event_label(event) or "event", labels)
            labels.add(label)
            yield from event_rows(event, label, losses)

    _write(rows(), _COLUMNS, _ALWAYS, stream)
    losses.say()


def write_station_table(
    inventory: Inventory, stream: BinaryIO, unplaced: Iterable[Cells] = ()
) -> None:
    """Write a station table, with one row for each epoch of each station.

    Parameters
    ----------
    inventory : Inventory
        Its channels are left out, with a warning. Each of this package's extras on a station,
        such as `uncertainty_km`, becomes a column.
    stream : binary file
        Gets CSV in UTF-8.
    unplaced : iterable of dict, optional
        Further rows by column, for stations whose coordinates are still to be filled in.

    Examples
    --------
    >>> from obspy_caloi import read_stations
    >>> inventory = read_stations(io.StringIO("station;lat;lon\\nBAS;47° 30' N;7° 36' E"))
    >>> write_station_table(inventory, stream := io.BytesIO())
    >>> stream.getvalue().decode("utf-8-sig").split()
    ['station,latitude,longitude,elevation_m', 'BAS,47.5,7.6,0.0']
    """
    columns = ("station", "latitude", "longitude", "elevation_m", "name", "network", "start", "end")
    _write(chain(_station_rows(inventory), unplaced), columns, columns[:3], stream)
    if channels := sum(len(station) for network in inventory for station in network):
        warn(f"CALOI cannot hold, so left out: channels ({channels}). StationXML holds all.")


def _write(
    rows: Iterable[Cells], order: tuple[str, ...], always: tuple[str, ...], stream: BinaryIO
) -> None:
    """The header names only the columns in use, so the rows wait on disk until all are seen."""
    used = dict.fromkeys(always)
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        for row in rows:
            cells = {
                key: _cell(key, value) for key, value in row.items() if value not in (None, "")
            }
            used.update(dict.fromkeys(cells))
            spool.write(json.dumps(cells) + "\n")
        spool.seek(0)
        header = [key for key in order if key in used] + [key for key in used if key not in order]
        # Without the mark, Excel takes UTF-8 for the local code page.
        stream.write("\ufeff".encode() + _line(header))
        for line in spool:
            cells = json.loads(line)
            stream.write(_line([cells.get(key, "") for key in header]))


def _line(cells: list[str]) -> bytes:
    line = ",".join(cells)
    if '"' not in line and line.count(",") == len(cells) - 1:
        return f"{line}\n".encode("utf-8", "replace")
    text = io.StringIO()
    # Unquoted, a cell that opens with the delimiter would look like a ditto mark.
    csv.writer(text, lineterminator="\n").writerow(" " + c if c[:1] == "," else c for c in cells)
    return text.getvalue().encode("utf-8", "replace")


def _cell(column: str, value: object) -> str:
    if value is NOT_GIVEN:
        return "n/a"
    if not isinstance(value, str):
        return str(value)
    text = spreadsheet_text(value)
    return "'" + text if is_mark(column, text) else text


def _station_rows(inventory: Inventory) -> Iterator[Cells]:
    codes = CodeBook()
    for network in inventory:
        for station in network:
            entry = entry_of(network.code, station)
            named = entry.name not in ("", entry.code) and codes.code(entry.name) == entry.code
            name = station.site.description if named else entry.name
            yield {
                "station": entry.name if named else entry.code,
                "latitude": entry.latitude,
                "longitude": entry.longitude,
                "elevation_m": entry.elevation_m,
                "name": None if name == entry.code else name,
                "network": entry.network,
                "start": station.start_date,
                "end": station.end_date,
            } | {key: get_extra(station, key) for key in vars(station).get("extra") or ()}
