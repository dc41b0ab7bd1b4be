"""Cut a line of text into cells: at a delimiter, or under the headings of aligned columns."""

import re
from functools import cache
from itertools import pairwise

from .options import BadValue

DELIMITERS = "\t;,|"
DITTO = "〃"
MERGED = "\ue000"  # in a workbook, a cell that is merged with the one above
MAX_COLUMNS = 500

Span = tuple[int, int]

_CHUNK = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')


class OpenQuote(BadValue):
    """A quoted cell that does not end on its line."""


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    end = f"(?={mark}|\\Z)"
    return re.compile(f' *+(?:(") *+{end}|"((?:[^"]|"")*+)" *+{end}|(?!")([^{mark}]*))')


def split_delimited(line: str, delimiter: str) -> list[str]:
    """Cells as in CSV, except that a quotation mark standing alone is a ditto mark."""
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells, position = [], 0
    while position <= len(line):
        cell = _cell_pattern(delimiter).match(line, position)
        if cell is None:
            raise OpenQuote("a quotation mark opens a cell and none closes it; close or remove it")
        ditto, quoted, plain = cell.groups()
        cells.append(DITTO if ditto else (plain or (quoted or "").replace('""', '"')).strip())
        position = cell.end() + 1
    return cells


def chunk_spans(line: str) -> list[Span]:
    """The runs of text that two or more spaces separate."""
    return [chunk.span() for chunk in _CHUNK.finditer(line)]


def word_spans(line: str) -> list[Span]:
    """The words, and the runs of words in quotation marks."""
    return [word.span() for word in _WORD.finditer(line)]


def texts(line: str, spans: list[Span]) -> list[str]:
    """The text of each span, without quotation marks around it."""
    cells = [line[start:end] for start, end in spans]
    return [cell[1:-1] if cell[1:] and cell[0] == cell[-1] == '"' else cell for cell in cells]


def split_aligned(line: str, headings: list[Span]) -> list[str]:
    """Cells by their place under the headings; in a ragged row, by their order if none is empty."""
    chunks = chunk_spans(line)
    spans = _under_headings(_cut_at_headings(line, chunks, headings), headings)
    for candidate in (spans, chunks, word_spans(line)):
        if len(candidate) == len(headings):
            return texts(line, candidate)
    raise BadValue(
        "the cells do not line up under the headings; align them with two or more spaces "
        "between columns, or separate them with tabs or commas"
    )


def words_under(line: str, headings: list[Span]) -> list[str]:
    """The words of a line, each given to the heading that is nearest above it."""
    if len(headings) > MAX_COLUMNS or not headings:
        raise BadValue("no columns, or too many")
    found: list[list[str]] = [[] for _ in headings]
    spans = word_spans(line)[: 10 * MAX_COLUMNS]
    for (start, end), word in zip(spans, texts(line, spans), strict=True):
        gaps = [max(left - end, start - right) for left, right in headings]
        found[gaps.index(min(gaps))].append(word)
    return [" ".join(words) for words in found]


def _cut_at_headings(line: str, chunks: list[Span], headings: list[Span]) -> list[Span]:
    """Part the cells that fill their column and so stand only one space from the next."""
    if "  " not in line and all(b[0] - a[1] == 1 for a, b in pairwise(headings)):
        return chunks
    spans = []
    for start, end in chunks:
        for (_, previous_end), (cut, _) in pairwise(headings):
            if start < min(cut, previous_end) and cut < end and line[cut - 1] == " ":
                spans.append((start, cut - 1))
                start = cut
        spans.append((start, end))
    return spans


def _under_headings(chunks: list[Span], headings: list[Span]) -> list[Span]:
    """One span a heading, or nothing if a chunk belongs to no single heading."""
    spans: dict[int, Span] = {}
    touching: set[int] = set()
    for start, end in chunks:
        above = [n for n, (left, right) in enumerate(headings) if start < right and left < end]
        column = above[0] if above else max(0, sum(left <= start for left, _ in headings) - 1)
        if len(above) > 1:
            return []
        if column in spans:
            # Only the padding of a one-digit number, as in "13 39  4.1", may split a cell.
            if start - spans[column][1] > 2 or (above and column in touching):
                return []
            start = spans[column][0]
        spans[column] = start, end
        touching.update(above)
    return [spans.get(column, (0, 0)) for column in range(len(headings))]
