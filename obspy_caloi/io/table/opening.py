"""Tell a plain table, which is streamed, from a printed page, which is read whole."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from ...core.errors import ReadError, collect_warnings, warn
from ...text.cells import DELIMITERS, MAX_COLUMNS
from ...text.options import BadValue, Options
from ...text.source import Source
from ...text.times_of_day import split_date
from ..obspy_formats import foreign
from . import workbook
from .columns import BULLETIN, ORIGINS, heading_key
from .header import MAX_LINES_ABOVE_HEADER, find_headers, no_table
from .pages import ocr, phrases
from .pages.files import JoinedPages
from .pages.layouts import RULER
from .pages.page import page_table
from .pages.scan import Line, Scan
from .pages.titles import Title, read_title
from .pages.words import time_in
from .rows import Row, Table, find_table, several_sheets
from .survey import Survey

_BARE_COMPONENT = re.compile(r"(NE|NW|[ENZ])\.")
# How a line begins that is a title or a note: quick to ask of every row.
_PROSE = re.compile(
    r"[\s\"]*(\d\d?\S* +\w{3}|\d+[./-]\w+[./-]\d|\d{4}|\w{3,9}\.? \d|\w+ *="
    r"|(\w+ ){2}|[EÉ]pi|Add|\w+ \w+ ?=)"
)
# The rows to look at below a page's first header, or below its titles.
_FIRST_ROWS = 30
_WIDEST_PAGE = 500  # characters


def holds_bulletin(source: Source, options: Options) -> bool:
    """Whether a source is a table of readings or of earthquakes, or a printed page."""
    headed = any(find_headers(source, kind, options.sheet) for kind in (BULLETIN, ORIGINS))
    if headed or not _page_sheets(source, options):
        return headed
    # A page has no fixed form, so any format that has one comes first.
    return workbook.is_workbook(source) or foreign.detect(source, "event") is None


def open_bulletin(source: Source, options: Options) -> Survey:
    """The survey of a source's table. A plain table stays one unless it shows that it is a page."""
    with collect_warnings() as held:
        table = find_table(source, BULLETIN, options)
        survey = None if table is None or _headed_as_page(table) else _survey(table)
    if survey:
        for message in held:
            warn(message)
        return survey
    source = source.afresh()
    if table is None and (catalogue := find_table(source, ORIGINS, options)):
        return Survey(catalogue)
    sheets = [table.header.sheet] if table else _page_sheets(source, options)
    if not sheets:
        raise no_table(source, BULLETIN)
    if len(sheets) > 1:
        raise several_sheets(source, BULLETIN, [str(sheet) for sheet in sheets])
    if sheets[0]:
        workbook.check_formulas(source, sheets[0])
    return Survey(page_table(Scan(source, _lines(source, sheets[0])), options))


def joined_pages(paths: Sequence[str], options: Options) -> list[str | JoinedPages]:
    """The files in turn, but as one source wherever a page goes on from the file before.

    A page does so if it begins with rows or notes whose title it lacks, or has titles with no year.
    """
    groups: list[list[str]] = []
    for path in paths:
        if groups and _goes_on(groups[-1][0], path, options):
            groups[-1].append(path)
        else:
            groups.append([path])
    return [
        JoinedPages([Source(path, options.encoding) for path in group]) if group[1:] else group[0]
        for group in groups
    ]


def _goes_on(first: str, path: str, options: Options) -> bool:
    if not (os.path.isfile(first) and os.path.isfile(path)):  # looking into a pipe would empty it
        return False
    before, source = (Source(name, options.encoding, probe=True) for name in (first, path))
    with suppress(ReadError):  # which the reader will raise in its turn
        if before.is_text() and source.is_text() and _lacks_title(_head(source, None)):
            scan = _head(before, None)
            is_titled = any(section.line or section.year for section in scan.sections)
            return is_titled and _is_page(before, None)
    return False


def _lacks_title(scan: Scan) -> bool:
    top = scan.sections[0]
    if any(text.lstrip().startswith("#") for _, text in scan.above):
        return False  # its own settings
    if scan.untitled or scan.lacks_year:
        return True
    # A list or a table of readings goes on too, unless it has dates of its own.
    rows = [row.text for block in scan.blocks for row in block.rows if row.section is top]
    layouts = [block.layout for block in scan.blocks if block.layout]
    own = any({"event", "origin_time", "year"} & set(layout.columns) for layout in layouts)
    is_dated = own or top.line or any(re.search(r"(?<![\d.])(1[6-9]|20)\d\d\D", r) for r in rows)
    is_summary = any(layout.summary for layout in layouts)
    return bool(rows or top.notes) and not is_dated and (is_summary or not top.station)


def _head(source: Source, sheet: str | None) -> Scan:
    lines = islice(_lines(source, sheet), MAX_LINES_ABOVE_HEADER + _FIRST_ROWS)
    return Scan(source, ((number, text[:_WIDEST_PAGE]) for number, text in lines))


def _lines(source: Source, sheet: str | None) -> Iterator[tuple[int, str]]:
    return source.lines() if sheet is None else workbook.sheet_lines(source, sheet)


