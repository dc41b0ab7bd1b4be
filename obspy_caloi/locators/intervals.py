"""What the two S−P methods share: the intervals, the Wadati line and the final accounting."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..core.errors import CaloiError, TooFewReadings
from ..core.findings import Finding
from ..geodesy import LocalPlane, coordinates
from .readings import Readings
from .solution import Depth, Fit, Solution, judge_depth, require_bounded, require_spread

_DIRECT_P, _DIRECT_S = ("Pg", "Pb", "P"), ("Sg", "Sb", "S")
# Some 500 km. Farther out the first waves are not direct, and the Earth is not a plane.
_LONGEST_INTERVAL_S = 60.0
# Some 170 km, beyond which Pn comes before Pg.
_CROSSOVER_S = 20.0
_CRUSTAL_VP = (4.5, 7.5)
_READING_ERROR_S = 0.1
POISSON_VP_VS = 3**0.5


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
    """The stations' mean elevation, from which the spheres measure the depth."""


class Wadati(NamedTuple):
    """The line S−P = (Vp/Vs − 1)·(tP − t0)."""

    vp_vs: float
    vp_vs_error: float | None
    """None where no line could be drawn, and Vp/Vs is assumed."""
    origin_time: float
    origin_time_error: float
    used: Booleans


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
        if 0 < seconds <= _LONGEST_INTERVAL_S:
            error = np.hypot.reduce(
                [_READING_ERROR_S, 0.02 * seconds, *readings.uncertainty[[p[0], s[0]]]]
            )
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
            f"{''.join(list(causes)[:5])} Correct or add readings, or use the robust method."
        )
    station_column, *columns = np.array(rows).T
    stations = station_column.astype(int)
    require_spread(readings.positions[stations])
    datum_km = float(readings.elevation_m[stations].mean() / 1000)
    return Intervals(stations, columns[0], columns[1], columns[2], members, set_aside, datum_km)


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


def wadati_line(p_time: Floats, seconds: Floats) -> Wadati | None:
    """Fit S−P against the time of P, leaving out clocks that are plainly wrong.

    With fewer than three clocks, or a slope that is vague or that no rock has, Vp/Vs is √3.
    With no clock at all there is no line.
    """
    origins = p_time - seconds / (POISSON_VP_VS - 1)
    timed = np.flatnonzero(np.isfinite(origins))
    if len(timed) == 0:
        return None
    middle = timed[np.argsort(origins[timed])[(len(timed) - 1) // 2]]
    used = np.abs(origins - origins[middle]) <= 2 + 0.4 * np.abs(seconds - seconds[middle])
    times, count = p_time[used], int(used.sum())
    if count >= 3 and np.ptp(times) > 0:
        spread = times - times.mean()
        slope = spread @ seconds[used] / (spread @ spread)
        misfit = seconds[used] - seconds[used].mean() - slope * spread
        unit = max(np.sqrt(misfit @ misfit / (count - 2)), _READING_ERROR_S)
        slope_error = unit / np.sqrt(spread @ spread)
        if 0.35 < slope < 1.5 and slope_error < 0.1:
            lead = seconds[used].mean() / slope
            error = np.hypot(unit / np.sqrt(count), lead * slope_error) / slope
            return Wadati(1 + slope, slope_error, times.mean() - lead, error, used)
    # An assumed Vp/Vs is good to about 0.07, which is a tenth of the travel time.
    error = np.hypot(origins[timed].std(), 0.1 * seconds[used].mean() / (POISSON_VP_VS - 1))
    return Wadati(POISSON_VP_VS, None, float(np.median(origins[used])), error, used)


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


def _below_sea_level(depth: Depth, datum_km: float) -> Depth:
    km = max(depth.km - datum_km, 0.0)
    if depth.interval is None:
        return depth._replace(km=km)
    low, high = (max(end - datum_km, 0.0) for end in depth.interval)
    return judge_depth(km, depth.error, (low, high), depth.status == "unresolved" or not km)


def _regional(readings: Readings, intervals: Intervals) -> list[str]:
    """A warning of first arrivals that are too far off to be the direct waves."""
    names = [
        readings.names[station]
        for station, seconds, (p, _) in zip(*intervals[:2], intervals.members, strict=True)
        if readings.labels[p[0]] == "P" and seconds > _CROSSOVER_S
    ]
    return [
        f"At {', '.join(names)} the first P has probably come through the mantle, and the method "
        "takes it as direct. Label it Pn or Pg, or use the robust method."
    ] * bool(names)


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
    predicted = np.hypot(distance, depth.km) / k
    misfit = intervals.seconds - predicted
    rms, typical = float(np.sqrt(np.mean(misfit**2))), float(np.median(intervals.seconds))
    worst = readings.names[intervals.station[np.abs(misfit).argmax()]]
    advice = "Check the readings, the stations and k, or use the robust method."
    if rms > 0.4 * typical + 0.2:
        raise CaloiError(
            f"no focus fits the intervals (RMS {rms:.1f} s, worst at {worst}). {advice}"
        )
    require_bounded(errors[1], max(50.0, 2 * k * intervals.seconds.max()))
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
    takeoff = np.degrees(np.arctan2(distance, -depth.km))
    warnings = _regional(readings, intervals)
    if rms > 0.12 * typical + 0.2:
        warnings.append(f"The intervals fit poorly (RMS {rms:.1f} s, worst at {worst}). {advice}")
    if not _CRUSTAL_VP[0] < values.get("vp", 6.0) < _CRUSTAL_VP[1]:
        warnings.append(f"This k makes Vp {values['vp']:.1f} km/s, unlike most crust. {advice}")
    return Solution(
        *plane.unproject(x, y),
        depth=_below_sea_level(depth, intervals.datum_km),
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
