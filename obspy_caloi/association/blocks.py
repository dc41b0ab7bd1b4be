"""Cut a list into overlapping blocks, each of which can be grouped without the others.

The cuts follow from the times alone, so the result is the same however many processes share them.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from .numerics import Stretch
from .numerics.assignment import LONGEST_RECORD_S
from .store import Row

READINGS_PER_BLOCK = 2000
"""Enough to learn a list's rate of unassociated readings, share of bad clocks and scatter."""
SHORTEST_BLOCK_S = 12 * 3600.0
"""So that the overlaps add little work."""
_LEAD_S = 2400.0
"""A block starts this long before its cut, to know the earthquakes whose waves still arrive."""
_CUT_CHOICES = 200
"""The cut is at the longest pause among this many readings."""


class Block(NamedTuple):
    """The readings from which the earthquakes between `start` and `end` are found."""

    start: float
    end: float
    """Seconds since 1970; infinite at the ends of the list."""
    rows: list[Row]

    def stretch(self, positions: Mapping[str, Floats]) -> Stretch:
        """The rows as arrays."""
        _, time, sites, labels, uncertainty, line = zip(*self.rows, strict=True)
        keys, station = np.unique(sites, return_inverse=True)
        places = np.array([positions[key] for key in keys])
        return Stretch(
            np.array(time), labels, np.array(uncertainty), station, np.array(line), places
        )


def cut_into_blocks(rows: Iterator[Row]) -> Iterator[Block]:
    """Blocks that cover all time. The rows come in order of time, and are read as needed."""
    held: list[Row] = []
    start, end, first, full = -np.inf, np.inf, 0, 0
    for row in rows:
        if row.time > end + LONGEST_RECORD_S:
            yield Block(start, end, held)
            held = [kept for kept in held if kept.time >= end - _LEAD_S]
            first = sum(kept.time < end for kept in held)
            start, end, full = end, np.inf, 0
        held.append(row)
        if end == np.inf and len(held) - first > READINGS_PER_BLOCK:
            full += row.time - held[first].time > SHORTEST_BLOCK_S
            if full == _CUT_CHOICES:
                times = np.array([kept.time for kept in held[-_CUT_CHOICES:]])
                # Just after the pause begins: the next earthquake's origin time lies within it.
                end = float(times[np.diff(times).argmax()]) + 1e-3
    if held:
        yield Block(start, np.inf, held)
