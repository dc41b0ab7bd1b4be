"""Every phase's travel times in one array, for looking up thousands of trial foci at once."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.errors import CaloiError
from ..geodesy import KM_PER_DEGREE
from ..traveltimes import PrintedTables, Rays, TauPModel, TravelTimeModel
from ..traveltimes.base import arriving_wave
from ..traveltimes.grid import DISTANCE_NODES, DISTANCES_DEG, NODES_PER_ROOT_DEGREE, cell
from .labels import LAST_DIFFRACTED_DEG

# A label keeps a meaning where its own branch does not exist: "P" at 140° is PKP. These phases
# have a second row, the "leading" one, in which the stand-in fills the gaps.
STAND_INS = {"P": "PKPdf", "PKPdf": "PKiKP", "S": "SKS"} | {
    wave + branch: wave for wave in "PS" for branch in "gbn"
}
_DIRECT = ("P", "Pg", "Pb", "S", "Sg", "Sb")
LOCAL_REACH_KM = 300.0
"""How far a local model serves alone, unless the user says otherwise."""
_LOCAL_DEPTH_KM = 200.0
"""A local model serves alone to this depth, and fades out by half as deep again."""
NO_RAY_S = 1e4
"""Stands for the time of a ray that does not exist, so that sums stay finite."""
_THINNEST_CELL_KM = 0.1
"""Across the skin of a discontinuity, which is thinner, rounding would pass for a derivative."""
_LIT_DEG, _SHADOW_DEG = 90.0, 115.0
"""P and S from any depth are direct at the first distance, and diffracted at the second."""
_SAME_SLOWNESS_S_PER_DEG = 1e-4
_MOST_FIELDS = 4
"""Kept in memory, at some 25 MB each."""


class Lookup(NamedTuple):
    """T in s, NaN where there is no ray; ∂T/∂x and ∂T/∂h in s/km, empty unless asked for."""

    time: Floats
    by_distance: Floats
    by_depth: Floats


class TimeField:
    """A model on the grid of a global one, which serves wherever the first has no ray.

    `times` is in seconds, with the shape (rows, depths, distances), for a sensor at sea level.
    `phases` names each row; `row` and `leading` give a phase's plain row and its leading one.
    `base` is the global model: `model` itself if that is TauP's, and `distant` is then unused.
    """

    def __init__(self, model: TravelTimeModel, distant: TravelTimeModel, reach_km: float) -> None:
        base = model if isinstance(model, TauPModel) else distant
        if not isinstance(base, TauPModel):
            raise CaloiError(f"the distant model is {base.name}. Give a TauP model, such as ak135.")
        self.model, self.base = model, base
        self.depths_km = base.depths_km
        self.phases = (*base.phases, *STAND_INS)
        self.row = {phase: row for row, phase in enumerate(base.phases)}
        self.leading = self.row | {p: len(base.phases) + i for i, p in enumerate(STAND_INS)}
        self.times = base.times[[self.row[phase] for phase in self.phases]]
        self.direct = np.array([phase in _DIRECT for phase in self.phases])
        """By row, whether the ray may go straight from the focus to a near station."""
        self._reach_km = np.inf if isinstance(model, PrintedTables) else reach_km
        if model is not base:
            self._overlay()
        for phase, stand_in in STAND_INS.items():
            own, other = self.times[self.row[phase]], self.times[self.row[stand_in]]
            gap = np.isnan(own) | ((phase == "P") & (DISTANCES_DEG > LAST_DIFFRACTED_DEG))
            self.times[self.leading[phase]] = np.where(gap, other, own)
        velocities = dict(zip("PS", model.surface_velocities, strict=True))
        self.arrival_velocity = np.array([velocities[arriving_wave(p)] for p in self.phases])
        """By row, km/s of the last leg at the surface, for a station's height."""
        self.straight = len(self.phases)
        """A further row, which holds the straight distance √(x² + h²) in km."""
        lengths = np.hypot(DISTANCES_DEG * KM_PER_DEGREE, self.depths_km[:, None])
        self._flat = np.concatenate([self.times.reshape(-1), lengths.ravel()], dtype=np.float32)
        # This frees the first copy of the times. Once it has freed so large a block, glibc keeps
        # its heap between evaluations; without that a location takes a quarter longer.
        self.times = self._flat[: self.times.size].reshape(self.times.shape)
        self._km_per_cell = (np.diff(DISTANCES_DEG) * KM_PER_DEGREE).astype(np.float32)

    def _share(self, distance_deg: Floats, depth_km: Floats) -> Floats:
        """How much the model counts against the global one: 1 to its reach, 0 from 1.5 times."""
        if np.isinf(self._reach_km):
            return np.ones(np.broadcast(distance_deg, depth_km).shape)
        beyond = np.maximum(
            distance_deg * KM_PER_DEGREE / self._reach_km, depth_km / _LOCAL_DEPTH_KM
        )
        return np.clip(3 - 2 * beyond, 0, 1)

    def _overlay(self) -> None:
        """Blend the model into the tables: T = T_global + share · (T_model − T_global)."""
        depth, distance = np.meshgrid(self.depths_km, DISTANCES_DEG, indexing="ij")
        share = self._share(distance, depth)
        near = share > 0
        for phase in self.model.phases:
            own = self.model.rays(phase, distance[near], depth[near]).time
            table = self.times[self.row[phase]]
            distant = table[near]
            mixed = np.where(np.isnan(distant), own, distant + share[near] * (own - distant))
            # Where the model has rays of the wave but none of this branch, the branch is absent.
            covered = np.isfinite(self.model.rays(phase[0], distance[near], depth[near]).time)
            absent = covered & (share[near] == 1) & (len(phase) == 2)
            table[near] = np.where(np.isfinite(own) | absent, mixed, distant)

    def lookup(
        self, rows: Integers, distance_deg: Floats, depth_km: Floats, derivatives: bool = False
    ) -> Lookup:
        """Bilinear interpolation in single precision. The arguments broadcast together.

        `down` and `right` say how far across its cell a point lies, from 0 to 1, in depth and in
        the root of distance. `upper` and `lower` are the times on the cell's two levels of depth.
        """
        level, down = cell(self.depths_km, depth_km)
        down = down.astype(np.float32)
        right = np.sqrt(distance_deg, dtype=np.float32) * np.float32(NODES_PER_ROOT_DEGREE)
        whole = np.minimum(np.floor(right), DISTANCE_NODES - 2)
        right -= whole
        column = whole.astype(np.intp)
        index = column + (rows * len(self.depths_km) + level) * DISTANCE_NODES
        upper, lower = self._flat.take(index), self._flat[DISTANCE_NODES:].take(index)
        upper_step = self._flat[1:].take(index) - upper
        lower_step = self._flat[DISTANCE_NODES + 1 :].take(index) - lower
        upper += right * upper_step
        fall = lower + right * lower_step - upper
        time = upper + down * fall
        if not derivatives:
            return Lookup(time, time[:0], time[:0])
        step = (upper_step + down * (lower_step - upper_step)) / self._km_per_cell.take(column)
        height = self.depths_km[level + 1] - self.depths_km[level]
        return Lookup(time, step, fall / np.maximum(height, _THINNEST_CELL_KM).astype(np.float32))

    def identify(self, rows: Integers, distance_deg: Floats, depth_km: float) -> list[str]:
        """The phase that each row stands for at its distance."""
        own = np.array([self.row[self.phases[row]] for row in rows], dtype=int)
        depth = np.array([max(depth_km, 0.0)])
        plain, taken = self.lookup(np.stack([own, rows]), distance_deg, depth).time
        return [
            STAND_INS[self.phases[row]] if other else self.phases[row]
            for row, other in zip(rows, (plain != taken) & (own != rows), strict=True)
        ]

    def rays(
        self, names: list[str], distance_deg: Floats, depth_km: float, elevation_km: Floats
    ) -> Rays:
        """Rays of named phases between two heights, from the model that serves at each distance."""
        fields, phases = np.full((4, len(names)), np.nan), np.array(names)
        near = self._share(distance_deg, np.array(depth_km)) > 0.5
        for phase in set(names):
            for model, serves in ((self.model, near), (self.base, True)):
                if (at := (phases == phase) & serves & np.isnan(fields[0])).any():
                    fields[:, at] = model.rays(phase, distance_deg[at], depth_km, elevation_km[at])
        return Rays(*fields)

    def iaspei_name(self, phase: str, distance_deg: float, depth_km: float) -> str:
        """The first P or S has a name of its own where it creeps along the core.

        It does so where its slowness has fallen to that in the shadow, which is constant.
        """
        if phase in ("P", "S") and distance_deg > _LIT_DEG:
            here, beyond = self.base.rays(phase, [distance_deg, _SHADOW_DEG], depth_km).slowness
            return f"{phase}dif" if here < beyond + _SAME_SLOWNESS_S_PER_DEG else phase
        return phase


_FIELDS: dict[tuple[str, str, float], TimeField] = {}


def time_field(model: TravelTimeModel, distant: TravelTimeModel, reach_km: float) -> TimeField:
    """The field for these models, kept for the next event."""
    key = (model.fingerprint, distant.fingerprint, reach_km)
    if (field := _FIELDS.get(key)) is None:
        if len(_FIELDS) >= _MOST_FIELDS:
            _FIELDS.clear()
        field = _FIELDS[key] = TimeField(model, distant, reach_km)
    return field
