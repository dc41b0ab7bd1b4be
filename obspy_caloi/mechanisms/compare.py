"""Mechanisms in any of their forms, as couples that can be compared."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from obspy.core.event import FocalMechanism, NodalPlane

from ..core.arrays import Floats
from ..core.errors import CaloiError
from .numerics.double_couple import couple_from_plane, rotation_angle

MechanismLike: TypeAlias = FocalMechanism | NodalPlane | Sequence[float]


def plane_angles(plane: NodalPlane | Sequence[float] | None) -> Floats:
    """Strike and dip, and the rake if there is one; empty for anything that is no plane."""
    if isinstance(plane, NodalPlane):
        plane = [plane.strike, plane.dip, *([] if plane.rake is None else [plane.rake])]
    try:
        angles = np.array(plane, dtype=float)
    except (TypeError, ValueError):
        return np.empty(0)
    return angles if angles.shape in ((2,), (3,)) and np.isfinite(angles).all() else np.empty(0)


def couple_of(mechanism: MechanismLike | None) -> Floats | None:
    """The couple of a mechanism, a nodal plane or three angles; None if any angle is missing."""
    if isinstance(mechanism, FocalMechanism):
        planes = mechanism.nodal_planes
        mechanism = (planes.nodal_plane_1 or planes.nodal_plane_2) if planes else None
    angles = plane_angles(mechanism)
    return couple_from_plane(*angles) if len(angles) == 3 else None


def kagan_angle(first: MechanismLike, second: MechanismLike) -> float:
    """The smallest rotation, in degrees from 0 to 120, that turns one mechanism into the other.

    Parameters
    ----------
    first, second : FocalMechanism, NodalPlane or (float, float, float)
        The three numbers are strike, dip and rake in degrees.

    Returns
    -------
    float
        Degrees.

    Raises
    ------
    CaloiError
        If either lacks an angle.

    Examples
    --------
    >>> round(kagan_angle((0, 90, 0), (30, 90, 0)))
    30
    """
    one, other = couple_of(first), couple_of(second)
    if one is None or other is None:
        raise CaloiError("A Kagan angle needs the strike, dip and rake of both mechanisms.")
    return float(rotation_angle(one, other))
