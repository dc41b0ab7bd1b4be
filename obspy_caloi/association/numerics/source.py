"""Fit one earthquake to the onsets about it, and weigh it against their other explanations.

Station s reads the earthquake with odds o_s, and then gives one onset, whose residual has the
density f. Onset r would otherwise be there with density b_r, as a stray or from another
earthquake. So the onsets are likelier with the earthquake than without it by

    L = Π_s (1 + o_s Σ_{r at s} f_r / b_r) / (1 + o_s)

The evidence is L integrated over the focus and its prior, by Laplace's approximation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE, east_north
from . import errors
from .onsets import Onsets
from .search import Focus
from .times import DEEPEST_KM, Times, arc_deg

_REACHES = np.array([1e3, 0.6, 0.3, 0.15, 0.07, 0.03, 0.012, 0.005])[:, None]
"""The odds o fall by e where nearer stations have this share of the list's onsets."""
_STEEPEST_FADING = 6
"""They fall no faster than this power of the distance."""
_FAR_ODDS = 0.01
"""They fall no lower than this times their mean: any station may read any earthquake."""
_USUAL_DEPTH_KM, _DEPTH_SCALE_KM = 15.0, 25.0
LISTED_ERROR_KM, LISTED_ERROR_S = 60.0, 15.0
"""Scales of the errors in an old catalogue's epicentre and time. The tails are Student's."""
_SCATTER_PRIOR_READINGS = 4.0
"""The list's usual scatter counts as much as this many of the earthquake's own readings."""
_CHOICE_COST = 3.0
"""The logarithm of the number of distinct choices of size, reach and scatter."""
_STEP_DEG, _STEP_KM = 0.01, 1.0
"""For partial derivatives by differences."""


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


class Source(NamedTuple):
    """A fitted earthquake, and what it makes of the onsets `near` it."""

    focus: Focus
    listed: Focus | None
    """Its origin in the user's catalogue. A depth that is not given there is NaN."""
    scatter_s: float
    odds: Floats
    """For each station, that it reads this earthquake."""
    log_evidence: float
    near: Integers
    claim: Floats
    """The density with which it would give each onset, in the units of the background."""
    parts: Floats
    """The chance that each onset is its own, under each term of `errors.onset_terms`."""


class _Geometry(NamedTuple):
    distance_deg: Floats
    travel: Floats
    """For the three rows of each onset."""
    partials: Floats
    """Of those, by kilometres east, north and down, and by origin time."""


def _geometry(focus: Focus, onsets: Onsets, setting: Setting) -> _Geometry:
    stations = setting.positions[onsets.station]
    distance = arc_deg(focus.position, stations)
    steps = np.array([[0, _STEP_DEG, 0], [0, 0, _STEP_KM]])[..., None, None]
    travel, farther, deeper = setting.times(
        onsets.rows, np.minimum(distance + steps[0], 180), focus.depth_km + steps[1]
    )
    # Where a branch ends the difference is no derivative; no wave is slower than 2 km/s.
    slowness = np.clip((farther - travel) / (_STEP_DEG * KM_PER_DEGREE), -0.5, 0.5)
    toward = np.array(east_north(focus.position)) @ stations.T
    toward /= np.hypot(*toward) + 1e-12
    partials = np.ones((*travel.shape, 4))
    partials[..., :2] = -slowness[..., None] * toward.T
    partials[..., 2] = np.clip((deeper - travel) / _STEP_KM, -0.5, 0.5)
    return _Geometry(distance, travel, partials)


def _onsets_near(focus: Focus, setting: Setting) -> Integers:
    """Those that could be the earthquake's. At a busy station only the closer ones could."""
    onsets = setting.onsets
    latest = focus.time + 1500 + errors.FARTHEST_S
    near = np.arange(*np.searchsorted(onsets.time, [focus.time - errors.FARTHEST_S, latest]))
    station = onsets.station[near]
    distance = arc_deg(focus.position, setting.positions)[station]
    travel = setting.times(onsets.rows[:2, near], distance, np.array([focus.depth_km]))
    own, other = np.abs(onsets.time[near] - focus.time - travel)
    limit = np.clip(2 / (setting.busy[near] * setting.activity[station]), 140, errors.FARTHEST_S)
    return near[(own < limit) | (other < 40)]


