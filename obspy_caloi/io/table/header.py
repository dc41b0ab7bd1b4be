"""Find the header of a table in text or in a workbook, and cut the rows below it into cells."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ...core.errors import ReadError
from ...text import cells
from ...text.cells import MAX_COLUMNS
from ...text.options import BadValue
from ...text.source import Source
from . import workbook
from .columns import (
    BULLETIN,
    OF_ONE_STATION,
    OTHER_COLUMN,
    Vocabulary,
    belongs_to_another_format,
    has_foreign_headings,
    may_be_header,
    phase_column,
)
from .subheadings import Stacked, stack

MAX_LINES_ABOVE_HEADER = 200
MAX_LINES_IN_CELL = 50
# Characters in a header and the line below it. Nobody lines up wider tables with spaces.
_LONGEST_ALIGNED = 10_000

SETTING = re.compile(r"(#*)\s*([^\W\d][\w -]{0,40}?)\s*[:=]\s*(.*)", re.DOTALL)
RULE = re.compile(r"[\s|+:=_─━┼│`-]*")

# A row's line, its cells or else why it has none, and its text as it stands in the file.
Cells = Iterator[tuple[int, list[str] | BadValue, str]]
Split = Callable[[str], list[str]]


class Header(NamedTuple):
    """The headings of a table, the lines above them, and a way to read the rows below."""

    line: int
    headings: list[str]
    above: list[tuple[int, str]]
    body: Callable[[], Cells]
    aligned: bool = False  # with spaces, not a delimiter
    sheet: str | None = None


def no_table(source: Source, vocabulary: Vocabulary) -> ReadError:
    """The error for a source in which `find_table` finds nothing."""
    return header_problem(source, vocabulary) or source.error(
        1,
        f"no header of a {vocabulary.title} table in the first {MAX_LINES_ABOVE_HEADER} lines, "
        f"and no other known format; a header needs the columns {vocabulary.needs}",
    )


def header_problem(source: Source, vocabulary: Vocabulary) -> ReadError | None:
    """Why a source that is meant as a table has no header; None if nothing says that it is one."""
    if source.head().startswith(b"\xd0\xcf\x11\xe0"):
        return source.error(None, "an old .xls workbook; save it as .xlsx or CSV")
    if source.head().startswith((b"\x1f\x8b", b"BZh", b"PK\3\4")) and not workbook.is_workbook(
        source
    ):
        return source.error(
            None,
            "a compressed file or a spreadsheet other than .xlsx; unpack it, or save it as CSV",
        )
    last_line = MAX_LINES_ABOVE_HEADER + 1
    for line, headings in _possible_headers(source, vocabulary):
        columns = vocabulary.columns(headings[:MAX_COLUMNS])
        unknown = [c.removeprefix(OTHER_COLUMN) for c in columns if c.startswith(OTHER_COLUMN)]
        if "station" in columns and len(headings) > MAX_COLUMNS:
            return source.error(
                line,
                f"{len(headings):,} columns, over the limit of {MAX_COLUMNS}; remove those that "
                "are not needed",
            )
        if "station" in columns and vocabulary.is_header(columns) and line > last_line:
            return source.error(
                line,
                f"the header has {line - 1:,} lines above it, over the limit of "
                f"{MAX_LINES_ABOVE_HEADER}; remove some",
            )
        if "station" in columns and unknown and line <= last_line:
            return source.error(
                line,
                f"no header of a {vocabulary.title} table: {', '.join(map(repr, unknown[:8]))} "
                f"not understood; a header needs the columns {vocabulary.needs}",
            )
    return None


def _possible_headers(source: Source, vocabulary: Vocabulary) -> Iterator[tuple[int, list[str]]]:
    """The first lines of text, well past the limit, each cut at its commonest delimiter."""
    lines = source.probe().lines() if source.is_text() else iter(())
    if workbook.is_workbook(source):
        lines = workbook.sheet_lines(source, workbook.sheet_names(source)[0])
    for line, text in islice(lines, 10 * MAX_LINES_ABOVE_HEADER):
        if may_be_header(text, vocabulary):
            headings = text.split(max(cells.DELIMITERS, key=text.count))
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
    if not 1 < len(headings) <= MAX_COLUMNS or belongs_to_another_format(headings, vocabulary):
        return 0
    columns = vocabulary.columns(headings)
    return vocabulary.is_header(columns) * sum(not c.startswith(OTHER_COLUMN) for c in columns)


def _sheet_header(source: Source, vocabulary: Vocabulary, name: str) -> Header | None:
    above: list[tuple[int, str]] = []
    rows = chain(workbook.sheet_rows(source, name), [(0, [])])
    for (line, texts), (_, below) in islice(pairwise(rows), MAX_LINES_ABOVE_HEADER + 1):
        stacked = stack(texts, below, vocabulary) if any(texts) else None
        headings = stacked.headings if stacked else texts
        if _known_columns(vocabulary, headings):
            body = partial(_sheet_body, source, name, line, stacked)
            return Header(line, headings, above, body, sheet=name)
        above.append((line, " ".join(filter(None, texts))))
        vocabulary = _below(above[-1][1], vocabulary)
    return None


def _sheet_body(source: Source, name: str, header_line: int, stacked: Stacked | None) -> Cells:
    for line, texts in islice(workbook.sheet_rows(source, name), header_line, None):
        text = "\t".join(texts).replace(cells.MERGED, "").rstrip()
        yield line, stacked.joined(texts) if stacked else texts, text


class Layout(NamedTuple):
    """A way to cut the lines of a table into cells."""

    headings: list[str]
    split: Split
    delimiter: str  # empty for columns lined up with spaces


def _text_header(source: Source, vocabulary: Vocabulary) -> Header | None:
    if not source.is_text():
        return None
    above: list[tuple[int, str]] = []
    commented = None
    lines = pairwise(chain(source.lines(), [(0, "")]))
    for (line, text), (_, below) in islice(lines, MAX_LINES_ABOVE_HEADER + 1):
        possible = may_be_header(text, vocabulary) or _has_only_phases(text)
        possible = possible and not SETTING.fullmatch(text)
        if possible and (layout := find_layout(text, below, vocabulary)):
            remarks = [(number, as_one_cell(remark, layout.delimiter)) for number, remark in above]
            body = partial(_text_body, source, line, layout.split)
            header = Header(line, layout.headings, remarks, body, not layout.delimiter)
            if not text.startswith("#"):
                return header
            # A remark may list the columns too, so a plain header further down comes first.
            commented = header
        above.append((line, text))
        vocabulary = _below(text, vocabulary)
    return commented


def _has_only_phases(text: str) -> bool:
    """Whether a line is the upper row of a header that names the station in its lower."""
    if not text.startswith(tuple(cells.DELIMITERS)) or len(text) > _LONGEST_ALIGNED:
        return False
    headings = [heading.strip(' "') for heading in text.split(text[0]) if heading.strip()]
    return bool(headings) and all(map(phase_column, headings))


def _below(text: str, vocabulary: Vocabulary) -> Vocabulary:
    """Below "# station: Roma", a header of readings needs no column of stations."""
    setting = SETTING.fullmatch(text.lstrip('"')) if vocabulary is BULLETIN else None
    named = setting and setting[1] and setting[3] and BULLETIN.column(setting[2]) == "station"
    return OF_ONE_STATION if named else vocabulary


def find_layout(text: str, below: str, vocabulary: Vocabulary) -> Layout | None:
    """The way to cut a line, and perhaps the one below, that gives the most known headings."""
    best, most = None, 0
    for layout in layouts(text, below, vocabulary):
        known = _known_columns(vocabulary, layout.headings)
        enough = layout.delimiter or is_aligned_header(text, known, len(layout.headings))
        if enough and known > most:
            best, most = layout, known
    return best


def is_aligned_header(text: str, known: int, headings: int) -> bool:
    """A title is words too, but mostly unknown ones, and not set apart by runs of spaces."""
    if has_foreign_headings(text.split()):
        return False
    apart = len(cells.chunk_spans(text)) == headings and not re.search(r"\d\d|[=:]", text)
    return known > headings / 2 or (apart and known > 2)


def layouts(text: str, below: str, vocabulary: Vocabulary) -> Iterator[Layout]:
    """Each way to cut a line into headings, with the subheadings that the line below may hold."""
    delimiters = list(filter(text.__contains__, cells.DELIMITERS))
    splits: list[tuple[Split, Split, str]] = []
    for delimiter in delimiters:
        split = partial(cells.split_delimited, delimiter=delimiter)
        splits.append((split, split, delimiter))
    aligned = not delimiters and len(text) + len(below) < _LONGEST_ALIGNED
    for spans in (cells.chunk_spans(text), cells.word_spans(text)) if aligned else ():
        split = partial(cells.split_aligned, headings=spans)
        splits.append((split, partial(cells.words_under, headings=spans), ""))
    for cut, cut_below, delimiter in splits:
        try:
            headings = cut(text) if delimiter else cut_below(text)
        except BadValue:
            continue
        try:
            stacked = stack(headings, cut_below(below), vocabulary)
        except BadValue:
            stacked = None
        if stacked:
            yield Layout(stacked.headings, partial(_stacked_cells, stacked, cut, below), delimiter)
        elif pairs := _repeated_pairs(headings, vocabulary):
            merged = [*headings[: pairs.start + 1], *headings[pairs.stop :]]
            yield Layout(merged, partial(_paired_cells, pairs, cut, headings), delimiter)
        else:
            yield Layout(headings, cut, delimiter)


def _repeated_pairs(headings: list[str], vocabulary: Vocabulary) -> slice | None:
    """The columns of a header in which phase and time come again and again, side by side."""
    marks = {"phase": "p", "time": "t"}
    kinds = "".join(marks.get(vocabulary.column(h) or "", "-") for h in headings[:MAX_COLUMNS])
    pairs = re.fullmatch("-*((?:pt){2,})-*", kinds)
    return slice(*pairs.span(1)) if pairs else None


def _paired_cells(pairs: slice, split: Split, headings: list[str], text: str) -> list[str]:
    """A row with those columns as one cell of phases, as in "iPg 13 39 39.6; iSg 39 46.0"."""
    texts = split(text)
    if texts == headings:
        return []
    texts += [""] * (pairs.stop - len(texts))
    readings = (" ".join(texts[at : at + 2]).strip() for at in range(pairs.start, pairs.stop, 2))
    texts[pairs] = ["; ".join(reading for reading in readings if re.search(r"\w", reading))]
    return texts


def _stacked_cells(stacked: Stacked, split: Split, subheadings: str, text: str) -> list[str]:
    return [] if text == subheadings else stacked.joined(split(text))


def as_one_cell(text: str, delimiter: str) -> str:
    """A line above the header without the quotes and empty cells that a spreadsheet adds."""
    text = re.sub(f"^(#[^:]*:) *{re.escape(delimiter)}", r"\1", text.strip(delimiter + " \t"))
    if delimiter and '"' in text:
        try:
            return delimiter.join(filter(None, cells.split_delimited(text, delimiter)))
        except cells.OpenQuote:
            return text
    return text


def _text_body(source: Source, header_line: int, split: Split) -> Cells:
    lines = islice(source.lines(), header_line, None)
    for line, text in lines:
        if RULE.fullmatch(text):
            continue
        try:
            yield line, _split_row(text, lines, split), text
        except BadValue as problem:
            yield line, problem, text


def _split_row(text: str, following: Iterator[tuple[int, str]], split: Split) -> list[str]:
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
    if added and any(re.search(r"\d:\d\d:\d\d", line) for line in added[:-1]):
        raise BadValue("a quoted cell runs on over rows with times; close its quotation mark")
    return texts
