"""How probable the polarities and amplitude ratios are, if the source is a given double couple.

Real stations come in clusters: a continent is one spot on the focal sphere. Its rays are bent
alike, and its signs were read alike. So the rays of one wave that lie close together share a part
of their error, and share their rate of wrong signs. A hundred signs from one spot then say little
more than ten, and a spot of mixed signs need not lie on a nodal plane.

With A and V from `radiation`, s = ±1 the sign as read, and in each cluster a standard normal error
u and a rate ε of wrong signs:

    (1)  E = erf[(A/√V + u√ρ) / √(2 − 2ρ)]     the mean sign; it fades towards a nodal plane
    (2)  p(s | u, ε) = ½ [1 + s (1 − 2ε) E]
    (3)  C(ε) = Σ π(u) (Π 2p)^w                over u, and the cluster's signs; 1 for pure noise
    (4)  L(q) = Π Σ π(ε | q) C(ε)              over the clusters, and their possible rates

q is the quality of the event's signs as a whole, which the posterior estimates with the source.
w is 1, but less in a large cluster, which counts as 48 signs: its rate of wrong signs is known too
roughly for a finer share of them to tell where the nodal plane lies.

A ratio has the residual v, which follows Student's t about an offset b that all ratios share:

    (5)  v = log₁₀(ratio / scale) − ½ log₁₀[Σ (A² + V) above / (A² + V) below]
    (6)  R = Σ π(b) Π [1 + (v − b)² / νσ²]^(−w (ν + 1) / 2),    w = 1 / [1 + ρ (n − 1)]

for a ratio in a cluster of n. V keeps (5) finite on a nodal plane, as scattered waves do.

The constants are round values, chosen for what they mean and checked on real and synthetic signs.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from .double_couple import ray_vectors
from .radiation import RATIO_KINDS, SH, SV, Directions, Pattern, tensors

NEAR_NOISE, DISTANT_NOISE = 0.05, 0.2
"""a of V. A weak first swing is lost more easily after a long path, which leaves it smoother."""
CLUSTER_DEG = 25.0
"""No two rays of a cluster are farther apart. Distant P to all of Europe just fits."""
SHARED = 0.5
"""ρ, the share of V that a cluster has in common."""
_MOST_COUNTED = 48  # signs of one cluster
_SHARED_BY_RATIOS = 0.25  # Most of a ratio's error is its own site's.

# Gauss and Hermite's three points for a standard normal variable, and their weights.
_NODES = np.array([-np.sqrt(3), 0, np.sqrt(3)], dtype=np.float32)
_NODE_WEIGHTS = np.array([1, 4, 1]) / 6

# A cluster's signs are good, fair, reversed or noise. The first two rates are these multiples of
# the rate that is expected, and the last two are 1 − that rate, and ½.
_GOOD, _FAIR = 0.3, 1.5
# π(ε | q) in that order, for an event whose signs are clean, usual, poor or noise; and π(q).
_RATE_PRIOR = np.array(
    [[0.90, 0.08, 0.01, 0.01], [0.55, 0.39, 0.02, 0.04], [0.15, 0.47, 0.05, 0.33], [0, 0, 0, 1]]
)
QUALITY_PRIOR = np.array([0.25, 0.6, 0.13, 0.02])
USUAL_WRONG_FRACTION = 0.1
"""The rate for which those are written. Another scales the shares of reversed signs and noise."""

RATIO_ERROR = 0.3
"""σ of a ratio's logarithm: a factor of two."""
_RATIO_FREEDOM = 4  # ν
_RATIO_OFFSET = 0.15  # the standard deviation of b: attenuation, and sites left uncorrected
_OFFSETS = np.linspace(-3, 3, 7, dtype=np.float32)  # in those standard deviations

_LOGISTIC_SCALE = 0.851  # tanh(0.851 x) is within 0.02 of erf(x / √2), and far quicker.
_SIGNS_AT_ONCE = 12  # Few enough that a product of their likelihoods fits in single precision.
_VALUES_AT_ONCE = 100_000  # rays × couples, so that the arrays stay in the processor's cache


class Signs(NamedTuple):
    """Polarities, one column each."""

    polarity: Floats
    """±1, of the wave as it left the focus."""
    wave: Integers
    doubt: Floats
    """How many times more often than a clear first P it is wrong."""
    rays: Directions
    wrong_fraction: float = USUAL_WRONG_FRACTION
    """The rate of wrong signs that is expected beforehand."""