def nearer_share(position: Floats, setting: Setting) -> Floats:
    """For each station, the share of the list's onsets that come from stations nearer a point."""
    order = np.argsort(-(setting.positions @ position), kind="stable")
    share = np.empty(len(order))
    share[order] = np.cumsum(setting.activity[order]) - setting.activity[order] / 2
    return share


def _station_odds(position: Floats, read: Floats, setting: Setting) -> Floats:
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


def _prior(focus: Focus, listed: Focus | None, range_km: float) -> tuple[Floats, Floats, float]:
    """The way to the prior's centre, its weights, and log density per km³ (and s, if listed)."""
    known_depth = listed is not None and np.isfinite(listed.depth_km)
    down = (listed.depth_km if listed and known_depth else _USUAL_DEPTH_KM) - focus.depth_km
    # Cauchy's law in depth: most earthquakes are shallow, but 600 km is no surprise.
    depth_weight = 2 / (_DEPTH_SCALE_KM**2 + down**2)
    log_density = np.log(_DEPTH_SCALE_KM * depth_weight / 4)
    if listed is None:
        # How far from its stations an earthquake is has no natural scale.
        weights = np.array([range_km**-2, range_km**-2, depth_weight, 1e-6])
        return np.array([0, 0, down, 0]), weights, log_density - np.log(25 * range_km**2)
    east, north = np.array(east_north(focus.position)) @ listed.position * np.degrees(KM_PER_DEGREE)
    way = np.array([east, north, down, listed.time - focus.time])
    scales = np.array([LISTED_ERROR_KM, LISTED_ERROR_KM, np.inf, LISTED_ERROR_S])
    weights = errors.student_weight(way, scales)
    weights[2] = depth_weight
    return way, weights, log_density + np.log(errors.student(way, scales)[[0, 1, 3]]).sum()


def _moved(focus: Focus, step: Floats) -> Focus:
    position = focus.position + step[:2] @ east_north(focus.position) / np.degrees(KM_PER_DEGREE)
    depth = min(max(focus.depth_km + step[2], focus.depth_km / 3, 1.0), DEEPEST_KM)
    return Focus(position / np.linalg.norm(position), depth, focus.time + step[3])


