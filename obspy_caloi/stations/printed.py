"""The distances and azimuths that a bulletin prints, and whether a listed place agrees."""

import math
from typing import NamedTuple

from obspy.core.event import Event, Origin

from .. import geodesy
from ..events.authorship import is_ours
from ..events.lookup import bulletin_origin, has_epicentre
from .index import Entry


class PrintedPlace(NamedTuple):
    """A station's distance and azimuth in degrees, and the epicentre they are measured from."""

    latitude: float
    longitude: float
    distance: float
    azimuth: float | None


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
