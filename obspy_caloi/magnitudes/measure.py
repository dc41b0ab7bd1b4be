"""One scale's magnitude from its amplitudes, with the error that the origin adds."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats
from ..geodesy import KM_PER_DEGREE
from .choice import ONE_HORIZONTAL, PARTNER, Reading
from .network import Verdicts, judge, network_value, station_medians
from .scales import Scale

_SAME_PERIOD = 1.5  # N and E are one measurement if their periods are within this ratio.


class Focus(NamedTuple):
    """The depth, and how well the origin is known: standard deviations, 0 where none is stated."""

    depth_km: float
    depth_range_km: tuple[float, float]
    """One standard deviation above and below."""
    shallowest_km: float
    """The least depth that is likely at all."""
    major_km: float
    minor_km: float
    major_azimuth_deg: float


class Estimate(NamedTuple):
    """A network magnitude. The arrays have one value for each of `readings`."""

    scale: Scale
    readings: list[Reading]
    magnitudes: Floats
    verdicts: Verdicts
    value: float
    """NaN if every amplitude was set aside."""
    error: float
    stations: int


def _combine_horizontals(readings: list[Reading], sizes: Floats, used: Booleans) -> Floats:
    """A/T of the whole horizontal motion: √(N² + E²) over the mean period, or √2 times one.

    Both members of a pair get the pair's value. The n-th N of a station goes with its n-th E.
    """
    combined = sizes * [math.sqrt(2) if r.component in ONE_HORIZONTAL else 1 for r in readings]
    places: dict[tuple[str, str], list[int]] = defaultdict(list)
    for place in np.flatnonzero(used).tolist():
        places[readings[place].site, readings[place].component].append(place)
    for (site, component), norths in places.items():
        easts = places.get((site, PARTNER[component]), []) if component in PARTNER else []
        for pair in map(list, zip(norths, easts, strict=False)):
            periods = np.nan_to_num([readings[place].period_s for place in pair], nan=1.0)
            if periods.max() <= _SAME_PERIOD * periods.min():
                combined[pair] = np.hypot(*(sizes[pair] * periods)) / periods.mean()
            else:
                combined[pair] = np.hypot(*sizes[pair])
    return combined


def _trial_foci(focus: Focus, azimuth_deg: Floats) -> list[list[tuple[Floats | float, float]]]:
    """For each axis of the origin's error, its two ends: a change of distances, and a depth."""
    angle = np.radians(azimuth_deg - focus.major_azimuth_deg)
    along = focus.major_km * np.nan_to_num(np.cos(angle), nan=1.0) / KM_PER_DEGREE
    across = focus.minor_km * np.nan_to_num(np.sin(angle)) / KM_PER_DEGREE
    level = focus.depth_km
    return [
        [(along, level), (-along, level)],
        [(across, level), (-across, level)],
        [(0.0, depth) for depth in focus.depth_range_km],
    ]


def measure(
    scale: Scale, readings: list[Reading], sizes: Floats, focus: Focus, anchor: float | None
) -> Estimate:
    """Judge the amplitudes, then take the median at each station, and the network's value.

    The error is the network's, and in quadrature how far its value moves when the focus is
    moved by one standard deviation along each axis.
    """
    station = np.unique([reading.site for reading in readings], return_inverse=True)[1]
    distance = np.array([reading.distance_deg for reading in readings])
    azimuth = np.array([reading.azimuth_deg for reading in readings])
    height = np.array([reading.elevation_km * (scale.wave == "local") for reading in readings])

    def at_focus(used: Booleans, farther: Floats | float, depth_km: float) -> Floats:
        whole = _combine_horizontals(readings, sizes, used) if scale.name == "MS" else sizes
        return scale.magnitudes(whole, np.abs(distance + farther), depth_km + height)

    # Each component is judged alone, or a wrong N would condemn a sound E.
    alone = at_focus(np.zeros(len(readings), dtype=bool), 0.0, focus.depth_km)
    verdicts = judge(alone, station, scale.possible, anchor)
    used = ~verdicts.set_aside
    if not used.any():
        return Estimate(scale, readings, alone, verdicts, math.nan, math.nan, 0)

    def network(magnitudes: Floats) -> tuple[float, float]:
        return network_value(station_medians(magnitudes[used], station[used]))

    magnitudes = at_focus(used, 0.0, focus.depth_km)
    value, error = network(magnitudes)
    if (verdicts.probability[used] > 1 / 3).any():  # Two camps, of which neither can be preferred.
        error = max(error, verdicts.spread)
    variance = error**2 + sum(
        np.mean([(network(at_focus(used, *end))[0] - value) ** 2 for end in ends])
        for ends in _trial_foci(focus, azimuth)
    )
    count = len(np.unique(station[used]))
    return Estimate(scale, readings, magnitudes, verdicts, value, math.sqrt(variance), count)
