"""What a bulletin prints of its stations' places, and whether a listed place agrees."""

import math
from typing import NamedTuple

from obspy import UTCDateTime
from obspy.core.event import Event, Origin, Pick

from .. import geodesy
from ..events.authorship import is_ours
from ..events.extras import get_extra
from ..events.lookup import bulletin_origin, has_epicentre
from .index import Entry

_COORDINATES = ("station_latitude", "station_longitude", "station_elevation_m")


class PrintedPlace(NamedTuple):
    """A station's distance and azimuth in degrees, and the origin they are measured from."""

    latitude: float
    longitude: float
    distance: float
    azimuth: float | None
    time: UTCDateTime | None = None
    """Of that origin, unless it is nominal."""
    depth_km: float = 0.0


def in_degrees(origin: Origin) -> bool:
    """A program that works on a grid may write its kilometres as latitude and longitude."""
    return abs(origin.latitude) <= 90 and abs(origin.longitude) <= 360


def placing_origins(event: Event, ours_too: bool) -> list[Origin]:
    """The origins whose arrivals may place a station, the most trusted first.

    Our own are old results, which must never overrule a corrected list.
    """
    first = bulletin_origin(event)
    usable = [
        origin
        for origin in event.origins
        if origin.arrivals and has_epicentre(origin) and (ours_too or not is_ours(origin))
    ]
    return sorted(usable, key=lambda o: (o is not first, is_ours(o)))


def distance_agrees(listed: float, printed: float) -> bool:
    """The margin allows for rounding, for geographic latitudes and for a revised epicentre."""
    return abs(listed - printed) <= 1.5 + 0.03 * printed


def azimuth_agrees(listed: float, printed: PrintedPlace) -> bool:
    """Within 15°, or so near the epicentre that the turn moves the station by little."""
    if printed.azimuth is None:
        return True
    turn = abs((listed - printed.azimuth + 180) % 360 - 180)
    return turn <= 15 or turn * math.sin(math.radians(printed.distance)) <= 1.5


def fits_printed(entry: Entry, printed: PrintedPlace) -> bool:
    """Whether a listed station lies where the bulletin puts it."""
    distance, azimuth = geodesy.distance_azimuth(
        printed.latitude, printed.longitude, entry.latitude, entry.longitude
    )
    return distance_agrees(float(distance), printed.distance) and azimuth_agrees(
        float(azimuth), printed
    )


def stated_place(picks: list[Pick]) -> tuple[float, float, float] | None:
    """The latitude, longitude and elevation in metres that a station's own lines give, if any."""
    places = []
    for pick in picks:
        north, east, up = (_number(pick, key) for key in _COORDINATES)
        # 0° N 0° E is how lists say "unknown", and NaN fails both comparisons.
        if abs(north) <= 90 and abs(east) <= 360 and (north or east):
            places.append((north, math.remainder(east, 360), up if math.isfinite(up) else 0.0))
    return sorted(places)[len(places) // 2] if places else None


def _number(pick: Pick, key: str) -> float:
    """NaN for what is missing, or is text in a user's column of that name."""
    try:
        return float(get_extra(pick, key) or "nan")
    except ValueError:
        return math.nan
