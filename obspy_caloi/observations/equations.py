"""The equations of condition that the arrival times give, at many foci at once."""

import numpy as np

from ..core.arrays import Floats
from . import clocks
from .clocks import FREE, MINUTES, RIGHT
from .errors import NU
from .least_squares import bearings, normal_equations, partial_derivatives
from .likelihood import Mixture, Terms
from .parameters import SCATTER, Foci


def _explained(mixture: Mixture, terms: Terms, clock_probability: Floats) -> Floats:
    """γ: how much of its reading each candidate explains under each clock, shaped as `error`.

    γ = P(clock) · share of the onset · density / L(i | c)
    """
    arrivals = mixture.arrivals
    share = arrivals.share[:, None, None].astype(np.float32)
    per_density = clock_probability[arrivals.station] * share / terms.total
    return np.asarray(per_density[mixture.candidates.reading] * terms.density)


def _clock_weights(mixture: Mixture, terms: Terms, free: Floats) -> Floats:
    """The weight in s⁻² with which a free clock's own prior pulls its error c towards zero.

    −d ln p / dc = weight · c, which gives 2 / (s² + c²) for Cauchy's distribution. `free` is the
    probability of such a clock; it and the result have the shape (stations, foci).
    """
    squares = clocks.CLOCK_SCALE_S**2 + terms.variance[mixture.anchor] + terms.offset[:, FREE] ** 2
    return np.asarray(free * 2 / squares * ~mixture.arrivals.clockless[:, None])


def time_equations(mixture: Mixture, foci: Foci, terms: Terms) -> tuple[Floats, Floats]:
    """The information N, shape (foci, 5, 5), and the gradient g of ln L, (foci, 5).

    The step uphill solves N δu = g. Each candidate, under each clock, is an equation of condition
    a · δu = e, with the weight that Student's t gives it:

        w = γ · (ν + 1) / (νσ² + e²)        N = Σ w a aᵀ        g = Σ w e a

    γ is the share of its reading that the candidate explains (`_explained`), and σ is stretched
    where e is late.

    Under a clock that is right or out by whole minutes, a is the candidate's partial derivatives.
    Under a free clock only the interval from the station's anchor is measured, so a is the
    candidate's less the anchor's; and the anchor is an equation of its own, whose residual is the
    clock's error.
    """
    arrivals = mixture.arrivals
    clock = mixture.clock_probability(terms) * mixture.station_weight[:, None, None]
    explained = _explained(mixture, terms, clock)
    weight = explained * terms.t_weight * ((NU + 1) / NU / terms.variance)[:, None]
    weight /= np.where(terms.error > 0, np.square(terms.stretch)[:, None], 1)
    pull = weight * terms.error

    east, north = bearings(foci.position, arrivals.positions).transpose(1, 2, 0)[:, mixture.station]
    rows = partial_derivatives(east, north, terms.rays)
    anchors = rows[mixture.anchor]
    has_clock = ~arrivals.clockless[mixture.station, None]
    clock_weight = _clock_weights(mixture, terms, clock[:, FREE])

    def by_equation(values: Floats, of_clocks: Floats) -> Floats:
        """Stack the equations: of times and of intervals by candidate, then of clocks."""
        of_times = (values[:, RIGHT] + values[:, MINUTES]) * has_clock
        return np.concatenate([of_times, values.sum(axis=1) - of_times, of_clocks]).T

    information, gradient = np.zeros((len(foci.time), 5, 5)), np.zeros((len(foci.time), 5))
    information[:, :SCATTER, :SCATTER], gradient[:, :SCATTER] = normal_equations(
        np.concatenate([rows, rows - anchors[mixture.station], anchors]).swapaxes(0, 1),
        by_equation(weight, clock_weight),
        by_equation(pull, clock_weight * terms.offset[:, FREE]),
    )

    # With f = ∂ ln σ / ∂ ln scatter:   g = Σ f (w e² − γ),   N = 2ν / (ν + 3) · Σ f² γ.
    # The anchor of a free clock fits by construction, so its −γ is given back.
    f, explained = terms.scatter_variance / terms.variance, explained.sum(axis=1)
    free = np.where(arrivals.clockless[:, None], 1, clock[:, FREE])
    gradient[:, SCATTER] = (f * ((pull * terms.error).sum(axis=1) - explained)).sum(axis=0)
    gradient[:, SCATTER] += (f[mixture.anchor] * free).sum(axis=0)
    information[:, SCATTER, SCATTER] = 2 * NU / (NU + 3) * (f**2 * explained).sum(axis=0)

    return information, gradient
