"""The fixed columns of ISF and IMS1.0 lines. Columns count from 1, as in the standard."""

import datetime
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from ...text import times_of_day
from ...text.dates import EPOCH
from ...text.options import BadValue
from ...text.values import NUMBER

Fields = dict[str, Any]
Layout = tuple[tuple[str, int, int, Callable[[str], object]], ...]

# These end in their last column, so a line that stops short of it has lost digits.
_FLUSH_RIGHT = {"latitude", "longitude", "depth_km", "distance", "azimuth", "amplitude_nm"}
_FLUSH_RIGHT |= {"value", "magnitude"}
_TIME = re.compile(r"([01]?[0-9]|2[0-4]): ?([0-5]?[0-9])(?:: ?([0-6]?[0-9](?:\.[0-9]*)?))?:?")


def _number(low: float = -1e30, high: float = 1e30) -> Callable[[str], float]:
    @lru_cache(maxsize=4096)  # residuals, periods and azimuths recur
    def parse(text: str) -> float:
        if not NUMBER.fullmatch(text) or not low <= (value := float(text)) <= high:
            raise BadValue
        return value

    return parse


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise BadValue
    return int(text)


def _time(text: str) -> times_of_day.Written:
    parts = _TIME.fullmatch(text)
    if not parts:
        raise BadValue
    return times_of_day.Written(int(parts[1]), int(parts[2]), float(parts[3]) if parts[3] else None)


def _day(text: str) -> int:
    try:
        date = datetime.date(*map(int, re.split("[/-]", text, maxsplit=2)))
    except (ValueError, TypeError):
        raise BadValue from None
    if not 1 < date.year < 9999 or not text[:4].isdigit():
        raise BadValue
    return (date - EPOCH).days


def _word(text: str) -> str:
    if "\ufffd" in text or " " in text:
        raise BadValue
    return text


def _letter(meanings: dict[str, str]) -> Callable[[str], str | None]:
    @cache
    def parse(text: str) -> str | None:
        if text != "_" and text.lower() not in meanings:
            raise BadValue
        return meanings.get(text.lower())

    return parse


def _blank(text: str) -> None:
    """Text in a column between two fields shows that the line has slipped."""
    raise BadValue


def _gaps(*columns: int) -> Layout:
    return tuple(("the gap between two fields", column, column, _blank) for column in columns)


