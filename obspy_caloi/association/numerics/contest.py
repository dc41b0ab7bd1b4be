"""Let earthquakes and chance compete for the onsets, until each onset has its best explanation.

Onset r is a stray with density λ_r, and earthquake e claims it with density c_er. It is e's with
the chance c_er / (λ_r + Σ c_r). Each earthquake in turn is fitted against all the others' claims.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from . import errors
from .clocks import steady_errors
from .onsets import Stretch, crossing_time_s, find_onsets
from .priors import LISTED_ERROR_KM, LISTED_ERROR_S, USUAL_DEPTH_KM, Setting, first_guess
from .search import Focus, search
from .source import Source, fit, unfitted
from .times import Times, arc_deg

LEAST_LOG_EVIDENCE = 3.0
"""A new earthquake must be 20 times likelier than chance."""
_SURE_LOG_EVIDENCE = 6.0
"""Above this an earthquake teaches where, and how large, the others are likely to be."""
LEAST_STATIONS = 3
_RATE_WINDOW_S, _OWN_CLUSTER_S = 3600.0, 180.0
_SLACK_S = 75.0
"""The search takes in onsets whose clock is a minute wrong."""
_MOST_COMPANIONS = 48
_NEAR_KM = 350.0
_MOST_ROUNDS = 5
_FIRST_STRAY_SHARE = 0.4
"""Of all onsets, until it is learnt. If it is too low, the false earthquakes are dropped again."""
_ECHO_SCATTERS, _ECHO_SHARE = 6.0, 0.7
"""No second earthquake has this share of its onsets within so many scatters of a stronger one's."""
_USUAL_MISS, _WORST_MISS = (3 * LISTED_ERROR_S, 3 * LISTED_ERROR_KM), (400.0, 1600.0)
"""Seconds and km between two foci that are surely one earthquake, and that just might be."""
_PRIOR_READINGS = 30.0
"""What is assumed of a list counts as much as this many of its readings."""
# The blur, in seconds, at each step of a fit: from an old catalogue, from the search, and again.
_FROM_CATALOGUE, _FROM_SEARCH, _AGAIN = (15.0, 8.0, 4.0, 2.0, 0.0), (0.0,) * 3, (0.0,) * 2


def local_rate(time: Floats, weight: Floats) -> Floats:
    """Weight per second about each of the ascending times, in the busier of the hours beside it.

    The minutes next to it count for less, since they may hold its own earthquake.
    """
    total = np.concatenate([[0], np.cumsum(weight)])
    near, far = _OWN_CLUSTER_S, _OWN_CLUSTER_S + _RATE_WINDOW_S
    edges = np.searchsorted(time, time + np.array([[-far], [-near], [near], [far]]))
    before, beside, after = np.diff(total[edges], axis=0)
    return (np.maximum(before, after) + 0.25 * (beside - weight) + 0.2) / _RATE_WINDOW_S


def _own(source: Source) -> Integers:
    """The onsets that are more likely its own than not."""
    return source.near[source.parts.sum(axis=0) > 0.5]


def _within(one: Focus, other: Focus, seconds: float, km: float) -> bool:
    soon = abs(one.time - other.time) < seconds
    return soon and bool(arc_deg(one.position, other.position) * KM_PER_DEGREE < km)


