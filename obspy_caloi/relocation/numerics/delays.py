"""Path delays that vary smoothly with the source's place.

The delay of a phase at a station, from a focus at x and a distance Δ, is

    d = trend(phase, Δ, age)  +  site(station, phase)  +  Σ field(station, phase, x).

The trend, which all stations share, is linear between knots of distance; it is what the model gets
wrong everywhere. Each field is linear between the nodes of a grid in the Earth.
So d = G θ, with a sparse G, scaled so that each unknown θ has a standard normal prior. Where
readings are few, θ stays near zero; and one cluster, or a whole country, simply fills more or fewer
nodes.

The prior of each term is multiplied by a factor k that the archive estimates. With θ̂ a term's
solution, and γ the number of its unknowns that the readings determine, each step of the inversion
sets

    k² ← (k² Σ θ̂² + n₀ k₀²) / (γ + n₀).

So an archive whose stations have no delays is given none.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers

_KNOTS_KM = np.array([0, 3, 8, 18, 35, 70, 140, 280, 560, 1100, 2200, 4400, 9000, 20100.0])
FIELD_RADII, _MOST_RADIUS_KM = (2.5, 0.6, 0.15), 200.0
"""The spacing of each field's nodes, in radii of the usual network, which count up to a limit."""
_TREND_S_PER_KM, _MOST_TREND_S = 0.025, 2.0
"""The prior of the trend of P: 15 % of the time, since a user's model may be far out."""
SHARES = {"trend": 1.0, "station": 0.7, "phase": 0.4, "field": 0.5}
"""Of that prior, or of the model's error. A site's term is partly common to its phases."""
_FIELD_S_PER_KM = 0.003
"""Sources that are close together have paths that differ by no more than this: 2 %."""
_FACTOR_PRIORS = {"trend": (0.1, 1), "station": (1.4, 3), "phase": (1.4, 3), "field": (0.5, 3)}
"""k₀ and n₀. The trend and the fields trade against the foci, so they shrink unless the readings
call for them. The model's error is the scale of a Student's t whose deviation is √2 times that."""


class Paths(NamedTuple):
    """What the delays depend on, by reading."""

    event: Integers
    station: Integers
    phase: Integers
    age: Integers
    distance_km: Floats
    model_error_s: Floats
    factor: Floats
    """How many times worse than a first P it is read."""


def _numbered(keys: Integers) -> Integers:
    """The same groups, numbered from 0 with none missing."""
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape).astype(np.int32)


def _simplex(points: Floats) -> tuple[Integers, Floats]:
    """The four corners of the tetrahedron of a unit grid about each point, and their weights.

    Both have the shape (points, 4). The squares of the weights add up to 1, so that the field's
    variance is the same everywhere.
    """
    base = np.floor(points)
    order = np.argsort(base - points, axis=1, kind="stable")
    fractions = np.take_along_axis(points - base, order, axis=1)
    weights = -np.diff(fractions, prepend=1, append=0)
    corners = base[:, None] + np.pad(np.eye(3)[order].cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
    numbers = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1]
    return numbers.reshape(-1, 4), weights / np.linalg.norm(weights, axis=1)[:, None]


