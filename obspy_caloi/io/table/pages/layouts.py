"""The header of a printed table, and the cells of the rows below it."""

import re
from contextlib import suppress
from dataclasses import dataclass

from ....text import cells
from ....text.options import BadValue
from .. import headings as words
from ..columns import BULLETIN, OTHER_COLUMN, PHASE_COLUMN, belongs_to_another_format, heading_key
from ..header import Layout, is_aligned_header, layouts
from ..subheadings import UNITS
from .ocr import closed_decimals
from .phrases import split_readings
from .words import FOCUS, RESIDUAL, SUPPLEMENT, cell_test, is_time_column, split_words, time_in

RULER = re.compile(r"(?<!\S)(h)\.? +(m)(?:in)?\.? +(s)(?:ec)?\.?(?!\S)")
_SUMMARY_COLUMNS = {"oc": RESIDUAL, "supp": SUPPLEMENT, "suppl": SUPPLEMENT}
_SUMMARY_COLUMNS |= dict.fromkeys(["focus", "corr", "corrforfocus", "forfocus"], FOCUS)
# "O−C" as OCR and typists render it, and what stands for Δ before the Summary's "Az.".
_RESIDUAL_HEADING = re.compile(r"(?<![^\s|])[O0] ?[-−–—]{1,2} ?C(?![^\s|.])")
_DISTANCE_HEADING = re.compile(r"(?<![^\s|])(?:DELTA|Delta|[A4∆△])\.?(?=[\s|]+A[zZ])")
_TYPEWRITTEN_UNITS = re.compile(r"\s*(?:DEG\.?\s+){2}(?:[MS]\.?\s*)+")
_NAME_FIRST = re.compile(r"(?:\s*[^\W\d][^\d—–]*?)?(?=\s+[-—–\d(\[]|$)")
_PURE_NUMBER = re.compile(r"(?<!\S)(\d\d?)(?:[.,·]\d+)?(?!\S)")
# The amplitude on one component, under a heading that spans them all.
_PART = re.compile(r"(?<!\S)A[NEZnez]\.?(?!\S)")
_AMPLITUDE = re.compile(rf"(?i)\b(?:{words.AMPLITUDE.replace(' ', '|')})\b\.?")


def is_units(line: str) -> bool:
    """Whether a line holds only units, as the second row of a header does."""
    words = re.split(rf"[\s,;|{cells.MERGED}]+", _PART.sub("", line))
    # OCR takes a degree sign for a letter or a zero.
    return all(UNITS.fullmatch(word) or (word in "oO0" and "m" in line) for word in words)