class Contest:
    """The earthquakes of a stretch, and their claims on its onsets."""

    def __init__(self, stretch: Stretch, times: Times) -> None:
        # Wide networks are the old and the distant ones, whose times scatter most.
        self._first_scatter_s = float(np.clip(0.03 * crossing_time_s(stretch), 0.3, 1.5))
        onsets = find_onsets(stretch, times, self._first_scatter_s)
        counts = np.bincount(onsets.station, minlength=len(stretch.positions)) + 0.5
        busy = local_rate(onsets.time, np.ones(len(onsets.time)))
        self.setting = Setting(
            times,
            onsets,
            stretch.positions,
            counts / counts.sum(),
            busy,
            self._first_scatter_s,
            errors.USUAL_SHARES,
            steady=np.zeros((2, len(busy))),
        )
        self.sources: list[Source] = []
        self.stray = _FIRST_STRAY_SHARE * busy
        """λ: per second, and per unit of the station's activity."""
        self.density = self.stray.copy()
        """λ + Σ c."""
        self._tried_at = np.full(len(busy), np.inf)
        """λ when each onset was last a seed. It is worth another try only once λ has fallen."""

    def run(self, listed: Sequence[Focus]) -> None:
        """Fit the catalogue's earthquakes, which stay first in `sources`, and find the others."""
        for origin in listed:
            self.sources.append(self._enter(self._from_catalogue(origin)))
        if listed:
            self._settle(renew=True)
        for number in range(_MOST_ROUNDS):
            before = len(self.sources)
            self._discover()
            self._settle(renew=False)
            self._release()
            self._adopt()
            # Each earthquake that is found lowers the rate of strays, and lets fainter ones show.
            if number and len(self.sources) <= 1.03 * before:
                break
        self._settle(renew=False)

    def _enter(self, source: Source) -> Source:
        self.density[source.near] += source.claim
        return source

    def _withdraw(self, source: Source) -> None:
        near = source.near
        self.density[near] = np.maximum(self.density[near] - source.claim, self.stray[near])

    def _fit(self, start: Source, blurs_s: tuple[float, ...]) -> Source:
        return fit(start, self.setting, self.density, blurs_s)

    def _from_catalogue(self, origin: Focus) -> Source:
        depth_km = origin.depth_km if np.isfinite(origin.depth_km) else USUAL_DEPTH_KM
        start = unfitted(origin._replace(depth_km=depth_km), self.setting, origin)
        return self._fit(start, _FROM_CATALOGUE)

    def _companions(self, seed: int) -> tuple[Integers, Floats]:
        """The seed and the onsets that could share an earthquake with it, and the gain of each."""
        setting, onsets = self.setting, self.setting.onsets
        here, time = setting.positions[onsets.station[seed]], onsets.time[seed]
        near = np.arange(*np.searchsorted(onsets.time, [time - 2 * _SLACK_S, time + 1300]))
        station = onsets.station[near]
        apart = arc_deg(here, setting.positions)[station]
        # No wave reaches a second station later than it would by way of the first.
        latest = setting.times(onsets.rows[0, near], apart, np.zeros(1))
        late = np.abs(onsets.time[near] - time) - latest
        free = self.stray[near] > 0.02 * self.density[near]
        keep = (late < _SLACK_S) & free & (station != onsets.station[seed])
        near, late = near[keep], late[keep]
        gain = first_guess(here, setting)[station[keep]] / self.density[near]
        promise = gain / (latest[keep] + 10) * np.where(late > 5, 0.1, 1)
        best = np.argsort(-promise, kind="stable")[:_MOST_COMPANIONS]
        return np.append(seed, near[best]), np.append(0, gain[best])

    def _from_seed(
        self, seed: int, listed: Focus | None = None, within_km: float = np.inf
    ) -> Source | None:
        setting = self.setting
        chosen, gain = self._companions(seed)
        onsets = setting.onsets.take(chosen)
        if len(set(onsets.station.tolist())) < LEAST_STATIONS:
            return None
        positions = setting.positions[onsets.station]
        focus = search(onsets, positions, gain, setting.scatter_s, setting.times, within_km)
        return None if focus is None else self._fit(unfitted(focus, setting, listed), _FROM_SEARCH)

    def _best_of_rivals(self, source: Source, seed: int = -1) -> Source:
        """Search again from its first onsets: a stray or a bad clock may have drawn it aside."""
        own = np.setdiff1d(_own(source), seed)
        seeds = np.unique(own[[0, len(own) // 3]]).tolist() if len(own) else []
        rivals = [self._from_seed(at, source.listed) for at in seeds]
        return max([source, *filter(None, rivals)], key=lambda rival: rival.log_evidence)

    def _stands(self, source: Source) -> bool:
        own = _own(source)
        onsets = self.setting.onsets
        stations = len(set(onsets.station[own].tolist()))
        readings = len(own) + np.count_nonzero(onsets.alone[own] < 0.5)
        enough = stations >= LEAST_STATIONS and readings > LEAST_STATIONS
        return bool(enough and source.log_evidence > LEAST_LOG_EVIDENCE) and not self._echoes(
            source, own
        )

    def _echoes(self, source: Source, own: Integers) -> bool:
        """Whether its onsets are only another earthquake's, read a second time or printed twice."""
        setting, onsets = self.setting, self.setting.onsets.take(own)
        margin_s = _ECHO_SCATTERS * self._first_scatter_s
        for other in self.sources:
            focus = other.focus
            if other.log_evidence > source.log_evidence and _within(
                source.focus, focus, *_WORST_MISS
            ):
                distance = arc_deg(focus.position, setting.positions[onsets.station])
                travel = setting.times(onsets.rows[0], distance, np.array([focus.depth_km]))
                if np.mean(np.abs(onsets.time - focus.time - travel) < margin_s) > _ECHO_SHARE:
                    return True
        return False

    def _discover(self) -> None:
        """Try each unexplained onset as a seed, in order of time."""
        for seed in range(len(self.stray)):
            stray = self.stray[seed]
            if stray < 0.3 * self.density[seed] or stray > 0.8 * self._tried_at[seed]:
                continue
            self._tried_at[seed] = stray
            best = self._from_seed(seed)
            if best is None or best.log_evidence < LEAST_LOG_EVIDENCE - 5:
                continue
            if self._stands(best := self._best_of_rivals(best, seed)):
                self.sources += map(self._enter, self._split(best))

    def _split(self, source: Source) -> list[Source]:
        """Two near earthquakes can pass for the plane wave of a far one. Give the likelier."""
        own, setting = _own(source), self.setting
        stations = setting.positions[setting.onsets.station[own]]
        nearest_km = arc_deg(source.focus.position, stations).min() * KM_PER_DEGREE
        if np.hypot(nearest_km, source.focus.depth_km) < _NEAR_KM:
            return [source]
        parts: list[Source] = []
        while len(own) and len(parts) < 2:
            part = self._from_seed(own[0], within_km=_NEAR_KM)
            if part is None or not self._stands(part):
                break
            parts.append(self._enter(part))
            own = np.setdiff1d(own, _own(part))
        for part in parts:
            self._withdraw(part)
        return parts if sum(part.log_evidence for part in parts) > source.log_evidence else [source]

    def _are_two(self, as_one: Source, log_evidence_as_two: float) -> bool:
        """An unread origin beside an unlisted earthquake is unusual, if most are listed."""
        listed = sum(source.listed is not None for source in self.sources)
        unusual = LEAST_LOG_EVIDENCE + np.log(listed / len(self.sources))
        return bool(log_evidence_as_two > as_one.log_evidence + unusual)

    def _release(self) -> None:
        """Part a listed origin from readings far from it, if another earthquake is likelier."""
        for at, given in enumerate(self.sources[:]):
            if given.listed is None or _within(given.focus, given.listed, *_USUAL_MISS):
                continue
            self._withdraw(given)
            found = self._enter(self._fit(given._replace(listed=None), _AGAIN))
            left = self._from_catalogue(given.listed)
            if self._stands(found) and self._are_two(given, found.log_evidence + left.log_evidence):
                self.sources.append(found)
                self.sources[at] = self._enter(left)
            else:
                self._withdraw(found)
                self._enter(given)

    def _adopt(self) -> None:
        """Give a new earthquake to a listed origin that was too rough to gather its readings."""
        for at, given in enumerate(self.sources):
            if given.listed is None:
                break
            for other, found in enumerate(self.sources):
                if found.listed is not None or not _within(found.focus, given.listed, *_WORST_MISS):
                    continue
                self._withdraw(given)
                self._withdraw(found)
                # Both together are worth one's evidence, and the other's in its presence.
                apart = self._fit(found, ()).log_evidence
                joined = self._fit(found._replace(listed=given.listed), _AGAIN)
                self._enter(found)
                if not self._are_two(joined, apart + self._fit(given, ()).log_evidence):
                    self._withdraw(self.sources.pop(other))
                    self.sources[at] = self._enter(joined)
                    break
                self._enter(given)

    def _settle(self, renew: bool) -> None:
        """Learn the list's habits, fit each earthquake again, and drop those no longer needed."""
        self._learn()
        self._learn_clocks()
        dropped = set()
        for at in np.argsort([source.log_evidence for source in self.sources], kind="stable"):
            source = self.sources[at]
            self._withdraw(source)
            self.sources[at] = source._replace(log_evidence=-np.inf)  # It cannot echo itself.
            source = self._fit(source, _AGAIN)
            if renew:
                source = self._best_of_rivals(source)
            if source.listed is not None or self._stands(source):
                self.sources[at] = self._enter(source)
            else:
                dropped.add(at)
        self.sources = [source for at, source in enumerate(self.sources) if at not in dropped]

    def _learn_clocks(self) -> None:
        setting = self.setting
        miss, likeliest = np.full(len(self.stray), np.nan), np.full(len(self.stray), 0.01)
        for source in self.sources:
            chance = source.parts.sum(axis=0)
            best = chance > likeliest[source.near]
            likeliest[source.near[best]], miss[source.near[best]] = (
                chance[best],
                source.residual[best],
            )
        tolerance_s = 1 + 3 * setting.scatter_s
        miss[np.abs(miss) < 2 * tolerance_s] = np.nan
        setting.steady = np.array(steady_errors(setting.onsets.station, miss, tolerance_s))

    def _learn(self) -> None:
        """The rate of strays, the shares of bad clocks, the usual scatter, and the seismicity."""
        setting, onsets = self.setting, self.setting.onsets
        unexplained = self.stray / self.density
        claims = np.maximum(self.density - self.stray, 0)
        # Strays may have an S after them more seldom than true onsets do.
        paired = (onsets.alone < 0.5).astype(int)
        usual = (np.bincount(paired, minlength=2) + 1) / (len(paired) + 2)
        among_strays = np.bincount(paired, unexplained, minlength=2) + 10 * usual
        contrast = among_strays / among_strays.sum() / usual
        self.stray = local_rate(onsets.time, unexplained) * contrast[paired]
        self.density = self.stray + claims
        counts = sum(
            (s.parts[: errors.STEADY].sum(axis=1) for s in self.sources),
            _PRIOR_READINGS * errors.USUAL_SHARES,
        )
        setting.shares = counts / counts.sum()
        scatters = [self._first_scatter_s] * 2 + [source.scatter_s for source in self.sources]
        setting.scatter_s = float(np.median(scatters))
        if sure := [source for source in self.sources if source.log_evidence > _SURE_LOG_EVIDENCE]:
            setting.epicentres = np.array([source.focus.position for source in sure])
            setting.origin_times = np.array([source.focus.time for source in sure])
            sizes = [setting.onsets_per_event, *(len(_own(source)) for source in sure)]
            setting.onsets_per_event = max(float(np.mean(sizes)), LEAST_STATIONS)
