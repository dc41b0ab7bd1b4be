"""Caloi (1943): the hypocentre and k together, from S−P intervals.

The paper's equations are not in our copy. Its prose gives the unknowns, the linearisation and the
errors; the residual, hypocentral distance / k − T in seconds, is our reconstruction.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.errors import CaloiError
from ..geodesy import LocalPlane
from .adjustment import Adjustment, Step, adjust, error_scales, iterate
from .intervals import (
    central_plane,
    depth_interval,
    in_bulletin_order,
    interval_solution,
    measure_intervals,
    settled_relief,
    station_xy,
)
from .radical_axis import USUAL_K, radical_centre
from .readings import Readings
from .rough_places import allow_for_rough_places
from .settings import Settings
from .solution import INTERVAL_SIGMAS, Depth, Solution, check_fixed_depth, judge_depth

# In km/s, from loose sediment to the mantle.
_PLAUSIBLE_K = (2.5, 15.0)
# A millimetre squared, in km²: keeps the direction to a station defined when the focus is at it.
_HAIR_KM2 = 1e-12


class JointFit(NamedTuple):
    """The focus in the stations' plane, k, and the last adjustment.

    The adjustment's unknowns are x, y, depth and k; or x, y and k if the depth is fixed or has
    run to zero, where its derivative vanishes.
    """

    x: float
    y: float
    depth_km: float
    k: float
    adjustment: Adjustment


class JointWorking(NamedTuple):
    """The stations as the method took them, and its iterations in x, y, depth² and k."""

    names: list[str]
    order: Integers
    """The indices that put the stations in the order of the bulletin."""
    plane: LocalPlane
    x: Floats
    y: Floats
    seconds: Floats
    steps: list[Step]


def _equations(
    x: Floats, y: Floats, seconds: Floats, trial: Floats, relief: Floats | float
) -> tuple[Floats, Floats]:
    """Equations of condition in x0, y0, h² and k. In h² they stay regular at the surface.

    With D = √((x0 − x)² + (y0 − y)² + h² + relief) in km and T in seconds, each station gives

        [(x0 − x) δx + (y0 − y) δy + ½ δh² − (D²/k) δk] / (k D) = T − D/k

    Returns the coefficients, shape (stations, 4), and the known terms in seconds.
    """
    x0, y0, square, k = trial
    distance = np.sqrt((x0 - x) ** 2 + (y0 - y) ** 2 + np.abs(square + relief) + _HAIR_KM2)
    columns = [x0 - x, y0 - y, np.full(len(x), 0.5), -(distance**2) / k]
    return np.column_stack(columns) / (k * distance)[:, None], seconds - distance / k


def _starts(x: Floats, y: Floats, seconds: Floats, k: float) -> list[tuple[float, float, float]]:
    """The radical centre for the trial k, and for the k that makes the axes meet best."""
    spheres = np.column_stack([2 * x, 2 * y, np.ones(len(x)), seconds**2])
    square = np.linalg.lstsq(spheres, x**2 + y**2, rcond=None)[0][3]
    trials = (k, float(np.sqrt(np.clip(square, *np.square(_PLAUSIBLE_K)))))
    return [(*radical_centre(x, y, seconds, k, weights=seconds**-2)[:2], k) for k in trials]


def fit_focus_and_k(
    x: Floats,
    y: Floats,
    seconds: Floats,
    k: float = USUAL_K,
    fix_depth_km: float | None = None,
    relief: Floats | float = 0.0,
) -> JointFit:
    """Iterate Caloi's adjustment from a trial k, with the stations in km in a plane."""
    return _fit_in_steps(x, y, seconds, k, fix_depth_km, relief)[0]


def _fit_in_steps(
    x: Floats,
    y: Floats,
    seconds: Floats,
    k: float,
    fix_depth_km: float | None,
    relief: Floats | float,
) -> tuple[JointFit, list[Step]]:
    square = (k * seconds.min() / 2 if fix_depth_km is None else fix_depth_km) ** 2
    ends = []
    for x0, y0, trial_k in _starts(x, y, seconds, k):
        end = iterate(
            np.array([x0, y0, square, trial_k]),
            lambda trial: _equations(x, y, seconds, trial, relief),
            lambda trial: (-trial[2], np.inf) if fix_depth_km is None else (0.0, 0.0),
            np.add,
        )
        if end is not None and _PLAUSIBLE_K[0] < end.state[3] < _PLAUSIBLE_K[1]:
            ends.append(end)
    if not ends:
        raise CaloiError(
            "the adjustment does not converge on a k that rock can have, so these intervals do "
            "not fix k. Use the radical-axis method with a known k, or the robust method."
        )
    best, _, steps = min(ends, key=lambda end: round(end.ll, 9))
    design, known = _equations(x, y, seconds, best, relief)
    depth_km = float(np.sqrt(best[2]))
    design[:, 2] *= 2 * depth_km
    free = fix_depth_km is None and depth_km > 0
    adjustment = adjust(design if free else np.delete(design, 2, axis=1), known)
    return JointFit(float(best[0]), float(best[1]), depth_km, float(best[3]), adjustment), steps


