"""Lines of fixed columns or of CSV, and the dates, times and angles in them."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ...core.errors import ReadError
from ...text import cells, times_of_day, values
from ...text.options import BadValue, Options
from ...text.source import HEAD_BYTES, Source
from ...text.times_of_day import SECOND
from ..table.problems import Problems

# A control file of NonLinLoc has some hundred lines of remarks before its stations.
OPENING_LINES = 1000
# A table may have a title, or libcomcat's fifty lines of remarks, above its header.
MAX_LINES_ABOVE_HEADER = 200

_EPOCH = datetime.datetime(1970, 1, 1)
_FORTRAN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error, as #DIV/0!
_NO_VALUE = ("", "nan", "NaN", "NaT", "None", "null")


def opening(source: Source) -> list[str]:
    """The first lines that are not blank. They are read once for all the formats' detectors."""
    if "opening" not in source.memo:
        found = source.memo["opening"] = []
        lines, size = source.probe().lines() if source.is_text() else iter(()), 0
        with suppress(ReadError):  # the reader that is chosen will meet it, and name it
            for _, text in islice(lines, OPENING_LINES):
                if text.strip():
                    found.append(text.rstrip())
                if (size := size + len(text)) > HEAD_BYTES:
                    break
    return source.memo["opening"]


def first_lines(source: Source, count: int, remarks: tuple[str, ...] = ("#",)) -> list[str]:
    """The first lines that are neither blank nor begin with a mark of `remarks`."""
    return list(islice((text for text in opening(source) if not text.startswith(remarks)), count))


class Card(str):
    """A line in fixed columns, which count from 1 and include both ends, as the manuals do."""

    def text(self, first: int, last: int | None = None) -> str:
        """The text of a field, without blanks around it."""
        return self[first - 1 : last or first].strip()

    def number(self, first: int, last: int, decimals: int = 0) -> float | None:
        """A number as Fortran reads it, with `decimals` implied unless it has a point.

        None where the field is blank, or was too small for the value and holds stars.
        """
        field = self[first - 1 : last].ljust(last - first + 1)
        if not field.strip(" *"):
            return None
        # Where decimals are implied, the columns fix the point. A whole number may be set left.
        is_placed = decimals and "." not in field
        digits = field.lstrip().replace(" ", "0") if is_placed else field.strip()
        if not _FORTRAN_NUMBER.fullmatch(digits):
            raise BadValue(
                f"columns {first} to {last} hold {field!r}, which is no number; "
                "check that the line has not shifted"
            )
        return float(digits) if "." in digits else int(digits) / 10**decimals

    def whole(self, first: int, last: int) -> int:
        """A whole number, of which a blank field is 0."""
        return int(self.number(first, last) or 0)

    def pairs(self, first: int, count: int) -> list[int]:
        """Numbers of two columns each, such as month, day, hour and minute."""
        return [self.whole(at, at + 1) for at in range(first, first + 2 * count, 2)]


def cards(source: Source, remarks: tuple[str, ...] = ("#",)) -> Iterator[tuple[int, Card]]:
    """The numbered lines that are neither blank nor begin with a mark of `remarks`."""
    lines = source.lines()
    return ((n, Card(text)) for n, text in lines if text.strip() and not text.startswith(remarks))


def latitude(degrees: float | None, minutes: float | None, letter: str) -> float:
    """Degrees north. The programs of the USGS leave out the N."""
    return _angle(degrees, minutes, -1 if letter.upper() == "S" else 1, "latitude")


def longitude(degrees: float | None, minutes: float | None, letter: str) -> float:
    """Degrees east. The programs of the USGS leave out the W."""
    return _angle(degrees, minutes, 1 if letter.upper() == "E" else -1, "longitude")


def _angle(degrees: float | None, minutes: float | None, sign: int, axis: str) -> float:
    degrees, minutes = degrees or 0.0, minutes or 0.0
    if degrees < 0 or not 0 <= minutes <= 60:  # 59.996 is printed as 60.00
        raise BadValue(
            f"a {axis} of {degrees:g}° {minutes:g}′; write degrees without a sign, minutes under "
            "60, and the hemisphere as a letter"
        )
    angle = sign * (degrees + minutes / 60)
    # A network across the date line counts on past 180° W.
    return round(values.within(angle + 360 if angle < -180 else angle, axis), 7)


