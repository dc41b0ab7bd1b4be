"""The rows of a table by column, with the settings from the lines above its header."""

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core.errors import ReadError
from ...text import cells, values
from ...text.options import BadValue, Options, remedy
from ...text.source import Source
from . import workbook
from .columns import (
    INTERVAL_COLUMN,
    OTHER_COLUMN,
    PHASE_COLUMN,
    Vocabulary,
    check_columns,
    coordinate_parts,
    hemisphere_of,
)
from .header import SETTING, Header, find_headers
from .problems import Problems
from .subheadings import UNITS

_DITTOS = frozenset([cells.DITTO, '"', "''", "„", "“", "”", "»", "ditto", "idem", "id.", "do."])
_NONE = frozenset(
    [*"-–—−―.…", "--", "---", "——", "..", "...", "n/a", "N/A", "#N/A", "NA", "NaN", "nan", "NULL"]
) | {"NaT", "<NA>"}
_SPECIAL = _DITTOS | _NONE | {cells.MERGED}
_DECIMAL_COMMA = re.compile(r"[\ds'°],(\d\d?|\d{4,})\b")
_DECIMAL_POINT = re.compile(r"\d\.(\d\d?|\d{4,})\b")
_GUARDED = re.compile("'(?:[-=+@#']|(?:" + "|".join(map(re.escape, _DITTOS | _NONE)) + ")$)")
_LOCAL_TIME = re.compile(
    r"\b(MES?Z|CES?T|T\.?M\.?E\.?C|(?i:local (mean )?time|ortszeit|(ora|heure|hora) locale?))\b"
)


class Row(NamedTuple):
    """The cells of a row that hold something, by column."""

    line: int
    cells: dict[str, str]
    text: str = ""  # as it stands in the file
    inherits_date: bool = False
    inherits_station: bool = False


