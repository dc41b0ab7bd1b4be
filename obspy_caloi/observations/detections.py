"""What it says of the focus that some stations reported it, and that others at work did not.

A station at the distance d from an earthquake of the size m reports it with the probability

    p = 1 / (1 + e⁻ᶻ),       z = a + m − b · ln(√(d² + s²) / s),

where a is its sensitivity, and b and s hold for the whole archive, from which all three are
learned. The likelihood of a focus is Π p over the stations that reported, times Π (1 − p) over the
others, at the m that makes it greatest.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats
from ..geodesy import EARTH_RADIUS_KM

SIZE_VARIANCE = 25.0
"""Of the prior of m, which is wide: it only keeps m finite where every station has reported."""
_STEPS, _LONGEST_STEP = 4, 2.0
"""Of Newton's method for m."""


def remoteness(foci: Floats, depth_km: Floats, stations: Floats, soft_km: float) -> Floats:
    """ln(√(d² + s²) / s) by focus and station, from unit vectors. d is along the chord."""
    squares = (2 - 2 * foci @ stations.T) * EARTH_RADIUS_KM**2 + np.square(depth_km)[:, None]
    return 0.5 * np.log1p(np.maximum(squares, 0) / soft_km**2, dtype=np.float32)


def probability(z: Floats) -> Floats:
    """p."""
    return 0.5 + 0.5 * np.tanh(z / 2)


class Detections(NamedTuple):
    """The stations that were at work at the time of one event."""

    positions: Floats
    """Unit vectors, shape (stations, 3)."""
    sensitivity: Floats
    """a."""
    reported: Booleans
    fading: float
    """b."""
    soft_km: float
    """s."""

    def log_likelihood(self, foci: Floats, depth_km: Floats) -> Floats:
        """By focus, from unit vectors and km."""
        z = self.sensitivity - self.fading * remoteness(
            foci, depth_km, self.positions, self.soft_km
        )
        count = int(self.reported.sum())
        # To start with, as many stations have an even probability or better as have reported.
        size = -np.partition(z, -count, axis=1)[:, -count]
        for _ in range(_STEPS):
            p = probability(z + size[:, None])
            slope = count - p.sum(axis=1) - size / SIZE_VARIANCE
            step = slope / ((p * (1 - p)).sum(axis=1) + 1 / SIZE_VARIANCE)
            size = size + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        z = z + size[:, None]
        log_likelihood = z[:, self.reported].sum(axis=1) - np.logaddexp(0, z).sum(axis=1)
        return np.asarray(log_likelihood - size**2 / (2 * SIZE_VARIANCE), dtype=float)
