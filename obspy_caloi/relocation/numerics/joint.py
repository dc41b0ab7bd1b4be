"""All foci and all path delays, by reweighted least squares.

**What a cluster cannot resolve stays where the priors put it.** A common shift of a cluster and a
pattern of station delays give the same times. Only the small differences between its events'
partial derivatives could part the two, and those are mostly the errors of the foci and of the
model. So, as in the hypocentroidal decomposition of Jordan and Sverdrup (1981), the delays are
solved with the derivatives at the centroid of each event's neighbours, where such a shift leaves
no trace. The neighbours' common epicentre is held to where the round put it by the error of one
event, since a hundred events at the same stations are not a hundred opinions on it. Their depth
trades against the trend too, and is held by each of them: only what grows with their number can
move it. Each focus then moves by its own derivatives.

**An event never confirms its own corrections.** With v the variance that the other events leave in
a reading's delay, and e its residual, the delay without its own event is G θ − v w e.

The errors of the delays are those of simulated archives; see `simulation`.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, shifted
from ...observations import clocks, errors
from ...observations.corrections import path_phase
from ...observations.parameters import DEPTH, TIME
from .archive import Located
from .delays import Delays, Paths
from .neighbours import MOST_CLUSTER_KM, NEIGHBOUR_ERRORS, centroids, cluster_reach, neighbour_sums
from .noise import Noise
from .simulation import Simulation
from .sparse import FocusEquations, solve_delays
from .stations import StationStates
from .timing import Timing

_STEPS = 6
_FREE_TIME_S, _LOOSER = 300.0, 3.0
"""A focus moves by its own derivatives within about so many of its stated errors."""
OTHER_DEPTHS = (0.5, 2.0)
"""The first round also starts from these multiples of each depth."""
_LOCAL_KM, _FEWEST_FOR_OTHER = 50.0, 20
"""It does so if there are so many well-located events in networks of no greater radius."""
_DECISIVE, _DECISIVE_EACH = 20.0, 0.5
"""Neighbours take another start for this gain in the log posterior, and so much more for each."""


class Joint(NamedTuple):
    """The solution. The first six are by reading."""

    delay_s: Floats
    left_out_s: Floats
    """The delay as the other events give it."""
    delay_variance: Floats
    """v in s²."""
    scatter_s: Floats
    weight: Floats
    """In s⁻²; 0 where it was not used."""
    delay_errors_s: Floats
    """As `Corrections` has them, shape (readings, simulations)."""
    position: Floats
    depth_km: Floats
    time: Floats
    """By event."""
    factors: Floats | None
    """k of each term of the delays."""


_BLANKS = (np.nan, np.nan, np.nan, np.nan, 0.0, 0.0)
"""What those six are for a reading that has no known phase."""


def path_phases(located: Located) -> tuple[list[str], Integers]:
    """The phases that have delays of their own, and each reading's number among them."""
    of_row = [path_phase(phase) for phase in located.field.phases]
    names, numbers = np.unique(of_row, return_inverse=True)
    return names.tolist(), numbers[located.row]