class Delays:
    """G for some readings, and how well the other readings fix each one's delay.

    `points_km` has the events' foci in the Earth, and `radius_km` is that of their usual network.
    """

    def __init__(self, paths: Paths, points_km: Floats, radius_km: float) -> None:
        from scipy.sparse import csr_array

        event, station, phase, age, distance_km, model_error_s, factor = paths
        path = _numbered(station.astype(np.int64) * (phase.max() + 1) + phase)
        knot = np.searchsorted(_KNOTS_KM[1:-1], distance_km, side="right")
        across = (distance_km - _KNOTS_KM[knot]) / np.diff(_KNOTS_KM)[knot]
        knots = (phase * len(_KNOTS_KM) + knot)[:, None] + [0, 1]
        hats, ones = np.column_stack([1 - across, across]), np.ones((len(event), 1))
        if age.any():
            # Each age adds a trend of its own: less sensitive instruments miss weak first onsets.
            knots = np.hstack([knots, knots + (knots.max() + 1) * (1 + age[:, None])])
            hats = np.hstack([hats, hats])
        trend_s = factor * np.minimum(_TREND_S_PER_KM * distance_km, _MOST_TREND_S)
        # The rock under a station does not change with the length of the path.
        site_s = (np.bincount(path, model_error_s) / np.bincount(path))[path]
        # Each term: its name; the unknowns that each reading has, and their weights; its prior.
        terms = [
            ("trend", knots, hats, trend_s),
            ("station", station[:, None], ones, site_s),
            ("phase", path[:, None], ones, site_s),
        ]
        for spacing_km in np.multiply(FIELD_RADII, min(radius_km, _MOST_RADIUS_KM)):
            corners, weights = _simplex(points_km / spacing_km)
            nodes = path[:, None].astype(np.int64) * (corners.max() + 1) + corners[event]
            most_s = _FIELD_S_PER_KM * spacing_km * factor / SHARES["field"]
            terms.append(("field", nodes, weights[event], np.minimum(model_error_s, most_s)))
        self._nodes = [_numbered(term[1]) for term in terms]
        self._weights = [term[2].astype(np.float32) for term in terms]
        self._priors_s = [(SHARES[name] * s).astype(np.float32) for name, _, _, s in terms]
        sizes = [int(nodes.max()) + 1 for nodes in self._nodes]
        self.term = np.repeat(np.arange(len(terms)), sizes)
        """By unknown."""
        starts = np.cumsum([0, *sizes[:-1]], dtype=np.int32)
        columns = np.hstack([nodes + s for nodes, s in zip(self._nodes, starts, strict=True)])
        values = np.hstack(
            [w * s[:, None] for w, s in zip(self._weights, self._priors_s, strict=True)]
        )
        bounds = np.arange(len(event) + 1, dtype=np.int32) * columns.shape[1]
        self._unscaled = csr_array((values.ravel(), columns.ravel(), bounds))
        self.factors: Floats = np.ones(len(terms))
        """k by term."""
        self._factor_priors = np.transpose([_FACTOR_PRIORS[term[0]] for term in terms])

    def matrix(self) -> Any:
        """G."""
        matrix = self._unscaled.astype(float)
        matrix.data *= self.factors[self.term][matrix.indices]
        return matrix

    def rescale(self, unknowns: Floats) -> Floats:
        """Estimate each k, and give the same delays in the new units.

        The first column of θ̂ is the archive's. γ is the mean Σ θ̂² of the others, which are
        solutions of archives that were simulated with the present k.
        """
        (usual, count), before = self._factor_priors, self.factors
        squares = np.bincount(self.term, np.square(unknowns[:, 0])) * before**2
        determined = np.bincount(self.term, np.square(unknowns[:, 1:]).mean(axis=1))
        self.factors = np.sqrt((squares + count * usual**2) / (determined + count))
        return np.column_stack(
            [unknowns[:, 0] * (before / self.factors)[self.term], unknowns[:, 1:]]
        )

    def _own_variances(self) -> list[Floats]:
        """In s² by reading: of the site's two terms together, and of each field."""
        own = zip(self.factors[1:], self._priors_s[1:], strict=True)
        station, phase, *fields = (np.square(k * prior_s) for k, prior_s in own)
        return [station + phase, *fields]

    def prior_variance(self) -> Floats:
        """Of each reading's delay in s², but for the trend."""
        return np.asarray(sum(self._own_variances()))

    def left_out_variance(self, weight: Floats, own_weight: Floats) -> Floats:
        """The variance in s² of each reading's delay, given the other events' readings and foci.

        From the coarsest term to the finest, the variance v grows by that term's prior, and is
        then cut by the weight J of the readings that share this term but not the next:

            v ← 1 / (1 / (v + prior²) + J).
        """
        sharing = []
        for nodes, shapes in list(zip(self._nodes, self._weights, strict=True))[2:]:
            sums = np.bincount(nodes.ravel(), (weight[:, None] * shapes).ravel())
            sharing.append(np.maximum((sums[nodes] * shapes).sum(axis=1) - own_weight, 0))
        variance, finer = np.zeros(len(weight)), self.prior_variance()
        levels = zip(self._own_variances(), sharing, [*sharing[1:], 0], strict=True)
        for prior, these, next_too in levels:
            finer, outer = np.maximum(finer - prior, 0), np.maximum(these - next_too, 0)
            # Those readings have finer terms of their own, which they share among a few places.
            variance = 1 / (1 / (variance + prior + 1e-12) + outer / (1 + outer * finer / 3))
        return variance
