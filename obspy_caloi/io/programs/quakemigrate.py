"""QuakeMigrate: the .picks and the .event file of one event, and the list of stations."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from obspy.core.event import Event

from ...core.errors import ReadError
from ...stations.inventory import Listed
from ...stations.names import CodeBook
from ...stations.sensors import look_like_kilometres
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..builder import Builder
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from ..stations import Place, station_list
from ..table.problems import Problems
from . import lines
from .lines import Clock

_PICKS = {"phase", "modelledtime", "picktime"}
_EVENT = {"dt", "x", "y", "z", "coa"}
_STATIONS = {"latitude", "longitude", "elevation", "name"}
_OF_OUR_TABLE = {"station", "code", "network", "start", "end"}
_NONE = ("-1", "-1.0")
# The unit of depth is that of the user's grid. No earthquake is this deep in km, or this high.
_DEEPEST_KM, _HIGHEST_KM = 800.0, -9.0


def _picks(source: Source, clock: Clock) -> Record:
    """The file is named for its event. A row whose time is −1 has no pick."""
    name = (source.file_name or "").partition(".")[0]
    record = Record(name if name.isdigit() else "")
    problems = Problems()
    for number, text, row in lines.table_rows(source, _PICKS, problems):
        row = {key: cell for key, cell in row.items() if cell not in _NONE}
        with problems.at_line(source, number):
            if record.start is None and "modelledtime" in row:
                record.start = clock.stamp(row["modelledtime"])
            if "picktime" in row:
                reading = Reading(
                    stream_of(row.get("station") or row.get("name", "")),
                    row.get("phase", ""),
                    clock.stamp(row["picktime"]),
                    uncertainty_s=lines.number(row.get("pickerror"), "PickError", 0),
                    mode="automatic",
                    extras={"snr": row.get("snr")},
                )
                record.readings.append(reading)
                record.trace(source, number, text)
    return record


def _origins(source: Source, clock: Clock) -> Iterator[Record]:
    problems = Problems()
    for number, _, row in lines.table_rows(source, _EVENT, problems):
        with problems.at_line(source, number):
            depth, km = lines.required(row.get("z"), "Z"), 1.0
            if not _HIGHEST_KM < depth < _DEEPEST_KM:
                km = 0.001
                source.warn(number, f"a depth of {depth:g} is read as metres", once="metres")
            east, north, down = (
                km * (lines.number(row.get(f"gau_err{axis}"), "GAU_Err", 0) or 0) for axis in "xyz"
            )
            focus = Focus(
                clock.stamp(row.get("dt", "")),
                values.within(lines.required(row.get("y"), "Y"), "latitude"),
                values.within(lines.required(row.get("x"), "X"), "longitude"),
                depth * km,
                horizontal_error_km=math.hypot(east, north),
                depth_error_km=down or None,
            )
            record = Record(row.get("eventid", ""), [focus])
            if (size := lines.number(row.get("ml"), "ML")) is not None:
                record.magnitudes.append(Strength(size, "ML"))
        if not problems:
            yield record


def _holds_events(source: Source, options: Options) -> bool:
    return lines.has_header(source, _PICKS) or lines.has_header(source, _EVENT)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    clock, codes = Clock(source, options), CodeBook()
    is_origins = lines.has_header(source, _EVENT)
    for record in _origins(source, clock) if is_origins else [_picks(source, clock)]:
        yield Builder(record, codes).event


def _holds_stations(source: Source, options: Options) -> bool:
    """In metres, or with codes and epochs, the list is one of our own tables."""
    if not lines.has_header(source, _STATIONS):
        return False
    elevations = []
    with suppress(ReadError):
        for _, _, row in islice(
            lines.table_rows(source, _STATIONS, Problems()), lines.OPENING_LINES
        ):
            if _OF_OUR_TABLE & set(row):
                return False
            with suppress(BadValue):
                elevations.append(lines.required(row.get("elevation"), "Elevation"))
    return look_like_kilometres(elevations)


def _place(row: dict[str, str]) -> Place:
    return Place(
        stream_of(row.get("name", "")),
        values.coordinate(row.get("latitude", ""), "latitude"),
        values.coordinate(row.get("longitude", ""), "longitude"),
        round((lines.number(row.get("elevation"), "Elevation") or 0) * 1000, 3),
    )


def _read_stations(source: Source, options: Options) -> list[Listed]:
    source.warn(
        None,
        "the elevations have no unit and are all under 9, so they are read as km, as QuakeMigrate "
        "has them; if they are metres, head the column elevation_m",
    )
    rows = ((number, row) for number, _, row in lines.table_rows(source, _STATIONS, Problems()))
    return station_list(source, rows, _place)


QUAKEMIGRATE = Format(
    name="QUAKEMIGRATE",
    title="QuakeMigrate's .picks, .event and stations",
    holds_events=_holds_events,
    read_events=_read_events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="Modelled times and coalescence",
)
