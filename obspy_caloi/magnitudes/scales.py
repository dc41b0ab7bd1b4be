"""The magnitude scales, and where each holds."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.arrays import Floats
from ..geodesy import KM_PER_DEGREE
from .formulas import body_wave_magnitude, local_magnitude, surface_wave_magnitude

Wave = Literal["local", "body", "surface"]
Range = tuple[float, float]

SHALLOW_KM = 60.0
"""A deeper focus makes weaker surface waves than its size would, so they give no magnitude."""
_NEAREST_KM = 0.1  # Keeps log R finite at a station on top of the focus.


@dataclass(frozen=True)
class Scale:
    """A scale's name, its kind of wave, the ranges in which it holds, and the values it can take.

    `possible` is wider than all that has been measured: a value outside it shows a wrong unit.
    """

    name: str
    wave: Wave
    distance_deg: Range
    period_s: Range
    possible: Range

    def magnitudes(self, size: Floats, distance_deg: Floats, depth_km: float | Floats) -> Floats:
        """Station magnitudes. `size` is A in nm for ML, and otherwise A/T or V/2π in nm/s."""
        distance = np.clip(distance_deg, *self.distance_deg)
        if self.wave == "local":
            hypocentral_km = np.hypot(distance * KM_PER_DEGREE, depth_km)
            return local_magnitude(size, np.maximum(hypocentral_km, _NEAREST_KM))
        if self.wave == "body":
            return body_wave_magnitude(size, distance, depth_km)
        return surface_wave_magnitude(size, distance)


SCALES = {
    scale.name: scale
    for scale in (
        Scale("ML", "local", (0, 1000 / KM_PER_DEGREE), (0, math.inf), (-5, 8.8)),
        Scale("mb", "body", (20, 100), (0, 3), (1.5, 8.2)),
        Scale("mB_BB", "body", (20, 100), (0.2, 30), (2, 9.2)),
        Scale("Ms_20", "surface", (20, 160), (18, 22), (1, 9.5)),
        Scale("Ms_BB", "surface", (2, 160), (3, 60), (0.5, 9.5)),
        # The ranges that ISC-GEM takes for the bulletins before 1971.
        Scale("MS", "surface", (2, 180), (5, 60), (0.5, 9.5)),
    )
}
