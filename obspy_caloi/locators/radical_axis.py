"""Caloi (1941): the epicentre from the radical axes of the S−P spheres, with no clock.

A station at (xi, yi) with the interval Ti puts the focus (x0, y0, h) on a sphere of radius k·Ti.
The difference of two spheres' equations is a straight line, their radical axis. Numbers in brackets
are the paper's equations. Lengths are in km, in a plane with x to the east and y to the north;
intervals are in seconds; arrays have the shape (stations,) unless they say otherwise.

The paper's stations are level. Where they are not, `relief` holds the km² that each one's height
adds to its squared distance from the focus.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.errors import CaloiError
from ..geodesy import LocalPlane
from .adjustment import Adjustment, adjust, error_scales
from .intervals import (
    central_plane,
    depth_interval,
    in_bulletin_order,
    interval_solution,
    measure_intervals,
    settled_relief,
    station_xy,
)
from .readings import Readings
from .rough_places import allow_for_rough_places
from .settings import Settings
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
USUAL_K = 8.2
"""In km/s: that of Vp = 6 km/s in a Poisson solid."""

# Two stations nearer than this in x would outweigh all the others in the printed pairings.
_ONE_MERIDIAN_KM = 0.5
# The share by which k differs between ordinary crusts.
_K_ERROR = 0.05
# In km/s: twice the mantle's k, so that a larger number is in another unit.
_LARGEST_K = 30.0
# The intervals contradict the given k when their own differs by this many standard errors.
_CONTRADICTS = 3.0
# A comment lists the depth below each station for no more stations than this.
_MOST_LISTED = 50


class RadicalCentre(NamedTuple):
    """The point nearest to the radical axes, in the stations' plane."""

    x: float
    y: float
    depth_squares: Floats
    """h² = k²T² − Δ² at each station; negative where the sphere falls short of the epicentre."""
    gain: Floats
    """The derivatives of x and y by each station's 2c."""


class Spheres(NamedTuple):
    """The stations as the method took them, in the order of the bulletin."""

    names: list[str]
    plane: LocalPlane
    x: Floats
    y: Floats
    seconds: Floats
    relief: Floats
    weights: Floats


def hypocentral_distance(seconds: Floats, k: float) -> Floats:
    """Δh = k·T, with k = Vp·Vs / (Vp − Vs) in km/s. It holds for straight rays: Pg and Sg."""
    return k * seconds


def depth_squares(x: Floats, y: Floats, seconds: Floats, k: float, x0: float, y0: float) -> Floats:
    """[1] Each station's sphere, (x − x0)² + (y − y0)² + h² − (kT)² = 0, solved for h²."""
    return hypocentral_distance(seconds, k) ** 2 - (x - x0) ** 2 - (y - y0) ** 2


def sphere_constants(x: Floats, y: Floats, seconds: Floats, k: float) -> Floats:
    """[1′] 2c = x² + y² − (kT)², with which a sphere is h² + x0² + y0² − 2x·x0 − 2y·y0 + 2c = 0."""
    return x**2 + y**2 - hypocentral_distance(seconds, k) ** 2


def partners(x: Floats, pairing: Pairing) -> Integers:
    """The partner of every station after the first: [2] the first, or [5] the one before."""
    partner = np.zeros(len(x) - 1, dtype=int) if pairing == "reference" else np.arange(len(x) - 1)
    if np.abs(x[1:] - x[partner]).min() < _ONE_MERIDIAN_KM:
        raise CaloiError(
            f"the printed pairing {pairing!r} divides by the east-west distance of two stations, "
            "and two paired stations are on one meridian. Use the pairing 'all'."
        )
    return partner


