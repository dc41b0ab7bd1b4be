"""One step of reweighted least squares up the posterior, from many foci at once.

The five unknowns u are east, north and depth in km, the origin time in seconds, and ln scatter.

SciPy's `least_squares` cannot take a mixture, which is no sum of squares. Its `minimize` takes one
start at a time, whereas a step here costs only half as much again for twenty foci as for one: from
the same starts L-BFGS-B takes some fifteen times as long, and climbs no higher.
"""

import numpy as np

from ...core.arrays import Booleans, Floats
from ...geodesy import KM_PER_DEGREE, east_north, shifted
from . import priors
from .evidence import Foci
from .mixture import FREE, MINUTES, RIGHT, Mixture, Terms
from .priors import NU

EAST, NORTH, DEPTH, TIME, SCATTER = range(5)
_LOOSEST = np.array([2000.0, 2000.0, np.inf, 300.0]) ** -2.0
"""The least information on east, north, depth and time, in km⁻² and s⁻², so that the equations
can always be solved: no error exceeds 2,000 km or 300 s. The depth has its prior for that."""
_HELD = 1e12
"""Information so great that its unknown cannot move."""
_LONGEST_SCATTER_STEP = 0.7
"""The scatter at most doubles or halves in a step."""


def bearings(foci: Foci, positions: Floats) -> Floats:
    """Unit vectors from foci towards positions, shape (foci, east or north, positions)."""
    parts = np.stack([axis @ positions.T for axis in east_north(foci.position)], axis=1)
    return np.asarray(parts / np.maximum(np.hypot(parts[:, :1], parts[:, 1:]), 1e-12))


def _partial_derivatives(mixture: Mixture, towards: Floats, terms: Terms) -> Floats:
    """a = ∂(t₀ + T) / ∂(east, north, depth, time), shape (foci, 4, candidates).

    The first three are in s/km. `towards` holds the `bearings` of the stations.
    """
    rows = np.ones((len(towards), 4, len(mixture.station)), dtype=np.float32)
    rows[:, :DEPTH] = -towards[:, :, mixture.station] * terms.rays.by_distance.T[:, None]
    rows[:, DEPTH] = terms.rays.by_depth.T
    rows[np.isnan(rows)] = 0
    return rows


def _accounts(mixture: Mixture, terms: Terms, clock_chance: Floats) -> Floats:
    """γ: how much of its reading each candidate explains under each clock, shaped as `error`.

    γ = P(clock) · share of the onset · density / L(i | c)
    """
    evidence = mixture.evidence
    share = evidence.share[:, None, None].astype(np.float32)
    per_density = clock_chance[evidence.station] * share / terms.total
    return np.asarray(per_density[mixture.candidates.reading] * terms.density)


def _clock_weights(mixture: Mixture, terms: Terms, broken: Floats, drifting: Floats) -> Floats:
    """The weight in s⁻² with which a free clock's own prior pulls its error c towards zero.

    −d ln p / dc = weight · c, which gives 2 / (s² + c²) for Cauchy's law, and
    (ν + 1) / (νs² + c²) for Student's. `broken` and `drifting` are the probabilities of the two;
    they and the result have the shape (stations, foci).
    """
    square = np.square(terms.offset[:, FREE])
    variance = terms.variance[mixture.anchor]
    weight = broken * 2 / (priors.CLOCK_SCALE_S**2 + variance + square)
    weight += drifting * (NU + 1) / (NU * (priors.DRIFT_SCALE_S**2 + variance) + square)
    return np.asarray(weight * ~mixture.evidence.clockless[:, None])


