"""Any TauP model, tabulated on first use."""

import hashlib
import logging
from functools import cached_property
from pathlib import Path

import numpy as np

from ..arrays import Floats
from .base import Rays, TravelTimeModel, rays_from_derivatives
from .cache import cached
from .grid import DISTANCES_DEG, blend, cell, corners
from .tabulate import MAX_DEPTH_KM, PHASES, tabulate

# Raise this whenever `tabulate` would write other numbers, so that old cache files are not used.
_TABLE_VERSION = 1
# Corners whose slownesses differ by more than this, in s/deg, lie on different branches.
_KINK = 0.3


class TauPModel(TravelTimeModel):
    """A model file of TauP's: .npz, or the .nd and .tvel from which those are built."""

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

    def __getstate__(self) -> dict[str, object]:
        """Workers read the tables from their own cache, so the pickle stays small."""
        return {key: value for key, value in self.__dict__.items() if key != "_arrays"}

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
        time, slowness, vertical = smooth = blend(values, down, right)
        # Between two branches a mean direction belongs to neither: take the nearest corner's.
        kink = (np.ptp(values[:, 1], axis=0) > _KINK) & (distance_deg > 0.5)
        if kink.any():
            nearest = blend(values, down.round(), right.round())
            slowness, vertical = np.where(kink, nearest, smooth)[1:]
        return rays_from_derivatives(time, slowness, vertical, depth_km)
