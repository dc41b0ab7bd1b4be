"""Read a station history, as it was written or as a person has edited it."""

import difflib
import re
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from ..io.table.problems import Problems
from ..text import values
from ..text.cells import DELIMITERS, split_delimited
from ..text.options import BadValue
from ..text.source import Source
from .periods import COLUMNS, FINDINGS, PathDelay, Period, StationHistory

_DAY_S = 86400
_ISO_DAY = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)(?:[T ][\d:.]+Z?)?)?")


def _day(month: int, day: int, text: str) -> date:
    """A year alone stands for its first or last day."""
    try:
        if found := _ISO_DAY.fullmatch(text):
            return date(int(found[1]), int(found[2] or month), int(found[3] or day))
    except ValueError:
        pass
    raise BadValue("not a date with the year first; write one such as 1931-03-08")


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


def _number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    return lambda text: values.number(text, low, high, unit)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "station": _name,
    "start": partial(_day, 1, 1),
    "end": partial(_day, 12, 31),
    "readings": lambda text: int(values.number(text, 0, 1e9)),
    "sound_share": _number(0, 1),
    "delay_s": _number(-2 * _DAY_S, 2 * _DAY_S, "s"),
    "scatter_s": _number(0, 600, "s"),
    "finding": lambda text: values.one_of(text, FINDINGS),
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


def _period(cells: dict[str, str]) -> Period:
    given = {}
    for column, text in cells.items():
        try:
            given[column] = _PARSERS[column](text)
        except BadValue as problem:
            raise BadValue(f"{column} {text[:40]!r}: {problem}") from None
    if "station" not in given:
        raise BadValue("the row has no station; name it, or delete the row")
    period = Period(**given)
    if period.end < period.start:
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
    for line, row in text.lines():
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
                periods.append(_period({c: cell for c, cell in pairs if cell and c in COLUMNS}))
        except BadValue as problem:
            problems.add(text.error(line, problem))
            if not columns:
                break
    problems.raise_all()
    if not columns:
        raise text.error(None, "it is empty; write a history with 'relocate --write-history'")
    return StationHistory(periods, text.file_name or "the given history")
