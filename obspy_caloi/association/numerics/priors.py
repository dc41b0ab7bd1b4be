"""What is expected before any time is compared: where earthquakes are, and who reads them."""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE, offsets_km
from ...observations.errors import student_t, student_weight
from ...observations.parameters import arc_deg
from ...observations.priors import DEPTH_MIXTURE
from .onsets import Onsets
from .search import Focus
from .times import Times

_REACHES = np.array([1e3, 0.6, 0.3, 0.15, 0.07, 0.03, 0.012, 0.005])[:, None]
"""The odds o fall by e where nearer stations have this share of the list's onsets."""
_STEEPEST_FADING = 6
"""They fall no faster than this power of the distance."""
_FAR_ODDS = 0.01
"""They fall no lower than this times their mean: any station may read any earthquake."""
USUAL_DEPTH_KM = 15.0
LISTED_ERROR_KM, LISTED_ERROR_S = 60.0, 15.0
"""Scales of the errors in an old catalogue's epicentre and time. The tails are Student's."""
_BLUNDER_SHARE, _BLUNDER_FACTOR = 0.1, 5.0
"""This share of its origins are this many times worse."""
USUAL_STATIONS = 8.0
"""How many read an earthquake of middling size."""


@dataclass
class Setting:
    """What all the earthquakes of a stretch share."""

    times: Times
    onsets: Onsets
    positions: Floats
    activity: Floats
    """Each station's share of the onsets."""
    busy: Floats
    """Onsets per second in the whole list, about each onset."""
    scatter_s: float
    shares: Floats
    """Of the terms of `errors.onset_terms`."""
    steady: Floats
    """For each onset, the rows δ and c of its station's steady error; see `errors`."""
    epicentres: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    origin_times: Floats = field(default_factory=lambda: np.zeros(0))
    """Of the earthquakes that are sure so far."""
    onsets_per_event: float = 15.0


def nearer_share(position: Floats, setting: Setting) -> Floats:
    """For each station, the share of the list's onsets that come from stations nearer a point."""
    order = np.argsort(-(setting.positions @ position), kind="stable")
    share = np.empty(len(order))
    share[order] = np.cumsum(setting.activity[order]) - setting.activity[order] / 2
    return share


def station_odds(position: Floats, read: Floats, setting: Setting) -> Floats:
    """o_s = size · activity_s · exp(−nearer share / reach), fitted to the stations that `read`."""
    distance = arc_deg(position, setting.positions) + 0.2
    # Waves fade with distance: a far earthquake cannot favour one side of a small network.
    slowest = (distance.min() / distance) ** _STEEPEST_FADING
    shape = np.maximum(np.exp(-nearer_share(position, setting) / _REACHES), slowest)
    shape = (shape / (shape @ setting.activity)[:, None] + _FAR_ODDS) * setting.activity
    count = min(read.sum() + 0.5, 0.9 * len(read))
    odds = count * shape
    for _ in range(4):
        odds *= count / (odds / (1 + odds)).sum(axis=1, keepdims=True)
    log_likelihood = np.log(odds) @ read - np.log1p(odds).sum(axis=1)
    weight = np.exp(log_likelihood - log_likelihood.max())
    return weight @ odds / weight.sum()


def focus_prior(
    focus: Focus, listed: Focus | None, range_km: float
) -> tuple[Floats, Floats, float]:
    """The way to the prior's centre, its weights, and log density per km (km³ s, if listed)."""
    known_depth = listed is not None and np.isfinite(listed.depth_km)
    down = (listed.depth_km if listed and known_depth else 0.0) - focus.depth_km
    # The model's own prior of depth, about any depth that the catalogue gives.
    shares, widths_km = DEPTH_MIXTURE.T
    parts = shares * np.exp(-0.5 * (down / widths_km) ** 2) / (np.sqrt(2 * np.pi) * widths_km)
    depth_weight = parts @ widths_km**-2 / parts.sum()
    log_density = np.log(parts.sum() * (2 - known_depth))
    if listed is None:
        # The weights only keep the step short; `earthquake_rate` has the density.
        weights = np.array([range_km**-2, range_km**-2, depth_weight, 1e-6])
        return np.array([0, 0, down, 0]), weights, log_density
    east, north = offsets_km(focus.position, listed.position)
    way = np.array([east, north, down, listed.time - focus.time])
    scales = np.array([LISTED_ERROR_KM, LISTED_ERROR_KM, np.inf, LISTED_ERROR_S])
    scales = scales * np.array([[1], [_BLUNDER_FACTOR]])
    densities = student_t(way, scales)[:, [0, 1, 3]].prod(axis=1)
    densities *= (1 - _BLUNDER_SHARE, _BLUNDER_SHARE)
    weights = densities @ student_weight(way, scales) / densities.sum()
    weights[2] = depth_weight
    return way, weights, log_density + np.log(densities.sum())


def earthquake_rate(focus: Focus, range_km: float, near: Integers, setting: Setting) -> float:
    """Per second and km², at an epicentre whose nearest stations are `range_km` away.

    That range has no natural scale. But half of all earthquakes lie where others have been.
    """
    others = setting.epicentres[np.abs(setting.origin_times - focus.time) > 5]
    width_km = range_km / 3
    apart = arc_deg(focus.position, others) * KM_PER_DEGREE / width_km
    familiar = np.sum(1 / (1 + apart**2) ** 2) / (np.pi * width_km**2)
    per_km2 = ((len(others) + 4) / (25 * range_km**2) + familiar) / (2 * len(others) + 4)
    return float(per_km2 * setting.busy[near].mean() / setting.onsets_per_event)


def first_guess(position: Floats, setting: Setting) -> Floats:
    """Each station's odds over its activity, for a middling earthquake of any reach."""
    return USUAL_STATIONS * (0.4 + 0.15 / (nearer_share(position, setting) + 0.02))
