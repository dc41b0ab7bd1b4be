"""hypoDD's stations and hypocentres (Waldhauser 2001). ObsPy reads its phases, as HYPODDPHA."""

import re
from collections.abc import Iterator

from obspy.core.event import Event

from ...stations.inventory import Listed
from ...stations.names import CodeBook
from ...stations.sensors import look_like_kilometres
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Focus, Record, Strength, stream_of
from ..registry import Format
from . import lines
from .lines import Clock
from .stations import Place, places_on, station_list

# The code, the latitude, the longitude, and perhaps the elevation and the number of a model.
_STATION = re.compile(
    r"\s*([A-Za-z0-9][\w.*-]{0,15})\s+([+-]?\d{1,2}\.?\d*)\s+([+-]?\d{1,3}\.?\d*)"
    r"(?:\s+([+-]?\d+\.?\d*)(?:\s+\d+)?)?\s*"
)
_REAL = r"\s+(-?\d*\.\d+)"
# event.dat: date, hhmmsscc, latitude, longitude, depth, magnitude, two errors in km, RMS and id.
_INITIAL = re.compile(rf"\s*([12]\d{{7}})\s+(\d{{1,8}}){_REAL * 7}\s+(\d+)(?:\s+\d)?\s*")
# .loc and .reloc: id, latitude, longitude, depth, three offsets and three errors in m, year to
# minute, seconds, magnitude, and counts.
_RELOCATED = re.compile(
    rf"\s*(\d+){_REAL * 9}\s+([12]\d{{3}}(?:\s+\d\d?){{4}}){_REAL * 2}(?:\s+-?[\d.]+)+\s*"
)
_REMARKS = ("#", "*")
_LINES_TO_DETECT = 5


def _holds_stations(source: Source, options: Options) -> bool:
    found = [_STATION.fullmatch(t) for t in lines.first_lines(source, _LINES_TO_DETECT, _REMARKS)]
    # Rows of numbers alone are more likely a model, and place names a table without its header.
    mostly = all(found) or (sum(map(bool, found)) >= _LINES_TO_DETECT - 1 and bool(found[0]))
    return mostly and any(line and _is_code(line[1]) and "." in line[2] for line in found)


def _is_code(word: str) -> bool:
    return word.isupper() or (word.islower() and any(map(str.isdigit, word)))


def _place(number: int, text: str) -> Place:
    line = _STATION.fullmatch(text)
    if line is None:
        raise BadValue("not 'CODE latitude longitude elevation', as the lines above; correct it")
    return Place(
        number,
        stream_of(line[1]),
        values.within(float(line[2]), "latitude"),
        values.within(float(line[3]), "longitude"),
        float(line[4] or 0),
    )


def _read_stations(source: Source, options: Options) -> Iterator[Listed]:
    rows = (row for row in source.lines() if row[1].strip() and not row[1].startswith(_REMARKS))
    places = places_on(source, rows, _place)
    if look_like_kilometres([place.elevation_m for place in places]):
        message = "hypoDD's elevations are metres, and are read so; if these are km, convert them"
        source.warn(None, message)
    return station_list(source, places)


def _record(text: str, clock: Clock) -> Record:
    """The errors of a relocation hold only within its cluster, so they are not the origin's."""
    if found := _INITIAL.fullmatch(text):
        day, time, *reals, label = found.groups()
        latitude, longitude, depth_km, size, horizontal_km, vertical_km, rms_s = map(float, reals)
        time = time.zfill(8)
        minute = [day[:4], day[4:6], day[6:], time[:2], time[2:4]]
        seconds = int(time[4:]) / 100
    elif found := _RELOCATED.fullmatch(text):
        label, minute = found[1], found[11].split()
        latitude, longitude, depth_km, seconds, size = map(float, found.group(2, 3, 4, 12, 13))
        horizontal_km = vertical_km = rms_s = 0.0
    else:
        raise BadValue("not a line of hypoDD's event.dat, .loc or .reloc; correct it")
    year, month, day_of_month, hour, minutes = map(int, minute)
    focus = Focus(
        clock.instant(year, month, day_of_month, hour, minutes, seconds),
        values.within(latitude, "latitude"),
        values.within(longitude, "longitude"),
        depth_km,
        horizontal_error_km=max(horizontal_km, 0) or None,
        depth_error_km=max(vertical_km, 0) or None,
        quality={"standard_error": max(rms_s, 0) or None},
    )
    return Record(label, [focus], [Strength(size)] if size else [])


def _holds_events(source: Source, options: Options) -> bool:
    first = "".join(lines.first_lines(source, 1, _REMARKS))
    return bool(_INITIAL.fullmatch(first) or _RELOCATED.fullmatch(first))


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    clock, codes = Clock(source, options), CodeBook()
    for number, text in source.lines():
        if text.strip() and not text.startswith(_REMARKS):
            with lines.at_line(source, number):
                record = _record(text, clock)
            yield record.event(codes)


HYPODD = Format(
    name="HYPODD",
    title="hypoDD's station.dat, event.dat, .loc and .reloc",
    holds_events=_holds_events,
    read_events=_read_events,
    loses="A relocation's clusters, relative errors and counts",
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    order=95,  # after the tables, whose header may be written as a remark
)
