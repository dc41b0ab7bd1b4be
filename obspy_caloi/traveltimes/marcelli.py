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
from .layers import FASTEST_ROCK_KM_S

# Stand-ins for zero where a closed form has a removable singularity: of c in [5], and of the
# squared chord in [7]. The first also steps back from the fold, where the root in [7] vanishes.
_HAIR, _NO_CHORD = 1e-9, 1e-30
# No ray that stays in a crust goes farther, in degrees.
_REACH_DEG = 20.0
# Even mud has a smaller Vp/Vs.
_LARGEST_VP_VS = 10.0


def _root(value: ArrayLike) -> Floats:
    """The square root of something that only rounding can make negative."""
    return np.sqrt(np.maximum(value, 0.0))


def radical(c: float, x: Floats, e: Floats) -> Floats:
    """[3] The size of R, which is positive for a ray that leaves upward.

        R = ± √(x [1 − c(1 − x)] − cos² e)

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.
    e : array
        The emergence angle in radians.

    Returns
    -------
    array
        Without a unit.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> print(radical(c, x, np.pi / 2).round(4))
    0.9752
    """
    return _root(x * (1 - c * (1 - x)) - np.cos(e) ** 2)


def epicentral_angle(c: float, x: Floats, e: Floats, r: Floats) -> Floats:
    """[4] The angle at the Earth's centre between the focus and the station.

        2Θ = arctan[sin 2e / (cos 2e + c)] − arctan[2R cos e / (2 cos² e − (1 − c) x)]

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.
    e : array
        The emergence angle in radians.
    r : array
        R of [3], with its sign.

    Returns
    -------
    array
        Θ in radians.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> e = critical_emergence(c, x)
    >>> print((6367 * epicentral_angle(c, x, e, 0.0)).round(1))
    88.3
    """
    surface = np.arctan2(np.sin(2 * e), np.cos(2 * e) + c)
    return (surface - np.arctan2(2 * r * np.cos(e), 2 * np.cos(e) ** 2 - (1 - c) * x)) / 2


def reduced_time(c: float, x: Floats, e: Floats, r: Floats) -> Floats:
    """[5] Travel time in units of r0/v0. With e = 90° it is [6].

        2T = sin e − R + (1 − c)/(2√c) · ln[(1 + c + 2√c sin e) / (1 − c + 2cx + 2√c R)]

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.
    e : array
        The emergence angle in radians.
    r : array
        R of [3], with its sign.

    Returns
    -------
    array
        T·v0/r0, without a unit.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> e = np.pi / 2
    >>> print((6367 / 5.2 * reduced_time(c, x, e, radical(c, x, e))).round(4))
    1.9008
    """
    root = np.sqrt(c)
    ratio = (1 + c + 2 * root * np.sin(e)) / (1 - c + 2 * c * x + 2 * root * r)
    return (np.sin(e) - r + (1 - c) / (2 * root) * np.log(ratio)) / 2


def emergence(c: float, x: Floats, theta: Floats) -> Floats:
    """[7] The emergence angle at a distance; from the surface it is [10].

    With s = x sin² Θ:

        cos² e = {1 + x − c(1 − x + 2s) + 2 cos Θ √(x [1 − c(1 − x) − c²s])} / {4 + (1 − x)²/s}

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.
    theta : array
        Θ in radians.

    Returns
    -------
    array
        e in radians; NaN beyond the last ray.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> print(np.degrees(emergence(c, x, 88 / 6367)).round(1))
    12.8
    """
    chord = np.maximum(x * np.sin(theta) ** 2, _NO_CHORD)
    with np.errstate(invalid="ignore"):
        root = np.sqrt(x * (1 - c * (1 - x) - c**2 * chord))
    above = 1 + x - c * (1 - x + 2 * chord) + 2 * root * np.cos(theta)
    return np.arccos(np.minimum(_root(above / (4 + (1 - x) ** 2 / chord)), 1.0))


def critical_emergence(c: float, x: Floats) -> Floats:
    """[8] The emergence angle of the ray that is horizontal at x: cos² e = x [1 − c(1 − x)].

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.

    Returns
    -------
    array
        e in radians.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> print(np.degrees(critical_emergence(c, x)).round(1))
    12.8
    """
    return np.arccos(_root(x * (1 - c * (1 - x))))


def critical_angle(c: float, x: Floats) -> Floats:
    """[9] The epicentral angle of the ray that is horizontal at x.

        sin² Θ = (1 − x) [1 − c(1 − x)] / (1 − c + 2cx)

    Parameters
    ----------
    c : float
        The constant of the law, from [2].
    x : array
        (r/r0)² at the focus.

    Returns
    -------
    array
        Θ in radians.

    Examples
    --------
    >>> c, x = TUSCANY_1942.c, (1 - 10 / 6367) ** 2  # from 10 km deep
    >>> print((6367 * critical_angle(c, x)).round(1))
    88.3
    """
    return np.arcsin(_root((1 - x) * (1 - c * (1 - x)) / (1 - c + 2 * c * x)))


