"""Where an epicentre may lie, drawn from equally probable epicentres.

The draws are shown as they are, shaded by how crowded they lie. No surface is smoothed over them,
so two peaks, a ring or half the globe look like what they are.
"""

import numpy as np

from ..core.arrays import Floats
from ..geodesy import unit_vectors
from .chart import Marks

_LEVELS = (
    (0.9, 1.0, "sparsest 10 %", "#b9addb"),
    (0.5, 0.9, "next 40 %", "#9478c8"),
    (0.0, 0.5, "densest 50 %", "#46237a"),
)


def ranked(draws: Floats) -> Floats:
    """The draws, those in the densest crowd first.

    Of n draws, the density at one falls with the distance to its √n-th nearest neighbour.
    """
    from scipy.spatial import KDTree

    vectors = unit_vectors(*draws.T)
    chords, _ = KDTree(vectors).query(vectors, [min(int(len(draws) ** 0.5) + 1, len(draws))])
    return draws[np.argsort(chords[:, 0], kind="stable")]


def draw_marks(ranked_draws: Floats) -> list[Marks]:
    """Three shades of dots, the darkest on top."""
    count = len(ranked_draws)
    return [
        Marks(ranked_draws[round(start * count) : round(end * count)], label, "o", fill, "none", 14)
        for start, end, label, fill in _LEVELS
    ]