def _least_squares(rows: Floats, weight: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """Σ w a aᵀ and Σ w e a by focus; `weight` w and `pull` w·e have the shape (equations, foci)."""
    rows = rows.astype(float)
    information = (rows * weight.T[:, None]) @ rows.swapaxes(1, 2)
    return information, (rows @ pull.T[:, :, None])[..., 0]


def normal_equations(mixture: Mixture, foci: Foci, terms: Terms) -> tuple[Floats, Floats]:
    """The information N, shape (foci, 5, 5), and the gradient g of the log posterior, (foci, 5).

    The step uphill solves N δu = g. Each candidate, under each clock, is an equation of condition
    a · δu = e, with the weight that Student's t gives it:

        w = γ · (ν + 1) / (νσ² + e²)        N = Σ w a aᵀ        g = Σ w e a

    γ is the share of its reading that the candidate explains (`_accounts`), and σ is stretched
    where e is late.

    Under a clock that is right or out by whole minutes, a is the candidate's partial derivatives.
    Under a free clock only the interval from the station's anchor is measured, so a is the
    candidate's less the anchor's; and the anchor is an equation of its own, whose residual is the
    clock's error. The priors add their springs.
    """
    evidence, prior = mixture.evidence, mixture.prior
    clock, drifting = mixture.clock_chance(terms)
    clock = clock * mixture.station_weight[:, None, None]
    drifting = drifting * mixture.station_weight[:, None]
    account = _accounts(mixture, terms, clock)
    weight = account * terms.t_weight * ((NU + 1) / NU / terms.variance)[:, None]
    weight /= np.where(terms.error > 0, np.square(terms.stretch)[:, None], 1)
    pull = weight * terms.error

    towards = bearings(foci, evidence.positions)
    rows = _partial_derivatives(mixture, towards, terms)
    anchors = rows[:, :, mixture.anchor]
    has_clock = ~evidence.clockless[mixture.station, None]
    clock_weight = _clock_weights(mixture, terms, clock[:, FREE] - drifting, drifting)

    def by_equation(values: Floats, of_clocks: Floats) -> Floats:
        """Stack the equations: of times and of intervals by candidate, then of clocks."""
        of_times = (values[:, RIGHT] + values[:, MINUTES]) * has_clock
        return np.concatenate([of_times, values.sum(axis=1) - of_times, of_clocks])

    information, gradient = np.zeros((len(rows), 5, 5)), np.zeros((len(rows), 5))
    information[:, :SCATTER, :SCATTER], gradient[:, :SCATTER] = _least_squares(
        np.concatenate([rows, rows - anchors[:, :, mixture.station], anchors], axis=2),
        by_equation(weight, clock_weight),
        by_equation(pull, clock_weight * terms.offset[:, FREE]),
    )

    # With f = ∂ ln σ / ∂ ln scatter:   g = Σ f (w e² − γ),   N = 2ν / (ν + 3) · Σ f² γ.
    # The anchor of a free clock fits by construction, so its −γ is given back.
    f, explained = terms.scatter_variance / terms.variance, account.sum(axis=1)
    free = np.where(evidence.clockless[:, None], 1, clock[:, FREE])
    gradient[:, SCATTER] = (f * ((pull * terms.error).sum(axis=1) - explained)).sum(axis=0)
    gradient[:, SCATTER] += (f[mixture.anchor] * free).sum(axis=0)
    information[:, SCATTER, SCATTER] = 2 * NU / (NU + 3) * (f**2 * explained).sum(axis=0)

    # The priors of place, depth and scatter, each a spring: N gains k, and g gains −k · offset.
    across, down = prior.springs(foci, terms.distance)
    scatter = np.full(len(down), evidence.scatter_log_deviation**-2)
    springs = np.column_stack([across.sum(axis=0), across.sum(axis=0), down, 0 * down, scatter])
    springs[:, :SCATTER] += _LOOSEST
    information[:, range(5), range(5)] += springs
    gradient[:, :DEPTH] += (towards * (across * terms.distance * KM_PER_DEGREE).T[:, None]).sum(2)
    gradient[:, DEPTH] -= down * (foci.depth_km - prior.level_km)
    gradient[:, SCATTER] -= scatter * (foci.log_scatter - np.log(evidence.scatter_s))
    return information, gradient


def hold(information: Floats, unknown: int, rows: Booleans | np.bool_ | bool) -> None:
    """Keep an unknown from moving, at some of the foci."""
    information[:, unknown, unknown] += _HELD * rows


def climb(
    mixture: Mixture,
    foci: Foci,
    terms: Terms,
    reach_km: Floats | float,
    level: Booleans | bool = False,
    in_place: bool = False,
) -> Foci:
    """One step uphill, of no more than `reach_km`, and not through the surface.

    A `level` focus keeps its depth; `in_place`, all keep their epicentres too.
    """
    level = np.logical_or(level, mixture.prior.fixed_km is not None or in_place)
    information, gradient = normal_equations(mixture, foci, terms)
    hold(information, DEPTH, level)
    hold(information, EAST, in_place)
    hold(information, NORTH, in_place)
    step = np.linalg.solve(information, gradient[..., None])[..., 0]
    room_km = foci.depth_km - mixture.prior.ceiling_km
    if (outside := (room_km <= 0) & (step[:, DEPTH] < 0)).any():
        hold(information, DEPTH, outside)
        step = np.linalg.solve(information, gradient[..., None])[..., 0]
    step[:, DEPTH] *= ~level & ~outside
    # Shorten the step as a whole: to its reach, and so that it ends at the surface.
    scale = np.minimum(reach_km / (np.linalg.norm(step[:, :TIME], axis=1) + 1e-9), 1)
    rising = step[:, DEPTH] < 0
    scale[rising] = np.minimum(scale[rising], room_km[rising] / -step[rising, DEPTH] + 1e-6)
    step[:, :SCATTER] *= scale[:, None]
    moved = Foci(
        shifted(foci.position, step[:, EAST], step[:, NORTH]),
        foci.depth_km + step[:, DEPTH],
        foci.time + step[:, TIME],
        foci.log_scatter + np.clip(step[:, SCATTER], -_LONGEST_SCATTER_STEP, _LONGEST_SCATTER_STEP),
    )
    return mixture.prior.bounded(moved)
