"""What every locator returns, and the rules by which all of them judge a result."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..core.findings import Finding
from ..geodesy import coordinates, offsets_km, unit_vectors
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
    """A located event, in kilometres and seconds, before it becomes an Origin."""

    latitude: float
    longitude: float
    depth: Depth
    time: float | None
    """Seconds after the readings' reference time; None where no station had a clock."""
    time_error: float | None
    covariance: Floats
    """Of east and north, in km²."""
    ellipse: Floats
    """The same matrix, scaled so that its unit ellipse holds the epicentre at 90 %."""
    rms: float
    fits: list[Fit]
    values: dict[str, float] = field(default_factory=dict)
    """What QuakeML has no field for, such as k."""
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: Any = None
    """The method's own intermediate quantities."""
    draws: Floats | None = None
    """Equally probable epicentres, as rows of latitude and longitude, if the method has them."""

    def excludes(self, position: Floats) -> bool:
        """Whether a geocentric unit vector lies well outside the ellipse."""
        offset = np.array(offsets_km(unit_vectors(self.latitude, self.longitude), position))
        return bool(offset @ np.linalg.solve(self.ellipse + 0.01 * np.eye(2), offset) > 2)

    def add_rival(self, position: Floats, probability: float | None = None) -> None:
        """Record a second epicentre that the readings allow."""
        latitude, longitude = map(float, coordinates(position))
        self.values.update(second_latitude=latitude, second_longitude=longitude)
        odds = "fits about as well"
        if probability is not None:
            self.values.update(second_probability=probability)
            odds = f"has a probability of {100 * probability:.0f} %"
        self.warnings.append(
            f"A second epicentre, at latitude {latitude:.2f} and longitude {longitude:.2f}, "
            f"{odds}. The errors do not allow for it. A station in another direction would decide."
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
        raise CaloiError(
            f"the readings do not fix the epicentre: its 90 % ellipse would reach over "
            f"{limit_km:.0f} km. Check the readings, or add stations in other directions."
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
    if depth_km is not None and not 0 <= depth_km <= MAX_DEPTH_KM:
        raise CaloiError(
            f"The fixed depth is {depth_km}. Give kilometres from 0 to {MAX_DEPTH_KM:.0f}."
        )
