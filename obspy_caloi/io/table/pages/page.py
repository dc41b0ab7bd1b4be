"""A printed page as the rows of a bulletin table."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import groupby

from ....core.phases import phase_named
from ....proofreading.slips import number
from ....text import values
from ....text.dates import month_number
from ....text.options import AFTER_ORIGIN, Options
from ....text.source import Source
from ....text.times_of_day import DAY, MINUTE
from ...ledger import ledger_of
from ..columns import BULLETIN, OTHER_COLUMN, PHASE_COLUMN, heading_key
from ..grouping import UNNAMED
from ..header import Cells as Body
from ..header import Header, as_one_cell
from ..problems import Problems
from ..reading import END_OF_RECORD, FIRST_PHASES, LONGEST_EVENT
from ..rows import MadeTable, Row, Table
from . import ocr, phrases, summary
from .checks import proofread
from .notes import additional_rows
from .phrases import Cells
from .scan import Block, Line, Scan, Section
from .titles import read_title
from .words import is_time_column, time_in

_COMPONENT_AFTER = re.compile(
    r"(?:(.*?)[ ,]+)?\(?(NE|NW|[ENZ]\.? ?[ENZ](?:\.? ?Z)?(?=\.)|[ENZ]|[enz](?=\.))\.?\)?"
)
_NUMBER_HEADING = re.compile("n|no|nr|ndeg|num|numero|number|nummer|lfdnr")
_SIGN_IN_WORDS = re.compile(r"(?i)([ck]ompres+i[oó]ne?|dilata[tzc]i[oó]ne?)(?=[.,;]|$)")
# In one station's list, a P later than this is that of another earthquake.
_NEXT_EARTHQUAKE = 5 * MINUTE
_UNTITLED = (
    "the title of this earthquake is missing; give the page before as a further file, ahead of "
    "this one, or type the title above"
)


def page_table(scan: Scan, options: Options) -> Table:
    """The table that a page amounts to."""
    page = _Page(scan, options)
    headings = page.headings | {
        column: column.removeprefix(OTHER_COLUMN).removeprefix(PHASE_COLUMN)
        for row in page.rows
        for column in row.cells
        if column not in page.headings
    }
    first = next((block.line for block in scan.blocks if block.rows), scan.blocks[-1].line)
    table = MadeTable(scan.source, BULLETIN, page.options, first, headings, page.copies)
    table.given_at = scan.given_at
    table.title_lines = [section.line for section in scan.sections if section.line]
    table.has_decimal_commas, table.has_decimal_points = page.decimal_marks
    table.dashes_for_none = page.dashes_for_none
    return table


class _Page:
    """Reads each block as a table, and adds to its rows what the titles say."""

    def __init__(self, scan: Scan, options: Options) -> None:
        self.scan, self.source, self.options = scan, scan.source, options
        self.headings: dict[str, str] = {}
        self.decimal_marks = False, False
        self.dashes_for_none: set[str] = set()
        self._problems = Problems()
        self._opening: Cells = {}  # the first row of the event in hand, in one station's list
        # The year and month that a row has named last, by the id of its section.
        self._months: dict[int, tuple[int | None, int | None]] = {}
        self._distance_column: str | None = None  # in a list, that of the last distance with a unit
        for error in scan.errors:
            self._problems.add(error)
        placed = [pair for block in scan.blocks if block.rows for pair in self._block_rows(block)]
        by_title: dict[int, list[Row]] = {}
        for section, row in placed:
            by_title.setdefault(section.line, []).append(row)
        earthquakes = []
        for line, group in groupby(scan.sections, lambda section: section.line):
            sections = list(group)
            if rows := self._event_rows(sections, by_title.get(line, [])):
                earthquakes.append((sections[0], rows))
        self.rows = [
            row._replace(text=scan.typed.get(row.line, row.text))
            for row in proofread(self.source, earthquakes)
        ]
        if scan.untitled and not self.rows:
            self._problems.add(self.source.error(min(scan.untitled), _UNTITLED))
        for line in sorted(set(scan.untitled)):
            ledger_of(self.source).not_understood(line, scan.typed[line], _UNTITLED)
            ledger_of(self.source).read()  # however many they are, the format is not in doubt
        if len({row.cells["event"] for row in self.rows}) == 1:
            for row in self.rows:
                if row.cells["event"].startswith(UNNAMED):
                    del row.cells["event"]

    def copies(self, problems: Problems) -> Iterator[Row]:
        problems.include(self._problems)
        return (row._replace(cells=dict(row.cells)) for row in self.rows)

    def _table(self, block: Block) -> Table:
        layout = block.layout
        if layout:
            layout.name_distance([line.texts for line in block.rows])

        def body() -> Body:
            return ((line.number, line.texts, line.text) for line in block.rows)

        delimiter = layout.layout.delimiter if layout else ""
        above = [(line, as_one_cell(text, delimiter)) for line, text in self.scan.above]
        headings = layout.headings if layout else _headings_of_list(block)
        # What there is to say of the lines above the page is said once.
        source = self.source.probe() if self.headings else self.source
        table = Table(source, BULLETIN, Header(block.line, headings, above, body), self.options)
        table.source, self.options = self.source, table.options
        self.scan.given_at.update(table.given_at)
        return table

    def _block_rows(self, block: Block) -> Iterator[tuple[Section, Row]]:
        table, layout = self._table(block), block.layout
        lines = {line.number: line for line in block.rows}
        if layout is None:
            rows = [
                Row(line.number, table.constants | self._with_distance(line, cells), line.text)
                for line in block.rows
                for cells in line.listed
            ]
        else:
            rows = list(table.rows(self._problems))
            for row in rows:
                self._tidy(table, row)
            if layout.summary:
                from_origin = summary.counts_from_origin(layout, block.rows[0].texts)
                printed, rows = rows, []
                for row in printed:
                    with self._problems.gathering():
                        rows += summary.rows(table, layout, row, from_origin)
            if layout.has_phrases:
                rows = [made for row in rows for made in self._phrase_rows(table, row)]
        used = {column for row in rows for column in row.cells}
        self.headings |= {
            column: table.heading(column) for column in table.columns if column in used
        }
        self.headings.setdefault("station", "station")
        self.decimal_marks = table.has_decimal_commas, table.has_decimal_points
        self.dashes_for_none |= table.dashes_for_none
        for row in rows:
            self._add_date(row, lines[row.line].section, table)
            _take_remarked_sign(row.cells)
        if "station" not in table.columns:
            self._of_one_station(table, rows, lines)
        return ((lines[row.line].section, row) for row in rows)

    def _tidy(self, table: Table, row: Row) -> None:
        """Drop the full stop that ends a table, and make decimals of an angle's minutes.

        The times do not depend on the azimuth, so a garbled one does not cost them.
        """
        for column, text in list(row.cells.items()):
            if is_time_column(column):
                row.cells[column] = re.sub(r"([.,·]\d+) ?[.;]$", r"\1", text)
            elif column in ("distance_deg", "azimuth") and (degrees := ocr.decimal_degrees(text)):
                row.cells[column] = degrees
            elif column == "azimuth" and not abs(number(values.plain(text))) <= 360:
                message = f"the azimuth {text!r} is no angle, and is not used; correct it"
                self.source.warn(row.line, message)
                table.set_aside(row, column)

    def _with_distance(self, line: Line, cells: Cells) -> Cells:
        """A list may print the unit of its distances only once. Other numbers stay text."""
        for column in {"distance_km", "distance_deg"} & set(cells):
            self._distance_column = column
        cells = dict(cells)
        if numbers := cells.pop(phrases.NUMBERS, None):
            if self._distance_column and " " not in numbers:
                return cells | {self._distance_column: numbers}
            message = (
                f"{numbers!r} has neither a unit nor a heading, and is not used, here and below; "
                "write a distance as 45 km or 3.9°, or give the list a header"
            )
            self.source.warn(line.number, message, once=phrases.NUMBERS)
            cells[OTHER_COLUMN + phrases.NUMBERS] = numbers
        return cells

    def _phrase_rows(self, table: Table, row: Row) -> list[Row]:
        """A row for each of the readings that share a cell."""
        text = row.cells.get("phase", "")
        readings = phrases.readings_in(text)
        if not readings:
            if re.search(r"\s\S*\d", text):
                problem = "not phases with their times; write them as iPg 13 39 39,0; iSg 39 44,4"
                self._problems.add(table.error(row, "phase", problem))
            return [row]
        later = [row._replace(cells=table.constants | cells) for cells in readings[1:]]
        return [row._replace(cells=row.cells | readings[0]), *later]

    def _add_date(self, row: Row, section: Section, table: Table) -> None:
        """Complete a date from the titles: all of it, or its month and year."""
        cells, written = row.cells, row.cells.get("date", "")
        if "day" in table.columns:
            if section.year:
                cells.setdefault("year", str(section.year))
        elif "date" not in table.columns and not phrases.DAY_OF_MONTH.fullmatch(written):
            if "date" in section.cells and (
                section is not self.scan.sections[0] or "date" not in cells
            ):
                cells["date"] = section.cells["date"]
        elif (day := _day_and_month(written)) is not None:
            year, above = self._months.get(id(section), (section.year, section.month))
            month = day[1] or above
            if year and month:
                if month < (above or 0):
                    message = "the months go back; if a new year begins, put its title above"
                    self.source.warn(row.line, message)
                self._months[id(section)] = year, month
                cells["date"] = f"{year}-{month:02}-{day[0]:02}"
            else:
                lacking = "have no year" if month else "give only the day"
                message = f"the dates {lacking}; put a title such as August 1950 above"
                self._problems.add(self.source.error(table.header.line, message))
                cells["date"] = "1970-01-01"  # so that each row does not say it again
        elif section.year and re.fullmatch(r"\w+[ ./]+\w+\.?", written):
            cells["date"] = f"{written.rstrip('.')} {section.year}"
        elif re.search(r"[^\W\d]{3}", written) and (full := read_title(written)).month:
            self._months[id(section)] = full.year, full.month

    def _of_one_station(self, table: Table, rows: list[Row], lines: dict[int, Line]) -> None:
        """An observatory's own list: its name is in the title, and its events follow each other."""
        numbers = [
            column
            for column in table.columns_of(OTHER_COLUMN)
            if _NUMBER_HEADING.fullmatch(heading_key(table.heading(column)))
        ]
        for row in rows:
            cells = row.cells
            station = cells.get("station") or lines[row.line].section.station
            if station is None:
                message = (
                    "the header has no station, and no title names one; "
                    "put '# station: Roma' above it"
                )
                self._problems.add(self.source.error(table.header.line, message))
            cells.pop("station", None)
            if _begins_event(cells, self._opening, numbers):
                _check_order(self.source, row, self._opening)
                cells["station"] = station or "unknown"
                self._opening = {"date": self._opening.get("date", "")} | cells
                if not table.has("event"):
                    cells["event"] = f"{UNNAMED}{row.line}"

    def _event_rows(self, sections: list[Section], rows: list[Row]) -> list[Row]:
        """The rows under one title, with its origin and the readings in its notes."""
        title = sections[0]
        if title.is_garbled:
            return []
        origin = {column: text for column, text in title.cells.items() if column != "date"}
        notes = [note for section in sections for note in section.notes]
        has_origin = "origin_time" in origin or any("origin_time" in row.cells for row in rows)
        counted = any(row.cells.get("times") == AFTER_ORIGIN for row in rows)
        if not has_origin and not title.line and (counted or not rows):
            self.scan.untitled += [row.line for row in rows] + [line for line, _ in notes]
            return []
        if not rows:
            if not has_origin:
                return []
            rows = [Row(title.line, dict(title.cells))]
        _split_components(rows)
        rows += additional_rows(self.source, rows, notes)
        # What the lines above the header say of an origin holds for the first title alone.
        for row in rows if title is not self.scan.sections[0] else ():
            for column in [c for c in row.cells if c.startswith(("origin_", "magnitude"))]:
                if self.scan.given_at.get((column, row.cells[column]), title.line) < title.line:
                    del row.cells[column]
        rows[0].cells.update(origin | rows[0].cells)
        label = f"{UNNAMED}title {title.line}"
        for row in rows:
            label = row.cells.setdefault("event", label)
        return rows


