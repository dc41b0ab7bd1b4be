"""How well an origin fixes the focus, as far as the angles of rays depend on it."""

from statistics import NormalDist

import numpy as np
from obspy.core.event import Origin

from ..core.arrays import Floats
from ..events.extras import get_extra, get_number

_LEVELS = (np.arange(7) + 0.5) / 7
_DEEPEST_KM = 700.0


def depth_km(origin: Origin | None) -> float | None:
    """The origin's depth, a focus above sea level being put on it."""
    return None if origin is None or origin.depth is None else max(origin.depth / 1000, 0.0)


def depth_is_unknown(origin: Origin | None) -> bool:
    """Whether the depth is missing or unresolved."""
    return depth_km(origin) is None or get_extra(origin, "depth_status") == "unresolved"


def depth_errors_km(origin: Origin | None) -> tuple[float, float] | None:
    """Standard deviations of the depth, upward and downward, if the origin states any."""
    errors = origin.depth_errors if origin is not None else None
    if not errors or not (errors.uncertainty or errors.upper_uncertainty):
        return None
    level = errors.confidence_level or 0
    scale = 1000 * (NormalDist().inv_cdf(0.5 + level / 200) if 0 < level < 100 else 1)
    sides = errors.lower_uncertainty, errors.upper_uncertainty
    above, below = ((errors.uncertainty or 0) if side is None else side for side in sides)
    return above / scale, below / scale


def trial_depths(origin: Origin | None, farthest_km: float, deepest_km: float) -> Floats:
    """The depth at which angles are reported, then seven equally likely depths.

    An unknown depth is spread evenly in its square root, as far down as the origin allows or the
    network is wide. One without an error is taken as good to a tenth, and no better than 5 km.
    """
    depth = depth_km(origin)
    if depth is None or depth_is_unknown(origin):
        reach = (origin is not None and get_number(origin, "depth_high_km")) or farthest_km
        floor = min(max(reach, 40.0, 2 * (depth or 0)), deepest_km, _DEEPEST_KM)
        trials = floor * _LEVELS**2
        return np.array([trials[1] if depth is None else depth, *trials])
    above, below = depth_errors_km(origin) or (max(5.0, depth / 10),) * 2
    steps = np.array([NormalDist().inv_cdf(level) for level in _LEVELS])
    trials = np.abs(depth + steps * np.where(steps < 0, above, below))
    return np.array([depth, *np.minimum(trials, deepest_km)])


def epicentre_error_km(origin: Origin | None) -> float:
    """One standard deviation along the longer axis of the ellipse; 0 if none is stated."""
    ellipse = origin.origin_uncertainty if origin is not None else None
    if not ellipse:
        return 0.0
    metres = ellipse.max_horizontal_uncertainty or ellipse.horizontal_uncertainty or 0
    level = ellipse.confidence_level or 0
    return float(metres / 1000 / (np.sqrt(-2 * np.log(1 - level / 100)) if 0 < level < 100 else 1))
