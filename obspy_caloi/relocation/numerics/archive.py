"""All events' readings in flat arrays, with their travel times from any foci."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.station_names import station_key
from ...geodesy import EARTH_RADIUS_KM, east_north, unit_vectors
from ...observations.field import TimeField
from ...observations.least_squares import partial_derivatives
from ...observations.paths import times_between
from ...observations.readings import Readings
from .location import NOWHERE, READING, Location

YEAR_S = 365.25 * 86400
_BLOCK = 200_000
"""Travel times are found for this many readings at once, to bound the memory."""
_WELL_LOCATED_RADII = 1.0
"""An event says something of its paths if its ellipse is shorter than this many radii of its
network."""
_ROUNDING, _FINEST_STEP_S = 0.3, 1e-4
"""The standard error of a rounded time, in steps: 1 / √12."""
_SLACK_KM, _SLACK_SHARE = 2.5, 0.015
"""A printed distance and azimuth, rounded to a degree, place a station within these km and this
share of the distance."""


class Station(NamedTuple):
    """One place that the lists give for a name."""

    name: str
    latitude: float
    longitude: float
    slack_km: float = 0.0
    """How far off it may be, if it is in no list and a printed distance placed it."""


def _apart_km(one: Sequence[float], other: Sequence[float]) -> float:
    return EARTH_RADIUS_KM * float(np.linalg.norm(unit_vectors(*one) - unit_vectors(*other)))


def _least_scatter_s(readings: Readings) -> float:
    """Events that were found by a template repeat its times but for their rounding. Their scatter
    is no less than the error of that."""
    steps_s = np.array([1.0, 0.1, 0.01, 0.001])
    counts = readings.time / steps_s[:, None]
    is_whole = (np.abs(counts - np.rint(counts)) < 0.01).mean(axis=1) > 0.7
    return float(np.max(steps_s * is_whole, initial=_FINEST_STEP_S)) * _ROUNDING


def groups(numbers: Integers) -> Iterator[tuple[int, Integers]]:
    """Each number that occurs, with its places in the array in their order."""
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    for rows in np.split(order, starts[1:]) if len(order) else ():
        yield int(numbers[rows[0]]), rows


class Archive:
    """What does not change from round to round. Readings keep their order within their events."""

    def __init__(
        self,
        bulletins: Sequence[Readings],
        field: TimeField,
        unlisted: Mapping[int, Collection[str]],
    ) -> None:
        """`unlisted` has, for some events, the stations that their printed distances and azimuths
        placed."""
        self.bulletins, self.field = bulletins, field
        counts = [len(readings.time) for readings in bulletins]
        self.bounds = np.concatenate([[0], np.cumsum(counts, dtype=int)])
        """The readings of event e are those from bounds[e] to bounds[e + 1]."""
        self.event = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        self.year = np.array([1970 + b.reference.timestamp / YEAR_S for b in bulletins])
        """By event."""
        self.stations: list[Station] = []
        self._listed: dict[tuple[str, float, float], int] = {}
        self._unlisted: dict[str, list[int]] = defaultdict(list)
        by_reading = [np.empty(0, dtype=np.int32)]
        for event, readings in enumerate(bulletins):
            own = []
            places = readings.latitude.tolist(), readings.longitude.tolist()
            for station in map(Station, readings.names, *places):
                if readings.printed and station.name in unlisted.get(event, ()):
                    distance_km = _apart_km(readings.printed[:2], station[1:3])
                    station = station._replace(slack_km=_SLACK_KM + _SLACK_SHARE * distance_km)
                own.append(self._number(station_key(station.name), station))
            by_reading.append(np.array(own, dtype=np.int32)[readings.station])
        self.station = np.concatenate(by_reading)
        self.namesakes = Counter(station_key(station.name) for station in self.stations)
        """How many stations have each key."""
        self.listed = unit_vectors(*np.reshape([s[1:3] for s in self.stations], (-1, 2)).T)
        """Unit vectors by station."""
        self.elevation_km = self._joined([b.elevation_m[b.station] / 1000 for b in bulletins])
        self.stated_s = self._joined([b.uncertainty for b in bulletins])
        self.least_scatter_s = np.array([_least_scatter_s(b) for b in bulletins])
        """By event."""

    def _number(self, name: str, station: Station) -> int:
        """Of a station with this key, which is added if it is new."""
        number = len(self.stations)
        if station.slack_km:
            for known in self._unlisted[name]:
                other = self.stations[known]
                if _apart_km(station[1:3], other[1:3]) < station.slack_km + other.slack_km:
                    return known
            self._unlisted[name].append(number)
        else:
            key = name, round(station.latitude, 2), round(station.longitude, 2)
            number = self._listed.setdefault(key, number)
        if number == len(self.stations):
            self.stations.append(station)
        return number

    @staticmethod
    def _joined(parts: list[Floats]) -> Floats:
        return np.concatenate([np.empty(0), *parts], dtype=np.float32)


class Located:
    """The archive as one round has located it. Unsolved events have no usable reading."""

    def __init__(
        self, archive: Archive, locations: Sequence[Location | None], places: Floats
    ) -> None:
        """`places` has the unit vector at which each reading's station was taken to stand."""
        self.archive, self.field, self.event = archive, archive.field, archive.event
        filled = [location or NOWHERE for location in locations]
        self.solved = np.array([location is not None for location in locations], dtype=bool)

        def column(name: str) -> Floats:
            return np.array([getattr(location, name) for location in filled])

        self.position, self.depth_km, self.time = map(column, ("position", "depth_km", "time"))
        self.held, self.depth_range_km = column("held").astype(bool), column("depth_range_km")
        self.scatter_s, self.radius_km = column("scatter_s"), column("radius_km")
        self.semi_major_km, self.spare = column("semi_major_km"), column("spare")
        self.variances, self.biases = column("variances"), column("biases")
        self.distant, self.draw = column("distant"), column("draw")
        self.well_located = (self.semi_major_km < _WELL_LOCATED_RADII * self.radius_km) & (
            self.spare > 0.5
        )
        """Events that are located well enough to say something of their paths."""
        self.well_located_count = int(self.well_located.sum())
        self.readings = np.full(len(self.event), np.nan, dtype=READING)
        for location, start in zip(locations, archive.bounds.tolist(), strict=False):
            if location is not None:
                self.readings[start : start + len(location.readings)] = location.readings
        self.known = np.isfinite(self.readings["row"])
        """Readings of a located event whose phase the locator knows."""
        self.row = np.nan_to_num(self.readings["row"]).astype(np.int16)
        everything = np.arange(len(self.event))
        self.observed = self.readings["residual"] + self.travel(everything, places)[0]
        """The travel time that each reading shows, less ellipticity and the like; or NaN."""
        self.timed = np.isfinite(self.observed)

    def travel(
        self,
        rows: Integers,
        places: Floats,
        position: Floats | None = None,
        depth_km: Floats | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """Of some readings, to stations at `places`: seconds; their partial derivatives by east,
        north, depth and time, shape (readings, 4); and degrees. The foci are the round's, unless
        given.
        """
        position = self.position if position is None else position
        depth_km = self.depth_km if depth_km is None else depth_km
        axes = east_north(position)
        time, distance = np.empty((2, len(rows)), dtype=np.float32)
        partials = np.empty((len(rows), 4), dtype=np.float32)
        for start in range(0, len(rows), _BLOCK):
            block = slice(start, start + _BLOCK)
            event, place = self.event[rows[block]], places[block]
            east, north, up = (np.einsum("ij,ij->i", place, a[event]) for a in (*axes, position))
            across = np.maximum(np.hypot(east, north), 1e-12)
            distance[block] = np.degrees(np.arctan2(across, up))
            heights = self.archive.elevation_km[rows[block]]
            rays = times_between(
                self.field,
                self.row[rows[block]].astype(int),
                distance[block],
                depth_km[event],
                heights,
                True,
            )
            time[block] = rays.time
            partials[block] = partial_derivatives(east / across, north / across, rays)
        return time, partials, distance
