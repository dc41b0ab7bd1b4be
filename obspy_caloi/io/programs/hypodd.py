"""hypoDD's phases, stations and hypocentres (Waldhauser 2001), and GrowClust's hypocentres."""

import re

from ...stations.inventory import Listed
from ...stations.sensors import look_like_kilometres
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import lines
from .lines import Card, Clock
from .pick_writers import write_hypodd
from .reader import LineReader

# The code, the latitude, the longitude, and perhaps the elevation and the number of a model.
_STATION = re.compile(
    r"\s*([A-Za-z0-9][\w.*-]{0,15})\s+([+-]?\d{1,2}\.?\d*)\s+([+-]?\d{1,3}\.?\d*)"
    r"(?:\s+([+-]?\d+\.?\d*)(?:\s+\d+)?)?\s*"
)
_REAL = r"\s+(-?\d*\.\d+)"
# event.dat: date, hhmmsscc, latitude, longitude, depth, magnitude, two errors in km, RMS and id.
_INITIAL = re.compile(rf"\s*([12]\d{{7}})\s+(\d{{1,8}}){_REAL * 7}\s+(\d+)(?:\s+\d)?\s*")
# .loc and .reloc: id, latitude, longitude, depth, three offsets and three errors in m, year to
# minute, seconds, magnitude, and counts.
_RELOCATED = re.compile(
    rf"\s*(\d+){_REAL * 9}\s+([12]\d{{3}}(?:\s+\d\d?){{4}}){_REAL * 2}(?:\s+-?[\d.]+)+\s*"
)
_FREE = r"\s+(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?|(?i:nan))"
# The head of an event's phases: year to minute, seconds, latitude, longitude, depth, magnitude, two
# errors in km, RMS and id. Without the #, it is a line of GrowClust's list of events.
_HEAD = re.compile(rf"\s*(#?)\s*(\d{{1,4}}(?:\s+\d\d?){{4}})((?:{_FREE}){{8}})\s+([^\s#]+)\s*")
# GrowClust's result: year to minute, seconds, id, latitude, longitude, depth, magnitude, 14 more.
_GROWCLUST = re.compile(
    rf"\s*([12]\d{{3}}(?:\s+\d\d?){{4}}){_REAL}\s+(\d+){_REAL * 4}(?:\s+-?[\d.]+){{14}}\s*"
)
# Station, travel time, weight and phase. Fortran's free format passes over whatever follows.
_PICK = re.compile(r"\s*([^\s#]+)\s+(\S+)\s+(\S+)\s+([^\s#]+)")
_REMARKS = ("#", "*")
_LINES_TO_DETECT = 5


def _holds_stations(source: Source, options: Options) -> bool:
    found = [_STATION.fullmatch(t) for t in lines.first_lines(source, _LINES_TO_DETECT, _REMARKS)]
    # Rows of numbers alone are more likely a model, and place names a table without its header.
    mostly = all(found) or (sum(map(bool, found)) >= _LINES_TO_DETECT - 1 and bool(found[0]))
    return mostly and any(line and _is_code(line[1]) and "." in line[2] for line in found)


def _is_code(word: str) -> bool:
    return word.isupper() or (word.islower() and any(map(str.isdigit, word)))


def _place(text: str) -> Place:
    line = _STATION.fullmatch(text)
    if line is None:
        raise BadValue("not 'CODE latitude longitude elevation', as the lines above; correct it")
    return Place(
        stream_of(line[1]),
        values.within(float(line[2]), "latitude"),
        values.within(float(line[3]), "longitude"),
        float(line[4] or 0),
    )


def _read_stations(source: Source, options: Options) -> list[Listed]:
    listed = station_list(source, lines.cards(source, _REMARKS), _place)
    if look_like_kilometres([entry.elevation_m for entry, _ in listed]):
        message = "hypoDD's elevations are metres, and are read so; if these are km, convert them"
        source.warn(None, message)
    return listed