def axis_equations(
    x: Floats,
    y: Floats,
    seconds: Floats,
    k: float,
    pairing: Pairing = "reference",
    relief: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """[3] α and β of the axes x0 + α·y0 = β, shape (stations − 1,), of each j with its partner i.

    α = (yj − yi) / (xj − xi),    β = (cj − ci) / (xj − xi)
    """
    i, c = partners(x, pairing), (sphere_constants(x, y, seconds, k) + relief) / 2
    return (y[1:] - y[i]) / (x[1:] - x[i]), (c[1:] - c[i]) / (x[1:] - x[i])


def meeting_point(alpha: Floats, beta: Floats) -> tuple[float, float]:
    """[4] x0 and y0 from the normal equations of the axes, in Gauss's brackets for sums.

    y0 = [αβ·1] / [αα·1],    x0 = ([1β] − [1α]·y0) / [11]

    where [αβ·1] = [αβ] − [1α][1β] / [11], and [αα·1] likewise.
    """
    reduced = alpha - alpha.mean()
    y0 = reduced @ beta / (reduced @ reduced)
    return float(beta.mean() - alpha.mean() * y0), float(y0)


def radical_centre(
    x: Floats,
    y: Floats,
    seconds: Floats,
    k: float,
    pairing: Pairing = "all",
    weights: Floats | None = None,
    relief: Floats | float = 0.0,
) -> RadicalCentre:
    """Solve the axes by least squares; three stations exactly.

    "all" takes every pair, each weighted by the product of its stations' `weights`. That equals
    subtracting the weighted mean of [1′], so neither order nor orientation matters:

        (x − x̄)·x0 + (y − ȳ)·y0 = c − c̄
    """
    if pairing == "all":
        weights = np.ones(len(x)) if weights is None else weights
        places, root = np.column_stack([x, y]), np.sqrt(weights)
        places = places - np.average(places, axis=0, weights=weights)
        gain = np.linalg.pinv(root[:, None] * places) * root / 2
        x0, y0 = gain @ (sphere_constants(x, y, seconds, k) + relief)
    else:
        alpha, beta = axis_equations(x, y, seconds, k, pairing, relief)
        x0, y0 = meeting_point(alpha, beta)
        # [4] is linear in β, to which a station's 2c adds and from which its partner's subtracts.
        i = partners(x, pairing)
        by_beta = np.linalg.pinv(np.column_stack([np.ones(len(alpha)), alpha]))
        by_pair = by_beta / (2 * (x[1:] - x[i]))
        gain = np.array([np.append(0, row) - np.bincount(i, row, len(x)) for row in by_pair])
    squares = depth_squares(x, y, seconds, k, x0, y0) - relief
    return RadicalCentre(float(x0), float(y0), squares, gain)


def axis_adjustment(spheres: Spheres, k: float, pairing: Pairing) -> Adjustment:
    """The equations that `radical_centre` solves, for their residuals and mean errors.

    Those of "all" are multiplied by the roots of their weights, whose mean is 1. Their third
    unknown, which comes out as 0, stands for the freedom that subtracting the mean has taken.
    """
    x, y, seconds, relief, weights = spheres[2:]
    if pairing != "all":
        alpha, beta = axis_equations(x, y, seconds, k, pairing, relief)
        return adjust(np.column_stack([np.ones(len(alpha)), alpha]), beta)
    columns = np.column_stack([x, y, (sphere_constants(x, y, seconds, k) + relief) / 2])
    root = np.sqrt(weights / weights.mean())
    columns = (columns - np.average(columns, axis=0, weights=weights)) * root[:, None]
    return adjust(np.column_stack([columns[:, :2], root]), columns[:, 2])


def _contradicting_k(
    x: Floats, y: Floats, seconds: Floats, k: float, sigma: Floats, relief: Floats
) -> float | None:
    """The k at which the axes meet best, if the given one is plainly not that.

    [1′] is linear in x0, y0, x0² + y0² + h² and k², and `sigma` is each equation's error in km².
    """
    design = np.column_stack([2 * x, 2 * y, np.ones(len(x)), seconds**2]) / sigma[:, None]
    fit = adjust(design, (x**2 + y**2 + relief) / sigma)
    if fit.unit_error is None or fit.corrections[3] <= 0:
        return None
    error = max(fit.unit_error, 1.0) * np.sqrt(fit.cofactors[3, 3])
    own = float(np.sqrt(fit.corrections[3]))
    beyond_chance = abs(own**2 - k**2) > _CONTRADICTS * error
    return own if beyond_chance and abs(own / k - 1) > INTERVAL_SIGMAS * _K_ERROR else None


def _errors(
    centre: RadicalCentre, x: Floats, y: Floats, sigma: Floats, by_k: Floats
) -> tuple[Depth, tuple[Floats, Floats]]:
    """The depth, and the epicentre's covariance and ellipse in km².

    `sigma` is the independent error of each station's 2c, and `by_k` what one standard error in k
    does to it: that changes every sphere alike, so the misfit hardly shows it. With G the gain,
    shape (2, stations), w ∝ 1/σ² and u the unit error:

        h² = Σ w·hi²,    covariance = u² · G diag(σ²) Gᵀ + (G by_k)(G by_k)ᵀ
    """
    weights = sigma**-2 / (sigma**-2).sum()
    square = float(weights @ centre.depth_squares)
    misfit = (centre.depth_squares - max(square, 0)) / sigma
    unit, factor = error_scales(float(misfit @ misfit), len(x) - 3, assumed=1.0)
    # The derivative of h² by each 2c: through the epicentre, and directly.
    square_gain = 2 * weights @ np.column_stack([x - centre.x, y - centre.y]) @ centre.gain
    square_gain -= weights
    square_error = float(np.hypot(unit * np.linalg.norm(square_gain * sigma), square_gain @ by_k))
    km, interval = max(square, 0) ** 0.5, depth_interval(square, square_error, INTERVAL_SIGMAS)
    depth = judge_depth(km, square_error / (2 * km) if km else None, interval, not km)
    cofactors = (centre.gain * sigma**2) @ centre.gain.T
    common = np.outer(centre.gain @ by_k, centre.gain @ by_k)
    return depth, (unit**2 * cofactors + common, factor**2 * cofactors + ELLIPSE_SIGMAS**2 * common)


@dataclass(frozen=True, kw_only=True)
class RadicalAxis(Settings):
    """Settings of the radical-axis method: a near earthquake from S−P alone (Caloi 1941).

    It needs direct P and S at three stations, and no clock. It sets no bad reading aside.

    Parameters
    ----------
    k : float
        Vp·Vs/(Vp − Vs) in km/s. The default is that of Vp = 6 km/s in a Poisson solid.
    pairing : {"all", "reference", "consecutive"}
        Every pair of stations; or as printed and in the bulletin's order, each station with the
        first, or with the one before.
    fix_depth_km : float, optional
        A depth in km below sea level, to state instead of the one found. With level stations the
        epicentre does not depend on it.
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
    >>> origin = caloi.locate(catalog[0], inventory, RadicalAxis(k=8.05, pairing="reference"))
    >>> print(f"{origin.latitude:.3f} N, {origin.longitude:.3f} E")
    47.687 N, 9.060 E
    """

    name: ClassVar[str] = "radical-axis"
    k: float = USUAL_K
    pairing: Pairing = "all"
    fix_depth_km: float | None = None
    plane_origin: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_fixed_depth(self.fix_depth_km)
        if not 0 < self.k < _LARGEST_K:
            raise CaloiError(f"k is {self.k}. Give Vp·Vs/(Vp − Vs) in km/s; about 8 in the crust.")
        if self.pairing not in PAIRINGS:
            raise CaloiError(f"The pairing is {self.pairing!r}. Give one of {', '.join(PAIRINGS)}.")

    def solve(self, readings: Readings) -> Solution:
        """Locate. The solution's details are a `RadicalCentre`, in the order of the bulletin."""
        return self.work(readings)[0]

    def work(self, readings: Readings) -> tuple[Solution, Spheres]:
        """`solve`, with the quantities that a worksheet lays out."""
        intervals = measure_intervals(readings, needed=3)
        k, seconds = self.k, intervals.seconds
        sigma = 2 * k**2 * seconds * intervals.error  # Of each 2c.
        weights = sigma**-2 / (sigma**-2).sum()
        plane = central_plane(readings, intervals)
        x, y = station_xy(readings, intervals, plane)

        def level(relief: Floats) -> RadicalCentre:
            return radical_centre(x, y, seconds, k, "all", weights, relief)

        relief = settled_relief(
            intervals, lambda relief: weights @ level(relief).depth_squares, self.fix_depth_km
        )
        plane = LocalPlane(*(self.plane_origin or plane.unproject(*level(relief)[:2])))
        x, y = station_xy(readings, intervals, plane)
        order = in_bulletin_order(readings, intervals.station)
        x, y, seconds, sigma, relief = (a[order] for a in (x, y, seconds, sigma, relief))
        centre = radical_centre(x, y, seconds, k, self.pairing, weights[order], relief)

        other_k = _contradicting_k(x, y, seconds, k, sigma, relief)
        k_error = _K_ERROR if other_k is None else abs(other_k / k - 1)
        by_k = 2 * k_error * hypocentral_distance(seconds, k) ** 2
        depth, errors = _errors(centre, x, y, sigma, by_k)
        if self.fix_depth_km is not None:
            depth = Depth(self.fix_depth_km + intervals.datum_km, "fixed")
        focus = (centre.x, centre.y, depth)
        solution = interval_solution(readings, intervals, plane, focus, k, errors, centre)
        names = [readings.names[station] for station in intervals.station[order]]
        if len(x) <= _MOST_LISTED:
            each = (
                f"{name} " + (f"{h2**0.5:.1f} km" if h2 >= 0 else "none (h² < 0)")
                for name, h2 in zip(names, centre.depth_squares, strict=True)
            )
            solution.remarks.append(f"Depth below each station: {', '.join(sorted(each))}.")
        solution.remarks.append(f"The errors take k as good to {100 * k_error:.0f} %.")
        if other_k is not None:
            solution.warnings.append(
                f"The intervals fit k = {other_k:.1f} km/s, not {k:g}, and the errors are widened "
                "for that. Give that k, or use the joint-velocity method."
            )
        if len(x) == 3:
            solution.warnings.append(
                "Three intervals leave nothing to check the result or k by, so the errors are "
                "assumed. Add a station if you can."
            )
        solution = allow_for_rough_places(solution, readings)
        return solution, Spheres(names, plane, x, y, seconds, relief, weights[order])