_ANY, _POSITIVE, _AZIMUTH, _DISTANCE = _number(), _number(0), _number(-360, 360), _number(0, 180)
ORIGIN: Layout = (
    ("date", 1, 10, _day),
    ("time", 12, 22, _time),
    ("time_flag", 23, 23, _letter({"f": "f"})),
    ("time_error", 24, 29, _POSITIVE),
    ("rms", 31, 35, _POSITIVE),
    ("latitude", 37, 44, _number(-90, 90)),
    ("longitude", 46, 54, _number(-180, 180)),
    ("epicentre_flag", 55, 55, _letter({"f": "f"})),
    ("major_km", 56, 60, _POSITIVE),
    ("minor_km", 62, 66, _POSITIVE),
    ("strike", 68, 70, _AZIMUTH),
    ("depth_km", 72, 76, _number(-10, 1000)),
    ("depth_flag", 77, 77, str.lower),
    ("depth_error_km", 78, 82, _POSITIVE),
    ("phases", 84, 87, _count),
    ("stations", 89, 92, _count),
    ("gap", 94, 96, _AZIMUTH),
    ("nearest", 98, 103, _DISTANCE),
    ("farthest", 105, 110, _DISTANCE),
    ("analysis", 112, 112, str.lower),
    ("method", 114, 114, str.lower),
    ("event_type", 116, 117, str.lower),
    ("author", 119, 127, str),
    ("id", 129, 139, str),
    ("reporter", 141, 145, str),  # ISF 2
    *_gaps(11, 30, 36, 45, 71),
)
MAGNITUDE: Layout = (
    ("type", 1, 5, _word),
    ("bound", 6, 6, _letter({"<": "<", ">": ">"})),
    ("value", 7, 10, _number(-10, 10)),
    ("error", 12, 14, _POSITIVE),
    ("stations", 16, 19, _count),
    ("author", 21, 29, str),
    ("origin", 31, 41, str),
    *_gaps(11, 20),
)
_POLARITY = _letter(
    dict.fromkeys("cu+", "positive") | dict.fromkeys("d-", "negative") | {"?": "undecidable"}
)
PHASE: Layout = (
    ("station", 1, 5, _word),
    ("distance", 7, 12, _DISTANCE),
    ("azimuth", 14, 18, _AZIMUTH),
    ("phase", 20, 27, str),
    ("time", 29, 40, _time),
    ("residual", 41, 46, _ANY),
    ("backazimuth", 48, 52, _AZIMUTH),
    ("backazimuth_residual", 53, 58, _ANY),
    ("slowness", 60, 65, _ANY),
    ("slowness_residual", 66, 72, _ANY),
    ("defining", 74, 76, str),
    ("snr", 77, 82, _ANY),
    ("amplitude_nm", 83, 92, _ANY),
    ("period", 93, 98, _ANY),
    ("mode", 100, 100, _letter({"a": "automatic", "m": "manual"})),
    ("polarity", 101, 101, _POLARITY),
    ("onset", 102, 102, _letter({"i": "impulsive", "e": "emergent", "q": "questionable"})),
    ("magnitude_type", 104, 108, str),
    ("magnitude_bound", 109, 109, _letter({"<": "<", ">": ">"})),
    ("magnitude", 110, 113, _number(-10, 10)),
    ("id", 115, 125, str),
    *_gaps(6, 13, 19, 28, 99),
    # The rest is ISF 2.
    ("agency", 127, 131, str),
    ("deployment", 133, 140, str),
    ("location", 142, 143, str),
    ("author", 145, 149, str),
    ("reporter", 151, 155, str),
    ("channel", 157, 159, str),
    ("amplitude_channel", 161, 163, str),
    ("long_period_polarity", 165, 165, _POLARITY),
    ("station_latitude", 167, 174, _number(-90, 90)),
    ("station_longitude", 176, 184, _number(-180, 180)),
    ("station_elevation_m", 186, 192, _ANY),
)


# GSE2.0, from which IMS1.0 grew. An origin has two lines, and a reading its own date.
GSE2_ORIGIN: Layout = (
    ("date", 1, 10, _day),
    ("time", 12, 21, _time),
    ("time_flag", 23, 23, _letter({"f": "f"})),
    ("latitude", 26, 33, _number(-90, 90)),
    ("longitude", 35, 43, _number(-180, 180)),
    ("epicentre_flag", 45, 45, _letter({"f": "f"})),
    ("depth_km", 48, 52, _number(-10, 1000)),
    ("depth_flag", 54, 54, str.lower),
    ("phases", 57, 60, _count),
    ("stations", 62, 65, _count),
    ("gap", 67, 69, _AZIMUTH),
    ("author", 105, 113, str),
    ("id", 115, 123, str),
    *((f"type{n}", at, at + 1, str) for n, at in enumerate((72, 83, 94))),
    *((f"value{n}", at, at + 3, _number(-10, 10)) for n, at in enumerate((74, 85, 96))),
    *((f"stations{n}", at, at + 1, _count) for n, at in enumerate((79, 90, 101))),
    *_gaps(11, 25, 34),
)
GSE2_ERRORS: Layout = (
    ("rms", 6, 10, _POSITIVE),
    ("time_error", 16, 21, _POSITIVE),
    ("major_km", 26, 31, _POSITIVE),
    ("minor_km", 33, 38, _POSITIVE),
    ("strike", 40, 46, _AZIMUTH),
    ("depth_error_km", 50, 54, _POSITIVE),
    ("nearest", 57, 62, _DISTANCE),
    ("farthest", 64, 69, _DISTANCE),
    *((f"error{n}", at, at + 2, _POSITIVE) for n, at in enumerate((75, 86, 97))),
)
GSE2_PHASE: Layout = (
    *PHASE[:3],
    ("mode", 20, 20, _letter({"a": "automatic", "m": "manual"})),
    ("polarity", 21, 21, _POLARITY),
    ("onset", 22, 22, _letter({"i": "impulsive", "e": "emergent", "q": "questionable"})),
    ("phase", 24, 30, str),
    ("date", 32, 41, _day),
    ("time", 43, 52, _time),
    ("residual", 53, 58, _ANY),
    ("backazimuth", 60, 64, _AZIMUTH),
    ("backazimuth_residual", 66, 71, _ANY),
    ("slowness", 73, 77, _ANY),
    ("slowness_residual", 79, 83, _ANY),
    ("defining", 85, 87, str),
    ("snr", 89, 93, _ANY),
    ("amplitude_nm", 94, 104, _ANY),  # with the blanks beside it, into which some agencies run
    ("period", 105, 109, _ANY),
    ("magnitude_type", 111, 112, str),
    ("magnitude", 113, 116, _number(-10, 10)),
    ("second_type", 118, 119, str),
    ("second_magnitude", 120, 123, _number(-10, 10)),
    ("id", 125, 132, str),
    *_gaps(6, 13, 42),
)


