"""What the two S−P methods share: the intervals, the stations' heights and the final accounting."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.errors import CaloiError, TooFewReadings
from ..core.findings import Finding
from ..geodesy import LocalPlane, coordinates
from .adjustment import VAGUE_S
from .readings import Readings
from .solution import Depth, Fit, Solution, judge_depth, require_bounded, require_spread
from .wadati import POISSON_VP_VS as POISSON_VP_VS
from .wadati import READING_ERROR_S, Wadati, wadati_line

_DIRECT_P, _DIRECT_S = ("Pg", "Pb", "P"), ("Sg", "Sb", "S")
# Some 500 km. Farther out the first waves are not direct, and the Earth is not a plane.
_LONGEST_INTERVAL_S = 60.0
# Some 170 km, beyond which Pn comes before Pg.
_CROSSOVER_S = 20.0
_MOST_NAMED = 8
# In km/s. Outside this range the result of k and the Wadati line earns a warning.
_CRUSTAL_VP = (4.5, 7.5)
# The share of an interval by which a real crust departs from a uniform one.
_UNIFORM_CRUST_ERROR = 0.02
# An RMS misfit is poor, or hopeless, above this share of the typical interval and these seconds.
_POOR_FIT, _NO_FIT, _ROUNDING_S = 0.12, 0.4, 0.2
# An ellipse says nothing once it is longer than the largest sphere is wide, and than these km.
_USEFUL_ELLIPSE_KM = 50.0
# Heights and depths that differ by less than a metre are the same.
_LEVEL_KM = 0.001
_MOST_CAUSES = 5


class Intervals(NamedTuple):
    """One S−P interval a station; several components give their median."""

    station: Integers
    seconds: Floats
    error: Floats
    """Assumed: the picks' own uncertainty, 0.1 s of reading and 2 % for the uniform crust."""
    p_time: Floats
    """NaN where the station has no clock."""
    members: list[tuple[list[int], list[int]]]
    """The P and the S readings of each station."""
    set_aside: list[Fit]
    datum_km: float
    """The level from which the spheres measure depth: the mean elevation of the nearer stations."""
    height_km: Floats
    """Of each station above the datum."""

    def relief(self, depth_km: float) -> Floats:
        """(h + r)² − h² in km²: what a station's height r adds to its squared distance."""
        return self.height_km * (2 * depth_km + self.height_km)


def measure_intervals(readings: Readings, needed: int) -> Intervals:
    """The usable intervals between direct waves. Raises if there are too few, or all in a line."""
    rows, members, set_aside = [], [], []
    for station, groups in readings.groups(_DIRECT_P + _DIRECT_S).items():
        p, s = (
            next((groups[n] for n in names if n in groups), []) for names in (_DIRECT_P, _DIRECT_S)
        )
        if not (p and s):
            continue
        p_time = float(np.median(readings.time[p]))
        seconds = float(np.median(readings.time[s])) - p_time
        stated = readings.uncertainty[[p[0], s[0]]]
        if stated.max() > max(VAGUE_S, abs(seconds)):  # The user knows that it says nothing.
            set_aside += [Fit(index, readings.labels[index]) for index in p + s]
            continue
        if 0 < seconds <= _LONGEST_INTERVAL_S:
            error = np.hypot.reduce([READING_ERROR_S, _UNIFORM_CRUST_ERROR * seconds, *stated])
            rows.append(
                (station, seconds, error, np.nan if readings.clockless[station] else p_time)
            )
            members.append((p, s))
            continue
        cause = "reversed interval" if seconds <= 0 else "long interval"
        finding = Finding("wild", None, readings.names[station], cause, seconds=seconds)
        set_aside += [Fit(index, readings.labels[index], finding=finding) for index in p + s]
    if len(rows) < needed:
        causes = dict.fromkeys(f" {fit.finding.sentence}." for fit in set_aside if fit.finding)
        raise (CaloiError if len(rows) + len(causes) >= needed else TooFewReadings)(
            f"the method needs direct P and S at {needed} stations, and has them at {len(rows)}."
            f"{''.join(list(causes)[:_MOST_CAUSES])} Correct or add readings, or use the robust "
            "method."
        )
    station_column, *columns = np.array(rows).T
    stations = station_column.astype(int)
    require_spread(readings.positions[stations])
    elevation_km = readings.elevation_m[stations] / 1000
    datum_km = float(np.average(elevation_km, weights=columns[0] ** -2))
    heights = datum_km, elevation_km - datum_km
    return Intervals(stations, columns[0], columns[1], columns[2], members, set_aside, *heights)


