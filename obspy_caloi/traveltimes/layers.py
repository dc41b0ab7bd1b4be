"""Flat layers of constant velocity, with direct and head waves."""

from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import KM_PER_DEGREE
from .base import Rays, TravelTimeModel

_MANTLE_VP = 7.5


def direct_wave(tops: Floats, velocity: Floats, distance_km: Floats, depth_km: Floats) -> Floats:
    """Time, dT/dx and dT/dh of the ray that goes straight up through the layers."""
    depth = np.maximum(depth_km, 1e-9)[:, None]
    thickness = np.clip(depth - tops, 0, np.diff(tops, append=np.inf))
    fastest = np.where(thickness > 0, velocity, 0).max(axis=1, keepdims=True)
    ratio = np.minimum(velocity / fastest, 1)
    # Distance is concave in the tangent of the angle in the fastest layer, so Newton's method
    # climbs to the root from zero without overshooting.
    tangent = np.zeros_like(fastest)
    for _ in range(100):
        root = np.sqrt(1 + (1 - ratio**2) * tangent**2)
        short = distance_km - (thickness * ratio * tangent / root).sum(axis=1)
        if np.abs(short).max(initial=0) < 1e-7:
            break
        tangent = tangent + (short / (thickness * ratio / root**3).sum(axis=1))[:, None]
    slowness = tangent / np.hypot(1, tangent) / fastest
    vertical = np.sqrt(np.maximum(velocity**-2 - slowness**2, 0))
    time = slowness[:, 0] * distance_km + (thickness * vertical).sum(axis=1)
    source_layer = (thickness > 0).sum(axis=1) - 1
    return np.stack([time, slowness[:, 0], vertical[np.arange(len(time)), source_layer]])


def head_wave(
    tops: Floats, velocity: Floats, layer: int, distance_km: Floats, depth_km: Floats
) -> Floats:
    """Time, dT/dx and dT/dh along the top of a layer; the time is infinite where there is none."""
    slowness = 1 / velocity[layer]
    vertical = np.sqrt(velocity[:layer] ** -2 - slowness**2)
    whole = np.diff(tops[: layer + 1])
    path = whole + np.clip(tops[1 : layer + 1] - depth_km[:, None], 0, whole)
    time = slowness * distance_km + (path * vertical).sum(axis=1)
    exists = (depth_km <= tops[layer]) & (distance_km >= (path * slowness / vertical).sum(axis=1))
    source_layer = np.searchsorted(tops[1:layer], depth_km, side="left")
    return np.stack(
        [np.where(exists, time, np.inf), np.full_like(time, slowness), -vertical[source_layer]]
    )


@dataclass(frozen=True)
class LayeredModel(TravelTimeModel):
    """Constant layers by their tops in km, with velocities in km/s; the last has no bottom.

    The Moho is the top of the first layer with Vp of 7.5 km/s or more. Pg and Pb both mean the
    first ray that stays above it, and Pn the first that does not.
    """

    tops_km: tuple[float, ...]
    vp: tuple[float, ...]
    vs: tuple[float, ...]
    name: str = field(default="layers", compare=False)

    phases = ("P", "Pg", "Pb", "Pn", "S", "Sg", "Sb", "Sn")
    max_depth_km = 300.0
    max_distance_deg = 10.0

    def __post_init__(self) -> None:
        for key in ("tops_km", "vp", "vs"):
            object.__setattr__(self, key, tuple(map(float, getattr(self, key))))
        if not len(self.tops_km) == len(self.vp) == len(self.vs) > 0:
            raise CaloiError(f"{self.name}: give a top, a Vp and a Vs for each layer.")
        if not (self.tops_km[0] <= 0 and np.all(np.diff(self.tops_km) > 0)):
            raise CaloiError(
                f"{self.name}: the tops are {self.tops_km}. Start at 0 km and list them downward."
            )
        for top, vp, vs in zip(self.tops_km, self.vp, self.vs, strict=True):
            if not 0 < vs < vp < 15:
                raise CaloiError(
                    f"{self.name}: the layer at {top:g} km has Vp {vp:g} and Vs {vs:g}. "
                    "Give both in km/s, with Vs below Vp."
                )

    @property
    def definition(self) -> str:
        layers = zip(self.tops_km, self.vp, self.vs, strict=True)
        return "layers:" + ",".join(f"{top}/{vp}/{vs}" for top, vp, vs in layers)

    @property
    def surface_velocities(self) -> tuple[float, float]:
        return self.vp[0], self.vs[0]

    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        # Layers above sea level count only in elevation corrections.
        first = int(np.searchsorted(self.tops_km, 0, side="right")) - 1
        tops = np.maximum(self.tops_km[first:], 0.0)
        velocity = np.array((self.vp if phase[0] == "P" else self.vs)[first:])
        moho = min((z for z, v in zip(tops, self.vp[first:], strict=True) if v >= _MANTLE_VP),
                   default=np.inf)  # fmt: skip
        distance_km = distance_deg * KM_PER_DEGREE
        best = np.full((3, len(depth_km)), np.inf)
        for layer in range(len(tops)):
            if layer == 0:
                wave = direct_wave(tops, velocity, distance_km, depth_km)
            elif velocity[layer] > velocity[:layer].max():
                wave = head_wave(tops, velocity, layer, distance_km, depth_km)
            else:
                continue
            in_mantle = (depth_km > moho) | (tops[layer] >= moho)
            wanted = True if len(phase) == 1 else in_mantle == phase.endswith("n")
            best = np.where(wanted & (wave[0] < best[0]), wave, best)
        time, slowness, vertical = np.where(np.isfinite(best[0]), best, np.nan)
        takeoff = np.degrees(np.arctan2(slowness, -vertical))
        return Rays(time, slowness * KM_PER_DEGREE, vertical, takeoff)