@dataclass
class PageLayout:
    """A header on a page. It need have no station, and its columns may be the Summary's."""

    layout: Layout
    text: str
    below: str
    typewritten: bool = False  # as the Summary is from 1957 on

    def __post_init__(self) -> None:
        headings = self.headings = list(self.layout.headings)
        keys = list(map(heading_key, headings))
        self.summary = "oc" in keys or "supp" in keys
        if self.summary and "δ" in keys:
            headings[keys.index("δ")] = "distance_deg"
        columns = BULLETIN.columns(headings)
        by_distance = "distance_deg" in columns or "distance_km" in columns
        wide = any(column.startswith(PHASE_COLUMN) for column in columns)
        # The Summary prints no heading over its stations, and a paper may leave that cell empty.
        is_blank = not headings[0] and headings[1] != "" and bool(self.layout.delimiter)
        self._unheaded = (
            (by_distance or is_blank) and wide and not {"station", "date"} & set(columns)
        )
        if self._unheaded:
            headings[: int(not headings[0])] = ["station"]
            if self.layout.delimiter and not headings[1] and "component" not in columns:
                headings[1] = "component"
        self.columns = [
            _SUMMARY_COLUMNS.get(heading_key(heading), column) if self.summary else column
            for heading, column in zip(headings, BULLETIN.columns(headings), strict=True)
        ]
        self._times = [at for at, column in enumerate(self.columns) if is_time_column(column)]
        self.has_phrases = not self._times and "phase" in columns and "second" not in columns
        self._rulers = [] if self.layout.delimiter else list(RULER.finditer(self.below))

    @property
    def known(self) -> int:
        """How many headings are understood; 0 if they are no header of readings."""
        columns = self.columns
        phased = "phase" in columns or any(column.startswith(PHASE_COLUMN) for column in columns)
        timed = bool(self._times) or "second" in columns
        if not (BULLETIN.is_header(columns) or (phased and timed)):
            return 0
        known = sum(not column.startswith(OTHER_COLUMN) for column in columns)
        enough = self.layout.delimiter or is_aligned_header(self.text, known, len(columns))
        return known if enough and known >= (2 if "station" in columns else 3) else 0

    @property
    def is_plain(self) -> bool:
        """Whether no two headings mean the same."""
        named = [column for column in self.columns if column != RESIDUAL]
        return len(set(named)) == len(named)

    def split(self, line: str) -> list[str]:
        """The cells of a row, by the delimiter, by their places, or else by their words."""
        if self.typewritten:
            line = re.sub(r"(?<=\d)[AK]\b", lambda sign: sign[0].lower(), line)
        if self.layout.delimiter != ",":
            line = closed_decimals(line) if not self.has_phrases else line
        if self.layout.delimiter:
            texts = self.layout.split(line)
            if self.summary and self.layout.delimiter == "\t" and not self._fits_all(texts):
                with suppress(BadValue):  # OCR sets its tabs by the gaps, not by the columns
                    return self._by_words(line)
            return texts
        # Only its place tells a pP from a supplementary phase, or an instrument from a name.
        if self.typewritten or (self.summary and OTHER_COLUMN in "".join(self.columns)):
            texts = []
            with suppress(BadValue):
                if self._fits_all(texts := self._by_place(line)):
                    return texts
            if (
                self.typewritten
                and texts
                and not texts[-1]
                and self._by_words(line)[-1][-1:].isdigit()
            ):
                raise BadValue("a time or its O−C lacks a number; compare the row with the page")
        ways = [self._by_place, self._by_words]
        if self.summary or "  " not in self.text.strip():
            ways.reverse()
        errors, fallback = [], None
        for way in ways:
            try:
                texts = way(line)
            except BadValue as error:
                errors.append(error)
                continue
            if self.fits(texts):
                return texts
            fallback = fallback or texts
        if fallback is None:
            raise errors[ways.index(self._by_words)]
        return fallback

    def fits(self, texts: list[str]) -> bool:
        """Whether each cell under a heading of times holds one, or no digit at all."""
        times = [texts[at] for at in self._times if at < len(texts)]
        return all(time_in(text) for text in times if re.search(r"\w", text))

    def _fits_all(self, texts: list[str]) -> bool:
        """Whether each cell of a row of the Summary is empty or what its column holds."""
        return not any(texts[len(self.columns) :]) and all(
            cell_test(column, True, self.typewritten)(text)
            for column, text in zip(self.columns, texts, strict=False)
            if re.search(r"\w", text)
        )

    def has_time(self, texts: list[str]) -> bool:
        """Whether cells are those of a reading with a time."""
        named = dict(zip(self.columns, texts, strict=False))
        if self.has_phrases:
            return bool(split_readings(named.get("phase", ""))[1])
        timed = [
            text for column, text in named.items() if is_time_column(column) or column == "second"
        ]
        return self.fits(texts) and any(map(time_in, timed))

    def _by_words(self, line: str) -> list[str]:
        if self.has_phrases and self.columns[-1] == "phase":
            before, readings = split_readings(line)
            if readings:  # a dash stands in for them while the words before are shared out
                texts = split_words(before + " -", self.columns, False) if before.strip() else []
                return [
                    *(texts[:-1] or [""] * (len(self.columns) - 1)),
                    line[len(before) :].strip(),
                ]
        try:
            return split_words(line, self.columns, self.summary, self.typewritten)
        except BadValue:
            if not self.summary or self._unheaded:
                raise
        return split_words(line, self.columns, False)  # a paper's table, with residuals too

    def _by_place(self, line: str) -> list[str]:
        if self.summary and "  " not in line:
            raise BadValue("the row is not lined up")
        name = ""
        if self._unheaded and (first := _NAME_FIRST.match(line)):
            name, line = " ".join(first[0].split()), " " * first.end() + line[first.end() :]
        texts = None
        with suppress(BadValue):
            texts = self._by_rulers(line) if self._rulers else None
        if self.summary and "  " in self.text.strip():
            # The Summary sets a sign, or a phase, a space or two from its number.
            texts = texts or cells.words_under(line, cells.chunk_spans(self.text))
        texts = texts or self.layout.split(line)
        return [name, *texts] if self._unheaded else texts

    def _by_rulers(self, line: str) -> list[str] | None:
        """Give each number that stands under the h, m or s of the header that unit."""
        times = {}
        spans = cells.chunk_spans(self.text)
        for ruler in self._rulers:
            numbers = {}
            for number in _PURE_NUMBER.finditer(line):
                gaps = [
                    max(ruler.start(unit) - number.end(1), number.start() - ruler.end(unit))
                    for unit in (1, 2, 3)
                ]
                if min(gaps) <= 0 and gaps.count(min(gaps)) == 1:
                    numbers["hms"[gaps.index(min(gaps))]] = number
            time = "".join(number[0] + unit for unit, number in numbers.items())
            time += "0m" * (list(numbers) == ["h"])  # as the end of a record is given
            if "".join(numbers) in ("hms", "hm", "ms", "h", "m", "s") and time_in(time):
                under = cells.words_under(" " * ruler.start(2) + "x", spans)
                times[under.index("x")] = time
                for number in numbers.values():
                    line = line[: number.start()] + " " * len(number[0]) + line[number.end() :]
        texts = self.layout.split(line) if line.strip() else [""] * len(spans)
        for at, time in times.items():
            if len(texts) != len(spans) or re.search(r"\d", texts[at]):
                return None
            texts[at] = f"{time} {texts[at]}" if texts[at] in tuple("acdk") else texts[at] + time
        return texts

    def name_distance(self, rows: list[list[str]]) -> None:
        """Give a heading such as Distance the unit that its first cell prints, if none differs."""
        for at, heading in enumerate(self.headings):
            if heading_key(heading) in words.DISTANCE.split():
                given = [row[at] for row in rows if re.search(r"\d", "".join(row[at : at + 1]))]
                for unit, other in (("km", "°"), ("°", "km")):
                    if given and unit in given[0] and not any(other in text for text in given):
                        self.headings[at] = f"{heading} ({unit})"


