"""HYPOSAT's list of stations, stations.dat, in the layout of the NEIC's, with their names.

Columns 1 to 5 hold the code, 6 a mark such as C for closed, 7 to 15 the latitude as ddmmss.sN,
16 to 25 the longitude as dddmmss.sE, and 26 to 32 the elevation in metres. The name follows,
with its accents written as for TeX.
"""

import re
import unicodedata

from ...stations.inventory import Listed
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Stream
from ..registry import Format
from ..stations import Place, station_list
from . import lines

_STATION = re.compile(r"\S.{4}[ A-Z][ \d]{6}\.\d[NS][ \d]{7}\.\d[EW]")
# Aliases, agencies and the keywords of telegrams have a code and no position.
_CODE_ONLY = re.compile(r"\S.{4}[ A-Z]?( {25}|\s*$)| *\S{1,5}\s*$|\S.{4}[ A-Z] +0\.0N +0\.0E")
_ACCENTS = dict(
    zip(
        "`'^~=u.\"Hvdcb",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030b\u030c\u0323\u0327\u0331",
        strict=True,
    )
)
_LETTERS = {"i": "i", "o": "ø", "O": "Ø", "l": "ł", "L": "Ł", "aa": "å", "AA": "Å", "ae": "æ"}
_LETTERS |= {"ss": "ß", "DT": "Đ", "dt": "ð"}
_TEX_LETTER = re.compile(rf"\\({'|'.join(_LETTERS)})(?![A-Za-z]) ?")
_TEX_ACCENT = re.compile(r"\\([`'^~=.\"]|[uHvdcb](?![A-Za-z])) ?\{?(\w)\}?")


def _name(text: str) -> str:
    if "\\" not in text:
        return text
    text = _TEX_LETTER.sub(lambda found: _LETTERS[found[1]], text)
    text = _TEX_ACCENT.sub(lambda found: found[2] + _ACCENTS[found[1]], text)
    return unicodedata.normalize("NFC", text)


def _holds_stations(source: Source, options: Options) -> bool:
    first = [text for text in lines.first_lines(source, 20) if not _CODE_ONLY.match(text)]
    return sum(bool(_STATION.match(text)) for text in first) > len(first) / 2


def _minutes(card: lines.Card, first: int) -> float:
    return card.whole(first, first + 1) + (card.number(first + 2, first + 5) or 0) / 60


def _place(card: lines.Card) -> Place | str:
    if _CODE_ONLY.match(card):
        return card.text(1, 5)
    if not _STATION.match(card):
        raise BadValue("columns 7 to 25 are not as in 472207.2N  83449.5E; correct them")
    return Place(
        Stream(card.text(1, 5)),
        lines.latitude(card.whole(7, 8), _minutes(card, 9), card[14]),
        lines.longitude(card.whole(16, 18), _minutes(card, 19), card[24]),
        card.number(26, 32) or 0.0,
        name=_name(card[32:].strip()),
    )


def _read_stations(source: Source, options: Options) -> list[Listed]:
    return station_list(source, lines.cards(source), _place)


HYPOSAT = Format(
    name="HYPOSAT",
    title="HYPOSAT's stations.dat",
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="The marks of closed stations; codes without a position",
    order=45,
)
