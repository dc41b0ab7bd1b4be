"""What a kind of observation provides, beside the arrival times and intervals.

A new kind is one subclass in one file, put into `Readings.others`. The search, the climb, the
sampler and the errors then use it with no change. `known_focus` is a short model.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..core.arrays import Floats
from . import least_squares
from .parameters import DEPTH, Foci

_STEP_KM = 0.01
"""For partial derivatives by differences."""


class Kind(ABC):
    """Observations of one earthquake that bear on its place and depth."""

    measurements: float = 0.0
    """How many independent measurements they are."""

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """Text that differs between observations that could give different results."""

    @abstractmethod
    def log_likelihood(self, foci: Foci, blur_km: Floats | float = 0.0) -> Floats:
        """By focus, with any unknowns of its own integrated out.

        In a search, each focus stands for all places within about `blur_km` of it.
        """

    @abstractmethod
    def residuals(self, foci: Foci) -> tuple[Floats, Floats]:
        """e, observed less predicted, and its weight w; each of shape (foci, observations).

        They only steer the climb, and should give ∇ ln L = −Σ w e ∇e.
        """

    def normal_equations(self, foci: Foci) -> tuple[Floats, Floats]:
        """N and g of east, north and depth; shapes (foci, 3, 3) and (foci, 3)."""
        residual, weight = self.residuals(foci)
        steps = _STEP_KM * np.eye(5)[: DEPTH + 1, None]
        rows = [(residual - self.residuals(foci.moved(step))[0]) / _STEP_KM for step in steps]
        return least_squares.normal_equations(np.stack(rows, axis=2), weight, weight * residual)
