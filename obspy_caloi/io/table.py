"""Find the header of a table in text or in a workbook, and read its rows by column."""

import dataclasses
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ..errors import ReadError
from . import cells, workbook
from .columns import (
    OTHER_COLUMN,
    Vocabulary,
    belongs_to_another_format,
    check_columns,
    may_be_header,
)
from .options import BadValue, Options
from .source import Source

MAX_LINES_ABOVE_HEADER = 200
MAX_COLUMNS = 500
MAX_LINES_IN_CELL = 50

_SETTING = re.compile(r"(#*)\s*([^\W\d][\w -]{0,40}?)\s*[:=]\s*(.*)", re.DOTALL)
_RULE = re.compile(r"[\s|+:=_─━┼│`-]*")
_DITTOS = frozenset([cells.DITTO, '"', "''", "„", "“", "”", "»", "ditto", "idem", "id.", "do."])
_NONE = frozenset(
    [*"-–—−―.…", "--", "---", "——", "..", "...", "n/a", "N/A", "#N/A", "NA", "NaN", "nan", "NULL"]
)
_DECIMAL_COMMA = re.compile(r"[\ds'°],(\d\d?|\d{4,})\b")
_GUARDED = re.compile(r"'[-=+@#']")
_UNITS = re.compile(r"[(\[]?(h[ .:]*m[ .:]*s|m[ .:]+s|s|sec|°|deg)?\.?[)\]]?")

Cells = Iterator[tuple[int, list[str]]]


class Row(NamedTuple):
    """The cells of a row that hold something, by column."""

    line: int
    cells: dict[str, str]
    inherits_date: bool = False


class _Header(NamedTuple):
    line: int
    headings: list[str]
    above: list[tuple[int, str]]
    body: Callable[[], Cells]


@dataclass
class Table:
    """A table whose rows can be read any number of times."""

    source: Source
    vocabulary: Vocabulary
    header: _Header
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
        setting = _SETTING.fullmatch(text)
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
        setting = _SETTING.fullmatch(first)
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


def no_table(source: Source, vocabulary: Vocabulary) -> ReadError:
    """The error for a source in which `find_table` finds nothing."""
    if source.head().startswith(b"\xd0\xcf\x11\xe0"):
        return source.error(None, "an old .xls workbook; save it as .xlsx or CSV")
    if source.head().startswith((b"\x1f\x8b", b"BZh", b"PK\3\4")) and not workbook.is_workbook(
        source
    ):
        return source.error(
            None,
            "a compressed file or a spreadsheet other than .xlsx; unpack it, or save it as CSV",
        )
    return source.error(
        1,
        f"no header of a {vocabulary.title} table in the first {MAX_LINES_ABOVE_HEADER} lines, "
        f"and no other known format; a header needs the columns {vocabulary.needs}",
    )


def find_headers(source: Source, vocabulary: Vocabulary, sheet: str | None) -> dict[str, _Header]:
    """The header of each sheet that has one; text counts as one sheet."""
    if not workbook.is_workbook(source):
        header = _text_header(source, vocabulary)
        return {"": header} if header else {}
    names = workbook.sheet_names(source)
    if sheet is not None and sheet not in names:
        raise source.error(None, f"no sheet {sheet!r}; choose one of {', '.join(map(repr, names))}")
    found = {
        name: _sheet_header(source, vocabulary, name) for name in ([sheet] if sheet else names)
    }
    return {name: header for name, header in found.items() if header}


def _known_columns(vocabulary: Vocabulary, headings: list[str]) -> int:
    """How many of the headings are known; 0 if they are no header."""
    if not 1 < len(headings) <= MAX_COLUMNS or belongs_to_another_format(headings):
        return 0
    columns = vocabulary.columns(headings)
    return vocabulary.is_header(columns) * sum(not c.startswith(OTHER_COLUMN) for c in columns)


