"""The likelihood of a bulletin in which anything may be wrong.

A reading is one of its candidates (a phase, perhaps with a misprinted minute) or is wild. A
station's clock is right, wrong by whole minutes, or wrong by any amount, for all its readings
at once. A bulletin has some share of each kind of clock. All three levels are summed over.
Arrays run over candidates, readings or stations first, then the three clocks, then trial foci.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...geodesy import KM_PER_DEGREE, separation
from ...traveltimes.ellipticity import elevation_correction, ellipticity_correction
from . import priors
from .evidence import Evidence, Foci
from .field import STAND_INS, Lookup, TimeField

# The error of a free clock has two possible causes, which differ only in their priors.
RIGHT, MINUTES, FREE, DRIFTING = range(4)
NU = priors.DEGREES_OF_FREEDOM
_PEAK = 0.375  # Of Student's t with four degrees of freedom and unit scale.
_SINGLE = np.float32


class Candidates(NamedTuple):
    """What the readings may be. A reading's candidates are together, its label's own first."""

    reading: Integers
    row: Integers
    odds: Floats
    misprint_s: Floats
    nearest_deg: Floats
    factor: Floats
    drift: Floats


class Terms(NamedTuple):
    """The likelihood at some trial foci, with the pieces that it was made of."""

    log_posterior: Floats
    distance: Floats
    """Degrees, by station."""
    rays: Lookup
    offset: Floats
    """Each station's clock error, under each of the three hypotheses."""
    error: Floats
    """Each candidate's residual after the clock error."""
    variance: Floats
    nearness: Floats
    """1 / (1 + error² / (ν·variance)): the weight that Student's t gives."""
    density: Floats
    total: Floats
    """The density of each reading: its candidates' and that of being wild."""
    wild: Floats
    station_odds: Floats
    regime_sums: Floats
    regime_chance: Floats

    def clock_chance(self) -> tuple[Floats, Floats]:
        """The probability of each of the three clocks, and the part of FREE that is DRIFTING."""
        chance = priors.CLOCK_REGIMES.T @ (self.regime_chance / self.regime_sums)
        chance *= self.station_odds
        chance[:, FREE] += chance[:, DRIFTING]
        return chance[:, :DRIFTING], chance[:, DRIFTING]


@cache
def _candidates_of(phase: str, phases: tuple[str, ...], first: bool, misprints: bool) -> Floats:
    """A phase's `Candidates`. In `phases`, a leading row is the last of its name."""
    leading = len(phases) - 1 - phases[::-1].index(phase)
    rows = [(leading, 1.0, 0.0, 0.0)]
    for name, odds in priors.alternatives(phase).items():
        # Only a station's first reading can be its first P in disguise.
        if first or name != "P" or not priors.is_mislabelled(phase, name):
            rows.append((phases.index(name), odds, 0.0, priors.nearest_deg(name)))
    if phase == "P":
        rows.append((phases.index("P"), priors.DIFFRACTED_ODDS, 0.0, priors.LAST_DIFFRACTED_DEG))
    if misprints and phase in STAND_INS:
        rows += [(leading, priors.MINUTE_MISPRINT_RATE, seconds, 0.0) for seconds in (-60.0, 60.0)]
    names = [phases[row[0]] for row in rows]
    factors = [priors.ERROR_FACTOR.get(name, priors.LATE_PHASE_FACTOR) for name in names]
    return np.column_stack([rows, factors, [priors.CRUSTAL_DRIFT.get(name, 0) for name in names]])


def all_candidates(evidence: Evidence, field: TimeField) -> Candidates:
    """Every candidate of every reading. A lone reading's wrong minute is put down to the clock."""
    several = (evidence.onset_count[evidence.station] > 1).tolist()
    first = (np.diff(evidence.station, prepend=-1) > 0).tolist()
    parts = [
        _candidates_of(phase, field.phases, *flags)
        for phase, *flags in zip(evidence.phases, first, several, strict=True)
    ]
    row, *numbers = np.concatenate(parts).T
    reading = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return Candidates(reading, row.astype(np.intp), *(n.astype(_SINGLE) for n in numbers))


def _cauchy(error: Floats, scale: float) -> Floats:
    return (scale / np.pi) / (scale**2 + np.square(error))


def _summing(groups: Integers, weights: Floats) -> Any:
    """The sparse matrix that adds up runs of rows, for sorted group numbers with none missing."""
    from scipy.sparse import csr_array

    bounds = np.searchsorted(groups, np.arange(groups[-1] + 2))
    return csr_array((weights.astype(_SINGLE), np.arange(len(groups)), bounds))


