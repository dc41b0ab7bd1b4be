"""MNF 1.3, the native format of mloc (Bergman), for one event or a bulletin of many."""

import re
from collections.abc import Iterator
from typing import TypeVar

from obspy.core.event import Event

from ...stations.names import CodeBook
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from . import lines
from .lines import Card, Clock

_Item = TypeVar("_Item")

_VERSION = re.compile(r"F {3}MNF v(\d\.\d)")
# Half the step of a time given to ten seconds, to the minute, or to a tenth of a minute.
_COARSE_S = {1: 5.0, 2: 30.0, 3: 3.0}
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
        uncertainty_s=_COARSE_S.get(card.whole(57, 58)),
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
                    Strength(size, card.text(10, 14) or None, author or None),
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


def _records(source: Source, clock: Clock) -> Iterator[Record]:
    record = Record()
    for number, text in source.lines():
        version = _VERSION.match(text)
        if version and version[1] != "1.3":
            raise source.error(
                number, f"MNF {version[1]} holds no arrival times; give the files of version 1.3"
            )
        if text.startswith(("STOP", "E")) and (record.origins or record.readings):
            yield record
            record = Record()
        if text.strip() and not text.startswith(("F", "B", "STOP", "EOF")):
            with lines.at_line(source, number):
                _add_line(record, Card(text), clock)
            record.trace(source, number, text)
    if record.origins or record.readings:
        source.warn(None, "the last event has no STOP; check that the file is whole")
        yield record


def _holds_events(source: Source, options: Options) -> bool:
    return any(map(_VERSION.match, lines.first_lines(source, 2)))


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    codes = CodeBook()
    return (record.event(codes) for record in _records(source, Clock(source, options)))


def _title(source: Source) -> str:
    return "".join(text[1:].strip() for text in lines.first_lines(source, 2) if text[0] == "B")


MNF = Format(
    name="MNF",
    title="mloc's native format, version 1.3",
    holds_events=_holds_events,
    read_events=_read_events,
    describe=_title,
    loses="Calibration and depth codes, and the ids of origins and arrivals",
)
