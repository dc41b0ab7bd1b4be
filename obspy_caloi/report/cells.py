"""Values as the report prints them. A nominal time is never printed as if it had been measured."""

from obspy.core.event import FocalMechanism, NodalPlane, Origin

from ..events.extras import get_extra, get_number, nominal_time
from ..figures.canvas import clock, true_minus

_DAY_S = 86400


def number(value: float | None, digits: int, scale: float = 1.0) -> str:
    """Rounded, with a true minus sign; empty for None."""
    if value is None:
        return ""
    return true_minus(f"{round(value * scale, digits) + 0.0:.{digits}f}")


def origin_time(origin: Origin) -> str:
    """Date and time in UTC. A nominal time on the first day of 1970 says that there is no date."""
    if origin.time is None or (nominal_time(origin) and 0 <= origin.time.timestamp < _DAY_S):
        return "(no time of day)"
    if nominal_time(origin):
        return f"{origin.time.date} (no time of day)"
    time = origin.time + 0.05
    return f"{time.date} {clock(time.datetime)}"


def depth(origin: Origin) -> str:
    """In km, with its error, or else with what keeps it from being a result."""
    status, km = get_extra(origin, "depth_status"), number(origin.depth, 1, 1e-3)
    if status == "unresolved":
        low, high = (number(get_number(origin, f"depth_{end}_km"), 0) for end in ("low", "high"))
        return f"unresolved ({low} to {high} at 90 %)" if high else "unresolved"
    if km and (status == "fixed" or origin.depth_type == "operator assigned"):
        return f"{km} (fixed)"
    error = origin.depth_errors.uncertainty if origin.depth_errors else None
    return f"{km} ± {number(error, 1, 1e-3)}" if km and error else km


def ellipse(origin: Origin) -> str:
    """Semi-axes in km, the azimuth of the longer, and the level of confidence."""
    errors = origin.origin_uncertainty
    if not errors or not (errors.max_horizontal_uncertainty or errors.horizontal_uncertainty):
        return ""
    sides = errors.max_horizontal_uncertainty, errors.min_horizontal_uncertainty
    text = " × ".join(number(side, 1, 1e-3) for side in sides if side)
    text = text or number(errors.horizontal_uncertainty, 1, 1e-3)
    if errors.azimuth_max_horizontal_uncertainty is not None:
        text += f", {errors.azimuth_max_horizontal_uncertainty:.0f}°"
    return text + (f" ({errors.confidence_level:g} %)" if errors.confidence_level else "")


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
