"""Reweighted least squares, by which locating, relocating and associating all climb.

Each observation is an equation of condition a · δu = e, with its partial derivatives a, its
residual e, and the weight w that its distribution gives it (`errors.student_weight`). Then

    N = Σ w a aᵀ,        g = Σ w e a,        N δu = g.

SciPy's `least_squares` cannot take a mixture, which is no sum of squares. Its `minimize` takes one
start at a time, whereas a step here costs only half as much again for twenty foci as for one.
"""

import numpy as np

from ..core.arrays import Booleans, Floats
from ..geodesy import east_north
from .field import Lookup

_HELD = 1e12
"""Information so great that its unknown cannot move."""


def bearings(epicentres: Floats, stations: Floats) -> Floats:
    """Unit vectors towards stations, shape (epicentres, east or north, stations)."""
    parts = np.stack([axis @ stations.T for axis in east_north(epicentres)], axis=1)
    return np.asarray(parts / np.maximum(np.hypot(parts[:, :1], parts[:, 1:]), 1e-12))


def partial_derivatives(east: Floats, north: Floats, rays: Lookup) -> Floats:
    """a = ∂(t₀ + T) / ∂(east, north, depth, time) along a new last axis; 0 where there is no ray.

    The first three are in s/km. `east` and `north` are the bearings of the rays' stations.
    """
    rows = np.ones((*rays.time.shape, 4), dtype=np.float32)
    rows[..., 0], rows[..., 1] = -east * rays.by_distance, -north * rays.by_distance
    rows[..., 2] = rays.by_depth
    rows[np.isnan(rows)] = 0
    return rows


def normal_equations(rows: Floats, weight: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """N and g, from a of shape (..., equations, unknowns), and w and w·e of (..., equations)."""
    transposed = rows.astype(float).swapaxes(-1, -2)
    information = (transposed * weight[..., None, :]) @ transposed.swapaxes(-1, -2)
    return information, (transposed @ pull[..., None])[..., 0]


def holding(information: Floats, held: Booleans) -> Floats:
    """N with some unknowns kept from moving. `held` is by unknown, or by focus and unknown."""
    return information + _HELD * held[..., None] * np.eye(information.shape[-1])


def solve(information: Floats, gradient: Floats, held: Booleans) -> Floats:
    """δu, which is exactly 0 in the unknowns that are held."""
    return np.linalg.solve(holding(information, held), gradient[..., None])[..., 0] * ~held
