"""Caloi (1941): the epicentre from the radical axes of the S−P spheres, with no clock.

A station at (xi, yi) with the interval Ti puts the focus on the sphere
(x − xi)² + (y − yi)² + h² = (k·Ti)². The difference of two such equations is a straight line.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import LocalPlane
from .adjustment import error_scales
from .intervals import (
    central_plane,
    depth_interval,
    interval_solution,
    measure_intervals,
    station_xy,
)
from .readings import Readings
from .solution import (
    ELLIPSE_SIGMAS,
    INTERVAL_SIGMAS,
    Depth,
    Solution,
    check_fixed_depth,
    judge_depth,
)

Pairing = Literal["all", "reference", "consecutive"]
PAIRINGS = ("all", "reference", "consecutive")
_ONE_MERIDIAN_KM = 0.5
_K_ERROR = 0.05


class RadicalCentre(NamedTuple):
    """The point nearest to the radical axes, in the stations' plane."""

    x: float
    y: float
    depth_squares: Floats
    """h² = k²T² − Δ² at each station; negative where the sphere falls short of the epicentre."""
    gain: Floats
    """The derivatives of x and y by each station's 2c."""


def sphere_constants(x: Floats, y: Floats, seconds: Floats, k: float) -> Floats:
    """2c = x² + y² − k²T² of each station."""
    return x**2 + y**2 - (k * seconds) ** 2


def _differences(x: Floats, pairing: Pairing) -> Floats:
    """The matrix that subtracts each station's partner and divides by the difference in x."""
    count = len(x)
    partner = np.zeros(count - 1, dtype=int) if pairing == "reference" else np.arange(count - 1)
    across = x[1:] - x[partner]
    if np.abs(across).min() < _ONE_MERIDIAN_KM:
        raise CaloiError(
            f"the printed pairing {pairing!r} divides by the east-west distance of two stations, "
            "and two paired stations are on one meridian. Use the pairing 'all'."
        )
    return (np.eye(count)[1:] - np.eye(count)[partner]) / across[:, None]


def axis_equations(
    x: Floats, y: Floats, seconds: Floats, k: float, pairing: Pairing = "reference"
) -> tuple[Floats, Floats]:
    """α and β of the axes x0 + α·y0 = β: [2] for "reference", [5] for "consecutive"."""
    differences = _differences(x, pairing)
    return differences @ y, differences @ sphere_constants(x, y, seconds, k) / 2


def radical_centre(
    x: Floats,
    y: Floats,
    seconds: Floats,
    k: float,
    pairing: Pairing = "all",
    weights: Floats | None = None,
) -> RadicalCentre:
    """Solve the axes by least squares; three stations exactly.

    "all" takes every pair, each weighted by the product of its stations' `weights`. That equals
    subtracting the weighted mean equation, so neither order nor orientation matters.
    """
    if pairing == "all":
        weights = np.ones(len(x)) if weights is None else weights
        differences = np.sqrt(weights)[:, None] * (np.eye(len(x)) - weights / weights.sum())
    else:
        differences = _differences(x, pairing)
    gain = np.linalg.pinv(differences @ np.column_stack([x, y])) @ differences / 2
    x0, y0 = gain @ sphere_constants(x, y, seconds, k)
    return RadicalCentre(float(x0), float(y0), -sphere_constants(x - x0, y - y0, seconds, k), gain)


@dataclass(frozen=True, kw_only=True)
class RadicalAxis:
    """Settings of the radical-axis method.

    Parameters
    ----------
    k
        Vp·Vs/(Vp − Vs) in km/s. The default is that of Vp = 6 km/s in a Poisson solid.
    pairing
        "all", or as printed and in the bulletin's order: "reference" pairs every station with
        the first, and "consecutive" with the one before.
    fix_depth_km
        A depth to state instead of the one found. The epicentre does not depend on it.
    plane_origin
        Latitude and longitude about which the plane is drawn; by default the epicentre.
    """

    name: ClassVar[str] = "radical-axis"
    k: float = 8.2
    pairing: Pairing = "all"
    fix_depth_km: float | None = None
    plane_origin: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_fixed_depth(self.fix_depth_km)
        if not 0 < self.k < 30:
            raise CaloiError(f"k is {self.k}. Give Vp·Vs/(Vp − Vs) in km/s; about 8 in the crust.")
        if self.pairing not in PAIRINGS:
            raise CaloiError(f"The pairing is {self.pairing!r}. Give one of {', '.join(PAIRINGS)}.")

    def solve(self, readings: Readings) -> Solution:
        """Locate. The solution's details are a `RadicalCentre`, in the order of the bulletin."""
        intervals = measure_intervals(readings, needed=3)
        k, seconds = self.k, intervals.seconds
        sigma = 2 * k**2 * seconds * intervals.error  # Of each 2c.
        weights = sigma**-2 / (sigma**-2).sum()
        plane = central_plane(readings, intervals)
        first = radical_centre(*station_xy(readings, intervals, plane), seconds, k, "all", weights)
        plane = LocalPlane(*(self.plane_origin or plane.unproject(first.x, first.y)))
        x, y = station_xy(readings, intervals, plane)
        order = np.argsort(np.argsort(readings.bulletin_order)[intervals.station])
        x, y, seconds, sigma, weights = (a[order] for a in (x, y, seconds, sigma, weights))
        centre = radical_centre(x, y, seconds, k, self.pairing, weights)

        square = float(weights @ centre.depth_squares)
        misfit = (centre.depth_squares - max(square, 0)) / sigma
        unit, factor = error_scales(float(misfit @ misfit), len(x) - 3, assumed=1.0)
        square_gain = 2 * weights @ np.column_stack([x - centre.x, y - centre.y]) @ centre.gain
        square_gain -= weights
        # An error in k changes every sphere alike, so the misfit hardly shows it.
        common = 2 * _K_ERROR * (k * seconds) ** 2
        square_error = float(
            np.hypot(unit * np.linalg.norm(square_gain * sigma), square_gain @ common)
        )
        km, interval = max(square, 0) ** 0.5, depth_interval(square, square_error, INTERVAL_SIGMAS)
        depth = judge_depth(km, square_error / (2 * km) if km else None, interval, not km)
        if self.fix_depth_km is not None:
            depth = Depth(self.fix_depth_km + intervals.datum_km, "fixed")
        cofactors = (centre.gain * sigma**2) @ centre.gain.T
        by_k = np.outer(centre.gain @ common, centre.gain @ common)
        errors = (unit**2 * cofactors + by_k, factor**2 * cofactors + ELLIPSE_SIGMAS**2 * by_k)
        focus = (centre.x, centre.y, depth)
        solution = interval_solution(readings, intervals, plane, focus, k, errors, centre)
        each = (
            f"{readings.names[station]} " + (f"{h2**0.5:.1f} km" if h2 >= 0 else "none (h² < 0)")
            for station, h2 in zip(intervals.station[order], centre.depth_squares, strict=True)
        )
        solution.remarks.append(f"Depth below each station: {', '.join(sorted(each))}.")
        solution.remarks.append(f"The errors take k as good to {100 * _K_ERROR:.0f} %.")
        if len(x) == 3:
            solution.warnings.append(
                "Three intervals leave nothing to check the result or k by, so the errors are "
                "assumed. Add a station if you can."
            )
        return solution
