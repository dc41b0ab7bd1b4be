"""The geocentric locator of Caloi and Peronaci, as Di Filippo and Marcelli (1957) apply it.

Each first P gives the equation of condition [1],

    δt − (cos α·δφ′ + sin α·cos φ′·δλ)·∂T/∂Δ + δh·∂T/∂h = t − t0 − T(Δ, h),

with α the azimuth of the station and φ′ the geocentric latitude of the trial epicentre.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.errors import CaloiError, TooFewReadings
from ..core.findings import Finding
from ..geodesy import KM_PER_DEGREE, coordinates, separation, shifted, spiral, unit_vectors
from ..observations.parameters import Constraints
from ..traveltimes import ModelLike, Rays, TravelTimeModel, load_model
from ..traveltimes.base import HIGHEST_KM
from .adjustment import VAGUE_S, Adjustment, Iteration, Step, adjust, error_scales, iterate
from .intervals import in_bulletin_order
from .readings import Readings
from .rough_places import allow_for_rough_places
from .settings import Holding
from .solution import (
    INTERVAL_SIGMAS,
    Depth,
    Fit,
    Solution,
    judge_depth,
    require_bounded,
    require_spread,
)

_P_LABELS = {"P": "P", "Pdif": "P", "Pn": "Pn", "Pb": "Pb", "Pg": "Pg", "PKP": "PKPdf"}
_P_LABELS |= {"PKPdf": "PKPdf"}
_S_LABELS = {"S": "S", "Sn": "Sn", "Sb": "Sb", "Sg": "Sg"}
# A station that the model does not reach costs as much as this residual, in seconds. Otherwise
# the best fit would be wherever the fewest stations can be compared.
_UNREACHED_S = 30.0
# The bulletin's origin has led to a false minimum if the residuals there exceed these seconds, or
# this share of the time over which the arrivals spread.
_POOR_FIT_S, _POOR_FIT_SHARE = 4.0, 0.05
# The least unit error: this share of the typical travel time, kept within these seconds. The lower
# limit stands for the reading, so it gives way to the picks' own uncertainty.
_MODEL_ERROR, _ASSUMED_ERROR_S = 0.02, (0.05, 0.5)
# An RMS of this many assumed errors means a wrong reading.
_WRONG_READING = 5
# The search starts in the crust, at an intermediate depth and deep down, in km; from rings about
# the first station, by radius in km and azimuth; and from a global grid some 8° apart. It keeps
# the best two of each, judged on a sample of the readings.
_START_DEPTHS_KM = (10.0, 150.0, 500.0)
_RING_RADII_KM, _RING_AZIMUTHS = np.geomspace(2, 2000, 16), np.arange(0, 360, 20)
_GLOBAL_STARTS, _STARTS_KEPT, _SEARCH_READINGS = 700, 2, 300
# Stations within these km of the first to record show how high the ground is, if there are three.
_LOCAL_KM = 50.0


class Trial(NamedTuple):
    """A trial focus: a geocentric unit vector, kilometres, and seconds."""

    position: Floats
    depth_km: float
    time: float


class GeocentricWorking(NamedTuple):
    """The readings as the method took them, one an equation, and its iterations."""

    names: list[str]
    order: Integers
    """The indices that put the equations in the order of the bulletin."""
    phases: list[str]
    positions: Floats
    times: Floats
    steps: list[Step]
    last: Trial
    """Where the last adjustment was made."""
    reached: Integers
    """The equations of that adjustment: those for which the model has a ray."""
    focus: Trial


def equations_of_condition(rays: Rays, azimuth: Floats) -> Floats:
    """[1] The coefficients of δλ·cos φ′ and δφ′ in degrees, δh in km and δt in seconds."""
    angle = np.radians(azimuth)
    east, north = -rays.slowness * np.sin(angle), -rays.slowness * np.cos(angle)
    return np.column_stack([east, north, rays.depth_derivative, np.ones(len(angle))])


class _Problem:
    """The first arrival of each kind at each station with a clock, against one model."""

    def __init__(
        self, readings: Readings, model: TravelTimeModel, use_s: bool, held: Constraints
    ) -> None:
        self.model, self.held = model, held
        self.members: list[list[int]] = []
        self.vague: list[int] = []
        phases = []
        least_vague = max(VAGUE_S, 10 * float(np.median([*readings.uncertainty, 0])))
        for names in (_P_LABELS, _S_LABELS)[: 1 + use_s]:
            for station, groups in readings.groups(tuple(names)).items():
                if not readings.clockless[station]:
                    label = next(iter(groups))
                    if readings.uncertainty[groups[label]].min() > least_vague:
                        self.vague += groups[label]
                        continue
                    self.members.append(groups[label])
                    phases.append(names[label])
        self.phases = np.array(phases)
        self.stations = readings.station[[group[0] for group in self.members]]
        self.positions = readings.positions[self.stations]
        self.elevation_km = readings.elevation_m[self.stations] / 1000
        self.times = np.array([readings.time[g].sum() / len(g) for g in self.members])

    @cached_property
    def shallowest_km(self) -> float:
        """The top of the rock: a local network's highest station, the sea floor or sea level."""
        distance = separation(self.positions[self.times.argmin()], self.positions)[0]
        near = distance * KM_PER_DEGREE < _LOCAL_KM
        highest = self.elevation_km[near].max() if len(set(self.stations[near])) >= 3 else -np.inf
        return max(min(-float(highest), self.model.sea_floor_km or 0.0), -HIGHEST_KM) + 0.0

    def rays(self, distance: Floats, depth_km: float, every: int = 1) -> Rays:
        """Each reading's own branch, or where the model lacks it the first arrival."""
        fields = np.full((4, *distance.shape), np.nan)
        elevation = np.broadcast_to(self.elevation_km[::every], distance.shape)
        for phase in np.unique(self.phases):
            wanted = np.broadcast_to(self.phases[::every] == phase, distance.shape)
            for name in dict.fromkeys([phase, phase if phase == "PKPdf" else phase[0]]):
                if (wanted := wanted & np.isnan(fields[0])).any():
                    ends = distance[wanted], depth_km, elevation[wanted]
                    fields[:, wanted] = self.model.rays(name, *ends)
        return Rays(*fields)

    def equations(self, trial: Trial) -> tuple[Floats, Floats]:
        distance, azimuth = separation(trial.position, self.positions)
        rays = self.rays(distance, trial.depth_km)
        design, known = equations_of_condition(rays, azimuth), self.times - trial.time - rays.time
        unreached = np.isnan(known)
        design[unreached], known[unreached] = 0.0, _UNREACHED_S
        return design, known

    def best_of(self, positions: Floats, depths: list[float], count: int) -> list[Trial]:
        """The trial foci that fit best at each depth, each with the origin time that suits it."""
        every = -(-len(self.times) // _SEARCH_READINGS)
        distance = separation(positions[:, None], self.positions[::every])[0]
        trials = []
        for depth in depths:
            origins = self.times[::every] - self.rays(distance, depth, every).time
            reached = np.isfinite(origins)
            mean = np.nansum(origins, axis=1) / np.maximum(reached.sum(axis=1), 1)
            if self.held.time is not None:
                mean[:] = self.held.time
            ll = (np.where(reached, origins - mean[:, None], _UNREACHED_S) ** 2).sum(axis=1)
            trials += [Trial(positions[i], depth, mean[i]) for i in np.argsort(ll)[:count]]
        return trials

    def own_starts(self, depths: list[float]) -> list[Trial]:
        """The best of a global grid, and of rings about the first station to record the event."""
        if self.held.epicentre is not None:
            return self.best_of(self.held.epicentre[None], depths, 1)
        radius, angle = _RING_RADII_KM[:, None], np.radians(_RING_AZIMUTHS)
        first = self.positions[self.times.argmin()]
        rings = shifted(first, radius * np.sin(angle), radius * np.cos(angle)).reshape(-1, 3)
        grids = rings, spiral(_GLOBAL_STARTS)
        return [trial for grid in grids for trial in self.best_of(grid, depths, _STARTS_KEPT)]

    def mirrored(self, trial: Trial) -> list[Trial]:
        """A focus as far above the first sensor as this one is below, if rock lies over it."""
        sensor_km = -float(self.elevation_km[self.times.argmin()])
        if sensor_km <= self.shallowest_km:
            return []
        return [trial._replace(depth_km=self.within_rock(2 * sensor_km - trial.depth_km))]

    @cached_property
    def limits_km(self) -> tuple[float, float]:
        """The least and the greatest depth: the user's, or those of the rock and the model."""
        top, bottom = self.held.depth_km or (self.shallowest_km, np.inf)
        return top, max(min(bottom, self.model.max_depth_km), top)

    def within_rock(self, depth_km: float) -> float:
        return min(max(depth_km, self.limits_km[0]), self.limits_km[1])

    def free_equations(self, trial: Trial) -> tuple[Floats, Floats]:
        """With no coefficient for a held epicentre or time, which then gets no correction."""
        design, known = self.equations(trial)
        return design * (~self.held.held[:4] | (np.arange(4) == 2)), known

    def advance(self, trial: Trial, step: Floats) -> Trial:
        """Apply the corrections of [1]."""
        position = shifted(trial.position, *step[:2] * KM_PER_DEGREE)
        depth_km = self.within_rock(trial.depth_km + step[2]) if step[2] else trial.depth_km
        return Trial(position, depth_km, trial.time + step[3])


@dataclass(frozen=True, kw_only=True)
class CaloiPeronaci(Holding):
    """Settings of the Caloi–Peronaci method: least squares on first P, at any distance.

    It needs four first arrivals with clock times, and sets no bad reading aside.

    Parameters
    ----------
    model : str, path or TravelTimeModel
        A travel-time model, or its name or file.
    fix_depth_km : float, optional
        A depth to hold, in km below sea level.
    fix_epicentre, fix_time, depth_range_km, decisions : optional
        As for `Robust`. What is held is struck from the equations of condition.
    iterate : bool
        False takes one step from the start, as the paper does.
    start : (float, float, float), optional
        Geographic latitude and longitude in degrees, and depth in km. By default the bulletin's
        origin, and where there is none or it leads nowhere, the result of a search.
    use_s : bool
        Use each station's first S as well as its first P.

    Raises
    ------
    CaloiError
        If a setting is out of its range.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> origin = caloi.locate(catalog[0], inventory, CaloiPeronaci(model="jb"))
    >>> print(f"{origin.latitude:.1f}, {origin.longitude:.1f}, {origin.depth / 1000:.0f} km")
    -26.8, -62.7, 668 km
    """

    name: ClassVar[str] = "caloi-peronaci"
    model: ModelLike = "jb"
    fix_depth_km: float | None = None
    iterate: bool = True
    start: tuple[float, float, float] | None = None
    use_s: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.start is not None and not (
            len(self.start) == 3 and np.isfinite(self.start).all() and abs(self.start[0]) <= 90
        ):
            raise CaloiError(f"The start is {self.start}. Give latitude, longitude and depth.")

    def _settle(self, problem: _Problem, starts: list[Trial]) -> list[Iteration]:
        def room(trial: Trial) -> tuple[float, float]:
            top, bottom = problem.limits_km
            return top - trial.depth_km, bottom - trial.depth_km

        ends = (iterate(start, problem.free_equations, room, problem.advance) for start in starts)
        return [end for end in ends if end is not None]

    def _foci(self, problem: _Problem, readings: Readings) -> list[Iteration]:
        """Where the starts lead, with [ll], best first; without iteration, the start itself."""
        deepest, is_held = problem.model.max_depth_km, problem.held.held
        ends: list[Iteration] = []
        given = self.start or readings.printed
        if self.fix_epicentre is not None:
            given = (*self.fix_epicentre, given[2] if given else None)
        if given:
            depth = problem.within_rock(_START_DEPTHS_KM[0] if given[2] is None else given[2])
            position = unit_vectors([given[0]], [given[1]])
            starts = problem.best_of(position, [depth], 1)
            if not self.iterate:
                return [Iteration(starts[0], 0.0, [])]
            ends = self._settle(problem, starts)
        tolerable = min(_POOR_FIT_S, _POOR_FIT_SHARE * np.ptp(problem.times))
        if not ends or is_held[0] or ends[0][1] > (len(problem.times) - 4) * tolerable**2:
            depths = [km for km in _START_DEPTHS_KM if km <= deepest] or [deepest]
            if problem.held.depth_km is not None:
                depths = sorted(set(map(problem.within_rock, depths)))
            ends += self._settle(problem, problem.own_starts(depths))
        if not ends:
            raise CaloiError(
                "the adjustment does not converge. Look for a misprint, fix the depth, or use "
                "the robust method."
            )
        if not is_held[2]:
            ends += self._settle(problem, problem.mirrored(min(ends, key=lambda end: end[1])[0]))
        return sorted(ends, key=lambda end: end[1])

    def _adjust(self, problem: _Problem, trial: Trial) -> Adjustment:
        design, known = problem.equations(trial)
        reached = design[:, 3] > 0
        design = design[:, ~problem.held.held[:4]]
        if reached.sum() < design.shape[1]:
            raise CaloiError(
                f"the model {problem.model.name} reaches only {reached.sum()} of the readings. "
                "Use a model that covers their distances, and the depth."
            )
        return adjust(design[reached], known[reached])

    def solve(self, readings: Readings) -> Solution:
        """Locate. The solution's details are the last `Adjustment`, of the free unknowns."""
        return self.work(readings)[0]

    def work(self, readings: Readings) -> tuple[Solution, GeocentricWorking]:
        """`solve`, with the quantities that a worksheet lays out."""
        problem = _Problem(readings, load_model(self.model), self.use_s, self.constraints(readings))
        free, stations = ~problem.held.held[:4], len(set(problem.stations))
        needed, fewest = max(int(free.sum()), 1), "three" if free[0] else "one"
        if len(problem.times) < needed or (stations < 3 and free[0]):
            raise TooFewReadings(
                f"the method needs {needed} first arrivals with clock times at {fewest} or more "
                f"stations, and has {len(problem.times)} at {stations}. Add readings, fix the "
                "depth, or use a method that takes S−P intervals."
            )
        if free[0]:
            require_spread(problem.positions)
        (focus, ll, steps), *others = self._foci(problem, readings)
        last, cofactors = self._adjust(problem, focus), np.zeros((4, 4))
        cofactors[np.ix_(free, free)] = last.cofactors
        vv, trial = float(last.known @ last.known), focus
        if not self.iterate:
            step = np.zeros(4)
            step[free] = last.corrections
            steps = [Step(focus, *problem.equations(focus), step, False)]
            focus, vv = problem.advance(focus, step), last.vv
        assumed = _assumed_error(problem, readings, focus)
        unit, factor = error_scales(vv, last.freedom, assumed)
        horizontal = cofactors[:2, :2] * KM_PER_DEGREE**2
        require_bounded(factor**2 * horizontal)
        # Each of two minima has a probability in proportion to exp(−[ll] / 2u²), u the unit error.
        rivals = [
            (trial, float(1 / (1 + np.exp((other - ll) / (2 * unit**2)))))
            for trial, other, _ in others
            if other < ll + factor**2
        ]
        depth = Depth(focus.depth_km, "fixed")
        if free[2]:
            root = float(np.sqrt(cofactors[2, 2]))
            half = INTERVAL_SIGMAS * unit * root
            # Another minimum that the readings allow, such as a mirror image, is in the interval.
            kms = [depth.km, *(t.depth_km for t, _ in rivals if abs(t.depth_km - depth.km) > half)]
            interval = problem.within_rock(min(kms) - half), problem.within_rock(max(kms) + half)
            at_bound = not problem.limits_km[0] < depth.km < problem.limits_km[1]
            depth = judge_depth(depth.km, unit * root, interval, at_bound)
        latitude, longitude = coordinates(focus.position)
        solution = Solution(
            float(latitude),
            float(longitude),
            depth,
            time=focus.time,
            time_error=unit * float(np.sqrt(cofactors[3, 3])) if free[3] else None,
            covariance=unit**2 * horizontal,
            ellipse=factor**2 * horizontal,
            rms=(vv / len(last.known)) ** 0.5,
            fits=_fits(problem, readings, focus),
            values={"unit_error": unit, "vv": vv},
            remarks=["The errors come from the residuals, and leave out the model's bias."],
            details=last,
            epicentre_fixed=not free[0],
            time_fixed=not free[3],
        )
        _add_doubts(solution, readings, rivals, last.freedom, _WRONG_READING * assumed)
        names = [readings.names[station] for station in problem.stations]
        order = in_bulletin_order(readings, problem.stations)
        rows = names, order, problem.phases.tolist(), problem.positions, problem.times
        reached = np.flatnonzero(problem.equations(trial)[0][:, 3] > 0)
        solution = allow_for_rough_places(solution, readings)
        return solution, GeocentricWorking(*rows, steps, trial, reached, focus)


def _assumed_error(problem: _Problem, readings: Readings, focus: Trial) -> float:
    """In seconds: the model's share of the travel time, and the picks' own uncertainty."""
    stated = readings.uncertainty[[group[0] for group in problem.members]]
    least, most = _ASSUMED_ERROR_S
    model = _MODEL_ERROR * (float(np.median(problem.times)) - focus.time)
    model = np.clip(model, 0.0 if stated.all() else least, most)
    return float(np.hypot(model, np.sqrt(np.mean(stated**2))))


def _fits(problem: _Problem, readings: Readings, focus: Trial) -> list[Fit]:
    rays = problem.rays(separation(focus.position, problem.positions)[0], focus.depth_km)
    fits = [Fit(index, readings.labels[index]) for index in problem.vague]
    for group, time, takeoff in zip(problem.members, rays.time, rays.takeoff, strict=True):
        for index in group:
            label = readings.labels[index]
            if np.isfinite(time):
                residual = readings.time[index] - focus.time - time
                fits.append(Fit(index, label, residual, 1 / len(group), takeoff))
            else:
                name = readings.names[readings.station[index]]
                finding = Finding("wild", None, name, "not in model", label)
                fits.append(Fit(index, label, finding=finding))
    return fits


def _add_doubts(
    solution: Solution,
    readings: Readings,
    rivals: list[tuple[Trial, float]],
    freedom: int,
    tolerable_s: float,
) -> None:
    """Warn of a poor fit, of no redundancy, and of another epicentre that the readings allow."""
    if solution.rms > tolerable_s:
        worst = max(solution.fits, key=lambda fit: abs(fit.residual or 0))
        solution.warnings.append(
            f"The times fit poorly (RMS {solution.rms:.1f} s, worst at "
            f"{readings.names[readings.station[worst.reading]]}), and least squares cannot set a "
            "wrong reading aside. Correct it, or use the robust method."
        )
    if freedom <= 0:
        solution.warnings.append(
            "There are only as many readings as unknowns, so nothing checks the result and the "
            "errors are assumed. Add readings, or fix the depth."
        )
    for rival, probability in rivals:
        if not solution.epicentre_fixed and solution.excludes(rival.position):
            solution.add_rival(rival.position, probability)
            break