@dataclass(frozen=True, kw_only=True)
class JointVelocity(Settings):
    """Settings of the joint-velocity method: a near focus and k together, from S−P (Caloi 1943).

    It needs direct P and S at four stations, and no clock or velocity model. It sets no bad
    reading aside.

    Parameters
    ----------
    k : float
        The trial value of Vp·Vs/(Vp − Vs) in km/s.
    fix_depth_km : float, optional
        A depth to hold, in km below sea level.
    plane_origin : (float, float), optional
        Latitude and longitude in degrees about which the plane is drawn; by default the epicentre.
    decisions : path or pandas.DataFrame, optional
        As for `Robust`.

    Raises
    ------
    CaloiError
        If a setting is out of its range.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> fit = caloi.solve(catalog[0], inventory, JointVelocity()).details
    >>> print(f"{fit.depth_km:.0f} km deep, k = {fit.k:.1f} km/s")
    16 km deep, k = 8.2 km/s
    """

    name: ClassVar[str] = "joint-velocity"
    k: float = USUAL_K
    fix_depth_km: float | None = None
    plane_origin: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_fixed_depth(self.fix_depth_km)
        if not _PLAUSIBLE_K[0] < self.k < _PLAUSIBLE_K[1]:
            raise CaloiError(f"The trial k is {self.k}. Give km/s; about 8 in the crust.")

    def solve(self, readings: Readings) -> Solution:
        """Locate. The solution's details are a `JointFit`."""
        return self.work(readings)[0]

    def work(self, readings: Readings) -> tuple[Solution, JointWorking]:
        """`solve`, with the quantities that a worksheet lays out."""
        intervals = measure_intervals(readings, needed=4)
        held = None if self.fix_depth_km is None else self.fix_depth_km + intervals.datum_km
        seconds, plane = intervals.seconds, central_plane(readings, intervals)
        x, y = station_xy(readings, intervals, plane)

        def level(relief: Floats) -> JointFit:
            return fit_focus_and_k(x, y, seconds, self.k, held, relief)

        relief = settled_relief(intervals, lambda r: level(r).depth_km ** 2, self.fix_depth_km)
        fit = level(relief)
        plane = LocalPlane(*(self.plane_origin or plane.unproject(fit.x, fit.y)))
        x, y = station_xy(readings, intervals, plane)
        fit, steps = _fit_in_steps(x, y, seconds, self.k, held, relief)

        last = fit.adjustment
        assumed = float(np.sqrt(np.mean(intervals.error**2)))
        # A depth at zero is not thereby known, so its freedom still counts in the errors.
        freedom = len(seconds) - 3 - (held is None)
        unit, factor = error_scales(last.vv, freedom, assumed)
        if held is None:
            state = np.array([fit.x, fit.y, fit.depth_km**2, fit.k])
            cofactors = adjust(*_equations(x, y, seconds, state, relief)).cofactors
            root = float(np.sqrt(cofactors[2, 2]))
            interval = depth_interval(state[2], unit * root, INTERVAL_SIGMAS)
            error = unit * root / (2 * fit.depth_km) if fit.depth_km else None
            depth = judge_depth(fit.depth_km, error, interval, at_bound=error is None)
        else:
            cofactors, depth = last.cofactors, Depth(held, "fixed")
        errors = (unit**2 * cofactors[:2, :2], factor**2 * cofactors[:2, :2])
        focus = (fit.x, fit.y, depth)
        solution = interval_solution(readings, intervals, plane, focus, fit.k, errors, fit)
        k_error = unit * float(np.sqrt(cofactors[-1, -1]))
        solution.values.update(k_error=k_error, unit_error=unit)
        solution.remarks.append(
            f"The mean error of k is {k_error:.3f} km/s, and that of unit weight {unit:.3f} s. "
            f"Check: [ll·{len(last.corrections)}] = {abs(last.ll_reduced):.4f}, "
            f"[vv] = {last.vv:.4f}."
        )
        if freedom <= 0:
            solution.warnings.append(
                "Four intervals leave nothing to check the four unknowns by, so the errors rest "
                f"on an assumed {assumed:.2f} s. Add a station, or fix the depth."
            )
        names = [readings.names[station] for station in intervals.station]
        order = in_bulletin_order(readings, intervals.station)
        solution = allow_for_rough_places(solution, readings)
        return solution, JointWorking(names, order, plane, x, y, seconds, steps)
