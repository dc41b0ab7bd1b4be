"""Travel times by the labels that lists use."""

import numpy as np

from ...core.arrays import Floats, Integers
from ...observations.field import LOCAL_REACH_KM, NO_RAY_S, time_field
from ...observations.labels import own_phases
from ...traveltimes import ModelLike, load_model

_CORE = frozenset(("PKP", "PKPdf", "PKPbc", "PKPab", "PKiKP"))
FIRST_PHASES = frozenset(("P", "Pn", "Pb", "Pg", "Pdif")) | _CORE
SHEAR_PHASES = frozenset(("S", "Sn", "Sb", "Sg", "Lg", "Sdif"))
NO_ROW = -1


class Times:
    """A model's tables, in which each phase has a row. ak135 serves beyond a local model."""

    def __init__(self, model: ModelLike) -> None:
        self.field = time_field(load_model(model), load_model("ak135"), LOCAL_REACH_KM)

    def row(self, label: str) -> int:
        """The row of the phase that a label names, or `NO_ROW`."""
        return self.field.leading.get(own_phases(label)[0], NO_ROW)

    def onset_rows(self, label: str) -> tuple[int, int, int]:
        """The rows of a first onset, of what is most often mistaken for it, and of S."""
        mistaken = "PKPbc" if label in _CORE else "P" if label in SHEAR_PHASES else "S"
        return self.row(label), self.row(mistaken), self.row("S")

    def __call__(self, rows: Integers, distance_deg: Floats, depth_km: Floats) -> Floats:
        """Seconds, or `NO_RAY_S`. The arguments broadcast together."""
        return np.fmin(self.field.lookup(rows, distance_deg, depth_km).time, NO_RAY_S)
