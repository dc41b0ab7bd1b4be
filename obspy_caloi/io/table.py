"""The rows of a table by column, with the settings from the lines above its header."""

import dataclasses
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..errors import ReadError
from . import cells, workbook
from .columns import (
    OTHER_COLUMN,
    Vocabulary,
    check_columns,
)
from .header import SETTING, Header, find_headers
from .options import BadValue, Options
from .source import Source

_DITTOS = frozenset([cells.DITTO, '"', "''", "„", "“", "”", "»", "ditto", "idem", "id.", "do."])
_NONE = frozenset(
    [*"-–—−―.…", "--", "---", "——", "..", "...", "n/a", "N/A", "#N/A", "NA", "NaN", "nan", "NULL"]
)
_DECIMAL_COMMA = re.compile(r"[\ds'°],(\d\d?|\d{4,})\b")
_GUARDED = re.compile(r"'[-=+@#']")
_UNITS = re.compile(r"[(\[]?(h[ .:]*m[ .:]*s|m[ .:]+s|s|sec|°|deg)?\.?[)\]]?")


class Row(NamedTuple):
    """The cells of a row that hold something, by column."""

    line: int
    cells: dict[str, str]
    inherits_date: bool = False


@dataclass
class Table:
    """A table whose rows can be read any number of times."""

    source: Source
    vocabulary: Vocabulary
    header: Header
    options: Options

    def __post_init__(self) -> None:
        self.columns = self.vocabulary.columns(self.header.headings)
        self.constants: dict[str, str] = {}
        self.constant_lines: dict[str, int] = {}
        # Habits of the file, known once its rows have been read.
        self.dashes_for_none: set[str] = set()
        self.has_decimal_commas = False
        try:
            check_columns(self.columns)
        except BadValue as error:
            raise self.source.error(self.header.line, error) from None
        for line, text in self.header.above:
            self._take_setting(line, text)
        for column, heading in zip(self.columns, self.header.headings, strict=True):
            meant = column.startswith(OTHER_COLUMN) and self.vocabulary.near_miss(heading)
            if column in self.vocabulary.options and column != "time_zone":
                message = f"{column} cannot be a column; write '# {column}: …' above the header"
                raise self.source.error(self.header.line, message)
            if meant and meant not in self.columns:
                message = f"column {heading!r} is not used; if it means {meant}, rename it"
                self.source.warn(self.header.line, message)

    def _take_setting(self, line: int, text: str) -> None:
        setting = SETTING.fullmatch(text)
        if not setting or not setting[3]:
            return
        marked, key, value = setting.groups()
        column = self.vocabulary.column(key)
        if not marked and column not in self.vocabulary.options:
            return
        if column is None:
            column = OTHER_COLUMN + key
            if meant := self.vocabulary.misspelt(key):
                raise self.source.error(
                    line, f"unknown key {key!r}; write {meant}, or drop the colon from a remark"
                )
        elif column == "time":
            message = (
                f"{key!r} cannot be the same in every row; write time_zone, times or origin_time"
            )
            raise self.source.error(line, message)
        elif self.constants.get(column, value) != value:
            raise self.source.error(line, f"{column} is given twice; keep one of the lines")
        self.constants[column], self.constant_lines[column] = value, line
        if column in self.vocabulary.options:
            self._take_option(line, column, value)

    def _take_option(self, line: int, key: str, text: str) -> None:
        value: Any = text if key in ("time_zone", "sheet") else " ".join(text.lower().split())
        if key == "century" and re.fullmatch("[0-9]{1,4}", text):
            value = int(text)
        if key not in ("encoding", "sheet") and getattr(self.options, key) not in (None, value):
            self.source.warn(line, f"the file's own {key}, {text}, is used and not the option")
        try:
            self.options = dataclasses.replace(self.options, **{key: value})
        except ReadError as error:
            raise self.source.error(line, error) from None

    def has(self, column: str) -> bool:
        """Whether the header or a line above it gives a column."""
        return column in self.columns or column in self.constants

    def error(self, row: Row, column: str, problem: object) -> ReadError:
        """An error at the line that gave a cell its value."""
        text = row.cells.get(column, "")
        line = self.constant_lines[column] if self.constants.get(column) == text else row.line
        shown = text if len(text) < 60 else text[:60] + "…"
        return self.source.error(line, f"{column.split(' ', 1)[-1]} {shown!r}: {problem}")

    def value(self, row: Row, column: str, parse: Callable[..., Any], *arguments: Any) -> Any:
        """A cell as `parse` reads it, or None if it is empty."""
        if column not in row.cells:
            return None
        try:
            return parse(row.cells[column], *arguments)
        except BadValue as problem:
            raise self.error(row, column, problem) from None

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, with ditto marks filled in and constants added."""
        above: dict[str, str] = {}
        headings = self.header.headings
        width = max(position for position, heading in enumerate(headings, 1) if heading)
        for line, texts in self.header.body():
            if texts == headings or not any(texts) or self._is_comment(line, texts):
                continue
            if line == self.header.line + 1 and all(map(_UNITS.fullmatch, texts)):
                continue
            # "13:39:39,6" moves the later cells along, even if only empty ones fall off the end.
            spilt = len(texts) > len(headings) and re.search(r":\d\d\n\d+\n", "\n".join(texts))
            if spilt or any(texts[width:]):
                raise self.source.error(
                    line,
                    f"{len(texts)} cells under {width} headings; give each column a heading, and "
                    "put quotation marks around a cell that holds the delimiter or a decimal comma",
                )
            found = {}
            for column, text in zip(self.columns, texts, strict=False):
                if text in _DITTOS:
                    if column not in above:
                        raise self.source.error(line, "a ditto mark with nothing above; fill it in")
                    text = above[column]
                if _means_none(column, text):
                    self.dashes_for_none.add(text)
                elif text:
                    above[column] = text
                    if "," in text and _DECIMAL_COMMA.search(text):
                        self.has_decimal_commas |= not column.startswith(OTHER_COLUMN)
                    found[column] = text[1:] if _GUARDED.match(text) else text
            if found:
                yield Row(line, self.constants | found)

    def _is_comment(self, line: int, texts: list[str]) -> bool:
        first = next(filter(None, texts))
        if not first.startswith("#") or first == "#N/A":
            return False
        setting = SETTING.fullmatch(first)
        if setting and self.vocabulary.column(setting[2]):
            raise self.source.error(
                line, f"{first!r} counts only above the header; move it there, or make it a column"
            )
        if len(texts) == len(self.columns) and any(texts[1:]):
            message = "a row that starts with # is left out, here and wherever else one does"
            self.source.warn(line, message, once="comment")
        return True


def _means_none(column: str, text: str) -> bool:
    """Under polarity a dash may be a sign, and NA or NULL may be a network's or station's code."""
    is_code = column in ("station", "network") and text.isalpha()
    return text in _NONE and column != "polarity" and not is_code


def find_table(source: Source, vocabulary: Vocabulary, options: Options) -> Table | None:
    """The table in a source, or None if it has no such header."""
    headers = find_headers(source, vocabulary, options.sheet)
    if len(headers) > 1:
        first = next(iter(headers))
        raise source.error(
            None,
            f"the sheets {', '.join(map(repr, headers))} each hold a {vocabulary.title} table; "
            f"choose one with --sheet {first!r} or sheet={first!r}",
        )
    for sheet, header in headers.items():
        if sheet:
            workbook.check_formulas(source, sheet)
        return Table(source, vocabulary, header, options)
    return None