@dataclass
class Table:
    """A table whose rows can be read any number of times."""

    source: Source
    vocabulary: Vocabulary
    header: Header
    options: Options

    def __post_init__(self) -> None:
        self.columns = self._name_columns()
        self.phase_columns = self.columns_of(PHASE_COLUMN)
        self.interval_columns = self.columns_of(INTERVAL_COLUMN)
        self.constants: dict[str, str] = {}
        # The line of each column and text that is given once for many rows.
        self.given_at: dict[tuple[str, str], int] = {}
        # Habits of the file, known once its rows have been read.
        self.dashes_for_none: set[str] = set()
        self.has_decimal_commas = self.has_decimal_points = False
        self._parts = coordinate_parts(self.columns, self.header.headings)
        self._hemispheres = {
            column: letter
            for column, heading in zip(self.columns, self.header.headings, strict=True)
            if column.endswith("itude") and (letter := hemisphere_of(heading))
        }
        try:
            check_columns(self.columns)
        except BadValue as error:
            raise self.source.error(self.header.line, error) from None
        for line, text in self.header.above:
            self._take_setting(line, text)
        self._check_headings()
        if "time_zone" in self.vocabulary.options:
            self._check_zone()

    def _name_columns(self) -> list[str]:
        return self.vocabulary.columns(self.header.headings)

    def _check_headings(self) -> None:
        for position, heading in enumerate(self.header.headings):
            column = self.columns[position]
            unused = column.startswith(OTHER_COLUMN) and position not in self._parts
            meant = unused and self.vocabulary.near_miss(heading)
            if column in self.vocabulary.options and column != "time_zone":
                message = f"{column} cannot be a column; write '# {column}: …' above the header"
                raise self.source.error(self.header.line, message)
            if meant and meant not in self.columns:
                message = f"column {heading!r} is not used; if it means {meant}, rename it"
                self.source.warn(self.header.line, message, once=column)

    def _check_zone(self) -> None:
        """A title or heading that names a zone does not set it."""
        if self.has("time_zone") or self.options.time_zone:
            return
        for line, text in [*self.header.above, (self.header.line, " ".join(self.header.headings))]:
            if zone := _LOCAL_TIME.search(text):
                message = (
                    f"{zone[0]!r} is mentioned, but times are read as UTC; "
                    f"give their zone with {remedy('time_zone', '+01:00')}"
                )
                self.source.warn(line, message, once="zone")

    def _take_setting(self, line: int, text: str) -> None:
        setting = SETTING.fullmatch(text)
        if not setting or not setting[3]:
            return
        marked, key, value = setting.groups()
        column = self.vocabulary.column(key)
        if not marked and column not in self.vocabulary.options:
            return
        if (
            column is None
            and (name := key.lower().replace(" ", "_")) in self.vocabulary.second_choices
        ):
            column = name
        if column is None:
            column = OTHER_COLUMN + key
            if meant := self.vocabulary.misspelt(key):
                raise self.source.error(
                    line, f"unknown key {key!r}; write {meant}, or drop the colon from a remark"
                )
            if meant := self.vocabulary.near_miss(key):
                self.source.warn(line, f"{key!r} is not used; if it means {meant}, rename it")
        elif column in ("latitude", "longitude"):
            self.source.warn(
                line, f"this line on {column} is not used; north and east are positive"
            )
            return
        elif column == "time":
            message = (
                f"{key!r} cannot be the same in every row; write time_zone, times or origin_time"
            )
            raise self.source.error(line, message)
        elif self.constants.get(column, value) != value:
            raise self.source.error(line, f"{column} is given twice; keep one of the lines")
        self.constants[column], self.given_at[column, value] = value, line
        self._note_decimal_marks(column, value)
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

    def columns_of(self, kind: str) -> list[str]:
        """The columns of a kind, such as `PHASE_COLUMN`, in their order."""
        return [column for column in self.columns if column.startswith(kind)]

    def has(self, column: str) -> bool:
        """Whether the header or a line above it gives a column."""
        return column in self.columns or column in self.constants

    def has_times(self) -> bool:
        """Whether any column holds times or intervals."""
        timed = any(map(self.has, ("time", "second", "minute")))
        return timed or bool(self.phase_columns or self.interval_columns)

    def error(self, row: Row, column: str, problem: object) -> ReadError:
        """An error at the line that gave a cell its value."""
        text = row.cells.get(column, "")
        line = self.given_at.get((column, text), row.line)
        shown = text if len(text) < 60 else text[:60] + "…"
        name = self.heading(column) if " " in column else column  # a phase, interval or amplitude
        return self.source.error(line, f"{name} {shown!r}: {problem}")

    def heading(self, column: str) -> str:
        """A column's heading as the file has it."""
        if column in self.columns:
            return self.header.headings[self.columns.index(column)]
        return column.partition(" ")[2] or column

    def optional(self, row: Row, column: str, parse: Callable[..., Any], *arguments: Any) -> Any:
        """Like `value`, but a cell that cannot be read is set aside as text, with a warning."""
        if column not in row.cells:
            return None
        try:
            return parse(row.cells[column], *arguments)
        except BadValue as problem:
            message = f"{self.heading(column)} {row.cells[column][:60]!r} is not used: {problem}"
            self.source.warn(row.line, message, once=column)
            self.set_aside(row, column)
            return None

    def set_aside(self, row: Row, column: str) -> None:
        """Make a cell one of an unknown column, which is kept as text."""
        if column in row.cells:
            row.cells[OTHER_COLUMN + self.heading(column)] = row.cells.pop(column)

    def value(self, row: Row, column: str, parse: Callable[..., Any], *arguments: Any) -> Any:
        """A cell as `parse` reads it, or None if it is empty."""
        if column not in row.cells:
            return None
        try:
            return parse(row.cells[column], *arguments)
        except BadValue as problem:
            raise self.error(row, column, problem) from None

    def large_number(
        self, row: Row, column: str, low: float, high: float, unit: str
    ) -> float | None:
        """A cell of metres or kilometres, in which a mark may group thousands."""
        value: float | None = self.value(
            row, column, values.large_number, low, high, unit, self.has_decimal_commas
        )
        grouped = re.match(r"([1-9][0-9]?)\.([0-9]{3})\b(?!,)", row.cells.get(column, ""))
        if grouped and not self.has_decimal_points and int(grouped[1] + grouped[2]) <= high:
            message = f"{column} {grouped[0]} is read with decimals; write thousands with no point"
            self.source.warn(row.line, message, once=column)
        return value

    def rows(self, problems: Problems | None = None) -> Iterator[Row]:
        """The rows that hold something, with ditto marks filled in and constants added.

        A row that cannot be cut into cells goes to `problems`, or else raises its error.
        """
        above: dict[str, str] = {}
        headings = self.header.headings
        width = 1 + max(at for at, heading in enumerate(headings) if heading or at in self._parts)
        for line, texts, printed in self.header.body():
            try:
                if isinstance(texts, BadValue):
                    raise self.source.error(line, texts)
                if texts == headings or not any(texts):
                    continue
                if "#" in printed and self._is_comment(line, texts):
                    continue
                if not above and all(UNITS.fullmatch(text.strip(cells.MERGED)) for text in texts):
                    continue
                if len(texts) > width:
                    self._check_width(line, texts, width)
                if found := self._cells(line, texts, above):
                    yield Row(line, self.constants | found, printed)
            except ReadError as error:
                if problems is None:
                    raise
                problems.add(error, printed)

    def _check_width(self, line: int, texts: list[str], width: int) -> None:
        # "13:39:39,6" moves the later cells along, even if only empty ones fall off the end.
        spilt = len(texts) > len(self.columns) and re.search(r"\d[: ]\d\d\n\d+\n", "\n".join(texts))
        if spilt or any(texts[width:]):
            raise self.source.error(
                line,
                f"{len(texts)} cells under {width} headings; give each column a heading, and "
                "put quotation marks around a cell that holds the delimiter or a decimal comma",
            )

    def _cells(self, line: int, texts: list[str], above: dict[str, str]) -> dict[str, str]:
        found = {}
        for column, text in zip(self.columns, texts, strict=False):
            if text in _SPECIAL:
                text = self._meaning(line, column, text, above)
            if text:
                above[column] = text
                if "," in text or (not self.has_decimal_points and "." in text):
                    self._note_decimal_marks(column, text)
                found[column] = text[1:] if text[0] == "'" and _GUARDED.match(text) else text
        if self._parts:
            self._join_coordinates(line, found)
        for column, letter in self._hemispheres.items():
            if column in found and not re.search("[NSEWnsew]", found[column]):
                found[column] += f" {letter}"
        return found

    def _meaning(self, line: int, column: str, mark: str, above: dict[str, str]) -> str:
        """What a ditto mark, a merged cell or a mark for "none" stands for."""
        if mark == cells.MERGED:  # an empty station already continues all of the station above
            continues = column == "station" and "phase" in self.vocabulary.synonyms
            return "" if continues or column == "date" else above.get(column, "")
        if mark in _DITTOS:
            if column not in above:
                raise self.source.error(line, "a ditto mark with nothing above; fill it in")
            return above[column]
        if _means_none(column, mark):
            self.dashes_for_none.add(mark)
            return ""
        return mark

    def _join_coordinates(self, line: int, found: dict[str, str]) -> None:
        for part, degrees in self._parts.items():
            column = self.columns[degrees]
            text = found.get(self.columns[part], "")
            if text[:1].isdigit() and self.columns[part - 1] not in found:
                raise self.source.error(line, f"a part of the {column} is empty; fill it in")
            if text and column in found:
                found[column] += f" {text}"
        for part in self._parts:
            found.pop(self.columns[part], None)

    def _note_decimal_marks(self, column: str, text: str) -> None:
        if column.startswith(OTHER_COLUMN) or column in ("date", "start", "end"):
            return
        if "," in text and _DECIMAL_COMMA.search(text):
            self.has_decimal_commas = True
        if not self.has_decimal_points and _DECIMAL_POINT.search(text):
            self.has_decimal_points = True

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


