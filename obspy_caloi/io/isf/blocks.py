"""Find the events, blocks and comments of an ISF or IMS1.0 bulletin, as the ISC serves it."""

import html
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ...text.options import BadValue
from ...text.source import Source
from ..ledger import ledger_of
from . import lines as isf_lines
from .supplement import MARK

MAX_PREAMBLE_LINES = 500
# Without DATA_TYPE, a bulletin shows itself by its event line, a blank and a heading.
_LINES_TO_DETECT = MAX_PREAMBLE_LINES + 3

_DATA_TYPE = re.compile(r"\s*DATA_TYPE\s+(?:BULLETIN|EVENT)\s+(?:IMS|ISF)", re.IGNORECASE)
_EVENT = re.compile(r"\s*event\s+(\S+)\s*(.*)", re.IGNORECASE)
_SHAPES = (
    ("origin", re.compile(r"[0-9]{4}/[0-9]{2}/[0-9]{2} [0-9]{2}:")),
    (
        "phase",
        re.compile(r".{27} [0-9]{2}:[0-9]{2}|.{6}[ 0-9]{2}[0-9]\.[0-9]{2} .{60}[T_][A_][S_]"),
    ),
    ("magnitude", re.compile(r".{5}[ <>][ -][0-9]\.[0-9] ")),
)
_TAG = re.compile(r"</?(?:a|b|pre|span|font)\b[^<>]*>", re.IGNORECASE)
_BLOCKS = {
    ("date", "time"): "origin",
    ("magnitude", "err"): "magnitude",
    ("sta", "dist"): "phase",
    ("year", "volume"): "text",
    ("effects", "loctyp"): "text",
    ("net", "chan"): "text",
}


class Parsed(NamedTuple):
    """A line's fields and the comments below it."""

    line: int
    fields: isf_lines.Fields
    comments: list[str]
    text: str = ""


@dataclass
class Supplement:
    """One of our own formatted comments; see `supplement`."""

    line: int
    owner: int
    """The line that it belongs to, or 0 for the event."""
    kind: str
    text: str


@dataclass
class Section:
    """The lines of one event."""

    label: str
    region: str
    origins: list[Parsed] = field(default_factory=list)
    magnitudes: list[Parsed] = field(default_factory=list)
    phases: list[Parsed] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    # The date and time of origin lines that are otherwise damaged, which still date the readings.
    damaged_origins: list[Parsed] = field(default_factory=list)
    supplements: list[Supplement] = field(default_factory=list)


def _block(text: str) -> str | None:
    words = text[:40].lower().split(maxsplit=2)
    return _BLOCKS.get((words[0], words[1])) if len(words) > 1 else None


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines, without the markup of a page that was saved as HTML."""
    is_page = re.search(rb"<(?:html|pre)\b", source.head(), re.IGNORECASE)
    for number, text in source.lines():
        yield number, (html.unescape(_TAG.sub("", text)) if is_page else text).expandtabs()


def is_isf(source: Source) -> bool:
    """Whether the source declares the format, or has its heading of origins after an event line."""
    if not source.is_text():
        return False
    in_event = False
    for _, text in islice(_lines(source), _LINES_TO_DETECT):
        if _DATA_TYPE.match(text):
            return True
        in_event = in_event or bool(_EVENT.fullmatch(text))
        if in_event and text.lower().split()[:4] == ["date", "time", "err", "rms"]:
            return True
    return False


def title(source: Source) -> str:
    """The line that follows DATA_TYPE, if the bulletin has one."""
    lines = (text for _, text in islice(_lines(source), _LINES_TO_DETECT))
    for text in lines:
        if _DATA_TYPE.match(text):
            following = next(lines, "").strip()
            return "" if _EVENT.fullmatch(following) or following == "STOP" else following
    return ""


def sections(source: Source) -> Iterator[Section]:
    """Each event's lines. Prose before the first event or after STOP is passed over."""
    ledger = ledger_of(source)
    reader: _Reader | None = None
    stopped, declared, number = True, False, 0
    for number, text in ledger.lines(lines=_lines(source)):
        start = _EVENT.fullmatch(text)
        if start and reader is None and not any(map(str.isdigit, start[1])):
            start = None  # prose in the preamble
        ends = text.strip().upper() == "STOP" or _DATA_TYPE.match(text)
        declared = declared or bool(ends)
        # A second heading of origins, or one with no event, shows that an event line was lost.
        lost = not start and (reader is None or reader.had_origins) and _block(text) == "origin"
        if start or ends or lost:
            if reader:
                yield reader.section
            reader, stopped = None, text.strip().upper() == "STOP"
        if start:
            reader = _Reader(source, Section(start[1], start[2].strip()))
        elif lost:
            source.warn(number, "no Event line above these origins; they begin a new event")
            reader = _Reader(source, Section(f"line-{number}", ""))
        if reader and not start:
            reader.take(number, text)
        elif not reader and any(shape.match(text) for _, shape in _SHAPES[:2]):
            ledger.not_understood(number, text, "it stands in no event; restore its Event line")
        if reader is None:
            ledger.skip()
        ledger.read()
    if reader:
        yield reader.section
    if declared and not stopped:
        source.warn(number, "no STOP line at the end; check that the download is complete")


