"""Turn the sampled branches of a TauP model into tables over depth and distance."""

import itertools
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats
from ..core.errors import CaloiError
from .grid import DISTANCE_NODES, DISTANCES_DEG

MAX_DEPTH_KM = 760.0
"""Some way below the deepest earthquakes, so that their errors have room."""

# IASPEI names, with the TauP phases whose earliest ray each stands for.
TAUP_NAMES: dict[str, tuple[str, ...]] = {
    "P": ("p", "P", "Pn", "Pdiff"),
    "S": ("s", "S", "Sn", "Sdiff"),
    "pP": ("pP", "pPdiff"),
    "sP": ("sP", "sPdiff"),
    "sS": ("sS", "sSdiff"),
    "PKPdf": ("PKIKP",),
    "pPKPdf": ("pPKIKP",),
    "sPKPdf": ("sPKIKP",),
    "SKS": ("SKS", "SKIKS"),
    "SKP": ("SKP", "SKIKP"),
    "PKS": ("PKS", "PKIKS"),
}
TAUP_NAMES |= {name: (name,) for name in ("PP", "PPP", "SS", "SSS", "PS", "SP", "PPS")}
TAUP_NAMES |= {name: (name,) for name in ("PcP", "ScS", "ScP", "PcS", "PKiKP", "SKKS")}
TAUP_NAMES |= {"SKSac": ("SKS",), "SKSdf": ("SKIKS",), "SKKSac": ("SKKS",)}
TAUP_NAMES |= {"SKPdf": ("SKIKP",), "PKSdf": ("PKIKS",)}
# TauP has one name for the two branches that turn in the outer core and meet at the caustic B.
CORE_BRANCHES = tuple(
    phase + branch for phase in ("PKP", "pPKP", "sPKP", "SKP", "PKS") for branch in ("ab", "bc")
)
PHASES = (*TAUP_NAMES, *CORE_BRANCHES, "Pg", "Pb", "Pn", "Sg", "Sb", "Sn")

# A branch is carried this many nodes past its ends, so that no cell it touches has an empty corner.
_OVERHANG_NODES = 3
# Nodes stand this far above and below each discontinuity, and below the surface.
SKIN_KM = 0.002
# Pn and Sn turn above this depth, the top of the transition zone.
_UPPER_MANTLE_KM = 400.0
# As far as bulletins report Pg, and Sg or Lg.
_GUIDED_DEG = {"P": 12.0, "S": 20.0}
# A discontinuity above this depth is the base of the sediments, not Conrad's.
_SEDIMENTS_KM = 5.0
# In km/s, for S in water, so that its slowness is finite.
_SLOWEST_KM_S = 1e-3
# Depth nodes as start, stop and step in km: closest in the crust, where times bend most. One that
# is nearer to a discontinuity than the clearance, in km, gives way to the two beside that.
_DEPTH_STEPS = ((0, 36, 1), (36, 100, 4), (100, MAX_DEPTH_KM + 1, 11))
_CLEARANCE_KM = 0.1
# Moves of the focus in km, too small to change a time, tried in turn where TauP fails.
_NUDGES_KM = (0.0, 0.0005, -0.0005, 0.001)


class _Segments(NamedTuple):
    """Pieces of travel-time curve; each field but the last has the two ends as its rows."""

    distance: Floats
    time: Floats
    slowness: Floats
    vertical: Floats
    """Slowness of the medium that the ray leaves into, in s/km; positive upward."""

    def where(self, keep: Booleans) -> "_Segments":
        return _Segments(*(field[..., keep] for field in self))


def _joined(*parts: _Segments) -> _Segments:
    return _Segments(*(np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True)))


def _guided(direct: _Segments, last_deg: float) -> _Segments:
    """Continue a crustal branch along its tangent, as the waves trapped in the crust do."""
    if direct.distance.size == 0 or direct.distance.max() >= last_deg:
        return direct
    end = np.unravel_index(direct.distance.argmax(), direct.distance.shape)
    distance = np.array([[direct.distance[end]], [last_deg]])
    slowness = np.full((2, 1), direct.slowness[end])
    time = direct.time[end] + slowness * (distance - distance[0])
    return _joined(direct, _Segments(distance, time, slowness, direct.vertical[[end[1]]]))


