"""Pg in a crust whose velocity grows with depth, in the closed forms of Marcelli (1942).

The law is v0²/v² = 1 − c(1 − x), where x = (r/r0)². Numbers in brackets are her equations. The
emergence angle e is measured from the horizontal, and Θ is the epicentral angle.
"""

from dataclasses import astuple, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import KM_PER_DEGREE
from .base import Rays, TravelTimeModel


def _root(value: ArrayLike) -> Floats:
    """The square root of something that only rounding can make negative."""
    return np.sqrt(np.maximum(value, 0.0))


def radical(c: float, x: Floats, e: Floats) -> Floats:
    """[3] The size of R; it is positive for a ray that leaves upward."""
    return _root(x * (1 - c * (1 - x)) - np.cos(e) ** 2)


def epicentral_angle(c: float, x: Floats, e: Floats, r: Floats) -> Floats:
    """[4] Θ in radians."""
    surface = np.arctan2(np.sin(2 * e), np.cos(2 * e) + c)
    return (surface - np.arctan2(2 * r * np.cos(e), 2 * np.cos(e) ** 2 - (1 - c) * x)) / 2


def reduced_time(c: float, x: Floats, e: Floats, r: Floats) -> Floats:
    """[5] Travel time in units of r0/v0. With e = 90° it is [6]."""
    root = np.sqrt(c)
    ratio = (1 + c + 2 * root * np.sin(e)) / (1 - c + 2 * c * x + 2 * root * r)
    return (np.sin(e) - r + (1 - c) / (2 * root) * np.log(ratio)) / 2


def emergence(c: float, x: Floats, theta: Floats) -> Floats:
    """[7] e in radians; from the surface it is [10]. NaN beyond the last ray."""
    chord = np.maximum(x * np.sin(theta) ** 2, 1e-30)
    with np.errstate(invalid="ignore"):
        root = np.sqrt(x * (1 - c * (1 - x) - c**2 * chord))
    above = 1 + x - c * (1 - x + 2 * chord) + 2 * root * np.cos(theta)
    return np.arccos(np.minimum(_root(above / (4 + (1 - x) ** 2 / chord)), 1.0))


def critical_emergence(c: float, x: Floats) -> Floats:
    """[8] e of the ray that is horizontal at x."""
    return np.arccos(_root(x * (1 - c * (1 - x))))


def critical_angle(c: float, x: Floats) -> Floats:
    """[9] Θ of the ray that is horizontal at x."""
    return np.arcsin(_root((1 - x) * (1 - c * (1 - x)) / (1 - c + 2 * c * x)))


