"""Find the header of a table in text or in a workbook, and cut the rows below it into cells."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from ...core.errors import ReadError
from ...text import cells
from ...text.options import BadValue
from ...text.source import Source
from . import workbook
from .columns import OTHER_COLUMN, Vocabulary, belongs_to_another_format, may_be_header

MAX_LINES_ABOVE_HEADER = 200
MAX_COLUMNS = 500
MAX_LINES_IN_CELL = 50

SETTING = re.compile(r"(#*)\s*([^\W\d][\w -]{0,40}?)\s*[:=]\s*(.*)", re.DOTALL)
_RULE = re.compile(r"[\s|+:=_─━┼│`-]*")

Cells = Iterator[tuple[int, list[str]]]


class Header(NamedTuple):
    """The headings of a table, the lines above them, and a way to read the rows below."""

    line: int
    headings: list[str]
    above: list[tuple[int, str]]
    body: Callable[[], Cells]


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
    for line, headings in _possible_headers(source):
        columns = vocabulary.columns(headings)
        unknown = [c.removeprefix(OTHER_COLUMN) for c in columns if c.startswith(OTHER_COLUMN)]
        if "station" in columns and unknown:
            return source.error(
                line,
                f"no header of a {vocabulary.title} table: {', '.join(map(repr, unknown[:8]))} "
                f"not understood; a header needs the columns {vocabulary.needs}",
            )
    return source.error(
        1,
        f"no header of a {vocabulary.title} table in the first {MAX_LINES_ABOVE_HEADER} lines, "
        f"and no other known format; a header needs the columns {vocabulary.needs}",
    )


def _possible_headers(source: Source) -> Cells:
    """The first lines of text, each cut at its commonest delimiter."""
    lines = source.probe().lines() if source.is_text() else iter(())
    for line, text in islice(lines, MAX_LINES_ABOVE_HEADER):
        if may_be_header(text):
            headings = text.split(max(cells.DELIMITERS, key=text.count))[:MAX_COLUMNS]
            yield line, [heading.strip(' "') for heading in headings if heading]


def find_headers(source: Source, vocabulary: Vocabulary, sheet: str | None) -> dict[str, Header]:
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


def _sheet_header(source: Source, vocabulary: Vocabulary, name: str) -> Header | None:
    above: list[tuple[int, str]] = []
    for line, texts in islice(workbook.sheet_rows(source, name), MAX_LINES_ABOVE_HEADER):
        if _known_columns(vocabulary, texts):
            return Header(line, texts, above, partial(_sheet_body, source, name, line))
        above.append((line, " ".join(filter(None, texts))))
    return None


def _sheet_body(source: Source, name: str, header_line: int) -> Cells:
    return islice(workbook.sheet_rows(source, name), header_line, None)


def _text_header(source: Source, vocabulary: Vocabulary) -> Header | None:
    if not source.is_text():
        return None
    above: list[tuple[int, str]] = []
    commented = None
    for line, text in islice(source.lines(), MAX_LINES_ABOVE_HEADER):
        possible = may_be_header(text) and not SETTING.fullmatch(text)
        if possible and (layouts := list(_layouts(text, vocabulary))):
            _, headings, split, delimiter = max(layouts, key=lambda layout: layout[0])
            remarks = [(number, _as_one_cell(remark, delimiter)) for number, remark in above]
            header = Header(line, headings, remarks, partial(_text_body, source, line, split))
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
