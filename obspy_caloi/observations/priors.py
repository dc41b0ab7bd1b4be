"""Where an earthquake is likely to be, given only which stations reported it.

Most bulletins are of an earthquake among or beside their stations, on the scale of the network
itself, whether that is a mine or the globe. Some are of one far outside it:

    p(x, h) = 0.9 · near(x) · p_near(h)  +  0.1 · distant(x) · p_distant(h)        per km³

    near(x)    ∝ G^(−β) · D^(−α)        distant(x) ∝ G^(−2)

G is the geometric mean of the distances from x to the stations, and D the distance to the nearest.
Each distance d enters as √(d² + s²), where s is a share of the network's radius, so that nothing is
gained by sitting on a station. distant(x) is even in the logarithm of distance.
p(h) is a sum of half-normal distributions, `DEPTH_MIXTURE`, which are narrower for a near focus
under a small network.

Two words are alike here: the *scatter* is that of the readings, in seconds; *scattered* foci are
spread over the network's surroundings.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from ..traveltimes.tabulate import MAX_DEPTH_KM
from . import errors
from .least_squares import bearings
from .parameters import DEPTH, SCATTER, Constraints, Foci, arc_deg, evenly
from .points import from_plane, uniform_points
from .seismicity import Seismicity
from .times import ArrivalTimes

DISTANT_SHARE = 0.1
"""Of bulletins whose earthquake is far outside the network, unless an archive shows another."""
_DISTANT_SHARE_OF_FEW = 0.9
"""One or two stations surround nothing, and favour no distance."""
ALPHA, BETA = 1.5, 4.0
"""Real bulletins are about equally probable under α from 0 to 3 and β from 2 to 6."""
SOFTENING = 0.5
"""s, as a share of the network's radius."""

DEPTH_MIXTURE = np.array([(0.70, 20.0), (0.20, 100.0), (0.10, 400.0)])
"""Half-normal distributions as (share, km): crustal, intermediate and deep."""
DEEPEST_RADII = 2.5
"""Under a network that alone reported an earthquake, no distribution is wider than so many of its
radii."""

SMALL_NETWORK_KM = 50.0
"""Within a network of a smaller radius, depth counts from the stations' level, not the sea's."""

_ABOVE_SENSORS = 0.05
"""The odds of a focus between sea level and the highest of several sunken sensors."""

_MOST_STATIONS = 48
"""G and the scattered foci use no more stations than this."""
_SCATTER_RADII = 0.5
"""The scale on which foci are scattered about each station, as a share of the network's radius."""
_SCATTERED = 160
"""So many scattered foci normalise near(x), and are tried as starts."""
_GLOBE_KM = 1.5 * EARTH_RADIUS_KM
"""The distance at which the integral of distant(x) is cut off, since the Earth is finite."""
_SHORT_OF_ANTIPODE_DEG = 179.0
"""The stereographic plane puts the antipode at infinity."""

_LOOSEST = np.array([2000.0, 2000.0, np.inf, 300.0, np.inf]) ** -2.0
"""The least information on each unknown, so that the normal equations can always be solved: no
error exceeds 2,000 km or 300 s. The depth and the scatter have their priors for that."""

_INDEPENDENT_REPORTS = 20
"""Neighbours report or miss an earthquake together, so more stations count as only this many."""
_MOST_LOG_GAIN = 6.0
"""Non-detections raise the prior of a place by no more than e to this power."""

FLOOR = 0.1
"""The share of the prior that a catalogue of known foci leaves as it was."""
_BLUR_KM, _BLUR_RADII = 10.0, 0.1
"""Known epicentres are blurred by the lesser of these km and this share of the network's radius."""
_FEW_KNOWN = 10.0
"""With this many known foci near the network, the catalogue is trusted by half."""
_DISTANT_TRUST = 0.5
"""The most that a catalogue is trusted for a distant focus, since it may be a regional one."""
_OWN_TRUST = 0.5
"""An archive's own events were located by the same stations, and share the errors of the event that
they are to guide. They are trusted this much less."""
_MOST_KNOWN = 3000
"""In the sum Z, so many known foci stand for all."""


class KnownSeismicity(NamedTuple):
    """A catalogue of known foci, and the row that is the event itself: None in a user's
    catalogue, and −1 in an archive's own that leaves the event out."""

    seismicity: Seismicity
    own_row: int | None = None


