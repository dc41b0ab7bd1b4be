"""Read the small tables in which users give their decisions, matches and relations."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from ..text.cells import DELIMITERS, split_delimited
from ..text.options import BadValue
from ..text.source import Source
from .table.problems import Problems

Item = TypeVar("Item")


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    delimiter = None
    for number, line in source.lines():
        if not line.strip(f" {DELIMITERS}") or line.lstrip(' "').startswith("#"):
            continue
        if delimiter is None and line.lower().startswith("sep="):  # A spreadsheet's hint.
            continue
        delimiter = delimiter or max(DELIMITERS, key=line.count)
        try:
            yield number, split_delimited(line, delimiter)
        except BadValue as problem:
            raise source.error(number, problem) from None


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
    rows = _rows(source)
    line, headings = next(rows, (None, []))
    columns = ["_".join(heading.lower().split()) for heading in headings]
    for column in required:
        if columns.count(column) != 1:
            wanted = ", ".join(required)
            raise source.error(line, f"the header needs one column {column}; give {wanted}")
    for line, cells in rows:
        try:
            if any(cells[len(columns) :]):
                raise BadValue("more cells than headings; put text with a comma in quotation marks")
            filled = {key: text for key, text in zip(columns, cells, strict=False) if text}
            items.append(parse(line, filled))
        except ValueError as problem:  # Also BadValue and CaloiError.
            problems.add(source.error(line, problem))
    problems.raise_all()
    return items
