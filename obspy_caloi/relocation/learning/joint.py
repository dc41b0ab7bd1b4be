"""All foci and all path delays, by one sparse, reweighted least-squares problem.

Each reading is an equation of condition, a · δu + G θ = r, where δu moves its event's focus and
θ holds the unknowns of `delays`. With the weights W, and N = Aᵀ W A + damping for each event, the
foci are eliminated:

    P = W − W A N⁻¹ Aᵀ W,        (I + Gᵀ P G) θ = Gᵀ P r,        δu = N⁻¹ Aᵀ W (r − G θ).

Conjugate gradients solve for θ, so time and memory grow only with the readings.

An event must not confirm its own corrections. With v the variance that the other events leave in a
reading's delay, and e its residual, the delay without its own event is G θ − v w e.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE, shifted
from ...observations import clocks, errors
from ...observations.corrections import path_phase
from ...observations.errors import NU
from ...traveltimes.tabulate import MAX_DEPTH_KM
from .archive import Located
from .delays import Delays, neighbourhood_sums
from .noise import Noise
from .stations import Verdicts
from .timing import Timing

_STEPS, _MOST_GRADIENTS, _TOLERANCE = 8, 120, 0.003
_DAMPING_RADII, _MOST_DEPTH_DAMPING_KM = 0.3, 15.0
"""A focus is held to its start within this share of its network's radius, and in depth by no more
than these km."""
_SHARP_RADII = 0.25
"""Foci with a shorter ellipse are held ever less: together they would hold their cluster fast."""
_OTHER_DEPTHS, _DECISIVE = (0.5, 2.0), 20.0
"""A neighbourhood's depths are also tried times these factors, and kept for such a gain in ln L."""
_NEIGHBOURHOOD_KM = 30.0
_NO_RAY_S = 100.0
"""The residual that a reading is given where its ray has ceased to exist."""


class Joint(NamedTuple):
    """The solution. The first four are by reading, and NaN where it has no known phase."""

    delay_s: Floats
    left_out_s: Floats
    """The delay as the other events give it."""
    delay_variance: Floats
    scatter_s: Floats
    weight: Floats
    """By reading, in s⁻²; 0 where it taught nothing."""
    position: Floats
    depth_km: Floats
    time: Floats
    """By event."""


def path_phases(located: Located) -> tuple[list[str], Integers]:
    """The phases that have delays of their own, and each reading's number among them."""
    of_row = [path_phase(phase) for phase in located.field.phases]
    names, numbers = np.unique(of_row, return_inverse=True)
    return names.tolist(), numbers[located.row]


class _Foci:
    """The events' normal equations."""

    def __init__(self, event: Integers, partials: Floats, weight: Floats, damping: Floats) -> None:
        from scipy.sparse import csr_array

        count = len(damping)
        rows = np.column_stack([partials, np.ones(len(event), dtype=np.float32)])
        normal = np.empty((count, 4, 4))
        for i in range(4):
            for j in range(i + 1):
                normal[:, i, j] = normal[:, j, i] = np.bincount(
                    event, weight * rows[:, i] * rows[:, j], count
                )
        normal[:, range(4), range(4)] += damping
        self.inverse, self.weight, self._event, self._rows = (
            np.linalg.inv(normal),
            weight,
            event,
            rows,
        )
        columns = (4 * event[:, None] + np.arange(4, dtype=np.int32)).ravel()
        self.design = csr_array(
            (rows.ravel(), columns, 4 * np.arange(len(event) + 1)), (len(event), 4 * count)
        )
        self._transposed = self.design.T

    def steps(self, residual: Floats, pull: Floats | float = 0.0) -> Floats:
        """δu by event; `pull` is what the damping adds to Aᵀ W r."""
        right = (self._transposed @ (self.weight * residual)).reshape(-1, 4) + pull
        return np.asarray(np.einsum("eij,ej->ei", self.inverse, right))

    def projected(self, residual: Floats, pull: Floats | float = 0.0) -> Floats:
        """P r."""
        return np.asarray(
            self.weight * (residual - self.design @ self.steps(residual, pull).ravel())
        )

    def leverage(self) -> Floats:
        """w aᵀ N⁻¹ a by reading."""
        total = np.zeros(len(self.weight))
        for i in range(4):
            total += self._rows[:, i] * (self.inverse[self._event, i] * self._rows).sum(axis=1)
        return total * self.weight


