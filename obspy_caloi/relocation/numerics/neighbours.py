"""Each event's neighbours in the archive, and their centroid."""

import numpy as np

from ...core.arrays import Floats
from ...geodesy import EARTH_RADIUS_KM, offsets_km
from ...observations.parameters import evenly
from ...observations.shared_errors import crust_errors
from .archive import Located

NEIGHBOUR_ERRORS = 3.0
"""Events within about so many of their standard errors cannot be told apart."""
_CLUSTER_RADII, MOST_CLUSTER_KM = 0.5, 30.0
"""A cluster reaches this share of its network's radius farther, up to a limit."""
_TAKE_OFF_FACTOR = 4.0
"""An error of the velocity turns the rays at the source, so differences of depth err so many times
more. For a head wave, η = √(1 / v² − 1 / v₂²) gives 1 / (1 − v² / v₂²), which is 4 at v = 0.87
v₂."""
_MOST_NEIGHBOURS, _BLOCK = 2000, 500
"""So many events stand for all as neighbours, and so many are compared with them at once."""


def neighbour_sums(located: Located, foci: Floats, reach: Floats, values: Floats) -> Floats:
    """For each event, the weighted sums of 1 and of some columns over the well-located events.

    `foci` has unit vectors and depths. The weights fall as a normal curve, whose variances across
    and in depth are `reach`, in km² by event. An event far from all others has a little of itself.
    """
    well_located = np.flatnonzero(located.well_located)
    others = well_located[evenly(len(well_located), _MOST_NEIGHBOURS)]
    values = np.column_stack([np.ones(len(foci)), values])
    sums = 0.01 * values
    for start in range(0, len(foci), _BLOCK):
        own = slice(start, start + _BLOCK)
        across = np.maximum(2 - 2 * foci[own, :3] @ foci[others, :3].T, 0) * EARTH_RADIUS_KM**2
        down = np.square(foci[own, 3:] - foci[others, 3])
        weight = np.exp(-(across / reach[own, :1] + down / reach[own, 1:]) / 2)
        sums[own] += weight @ values[others] * len(well_located) / len(others)
    return sums


def centroids(
    located: Located, position: Floats, depth_km: Floats, reach: Floats
) -> tuple[Floats, Floats]:
    """The mean unit vector and depth of each event's neighbours."""
    foci = np.column_stack([position, depth_km])
    sums = neighbour_sums(located, foci, reach + 1e-6, foci)
    return sums[:, 1:4] / np.linalg.norm(sums[:, 1:4], axis=1)[:, None], sums[:, 4] / sums[:, 0]


def cluster_reach(located: Located) -> Floats:
    """The `reach` of each event's cluster."""
    least_km = np.minimum(_CLUSTER_RADII * located.radius_km, MOST_CLUSTER_KM)[:, None]
    return least_km**2 + NEIGHBOUR_ERRORS**2 * located.variances[:, :2]


def scale_errors_km(located: Located, position: Floats, depth_km: Floats) -> Floats:
    """Of east, north, depth and time, by event: its offset in its cluster, times the velocity's
    error. That velocity sets the scale of the cluster, and no delay shows it."""
    if not located.well_located.any():
        return np.zeros((len(depth_km), 4))
    middle, middle_km = centroids(located, position, depth_km, cluster_reach(located))
    down_km = _TAKE_OFF_FACTOR * (depth_km - middle_km)
    offsets = np.column_stack([*offsets_km(middle, position), down_km, 0 * down_km])
    return np.asarray(crust_errors(located.field)[0] * np.abs(offsets))


def one_cluster(located: Located) -> Floats:
    """By event: 0 if up to a third of the archive's epicentres are within about its own errors of
    it, and 1 from two thirds on."""
    count = len(located.depth_km)
    if not located.well_located.any():
        return np.ones(count)
    across = NEIGHBOUR_ERRORS**2 * (located.variances + located.biases)[:, 0] + 1e-6
    foci = np.column_stack([located.position, located.depth_km])
    reach = np.column_stack([across, np.full(count, np.inf)])
    near = neighbour_sums(located, foci, reach, np.empty((count, 0)))[:, 0]
    return np.asarray(np.clip(3 * near / located.well_located.sum() - 1, 0, 1))
