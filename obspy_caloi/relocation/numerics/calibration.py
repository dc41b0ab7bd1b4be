"""The shift that events of known place show, spread to their neighbours.

What all stations' paths share moves every focus of a region alike, and no residual shows it. That
shift b(x) is taken for a Gaussian process. Its variance is the locator's own bias B, and it fades
over the distance L:

    cov(x, x′) = √(B B′) · exp(−|x − x′| / L).

Each event of known place measures b, with its own and the catalogue's error. Kriging from the
nearest of them gives b at any event, and the share of B that is left.

A known place, depth or time is an observation like any other, and may be wrong. Each is first
compared with what the readings and the other known events predict, and the worst is set aside
until all agree.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, east_north
from .archive import Located
from .joint import Joint

_NEAREST = 12
PARTS, _CONTRADICTED = ("epicentre", "depth", "origin time"), 3.0
"""Each part is set aside beyond so many standard errors."""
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

    def without(self, contradicted: list["Contradiction"]) -> "KnownFoci":
        """With NaN for some parts. They stay out, or a later round could be drawn to them."""
        parts = self.position.copy(), self.depth_km.copy(), self.time.copy()
        for event, part, *_ in contradicted:
            parts[PARTS.index(part)][self.event == event] = np.nan
        return KnownFoci(self.event, *parts, self.error_km)


class Shifts(NamedTuple):
    """By event: what is to be taken off its focus."""

    across_km: Floats
    """East and north, shape (events, 2)."""
    depth_km: Floats
    time: Floats
    left: Floats
    """The share of the bias's variance that remains: across, in depth and in time."""


class Contradiction(NamedTuple):
    """A part of a known event that is not believed, with its miss and the limit in km or s."""

    event: int
    part: str
    miss: float
    limit: float


def _krige(
    points: Floats, reach: Floats, known: Floats, miss: Floats, noise: Floats, skip: int = 0
) -> tuple[Floats, Floats]:
    """b at some points, and the share of its variance that is left; all in km.

    `miss` is what the `known` points measure, and `noise` its variance as a share of B. `skip`
    leaves out each point's nearest, which is itself.
    """
    from scipy.spatial import KDTree

    if (count := min(_NEAREST, len(known) - skip)) < 1:
        return np.zeros((len(points), miss.shape[1])), np.ones(len(points))
    apart, near = KDTree(known).query(points, list(range(1 + skip, count + 1 + skip)))
    between = np.linalg.norm(known[near][:, :, None] - known[near][:, None], axis=3)
    system = np.exp(-between / reach[:, None, None]) + noise[near][:, None] * np.eye(count)
    towards = np.exp(-apart / reach[:, None])
    weights = np.linalg.solve(system, towards[..., None])[..., 0]
    left = np.maximum(1 - (weights * towards).sum(axis=1), 1e-6)
    return np.einsum("ek,ekd->ed", weights, miss[near]), left


def calibrate(
    known: KnownFoci, located: Located, joint: Joint
) -> tuple[Shifts, list[Contradiction]]:
    """The shift of every event, from the parts of the known events that are believed."""
    points, own = joint.position * EARTH_RADIUS_KM, known.event
    reach = np.minimum(_REACH_RADII * located.radius_km, _MOST_REACH_KM)
    misses = (
        points[own] - known.position * EARTH_RADIUS_KM,
        (joint.depth_km[own] - known.depth_km)[:, None],
        (joint.time[own] - known.time)[:, None],
    )
    found, contradicted = [], []
    for axis, (miss, unit) in enumerate(zip(misses, (1, 1, 1 / _KM_PER_S), strict=True)):
        bias = located.biases[own, axis] + 1e-12
        noise = (located.variances[own, axis] + (unit * known.error_km) ** 2) / bias + 1e-6
        kept = np.flatnonzero(np.isfinite(miss[:, 0]) & ~located.held[own, axis + 1])
        while len(kept):
            measured = points[own[kept]], miss[kept], noise[kept]
            expected, left = _krige(measured[0], reach[own[kept]], *measured, skip=1)
            size = np.linalg.norm(miss[kept] - expected, axis=1)
            limit = _CONTRADICTED * np.sqrt(bias[kept] * (left + noise[kept]))
            if size[worst := (size / limit).argmax()] <= limit[worst]:
                break
            event = int(own[kept[worst]])
            contradicted.append(Contradiction(event, PARTS[axis], size[worst], limit[worst]))
            kept = np.delete(kept, worst)
        found.append(_krige(points, reach, points[own[kept]], miss[kept], noise[kept]))
    (across, down, later), shares = zip(*found, strict=True)
    across = np.column_stack([(across * axis).sum(axis=1) for axis in east_north(joint.position)])
    return Shifts(across, down[:, 0], later[:, 0], np.column_stack(shares)), contradicted
