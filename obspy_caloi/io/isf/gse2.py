"""Bulletins in GSE2.0, the forerunner of IMS1.0. Their fields mean the same, in other columns."""

import re
from collections.abc import Iterator

from obspy.core.event import Event

from ...text.options import BadValue, Options
from ...text.source import Source
from ..ledger import ledger_of
from ..programs.lines import opening
from ..registry import Format
from . import lines
from .blocks import Parsed, Section
from .events import isf_events

_START = re.compile(r"\s*(BEGIN|DATA_TYPE\s+BULLETIN)\s+GSE2\.0", re.IGNORECASE)
_EVENT = re.compile(r"EVENT\s+(\S+)\s*", re.IGNORECASE)
_HEADING = re.compile(r"\s*(Date\s+Time|rms\s+OT_Error|Sta\s+Dist)", re.IGNORECASE)
_END = re.compile(r"\s*(\.|STOP|BEGIN .*|DATA_TYPE .*)\s*", re.IGNORECASE)
_DATED = re.compile(r"\d{4}/\d\d/\d\d")
# Analysis, method and type of event, at the end of an origin's second line.
_QUALITY = re.compile(r"([amg ]) ([ipgo ]) ([a-z]{2})\s*$")


def _holds_events(source: Source, options: Options) -> bool:
    first = opening(source)[:100]
    return any(map(_START.match, first[:10])) and any(map(_EVENT.fullmatch, first))


def _take(section: Section, number: int, text: str) -> None:
    if _DATED.match(text):
        section.origins.append(Parsed(number, lines.parse(text, lines.GSE2_ORIGIN, "time"), []))
    elif _DATED.search(text) or section.phases:
        fields = lines.parse(f"{text} ", lines.GSE2_PHASE, "station", "date", "time") | {
            "origin": None
        }
        section.phases.append(Parsed(number, fields, [], text))
        if "second_magnitude" in fields:
            second = {"magnitude": fields["second_magnitude"], "origin": None}
            second |= {"magnitude_type": fields.get("second_type"), "station": fields["station"]}
            section.phases.append(Parsed(number, second, []))
    elif not section.origins:
        raise BadValue("neither an origin nor a reading")
    elif not text[:104].strip() and not _QUALITY.search(text):  # an author's name goes on
        section.origins[-1].fields["author"] = section.origins[-1].fields.get("author", "") + (
            text.strip()
        )
    elif text.startswith("   "):
        fields = section.origins[-1].fields
        fields |= lines.parse(text, lines.GSE2_ERRORS)
        if quality := _QUALITY.search(text[100:]):
            fields |= zip(("analysis", "method", "event_type"), quality.groups(), strict=True)
    elif section.region:
        section.comments.append(text.strip())
    else:
        section.region = text.strip()


def _with_magnitudes(section: Section) -> Section:
    for line, fields, *_ in section.origins:
        fields.setdefault("id", str(line))
        for n in (n for n in range(3) if f"value{n}" in fields):
            own = {key: fields.get(f"{key}{n}") for key in ("type", "value", "error", "stations")}
            own |= {"author": fields.get("author"), "origin": fields["id"]}
            section.magnitudes.append(Parsed(line, own, []))
    return section


def _sections(source: Source) -> Iterator[Section]:
    """A line with one dot may end an event. What stands between events is the message's own."""
    ledger, section = ledger_of(source), None
    for number, text in ledger.lines():
        start = _EVENT.fullmatch(text)
        if start or _END.fullmatch(text):
            if section:
                yield _with_magnitudes(section)
            section = Section(start[1], "") if start else None
        elif section and text.strip() and not _HEADING.match(text):
            try:
                _take(section, number, text)
                ledger.read()
            except BadValue as problem:
                ledger.not_understood(number, text, f"{problem}; correct it")
        elif not section and re.search(r"\d{4}/\d\d/\d\d \d\d:\d\d:\d\d\.\d", text):
            ledger.not_understood(number, text, "it stands in no event; restore its EVENT line")
        ledger.skip()
    if section:
        source.warn(None, "no STOP line at the end; check that the file is whole")
        yield _with_magnitudes(section)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    return isf_events(source, _sections(source))


GSE2 = Format(
    name="GSE2",
    title="Bulletins in GSE2.0",
    holds_events=_holds_events,
    read_events=_read_events,
    loses="The message's heading",
    plugin=False,
    order=11,
)