def _with_parts_raised(text: str, below: str) -> tuple[str, str]:
    """Put AN, AE and AZ from the second row in the place of the heading that spans them."""
    heading, parts = _AMPLITUDE.search(text), list(_PART.finditer(below))
    if not heading or not parts or "\t" in text:
        return text, below
    raised = text.replace(heading[0], " " * len(heading[0]), 1).ljust(len(below))
    for part in parts:
        start, end = part.span()
        if raised[max(start - 1, 0) : end + 1].strip():
            return text, below
        raised = raised[:start] + part[0].upper() + raised[end:]
    return raised.rstrip(), _PART.sub(lambda part: " " * len(part[0]), below)


def _with_plain_headings(text: str) -> str:
    """A header of the Summary in one spelling. If it is lined up, each heading keeps its place."""
    width = 1 if "  " in text.strip() else 0
    text = _RESIDUAL_HEADING.sub(lambda found: "O-C".ljust(width * len(found[0])), text)
    text = _DISTANCE_HEADING.sub(lambda found: "Δ".center(width * len(found[0])), text)
    for phrase, word in (("Station and Component", "Station"), (r"Corr\.? for Focus", "Focus")):
        if found := re.search(rf"(?i){phrase}\.?", text):
            text = text.replace(found[0], word.ljust(width * len(found[0])))
    return text


def page_layout(text: str, below: str) -> PageLayout | None:
    """The layout that a line heads, if it is a header."""
    if re.search(r"\d[ :.·]\d|\d{3}| [:=] ", text) or not text.strip():
        return None
    typewritten = False
    if _RESIDUAL_HEADING.search(text):
        typewritten = "DELTA" in text or _TYPEWRITTEN_UNITS.fullmatch(below) is not None
        text = _with_plain_headings(text)
        below = "" if typewritten else below  # its M and S are no phases
    text, below = _with_parts_raised(text, below)
    if "  " not in text.strip():  # without places, the three are one time
        text = RULER.sub(
            "" if re.search(r"(?i)\b(time|ora|zeit|heure|hora)\b", text) else "time", text
        )
    found = [
        PageLayout(layout, text, below, typewritten)
        for layout in layouts(text, below, BULLETIN)
        if 1 < len(layout.headings) <= cells.MAX_COLUMNS
        and not belongs_to_another_format(layout.headings, BULLETIN)
    ]
    # Cut at every space, "Time (G.M.T.)" would be two columns of times.
    best = max(
        found, key=lambda layout: (layout.known > 0, layout.is_plain, layout.known), default=None
    )
    return best if best and best.known else None
