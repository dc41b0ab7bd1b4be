"""The back-azimuth and slowness of arriving waves, as observations.

An array measures a vector, whose length is the slowness s and whose direction is the back-azimuth.
Its error is Student's t of two degrees of freedom in the plane, with the scale σ. That splits into
the error e of the slowness, and the error δ of the back-azimuth once e is known:

    p(e) ∝ (1 + e² / 2σ²)^(−3/2)
    p(δ) ∝ (1 + c² / A)^(−2),        c = 2 sin(δ/2),        A = (2σ² + e²) / (s · s_predicted)

So a steep wave, or one whose slowness is far out, says less of the direction. Without a slowness,
A = 3σ_δ². Each of the two may be an outlier on its own, and a back-azimuth may be reversed:

    L = [good · p(δ) + reversed · p(δ − 180°) + outlier / 360°] · [good · p(e) + outlier / 30 s/°]
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..core.digest import digest
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, east_north
from .field import TimeField
from .kinds import Kind, Residual
from .labels import own_phases
from .parameters import Foci, arc_deg


class DirectionErrors(NamedTuple):
    """The constants that `benchmarks/kinds.py estimate` finds from a bulletin."""

    least_s_deg: float
    share: float
    """σ² = least² + (share · s_predicted)², in s/°."""
    later_factor: float
    """On σ and σ_δ, for any wave but the first P."""
    outliers: float
    later_outliers: float
    """The shares of outliers, among first P and among the other waves."""


ERRORS = DirectionErrors(0.09, 0.18, 1.5, 0.07, 0.74)
LONE_ERROR_DEG = 10.0
"""σ_δ of a first P, as from the amplitudes of its first motion on two horizontals."""
_STRUCTURE_DEG, _STRUCTURE_SHARE = 3.0, 0.4
"""A stated uncertainty leaves out that rock bends the wave: by these degrees, and this share of the
usual σ."""
REVERSED_UNSIGNED, REVERSED = 0.2, 0.01
"""The share that is reversed. The horizontals give only a line, and it takes the vertical's sign to
choose between its ends; so the first is for a pick with neither a polarity nor a slowness."""
_OUTLIER_SPAN_S_DEG = 30.0
_MOST_WITH_SLOWNESS, _MOST_WITHOUT = 30, 8
"""Waves from one source are bent alike, so more back-azimuths count as only this many."""
_SECANT_SHARE, _LONGEST_SECANT_DEG = 0.1, 1.0
"""The slowness is the slope of the times over this share of the distance each way, up to a limit.
That evens out the steps where one branch overtakes another."""
_LEAST_S_DEG = 0.1
_LEAST_WEIGHT = 0.001
_FIRST_P = ("P", "Pg", "Pb", "Pn", "PKPdf")


class _Terms(NamedTuple):
    """Each of shape (foci, readings), after any first axis of 2."""

    towards: Floats
    """East and north of the unit vector from the station towards the focus."""
    squares: Floats
    """c², as given and as reversed."""
    spread: Floats
    """A."""
    azimuth_parts: Floats
    """The first two terms of the back-azimuth's likelihood, per radian."""
    azimuth_total: Floats
    error: Floats
    """e in s/°; NaN without a slowness or a ray."""
    variance: Floats
    """σ²."""
    slowness_part: Floats
    slowness_total: Floats


