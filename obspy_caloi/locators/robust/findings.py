"""Say what the posterior makes of each reading, in numbers and in a sentence."""

import numpy as np

from ...core.arrays import Floats
from ...core.findings import Finding
from ..readings import Readings
from ..solution import Fit
from . import priors
from .evidence import Foci
from .mixture import FREE, MINUTES, RIGHT, Mixture, Terms


class _Verdicts:
    """Probabilities are means over draws from the posterior; residuals are those at the focus."""

    def __init__(self, mixture: Mixture, focus: Foci, at_focus: Terms, draws: Terms) -> None:
        evidence, reading = mixture.evidence, mixture.candidates.reading
        self.mixture, self.terms, self.depth_km = mixture, at_focus, float(focus.depth_km[0])
        clocks = draws.clock_chance()[0]
        self.clock_chance = clocks.mean(axis=2)
        self.clock = self.clock_chance.argmax(axis=1)
        # Where most clocks are bad every clock is doubted, but a small offset is no finding.
        offset = at_focus.offset[np.arange(len(self.clock)), self.clock, 0]
        self.clock[offset**2 < 9 * at_focus.variance[mixture.anchor, 0]] = RIGHT
        self.clock[evidence.clockless] = FREE
        self.chance = (clocks[mixture.station] * draws.density / draws.total[reading]).mean(axis=2)
        """Of each candidate together with each clock."""

        under = self.clock[mixture.station]
        self.error = at_focus.error[np.arange(len(reading)), under, 0].astype(float)
        density = at_focus.density[np.arange(len(reading)), under, 0]
        floor = at_focus.wild[np.arange(len(mixture.own)), under[mixture.own], 0]
        # An account must suit both the focus that is stated and the rest of the posterior.
        overall = self.chance.sum(axis=1)
        density = density * (overall + 0.01)
        floor = floor * (1.01 - np.add.reduceat(overall, mixture.own))
        self.best = np.lexsort((-density, reading))[mixture.own]
        self.fitted = np.add.reduceat(density, mixture.own) > floor
        near = self.error[self.best] ** 2 < 16 * at_focus.variance[self.best, 0]
        onsets = np.bincount(evidence.station, self.fitted * near * evidence.share)
        # A free clock explains any single reading, so only an interval that fits speaks for it.
        self.lone = (self.clock == FREE) & (onsets < 1.25)
        self.fitted &= ~self.lone[evidence.station]
        self.best = np.where(self.fitted, self.best, mixture.own)
        self.weight = (
            at_focus.nearness[self.best, under[self.best], 0] * evidence.share * self.fitted
        )
        self.names, self.takeoff = mixture.field.identify(
            mixture.candidates.row[self.best],
            at_focus.distance[evidence.station, 0],
            self.depth_km,
        )

    def _wild(self, index: int, name: str, label: str, residual: float | None) -> Finding:
        mixture, station = self.mixture, self.mixture.evidence.station[index]
        clocks = [RIGHT, MINUTES] if self.lone[station] else [RIGHT, MINUTES, FREE]
        sound = self.chance[mixture.candidates.reading == index][:, clocks].sum()
        if mixture.evidence.clockless[station]:
            return Finding("wild", None, name, "interval misfit")
        cause = "residual or clock" if self.lone[station] else "residual"
        cause = "no ray" if residual is None else cause
        return Finding("wild", max(1 - float(sound), 0.0), name, cause, label, seconds=residual)

    def fit(self, readings: Readings, index: int) -> Fit:
        mixture, evidence = self.mixture, self.mixture.evidence
        number, station, best = evidence.reading[index], evidence.station[index], self.best[index]
        name, label = readings.names[evidence.stations[station]], readings.labels[number]
        clock, offset = (
            self.clock[station],
            float(self.terms.offset[station, self.clock[station], 0]),
        )
        residual: float | None = self.error[best]
        correction, findings = None, []
        if evidence.clockless[station]:
            residual = None if index == evidence.anchor[station] else residual
        elif self.lone[station]:
            residual = self.error[best] + offset
        elif clock != RIGHT:
            correction, chance = offset, float(self.clock_chance[station, clock])
            findings.append(
                Finding("minute", chance, name, "whole minutes", seconds=offset)
                if clock == MINUTES
                else Finding("clock", chance, name, "free clock", seconds=offset)
            )
        if np.isnan(self.terms.rays.time[best, 0]):
            residual = None
        phase, chance = self.names[index], float(self.chance[best].sum())
        if not self.fitted[index]:
            findings = [self._wild(index, name, label or phase, residual)]
        elif misprint := float(mixture.candidates.misprint_s[best]):
            correction = (correction or 0.0) + misprint
            findings.append(Finding("minute", chance, name, "misprint", label, seconds=misprint))
        elif priors.is_mislabelled(label, phase):
            findings.append(Finding("phase", chance, name, "other phase", label, phase))
        weight, takeoff = float(self.weight[index]), float(self.takeoff[index])
        weight = max(weight, 0.001) if self.fitted[index] else 0.0
        finding = findings[-1] if findings else None
        phase = mixture.field.iaspei_name(phase, self.terms.distance[station, 0], self.depth_km)
        return Fit(int(number), phase, residual, weight, takeoff, correction, finding)


def explain(
    mixture: Mixture, readings: Readings, focus: Foci, draws: Foci, corrections: Floats
) -> tuple[list[Fit], float]:
    """One fit for each reading, and how many independent measurements hold the solution."""
    at_focus = mixture.evaluate(focus, corrections)
    verdicts = _Verdicts(mixture, focus, at_focus, mixture.evaluate(draws, corrections))
    evidence = mixture.evidence
    free_clocks = ((verdicts.clock == FREE) & ~verdicts.lone).sum()
    holding = float(verdicts.fitted @ evidence.share - free_clocks)
    return [verdicts.fit(readings, index) for index in range(len(evidence.reading))], holding
