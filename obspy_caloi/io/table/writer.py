"""Write events and stations as tables that survive a spreadsheet and read back the same."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from obspy.core.event import Event, Origin, Pick
from obspy.core.inventory import Inventory

from ...core.phases import parse_label
from ...events.extras import INTERVAL, get_extra, get_number, nominal_time, station_name
from ...events.lookup import best_origin, by_id, event_label
from ...stations.index import entry_of
from ...stations.names import CodeBook
from ..identifiers import unused
from .kept import OWN_EXTRAS, extra_key

_ALWAYS = ("event", "date", "station", "phase", "time")
_COLUMNS = (
    *("event", "date", "station", "network", "location", "component", "phase", "time", "S-P"),
    *("polarity", "onset", "uncertainty", "clock_correction", "distance_deg", "azimuth", "takeoff"),
    *("azimuth_uncertainty", "takeoff_uncertainty", "origin_time", "origin_latitude"),
    *("origin_longitude", "origin_depth_km", "origin_author", "magnitude", "magnitude_type"),
)
_POLARITIES = {"positive": "C", "negative": "D", "undecidable": "?"}

Cells = dict[str, Any]


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. The table reader undoes the guard.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("Zürich")
    ("'=1+1", 'Zürich')
    """
    text = " ".join(text.split())
    return "'" + text if text.startswith(tuple("=+-@#'")) else text


def write_table(events: Iterable[Event], stream: BinaryIO) -> None:
    """Write one row a reading, with each event's preferred origin and magnitude."""
    labels: set[str] = set()

    def rows() -> Iterator[Cells]:
        for event in events:
            label = unused(event_label(event) or "event", labels)
            labels.add(label)
            yield from _event_rows(event, label)

    _write(rows(), _COLUMNS, _ALWAYS, stream)


def write_station_table(inventory: Inventory, stream: BinaryIO) -> None:
    """Write one row for each epoch of each station."""
    columns = ("station", "latitude", "longitude", "elevation_m", "name", "network", "start", "end")
    _write(_station_rows(inventory), columns, columns[:3], stream)


def _write(
    rows: Iterable[Cells], order: tuple[str, ...], always: tuple[str, ...], stream: BinaryIO
) -> None:
    """The header names only the columns in use, so the rows wait on disk until all are seen."""
    used = dict.fromkeys(always)
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        for row in rows:
            cells = {key: _cell(value) for key, value in row.items() if value not in (None, "")}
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
    text = io.StringIO()
    # Unquoted, a cell that opens with the delimiter would look like a ditto mark.
    csv.writer(text, lineterminator="\n").writerow(" " + c if c[:1] == "," else c for c in cells)
    return text.getvalue().encode("utf-8", "replace")


def _cell(value: object) -> str:
    return spreadsheet_text(value) if isinstance(value, str) else str(value)


def _event_rows(event: Event, label: str) -> Iterator[Cells]:
    origin = best_origin(event)
    arrivals = {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}
    once = _event_cells(event, origin)
    starts: dict[str, Pick] = {}
    for pick in event.picks:
        if nominal_time(pick) == INTERVAL and _is_p(pick):
            starts.setdefault(station_name(pick), pick)
    rows: list[Cells] = []
    open_rows: dict[str, Cells] = {}
    for pick in event.picks:
        name = station_name(pick)
        row = _pick_cells(pick, arrivals.get(str(pick.resource_id)))
        if nominal_time(pick) == INTERVAL and name in starts:
            start = starts[name]
            if _is_p(pick):
                open_rows[name] = row
            else:  # the interval goes into the row of its P
                interval = round(pick.time - start.time, 6)
                if name in open_rows:
                    open_rows.pop(name)["S-P"] = interval
                    continue
                row |= {"S-P": interval, "phase": start.phase_hint}
        rows.append(row)
    for number, row in enumerate(rows or [{}]):
        yield {"event": label} | (once if number == 0 else {}) | row


def _is_p(pick: Pick) -> bool:
    return (pick.phase_hint or "").startswith("P")


def _event_cells(event: Event, origin: Origin | None) -> Cells:
    cells: Cells = {
        "origin_time": get_extra(event, "origin_time"),
        "origin_depth_km": get_number(event, "origin_depth_km"),
        "origin_author": get_extra(event, "origin_author"),
    }
    if origin is not None:
        credit = origin.creation_info
        cells = {
            "date": None if origin.time is None else origin.time.date,
            "origin_time": None if nominal_time(origin) else origin.time,
            "origin_latitude": origin.latitude,
            "origin_longitude": origin.longitude,
            "origin_depth_km": None if origin.depth is None else round(origin.depth / 1000, 9),
            "origin_author": None if credit is None else credit.author or credit.agency_id,
        }
    preferred = by_id(event.magnitudes, event.preferred_magnitude_id)
    magnitude = preferred if preferred is not None else next(iter(event.magnitudes), None)
    if magnitude is not None:
        cells |= {"magnitude": magnitude.mag, "magnitude_type": magnitude.magnitude_type}
    return cells


def _pick_cells(pick: Pick, arrival: Any) -> Cells:
    correction = get_number(pick, "clock_correction")
    uncertainty = pick.time_errors.uncertainty if pick.time_errors else None
    timed = pick.time is not None and not nominal_time(pick)
    time = pick.time - (correction or 0) if timed else pick.time
    cells: Cells = {
        "date": None if time is None else time.date,
        "station": station_name(pick),
        "phase": _phase(pick, arrival),
        # A spreadsheet leaves a full ISO time alone, but drops the hour from 13:39:39.6.
        "time": time if timed else None,
        "polarity": _POLARITIES.get(pick.polarity),
        "onset": pick.onset and pick.onset[0],
        "uncertainty": uncertainty if (uncertainty or 0) >= 0 else None,  # -1 says "unknown"
        "clock_correction": correction,
    }
    if (stream := pick.waveform_id) is not None:
        cells |= {"network": stream.network_code, "component": stream.channel_code}
        cells["location"] = stream.location_code
    for key in ("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty"):
        cells[key] = get_number(pick, key)
    if arrival is not None:
        errors = arrival.takeoff_angle_errors
        angles = {
            "distance_deg": arrival.distance,
            "azimuth": arrival.azimuth,
            "takeoff": arrival.takeoff_angle,
            "azimuth_uncertainty": get_number(arrival, "azimuth_uncertainty"),
            "takeoff_uncertainty": errors.uncertainty if errors else None,
        }
        cells |= {key: value for key, value in angles.items() if value is not None}
    for key in vars(pick).get("extra", ()):
        if key not in OWN_EXTRAS:
            cells[extra_key(key)] = get_extra(pick, key)
    return cells


def _phase(pick: Pick, arrival: Any) -> str | None:
    """The label as written, unless the pick has since been changed to say otherwise."""
    written = get_extra(pick, "phase_as_written")
    label = parse_label(written) if written else None
    if (
        label
        and label.name == (pick.phase_hint or "")
        and label.onset in (None, pick.onset)
        and label.polarity in (None, pick.polarity)
    ):
        return written
    return pick.phase_hint or (None if arrival is None else arrival.phase)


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
            }
