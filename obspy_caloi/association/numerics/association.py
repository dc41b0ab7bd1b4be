"""Let earthquakes and chance compete for the onsets, until each onset has its best explanation.

Onset r is unassociated with density λ_r, and earthquake e claims it with density c_er. It is e's
with the probability c_er / (λ_r + Σ c_r). Each earthquake in turn is fitted against all the others'
claims.
"""

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from ...observations.parameters import arc_deg
from . import errors
from .clocks import steady_errors
from .onsets import Stretch, crossing_time_s, find_onsets
from .priors import Setting
from .search import Focus
from .source import Source, fit
from .times import Times

LEAST_LOG_EVIDENCE = 3.0
"""A new earthquake must be 20 times likelier than chance."""
_SURE_LOG_EVIDENCE = 6.0
"""Above this an earthquake shows where, and how large, the others are likely to be."""
LEAST_STATIONS = 3
_RATE_WINDOW_S, _OWN_CLUSTER_S = 3600.0, 180.0
"""Rates are counted over the first; most onsets of one earthquake lie within the second."""
_FIRST_UNASSOCIATED_SHARE = 0.4
"""Of all onsets, until it is estimated. If it is too low, the false earthquakes are dropped
again."""
_ECHO_SCATTERS, _ECHO_SHARE = 6.0, 0.7
"""No second earthquake has this share of its onsets within so many scatters of a stronger one's."""
WORST_MISS = (400.0, 1600.0)
"""Seconds and km beyond which two foci cannot be one earthquake."""
AGAIN = (0.0, 0.0)
"""The blur in seconds at each step of a fit that starts from an earlier one."""
_PRIOR_READINGS = 30.0
"""What is assumed of a list counts as much as this many of its readings."""


def local_rate(time: Floats, weight: Floats) -> Floats:
    """Weight per second about each of the ascending times, in the busier of the hours beside it.

    The minutes next to it count for less, since they may hold its own earthquake.
    """
    total = np.concatenate([[0], np.cumsum(weight)])
    near, far = _OWN_CLUSTER_S, _OWN_CLUSTER_S + _RATE_WINDOW_S
    edges = np.searchsorted(time, time + np.array([[-far], [-near], [near], [far]]))
    before, beside, after = np.diff(total[edges], axis=0)
    return (np.maximum(before, after) + 0.25 * (beside - weight) + 0.2) / _RATE_WINDOW_S


def own_onsets(source: Source) -> Integers:
    """The onsets that are more likely its own than not."""
    return source.near[source.parts.sum(axis=0) > 0.5]


def within(one: Focus, other: Focus, seconds: float, km: float) -> bool:
    """Whether two foci are this close in time and in epicentre."""
    soon = abs(one.time - other.time) < seconds
    return soon and bool(arc_deg(one.position, other.position) * KM_PER_DEGREE < km)


class Association:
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
        self.unassociated = _FIRST_UNASSOCIATED_SHARE * busy
        """λ: per second, and per unit of the station's activity."""
        self.density = self.unassociated.copy()
        """λ + Σ c."""
        self.tried_at = np.full(len(busy), np.inf)
        """λ when each onset was last a seed. It is worth another try only once λ has fallen."""

    def enter(self, source: Source) -> Source:
        """Count its claims."""
        self.density[source.near] += source.claim
        return source

    def withdraw(self, source: Source) -> None:
        """Count its claims no longer."""
        near = source.near
        self.density[near] = np.maximum(self.density[near] - source.claim, self.unassociated[near])

    def fit(self, start: Source, blurs_s: tuple[float, ...]) -> Source:
        """Fit an earthquake, whose own claims must not be counted, against all the others."""
        return fit(start, self.setting, self.density, blurs_s)

    def stands(self, source: Source) -> bool:
        """Whether there is reason enough to believe in an earthquake that no catalogue lists."""
        own = own_onsets(source)
        onsets = self.setting.onsets
        stations = len(set(onsets.station[own].tolist()))
        readings = len(own) + np.count_nonzero(onsets.alone[own] < 0.5)
        enough = stations >= LEAST_STATIONS and readings > LEAST_STATIONS
        likely = source.log_evidence > LEAST_LOG_EVIDENCE
        return bool(enough and likely and not self._echoes(source, own))

    def _echoes(self, source: Source, own: Integers) -> bool:
        """Whether its onsets are only another earthquake's, read a second time or printed twice."""
        setting, onsets = self.setting, self.setting.onsets.take(own)
        margin_s = _ECHO_SCATTERS * self._first_scatter_s
        for other in self.sources:
            focus = other.focus
            stronger = other.log_evidence > source.log_evidence
            if stronger and within(source.focus, focus, *WORST_MISS):
                distance = arc_deg(focus.position, setting.positions[onsets.station])
                travel = setting.times(onsets.rows[0], distance, np.array([focus.depth_km]))
                if np.mean(np.abs(onsets.time - focus.time - travel) < margin_s) > _ECHO_SHARE:
                    return True
        return False

    def settle(self) -> None:
        """Learn the list's habits, fit each earthquake again, and drop those no longer needed."""
        self._learn()
        self._learn_clocks()
        dropped = set()
        for at in np.argsort([source.log_evidence for source in self.sources], kind="stable"):
            source = self.sources[at]
            self.withdraw(source)
            self.sources[at] = source._replace(log_evidence=-np.inf)  # It cannot echo itself.
            source = self.fit(source, AGAIN)
            if source.listed is not None or self.stands(source):
                self.sources[at] = self.enter(source)
            else:
                dropped.add(at)
        self.sources = [source for at, source in enumerate(self.sources) if at not in dropped]

    def _learn_clocks(self) -> None:
        setting = self.setting
        miss, likeliest = (
            np.full(len(self.unassociated), np.nan),
            np.full(len(self.unassociated), 0.01),
        )
        for source in self.sources:
            probability = source.parts.sum(axis=0)
            best = probability > likeliest[source.near]
            likeliest[source.near[best]] = probability[best]
            miss[source.near[best]] = source.residual[best]
        tolerance_s = 1 + 3 * setting.scatter_s
        miss[np.abs(miss) < 2 * tolerance_s] = np.nan
        setting.steady = np.array(steady_errors(setting.onsets.station, miss, tolerance_s))

    def _learn(self) -> None:
        """The rate of unassociated readings, the shares of bad clocks, the usual scatter, and the
        seismicity."""
        setting, onsets = self.setting, self.setting.onsets
        unexplained = self.unassociated / self.density
        claims = np.maximum(self.density - self.unassociated, 0)
        # Unassociated readings may have an S after them more seldom than true onsets do.
        paired = (onsets.alone < 0.5).astype(int)
        usual = (np.bincount(paired, minlength=2) + 1) / (len(paired) + 2)
        among_unassociated = np.bincount(paired, unexplained, minlength=2) + 10 * usual
        contrast = among_unassociated / among_unassociated.sum() / usual
        self.unassociated = local_rate(onsets.time, unexplained) * contrast[paired]
        self.density = self.unassociated + claims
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
            sizes = [setting.onsets_per_event, *(len(own_onsets(source)) for source in sure)]
            setting.onsets_per_event = max(float(np.mean(sizes)), LEAST_STATIONS)
