"""The shift that events of known place show, spread to their neighbours.

What all stations' paths share moves every focus of a region alike, and no residual shows it. That
shift b(x) is taken for a Gaussian process. Its variance is the locator's own bias B, and it fades
over the distance L:

    cov(x, x′) = √(B B′) · exp(−|x − x′| / L).

Each event of known place measures b, with its own and the catalogue's error. Kriging from the
nearest of them gives b at any event, and the share of B that is left.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, east_north

_NEAREST = 12
_REACH_RADII, _MOST_REACH_KM = 1.5, 600.0
"""L, in radii of the event's network, up to a limit."""
_KM_PER_S = 6.0
"""The error of a known origin time is that of its place over this speed."""


class KnownFoci(NamedTuple):
    """Events of known place."""

    event: Integers
    position: Floats
    depth_km: Floats
    """NaN where it is not known."""
    time: Floats
    """Seconds after the event's reference; NaN where it is not known."""
    error_km: Floats
    """One standard error."""


class Shifts(NamedTuple):
    """By event: what is to be taken off its focus."""

    across_km: Floats
    """East and north, shape (events, 2)."""
    depth_km: Floats
    time: Floats
    left: Floats
    """The share of the bias's variance that remains: across, in depth and in time."""


def calibrate(
    known: KnownFoci,
    position: Floats,
    depth_km: Floats,
    time: Floats,
    variances: Floats,
    biases: Floats,
    radius_km: Floats,
) -> Shifts:
    """The last six are by event; variances and biases are across, of depth and of time."""
    from scipy.spatial import KDTree

    points, own = position * EARTH_RADIUS_KM, known.event
    count = min(_NEAREST, len(own))
    apart, near = KDTree(points[own]).query(points, list(range(1, count + 1)))
    between = np.linalg.norm(points[own][near][:, :, None] - points[own][near][:, None], axis=3)
    reach = np.minimum(_REACH_RADII * radius_km, _MOST_REACH_KM)[:, None]
    misses = (
        points[own] - known.position * EARTH_RADIUS_KM,
        (depth_km[own] - known.depth_km)[:, None],
        (time[own] - known.time)[:, None],
    )
    shifts, left = [], np.ones((len(points), 3))
    for axis, (miss, unit) in enumerate(zip(misses, (1, 1, 1 / _KM_PER_S), strict=True)):
        noise = (variances[own, axis] + (unit * known.error_km) ** 2) / biases[own, axis]
        noise = np.where(np.isnan(miss[:, 0]), 1e9, noise + 1e-6)
        system = np.exp(-between / reach[..., None]) + noise[near][:, None] * np.eye(count)
        towards = np.exp(-apart / reach)
        weights = np.linalg.solve(system, towards[..., None])[..., 0]
        shifts.append(np.einsum("ek,ekd->ed", weights, np.nan_to_num(miss)[near]))
        left[:, axis] = np.maximum(1 - (weights * towards).sum(axis=1), 1e-6)
    across = np.column_stack([(shifts[0] * axis).sum(axis=1) for axis in east_north(position)])
    return Shifts(across, shifts[1][:, 0], shifts[2][:, 0], left)
