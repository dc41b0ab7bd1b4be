"""The errors that all stations share, and that no number of them removes."""

import numpy as np

from ...core.arrays import Floats
from ...geodesy import KM_PER_DEGREE
from . import priors
from .evidence import Foci
from .mixture import Mixture
from .refine import hold, normal_equations

# What a kilometre of `priors.model_bias_km` is east, north, in depth and in seconds.
_SHARES = np.array([1, 1, 0.7, 1 / 6])
_SMALL = 0.02


def _common_delays(mixture: Mixture, focus: Foci, distance: Floats) -> Floats:
    """Seconds by candidate, for one standard error of the crust, of its S, and of distant S."""
    field, rows = mixture.field, mixture.candidates.row
    crustal = np.nan_to_num(field.lookup(rows, distance, focus.depth_km).time)
    crustal *= priors.crustal_share(distance, float(focus.depth_km[0]))
    both, alone = priors.CRUST_ERRORS * (1.0 if field.model is field.base else 0.5)
    shear = np.array([field.phases[row].lstrip("ps")[0] == "S" for row in rows])
    distant = priors.COMMON_S_ERROR_S * np.minimum(distance / 15, 1)
    return np.column_stack([both * crustal, alone * crustal * shear, distant * shear])


def model_bias(mixture: Mixture, focus: Foci, corrections: Floats) -> Floats:
    """The covariance of east, north, depth and time.

    A common delay moves the focus and leaves small residuals, so the scatter does not show it.
    """
    distance = mixture.evidence.distances(focus.position)[:, 0]
    delays = np.pad(_common_delays(mixture, focus, distance[mixture.station]), [(0, 0), (1, 0)])
    foci = focus.take([0] * delays.shape[1])
    terms = mixture.evaluate(foci, corrections + _SMALL * delays, derivatives=True)
    information, gradient = normal_equations(mixture, foci, terms)
    hold(information, 2, mixture.fixed_depth)
    shifts = np.linalg.solve(information[0], (gradient[1:] - gradient[0]).T)[:4] / _SMALL
    errors = priors.model_bias_km(np.sort(distance)[2] * KM_PER_DEGREE) * _SHARES
    # Times that are all given to the minute may all have been cut, not rounded.
    errors[3] = np.hypot(errors[3], mixture.evidence.uncertainty.min() / 2)
    return np.diag(errors**2) + shifts @ shifts.T
