"""The sheets of an .xlsx workbook as rows of text."""

import datetime
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...core.errors import ReadError
from ...text.cells import MAX_COLUMNS, MERGED
from ...text.source import Source, clean
from ...text.times_of_day import ZERO_HOUR_OR_NONE

MAX_UNPACKED_BYTES = 500_000_000
# What zipfile, the XML parsers and openpyxl raise on a damaged workbook.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    SyntaxError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
)
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\b([^<>]*)(?<!/)>\s*<(?!/)(?:\w+:)?(f\b)?")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)([0-9]+)""")
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]+)([0-9]+):[A-Z]+([0-9]+)""")
_BLOCK_BYTES, _OVERLAP_BYTES = 1 << 20, 1 << 10


class _Outline(NamedTuple):
    """How far a sheet's values reach, and what else takes more than one pass to know."""

    rows: int | None
    columns: int | None
    has_formulas: bool
    merged: dict[int, list[tuple[int, int]]]  # by first row: the column from 0, and the last row


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except _DAMAGE as error:
        message = f"a damaged workbook ({error}); save it again, or as CSV"
        raise source.error(None, message) from error


def is_workbook(source: Source) -> bool:
    """Whether the source is an .xlsx file. One that unpacks past the limit is refused."""
    if not source.head().startswith(b"PK\3\4"):
        return False
    with source.open() as stream, _damage_reported(source), zipfile.ZipFile(stream) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        return False
    if sum(sizes.values()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 1_000_000
        raise source.error(None, f"unpacks to more than the limit of {limit} MB; save it as CSV")
    return True


@contextmanager
def _opened(source: Source, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    with source.open() as stream, _damage_reported(source):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we ignore
            book = openpyxl.load_workbook(stream, read_only=True, data_only=not formulas)
        yield book


def sheet_names(source: Source) -> list[str]:
    """The names of the worksheets."""
    with _opened(source) as book:
        return [sheet.title for sheet in book.worksheets]


def _outline(source: Source, sheet: Any) -> _Outline:
    """Scan a sheet's XML. A reader of rows learns of merged cells only after the last row, and
    would fill every row out to the last cell that has a format, which may be column 16,384."""
    from openpyxl.utils import column_index_from_string as number_of

    if (known := source.memo.get(("outline", sheet.title))) is not None:
        return _Outline(*known)
    letters, merges = {b"A"}, set()
    rows, placed, has_formulas, block = 1, True, False, b""
    with sheet._get_source() as stream:
        while more := stream.read(_BLOCK_BYTES):
            block = block[-_OVERLAP_BYTES:] + more
            merges.update(_MERGE.findall(block))
            for attributes, formula in _FILLED_CELL.findall(block):
                has_formulas = has_formulas or bool(formula)
                if reference := _REFERENCE.search(attributes):
                    letters.add(reference[1])
                    rows = max(rows, int(reference[2]))
                else:  # a cell need not say where it is
                    placed = False
    merged: dict[int, list[tuple[int, int]]] = {}
    for column, first, last in merges:
        merged.setdefault(int(first), []).append((number_of(column.decode()) - 1, int(last)))
    columns = max(number_of(column.decode()) for column in letters)
    outline = _Outline(rows if placed else None, columns if placed else None, has_formulas, merged)
    source.memo["outline", sheet.title] = outline
    return outline


def sheet_rows(source: Source, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row of a sheet with its number. A cell merged with the one above holds `MERGED`."""
    with _opened(source) as book:
        sheet = book[name]
        outline = _outline(source, sheet)
        if (outline.columns or 0) > MAX_COLUMNS:
            raise source.error(
                None,
                f"sheet {name!r} has values in {outline.columns:,} columns, over the limit of "
                f"{MAX_COLUMNS}; clear those that are not needed",
            )
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        reader = _CellReader(book.epoch)
        merged_to: dict[int, int] = {}
        rows = sheet.iter_rows(max_row=outline.rows, max_col=outline.columns)
        for number, row in enumerate(rows, 1):
            texts = ["" if cell.value is None else reader.text(cell) for cell in row]
            if any(texts):
                for column, last in merged_to.items():
                    texts[column] = MERGED if number <= last else texts[column]
            for column, last in outline.merged.get(number, ()):
                if any(texts[column : column + 1]):
                    merged_to[column] = last
            yield number, texts


def sheet_lines(source: Source, name: str) -> Iterator[tuple[int, str]]:
    """Each row of a sheet as a line of text, with tabs between its cells."""
    for number, texts in sheet_rows(source, name):
        yield number, "\t".join(" ".join(text.split()) for text in texts)


def check_formulas(source: Source, name: str) -> None:
    """Refuse a formula that was saved without its value, which would read as an empty cell."""
    with _opened(source) as book:
        outline = _outline(source, book[name])
    if not outline.has_formulas:
        return
    extent = {"max_row": outline.rows, "max_col": outline.columns}
    with _opened(source) as values, _opened(source, formulas=True) as formulas:
        for book in (values, formulas):
            book[name].reset_dimensions()
        rows = zip(
            values[name].iter_rows(**extent), formulas[name].iter_rows(**extent), strict=True
        )
        uncalculated = next(
            (
                formula
                for row, written in rows
                for value, formula in zip(row, written, strict=True)
                # A result of "" has a string type.
                if formula.data_type == "f" and value.value is None and value.data_type == "n"
            ),
            None,
        )
    if uncalculated is not None:
        raise source.error(
            uncalculated.row,
            f"the formula in {uncalculated.coordinate} has no saved value; "
            "open the workbook in a spreadsheet program and save it",
        )


class _CellReader:
    """Gives the cells of one sheet as text, in their order."""

    def __init__(self, epoch: datetime.datetime) -> None:
        # The date that a time past 24:00 gets, in the calendar of 1900 or of 1904.
        self._second_day = (
            datetime.date(1904, 1, 2) if epoch.year == 1904 else datetime.date(1900, 1, 1)
        )
        self._hides_hours = False

    def text(self, cell: Any) -> str:
        value = cell.value
        if isinstance(value, datetime.timedelta):
            return self._clock_text(value.total_seconds(), cell.number_format.lower())
        if isinstance(value, datetime.datetime):
            shown, seconds = cell.number_format.lower(), _seconds(value.time())
            if value.date() <= self._second_day and "y" not in shown and "d" not in shown:
                return self._clock_text(86400 + seconds, shown)
            return value.isoformat() if seconds or "h" in shown else value.date().isoformat()
        if isinstance(value, datetime.time):
            return self._clock_text(_seconds(value), cell.number_format.lower())
        if isinstance(value, float):
            return f"{value:.15g}"
        return clean(str(value)).strip()

    def _clock_text(self, seconds: float, shown: str) -> str:
        """A time cell with the fields that were typed, which only its format still tells."""
        minutes, second = divmod(round(seconds, 6), 60)
        hour, minute = divmod(int(minutes), 60)
        if "h" not in shown:
            self._hides_hours |= hour > 0
            if not hour:
                return f"{ZERO_HOUR_OR_NONE * self._hides_hours}{minute}m{second:.6f}s"
        if not second and ("s" not in shown or hour > 24):
            return f"{hour}:{minute:02}"
        return f"{hour}:{minute:02}:{second:09.6f}"


def _seconds(time: datetime.time) -> float:
    return time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6
