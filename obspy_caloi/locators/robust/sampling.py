"""Weigh the whole posterior by adaptive importance sampling.

Foci are drawn from proposals qₖ, nₖ from each, and every draw u gets the weight

    w = posterior(u) / Σₖ nₖ qₖ(u).

The first round draws about each peak, and over the whole of the network's surroundings, where a
poor bulletin keeps most of its probability. Later rounds draw where the weight turned out to lie.
The points are a fixed sequence, so the result is the same on every run. On another kind of
processor the rounding differs, and may steer the later rounds to other draws of the same posterior.

The origin time t₀ trades against distance along a curved ridge. The proposals therefore use
τ = t₀ + T̄, the mean arrival time at a few stations, which hardly changes along it.
"""

from math import lgamma
from typing import NamedTuple, cast

import numpy as np

from ...core.arrays import Floats, Integers
from ...observations import errors
from ...observations.clocks import FREE
from ...observations.errors import NU
from ...observations.field import NO_RAY_S
from ...observations.least_squares import bearings
from ...observations.parameters import DEPTH, EAST, SCATTER, TIME, Foci, arc_deg, evenly
from ...observations.points import from_plane, student_points, to_planes, uniform_points
from ...observations.posterior import Posterior
from ...observations.times import COARSE_S
from .peaks import Peaks

_ABOUT_PEAKS, _SCATTERED, _LATER, _FEWEST = 448, 384, 448, 32
"""Draws: of the first round, about the peaks and scattered; of a later round; of one proposal."""
ENOUGH, _MOST_ROUNDS = 200, 5
"""Rounds go on until the sample is worth this many independent draws, or this many are made."""
_WIDENING = 1.3
"""A proposal's covariance over that of the curvature, since Student's tails are not enough."""
_WELL_HELD = 24
"""So many onsets leave no probability far from the peaks, and nothing is scattered."""
_HEAVY, _MOST_HEAVY = 0.02, 3
"""A draw with this share of the weight marks a place that was sampled too thinly. Up to so many
get a proposal of their own in a round."""
_HEAVY_NEED = 0.7
"""Such a proposal's need of draws, as a share of that weight."""
_MOST_REFITTED, _LEAST_NEED = 5, 0.15
"""So many proposals draw again, if their need is over this share of the greatest."""
_HALF_TRUSTED_DRAWS = 6
"""A proposal whose weight is worth so many draws takes its new covariance by half."""
_GIVE_SCATTERS = 3
"""A scattered focus misses the time that one station implies on the scale of so many scatters."""
_GIVE_START = 1001
"""Where in the sequence those misses begin, clear of the draws about the peaks."""
_BLOCK = 60_000
"""At most this many candidates times foci are evaluated at once, to stay in the cache."""
_MEAN_STATIONS, _LAST_P_DEG, _DEEPEST_P_KM = 6, 100.0, 700
"""T̄ is the mean time of P to so many stations. Distance and depth are cut at these limits, within
which P is smooth: T̄ need only follow the ridge, and changes no probability."""


class Sample(NamedTuple):
    """Foci with weights that add up to 1. `weight` and `arrival` have the shape (draws,)."""

    foci: Foci
    weight: Floats
    log_evidence: float
    """ln ∫ prior · likelihood."""
    arrival: Floats
    """τ in seconds."""


def effective_size(weight: Floats) -> float:
    """How many equally weighted draws a weighted sample is worth: (Σ w)² / Σ w²."""
    return float(weight.sum() ** 2 / np.square(weight).sum())


def quantiles(values: Floats, weight: Floats, levels: Floats | list[float]) -> Floats:
    """Weighted quantiles, at `levels` from 0 to 1."""
    order = np.argsort(values, kind="stable")
    below = np.cumsum(weight[order]) - weight[order] / 2
    return np.interp(np.asarray(levels) * weight.sum(), below, values[order])


def resample(weight: Floats, count: int) -> Integers:
    """The rows of equally probable draws."""
    levels = (np.arange(count) + 0.5) / count * weight.sum()
    return np.minimum(np.searchsorted(np.cumsum(weight), levels), len(weight) - 1)


