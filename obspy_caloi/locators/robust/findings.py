"""Say what the posterior makes of each reading.

Probabilities are means over draws from the posterior. Residuals are those at the stated focus.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.findings import Finding
from ..readings import Readings
from ..solution import Fit
from . import labels
from .evidence import COARSE_S, Foci
from .misplaced import find_misplaced
from .mixture import FREE, MINUTES, RIGHT, Mixture

_CLOCK_SIGMAS = 3.0
"""Where most clocks are bad every clock is doubted, but an error within so many σ is no finding."""
_FITTING_SIGMAS = 4.0
"""A reading within so many σ speaks for a free clock."""
_MORE_THAN_ONE_ONSET = 1.25
"""Onsets are counted in shares, so a second one may count for less than 1."""
_LEAST_CHANCE = 0.01
"""Added to each account's probability, so that one which no draw favours can still hold at the
stated focus."""
_LEAST_WEIGHT = 0.001
"""Of a reading that is used, so that rounding cannot make it look set aside."""
_BLOCK = 400_000
"""At most this many candidates times draws are evaluated at once."""


def mean_chances(mixture: Mixture, draws: Foci) -> tuple[Floats, Floats]:
    """P(clock), shape (stations, 3), and P(candidate and clock), shape (candidates, 3)."""
    count = len(draws.time)
    clocks, candidates = np.zeros((len(mixture.anchor), 3)), np.zeros((len(mixture.station), 3))
    blocks = min(-(-count * len(mixture.station) // _BLOCK), count)
    for block in np.array_split(np.arange(count), blocks):
        terms = mixture.evaluate(draws.take(block))
        chance = mixture.clock_chance(terms)[0]
        share = terms.density / terms.total[mixture.candidates.reading]
        clocks += chance.sum(axis=2) / count
        candidates += (chance[mixture.station] * share).sum(axis=2) / count
    return clocks, candidates


class _Verdicts:
    """Each station's likeliest clock, and under it each reading's likeliest candidate.

    By station: `clock` is RIGHT, MINUTES or FREE, and `lone` says that a free clock has no interval
    to speak for it. By reading: `best` is its candidate, and `fitted` says that it is not set
    aside. By candidate: `error` is the residual in seconds under its station's clock.
    """

    def __init__(self, mixture: Mixture, focus: Foci, draws: Foci) -> None:
        evidence, reading = mixture.evidence, mixture.candidates.reading
        terms = self.terms = mixture.evaluate(focus)
        self.mixture, self.depth_km = mixture, float(focus.depth_km[0])
        self.clock_chance, self.chance = mean_chances(mixture, draws)
        self.clock = self.clock_chance.argmax(axis=1)
        offset = terms.offset[np.arange(len(self.clock)), self.clock, 0]
        self.clock[offset**2 < _CLOCK_SIGMAS**2 * terms.variance[mixture.anchor, 0]] = RIGHT
        self.clock[evidence.clockless] = FREE

        under = self.clock[mixture.station]
        self.error = terms.error[np.arange(len(reading)), under, 0].astype(float)
        # An account must suit both the focus that is stated and the rest of the posterior.
        overall = self.chance.sum(axis=1)
        density = terms.density[np.arange(len(reading)), under, 0] * (overall + _LEAST_CHANCE)
        wild = terms.wild[np.arange(len(mixture.own)), under[mixture.own], 0]
        wild = wild * (1 + _LEAST_CHANCE - np.add.reduceat(overall, mixture.own))
        self.best = np.lexsort((-density, reading))[mixture.own]
        self.fitted = np.add.reduceat(density, mixture.own) > wild
        near = self.error[self.best] ** 2 < _FITTING_SIGMAS**2 * terms.variance[self.best, 0]
        onsets = np.bincount(evidence.station, self.fitted * near * evidence.share)
        # A free clock explains any single reading, so only an interval that fits speaks for it.
        self.lone = (self.clock == FREE) & (onsets < _MORE_THAN_ONE_ONSET)
        self.fitted &= ~self.lone[evidence.station]
        sound = (self.clock == RIGHT) & self.fitted[evidence.anchor]
        self.misplaced = find_misplaced(mixture, focus, terms, sound)
        self.fitted &= ~np.isin(evidence.station, list(self.misplaced))

        self.best = np.where(self.fitted, self.best, mixture.own)
        weight = terms.t_weight[self.best, under[self.best], 0] * evidence.share
        self.weight = np.maximum(weight, _LEAST_WEIGHT) * self.fitted
        self.explained = np.add.reduceat(self.chance, mixture.own)
        """The probability that a reading is any of its candidates, with each clock."""
        distance = terms.distance[evidence.station, 0]
        self.names = mixture.field.identify(
            mixture.candidates.row[self.best], distance, self.depth_km
        )
        heights = evidence.elevation_km[evidence.station]
        self.takeoff = mixture.field.rays(self.names, distance, self.depth_km, heights).takeoff

    def _set_aside(self, index: int, name: str, label: str, residual: float | None) -> Finding:
        station = self.mixture.evidence.station[index]
        if (place := self.misplaced.get(station)) is not None:
            chance, listed, apparent = place
            return Finding("misplaced", chance, name, "elsewhere", "", "", None, listed, apparent)
        if self.mixture.evidence.clockless[station]:
            return Finding("wild", None, name, "interval misfit")
        lone = self.lone[station]
        sound = float(self.explained[index, : FREE if lone else None].sum())
        cause = "no ray" if residual is None else "residual or clock" if lone else "residual"
        return Finding("wild", max(1 - sound, 0.0), name, cause, label, seconds=residual)

    def fit(self, readings: Readings, index: int) -> Fit:
        """What became of one reading of the evidence."""
        mixture, evidence = self.mixture, self.mixture.evidence
        number, station, best = evidence.reading[index], evidence.station[index], self.best[index]
        name, label = readings.names[evidence.stations[station]], readings.labels[number]
        clock = self.clock[station]
        offset = float(self.terms.offset[station, clock, 0])
        residual: float | None = float(self.error[best])
        correction, finding = None, None
        if evidence.clockless[station]:
            residual = None if index == evidence.anchor[station] else residual
        elif self.lone[station] or station in self.misplaced:
            residual = float(self.error[best]) + offset
        elif clock != RIGHT:
            correction, chance = offset, float(self.clock_chance[station, clock])
            finding = (
                Finding("minute", chance, name, "whole minutes", seconds=offset)
                if clock == MINUTES
                else Finding("clock", chance, name, "free clock", seconds=offset)
            )
        if np.isnan(self.terms.rays.time[best, 0]):
            residual = None
        elif residual is not None:
            residual -= float(evidence.centring_s[index])
        phase, chance = self.names[index], float(self.chance[best].sum())
        if not self.fitted[index]:
            finding = self._set_aside(index, name, label or phase, residual)
        elif misprint := float(mixture.candidates.misprint_s[best]):
            correction = (correction or 0.0) + misprint
            finding = Finding("minute", chance, name, "misprint", label, seconds=misprint)
        elif labels.is_mislabelled(label, phase):
            finding = Finding("phase", chance, name, "other phase", label, phase)
        if readings.expected is not None and (delay := float(readings.expected.delay_s[number])):
            correction = (correction or 0.0) + delay
        phase = mixture.field.iaspei_name(phase, self.terms.distance[station, 0], self.depth_km)
        weight, takeoff = float(self.weight[index]), float(self.takeoff[index])
        return Fit(int(number), phase, residual, weight, takeoff, correction, finding)


def explain(
    mixture: Mixture, readings: Readings, focus: Foci, draws: Foci
) -> tuple[list[Fit], float]:
    """One fit for each reading, and how many independent measurements hold the solution.

    Those are the onsets that fit, less one for each free clock. Times given to the minute count
    only in a bulletin that has no better.
    """
    verdicts, evidence = _Verdicts(mixture, focus, draws), mixture.evidence
    free_clocks = ((verdicts.clock == FREE) & ~verdicts.lone).sum()
    sharp = evidence.uncertainty <= max(COARSE_S, evidence.uncertainty.min())
    holding = float(verdicts.fitted @ (evidence.share * sharp) - free_clocks)
    return [verdicts.fit(readings, index) for index in range(len(evidence.reading))], holding
