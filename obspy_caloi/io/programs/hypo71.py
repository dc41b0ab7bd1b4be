"""HYPO71 (Lee and Lahr 1975): the input file, phase cards, station cards and the summary.

Hypoinverse reads the same phase and station cards, and writes the same summary.
"""

import re
from collections.abc import Iterator
from functools import partial

from ...geodesy import KM_PER_DEGREE
from ...stations.inventory import Listed
from ...text.options import BadValue, Options
from ...text.source import Source
from .. import weight_codes
from ..records import (
    ONSETS,
    POLARITIES,
    Focus,
    Reading,
    Record,
    Stream,
    Strength,
    sizes_of,
    stream_of,
)
from ..registry import Format
from ..stations import Place, station_list
from . import lines
from .lines import Card, Clock
from .reader import LineReader

# HYPO71 takes only S−P from a station whose P has this code.
INTERVAL_CODE = 9
# What stands in place of the P time on a card that carries only an S or an amplitude.
NO_P_SECONDS = 99.99
NO_MAGNITUDE = -9.0
# Hypoinverse's remarks on an event: the analyst's, and its own where it held the depth.
EVENT_TYPES = {"Q": "quarry blast", "B": "explosion", "N": "nuclear explosion"}
DEPTH_HELD = ("-", "X", "O")

PHASE_CARD = re.compile(
    r"(?! {4}).{4}[^\d][A-Za-z ].[ \d].[ \d]\d[ 01]\d[ 0-3]\d[ 0-2]\d[ 0-6]\d[ \d.-]{4}"
)
# Minutes have a point or a digit in their third column, unless they are a few thousandths.
_MINUTES = r"(?:[ \d]{2}[.\d]|   (?=[ \d]\d[NSEW]))"
STATION_CARD = re.compile(
    rf".{{2}}(?! {{4}}).{{4}}[ \d]\d{_MINUTES}[ \d]{{2}}[NSns ][ \d]{{2}}\d{_MINUTES}"
    r"[ \d]?\d?[ \d]?(?:[EWew ](?:[ \d-]{0,4}(?![A-Za-z])).*|$)"
)
# A network's name on a line of its own, with which some part their stations into groups.
_GROUP = re.compile(r" {0,2}[A-Za-z]\w{0,4} *")
_DAMAGED_STATION = re.compile(r"\W{0,3}[A-Za-z].{2,14}\d[NS][ \d.]{6,10}[EW]")
_SUMMARY = re.compile(
    r"(?P<century>\d\d)?[ \d]\d[ 01]\d[ 0-3]\d [ \d]{4}[ \d-]{3}\.\d\d"
    r"[ \d]{3}(?P<north>[-NS ])[ \d]{2}\.\d\d[ \d]{4}(?P<east>[-EW ])[ \d]{2}\.\d\d"
)
_NO_HEMISPHERE = (
    "HYPO71 does not say the hemisphere, so north and west are assumed; otherwise write S or E in "
    "place of the dash between degrees and minutes"
)
_SUMMARY_HEADING = re.compile(r"\s*DATE\s+ORIGIN\s+LAT\b\s*([NS]?)\s+LONG?\b\s*([EW]?)\s+DEPTH")
_REMARKS = ("$", "#", "C*", "c*")  # the last two are HYPOELLIPSE's, whose phase cards are the same
_SETTING = ("HEAD", "RESET")
_NUMBERS = re.compile(r"[ \d.+-]*")
_ANOTHER_SET = (" ***", " $$$", " ###")
# Hypoinverse adds a fifth letter, the channel, the network and the location from column 78.
_MORE_CODES = re.compile(r"[A-Z0-9 ][A-Z][A-Z0-9 ]{0,4}[A-Z0-9 -]{0,2}")
_MAGNITUDE_TYPES = {"D": "Md", "Z": "Md", "L": "ML", "B": "ML", "W": "Mw", "S": "Ms"}


def magnitude_type(label: str) -> str | None:
    """The type for the letter with which Hypoinverse labels a magnitude."""
    return _MAGNITUDE_TYPES.get(label) or (f"M{label.lower()}" if label.isalpha() else None)


def coded_reading(stream: Stream, wave: str, remark: str, time: int) -> Reading:
    """A reading with a remark such as "IPU0": onset, phase, first motion and weight code."""
    onset, letter, motion, digit = list(remark.upper().ljust(4))
    if not (digit.isdigit() or digit == " "):
        raise BadValue(f"the remark {remark!r} ends in no weight code; write 0 to 9 there")
    code = int(digit.strip() or 0)
    return Reading(
        stream,
        letter if letter in ("P", "S") else wave,
        time,
        onset=ONSETS.get(onset),
        polarity=POLARITIES.get(motion),
        uncertainty_s=weight_codes.uncertainty_s(code),
        rejected=code >= weight_codes.UNUSED,
        weight=weight_codes.weight(code),
        extras={"weight_code": code},
    )