class FocusPrior:
    """The prior density of epicentre, depth and scatter, and the bounds of the last two."""

    def __init__(
        self, arrivals: ArrivalTimes, constraints: Constraints, known: KnownSeismicity | None
    ) -> None:
        self.arrivals, self.constraints, self.known = arrivals, constraints, known
        self.held = constraints.held
        """By unknown."""
        radius = self.radius_km = arrivals.radius_km
        self.soft_km = SOFTENING * radius
        self._some = evenly(len(arrivals.stations), _MOST_STATIONS)
        small = radius < SMALL_NETWORK_KM
        self.level_km = -float(np.median(arrivals.elevation_km)) if small else 0.0
        """The depth from which the distributions of depth count."""
        self.set_ground(arrivals.elevation_km if small else np.empty(0), None)
        self.widths_km = np.stack(
            [np.minimum(DEPTH_MIXTURE[:, 1], DEEPEST_RADII * radius), DEPTH_MIXTURE[:, 1]]
        )
        """Of the distributions of depth, shape (near or distant, distribution)."""
        least = errors.LEAST_SCATTER_SHARE * arrivals.scatter_s
        self.log_scatter_range = np.log(
            [least, max(errors.GREATEST_SCATTER_S, 4 * arrivals.scatter_s)]
        )

        # ∫ near dA, as the mean of near / q over foci drawn from q. ∫ G⁻² dA ≈ 2π ln(globe / G).
        self.scattered = self.scatter(uniform_points(_SCATTERED))
        """Foci spread over the network's surroundings, at the origin time 0."""
        distance = arrivals.distances(self.scattered.position)
        self._scales = np.array([[1.0], [2 * np.pi * np.log1p(_GLOBE_KM / radius)]])
        self._scales[0] = np.mean(
            self._epicentre(distance)[0] / self.scattered_epicentres(distance)
        )
        if arrivals.detections is not None:
            near = self._epicentre(distance)[0]
            pooled = self._log_pooled(self.scattered, near)
            shares = np.exp(pooled - pooled.max()) * near / self.scattered_epicentres(distance)
            self._log_pooled_scale = pooled.max() + np.log(shares.mean())
        if known is not None:
            self._trust, self._known_scales = self._weigh_catalogue(known.seismicity)
            self._trust *= 1.0 if known.own_row is None else _OWN_TRUST

    def set_ground(self, elevations_km: Floats, sea_floor_km: float | None) -> None:
        """Bound the depth by the sensors about the epicentre, and by a model's sea floor."""
        top_km = -float(elevations_km.max()) if len(elevations_km) else np.inf
        ceiling_km = min(top_km, sea_floor_km or 0.0)
        self.depth_range_km = self.constraints.depth_km or (ceiling_km, MAX_DEPTH_KM)
        """The least and the greatest depth of a focus; negative above sea level."""
        self.ground_km = top_km if len(elevations_km) > 2 else ceiling_km
        """A focus above this depth has the odds `_ABOVE_SENSORS`: sensors that are all below sea
        level are more often on the sea floor than in a mine."""

    def _epicentre(self, distance_deg: Floats) -> Floats:
        """near(x) and distant(x) per km², shape (2, foci), from distances by station and focus.

        The distances are of all the stations, or only of those that G uses.
        """
        some = distance_deg[self._some] if len(distance_deg) > len(self._some) else distance_deg
        soft, radius = self.soft_km / KM_PER_DEGREE, self.radius_km / KM_PER_DEGREE
        log_g = 0.5 * np.log((some**2 + soft**2) / radius**2).mean(axis=0)
        log_d = 0.5 * np.log((distance_deg.min(axis=0) ** 2 + soft**2) / radius**2)
        shapes = np.exp([-BETA * log_g - ALPHA * log_d, -2 * log_g])
        return np.asarray(shapes / (self._scales * self.radius_km**2))

    def depth_densities(self, depth_km: Floats) -> Floats:
        """Densities per km, shape (near or distant, distribution, foci)."""
        width, below = self.widths_km[..., None], depth_km - self.level_km
        peak = DEPTH_MIXTURE[:, :1] * np.sqrt(2 / np.pi) / width
        in_rock = np.where(depth_km < self.ground_km, _ABOVE_SENSORS, 1)
        return np.asarray(peak * in_rock * np.exp(-0.5 * (below / width) ** 2))

    def parts(self, foci: Foci, distance_deg: Floats) -> tuple[Floats, Floats]:
        """The two terms of p(x, h), each of shape (2, foci): that of x, and that of h."""
        share = self.arrivals.distant_share or DISTANT_SHARE
        share = share if self.arrivals.is_network else _DISTANT_SHARE_OF_FEW
        place = self._epicentre(distance_deg) * [[1 - share], [share]]
        if self.held[DEPTH]:
            return place, np.ones_like(place)
        return place, self.depth_densities(foci.depth_km).sum(axis=1) + 1e-200

    def log_scatter_density(self, log_scatter: Floats) -> Floats:
        """ln p(ln scatter), which is a normal distribution."""
        deviation = self.arrivals.scatter_log_deviation
        away = (log_scatter - np.log(self.arrivals.scatter_s)) / deviation
        return np.asarray(-0.5 * away**2 - np.log(deviation * np.sqrt(2 * np.pi)))

    def log_density(self, foci: Foci, distance_deg: Floats) -> Floats:
        """ln p(x, h, ln scatter), without the catalogue of known foci."""
        place, depth = self.parts(foci, distance_deg)
        return np.log((place * depth).sum(axis=0)) + self.log_scatter_density(foci.log_scatter)

    def springs(self, foci: Foci, distance_deg: Floats) -> tuple[Floats, Floats]:
        """Its part of the normal equations: the diagonal of N, and g; each of shape (foci, 5).

        It pulls like springs: ∇ ln p = Σⱼ kⱼ (xⱼ − x) across, and −k (h − level) in depth. With n
        stations, and P_near and P_distant the shares of the two terms at the focus,

            kⱼ = [(β P_near + 2 P_distant) / n  +  α P_near at the nearest station] / (dⱼ² + s²).

        k is the mean of 1 / width² over the distributions of depth, each by its density at the
        focus.
        """
        place, depth = self.parts(foci, distance_deg)
        shares = place * depth / (place * depth).sum(axis=0)
        inverse = 1 / ((distance_deg * KM_PER_DEGREE) ** 2 + self.soft_km**2)
        across = inverse * (BETA * shares[0] + 2 * shares[1]) / len(inverse)
        nearest = inverse.argmax(axis=0), np.arange(len(foci.time))
        across[nearest] += ALPHA * shares[0] * inverse[nearest]
        parts = self.depth_densities(foci.depth_km) * place[:, None] + 1e-250
        down = (parts / self.widths_km[..., None] ** 2).sum(axis=(0, 1)) / parts.sum(axis=(0, 1))
        scatter = np.full(len(down), self.arrivals.scatter_log_deviation**-2)
        springs = np.column_stack([*[across.sum(axis=0)] * 2, down, 0 * down, scatter])
        pulls, towards = np.zeros_like(springs), bearings(foci.position, self.arrivals.positions)
        pulls[:, :DEPTH] = (towards * (across * distance_deg * KM_PER_DEGREE).T[:, None]).sum(2)
        pulls[:, DEPTH] = -down * (foci.depth_km - self.level_km)
        pulls[:, SCATTER] = -scatter * (foci.log_scatter - np.log(self.arrivals.scatter_s))
        return springs + _LOOSEST, pulls

    def bounded(self, foci: Foci) -> Foci:
        """The nearest foci that obey the constraints, and whose depth and scatter are in range."""
        foci = self.constraints.apply(foci, self.depth_range_km, self.arrivals.epoch)
        return foci._replace(log_scatter=np.clip(foci.log_scatter, *self.log_scatter_range))

    def log_refinement(self, foci: Foci, distance_deg: Floats) -> Floats:
        """What known earthquakes and non-detections add to `log_density`. They are slow to find
        and smooth, so they weigh peaks and draws but do not steer a climb."""
        factors = self._known_factor(foci, distance_deg), self._detection_factor(foci, distance_deg)
        return np.log(factors[0] * factors[1])

    # ---- Foci spread over the surroundings, for integrals and for starts

    def scatter(self, uniform: Floats) -> Foci:
        """Foci about the stations in turn, from five columns of numbers between 0 and 1.

        The columns give distance, azimuth, depth, the distribution of depth, and scatter. The
        distance is r = w √(u / (1 − u)), which has the density of `scattered_epicentres`.
        """
        from scipy.special import ndtri

        centres = self.arrivals.positions[self._some[np.arange(len(uniform)) % len(self._some)]]
        length = _SCATTER_RADII * self.radius_km * np.sqrt(uniform[:, 0] / (1 - uniform[:, 0]))
        angle = 2 * np.pi * uniform[:, 1]
        part = np.searchsorted(np.cumsum(DEPTH_MIXTURE[:-1, 0]), uniform[:, 3])
        depth = self.level_km + self.widths_km[0, part] * ndtri(0.5 + uniform[:, 2] / 2)
        if self.held[DEPTH]:
            depth = np.full_like(depth, self.depth_range_km[0])
        scatter = self.arrivals.scatter_log_deviation * ndtri(uniform[:, 4])
        return Foci(
            from_plane(centres, length * np.sin(angle), length * np.cos(angle)),
            depth,
            np.zeros(len(uniform)),
            np.log(self.arrivals.scatter_s) + scatter,
        )

    def scattered_epicentres(self, distance_deg: Floats) -> Floats:
        """q(x) per km²: the mean of w² / (π (w² + r²)²) in each station's stereographic plane."""
        arc = np.radians(np.minimum(distance_deg[self._some], _SHORT_OF_ANTIPODE_DEG))
        tangent = np.square(np.tan(arc / 2))
        width = (_SCATTER_RADII * self.radius_km) ** 2
        plane = width / np.pi / (width + 4 * EARTH_RADIUS_KM**2 * tangent) ** 2
        return np.asarray((plane * (1 + tangent) ** 2).mean(axis=0))

    def scatter_density(self, foci: Foci, distance_deg: Floats) -> Floats:
        """The density of `scatter`'s epicentres, depths and scatters."""
        density = self.scattered_epicentres(distance_deg)
        if not self.held[DEPTH]:
            density *= self.depth_densities(foci.depth_km)[0].sum(axis=0)
            density *= foci.depth_km >= self.level_km
        return density * np.exp(self.log_scatter_density(foci.log_scatter))

    # ---- The stations that were at work, and did not report

    def _log_pooled(self, foci: Foci, near: Floats) -> Floats:
        assert self.arrivals.detections is not None
        log_likelihood = self.arrivals.detections.log_likelihood(foci.position, foci.depth_km)
        power = 0.5 * min(1.0, _INDEPENDENT_REPORTS / len(self.arrivals.stations))
        return np.asarray(power * log_likelihood - 0.5 * np.log(near))

    def _detection_factor(self, foci: Foci, distance_deg: Floats) -> Floats:
        """What the non-reporting stations multiply the prior by.

        near(x) and the likelihood L of `detections` are two accounts of the same fact, that these
        stations reported the earthquake. So near(x) gives way to their geometric mean,
        √(near(x) · L), normalised. The part for distant foci stays as it is.
        """
        if self.arrivals.detections is None:
            return np.ones(len(foci.time))
        place, depth = self.parts(foci, distance_deg)
        pooled = self._log_pooled(foci, self._epicentre(distance_deg)[0]) - self._log_pooled_scale
        near, distant = place * depth / (place * depth).sum(axis=0)
        return np.asarray(near * np.exp(np.minimum(pooled, _MOST_LOG_GAIN)) + distant)

    # ---- A catalogue of known foci

    def _weigh_catalogue(self, seismicity: Seismicity) -> tuple[Floats, Floats]:
        """How far to trust it near the network and elsewhere, and Z = Σₖ p(xₖ) for each.

        Both have the shape (near or distant, 1). trust = (1 − FLOOR) · n / (n + `_FEW_KNOWN`),
        where n counts each known focus by near(x) over its greatest value.
        """
        total = len(seismicity.positions)
        rows = evenly(total, _MOST_KNOWN)
        distance = arc_deg(self.arrivals.positions[self._some], seismicity.positions[rows])
        peak = self._epicentre(self.arrivals.distances(self.scattered.position))[0].max()
        sums = self._epicentre(distance).sum(axis=1, keepdims=True) * total / len(rows)
        near = float(sums[0, 0] / peak)
        distant = _DISTANT_TRUST * total / (total + _FEW_KNOWN)
        trust = np.array([[near / (near + _FEW_KNOWN)], [distant]])
        return (1 - FLOOR) * trust, sums

    def _known_factor(self, foci: Foci, distance_deg: Floats) -> Floats:
        """What a catalogue multiplies the prior by. With ρ its density, each term becomes

            p(x) · [(1 − trust) · p(h)  +  trust · ρ(x) / Z · p_known(h | x)].

        The first part is the floor, which lets good readings put a focus where none was known.
        """
        if self.known is None:
            return np.ones(len(foci.time))
        place, depth = self.parts(foci, distance_deg)
        blur_km = min(_BLUR_KM, _BLUR_RADII * self.radius_km)
        rate, by_depth, with_depth = self.known.seismicity.density(
            foci.position, foci.depth_km, blur_km, self.known.own_row
        )
        known_depth = depth
        if not self.held[DEPTH]:
            known_depth = (1 - FLOOR) * by_depth + (1 - (1 - FLOOR) * with_depth) * depth
        changed = (1 - self._trust) * depth + self._trust * rate / self._known_scales * known_depth
        return np.asarray((place * changed).sum(axis=0) / (place * depth).sum(axis=0))
