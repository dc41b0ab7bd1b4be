"""Warnings of what the ellipse and the errors do not allow for."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ...core.findings import duration
from ...geodesy import KM_PER_DEGREE, offsets_km
from ...observations.parameters import arc_deg
from ...observations.posterior import Posterior
from ...observations.readings import Readings
from ...observations.times import ArrivalTimes
from ...traveltimes.base import arriving_wave
from ..solution import Solution
from .summary import Summary

_POOR_SCATTER_S = 10.0
"""A greater scatter lies over two deviations above the median of its prior."""
_BENEATH_RADII = 2.0
"""A focus below so many of the network's radii is deeper than the network is wide."""
_LEAST_SPARE = 1.5
"""It takes two measurements to spare to show which reading is wrong. They are counted in shares."""
_FEWEST_OUT, _ALIKE_SHARE, _OUT_SHARE = 4, 0.25, 0.4
"""A second earthquake is suspected from so many stations on: if they are this share of all and
are out by the same time, or that share and are out by any."""
_FLAT_KM, _DISTANT_S_PER_KM, _AS_WELL = 500.0, 0.08, 1.5
"""Within this radius a distant wave is plane, and from beyond 30° it is less slow than this. It
fits as well as a near focus if its residuals are within this factor."""
_STRAINED_WEIGHT, _FAR_SIGMAS = 0.1, 3.0
"""Student's t gives that weight at 6 σ. A prior epicentre is at odds with the result beyond these
standard errors."""
_SAME_OFFSET_S = 4.0
"""Clocks within this of one error are out by the same time."""


def _second_earthquake(solution: Solution, arrivals: ArrivalTimes) -> list[str]:
    """Another earthquake's readings look like many bad clocks, or like several that err alike."""
    offsets = []
    for index in arrivals.anchor[~arrivals.clockless]:
        fit = solution.fits[index]
        if fit.finding and fit.finding.kind in ("clock", "wild"):
            offsets.append((fit.correction or 0.0) + (fit.residual or 0.0))
    ordered, count = np.sort(offsets), len(arrivals.stations)
    within = np.searchsorted(ordered, ordered + 2 * _SAME_OFFSET_S) - np.arange(len(ordered))
    alike = within.max(initial=0)
    if alike >= max(_FEWEST_OUT, _ALIKE_SHARE * count):
        said = f"{alike} of {count} stations are out by about the same time."
    elif len(offsets) >= max(_FEWEST_OUT, _OUT_SHARE * count):
        said = f"The times of {len(offsets)} of {count} stations fit no clock that is right."
    else:
        return []
    return [f"{said} Check that the readings are not those of two earthquakes."]


def _may_be_distant(solution: Solution, arrivals: ArrivalTimes) -> bool:
    """P from far beneath a network comes up as steeply as P through the core.

    A fixed depth cannot go there. The test is then whether such a plane wave fits as well.
    """
    used = [index for index, fit in enumerate(solution.fits) if fit.weight > 0]
    if {arriving_wave(solution.fits[index].phase) for index in used} != {"P"}:
        return False
    if solution.depth.status != "fixed":
        return solution.depth.km > _BENEATH_RADII * arrivals.radius_km
    if arrivals.radius_km > _FLAT_KM:
        return False
    places = arrivals.positions[arrivals.station[used]]
    design = np.column_stack([np.ones(len(used)), *offsets_km(places[0], places)])
    times = arrivals.time[used] - [solution.fits[index].correction or 0.0 for index in used]
    plane = np.linalg.lstsq(design, times, rcond=None)[0]
    near_s = np.std([solution.fits[index].residual or 0.0 for index in used])
    is_steep = np.hypot(*plane[1:]) < _DISTANT_S_PER_KM
    return bool(is_steep and np.std(times - design @ plane) < _AS_WELL * near_s)


