"""A paper's own numbers, set beside those of a worksheet.

The file is CSV with the columns `table` and `row`, any keys of that table's columns, and `note`.
"""

import csv
from dataclasses import replace
from os import PathLike
from typing import NamedTuple

from ..core.errors import CaloiError
from ..core.station_names import station_key
from ..text.source import Source
from .sheet import Column, Table, Worksheet


class _Line(NamedTuple):
    number: int
    table: str
    row: str
    values: dict[str, str]
    note: str


def _read(source: Source) -> list[_Line]:
    numbered = [(n, text) for n, text in source.lines() if text.strip() and text[0] != "#"]
    header = [cell.strip() for cell in next(csv.reader([numbered[0][1] if numbered else ""]), [])]
    if not {"table", "row"} <= set(header):
        raise source.error(None, "printed values need a header with the columns table and row")
    lines = []
    for number, text in numbered[1:]:
        cells = [cell.strip() for cell in next(csv.reader([text]))]
        if any(cells[len(header) :]):
            raise source.error(number, "more cells than headings; put a note with commas in quotes")
        row = {key: cell for key, cell in zip(header, cells, strict=False) if cell}
        table, name, note = (row.pop(key, "") for key in ("table", "row", "note"))
        lines.append(_Line(number, table, name, row, note))
    return lines


def _beside(table: Table, lines: list[_Line], source: Source) -> Table:
    names = [station_key(name) or name for name in table.columns[0].cells]
    keys = [column.key for column in table.columns[1:]]
    printed: dict[str, list[str]] = {}
    for line in lines:
        name = station_key(line.row) or line.row
        if line.values and name not in names:
            raise source.error(line.number, f"the table {table.key} has no row {line.row!r}")
        for key, value in line.values.items():
            if key not in keys:
                message = f"the table {table.key} has no column {key!r}; it has {', '.join(keys)}"
                raise source.error(line.number, message)
            printed.setdefault(key, [""] * len(names))[names.index(name)] = value
    columns = []
    for column in table.columns:
        columns.append(column)
        if column.key in printed:
            key = f"{column.key}_printed"
            columns.append(Column(key, "printed", printed[column.key], column.digits))
    notes = [f"{line.row or 'As printed'}: {line.note}" for line in lines if line.note]
    return replace(table, columns=columns, below=[*table.below, *notes])


def with_printed(sheet: Worksheet, path: str | PathLike[str]) -> Worksheet:
    """The worksheet with a column "printed" after each one for which the file has values."""
    if not isinstance(path, str | PathLike):
        raise CaloiError(f"printed is {path!r}. Give the path of a CSV file.")
    source = Source(path)
    lines = _read(source)
    for line in lines:
        if line.table not in list(sheet):
            message = f"this worksheet has no table {line.table!r}; it has {', '.join(sheet)}"
            raise source.error(line.number, message)
    tables = [
        _beside(table, [line for line in lines if line.table == table.key], source)
        for table in sheet.tables
    ]
    return replace(sheet, tables=tables)
