"""Warnings of what the ellipse and the errors do not allow for."""

import numpy as np

from ...core.findings import duration
from ..solution import Solution
from .evidence import Evidence
from .summary import RIVAL_PROBABILITY, Summary

_POOR_SCATTER_S = 10.0
_SAME_OFFSET_S = 4.0


def _second_earthquake(solution: Solution, evidence: Evidence) -> list[str]:
    """Another earthquake's readings look like many bad clocks, or like several that err alike."""
    offsets = []
    for index in evidence.anchor[~evidence.clockless]:
        fit = solution.fits[index]
        if fit.finding and fit.finding.kind in ("clock", "wild"):
            offsets.append((fit.correction or 0.0) + (fit.residual or 0.0))
    apart = np.abs(np.subtract.outer(offsets, offsets))
    alike, count = (apart < _SAME_OFFSET_S).sum(axis=1).max(initial=0), len(evidence.stations)
    if alike >= max(4, count / 4):
        said = f"{alike} of {count} stations are out by about the same time."
    elif len(offsets) >= max(4, 0.4 * count):
        said = f"The times of {len(offsets)} of {count} stations fit no clock that is right."
    else:
        return []
    return [f"{said} Check that the readings are not those of two earthquakes."]


def add_doubts(
    solution: Solution, summary: Summary, evidence: Evidence, holding: float, unknowns: int
) -> None:
    """`holding` is the number of measurements that fit."""
    if solution.depth.status == "unresolved":
        solution.remarks.append(
            "The depth's interval leans on the assumption that most foci are shallow."
        )
    if summary.rival is not None:
        solution.add_rival(*summary.rival)
        if summary.elsewhere >= RIVAL_PROBABILITY:
            solution.warnings[-1] += f" Further epicentres have {100 * summary.elsewhere:.0f} %."
    if summary.other_time is not None and solution.time is not None:
        seconds, chance = summary.other_time
        solution.values.update(second_time_shift=seconds, second_time_probability=chance)
        solution.warnings.append(
            f"The origin time may be {duration(seconds)} {'later' if seconds > 0 else 'earlier'} "
            f"({100 * chance:.0f} %), if the clocks that seem wrong by that much are the right "
            "ones. Find out which stations kept good time."
        )
    if holding < unknowns + 1.5:
        solution.warnings.append(
            f"{holding:.0f} measurements hold {unknowns} unknowns, so one wrong reading could "
            "go unseen and put the epicentre outside its ellipse. Add readings if you can."
        )
    if solution.values["scatter"] > _POOR_SCATTER_S:
        solution.warnings.append(
            f"The times fit poorly (RMS {solution.rms:.0f} s). Check the stations' positions, the "
            "model, and the depth if you fixed it."
        )
    solution.warnings.extend(_second_earthquake(solution, evidence))