def fit(start: Source, setting: Setting, background: Floats, blurs_s: tuple[float, ...]) -> Source:
    """Climb L by weighted least squares, with one step for each blur that is added to the errors.

    `background` is b for every onset of the stretch, per second and unit of its station's activity.
    """
    focus, scatter, odds = start.focus, start.scatter_s, start.odds
    near = _onsets_near(focus, setting)
    onsets, background = setting.onsets.take(near), background[near]
    station, slot = onsets.station, 2 * onsets.station + onsets.shear
    step, covariance = np.zeros(4), np.zeros((4, 4))
    for number, blur in enumerate((*blurs_s, 0.0)):
        last = number == len(blurs_s)
        focus = _moved(focus, step)
        distance, travel, partials = _geometry(focus, onsets, setting)
        fixed = errors.model_error_s(distance) ** 2 + onsets.uncertainty**2
        leverage = ((partials[0] @ covariance) * partials[0]).sum(axis=1)
        variance = (fixed + scatter**2) * (1 + onsets.shear) ** 2 + blur**2
        sigma = np.sqrt(variance + last * leverage)
        residual, as_other = onsets.time - focus.time - travel[:2]
        terms, misses, scales = errors.onset_terms(residual, as_other, sigma, setting.shares)

        # S−P needs no clock, so it multiplies every term but that of the mistaken phase.
        interval_miss = onsets.interval - (travel[2] - travel[0])
        interval_sigma = errors.interval_error_s(sigma, onsets.interval)
        with_s = onsets.rarity * errors.student(interval_miss, interval_sigma)
        pair = onsets.alone + with_s.sum(axis=0)
        terms[:4] *= pair
        terms *= odds[station] / setting.activity[station] * np.where(onsets.shear, 0.2, 1)
        density = terms.sum(axis=0)
        ratio = density / background
        at_station = np.bincount(slot, ratio, minlength=2 * len(odds))
        parts = terms / (background * (1 + at_station[slot]))
        own = parts.sum(axis=0)

        weights = parts * errors.student_weight(misses, scales)
        s_weights = with_s / pair * (own - parts[4])
        s_weights *= errors.student_weight(interval_miss, interval_sigma)
        design = np.concatenate([partials[0], partials[1], partials[2] - partials[0]])
        weight = np.concatenate([weights[:4].sum(axis=0), weights[4], s_weights.sum(axis=0)])
        pulls, s_pulls = weights * misses, s_weights * interval_miss
        pull = np.concatenate([pulls[:4].sum(axis=0), pulls[4], s_pulls.sum(axis=0)])
        range_km = np.hypot(_nearest_km(distance, own), 15.0)
        way, prior_weights, log_prior = _prior(focus, start.listed, range_km)
        normal = (design.T * weight) @ design + np.diag(prior_weights)
        covariance = np.linalg.inv(normal)
        step = covariance @ (pull @ design + prior_weights * way)
        if number == 0:
            step[3] += 60 * _commonest_minute(residual, parts[0] + parts[1])
        if not last and not blur:
            scatter = _scatter(parts[0], misses[0], variance, fixed, leverage, setting.scatter_s)
        if number in (0, len(blurs_s) - 1) and not last:
            read = np.minimum(np.bincount(station, own, minlength=len(odds)), 1)
            odds = _station_odds(focus.position, read, setting)

    log_evidence = np.log1p(at_station).sum() - np.log1p(odds).sum() + log_prior - _CHOICE_COST
    log_evidence += 2 * np.log(2 * np.pi) - 0.5 * np.linalg.slogdet(normal)[1]
    if start.listed is None and len(near):
        log_evidence += np.log(setting.busy[near].mean() / 15)  # earthquakes per second
    # A station gives one onset, so its other candidates weaken the claim on each.
    claim = density / (1 + np.maximum(at_station[slot] - ratio, 0))
    return Source(focus, start.listed, scatter, odds, float(log_evidence), near, claim, parts)


def _commonest_minute(residual: Floats, own: Floats) -> int:
    """If most clocks seem wrong by the same minute, it is the origin time that is wrong."""
    votes = [own[np.rint(residual / 60) == minute].sum() for minute in (0, -1, 1)]
    return (0, -1, 1)[int(np.argmax(np.add(votes, (0.5, 0, 0))))]


def _nearest_km(distance_deg: Floats, own: Floats) -> float:
    """The distance of the second station that read the earthquake."""
    nearest = np.sort(distance_deg[own > 0.5])[:2]
    return float(nearest[-1]) * KM_PER_DEGREE if len(nearest) else 1000.0


def _scatter(
    right: Floats, residual: Floats, variance: Floats, fixed: Floats, leverage: Floats, usual: float
) -> float:
    """The readings' scatter beyond the model's error, drawn toward the list's usual one."""
    squares = 4 * residual**2 / (3 + residual**2 / variance) + np.minimum(leverage, variance)
    weight = right / variance**2
    own = max(weight @ (squares - fixed) / (weight.sum() + 1e-12), 0)
    count = right.sum()
    pooled = (count * own + _SCATTER_PRIOR_READINGS * usual**2) / (count + _SCATTER_PRIOR_READINGS)
    return float(np.sqrt(pooled))


def unfitted(focus: Focus, setting: Setting, listed: Focus | None = None) -> Source:
    """A start for `fit`: an earthquake of middling size that claims nothing yet."""
    odds = 8 * setting.activity * first_guess(nearer_share(focus.position, setting))
    nothing = np.zeros(0, dtype=int)
    return Source(
        focus, listed, setting.scatter_s, odds, -np.inf, nothing, np.zeros(0), np.zeros((5, 0))
    )


def first_guess(nearer: Floats) -> Floats:
    """How a station's odds depend on `nearer_share`, averaged over earthquakes of every reach."""
    return 0.4 + 0.15 / (nearer + 0.02)
