"""The far-field radiation of P, SV and SH, and the one statement of what a positive sign is.

A double couple with normal n and slip d has the unit moment tensor M = n dᵀ + d nᵀ. Along a ray r
with azimuth φ and take-off angle i it radiates the amplitude, between −1 and 1,

    A = eᵀ M r

where e is the direction of positive motion. In the frame north, east, down:

    P     e = (sin i cos φ, sin i sin φ, cos i)        compression: up on the vertical component
    SV    e = (−cos i cos φ, −cos i sin φ, sin i)      at the station, away from the source: +R
    SH    e = (−sin φ, cos φ, 0)                       to the right, seen from the source: +T

R and T are the components of ObsPy's rotation "NE->RT". SH is that of Aki and Richards, and SV is
the opposite of theirs. In FOCMEC's letters, positive is C, F and R, and negative is D, B and L.

The depth phases leave upward and arrive as P. The free surface reverses pP. It turns a positive SV
into a compression, so sP keeps its sign. Both hold for the steep rays that reach distant stations.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, Integers
from .double_couple import ray_vectors

P, SV, SH = range(3)
POLARITY_KINDS = {"P": (P, 1), "SV": (SV, 1), "SH": (SH, 1), "pP": (P, -1), "sP": (SV, 1)}
"""For each kind of polarity: the wave that leaves the focus, and what the path does to its sign."""
RATIO_KINDS = {"S/P": ((SV, SH), P), "SV/P": ((SV,), P), "SH/P": ((SH,), P), "SV/SH": ((SV,), SH)}
"""For each kind of amplitude ratio: the waves of its numerator, and that of its denominator."""

# The six elements of a symmetric tensor; those off the diagonal stand for two.
_ROWS, _COLUMNS = np.triu_indices(3)
_COUNTS = np.where(_ROWS == _COLUMNS, 1, 2)
_STEP_DEG = 0.01  # of a numerical derivative


class Directions(NamedTuple):
    """Rays at the focus, one column each. Angles are in degrees."""

    azimuth: Floats
    takeoff: Floats
    """One row for each of some equally likely focal depths."""
    azimuth_error: Floats
    takeoff_error: Floats
    """Standard deviations."""
    noise: Floats
    """What hides a weak onset, as a standard deviation of A."""

    def select(self, columns: Integers) -> "Directions":
        """Some of the rays."""
        return Directions(*(values[..., columns] for values in self))


def _symmetric(first: Floats, second: Floats) -> Floats:
    return first[..., _ROWS] * second[..., _COLUMNS] + first[..., _COLUMNS] * second[..., _ROWS]


def tensors(couples: Floats) -> Floats:
    """The six elements of each M, along the last axis."""
    return _symmetric(couples[..., 0, :], couples[..., 1, :])


def motion(wave: ArrayLike, azimuth: ArrayLike, takeoff: ArrayLike) -> Floats:
    """e, the direction of positive motion."""
    wave = np.asarray(wave)
    return ray_vectors(
        np.add(azimuth, 90.0 * (wave == SH)),
        np.where(wave == SH, 90.0, np.subtract(takeoff, 90.0 * (wave == SV))),
    )


def kernels(wave: ArrayLike, azimuth: ArrayLike, takeoff: ArrayLike) -> Floats:
    """g, such that A = g · `tensors`: the amplitude is linear in the six elements of M."""
    return _symmetric(motion(wave, azimuth, takeoff), ray_vectors(azimuth, takeoff)) * _COUNTS / 2


def amplitude(couple: Floats, wave: ArrayLike, azimuth: ArrayLike, takeoff: ArrayLike) -> Floats:
    """A of one couple, for waves and rays that broadcast together."""
    return kernels(wave, azimuth, takeoff) @ tensors(couple)


class Pattern(NamedTuple):
    """The radiation along some uncertain rays, ready for any number of double couples.

    The ray's errors σi and σφ and the noise a scatter the amplitude that is seen, by

        V = (σi ∂A/∂i)² + (σφ ∂A/∂φ)² + (2σ²)² + a²,    σ² = σi² + σφ² sin² i

    The third term is the curvature of A, which counts only where the ray is very uncertain.
    """

    terms: Floats
    """The kernels of A, σi ∂A/∂i and σφ ∂A/∂φ; shape (3, rays, 6)."""
    floor: Floats
    """The last two terms of V; shape (rays, 1)."""

    @classmethod
    def of(cls, wave: ArrayLike, rays: Directions, depth: int) -> "Pattern":
        """The pattern of a wave, or of one for each ray, from one of the trial depths."""
        azimuth, takeoff = rays.azimuth, rays.takeoff[depth]
        steps = _STEP_DEG * np.eye(3)[..., None]
        terms = kernels(wave, azimuth + steps[2], takeoff + steps[1])
        errors = np.array([rays.takeoff_error, rays.azimuth_error])
        terms[1:] = (terms[1:] - terms[0]) * errors[..., None] / _STEP_DEG
        spread = np.radians(np.hypot(errors[0], errors[1] * np.sin(np.radians(takeoff))))
        floor = (2 * spread**2) ** 2 + rays.noise**2
        return cls(terms.astype(np.float32), floor.astype(np.float32)[:, None])

    def __call__(self, elements: Floats) -> tuple[Floats, Floats]:
        """A and V, each of shape (rays, couples), for `tensors` of shape (6, couples)."""
        radiated, tilted, turned = self.terms @ elements
        return radiated, tilted * tilted + turned * turned + self.floor