@dataclass(frozen=True)
class MarcelliCrust(TravelTimeModel):
    """One spherical layer, with the velocity of P in km/s at its top and bottom.

    The methods take kilometres along the surface and give degrees and seconds. They follow the
    law below the layer too, as her Table 3 does; `rays` stops at the reception limit.
    """

    surface_velocity: float
    bottom_velocity: float
    thickness_km: float
    vp_vs: float = 3**0.5
    radius_km: float = 6367.0
    name: str = field(default="marcelli", compare=False)

    phases = ("P", "Pg", "Pb", "S", "Sg", "Sb")

    def __post_init__(self) -> None:
        if not 0 < self.surface_velocity <= self.bottom_velocity < 15:
            raise CaloiError(
                f"Marcelli's crust has {self.surface_velocity} km/s above {self.bottom_velocity}. "
                "Her law needs a velocity that does not fall with depth; use layers otherwise."
            )
        if not (0 < self.thickness_km < self.radius_km / 10 and 1 < self.vp_vs < 10):
            raise CaloiError(
                f"Marcelli's crust has thickness {self.thickness_km} km and Vp/Vs {self.vp_vs}. "
                "Give a crustal thickness and a ratio above 1."
            )
        object.__setattr__(self, "max_depth_km", self.thickness_km)
        object.__setattr__(self, "max_distance_deg", 20.0)

    @property
    def definition(self) -> str:
        return "marcelli:" + "/".join(str(float(number)) for number in astuple(self)[:5])

    @property
    def surface_velocities(self) -> tuple[float, float]:
        return self.surface_velocity, self.surface_velocity / self.vp_vs

    @property
    def c(self) -> float:
        """[2] The constant of the law; kept just above 0, where [5] has a removable singularity."""
        ratio = (self.surface_velocity / self.bottom_velocity) ** 2
        return max(float((1 - ratio) / (1 - self._x(self.thickness_km))), 1e-9)

    def _x(self, depth_km: ArrayLike) -> Floats:
        return (1 - np.asarray(depth_km, dtype=float) / self.radius_km) ** 2

    def _ray(self, distance_km: ArrayLike, depth_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """x, e and the signed R."""
        x, theta = self._x(depth_km), np.asarray(distance_km, dtype=float) / self.radius_km
        e = emergence(self.c, x, theta)
        return x, e, np.where(theta < critical_angle(self.c, x), 1, -1) * radical(self.c, x, e)

    def velocity(self, depth_km: ArrayLike) -> Floats:
        """The velocity of P at a depth."""
        return self.surface_velocity / np.sqrt(1 - self.c * (1 - self._x(depth_km)))

    def travel_time(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """T, from the focus to the station."""
        scale = self.radius_km / self.surface_velocity
        return scale * reduced_time(self.c, *self._ray(distance_km, depth_km))

    def vertical_time(self, depth_km: ArrayLike) -> Floats:
        """T0, from the focus to the epicentre."""
        return self.travel_time(0.0, depth_km)

    def time_after_epicentre(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """T′ = T − T0."""
        return self.travel_time(distance_km, depth_km) - self.vertical_time(depth_km)

    def emergence_angle(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """e at the station, from the horizontal."""
        return np.degrees(self._ray(distance_km, depth_km)[1])

    def critical_distance(self, depth_km: ArrayLike) -> Floats:
        """Δm, where the ray that leaves the focus horizontally emerges."""
        return self.radius_km * critical_angle(self.c, self._x(depth_km))

    def critical_emergence_angle(self, depth_km: ArrayLike) -> Floats:
        """e at the critical distance."""
        return np.degrees(critical_emergence(self.c, self._x(depth_km)))

    def deepest_point(self, distance_km: ArrayLike, depth_km: ArrayLike = 0.0) -> Floats:
        """The greatest depth on the ray: the focus, or where R of [3] vanishes."""
        x, e, r = self._ray(distance_km, depth_km)
        square, rest = np.cos(e) ** 2, 1 - self.c
        root = np.sqrt(rest**2 + 4 * self.c * square)
        turning = 2 * square / (root + rest) if rest > 0 else (root - rest) / (2 * self.c)
        return self.radius_km * (1 - np.sqrt(np.where(r > 0, x, turning)))

    def reception_limit(self, depth_km: ArrayLike) -> Floats:
        """The greatest distance that Pg reaches without leaving the layer."""
        x, e = self._x(depth_km), critical_emergence(self.c, self._x(self.thickness_km))
        grazing = epicentral_angle(self.c, x, e, -radical(self.c, x, e))
        # Under a steep gradient the curve folds back first, where the root in [7] vanishes.
        fold = np.arcsin(np.minimum(_root((1 - self.c * (1 - x)) / x) / self.c, 1.0))
        folded = emergence(self.c, x, fold * (1 - 1e-9)) < e
        return self.radius_km * np.where(folded & (self.c > 1), fold, grazing)

    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        distance_km = distance_deg * KM_PER_DEGREE
        distance_km = np.where(distance_km <= self.reception_limit(depth_km), distance_km, np.nan)
        x, e, r = self._ray(distance_km, depth_km)
        slowness = (1 if phase[0] == "P" else self.vp_vs) / self.surface_velocity
        return Rays(
            slowness * self.radius_km * reduced_time(self.c, x, e, r),
            slowness * np.cos(e) * KM_PER_DEGREE,
            slowness * r / np.sqrt(x),
            np.degrees(np.arctan2(np.cos(e), -r)),
        )


TUSCANY_1942 = MarcelliCrust(5.2, 5.6, 30.0, name="tuscany-1942")
"""Marcelli (1942), La Ricerca Scientifica 13(10), 591. She gives no S; Vp/Vs is √3."""
