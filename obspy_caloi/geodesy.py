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
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
FLATTENING = 1 / 298.257223563


def geocentric_latitude(latitude: ArrayLike, flattening: float = FLATTENING) -> Floats:
    """Geocentric latitude in degrees: tan φ′ = (1 − f)² tan φ."""
    angle = np.radians(latitude)
    return np.degrees(np.arctan2((1 - flattening) ** 2 * np.sin(angle), np.cos(angle)))


def geographic_latitude(geocentric: ArrayLike, flattening: float = FLATTENING) -> Floats:
    """The inverse of `geocentric_latitude`."""
    angle = np.radians(geocentric)
    return np.degrees(np.arctan2(np.sin(angle), (1 - flattening) ** 2 * np.cos(angle)))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Geocentric unit vectors, with x, y, z along the last axis."""
    phi, lam = np.broadcast_arrays(np.radians(geocentric_latitude(latitude)), np.radians(longitude))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def coordinates(vectors: Floats) -> tuple[Floats, Floats]:
    """Geographic latitude and longitude of geocentric vectors."""
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    geocentric = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return geographic_latitude(geocentric), np.degrees(np.arctan2(y, x))


def east_north(vectors: Floats) -> tuple[Floats, Floats]:
    """Unit vectors that point east and north at each position; defined at the poles too."""
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    longitude = np.arctan2(y, x)
    cosine, sine = np.cos(longitude), np.sin(longitude)
    east = np.stack([-sine, cosine, np.zeros_like(z)], axis=-1)
    north = np.stack([-z * cosine, -z * sine, np.hypot(x, y)], axis=-1)
    return east, north


def shifted(vectors: Floats, east_km: ArrayLike, north_km: ArrayLike) -> Floats:
    """Positions moved along great circles by the given components."""
    east, north = east_north(vectors)
    step = np.asarray(east_km)[..., None] * east + np.asarray(north_km)[..., None] * north
    step = step / EARTH_RADIUS_KM
    angle = np.sqrt((step * step).sum(axis=-1, keepdims=True))
    return np.cos(angle) * vectors + np.sinc(angle / np.pi) * step


def separation(source: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Distance, and azimuth at the source, in degrees between unit vectors."""
    east, north = east_north(source)
    x, y = (target * east).sum(axis=-1), (target * north).sum(axis=-1)
    distance = np.arctan2(np.hypot(x, y), (target * source).sum(axis=-1))
    return np.degrees(distance), np.degrees(np.arctan2(x, y)) % 360


def offsets_km(source: Floats, target: Floats) -> tuple[Floats, Floats]:
    """East and north components of the arc between unit vectors: the inverse of `shifted`."""
    distance, azimuth = separation(source, target)
    length, angle = distance * KM_PER_DEGREE, np.radians(azimuth)
    return length * np.sin(angle), length * np.cos(angle)


def distance_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """Geocentric distance, and azimuth at the first point, in degrees."""
    return separation(unit_vectors(latitude, longitude), unit_vectors(to_latitude, to_longitude))


def destination(
    latitude: ArrayLike, longitude: ArrayLike, distance_deg: ArrayLike, azimuth: ArrayLike
) -> tuple[Floats, Floats]:
    """The point at a geocentric distance and azimuth: the inverse of `distance_azimuth`."""
    length, angle = np.asarray(distance_deg) * KM_PER_DEGREE, np.radians(azimuth)
    start = unit_vectors(latitude, longitude)
    return coordinates(shifted(start, length * np.sin(angle), length * np.cos(angle)))


def spiral(count: int) -> Floats:
    """Unit vectors spread evenly over the globe."""
    z = 1 - (2 * np.arange(count) + 1) / count
    longitude = np.arange(count) * np.pi * (3 - 5**0.5)
    ring = np.sqrt(1 - z**2)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), z], axis=-1)


def azimuthal_gap(azimuths: ArrayLike, skip: int = 0) -> float:
    """The widest angle without a station; with `skip=1`, after losing any one station."""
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
    """The azimuthal equidistant plane about a point of WGS84: x east and y north, in km."""

    latitude: float
    longitude: float

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """x and y of geographic positions."""
        ones = np.ones(np.size(latitude))
        ends = (self.longitude, self.latitude, longitude, latitude)
        azimuth, _, metres = _ellipsoid().inv(*(list(ones * np.asarray(end)) for end in ends))
        length, angle = np.array(metres) / 1000, np.radians(azimuth)
        return length * np.sin(angle), length * np.cos(angle)

    def unproject(self, x_km: float, y_km: float) -> tuple[float, float]:
        """Latitude and longitude of one point of the plane."""
        azimuth, metres = np.degrees(np.arctan2(x_km, y_km)), 1000 * np.hypot(x_km, y_km)
        longitude, latitude, _ = _ellipsoid().fwd(self.longitude, self.latitude, azimuth, metres)
        return float(latitude), float(longitude)
