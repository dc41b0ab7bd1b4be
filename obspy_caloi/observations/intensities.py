"""Felt reports as observations, in the manner of Bakun and Wentworth (1997).

An attenuation relation gives the intensity at the distance R from a focus of magnitude M:

    I = a + b M − c log₁₀ R − d R.

With f the fall of that intensity from 50 km to R, the reports of one earthquake are

    Iᵢ = I(M, 50 km) + β fᵢ + εᵢ.

M is unknown. So is β, since no relation fits every earthquake, and since the weakest shaking goes
unreported, which flattens the far end. Neighbours err alike:

    cov(εᵢ, εⱼ) = σ² [(1 − ρ) δᵢⱼ + ρ exp(−apartᵢⱼ / L)].

M and β have normal priors, and are integrated out. With Q the inverse of that covariance and M's,
and r the residuals at the priors' means,

    q = rᵀ Q r − s_β² (fᵀ Q r)² / G,        G = 1 + s_β² fᵀ Q f,
    ln L = −(ν + n) / 2 · ln(1 + q / ν) − ½ ln G,

which is Student's t, so that σ too may differ between earthquakes. A report that the others put
more than 3.5 σ away is an outlier, and adds only 3.5² to q.

Only the places that reported enter. Silence says nothing, so the sea pushes no epicentre ashore.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.digest import digest
from ..geodesy import KM_PER_DEGREE
from .kinds import Kind, Residual
from .parameters import Foci, arc_deg, evenly

SHARED, CORRELATION_KM = 0.5, 55.0
"""ρ and L."""
FALL, FALL_DEVIATION = 0.75, 0.25
"""The mean of β, and s_β."""
MAGNITUDE, MAGNITUDE_DEVIATION = 5.0, 1.0
"""The prior of M: smaller earthquakes are seldom felt widely, and greater ones are rare."""
OUTLIER_SIGMAS = 3.5
_NU = 20.0
_PIVOT_KM = 50.0
_SOURCE_KM = 10.0
"""R = √(Δ² + h² + this²), since no source is a point."""
_MOST_REPORTS = 100
"""More add little, since they are correlated. So many are taken, evenly by intensity."""
_REPORTS_PER_OUTLIER, _MOST_OUTLIERS = 5, 6
_MOST_MEASUREMENTS = 3.0
"""However many, reports show little more than a place and a size."""
_MAGNITUDES = np.arange(1.0, 10.01, 0.05)
_RELATION_ERROR = 0.3
"""One standard error that the relation itself gives an intensity magnitude."""


class Relation(NamedTuple):
    """I = constant + per_magnitude · M − spreading · log₁₀ R − per_km · R, with R in km."""

    name: str
    constant: float
    per_magnitude: float
    spreading: float
    per_km: float
    scatter: float
    """σ, in degrees of intensity."""

    def intensity(self, magnitude: Floats | float, distance_km: Floats | float) -> Floats:
        """At a distance from the focus."""
        fall = self.spreading * np.log10(distance_km) + self.per_km * distance_km
        return np.asarray(self.constant + self.per_magnitude * magnitude - fall)


JAPAN = Relation("of Bakun (2005)", -1.89, 1.42, 1.66, 0.00887, 0.6)
"""JMA's intensity and magnitude, for shallow earthquakes of Honshu."""
CALIFORNIA = Relation("of Bakun and Wentworth (1997)", 3.67, 1.17, 3.19, 0.0, 0.8)
"""Modified Mercalli intensity and moment magnitude."""


class _Fit(NamedTuple):
    """By focus, and by focus and report."""

    residual: Floats
    """r, with each outlier moved to where the others put it."""
    fall: Floats
    """f."""
    change: Floats
    """β less its prior mean."""
    squares: Floats
    """q."""
    gain: Floats
    """G."""


