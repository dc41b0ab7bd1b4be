"""Byerly's method for a deep focus, step by step as in Di Filippo and Marcelli (1957).

Numbers in brackets are their equations. Angles and distances on the Earth are in degrees, and a
take-off angle is measured from the downward vertical. The stereographic plane has x to the east
and y to the north, in units of the radius of the figure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import CaloiError
from ...geodesy import EARTH_RADIUS_KM, destination
from ...traveltimes import ModelLike, load_model
from .double_couple import ray_angles, ray_vectors, rays_in_plane

# The points of a nodal line lie no farther apart than this, so that it is smooth on a map.
_LONGEST_STEP_DEG = 0.5
# Samples of distance, 0.05° apart, and of the rays round a plane, 0.1° apart.
_SAMPLES = 3601
# Take-off angles, or a plane and the vertical, that are nearer than this in degrees are the same.
_SAME_ANGLE_DEG = 0.01


def takeoff_from_apparent_velocity(
    apparent_velocity: ArrayLike, focal_velocity: float, depth_km: float
) -> Floats:
    """[6] sin i = r0 Vh / (rh v) for a downgoing ray; NaN where there is no such ray.

    It is Snell's law in a sphere, [5], with r0 the Earth's radius and rh = r0 − h.

    Parameters
    ----------
    apparent_velocity : array_like
        v = dΔ/dt along the surface, in km/s.
    focal_velocity : float
        Vh, of P at the focus, in km/s.
    depth_km : float
        Of the focus.

    Returns
    -------
    array
        i, in degrees from the downward vertical.

    Examples
    --------
    >>> takeoff_from_apparent_velocity([15.0, 25.0], 10.35, 662.4).round(1)
    array([50.4, 27.5])
    """
    ratio = EARTH_RADIUS_KM * focal_velocity / (EARTH_RADIUS_KM - depth_km)
    sine = ratio / np.asarray(apparent_velocity, dtype=float)
    return np.degrees(np.arcsin(np.where(np.abs(sine) <= 1, sine, np.nan)))


def limiting_takeoff(
    focal_velocity: float,
    depth_km: float,
    core_radius_km: float = 3451.0,
    grazing_velocity: float = 13.7,
) -> float:
    """[5′] The take-off angle of the P that grazes the core. The defaults are the paper's.

    Parameters
    ----------
    focal_velocity : float
        Vh, of P at the focus, in km/s.
    depth_km : float
        Of the focus.
    core_radius_km : float
    grazing_velocity : float
        Of P just above the core, in km/s.

    Returns
    -------
    float
        Degrees from the downward vertical. Steeper rays enter the core.

    Examples
    --------
    >>> round(limiting_takeoff(10.35, 662.4), 1)
    27.2
    """
    apparent_velocity = grazing_velocity * EARTH_RADIUS_KM / core_radius_km
    return float(takeoff_from_apparent_velocity(apparent_velocity, focal_velocity, depth_km))


def downgoing_ray(azimuth: ArrayLike, takeoff: ArrayLike) -> tuple[Floats, Floats]:
    """Azimuth and take-off, an upgoing ray being replaced by its opposite, which has its sign.

    Parameters
    ----------
    azimuth, takeoff : array_like
        Of the ray at the focus, in degrees from north and from the downward vertical.

    Returns
    -------
    azimuth, takeoff : array
        In degrees; the take-off is at most 90.

    Examples
    --------
    >>> print(*downgoing_ray(225, 110))
    45.0 70.0
    """
    upward = np.asarray(takeoff) > 90
    return np.add(azimuth, 180.0 * upward) % 360, 90.0 - np.abs(np.subtract(takeoff, 90))


def extended_distance(takeoff: ArrayLike) -> Floats:
    """Δ1 = 2(90° − i): the arc that the ray, or its opposite, would span if it were straight.

    Parameters
    ----------
    takeoff : array_like
        i, in degrees from the downward vertical.

    Returns
    -------
    array
        Degrees, from 0 to 180.

    Examples
    --------
    >>> extended_distance([30, 110])
    array([120.,  40.])
    """
    return 2 * (90 - downgoing_ray(0, takeoff)[1])


def stereographic_radius(extended_distance_deg: ArrayLike) -> Floats:
    """tan(Δ1 / 2), which is cot i.

    Parameters
    ----------
    extended_distance_deg : array_like
        Δ1, from `extended_distance`.

    Returns
    -------
    array
        In units of the radius of the figure.

    Examples
    --------
    >>> print(stereographic_radius(90).round(6))
    1.0
    """
    return np.tan(np.radians(extended_distance_deg) / 2)


def stereographic_position(azimuth: ArrayLike, takeoff: ArrayLike) -> tuple[Floats, Floats]:
    """x and y of a ray, projected from the point opposite the focus.

    Parameters
    ----------
    azimuth, takeoff : array_like
        Of the ray at the focus, in degrees from north and from the downward vertical.

    Returns
    -------
    x, y : array
        East and north, in units of the radius of the figure.

    Examples
    --------
    >>> np.round(stereographic_position(90, 30), 3)
    array([1.732, 0.   ])
    """
    angle = np.radians(downgoing_ray(azimuth, takeoff)[0])
    radius = stereographic_radius(extended_distance(takeoff))
    return radius * np.sin(angle), radius * np.cos(angle)


@dataclass(frozen=True)
class Circle:
    """A nodal plane in the stereographic plane: a circle through the centre of the figure.

    Its own centre lies at `azimuth`, towards which the plane dips, and its diameter is cot β for a
    plane at β from the vertical. A vertical plane has an infinite diameter: a straight line.

    Parameters
    ----------
    azimuth : float
        Degrees from north.
    diameter : float
        In units of the radius of the figure.

    Raises
    ------
    CaloiError
        If the diameter is negative, or either is no number.

    Examples
    --------
    >>> fault = Circle.from_inclination(azimuth=29.58, inclination=8.25)
    >>> print(f"{fault.diameter:.1f}: strike {fault.strike:.0f}, dip {fault.dip:.0f}")
    6.9: strike 300, dip 82
    """

    azimuth: float
    diameter: float

    def __post_init__(self) -> None:
        if not (np.isfinite(self.azimuth) and self.diameter >= 0):
            raise CaloiError(f"{self} is no circle. Give an azimuth and a diameter of 0 or more.")

    @classmethod
    def from_inclination(cls, azimuth: float, inclination: float) -> "Circle":
        """The circle of a plane at β from the vertical that dips towards an azimuth."""
        return cls(azimuth % 360, float(np.tan(np.radians(90 - inclination))))

    @classmethod
    def from_plane(cls, strike: float, dip: float) -> "Circle":
        """The circle of a plane that dips to the right of its strike."""
        return cls.from_inclination(strike + 90, 90 - dip)

    @classmethod
    def from_normal(cls, normal: Floats) -> "Circle":
        """The circle of the plane with a normal: north, east, down."""
        azimuth, dip = downgoing_ray(*ray_angles(normal))
        return cls.from_inclination(float(azimuth) + 180, 90 - float(dip))

    @property
    def inclination(self) -> float:
        """β, from the vertical."""
        return float(np.degrees(np.arctan2(1, self.diameter)))

    @property
    def strike(self) -> float:
        """The strike of the plane, which dips to the right of it."""
        return (self.azimuth - 90) % 360

    @property
    def dip(self) -> float:
        """The dip of the plane."""
        return 90 - self.inclination

    @property
    def normal(self) -> Floats:
        """The upward normal of the plane: north, east, down."""
        return ray_vectors(self.azimuth, 180 - self.dip)


def nodal_takeoff(inclination: float, azimuth_from_dip: ArrayLike) -> Floats:
    """[7] tan i = tan β / cos ψ. Past ψ = 90° the ray goes up, and the paper prints 180° − i.

    Parameters
    ----------
    inclination : float
        β, of the plane, in degrees from the vertical.
    azimuth_from_dip : array_like
        ψ, in degrees from the direction towards which the plane dips.

    Returns
    -------
    array
        i of the ray that lies in the plane, in degrees from the downward vertical.

    Examples
    --------
    >>> nodal_takeoff(8.25, [0, 60, 90]).round(2)
    array([ 8.25, 16.17, 90.  ])
    """
    tangent = np.tan(np.radians(inclination))
    return np.degrees(np.arctan2(tangent, np.cos(np.radians(azimuth_from_dip))))


class Emergence(NamedTuple):
    """Distance against take-off angle for one focal depth: through P, the shadow and PKP.

    Parameters
    ----------
    takeoff : array
        Degrees from the downward vertical, ascending.
    distance_deg : array
        Where each of those rays emerges.
    shadow_deg : (float, float)
        The distances of the last direct P and of the first PKP.

    Examples
    --------
    >>> print(emergence(662.4).distance(45).round())
    58.0
    """

    takeoff: Floats
    distance_deg: Floats
    shadow_deg: tuple[float, float]

    def __repr__(self) -> str:
        start, end = self.shadow_deg
        return f"<Emergence of {len(self.takeoff)} rays; shadow from {start:.0f}° to {end:.0f}°>"

    def distance(self, takeoff: ArrayLike) -> Floats:
        """Where rays emerge. Across the shadow the two ends are only joined, as in the paper."""
        return np.interp(np.asarray(takeoff, dtype=float), self.takeoff, self.distance_deg)


def emergence(depth_km: float, model: ModelLike = "jb") -> Emergence:
    """The paper's Figures 6 and 8: the take-off angles of first P and of PKP, to be read back.

    Parameters
    ----------
    depth_km : float
        Of the focus.
    model : str, path or TravelTimeModel
        A model of the whole Earth.

    Returns
    -------
    Emergence

    Raises
    ------
    CaloiError
        If the model has no P or no PKP from that depth.

    Examples
    --------
    >>> emergence(662.4, "jb")
    <Emergence of ... rays; shadow from 97° to ...°>
    """
    earth = load_model(model)
    distances = np.linspace(0, 180, _SAMPLES)
    mantle, core = (earth.rays(name, distances, depth_km).takeoff for name in ("P", "PKPdf"))
    if np.isnan(mantle).all() or np.isnan(core).all():
        raise CaloiError(
            f"The model {earth.name} has no P and PKP from a depth of {depth_km:g} km. "
            "Check the depth, and use a model of the whole Earth, such as ak135."
        )
    # Diffracted P keeps the take-off angle of the last direct ray.
    end_of_p = int(np.argmax(mantle <= np.nanmin(mantle) + _SAME_ANGLE_DEG))
    start_of_pkp = max(int(np.argmax(np.isfinite(core))), end_of_p + 1)
    mantle[end_of_p + 1 :] = np.nan
    mantle[start_of_pkp:] = core[start_of_pkp:]
    known = np.isfinite(mantle)
    shadow = float(distances[end_of_p]), float(distances[start_of_pkp])
    return Emergence(np.minimum.accumulate(mantle[known])[::-1], distances[known][::-1], shadow)


class NodalLine(NamedTuple):
    """Where the rays that leave in one nodal plane reach the surface: a closed line.

    Parameters
    ----------
    azimuth, takeoff : array
        Of each ray at the focus, in degrees.
    distance_deg, latitude, longitude : array
        Where it emerges, in degrees.

    Examples
    --------
    >>> line = nodal_line(Circle.from_plane(strike=300, dip=82), -26.86, -62.69, emergence(662.4))
    >>> print(line.takeoff.min().round(1), line.takeoff.max().round(1))
    8.0 172.0
    """

    azimuth: Floats
    takeoff: Floats
    distance_deg: Floats
    latitude: Floats
    longitude: Floats

    def __repr__(self) -> str:
        near, far = self.distance_deg.min(), self.distance_deg.max()
        return f"<NodalLine of {len(self.azimuth)} points, from {near:.1f}° to {far:.1f}° away>"


def nodal_line(circle: Circle, latitude: float, longitude: float, rays: Emergence) -> NodalLine:
    """Trace a plane from the focus beneath an epicentre to the surface.

    Parameters
    ----------
    circle : Circle
        The nodal plane.
    latitude, longitude : float
        Of the epicentre: geographic, in degrees.
    rays : Emergence
        For the depth of the focus.

    Returns
    -------
    NodalLine

    Examples
    --------
    >>> fault = Circle.from_inclination(azimuth=29.58, inclination=8.25)
    >>> nodal_line(fault, -26.86, -62.69, emergence(662.4))
    <NodalLine of ... points, from 0.7° to 153.5° away>
    """
    azimuth, takeoff = ray_angles(rays_in_plane(circle.normal, _SAMPLES))
    if circle.inclination > _SAME_ANGLE_DEG:  # A vertical plane has all its rays at two azimuths.
        takeoff = nodal_takeoff(circle.inclination, azimuth - circle.azimuth)
    distance = rays.distance(takeoff)
    # The rays of Pn and of early PKP leave at almost one angle, and so skip many degrees.
    parts = np.ceil(np.abs(np.diff(distance)) / _LONGEST_STEP_DEG).clip(1)
    places = np.concatenate([[0], parts.cumsum()])
    azimuth, takeoff, distance = (
        np.interp(np.arange(places[-1] + 1), places, values)
        for values in (np.unwrap(azimuth, period=360), takeoff, distance)
    )
    position = destination(latitude, longitude, distance, azimuth)
    return NodalLine(azimuth % 360, takeoff, distance, *position)
