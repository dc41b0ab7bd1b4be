"""Say what the posterior makes of each reading.

Probabilities are means over draws from the posterior. Residuals are those at the stated focus.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.findings import Finding
from ...observations import labels
from ...observations.clocks import FREE, MINUTES, RIGHT
from ...observations.parameters import Foci
from ...observations.posterior import Posterior
from ...observations.readings import Readings
from ...observations.times import COARSE_S
from ..solution import Fit
from .misplaced import find_misplaced

_CLOCK_SIGMAS = 3.0
"""Where most clocks are bad every clock is doubted, but an error within so many σ is no finding."""
_FITTING_SIGMAS = 4.0
"""A reading within so many σ speaks for a free clock."""
_MORE_THAN_ONE_ONSET = 1.25
"""Onsets are counted in shares, so a second one may count for less than 1."""
_LEAST_PROBABILITY = 0.01
"""Added to each account's probability, so that one which no draw favours can still hold at the
stated focus."""
_LEAST_WEIGHT = 0.001
"""Of a reading that is used, so that rounding cannot make it look set aside."""
_BLOCK = 400_000
"""At most this many candidates times draws are evaluated at once."""


def mean_probabilities(posterior: Posterior, draws: Foci) -> tuple[Floats, Floats]:
    """P(clock), shape (stations, 3), and P(candidate and clock), shape (candidates, 3)."""
    count = len(draws.time)
    clocks, candidates = np.zeros((len(posterior.anchor), 3)), np.zeros((len(posterior.station), 3))
    blocks = min(-(-count * len(posterior.station) // _BLOCK), count)
    for block in np.array_split(np.arange(count), blocks):
        terms = posterior.evaluate(draws.take(block))
        probability = posterior.clock_probability(terms)
        share = terms.density / terms.total[posterior.candidates.reading]
        clocks += probability.sum(axis=2) / count
        candidates += (probability[posterior.station] * share).sum(axis=2) / count
    return clocks, candidates


class _Explanation:
    """Each station's likeliest clock, and under it each reading's likeliest candidate.

    By station: `clock` is RIGHT, MINUTES or FREE, `offset` its error in seconds, and `lone` says
    that a free clock has no interval to speak for it. By reading: `best` is its candidate, and
    `fitted` says that it is not set aside. By candidate: `error` is the residual in seconds under
    its station's clock.
    """

    def __init__(self, posterior: Posterior, focus: Foci, draws: Foci) -> None:
        arrivals, reading = posterior.arrivals, posterior.candidates.reading
        terms = self.terms = posterior.evaluate(focus)
        self.posterior, self.depth_km = posterior, float(focus.depth_km[0])
        self.clock_probability, self.probability = mean_probabilities(posterior, draws)
        self.clock = self.clock_probability.argmax(axis=1)
        offset = terms.offset[np.arange(len(self.clock)), self.clock, 0]
        self.clock[offset**2 < _CLOCK_SIGMAS**2 * terms.variance[posterior.anchor, 0]] = RIGHT
        self.clock[arrivals.clockless] = FREE

        under = self.clock[posterior.station]
        self.error = terms.error[np.arange(len(reading)), under, 0].astype(float)
        # An account must suit both the focus that is stated and the rest of the posterior.
        overall = self.probability.sum(axis=1)
        density = terms.density[np.arange(len(reading)), under, 0] * (overall + _LEAST_PROBABILITY)
        outlier = terms.outlier[np.arange(len(posterior.own)), under[posterior.own], 0]
        outlier = outlier * (1 + _LEAST_PROBABILITY - np.add.reduceat(overall, posterior.own))
        self.best = np.lexsort((-density, reading))[posterior.own]
        self.fitted = np.add.reduceat(density, posterior.own) > outlier
        near = self.error[self.best] ** 2 < _FITTING_SIGMAS**2 * terms.variance[self.best, 0]
        onsets = np.bincount(arrivals.station, self.fitted * near * arrivals.share * arrivals.named)
        # A free clock explains any single reading, so only an interval that fits speaks for it.
        self.lone = (self.clock == FREE) & (onsets < _MORE_THAN_ONE_ONSET)
        self.lone[arrivals.station[arrivals.trusted]] = False
        self.fitted &= ~self.lone[arrivals.station]
        good = (self.clock == RIGHT) & self.fitted[arrivals.anchor]
        elsewhere = find_misplaced(posterior, focus, terms, good)
        self.misplaced = {n: place for n, place in elsewhere.items() if not arrivals.known_clock[n]}
        self.fitted &= ~np.isin(arrivals.station, list(self.misplaced))

        self.fitted |= arrivals.trusted & np.isfinite(terms.rays.time[self.best, 0])

        self.best = np.where(self.fitted, self.best, posterior.own)
        weight = terms.t_weight[self.best, under[self.best], 0] * arrivals.share
        self.offset = terms.offset[np.arange(len(self.clock)), self.clock, 0].astype(float)
        weight *= self._fit_clocks(weight * self.fitted / terms.variance[self.best, 0])
        self.weight = np.maximum(weight, _LEAST_WEIGHT) * self.fitted
        self.explained = np.add.reduceat(self.probability, posterior.own)
        """The probability that a reading is any of its candidates, with each clock."""
        distance = terms.distance[arrivals.station, 0]
        self.names = posterior.field.identify(
            posterior.candidates.row[self.best], distance, self.depth_km
        )
        heights = arrivals.elevation_km[arrivals.station]
        self.takeoff = posterior.field.rays(self.names, distance, self.depth_km, heights).takeoff

    def _fit_clocks(self, information: Floats) -> Floats:
        """Take each free clock's error from all its readings, and give what is left of each.

            c = Σ wᵢ eᵢ / Σ wᵢ,        left = 1 − wᵢ / Σ wᵢ

        So no reading has a residual of 0 by construction, and n readings weigh as n − 1 intervals.
        """
        arrivals = self.posterior.arrivals
        station, free = arrivals.station, (self.clock == FREE) & ~self.lone & ~arrivals.clockless
        spent = free[station] * information / (np.bincount(station, information)[station] + 1e-30)
        change = np.bincount(station, spent * self.error[self.best])
        self.offset += change
        self.error -= change[self.posterior.station]
        return np.asarray(1 - np.minimum(spent / arrivals.share, 1))

    def _set_aside(self, index: int, name: str, label: str, residual: float | None) -> Finding:
        station = self.posterior.arrivals.station[index]
        if (place := self.misplaced.get(station)) is not None:
            probability, listed, apparent = place
            return Finding(
                "misplaced", probability, name, "elsewhere", "", "", None, listed, apparent
            )
        if self.posterior.arrivals.clockless[station]:
            return Finding("wild", None, name, "interval misfit")
        lone = self.lone[station]
        good = float(self.explained[index, : FREE if lone else None].sum())
        cause = "no ray" if residual is None else "residual or clock" if lone else "residual"
        return Finding("wild", max(1 - good, 0.0), name, cause, label, seconds=residual)

    def fit(self, readings: Readings, index: int) -> Fit:
        """What became of one reading of the arrival times."""
        posterior, arrivals = self.posterior, self.posterior.arrivals
        number, station, best = arrivals.reading[index], arrivals.station[index], self.best[index]
        name, label = readings.names[arrivals.stations[station]], readings.labels[number]
        clock = self.clock[station]
        offset = float(self.offset[station])
        residual: float | None = float(self.error[best])
        correction, finding = None, None
        if arrivals.clockless[station]:
            residual = None if index == arrivals.anchor[station] else residual
        elif self.lone[station] or station in self.misplaced:
            residual = float(self.error[best]) + offset
        elif clock != RIGHT:
            correction, probability = offset, float(self.clock_probability[station, clock])
            finding = (
                Finding("minute", probability, name, "whole minutes", seconds=offset)
                if clock == MINUTES
                else Finding("clock", probability, name, "free clock", seconds=offset)
            )
        if np.isnan(self.terms.rays.time[best, 0]):
            residual = None
        elif residual is not None:
            residual -= float(arrivals.centring_s[index])
        phase, probability = self.names[index], float(self.probability[best].sum())
        if not self.fitted[index] and not arrivals.named[index]:
            # With no label it claims to be nothing, and so is no error.
            return Fit(int(number), "")
        if not self.fitted[index]:
            finding = self._set_aside(index, name, label or phase, residual)
        elif misprint := float(posterior.candidates.misprint_s[best]):
            correction = (correction or 0.0) + misprint
            finding = Finding("minute", probability, name, "misprint", label, seconds=misprint)
        elif labels.is_mislabelled(label, phase):
            finding = Finding("phase", probability, name, "other phase", label, phase)
        if readings.expected is not None and (delay := float(readings.expected.delay_s[number])):
            correction = (correction or 0.0) + delay
        phase = posterior.field.iaspei_name(phase, self.terms.distance[station, 0], self.depth_km)
        weight, takeoff = float(self.weight[index]), float(self.takeoff[index])
        return Fit(int(number), phase, residual, weight, takeoff, correction, finding)


def explain(
    posterior: Posterior, readings: Readings, focus: Foci, draws: Foci
) -> tuple[list[Fit], float]:
    """One fit for each reading, and how many independent measurements hold the solution.

    Those are the onsets that fit, less one for each free clock. Times given to the minute count
    only in a bulletin that has no better.
    """
    explanation, arrivals = _Explanation(posterior, focus, draws), posterior.arrivals
    free_clocks = ((explanation.clock == FREE) & ~explanation.lone).sum()
    sharp = arrivals.uncertainty <= max(COARSE_S, arrivals.uncertainty.min())
    holding = float(explanation.fitted @ (arrivals.share * sharp * arrivals.named) - free_clocks)
    return [explanation.fit(readings, index) for index in range(len(arrivals.reading))], holding
