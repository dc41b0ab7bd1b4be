"""Least squares in the manner of the papers: equations of condition, [vv] and mean errors."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..core.arrays import Floats
from .solution import CONFIDENCE, ELLIPSE_SIGMAS

State = TypeVar("State")

VAGUE_S = 30.0
"""The papers weigh all readings alike, so one whose stated uncertainty exceeds this is left out."""

# Added to the normal matrix's diagonal, as a share of it: too little to move a result, and enough
# to give an unknown that the readings leave free a huge cofactor instead of a singular matrix.
_RIDGE = 1e-13
# Stands in for zero where that would be divided by, or compared with.
_TINY = 1e-12
# Iteration ends when a step promises, or gains, less than this share of [ll]. The focus is then
# within a few thousandths of its mean error from the minimum.
_LEAST_PROMISE, _LEAST_GAIN = 1e-8, 1e-6
_MOST_STEPS = 300
# Marquardt's damping, as a share of the diagonal: its first value, and the factors by which it
# grows after a step that fails and shrinks after one that succeeds.
_FIRST_DAMPING, _STIFFEN, _RELAX = 1e-4, 10, 8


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
    def residuals(self) -> Floats:
        """v = A x − l."""
        return self.design @ self.corrections - self.known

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


class Step(NamedTuple):
    """One iteration: the trial values, the equations of condition there, and the corrections."""

    state: Any
    design: Floats
    known: Floats
    corrections: Floats
    restrained: bool
    """Whether damping, or a limit of the depth, kept them from solving the normal equations."""


class Iteration(NamedTuple):
    """Where an iteration ended, [ll] there, and the steps that led to it."""

    state: Any
    ll: float
    steps: list[Step]


def normal_equations(design: Floats, known: Floats) -> tuple[Floats, Floats]:
    """AᵀA and Aᵀl: in Gauss's brackets [aa], [ab] and so on, and [al], [bl] and so on."""
    return design.T @ design, design.T @ known


def adjust(design: Floats, known: Floats) -> Adjustment:
    """Solve equations of condition. An unknown that they leave free gets a huge cofactor.

    With A the design matrix, shape (equations, unknowns), and l the known terms:

        Q = (AᵀA)⁻¹,    x = Q Aᵀl,    v = A x − l,    [ll·n] = [ll] − (Aᵀl)·x
    """
    scale = np.maximum(np.sqrt((design**2).sum(axis=0)), _TINY)
    normal = (design / scale).T @ (design / scale) + _RIDGE * np.eye(len(scale))
    cofactors = np.linalg.inv(normal) / np.outer(scale, scale)
    right = design.T @ known
    corrections = cofactors @ right
    residuals = design @ corrections - known
    reduced = float(known @ known - right @ corrections)
    return Adjustment(design, known, corrections, cofactors, float(residuals @ residuals), reduced)


def error_scales(vv: float, freedom: int, assumed: float) -> tuple[float, float]:
    """The unit error, and the factor from the root of a cofactor to the 90 % ellipse.

    The factor is Fisher's, since the unit error is itself an estimate. Few readings can agree by
    luck, so neither is less than an `assumed` reading error would give. For two unknowns
    and f degrees of freedom, Fisher's law has the closed form

        factor² = [vv] · ((1 − 0.9)^(−2/f) − 1)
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
) -> Iteration | None:
    """Repeat the adjustment, damped as needed, until [ll] stops falling.

    Gives None if it does not converge. The third unknown is the depth;
    `room` says how far it may fall and rise.

    This is Levenberg and Marquardt's method. SciPy's `least_squares` finds the same minima, but
    with a bound on the depth it takes from three times (dogbox) to seven times (trf) as long on
    problems this small, and it cannot step on a sphere.
    """
    design, known = equations(state)
    damping, steps = 0.0, list[Step]()
    for _ in range(_MOST_STEPS):
        ll, (low, high) = float(known @ known), room(state)
        normal, right = normal_equations(design, known)
        normal += np.diag((damping + _RIDGE) * np.diag(normal) + _TINY**2)
        step = np.linalg.solve(normal, right)
        if is_held := not low <= step[2] <= high:
            held = np.clip(step[2], low, high)
            normal[2], right[2] = np.eye(len(step))[2], held
            step = np.linalg.solve(normal, right)
            step[2] = held
        change = design @ step
        if change @ change < _LEAST_PROMISE * ll + _TINY:
            return Iteration(state, ll, steps)
        trial = advance(state, step)
        trial_design, trial_known = equations(trial)
        if trial_known @ trial_known < ll:
            steps.append(
                Step(state, design, known, step, damping > 0 or bool(is_held and low < high))
            )
            state, design, known, damping = trial, trial_design, trial_known, damping / _RELAX
            if ll - known @ known < _LEAST_GAIN * ll:
                return Iteration(state, float(known @ known), steps)
        else:
            damping = max(_STIFFEN * damping, _FIRST_DAMPING)
    return None