class MadeTable(Table):
    """The rows that the reader of another layout makes, under the names of our columns.

    `headings` has each column with what the file calls it.
    """

    def __init__(
        self,
        source: Source,
        vocabulary: Vocabulary,
        options: Options,
        line: int,
        headings: dict[str, str],
        make_rows: Callable[[Problems], Iterable[Row]],
    ) -> None:
        self._headings, self._make_rows = headings, make_rows
        self.title_lines: list[int] = []  # where a page's earthquakes begin
        header = Header(line, list(headings.values()), [], lambda: iter(()))
        super().__init__(source, vocabulary, header, options)

    def _name_columns(self) -> list[str]:
        return list(self._headings)

    def _check_headings(self) -> None:
        """The reader has chosen them."""

    def rows(self, problems: Problems | None = None) -> Iterator[Row]:
        """The rows, made anew."""
        own = Problems()
        yield from self._make_rows(own if problems is None else problems)
        own.raise_all()


def is_mark(column: str, text: str) -> bool:
    """Whether a text would be read as a ditto mark or as "none", unless an apostrophe guards it."""
    return text in _DITTOS or _means_none(column, text)


def _means_none(column: str, text: str) -> bool:
    """Under polarity a dash may be a sign, and NA or NULL may be a network's or station's code."""
    is_code = column in ("station", "network") and text.isalpha()
    return text in _NONE and column != "polarity" and not is_code


def several_sheets(source: Source, vocabulary: Vocabulary, names: list[str]) -> ReadError:
    """The error for a workbook that leaves open which sheet to read."""
    return source.error(
        None,
        f"the sheets {', '.join(map(repr, names))} each hold a {vocabulary.title} table; "
        f"choose one with --sheet {names[0]!r} or sheet={names[0]!r}",
    )


def find_table(source: Source, vocabulary: Vocabulary, options: Options) -> Table | None:
    """The table in a source, or None if it has no such header."""
    headers = find_headers(source, vocabulary, options.sheet)
    if len(headers) > 1:
        raise several_sheets(source, vocabulary, list(headers))
    for sheet, header in headers.items():
        if sheet:
            workbook.check_formulas(source, sheet)
        return Table(source, vocabulary, header, options)
    return None
