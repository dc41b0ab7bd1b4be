"""Error ellipses on the sphere, and the frame of a map that holds given places."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from obspy.core.event import Origin

from ..core.arrays import Floats
from ..geodesy import KM_PER_DEGREE, coordinates, destination, offsets_km, shifted, unit_vectors
from .chart import View, rows_of
from .graticule import WIDE_DEG


class Ellipse(NamedTuple):
    """Semi-axes in km, the azimuth of the longer, and the confidence in percent if stated."""

    major_km: float
    minor_km: float
    azimuth: float
    level: float | None


def ellipse_of(origin: Origin) -> Ellipse | None:
    """None where the origin states none. Without a direction it is the circle that holds it."""
    errors = origin.origin_uncertainty
    major = errors and (errors.max_horizontal_uncertainty or errors.horizontal_uncertainty)
    if not major or major < 0:  # Some programs write −1 for "unknown".
        return None
    turn, minor = errors.azimuth_max_horizontal_uncertainty, errors.min_horizontal_uncertainty
    minor = major if turn is None or minor is None or minor < 0 else minor
    return Ellipse(major / 1000, minor / 1000, turn or 0.0, errors.confidence_level)


def rims(centres: ArrayLike, ellipses: list[Ellipse], steps: int) -> Floats:
    """Latitudes and longitudes around each ellipse, of shape (ellipses, steps + 1, 2)."""
    north, east = rows_of(centres).T[:, :, None]
    major, minor, turn = np.array([ellipse[:3] for ellipse in ellipses]).T[:, :, None]
    angle = np.linspace(0, 2 * np.pi, steps + 1)
    along, across = major * np.cos(angle), minor * np.sin(angle)
    # An ellipse can be stated wider than the Earth.
    distance = np.minimum(np.hypot(along, across) / KM_PER_DEGREE, 179.0)
    azimuth = turn + np.degrees(np.arctan2(across, along))
    return np.stack(destination(north, east, distance, azimuth), axis=-1)


def view_about(centre: ArrayLike, places: ArrayLike, least_km: float, room: float = 1.15) -> View:
    """The map about a centre that holds the places, and has a radius of at least `least_km`."""
    north, east = np.asarray(centre, dtype=float).tolist()
    square, disc = (
        room * float(View(north, east, shape).radii_deg(rows_of(places)).max(initial=0))
        for shape in (WIDE_DEG, None)
    )
    radius = square if square <= WIDE_DEG else min(disc, 179.0)
    return View(north, east, max(radius, least_km / KM_PER_DEGREE))


def middle(places: ArrayLike) -> tuple[float, float]:
    """The middle of the box that holds the places, or if that is wide, of the farthest two."""
    vectors = unit_vectors(*rows_of(places).T)
    one_end = vectors[(vectors @ vectors.sum(axis=0)).argmin()]
    centre = unit_vectors(*coordinates(one_end + vectors[(vectors @ one_end).argmin()]))
    offsets = np.array(offsets_km(centre, vectors))
    if np.abs(offsets).max() < WIDE_DEG * KM_PER_DEGREE:
        centre = shifted(centre, *(offsets.min(axis=1) + offsets.max(axis=1)) / 2)
    north, east = coordinates(centre)
    return float(north), float(east)
