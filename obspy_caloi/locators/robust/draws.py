"""Equally probable foci, few enough for an origin or a refused event to keep."""

import numpy as np

from ...core.arrays import Floats
from ...geodesy import coordinates
from ...observations.parameters import SCATTER
from ...observations.points import uniform_points
from ...observations.priors import FocusPrior
from .sampling import Sample, resample

_KEPT = 160


def equal_draws(
    sample: Sample, prior: FocusPrior | None = None, bias: Floats | None = None
) -> Floats:
    """Rows of latitude, longitude, depth in km and origin time in seconds.

    With its `prior`, the covariance `bias` of the model's error scatters them, and the time
    counts from the readings' reference.
    """
    from scipy.special import ndtri

    foci, epoch = sample.foci.take(resample(sample.weight, _KEPT)), 0.0
    if prior is not None and bias is not None:
        root = np.linalg.cholesky(bias + (1e-12 + 1e-10 * np.trace(bias)) * np.eye(SCATTER))
        step = np.pad(ndtri(uniform_points(_KEPT)[:, :SCATTER]) @ root.T, ((0, 0), (0, 1)))
        foci, epoch = prior.bounded(foci.moved(step)), prior.arrivals.epoch
    return np.column_stack([*coordinates(foci.position), foci.depth_km, foci.time + epoch])
