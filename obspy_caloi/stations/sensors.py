"""The sensors of a station: how deep each lies, and which way it points."""

import math
from typing import Any, NamedTuple

from obspy.core.inventory import Channel, Station

# ObsPy writes 123456 for an unknown elevation or depth. No sensor is this far from sea level.
MAX_HEIGHT_M = 12_000.0
# Every station on Earth is below this in km, and hardly a network in metres.
_HIGHEST_STATION_KM = 9.0
# A channel that dips more steeply than this records the vertical motion.
VERTICAL_DIP_DEG = 45.0


class Sensor(NamedTuple):
    """One epoch of one channel.

    `elevation_m` is the sensor's own, above sea level. `dip` is in degrees down from the
    horizontal, so −90 points up. Times are POSIX seconds.
    """

    location: str
    channel: str
    latitude: float
    longitude: float
    elevation_m: float
    dip: float | None = None
    start: float = -math.inf
    end: float = math.inf


def known_metres(value: float | None) -> float | None:
    """An elevation or a depth, unless it is one of the stand-ins for "unknown"."""
    return float(value) if value is not None and abs(value) < MAX_HEIGHT_M else None


def epoch(item: Any) -> tuple[float, float]:
    """When a station or channel of ObsPy's starts and ends, in POSIX seconds."""
    return (
        -math.inf if item.start_date is None else item.start_date.timestamp,
        math.inf if item.end_date is None else item.end_date.timestamp,
    )


def sensors_of(station: Station) -> tuple[Sensor, ...]:
    """The sensors of one of ObsPy's stations."""
    ground_m = known_metres(station.elevation) or 0.0
    return tuple(
        Sensor(
            channel.location_code.strip("- "),
            channel.code,
            float(channel.latitude),
            float(channel.longitude),
            _sensor_elevation(channel, ground_m),
            None if channel.dip is None else float(channel.dip),
            *epoch(channel),
        )
        for channel in station.channels
    )


def _sensor_elevation(channel: Channel, ground_m: float) -> float:
    """StationXML wants the sensor's elevation in a channel, but many lists repeat the ground's."""
    stated_m, depth_m = known_metres(channel.elevation), known_metres(channel.depth) or 0.0
    if stated_m is None:
        stated_m = ground_m
    is_sensors_own = abs(stated_m - (ground_m - depth_m)) <= abs(stated_m - ground_m)
    # On the sea floor some lists give the depth of the water, which the elevation already holds.
    is_water_depth = math.isclose(depth_m, -stated_m, rel_tol=0.01)
    return stated_m if is_sensors_own or is_water_depth else stated_m - depth_m


def matching(
    sensors: tuple[Sensor, ...], time: float | None, location: str | None, channel: str | None
) -> list[Sensor]:
    """The sensors that a pick may have been read on. A clue that fits none is passed over."""
    found = list(sensors)
    channel = (channel or "").upper()
    place = (location or "").strip("- ")
    for fits in (
        lambda s: time is None or s.start <= time <= s.end,
        lambda s: bool(place) and s.location == place,
        lambda s: len(channel) > 1 and s.channel[:2] == channel[:2],
        # An empty location code is a code too, but as often means that none was given.
        lambda s: location is not None and s.location == place,
        lambda s: len(channel) in (1, 3) and s.channel[-1:] == channel[-1],
    ):
        found = list(filter(fits, found)) or found
    return found


def common_dip(sensors: list[Sensor]) -> float | None:
    """The dip on which the sensors agree. Of several components, the vertical is meant."""
    dips = {sensor.dip for sensor in sensors if sensor.dip is not None}
    dips = {dip for dip in dips if abs(dip) > VERTICAL_DIP_DEG} or dips
    return dips.pop() if len(dips) == 1 else None


def look_like_kilometres(elevations: list[float]) -> bool:
    """Whether elevations without a unit are too small and too finely given to be metres."""
    small = all(abs(value) < _HIGHEST_STATION_KM for value in elevations)
    return small and any(value % 1 for value in elevations)
