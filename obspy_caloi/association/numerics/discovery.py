"""Look for new earthquakes among the onsets that nothing explains yet."""

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from ...observations.parameters import arc_deg
from .association import LEAST_LOG_EVIDENCE, LEAST_STATIONS, Association, own_onsets
from .priors import first_guess
from .search import Focus, search
from .source import Source, unfitted

_SLACK_S = 75.0
"""The search takes in onsets whose clock is a minute wrong."""
_LATEST_ONSET_S = 1300.0
"""PKP reaches the antipode within this time."""
_MOST_COMPANIONS = 48
"""More add nothing to a search but its cost; the fit uses all."""
_SEED_PROBABILITY, _COMPANION_PROBABILITY = 0.3, 0.02
"""How likely an onset must still be unassociated, to start a search and to take part in one."""
_NEAR_MISS = 5.0
"""A focus whose log evidence is this far short may yet stand, if found from a better seed."""
_NEAR_KM = 350.0
"""From farther than this, waves cross a cluster of stations almost as a plane."""
_FROM_SEARCH = (0.0,) * 3
"""The blur in seconds at each step of the first fit."""


def _companions(association: Association, seed: int) -> tuple[Integers, Floats]:
    """The seed and the onsets that could share an earthquake with it, and the gain of each."""
    setting, onsets = association.setting, association.setting.onsets
    here, time = setting.positions[onsets.station[seed]], onsets.time[seed]
    near = np.arange(*np.searchsorted(onsets.time, [time - 2 * _SLACK_S, time + _LATEST_ONSET_S]))
    station = onsets.station[near]
    apart = arc_deg(here, setting.positions)[station]
    # No wave reaches a second station later than it would by way of the first.
    latest = setting.times(onsets.rows[0, near], apart, np.zeros(1))
    late = np.abs(onsets.time[near] - time) - latest
    free = association.unassociated[near] > _COMPANION_PROBABILITY * association.density[near]
    keep = (late < _SLACK_S) & free & (station != onsets.station[seed])
    near, late = near[keep], late[keep]
    gain = first_guess(here, setting)[station[keep]] / association.density[near]
    promise = gain / (latest[keep] + 10) * np.where(late > 5, 0.1, 1)
    best = np.argsort(-promise, kind="stable")[:_MOST_COMPANIONS]
    return np.append(seed, near[best]), np.append(0, gain[best])


def _from_seed(
    association: Association, seed: int, listed: Focus | None = None, within_km: float = np.inf
) -> Source | None:
    setting = association.setting
    chosen, gain = _companions(association, seed)
    onsets = setting.onsets.take(chosen)
    if len(set(onsets.station.tolist())) < LEAST_STATIONS:
        return None
    positions = setting.positions[onsets.station]
    focus = search(onsets, positions, gain, setting.scatter_s, setting.times, within_km)
    return (
        None if focus is None else association.fit(unfitted(focus, setting, listed), _FROM_SEARCH)
    )


def best_of_rivals(association: Association, source: Source, seed: int = -1) -> Source:
    """Search again from its first onsets: an unassociated reading or a bad clock may have drawn it
    aside."""
    own = np.setdiff1d(own_onsets(source), seed)
    seeds = np.unique(own[[0, len(own) // 3]]).tolist() if len(own) else []
    rivals = [_from_seed(association, at, source.listed) for at in seeds]
    return max([source, *filter(None, rivals)], key=lambda rival: rival.log_evidence)


def _split(association: Association, source: Source) -> list[Source]:
    """Two near earthquakes can pass for the plane wave of a far one. Give the likelier."""
    own, setting = own_onsets(source), association.setting
    stations = setting.positions[setting.onsets.station[own]]
    nearest_km = arc_deg(source.focus.position, stations).min() * KM_PER_DEGREE
    if np.hypot(nearest_km, source.focus.depth_km) < _NEAR_KM:
        return [source]
    parts: list[Source] = []
    while len(own) and len(parts) < 2:
        part = _from_seed(association, own[0], within_km=_NEAR_KM)
        if part is None or not association.stands(part):
            break
        parts.append(association.enter(part))
        own = np.setdiff1d(own, own_onsets(part))
    for part in parts:
        association.withdraw(part)
    return parts if sum(part.log_evidence for part in parts) > source.log_evidence else [source]


def discover(association: Association) -> None:
    """Try each unexplained onset as a seed, in order of time."""
    for seed in range(len(association.unassociated)):
        unassociated = association.unassociated[seed]
        if (
            unassociated < _SEED_PROBABILITY * association.density[seed]
            or unassociated > 0.8 * association.tried_at[seed]
        ):
            continue
        association.tried_at[seed] = unassociated
        best = _from_seed(association, seed)
        if best is None or best.log_evidence < LEAST_LOG_EVIDENCE - _NEAR_MISS:
            continue
        if association.stands(best := best_of_rivals(association, best, seed)):
            association.sources += map(association.enter, _split(association, best))
