"""The CSV of the ISC's searches for arrivals and for a catalogue, as saved from the browser.

Its headings repeat. DATE, TIME, LAT and LON are first the reading's and its station's, and after
the first AUTHOR the origin's. The second AUTHOR begins a magnitude, and in a catalogue further
magnitudes follow it, three cells each, under no heading.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from obspy.core.event import Event

from ...geodesy import distance_azimuth
from ...text import values
from ...text.cells import DELIMITERS, split_delimited
from ...text.options import BadValue, Options
from ...text.source import Source
from ..isf.events import EVENT_TYPES
from ..ledger import ledger_of
from ..registry import Format
from .bulletin import table_events
from .columns import AMPLITUDE_COLUMN, BULLETIN, ORIGINS, OTHER_COLUMN
from .header import MAX_LINES_ABOVE_HEADER
from .problems import Problems
from .rows import MadeTable, Row
from .survey import Survey

_HEADER = re.compile(r"(?i)\W*EVENTID\W.*AUTHOR\W+DATE\W+TIME\W+LAT\W+LON\W+DEPTH")
_STOP = re.compile(r"\W*STOP\b")
_TAG = re.compile("<[^<>]*>")
_OF_THE_READING = {
    "EVENTID": "event",
    "TYPE": "event_type",
    "STA": "station",
    "NET": "network",
    "CHN": "component",
    "LAT": OTHER_COLUMN + "station_latitude",
    "LON": OTHER_COLUMN + "station_longitude",
    "ELEV": OTHER_COLUMN + "station_elevation_m",
    "DIST": "distance_deg",
    # Computed from the origin, and so no measurement of the pick's.
    "BAZ": OTHER_COLUMN + "azimuth_to_origin",
    "ISCPHASE": "identified_phase",
    "REPPHASE": "phase",
    "DATE": "date",
    "TIME": "time",
    "RES": OTHER_COLUMN + "time_residual",
    "TDEF": OTHER_COLUMN + "tdef",
    "AMPLITUDE": AMPLITUDE_COLUMN + ":nm",
    "PER": "period",
}
_OF_THE_ORIGIN = {
    "AUTHOR": "origin_author",
    "DATE": "origin_date",
    "TIME": "origin_time",
    "LAT": "origin_latitude",
    "LON": "origin_longitude",
    "DEPTH": "origin_depth_km",
    "DEPFIX": "depth_fixed",
}
_OF_THE_MAGNITUDE = {"AUTHOR": "magnitude_author", "TYPE": "magnitude_type", "MAG": "magnitude"}


def _header(source: Source) -> tuple[int, str] | None:
    lines = islice(source.lines(), MAX_LINES_ABOVE_HEADER + 1) if source.is_text() else ()
    for line, text in lines:
        if "EVENTID" in text[:500].upper() and _HEADER.match(text := _TAG.sub("", text[:2000])):
            return line, text
    return None


def _columns(headings: list[str]) -> list[str]:
    parts, columns = [_OF_THE_READING, _OF_THE_ORIGIN, _OF_THE_MAGNITUDE], []
    for heading in headings:
        if heading == "AUTHOR" and len(parts) > 1:
            parts.pop(0)
        column = parts[0].get(heading, OTHER_COLUMN + heading)
        if column not in columns:  # the headings of further magnitudes say nothing new
            columns.append(column)
    return columns


def _holds(source: Source, options: Options) -> bool:
    return _header(source) is not None


def _events(source: Source, options: Options) -> Iterator[Event]:
    header = _header(source)
    if header is None:
        raise source.error(
            1, "no line of headings from EVENTID on; check that this is the ISC's CSV"
        )
    line, text = header
    delimiter = max(DELIMITERS, key=text.count)  # a spreadsheet may have changed it
    headings = [name for cell in text.upper().split(delimiter) if (name := cell.strip(' "'))]
    columns = _columns(headings)
    if "origin_depth_km" not in columns:
        raise source.error(line, "these are not the ISC's headings; download the file again")
    vocabulary = BULLETIN if "station" in columns else ORIGINS
    named = dict(zip(columns, headings, strict=False))
    rows = partial(_rows, source, line, delimiter, columns)
    return table_events(Survey(MadeTable(source, vocabulary, options, line, named, rows)))


def _rows(
    source: Source, header_line: int, delimiter: str, columns: list[str], problems: Problems
) -> Iterator[Row]:
    """The rows up to each STOP. Downloads that are joined end to end are read as one."""
    ended, line = False, header_line
    for line, text in islice(source.lines(), header_line, None):
        text = _TAG.sub("", text) if "<" in text else text
        if _HEADER.match(text) or _STOP.match(text):
            ended = not _HEADER.match(text)
        elif not ended and text.strip(' "' + delimiter):
            try:
                cells = _cells(split_delimited(text, delimiter), columns)
            except BadValue as problem:
                problems.add(source.error(line, problem))
            else:
                yield Row(line, cells, text)
        elif text.count(delimiter) >= len(columns) - 1:
            ledger_of(source).not_understood(line, text, "it follows STOP; move it above")
    if not ended:
        source.warn(line, "no STOP ends the file; check that the download is whole", once="STOP")


def _cells(texts: list[str], columns: list[str]) -> dict[str, str]:
    if "network" in columns and len(texts) == len(columns) - 1:  # some rows lack the comma after it
        at = columns.index("network")
        texts[at : at + 1] = texts[at].split() or [""]
    further = texts[len(columns) :]
    if len(texts) < columns.index("origin_depth_km") or ("station" in columns and any(further)):
        raise BadValue(f"{len(texts)} cells under {len(columns)} headings; download the file again")
    cells = {column: cell for column, cell in zip(columns, texts, strict=False) if cell.strip("?")}
    for count, cell in enumerate(further):
        if cell:
            cells[f"{list(_OF_THE_MAGNITUDE.values())[count % 3]} {count // 3 + 2}"] = cell
    if "origin_date" in cells and "origin_time" in cells:
        cells["origin_time"] = f"{cells.pop('origin_date')}T{cells['origin_time']}"
    if "date" in cells and "time" in cells:
        cells["time"] = f"{cells['date']}T{cells['time']}"
    code = cells.pop("event_type", "")  # as in ISF: how sure, then what
    if code == "ls":
        cells["event_type"] = "landslide"
    elif code[1:] in EVENT_TYPES:
        cells["event_type"] = EVENT_TYPES[code[1:]]
        cells["event_type_certainty"] = "suspected" if code[0] == "s" else "known"
    if "identified_phase" in cells:
        cells.setdefault("phase", cells["identified_phase"])
    _add_azimuth(cells)
    return cells


def _add_azimuth(cells: dict[str, str]) -> None:
    """With its azimuth beside its distance, a station that is in no list still has a place."""
    ends = [
        cells.get(prefix + axis, "")
        for prefix in ("origin_", OTHER_COLUMN + "station_")
        for axis in ("latitude", "longitude")
    ]
    if all(map(values.NUMBER.fullmatch, ends)):
        cells["azimuth"] = f"{float(distance_azimuth(*map(float, ends))[1]):.1f}"


ISC_CSV = Format(
    name="ISC_CSV",
    title="The ISC's arrivals and catalogue, as CSV",
    holds_events=_holds,
    read_events=_events,
    loses="Residuals and the flag of a defining time are kept as text only",
)