class Ratios(NamedTuple):
    """Amplitude ratios, one column each."""

    log_ratio: Floats
    """log₁₀(ratio / scale): the scale, (Vp/Vs)³ between S and P, is taken out."""
    kind: list[str]
    """Keys of `RATIO_KINDS`."""
    above: Directions
    below: Directions


def clusters(rays: Directions, kinds: Integers) -> Integers:
    """A number from 0 for each ray: the same for neighbours of one kind, by complete linkage."""
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(kinds) < 2:
        return np.zeros(len(kinds), dtype=int)
    points = np.column_stack([ray_vectors(rays.azimuth, rays.takeoff.mean(axis=0)), 10 * kinds])
    chord = 2 * np.sin(np.radians(CLUSTER_DEG) / 2)
    return np.asarray(fcluster(linkage(points, "complete"), chord, "distance") - 1)


def _elements(couples: Floats) -> Floats:
    return np.ascontiguousarray(tensors(couples).T, dtype=np.float32)


class SignLikelihood:
    """(1) to (4) for one event's signs."""

    def __init__(self, signs: Signs, cluster: Integers) -> None:
        self.signs = signs
        self.patterns = [
            Pattern.of(signs.wave, signs.rays, depth) for depth in range(len(signs.rays.takeoff))
        ]
        sizes = np.bincount(cluster)
        self.alone = np.flatnonzero(sizes[cluster] == 1)
        self.groups = [np.flatnonzero(cluster == index) for index in np.flatnonzero(sizes > 1)]
        rates = np.minimum(np.outer([_GOOD, _FAIR, 1], signs.wrong_fraction * signs.doubt), 0.5)
        rates[2] = 1 - rates[2]
        self.rates = rates
        """ε of good, fair and reversed clusters; shape (3, signs)."""
        self.trust = (signs.polarity * (1 - 2 * rates)).astype(np.float32)
        prior = _RATE_PRIOR.copy()
        prior[:2, 2:] *= signs.wrong_fraction / USUAL_WRONG_FRACTION
        self.prior = prior / prior.sum(axis=1, keepdims=True)

    def _scores(self, elements: Floats, depth: int) -> Floats:
        """A/√V, scaled for the tanh that stands for erf; shape (signs, couples)."""
        radiated, variance = self.patterns[depth](elements)
        return np.asarray(np.float32(_LOGISTIC_SCALE) * radiated / np.sqrt(variance))

    def _doubled(self, scores: Floats, rows: Integers) -> Floats:
        """2p of (2) for signs of one cluster; shape (signs, rates, nodes, couples)."""
        shared = np.float32(_LOGISTIC_SCALE * np.sqrt(SHARED)) * _NODES[:, None]
        mean = np.tanh((scores[rows, None] + shared) * np.float32((1 - SHARED) ** -0.5))
        doubled = self.trust.T[rows, :, None, None] * mean[:, None]
        doubled += 1
        return np.asarray(doubled)

    def _product(self, scores: Floats, rows: Integers) -> Floats:
        """(Π 2p)^w of (3); shape (rates, nodes, couples)."""
        if len(rows) <= _MOST_COUNTED:
            return self._doubled(scores, rows).prod(axis=0)
        parts = (rows[at : at + _SIGNS_AT_ONCE] for at in range(0, len(rows), _SIGNS_AT_ONCE))
        total = sum(np.log(self._doubled(scores, part).prod(axis=0)) for part in parts)
        return np.asarray(np.exp(total * np.float32(_MOST_COUNTED / len(rows))))

    def __call__(self, couples: Floats, depth: int) -> Floats:
        """(4) ln L, shape (qualities, couples). It is 0 for the last quality, noise."""
        total = np.zeros((len(QUALITY_PRIOR), len(couples)), dtype=np.float32)
        prior = self.prior[:-1].astype(np.float32)
        weights = np.kron(prior[:, :3], _NODE_WEIGHTS).astype(np.float32)
        # For a sign by itself the sums over u and ε can be taken beforehand.
        trust = prior[:, :3] @ self.trust
        step = max(256, _VALUES_AT_ONCE // len(self.signs.wave))
        for start in range(0, len(couples), step):
            scores = self._scores(_elements(couples[start : start + step]), depth)
            here = total[:-1, start : start + step]
            for first in range(0, len(self.alone), _SIGNS_AT_ONCE):
                rows = self.alone[first : first + _SIGNS_AT_ONCE]
                here += np.log((1 + trust[:, rows, None] * np.tanh(scores[rows])).prod(axis=1))
            for rows in self.groups:
                product = self._product(scores, rows).reshape(weights.shape[1], -1)
                here += np.log(weights @ product + prior[:, 3:])
        return total

    def review(self, couples: Floats, depth: int, quality: Integers) -> Floats:
        """For each sign and each draw of couple and quality: W, W p and ε; shape (3, signs, draws).

        W is the likelihood without the sign over that with it. Each is a mean over the u and ε
        that the sign's cluster then has.
        """
        scores, prior = self._scores(_elements(couples), depth), self.prior[quality].T
        shares = prior[:3, None] * (1 + self.trust[..., None] * np.tanh(scores))
        whole = shares.sum(axis=0) + prior[3]
        weight, chance = 1 / whole, np.full(whole.shape, 0.5)
        wrong = ((self.rates[..., None] * shares).sum(axis=0) + prior[3] / 2) / whole
        for rows in self.groups:
            shares = prior[:3, None] * _NODE_WEIGHTS[:, None] * self._product(scores, rows)
            whole, doubled = shares.sum(axis=(0, 1)) + prior[3], self._doubled(scores, rows)
            others = shares / doubled ** min(1, _MOST_COUNTED / len(rows))
            weight[rows] = (others.sum(axis=(1, 2)) + prior[3]) / whole
            chance[rows] = ((others * doubled).sum(axis=(1, 2)) + prior[3]) / whole / 2
            wrong[rows] = (self.rates[:, rows].T @ shares.sum(axis=1) + prior[3] / 2) / whole
        return np.array([weight, chance, wrong])


class RatioLikelihood:
    """(5) and (6) for one event's ratios."""

    def __init__(self, ratios: Ratios, cluster: Integers) -> None:
        self.ratios = ratios
        waves = [RATIO_KINDS[kind] for kind in ratios.kind]
        self.above = np.array([[wave in top for top, _ in waves] for wave in (SV, SH)], np.float32)
        below = np.array([bottom for _, bottom in waves], dtype=int)
        sides = (SV, ratios.above), (SH, ratios.above), (below, ratios.below)
        self.patterns = [
            [Pattern.of(wave, rays, depth) for wave, rays in sides]
            for depth in range(len(ratios.above.takeoff))
        ]
        self.weights = 1 / (1 + _SHARED_BY_RATIOS * (np.bincount(cluster)[cluster] - 1))

    def residuals(self, couples: Floats, depth: int) -> Floats:
        """(5) v, shape (ratios, couples)."""
        elements = _elements(couples)
        seen = (pattern(elements) for pattern in self.patterns[depth])
        vertical, horizontal, below = (radiated**2 + variance for radiated, variance in seen)
        above = self.above[0, :, None] * vertical + self.above[1, :, None] * horizontal
        observed = self.ratios.log_ratio.astype(np.float32)[:, None]
        return np.asarray(observed - np.log10(above / below) / 2)

    def __call__(self, couples: Floats, depth: int) -> Floats:
        """(6) ln R, but for a constant; shape (couples,)."""
        total = np.zeros(len(couples), dtype=np.float32)
        width = np.float32(RATIO_ERROR * np.sqrt(_RATIO_FREEDOM))
        powers = (-self.weights * (_RATIO_FREEDOM + 1) / 2).astype(np.float32)
        offsets = _OFFSETS[:, None, None] * np.float32(_RATIO_OFFSET) / width
        step = max(256, _VALUES_AT_ONCE // len(powers) // len(offsets))
        for start in range(0, len(couples), step):
            scaled = self.residuals(couples[start : start + step], depth) / width - offsets
            logs = powers @ np.log(1 + scaled * scaled) - _OFFSETS[:, None] ** 2 / 2
            peak = logs.max(axis=0)
            total[start : start + step] = peak + np.log(np.exp(logs - peak).sum(axis=0))
        return total
