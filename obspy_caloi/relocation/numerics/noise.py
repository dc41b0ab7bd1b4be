"""How widely good readings scatter: a product of factors, each estimated from its own group.

A reading's scale is its usual one times a factor for its era, one for its phase and distance, one
for its station in that epoch, and one for its event. With the residual e, its weight w, and the
leverage h that the unknowns have on it, each factor is multiplied by

    √[(Σ w e² + n₀ / k²) / (Σ γ (1 − h) + n₀)],

where k is the factor so far, and γ the probability that the reading is good. n₀ readings' worth of
prior keeps k near 1 where there are few.
"""

import numpy as np

from ...core.arrays import Floats, Integers

_PRIOR_READINGS = (0.5, 3.0, 8.0, 10.0, 8.0)
"""n₀ for the whole archive, and for an era, a phase at a distance, a station and an event."""
_FIRST_OWN, _EVENT = 3, 4
EVENT_LOG_DEVIATION = 0.35
"""How far one event's scatter may be from what its readings' groups would have."""


class Noise:
    """The factors of some readings, whose groups are given by their numbers. No scale falls below
    `least_s`."""

    def __init__(
        self,
        usual_s: Floats,
        least_s: Floats,
        era: Integers,
        kind: Integers,
        station: Integers,
        event: Integers,
    ) -> None:
        self.usual_s, self.groups = usual_s, (np.zeros_like(era), era, kind, station, event)
        self.least_s = least_s
        self.factors = [np.ones(group.max() + 1) for group in self.groups]
        self._left_out = np.ones(len(usual_s))

    def scale(self) -> Floats:
        """Seconds by reading."""
        scale = self.usual_s.astype(float)
        for factor, group in zip(self.factors, self.groups, strict=True):
            scale *= factor[group]
        return np.hypot(scale, self.least_s)

    def update(self, squares: Floats, freedom: Floats) -> None:
        """Estimate them from w e² and γ (1 − h), by reading."""
        for number, (group, prior) in enumerate(zip(self.groups, _PRIOR_READINGS, strict=True)):
            factor = self.factors[number]
            above = np.bincount(group, squares, len(factor)) + prior / factor**2
            below = np.bincount(group, freedom, len(factor)) + prior
            if number == 0:
                # Nothing is known beforehand of the whole, so its prior only damps the step.
                above = above - prior / factor**2 + prior
            if number == _FIRST_OWN:
                without = (above[group] - squares) / (below[group] - freedom)
                self._left_out = np.sqrt(without / (above / below)[group])
            factor *= np.sqrt(above / below)
            squares = squares / (above / below)[group]

    def expected(self) -> Floats:
        """Seconds by reading, from the other events."""
        scale = self.scale() * self._left_out / self.factors[_EVENT][self.groups[_EVENT]]
        return np.maximum(scale, self.least_s)
