"""Read the small tables in which users give their decisions, matches and relations."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from ..text.cells import DELIMITERS, split_delimited
from ..text.options import BadValue
from ..text.source import Source
from .table.problems import Problems

Item = TypeVar("Item")
_MOST_TITLES = 20


def _headings(line: str, delimiter: str) -> list[str]:
    return ["_".join(cell.strip(' "').lower().split()) for cell in line.split(delimiter)]


def _header(
    source: Source, lines: Iterator[tuple[int, str]], required: Sequence[str]
) -> tuple[list[str], str]:
    """The columns and the delimiter. Titles may stand above the header."""
    best: tuple[int, int | None, list[str]] = 0, None, []
    for number, line in islice(lines, _MOST_TITLES):
        columns = _headings(line, delimiter := max(DELIMITERS, key=line.count))
        if (found := sum(columns.count(column) == 1 for column in required)) == len(required):
            return columns, delimiter
        if found > best[0]:
            best = found, number, columns
    lacking = next(column for column in required if best[2].count(column) != 1)
    raise source.error(
        best[1], f"the header needs one column {lacking}; give {', '.join(required)}"
    )


def read_rows(
    table: Any, required: Sequence[str], parse: Callable[[dict[str, str]], Item]
) -> list[Item]:
    """What `parse` makes of each row's filled cells. One error names all the rows it refuses."""
    return numbered_rows(table, required, lambda _line, cells: parse(cells))


def numbered_rows(
    table: Any, required: Sequence[str], parse: Callable[[int, dict[str, str]], Item]
) -> list[Item]:
    """The same, where `parse` also takes the line. A table is a path, a file or a DataFrame."""
    source, problems, items = Source(table), Problems(), []
    lines = (
        (number, text)
        for number, text in source.lines()
        if text.strip(f" {DELIMITERS}") and not text.lstrip(' "').startswith("#")
    )
    columns, delimiter = _header(source, lines, required)
    for line, text in lines:
        try:
            cells = split_delimited(text, delimiter)
            if any(cells[len(columns) :]):
                raise BadValue("more cells than headings; put text with a comma in quotation marks")
            filled = {key: text for key, text in zip(columns, cells, strict=False) if text}
            items.append(parse(line, filled))
        except ValueError as problem:  # Also BadValue and CaloiError.
            problems.add(source.error(line, problem))
    problems.raise_all()
    return items
