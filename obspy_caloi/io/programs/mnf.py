"""MNF 1.3, the native format of mloc (Bergman), for one event or many; and mloc's stations."""

import datetime
import math
import re
from typing import TypeVar

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import lines
from .lines import Card, Clock
from .reader import LineReader

_Item = TypeVar("_Item")

_VERSION = re.compile(r"F.{8}(1\.\d)")
# The step of a time given to ten seconds, to the minute, or to a tenth of a minute.
_COARSE_S = {1: 10.0, 2: 60.0, 3: 6.0}
_ELLIPSE_PERCENT = 90.0


def _time(card: Card, first: int, seconds_width: int, clock: Clock) -> int:
    month, day, hour, minute = (card.whole(at, at + 1) for at in range(first + 5, first + 15, 3))
    seconds = card.number(first + 17, first + 16 + seconds_width)
    return clock.instant(card.whole(first, first + 3), month, day, hour, minute, seconds)


def _focus(card: Card, clock: Clock) -> Focus:
    latitude, longitude = card.number(35, 42), card.number(44, 52)
    if latitude is None or longitude is None:
        raise BadValue(
            "a hypocentre needs its latitude in columns 35 to 42 and longitude in 44 to 52"
        )
    focus = Focus(
        _time(card, 5, 5, clock),
        values.within(latitude, "latitude"),
        values.within(longitude, "longitude"),
        card.number(70, 74),
        author=card.text(95, 102) or None,
        time_error_s=card.number(28, 32),
        depth_error_km=max(card.number(78, 82) or 0, card.number(84, 88) or 0) or None,
    )
    minor_azimuth, minor_km, major_km = (
        card.number(54, 56),
        card.number(58, 62),
        card.number(64, 68),
    )
    if minor_azimuth is not None and minor_km is not None and major_km:
        focus.ellipse = {
            "min_horizontal_uncertainty": minor_km * 1000,
            "max_horizontal_uncertainty": major_km * 1000,
            "azimuth_max_horizontal_uncertainty": (minor_azimuth + 90) % 180,
            "confidence_level": _ELLIPSE_PERCENT,
        }
    return focus


def _reading(card: Card, clock: Clock) -> Reading:
    """Any flag in column 3, as x for an outlier or d for a duplicate, keeps a reading from use."""
    flag, phase = card.text(3), card.text(24, 31)
    agency, deployment = card.text(75, 79), card.text(81, 88)
    return Reading(
        stream_of(
            card.text(5, 10),
            deployment if agency == "FDSN" else "",
            card.text(96, 97) or None,
            card.text(99, 101).strip("?"),
        ),
        "" if phase.startswith("UNKNOWN") else phase,
        _time(card, 33, 6, clock),
        resolution_s=_COARSE_S.get(card.whole(57, 58)),
        rejected=bool(flag),
        extras={"flag": flag or None, "reported_by": card.text(103, 110) or None},
        distance_deg=card.number(12, 17),
        azimuth=card.number(19, 21),
        residual_s=card.number(60, 64),
    )


def _add(items: list[_Item], item: _Item, card: Card) -> None:
    """The record with = in column 3 is the preferred one, and goes first."""
    items.insert(0 if card.text(3) == "=" else len(items), item)


def _add_line(record: Record, card: Card, clock: Clock) -> None:
    match card[0]:
        case "E":
            record.region, record.label = card.text(5, 111), card.text(112, 121)
        case "I":
            if card.text(3) == "=" or not record.label:
                record.label = card.text(12, 51)
        case "H":
            _add(record.origins, _focus(card, clock), card)
        case "M":
            if (size := card.number(5, 8)) is not None:
                author = "".join(card.text(16, 110).split()[:1])
                _add(
                    record.magnitudes,
                    Strength(size, card.text(10, 14) or None, author=author or None),
                    card,
                )
        case "P":
            record.readings.append(_reading(card, clock))
        case "D":
            record.comments.append(f"Depth: {' '.join(card[2:].split())}")
        case "#":
            record.comments += filter(None, [card[1:].strip()])
        case _:
            raise BadValue(f"no record of MNF 1.3 begins with {card[0]!r}; correct or remove it")