def is_stand_in(remark: str, seconds: float | None, has_amplitude: bool) -> bool:
    """Whether the time of a P is only there to fill the card."""
    unused = remark[3:4] >= str(weight_codes.UNUSED)
    bare = not (remark[0] + remark[2]).strip()
    if seconds is None or not (seconds or remark.strip()):
        return True
    if not unused:
        return False
    return seconds == NO_P_SECONDS or (bare and (has_amplitude or not seconds))


def _add_phase_card(record: Record, card: Card, clock: Clock) -> None:
    extended = _MORE_CODES.fullmatch(card[77:].rstrip()) is not None
    more = Card(card if extended else "")
    channel = more.text(79, 81) or card.text(9).replace("V", "Z")
    stream = stream_of(
        card.text(1, 4) + more.text(78), more.text(82, 83), more.text(84, 85) or None, channel
    )
    year, month, day, hour, minute = card.pairs(10, 5)
    correction_s = card.number(66, 70, 2) or 0.0
    start = clock.instant(clock.full_year(year), month, day, hour, minute, correction_s)
    p_seconds, s_seconds = card.number(20, 24, 2), card.number(32, 36, 2)
    amplitude = card.number(44, 47)
    found = []
    if not is_stand_in(card[4:8], p_seconds, bool(amplitude)):
        found.append(coded_reading(stream, "P", card[4:8], lines.after(start, p_seconds)))
    if s_seconds is not None and (s_seconds or card.text(37, 38)):
        found.append(coded_reading(stream, "S", card[36:40], lines.after(start, s_seconds)))
    if len(found) == 2 and card[7] == str(INTERVAL_CODE) and not extended:
        found[0].rejected, found[0].weight = found[1].rejected, found[1].weight
        found[0].interval_only = found[1].interval_only = True
    for reading in found:
        reading.extras["clock_correction"] = correction_s or None
    record.start = start
    record.readings += found
    period_s, coda_s = card.number(48, 50, 2), _coda_s(card, extended)
    record.sizes += sizes_of(stream, amplitude, period_s, coda_s, "mm peak to peak")


def _coda_s(card: Card, extended: bool) -> float | None:
    """HYPO71 has it in columns 71 to 75. Hypoinverse has its weight code in the first of these."""
    is_coded = extended or re.match(r"\d +\d", card[70:75])
    return card.number(72 if is_coded else 71, 75)


def magnitudes(*sizes: tuple[float | None, str | None]) -> list[Strength]:
    """The first of each type. Hypoinverse writes 0 or −9 where it has none."""
    found: dict[str | None, Strength] = {}
    for size, kind in sizes:
        if size and size > NO_MAGNITUDE:
            found.setdefault(kind, Strength(size, kind))
    return list(found.values())


def _is_setup(text: str) -> bool:
    """Whether a line is of those above the phase cards: settings, stations, layers or control."""
    return bool(text.startswith(_SETTING) or STATION_CARD.match(text) or _NUMBERS.fullmatch(text))


def _summary_record(text: str, has_century: bool, hemispheres: str, clock: Clock) -> Record:
    card = Card(text if has_century else "  " + text)
    year = card.whole(1, 4) if has_century else clock.full_year(card.whole(3, 4))
    month, day = card.pairs(5, 2)
    hour, minute = card.pairs(10, 2)
    north, east = (
        card.text(at).strip("-") or usual for at, usual in zip((23, 33), hemispheres, strict=True)
    )
    nearest_km = card.number(60, 64)
    focus = Focus(
        clock.instant(year, month, day, hour, minute, card.number(14, 19, 2)),
        lines.latitude(card.number(20, 22), card.number(24, 28, 2), north),
        lines.longitude(card.number(29, 32), card.number(34, 38, 2), east),
        card.number(39, 45, 2),
        depth_fixed=card.text(46) == "*" or card.text(83) in DEPTH_HELD,
        horizontal_error_km=card.number(70, 74),
        depth_error_km=card.number(75, 79),
        quality={
            "used_phase_count": card.whole(53, 55) or None,
            "azimuthal_gap": card.number(56, 59),
            "minimum_distance": nearest_km and nearest_km / KM_PER_DEGREE,
            "standard_error": card.number(65, 69),
        },
    )
    label = card.text(84, 93)
    record = Record(label if label.isdigit() and int(label) else "", [focus], start=focus.time)
    size, kind = card.number(48, 52, 2), magnitude_type(card.text(47))
    record.magnitudes = [Strength(0.0, kind)] if size == 0 and kind else magnitudes((size, kind))
    record.event_type = EVENT_TYPES.get(card.text(80)) if card.text(81).isalpha() else None
    return record


