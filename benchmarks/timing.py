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


def _taup_call():
    """Seconds that `get_travel_times` takes for P from 10 km deep, at 30° to 90°."""
    return seconds(lambda: [_taup().get_travel_times(10.0, d, ["P"]) for d in (30, 60, 90)], 3) / 3


def calls(jobs, repeats=3):
    """The mean cost of some jobs, in calls timed before and after each, and in seconds."""
    units, costs = [_taup_call()], []
    for job in jobs:
        costs.append(seconds(job, repeats))
        units.append(_taup_call())
    return np.mean(costs) / np.mean(units), np.mean(costs)
