"""The lines of a program's station list, gathered into stations."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from ...stations.index import Entry
from ...stations.inventory import Listed
from ...stations.names import CodeBook
from ...stations.sensors import MAX_HEIGHT_M, Sensor
from ...text.options import BadValue
from ...text.source import Source
from ..records import Stream
from ..table.problems import Problems
from .lines import at_line

Text = TypeVar("Text")


class Place(NamedTuple):
    """One line of a list: a station, or one of its channels."""

    line: int
    stream: Stream
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    unused: bool = False  # the list gives the station no weight
    delay_s: float | None = None
    name: str = ""
    start: float = -math.inf  # POSIX seconds
    end: float = math.inf


def places_on(
    source: Source, rows: Iterable[tuple[int, Text]], place: Callable[[int, Text], Place]
) -> list[Place]:
    """The place on each numbered line. One error names all the lines that cannot be read."""
    places, problems = [], Problems()
    with problems.gathering():
        for number, text in rows:
            with at_line(source, number, problems):
                places.append(found := place(number, text))
                if abs(found.elevation_m) > MAX_HEIGHT_M:
                    raise BadValue(f"an elevation of {found.elevation_m:g} m; check its unit")
    problems.raise_all()
    return places


def station_list(source: Source, places: Iterable[Place]) -> Iterator[Listed]:
    """One entry a station, at the place of its first line, with a sensor for each channel."""
    codes = CodeBook()
    lines: dict[tuple[str, str], list[Place]] = {}
    for place in places:
        if place.delay_s:
            message = "the stations' delays are not read; correct the times if they matter"
            source.warn(place.line, message, once="delays")
        lines.setdefault((place.stream.network, place.stream.station), []).append(place)
    unused = []
    for (network, name), own in lines.items():
        if all(place.unused for place in own):
            unused.append(name)
            continue
        code = codes.code(name)
        names = {_sensor(place): place.name for place in own}
        sensors = tuple(names)
        has_channels = any(sensor.location or sensor.channel for sensor in sensors)
        # Two places for a bare code stay two entries, so that neither is taken in silence.
        for site in sensors[:1] if has_channels else sensors:
            entry = Entry(
                network, code, name if name != code else names[site], *site[2:5], *site[6:]
            )
            yield Listed(entry._replace(sensors=sensors) if has_channels else entry)
    if unused:
        more = f" and {len(unused) - 12} more" if len(unused) > 12 else ""
        source.warn(
            None,
            f"left out, because the list gives them no weight: {', '.join(unused[:12])}{more}; "
            "remove the mark to use them",
        )


def _sensor(place: Place) -> Sensor:
    location, channel = place.stream.location or "", place.stream.channel or ""
    position = place.latitude, place.longitude, place.elevation_m
    return Sensor(location, channel, *position, None, place.start, place.end)