@dataclass(frozen=True, eq=False)
class Intensities(Kind):
    """One earthquake's felt reports.

    Attributes
    ----------
    positions : array, shape (reports, 3)
        Geocentric unit vectors of the places.
    intensity, vagueness : array, shape (reports,)
        The middle of what each report allows, and the standard error that its range adds.
    relation : Relation
    """

    positions: Floats
    intensity: Floats
    vagueness: Floats
    relation: Relation

    @property
    def fingerprint(self) -> str:
        numbers = np.column_stack([self.positions, self.intensity, self.vagueness])
        return digest(np.round(numbers, 9).tolist(), self.relation[1:])

    @cached_property
    def measurements(self) -> float:  # type: ignore[override]
        """One place fewer than there are, since the size is unknown."""
        return min(len(np.unique(self.positions, axis=0)) - 1.0, _MOST_MEASUREMENTS)

    @property
    def landmark(self) -> Floats:  # type: ignore[override]
        """The middle one of the places that shook most."""
        strongest = self.positions[self.intensity >= np.quantile(self.intensity, 0.8)]
        return np.asarray(strongest[(strongest @ np.median(strongest, axis=0)).argmax()])

    @cached_property
    def _some(self) -> Integers:
        return np.argsort(self.intensity, kind="stable")[evenly(len(self.intensity), _MOST_REPORTS)]

    def _covariance(self, rows: Integers) -> Floats:
        """Between some reports and those of `_some`, without what is each one's own."""
        apart_km = arc_deg(self.positions[rows], self.positions[self._some]) * KM_PER_DEGREE
        shared = SHARED * self.relation.scatter**2 * np.exp(-apart_km / CORRELATION_KM)
        return np.asarray(shared + (self.relation.per_magnitude * MAGNITUDE_DEVIATION) ** 2)

    @cached_property
    def _own_variance(self) -> Floats:
        return (1 - SHARED) * self.relation.scatter**2 + self.vagueness**2

    @cached_property
    def _precision(self) -> Floats:
        """Q."""
        return np.linalg.inv(self._covariance(self._some) + np.diag(self._own_variance[self._some]))

    @cached_property
    def _root(self) -> Floats:
        return np.linalg.cholesky(self._precision)

    def _distance_km(self, foci: Foci, rows: Integers, blur_km: Floats | float = 0.0) -> Floats:
        across_km = arc_deg(foci.position, self.positions[rows]) * KM_PER_DEGREE
        rest = np.square(foci.depth_km) + np.square(blur_km) + _SOURCE_KM**2
        return np.asarray(np.sqrt(np.square(across_km) + rest[:, None]))

    def _at_means(
        self, foci: Foci, rows: Integers, blur_km: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """r and f, by focus and report."""
        at_pivot = self.relation.intensity(MAGNITUDE, _PIVOT_KM)
        fall = self.relation.intensity(MAGNITUDE, self._distance_km(foci, rows, blur_km)) - at_pivot
        return self.intensity[rows] - at_pivot - FALL * fall, fall

    def _fit(self, foci: Foci, blur_km: Floats | float = 0.0) -> _Fit:
        """With β integrated out, Q becomes P = Q − u uᵀ, where u = Q f s_β / √G.

        The others put report i at (P r)ᵢ / Pᵢᵢ from where it is, with the variance 1 / Pᵢᵢ. The
        worst is moved there, then the next, for as long as they are outliers.
        """
        precision, (residual, fall) = self._precision, self._at_means(foci, self._some, blur_km)
        u = FALL_DEVIATION * fall @ precision
        gain = 1 + FALL_DEVIATION * np.einsum("fn,fn->f", u, fall)
        u /= np.sqrt(gain)[:, None]
        pull = residual @ precision - u * np.einsum("fn,fn->f", u, residual)[:, None]
        squares = np.einsum("fn,fn->f", pull, residual)
        diagonal, rows = precision.diagonal() - np.square(u), np.arange(len(gain))
        for _ in range(min(len(precision) // _REPORTS_PER_OUTLIER, _MOST_OUTLIERS)):
            excess = np.square(pull) / diagonal - OUTLIER_SIGMAS**2
            if not (some := excess.max(axis=1) > 0).any():
                break
            rows, pull, diagonal, excess = rows[some], pull[some], diagonal[some], excess[some]
            worst = excess.argmax(axis=1)
            at = np.arange(len(rows)), worst
            shift = pull[at] / diagonal[at]
            squares[rows] -= excess[at]
            residual[rows, worst] -= shift
            pull -= shift[:, None] * (precision[worst] - u[rows] * u[rows, worst][:, None])
        change = FALL_DEVIATION * np.einsum("fn,fn->f", u, residual) / np.sqrt(gain)
        return _Fit(residual, fall, change, squares, gain)

    def log_likelihood(self, foci: Foci, blur_km: Floats | float = 0.0) -> Floats:
        fit, power = self._fit(foci, blur_km), (_NU + len(self._some)) / 2
        return np.asarray(-power * np.log1p(fit.squares / _NU) - np.log(fit.gain) / 2)

    def residuals(self, foci: Foci) -> tuple[Floats, Floats]:
        """Made independent, and followed by β's own, so that their squares add up to q."""
        fit = self._fit(foci)
        left = (fit.residual - fit.change[:, None] * fit.fall) @ self._root
        residual = np.column_stack([left, fit.change / FALL_DEVIATION])
        weight = (_NU + len(self._some)) / (_NU + fit.squares)
        return residual, np.broadcast_to(weight[:, None], residual.shape)

    def log_odds_against(self, focus: Foci) -> float:
        """ln of how much better the reports fit a shallow focus beneath the strongest of them."""
        beneath = focus._replace(position=self.landmark[None], depth_km=np.array([_SOURCE_KM]))
        return float((self.log_likelihood(beneath) - self.log_likelihood(focus))[0])

    def explain(self, focus: Foci) -> list[Residual]:
        """A residual is from the fitted curve. An outlier is judged by its neighbours too."""
        fit, every = self._fit(focus), np.arange(len(self.intensity))
        residual, fall = (part[0] for part in self._at_means(focus, every))
        is_out = np.zeros(len(every), dtype=bool)
        is_out[self._some] = np.abs(fit.residual[0] - residual[self._some]) > 1e-9
        residual -= fit.change[0] * fall
        pull = self._precision @ (fit.residual[0] - fit.change[0] * fit.fall[0])
        rest = np.setdiff1d(every, self._some)
        missed = residual[rest] - self._covariance(rest) @ pull
        variance = self.relation.scatter**2 + self.vagueness[rest] ** 2
        is_out[rest] = missed**2 > OUTLIER_SIGMAS**2 * variance
        residual -= (self.relation.per_magnitude * MAGNITUDE_DEVIATION) ** 2 * pull.sum()
        return [
            Residual("intensity", str(number), value, float(not out), "outlier" * out)
            for number, (value, out) in enumerate(
                zip(residual.tolist(), is_out.tolist(), strict=True)
            )
        ]

    def magnitude(self, draws: Foci, weight: Floats) -> tuple[float, float]:
        """The intensity magnitude and its standard error, over equally probable foci.

        Here the relation holds as published, with β = 1. Far away only the places that shook more
        than it says have reported, so each report is taken given that it reached I₀, half a degree
        below the weakest. With μ the relation's intensity, and the reports' `weight` w,

            ln L(M) = Σ w [ln φ((I − μ) / σ) − ln Φ((μ − I₀) / σ)].
        """
        from scipy.special import log_ndtr

        some = self._some[weight[self._some] > 0]
        sigma = np.hypot(self.relation.scatter, self.vagueness[some])
        distance_km = self._distance_km(draws, some)
        # Correlated reports count as fewer.
        apart_km = arc_deg(self.positions[some], self.positions[some]) * KM_PER_DEGREE
        share = 1 / (1 - SHARED + SHARED * np.exp(-apart_km / CORRELATION_KM).sum(axis=1))
        expected = self.relation.intensity(_MAGNITUDES[:, None, None], distance_km)
        log_density = -0.5 * np.square((self.intensity[some] - expected) / sigma)
        log_density -= log_ndtr((expected - self.intensity[some].min() + 0.5) / sigma)
        log_density = log_density @ share
        log_density -= 0.5 * np.square((_MAGNITUDES[:, None] - MAGNITUDE) / MAGNITUDE_DEVIATION)
        density = np.exp(log_density - log_density.max(axis=0))
        density = (density / density.sum(axis=0)).mean(axis=1)
        mean = float(density @ _MAGNITUDES)
        return mean, float(np.sqrt(density @ (_MAGNITUDES - mean) ** 2 + _RELATION_ERROR**2))