def _record(text: str, clock: Clock) -> Record:
    """The errors of a relocation hold only within its cluster, so they are not the origin's."""
    if found := _INITIAL.fullmatch(text):
        day, time, *words, label = found.groups()
        latitude, longitude, depth_km, size, horizontal_km, vertical_km, rms_s = map(float, words)
        time = time.zfill(8)
        minute = [day[:4], day[4:6], day[6:], time[:2], time[2:4]]
        seconds = int(time[4:]) / 100
    elif found := _RELOCATED.fullmatch(text):
        label, minute = found[1], found[11].split()
        latitude, longitude, depth_km, seconds, size = map(float, found.group(2, 3, 4, 12, 13))
        horizontal_km = vertical_km = rms_s = 0.0
    elif found := _HEAD.fullmatch(text):
        minute, label = found[2].split(), found[4]
        reals = [0.0 if word.lower() == "nan" else float(word) for word in found[3].split()]
        seconds, latitude, longitude, depth_km, size, horizontal_km, vertical_km, rms_s = reals
    elif found := _GROWCLUST.fullmatch(text):
        minute, label = found[1].split(), found[3]
        seconds, latitude, longitude, depth_km, size = map(float, found.group(2, 4, 5, 6, 7))
        horizontal_km = vertical_km = rms_s = 0.0
    else:
        raise BadValue("not a line of hypoDD's event.dat, .loc or .reloc; correct it")
    year, month, day_of_month, hour, minutes = map(int, minute)
    year = clock.full_year(year) if year < 100 else year
    focus = Focus(
        clock.instant(year, month, day_of_month, hour, minutes, seconds),
        values.within(latitude, "latitude"),
        values.within(longitude, "longitude"),
        depth_km,
        horizontal_error_km=max(horizontal_km, 0) or None,
        latitude_error_km=max(horizontal_km, 0),
        longitude_error_km=max(horizontal_km, 0),
        depth_error_km=max(vertical_km, 0) or None,
        quality={"standard_error": max(rms_s, 0) or None},
    )
    return Record(label, [focus], [Strength(size)] if size and size > -9 else [])


def _holds_events(source: Source, options: Options) -> bool:
    first = "".join(lines.first_lines(source, 1, _REMARKS))
    return any(form.fullmatch(first) for form in (_INITIAL, _RELOCATED, _HEAD, _GROWCLUST))


class _Hypocentres(LineReader):
    remarks = _REMARKS

    def take(self, card: Card) -> None:
        if card.strip():
            self.begin(_record(card, self.clock))


def _holds_phases(source: Source, options: Options) -> bool:
    head = _HEAD.fullmatch("".join(lines.opening(source)[:1]))
    return bool(head and head[1])


class _Phases(LineReader):
    """A weight of 0 excludes a pick. A minus sign tells ph2dt to keep it, whatever its weight."""

    def take(self, card: Card) -> None:
        if card.lstrip().startswith("#") or (card.strip() and not self.record):
            self.begin(Record(start=0))  # so that the picks of a bad head are still checked
            if not (card.lstrip().startswith("#") and _HEAD.fullmatch(card)):
                raise BadValue(
                    "not an event's '# year month day hour minute second latitude longitude depth "
                    "mag eh ez rms id'; correct it"
                )
            self.record = _record(card, self.clock)
            self.record.start = self.record.origins[0].time
        elif pick := _PICK.match(card):
            seconds = lines.required(pick[2], "the travel time", -1e6, 1e6)
            weight = lines.required(pick[3], "the weight")
            reading = Reading(
                stream_of(pick[1]),
                pick[4],
                lines.after(self.record.start or 0, seconds),
                rejected=weight == 0,
                weight=abs(weight),
                arrival_extras={"weight_as_written": weight} if weight < 0 else None,
            )
            self.record.readings.append(reading)
        elif card.strip():
            raise BadValue("not a pick's 'station seconds weight phase'; correct it")


HYPODD = Format(
    name="HYPODD",
    title="hypoDD's station.dat, event.dat, .loc and .reloc; GrowClust's events",
    holds_events=_holds_events,
    read_events=_Hypocentres.events,
    loses="A relocation's clusters, relative errors and counts",
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    order=95,  # after the tables, whose header may be written as a remark
)
HYPODDPHA = Format(
    name="HYPODDPHA",
    title="hypoDD's phases, as ph2dt takes them",
    holds_events=_holds_phases,
    read_events=_Phases.events,
    write_events=write_hypodd,
    suffixes=(".pha",),
    plugin=False,
    order=40,
)
