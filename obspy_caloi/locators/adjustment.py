"""Least squares in the manner of the papers: equations of condition, [vv] and mean errors."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.arrays import Floats
from .solution import CONFIDENCE, ELLIPSE_SIGMAS

State = TypeVar("State")


class Adjustment(NamedTuple):
    """The least-squares solution of `design @ corrections = known`."""

    design: Floats
    known: Floats
    corrections: Floats
    cofactors: Floats
    """The inverse of the normal matrix."""
    vv: float
    """[vv], the sum of the squared residuals."""
    ll_reduced: float
    """[ll·n], the same sum as elimination in the normal equations gives it: Gauss's check."""

    @property
    def freedom(self) -> int:
        """Equations less unknowns."""
        return self.design.shape[0] - self.design.shape[1]

    @property
    def unit_error(self) -> float | None:
        """The mean error of unit weight; None with no equation to spare."""
        return float(np.sqrt(self.vv / self.freedom)) if self.freedom > 0 else None

    @property
    def mean_errors(self) -> Floats | None:
        """The standard error of each unknown; None with no equation to spare."""
        unit = self.unit_error
        return None if unit is None else unit * np.sqrt(np.diag(self.cofactors))


def adjust(design: Floats, known: Floats) -> Adjustment:
    """Solve equations of condition. An unknown that they leave free gets a huge cofactor."""
    scale = np.maximum(np.sqrt((design**2).sum(axis=0)), 1e-12)
    normal = (design / scale).T @ (design / scale) + 1e-13 * np.eye(len(scale))
    cofactors = np.linalg.inv(normal) / np.outer(scale, scale)
    right = design.T @ known
    corrections = cofactors @ right
    residuals = design @ corrections - known
    reduced = float(known @ known - right @ corrections)
    return Adjustment(design, known, corrections, cofactors, float(residuals @ residuals), reduced)


def error_scales(vv: float, freedom: int, assumed: float) -> tuple[float, float]:
    """The unit error, and the factor from the root of a cofactor to the 90 % ellipse.

    The factor is Fisher's, since the unit error is itself an estimate. Few readings can agree by
    luck, so neither is less than an `assumed` reading error would give.
    """
    if freedom <= 0:
        unit = max(assumed, float(np.sqrt(vv)))
        return unit, ELLIPSE_SIGMAS * unit
    fisher = np.sqrt(vv * ((1 - CONFIDENCE) ** (-2 / freedom) - 1))
    return max(float(np.sqrt(vv / freedom)), assumed), float(max(fisher, ELLIPSE_SIGMAS * assumed))


def iterate(
    state: State,
    equations: Callable[[State], tuple[Floats, Floats]],
    room: Callable[[State], tuple[float, float]],
    advance: Callable[[State, Floats], State],
) -> tuple[State, float] | None:
    """Repeat the adjustment, damped as needed, until [ll] stops falling.

    Gives the state and [ll], or None if it does not converge. The third unknown is the depth;
    `room` says how far it may fall and rise.
    """
    design, known = equations(state)
    damping = 0.0
    for _ in range(300):
        ll, (low, high) = float(known @ known), room(state)
        normal, right = design.T @ design, design.T @ known
        normal += np.diag((damping + 1e-12) * np.diag(normal) + 1e-18)
        step = np.linalg.solve(normal, right)
        if not low <= step[2] <= high:
            held = np.clip(step[2], low, high)
            normal[2], right[2] = np.eye(len(step))[2], held
            step = np.linalg.solve(normal, right)
            step[2] = held
        change = design @ step
        if change @ change < 1e-8 * ll + 1e-12:
            return state, ll
        trial = advance(state, step)
        trial_design, trial_known = equations(trial)
        if trial_known @ trial_known < ll:
            state, design, known, damping = trial, trial_design, trial_known, damping / 8
            if ll - known @ known < 1e-6 * ll:
                return state, float(known @ known)
        else:
            damping = max(10 * damping, 1e-4)
    return None