def _headings_of_list(block: Block) -> list[str]:
    """A list with no header names its stations, or else is one station's, and may give days."""
    given = {column for line in block.rows for column in line.listed[0]}
    return [*[column for column in ("station", "date") if column in given][:1], "phase", "time"]


def _day_and_month(text: str) -> tuple[int, int | None] | None:
    """The day in a date without a year, and its month if it names one."""
    if reversed_ := re.fullmatch(r"(\d\d?)\.? *([^\W\d_]{3,})\.?", text):
        text = f"{reversed_[2]} {reversed_[1]}"
    if found := phrases.DAY_OF_MONTH.fullmatch(text):
        month = month_number(found["month"] or "")
        # "3/8" is a day and a month, but "3./4." and "3-4" a night.
        is_numeric = re.fullmatch(r"\d+/\d+", text)
        if (month or not found["month"]) and not is_numeric:
            return int(found["day"]), month
    return None


def _begins_event(cells: Cells, opening: Cells, numbers: list[str]) -> bool:
    """By the event's number; without those, by a new date or a P that is minutes later."""
    if not opening:
        return True
    if numbers:
        return cells.get(numbers[0], opening.get(numbers[0])) != opening.get(numbers[0])
    new, old = (_first_time(item) for item in (cells, opening))
    phase = phase_named(cells.get("phase", "P"))
    new_day = cells.get("date", opening.get("date")) != opening.get("date")
    if new is None or old is None or phase == END_OF_RECORD:
        return new_day and phase in FIRST_PHASES
    if phase in FIRST_PHASES:
        return new_day or abs(new - old) > _NEXT_EARTHQUAKE
    # A later phase may repeat the date, or have passed midnight.
    overnight = new < old and _may_follow(opening.get("date", ""), cells.get("date", ""))
    return (new_day and not overnight) or not 0 <= (new - old) % DAY < LONGEST_EVENT