def _conjugate_gradients(
    product: Callable[[Floats], Floats], right: Floats, diagonal: Floats, start: Floats
) -> Floats:
    from scipy.sparse.linalg import LinearOperator, cg

    shape = (len(right), len(right))
    remaining = right - product(start)
    return (
        start
        + cg(
            LinearOperator(shape, product, dtype=float),
            remaining,
            M=LinearOperator(shape, lambda vector: vector / diagonal, dtype=float),
            atol=_TOLERANCE * np.linalg.norm(remaining) + 1e-9,
            maxiter=_MOST_GRADIENTS,
        )[0]
    )


class _Problem:
    """The equations of condition of all readings whose phase is known."""

    def __init__(self, located: Located, timing: Timing, verdicts: Verdicts) -> None:
        rows = self.rows = np.flatnonzero(located.known)
        self.located, self.event, self.table = located, located.event[rows], located.readings[rows]
        event, table, self.places = self.event, self.table, verdicts.places[rows]
        self.teaching = (located.timed[rows] & located.trusted[event]) * table["share"]
        self.sound_share = np.clip(verdicts.sound_share[rows], 0.05, 0.98)
        # A minute that the clock's period explains is not taken off a second time.
        clock_s = verdicts.clock_s[rows]
        minutes_s = table["minutes"] * (clock_s == 0)
        self.observed = np.nan_to_num(located.observed[rows] - clock_s - minutes_s)
        self.travel, _, distance = located.travel(rows, self.places)
        distance_km, phase = distance * KM_PER_DEGREE, path_phases(located)[1][rows]
        age = timing.age[event]
        paths = located.archive.station[rows], phase, distance_km
        foci = located.position, located.depth_km
        self.delays = Delays(event, *paths, table["model_error"], table["factor"], age, *foci)
        typical_s = np.median(located.scatter_s[located.trusted])
        self.usual_s = np.hypot(typical_s * table["factor"], table["model_error"] / 2)
        octave = np.log2(1 + distance_km).astype(int)
        is_s = table["factor"] >= errors.error_factor("S")
        self.groups = (
            timing.era[event],
            (16 * phase + octave) * (age.max() + 1) + age,
            2 * verdicts.period[rows] + is_s,
            event,
        )
        held_km = _DAMPING_RADII * located.radius_km
        looser = np.maximum(_SHARP_RADII * located.radius_km / located.semi_major_km, 1) ** 2
        down_km = np.minimum(held_km, _MOST_DEPTH_DAMPING_KM)
        self.damping = (
            np.column_stack([held_km, held_km, down_km, held_km]) * looser[:, None]
        ) ** -2

    def _weights(self, error_s: Floats, sigma_s: Floats) -> tuple[Floats, Floats, Floats]:
        """A reading's likelihood; γ, the chance that it is sound; and w = γ (ν + 1) / (νσ² + e²).

        The law is the locator's, with its wider late side.
        """
        stretch, share = self.table["stretch"], self.sound_share
        sided = sigma_s * np.where(error_s > 0, stretch, 1)
        sound = share * errors.student_t(error_s, sided) * sided / sigma_s * 2 / (1 + stretch)
        total = sound + (1 - share) * errors.cauchy(error_s, clocks.CLOCK_SCALE_S)
        sound = self.teaching * sound / total
        return total, sound, sound * (NU + 1) / (NU * sided**2 + error_s**2)

    def _solve_delays(self, foci: _Foci, residual: Floats, pull: Floats, start: Floats) -> Floats:
        matrix, transposed = self.delays.matrix, self.delays.matrix.T
        return _conjugate_gradients(
            lambda vector: vector + transposed @ foci.projected(matrix @ vector),
            transposed @ foci.projected(residual, pull),
            1 + self.delays.diagonal(foci.weight),
            start,
        )

    def solve(self, depth_km: Floats) -> tuple[Joint, Floats]:
        """Iterate from some depths. Also gives each event's log likelihood."""
        located, event, delays = self.located, self.event, self.delays
        position, count, share = located.position, len(depth_km), self.table["share"]
        travel, partials, _ = located.travel(self.rows, self.places, position, depth_km)
        sooner = np.bincount(event, self.teaching * np.nan_to_num(travel - self.travel), count)
        start_s = -sooner / (np.bincount(event, self.teaching, count) + 1e-9)
        noise, stated = Noise(self.usual_s, *self.groups), located.archive.stated_s[self.rows]
        unknowns, moved = np.zeros(delays.matrix.shape[1]), np.zeros((count, 4))
        # At first the delays are unknown, so they count among the errors.
        error, unknown_variance = (
            np.nan_to_num(self.observed - self.travel),
            delays.prior_variance(),
        )
        for _ in range(_STEPS):
            own_s, has_ray = np.hypot(noise.scale(), stated), np.isfinite(travel)
            sound, weight = has_ray * np.array(
                self._weights(error, np.sqrt(own_s**2 + unknown_variance))[1:]
            )
            foci, pull = _Foci(event, partials, weight, self.damping), -self.damping * moved
            residual = np.nan_to_num(self.observed - travel - (start_s + moved[:, 3])[event])
            unknowns = self._solve_delays(foci, residual, pull, unknowns)
            delay = delays.matrix @ unknowns
            step = foci.steps(residual - delay, pull)
            error = residual - delay - foci.design @ step.ravel()

            variance = delays.left_out_variance(weight, weight / share)
            likelihood, _, own_weight = self._weights(np.where(has_ray, error, _NO_RAY_S), own_s)
            freedom = sound * (1 - foci.leverage()) / (1 + variance * weight)
            noise.update(own_weight * error**2, freedom)
            unknown_variance = unknown_variance / 10

            ceiling_km = np.minimum(located.depth_km, 0)
            step[:, 2] = np.clip(depth_km + step[:, 2], ceiling_km, MAX_DEPTH_KM) - depth_km
            position, depth_km = shifted(position, step[:, 0], step[:, 1]), depth_km + step[:, 2]
            moved += step
            travel, partials, _ = located.travel(self.rows, self.places, position, depth_km)

        # The trend is learned from all events alike, so an event gives up its own share of it.
        part = np.bincount(event, sound, count) / (sound.sum() + 1e-9)
        left_out = delay - variance * weight / share * error - delays.trend(unknowns) * part[event]
        full = np.full((5, len(located.event)), np.nan, dtype=np.float32)
        full[:, self.rows] = delay, left_out, variance, noise.expected(), weight
        time = located.time + start_s + moved[:, 3]
        joint = Joint(
            full[0], full[1], full[2], full[3], np.nan_to_num(full[4]), position, depth_km, time
        )
        score = np.bincount(event, self.teaching * np.log(likelihood), count)
        return joint, score - part * (unknowns @ unknowns) / 2


def solve_jointly(
    located: Located, timing: Timing, verdicts: Verdicts, other_depths: bool
) -> Joint | None:
    """None if no event is located well enough to teach anything.

    A wrong model can put a whole cluster at the wrong depth, and the delays then hold it there, in
    one of the many hollows that a layered model has. With `other_depths`, all is solved from
    shallower and deeper starts too, and each neighbourhood takes the start that fits it best.
    """
    if not (located.timed & located.trusted[located.event]).any():
        return None
    problem = _Problem(located, timing, verdicts)
    joint, score = problem.solve(located.depth_km)
    if not other_depths:
        return joint
    best, depth_km = np.full(len(score), _DECISIVE), located.depth_km
    for factor in _OTHER_DEPTHS:
        start_km = np.minimum(factor * np.maximum(located.depth_km, 0), MAX_DEPTH_KM)
        other, other_score = problem.solve(start_km + np.minimum(located.depth_km, 0))
        gain = neighbourhood_sums(located.position, _NEIGHBOURHOOD_KM, other_score - score)
        depth_km, best = np.where(gain > best, other.depth_km, depth_km), np.maximum(gain, best)
    return problem.solve(depth_km)[0] if (best > _DECISIVE).any() else joint
