"""The station lists of REAL and of HYPOELLIPSE, whose picks we do not read."""

import re

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import lines

# Longitude, latitude, network, station, channel and elevation in km, in a free format.
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)"
_REAL = re.compile(
    rf"\s*{_NUMBER}\s+{_NUMBER}\s+([\w-]+)\s+([\w-]+)\s+([A-Za-z][\w?*]*)\s+{_NUMBER}\s*"
)
# The code, with the hemispheres between degrees and minutes: ALFA44N12.00  11E 3.00 0100.
_HYPOELLIPSE = re.compile(r"(?! {4}).{4}[ \d]\d[NSns ][ \d.]{5}[ \d]{3}\d[EWew ][ \d.]{3}")
_REMARKS = ("#", "!", "c*", "C*", "begin station list", "BEGIN STATION LIST")


def _holds_real(source: Source, options: Options) -> bool:
    return _REAL.fullmatch("".join(lines.first_lines(source, 1))) is not None


def _real_place(text: str) -> Place:
    if (line := _REAL.fullmatch(text)) is None:
        raise BadValue("not 'longitude latitude network station channel km'; correct it")
    return Place(
        stream_of(line[4], line[3], None, line[5]),
        values.within(float(line[2]), "latitude"),
        values.within(float(line[1]), "longitude"),
        round(1000 * float(line[6]), 3),
    )


def _read_real(source: Source, options: Options) -> list[Listed]:
    return station_list(source, lines.cards(source), _real_place)


def _holds_hypoellipse(source: Source, options: Options) -> bool:
    """Without hemispheres, which are then north and west, it shows by the star of the next line."""
    first, second = [*lines.first_lines(source, 2, _REMARKS), "", ""][:2]
    is_marked = second[:5] == first[:4] + "*" or (first[6:7] + first[16:17]).isalpha()
    return is_marked and _HYPOELLIPSE.match(first) is not None


def _hypoellipse_place(card: lines.Card) -> Place:
    """Minutes without a point are in thousandths."""
    if not _HYPOELLIPSE.match(card):
        raise BadValue("not a station such as 'ALFA44N12.00  11E 3.00 0100'; correct it")
    return Place(
        stream_of(card.text(1, 4).upper()),
        lines.latitude(card.number(5, 6), card.number(8, 12, 3), card.text(7)),
        lines.longitude(card.number(14, 16), card.number(18, 22, 3), card.text(17)),
        card.number(23, 27) or 0.0,
        delay_s=card.number(40, 43, 2),
    )


def _read_hypoellipse(source: Source, options: Options) -> list[Listed]:
    """A line with a star in column 5 has the gains and weights of the station above."""
    cards = (
        (number, card)
        for number, card in lines.cards(source, _REMARKS)
        if card.strip().lower() != "end" and card.text(5) != "*"
    )
    return station_list(source, cards, _hypoellipse_place)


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