class _Problem:
    """The equations of condition of all readings whose phase is known."""

    def __init__(self, located: Located, timing: Timing, states: StationStates) -> None:
        rows = self.rows = np.flatnonzero(located.known)
        self.located, self.event, self.table = located, located.event[rows], located.readings[rows]
        event, table, self.places = self.event, self.table, states.places[rows]
        self.used = (located.timed[rows] & located.well_located[event]) * table["share"]
        self.good_share = np.clip(states.good_share[rows], 0.05, 0.98)
        # A minute that the clock's epoch explains is not taken off a second time.
        clock_s = states.clock_s[rows]
        minutes_s = table["minutes"] * (clock_s == 0)
        self.observed = np.nan_to_num(located.observed[rows] - clock_s - minutes_s)
        self.phase, self.age = path_phases(located)[1][rows], timing.age[event]

        typical_s = np.median(located.scatter_s[located.well_located])
        usual_s = np.hypot(typical_s * table["factor"], table["model_error"] / 2)
        self.travel, _, distance = located.travel(rows, self.places)
        octave = np.log2(1 + KM_PER_DEGREE * distance).astype(int)
        self.count = int(located.well_located.sum())
        self.noise_groups = (
            usual_s,
            located.archive.least_scatter_s[event] * table["factor"],
            timing.era[event],
            (16 * self.phase + octave) * (self.age.max() + 1) + self.age,
            2 * states.epoch[rows] + (table["factor"] >= errors.error_factor("S")),
            event,
        )
        # Each focus is held by its stated errors, but its origin time is free.
        across, down, _ = 1 / (located.variances + located.biases + 1e-9).T
        self.damping = np.column_stack([across, across, down, np.full(len(down), _FREE_TIME_S**-2)])
        self.common_damping = self.damping / [self.count, self.count, 1, 1]

    def _delays(self, position: Floats, depth_km: Floats) -> Delays:
        """G. A path's mean velocity says too little of that at the source to set a cluster's
        scale, so the trend is taken at the distance of the cluster's centroid."""
        located, event, table = self.located, self.event, self.table
        middle = centroids(located, position, depth_km, cluster_reach(located))
        distance_km = KM_PER_DEGREE * located.travel(self.rows, self.places, *middle)[2]
        station = located.archive.station[self.rows]
        numbers = distance_km, table["model_error"], table["factor"]
        points_km = position * (EARTH_RADIUS_KM - depth_km[:, None])
        radius_km = float(np.median(located.radius_km[located.well_located]))
        paths = Paths(event, station, self.phase, self.age, *numbers)
        return Delays(paths, points_km, radius_km)

    def _weights(self, error_s: Floats, sigma_s: Floats) -> tuple[Floats, Floats, Floats]:
        """γ, the probability that a reading is good; its weight γ w; and its likelihood.

        A reading that is not good is taken for a free clock's.
        """
        density, weight = errors.skewed_t(error_s, sigma_s, self.table["stretch"])
        bad = (1 - self.good_share) * clocks.free_density(error_s, sigma_s)
        total = self.good_share * density + bad
        good = self.used * self.good_share * density / total
        return good, good * weight, total

    def _equations(
        self, position: Floats, depth_km: Floats, rows: Floats, weight: Floats
    ) -> tuple[FocusEquations, FocusEquations]:
        """Those of each focus, from its own partial derivatives; and those at the centroids."""
        located, event = self.located, self.event
        own = FocusEquations(event, rows, weight, self.damping / _LOOSER**2, located.held)
        middle = centroids(located, position, depth_km, NEIGHBOUR_ERRORS**2 * own.variances())
        rows = located.travel(self.rows, self.places, *middle)[1]
        at_bound = (depth_km[:, None] == located.depth_range_km).any(axis=1)
        held = located.held | (at_bound[:, None] & (np.arange(4) == DEPTH))
        return own, FocusEquations(event, rows, weight, self.common_damping, held)

    def solve(
        self, delay_s: Floats, depth_km: Floats, factors: Floats | None = None
    ) -> tuple[Joint, Floats]:
        """Iterate from some depths, and any k. Also gives each event's part of the log posterior.

        In arrays with columns, the first is the archive's and the rest are simulated.
        """
        located, event, position = self.located, self.event, self.located.position
        delays, noise = self._delays(position, depth_km), Noise(*self.noise_groups)
        if factors is not None:
            delays.factors = factors
        simulation = Simulation(len(event), len(delays.term))
        unknowns: Floats = np.zeros((len(delays.term), 1 + simulation.count))
        moved: Floats = np.zeros((len(depth_km), 4))
        error = np.nan_to_num(self.observed - self.travel - delay_s)
        # At first the delays are unknown, so they count among the errors.
        unknown = delays.prior_variance()
        for number in range(_STEPS):
            is_last = number == _STEPS - 1
            travel, rows, _ = located.travel(self.rows, self.places, position, depth_km)
            own_s = np.hypot(noise.scale(), located.archive.stated_s[self.rows])
            sigma_s = np.sqrt(own_s**2 + unknown / 10**number)
            good, weight, _ = np.isfinite(travel) * np.array(self._weights(error, sigma_s))
            own, common = self._equations(position, depth_km, rows, weight)

            # The delays, from residuals at the foci's starts, to which the damping holds them.
            matrix = delays.matrix()
            residual = np.nan_to_num(self.observed - travel - moved[event, TIME])
            alone = common.reweighted(weight / (1 + weight * delays.prior_variance()), own.damping)
            left = np.column_stack(
                [residual + common.change(moved), simulation.residuals(matrix, weight, alone)]
            )
            unknowns = solve_delays(matrix, common, left, unknowns, is_last)
            found_s = matrix @ unknowns
            left = common.left(left - found_s)

            # The foci.
            pull = -(own.damping * moved)[..., None]
            step = own.steps(residual[:, None] - found_s[:, :1], pull)[..., 0]
            deeper_km = np.clip(depth_km + step[:, DEPTH], *located.depth_range_km.T)
            position, step[:, DEPTH] = shifted(position, *step[:, :DEPTH].T), deeper_km - depth_km
            depth_km, moved, error = deeper_km, moved + step, left[:, 0]

            # The scatter and the delays' priors. Simulated residuals count the degrees of freedom.
            _, own_weight, likelihood = self._weights(error, own_s)
            noise.update(own_weight * error**2, good * weight * np.square(left[:, 1:]).mean(axis=1))
            unknowns = unknowns if is_last else delays.rescale(unknowns)

        own_weight = weight / self.table["share"]
        variance = delays.left_out_variance(weight, own_weight)
        left_out = found_s - (variance * own_weight)[:, None] * left
        seen = good / (variance + delays.prior_variance() + 1e-12) @ np.square(common.left(found_s))
        missed_s = simulation.missed(matrix, left_out[:, 1:], variance, seen)
        by_reading = found_s[:, 0], left_out[:, 0], variance, noise.expected(), weight, missed_s
        foci = position, depth_km, located.time + moved[:, TIME]
        joint = Joint._make((*map(self._of_all, by_reading, _BLANKS), *foci, delays.factors))
        score = np.bincount(event, self.used * np.log(likelihood), len(depth_km))
        return joint, score - unknowns[:, 0] @ unknowns[:, 0] / 2 / self.count

    def _of_all(self, values: Floats, blank: float) -> Floats:
        """By reading of the whole archive."""
        full = np.full((len(self.located.event), *values.shape[1:]), blank, dtype=np.float32)
        full[self.rows] = values
        return full

    def from_other_depths(self, joint: Joint, score: Floats) -> Joint:
        """A wrong model can put a whole cluster at the wrong depth, where the delays then hold it,
        in one of the many hollows that a layered model has. Neighbours take the best start."""
        located, no_delay = self.located, np.zeros(len(self.event))
        foci, gains = np.column_stack([located.position, located.depth_km]), list[Floats]()
        reach = np.tile([MOST_CLUSTER_KM**2, np.inf], (len(score), 1))
        joints = [joint]
        for factor in OTHER_DEPTHS:
            start_km = np.clip(factor * located.depth_km, *located.depth_range_km.T)
            other, other_score = self.solve(no_delay, start_km)
            gain = neighbour_sums(located, foci, reach, other_score - score - _DECISIVE_EACH)[:, 1]
            joints, gains = [*joints, other], [*gains, gain]
        best = np.argmax([np.full(len(score), _DECISIVE), *gains], axis=0)
        if (best == best[0]).all():
            return joints[best[0]]
        depth_km = np.choose(best, [one.depth_km for one in joints])
        return self.solve(no_delay, depth_km)[0]


def solve_jointly(
    located: Located, timing: Timing, states: StationStates, delay_s: Floats, factors: Floats | None
) -> Joint:
    """`delay_s` by reading, and `factors`, are those of the round before; the first has none.

    If no event is located well enough to say anything of its paths, no reading gets a delay.
    """
    if not (located.timed & located.well_located[located.event]).any():
        *by_reading, missed_s = np.multiply.outer(_BLANKS, np.ones(len(delay_s)))
        foci = located.position, located.depth_km, located.time
        return Joint._make((*by_reading, missed_s[:, None], *foci, None))
    problem = _Problem(located, timing, states)
    joint, score = problem.solve(delay_s[located.known], located.depth_km, factors)
    local = located.well_located & (located.radius_km < _LOCAL_KM) & ~located.held[:, DEPTH]
    if factors is None and local.sum() >= _FEWEST_FOR_OTHER:
        return problem.from_other_depths(joint, score)
    return joint
