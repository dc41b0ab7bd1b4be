"""Say what the posterior makes of each reading, in numbers and in a sentence."""

import numpy as np

from ...core.arrays import Floats
from ..readings import Readings
from ..solution import Finding, Fit
from . import priors
from .evidence import Foci
from .mixture import FREE, MINUTES, RIGHT, Mixture, Terms


def duration(seconds: float) -> str:
    """The size of a time, in the largest unit that it is a whole number of."""
    size = abs(seconds)
    for unit, name in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if size >= unit and (size % unit == 0 or size > 10 * 86400):
            return f"{size / unit:.0f} {name}{'s' * (size > unit)}"
    return f"{size:.0f} s" if size >= 3 else f"{size:.1f} s"


def _clock_finding(name: str, seconds: float, whole: bool, probability: float) -> Finding:
    sentence = f"{name}: clock about {duration(seconds)} {'fast' if seconds > 0 else 'slow'}"
    if not whole:
        return Finding("clock", probability, f"{sentence}; its intervals still count")
    zone = " (local time?)" if 1800 <= abs(seconds) <= 14 * 3600 and seconds % 1800 == 0 else ""
    return Finding("minute", probability, sentence + zone)


def _lateness(seconds: float) -> str:
    return f"{duration(seconds)} {'late' if seconds > 0 else 'early'}"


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
            return Finding("wild", None, f"{name}: the interval does not fit; set aside")
        cause = "does not exist at this distance and depth"
        if residual is not None:
            doubt = " (the reading or the clock)" if self.lone[station] else ""
            cause = f"is {_lateness(residual)}{doubt}"
        return Finding("wild", max(1 - float(sound), 0.0), f"{name}: {label} {cause}; set aside")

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
            findings.append(_clock_finding(name, offset, clock == MINUTES, chance))
        if np.isnan(self.terms.rays.time[best, 0]):
            residual = None
        phase, chance = self.names[index], float(self.chance[best].sum())
        if not self.fitted[index]:
            findings = [self._wild(index, name, label or phase, residual)]
        elif misprint := float(mixture.candidates.misprint_s[best]):
            correction = (correction or 0.0) + misprint
            sentence = f"{name}: {label} is given {_lateness(misprint)}"
            findings.append(Finding("minute", chance, sentence))
        elif priors.is_mislabelled(label, phase):
            verb = "is" if chance > 0.5 else "may be"
            sentence = f"{name}: the reading given as {label} {verb} {phase}"
            findings.append(Finding("phase", chance, sentence))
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
