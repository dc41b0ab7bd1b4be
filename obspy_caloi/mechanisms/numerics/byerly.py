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

_LONGEST_STEP_DEG = 0.5


def takeoff_from_apparent_velocity(
    apparent_velocity: ArrayLike, focal_velocity: float, depth_km: float
) -> Floats:
    """[6] sin i = r0 Vh / (rh v) for a downgoing ray, both velocities in km/s; NaN for no ray."""
    ratio = EARTH_RADIUS_KM * focal_velocity / (EARTH_RADIUS_KM - depth_km)
    sine = ratio / np.asarray(apparent_velocity, dtype=float)
    return np.degrees(np.arcsin(np.where(np.abs(sine) <= 1, sine, np.nan)))


def limiting_takeoff(
    focal_velocity: float,
    depth_km: float,
    core_radius_km: float = 3451.0,
    grazing_velocity: float = 13.7,
) -> float:
    """[5′] The take-off angle of the P that grazes the core. The defaults are the paper's."""
    apparent_velocity = grazing_velocity * EARTH_RADIUS_KM / core_radius_km
    return float(takeoff_from_apparent_velocity(apparent_velocity, focal_velocity, depth_km))


def downgoing_ray(azimuth: ArrayLike, takeoff: ArrayLike) -> tuple[Floats, Floats]:
    """Azimuth and take-off, an upgoing ray being replaced by its opposite, which has its sign."""
    upward = np.asarray(takeoff) > 90
    return np.add(azimuth, 180.0 * upward) % 360, 90.0 - np.abs(np.subtract(takeoff, 90))


def extended_distance(takeoff: ArrayLike) -> Floats:
    """Δ1 = 2(90° − i): the arc that the ray, or its opposite, would span if it were straight."""
    return 2 * (90 - downgoing_ray(0, takeoff)[1])


def stereographic_radius(extended_distance_deg: ArrayLike) -> Floats:
    """tan(Δ1 / 2), which is cot i."""
    return np.tan(np.radians(extended_distance_deg) / 2)


def stereographic_position(azimuth: ArrayLike, takeoff: ArrayLike) -> tuple[Floats, Floats]:
    """x and y of a ray, projected from the point opposite the focus."""
    angle = np.radians(downgoing_ray(azimuth, takeoff)[0])
    radius = stereographic_radius(extended_distance(takeoff))
    return radius * np.sin(angle), radius * np.cos(angle)


@dataclass(frozen=True)
class Circle:
    """A nodal plane in the stereographic plane: a circle through the centre of the figure.

    Its own centre lies at `azimuth`, towards which the plane dips, and its diameter is cot β for a
    plane at β from the vertical. A vertical plane has an infinite diameter: a straight line.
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


def null_axis(first: Circle, second: Circle) -> tuple[float, float]:
    """The azimuth of the line that two planes share, going down, and its angle γ from vertical."""
    axis = np.cross(first.normal, second.normal)
    if np.linalg.norm(axis) < 1e-9:
        raise CaloiError("The two circles are one plane, so they have no null axis. Check them.")
    azimuth, inclination = downgoing_ray(*ray_angles(axis))
    return float(azimuth), float(inclination)


def pole_distances(inclination: float, depth_km: float) -> tuple[float, float]:
    """EK and EK′: how far from the epicentre the null axis, drawn straight, meets the surface."""
    sine = (1 - depth_km / EARTH_RADIUS_KM) * np.sin(np.radians(inclination))
    at_surface = float(np.degrees(np.arcsin(sine)))
    return inclination - at_surface, 180 - inclination - at_surface


def pole_and_antipole(
    latitude: float, longitude: float, depth_km: float, azimuth: float, inclination: float
) -> tuple[Floats, Floats]:
    """The latitudes and the longitudes of K and K′, for the axis that `null_axis` gives."""
    distances = pole_distances(inclination, depth_km)
    return destination(latitude, longitude, distances, [azimuth + 180, azimuth])


def nodal_takeoff(inclination: float, azimuth_from_dip: ArrayLike) -> Floats:
    """[7] tan i = tan β / cos ψ. Past ψ = 90° the ray goes up, and the paper prints 180° − i."""
    tangent = np.tan(np.radians(inclination))
    return np.degrees(np.arctan2(tangent, np.cos(np.radians(azimuth_from_dip))))


def distance_circle(colatitude: float, distance_deg: ArrayLike) -> tuple[Floats, Floats]:
    """d and r: the centre and radius of a circle of equal distance on a polar stereographic map.

    `colatitude` is ξ, the distance of the epicentre from the pole at the centre of the map.
    """
    xi, distance = np.radians(colatitude), np.radians(distance_deg)
    denominator = np.cos(xi) + np.cos(distance)
    return np.sin(xi) / denominator, np.sin(distance) / denominator


class Emergence(NamedTuple):
    """Distance against take-off angle for one focal depth: through P, the shadow and PKP."""

    takeoff: Floats
    distance_deg: Floats
    shadow_deg: tuple[float, float]
    """From the last direct P to the first PKP."""

    def distance(self, takeoff: ArrayLike) -> Floats:
        """Where rays emerge. Across the shadow the two ends are only joined, as in the paper."""
        return np.interp(np.asarray(takeoff, dtype=float), self.takeoff, self.distance_deg)


def emergence(depth_km: float, model: ModelLike = "jb") -> Emergence:
    """The paper's Figures 6 and 8: the take-off angles of first P and of PKP, to be read back."""
    earth = load_model(model)
    distances = np.linspace(0, 180, 3601)
    mantle, core = (earth.rays(name, distances, depth_km).takeoff for name in ("P", "PKPdf"))
    if np.isnan(mantle).all() or np.isnan(core).all():
        raise CaloiError(
            f"The model {earth.name} has no P and PKP from a depth of {depth_km:g} km. "
            "Check the depth, and use a model of the whole Earth, such as ak135."
        )
    # Diffracted P keeps the take-off angle of the last direct ray.
    end_of_p = int(np.argmax(mantle <= np.nanmin(mantle) + 0.01))
    start_of_pkp = max(int(np.argmax(np.isfinite(core))), end_of_p + 1)
    mantle[end_of_p + 1 :] = np.nan
    mantle[start_of_pkp:] = core[start_of_pkp:]
    known = np.isfinite(mantle)
    shadow = float(distances[end_of_p]), float(distances[start_of_pkp])
    return Emergence(np.minimum.accumulate(mantle[known])[::-1], distances[known][::-1], shadow)


class NodalLine(NamedTuple):
    """Where the rays that leave in one nodal plane reach the surface: a closed line."""

    azimuth: Floats
    takeoff: Floats
    distance_deg: Floats
    latitude: Floats
    longitude: Floats


def nodal_line(circle: Circle, latitude: float, longitude: float, rays: Emergence) -> NodalLine:
    """Trace a plane from the focus beneath an epicentre to the surface."""
    azimuth, takeoff = ray_angles(rays_in_plane(circle.normal, 3601))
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
