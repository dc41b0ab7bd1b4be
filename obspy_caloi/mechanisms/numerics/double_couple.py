"""The geometry of double couples, in the frame north, east, down.

A *couple* is an array whose last two axes hold two unit vectors: the normal of a nodal plane and
the slip on it. Exchanging the two, or negating both, gives the same source. Strike, dip and rake
follow Aki and Richards; every angle is in degrees.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats

# A component of a unit vector, and a dip in degrees, below which only rounding keeps them from 0.
_ROUNDING, _LEVEL_DEG = 1e-9, 1e-6


class Plane(NamedTuple):
    """A nodal plane, which dips to the right of its strike, and the slip of its hanging wall."""

    strike: float
    dip: float
    rake: float


def ray_vectors(azimuth: ArrayLike, takeoff: ArrayLike) -> Floats:
    """Unit vectors of rays, whose take-off angle is measured from the downward vertical."""
    phi, angle = np.broadcast_arrays(np.radians(azimuth), np.radians(takeoff))
    return np.stack([np.sin(angle) * np.cos(phi), np.sin(angle) * np.sin(phi), np.cos(angle)], -1)


def ray_angles(vectors: Floats) -> tuple[Floats, Floats]:
    """Azimuth and take-off angle: the inverse of `ray_vectors`."""
    north, east, down = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    takeoff = np.arctan2(np.hypot(north, east), down)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(takeoff)


def couple_from_plane(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    """The couples with the given strikes, dips and rakes."""
    strike, dip, rake = np.broadcast_arrays(strike, dip, np.radians(rake))
    along, up_dip = ray_vectors(strike, 90), -ray_vectors(strike + 90, 90 - dip)
    slip = np.cos(rake)[..., None] * along + np.sin(rake)[..., None] * up_dip
    return np.stack([np.cross(along, up_dip), slip], axis=-2)


def angles_of_couples(couples: Floats) -> Floats:
    """Strike, dip and rake of each first plane. A horizontal one strikes along its slip."""
    upward = np.where(couples[..., :1, 2:] > _ROUNDING, -couples, couples)
    normal, slip = upward[..., 0, :], upward[..., 1, :]
    azimuth, dip = ray_angles(-normal)
    strike = np.where(dip < _LEVEL_DEG, ray_angles(slip)[0], azimuth + 90)
    along = (ray_vectors(strike, 90) * slip).sum(-1)
    up_dip = -(ray_vectors(strike + 90, 90 - dip) * slip).sum(-1)
    rake = np.degrees(np.arctan2(up_dip.round(12) + 0.0, along))
    return np.stack([strike.round(9) % 360, np.minimum(dip, 90.0), rake], axis=-1)


def plane_from_couple(couple: Floats) -> Plane:
    """The plane whose normal comes first in a couple."""
    return Plane(*angles_of_couples(couple).tolist())


def nodal_planes(couple: Floats) -> tuple[Plane, Plane]:
    """Both planes of one couple."""
    first, second = angles_of_couples(np.array([couple, couple[::-1]])).tolist()
    return Plane(*first), Plane(*second)


def principal_axes(couples: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit vectors along the tension, pressure and null axes."""
    normal, slip = couples[..., 0, :], couples[..., 1, :]
    null = np.cross(normal, slip)
    null /= np.linalg.norm(null, axis=-1, keepdims=True)
    return (normal + slip) / np.sqrt(2), (normal - slip) / np.sqrt(2), null


def trend_plunge(axis: Floats) -> tuple[Floats, Floats]:
    """Azimuth, and angle below the horizontal, of the lower end of each axis."""
    azimuth, takeoff = ray_angles(np.where(axis[..., 2:] < 0, -axis, axis))
    return azimuth, 90 - takeoff


def radiation(couple: Floats, rays: Floats) -> Floats:
    """The amplitude of P along rays, between −1 and 1; positive is a compression."""
    return 2 * (rays @ couple[0]) * (rays @ couple[1])


def rotation_angle(first: Floats, second: Floats) -> Floats:
    """Kagan's angle: the smallest rotation, 0° to 120°, that turns one couple into the other.

    A rotation by θ has the trace 1 + 2 cos θ. The trace is the sum of the cosines between the two
    normals, the two slips and the two null axes, taken for the best of the four ways of naming
    the same double couple.
    """
    if second.ndim == 2:  # many against one is a single product of matrices, and far quicker
        products = (first.reshape(-1, 3) @ second.T).reshape(*first.shape[:-1], 2)
    else:
        products = first @ np.swapaxes(second, -1, -2)
    cosines = products.transpose(-2, -1, *range(products.ndim - 2))
    null = cosines[0, 0] * cosines[1, 1] - cosines[0, 1] * cosines[1, 0]
    trace = np.maximum(
        np.abs(cosines[0, 0] + cosines[1, 1]) + null, np.abs(cosines[0, 1] + cosines[1, 0]) - null
    )
    return np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))


def mean_couple(couples: Floats, weights: Floats) -> Floats:
    """The double couple nearest to the weighted mean of the moment tensors."""
    dyad = (couples[:, 0] * weights[:, None]).T @ couples[:, 1]
    pressure, _, tension = np.linalg.eigh(dyad + dyad.T).eigenvectors.T
    return np.array([tension + pressure, tension - pressure]) / np.sqrt(2)


def angle_between_planes(normal: Floats, other: Floats) -> float:
    """The acute angle between two planes, given their normals."""
    return float(np.degrees(np.arccos(min(1.0, abs(float(normal @ other))))))


def rays_in_plane(normal: Floats, count: int = 721) -> Floats:
    """A closed ring of unit vectors in a plane; the first half leaves downward."""
    azimuth, tilt = ray_angles(normal if normal[2] >= 0 else -normal)
    return couple_from_plane(azimuth + 90, tilt, np.linspace(0, -360, count))[:, 1]