class _Reader(LineReader):
    """A line of a summary begins an event. An instruction card, with no station, ends one."""

    in_setup, hemispheres = True, ""

    def take(self, card: Card) -> None:
        if PHASE_CARD.match(card):
            self.in_setup = False
            if card.text(63, 65) == "CAL":  # a change of calibration is no reading
                self.ledger.skip()
            else:
                _add_phase_card(self.record, card, self.clock)
        elif heading := _SUMMARY_HEADING.match(card):
            if all(heading.groups()):
                self.hemispheres = "".join(heading.groups())
        elif summary := _SUMMARY.match(card):
            if not self.hemispheres and "-" in summary["north"] + summary["east"]:
                self.source.warn(self.number, _NO_HEMISPHERE, once="hemisphere")
            self.in_setup, has_century = False, bool(summary["century"])
            self.begin(_summary_record(card, has_century, self.hemispheres or "NW", self.clock))
        elif card.startswith(_REMARKS) or (self.in_setup and _is_setup(card)):
            self.ledger.skip()
        elif is_terminator(card) or card.startswith(_ANOTHER_SET):
            self.in_setup = card.startswith(_ANOTHER_SET)
            self.record.label = card.text(63, 72) or self.record.label
            self.begin()
        else:
            raise BadValue(
                "not a phase card, nor a line of a summary; a card has the station in columns "
                "1 to 4, the date and minute in 10 to 19 and the seconds in 20 to 24"
            )


def is_terminator(card: Card) -> bool:
    """Whether a line without a station ends an event, and is no reading that has lost its code."""
    return not card.text(1, 4) and not re.search(r"[IE ][PS].\d.[ \d]{10}", card[:30])


def holds_events(source: Source, options: Options) -> bool:
    """Whether a phase card or a summary follows any settings, stations and layers."""
    for text in lines.opening(source):
        if PHASE_CARD.match(text) or _SUMMARY.match(text):
            return True
        comes_before = _is_setup(text) or text.startswith(_REMARKS) or _SUMMARY_HEADING.match(text)
        # A line that begins with a date heads an event in an archive of Hypoinverse.
        if not comes_before or re.match(r"[ \d]\d[ \d]{8}", text):
            return False
    return False


def station_cards(source: Source) -> Iterator[tuple[int, Card]]:
    """The first block of lines below the settings. A blank line ends it, if a model follows."""
    started = ended = False
    for number, text in source.lines():
        if STATION_CARD.match(text):
            started, ended = True, False
            yield number, Card(text)
        elif not text.partition("!")[0].strip() or text.startswith("#"):
            ended = started
        elif ended and not _DAMAGED_STATION.match(text):
            return
        elif _GROUP.fullmatch(text):
            continue
        elif started or not _is_setup(text):
            raise source.error(
                number,
                "not a station card; the code belongs in columns 3 to 6, the latitude in 7 to 14 "
                "as 4603.19N, and the longitude in 15 to 23 as 00800.81E",
            )


def station_place(card: Card, decimals: int) -> Place:
    """The place on a station card. Minutes without a point have `decimals` implied."""
    last = 28 if card.text(28).isdigit() else 27  # Hypoinverse allows an elevation a fifth digit
    return Place(
        stream_of(card.text(3, 6)),
        lines.latitude(card.number(7, 8), card.number(9, 13, decimals), card.text(14)),
        lines.longitude(card.number(15, 17), card.number(18, 22, decimals), card.text(23)),
        card.number(24, last) or 0.0,
        unused=card.text(2) in ("*", "0"),
        delay_s=card.number(29, 33, 2) if re.fullmatch(r"[ \d.+-]*", card[28:33]) else None,
    )


def holds_stations(source: Source, options: Options) -> bool:
    """Whether a station card follows any settings."""
    cards = (
        text
        for text in lines.opening(source)
        if not (text.startswith((*_SETTING, "#")) or _GROUP.fullmatch(text))
        and len(text.partition("!")[0].strip()) > 1
    )
    return STATION_CARD.match(next(cards, "")) is not None


def _read_stations(source: Source, options: Options) -> list[Listed]:
    return station_list(source, station_cards(source), partial(station_place, decimals=2))


HYPO71 = Format(
    name="HYPO71",
    title="HYPO71's input, phase cards, station cards and summary",
    holds_events=holds_events,
    read_events=_Reader.events,
    holds_stations=holds_stations,
    read_stations=_read_stations,
    loses="Trial origins, the stations' delays and calibrations",
    order=52,
)
