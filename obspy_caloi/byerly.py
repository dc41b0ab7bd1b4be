"""Byerly's method for a deep focus, step by step as in Di Filippo and Marcelli (1957).

These are the public names of `mechanisms.numerics.byerly`.
"""

from .mechanisms.numerics.byerly import (
    Circle,
    Emergence,
    NodalLine,
    distance_circle,
    downgoing_ray,
    emergence,
    extended_distance,
    limiting_takeoff,
    nodal_line,
    nodal_takeoff,
    null_axis,
    pole_and_antipole,
    pole_distances,
    stereographic_position,
    stereographic_radius,
    takeoff_from_apparent_velocity,
)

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