def _page_sheets(source: Source, options: Options) -> list[str | None]:
    """The sheets whose first lines are those of a page; text counts as the sheet None."""
    sheets: list[str | None] = [None] if source.is_text() else []
    if workbook.is_workbook(source):
        sheets = [options.sheet] if options.sheet else [*workbook.sheet_names(source)]
    for sheet in sheets:
        if ("is page", sheet) not in source.memo:
            source.memo["is page", sheet] = _is_page(source.probe(), sheet)
    return [sheet for sheet in sheets if source.memo["is page", sheet]]


def _is_page(source: Source, sheet: str | None) -> bool:
    lines = list(islice(_lines(source, sheet), MAX_LINES_ABOVE_HEADER + _FIRST_ROWS))
    if any(text.strip(",;\t|").count(d) >= MAX_COLUMNS for _, text in lines for d in DELIMITERS):
        return False  # but a table, which is refused for its width
    scan = _head(source, sheet)
    if len(scan.above) > MAX_LINES_ABOVE_HEADER:
        return False
    timed = sum(
        block.layout.has_time(row.texts) if block.layout else _begins_list(row)
        for block in scan.blocks
        for row in block.rows
    )
    is_titled = any("origin_time" in section.cells for section in scan.sections)
    has_residuals = any(block.layout and block.layout.summary for block in scan.blocks)
    has_cosines = any(section.cosines for section in scan.sections)
    if (is_titled and has_residuals) or (not timed and (scan.untitled or has_cosines)):
        return True  # the Summary, whose reader will say what is wrong
    if timed <= (len(scan.errors) + scan.remarks) / 2:
        # Below the full title of an earthquake, it helps more to name the lines than the formats.
        titled = any({"date", "origin_time"} <= set(section.cells) for section in scan.sections)
        return titled and len(scan.errors) > scan.remarks and scan.blocks[-1].layout is None
    # With no header, only a date or several stations with their times tell a list from other text.
    dated = any("date" in part.cells or (part.station and part.year) for part in scan.sections)
    dated = dated or any(re.match(r"(?i)#\s*dat", text) for _, text in scan.above)
    return len(scan.blocks) > 1 or dated or timed > 2 + len(scan.errors)


def _begins_list(row: Line) -> bool:
    time = time_in(row.listed[0].get("time", ""))
    leads = "station" in row.listed[0] or row.section.station is not None
    return leads and time is not None and time.hour is not None


def _title(text: str) -> Title:
    try:
        return read_title(text)
    except BadValue:  # the page's reader will say what is wrong with it
        return Title(opens=True)


def _is_prose(text: str) -> bool:
    """Whether a line opens another earthquake, or a note with readings."""
    notes = phrases.ADDITIONAL.match, phrases.ALSO_AT.search, phrases.AFTER_THE_ORIGIN.search
    if any(is_note(text) for is_note in notes):
        return True
    return _title(text).opens


def _headed_as_page(table: Table) -> bool:
    """Whether the header, or the line below it, asks for more than a plain table's reader does."""
    first_rows = list(islice(table.header.body(), 3))
    below = [text for _, _, text in first_rows]
    if not table.has_times():
        cells = [cell for _, texts, _ in first_rows if isinstance(texts, list) for cell in texts]
        return table.has("phase") and any(phrases.split_readings(t)[1] for t in below + cells)
    if any(heading_key(heading) in ("oc", "0c") for heading in table.header.headings):
        return not any(map(table.has, ("date", "day", "time")))
    return table.header.aligned and any(map(RULER.search, below[:1]))


def _shows_page(table: Table, row: Row) -> bool:
    if _BARE_COMPONENT.fullmatch(row.cells.get("station", "")):
        return True
    if "date" in table.columns and not row.inherits_date:
        return False
    return _PROSE.match(row.text) is not None and not _has_time(table, row) and _is_prose(row.text)


def _has_time(table: Table, row: Row) -> bool:
    texts = (row.cells.get(column) for column in ("time", *table.phase_columns))
    return any(":" in text or time_in(text) for text in texts if text) and "=" not in row.text


def _shows_ocr(table: Table, row: Row) -> bool:
    """Whether a row has markup, a space in its decimals, or an angle in minutes and seconds."""
    times = [row.cells.get(column, "") for column in ("time", *table.phase_columns)]
    angles = [row.cells.get(column, "") for column in ("distance_deg", "azimuth")]
    if any(map(ocr.decimal_degrees, angles)):
        return True
    marks = ocr.MARKUP, ocr.SPACED_DECIMAL
    return any(mark.search(text) and not time_in(text) for text in times for mark in marks)


def _survey(table: Table) -> Survey | None:
    """None if the rows show that the table is part of a page."""
    survey = Survey(table, partial(_shows_page, table))
    if survey.printed or any(_shows_ocr(table, row) for row in survey.sample):
        return None
    times = [row.cells.get(key, "") for row in survey.sample for key in ("time", "origin_time")]
    times += [row.cells.get(key, "") for row in survey.sample[:9] for key in table.phase_columns]
    dated = table.has("date") or table.has("year") or any(split_date(time)[0] for time in times)
    if survey.problems or not dated:
        titles = [_title(text) for _, text in table.header.above if not text.startswith("#")]
        if any(title.opens or title.year for title in titles):
            return None
    if survey.problems and (table.header.aligned or any(map(_is_prose, survey.problems.texts))):
        return None
    return survey
