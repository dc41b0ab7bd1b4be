"""Notice a clock that is wrong by the same amount for one earthquake after another."""

import numpy as np

from ...core.arrays import Floats, Integers

_NEIGHBOURS = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
"""The onsets of the same station, before and after, that speak for its clock."""
_LEAST_AGREEING = 3


def steady_errors(station: Integers, miss_s: Floats, tolerance_s: float) -> tuple[Floats, Floats]:
    """For each onset, the error on which its neighbours agree, and the share of them that do.

    The onsets are in order of time. `miss_s` is each one's residual, or NaN where the clock seems
    right or no earthquake is near. An onset has no say in its own result.
    """
    order = np.argsort(station, kind="stable")
    beside = np.arange(len(order))[:, None] + _NEIGHBOURS
    theirs = order.take(beside, mode="clip")
    same = (station[theirs] == station[order, None]) & (beside >= 0) & (beside < len(order))
    misses = np.where(same, miss_s[theirs], np.nan)
    agree = np.abs(misses[:, :, None] - misses[:, None]) < tolerance_s
    most = agree[np.arange(len(order)), agree.sum(axis=2).argmax(axis=1)]
    count = most.sum(axis=1)
    error, share = np.zeros((2, len(order)))
    error[order] = np.where(most, misses, 0).sum(axis=1) / np.maximum(count, 1)
    share[order] = np.where(count >= _LEAST_AGREEING, count / (same.sum(axis=1) + 1), 0)
    return error, share
