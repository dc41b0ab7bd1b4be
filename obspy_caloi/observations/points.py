"""Evenly spread numbers, and the plane in which foci are drawn about a centre."""

from functools import cache

import numpy as np

from ..core.arrays import Floats
from ..geodesy import EARTH_RADIUS_KM, east_north

_COUNT = 8192
"""The length of the sequence, which is more than a location draws. After it the points repeat."""


@cache
def _sequence() -> Floats:
    """Kronecker's sequence on the roots of the primes p: uₙ = (1/2 + n √p) mod 1.

    SciPy's Sobol points are no slower to make, and no less even. They are not used only because
    `scipy.stats.qmc` takes as long to import as ten locations, in every command and worker.
    """
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17]) % 1
    return (0.5 + np.arange(1, _COUNT + 1)[:, None] * steps) % 1


def uniform_points(count: int, start: int = 0) -> Floats:
    """Rows of seven numbers between 0 and 1, the same on every run."""
    return _sequence().take(np.arange(start, start + count), axis=0, mode="wrap")


@cache
def _student() -> Floats:
    from scipy.special import ndtri

    # A normal vector over √(χ²/4) follows Student's t, and χ² of four degrees is −2 ln(u₁ u₂).
    uniform = _sequence()
    half = ndtri(uniform[:, :5]) / np.sqrt(-0.5 * np.log(uniform[:, 5] * uniform[:, 6]))[:, None]
    return np.stack([half, -half], axis=1).reshape(-1, 5)


def student_points(count: int, start: int = 0) -> Floats:
    """Rows of five numbers from Student's t with four degrees of freedom, in opposite pairs."""
    return _student().take(np.arange(start, start + count), axis=0, mode="wrap")


def from_plane(centres: Floats, east_km: Floats, north_km: Floats) -> Floats:
    """Unit vectors of points in the stereographic planes about some centres.

    That plane covers the globe once, so a density in it, times the square of the stretch that
    `to_planes` gives, is a density on the sphere. A point at the angle Δ lies 2R tan(Δ/2) away.
    """
    east, north = east_north(centres)
    step = (east_km[:, None] * east + north_km[:, None] * north) / (2 * EARTH_RADIUS_KM)
    square = np.square(step).sum(axis=1, keepdims=True)
    return np.asarray(((1 - square) * centres + 2 * step) / (1 + square))


def to_planes(centres: Floats, positions: Floats) -> tuple[Floats, Floats, Floats]:
    """East and north in km, and the plane's stretch of lengths; each by centre and position."""
    stretch = 2 / np.maximum(1 + centres @ positions.T, 1e-9)
    east, north = (EARTH_RADIUS_KM * stretch * (axis @ positions.T) for axis in east_north(centres))
    return east, north, stretch
