"""What stations that are only roughly placed add to the errors of the papers' locators."""

from dataclasses import replace

import numpy as np

from ..geodesy import separation, unit_vectors
from .readings import Readings
from .solution import ELLIPSE_SIGMAS, Solution


def allow_for_rough_places(solution: Solution, readings: Readings) -> Solution:
    """Widen the errors of the epicentre. The papers' equal weights, and so the result, stay.

    A station at azimuth α that is off by σ km each way has a distance that is off by σ. With A the
    rows (sin α, cos α, 1), whose last unknown stands for the origin time or the depth:

        covariance += G diag(σ²) Gᵀ,    G = the first two rows of (AᵀA)⁻¹Aᵀ
    """
    if readings.position_error_km is None:
        return solution
    stations = np.unique([readings.station[fit.reading] for fit in solution.fits if fit.weight])
    errors = readings.position_error_km[stations]
    if not errors.any():
        return solution
    epicentre = unit_vectors(solution.latitude, solution.longitude)
    azimuth = np.radians(separation(epicentre, readings.positions[stations])[1])
    gain = np.linalg.pinv(
        np.column_stack([np.sin(azimuth), np.cos(azimuth), np.ones(len(errors))])
    )[:2]
    added = (gain * errors**2) @ gain.T
    solution.warnings.append(
        f"Of the stations, {np.count_nonzero(errors)} are placed only to {errors.max():g} km. The "
        "ellipse allows for that, but the depth's error does not, and this method weighs them like "
        "the others. Give their true places, or use the robust method."
    )
    ellipse = solution.ellipse + ELLIPSE_SIGMAS**2 * added
    return replace(solution, covariance=solution.covariance + added, ellipse=ellipse)
