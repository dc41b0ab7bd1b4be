"""Fit one earthquake to the onsets about it, and weigh it against their other explanations.

Station s reads the earthquake with odds o_s, and then gives one onset, whose residual has the
density f. Onset r would otherwise be there with density b_r, unassociated or from another
earthquake. So the onsets are likelier with the earthquake than without it by

    L = Π_s (1 + o_s Σ_{r at s} f_r / b_r) / (1 + o_s)

The evidence is L integrated over the focus and its prior, by Laplace's approximation.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE, shifted
from ...observations.clocks import MINUTES, RIGHT
from ...observations.errors import student_t, student_weight
from ...observations.field import NO_RAY_S
from ...observations.least_squares import bearings, normal_equations, partial_derivatives
from ...observations.parameters import arc_deg
from ...observations.search import DEEPEST_KM
from . import errors
from .errors import MISTAKEN, TERMS
from .onsets import Onsets
from .priors import Setting, earthquake_rate, first_guess, focus_prior, station_odds
from .search import Focus

_SCATTER_PRIOR_READINGS = 4.0
"""The list's usual scatter counts as much as this many of the earthquake's own readings."""
_CHOICE_COST = 3.0
"""The logarithm of the number of distinct choices of size, reach and scatter."""
_S_WITHOUT_P = 0.2
"""The odds that a station reads only the S, over those that it reads the P."""
_SHORTEST_RANGE_KM = 15.0
"""No network is taken to have its earthquakes nearer than a crustal depth."""
_AS_LABELLED = np.arange(TERMS) != MISTAKEN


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
    residual: Floats
    claim: Floats
    """The density with which it would give each onset, in the units of the background."""
    parts: Floats
    """The probability that each onset is its own, under each term of `errors.onset_terms`."""


class _Geometry(NamedTuple):
    distance_deg: Floats
    travel: Floats
    """For the three rows of each onset."""
    partials: Floats
    """Of those, by kilometres east, north and down, and by origin time."""


def _geometry(focus: Focus, onsets: Onsets, setting: Setting) -> _Geometry:
    stations = setting.positions[onsets.station]
    distance = arc_deg(focus.position, stations)
    rays = setting.times.field.lookup(onsets.rows, distance, np.array([focus.depth_km]), True)
    east, north = bearings(focus.position[None], stations)[0]
    return _Geometry(distance, np.fmin(rays.time, NO_RAY_S), partial_derivatives(east, north, rays))


def _onsets_near(focus: Focus, setting: Setting) -> Integers:
    """Those that could be the earthquake's. At a busy station only the closer ones could."""
    onsets = setting.onsets
    latest = focus.time + 1500 + errors.FARTHEST_S
    near = np.arange(*np.searchsorted(onsets.time, [focus.time - errors.FARTHEST_S, latest]))
    station = onsets.station[near]
    distance = arc_deg(focus.position, setting.positions)[station]
    travel = setting.times(onsets.rows[:2, near], distance, np.array([focus.depth_km]))
    own, other = onsets.time[near] - focus.time - travel
    limit = np.clip(2 / (setting.busy[near] * setting.activity[station]), 140, errors.FARTHEST_S)
    return near[(np.abs(own) < limit + np.abs(setting.steady[0, near])) | (np.abs(other) < 40)]


def _moved(focus: Focus, step: Floats) -> Focus:
    position = shifted(focus.position, *step[:2])
    depth = min(max(focus.depth_km + step[2], focus.depth_km / 3, 1.0), DEEPEST_KM)
    return Focus(position, depth, focus.time + step[3])


class _Shares(NamedTuple):
    """What a trial focus makes of each onset."""

    parts: Floats
    claim: Floats
    log_ratio: float
    """The logarithm of the numerator of L."""
    weights: Floats
    pulls: Floats
    """w and w·r of the onset as labelled, as the mistaken phase, and of its S−P."""


def _share_out(
    onsets: Onsets, geometry: _Geometry, density: errors.Terms, gain: Floats, background: Floats
) -> _Shares:
    """`gain` is o over the station's activity, for each onset."""
    terms, misses, scales = density
    # S−P needs no clock, so it multiplies every term but that of the mistaken phase.
    interval_miss = onsets.interval - (geometry.travel[2] - geometry.travel[0])
    interval_sigma = errors.interval_error_s(scales[RIGHT], onsets.interval)
    with_s = onsets.rarity * student_t(interval_miss, interval_sigma)
    pair = onsets.alone + with_s.sum(axis=0)
    terms = terms * gain * np.where(onsets.shear, _S_WITHOUT_P, 1)
    terms[_AS_LABELLED] *= pair

    slot = 2 * onsets.station + onsets.shear
    ratio = terms.sum(axis=0) / background
    at_station = np.bincount(slot, ratio)
    parts = terms / (background * (1 + at_station[slot]))
    # A station gives one onset, so its other candidates weaken the claim on each.
    claim = ratio * background / (1 + np.maximum(at_station[slot] - ratio, 0))

    weights = parts * student_weight(misses, scales)
    s_weights = with_s / pair * parts[_AS_LABELLED].sum(axis=0)
    s_weights *= student_weight(interval_miss, interval_sigma)

    def by_equation(of_terms: Floats, of_s: Floats) -> Floats:
        labelled = of_terms[_AS_LABELLED].sum(axis=0)
        return np.concatenate([labelled, of_terms[MISTAKEN], of_s.sum(axis=0)])

    pulls = by_equation(weights * misses, s_weights * interval_miss)
    log_ratio = float(np.log1p(at_station).sum())
    return _Shares(parts, claim, log_ratio, by_equation(weights, s_weights), pulls)


