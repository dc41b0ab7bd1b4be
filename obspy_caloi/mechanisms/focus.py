"""How well an origin fixes the focus, as far as the angles of rays depend on it."""

from statistics import NormalDist

import numpy as np
from obspy.core.event import Origin

from ..core.arrays import Floats
from ..events.extras import get_extra, get_number
from ..traveltimes.base import HIGHEST_KM

# The quantiles at which the depth is tried. Each costs one search of all double couples.
_LEVELS = (np.arange(7) + 0.5) / 7
# An unknown depth reaches at least through the crust, and at most to the deepest earthquakes; km.
_CRUST_KM, _DEEPEST_KM = 40.0, 700.0
# A depth without a stated error is good to this share of itself, and no better than these km.
_USUAL_DEPTH_ERROR, _LEAST_DEPTH_ERROR_KM = 0.1, 5.0


def depth_km(origin: Origin | None) -> float | None:
    """The origin's depth below sea level; negative above it."""
    return None if origin is None or origin.depth is None else max(origin.depth / 1000, -HIGHEST_KM)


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


def trial_depths(
    origin: Origin | None, farthest_km: float, ground_km: float, deepest_km: float
) -> Floats:
    """The depth at which angles are reported, then seven equally likely depths.

    An unknown depth is spread evenly in its square root, as far down as the origin allows or the
    network is wide. One without an error is taken as good to a tenth, and no better than 5 km.
    A trial above the ground, whose height is `ground_km`, is reflected into it.
    """
    depth = depth_km(origin)
    top = min(-ground_km, depth or 0.0)
    if depth is None or depth_is_unknown(origin):
        reach = (origin is not None and get_number(origin, "depth_high_km")) or farthest_km
        floor = min(max(reach, _CRUST_KM, 2 * (depth or 0)), deepest_km, _DEEPEST_KM)
        trials = top + (floor - top) * _LEVELS**2
        return np.array([trials[1] if depth is None else depth, *trials])
    usual = max(_LEAST_DEPTH_ERROR_KM, _USUAL_DEPTH_ERROR * depth)
    above, below = depth_errors_km(origin) or (usual, usual)
    steps = np.array([NormalDist().inv_cdf(level) for level in _LEVELS])
    trials = top + np.abs(depth - top + steps * np.where(steps < 0, above, below))
    return np.array([depth, *np.minimum(trials, deepest_km)])


def epicentre_error_km(origin: Origin | None) -> float:
    """One standard deviation along the longer axis of the ellipse; 0 if none is stated."""
    ellipse = origin.origin_uncertainty if origin is not None else None
    if not ellipse:
        return 0.0
    metres = ellipse.max_horizontal_uncertainty or ellipse.horizontal_uncertainty or 0
    level = ellipse.confidence_level or 0
    return float(metres / 1000 / (np.sqrt(-2 * np.log(1 - level / 100)) if 0 < level < 100 else 1))
