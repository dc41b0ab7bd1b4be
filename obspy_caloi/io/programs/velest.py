"""VELEST (Kissling and others 1994): events with their travel times, in .cnv, and stations."""

import re
from dataclasses import replace

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from .. import weight_codes
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import lines
from .lines import Card
from .pick_writers import write_velest
from .reader import LineReader

_REAL = r"\s*(-?\d*\.\d+)"
# Year to minute, seconds, latitude, longitude, depth and magnitude.
_HEAD = re.compile(
    rf"([ \d]\d[ \d]\d[ \d]\d) ([ \d]{{4}}){_REAL}{_REAL}([NS]){_REAL}([EW]){_REAL}(?:{_REAL})?"
)
# Station, phase, weight code and travel time. Many users have widened the station's four columns.
_PICK = re.compile(r"(.{4,8}?)([PSMpsm-])(\d)([ \d-]{2}[ \d-]?\d?\.\d\d)")
_ENDS = ("", "0", "9999")  # of an event, of one as SIMULPS has it, and of the file
_PHASES = {"M": "PmP"}
# A list of stations opens with the Fortran format of its lines.
_LAYOUT = re.compile(r"\s*\(\s*a\d+\s*,\s*f\d+\.\d\s*,\s*a1\s*,.*\)", re.IGNORECASE)
_EDIT = re.compile(r"(\d*)x|[afi](\d+)(?:\.(\d))?", re.IGNORECASE)


def _signed(degrees: float, letter: str, axis: str) -> float:
    return values.within(-abs(degrees) if letter.upper() in ("S", "W") else degrees, axis)


class _Reader(LineReader):
    """A head, six picks to a line, and a blank line."""

    def take(self, card: Card) -> None:
        if card.strip() in _ENDS:
            self.begin()
        elif head := _HEAD.match(card):
            year, month, day, hour, minute = Card(head[1] + head[2]).pairs(1, 5)
            time = self.clock.instant(
                self.clock.full_year(year), month, day, hour, minute, float(head[3])
            )
            latitude = _signed(float(head[4]), head[5], "latitude")
            longitude = _signed(float(head[6]), head[7], "longitude")
            sizes = [Strength(float(head[9]))] if float(head[9] or 0) else []
            named = re.search(r"EVID:\s*(\S+)", card)
            focus = Focus(time, latitude, longitude, float(head[8]))
            self.begin(Record(named[1] if named else "", [focus], sizes, start=time))
        else:
            self._picks(card.rstrip())

    def _picks(self, text: str) -> None:
        found = list(_PICK.finditer(text))
        if self.record.start is None or "".join(pick[0] for pick in found) != text:
            raise BadValue("neither an event's head nor its picks, as 'ST01P0  3.99'; correct it")
        for station, letter, code, seconds in (pick.groups() for pick in found):
            reading = Reading(
                stream_of(station.strip()),
                _PHASES.get(letter.upper(), letter.upper()),
                lines.after(self.record.start, lines.required(seconds.strip(), "a travel time")),
                uncertainty_s=weight_codes.uncertainty_s(int(code)),
                rejected=int(code) >= weight_codes.UNUSED,
                extras={"weight_code": code},
            )
            if letter == "-":  # the difference of S and P, at a station without a clock
                reading.phase, reading.interval_only = "S", True
                first = replace(reading, phase="P", time=self.record.start, extras={})
                self.record.readings.append(first)
            self.record.readings.append(reading)


def _holds_events(source: Source, options: Options) -> bool:
    return _HEAD.match("".join(lines.first_lines(source, 1))) is not None


def _holds_stations(source: Source, options: Options) -> bool:
    return _LAYOUT.match("".join(lines.first_lines(source, 1))) is not None


def _read_stations(source: Source, options: Options) -> list[Listed]:
    """Code, latitude, N or S, longitude, E or W, elevation in metres, two numbers, delay of P."""
    rows = lines.cards(source)
    number, layout = next(rows, (1, Card()))
    fields, last = [], 0
    for blanks, width, decimals in _EDIT.findall(layout):
        first, last = last + 1, last + int(width or blanks or 1)
        fields += [(first, last, int(decimals or 0))] * bool(width)
    if len(fields) < 6 or not _LAYOUT.match(layout):
        raise source.error(number, "not a format such as (a4,f7.4,a1,1x,f8.4,a1,1x,i4); restore it")

    def place(card: Card) -> Place:
        code, _, north, _, east = (card.text(*field[:2]) for field in fields[:5])
        latitude, longitude = card.number(*fields[1]), card.number(*fields[3])
        if latitude is None or longitude is None or not re.fullmatch("(?i)[NS][EW]", north + east):
            raise BadValue("not in the columns that the first line gives; correct one of them")
        return Place(
            stream_of(code),
            _signed(latitude, north, "latitude"),
            _signed(longitude, east, "longitude"),
            card.number(*fields[5]) or 0.0,
            delay_s=card.number(*fields[8]) if fields[8:] else None,
        )

    return station_list(source, rows, place)


VELEST = Format(
    name="VELEST",
    title="VELEST's events (.cnv) and stations",
    holds_events=_holds_events,
    read_events=_Reader.events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="An event's gap and RMS; the stations' delays",
    also_read_as="CNV",
    order=45,
)
CNV = Format(
    name="CNV",
    title="VELEST's events, under the name by which ObsPy writes them",
    write_events=write_velest,
    suffixes=(".cnv",),
    plugin=False,
)
