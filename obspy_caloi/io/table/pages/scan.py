"""Sort the lines of a page into titles, headers, rows and notes."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ....core.errors import ReadError
from ....proofreading import slips
from ....text.options import BadValue
from ....text.source import Source
from ..columns import BULLETIN
from ..header import RULE, SETTING
from . import ocr, phrases
from .layouts import PageLayout, is_units, page_layout
from .titles import GarbledTitle, Title, read_cosines, read_title
from .words import time_in

# Two agencies' times of one earthquake differ by less than this.
_SAME_ORIGIN_S = 120
_LIKE_A_READING = re.compile(
    r"\d(?:[ :]+|[hm]\.? ?|\.\d\d\.)\d\d?\b|(?<!\S)[ie]?[PS]\S{0,5}\s+\S?\d"
)
_LIKE_A_LISTED_ROW = re.compile(r"(?<!\S)[ie]?[PS]\w{0,3}\s+\S?\d\S*[ :]\S?\d")

# A name or a component, Δ, the azimuth, and minutes and seconds or a dash.
_LIKE_A_SUMMARY_ROW = re.compile(
    r"\s*[^\W\d]\D*\s\d{1,3}[-·.]\d\d?\s+(?:\d{1,3}(?:\.\d)?|[-—–])\s+[-—–(\[ie ]*(?:\d+ +\d|[-—–])"
)


@dataclass
class Section:
    """The part of a page that is under one title, and what the titles so far say of it."""

    line: int = 0
    cells: dict[str, str] = field(default_factory=dict)
    year: int | None = None
    month: int | None = None
    station: str | None = None
    has_rows: bool = False
    notes: list[tuple[int, str]] = field(default_factory=list)  # the additional readings
    cosines: dict[str, float] = field(default_factory=dict)
    is_garbled: bool = False


@dataclass
class Line:
    """A row as printed: its cells under a header, or else the readings of a list."""

    number: int
    text: str
    section: Section
    texts: list[str] = field(default_factory=list)
    listed: list[phrases.Cells] = field(default_factory=list)


@dataclass
class Block:
    """The rows under one header, or under none."""

    line: int
    layout: PageLayout | None
    rows: list[Line] = field(default_factory=list)


class Scan:
    """The parts of a page. A line that is like a reading is never passed over in silence."""

    def __init__(self, source: Source, lines: Iterable[tuple[int, str]]) -> None:
        self.source = source
        self.blocks = [Block(1, None)]
        self.sections = [Section()]
        self.above: list[tuple[int, str]] = []  # the lines before the first header or row
        self.given_at: dict[tuple[str, str], int] = {}
        self.errors: list[ReadError] = []
        self.remarks = 0  # lines with numbers, among the rows
        self.untitled: list[int] = []  # the Summary's rows above the first header and title
        self.lacks_year = False
        self.typed: dict[int, str] = {}  # each line as it stands in the file
        self._stray_cosines = 0  # the line of any that stand below rows, as in a note
        self._paragraph: str | None = None
        self._name: tuple[int, str] | None = None
        for number, text, below in _with_next(self._plain(lines)):
            try:
                self._take(number, text, below)
            except BadValue as problem:
                self.errors.append(source.error(number, problem))
                if isinstance(problem, GarbledTitle):  # its rows are not to raise errors of theirs
                    above, self._paragraph = self.sections[-1], None
                    self.sections.append(Section(number, {}, above.year, is_garbled=True))
            if len(self.blocks) == 1 and not self.blocks[0].rows:
                self.above.append((number, text))

    def _plain(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        for number, text in lines:
            self.typed[number] = text
            yield number, ocr.without_markup(text)

    def _take(self, number: int, text: str, below: str) -> None:
        cosines, text = read_cosines(text)
        if not cosines or read_title(text).cells:
            self._take_text(number, text, below)
        if not self.sections[-1].has_rows:
            self.sections[-1].cosines |= cosines
        elif cosines:
            self._stray_cosines = self._stray_cosines or number

    def _take_text(self, number: int, text: str, below: str) -> None:
        section, layout = self.sections[-1], self.blocks[-1].layout
        bare = text.strip(' \t,;"')
        if not bare or RULE.fullmatch(text):
            if section.notes or self._paragraph != "additional":
                self._paragraph = None
        elif bare.startswith("#"):
            self._check_comment(text)
        elif phrases.CONTINUED.match(text):
            pass
        elif start := phrases.ADDITIONAL.match(text):
            self._paragraph = "additional"
            if re.search(r"\w", text[start.end() :]):
                section.notes.append((number, text[start.end() :]))
        elif (section.has_rows or self.untitled) and phrases.AFTER_THE_ORIGIN.search(text):
            self._paragraph = "additional"
            section.notes.append((number, text))
        elif phrases.ALSO_AT.search(text):
            self._paragraph = "also at"
        elif layout and (is_units(text) or (text == layout.below and not layout.split(text))):
            pass
        elif header := page_layout(text, below):
            self._paragraph = None
            self.blocks.append(Block(number, header))
            if section.has_rows and self._stray_cosines:
                message = (
                    "direction cosines and a header with no title above them, so the rows below "
                    "would join the earthquake above; add the title, or correct it"
                )
                self.errors.append(self.source.error(self._stray_cosines, message))
            self._stray_cosines = 0
        elif self._paragraph and not read_title(ocr.mended_title(text)[0]).opens:
            if self._paragraph == "additional":
                section.notes.append((number, text))
        else:
            self._paragraph = None
            self._take_row_or_title(Line(number, text, section))

    def _check_comment(self, text: str) -> None:
        if len(self.blocks) > 1 or self.blocks[0].rows:
            setting = SETTING.fullmatch(text.strip())
            if setting and BULLETIN.column(setting[2]):
                raise BadValue(
                    f"{text.strip()!r} counts only above the header; move it there, or write it "
                    "as a title"
                )

    def _take_row_or_title(self, line: Line) -> None:
        layout, problem = self.blocks[-1].layout, None
        prose, mended = ocr.mended_title(line.text)
        if layout is None:
            line.listed = phrases.listed_rows(line.text, line.section.station is not None)
            timed = bool(line.listed) and not re.match(r"\s*[HO] *=", line.text)
            timed = timed and not (line.listed[0].get("station") and self._opens(line.text))
            if not timed and _LIKE_A_SUMMARY_ROW.match(line.text):
                self._take_unheaded(line)
                return
        else:
            row, in_row = ocr.mended_row(line.text) if layout.summary else (line.text, [])
            try:
                line.texts = layout.split(row)
            except BadValue as error:
                problem = error
            timed = problem is None and layout.has_time(line.texts)
            timed = timed and not ("date" not in layout.columns and self._opens_fully(prose))
            if timed:
                self._report(line.number, in_row)
        if timed:
            self._add_row(line)
            return
        title = read_title(prose)
        if layout and "station" in layout.columns and _LIKE_A_READING.search(line.text):
            title.station = None  # but a garbled row of "Tucson Observatory"
        if title.cells:
            self._report(line.number, mended)
        if title.unread and (title.opens or (line.section.line and not line.section.has_rows)):
            message = f"{title.unread[:60]!r} is not read as an epicentre; write 19°·0N. 68°·0W."
            self.source.warn(line.number, message)
        if line.section.has_rows and title.cells and not title.opens and not _is_like_row(line):
            self._pass_remark(line)  # as where another agency puts the earthquake above
        elif not self._take_title(line.number, title):
            self._take_remainder(line, problem)

    def _take_unheaded(self, line: Line) -> None:
        if "origin_time" in line.section.cells:
            raise BadValue(
                "a row of the Summary with no header above it; add or correct the line "
                "Δ  Az.  P.  O-C.  S.  O-C.  L.  M."
            )
        self.untitled.append(line.number)

    def _report(self, number: int, mended: ocr.Mended) -> None:
        """Name what is read otherwise than it is typed. A dash for a point may be on every line."""
        for typed, meant in mended:
            if re.fullmatch(r"\d+°?-\d", typed):
                message = f"{typed!r} is read as {meant}, and so is each such dash below"
                self.source.warn(number, message, once="dash for point")
            else:
                self.source.warn(number, f"{typed!r} is read as {meant}; compare it with the page")

    def _pass_remark(self, line: Line) -> None:
        self.remarks += 1
        self.source.warn(line.number, f"{line.text.strip()[:60]!r} is taken for a remark")

    def _opens(self, text: str) -> bool:
        return "=" in text and read_title(text).opens

    def _opens_fully(self, text: str) -> bool:
        """Whether a line that could be a row has a year or an epicentre, as no row has."""
        if not re.search(r"\d{4}|\d ?[NS]\b", text):
            return False
        title = read_title(text)
        return title.opens and bool(title.year or "origin_latitude" in title.cells)

    def _add_row(self, line: Line) -> None:
        if line.listed and "station" not in line.listed[0] and self._name:
            number, name = self._name
            if number == line.number - 1:  # a station on a line of its own
                line.listed[0]["station"] = name
        line.section.has_rows = True
        self.blocks[-1].rows.append(line)

    def _take_remainder(self, line: Line, problem: BadValue | None) -> None:
        """A line with no time and no title: a row all the same, a remark, or a misprint."""
        layout, text = self.blocks[-1].layout, line.text
        in_table = line.section.has_rows or self.blocks[-1].line > line.section.line > 0
        in_table = in_table or (layout is not None and not line.section.line)
        like_reading = _LIKE_A_LISTED_ROW.search(text) or (
            in_table and _LIKE_A_READING.search(text)
        )
        if layout and not problem and (like_reading or _is_row(layout, line.texts)):
            self._add_row(line)
        elif like_reading:
            raise problem or BadValue(
                f"{text.strip()[:60]!r} is neither a title nor a station with its phase and time; "
                "correct it, or put # before a remark"
            )
        elif layout is None and re.fullmatch(r"[^\W\d]\D{0,30}", text.rstrip()):
            self._name = line.number, text.strip(" :")
        elif in_table and re.search(r"\d", text) and not re.fullmatch(r"\W*\d+\W*", text):
            self._pass_remark(line)

    def _take_title(self, number: int, title: Title) -> bool:
        section = self.sections[-1]
        year = title.year or section.year
        if title.day:
            if year is None:
                self.lacks_year = True
                raise BadValue("the date has no year, and no title above gives one; add it")
            title.cells["date"] = f"{year}-{title.month:02}-{title.day:02}"
        if section.has_rows and not title.opens and title.cells:
            return False  # a note on the earthquake above
        if not (title.cells or title.year or title.month or title.station):
            return False
        ends_untitled = title.opens and not section.line and bool(self.untitled or section.notes)
        if section.has_rows or ends_untitled or _another_origin(section, title):
            # A new page's running head interrupts an earthquake, and does not end it.
            heads_page = not title.opens
            kept = section.cells if heads_page else {}
            if "date" in section.cells:
                kept = kept | {"date": section.cells["date"]}
            line = section.line if heads_page else number
            section = Section(line, kept, section.year, section.month, section.station, heads_page)
            self.sections.append(section)
        section.year, section.month = year, title.month or section.month
        section.station = title.station or section.station
        if title.opens:
            section.line = number
        if "origin_latitude" in title.cells and "origin_latitude" in section.cells:
            for column in ("origin_depth_km", "region"):  # they go with another agency's epicentre
                title.cells.pop(column, None)
        for column, text in title.cells.items():
            # Above the first earthquake, a latitude and longitude are the observatory's own.
            if section.line and (column == "date" or column not in section.cells):
                section.cells[column] = text
                self.given_at[column, text] = number
        return True


def _with_next(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str, str]]:
    """Each line with the next one that is neither empty nor a rule."""
    waiting: list[tuple[int, str]] = []
    for number, text in lines:
        if not RULE.fullmatch(text):
            yield from ((*line, text) for line in waiting)
            waiting = []
        waiting.append((number, text))
    yield from ((*line, "") for line in waiting)


def _is_like_row(line: Line) -> bool:
    return _LIKE_A_LISTED_ROW.search(line.text) is not None or sum(map(bool, line.texts)) > 2


def _is_row(layout: PageLayout, texts: list[str]) -> bool:
    """Whether cells without a time are a row: a polarity, an amplitude, a station alone."""
    filled = {column: text for column, text in zip(layout.columns, texts, strict=False) if text}
    if layout.summary and "distance_deg" in layout.columns:  # its prose is never a row
        return math.isfinite(slips.number(filled.get("distance_deg", ""))) and "=" not in "".join(
            texts
        )
    if layout.layout.delimiter and len(filled) > 1:
        return True
    short = len(filled.get("station", "").split()) < 5 and "=" not in "".join(texts)
    return short and layout.fits(texts) and phrases.is_label(filled.get("phase", "P"))


def _another_origin(section: Section, title: Title) -> bool:
    """Whether a title follows that of an earthquake that has no readings."""
    if not title.opens or "origin_time" not in section.cells:
        return False
    if title.cells.get("date", section.cells.get("date")) != section.cells.get("date"):
        return True
    old, new = (time_in(item.cells.get("origin_time", "")) for item in (section, title))
    return bool(old and new and abs(old.total() - new.total()) > _SAME_ORIGIN_S * 1e9)