def mean_travel_time(posterior: Posterior, foci: Foci, gradient: bool = False) -> Floats:
    """T̄ in seconds; or its derivatives by east, north and depth, shape (foci, 3).

    It is 0 where the origin time is held, which then has no ridge to follow.
    """
    if posterior.prior.held[TIME]:
        return np.zeros(foci.position.shape if gradient else foci.time.shape)
    places = posterior.arrivals.positions[evenly(len(posterior.arrivals.stations), _MEAN_STATIONS)]
    distance = np.minimum(arc_deg(places, foci.position), _LAST_P_DEG)
    row = np.array(posterior.field.row["P"])
    rays = posterior.field.lookup(row, distance, np.clip(foci.depth_km, 0, _DEEPEST_P_KM), gradient)
    if not gradient:
        return np.nan_to_num(rays.time).mean(axis=0, dtype=float)
    slowness = np.nan_to_num(rays.by_distance) * (distance < _LAST_P_DEG)
    across = -(bearings(foci.position, places) * slowness.T[:, None]).mean(axis=2)
    return np.column_stack([across, np.nan_to_num(rays.by_depth).mean(axis=0)])


class _Proposals(NamedTuple):
    """Student's t in east and north of the plane about a centre, depth, τ and ln scatter."""

    centre: Floats
    """Shape (proposals, 3)."""
    mean: Floats
    """Shape (proposals, 5)."""
    covariance: Floats
    """Shape (proposals, 5, 5)."""

    def take(self, rows: Integers) -> "_Proposals":
        return _Proposals(*(field[rows] for field in self))

    def join(self, other: "_Proposals") -> "_Proposals":
        return _Proposals(*map(np.concatenate, zip(self, other, strict=True)))


class _Draws(NamedTuple):
    position: Floats
    rest: Floats
    """Depth, τ and ln scatter, shape (draws, 3)."""
    time: Floats
    """t₀ in seconds."""
    log_target: Floats
    """ln prior · likelihood; −∞ where the depth or the scatter is out of range."""
    scattered_density: Floats
    """That of the scattered proposal."""

    def foci(self) -> Foci:
        return Foci(self.position, self.rest[:, 0], self.time, self.rest[:, 2])


