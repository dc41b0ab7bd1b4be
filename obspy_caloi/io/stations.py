"""The one way from the lines of a station list, or the rows of a table, to its stations.

A format only turns a line into a `Place`. The checks, the codes, the channels and what is said of
the lines that give no station are the same for all.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from ..stations.index import Entry
from ..stations.inventory import Listed
from ..stations.names import CodeBook
from ..stations.sensors import MAX_HEIGHT_M, Sensor
from ..text.options import BadValue
from ..text.source import Source
from .records import Stream
from .table.problems import Problems

Line = TypeVar("Line")
_MOST_NAMED = 12
_LIKE_NO_ELEVATION = (-999, -9999)


class Place(NamedTuple):
    """One line of a list: a station, or one of its channels."""

    stream: Stream
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    unused: bool = False  # the list gives the station no weight
    delay_s: float | None = None
    name: str = ""
    start: float = -math.inf  # POSIX seconds
    end: float = math.inf
    uncertainty_km: float = 0.0


def station_list(
    source: Source,
    lines: Iterable[tuple[int, Line]],
    place_on: Callable[[Line], Place | str],
    problems: Problems | None = None,
) -> list[Listed]:
    """The stations on numbered lines. One error names all the lines that cannot be read.

    `place_on` raises `BadValue`, or gives only a name where a line has no position.
    """
    problems = Problems() if problems is None else problems
    stations: dict[tuple[str, str], list[Place]] = {}
    unplaced: dict[str, int] = {}
    with problems.gathering():
        for number, line in lines:
            with problems.at_line(source, number):
                if isinstance(place := place_on(line), str):
                    unplaced.setdefault(place, number)
                    continue
                if abs(place.elevation_m) > MAX_HEIGHT_M:
                    raise BadValue(f"an elevation of {place.elevation_m:g} m; check its unit")
                if place.elevation_m in _LIKE_NO_ELEVATION:
                    message = f"an elevation of {place.elevation_m:g} m is read as it stands"
                    source.warn(number, f"{message}; write 0 if it is not known", once="elevation")
                if place.delay_s:
                    message = "the stations' delays are not read; correct the times if they matter"
                    source.warn(number, message, once="delays")
                stations.setdefault((place.stream.network, place.stream.station), []).append(place)
    problems.raise_all()
    if unplaced:
        verbs = "has no position and is" if len(unplaced) == 1 else "have no position and are"
        source.warn(min(unplaced.values()), f"{_some(unplaced)} {verbs} left out")
    in_use = [own for own in stations.values() if not all(place.unused for place in own)]
    if unused := [name for (_, name), own in stations.items() if all(p.unused for p in own)]:
        message = f"left out, because the list gives them no weight: {_some(unused)}"
        source.warn(None, f"{message}; remove the mark to use them")
    codes = CodeBook()
    return [listed for own in in_use for listed in _entries(own, codes)]


def _some(names: Collection[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(islice(names, _MOST_NAMED)) + f" and {more:,} more" * (more > 0)


def _entries(places: list[Place], codes: CodeBook) -> Iterator[Listed]:
    """A station with channels stands at the place of its first line, and has a sensor for each.

    Two places for a bare code stay two entries, so that neither is taken in silence.
    """
    name, network, *_ = places[0].stream
    code = codes.code(name)
    sensors: tuple[Sensor, ...] = ()
    if any(place.stream.location or place.stream.channel for place in places):
        places, sensors = places[:1], tuple(dict.fromkeys(map(_sensor, places)))
    for place in {(*p[1:4], p.name, p.start, p.end): p for p in places}.values():
        entry = Entry(
            network,
            code,
            place.name if name == code else name,
            *(place.latitude, place.longitude, place.elevation_m, place.start, place.end),
            sensors=sensors,
            uncertainty_km=place.uncertainty_km,
        )
        yield Listed(entry, None if name == code else place.name or None)


def _sensor(place: Place) -> Sensor:
    location, channel = place.stream.location or "", place.stream.channel or ""
    position = place.latitude, place.longitude, place.elevation_m
    return Sensor(location, channel, *position, None, place.start, place.end)
