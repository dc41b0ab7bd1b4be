"""The credible level at which a place lies in a posterior that is given by equally probable draws.

The level is the probability of all places that are more probable: that of the smallest region of
highest density which holds it. So about 10 % of true foci lie beyond 90 %. The density f is a sum
of kernels about the n draws xᵢ, and each draw's own is left out where f is taken at that draw:

    level = share of the draws with f(xᵢ) > f(x),        f(x) = mean of (1 + |x − xᵢ|² / b²)^(−4)

Lengths are in units of the steps between neighbouring draws, which follow the shape of a peak and
not the gap between two. With 160 draws a level is uncertain by about 5 %.
"""

from typing import NamedTuple

import numpy as np
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..events.assessment import focus_draws
from ..events.extras import get_extra
from ..events.lookup import best_origin, has_epicentre, standing
from ..geodesy import offsets_km, unit_vectors

_NEIGHBOURS, _SHAPE_PASSES = 0.25, 4
"""The closest pairs of draws, by this share of all, are neighbours. They are found in passes."""
_WIDTH = 3.0
"""b. Narrower kernels give noisy levels, and wider ones fill the valley between two peaks."""
_GREATEST_LEVEL = 99.9
"""No model of errors earns 100 %."""


class CredibleLevels(NamedTuple):
    """In percent. `focus` is `epicentre` where either side has no depth to compare."""

    focus: float
    epicentre: float


def _squares(points: Floats, others: Floats) -> Floats:
    return np.asarray(np.square(points[:, None] - others).sum(axis=2))


def _whitening(draws: Floats) -> Floats:
    """The matrix that gives the steps between neighbouring draws the unit covariance."""
    dimensions = draws.shape[1]
    steps = draws - np.median(draws, axis=0)
    for _ in range(_SHAPE_PASSES):
        shape = steps.T @ steps / len(steps) + 1e-8 * np.eye(dimensions)
        whitening = np.linalg.inv(np.linalg.cholesky(shape)).T
        squares = _squares(draws @ whitening, draws @ whitening)
        first, second = np.nonzero(squares <= np.quantile(squares, _NEIGHBOURS))
        steps = draws[first] - draws[second]
    return whitening


def level_among(draws: Floats, point: Floats, mirrored: Floats | None = None) -> float:
    """The level in percent, for draws of shape (n, d). `mirrored` ones also add to the density."""
    count, whitening = len(draws), _whitening(draws)
    places = np.vstack([draws, point]) @ whitening
    kernels = np.zeros((count + 1, count))
    for centres in (draws,) if mirrored is None else (draws, mirrored):
        kernels += (1 + _squares(places, centres @ whitening) / _WIDTH**2) ** -4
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
