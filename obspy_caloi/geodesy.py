"""Distances and azimuths on the geocentric sphere, and a local plane on the ellipsoid.

Latitudes are geographic at every boundary. Travel-time tables and bulletins measure distance
between geocentric positions, so the conversion happens here and nowhere else.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .core.arrays import Floats

EARTH_RADIUS_KM = 6371.0
"""Of the sphere with the Earth's volume, on which travel times are tabulated."""
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
FLATTENING = 1 / 298.257223563
"""Of WGS84."""
# The turn in radians that never brings a spiral back to a longitude it has had.
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def geocentric_latitude(latitude: ArrayLike, flattening: float = FLATTENING) -> Floats:
    """Geocentric latitude in degrees: tan φ′ = (1 − f)² tan φ.

    Parameters
    ----------
    latitude : array_like
        Geographic, in degrees.
    flattening : float
        f of the ellipsoid; the paper of 1957 has 1/297.

    Returns
    -------
    array
        φ′ in degrees.

    Examples
    --------
    >>> print(geocentric_latitude(45.0).round(4))
    44.8076
    """
    angle = np.radians(latitude)
    return np.degrees(np.arctan2((1 - flattening) ** 2 * np.sin(angle), np.cos(angle)))


def geographic_latitude(geocentric: ArrayLike, flattening: float = FLATTENING) -> Floats:
    """The inverse of `geocentric_latitude`.

    Parameters
    ----------
    geocentric : array_like
        Latitude in degrees, as seen from the Earth's centre.
    flattening : float
        f of the ellipsoid; the paper of 1957 has 1/297.

    Returns
    -------
    array
        Geographic latitude in degrees.

    Examples
    --------
    >>> print(geographic_latitude(-26.7036, flattening=1 / 297).round(3))
    -26.859
    """
    angle = np.radians(geocentric)
    return np.degrees(np.arctan2(np.sin(angle), (1 - flattening) ** 2 * np.cos(angle)))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Geocentric unit vectors, with x, y, z along the last axis.

    Parameters
    ----------
    latitude, longitude : array_like
        Geographic, in degrees.

    Returns
    -------
    array, shape (..., 3)
        x points to 0° N 0° E, y to 0° N 90° E, and z to the north pole.

    Examples
    --------
    >>> unit_vectors(0, 90).round(6)
    array([0., 1., 0.])
    """
    phi, lam = np.broadcast_arrays(np.radians(geocentric_latitude(latitude)), np.radians(longitude))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def coordinates(vectors: Floats) -> tuple[Floats, Floats]:
    """Geographic latitude and longitude of geocentric vectors.

    Parameters
    ----------
    vectors : array, shape (..., 3)
        From the Earth's centre, of any length.

    Returns
    -------
    latitude, longitude : array
        In degrees; longitude is from −180 to 180.

    Examples
    --------
    >>> np.round(coordinates(unit_vectors(47.7, 189.0)), 6)
    array([  47.7, -171. ])
    """
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    geocentric = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return geographic_latitude(geocentric), np.degrees(np.arctan2(y, x))


def east_north(vectors: Floats) -> tuple[Floats, Floats]:
    """Unit vectors that point east and north at each position; defined at the poles too.

    Parameters
    ----------
    vectors : array, shape (..., 3)
        Geocentric unit vectors, as `unit_vectors` gives them.

    Returns
    -------
    east, north : array, shape (..., 3)

    Examples
    --------
    >>> east, north = east_north(unit_vectors(0, 0))
    >>> print(east + 0.0, north + 0.0)
    [0. 1. 0.] [0. 0. 1.]
    """
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    longitude = np.arctan2(y, x)
    cosine, sine = np.cos(longitude), np.sin(longitude)
    east, north = np.zeros((2, *vectors.shape), dtype=sine.dtype)
    east[..., 0], east[..., 1] = -sine, cosine
    north[..., 0], north[..., 1], north[..., 2] = -z * cosine, -z * sine, np.hypot(x, y)
    return east, north


def shifted(vectors: Floats, east_km: ArrayLike, north_km: ArrayLike) -> Floats:
    """Positions moved along great circles by the given components.

    Parameters
    ----------
    vectors : array, shape (..., 3)
        Geocentric unit vectors, as `unit_vectors` gives them.
    east_km, north_km : array_like
        The arc's length in km, resolved along its direction at the start.

    Returns
    -------
    array, shape (..., 3)
        Unit vectors.

    Examples
    --------
    >>> np.round(coordinates(shifted(unit_vectors(0, 0), KM_PER_DEGREE, 0)), 6)
    array([0., 1.])
    """
    east, north = east_north(vectors)
    step = np.asarray(east_km)[..., None] * east + np.asarray(north_km)[..., None] * north
    step = step / EARTH_RADIUS_KM
    angle = np.sqrt((step * step).sum(axis=-1, keepdims=True))
    return np.cos(angle) * vectors + np.sinc(angle / np.pi) * step


def separation(source: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Distance, and azimuth at the source, in degrees between unit vectors.

    Parameters
    ----------
    source, target : array, shape (..., 3)
        Geocentric unit vectors, as `unit_vectors` gives them.

    Returns
    -------
    distance_deg, azimuth : array
        In degrees; the azimuth is clockwise from north, from 0 to 360.

    Examples
    --------
    >>> np.round(separation(unit_vectors(0, 10), unit_vectors(0, -20)), 6)
    array([ 30., 270.])
    """
    east, north = east_north(source)
    x, y = (target * east).sum(axis=-1), (target * north).sum(axis=-1)
    distance = np.arctan2(np.hypot(x, y), (target * source).sum(axis=-1))
    return np.degrees(distance), np.degrees(np.arctan2(x, y)) % 360