def fit(start: Source, setting: Setting, background: Floats, blurs_s: tuple[float, ...]) -> Source:
    """Climb L by weighted least squares, with one step for each blur that is added to the errors.

    The prior adds its weights to N, and those times the way to its centre to g.
    `background` is b for every onset of the stretch, per second and unit of its station's activity.
    """
    focus, scatter, odds = start.focus, start.scatter_s, start.odds
    near = _onsets_near(focus, setting)
    onsets, background, steady = (
        setting.onsets.take(near),
        background[near],
        setting.steady[:, near],
    )
    step: Floats = np.zeros(4)
    covariance: Floats = np.zeros((4, 4))
    for number, blur in enumerate((*blurs_s, 0.0)):
        last = number == len(blurs_s)
        focus = _moved(focus, step)
        distance, travel, partials = geometry = _geometry(focus, onsets, setting)
        fixed = errors.model_error_s(distance, focus.depth_km) ** 2 + onsets.uncertainty**2
        variance = (fixed + scatter**2) * (1 + onsets.shear) ** 2 + blur**2
        # In the end the focus's own uncertainty widens each prediction.
        leverage = ((partials[0] @ covariance) * partials[0]).sum(axis=1)
        sigma = np.sqrt(variance + last * leverage)
        residual, as_other = onsets.time - focus.time - travel[:2]
        density = errors.onset_terms(residual, as_other, sigma, setting.shares, steady)
        gain = (odds / setting.activity)[onsets.station]
        parts, claim, log_ratio, weights, pulls = _share_out(
            onsets, geometry, density, gain, background
        )
        own = parts.sum(axis=0)

        range_km = np.hypot(_nearest_km(distance, own), _SHORTEST_RANGE_KM)
        way, prior_weights, log_prior = focus_prior(focus, start.listed, range_km)
        design = np.concatenate([partials[0], partials[1], partials[2] - partials[0]])
        normal, gradient = normal_equations(design, weights, pulls)
        normal += np.diag(prior_weights)
        covariance = np.linalg.inv(normal)
        step = covariance @ (gradient + prior_weights * way)
        if number == 0:
            step[3] += 60 * _commonest_minute(residual, parts[RIGHT] + parts[MINUTES])
        if not last and not blur:
            scatter = _scatter(parts[RIGHT], residual, variance, fixed, leverage, setting.scatter_s)
        if number == len(blurs_s) - 1 or (blur and not number):
            read = np.minimum(np.bincount(onsets.station, own, minlength=len(odds)), 1)
            odds = station_odds(focus.position, read, setting)

    log_evidence = log_ratio - np.log1p(odds).sum() + log_prior - _CHOICE_COST
    log_evidence += 2 * np.log(2 * np.pi) - 0.5 * np.linalg.slogdet(normal)[1]
    if start.listed is None and len(near):
        log_evidence += np.log(earthquake_rate(focus, range_km, near, setting))
    return Source(
        focus, start.listed, scatter, odds, float(log_evidence), near, residual, claim, parts
    )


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
    squares = student_weight(residual, np.sqrt(variance)) * variance * residual**2 + np.minimum(
        leverage, variance
    )
    weight = right / variance**2
    own = max(weight @ (squares - fixed) / (weight.sum() + 1e-12), 0)
    count = right.sum()
    pooled = (count * own + _SCATTER_PRIOR_READINGS * usual**2) / (count + _SCATTER_PRIOR_READINGS)
    return float(np.sqrt(pooled))


def unfitted(focus: Focus, setting: Setting, listed: Focus | None = None) -> Source:
    """A start for `fit`: an earthquake of middling size that claims nothing yet."""
    odds = setting.activity * first_guess(focus.position, setting)
    nothing = np.zeros(0, dtype=int)
    return Source(
        focus,
        listed,
        setting.scatter_s,
        odds,
        -np.inf,
        nothing,
        np.zeros(0),
        np.zeros(0),
        np.zeros((TERMS, 0)),
    )