def _sheet_header(source: Source, vocabulary: Vocabulary, name: str) -> _Header | None:
    above: list[tuple[int, str]] = []
    for line, texts in islice(workbook.sheet_rows(source, name), MAX_LINES_ABOVE_HEADER):
        if _known_columns(vocabulary, texts):
            return _Header(line, texts, above, partial(_sheet_body, source, name, line))
        above.append((line, " ".join(filter(None, texts))))
    return None


def _sheet_body(source: Source, name: str, header_line: int) -> Cells:
    return islice(workbook.sheet_rows(source, name), header_line, None)


def _text_header(source: Source, vocabulary: Vocabulary) -> _Header | None:
    if not source.is_text():
        return None
    above: list[tuple[int, str]] = []
    commented = None
    for line, text in islice(source.lines(), MAX_LINES_ABOVE_HEADER):
        possible = may_be_header(text) and not _SETTING.fullmatch(text)
        if possible and (layouts := list(_layouts(text, vocabulary))):
            _, headings, split, delimiter = max(layouts, key=lambda layout: layout[0])
            remarks = [(number, _as_one_cell(remark, delimiter)) for number, remark in above]
            header = _Header(line, headings, remarks, partial(_text_body, source, line, split))
            if not text.startswith("#"):
                return header
            # A remark may list the columns too, so a plain header further down comes first.
            commented = header
        above.append((line, text))
    return commented


def _layouts(
    text: str, vocabulary: Vocabulary
) -> Iterator[tuple[int, list[str], Callable[[str], list[str]], str]]:
    """Each way to cut a line that makes it a header, with the number of known columns."""
    for delimiter in filter(text.__contains__, cells.DELIMITERS):
        try:
            headings = cells.split_delimited(text, delimiter)
        except cells.OpenQuote:
            continue
        if known := _known_columns(vocabulary, headings):
            yield known, headings, partial(cells.split_delimited, delimiter=delimiter), delimiter
    if any(delimiter in text for delimiter in cells.DELIMITERS):
        return
    for spans in (cells.chunk_spans(text), cells.word_spans(text)):
        headings = cells.texts(text, spans)
        known = _known_columns(vocabulary, headings)
        if known > len(headings) / 2:  # a title is words too, but mostly unknown ones
            yield known, headings, partial(cells.split_aligned, headings=spans), ""


def _as_one_cell(text: str, delimiter: str) -> str:
    """A line above the header without the quotes and empty cells that a spreadsheet adds."""
    text = re.sub(f"^(#[^:]*:) *{re.escape(delimiter)}", r"\1", text.strip(delimiter + " \t"))
    if delimiter and '"' in text:
        try:
            return delimiter.join(filter(None, cells.split_delimited(text, delimiter)))
        except cells.OpenQuote:
            return text
    return text


def _text_body(source: Source, header_line: int, split: Callable[[str], list[str]]) -> Cells:
    lines = islice(source.lines(), header_line, None)
    for line, text in lines:
        if _RULE.fullmatch(text):
            continue
        try:
            yield line, _split_row(text, lines, split)
        except BadValue as problem:
            raise source.error(line, problem) from None


def _split_row(
    text: str, following: Iterator[tuple[int, str]], split: Callable[[str], list[str]]
) -> list[str]:
    """The cells of a row, which takes in further lines while a quoted cell is open."""
    added: list[str] = []
    while True:
        try:
            texts = split(" ".join([text, *added]))
        except BadValue as problem:
            if text.lstrip().startswith("#"):
                return [text.strip()]
            if not isinstance(problem, cells.OpenQuote) or len(added) == MAX_LINES_IN_CELL:
                raise
            line = next(following, None)
            if line is None:
                raise
            added.append(line[1])
        else:
            break
    if any(re.search(r"\d:\d\d:\d\d", line) for line in added[:-1]):
        raise BadValue("a quoted cell runs on over rows with times; close its quotation mark")
    return texts
