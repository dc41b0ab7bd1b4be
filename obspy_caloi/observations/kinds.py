"""What a kind of observation provides, beside the arrival times and intervals.

A new kind is one subclass in one file, put into `Readings.others`. The search, the climb, the
sampler and the errors then use it with no change. `known_focus` is a short model.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from . import least_squares
from .field import TimeField
from .parameters import DEPTH, Foci

_STEP_KM = 0.01
"""For partial derivatives by differences."""


class Residual(NamedTuple):
    """What a solution makes of one observation that is no time."""

    quantity: str
    """Either "backazimuth", "slowness" or "intensity", in degrees, s/° or the scale's degrees."""
    key: str
    """The id of its pick, or the number of its felt report."""
    value: float | None
    """Observed less predicted; None where nothing is predicted."""
    weight: float
    """From 0, for one that is set aside, to 1."""
    finding: str = ""
    """Either "outlier", "reversed" or "no ray"; empty if nothing is wrong."""


class Kind(ABC):
    """Observations of one earthquake that bear on its place and depth."""

    measurements: float = 0.0
    """How many independent measurements they are."""
    landmark: Floats | None = None
    """A unit vector near which they put the epicentre, so that a search looks closely there."""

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

    def under(self, field: TimeField) -> "Kind":
        """The same observations, to be predicted with these travel times."""
        return self

    def explain(self, focus: Foci) -> list[Residual]:
        """What became of each observation, at one focus."""
        return []

    def step_km(self, foci: Foci) -> Floats:
        """By focus, a step over which the residuals change evenly."""
        return np.full(len(foci.time), _STEP_KM)

    def normal_equations(self, foci: Foci) -> tuple[Floats, Floats]:
        """N and g of east, north and depth; shapes (foci, 3, 3) and (foci, 3)."""
        count, step_km = len(foci.time), self.step_km(foci)[:, None]
        # The foci and their three neighbours go in one call, which costs little more than one.
        steps = np.eye(DEPTH + 2, 5, -1)[:, None] * step_km
        trials = Foci.join([foci] * len(steps)).moved(steps.reshape(-1, 5))
        residual, weight = (part.reshape(len(steps), count, -1) for part in self.residuals(trials))
        rows = ((residual[0] - residual[1:]) / step_km).transpose(1, 2, 0)
        return least_squares.normal_equations(rows, weight[0], weight[0] * residual[0])
