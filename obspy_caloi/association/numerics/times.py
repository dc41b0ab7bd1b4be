"""Travel times by the labels that lists use."""

import numpy as np

from ...core.arrays import Floats, Integers
from ...observations.field import time_field
from ...traveltimes import ModelLike, load_model

_CORE = {"PKP": "PKPdf", "PKPdf": "PKPdf", "PKPbc": "PKPdf", "PKPab": "PKPab", "PKiKP": "PKiKP"}
_FIRST = {"P": "P", "Pn": "P", "Pb": "Pb", "Pg": "Pg", "Pdif": "P"} | _CORE
_SHEAR = {"S": "S", "Sn": "S", "Sb": "Sb", "Sg": "Sg", "Lg": "Sg", "Sdif": "S"}
_PHASE_OF = _FIRST | _SHEAR | {"SKSac": "SKS", "pPKP": "pPKPdf", "sPKP": "sPKPdf", "SKKSac": "SKKS"}
FIRST_PHASES, SHEAR_PHASES = frozenset(_FIRST), frozenset(_SHEAR)

NO_RAY_S = 1e5
"""The travel time of a phase that does not exist: later than any reading that is looked at."""
NO_ROW = -1
DEEPEST_KM = 700.0
_LOCAL_REACH_KM = 300.0
"""How far a local model serves, as in the robust locator."""


def arc_deg(sources: Floats, stations: Floats) -> Floats:
    """Degrees from each source to each station, both given as unit vectors."""
    half_chord = np.sqrt(np.clip(0.5 - 0.5 * (sources @ stations.T), 0, 1).astype(np.float32))
    return np.arcsin(half_chord) * np.float32(360 / np.pi)


class Times:
    """A model's tables, in which each phase has a row. ak135 serves beyond a local model."""

    def __init__(self, model: ModelLike) -> None:
        self._field = time_field(load_model(model), load_model("ak135"), _LOCAL_REACH_KM)

    def row(self, label: str) -> int:
        """The row of the phase that a label names, or `NO_ROW`."""
        return self._field.leading.get(_PHASE_OF.get(label, label), NO_ROW)

    def onset_rows(self, label: str) -> tuple[int, int, int]:
        """The rows of a first onset, of what is most often mistaken for it, and of S."""
        mistaken = "P" if label in _CORE or label in _SHEAR else "S"
        return self.row(label or "P"), self.row(mistaken), self.row("S")

    def __call__(self, rows: Integers, distance_deg: Floats, depth_km: Floats) -> Floats:
        """Seconds, or `NO_RAY_S`. The arguments broadcast together."""
        return np.fmin(self._field.lookup(rows, distance_deg, depth_km).time, NO_RAY_S)