class Mixture:
    """The posterior density of a focus, given some of the candidates."""

    def __init__(
        self,
        evidence: Evidence,
        field: TimeField,
        candidates: Candidates,
        station_weight: Floats,
        fixed_depth: bool,
    ) -> None:
        self.evidence, self.field, self.candidates = evidence, field, candidates
        self.station_weight, self.fixed_depth = station_weight, fixed_depth
        reading = candidates.reading
        self.station = evidence.station[reading]
        self.own = np.searchsorted(reading, np.arange(len(evidence.reading)))
        self.anchor = self.own[evidence.anchor]
        self._observed = (evidence.time[reading] - candidates.misprint_s)[:, None].astype(_SINGLE)
        self._stated = np.square(evidence.uncertainty[reading], dtype=_SINGLE)[:, None]
        self._by_reading = _summing(reading, np.ones(len(reading)))
        self._by_station = _summing(evidence.station, evidence.share)

    def variant(self, keep: Booleans, station_weight: Floats | None = None) -> "Mixture":
        """The same with fewer candidates. Each label's own phase always stays."""
        keep[self.own] = True
        weight = self.station_weight if station_weight is None else station_weight
        kept = Candidates._make(field[keep] for field in self.candidates)
        return Mixture(self.evidence, self.field, kept, weight, self.fixed_depth)

    def corrections(self, foci: Foci) -> Floats:
        """Seconds that ellipticity and elevation add to each candidate, by focus."""
        distance, azimuth = separation(foci.position, self.evidence.positions[:, None])
        distance, rows = distance[self.station], self.candidates.row[:, None]
        latitude = np.degrees(np.arcsin(np.clip(foci.position[:, 2], -1, 1)))
        flattening = ellipticity_correction(
            self.field.phases, rows, distance, foci.depth_km, azimuth[self.station], latitude
        )
        slowness = self.field.lookup(rows, distance, foci.depth_km, True).by_distance
        height = elevation_correction(
            self.evidence.elevation_m[self.station, None],
            np.nan_to_num(slowness) * KM_PER_DEGREE,
            self.field.arrival_velocity[rows],
        )
        return (flattening + height).astype(_SINGLE)

    def _clock_terms(self, residual: Floats, peak: Floats) -> tuple[Floats, Floats]:
        """The clock errors that the anchors suggest, and their prior probabilities.

        The integral over a free error is taken at its peak, where the anchor fits exactly.
        """
        minutes = np.rint(residual / 60)
        offset = np.stack([np.zeros_like(residual), 60 * minutes, residual], axis=1)
        prior = np.ones((len(residual), 4, residual.shape[1]), dtype=_SINGLE)
        prior[:, MINUTES] = priors.WHOLE_MINUTES.take(np.abs(minutes).astype(np.intp), mode="clip")
        prior[:, FREE] = np.maximum(_cauchy(residual, priors.CLOCK_SCALE_S), 1e-6) / peak
        drift = priors.DRIFT_SCALE_S**2 + np.square(_PEAK / peak)
        nearness = 1 / (1 + np.square(residual) / (NU * drift))
        prior[:, DRIFTING] = _PEAK * np.sqrt(nearness / drift) * np.square(nearness) / peak
        if (clockless := self.evidence.clockless).any():
            offset[clockless] = residual[clockless, None]
            prior[clockless] = 1 / peak[clockless, None]
        return offset, prior

    def evaluate(
        self,
        foci: Foci,
        corrections: Floats | float = 0.0,
        blur_s: Floats | float = 0.0,
        derivatives: bool = False,
    ) -> Terms:
        """The posterior at each focus. `blur_s` widens every error, to see from farther away."""
        evidence, candidates = self.evidence, self.candidates
        distance = evidence.distances(foci.position)
        base = priors.model_error(distance) ** 2 + (np.exp(2 * foci.log_scatter) + blur_s**2)
        variance = base.astype(_SINGLE)[self.station] * np.square(candidates.factor)[:, None]
        each = distance.astype(_SINGLE)[self.station]
        variance += self._stated + np.square(candidates.drift[:, None] * np.minimum(each, 20))
        rays = self.field.lookup(candidates.row[:, None], each, foci.depth_km, derivatives)
        residual = (self._observed - corrections) - foci.time.astype(_SINGLE)
        residual -= np.fmin(rays.time, 1e4)
        peak = _PEAK / np.sqrt(variance)
        offset, prior = self._clock_terms(residual[self.anchor], peak[self.anchor])

        error = residual[:, None] - offset[self.station]
        nearness = np.square(error)
        nearness *= (1 / NU / variance)[:, None]
        nearness += 1
        np.reciprocal(np.minimum(nearness, 1e8, out=nearness), out=nearness)
        density = np.sqrt(nearness)
        density *= nearness
        density *= nearness
        exists = np.isfinite(rays.time) & (each >= candidates.nearest_deg[:, None])
        density *= (peak * candidates.odds[:, None] * exists)[:, None]
        total = self._by_reading @ density.reshape(len(density), -1)
        wild = _cauchy(error[self.own], priors.WILD_SCALE_S) + 1 / evidence.window_s
        wild *= priors.WILD_RATE / 2
        total += wild.reshape(total.shape)

        log_station = (self._by_station @ np.log(total)).reshape(offset.shape)
        log_station = log_station[:, [RIGHT, MINUTES, FREE, FREE]] + np.log(prior + 1e-30)
        largest = log_station.max(axis=1)
        odds = np.exp(np.maximum(log_station - largest[:, None], -60))
        regime_sums = priors.CLOCK_REGIMES @ odds
        log_regime = np.einsum(
            "s,srn->rn", self.station_weight.astype(_SINGLE), np.log(regime_sums)
        )
        top = log_regime.max(axis=0)
        regime = np.exp(np.maximum(log_regime - top, -60)) * priors.REGIME_PRIOR[:, None]
        log_likelihood = np.log(regime.sum(axis=0)) + top + self.station_weight @ largest
        return Terms(
            log_likelihood + self._log_prior(foci, distance),
            distance,
            rays,
            offset,
            error,
            variance,
            nearness,
            density,
            total.reshape(wild.shape),
            wild,
            odds,
            regime_sums,
            (regime / regime.sum(axis=0)).astype(_SINGLE),
        )

    def _log_prior(self, foci: Foci, distance: Floats) -> Floats:
        deviation = priors.SCATTER_LOG_DEVIATION
        scatter = (foci.log_scatter - np.log(priors.TYPICAL_SCATTER_S)) / deviation
        log_prior = -0.5 * scatter**2 - np.log(deviation * np.sqrt(2 * np.pi))
        log_prior += priors.log_epicentre_prior(distance.mean(axis=0) * KM_PER_DEGREE)
        if not self.fixed_depth:
            log_prior += np.log(priors.depth_terms(foci.depth_km).sum(axis=0))
        return log_prior
