"""The station lists of REAL and of HYPOELLIPSE, whose picks we do not read."""

import re
from collections.abc import Iterator

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import stream_of
from ..registry import Format
from . import lines
from .stations import Place, places_on, station_list

# Longitude, latitude, network, station, channel and elevation in km.
_REAL = re.compile(
    r"\s*(-?\d+\.\d*)\s+(-?\d+\.\d*)\s+(\w+)\s+(\w+)\s+([A-Z]\w*)\s+(-?\d+\.?\d*)\s*"
)
# The code, with the hemispheres between degrees and minutes: ALFA44N12.00  11E 3.00 0100.
_HYPOELLIPSE = re.compile(r"(?! {4}).{4}[ \d]\d[NSns][ \d.]{5}[ \d]{3}\d[EWew][ \d.]{4}\d")
_REMARKS = ("#", "!", "c*", "C*", "begin station list", "BEGIN STATION LIST")


def _holds_real(source: Source, options: Options) -> bool:
    return _REAL.fullmatch("".join(lines.first_lines(source, 1))) is not None


def _real_place(number: int, text: str) -> Place:
    if (line := _REAL.fullmatch(text)) is None:
        raise BadValue("not 'longitude latitude network station channel km'; correct it")
    return Place(
        number,
        stream_of(line[4], line[3], None, line[5]),
        values.within(float(line[2]), "latitude"),
        values.within(float(line[1]), "longitude"),
        round(1000 * float(line[6]), 3),
    )


def _read_real(source: Source, options: Options) -> Iterator[Listed]:
    rows = (row for row in source.lines() if row[1].strip() and row[1][0] != "#")
    return station_list(source, places_on(source, rows, _real_place))


def _holds_hypoellipse(source: Source, options: Options) -> bool:
    return _HYPOELLIPSE.match("".join(lines.first_lines(source, 1, _REMARKS))) is not None


def _hypoellipse_place(number: int, text: str) -> Place:
    if not _HYPOELLIPSE.match(card := lines.Card(text)):
        raise BadValue("not a station such as 'ALFA44N12.00  11E 3.00 0100'; correct it")
    return Place(
        number,
        stream_of(card.text(1, 4)),
        lines.latitude(card.number(5, 6), card.number(8, 12, 2), card.text(7)),
        lines.longitude(card.number(13, 16), card.number(18, 22, 2), card.text(17)),
        card.number(23, 27) or 0.0,
    )


def _read_hypoellipse(source: Source, options: Options) -> Iterator[Listed]:
    """A line with a star in column 5 has the gains and weights of the station above."""
    rows = (
        (number, text)
        for number, text in source.lines()
        if text.strip().lower() not in ("", "end")
        and text[4:5] != "*"
        and not text.startswith(_REMARKS)
    )
    return station_list(source, places_on(source, rows, _hypoellipse_place))


REAL = Format(
    name="REAL",
    title="The stations of the associator REAL",
    holds_stations=_holds_real,
    read_stations=_read_real,
)
HYPOELLIPSE = Format(
    name="HYPOELLIPSE",
    title="HYPOELLIPSE's stations",
    holds_stations=_holds_hypoellipse,
    read_stations=_read_hypoellipse,
    loses="Delays, gains and weights",
    order=45,
)
