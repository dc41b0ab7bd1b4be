"""Times as ratios to a call of TauP, which is timed beside them because machines vary."""

import time
from functools import cache

import numpy as np


@cache
def _taup():
    from obspy.taup import TauPyModel

    return TauPyModel("ak135")


def seconds(work, repeats=1):
    """The least of several runs, which is the one that other programs disturbed least."""
    laps = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        laps.append(time.perf_counter() - start)
    return min(laps)


def taup_call():
    """Seconds that `get_travel_times` takes for P from 10 km deep, at 30° to 90°."""
    distances = np.linspace(30, 90, 10)
    return seconds(lambda: [_taup().get_travel_times(10.0, d, ["P"]) for d in distances], 15) / 10
