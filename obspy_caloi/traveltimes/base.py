"""The one interface behind which every travel-time model stands."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Integers
from ..geodesy import EARTH_RADIUS_KM
from .heights import off_sea_level

HIGHEST_KM = 9.0
"""No rock stands higher above sea level, and so no focus does."""
# P and S in km/s at the top of ak135, for a model that does not state its own.
_USUAL_SURFACE_VELOCITIES = (5.8, 3.46)
# Within this many degrees a height can decide which crustal branch comes first.
_CROSSOVERS_DEG = 5.0
# A centimetre, in degrees: a ray of no length would have no direction to be continued in.
_BESIDE_DEG = 1e-7


class Rays(NamedTuple):
    """Rays of one phase. Every field is NaN where the model has no such ray.

    Parameters
    ----------
    time : array
        Travel time in seconds.
    slowness : array
        dT/dΔ in seconds per degree.
    depth_derivative : array
        dT/dh in seconds per kilometre; positive for a ray that leaves upward.
    takeoff : array
        Degrees from the downward vertical at the focus.

    Examples
    --------
    >>> from obspy_caloi import load_model
    >>> ray = load_model("layers:0/6/3.5").rays("P", 0.0, 12.0)
    >>> print(ray.time, ray.takeoff)
    2.0 180.0
    """

    time: Floats
    slowness: Floats
    depth_derivative: Floats
    takeoff: Floats


class TravelTimeModel(ABC):
    """Travel times by phase, geocentric distance, focal depth and the station's height.

    Phases have their IASPEI names. "P" and "S" are the first arrival of their kind outside the
    core, whether it leaves upward, turns in the mantle or is diffracted. A model of your own sets
    the attributes and defines `_rays`.

    Attributes
    ----------
    name : str
    phases : tuple of str
        The phases that it can time.
    max_depth_km, max_distance_deg : float
        Its reach.

    Examples
    --------
    >>> from obspy_caloi import load_model
    >>> model = load_model("tuscany-1942")
    >>> isinstance(model, TravelTimeModel), model.phases[:2], model.max_depth_km
    (True, ('P', 'Pg'), 30.0)
    """

    name: str
    phases: tuple[str, ...]
    max_depth_km: float
    max_distance_deg: float

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: {len(self.phases)} phases>"

    @property
    def surface_velocities(self) -> tuple[float, float]:
        """Of P and S in the topmost rock, in km/s."""
        return _USUAL_SURFACE_VELOCITIES

    @property
    def sea_floor_km(self) -> float | None:
        """The depth of the sea floor in km, or None for a model without a sea."""
        return None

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
        """Rays up to sea level, of a phase that the model has, for flat arrays inside its range."""

    def _rays_between(
        self, phase: str, distance_deg: Floats, depth_km: Floats, elevation_km: Floats
    ) -> Rays:
        """The same with both ends at any height. A model that can be exact overrides this."""
        velocity = self.surface_velocities[arriving_wave(phase) == "S"]
        distance_deg = np.maximum(distance_deg, _BESIDE_DEG)

        def continued(name: str, at: Integers) -> Floats:
            ray = np.array(self._rays(name, distance_deg[at], np.maximum(depth_km[at], 0)))
            return off_sea_level(ray, distance_deg[at], depth_km[at], elevation_km[at], velocity)

        fields = continued(phase, np.arange(len(depth_km)))
        near = np.flatnonzero(distance_deg < _CROSSOVERS_DEG)
        for branch in (phase + letter for letter in "gbn"):
            if branch in self.phases and len(near):
                other = continued(branch, near)
                fields[:, near] = np.where(other[0] < fields[0, near], other, fields[:, near])
        return Rays(*fields)

    def rays(
        self,
        phase: str,
        distance_deg: ArrayLike,
        depth_km: ArrayLike,
        elevation_km: ArrayLike = 0.0,
    ) -> Rays:
        """Time, derivatives and take-off angle of a phase. The arrays broadcast together.

        The topmost rock reaches as high as the focus and the station do. Layered models trace the
        ray between them exactly; the others continue their ray to sea level.

        Parameters
        ----------
        phase : str
            An IASPEI name.
        distance_deg : array_like
            Geocentric epicentral distance in degrees.
        depth_km : array_like
            Of the focus below sea level; negative above it, up to 9 km.
        elevation_km : array_like
            Of the sensor above sea level; negative in a deep borehole or on the sea floor.

        Returns
        -------
        Rays
            NaN where the model has no such ray or does not reach. Nothing is raised.

        Examples
        --------
        From 1 km above sea level to a summit at 3 km:

        >>> from obspy_caloi import load_model
        >>> ray = load_model("layers:0/4/2.3").rays("P", 0.0, -1.0, elevation_km=3.0)
        >>> print(ray.time, ray.takeoff)
        0.5 180.0
        """
        distance, depth, elevation = np.broadcast_arrays(
            *(np.asarray(values, dtype=float) for values in (distance_deg, depth_km, elevation_km))
        )
        fields = np.full((4, *distance.shape), np.nan)
        if phase not in self.phases:
            return Rays(*fields)
        inside = (distance >= 0) & (distance <= self.max_distance_deg)
        inside &= (depth >= -HIGHEST_KM) & (depth <= self.max_depth_km) & np.isfinite(elevation)
        level = (depth >= 0) & (elevation == 0)
        if (at := inside & level).any():
            fields[:, at] = self._rays(phase, distance[at], depth[at])
        if (at := inside & ~level).any():
            fields[:, at] = self._rays_between(phase, distance[at], depth[at], elevation[at])
        return Rays(*fields)


def arriving_wave(phase: str) -> str:
    """The wave, "P" or "S", in which a phase reaches the station."""
    return "S" if phase.rfind("S") > phase.rfind("P") else "P"


def rays_from_derivatives(
    time: Floats, slowness: Floats, depth_derivative: Floats, depth_km: Floats
) -> Rays:
    """Complete rays in a sphere: the two derivatives are the slowness vector at the focus."""
    horizontal = np.degrees(slowness) / (EARTH_RADIUS_KM - depth_km)
    takeoff = np.degrees(np.arctan2(horizontal, -depth_derivative))
    return Rays(time, slowness, depth_derivative, takeoff)