def _may_follow(day: str, next_day: str) -> bool:
    try:
        return (date.fromisoformat(next_day) - date.fromisoformat(day)).days == 1
    except ValueError:  # written in another way, whose order only the whole file can tell
        return True


def _take_remarked_sign(cells: Cells) -> None:
    """Observatories print the first motion of a P in words, among the remarks."""
    if "polarity" not in cells and phase_named(cells.get("phase")) in FIRST_PHASES:
        remarks = (text for column, text in cells.items() if column.startswith(OTHER_COLUMN))
        if sign := next(filter(None, map(_SIGN_IN_WORDS.match, remarks)), None):
            cells["polarity"] = "D" if sign[0][0] in "dD" else "C"


def _first_time(cells: Cells) -> int | None:
    """The first time of a row, if it has its hour."""
    parts = [cells[unit] + unit[0] for unit in ("hour", "minute", "second") if unit in cells]
    texts = [text for column, text in cells.items() if is_time_column(column)] or ["".join(parts)]
    written = time_in(texts[0])
    return written.total() if written and written.hour is not None else None


def _check_order(source: Source, row: Row, opening: Cells) -> None:
    new, old = (cells.get("date", "") for cells in (row.cells, opening))
    if new[:8] == old[:8] and new[4:5] == "-" and new < old:
        source.warn(row.line, "the days go back; if a new month begins, put its title above")


def _split_components(rows: list[Row]) -> None:
    """Take E., N. and Z. out of the station's cell. Alone, they go on with the station above."""
    for row in rows:
        parts = _COMPONENT_AFTER.fullmatch(row.cells.get("station", ""))
        if parts and "component" not in row.cells and (parts[1] or row is not rows[0]):
            row.cells["component"] = re.sub(r"\W", "", parts[2].upper())
            row.cells.pop("station")
            if parts[1]:
                row.cells["station"] = parts[1]
