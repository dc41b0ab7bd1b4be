"""Flat layers of constant velocity, with direct and head waves between any two depths."""

from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import KM_PER_DEGREE
from .base import Rays, TravelTimeModel

# Vp in km/s from which a layer is mantle: the lower crust stays below it, and Pn above.
_MANTLE_VP = 7.5
FASTEST_ROCK_KM_S = 15.0
"""No P is this fast anywhere in the Earth, so a larger number is in another unit."""
# Sound in water travels at 1.45 to 1.55 km/s. A faster layer with Vs 0 is rock that lacks its Vs.
_FASTEST_WATER_KM_S = 2.0
# A ray between equal depths is given this rise in km, so that it lies in a layer.
_HAIR_KM = 1e-9
# A direct ray is aimed until it lands within a tenth of a millimetre, in km.
_AIM_KM = 1e-7
_MOST_AIMS = 100


def _crossed(edges: Floats, one_km: Floats, other_km: Floats) -> Floats:
    """The km of each layer that lie between two depths, shape (rays, layers)."""
    upper, lower = np.minimum(one_km, other_km)[:, None], np.maximum(one_km, other_km)[:, None]
    return np.maximum(np.minimum(lower, edges[1:]) - np.maximum(upper, edges[:-1]), 0)


def direct_wave(
    edges: Floats, velocity: Floats, distance_km: Floats, depth_km: Floats, sensor_km: Floats
) -> Floats:
    """Time, dT/dx and dT/dh of the ray that runs from the focus to the sensor without turning.

    With d the km that it crosses of each layer, and η = √(1/v² − p²) the vertical slowness there,

        x = Σ d p / η,    T = p x + Σ d η

    `edges` are the layers' boundaries in km, from −∞ to ∞.
    """
    depth_km = np.where(np.abs(depth_km - sensor_km) < _HAIR_KM, sensor_km + _HAIR_KM, depth_km)
    thickness = _crossed(edges, depth_km, sensor_km)
    fastest = np.where(thickness > 0, velocity, 0).max(axis=1, keepdims=True)
    ratio = np.minimum(velocity / fastest, 1)
    # Distance is concave in the tangent of the angle in the fastest layer, so Newton's method
    # climbs to the root from zero without overshooting.
    tangent = np.zeros_like(fastest)
    for _ in range(_MOST_AIMS):
        root = np.sqrt(1 + (1 - ratio**2) * tangent**2)
        short = distance_km - (thickness * ratio * tangent / root).sum(axis=1)
        if np.abs(short).max(initial=0) < _AIM_KM:
            break
        tangent = tangent + (short / (thickness * ratio / root**3).sum(axis=1))[:, None]
    slowness = tangent / np.hypot(1, tangent) / fastest
    vertical = np.sqrt(np.maximum(velocity**-2 - slowness**2, 0))
    time = slowness[:, 0] * distance_km + (thickness * vertical).sum(axis=1)
    upward = depth_km > sensor_km
    above, below = (np.searchsorted(edges[1:-1], depth_km, side) for side in ("left", "right"))
    leaving = vertical[np.arange(len(time)), np.where(upward, above, below)]
    return np.stack([time, slowness[:, 0], np.where(upward, leaving, -leaving)])


def head_wave(
    edges: Floats,
    velocity: Floats,
    layer: int,
    distance_km: Floats,
    depth_km: Floats,
    sensor_km: Floats,
) -> Floats:
    """Time, dT/dx and dT/dh along a layer's face; the time is infinite where there is no such ray.

    With p = 1/v of that layer, and d the km of each other layer that the two legs cross,

        T = p x + Σ d η,    from x = Σ d p / η outward

    The face is the layer's top, or its underside where the focus and the sensor lie below it.
    """
    slowness = 1 / velocity[layer]
    slower = velocity < velocity[layer]
    vertical = np.sqrt(np.where(slower, velocity**-2 - slowness**2, slowness**2))
    over = np.maximum(depth_km, sensor_km) <= edges[layer]
    under = np.minimum(depth_km, sensor_km) >= edges[layer + 1]
    face = np.where(over, edges[layer], np.where(under, edges[layer + 1], depth_km))
    path = _crossed(edges, depth_km, face) + _crossed(edges, sensor_km, face)
    exists = (over | under) & ~path[:, ~slower].any(axis=1)
    exists &= distance_km >= path @ (slowness / vertical)
    # A focus on the face itself counts as just outside the layer.
    source_layer = np.searchsorted(edges[1:-1], depth_km, "left")
    source_layer = np.where(under, np.maximum(source_layer, layer + 1), source_layer)
    leaving = np.where(slower, vertical, 0)[source_layer]
    time = np.where(exists, slowness * distance_km + path @ vertical, np.inf)
    return np.stack([time, np.full_like(time, slowness), np.where(under, leaving, -leaving)])


