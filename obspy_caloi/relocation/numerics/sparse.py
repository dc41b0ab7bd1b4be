"""The least-squares problem of a whole archive, solved without ever forming it.

Each reading is an equation of condition, a · δu + G θ = r, where δu moves its event's focus, and θ
holds the unknowns of `delays`, whose prior is standard normal. With the weights W, and
N = Aᵀ W A + damping for each event, the foci are eliminated:

    P = W − W A N⁻¹ Aᵀ W,        (I + Gᵀ P G) θ = Gᵀ P r,        δu = N⁻¹ Aᵀ W (r − G θ).

Conjugate gradients solve for θ, so time and memory grow only with the readings. Residuals come in
columns, each a problem of its own.
"""

from typing import Any

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...observations.least_squares import holding

_TOLERANCE, _MOST_GRADIENTS, _ROUGH_GRADIENTS = 2e-3, 200, 20
"""The equations are solved when what is left of them is this much an unknown, in the mean. The
prior's standard error is 1, so rounding then decides nothing. A solution that only prepares the
next takes fewer gradients."""
_WEAK = 0.5
"""An unknown on which the readings give less information than this is left out of the factors."""


class FocusEquations:
    """A and N of all events.

    `rows` has a by reading, `damping` the diagonal that is added to N by event, and `held` says
    which of each event's four unknowns cannot move.
    """

    def __init__(
        self, event: Integers, rows: Floats, weight: Floats, damping: Floats, held: Booleans
    ) -> None:
        from scipy.sparse import csr_array

        columns = (4 * event[:, None] + np.arange(4, dtype=np.int32)).ravel()
        self.design: Any = csr_array(
            (rows.ravel().astype(float), columns, 4 * np.arange(len(event) + 1)),
            (len(event), damping.size),
        )
        self._event, self._rows, self._held = event, rows, held
        self.weight, self.damping, self._free = weight[:, None], damping, ~held[..., None]
        information = (self.design.T @ (self.weight * rows)).reshape(-1, 4, 4)
        self._inverse = np.linalg.inv(holding(information + damping[..., None] * np.eye(4), held))

    def reweighted(self, weight: Floats, damping: Floats) -> "FocusEquations":
        """The same equations with other weights and another damping."""
        return FocusEquations(self._event, self._rows, weight, damping, self._held)

    def change(self, steps: Floats) -> Floats:
        """A δu by reading, from steps of shape (events, 4)."""
        return np.asarray(self.design @ (steps * ~self._held).ravel())

    def steps(self, residual: Floats, pull: Floats | float = 0.0) -> Floats:
        """δu, shape (events, 4, columns). `pull` is what the damping adds to Aᵀ W r."""
        gradient = (self.design.T @ (self.weight * residual)).reshape(-1, 4, residual.shape[1])
        return np.asarray(self._inverse @ (gradient + pull) * self._free)

    def variances(self) -> Floats:
        """From N⁻¹, in km² by event: across, as the mean of east and north, and of depth."""
        east, north, depth, _ = np.diagonal(self._inverse, axis1=1, axis2=2).T
        return np.column_stack([(east + north) / 2, depth])

    def left(self, residual: Floats) -> Floats:
        """What no move of the foci takes up:  r − A δu = W⁻¹ P r."""
        return np.asarray(
            residual - self.design @ self.steps(residual).reshape(-1, residual.shape[1])
        )


def solve_delays(
    matrix: Any, foci: FocusEquations, residual: Floats, start: Floats, final: bool = True
) -> Floats:
    """θ by unknown and column, from G, the residuals r by reading and column, and a first guess.

    The preconditioner is the same problem with the foci held, I + Gᵀ W G, which falls apart by
    stations and is cheap to factorise. What is left is mostly the shift of whole clusters.
    """
    from scipy.sparse import eye
    from scipy.sparse.linalg import LinearOperator, cg, splu

    transposed, shape = matrix.T.tocsr(), start.shape
    diagonal = 1 + transposed.power(2) @ foci.weight
    strong = np.flatnonzero(diagonal[:, 0] > 1 + _WEAK)
    some = transposed[strong]
    normal = (some * foci.weight.T).tocsr() @ some.T + eye(len(strong))
    factors = splu(normal.tocsc(), diag_pivot_thresh=0) if len(strong) else None

    def product(unknowns: Floats) -> Floats:
        delays = matrix @ unknowns.reshape(shape)
        return np.asarray(unknowns + (transposed @ (foci.weight * foci.left(delays))).ravel())

    def precondition(gradient: Floats) -> Floats:
        step = gradient.reshape(shape) / diagonal
        if factors is not None:
            step[strong] = factors.solve(gradient.reshape(shape)[strong])
        return step.ravel()

    operator, preconditioner = (
        LinearOperator((start.size, start.size), f, dtype=float) for f in (product, precondition)
    )
    right = (transposed @ (foci.weight * foci.left(residual))).ravel()
    least = _TOLERANCE * np.sqrt(start.size)
    limits = {"rtol": 0.0, "atol": least, "maxiter": _MOST_GRADIENTS if final else _ROUGH_GRADIENTS}
    return np.asarray(cg(operator, right, start.ravel(), M=preconditioner, **limits)[0]).reshape(
        shape
    )