def section_of(source: Source, label: str, region: str, lines: Iterable[str]) -> Section:
    """The section that these lines below an event line make. They count from 1."""
    reader = _Reader(source, Section(label, region))
    for number, text in enumerate(lines, 1):
        reader.take(number, text)
    return reader.section


class _Reader:
    """Sorts the lines of one event into its section."""

    def __init__(self, source: Source, section: Section) -> None:
        self.section = section
        self.had_origins = False
        self._source = source
        self._block = "origin"
        self._comments = section.comments
        self._phase_origin: str | None = None
        self._owner = 0
        self._supplement: Supplement | None = None

    def take(self, number: int, text: str) -> None:
        bare = text.strip()
        if not bare:
            return
        if bare.startswith("("):
            self._take_comment(number, bare[1:].removesuffix(")").rstrip())
            return
        self._owner, self._supplement = 0, None
        if block := _block(text):
            self._block, self._comments, self._phase_origin = block, self.section.comments, None
            self.had_origins = self.had_origins or block == "origin"
            if block == "text":
                self._comments.append(bare)
        elif self._block == "text" and not any(shape.match(text) for _, shape in _SHAPES):
            self._comments.append(bare)
        else:
            try:
                self._take_record(number, text)
            except BadValue as problem:
                why = f"{problem}; the line is kept as a comment: correct it"
                ledger_of(self._source).not_understood(number, text, why)
                self._comments, self._owner = self.section.comments, number
                with suppress(BadValue):
                    fields = isf_lines.parse(text, isf_lines.ORIGIN[:2], "date", "time")
                    self.section.damaged_origins.append(Parsed(number, fields, []))

    def _take_comment(self, number: int, text: str) -> None:
        last = self._supplement
        if last is not None and last.kind == "repeated" and text.startswith(("#", "+")):
            return
        if last is not None and text.startswith("+"):
            last.text += text[1:]
            return
        self._supplement = None
        named = re.fullmatch(r"#OrigID\s+(\S+)", text, re.IGNORECASE)
        if named and self._block == "phase":
            self._phase_origin = named[1]
        elif text.startswith(f"{MARK} "):
            kind, _, content = text.removeprefix(f"{MARK} ").partition(" ")
            self._supplement = Supplement(number, self._owner, kind, content)
            self.section.supplements.append(self._supplement)
        elif text.strip():
            self._comments.append(text.strip())

    def _take_record(self, number: int, text: str) -> None:
        # A line's shape counts before the heading above it, which may be the damaged line.
        kind = next((kind for kind, shape in _SHAPES if shape.match(text)), self._block)
        section = self.section
        if kind == "origin":
            records, fields = (
                section.origins,
                isf_lines.parse(text, isf_lines.ORIGIN, "date", "time"),
            )
            if section.phases:
                raise BadValue("an origin below the event's phases")
        elif kind == "magnitude":
            records, fields = (
                section.magnitudes,
                isf_lines.parse(text, isf_lines.MAGNITUDE, "value"),
            )
        else:
            records, fields = section.phases, isf_lines.parse(text, isf_lines.PHASE, "station")
            if "time" in fields and len(text.rstrip()) in (31, 32, 34, 35):
                raise BadValue("the line ends within its time")
            if "time" in fields and not (section.origins or section.damaged_origins):
                raise BadValue("the event has no origin to give the reading a date")
            fields["origin"] = self._phase_origin
        self._block, self._comments, self._owner = kind, [], number
        records.append(Parsed(number, fields, self._comments, text))
