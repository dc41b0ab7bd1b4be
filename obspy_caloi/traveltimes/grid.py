"""The distance axis that tabulated models share, and bilinear interpolation."""

import numpy as np

from ..core.arrays import Floats, Integers

# Nodes are even in the square root of distance: 1 km apart at 5 km, half a degree at the antipode.
DISTANCE_NODES = 900
NODES_PER_ROOT_DEGREE = (DISTANCE_NODES - 1) / np.sqrt(180.0)
DISTANCES_DEG: Floats = (np.arange(DISTANCE_NODES) / NODES_PER_ROOT_DEGREE) ** 2


def cell(nodes: Floats, values: Floats) -> tuple[Integers, Floats]:
    """The cell of an ascending axis that holds each value, and how far across it the value is."""
    index = np.searchsorted(nodes[1:-1], values, side="right")
    low = nodes[index]
    return index, (values - low) / (nodes[index + 1] - low)


def corners(table: Floats, row: Integers, column: Integers) -> Floats:
    """The four corners of cells in a table's last two axes, along a new first axis."""
    return np.stack([table[..., row + down, column + right] for down in (0, 1) for right in (0, 1)])


def blend(values: Floats, down: Floats, right: Floats) -> Floats:
    """Bilinear interpolation between `corners`."""
    upper = values[0] + right * (values[1] - values[0])
    lower = values[2] + right * (values[3] - values[2])
    return upper + down * (lower - upper)
