"""The travel-time curve that a page's compilers used, estimated from the page.

A time T with its residual gives the time that the compilers computed, C = T − (O−C). However bad
the reading, C lies on their curve. Their tables differ from ours by up to half a minute, but
smoothly, so the difference d(Δ) = C − t_ak135(Δ, h) is taken as a Gaussian process:

    cov(d, d′) = a(Δ) a(Δ′) (1 + r) e^−r + b(Δ) b(Δ′) e^(−|Δ−Δ′|/l) + σ_h² (∂t/∂h)(∂t/∂h)′ + c²,
    r = √3 |Δ−Δ′| / L

The terms are a drift that grows with distance, kinks that one table has and the other lacks,
another idea of the depth, and another of the origin time. With K the covariance of all rows, the
rest of the page predicts row i with the error (K⁻¹d)ᵢ / K⁻¹ᵢᵢ and the variance 1 / K⁻¹ᵢᵢ.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..traveltimes import load_model

# The sizes, for P, are judgements: wide enough for the curve of the Summary of 1920, which is 14 s
# later than ak135 at 26°, and for the Jeffreys–Bullen tables.
_DRIFT_S, _DRIFT_S_PER_DEG, _DRIFT_GROWS_TO_DEG, _DRIFT_LENGTH_DEG = 0.5, 0.25, 40.0, 15.0
_KINK_S, _KINK_LENGTH_DEG = 1.0, 5.0
_NO_CRUST_S, _NO_CRUST_DEG = 2.0, 10.0
_OFFSET_S = 1.5
_DEPTH_KM, _DEPTH_SHARE = 10.0, 0.15
_S_OVER_P = 1.3
# Both numbers are rounded to the second, and the distance to a tenth of a degree.
_ROUNDING_S, _ROUNDING_DEG = 0.6, 0.03
# A row is off the curve beyond this many standard errors, but never by fewer seconds than these.
_LIMIT, _LEAST_S = 3.5, 5.0
# The page's own scatter scales the errors within these bounds. The prior counts as four rows.
_SCALES, _PRIOR_ROWS = (0.7, 2.0), 4


def reference(phase: str, distance_deg: ArrayLike, depth_km: float) -> Floats:
    """The time in s, dT/dΔ in s/° and dT/dh in s/km of ak135, as rows; NaN without such a ray."""
    return np.array(load_model("ak135").rays(phase, distance_deg, depth_km)[:3])


@dataclass
class PageCurve:
    """The curve of one phase, through those rows of a page that agree with each other.

    Parameters
    ----------
    phase
        Its name in ak135, which must have a ray at each distance.
    depth_km
        Of the focus.
    distance_deg, computed_s
        Of each row.

    Attributes
    ----------
    off : array of bool
        The rows that the others contradict.

    Examples
    --------
    >>> distances = np.array([21.2, 21.4, 23.5, 24.5, 25.5])
    >>> PageCurve("P", 0.0, distances, np.array([295.0, 298, 323, 393, 343])).off
    array([False, False, False,  True, False])
    """

    phase: str
    depth_km: float
    distance_deg: Floats
    computed_s: Floats

    def __post_init__(self) -> None:
        self._rays = reference(self.phase, self.distance_deg, self.depth_km)
        self._differences = self.computed_s - self._rays[0]
        self._scale = 1.0
        self.off = np.zeros(len(self.distance_deg), dtype=bool)
        covariance = self._covariance(self.distance_deg, self._rays, self.distance_deg, self._rays)
        covariance += np.diag(_rounding_variance(self._rays))
        self._inverse = np.linalg.inv(covariance)
        while (worst := self._worst()) is not None:
            self.off[worst] = True
            # The inverse of the matrix without this row and column, with zeros in their place.
            column = self._inverse[:, worst].copy()
            self._inverse -= np.outer(column, column) / column[worst]
        # A good row may have gone before the bad one beside it.
        expected_s, tolerance_s = self.predict(self.distance_deg)
        self.off &= np.abs(self.computed_s - expected_s) > tolerance_s

    def _worst(self) -> int | None:
        """The row that the others contradict most, if any."""
        kept = np.flatnonzero(~self.off)
        if not len(kept):
            return None
        weighted, precision = (self._inverse @ self._differences)[kept], self._inverse[kept, kept]
        errors_s, scores = weighted / precision, np.abs(weighted) / np.sqrt(precision)
        scores[np.abs(errors_s) <= _LEAST_S] = 0
        worst = int(np.argmax(scores))
        chi_square = weighted @ self._differences[kept] - scores[worst] ** 2
        variance = (_PRIOR_ROWS + max(chi_square, 0)) / (_PRIOR_ROWS + len(kept) - 1)
        self._scale = float(np.clip(np.sqrt(variance), *_SCALES))
        return int(kept[worst]) if scores[worst] > _LIMIT * self._scale else None

    def predict(self, distance_deg: Floats) -> tuple[Floats, Floats]:
        """The computed time that a further row should have, and its tolerance, in seconds."""
        rays = reference(self.phase, distance_deg, self.depth_km)
        cross = self._covariance(distance_deg, rays, self.distance_deg, self._rays)
        weights = cross @ self._inverse
        own = np.diag(self._covariance(distance_deg, rays, distance_deg, rays))
        variance = own + _rounding_variance(rays) - (weights * cross).sum(axis=1)
        tolerance_s = np.maximum(_LIMIT * self._scale * np.sqrt(variance), _LEAST_S)
        return rays[0] + weights @ self._differences, tolerance_s

    def _covariance(self, one: Floats, rays: Floats, other: Floats, other_rays: Floats) -> Floats:
        apart = np.abs(one[:, None] - other)
        r = np.sqrt(3) * apart / _DRIFT_LENGTH_DEG
        shape = np.outer(_drift_s(one), _drift_s(other)) * (1 + r) * np.exp(-r)
        kinks_s = np.outer(_kink_s(one, self.phase), _kink_s(other, self.phase))
        shape += kinks_s * np.exp(-apart / _KINK_LENGTH_DEG)
        depth_km = _DEPTH_KM + _DEPTH_SHARE * self.depth_km
        size = _S_OVER_P if self.phase.startswith("S") else 1.0
        covariance: Floats = size**2 * shape + depth_km**2 * np.outer(rays[2], other_rays[2])
        return covariance + _OFFSET_S**2


def _drift_s(distance_deg: Floats) -> Floats:
    return _DRIFT_S + _DRIFT_S_PER_DEG * np.minimum(distance_deg, _DRIFT_GROWS_TO_DEG)


def _kink_s(distance_deg: Floats, phase: str) -> Floats:
    """The oldest tables have no crust, which delays a near S most."""
    return _KINK_S + _NO_CRUST_S * (phase == "S") * np.exp(-distance_deg / _NO_CRUST_DEG)


def _rounding_variance(rays: Floats) -> Floats:
    variance: Floats = _ROUNDING_S**2 + (_ROUNDING_DEG * rays[1]) ** 2
    return variance
