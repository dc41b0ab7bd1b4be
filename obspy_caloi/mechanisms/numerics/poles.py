"""The null axis, its poles on the Earth, and the polar map of Di Filippo and Marcelli (1957)."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import CaloiError
from ...geodesy import EARTH_RADIUS_KM, destination
from .byerly import Circle, downgoing_ray
from .double_couple import ray_angles

# The sine of the angle below which only rounding tells two planes apart.
_ONE_PLANE = 1e-9


def null_axis(first: Circle, second: Circle) -> tuple[float, float]:
    """The azimuth of the line that two planes share, going down, and its angle γ from vertical.

    Parameters
    ----------
    first, second : Circle
        The two nodal planes.

    Returns
    -------
    azimuth, inclination : float
        In degrees.

    Raises
    ------
    CaloiError
        If the two circles are one plane.

    Examples
    --------
    >>> fault = Circle.from_inclination(azimuth=29.58, inclination=8.25)
    >>> auxiliary = Circle.from_inclination(azimuth=-60.42, inclination=12.5)
    >>> np.round(null_axis(fault, auxiliary), 1)
    array([332.8,  14.8])
    """
    axis = np.cross(first.normal, second.normal)
    if np.linalg.norm(axis) < _ONE_PLANE:
        raise CaloiError("The two circles are one plane, so they have no null axis. Check them.")
    azimuth, inclination = downgoing_ray(*ray_angles(axis))
    return float(azimuth), float(inclination)


def pole_distances(inclination: float, depth_km: float) -> tuple[float, float]:
    """EK and EK′: how far from the epicentre the null axis, drawn straight, meets the surface.

    Parameters
    ----------
    inclination : float
        γ, of the null axis, in degrees from the vertical.
    depth_km : float
        Of the focus.

    Returns
    -------
    to_pole, to_antipole : float
        Degrees of arc, to where the axis's upper and lower ends emerge.

    Examples
    --------
    >>> np.round(pole_distances(14.5, 662.4), 2)
    array([  1.54, 152.54])
    """
    sine = (1 - depth_km / EARTH_RADIUS_KM) * np.sin(np.radians(inclination))
    at_surface = float(np.degrees(np.arcsin(sine)))
    return inclination - at_surface, 180 - inclination - at_surface


def pole_and_antipole(
    latitude: float, longitude: float, depth_km: float, azimuth: float, inclination: float
) -> tuple[Floats, Floats]:
    """The latitudes and the longitudes of K and K′, for the axis that `null_axis` gives.

    Parameters
    ----------
    latitude, longitude : float
        Of the epicentre: geographic, in degrees.
    depth_km : float
        Of the focus.
    azimuth : float
        Of the null axis's lower end, in degrees from north.
    inclination : float
        γ, of the null axis, in degrees from the vertical.

    Returns
    -------
    latitudes, longitudes : array, shape (2,)
        In degrees, the pole first.

    Examples
    --------
    >>> latitudes, _ = pole_and_antipole(-26.86, -62.69, 662.4, 335, 14.5)
    >>> latitudes.round(1)
    array([-28.3,  50.7])
    """
    distances = pole_distances(inclination, depth_km)
    return destination(latitude, longitude, distances, [azimuth + 180, azimuth])


def distance_circle(colatitude: float, distance_deg: ArrayLike) -> tuple[Floats, Floats]:
    """d and r: the centre and radius of a circle of equal distance on a polar stereographic map.

        d = sin ξ / (cos ξ + cos Δ),    r = sin Δ / (cos ξ + cos Δ)

    Parameters
    ----------
    colatitude : float
        ξ, the degrees from the pole at the centre of the map to the epicentre.
    distance_deg : array_like
        Δ, from the epicentre.

    Returns
    -------
    d, r : array
        In units of the radius of the map's equator.

    Examples
    --------
    >>> np.round(distance_circle(60, 30), 3)
    array([0.634, 0.366])
    """
    xi, distance = np.radians(colatitude), np.radians(distance_deg)
    denominator = np.cos(xi) + np.cos(distance)
    return np.sin(xi) / denominator, np.sin(distance) / denominator