class _Sampler:
    """All draws so far, and the sum of the proposals that they came from."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, arrivals = posterior, posterior.arrivals
        held = posterior.prior.held | ((np.arange(5) == TIME) & (not arrivals.timed))
        self.free = np.flatnonzero(~held)
        self.past: list[tuple[_Proposals, Integers]] = []
        self.draws: _Draws | None = None
        self.proposed = np.empty(0)
        """Σₖ nₖ qₖ at each draw."""
        self.scattered = _SCATTERED * int(
            arrivals.onset_count.sum() < _WELL_HELD and not held[EAST]
        )
        # A scattered focus takes its origin time from one of these stations, give or take.
        sharp = ~arrivals.clockless & (arrivals.uncertainty[arrivals.anchor] <= COARSE_S)
        self.clocks = np.flatnonzero((sharp if sharp.any() else ~arrivals.clockless) & ~held[TIME])
        stated = arrivals.uncertainty[arrivals.anchor[self.clocks]]
        self.give_s = np.hypot(_GIVE_SCATTERS * arrivals.scatter_s, stated)

    def about(self, foci: Foci, covariance: Floats) -> _Proposals:
        """Proposals about foci, from covariances in which the time is t₀.

        With J = ∂(east, north, depth, τ, ln scatter) / ∂u, the covariance becomes J C Jᵀ.
        """
        to_arrival = np.tile(np.eye(5), (len(covariance), 1, 1))
        to_arrival[:, TIME, :TIME] = mean_travel_time(self.posterior, foci, gradient=True)
        arrival = foci.time + mean_travel_time(self.posterior, foci)
        mean = np.column_stack([0 * arrival, 0 * arrival, foci.depth_km, arrival, foci.log_scatter])
        shape = _WIDENING * to_arrival @ covariance @ to_arrival.swapaxes(1, 2)
        return _Proposals(foci.position, mean, shape)

    def _roots(self, proposals: _Proposals) -> Floats:
        """Cholesky's factors, of the free unknowns. A millionth on the diagonal covers rounding."""
        covariance = proposals.covariance[:, self.free[:, None], self.free]
        return np.linalg.cholesky(covariance * (1 + 1e-6 * np.eye(len(self.free))))

    def points(self, proposals: _Proposals, draws: _Draws) -> tuple[Floats, Floats]:
        """The draws in each proposal's plane, shape (proposals, 5, draws), and its stretch."""
        points = np.empty((len(proposals.mean), 5, len(draws.time)))
        points[:, 0], points[:, 1], stretch = to_planes(proposals.centre, draws.position)
        points[:, DEPTH:] = draws.rest.T
        return points, stretch

    def density(self, proposals: _Proposals, draws: _Draws) -> Floats:
        """q by proposal and draw. In d dimensions, with z = root⁻¹ (u − mean),

        q = Γ((ν + d) / 2) / (Γ(ν / 2) (νπ)^(d/2) det root) · (1 + z² / ν)^(−(ν + d) / 2).
        """
        points, stretch = self.points(proposals, draws)
        roots, d = self._roots(proposals), len(self.free)
        z = np.linalg.inv(roots) @ (points - proposals.mean[..., None])[:, self.free]
        log_peak = lgamma((NU + d) / 2) - lgamma(NU / 2) - d / 2 * np.log(NU * np.pi)
        log_peak = log_peak - np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
        fall = np.log1p(np.einsum("kdn,kdn->kn", z, z) / NU)
        return np.asarray(np.exp(log_peak[:, None] - (NU + d) / 2 * fall) * stretch**2)

    def _scatter(self) -> Foci:
        """Foci all over the surroundings, each at the origin time that one station implies."""
        posterior, count = self.posterior, self.scattered
        uniform = uniform_points(count)
        foci = posterior.prior.scatter(uniform)
        if not len(self.clocks):
            return foci._replace(time=posterior.prior.bounded(foci).time)
        which = (uniform[:, 5] * len(self.clocks)).astype(int)
        anchor, inside = posterior.anchor[self.clocks[which]], posterior.prior.bounded(foci)
        distance = posterior.arrivals.distances(foci.position)
        travel = posterior.paths.times(distance, inside.depth_km).time[anchor, np.arange(count)]
        observed = posterior.arrivals.time[posterior.candidates.reading[anchor]]
        time = observed - posterior.corrections[anchor, 0] - np.fmin(travel, NO_RAY_S)
        misses = self.give_s[which] * student_points(count, _GIVE_START)[:, 0]
        return foci._replace(time=time + misses)

    def _evaluate(self, foci: Foci, arrival: Floats) -> _Draws:
        posterior, prior = self.posterior, self.posterior.prior
        inside = prior.bounded(foci)
        rows = np.flatnonzero(
            (inside.depth_km == foci.depth_km) & (inside.log_scatter == foci.log_scatter)
        )
        log_target, scattered = np.full(len(arrival), -np.inf), np.zeros(len(arrival))
        blocks = min(-(-len(rows) * len(posterior.station) // _BLOCK), len(rows))
        for block in np.array_split(rows, blocks) if blocks else ():
            some = foci.take(block)
            terms = posterior.evaluate(some)
            log_target[block] = terms.log_density + prior.log_refinement(some, terms.distance)
            if self.scattered:
                scattered[block] = prior.scatter_density(some, terms.distance)
            if self.scattered and len(self.clocks):
                misses = terms.offset[self.clocks, FREE]
                scattered[block] *= errors.student_t(misses, self.give_s[:, None]).mean(axis=0)
        rest = np.column_stack([foci.depth_km, arrival, foci.log_scatter])
        return _Draws(foci.position, rest, foci.time, log_target, scattered)

    def draw(self, proposals: _Proposals, wanted: Floats) -> Floats:
        """Add a round, with about the `wanted` number of draws from each proposal.

        Gives nₖ qₖ of its proposals at all the draws so far, shape (proposals, draws).
        """
        counts = np.maximum(2 * (wanted / 2).astype(int), _FEWEST)
        owner = np.repeat(np.arange(len(counts)), counts)
        unit = student_points(len(owner), len(self.proposed))[:, : len(self.free), None]
        u = proposals.mean[owner]
        u[:, self.free] += (self._roots(proposals)[owner] @ unit)[..., 0]
        position = from_plane(proposals.centre[owner], u[:, 0], u[:, 1])
        foci = Foci(position, u[:, DEPTH], u[:, TIME], u[:, SCATTER])
        if self.scattered and not self.past:
            foci = Foci.join([foci, self._scatter()])
        travel = mean_travel_time(self.posterior, foci)
        foci.time[: len(u)] -= travel[: len(u)]
        new = self._evaluate(foci, foci.time + travel)

        proposed = self.scattered * new.scattered_density + 1e-300
        for earlier, earlier_counts in self.past:
            proposed += earlier_counts @ self.density(earlier, new)
        if self.draws is not None:
            new = _Draws(*map(np.concatenate, zip(self.draws, new, strict=True)))
        self.draws = new
        claims = counts[:, None] * self.density(proposals, new)
        self.proposed = np.concatenate([self.proposed, proposed]) + claims.sum(axis=0)
        self.past.append((proposals, counts))
        return np.asarray(claims)

    def refit(self, proposals: _Proposals, draws: _Draws, shares: Floats) -> _Proposals:
        """Move proposals towards the moments of the weight that is theirs.

        `shares` is that weight by proposal and draw. A proposal that owns few draws takes their
        mean, but keeps most of its covariance.
        The moments are those of Student's t with twice the degrees of freedom, which gives each
        draw the further weight (2ν + d) / (2ν + z²), so far draws cannot blow them up.
        """
        points = self.points(proposals, draws)[0] - proposals.mean[..., None]
        z = np.linalg.inv(self._roots(proposals)) @ points[:, self.free]
        shares = shares / shares.sum(axis=1, keepdims=True)
        size = 1 / np.square(shares).sum(axis=1)
        trust = (size / (size + _HALF_TRUSTED_DRAWS))[:, None]
        shares = shares * (2 * NU + len(self.free)) / (2 * NU + np.einsum("kdn,kdn->kn", z, z))
        shares /= shares.sum(axis=1, keepdims=True)
        step = (points @ shares[..., None])[..., 0]
        moments = (points * shares[:, None]) @ points.swapaxes(1, 2)
        moments -= (trust * step)[:, :, None] * step[:, None]
        change = trust[..., None] * (_WIDENING * moments - proposals.covariance)
        moved = np.zeros_like(step)
        moved[:, self.free] = step[:, self.free]
        return _Proposals(proposals.centre, proposals.mean + moved, proposals.covariance + change)

    def at_draws(self, foci: Foci) -> _Proposals:
        """Proposals with the curvature at some draws."""
        terms = self.posterior.evaluate(foci, derivatives=True)
        return self.about(foci, np.linalg.inv(self.posterior.information(foci, terms)))


def _heaviest(weight: Floats) -> Integers:
    """The rows of the heavy draws, heaviest first."""
    rows = np.argsort(-weight, kind="stable")[:_MOST_HEAVY]
    return rows[weight[rows] > _HEAVY]


def sample_posterior(posterior: Posterior, peaks: Peaks, enough: int = ENOUGH) -> Sample:
    """Draw round after round, until the sample is worth `enough` independent draws.

    After `_MOST_ROUNDS` it is returned as it is.
    """
    sampler = _Sampler(posterior)
    proposals = sampler.about(peaks.foci, peaks.covariance)
    # The root of the mass gives faint peaks more than their due, since curvature misjudges them.
    need = np.exp((peaks.log_mass - peaks.log_mass.max()) / 2)
    for made in range(_MOST_ROUNDS):
        claims = sampler.draw(proposals, (_LATER if made else _ABOUT_PEAKS) * need / need.sum())
        draws = cast(_Draws, sampler.draws)
        log_weight = draws.log_target - np.log(sampler.proposed)
        weight = np.exp(log_weight - log_weight.max())
        log_evidence, weight = float(log_weight.max() + np.log(weight.sum())), weight / weight.sum()
        if effective_size(weight) >= enough or made == _MOST_ROUNDS - 1:
            break
        # Each proposal is refitted to the weight that it claims, and draws again as far as that
        # weight still lies in few draws.
        shares = weight * claims / (claims.sum(axis=0) + 1e-300)
        need = np.sqrt(np.square(shares).sum(axis=1))
        kept = np.argsort(-need, kind="stable")[:_MOST_REFITTED]
        kept = kept[need[kept] > _LEAST_NEED * need.max()]
        proposals, need = sampler.refit(proposals.take(kept), draws, shares[kept]), need[kept]
        if len(heavy := _heaviest(weight)):
            proposals = proposals.join(sampler.at_draws(draws.foci().take(heavy)))
            need = np.concatenate([need, _HEAVY_NEED * weight[heavy]])
    kept = np.flatnonzero(weight > 0)
    foci = draws.foci().take(kept)
    return Sample(foci, weight[kept], log_evidence, draws.rest[kept, 1])