class _Reader(LineReader):
    """A record's first letter tells its kind. Nothing counts after EOF."""

    ended_at = passed_over = 0

    def take(self, card: Card) -> None:
        if self.ended_at or not card.strip():
            self.passed_over += bool(card.strip())
            self.ledger.skip()
        elif card.startswith("EOF"):
            self.ended_at = self.number
            self.begin()
        elif card[0] in "FB":
            if (version := _VERSION.match(card)) and version[1] != "1.3":
                message = f"MNF {version[1]} holds no arrival times; give the files of version 1.3"
                raise self.source.error(self.number, message)
        elif card[0] == "S":
            self.begin()
        else:
            if card[0] == "E" and self.record:
                self.begin()
            _add_line(self.record, card, self.clock)

    def end(self) -> None:
        if self.passed_over:
            message = f"{self.passed_over} lines below EOF are not read; remove it to read them"
            self.source.warn(self.ended_at, message)
        if self.record:
            self.source.warn(None, "the last event has no STOP; check that the file is whole")


def _holds_events(source: Source, options: Options) -> bool:
    return any(map(_VERSION.match, lines.first_lines(source, 2)))


def _title(source: Source) -> str:
    return "".join(text[1:].strip() for text in lines.first_lines(source, 2) if text[0] == "B")


# By the digit that opens a list: the columns of the latitude, the longitude, the elevation, the
# depth of burial in metres, and the first and the last day. 0 is the master list, 3 the simple one.
_STATION_COLUMNS = {
    "0": ((7, 15), (17, 26), (28, 32), (34, 37), (66, 72), (74, 80)),
    "3": ((8, 15), (17, 25), (27, 31), (33, 37), (39, 45), (47, 53)),
}
_STATION = re.compile(r"\S.{4} [ \d-]{2,3}\d?\.\d+ +-?\d+\.\d")
_DAY_S = 86400.0


def _holds_stations(source: Source, options: Options) -> bool:
    title, first = [*lines.first_lines(source, 2), "", ""][:2]
    return re.match(r"[03](?![\d.])", title) is not None and _STATION.match(first) is not None


def _day(card: Card, first: int, last: int) -> float | None:
    """The POSIX time at which a day such as 1965001 begins."""
    year, day = divmod(card.whole(first, last), 1000)
    if not (year or day):
        return None
    if not (year and day <= 366):
        raise BadValue(f"columns {first} to {last} hold no year and day, as 1965001; correct them")
    return (datetime.date(year, 1, 1) - datetime.date(1970, 1, 1)).days * _DAY_S + (
        max(day - 1, 0) * _DAY_S
    )


def _read_stations(source: Source, options: Options) -> list[Listed]:
    rows = lines.cards(source)
    number, title = next(rows, (1, Card(" ")))
    if title[0] not in _STATION_COLUMNS:
        raise source.error(number, "of mloc's lists, those that begin with 0 or 3 are read")
    north, east, elevation, burial, on, off = _STATION_COLUMNS[title[0]]

    def place(card: Card) -> Place:
        start, end = _day(card, *on), _day(card, *off)
        return Place(
            stream_of(card.text(1, 5)),
            lines.required(card.text(*north), "the latitude", -90, 90),
            values.within(lines.required(card.text(*east), "the longitude"), "longitude"),
            float(card.whole(*elevation) - card.whole(*burial)),
            start=-math.inf if start is None else start,
            end=math.inf if end is None else end + _DAY_S - 1,
        )

    return station_list(source, rows, place)


MNF = Format(
    name="MNF",
    title="mloc's native format, version 1.3, and its station lists",
    holds_events=_holds_events,
    read_events=_Reader.events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    describe=_title,
    loses="Calibration and depth codes, and the ids of origins and arrivals",
)