def parse(line: str, layout: Layout, *required: str) -> Fields:
    """The fields of a line that are not blank."""
    fields: Fields = {}
    length = len(line)
    for name, first, last, convert in layout:
        if first <= length and (text := line[first - 1 : last].strip()):
            if length < last and name in _FLUSH_RIGHT:
                raise BadValue(f"the line ends within its {name}")
            try:
                fields[name] = convert(text)
            except BadValue:
                place = f"column {first}" if first == last else f"columns {first}-{last}"
                raise BadValue(f"{text!r} does not belong in {place} ({name})") from None
    for name in required:
        if name not in fields:
            raise BadValue(f"the line has no {name}")
    return fields


# The reader lets these begin one column early. The standard keeps that column blank.
_READ_WIDER = {"time_error", "depth_error_km", "residual", "backazimuth_residual", "snr"}
_READ_WIDER |= {"slowness_residual", "amplitude_nm", "period"}
# The standard's decimals, where they are not 1.
_DECIMALS = dict.fromkeys(("latitude", "longitude", "station_latitude", "station_longitude"), 4)
_DECIMALS |= dict.fromkeys(("time_error", "rms", "nearest", "farthest", "distance", "period"), 2)
_DECIMALS |= dict.fromkeys(("strike", "gap", "phases", "stations"), 0)
_SIGNIFICANT = 3
_ID_WIDTH = 8  # in IMS1.0; ISF 2 adds three columns on the right


def _number_text(value: float, decimals: int, width: int) -> str:
    """With more decimals than the standard's where a small value needs them, fewer if it must."""
    if decimals and value:
        wanted = _SIGNIFICANT - 1 - math.floor(math.log10(abs(value)))
        while decimals < wanted and round(value, decimals) != round(value, wanted):
            decimals += 1
    texts = (f"{round(value, count) + 0.0:.{count}f}" for count in range(decimals, -1, -1))
    return next((text.rjust(width) for text in texts if len(text) <= width), "")


def compose(fields: Fields, layout: Layout) -> str:
    """The line of some fields. A value that its column could not give back is left blank."""
    line = ""
    for name, first, last, convert in layout:
        if (value := fields.get(name)) is None:
            continue
        first += name in _READ_WIDER
        width = last - first + 1
        if isinstance(value, str):
            text = re.sub("[^ -;=?-~]", "_", value) if width > 1 else value
            text = text.rjust(_ID_WIDTH) if name in ("id", "origin") else text[:width]
        else:
            is_finite = math.isfinite(value)
            text = _number_text(value, _DECIMALS.get(name, 1), width) if is_finite else ""
        with suppress(BadValue):
            convert(text.strip())
            line = line.ljust(first - 1) + text
    return line.rstrip()
