"""The likelihood of a bulletin in which anything may be wrong.

It sums over three levels. For a focus with origin time t₀, candidate k of reading i, at a station
whose clock is out by c, leaves the residual

    e = tᵢ − misprintₖ − c − t₀ − Tₖ(Δ, h).

1. A reading is one of its candidates, or an outlier:

       L(i | c) = [Σₖ oddsₖ · skewed_t(e; σₖ)  +  odds₀ · outlier(e₀)] / Σ odds

   `errors` gives σ and both densities. e₀ is the residual of the label's own phase.

2. A station has one clock for all its readings: right (c = 0), out by whole minutes, or free.
   P(c) is the prior of the error that it would need:

       L(station | clock) = P(c) · Πᵢ L(i | c)^shareᵢ

   c is not searched for. It is the residual of the station's anchor, its sharpest reading, whole
   or to the nearest minute. shareᵢ makes the copies of one onset count once.

3. A bulletin is of some regime, which gives each kind of clock a share:

       L = Σ_regime P(regime) · Π_stations [Σ_clock share · L(station | clock)]^weight

   The weight is below 1 where neighbours share a path; see `station_weights`.

Arrays run over candidates, readings or stations first, then over the clocks, then over trial foci.
They are in single precision, which halves the time.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..geodesy import KM_PER_DEGREE
from . import clocks, errors
from .candidates import Candidates
from .clocks import FREE, MINUTES
from .errors import NU, T_PEAK
from .field import NO_RAY_S, Lookup, TimeField
from .parameters import Foci, arc_deg, evenly
from .paths import Paths
from .times import ArrivalTimes

_SINGLE = np.float32
_LONGEST_CRUSTAL_DEG = 20.0
"""No crustal wave is tabulated beyond this, so its error grows no further."""
_SLOWEST_S_PER_KM = 0.35
"""No wave is slower along the ground."""
CORRELATION_SHARE = 0.3
"""Two paths are alike if their stations are within this share of their length, or of the
network's aperture if that is less."""
_LONGEST_CORRELATION_KM = 1000.0
"""Stations farther apart than this stand on different mantle, however long their paths."""
_MOST_NEIGHBOURS = 400
_LEAST_CLOCK_DENSITY = 1e-6
"""Per second: a clock may be wrong by any amount, as when the date is."""
_LEAST_EXPONENT = -60
"""Smaller powers of e would underflow in single precision, which is slow."""
_GREATEST_MISFIT = 1e8
"""A cap on 1 + e² / νσ², for the same reason."""


class Terms(NamedTuple):
    """The likelihood at some trial foci, with the pieces that it was made of."""

    log_density: Floats
    """ln L, shape (foci,). A `Posterior` adds the prior and the other observations."""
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
    """L(i | c) · Σ odds, shape (readings, 3, foci)."""
    outlier: Floats
    """The part of that which is an outlier's."""
    station_scale: Floats
    """ln of the greatest L(station | clock), shape (stations, foci)."""
    station_odds: Floats
    """L(station | clock) over that greatest, shape (stations, 3, foci)."""
    regime_sums: Floats
    """Σ_clock share · `station_odds`, shape (stations, regimes, foci)."""
    regime_probability: Floats
    """The posterior probability of each regime, shape (regimes, foci)."""


def _summing(groups: Integers, weights: Floats) -> Any:
    """The sparse matrix that adds up runs of rows, for sorted group numbers with none missing."""
    from scipy.sparse import csr_array

    bounds = np.searchsorted(groups, np.arange(groups[-1] + 2))
    return csr_array((weights.astype(_SINGLE), np.arange(len(groups)), bounds))