def settled_relief(
    intervals: Intervals, depth_square: Callable[[Floats], float], fix_depth_km: float | None
) -> Floats:
    """The `relief` at the depth that it leads to.

    The papers' stations lie in one plane. `depth_square` solves their problem for h², with each
    sphere corrected by a relief; the depth sought is the root of depth_square(relief(h)) = h².
    """
    if fix_depth_km is not None:
        return intervals.relief(fix_depth_km + intervals.datum_km)
    if np.ptp(intervals.height_km) < _LEVEL_KM:
        return np.zeros(len(intervals.seconds))
    from scipy.optimize import brentq

    def excess(depth_km: float) -> float:
        return depth_square(intervals.relief(depth_km)) - depth_km**2

    if (square := excess(0.0)) <= 0:
        return intervals.relief(0.0)
    # The heights move a depth by about their own range at the most.
    deepest = square**0.5 + 2 * np.ptp(intervals.height_km)
    if excess(deepest) > 0:
        return intervals.relief(square**0.5)
    return intervals.relief(brentq(excess, 0.0, deepest, xtol=_LEVEL_KM / 10))


def in_bulletin_order(readings: Readings, stations: Integers) -> Integers:
    """The indices that put some stations, each perhaps more than once, as the bulletin has them."""
    return np.argsort(np.argsort(readings.bulletin_order)[stations], kind="stable")


def central_plane(readings: Readings, intervals: Intervals) -> LocalPlane:
    """The plane about the middle of the stations."""
    latitude, longitude = coordinates(readings.positions[intervals.station].mean(axis=0))
    return LocalPlane(float(latitude), float(longitude))


def station_xy(
    readings: Readings, intervals: Intervals, plane: LocalPlane
) -> tuple[Floats, Floats]:
    """The stations' coordinates in a plane."""
    return plane.project(
        readings.latitude[intervals.station], readings.longitude[intervals.station]
    )


def _station_fits(
    readings: Readings,
    intervals: Intervals,
    line: Wadati | None,
    predicted: Floats,
    takeoff: Floats,
) -> list[Fit]:
    """Arrivals for straight rays. Without a clock, S carries the residual of the interval."""
    fits = []
    for row, (p, s) in enumerate(intervals.members):
        clock = line is not None and np.isfinite(intervals.p_time[row])
        p_time, correction, finding = float(np.median(readings.time[p])), None, None
        if line is not None and clock:
            offset = p_time - line.origin_time - predicted[row] / (line.vp_vs - 1)
            if line.used[row]:
                p_time -= offset
            else:
                name, correction = readings.names[readings.station[p[0]]], offset
                finding = Finding("clock", None, name, "interval only", seconds=offset)
        for group, expected in ((p, p_time), (s, p_time + predicted[row])):
            for index in group:
                residual = readings.time[index] - expected if clock or group is s else None
                label, weight = readings.labels[index], 1 / len(group)
                fits.append(Fit(index, label, residual, weight, takeoff[row], correction, finding))
    return fits


def _below_sea_level(depth: Depth, intervals: Intervals) -> Depth:
    """The spheres give h², so the focus may also lie above the datum, up to the highest station."""
    km = depth.km - intervals.datum_km
    if depth.interval is None:
        return depth._replace(km=km)
    (low, high), top = depth.interval, float(intervals.height_km.max())
    low = 0.0 - top if low <= top else low
    interval = low - intervals.datum_km, high - intervals.datum_km
    return judge_depth(km, depth.error, interval, depth.status == "unresolved")


