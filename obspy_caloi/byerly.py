"""Byerly's method for a deep focus, step by step as in Di Filippo and Marcelli (1957).

Numbers in brackets are their equations. Angles and distances on the Earth are in degrees, and a
take-off angle is measured from the downward vertical. The code is in `mechanisms.numerics`.
"""

from .mechanisms.numerics.byerly import (
    Circle,
    Emergence,
    NodalLine,
    downgoing_ray,
    emergence,
    extended_distance,
    limiting_takeoff,
    nodal_line,
    nodal_takeoff,
    stereographic_position,
    stereographic_radius,
    takeoff_from_apparent_velocity,
)
from .mechanisms.numerics.poles import distance_circle, null_axis, pole_and_antipole, pole_distances

__all__ = [
    "Circle",
    "Emergence",
    "NodalLine",
    "distance_circle",
    "downgoing_ray",
    "emergence",
    "extended_distance",
    "limiting_takeoff",
    "nodal_line",
    "nodal_takeoff",
    "null_axis",
    "pole_and_antipole",
    "pole_distances",
    "stereographic_position",
    "stereographic_radius",
    "takeoff_from_apparent_velocity",
]
