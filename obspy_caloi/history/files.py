"""Read a station history, as it was written or as a person has edited it."""

import difflib
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, time
from functools import partial
from typing import Any

from ..io.table.problems import Problems
from ..text import values
from ..text.cells import DELIMITERS, split_delimited
from ..text.options import BadValue
from ..text.source import Source
from .periods import COLUMNS, FINDINGS, PathDelay, Period, StationHistory

_DAY_S = 86400
_MISSING = ("na", "n/a", "nan")
"""How R and others write an empty cell."""
_HOUR = r"(?:[T ]+(?P<hour>\d\d?:[\d:.]+(?: ?[AP]M)?)Z?)?"
_ISO_DAY = re.compile(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?){_HOUR})?")
_LOCAL_DAY = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_HOUR}")
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.\d*)?)? ?([AP]M)?Z?")


def _is_day_first(cells: Iterable[str]) -> bool | None:
    """A spreadsheet saves dates its country's way. One such as 31/12/1957 shows which that is."""
    found = [parts for parts in map(_LOCAL_DAY.fullmatch, cells) if parts]
    day_first = any(int(parts[1]) > 12 or parts[2] == "." for parts in found)
    month_first = any(int(parts[3]) > 12 for parts in found)
    return day_first if day_first != month_first else None


def _year_first(text: str, is_day_first: bool | None) -> str:
    if is_day_first is None or not (found := _LOCAL_DAY.fullmatch(text)):
        return text
    day, month = found.group(1, 3) if is_day_first else found.group(3, 1)
    return f"{found[4]}-{month}-{day} {found['hour'] or ''}".strip()


def _day(month: int, day: int, text: str) -> date:
    """A year alone stands for its first or last day."""
    with suppress(ValueError):
        if found := _ISO_DAY.fullmatch(text):
            return date(int(found[1]), int(found[2] or month), int(found[3] or day))
    raise BadValue("not a date with the year first; write one such as 1931-03-08")


def _time(text: str) -> time:
    with suppress(ValueError):
        if found := _TIME.fullmatch(text):
            hour = int(found[1]) % 12 + 12 * (found[4] == "PM") if found[4] else int(found[1])
            return time(hour, int(found[2]), int(found[3] or 0))
    raise BadValue("not a time of day; write one such as 14:05:00, in UTC")


def _name(text: str) -> str:
    return text[1:] if re.match(r"'[-=+@#']", text) else text


def _paths(text: str) -> tuple[PathDelay, ...]:
    paths = []
    for entry in filter(None, (part.split() for part in text.split(";"))):
        if len(entry) != len(PathDelay._fields):
            raise BadValue(
                f"{' '.join(entry)!r} is not 'phase latitude longitude delay error'; "
                "correct it, or empty the cell"
            )
        place = map(values.coordinate, entry[1:3], ("latitude", "longitude"))
        seconds = values.number(entry[3], -600, 600), values.number(entry[4], 0, 600)
        paths.append(PathDelay(entry[0], *place, *seconds))  # type: ignore[call-arg]
    return tuple(paths)


def _finding(text: str) -> str:
    if text.lower() not in FINDINGS:
        raise BadValue(f"not a finding; write one of {', '.join(FINDINGS)}, or empty the cell")
    return text.lower()


def _number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    return lambda text: values.number(text, low, high, unit)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "station": _name,
    "start": partial(_day, 1, 1),
    "end": partial(_day, 12, 31),
    "start_time": _time,
    "end_time": _time,
    "readings": lambda text: int(values.number(text, 0, 1e9)),
    "sound_share": _number(0, 1),
    "delay_s": _number(-2 * _DAY_S, 2 * _DAY_S, "s"),
    "scatter_s": _number(0, 600, "s"),
    "finding": _finding,
    "drift_s_per_year": _number(-1e7, 1e7),
    "path_delay_s": _number(-600, 600, "s"),
    "model": _name,
    "paths": _paths,
    **{
        prefix + axis: partial(values.coordinate, axis=axis)
        for prefix in ("", "listed_")
        for axis in ("latitude", "longitude")
    },
}


