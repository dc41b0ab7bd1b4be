"""The errors that all stations share, and that no number of them removes.

A delay that follows a pattern over the stations moves the focus and leaves small residuals, so the
scatter does not show it. One standard error d of each pattern moves the unknowns by

    δu = N⁻¹ (g(d) − g(0)),

with the N and g of `Posterior.normal_equations`. The bias is the covariance

    B = share · (Σ_patterns δu δuᵀ + diag(e²)),

where e is the shift by structure near the focus, and the share is 1 but for a calibration.
"""

import numpy as np

from ..core.arrays import Floats, Integers
from ..geodesy import KM_PER_DEGREE, offsets_km
from . import least_squares
from .field import TimeField
from .parameters import SCATTER, TIME, Foci
from .posterior import Posterior

CRUST_ERRORS = np.array([0.05, 0.03])
"""How far a real crust is from a global model's: in both velocities, and in that of S alone."""
_LOCAL_MODEL_SHARE = 0.5
"""A model that was made for the place is taken to be twice as good."""
_CRUST_KM, _CRUSTAL_DEG = 40.0, 1.5
"""First arrivals leave the crust below this depth, and beyond this distance."""
COMMON_S_ERROR_S, _DISTANT_S_DEG = 2.0, 15.0
"""Distant S is early or late by this much everywhere, which looks like a change of depth."""
SLOWNESS_ERROR_S_PER_KM, _SLOWNESS_REACH_KM = 0.003, 200.0
"""Structure under a network tilts a wave front that comes from outside it by this much, and by as
many seconds under any network that is larger."""
_OUTSIDE_RADII = 4.0
"""There is no such tilt within so many radii of the network, and all of it from twice that."""

_STRUCTURE_KM, _STRUCTURE_SHARE, _MOST_STRUCTURE_KM = 0.3, 0.025, 6.0
"""Structure near the focus delays rays by their direction, which looks exactly like a shift: by so
many km, and this share of the third station's distance, up to a limit."""
_SMALL_NETWORK_SHARE = 0.1
"""The first of those is no more than this share of that distance, so it shrinks within 3 km."""
_STRUCTURE_BY_UNKNOWN = np.array([1, 1, 0.7, 1 / 6])
"""What a kilometre of that is east, north, in depth and in seconds."""
_SMALL = 0.02
"""The share of each pattern that is applied, so that the answer is linear."""


def structure_bias(third_km: float) -> Floats:
    """Standard errors of east, north, depth and time, from the third station's distance."""
    km = min(_STRUCTURE_KM, _SMALL_NETWORK_SHARE * third_km) + _STRUCTURE_SHARE * third_km
    return np.asarray(min(km, _MOST_STRUCTURE_KM) * _STRUCTURE_BY_UNKNOWN)


def crust_errors(field: TimeField) -> Floats:
    """`CRUST_ERRORS`, for the model that a field has."""
    return CRUST_ERRORS * (1.0 if field.model is field.base else _LOCAL_MODEL_SHARE)


def _crust_patterns(
    field: TimeField, rows: Integers, travel_s: Floats, distance_deg: Floats, depth_km: Floats
) -> Floats:
    """Seconds by ray and pattern: the crust, its S alone, and distant S.

    The time that a ray spends in the crust is taken as T · min(1, 40 km / h) / (1 + (Δ / 1.5°)⁴).
    """
    crustal = np.nan_to_num(travel_s) * _CRUST_KM / np.maximum(depth_km, _CRUST_KM)
    crustal /= 1 + (distance_deg / _CRUSTAL_DEG) ** 4
    both, alone = crust_errors(field)
    shear = np.array([phase.lstrip("ps")[0] == "S" for phase in field.phases])[rows]
    distant = COMMON_S_ERROR_S * np.minimum(distance_deg / _DISTANT_S_DEG, 1)
    return np.column_stack([both * crustal, alone * crustal * shear, distant * shear])


def _patterns(posterior: Posterior, focus: Foci, distance_deg: Floats) -> list[Floats]:
    """Seconds by candidate: those, two tilts of the front, and what any corrections may miss."""
    arrivals, candidates = posterior.arrivals, posterior.candidates
    travel_s = posterior.paths.times(distance_deg, focus.depth_km).time[:, 0]
    distance = distance_deg[posterior.station, 0]
    patterns = [
        _crust_patterns(posterior.field, candidates.row, travel_s, distance, focus.depth_km)
    ]
    if (missed_s := arrivals.corrections.delay_errors_s) is not None:
        patterns.append(missed_s[arrivals.reading[candidates.reading]])

    nearest = int(distance_deg.argmin())
    radii = distance_deg.min() * KM_PER_DEGREE / arrivals.radius_km
    outside = np.clip(radii / _OUTSIDE_RADII - 1, 0, 1)
    tilt = outside * SLOWNESS_ERROR_S_PER_KM * min(1, _SLOWNESS_REACH_KM / arrivals.radius_km)
    across = offsets_km(arrivals.positions[nearest], arrivals.positions)
    return [*patterns, *(tilt * km[posterior.station] for km in across)]


def model_bias(posterior: Posterior, focus: Foci) -> Floats:
    """B: the covariance of east, north, depth and time, in km and seconds."""
    distance = posterior.arrivals.distances(focus.position)
    patterns = _patterns(posterior, focus, distance)
    delays = np.column_stack([np.zeros(len(posterior.station)), *patterns])
    foci = focus.take([0] * delays.shape[1])
    terms = posterior.evaluate(
        foci, derivatives=True, delays_s=(_SMALL * delays).astype(np.float32)
    )
    information, gradient = posterior.normal_equations(foci, terms)
    held, change = posterior.prior.held, (gradient[1:] - gradient[0]) / _SMALL
    shifts = least_squares.solve(information[0], change, held).T[:SCATTER]
    shift = structure_bias(np.sort(distance[:, 0])[:3][-1] * KM_PER_DEGREE)
    # Times that are all given to the minute may all have been cut, not rounded.
    shift[TIME] = np.hypot(shift[TIME], 0.75 * posterior.arrivals.centring_s.min())
    shift[held[:SCATTER]] = 0
    left = np.sqrt(posterior.arrivals.bias_share)[[0, 0, 1, 2]]
    return np.asarray(np.outer(left, left) * (np.diag(shift**2) + shifts @ shifts.T))