def offsets_km(source: Floats, target: Floats) -> tuple[Floats, Floats]:
    """East and north components of the arc between unit vectors: the inverse of `shifted`.

    Parameters
    ----------
    source, target : array, shape (..., 3)
        Geocentric unit vectors, as `unit_vectors` gives them.

    Returns
    -------
    east_km, north_km : array
        Along the directions at the source.

    Examples
    --------
    >>> start = unit_vectors(43, 12)
    >>> np.round(offsets_km(start, shifted(start, 30, -40)), 6)
    array([ 30., -40.])
    """
    distance, azimuth = separation(source, target)
    length, angle = distance * KM_PER_DEGREE, np.radians(azimuth)
    return length * np.sin(angle), length * np.cos(angle)


def distance_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """Geocentric distance, and azimuth at the first point, in degrees.

    Parameters
    ----------
    latitude, longitude : array_like
        Of the epicentre: geographic, in degrees.
    to_latitude, to_longitude : array_like
        Of the station. All four broadcast together.

    Returns
    -------
    distance_deg, azimuth : array
        In degrees; the azimuth is clockwise from north, from 0 to 360.

    Examples
    --------
    >>> np.round(distance_azimuth(-27.0, -62.5, 41.9, 12.5), 1)
    array([97.4, 46.6])
    """
    return separation(unit_vectors(latitude, longitude), unit_vectors(to_latitude, to_longitude))


def destination(
    latitude: ArrayLike, longitude: ArrayLike, distance_deg: ArrayLike, azimuth: ArrayLike
) -> tuple[Floats, Floats]:
    """The point at a geocentric distance and azimuth: the inverse of `distance_azimuth`.

    Parameters
    ----------
    latitude, longitude : array_like
        Of the start: geographic, in degrees.
    distance_deg, azimuth : array_like
        In degrees; the azimuth is at the start, clockwise from north.

    Returns
    -------
    latitude, longitude : array
        Geographic, in degrees.

    Examples
    --------
    >>> np.round(destination(0, 0, 45, 0), 4)
    array([45.1924,  0.    ])
    """
    length, angle = np.asarray(distance_deg) * KM_PER_DEGREE, np.radians(azimuth)
    start = unit_vectors(latitude, longitude)
    return coordinates(shifted(start, length * np.sin(angle), length * np.cos(angle)))


def spiral(count: int) -> Floats:
    """Unit vectors spread evenly over the globe.

    Parameters
    ----------
    count : int
        How many; they lie about 200°/√count apart.

    Returns
    -------
    array, shape (count, 3)
        From north to south along a Fibonacci spiral.

    Examples
    --------
    >>> spiral(4)[:, 2]
    array([ 0.75,  0.25, -0.25, -0.75])
    """
    z = 1 - (2 * np.arange(count) + 1) / count
    longitude = np.arange(count) * _GOLDEN_ANGLE
    ring = np.sqrt(1 - z**2)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), z], axis=-1)


def azimuthal_gap(azimuths: ArrayLike, skip: int = 0) -> float:
    """The widest angle without a station; with `skip=1`, after losing any one station.

    Parameters
    ----------
    azimuths : array_like
        Of the stations, in degrees and in any order.
    skip : int
        How many neighbouring stations may be lost; 1 gives the secondary gap.

    Returns
    -------
    float
        Degrees; 360 with too few stations.

    Examples
    --------
    >>> azimuthal_gap([10, 100, 250]), azimuthal_gap([10, 100, 250], skip=1)
    (150.0, 270.0)
    """
    ordered = np.sort(np.asarray(azimuths, dtype=float) % 360)
    if len(ordered) <= skip + 1:
        return 360.0
    around = np.concatenate([ordered, ordered + 360])
    return float((around[skip + 1 : skip + 1 + len(ordered)] - ordered).max())


@cache
def _ellipsoid() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")


@dataclass(frozen=True)
class LocalPlane:
    """The azimuthal equidistant plane about a point of WGS84: x east and y north, in km.

    Parameters
    ----------
    latitude, longitude : float
        Of the plane's origin: geographic, in degrees.

    Examples
    --------
    Perugia, in the plane of Caloi's Radicofani:

    >>> x, y = LocalPlane(43, 12).project(43 + 7 / 60, 12 + 20 / 60)
    >>> print(x.round(1), y.round(1))
    [27.1] [13.]
    """

    latitude: float
    longitude: float

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """x and y of geographic positions.

        Parameters
        ----------
        latitude, longitude : array_like
            Geographic, in degrees.

        Returns
        -------
        x_km, y_km : array, shape (points,)
        """
        ones = np.ones(np.size(latitude))
        ends = (self.longitude, self.latitude, longitude, latitude)
        azimuth, _, metres = _ellipsoid().inv(*(list(ones * np.asarray(end)) for end in ends))
        length, angle = np.array(metres) / 1000, np.radians(azimuth)
        return length * np.sin(angle), length * np.cos(angle)

    def unproject(self, x_km: float, y_km: float) -> tuple[float, float]:
        """Latitude and longitude of one point of the plane.

        Parameters
        ----------
        x_km, y_km : float
            East and north of the plane's origin.

        Returns
        -------
        latitude, longitude : float
            Geographic, in degrees.
        """
        azimuth, metres = np.degrees(np.arctan2(x_km, y_km)), 1000 * np.hypot(x_km, y_km)
        longitude, latitude, _ = _ellipsoid().fwd(self.longitude, self.latitude, azimuth, metres)
        return float(latitude), float(longitude)