@dataclass(frozen=True)
class MarcelliCrust(TravelTimeModel):
    """One spherical layer, with the velocity of P in km/s at its top and bottom.

    The methods take kilometres along the surface and give degrees and seconds. They follow the
    law below the layer too, as her Table 3 does; `rays` stops at the reception limit.

    Parameters
    ----------
    surface_velocity, bottom_velocity : float
        Of P in km/s; the second is not the smaller.
    thickness_km : float
    vp_vs : float
        The ratio by which S is slower at every depth.
    radius_km : float
        r0, of the Earth; the default is the paper's.
    name : str
        What results and errors call the model.

    Raises
    ------
    CaloiError
        If the velocity falls with depth, or a number is not that of a crust.

    Examples
    --------
    >>> crust = MarcelliCrust(surface_velocity=5.2, bottom_velocity=5.6, thickness_km=30)
    >>> print(crust.travel_time(88, 10).round(3), crust.reception_limit(10).round(1))
    16.787 265.7
    """

    surface_velocity: float
    bottom_velocity: float
    thickness_km: float
    vp_vs: float = 3**0.5
    radius_km: float = 6367.0
    name: str = field(default="marcelli", compare=False)

    phases = ("P", "Pg", "Pb", "S", "Sg", "Sb")

    def __post_init__(self) -> None:
        if not 0 < self.surface_velocity <= self.bottom_velocity < FASTEST_ROCK_KM_S:
            raise CaloiError(
                f"Marcelli's crust has {self.surface_velocity} km/s above {self.bottom_velocity}. "
                "Her law needs a velocity that does not fall with depth; use layers otherwise."
            )
        if not (0 < self.thickness_km < self.radius_km / 10 and 1 < self.vp_vs < _LARGEST_VP_VS):
            raise CaloiError(
                f"Marcelli's crust has thickness {self.thickness_km} km and Vp/Vs {self.vp_vs}. "
                "Give a crustal thickness and a ratio above 1."
            )
        object.__setattr__(self, "max_depth_km", self.thickness_km)
        object.__setattr__(self, "max_distance_deg", _REACH_DEG)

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
        return max(float((1 - ratio) / (1 - self._x(self.thickness_km))), _HAIR)

    def _x(self, depth_km: ArrayLike) -> Floats:
        return (1 - np.asarray(depth_km, dtype=float) / self.radius_km) ** 2

    def _ray(self, distance_km: ArrayLike, depth_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """x, e and the signed R."""
        x, theta = self._x(depth_km), np.asarray(distance_km, dtype=float) / self.radius_km
        e = emergence(self.c, x, theta)
        return x, e, np.where(theta < critical_angle(self.c, x), 1, -1) * radical(self.c, x, e)

    def velocity(self, depth_km: ArrayLike) -> Floats:
        """The velocity of P in km/s at a depth."""
        return self.surface_velocity / np.sqrt(1 - self.c * (1 - self._x(depth_km)))

    def travel_time(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """[5] T in seconds, from the focus to the station."""
        scale = self.radius_km / self.surface_velocity
        return scale * reduced_time(self.c, *self._ray(distance_km, depth_km))

    def vertical_time(self, depth_km: ArrayLike) -> Floats:
        """[6] T0 in seconds, from the focus to the epicentre."""
        return self.travel_time(0.0, depth_km)

    def time_after_epicentre(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """T′ = T − T0, in seconds."""
        return self.travel_time(distance_km, depth_km) - self.vertical_time(depth_km)

    def emergence_angle(self, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """[7] e at the station, in degrees from the horizontal."""
        return np.degrees(self._ray(distance_km, depth_km)[1])

    def critical_distance(self, depth_km: ArrayLike) -> Floats:
        """[9] Δm in km, where the ray that leaves the focus horizontally emerges."""
        return self.radius_km * critical_angle(self.c, self._x(depth_km))

    def critical_emergence_angle(self, depth_km: ArrayLike) -> Floats:
        """[8] e in degrees at the critical distance."""
        return np.degrees(critical_emergence(self.c, self._x(depth_km)))

    def deepest_point(self, distance_km: ArrayLike, depth_km: ArrayLike = 0.0) -> Floats:
        """The greatest depth in km on the ray: the focus, or where R of [3] vanishes."""
        x, e, r = self._ray(distance_km, depth_km)
        square, rest = np.cos(e) ** 2, 1 - self.c
        root = np.sqrt(rest**2 + 4 * self.c * square)
        turning = 2 * square / (root + rest) if rest > 0 else (root - rest) / (2 * self.c)
        return self.radius_km * (1 - np.sqrt(np.where(r > 0, x, turning)))

    def reception_limit(self, depth_km: ArrayLike) -> Floats:
        """The greatest distance in km that Pg reaches without leaving the layer."""
        x, e = self._x(depth_km), critical_emergence(self.c, self._x(self.thickness_km))
        grazing = epicentral_angle(self.c, x, e, -radical(self.c, x, e))
        # Under a steep gradient the curve folds back first, where the root in [7] vanishes.
        fold = np.arcsin(np.minimum(_root((1 - self.c * (1 - x)) / x) / self.c, 1.0))
        folded = emergence(self.c, x, fold * (1 - _HAIR)) < e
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
            # [1], Snell's law in a sphere, makes cos e and R the ray's two components at the focus.
            np.degrees(np.arctan2(np.cos(e), -r)),
        )


TUSCANY_1942 = MarcelliCrust(5.2, 5.6, 30.0, name="tuscany-1942")
"""Marcelli (1942), La Ricerca Scientifica 13(10), 591. She gives no S; Vp/Vs is √3."""
