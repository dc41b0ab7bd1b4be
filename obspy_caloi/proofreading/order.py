"""Which members of a list that should rise are in their place."""

import numpy as np

from ..core.arrays import Floats, Integers


def in_order(values: Floats, weights: Floats) -> Integers:
    """The positions of the heaviest subsequence that never falls. Of equals, the earliest wins.

    >>> in_order(np.array([2.6, 4.1, 151, 15.1, 21.2]), np.ones(5))
    array([0, 1, 3, 4])
    """
    totals, previous = np.zeros(len(values)), np.full(len(values), -1)
    for at, value in enumerate(values):
        reachable = np.where(values[:at] <= value, totals[:at], 0)
        if reachable.any():
            previous[at] = np.argmax(reachable)
        totals[at] = reachable.max(initial=0) + weights[at]
    chain = [int(np.argmax(totals))] if len(values) else []
    while chain and previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return np.array(chain[::-1], dtype=int)