def _regional(readings: Readings, intervals: Intervals) -> list[str]:
    """The stations whose first arrivals are too far off to be the direct waves."""
    return [
        readings.names[station]
        for station, seconds, (p, _) in zip(*intervals[:2], intervals.members, strict=True)
        if readings.labels[p[0]] == "P" and seconds > _CROSSOVER_S
    ]


def interval_solution(
    readings: Readings,
    intervals: Intervals,
    plane: LocalPlane,
    focus: tuple[float, float, Depth],
    k: float,
    errors: tuple[Floats, Floats],
    details: object,
) -> Solution:
    """Check a focus against the intervals, and add the origin time, velocities and arrivals."""
    x, y, depth = focus
    station_x, station_y = station_xy(readings, intervals, plane)
    distance = np.hypot(station_x - x, station_y - y)
    rise = depth.km + intervals.height_km
    predicted = np.hypot(distance, rise) / k
    misfit = intervals.seconds - predicted
    rms, typical = float(np.sqrt(np.mean(misfit**2))), float(np.median(intervals.seconds))
    worst = readings.names[intervals.station[np.abs(misfit).argmax()]]
    advice = "Check the readings, the stations and k, or use the robust method."
    if rms > _NO_FIT * typical + _ROUNDING_S:
        raise CaloiError(
            f"no focus fits the intervals (RMS {rms:.1f} s, worst at {worst}). {advice}"
        )
    require_bounded(errors[1], max(_USEFUL_ELLIPSE_KM, 2 * k * intervals.seconds.max()))
    values, remarks = {"k": k}, [f"Hypocentral distance is k·(S−P), with k = {k:.3f} km/s."]
    line = wadati_line(intervals.p_time, intervals.seconds)
    if line is not None and line.vp_vs_error is not None:
        vp = k * (line.vp_vs - 1)
        values |= {"vp_vs": line.vp_vs, "vp_vs_error": line.vp_vs_error}
        values |= {"vp": vp, "vs": vp / line.vp_vs}
        remarks.append(
            f"The Wadati line gives Vp/Vs = {line.vp_vs:.3f} ± {line.vp_vs_error:.3f}, "
            f"so Vp = {vp:.2f} and Vs = {vp / line.vp_vs:.2f} km/s."
        )
    elif line is not None:
        remarks.append("The readings give no Wadati line; the origin time assumes Vp/Vs = √3.")
    takeoff = np.degrees(np.arctan2(distance, -rise))
    warnings = []
    if far := _regional(readings, intervals):
        warnings.append(
            f"At {', '.join(far[:_MOST_NAMED])}{' and others' * (len(far) > _MOST_NAMED)} the "
            "first P has probably come through the mantle, and the method takes it as direct. "
            "Label it Pn or Pg, or use the robust method."
        )
    if len(far) > len(intervals.seconds) / 2 and depth.interval is not None:
        # Waves from the mantle look like those of a deeper focus, however well they fit.
        depth = depth._replace(status="unresolved", error=None, interval=(0.0, depth.interval[1]))
    if rms > _POOR_FIT * typical + _ROUNDING_S:
        warnings.append(f"The intervals fit poorly (RMS {rms:.1f} s, worst at {worst}). {advice}")
    if "vp" in values and not _CRUSTAL_VP[0] < values["vp"] < _CRUSTAL_VP[1]:
        warnings.append(f"This k makes Vp {values['vp']:.1f} km/s, unlike most crust. {advice}")
    return Solution(
        *plane.unproject(x, y),
        depth=_below_sea_level(depth, intervals),
        time=None if line is None else line.origin_time,
        time_error=None if line is None else line.origin_time_error,
        covariance=errors[0],
        ellipse=errors[1],
        rms=rms,
        fits=_station_fits(readings, intervals, line, predicted, takeoff) + intervals.set_aside,
        values=values,
        remarks=remarks,
        warnings=warnings,
        details=details,
    )


def depth_interval(square: float, error: float, sigmas: float) -> tuple[float, float]:
    """The range of depth for a range of its square, which is what the intervals measure."""
    centre = max(square, 0.0)
    return max(centre - sigmas * error, 0.0) ** 0.5, (centre + sigmas * error) ** 0.5
