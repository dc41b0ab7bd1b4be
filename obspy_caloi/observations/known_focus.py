"""An epicentre that is known from outside the bulletin, as an observation."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.digest import digest
from ..geodesy import offsets_km
from .kinds import Kind
from .parameters import Foci


@dataclass(frozen=True)
class KnownEpicentre(Kind):
    """A normal distribution about a place, at the distance d:  ln L = −d² / 2σ² − ln 2πσ².

    Attributes
    ----------
    position : array, shape (3,)
        A geocentric unit vector.
    error_km : float
        σ, one standard error in each direction.
    """

    position: Floats
    error_km: float
    measurements = 2.0

    @property
    def fingerprint(self) -> str:
        return digest(np.round(self.position, 9).tolist(), self.error_km)

    def log_likelihood(self, foci: Foci, blur_km: Floats | float = 0.0) -> Floats:
        variance = self.error_km**2 + np.square(blur_km)
        squares = np.square(self.residuals(foci)[0]).sum(axis=1)
        return np.asarray(-squares / (2 * variance) - np.log(2 * np.pi * variance))

    def residuals(self, foci: Foci) -> tuple[Floats, Floats]:
        residual_km = -np.column_stack(offsets_km(self.position, foci.position))
        return residual_km, np.full_like(residual_km, self.error_km**-2)
