"""The likelihood of a bulletin in which anything may be wrong.

It sums over three levels. For a focus with origin time t₀, candidate k of reading i, at a station
whose clock is out by c, leaves the residual

    e = tᵢ − misprintₖ − c − t₀ − Tₖ(Δ, h).

1. A reading is one of its candidates, or wild:

       L(i | c) = Σₖ oddsₖ · 2 / (1 + s) · t₄(e′ / σₖ) / σₖ  +  wild(e₀)
       wild(e₀) = rate · [Cauchy(e₀) + 1 / window] / 2

   `priors` gives σ and the stretch s of the late side: e′ is e / s where e is late, and else e.
   e₀ is the residual of the label's own phase.

2. A station has one clock for all its readings: right (c = 0), out by whole minutes, or free,
   which is to say broken or drifting. P(c) is the prior of the error that it would need:

       L(station | clock) = P(c) · Πᵢ L(i | c)^shareᵢ

   c is not searched for. It is the residual of the station's anchor, its sharpest reading, whole
   or to the nearest minute. shareᵢ makes the copies of one onset count once.

3. A bulletin is of some regime, which gives each kind of clock a share:

       L = Σ_regime P(regime) · Π_stations [Σ_clock share · L(station | clock)]^weight

   The weight is below 1 where neighbours share a path; see `peaks._station_weights`.

Arrays run over candidates, readings or stations first, then over the clocks, then over trial foci.
They are in single precision, which halves the time.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...geodesy import KM_PER_DEGREE
from . import priors
from .candidates import Candidates
from .evidence import Evidence, Foci
from .field import NO_RAY_S, Lookup, TimeField
from .focus_prior import FocusPrior
from .paths import Paths
from .priors import NU, T_PEAK

# Places on an axis of clocks. An axis of 3 holds the errors c, and FREE is any free clock. An axis
# of 4 holds their causes: FREE is then a broken clock, and differs from DRIFTING only in its prior.
RIGHT, MINUTES, FREE, DRIFTING = range(4)
_SINGLE = np.float32
_LONGEST_CRUSTAL_DEG = 20.0
"""No crustal wave is tabulated beyond this, so its drift grows no further."""
_OWN_PATH = 2.5
"""Beyond so many apertures, the whole network shares one path."""
_LEAST_CLOCK_DENSITY = 1e-6
"""Per second: a clock may be wrong by any amount, as when the date is."""
_LEAST_EXPONENT = -60
"""Smaller powers of e would underflow in single precision, which is slow."""
_GREATEST_MISFIT = 1e8
"""A cap on 1 + e² / νσ², for the same reason."""


class Terms(NamedTuple):
    """The likelihood at some trial foci, with the pieces that it was made of."""

    log_posterior: Floats
    """Shape (foci,)."""
    distance: Floats
    """Degrees, shape (stations, foci)."""
    rays: Lookup
    """T and its derivatives, each of shape (candidates, foci)."""
    offset: Floats
    """c in seconds, shape (stations, 3, foci)."""
    error: Floats
    """e in seconds, shape (candidates, 3, foci)."""
    variance: Floats
    """σ² in s², shape (candidates, foci)."""
    scatter_variance: Floats
    """The part of σ² that the scatter makes."""
    stretch: Floats
    """The factor on σ where e is positive, shaped as `variance`."""
    t_weight: Floats
    """1 / (1 + e² / νσ²), the weight that Student's t gives; shaped as `error`."""
    density: Floats
    """odds · t₄(e / σ) / σ per second, shaped as `error`."""
    total: Floats
    """L(i | c), shape (readings, 3, foci)."""
    wild: Floats
    """The part of that which is wild."""
    station_scale: Floats
    """ln of the greatest L(station | clock), shape (stations, foci)."""
    station_odds: Floats
    """L(station | clock) over that greatest, shape (stations, 4, foci)."""
    regime_sums: Floats
    """Σ_clock share · `station_odds`, shape (stations, regimes, foci)."""
    regime_chance: Floats
    """The posterior probability of each regime, shape (regimes, foci)."""


def _summing(groups: Integers, weights: Floats) -> Any:
    """The sparse matrix that adds up runs of rows, for sorted group numbers with none missing."""
    from scipy.sparse import csr_array

    bounds = np.searchsorted(groups, np.arange(groups[-1] + 2))
    return csr_array((weights.astype(_SINGLE), np.arange(len(groups)), bounds))


