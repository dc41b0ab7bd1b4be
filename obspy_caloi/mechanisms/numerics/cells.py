"""The orientations of double couples, cut into cells of equal volume that can be split again."""

from functools import cache
from itertools import product

import numpy as np

from ...core.arrays import Floats
from .double_couple import couple_from_plane

SPACING_DEG = 10.0
"""Of the first cells. The errors of rays and the noise leave no peak narrow enough to hide."""


@cache
def grid() -> Floats:
    """Evenly spread couples that hold each double couple once; shape (couples, 2, 3).

    The normals lie on a Fibonacci spiral over the upper hemisphere, one for each SPACING_DEG² of
    area. Each has a fan of rakes, offset by an irrational share of a step. A couple is kept only
    with its flatter plane first, since the other names it again.

    SciPy's Sobol or Halton points are not used: as many of them leave wider holes between the
    orientations, and importing scipy.stats takes longer than a whole mechanism.
    """
    count = round(2 * np.pi / np.radians(SPACING_DEG) ** 2)
    index = np.arange(count)[:, None]
    dip = np.degrees(np.arccos((index + 0.5) / count))
    strike = index * 180 * (3 - np.sqrt(5))
    rake = np.arange(0, 360, SPACING_DEG) + index * np.sqrt(2) % 1 * SPACING_DEG
    couples = couple_from_plane(strike, dip, rake).reshape(-1, 2, 3)
    return couples[np.abs(couples[:, 0, 2]) >= np.abs(couples[:, 1, 2])]


@cache
def _turns(spacing_deg: float) -> Floats:
    """Rodrigues's rotations to the centres of a cube's eight parts: two rows of each matrix."""
    axes = np.array(list(product((-1, 1), repeat=3))) / np.sqrt(3)
    angle = np.radians(spacing_deg) / 4 * np.sqrt(3)
    cross = np.cross(np.eye(3), axes[:, None])
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross)[
        :, :2
    ]


def split(couples: Floats, spacing_deg: float) -> Floats:
    """Eight couples for each, turned by a quarter of the spacing about its normal, slip and B."""
    frames = np.concatenate([couples, np.cross(couples[:, :1], couples[:, 1:])], axis=1)
    return np.asarray(_turns(spacing_deg).reshape(-1, 3) @ frames).reshape(-1, 2, 3)