class Mixture:
    """The likelihood of the arrival times, given some of the candidates.

    `log_odds` is as `all_candidates` gives it.
    `near` says that a focus may be near a station, as for `Paths`. `station_weight`, of shape
    (stations,), is the weight of level 3; without it each is 1.
    """

    def __init__(
        self,
        arrivals: ArrivalTimes,
        field: TimeField,
        candidates: Candidates,
        log_odds: Floats,
        near: bool,
        station_weight: Floats | None = None,
    ) -> None:
        self.arrivals, self.field, self.candidates, self.log_odds = (
            arrivals,
            field,
            candidates,
            log_odds,
        )
        ones = np.ones(len(arrivals.stations))
        self.station_weight = (ones if station_weight is None else station_weight).astype(_SINGLE)
        reading = candidates.reading
        self.station = arrivals.station[reading]
        """Each candidate's station."""
        self.own = np.searchsorted(reading, np.arange(len(arrivals.reading)))
        """Each reading's first candidate, which is the phase of its label."""
        self.anchor = self.own[arrivals.anchor]
        """By station, the first candidate of the reading by which its clock is judged."""
        self.paths = Paths(arrivals, field, candidates.row, self.station, near)
        self.corrections: Floats = np.zeros((len(reading), 1), dtype=_SINGLE)
        """Seconds to add to the times of `paths`, once the focus is roughly known."""
        self._observed = (arrivals.time[reading] - candidates.misprint_s)[:, None].astype(_SINGLE)
        self._stated, self._scatter_factor, self._model_factor = (
            np.square(values, dtype=_SINGLE)[:, None]
            for values in (
                arrivals.uncertainty[reading],
                arrivals.scatter_factor[reading] * candidates.factor,
                arrivals.model_factor[reading] * candidates.factor,
            )
        )
        self._crustal = np.square(
            candidates.crustal_error * arrivals.model_factor[reading], dtype=_SINGLE
        )
        self._by_reading = _summing(reading, np.ones(len(reading)))
        self._by_station = _summing(arrivals.station, arrivals.share)
        self._outlier_odds, self._stated_s = (
            values.astype(_SINGLE)[:, None, None]
            for values in (arrivals.outlier_odds, arrivals.uncertainty)
        )
        self._log_odds_weight = self.station_weight[arrivals.station] * arrivals.share

    def station_weights(self, focus: Foci, terms: Terms) -> Floats:
        """How much each station adds, given that its neighbours' paths share its model error.

            weightᵢ = 1 / Σⱼ ρᵢⱼ,        ρᵢⱼ = fᵢ fⱼ exp(−apartᵢⱼ / length),        ρᵢᵢ = 1

        f² is the model's share of a station's variance, so a time given to the minute takes
        nothing from its neighbours. The length is the mean of the two stations' own; see
        `CORRELATION_SHARE`. In a large bulletin `_MOST_NEIGHBOURS` of the stations j stand for
        all. The first of the foci of `terms` is the one `focus`.
        """
        arrivals, distance = self.arrivals, terms.distance[:, :1]
        model = errors.model_error(arrivals.own_path_km(distance, focus.depth_km)[:, 0])
        model *= arrivals.model_factor[arrivals.anchor] * self.candidates.factor[self.anchor]
        shared = model / np.sqrt(terms.variance[self.anchor, 0])
        span_km = np.minimum(distance[:, 0] * KM_PER_DEGREE, arrivals.aperture_km) + 1e-6
        length = np.minimum(CORRELATION_SHARE * span_km, _LONGEST_CORRELATION_KM)
        count, others = len(shared), evenly(len(shared), _MOST_NEIGHBOURS)
        apart = arc_deg(arrivals.positions, arrivals.positions[others]) * KM_PER_DEGREE
        correlation = np.exp(-2 * apart / (length[:, None] + length[others])) * shared[others]
        correlation[others, np.arange(len(others))] = 0
        return np.asarray(1 / (1 + shared * correlation.sum(axis=1) * count / len(others)))

    def _clock_terms(self, residual: Floats, peak: Floats) -> tuple[Floats, Floats]:
        """The error c that each kind of clock would need, and P(c), from the anchors' residuals.

        The integral over a free error is taken at its peak, where the anchor fits exactly:

            ∫ p(c) L(anchor | c) dc ≈ p(residual) = P(c) · L(anchor | residual),

        so P(c) is p(residual) over the `peak` of the anchor's density. Both arguments have the
        shape (stations, foci), in s and s⁻¹; c and P(c) have (stations, 3, foci).
        A clockless station's c is free at no cost.
        """
        minutes = np.rint(residual / 60)
        offset = np.stack([np.zeros_like(residual), 60 * minutes, residual], axis=1)
        prior = np.ones_like(offset)
        prior[:, MINUTES] = clocks.minute_probability(minutes)
        free = clocks.free_density(residual, T_PEAK / peak)
        prior[:, FREE] = np.maximum(free, _LEAST_CLOCK_DENSITY) / peak
        if (clockless := self.arrivals.clockless).any():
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
        """The likelihood at each focus.

        `blur_s`, by focus, widens every error, to see from farther away. `delays_s`, by candidate
        and focus, adds to the predictions.
        """
        arrivals, candidates = self.arrivals, self.candidates
        distance = arrivals.distances(foci.position)
        each = distance.astype(_SINGLE)[self.station]

        rays = self.paths.times(distance, foci.depth_km, derivatives)

        # σ² = factor² (scatter² + model²) + (crustal error · Δ)² + stated²
        scatter = self._scatter_factor * np.exp(2 * foci.log_scatter).astype(_SINGLE)
        path_km = arrivals.own_path_km(distance, foci.depth_km)
        model = np.square(errors.model_error(path_km), dtype=_SINGLE)
        variance = self._model_factor * model[self.station]
        variance += self._crustal[:, None] * np.square(np.minimum(each, _LONGEST_CRUSTAL_DEG))
        variance += scatter
        variance += self._stated
        if arrivals.position_error_km.any():
            # A rough place adds its error times the slowness, which is taken as T / length.
            length_km = np.hypot(each * KM_PER_DEGREE, foci.depth_km, dtype=_SINGLE) + 1e-3
            slowness = np.fmin(rays.time / length_km, _SLOWEST_S_PER_KM)
            variance += np.square(arrivals.position_error_km[self.station, None] * slowness)
        if np.any(blur_s):
            variance += np.square(candidates.factor[:, None] * blur_s)
        stretch = errors.late_stretch(path_km).astype(_SINGLE)[self.station]
        peak = 2 * T_PEAK / ((1 + stretch) * np.sqrt(variance))

        residual = (self._observed - self.corrections - delays_s) - foci.time.astype(_SINGLE)
        residual -= np.fmin(rays.time, NO_RAY_S)
        offset, clock_prior = self._clock_terms(residual[self.anchor], peak[self.anchor])
        error = residual[:, None] - offset[self.station]

        # Level 1, `skewed_t` worked in place: t₄(e / σ) / σ = peak · w^(5/2), with w = 1 / (1 + e²
        # / νσ²). A late e is first divided by the stretch.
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
        outlier = errors.outlier_density(error[self.own], self._stated_s, arrivals.window_s)
        outlier *= self._outlier_odds
        total = (self._by_reading @ density.reshape(len(density), -1)).reshape(outlier.shape)
        total += outlier

        # Level 2, in logarithms.
        log_station = self._by_station @ np.log(total).reshape(len(total), -1)
        log_station = log_station.reshape(offset.shape) + np.log(clock_prior + 1e-30)
        scale = log_station.max(axis=1)
        odds = np.exp(np.maximum(log_station - scale[:, None], _LEAST_EXPONENT))

        # Level 3. Each station's greatest term, `scale`, is kept out of the sums and added last.
        regime_sums = arrivals.clock_shares @ odds
        log_regime = np.einsum("s,srn->rn", self.station_weight, np.log(regime_sums))
        top = log_regime.max(axis=0)
        regime = np.exp(np.maximum(log_regime - top, _LEAST_EXPONENT))
        regime = regime * arrivals.regime_prior[:, None]
        log_likelihood = np.log(regime.sum(axis=0)) + top + self.station_weight @ scale
        log_odds = np.take_along_axis(self.log_odds, each[self.own].astype(np.intp), axis=1)
        return Terms(
            log_likelihood - self._log_odds_weight @ log_odds,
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
            outlier,
            scale,
            odds,
            regime_sums,
            (regime / regime.sum(axis=0)).astype(_SINGLE),
        )

    def clock_probability(self, terms: Terms) -> Floats:
        """Of each of the three clocks, shape (stations, 3, foci).

        By Bayes, P(clock) = Σ_regime P(regime | all) · share · L(station | clock) / Σ_clock (same).
        """
        shares = self.arrivals.clock_shares.swapaxes(1, 2)
        return (shares @ (terms.regime_probability / terms.regime_sums)) * terms.station_odds
