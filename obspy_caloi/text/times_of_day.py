"""Times of day as bulletins print them, and their time zones. Durations are in nanoseconds."""

import datetime
import re
import zoneinfo
from functools import lru_cache
from typing import NamedTuple

from ..core.phases import parse_label
from . import values
from .options import BadValue, remedy

SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
MAX_SECONDS = 200

_USUAL = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)")
_ISO = re.compile(rf"([0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})[T ]{_USUAL.pattern}(Z?)")
# Seconds since 1970, as associators write them. The point tells them from a packed date and time.
_POSIX = re.compile(r"-?[12]?[0-9]{9}\.[0-9]{1,9}")
# How a workbook's cell comes that hides its hour: the zero may have been typed or not.
ZERO_HOUR_OR_NONE = "(0h)"
_DATED = re.compile(
    r"(.{0,30}?(?:[0-9]{4}.{0,20}?|[0-9][-/][0-9]{1,2}[-/][0-9]{2}))(?:T|,? +)"
    r"([0-9]{1,2}(?::|h| [0-9]{1,2} |\.[0-9]{2}\.).*)"
)
_ZONE_AFTER = re.compile(r"(?<=[0-9s ])(?:Z|UTC?|GMT|[+-][0-9]{2}:[0-9]{2}|[+-][0-9]{4})$")
_HALF_DAY = re.compile(r" ?([ap])\.? ?m\.?$", re.IGNORECASE)
_MARKED = re.compile(r"([-+() ieIEcd]*)([0-9].*?)([-+() ?]*(?:(?<![a-z])[acdk])?)")
# The Summary's a and k stand for anaseismic and kataseismic.
_SIGN_LETTERS = str.maketrans("acdk", "++--")
_DECIMAL = r"([0-9]{1,5}(?:\.[0-9]{0,9})?)"
_WITH_UNITS = re.compile(
    rf"(?:([0-9]{{1,2}}) ?h\.? ?)?(?:{_DECIMAL} ?(?:min|m|')\.? ?)?"
    rf"(?:{_DECIMAL} ?(?:sec|s\.?|\")?)?"
)
_WITHOUT_UNITS = re.compile(rf"(?:(?:([0-9]{{1,2}})[: ] ?)?([0-9]{{1,3}})[: ] ?)?{_DECIMAL}")
_PACKED = re.compile(
    r"(?:([0-9]{1,2})\.([0-9]{2})\.|([0-9]{2})([0-9]{2}))([0-9]{2}(?:\.[0-9]{1,9})?)"
)
_ZONE_HOURS = {"UTC": 0, "UT": 0, "GMT": 0, "Z": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_ZONE_HOURS |= {"WET": 0, "EET": 2, "JST": 9, "TU": 0, "TMG": 0, "TMEC": 1}


class Written(NamedTuple):
    """The fields of a time that were written, and the marks around them.

    Where `unlabelled`, one or two numbers stood without units; they are held as if the last
    were seconds.
    """

    hour: int | None
    minute: float | None
    second: float | None
    unlabelled: bool = False
    decimals: bool = False
    date: str | None = None
    zone: str | None = None
    onset: str | None = None
    polarity: str | None = None
    hour_may_be_zero: bool = False

    def total(self) -> int:
        """The written fields added up."""
        minutes = (self.hour or 0) * HOUR + round((self.minute or 0) * MINUTE)
        return minutes + round((self.second or 0) * SECOND)

    def resolution_s(self) -> float | None:
        """The last unit of a time that has no seconds: a minute, or a tenth of one."""
        if self.second is not None:
            return None
        return 60.0 if (self.minute or 0) % 1 == 0 else 6.0

    def uncertainty(self) -> float | None:
        """Half that unit in seconds, for programs that know only of uncertainties."""
        step_s = self.resolution_s()
        return step_s and step_s / 2

    def as_hour_and_minute(self) -> "Written | None":
        """The other reading of two bare numbers, where they allow it."""
        if not self.unlabelled or self.minute is None or self.second is None:
            return None
        if self.minute > 24 or self.second >= 60:
            return None
        return self._replace(
            hour=int(self.minute), minute=self.second, second=None, unlabelled=False
        )


def split_date(text: str) -> tuple[str | None, str]:
    """The date before a time, if there is one, and the time."""
    if _ISO.fullmatch(text):
        return text[:10], text[11:]
    dated = _DATED.fullmatch(text) if len(text) > 12 else None
    return (dated[1], dated[2]) if dated else (None, text)


def parse_time(text: str) -> Written:
    """Read a cell such as "13:39:39.0", "+i 13h39m39s,0" or "40 04,1"."""
    if usual := _USUAL.fullmatch(text):
        return Written(int(usual[1]), int(usual[2]), float(usual[3]))
    if iso := _ISO.fullmatch(text):
        return Written(
            int(iso[2]), int(iso[3]), float(iso[4]), False, "." in text, iso[1], iso[5] or None
        )
    if posix := _POSIX.fullmatch(text):
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=float(posix[0]))
        return parse_time(moment.isoformat() + "Z")
    if text.startswith(ZERO_HOUR_OR_NONE):
        return parse_time(text.replace(ZERO_HOUR_OR_NONE, ""))._replace(hour_may_be_zero=True)
    if re.fullmatch(r"0[.,][0-9]{5,}", text):
        raise BadValue("a spreadsheet's fraction of a day; format the cell as hh:mm:ss.00")
    date, text = split_date(text)
    zone = _ZONE_AFTER.search(text)
    text = text[: zone.start()].strip() if zone else text
    half_day = _HALF_DAY.search(text)
    text = text[: half_day.start()] if half_day else text
    marked = _MARKED.fullmatch(values.plain(text)) if len(text) < 60 else None
    written = _fields(marked[2].lower()) if marked else None
    marks = re.sub("[() ?]", "", marked[1] + marked[3].translate(_SIGN_LETTERS)) if marked else ""
    label = parse_label(re.sub("^([-+cd]?(?:ei|[ieIE])?)", r"\1P", marks))
    if written is None or label is None:
        raise BadValue("not a time; write it as 13:39:39.0, or leave the cell empty")
    if date or half_day or zone:
        written = written.as_hour_and_minute() or written
    if half_day:
        if written.hour is None or not 1 <= written.hour <= 12:
            raise BadValue("a.m. and p.m. need an hour from 1 to 12; use the 24-hour clock")
        written = written._replace(hour=written.hour % 12 + 12 * (half_day[1].lower() == "p"))
    return written._replace(
        date=date, zone=zone[0] if zone else None, onset=label.onset, polarity=label.polarity
    )


