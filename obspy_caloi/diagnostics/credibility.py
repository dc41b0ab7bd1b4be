"""The credible level at which a place lies in a posterior that is given by equally probable draws.

The level is the probability of all places that are more probable: that of the smallest region of
highest density which holds it. So about 10 % of true foci lie beyond 90 %. The density f is a sum
of kernels about the n draws xᵢ, and each draw's own is left out where f is taken at that draw:

    level = share of the draws with f(xᵢ) > f(x),        f(x) = mean of (1 + |x − xᵢ|² / 12b²)^(−4)

Lengths are in units of the cloud's own shape, and b is Scott's width, n^(−1 / (d + 4)), in d
dimensions. With 160 draws a level is uncertain by about 5 %.
"""

from typing import NamedTuple

import numpy as np
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..events.assessment import focus_draws
from ..events.extras import get_extra
from ..events.lookup import best_origin, has_epicentre, standing
from ..geodesy import offsets_km, unit_vectors

_INNER_SHARE, _SHAPE_PASSES = 0.9, 3
"""The cloud's shape is refitted so many times to this share of the draws, the innermost."""
_GREATEST_LEVEL = 99.9
"""No model of errors earns 100 %."""


class CredibleLevels(NamedTuple):
    """In percent. `focus` is `epicentre` where either side has no depth to compare."""

    focus: float
    epicentre: float


def level_among(draws: Floats, point: Floats, mirrored: Floats | None = None) -> float:
    """The level in percent, for draws of shape (n, d). `mirrored` ones also add to the density."""
    count, dimensions = draws.shape
    inner = np.ones(count, dtype=bool)
    for _ in range(_SHAPE_PASSES):
        shape = np.cov(draws[inner].T) + 1e-8 * np.eye(dimensions)
        whitening = np.linalg.inv(np.linalg.cholesky(shape)).T
        squares = np.square((draws - draws[inner].mean(axis=0)) @ whitening).sum(axis=1)
        inner = squares <= np.quantile(squares, _INNER_SHARE)
    places = np.vstack([draws, point]) @ whitening
    kernels = np.zeros((count + 1, count))
    for centres in (draws,) if mirrored is None else (draws, mirrored):
        apart = np.square(places[:, None] - centres @ whitening).sum(axis=2)
        kernels += (1 + apart * count ** (2 / (dimensions + 4)) / 12) ** -4
    np.fill_diagonal(kernels, 0)
    density = kernels.sum(axis=1) / np.append(np.full(count, count - 1), count)
    return min(round(100 * float(np.mean(density[:-1] > density[-1])), 1), _GREATEST_LEVEL)


def own_posterior(event: Event) -> Origin | None:
    """The origin that keeps draws: the preferred one if it does, or else the last that stands."""
    origins = [best_origin(event), *reversed(standing(event.origins))]
    return next((o for o in origins if o is not None and get_extra(o, "epicentre_draws")), None)


def credible_levels(ours: Origin, other: Origin) -> CredibleLevels | None:
    """Where another origin lies in the posterior of one of ours. Its time is not compared.

    Parameters
    ----------
    ours : obspy.core.event.Origin
        Of the robust method or a relocation, also from a file that is read back.
    other : obspy.core.event.Origin

    Returns
    -------
    CredibleLevels or None
        None if ours keeps no draws or its epicentre was fixed, or if the other has no epicentre.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> ours = caloi.locate(catalog[0], inventory)
    >>> credible_levels(ours, Origin(latitude=-20.0, longitude=-60.0))
    CredibleLevels(focus=99.9, epicentre=99.9)
    """
    draws = focus_draws(ours)
    if draws is None or ours.epicenter_fixed or not has_epicentre(other):
        return None
    rows = np.vstack([draws[:, :2], (other.latitude, other.longitude)])
    centre = unit_vectors(ours.latitude, ours.longitude)
    plane = np.column_stack(offsets_km(centre, unit_vectors(*rows.T)))
    across, depth_km = level_among(plane[:-1], plane[-1]), draws[:, 2]
    if other.depth is None or not np.ptp(depth_km) > 0:
        return CredibleLevels(across, across)
    # No focus lies above the ground, so the kernels are folded back there.
    above_km = 2 * min(depth_km.min(), 0) - depth_km
    foci, mirrored = (np.column_stack([plane[:-1], km]) for km in (depth_km, above_km))
    point = np.append(plane[-1], other.depth / 1000)
    return CredibleLevels(level_among(foci, point, mirrored), across)
