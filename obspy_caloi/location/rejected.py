"""The residuals of the readings that the user has rejected, at a solution that never saw them."""

import numpy as np

from ..core.arrays import Floats
from ..geodesy import KM_PER_DEGREE, separation, unit_vectors
from ..locators import Method, Robust
from ..locators.solution import Fit, Solution
from ..observations.labels import own_phases
from ..observations.parameters import Foci
from ..observations.paths import Paths
from ..observations.readings import Readings
from ..observations.times import ArrivalTimes
from ..traveltimes import load_model


def _travel_s(readings: Readings, method: Method, solution: Solution) -> Floats:
    """Seconds that each label's own phase takes, as the method predicts it; else NaN.

    The methods on S−P know only the interval, so there P takes none and S takes distance / k.
    """
    epicentre, depth_km = unit_vectors(solution.latitude, solution.longitude), solution.depth.km
    travel = np.full(len(readings.time), np.nan)
    if isinstance(method, Robust):
        field = method.field()
        arrivals = ArrivalTimes(readings, field)
        if len(arrivals.reading):
            rows = np.array([field.leading[phase] for phase in arrivals.phases])
            paths = Paths(arrivals, field, rows, arrivals.station, near=True)
            focus = Foci(epicentre[None], np.array([depth_km]), np.zeros(1), np.zeros(1))
            seconds = paths.times(arrivals.distances(focus.position), focus.depth_km).time
            seconds = (seconds + paths.corrections(focus))[:, 0]
            travel[arrivals.reading] = np.where(arrivals.named, seconds, np.nan)
        return travel
    distance = separation(epicentre, readings.positions)[0][readings.station]
    height_km = readings.elevation_m[readings.station] / 1000
    for index, label in enumerate(readings.labels):
        phase = own_phases(label)[0]
        if hasattr(method, "model"):
            if phase in (model := load_model(method.model)).phases:
                travel[index] = model.rays(phase, distance[index], depth_km, height_km[index]).time
        elif phase.rstrip("gbn") in ("P", "S"):
            length_km = np.hypot(distance[index] * KM_PER_DEGREE, depth_km + height_km[index])
            travel[index] = (phase[0] == "S") * length_km / solution.values["k"]
    return travel


def rejected_fits(readings: Readings, method: Method, solution: Solution) -> list[Fit]:
    """One of weight 0 for each of `readings.rejected`.

    It shares any error that was found in its station's clock. Where only intervals count, its
    residual is that of the interval from the station's first other reading.
    """
    if (rejected := readings.rejected) is None:
        return []
    clocks = {
        readings.names[readings.station[fit.reading]]: fit.finding.seconds
        for fit in solution.fits
        if fit.finding and fit.finding.cause in ("whole minutes", "free clock", "known clock")
    }
    # Each reading's own origin time, and the first of those at each station.
    origins = [part.time - _travel_s(part, method, solution) for part in (readings, rejected)]
    firsts: dict[str, tuple[str, float]] = {}
    for part, times in zip((readings, rejected), origins, strict=True):
        for index in np.flatnonzero(np.isfinite(times)).tolist():
            firsts.setdefault(part.names[part.station[index]], (part.pick_ids[index], times[index]))
    fits = []
    for index, station in enumerate(rejected.station):
        name = rejected.names[station]
        clock_s = clocks.get(name)
        if solution.time is None or rejected.clockless[station] or not hasattr(method, "model"):
            first_id, start = firsts.get(name, ("", np.nan))
            start = np.nan if first_id == rejected.pick_ids[index] else start
        else:
            start = solution.time + (clock_s or 0.0)
        phase = (rejected.labels[index] or "P").partition("/")[0]
        fits.append(Fit(index, phase, float(origins[1][index] - start), correction=clock_s))
    return fits