def _against_the_user(
    solution: Solution, summary: Summary, posterior: Posterior, readings: Readings
) -> Iterator[str]:
    """What the user holds, bounds or trusts is obeyed, but not in silence if the times disagree."""
    arrivals, constraints = posterior.arrivals, posterior.prior.constraints
    for fit in compress(solution.fits, arrivals.trusted):
        if fit.residual and fit.weight < _STRAINED_WEIGHT * arrivals.share.min():
            yield (
                f"{readings.names[readings.station[fit.reading]]}: the trusted {fit.phase} is "
                f"{duration(fit.residual)} {'late' if fit.residual > 0 else 'early'}, so the other "
                "readings outweigh it. Check it, or reject those that you think are wrong."
            )
    if solution.epicentre_fixed or solution.time_fixed:
        anchors = [solution.fits[index] for index in arrivals.anchor]
        if (out := sum(fit.finding is not None for fit in anchors)) > _OUT_SHARE * len(anchors):
            yield (
                f"With what was fixed, {out} of {len(anchors)} stations do not fit as they stand. "
                "Check the fixed values, and compare a free solution."
            )
    if constraints.near is not None:
        place, error_km = constraints.near
        km = float(arc_deg(summary.focus.position, place[None])[0, 0]) * KM_PER_DEGREE
        if km > _FAR_SIGMAS * error_km:
            yield (
                f"The epicentre lies {km:.0f} km from the prior one, which was given to "
                f"{error_km:g} km. The two disagree, and the result is a compromise."
            )
    if constraints.depth_km is not None and solution.depth.interval is not None:
        limits, (low, high) = constraints.depth_km, solution.depth.interval
        if (low <= limits[0] and limits[0] > 0) != (high >= limits[1]):
            yield (
                f"The depth's interval ends at the limit of {limits[high >= limits[1]]:g} km, so "
                "the readings may favour a depth beyond it. Compare a free solution."
            )


def add_warnings(
    solution: Solution,
    summary: Summary,
    posterior: Posterior,
    readings: Readings,
    holding: float,
    unknowns: int,
) -> None:
    """Add warnings and their values to a solution. `holding` counts the measurements that fit."""
    arrivals, constraints = posterior.arrivals, posterior.prior.constraints
    solution.warnings.extend(_against_the_user(solution, summary, posterior, readings))
    if solution.depth.status == "unresolved":
        solution.remarks.append(
            "The depth's interval leans on the assumption that most foci are shallow."
        )
    if constraints.place is None and _may_be_distant(solution, arrivals):
        solution.values["may_be_distant"] = 1
        sign = "The focus is deeper than the network is wide"
        if solution.depth.status == "fixed":
            sign = "P comes to all stations at nearly one time"
        solution.warnings.append(
            f"{sign}, and there is no S. A distant earthquake would look much the same. Add S, or "
            "other stations."
        )
    if summary.rival is not None:
        solution.add_rival(*summary.rival)
    if summary.other_time is not None and solution.time is not None:
        seconds, probability = summary.other_time
        solution.values.update(second_time_shift=seconds, second_time_probability=probability)
        solution.warnings.append(
            f"The origin time may be {duration(seconds)} {'later' if seconds > 0 else 'earlier'} "
            f"({100 * probability:.0f} %), if the clocks that seem wrong by that much are the "
            "right ones. Find out which stations kept good time."
        )
    if holding < unknowns + _LEAST_SPARE:
        solution.warnings.append(
            f"{holding:.0f} measurements hold {unknowns} unknowns, so one wrong reading could "
            "go unseen. Add readings if you can."
        )
    if solution.values["scatter"] > _POOR_SCATTER_S:
        solution.warnings.append(
            f"The times fit poorly (RMS {solution.rms:.0f} s). Check the stations' positions, the "
            "model, and the depth if you fixed it."
        )
    if not (solution.epicentre_fixed or solution.time_fixed):
        solution.warnings.extend(_second_earthquake(solution, arrivals))
