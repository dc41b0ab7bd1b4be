"""All events' readings in flat arrays, with their travel times from any foci."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, east_north, unit_vectors
from ...observations.field import TimeField
from ...observations.paths import times_between
from ...observations.readings import Readings
from .fix import READING, Fix

YEAR_S = 365.25 * 86400
_BLOCK = 200_000
"""Travel times are found for this many readings at once, to bound the memory."""
_TRUSTED_RADII = 1.0
"""An event teaches of paths if its ellipse is shorter than this many radii of its network."""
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
        fold: Callable[[str], str],
        unlisted: Mapping[int, Collection[str]],
    ) -> None:
        """`fold` gives the same text for all spellings of a station's name. `unlisted` has, for
        some events, the stations that their printed distances and azimuths placed."""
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
                own.append(self._number(fold(station.name), station))
            by_reading.append(np.array(own, dtype=np.int32)[readings.station])
        self.station = np.concatenate(by_reading)
        self.namesakes = Counter(fold(station.name) for station in self.stations)
        """How many stations have each folded name."""
        self.listed = unit_vectors(*np.reshape([s[1:3] for s in self.stations], (-1, 2)).T)
        """Unit vectors by station."""
        self.elevation_km = self._joined([b.elevation_m[b.station] / 1000 for b in bulletins])
        self.stated_s = self._joined([b.uncertainty for b in bulletins])

    def _number(self, name: str, station: Station) -> int:
        """Of a station with this folded name, which is added if it is new."""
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

    def __init__(self, archive: Archive, fixes: Sequence[Fix | None], places: Floats) -> None:
        """`places` has the unit vector at which each reading's station was taken to stand."""
        self.archive, self.field, self.event = archive, archive.field, archive.event
        blank = Fix([1.0, 0, 0], 0, 0, 1, 1, np.inf, 0, 1, [0.0] * 3, [1.0] * 3, [1.0] * 3, None)
        filled = [fix or blank for fix in fixes]
        self.solved = np.array([fix is not None for fix in fixes], dtype=bool)
        self.position = np.reshape([fix.position for fix in filled], (-1, 3))
        self.draw = np.reshape([fix.draw for fix in filled], (-1, 3))
        self.variances = np.reshape([fix.variances for fix in filled], (-1, 3))
        self.biases = np.reshape([fix.biases for fix in filled], (-1, 3))
        (
            self.depth_km,
            self.time,
            self.scatter_s,
            self.radius_km,
            self.semi_major_km,
            self.spare,
            self.distant,
        ) = np.reshape([fix[1:8] for fix in filled], (-1, 7)).T
        self.trusted = (self.semi_major_km < _TRUSTED_RADII * self.radius_km) & (self.spare > 0.5)
        """Events that are located well enough to say something of their paths."""
        self.trusted_count = int(self.trusted.sum())
        self.readings = np.full(len(self.event), np.nan, dtype=READING)
        for fix, start in zip(fixes, archive.bounds.tolist(), strict=False):
            if fix is not None:
                self.readings[start : start + len(fix.readings)] = fix.readings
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
        north and depth, shape (readings, 3); and degrees. The foci are the round's, unless given.
        """
        position = self.position if position is None else position
        depth_km = self.depth_km if depth_km is None else depth_km
        axes = east_north(position)
        time, distance = np.empty((2, len(rows)), dtype=np.float32)
        partials = np.empty((len(rows), 3), dtype=np.float32)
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
            slopes = -rays.by_distance * east / across, -rays.by_distance * north / across
            partials[block] = np.nan_to_num(np.column_stack([*slopes, rays.by_depth]))
        return time, partials, distance
