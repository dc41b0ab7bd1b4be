"""Station tables and the list of the international registry, as entries of an index."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from ...core.errors import ReadError
from ...stations.index import Entry
from ...stations.inventory import Listed
from ...stations.sensors import look_like_kilometres
from ...text import times_of_day, values
from ...text.dates import Calendar
from ...text.options import BadValue
from ...text.source import Source
from ..ledger import ledger_of
from ..records import Stream
from ..stations import Place, station_list
from .problems import Problems
from .rows import Row, Table
from .weights import is_left_out

_IN_METRES = re.compile(r"(?i)(?<![a-z])m(et|asl|slm|\b)")
_DECIMAL = r" *(-?[0-9]{1,5}(?:\.[0-9]*)?) *"
_REGISTRY_LINE = re.compile(
    rf" *([^\s,]{{1,8}}) *, *[^\s,]{{1,8}} *,{_DECIMAL},{_DECIMAL}(?:,(?:{_DECIMAL}| *))?"
)


def table_stations(table: Table) -> list[Listed]:
    """The rows of a station table. One error, at the end, names all that cannot be read."""
    calendar, problems = Calendar(table.options), Problems()
    rows = list(table.rows(problems))
    for row in rows if table.has("start") or table.has("end") else ():
        with problems.gathering():
            for column in ("start", "end"):
                table.value(row, column, _observe, calendar)
    for axis in ("latitude", "longitude"):
        with suppress(ReadError):  # which is met again below
            _check_hemispheres(table, rows, axis)
    _check_elevations(table, rows)
    station = name = None

    def place(row: Row) -> Place | str:
        nonlocal station, name
        if "station" in row.cells:
            station, name = table.value(row, "station", values.station), row.cells.get("name")
        elif row.cells.get("name", name) != name:  # a place that never had a code
            station, name = table.value(row, "name", values.station), None
        elif "start" not in row.cells and "end" not in row.cells:
            station = None  # an empty station continues the one above only as a further epoch
        return _place(table, row, station, name or "", calendar)

    return station_list(table.source, ((row.line, row) for row in rows), place, problems)


def _place(
    table: Table, row: Row, station: str | None, name: str, calendar: Calendar
) -> Place | str:
    latitude = table.value(row, "latitude", values.coordinate, "latitude")
    longitude = table.value(row, "longitude", values.coordinate, "longitude")
    if latitude is None and longitude is None:
        return station or f"line {row.line}"
    if station is None or latitude is None or longitude is None:
        raise BadValue("a row needs its station, latitude and longitude; fill in the empty one")
    start = table.value(row, "start", _epoch_limit, calendar, False)
    end = table.value(row, "end", _epoch_limit, calendar, True)
    if None not in (start, end) and end < start:
        raise table.error(row, "end", "comes before the start; correct one of them")
    return Place(
        Stream(station, table.value(row, "network", values.limited, 8) or ""),
        latitude,
        longitude,
        _elevation_m(table, row),
        unused=is_left_out(table, row),
        delay_s=table.optional(row, "delay_s", values.number, -1e4, 1e4, "s"),
        name=name,
        start=-math.inf if start is None else start,
        end=math.inf if end is None else end,
        uncertainty_km=table.value(row, "uncertainty_km", values.number, 0, 20040, "km") or 0.0,
    )


def _elevation_m(table: Table, row: Row) -> float:
    if "elevation_m" not in row.cells and "elevation_km" in row.cells:
        return float(round(1000 * table.value(row, "elevation_km", values.number, -11, 9, "km"), 6))
    return table.large_number(row, "elevation_m", -11000, 9000, "m") or 0.0


def _check_elevations(table: Table, rows: list[Row]) -> None:
    """Several programs give elevations in km, under a heading that does not say so."""
    if _IN_METRES.search(table.heading("elevation_m")):
        return
    texts = [row.cells.get("elevation_m", "").replace(",", ".") for row in rows]
    if look_like_kilometres([float(text) for text in texts if values.NUMBER.fullmatch(text)]):
        table.source.warn(
            table.header.line,
            "the elevations have no unit and are read as metres, though all are under 9; "
            "head the column elevation_km or elevation_m",
        )


def _check_hemispheres(table: Table, rows: list[Row], axis: str) -> None:
    """A printed list may give S or W once, for all the rows below."""
    for above, row in pairwise(row for row in rows if axis in row.cells):
        if (
            re.search("[A-Za-z]", above.cells[axis])
            and not re.search("[-+−–A-Za-z]", row.cells[axis])
            and table.value(above, axis, values.coordinate, axis) < 0
        ):
            message = f"this {axis} has no letter and is read as positive, unlike the one above"
            table.source.warn(row.line, f"{message}; give each its hemisphere", once=axis)


def _observe(text: str, calendar: Calendar) -> None:
    if len(text) > 4:
        calendar.observe(times_of_day.split_date(text)[0] or text)


def _epoch_limit(text: str, calendar: Calendar, is_end: bool) -> float:
    """POSIX seconds. An epoch that ends on a day, or in a year, includes the whole of it."""
    date, time = times_of_day.split_date(text)
    if date:
        written = times_of_day.parse_time(text)
        times_of_day.check_range(written)
        local = calendar.day(date) * times_of_day.DAY + written.total()
        return (
            local - times_of_day.zone_offset(times_of_day.parse_zone(written.zone or "UTC"), local)
        ) / 1e9
    if re.fullmatch("[0-9]{4}", time):
        time += "-12-31" if is_end else "-01-01"
    return calendar.day(time) * 86400.0 + (86399 if is_end else 0)


def _registry_line(text: str) -> re.Match[str] | None:
    """A line as distributed, or as a spreadsheet saves it. The list itself has a decimal comma."""
    if line := _REGISTRY_LINE.fullmatch(text):
        return line
    text = text.replace('"', "").rstrip(" \t,;")
    if text.count(", ") == 4 or ";" in text or "\t" in text:
        text = ",".join(cell.replace(",", ".") for cell in re.split(", |;|\t", text))
    return _REGISTRY_LINE.fullmatch(text)


def is_registry(source: Source) -> bool:
    """Whether most of the first lines read `CODE, PRIMARY, latitude, longitude, elevation`."""
    if not source.is_text():
        return False
    lines = [text for _, text in islice(source.lines(), 20) if text.strip()]
    matches = [line for line in map(_registry_line, lines) if line]
    # A second field that is a number would be a latitude, in a table that has lost its header.
    coded = [line for line in matches if re.search("[A-Z]", line[0].split(",")[1])]
    return len(coded) > len(lines) / 2


def registry_stations(source: Source) -> Iterator[Listed]:
    """The stations of the registry's list. A damaged line costs only that station."""
    for number, text in source.lines():
        line = _registry_line(text)
        try:
            if line:
                latitude = values.within(float(line[2]), "latitude")
                longitude = values.within(float(line[3]), "longitude")
                yield Listed(
                    Entry(
                        "", line[1], "", latitude, longitude, float(line[4] or 0), registered=True
                    )
                )
            elif text.strip() and not text.startswith("#"):
                raise BadValue("not 'CODE, PRIMARY, latitude, longitude, elevation'; correct it")
        except BadValue as problem:
            ledger_of(source).not_understood(number, text, str(problem))
