"""Any TauP model, tabulated on first use."""

import hashlib
import logging
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np
import obspy

from ..core.arrays import Floats
from ..geodesy import KM_PER_DEGREE
from .base import Rays, TravelTimeModel, rays_from_derivatives
from .cache import cached
from .grid import DISTANCES_DEG, blend, cell, corners
from .heights import straight_ray
from .tabulate import MAX_DEPTH_KM, PHASES, SKIN_KM, tabulate

# Raise this whenever `tabulate` would write other numbers, so that old cache files are not used.
_TABLE_VERSION = 2
# Corners whose derivatives differ by more than this, in s/deg and s/km, lie on different branches,
# except so close to the focus that one branch bends as much.
_KINK = np.array([[0.3], [0.03]])
_CLOSE_DEG = 0.15
_DIRECT = ("P", "Pg", "S", "Sg")
_DOWN, _RIGHT = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[..., None]


class TauPModel(TravelTimeModel):
    """A spherical Earth from a model file of TauP's, tabulated on first use and then cached.

    `load_model` makes one from a name or a path. A named branch, such as SKSdf or PKPbc, is timed
    as that branch; SKS, SKP and PKS are the first of their branches.

    Parameters
    ----------
    path : pathlib.Path
        A .npz file, or the .nd or .tvel from which those are built.
    name : str
        What results and errors call the model.

    Raises
    ------
    CaloiError
        On first use, if TauP cannot trace rays through the model.

    Examples
    --------
    >>> from obspy_caloi import load_model
    >>> model = load_model("ak135")
    >>> [round(float(model.rays(name, 106, 10).time)) for name in ("SKS", "SKSac", "SKSdf")]
    [1492, 1492, 1536]
    """

    phases = PHASES
    max_depth_km = MAX_DEPTH_KM
    max_distance_deg = 180.0

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self._path = path
        self._digest = hashlib.sha256(path.read_bytes()).hexdigest()[:16]

    @property
    def fingerprint(self) -> str:
        return self._digest

    def _tabulate(self) -> dict[str, Floats]:
        logging.getLogger("obspy_caloi").warning(
            "Tabulating the travel times of %s. This takes some seconds, once.", self.name
        )
        return tabulate(self._path)

    @cached_property
    def _arrays(self) -> dict[str, Floats]:
        name = f"taup-{_TABLE_VERSION}-{self._digest}"
        return cached(name, ("depths", "surface", "table"), self._tabulate)

    def __reduce__(self) -> tuple[object, ...]:
        """A worker loads the model for itself, once, so the tables never travel."""
        return taup_model, (self.name if self.name in built_in_models() else self._path,)

    @property
    def surface_velocities(self) -> tuple[float, float]:
        vp, vs = self._arrays["surface"]
        return float(vp), float(vs)

    @property
    def depths_km(self) -> Floats:
        """The depth nodes of the tables."""
        return self._arrays["depths"]

    @property
    def times(self) -> Floats:
        """Tabulated times, by phase, depth node and distance node."""
        return self._arrays["table"][:, 0]

    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        row, down = cell(self.depths_km, depth_km)
        column, right = cell(DISTANCES_DEG, distance_deg)
        values = corners(self._arrays["table"][PHASES.index(phase)], row, column).astype(float)
        ray = blend(values, down, right)
        if phase in _DIRECT and (at := np.flatnonzero(distance_deg <= _CLOSE_DEG)).size:
            # Beside the focus the time is a cone, which a cell cannot follow. So the straight ray
            # through the topmost rock is computed, and only the difference from it interpolated.
            velocity = self.surface_velocities[phase[0] == "S"]
            across = DISTANCES_DEG[column[at] + _RIGHT] * KM_PER_DEGREE
            rise = np.maximum(self.depths_km[row[at] + _DOWN], SKIN_KM)
            cone = np.moveaxis(straight_ray(across, rise, velocity), 0, 1)
            ray[:, at] += straight_ray(distance_deg[at] * KM_PER_DEGREE, depth_km[at], velocity)
            ray[:, at] -= blend(cone, down[at], right[at])
        kink = (np.ptp(values[:, 1:], axis=0) > _KINK).any(axis=0) & (distance_deg > _CLOSE_DEG)
        if kink.any():
            # A mean of two branches belongs to neither: follow each corner's, and take the first.
            at, ends = np.flatnonzero(kink), values[..., kink]
            along = distance_deg[at] - DISTANCES_DEG[column[at] + _RIGHT]
            below = depth_km[at] - self.depths_km[row[at] + _DOWN]
            ends[:, 0] += ends[:, 1] * along + ends[:, 2] * below
            ray[:, at] = ends[ends[:, 0].argmin(axis=0), :, np.arange(len(at))].T
        time, slowness, vertical = ray
        return rays_from_derivatives(time, slowness, vertical, depth_km)


@cache
def built_in_models() -> dict[str, Path]:
    """The models that come with ObsPy, by name. Importing obspy.taup to ask would take seconds."""
    folder = Path(obspy.__file__).parent / "taup" / "data"
    return {path.stem.lower(): path for path in sorted(folder.glob("*.npz"))}


@lru_cache(maxsize=8)
def _loaded(path: Path, name: str, _modified: int = 0) -> TauPModel:
    return TauPModel(path, name)


def taup_model(source: str | Path) -> TauPModel:
    """A built-in model by name, or a file. The same object is returned until the file changes."""
    if isinstance(source, str):
        return _loaded(built_in_models()[source], source)
    return _loaded(source, source.name, source.stat().st_mtime_ns)
