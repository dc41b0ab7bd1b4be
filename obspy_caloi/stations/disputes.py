"""Where a station list and a bulletin disagree on a station's distance, let its times decide."""

import numpy as np
from obspy.core.event import Pick

from ..core.phases import phase_named
from ..events.extras import nominal_time
from ..traveltimes import load_model
from .printed import PrintedPlace

_FIRST_P = ("", "P", "Pg", "Pb", "Pn", "Pdif", "PKP", "PKPdf", "PKPbc", "PKPab", "PKiKP")
_LAST_DIFFRACTED_DEG, _FIRST_CORE_DEG = 120.0, 100.0
_NEAR_S, _CLEARLY = 20.0, 3.0
"""A time fits a distance within these seconds, which allow for an old origin and for the later
branches of PKP, if it misses the other distance by so many times as much."""
_LEAST_MISS_S = 2.0
"""A closer fit is luck, and counts as this."""


def first_p_misses(
    picks: list[Pick], printed: PrintedPlace, listed_deg: float
) -> tuple[float, float] | None:
    """Seconds by which the first P misses the listed distance and the printed one.

    They count from the printed origin, in ak135. None where that or the station has no time.
    """
    times = [
        pick.time
        for pick in picks
        if pick.time is not None
        and not nominal_time(pick)
        and phase_named(pick.phase_hint).partition("/")[0] in _FIRST_P
    ]
    if printed.time is None or not times:
        return None
    model, distance = load_model("ak135"), np.array([listed_deg, printed.distance])
    depth_km = float(np.clip(printed.depth_km, 0, 700))
    mantle, core = (model.rays(phase, distance, depth_km).time for phase in ("P", "PKPdf"))
    mantle = np.where(distance < _LAST_DIFFRACTED_DEG, mantle, np.nan)
    core = np.where(distance > _FIRST_CORE_DEG, core, np.nan)
    travel_s = min(times) - printed.time
    listed_s, printed_s = np.fmin(np.abs(travel_s - mantle), np.abs(travel_s - core)).tolist()
    return listed_s, printed_s


def fits_better(miss_s: float, other_s: float) -> bool:
    """Whether the first of two misses speaks clearly for its distance."""
    return miss_s < _NEAR_S and other_s > _CLEARLY * max(miss_s, _LEAST_MISS_S)