class _Focus:
    """The branches that leave one depth."""

    def __init__(self, model: Any, depth_km: float) -> None:
        self.model = model.depth_correct(depth_km)
        self.depth_km = depth_km
        self.velocities = model.s_mod.v_mod
        self.radius_km = model.radius_of_planet
        self._traced: dict[str, _Segments] = {}

    def velocity(self, wave: str, depth_km: float) -> float:
        return float(self.velocities.evaluate_below(depth_km, wave.lower())[0])

    def grazing_slowness(self, wave: str, depth_km: float) -> float:
        """Slowness in s/deg of the ray that is horizontal just below a depth."""
        return float(np.radians(self.radius_km - depth_km) / self.velocity(wave, depth_km))

    def trace(self, name: str) -> _Segments:
        from obspy.taup.helper_classes import TauModelError
        from obspy.taup.seismic_phase import SeismicPhase

        if name not in self._traced:
            try:
                phase = SeismicPhase(name, self.model)
                samples = [np.degrees(phase.dist), phase.time, np.radians(phase.ray_param)]
            except TauModelError:  # The model lacks a boundary that the phase needs.
                samples = [np.empty(0)] * 3
            distance, time, slowness = (np.stack([row[:-1], row[1:]]) for row in samples)
            medium = 1 / max(self.velocity(name[0], self.depth_km), _SLOWEST_KM_S)
            vertical = np.full(distance.shape[1], medium if name[0].islower() else -medium)
            # Two samples with one slowness are a head wave if alone, and otherwise span a shadow.
            real = (slowness[0] != slowness[1]) | (len(vertical) == 1)
            segments = _Segments(distance, time, slowness, vertical)
            self._traced[name] = segments.where(real & (distance[0] != distance[1]))
        return self._traced[name]

    def crustal_branches(self, wave: str) -> dict[str, _Segments]:
        """The g, b and n branches, told apart by the layer in which a ray turns."""
        moho = self.velocities.moho_depth
        inside = [d for d in self.velocities.get_discontinuity_depths() if _SEDIMENTS_KM < d < moho]
        conrad = inside[-1] if inside and self.depth_km < inside[-1] else moho
        up, down = self.trace(wave.lower()), self.trace(wave)
        slowness = down.slowness.mean(axis=0)
        above = [slowness > self.grazing_slowness(wave, d) for d in (conrad, moho)]
        upper_mantle = down.where(
            ~above[1] & (slowness > self.grazing_slowness(wave, _UPPER_MANTLE_KM))
        )
        if self.depth_km > moho:
            return {f"{wave}n": _joined(up, upper_mantle)}
        direct = _guided(_joined(up, down.where(above[0])), _GUIDED_DEG[wave])
        return {
            f"{wave}g": direct,
            f"{wave}b": direct if conrad == moho else down.where(above[1] & ~above[0]),
            f"{wave}n": _joined(upper_mantle, self.trace(f"{wave}n")),
        }

    def branches(self) -> dict[str, _Segments]:
        found = {name: _joined(*map(self.trace, parts)) for name, parts in TAUP_NAMES.items()}
        for name in CORE_BRANCHES:
            both = self.trace(name[:-2])
            receding = both.distance[1] < both.distance[0]
            found[name] = both.where(receding if name.endswith("ab") else ~receding)
        return found | self.crustal_branches("P") | self.crustal_branches("S")


def _earliest(segments: _Segments, radius_km: float) -> Floats:
    """Time, dT/dΔ and dT/dh of the first ray at each node, by cubic Hermite interpolation.

    A segment has the times t0 and t1 and the slopes p0 and p1 at the distances x0 and x1. With
    u = (Δ − x0)/(x1 − x0) and m the slope of its chord,

        T = t0 + (x1 − x0) [p0 u + (3m − 2p0 − p1) u² + (p0 + p1 − 2m) u³]

    and dT/dh = ± √(1/v² − (p/r)²) at the focus. The shape is (3, distance nodes).
    """
    first = np.searchsorted(DISTANCES_DEG, segments.distance.min(axis=0), side="left")
    count = np.searchsorted(DISTANCES_DEG, segments.distance.max(axis=0), side="right") - first
    piece = np.repeat(np.arange(len(count)), count)
    node = np.arange(len(piece)) + np.repeat(first - np.cumsum(count) + count, count)
    (x0, x1), (t0, t1), (p0, p1) = (field[:, piece] for field in segments[:3])
    u = (DISTANCES_DEG[node] - x0) / (x1 - x0)
    chord = (t1 - t0) / (x1 - x0)
    square, cube = 3 * chord - 2 * p0 - p1, p0 + p1 - 2 * chord
    time = t0 + (x1 - x0) * u * (p0 + u * (square + u * cube))
    slowness = np.clip(p0 + u * (2 * square + 3 * u * cube), np.minimum(p0, p1), np.maximum(p0, p1))
    medium = segments.vertical[piece]
    cosine = np.sqrt(np.maximum(1 - (np.degrees(slowness) / radius_km / medium) ** 2, 0))
    order = np.lexsort((time, node))
    nodes, earliest = np.unique(node[order], return_index=True)
    rows = np.full((3, DISTANCE_NODES), np.nan)
    rows[:, nodes] = np.stack([time, slowness, medium * cosine])[:, order[earliest]]
    return rows