class Mixture:
    """The posterior density of a focus, given some of the candidates.

    `near` says that a focus may be near a station, as for `Paths`. `station_weight`, of shape
    (stations,), is the weight of level 3; without it each is 1.
    """

    def __init__(
        self,
        evidence: Evidence,
        field: TimeField,
        prior: FocusPrior,
        candidates: Candidates,
        near: bool,
        station_weight: Floats | None = None,
    ) -> None:
        self.evidence, self.field, self.prior, self.candidates = evidence, field, prior, candidates
        ones = np.ones(len(evidence.stations))
        self.station_weight = (ones if station_weight is None else station_weight).astype(_SINGLE)
        reading = candidates.reading
        self.station = evidence.station[reading]
        """Each candidate's station."""
        self.own = np.searchsorted(reading, np.arange(len(evidence.reading)))
        """Each reading's first candidate, which is the phase of its label."""
        self.anchor = self.own[evidence.anchor]
        """By station, the first candidate of the reading by which its clock is judged."""
        self.paths = Paths(evidence, field, candidates.row, self.station, near)
        self.corrections: Floats = np.zeros((len(reading), 1), dtype=_SINGLE)
        """Seconds to add to the times of `paths`, once the focus is roughly known."""
        self._observed = (evidence.time[reading] - candidates.misprint_s)[:, None].astype(_SINGLE)
        self._stated, self._scatter_factor, self._model_factor = (
            np.square(values, dtype=_SINGLE)[:, None]
            for values in (
                evidence.uncertainty[reading],
                evidence.scatter_factor[reading] * candidates.factor,
                evidence.model_factor[reading] * candidates.factor,
            )
        )
        self._drift = np.square(candidates.drift * evidence.model_factor[reading], dtype=_SINGLE)
        self._by_reading = _summing(reading, np.ones(len(reading)))
        self._by_station = _summing(evidence.station, evidence.share)

    def variant(
        self, keep: Booleans, near: bool | None = None, station_weight: Floats | None = None
    ) -> "Mixture":
        """The same with fewer candidates. Each label's own phase always stays."""
        keep[self.own] = True
        near = self.paths.near if near is None else near
        kept = self.candidates.take(keep)
        return Mixture(self.evidence, self.field, self.prior, kept, near, station_weight)

    def own_path_km(self, distance_deg: Floats, depth_km: Floats) -> Floats:
        """The length of path over which a station gathers errors, by station and focus.

        Only the part that is the station's own counts: an error that the whole network shares
        leaves no residual, and is left to `bias`.
        """
        down_km = depth_km + self.evidence.elevation_km[:, None]
        length_km = np.sqrt(np.square(distance_deg * KM_PER_DEGREE) + np.square(down_km))
        return np.minimum(length_km, _OWN_PATH * self.evidence.aperture_km[:, None])

    def _clock_terms(self, residual: Floats, peak: Floats) -> tuple[Floats, Floats]:
        """The error c that each kind of clock would need, and P(c), from the anchors' residuals.

        The integral over a free error is taken at its peak, where the anchor fits exactly:

            ∫ p(c) L(anchor | c) dc ≈ p(residual) = P(c) · L(anchor | residual),

        so P(c) is p(residual) over the `peak` of the anchor's density. Both arguments have the
        shape (stations, foci), in s and s⁻¹; c has (stations, 3, foci), and P(c) (stations, 4,
        foci). A clockless station's c is free at no cost.
        """
        minutes = np.rint(residual / 60)
        offset = np.stack([np.zeros_like(residual), 60 * minutes, residual], axis=1)
        prior = np.ones((len(residual), 4, residual.shape[1]), dtype=_SINGLE)
        prior[:, MINUTES] = priors.WHOLE_MINUTES.take(np.abs(minutes).astype(np.intp), mode="clip")
        # The anchor's own error widens both laws, which matters for a time given to the minute.
        anchor_variance = np.square(T_PEAK / peak)
        broken = priors.CLOCK_SCALE_S**2 + anchor_variance
        broken = np.sqrt(broken) / (np.pi * (broken + np.square(residual)))
        prior[:, FREE] = np.maximum(broken, _LEAST_CLOCK_DENSITY) / peak
        drift = priors.DRIFT_SCALE_S**2 + anchor_variance
        t_weight = 1 / (1 + np.square(residual) / (NU * drift))
        prior[:, DRIFTING] = T_PEAK * np.sqrt(t_weight / drift) * np.square(t_weight) / peak
        if (clockless := self.evidence.clockless).any():
            offset[clockless] = residual[clockless, None]
            prior[clockless] = 1 / peak[clockless, None]
        return offset, prior

    def evaluate(
        self,
        foci: Foci,
        blur_s: Floats | float = 0.0,
        derivatives: bool = False,
        delays_s: Floats | float = 0.0,
    ) -> Terms:
        """The posterior at each focus.

        `blur_s`, by focus, widens every error, to see from farther away. `delays_s`, by candidate
        and focus, adds to the predictions.
        """
        evidence, candidates = self.evidence, self.candidates
        distance = evidence.distances(foci.position)
        each = distance.astype(_SINGLE)[self.station]

        # σ² = factor² (scatter² + model²) + (drift · Δ)² + stated²
        scatter = self._scatter_factor * np.exp(2 * foci.log_scatter).astype(_SINGLE)
        path_km = self.own_path_km(distance, foci.depth_km)
        model = np.square(priors.model_error(path_km), dtype=_SINGLE)
        variance = self._model_factor * model[self.station]
        variance += self._drift[:, None] * np.square(np.minimum(each, _LONGEST_CRUSTAL_DEG))
        variance += scatter
        variance += self._stated
        if np.any(blur_s):
            variance += np.square(candidates.factor[:, None] * blur_s)
        stretch = priors.late_stretch(path_km).astype(_SINGLE)[self.station]
        peak = 2 * T_PEAK / ((1 + stretch) * np.sqrt(variance))

        rays = self.paths.times(distance, foci.depth_km, derivatives)
        residual = (self._observed - self.corrections - delays_s) - foci.time.astype(_SINGLE)
        residual -= np.fmin(rays.time, NO_RAY_S)
        offset, clock_prior = self._clock_terms(residual[self.anchor], peak[self.anchor])
        error = residual[:, None] - offset[self.station]

        # Level 1. t₄(e / σ) / σ = peak · w^(5/2), with w = 1 / (1 + e² / νσ²).
        # A late e is first divided by the stretch.
        t_weight = np.square(np.minimum(error, error * (1 / stretch)[:, None]))
        t_weight *= (1 / NU / variance)[:, None]
        t_weight += 1
        np.reciprocal(np.minimum(t_weight, _GREATEST_MISFIT, out=t_weight), out=t_weight)
        density = np.sqrt(t_weight)
        density *= t_weight
        density *= t_weight
        seen = (each >= candidates.nearest_deg[:, None]) & (
            each <= candidates.farthest_deg[:, None]
        )
        density *= (peak * candidates.odds[:, None] * (seen & np.isfinite(rays.time)))[:, None]
        wild = priors.cauchy(error[self.own], priors.WILD_SCALE_S) + 1 / evidence.window_s
        wild *= priors.WILD_RATE / 2
        total = (self._by_reading @ density.reshape(len(density), -1)).reshape(wild.shape) + wild

        # Level 2, in logarithms. A broken and a drifting clock share the free error.
        log_station = self._by_station @ np.log(total).reshape(len(total), -1)
        log_station = log_station.reshape(offset.shape)[:, [RIGHT, MINUTES, FREE, FREE]]
        log_station += np.log(clock_prior + 1e-30)
        scale = log_station.max(axis=1)
        odds = np.exp(np.maximum(log_station - scale[:, None], _LEAST_EXPONENT))

        # Level 3. Each station's greatest term, `scale`, is kept out of the sums and added last.
        regime_sums = evidence.clock_shares @ odds
        log_regime = np.einsum("s,srn->rn", self.station_weight, np.log(regime_sums))
        top = log_regime.max(axis=0)
        regime = np.exp(np.maximum(log_regime - top, _LEAST_EXPONENT))
        regime = regime * evidence.regime_prior[:, None]
        log_likelihood = np.log(regime.sum(axis=0)) + top + self.station_weight @ scale
        return Terms(
            log_likelihood + self.prior.log_density(foci, distance),
            distance,
            rays,
            offset,
            error,
            variance,
            scatter,
            stretch,
            t_weight,
            density,
            total,
            wild,
            scale,
            odds,
            regime_sums,
            (regime / regime.sum(axis=0)).astype(_SINGLE),
        )

    def clock_chance(self, terms: Terms) -> tuple[Floats, Floats]:
        """The probability of each of the three clocks, and the part of FREE that is DRIFTING.

        By Bayes, P(clock) = Σ_regime P(regime | all) · share · L(station | clock) / Σ_clock (same).
        The shapes are (stations, 3, foci) and (stations, foci).
        """
        shares = self.evidence.clock_shares.swapaxes(1, 2)
        chance = (shares @ (terms.regime_chance / terms.regime_sums)) * terms.station_odds
        chance[:, FREE] += chance[:, DRIFTING]
        return chance[:, :DRIFTING], chance[:, DRIFTING]