@dataclass(frozen=True)
class LayeredModel(TravelTimeModel):
    """Flat layers of constant velocity. The last has no bottom, and the first rock no top.

    The Moho is the top of the first layer with Vp of 7.5 km/s or more. Pg and Pb both mean the
    first ray that stays above it, and Pn the first that does not.

    Layers at the top with Vs 0 are the sea. A ray to a sensor on the floor or on land crosses no
    water, so the rock below it is continued upward, and the sea only gives `sea_floor_km`.

    Parameters
    ----------
    tops_km : sequence of float
        Depth of each layer's top below sea level, downward. The first is 0 or negative.
    vp, vs : sequence of float
        Velocities of each layer in km/s.
    name : str
        What results and errors call the model.

    Raises
    ------
    CaloiError
        If the tops are out of order, or a layer's velocities are not those of rock or of a sea.

    Examples
    --------
    >>> crust = LayeredModel(tops_km=(0, 30), vp=(6.0, 8.0), vs=(3.5, 4.6))
    >>> crust.rays("P", [0.3, 2.0], 8.0).time.round(2)
    array([ 5.72, 33.53])
    >>> LayeredModel((0, 3.5), (1.5, 5.5), (0, 3.2)).sea_floor_km
    3.5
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
        for layer, (top, vp, vs) in enumerate(zip(self.tops_km, self.vp, self.vs, strict=True)):
            water = layer < self._first_rock and 0 < vp < _FASTEST_WATER_KM_S
            if not (water or 0 < vs < vp < FASTEST_ROCK_KM_S):
                raise CaloiError(
                    f"{self.name}: the layer at {top:g} km has Vp {vp:g} and Vs {vs:g}. "
                    "Give both in km/s, with Vs below Vp. Only a sea on top of the rock, with Vp "
                    "near 1.5, has Vs 0."
                )

    @property
    def _first_rock(self) -> int:
        return next((layer for layer, vs in enumerate(self.vs) if vs != 0), 0)

    @property
    def definition(self) -> str:
        layers = zip(self.tops_km, self.vp, self.vs, strict=True)
        return "layers:" + ",".join(f"{top}/{vp}/{vs}" for top, vp, vs in layers)

    @property
    def surface_velocities(self) -> tuple[float, float]:
        return self.vp[self._first_rock], self.vs[self._first_rock]

    @property
    def sea_floor_km(self) -> float | None:
        return self.tops_km[self._first_rock] if self._first_rock else None

    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        return self._rays_between(phase, distance_deg, depth_km, np.zeros_like(depth_km))

    def _rays_between(
        self, phase: str, distance_deg: Floats, depth_km: Floats, elevation_km: Floats
    ) -> Rays:
        rock = self._first_rock
        edges = np.array([-np.inf, *self.tops_km[rock + 1 :], np.inf])
        velocity = np.array((self.vp if phase[0] == "P" else self.vs)[rock:])
        moho = edges[:-1][np.array(self.vp[rock:]) >= _MANTLE_VP].min(initial=np.inf)
        ends = distance_deg * KM_PER_DEGREE, depth_km, -elevation_km
        deepest = np.maximum(depth_km, -elevation_km)

        def wanted(wave: Floats, bottom_km: float) -> Floats:
            in_mantle = (deepest > moho) | (bottom_km >= moho)
            return np.where(len(phase) == 1 or in_mantle == phase.endswith("n"), wave, np.inf)

        best = wanted(direct_wave(edges, velocity, *ends), -np.inf)
        for layer, speed in enumerate(velocity):
            # A head wave needs slower rock beside its layer, on the side of the sensors.
            on_top = layer > 0 and speed > velocity[layer - 1]
            beneath = layer + 1 < len(velocity) and speed > velocity[layer + 1]
            if on_top or (beneath and (-elevation_km >= edges[layer + 1]).any()):
                wave = wanted(head_wave(edges, velocity, layer, *ends), edges[layer])
                best = np.where(wave[0] < best[0], wave, best)
        time, slowness, vertical = np.where(np.isfinite(best[0]), best, np.nan)
        takeoff = np.degrees(np.arctan2(slowness, -vertical))
        return Rays(time, slowness * KM_PER_DEGREE, vertical, takeoff)
