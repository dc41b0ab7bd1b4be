"""The station list of hypoDD (Waldhauser 2001). ObsPy reads its phases, as HYPODDPHA."""

import re
from collections.abc import Iterator

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..registry import Format
from . import lines
from .events import stream_of
from .stations import Place, look_like_kilometres, station_list

# The code, the latitude, the longitude, and perhaps the elevation and the number of a model.
_STATION = re.compile(
    r"\s*([A-Z0-9][\w.*-]{0,15})\s+([+-]?\d{1,2}\.?\d*)\s+([+-]?\d{1,3}\.?\d*)"
    r"(?:\s+([+-]?\d+\.?\d*)(?:\s+\d+)?)?\s*"
)
_REMARKS = ("#", "*")
_LINES_TO_DETECT = 5


def _holds_stations(source: Source, options: Options) -> bool:
    found = [_STATION.fullmatch(t) for t in lines.first_lines(source, _LINES_TO_DETECT, _REMARKS)]
    # Rows of numbers alone are more likely a model, and place names a table without its header.
    return all(found) and any(line and line[1].isupper() and "." in line[2] for line in found)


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
    places = []
    for number, text in source.lines():
        if text.strip() and not text.startswith(_REMARKS):
            with lines.at_line(source, number):
                places.append(_place(number, text))
    if look_like_kilometres([place.elevation_m for place in places]):
        message = "hypoDD's elevations are metres, and are read so; if these are km, convert them"
        source.warn(None, message)
    return station_list(source, places)


HYPODD = Format(
    name="HYPODD",
    title="hypoDD's station.dat",
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    order=95,  # after the tables, whose header may be written as a remark
)
