"""The one interface behind which every travel-time model stands."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..geodesy import EARTH_RADIUS_KM


class Rays(NamedTuple):
    """Rays of one phase. Every field is NaN where the model has no such ray."""

    time: Floats
    """Travel time in seconds."""
    slowness: Floats
    """dT/dΔ in seconds per degree."""
    depth_derivative: Floats
    """dT/dh in seconds per kilometre; positive for a ray that leaves upward."""
    takeoff: Floats
    """Degrees from the downward vertical at the focus."""


class TravelTimeModel(ABC):
    """Travel times by phase, geocentric distance and focal depth.

    Phases have their IASPEI names. "P" and "S" are the first arrival of their kind outside the
    core, whether it leaves upward, turns in the mantle or is diffracted.
    """

    name: str
    phases: tuple[str, ...]
    max_depth_km: float
    max_distance_deg: float

    @property
    def surface_velocities(self) -> tuple[float, float]:
        """Of P and S in km/s, for elevation corrections."""
        return 5.8, 3.46

    @property
    def definition(self) -> str:
        """Text from which `load_model` makes the model again; for a file's tables, its name."""
        return self.name

    @property
    def fingerprint(self) -> str:
        """Text that differs between models whose times differ."""
        return self.definition

    @abstractmethod
    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        """Rays of a phase that the model has, for flat arrays inside its range."""

    def rays(self, phase: str, distance_deg: ArrayLike, depth_km: ArrayLike) -> Rays:
        """Time, derivatives and take-off angle. Distances and depths broadcast together."""
        distance, depth = np.broadcast_arrays(
            np.asarray(distance_deg, dtype=float), np.asarray(depth_km, dtype=float)
        )
        fields = np.full((4, *distance.shape), np.nan)
        inside = (distance >= 0) & (distance <= self.max_distance_deg)
        inside &= (depth >= 0) & (depth <= self.max_depth_km)
        if phase in self.phases and inside.any():
            fields[:, inside] = self._rays(phase, distance[inside], depth[inside])
        return Rays(*fields)


def rays_from_derivatives(
    time: Floats, slowness: Floats, depth_derivative: Floats, depth_km: Floats
) -> Rays:
    """Complete rays in a sphere: the two derivatives are the slowness vector at the focus."""
    horizontal = np.degrees(slowness) / (EARTH_RADIUS_KM - depth_km)
    takeoff = np.degrees(np.arctan2(horizontal, -depth_derivative))
    return Rays(time, slowness, depth_derivative, takeoff)
