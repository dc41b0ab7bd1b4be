"""The stations whose signs the user turns: STATION, or STATION@FIRST..LAST."""

import re
from datetime import date
from typing import NamedTuple

from ..core.errors import CaloiError
from ..stations.names import fold


class Reversal(NamedTuple):
    """A station, and the first and last days on which it was reversed."""

    station: str
    first: date
    last: date

    def applies(self, names: list[str], day: date) -> bool:
        """Whether a station that goes by any of these names was reversed on a day."""
        return self.first <= day <= self.last and self.station in map(fold, names)


def _day(text: str, month: int, day: int, open_end: date) -> date:
    if re.fullmatch(r"\d{4}", text):
        return date(int(text), month, day)
    return date.fromisoformat(text) if text else open_end


def parse_reversal(text: str) -> Reversal:
    """Either end of the range is a day or a year, counts itself, and may be left open."""
    station, _, span = text.partition("@")
    start, dots, end = (part.strip() for part in span.partition(".."))
    try:
        first, last = _day(start, 1, 1, date.min), _day(end if dots else start, 12, 31, date.max)
    except ValueError:
        first, last = date.max, date.min
    if not station.strip() or first > last:
        raise CaloiError(
            f"Cannot tell what to reverse from {text!r}. Write STATION, or STATION@FIRST..LAST "
            "with the earlier date first, such as Paris@1950-01-01..1952-06-30 or Paris@1950.."
        )
    return Reversal(fold(station), first, last)
