"""Simulated archives, from which the errors of the delays are taken.

They have the real archive's stations, foci and weights. Their delays are drawn from the priors and
their readings' errors from the scatter, and they go through the same equations. What their delays
then miss includes all that could not be resolved, and any error of the method itself.
"""

from typing import Any

import numpy as np

from ...core.arrays import Floats
from .sparse import FocusEquations


class Simulation:
    """Draws of ±1 for some readings and unknowns, which are the same on every run."""

    count = 12
    """So many archives give a standard error to within a fifth."""

    def __init__(self, readings: int, unknowns: int) -> None:
        random = np.random.default_rng(0)
        self._errors, self._unknowns = (
            random.choice(np.array([-1, 1], dtype=np.int8), (size, self.count))
            for size in (readings, unknowns)
        )

    def residuals(self, matrix: Any, weight: Floats, alone: FocusEquations) -> Floats:
        """Seconds by reading and archive, from G and the weights.

        Simulated events, like the real ones, start from where they would be located `alone`.
        """
        errors_s = self._errors / np.sqrt(weight + 1e-12)[:, None]
        return alone.left(matrix @ self._unknowns + errors_s)

    def missed(self, matrix: Any, found_s: Floats, variance: Floats, seen: Floats) -> Floats:
        """What the delays that were found may miss, as the patterns of `Corrections`.

        An event's errors allow already for the `variance` of each reading's delay, so that is
        taken out. `seen` is the sum of squares of the delays that leave residuals, in the real
        archive and then in each simulated one: where the real are greater, so are those that
        leave none.
        """
        missed_s = matrix @ self._unknowns - found_s
        missed_s *= max(seen[0] / (seen[1:].mean() + 1e-12), 1) ** 0.5
        beyond = np.maximum(1 - variance / (np.square(missed_s).mean(axis=1) + 1e-12), 0)
        return np.asarray(missed_s * np.sqrt(beyond / self.count)[:, None])