def _period(cells: dict[str, str], is_day_first: bool | None) -> Period:
    given = {}
    cells = {c: text for c, text in cells.items() if c == "station" or text.lower() not in _MISSING}
    for side in ("start", "end"):
        if side in cells:
            cells[side] = _year_first(cells[side], is_day_first)
            # Spreadsheets and pandas add midnight to a plain date, which still means the whole day.
            hour = (found := _ISO_DAY.fullmatch(cells[side])) and found["hour"]
            if hour and _time(hour) != time.min:
                cells.setdefault(f"{side}_time", hour)
        elif f"{side}_time" in cells:
            raise BadValue(f"{side}_time has no day; give the {side} too")
    for column, text in cells.items():
        try:
            given[column] = _PARSERS[column](text)
        except BadValue as problem:
            raise BadValue(f"{column} {text[:40]!r}: {problem}") from None
    if "station" not in given:
        raise BadValue("the row has no station; name it, or delete the row")
    period = Period(**given)
    if period.ends < period.begins:
        raise BadValue("the end comes before the start; correct one of them")
    if period.drift_s_per_year and not {"start", "end"} <= set(given):
        raise BadValue("a drift counts from the middle of its period; give the start and the end")
    for prefix in ("", "listed_"):
        if (f"{prefix}latitude" in given) != (f"{prefix}longitude" in given):
            raise BadValue(f"a place needs {prefix}latitude and {prefix}longitude; add the other")
    return period


def _header(source: Source, line: int, headings: list[str]) -> list[str]:
    columns = [heading.lower().replace(" ", "_") for heading in headings]
    if "station" not in columns or not {"delay_s", "finding", "sound_share"} & set(columns):
        raise source.error(
            line,
            "this is no station history, whose header has the columns station, start, end, "
            "delay_s and finding; write one with 'relocate --write-history'",
        )
    for column in filter(None, columns):
        if columns.count(column) > 1:
            raise source.error(line, f"the column {column} comes twice; delete one")
        if column not in COLUMNS:
            meant = difflib.get_close_matches(column, set(COLUMNS) - set(columns), 1)
            hint = "".join(f"; rename it if it is {name}" for name in meant)
            source.warn(line, f"the column {column!r} is not used{hint}")
    return columns


def read_history(source: Any) -> StationHistory:
    """Read a station history.

    Parameters
    ----------
    source : path, open file or pandas.DataFrame
        A table with a header. Only `station` and one of `delay_s`, `finding` and `sound_share` are
        needed. An empty `start` or `end` leaves the period open. Lines after # are skipped.

    Returns
    -------
    StationHistory

    Raises
    ------
    ReadError
        Naming every line that cannot be read.

    Examples
    --------
    >>> import io
    >>> table = io.StringIO("station,start,end,delay_s,finding\\nKobe,1930,1936,25,clock")
    >>> read_history(table).periods[0].sentence
    'Kobe, 1930-01-01 to 1936-12-31: its clock was about 25 s fast.'
    """
    text, problems = Source(source), Problems()
    periods, columns, delimiter = [], list[str](), ","
    lines = list(text.lines())
    cells_of_all = (c.strip(' "') for _, row in lines for c in re.split(f"[{DELIMITERS}]", row))
    is_day_first = _is_day_first(cells_of_all)
    for line, row in lines:
        if not row.strip(f' "{DELIMITERS}') or row.lstrip(' "').startswith("#"):
            continue
        delimiter = delimiter if columns else max(DELIMITERS, key=row.count)
        try:
            cells = split_delimited(row, delimiter)
            if not columns:
                columns = _header(text, line, cells)
            elif any(cells[len(columns) :]):
                raise BadValue(f"there are more cells than columns; quote any {delimiter!r} in one")
            else:
                pairs = zip(columns, cells, strict=False)
                given = {c: cell for c, cell in pairs if cell and c in COLUMNS}
                periods.append(_period(given, is_day_first))
        except BadValue as problem:
            problems.add(text.error(line, problem))
            if not columns:
                break
    problems.raise_all()
    if not columns:
        raise text.error(None, "it is empty; write a history with 'relocate --write-history'")
    return StationHistory(periods, text.file_name or "the given history")
