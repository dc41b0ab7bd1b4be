"""What every locator returns, and the rules by which all of them judge a result."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..core.findings import Finding, percent
from ..core.grades import grade_location
from ..geodesy import KM_PER_DEGREE, coordinates, offsets_km, unit_vectors
from ..observations.kinds import Residual
from ..traveltimes.base import HIGHEST_KM
from ..traveltimes.tabulate import MAX_DEPTH_KM

CONFIDENCE = 0.9
# The half-width of a 90 % interval, and the radius of a 90 % circle, in standard deviations.
INTERVAL_SIGMAS = 1.6449
ELLIPSE_SIGMAS = 2.1460
LARGEST_ELLIPSE_KM = 1500.0

DepthStatus = Literal["resolved", "fixed", "unresolved"]


class Fit(NamedTuple):
    """What a locator made of one reading."""

    reading: int
    phase: str
    residual: float | None = None
    weight: float = 0.0
    takeoff: float | None = None
    correction: float | None = None
    finding: Finding | None = None


class Depth(NamedTuple):
    """A depth in km, with its standard error and 90 % interval where the method has them."""

    km: float
    status: DepthStatus
    error: float | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Solution:
    """A located event, in kilometres and seconds, before it becomes an Origin.

    Attributes
    ----------
    latitude, longitude : float
        Geographic degrees.
    depth : Depth
        `km` below sea level, its `status`, its standard `error` and its 90 % `interval`.
    time, time_error : float or None
        Seconds after the readings' reference time, and one standard error; None where no station
        had a clock.
    covariance : array, shape (2, 2)
        Of east and north, in km².
    ellipse : array, shape (2, 2)
        The same matrix, scaled so that its unit ellipse holds the epicentre at 90 %.
    rms : float
        Of the weighted residuals, in seconds.
    fits : list of Fit
        What became of each reading.
    values : dict
        What QuakeML has no field for, such as k.
    remarks, warnings : list of str
        Sentences for the origin's comments; the warnings are also issued.
    details : object
        The method's own intermediate quantities.
    draws : array, shape (draws, 2), or None
        Equally probable epicentres, as latitude and longitude, if the method has them.
    spare : float or None
        How many more measurements fit than there are unknowns, if the method counts them.
    depth_draws, time_draws : array, shape (draws,), or None
        The depth in km and the origin time that go with each of `draws`.
    epicentre_fixed, time_fixed : bool
        Whether the user held them.
    residuals : list of Residual
        What became of each back-azimuth, slowness and felt report.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> solution = caloi.solve(catalog[0], inventory, "joint-velocity")
    >>> round(solution.values["k"], 1), solution.grade
    (8.2, 'A')
    """

    latitude: float
    longitude: float
    depth: Depth
    time: float | None
    time_error: float | None
    covariance: Floats
    ellipse: Floats
    rms: float
    fits: list[Fit]
    values: dict[str, float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: Any = None
    draws: Floats | None = None
    spare: float | None = None
    depth_draws: Floats | None = None
    time_draws: Floats | None = None
    epicentre_fixed: bool = False
    time_fixed: bool = False
    residuals: list[Residual] = field(default_factory=list)

    def __repr__(self) -> str:
        major, minor, _ = ellipse_axes(self.ellipse)
        return (
            f"<Solution {self.latitude:.4f}, {self.longitude:.4f}, depth {self.depth.km:.1f} km "
            f"({self.depth.status}), ellipse {major:.1f} × {minor:.1f} km, "
            f"grade {self.grade or None}>"
        )

    @property
    def grade(self) -> str:
        """A to D, by the ellipse, the measurements to spare and any second epicentre.

        It judges the epicentre, so one that was fixed has none, and this is empty.
        """
        if self.epicentre_fixed:
            return ""
        if self.values.get("may_be_distant"):
            return "D"
        spare = self.spare
        if spare is None:
            # Every measurement that is used has a residual, and the time of an interval has none.
            used = sum(fit.weight for fit in self.fits if fit.residual is not None)
            spare = used - 2 - (self.depth.status != "fixed")
            spare -= self.time is not None and not self.time_fixed
        rival = self.values.get("second_probability", float("second_latitude" in self.values))
        return grade_location(ellipse_axes(self.ellipse)[0], spare, rival)

    def reach(self, position: Floats) -> float:
        """How far a geocentric unit vector is from the epicentre, with the ellipse at 1."""
        offset = np.array(offsets_km(unit_vectors(self.latitude, self.longitude), position))
        least = 1e-8 * np.eye(2)  # An exact fit has an ellipse of no size.
        return float(np.sqrt(offset @ np.linalg.solve(self.ellipse + least, offset)))

    def excludes(self, position: Floats) -> bool:
        """Whether a geocentric unit vector lies well outside the ellipse."""
        return self.reach(position) ** 2 > 2

    def add_rival(self, position: Floats, probability: float | None = None) -> None:
        """Record a second epicentre that the readings allow."""
        latitude, longitude = map(float, coordinates(position))
        self.values.update(second_latitude=latitude, second_longitude=longitude)
        odds = "also fits the readings"
        if probability is not None:
            self.values.update(second_probability=probability)
            odds = f"has a probability of {percent(probability)}"
        self.warnings.append(
            f"A second epicentre, at latitude {latitude:.2f} and longitude {longitude:.2f}, "
            f"{odds}. It lies {'inside' if self.reach(position) <= 1 else 'outside'} the ellipse. "
            "A station in another direction would decide."
        )


def judge_depth(
    km: float, error: float | None, interval: tuple[float, float], at_bound: bool = False
) -> Depth:
    """A depth is unresolved at a bound, or if its interval spans both 25 km and half itself."""
    vague = at_bound or interval[1] - interval[0] > max(25.0, km / 2)
    return Depth(km, "unresolved" if vague else "resolved", error, interval)


def ellipse_axes(ellipse: Floats) -> tuple[float, float, float]:
    """Semi-major and semi-minor axis, and the azimuth of the major axis from 0 to 180°."""
    squares, directions = np.linalg.eigh(ellipse)
    minor, major = np.sqrt(np.maximum(squares, 0))
    return float(major), float(minor), float(np.degrees(np.arctan2(*directions[:, 1])) % 180)


def require_bounded(ellipse: Floats, limit_km: float = LARGEST_ELLIPSE_KM) -> None:
    """Refuse an epicentre whose ellipse says that it could be anywhere."""
    major = ellipse_axes(ellipse)[0] if np.isfinite(ellipse).all() else np.inf
    if major > limit_km:
        reach = f"{major:,.0f} km" if major < 180 * KM_PER_DEGREE else "round the globe"
        raise CaloiError(
            f"the readings do not fix the epicentre: its 90 % ellipse would reach {reach}, and the "
            f"limit is {limit_km:,.0f} km. Check the readings, or add stations in other directions."
        )


def require_spread(positions: Floats) -> None:
    """Refuse stations on one great circle, which cannot tell an epicentre from its mirror image."""
    _, along, across = np.linalg.svd(positions, compute_uv=False)
    if across <= 0.01 * along + 1e-9:
        raise CaloiError(
            "the stations lie in a line, so the epicentre could be on either side of it. "
            "Add a station off that line."
        )


def check_fixed_depth(depth_km: float | None) -> None:
    """Refuse a setting that is no depth of an earthquake."""
    if depth_km is not None and not -HIGHEST_KM <= depth_km <= MAX_DEPTH_KM:
        raise CaloiError(
            f"The fixed depth is {depth_km}. Give kilometres below sea level, from "
            f"{-HIGHEST_KM:.0f} to {MAX_DEPTH_KM:.0f}."
        )