class Clock:
    """Turns the dates and times of one file into nanoseconds since 1970, in UTC."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._century = source, options.century
        try:
            self._zone = times_of_day.parse_zone(options.time_zone or "UTC")
        except BadValue as problem:
            raise source.error(None, f"time_zone is {options.time_zone!r}: {problem}") from None

    def full_year(self, year: int) -> int:
        """A year of two digits, in the century given, or else the latest that is not to come."""
        if self._century is not None:
            return self._century + year
        this_year = datetime.date.today().year
        full = this_year - (this_year - year) % 100
        self._source.warn(
            None,
            f"the years have no century, so {year:02d} is read as {full}; to settle it, use "
            f"--century {full - year} or century={full - year}",
            once="century",
        )
        return full

    def instant(
        self, year: int, month: int, day: int, hour: int, minute: int, seconds: float | None
    ) -> int:
        """The seconds may be negative or pass 60, since a program counts them from one minute."""
        try:
            if not (0 <= hour <= 24 and 0 <= minute <= 60):
                raise ValueError
            moment = datetime.datetime(year, month, day) + datetime.timedelta(
                hours=hour, minutes=minute, seconds=seconds or 0
            )
        except (ValueError, OverflowError):
            written = f"{year:04d}-{month:02d}-{day:02d} {hour:02d}:{minute:02d}"
            raise BadValue(f"there is no time {written}; correct it") from None
        return self._utc(moment)

    def stamp(self, text: str) -> int:
        """A time such as 2014-06-29T18:42:10.356Z."""
        try:
            if ":" not in text:
                raise ValueError
            return self._utc(datetime.datetime.fromisoformat(text))
        except ValueError:
            raise BadValue(
                f"{text[:40]!r} is not a time; write it as 2014-06-29T18:42:10.356"
            ) from None

    def _utc(self, moment: datetime.datetime) -> int:
        local = (moment.replace(tzinfo=None) - _EPOCH) // datetime.timedelta(microseconds=1) * 1000
        if (offset := moment.utcoffset()) is not None:
            return local - round(offset.total_seconds()) * SECOND
        return local - times_of_day.zone_offset(self._zone, local)


def after(start: int, seconds: float | None) -> int:
    """The time that is some seconds after a card's minute."""
    return start + round((seconds or 0) * 1e6) * (SECOND // 10**6)


def number(text: str | None, name: str, low: float = -1e30, high: float = 1e30) -> float | None:
    """A number in a free format, or None where there is none. `name` is for the error."""
    if text is None or text in _NO_VALUE:
        return None
    try:
        return values.number(text, low, high)
    except BadValue as problem:
        raise BadValue(f"{name} is {text[:40]!r}: {problem}") from None


def required(text: str | None, name: str, low: float = -1e30, high: float = 1e30) -> float:
    """A number in a free format, which must be there."""
    value = number(text, name, low, high)
    if value is None:
        raise BadValue(f"{name} is missing; fill it in")
    return value


def _split(text: str, delimiter: str) -> list[str]:
    return cells.split_delimited(text.rstrip(), delimiter)


def _as_header(text: str, needed: set[str]) -> tuple[list[str], str] | None:
    """The headings, as `event_id`, and their delimiter, if the needed ones are among them."""
    lower = text.lower()
    if text.startswith("#") or not all(heading in lower.replace(" ", "_") for heading in needed):
        return None
    delimiter = max(cells.DELIMITERS, key=text.count)
    with suppress(cells.OpenQuote):
        headings = [heading.replace(" ", "_") for heading in _split(lower, delimiter)]
        return (headings, delimiter) if needed <= set(headings) else None
    return None


def has_header(source: Source, needed: set[str]) -> bool:
    """Whether the source is a table with these headings, in any letter case and among others."""
    lines = opening(source)[:MAX_LINES_ABOVE_HEADER]
    together = "\n".join(lines).lower().replace(" ", "_")
    return all(h in together for h in needed) and any(_as_header(text, needed) for text in lines)


def table_rows(
    source: Source, needed: set[str], problems: Problems
) -> Iterator[tuple[int, str, dict[str, str]]]:
    """The number, the text and the filled cells of each row below such a header."""
    lines = source.lines()
    header = next(filter(None, (_as_header(text, needed) for _, text in lines)), None)
    if header is None:
        raise source.error(None, f"no header with {', '.join(sorted(needed))}; check the format")
    headings, delimiter = header
    for line, text in lines:
        if not text.strip(delimiter + ' "') or _REMARK.match(text) or _as_header(text, needed):
            continue
        row = None
        with problems.at_line(source, line):
            texts = _split(text, delimiter)
            if any(texts[len(headings) :]):
                raise BadValue("more cells than the header has; remove the rest")
            row = zip(headings, texts, strict=False)
        if row:
            yield line, text, {key: cell for key, cell in row if cell not in _NO_VALUE}
    problems.raise_all()
