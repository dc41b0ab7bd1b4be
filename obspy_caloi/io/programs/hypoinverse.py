"""Hypoinverse (Klein 2002): archives and summaries, of Y2000 or before, and station lists."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ...geodesy import KM_PER_DEGREE
from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Focus, Reading, Record, Stream, sizes_of, stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import hypo71, lines
from .lines import Card, Clock
from .reader import LineReader

Field = tuple[int, int, int]
"""The first and last column, and the decimals that are implied."""


@dataclass(frozen=True)
class _Layout:
    """Where the fields of an archive stand."""

    header: re.Pattern[str]
    phase: re.Pattern[str]
    year_digits: int
    fields: dict[str, Field]

    def number(self, card: Card, name: str) -> float | None:
        return card.number(*self.fields[name]) if name in self.fields else None

    def text(self, card: Card, name: str) -> str:
        return card.text(*self.fields[name][:2]) if name in self.fields else ""


def _fields(**columns: tuple[int, ...]) -> dict[str, Field]:
    return {name: (at[0], at[1], at[2] if at[2:] else 0) for name, at in columns.items()}


_MINUTE = r"[ 01]\d[ 0-3]\d[ 0-2]\d[ 0-6]\d"
# What follows the minute in a header of either layout: seconds, epicentre and depth, or less.
_FOCUS = re.compile(r"[ \d.-]{4}[ \d]{2}[SN ][ \d.]{4}[ \d]{3}[EW ][ \d.]{4}|[ \d.-]{0,4} *$")
# fmt: off
_Y2000 = _Layout(
    re.compile(rf"(?:1[89]|2[01])\d\d{_MINUTE}"),
    re.compile(rf"(?! {{4}}).{{16}}[ \d](?:1[89]|2[01])\d\d{_MINUTE}"),
    4,
    _fields(
        amplitude_magnitude=(37, 39, 2), phases=(40, 42), gap=(43, 45), nearest_km=(46, 48),
        rms=(49, 52, 2), duration_magnitude=(71, 73, 2), remark=(81, 81), solution=(82, 82),
        horizontal_km=(86, 89, 2), vertical_km=(90, 93, 2), external_label=(123, 123),
        external=(124, 126, 2), id=(137, 146), preferred_label=(147, 147), preferred=(148, 150, 2),
        duration_label=(118, 118), amplitude_label=(122, 122), other_amplitude_label=(130, 130),
        other_amplitude=(131, 133, 2), other_duration_label=(155, 155),
        other_duration=(156, 158, 2), depth_type=(169, 169),
        geoid_depth=(175, 179, 2),
        station=(1, 5), network=(6, 7), component=(9, 9), channel=(10, 12), location=(112, 113),
        P_remark=(14, 17), date=(18, 29), P=(30, 34, 2), P_residual=(35, 38, 2),
        P_weight=(39, 41, 2), P_delay=(67, 70, 2), S=(42, 46, 2), S_remark=(47, 50),
        S_residual=(51, 54, 2), S_weight=(64, 66, 2), S_delay=(71, 74, 2), amplitude=(55, 61, 2),
        unit=(62, 63), distance_km=(75, 78, 1), takeoff=(79, 81), period=(84, 86, 2),
        coda=(88, 91), azimuth=(92, 94),
    ),
)
_BEFORE_Y2000 = _Layout(
    re.compile(rf"[ \d]\d{_MINUTE}"),
    hypo71.PHASE_CARD,
    2,
    _fields(
        amplitude_magnitude=(35, 36, 1), phases=(37, 39), gap=(40, 42), nearest_km=(43, 45),
        rms=(46, 49, 2), duration_magnitude=(68, 69, 1), remark=(77, 77), solution=(78, 78),
        horizontal_km=(81, 84, 2), vertical_km=(85, 88, 2), external_label=(115, 115),
        external=(116, 118, 2), id=(129, 138), preferred_label=(139, 139), preferred=(140, 142, 2),
        station=(1, 4), fifth_letter=(95, 95), network=(99, 100), component=(9, 9),
        channel=(96, 98), location=(101, 102), P_remark=(5, 8), date=(10, 19), P=(20, 24, 2),
        P_residual=(25, 28, 2), P_weight=(29, 31, 2), P_delay=(51, 54, 2), S=(32, 36, 2),
        S_remark=(37, 40), S_residual=(41, 44, 2), S_weight=(48, 50, 2), S_delay=(55, 58, 2),
        amplitude=(45, 47), distance_km=(59, 62, 1), takeoff=(63, 65), period=(68, 70, 2),
        coda=(72, 75), azimuth=(76, 78),
    ),
)
# fmt: on
_LAYOUTS = (_Y2000, _BEFORE_Y2000)
_SHADOW = ("$", "#")  # a shadow line holds what the network's own software adds
_AMPLITUDE_UNITS = {"0": "mm peak to peak", "1": "mm zero to peak", "2": "counts"}
_MAGNITUDES = (
    ("preferred", "preferred_label", ""),
    ("duration_magnitude", "duration_label", "D"),
    ("amplitude_magnitude", "amplitude_label", "X"),
    ("external", "external_label", ""),
    ("other_amplitude", "other_amplitude_label", ""),
    ("other_duration", "other_duration_label", ""),
)
# The readable summary, and the same with commas. These are the first columns of its cells.
_READABLE = re.compile(r'"?\d{4}/\d\d/\d\d \d\d:\d\d"?[ ,]')
_READABLE_HEADING = re.compile(r'[\s"]*DATE\W+TIME\W+SEC\W+LAT\W+LON\W+DEPTH')
# Without its heading, it shows by the points of the seconds, latitude, longitude and depth.
_READABLE_ROW = re.compile(
    r"\d{4}/\d\d/\d\d \d\d:\d\d [ \d-]{2}\.\d\d.{4}\.\d{4}.{5}\.\d{4}.{4}\.\d\d"
)
_CELLS = [1, 18, 24, 33, 43, 50, 56, 59, 62, 66, 70, 76, 82, 88, 94, 99, 110, 114, 120, 123, 129]
_CELLS += [132, 138, 141, 147, 150, 156, 159]
# A header alone is a summary only if it reaches the depth; a shorter line could be anything.
_SUMMARY_COLUMNS = 32


def _layout_of(source: Source) -> _Layout | None:
    first, second = [*lines.first_lines(source, 2, _SHADOW), "", ""][:2]
    if _Y2000.phase.match(first) and first[14:15] in "PS ":
        return _Y2000
    headed = [layout for layout in _LAYOUTS if layout.header.match(first)]
    for layout in headed:
        if layout.phase.match(second):
            return layout
    for layout in headed if len(first) >= _SUMMARY_COLUMNS else ():
        if _has_focus(first, layout) and (not second[:4].strip() or _has_focus(second, layout)):
            return layout
    return None


def _has_focus(text: str, layout: _Layout) -> bool:
    """Whether a line is a header with everything in its columns."""
    header = layout.header.match(text)
    return bool(header and _FOCUS.match(text, header.end()))


def _minute(card: Card, first: int, layout: _Layout, clock: Clock) -> int:
    year = card.whole(first, first + layout.year_digits - 1)
    month, day, hour, minute = card.pairs(first + layout.year_digits, 4)
    if layout.year_digits == 2:
        year = clock.full_year(year)
    return clock.instant(year, month, day, hour, minute, 0)


def _header_record(card: Card, layout: _Layout, clock: Clock) -> Record:
    label = layout.text(card, "id")
    record = Record(label if label.strip("0") else "", start=_minute(card, 1, layout, clock))
    record.event_type = hypo71.EVENT_TYPES.get(layout.text(card, "remark"))
    place = Card(card[layout.year_digits + 8 :])  # from the seconds on, both layouts agree
    latitude = lines.latitude(place.number(5, 6), place.number(8, 11, 2), place.text(7))
    longitude = lines.longitude(place.number(12, 14), place.number(16, 19, 2), place.text(15))
    if latitude or longitude:  # an event that is yet to be located has zeros or blanks
        nearest_km = layout.number(card, "nearest_km")
        focus = Focus(
            lines.after(record.start or 0, place.number(1, 4, 2)),
            latitude,
            longitude,
            place.number(20, 24, 2),
            depth_fixed=layout.text(card, "solution") in hypo71.DEPTH_HELD,
            horizontal_error_km=layout.number(card, "horizontal_km") or None,
            depth_error_km=layout.number(card, "vertical_km") or None,
            quality={
                "used_phase_count": int(layout.number(card, "phases") or 0) or None,
                "azimuthal_gap": layout.number(card, "gap"),
                "minimum_distance": nearest_km and nearest_km / KM_PER_DEGREE,
                "standard_error": layout.number(card, "rms"),
            },
        )
        # A model depth counts from the model's top, and QuakeML's from sea level.
        below_sea_km = layout.number(card, "geoid_depth")
        if layout.text(card, "depth_type") == "M" and below_sea_km not in (None, focus.depth_km):
            focus.extras = {"model_depth_km": focus.depth_km}
            focus.depth_km = below_sea_km
        record.origins.append(focus)
    record.magnitudes = hypo71.magnitudes(
        *(
            (layout.number(card, field), hypo71.magnitude_type(layout.text(card, label) or usual))
            for field, label, usual in _MAGNITUDES
        )
    )
    return record


def _reading(card: Card, layout: _Layout, stream: Stream, wave: str, start: int) -> Reading | None:
    """The P or the S of a line. Hypoinverse takes a time only if it has a remark."""
    first, last, _ = layout.fields[f"{wave}_remark"]
    remark, seconds = card[first - 1 : last].ljust(4), layout.number(card, wave)
    if seconds is None or not remark[:2].strip():
        return None
    if wave == "P" and hypo71.is_stand_in(remark, seconds, bool(layout.number(card, "amplitude"))):
        return None
    reading = hypo71.coded_reading(stream, wave, remark, lines.after(start, seconds))
    distance_km, takeoff = layout.number(card, "distance_km"), layout.number(card, "takeoff")
    if distance_km or takeoff:  # otherwise the line has not been through a location
        reading.distance_deg = distance_km and distance_km / KM_PER_DEGREE
        reading.azimuth = layout.number(card, "azimuth")
        reading.takeoff = takeoff
        reading.residual_s = layout.number(card, f"{wave}_residual")
        reading.delay_s = layout.number(card, f"{wave}_delay") or None
        reading.weight = layout.number(card, f"{wave}_weight")
    return reading


def _add_phase_line(record: Record, card: Card, layout: _Layout, clock: Clock) -> None:
    stream = stream_of(
        layout.text(card, "station") + layout.text(card, "fifth_letter"),
        layout.text(card, "network"),
        layout.text(card, "location") or None,
        layout.text(card, "channel") or layout.text(card, "component").replace("V", "Z"),
    )
    start = _minute(card, layout.fields["date"][0], layout, clock)
    record.start = start if record.start is None else record.start
    record.readings += filter(None, (_reading(card, layout, stream, wave, start) for wave in "PS"))
    record.sizes += sizes_of(
        stream,
        layout.number(card, "amplitude"),
        layout.number(card, "period"),
        layout.number(card, "coda"),
        unit=_AMPLITUDE_UNITS.get(layout.text(card, "unit") or "0"),
    )


def _readable_record(text: str, clock: Clock) -> Record:
    by_columns = [text[first - 1 : after - 2] for first, after in pairwise(_CELLS)]
    cells = [*(text.replace('"', "").split(",") if "," in text else by_columns), *[""] * 27]
    remarks, label = cells[14].ljust(4), cells[15].strip().lstrip("0")

    def number(at: int) -> float | None:
        return lines.number(cells[at].strip(" *"), f"cell {at + 1}")

    year, month, day, hour, minute = map(int, re.findall(r"\d+", cells[0])[:5])
    nearest_km = number(10)
    focus = Focus(
        clock.instant(year, month, day, hour, minute, number(1)),
        lines.required(cells[2].strip(), "the latitude", -90, 90),
        values.within(lines.required(cells[3].strip(), "the longitude"), "longitude"),
        number(4),
        depth_fixed=remarks[1] in hypo71.DEPTH_HELD,
        horizontal_error_km=number(12) or None,
        depth_error_km=number(13) or None,
        quality={
            "used_phase_count": int(number(8) or 0) or None,
            "azimuthal_gap": number(9),
            "minimum_distance": nearest_km and nearest_km / KM_PER_DEGREE,
            "standard_error": number(11),
        },
    )
    sizes = (
        (number(at), hypo71.magnitude_type(cells[at + 1].strip()[1:]))
        for at in (5, *range(17, 27, 2))
    )
    event_type = hypo71.EVENT_TYPES.get(remarks[3])
    return Record(label, [focus], hypo71.magnitudes(*sizes), event_type=event_type)


class _Reader(LineReader):
    """Each event has a header, phase lines, and a last line whose station is blank."""

    remarks = _SHADOW

    @cached_property
    def layout(self) -> _Layout:
        return _layout_of(self.source) or _Y2000

    def take(self, card: Card) -> None:
        layout, record = self.layout, self.record
        if layout.phase.match(card):
            _add_phase_line(record, card, layout, self.clock)
        elif _READABLE.match(card):
            self.begin(_readable_record(card, self.clock))
        elif _READABLE_HEADING.match(card):
            self.ledger.skip()
        elif hypo71.is_terminator(card):
            record.label = card.text(63, 72).lstrip("0") or record.label
            self.begin()
        elif _has_focus(card, layout):
            self.begin(_header_record(card, layout, self.clock))
            if any(focus.extras for focus in self.record.origins):
                message = "depths count from the model's top; those below sea level are read"
                self.source.warn(self.number, message, once="datum")
        elif layout.header.match(card):  # as EQTransformer writes its trial origins
            message = "this origin is not in its columns; each such is kept only as a comment"
            self.source.warn(self.number, message, once="header")
            self.begin(Record(comments=[card.strip()], start=_minute(card, 1, layout, self.clock)))
        else:
            first, last, _ = layout.fields["date"]
            raise BadValue(
                "neither the header of an event nor a phase line, which has its date and "
                f"minute in columns {first} to {last}; check that the line has not shifted"
            )


def _holds_events(source: Source, options: Options) -> bool:
    first = "".join(lines.first_lines(source, 1))
    return bool(_READABLE_HEADING.match(first) or _READABLE_ROW.match(first) or _layout_of(source))


_STATION = re.compile(r"\S.{4} .{2} .{4} .[ \d]\d [ \d]{2}\.[ \d]{4}[NSns ][ \d]{2}\d [ \d]{2}\.\d")
_OLD_STATION = re.compile(r"(?! {4}).{5}[ \d]\d [ \d]{2}\.\d\d[NSns ][ \d]{2}\d [ \d]{2}\.\d\d")
_NO_WEIGHT = ("*", "0")


def _place(card: Card) -> Place:
    if _STATION.match(card):
        elevation_m = card.number(39, 42) or 0.0
        channel = card.text(11, 13) or card.text(10).replace("V", "Z")
        return Place(
            stream_of(card.text(1, 5), card.text(7, 8), card.text(81, 82), channel),
            lines.latitude(card.number(16, 17), card.number(19, 25, 4), card.text(26)),
            lines.longitude(card.number(27, 29), card.number(31, 37, 4), card.text(38)),
            -abs(elevation_m) if card.text(86) == "-" else elevation_m,
            unused=card.text(15) in _NO_WEIGHT,
            delay_s=card.number(50, 54, 2),
        )
    if _OLD_STATION.match(card):
        return Place(
            stream_of(card.text(1, 4), card.text(67, 68), card.text(73, 74), card.text(70, 72)),
            lines.latitude(card.number(6, 7), card.number(9, 13, 2), card.text(14)),
            lines.longitude(card.number(15, 17), card.number(19, 23, 2), card.text(24)),
            card.number(25, 28) or 0.0,
            unused=card.text(5) in _NO_WEIGHT,
            delay_s=card.number(36, 40, 2),
        )
    raise BadValue(
        "not a station of Hypoinverse; the latitude belongs in columns 16 to 26 as "
        "'46  3.1896N', and the longitude in 27 to 38 as '  8  0.8078E'"
    )


def _holds_stations(source: Source, options: Options) -> bool:
    first = "".join(lines.first_lines(source, 1))
    return bool(_STATION.match(first) or _OLD_STATION.match(first))


def _read_stations(source: Source, options: Options) -> list[Listed]:
    return station_list(source, lines.cards(source), _place)


HYPOINVERSE = Format(
    name="HYPOINVERSE",
    title="Hypoinverse's archive and summaries, of Y2000 or before, and its stations",
    holds_events=_holds_events,
    read_events=_Reader.events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="Shadow lines, the error ellipsoid, station magnitudes, the stations' delays and gains",
)
