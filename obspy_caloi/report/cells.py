"""Values as the report prints them. A nominal time is never printed as if it had been measured."""

import math

from obspy import UTCDateTime
from obspy.core.event import FocalMechanism, NodalPlane, Origin

from ..events.extras import get_extra, get_number, nominal_time
from ..events.lookup import has_epicentre
from ..figures.canvas import clock, true_minus
from ..figures.ellipses import ellipse_of
from ..figures.mapped import date_of
from ..geodesy import KM_PER_DEGREE, distance_azimuth


def number(value: float | None, digits: int, scale: float = 1.0) -> str:
    """Rounded, with a true minus sign; empty for None or NaN."""
    if value is None or math.isnan(value):
        return ""
    return true_minus(f"{round(value * scale, digits) + 0.0:.{digits}f}")


def decimals(origin: Origin | None) -> int:
    """The decimals of a kilometre that the origin deserves, from one to three."""
    errors = None if origin is None else ellipse_of(origin)
    return 1 if errors is None or errors.major_km >= 1 else 2 if errors.major_km >= 0.1 else 3


def origin_time(origin: Origin) -> str:
    """Date and time in UTC, as far as they are known."""
    if date_of(origin) is None:
        return "(no time of day)"
    if nominal_time(origin):
        return f"{origin.time.date} (no time of day)"
    time = origin.time + 0.5 / 10 ** decimals(origin)
    return f"{time.date} {clock(time.datetime, decimals(origin))}"


def pick_time(time: UTCDateTime, step_s: float, digits: int) -> str:
    """The time of day. One that was given to a step of some seconds shows no more than was read."""
    if not step_s:
        return clock((time + 0.5 / 10**digits).datetime, digits)
    text = clock((time + 0.5).datetime, 0)
    if step_s == 60:
        return f"{text.removesuffix(':00')} (minute only)"
    return f"{text} (to {step_s:g} s)"


def place(origin: Origin) -> list[str]:
    """Latitude and longitude in degrees."""
    return [number(angle, decimals(origin) + 2) for angle in (origin.latitude, origin.longitude)]


def depth(origin: Origin) -> str:
    """In km, with its interval at the level of the ellipse, or with what keeps it from being one.

    Another author's error is printed with the level that it states, if it states one.
    """
    digits, status = decimals(origin), get_extra(origin, "depth_status")
    km = number(origin.depth, digits, 1e-3)
    if km and (status == "fixed" or origin.depth_type == "operator assigned"):
        return f"{km} (fixed)"
    low, high = (get_number(origin, f"depth_{end}_km") for end in ("low", "high"))
    best = "unresolved" if status == "unresolved" else km
    if low is not None and high is not None:
        digits -= high - low >= 20
        return f"{best} ({number(low, digits)} to {number(high, digits)} at 90 %)"
    errors = origin.depth_errors
    if best != km or not (km and errors and errors.uncertainty):
        return best
    level = f" ({errors.confidence_level:g} %)" if errors.confidence_level else ""
    return f"{km} ± {number(errors.uncertainty, digits, 1e-3)}{level}"


def ellipse(origin: Origin) -> str:
    """Semi-axes in km, the azimuth of the longer, and the level of confidence."""
    errors = origin.origin_uncertainty
    if ellipse_of(origin) is None:
        return ""
    sides = errors.max_horizontal_uncertainty, errors.min_horizontal_uncertainty
    text = " × ".join(number(side, decimals(origin), 1e-3) for side in sides if (side or 0) > 0)
    text = text or number(errors.horizontal_uncertainty, decimals(origin), 1e-3)
    if errors.azimuth_max_horizontal_uncertainty is not None:
        text += f", {errors.azimuth_max_horizontal_uncertainty:.0f}°"
    return text + (f" ({errors.confidence_level:g} %)" if errors.confidence_level else "")


def shift(origin: Origin | None, other: Origin | None) -> str:
    """Kilometres between two different epicentres."""
    if origin is None or other is None or origin is other:
        return ""
    if not (has_epicentre(origin) and has_epicentre(other)):
        return ""
    arc, _ = distance_azimuth(origin.latitude, origin.longitude, other.latitude, other.longitude)
    return number(float(arc) * KM_PER_DEGREE, max(decimals(origin), decimals(other)))


def used(origin: Origin | None) -> str:
    """The times that were used, of those that were weighed, as the terminal gives them."""
    quality = None if origin is None else origin.quality
    counts = (quality.used_phase_count, quality.associated_phase_count) if quality else ()
    return "/".join(str(count) for count in counts if count is not None)


def _plane(plane: NodalPlane | None) -> str:
    angles = (plane.strike, plane.dip, plane.rake) if plane else ()
    return " / ".join(number(angle, 0) or "?" for angle in angles)


def planes(mechanism: FocalMechanism) -> list[str]:
    """Strike, dip and rake of both nodal planes; the preferred one says so."""
    both = mechanism.nodal_planes
    if not both:
        return ["", ""]
    return [
        _plane(both[f"nodal_plane_{rank}"]) + " (fault)" * (both.preferred_plane == rank)
        for rank in (1, 2)
    ]
