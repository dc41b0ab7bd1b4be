"""Corrections to spherical travel times for the Earth's flattening and the station's height.

The ellipticity coefficients were computed with EllipticiPy (Russell, Rudge, Irving and Cottaar
2022) for ak135, by tools/tabulate_ellipticity.py, and are stored in milliseconds.
"""

from functools import cache
from pathlib import Path

import numpy as np

from ..core.arrays import Floats, Integers
from ..geodesy import KM_PER_DEGREE
from .grid import cell

TABLE_PATH = Path(__file__).with_name("ellipticity.npz")
# The coefficients are smooth, so these few nodes keep them to some hundredths of a second.
DISTANCES_DEG = np.arange(0.0, 181.0, 5.0)
DEPTHS_KM = np.array([0.0, 200.0, 450.0, 700.0])


@cache
def _coefficients(phases: tuple[str, ...]) -> Floats:
    """Seconds, by phase, depth, distance and order. Crustal branches share P's and S's."""
    with np.load(TABLE_PATH) as tables:
        stacked = np.stack([tables[name if name in tables else name[0]] for name in phases])
    return np.moveaxis(stacked, 1, -1) / 1000


def ellipticity_correction(
    phases: tuple[str, ...],
    phase_index: Integers,
    distance_deg: Floats,
    depth_km: Floats,
    azimuth: Floats,
    geocentric_latitude: Floats,
) -> Floats:
    """Seconds to add to the travel time of `phases[phase_index]`. The arrays broadcast together.

    The correction is Σ σm·P2m(colatitude)·cos(m·azimuth), with Schmidt's functions P2m.
    """
    table = _coefficients(phases)
    row, down = cell(DEPTHS_KM, depth_km)
    column, right = cell(DISTANCES_DEG, distance_deg)
    sigma = sum(
        (vertical * horizontal)[..., None] * table[phase_index, row + i, column + j]
        for i, vertical in enumerate((1 - down, down))
        for j, horizontal in enumerate((1 - right, right))
    )
    sine, cosine = np.sin(np.radians(geocentric_latitude)), np.cos(np.radians(geocentric_latitude))
    angle = np.radians(azimuth)
    zonal, tesseral, sectoral = np.moveaxis(np.asarray(sigma), -1, 0)
    return (
        zonal * (1.5 * sine**2 - 0.5)
        + tesseral * 3**0.5 * sine * cosine * np.cos(angle)
        + sectoral * 3**0.5 / 2 * cosine**2 * np.cos(2 * angle)
    )


def elevation_correction(elevation_m: Floats, slowness: Floats, velocity: Floats) -> Floats:
    """Seconds that a ray of a slowness in s/deg takes from sea level up to the station."""
    vertical = np.sqrt(np.maximum(velocity**-2.0 - (slowness / KM_PER_DEGREE) ** 2, 0))
    return elevation_m / 1000 * vertical