def _overhang(table: Floats) -> None:
    """Continue every branch of one depth along its tangent, in place."""
    step = np.diff(DISTANCES_DEG)
    for _ in range(_OVERHANG_NODES):
        for source, target, sign in ((np.s_[:-1], np.s_[1:], 1), (np.s_[1:], np.s_[:-1], -1)):
            moved = table[..., source].copy()
            moved[:, 0] += sign * step * moved[:, 1]
            np.copyto(table[..., target], moved, where=np.isnan(table[..., target]))


def _depth_nodes(discontinuities: Floats) -> Floats:
    even = np.concatenate([np.arange(*edge, dtype=float) for edge in _DEPTH_STEPS])
    jumps = discontinuities[(discontinuities > 0) & (discontinuities < MAX_DEPTH_KM)]
    clear = np.abs(even[:, None] - jumps).min(axis=1, initial=1.0) > _CLEARANCE_KM
    return np.sort(np.concatenate([even[clear], jumps - SKIN_KM, jumps + SKIN_KM]))


def _open(path: Path) -> Any:
    from obspy.taup.tau_model import TauModel
    from obspy.taup.taup_create import TauPCreate

    try:
        if path.suffix.lower() == ".npz":
            return TauModel.from_file(str(path), cache=False)
        with tempfile.TemporaryDirectory() as folder:
            built = str(Path(folder) / "model.npz")
            creator = TauPCreate(str(path), built)
            creator.create_tau_model(creator.load_velocity_model()).serialize(built)
            return TauModel.from_file(built, cache=False)
    except Exception as error:  # TauP raises a dozen kinds for a malformed model.
        raise CaloiError(
            f"{path}: TauP cannot use this model ({error}). Check it with obspy.taup.TauPyModel."
        ) from error


def _branches_near(model: Any, depth_km: float, path: Path) -> dict[str, _Segments]:
    """TauP fails at the surface and at odd depths of some models, but not a little way off."""
    from obspy.taup.helper_classes import SlownessModelError, TauModelError

    for nudge in _NUDGES_KM:
        try:
            return _Focus(model, max(depth_km, SKIN_KM) + nudge).branches()
        except (SlownessModelError, TauModelError, ValueError, IndexError) as error:
            cause = error
    raise CaloiError(
        f"{path}: TauP cannot trace rays from {depth_km:g} km ({cause}). "
        "Smooth the model at that depth, or use another."
    )


def tabulate(path: Path) -> dict[str, Floats]:
    """Depth nodes, surface velocities, and a table [phase, quantity, depth, distance]."""
    model = _open(path)
    velocities = model.s_mod.v_mod
    if model.radius_of_planet < 4 * MAX_DEPTH_KM:
        raise CaloiError(
            f"{path}: a TauP model must reach the Earth's centre, and this ends at "
            f"{model.radius_of_planet:g} km. Give a crust as a table with depth_km, vp and vs."
        )
    depths = _depth_nodes(np.asarray(velocities.get_discontinuity_depths(), dtype=float))
    table = np.full((len(PHASES), 3, len(depths), DISTANCE_NODES), np.nan, dtype=np.float32)
    for row, depth in enumerate(depths):
        for name, segments in _branches_near(model, depth, path).items():
            table[PHASES.index(name), :, row] = _earliest(segments, model.radius_of_planet - depth)
        _overhang(table[:, :, row])
    solid = next(
        d for d in itertools.chain([0.0], depths) if velocities.evaluate_below(d, "s")[0] > 0
    )
    surface = np.array([velocities.evaluate_below(solid, wave)[0] for wave in "ps"])
    return {"depths": depths, "surface": surface, "table": table}
