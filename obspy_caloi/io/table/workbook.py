"""The sheets of an .xlsx workbook as rows of text."""

import datetime
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...text.source import Source, clean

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


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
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


def sheet_rows(source: Source, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row of a sheet with its number."""
    with _opened(source) as book:
        sheet = book[name]
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        for number, row in enumerate(sheet.iter_rows(), 1):
            yield number, [_text(cell) for cell in row]


def check_formulas(source: Source, name: str) -> None:
    """Refuse a formula that was saved without its value, which would read as an empty cell."""
    with _opened(source) as values, _opened(source, formulas=True) as formulas:
        for book in (values, formulas):
            book[name].reset_dimensions()
        rows = zip(values[name].iter_rows(), formulas[name].iter_rows(), strict=True)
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


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return _clock_text(value.total_seconds(), cell.number_format)
    if isinstance(value, datetime.datetime):
        shows_date = "y" in cell.number_format.lower() or "d" in cell.number_format.lower()
        if value.date() <= datetime.date(1900, 1, 1) and not shows_date:  # 24:00:05
            return _clock_text(86400 + _seconds(value.time()), cell.number_format)
        return value.isoformat() if _seconds(value.time()) else value.date().isoformat()
    if isinstance(value, datetime.time):
        return _clock_text(_seconds(value), cell.number_format)
    if isinstance(value, float):
        return f"{value:.15g}"
    return clean(str(value)).strip()


def _seconds(time: datetime.time) -> float:
    return time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6


def _clock_text(seconds: float, number_format: str) -> str:
    """A time cell with the fields that were typed, which only its format still tells."""
    minutes, second = divmod(round(seconds, 6), 60)
    hour, minute = divmod(int(minutes), 60)
    shown = number_format.lower()
    if not hour and "h" not in shown:
        return f"{minute}m{second:.6f}s"
    if not second and ("s" not in shown or hour > 24):
        return f"{hour}:{minute:02}"
    return f"{hour}:{minute:02}:{second:09.6f}"
