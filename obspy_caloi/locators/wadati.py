"""The Wadati line, which gives the S−P methods their origin time and Vp/Vs."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats

POISSON_VP_VS = 3**0.5
READING_ERROR_S = 0.1
"""No time on a paper record is read more closely."""

# A clock is plainly wrong if its origin time is off by more than these seconds, and this many more
# for each second by which its S−P differs: more than any rock's Vp/Vs could explain.
_CLOCK_S, _CLOCK_PER_INTERVAL = 2.0, 0.4
# Vp/Vs − 1 in rock, and the largest standard error at which a line says more than √3 does.
_ROCK_SLOPES, _VAGUE_SLOPE = (0.35, 1.5), 0.1
# An assumed Vp/Vs is good to about 0.07, which is this share of the travel time.
_ASSUMED_RATIO_ERROR = 0.1


class Wadati(NamedTuple):
    """The line S−P = (Vp/Vs − 1)·(tP − t0)."""

    vp_vs: float
    vp_vs_error: float | None
    """None where no line could be drawn, and Vp/Vs is assumed."""
    origin_time: float
    origin_time_error: float
    used: Booleans


def wadati_line(p_time: Floats, seconds: Floats) -> Wadati | None:
    """Fit S−P against the time of P, leaving out clocks that are plainly wrong.

    With T the intervals and t the times of P, both in seconds with shape (stations,):

        slope = Σ (t − t̄) T / Σ (t − t̄)²,    Vp/Vs = 1 + slope,    t0 = t̄ − T̄ / slope

    With fewer than three clocks, or a slope that is vague or that no rock has, Vp/Vs is √3.
    With no clock at all there is no line.
    """
    origins = p_time - seconds / (POISSON_VP_VS - 1)
    timed = np.flatnonzero(np.isfinite(origins))
    if len(timed) == 0:
        return None
    middle = timed[np.argsort(origins[timed])[(len(timed) - 1) // 2]]
    allowed = _CLOCK_S + _CLOCK_PER_INTERVAL * np.abs(seconds - seconds[middle])
    used = np.abs(origins - origins[middle]) <= allowed
    times, count = p_time[used], int(used.sum())
    if count >= 3 and np.ptp(times) > 0:
        spread = times - times.mean()
        slope = spread @ seconds[used] / (spread @ spread)
        misfit = seconds[used] - seconds[used].mean() - slope * spread
        unit = max(np.sqrt(misfit @ misfit / (count - 2)), READING_ERROR_S)
        slope_error = unit / np.sqrt(spread @ spread)
        if _ROCK_SLOPES[0] < slope < _ROCK_SLOPES[1] and slope_error < _VAGUE_SLOPE:
            lead = seconds[used].mean() / slope
            error = np.hypot(unit / np.sqrt(count), lead * slope_error) / slope
            return Wadati(1 + slope, slope_error, times.mean() - lead, error, used)
    lead = seconds[used].mean() / (POISSON_VP_VS - 1)
    error = np.hypot(origins[timed].std(), _ASSUMED_RATIO_ERROR * lead)
    return Wadati(POISSON_VP_VS, None, float(np.median(origins[used])), error, used)