@dataclass(frozen=True, eq=False)
class Directions(Kind):
    """Readings with a back-azimuth, a slowness or both.

    Attributes
    ----------
    pick_ids, labels, names : tuple of str
        A label is empty where the wave is unknown, and its slowness is then not used. The names are
        those of the stations.
    positions : array, shape (readings, 3)
        Geocentric unit vectors of their stations.
    backazimuth_deg, slowness_s_deg : array, shape (readings,)
        NaN where none is given.
    backazimuth_error_deg, slowness_error_s_deg : array, shape (readings,)
        As the picks state them; 0 where they do not.
    signed : array, shape (readings,)
        Whether the pick has a polarity.
    """

    pick_ids: tuple[str, ...]
    labels: tuple[str, ...]
    names: tuple[str, ...]
    positions: Floats
    backazimuth_deg: Floats
    slowness_s_deg: Floats
    backazimuth_error_deg: Floats
    slowness_error_s_deg: Floats
    signed: Booleans
    field: TimeField | None = None
    errors: DirectionErrors = ERRORS

    @property
    def fingerprint(self) -> str:
        measured = self.backazimuth_deg, self.slowness_s_deg, self.signed
        numbers = np.column_stack(
            [*measured, self.backazimuth_error_deg, self.slowness_error_s_deg, self.positions]
        )
        return digest(self.pick_ids, self.labels, np.round(numbers, 7).tolist())

    def under(self, field: TimeField) -> "Directions":
        return self if field is self.field else replace(self, field=field)

    @cached_property
    def _is_first(self) -> Booleans:
        return np.array([bool(label) and own_phases(label)[0] in _FIRST_P for label in self.labels])

    @cached_property
    def _rows(self) -> Integers:
        """Each reading's row of the field; −1 where it has no slowness that can be predicted."""
        assert self.field is not None
        leading = self.field.leading
        rows = [leading.get(own_phases(label)[0], -1) if label else -1 for label in self.labels]
        return np.where(np.isnan(self.slowness_s_deg), -1, rows)

    @cached_property
    def _shares(self) -> Floats:
        """What each back-azimuth and each slowness counts for, shape (2, readings).

        A station's first P count once among them, and so do its other waves.
        """
        keys = np.column_stack([self.positions, self._is_first])
        group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        given = np.array([np.isfinite(self.backazimuth_deg), self._rows >= 0])
        shares = np.array([has / np.maximum(np.bincount(group, has)[group], 1) for has in given])
        lone = np.isnan(self.slowness_s_deg)
        for some, most in ((lone, _MOST_WITHOUT), (~lone, _MOST_WITH_SLOWNESS)):
            shares[:, some] *= most / max(shares[:, some].sum(axis=1).max(), most)
        return shares

    @property
    def measurements(self) -> float:  # type: ignore[override]
        return float(self._shares.sum())

    @cached_property
    def _by_reading(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The factor on σ, A without a slowness, and the shares of outliers and of reversals."""
        factor = np.where(self._is_first, 1, self.errors.later_factor)
        stated = self.backazimuth_error_deg
        error_deg = np.where(stated > 0, np.hypot(stated, _STRUCTURE_DEG), factor * LONE_ERROR_DEG)
        outliers = np.where(self._is_first, self.errors.outliers, self.errors.later_outliers)
        unsigned = np.isnan(self.slowness_s_deg) & ~self.signed
        turned = np.where(unsigned, REVERSED_UNSIGNED, REVERSED)
        return factor, 3 * np.radians(error_deg) ** 2, outliers, turned

    @cached_property
    def _axes(self) -> tuple[Floats, Floats]:
        """East and north at the stations, (2, 3, readings), and the measured (2, 1, readings)."""
        angle = np.radians(np.nan_to_num(self.backazimuth_deg))
        measured = np.array([np.sin(angle), np.cos(angle)])[:, None]
        return np.array(east_north(self.positions)).swapaxes(1, 2), measured

    def predicted_slowness(self, distance_deg: Floats, depth_km: Floats) -> Floats:
        """s = [T(Δ + d) − T(Δ − d)] / 2d in s/°, by focus and reading; NaN where there is none."""
        assert self.field is not None
        some, slowness = self._rows >= 0, np.full(distance_deg.shape, np.nan)
        if some.any():
            middle = distance_deg[:, some] + 1e-6
            half = np.minimum(_SECANT_SHARE * middle, _LONGEST_SECANT_DEG)
            ends = np.array([middle - half, np.minimum(middle + half, 180)])
            times = self.field.lookup(self._rows[some], ends, np.maximum(depth_km, 0)[:, None]).time
            slowness[:, some] = np.abs(times[1] - times[0]) / (ends[1] - ends[0])
        return slowness

    def _terms(self, foci: Foci, blur_km: Floats | float = 0.0) -> _Terms:
        (factor, lone_spread, outliers, turned), (axes, measured) = self._by_reading, self._axes
        predicted = self.predicted_slowness(arc_deg(foci.position, self.positions), foci.depth_km)
        error = self.slowness_s_deg - predicted
        variance = factor**2 * (self.errors.least_s_deg**2 + (self.errors.share * predicted) ** 2)
        if (stated := self.slowness_error_s_deg).any():
            variance = np.where(stated > 0, stated**2 + _STRUCTURE_SHARE**2 * variance, variance)
        size = 2 * variance + error**2
        # Student's t of two degrees of freedom is σ² / (2σ² + e²)^(3/2).
        slowness_part = np.fmax((1 - outliers) * variance / (size * np.sqrt(size)), 0)

        spread = size / np.maximum(self.slowness_s_deg * predicted, _LEAST_S_DEG**2)
        spread = np.where(np.isnan(size) | (self.backazimuth_error_deg > 0), lone_spread, spread)
        towards = foci.position @ axes
        sine = np.sqrt(np.square(towards).sum(axis=0)) + 1e-12
        towards /= sine
        if np.any(blur_km):
            spread = spread + np.square(np.reshape(blur_km, (-1, 1)) / (EARTH_RADIUS_KM * sine))
        cosine = (towards * measured).sum(axis=0)
        squares = np.array([2 - 2 * cosine, 2 + 2 * cosine])
        # Round the circle, (1 + c² / A)⁻² adds up to 2π (1 + 2 / A) / (1 + 4 / A)^(3/2).
        wider = 1 + 4 / spread
        peak = wider * np.sqrt(wider) / (np.pi * (1 + wider))
        parts = np.array([1 - outliers - turned, turned])[:, None] * peak
        parts /= np.square(1 + squares / spread)
        return _Terms(
            towards,
            squares,
            spread,
            parts,
            parts[0] + parts[1] + outliers / (2 * np.pi),
            error,
            variance,
            slowness_part,
            slowness_part + outliers / _OUTLIER_SPAN_S_DEG,
        )

    def log_likelihood(self, foci: Foci, blur_km: Floats | float = 0.0) -> Floats:
        terms, (of_azimuth, of_slowness) = self._terms(foci, blur_km), self._shares
        return np.asarray(
            np.log(terms.azimuth_total) @ of_azimuth + np.log(terms.slowness_total) @ of_slowness
        )

    def step_km(self, foci: Foci) -> Floats:
        nearest_km = arc_deg(foci.position, self.positions).min(axis=1) * KM_PER_DEGREE
        return np.asarray(0.01 * np.hypot(nearest_km, foci.depth_km) + 1e-3)

    def residuals(self, foci: Foci) -> tuple[Floats, Floats]:
        """A back-azimuth's residual is the chord c as a vector, which has no jump at 180°."""
        terms, measured = self._terms(foci), self._axes[1]
        chords = *(measured - terms.towards), *(-measured - terms.towards)
        of_azimuth = 4 * self._shares[0] * terms.azimuth_parts / terms.azimuth_total
        of_azimuth /= terms.spread + terms.squares
        of_slowness = 3 * self._shares[1] * terms.slowness_part / terms.slowness_total
        of_slowness = np.fmax(of_slowness / (2 * terms.variance + terms.error**2), 0)
        error = np.where(np.isnan(terms.error), 0, terms.error)
        return np.hstack([*chords, error]), np.hstack([*of_azimuth.repeat(2, axis=0), of_slowness])

    def explain(self, focus: Foci) -> list[Residual]:
        terms, found = self._terms(focus), []
        predicted_deg = np.degrees(np.arctan2(*terms.towards[:, 0]))
        residual_deg = (self.backazimuth_deg - predicted_deg + 180) % 360 - 180
        side = terms.azimuth_parts[:, 0].argmax(axis=0)
        fits = terms.azimuth_parts.sum(axis=0)[0] > terms.azimuth_total[0] / 2
        weight = 1 / (1 + np.choose(side, terms.squares[:, 0]) / terms.spread[0])
        weight = np.maximum(weight * self._shares[0], _LEAST_WEIGHT) * fits
        for index in np.flatnonzero(self._shares[0]):
            finding = "reversed" * int(side[index]) if fits[index] else "outlier"
            numbers = float(residual_deg[index]), float(weight[index])
            found.append(Residual("backazimuth", self.pick_ids[index], *numbers, finding))
        for index in np.flatnonzero(self._shares[1]):
            error, key = float(terms.error[0, index]), self.pick_ids[index]
            if np.isnan(error):
                found.append(Residual("slowness", key, None, 0.0, "no ray"))
            elif terms.slowness_part[0, index] < terms.slowness_total[0, index] / 2:
                found.append(Residual("slowness", key, error, 0.0, "outlier"))
            else:
                own = self._shares[1, index] / (1 + error**2 / (2 * terms.variance[0, index]))
                found.append(Residual("slowness", key, error, max(float(own), _LEAST_WEIGHT)))
        return found
