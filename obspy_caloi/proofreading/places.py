"""Check that a station is at the same place under each of a page's earthquakes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .. import geodesy
from ..core.station_names import station_key
from .records import Misprint, PrintedRow
from .slips import Slip, advice, likeliest, number

# Old distances are good to a few tenths of a degree. Old azimuths may have been read off a globe.
_DISTANCE_DEG, _AZIMUTH_DEG = 1.0, 8.0

Epicentre = tuple[float, float]


def check_places(earthquakes: Iterable[tuple[Epicentre, Sequence[PrintedRow]]]) -> list[Misprint]:
    """Find the rows that put a station elsewhere than most of the page's earthquakes do.

    This is the only check of an azimuth, and it needs the station under three earthquakes.

    Parameters
    ----------
    earthquakes
        The latitude and longitude of each, in degrees, with its rows.

    Returns
    -------
    list of Misprint

    Examples
    --------
    >>> rows = [PrintedRow(n, "Alpha", "40·0", a) for n, a in enumerate(["31", "81", "31"])]
    >>> print(check_places(((0, 0), [row]) for row in rows)[0].message.partition("; ")[2])
    the page may have the azimuth 31 (3 read as 8)
    """
    by_station = defaultdict(list)
    for epicentre, rows in earthquakes:
        usable = (r for r in rows if number(r.distance) <= 180 and number(r.azimuth) <= 360)
        for key, row in {station_key(row.station): row for row in reversed([*usable])}.items():
            by_station[key].append((epicentre, row))
    return [m for entries in by_station.values() if len(entries) > 2 for m in _elsewhere(entries)]


def _elsewhere(entries: list[tuple[Epicentre, PrintedRow]]) -> list[Misprint]:
    latitudes, longitudes, distances, azimuths = np.array(
        [(*epicentre, number(row.distance), number(row.azimuth)) for epicentre, row in entries]
    ).T
    places = geodesy.unit_vectors(*geodesy.destination(latitudes, longitudes, distances, azimuths))
    usual = geodesy.coordinates(np.median(places, axis=0))
    expected = np.transpose(geodesy.distance_azimuth(latitudes, longitudes, *usual))
    # The usual place is itself only as good as the azimuths that give it.
    blur_deg = _DISTANCE_DEG + _AZIMUTH_DEG * np.median(np.sin(np.radians(distances)))
    apart_deg = geodesy.separation(places, geodesy.unit_vectors(*usual))[0]
    is_off = apart_deg > blur_deg + _AZIMUTH_DEG * np.sin(np.radians(distances))
    if 3 * is_off.sum() > len(entries):
        return []
    found = []
    for at in np.flatnonzero(is_off):
        row, (distance, azimuth) = entries[at][1], expected[at]
        slips = [("the azimuth", _slip(row.azimuth, azimuth, _AZIMUTH_DEG))]
        slips += [("Δ", _slip(row.distance, distance, blur_deg))]
        message = (
            f"{row.station} is at {row.distance}° and azimuth {row.azimuth}°, but its place under "
            f"the other earthquakes is at {distance:.1f}° and {azimuth:.0f}°; {advice(*slips)}"
        )
        found.append(Misprint(row.line, message))
    return found


def _slip(text: str, expected_deg: float, tolerance_deg: float) -> Slip | None:
    def misfit(text: str) -> float:
        apart = abs((number(text) - expected_deg + 180) % 360 - 180)
        return apart / tolerance_deg if 0 <= number(text) <= 360 else np.inf

    return likeliest(text, misfit) if misfit(text) >= 1 else None
