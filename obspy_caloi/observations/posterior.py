"""The posterior of one earthquake: its prior, times the likelihood of every kind of observation."""

import numpy as np

from ..core.arrays import Booleans, Floats
from . import least_squares
from .candidates import Candidates
from .equations import time_equations
from .field import TimeField
from .kinds import Kind
from .likelihood import Mixture, Terms
from .parameters import DEPTH, SCATTER, TIME, Foci
from .priors import FocusPrior

_LONGEST_SCATTER_STEP = 0.7
"""The scatter at most doubles or halves in a step."""


class Posterior(Mixture):
    """The `Mixture` of the arrival times, with a prior and the `others`, which are no times."""

    def __init__(
        self,
        prior: FocusPrior,
        others: tuple[Kind, ...],
        field: TimeField,
        candidates: Candidates,
        log_odds: Floats,
        near: bool,
        station_weight: Floats | None = None,
    ) -> None:
        super().__init__(prior.arrivals, field, candidates, log_odds, near, station_weight)
        self.prior, self.others = prior, others

    def variant(
        self, keep: Booleans, near: bool | None = None, station_weight: Floats | None = None
    ) -> "Posterior":
        """The same with fewer candidates. Each label's own phase always stays."""
        keep[self.own] = True
        kept, near = self.candidates.take(keep), self.paths.near if near is None else near
        return Posterior(
            self.prior, self.others, self.field, kept, self.log_odds, near, station_weight
        )

    def evaluate(
        self,
        foci: Foci,
        blur_s: Floats | float = 0.0,
        derivatives: bool = False,
        delays_s: Floats | float = 0.0,
    ) -> Terms:
        """As for the times alone, but its `log_density` is that of the posterior."""
        terms = super().evaluate(foci, blur_s, derivatives, delays_s)
        log_density = terms.log_density + self.prior.log_density(foci, terms.distance)
        for kind in self.others:
            log_density += kind.log_likelihood(foci)
        return terms._replace(log_density=log_density)

    def normal_equations(self, foci: Foci, terms: Terms) -> tuple[Floats, Floats]:
        """The information N, shape (foci, 5, 5), and the gradient g of its logarithm, (foci, 5)."""
        information, gradient = time_equations(self, foci, terms)
        springs, pulls = self.prior.springs(foci, terms.distance)
        information[:, range(5), range(5)] += springs
        gradient += pulls
        for kind in self.others:
            own = kind.normal_equations(foci)
            information[:, :TIME, :TIME] += own[0]
            gradient[:, :TIME] += own[1]
        return information, gradient

    def information(self, foci: Foci, terms: Terms) -> Floats:
        """N with the constraints' unknowns held, so that its inverse is a covariance."""
        return least_squares.holding(self.normal_equations(foci, terms)[0], self.prior.held)

    def climb(
        self, foci: Foci, terms: Terms, reach_km: Floats | float, held: Booleans | bool = False
    ) -> Foci:
        """One step uphill, of no more than `reach_km`, and not beyond the bounds of depth.

        `held`, by unknown or by focus and unknown, holds more than the constraints do.
        """
        fixed = np.tile(self.prior.held, (len(foci.time), 1)) | held
        information, gradient = self.normal_equations(foci, terms)
        step = least_squares.solve(information, gradient, fixed)
        least_km, most_km = self.prior.depth_range_km

        def room_km() -> Floats:
            return np.where(step[:, DEPTH] < 0, foci.depth_km - least_km, most_km - foci.depth_km)

        if (at_bound := (room_km() <= 0) & ~fixed[:, DEPTH]).any():
            fixed[:, DEPTH] |= at_bound
            step = least_squares.solve(information, gradient, fixed)
        # Shorten the step as a whole: to its reach, and so that it ends at the bound.
        scale = np.minimum(reach_km / (np.linalg.norm(step[:, :TIME], axis=1) + 1e-9), 1)
        to_bound = (room_km() + 1e-9) / (np.abs(step[:, DEPTH]) + 1e-12) + 1e-6
        step[:, :SCATTER] *= np.minimum(scale, to_bound)[:, None]
        step[:, SCATTER] = np.clip(step[:, SCATTER], -_LONGEST_SCATTER_STEP, _LONGEST_SCATTER_STEP)
        return self.prior.bounded(foci.moved(step))
