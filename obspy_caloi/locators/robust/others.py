"""The observations that are no times: gather them, and say what a solution makes of them."""

from ...observations.field import TimeField
from ...observations.intensities import Intensities
from ...observations.kinds import Kind
from ...observations.known_focus import KnownEpicentre
from ...observations.parameters import Constraints, Foci
from ...observations.readings import Readings
from ..solution import Solution

_CONFLICT_LOG_ODDS = 9.0
"""Felt reports are at odds with a focus if they fit another better by e to this power, or 8,000."""


def all_others(readings: Readings, field: TimeField, constraints: Constraints) -> tuple[Kind, ...]:
    """Those of the readings, and any epicentre that the user knows."""
    known = () if constraints.near is None else (KnownEpicentre(*constraints.near),)
    return (*(kind.under(field) for kind in readings.others), *known)


def add_others(solution: Solution, others: tuple[Kind, ...], focus: Foci) -> float:
    """Add their residuals to a solution. Gives how many of the bulletin's measurements fit."""
    holding = 0.0
    for kind in others:
        residuals = kind.explain(focus)
        solution.residuals.extend(residuals)
        if isinstance(kind, Intensities) and kind.log_odds_against(focus) > _CONFLICT_LOG_ODDS:
            solution.warnings.append(
                "The felt reports fit an epicentre among the strongest of them far better than "
                "this focus. That may be so if it is deep; else check that they are of this event."
            )
        elif residuals:
            holding += kind.measurements * sum(r.weight > 0 for r in residuals) / len(residuals)
    return holding