def _fields(text: str) -> Written | None:
    if packed := _PACKED.fullmatch(text):
        return Written(int(packed[1] or packed[3]), int(packed[2] or packed[4]), float(packed[5]))
    parts = _WITHOUT_UNITS.fullmatch(text) or _WITH_UNITS.fullmatch(text)
    if not parts:
        return None
    hour, minute, second = parts.groups()
    if hour and not minute:  # 13h39
        if not second or not text[-1].isdigit():
            return None
        minute, second = second, None
    if minute and second and "." in minute:
        return None
    return Written(
        int(hour) if hour else None,
        float(minute) if minute else None,
        float(second) if second else None,
        unlabelled=parts.re is _WITHOUT_UNITS and not hour,
        decimals="." in text,
    )


def check_range(written: Written) -> None:
    """Refuse what no clock shows. Hour 24 and seconds past 60 are printed, and pass."""
    if (written.hour or 0) > 24 or (written.minute or 0) >= 60:
        raise BadValue("the hour is over 24 or the minute over 59; correct it")
    if (written.second or 0) >= MAX_SECONDS:
        raise BadValue(f"{MAX_SECONDS} seconds or more; write it as 13:39:39.0")


def parse_interval(text: str) -> int:
    """An interval in seconds, or in minutes and seconds."""
    written = _fields(values.plain(text).lower())
    if written is None or written.second is None or not 0 < written.total() <= HOUR:
        raise BadValue("not an interval; write the seconds, above 0 and up to 3600")
    return written.total()


def parse_correction(text: str) -> float:
    """Signed seconds, which may be written as "-1m 05s"."""
    signed = re.fullmatch("([+-]?) ?(.*m.*)", values.plain(text))
    written = _fields(signed[2]) if signed else None
    if signed and written:
        return written.total() / SECOND * (-1 if signed[1] == "-" else 1)
    return values.number(text, -86400, 86400, "s")


@lru_cache(maxsize=256)
def parse_zone(text: str) -> int | zoneinfo.ZoneInfo:
    """How far a zone's clocks are ahead of UTC, or the named zone whose rules say so."""
    tidy = values.plain(text).upper()
    if (letters := tidy.replace(".", "")) in _ZONE_HOURS:
        return _ZONE_HOURS[letters] * HOUR
    offset = re.fullmatch(
        r"(?:UTC?|GMT)? ?([+-]|(?=0+$)) ?([0-9]{1,2})(?::?([0-5][0-9])(?::([0-5][0-9]))?)?", tidy
    )
    if offset and int(offset[2]) <= 14:
        seconds = int(offset[2]) * 3600 + int(offset[3] or 0) * 60 + int(offset[4] or 0)
        return seconds * SECOND * (-1 if offset[1] == "-" else 1)
    if mean_time := re.fullmatch(r"(?:LMT|LOCAL MEAN TIME)(?: AT)?:? ?(.+)", tidy):
        return round(values.coordinate(mean_time[1], "longitude") * 240 * 1000) * SECOND // 1000
    problem = BadValue(
        "not a time zone; write the offset from UTC as +01:00, a zone as Europe/Rome, or local "
        "mean time with its longitude as LMT 12.48 E"
    )
    if not re.fullmatch(r"(?!Etc)[A-Za-z]+(/[A-Za-z_-]+){1,2}", text):
        raise problem
    try:
        return zoneinfo.ZoneInfo(text)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise problem from None


def zone_offset(zone: int | zoneinfo.ZoneInfo, local: int) -> int:
    """How far the zone was ahead of UTC at a local time since 1970."""
    if isinstance(zone, int):
        return zone
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=local // SECOND)
    first, second = (zone.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
    if first is None or first != second:
        raise BadValue(
            f"the clocks of {zone.key} were changed in this hour; "
            f"give the offset with {remedy('time_zone', '+01:00')}"
        )
    return round(first.total_seconds()) * SECOND
