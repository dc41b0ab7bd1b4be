"""Continue rays that end at sea level to a focus above it and a sensor at any height."""

import numpy as np

from ..core.arrays import Floats
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE

# A ray counts as wholly refracted once its sine at the station is this much below its chord's.
# Pn under an ordinary crust falls short by a quarter.
_REFRACTED = 0.2
# The relative error of a tabulated slowness. Within it a ray is taken as its chord, since near the
# horizontal the root of 1/v² − p² would magnify it.
_TABLE_ERROR = 5e-4
# Keeps the direction of a chord of no length defined, in km.
_HAIR_KM = 1e-9


def straight_ray(distance_km: Floats, rise_km: Floats, velocity: float) -> Floats:
    """Time in s, dT/dΔ in s/deg and dT/dh in s/km of a ray that rises through uniform rock."""
    length = np.hypot(distance_km, rise_km)
    across, up = np.stack([distance_km, rise_km]) / np.maximum(length, _HAIR_KM)
    return np.stack([length, across * KM_PER_DEGREE, up]) / velocity


def off_sea_level(
    ray: Floats, distance_deg: Floats, depth_km: Floats, elevation_km: Floats, velocity: float
) -> Floats:
    """The four fields of `Rays`, shape (4, rays), moved from sea level to the true ends.

    `ray` runs from the depth z₀ = max(z, 0) to sea level, and `velocity`, v in km/s, is that of
    the topmost rock. With x the distance and e the elevation in km, p = dT/dx and q = dT/dz:

        T(z, e) = T + e √(1/v² − p²) + q (z − z₀) + w · bend

    The two linear terms are exact for a head wave, which keeps its direction. A direct ray swings
    with its chord, whose length is L(d) = √(x² + d²). `bend` is what the linear terms miss of that:

        bend = [L(z + e) − L(z₀) − (z + e − z₀) z₀ / L(z₀)] / v

    The weight w is 1 for a straight ray and 0 for a refracted one, so that both are exact.
    """
    time, slowness, q, takeoff = ray
    x, z0, rise = distance_deg * KM_PER_DEGREE, np.maximum(depth_km, 0), depth_km + elevation_km
    p = slowness / KM_PER_DEGREE
    before = np.arctan2(z0, x)  # of the chord above the horizontal, in radians
    shortfall = 1 - (p * velocity + _HAIR_KM) / (np.cos(before) + _HAIR_KM)
    w = np.clip(1 - shortfall / _REFRACTED, 0, 1)
    bend = (np.hypot(x, rise) - np.hypot(x, z0) - (rise - z0) * np.sin(before)) / velocity
    p = p + np.clip(np.cos(before) / velocity - p, -_TABLE_ERROR * p, _TABLE_ERROR * p)
    vertical = np.sqrt(np.maximum(velocity**-2 - p**2, 0))
    time = time + elevation_km * vertical + q * (depth_km - z0) + w * bend

    # The slowness vector at the focus turns with the chord, by w times its swing.
    km_per_degree = np.radians(EARTH_RADIUS_KM - z0)
    size = np.hypot(slowness / km_per_degree, q)
    angle = np.clip(np.radians(takeoff) + w * (np.arctan2(rise, x) - before), 0, np.pi)
    return np.stack(
        [time, size * np.sin(angle) * km_per_degree, -size * np.cos(angle), np.degrees(angle)]
    )
