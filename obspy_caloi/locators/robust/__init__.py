"""The robust method: find the earthquake, and find what is wrong with the bulletin.

It finds the posterior of the observation model, which is in `observations`:

    starts, peaks         a search of the whole Earth, and least squares up to the peaks
    sampling              a weighted sample of all the probability
    summary, draws        one focus and its errors; equally probable foci to keep
    findings, misplaced   what became of each reading
    warnings, refusal     what the errors do not allow for; where the readings say nothing
    others                back-azimuths, slownesses and felt reports

`inference` calls them in turn. `macroseismic` locates an event that has only felt reports.
"""

import os
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...core.errors import CaloiError, TooFewReadings
from ...geodesy import unit_vectors
from ...observations.field import LOCAL_REACH_KM, TimeField, time_field
from ...observations.intensities import Intensities
from ...observations.parameters import Constraints
from ...observations.priors import KnownSeismicity
from ...observations.readings import Readings
from ...observations.seismicity import Seismicity
from ...traveltimes import ModelLike, load_model
from ..settings import Holding, checked_prior
from ..solution import Solution
from .inference import infer, to_solution
from .macroseismic import macroseismic_solution


@dataclass(frozen=True, kw_only=True)
class Robust(Holding):
    """Settings of the robust method, the default of `locate`.

    It needs no starting origin, and treats every reading and clock as possibly wrong.

    Parameters
    ----------
    model : str, path or TravelTimeModel
        A travel-time model, or its name or file.
    fix_depth_km : float, optional
        A depth to hold, in km below sea level.
    fix_epicentre : (float, float), optional
        A latitude and longitude to hold, in degrees.
    fix_time : str, UTCDateTime or datetime, optional
        An origin time to hold, in UTC unless it names its zone.
    depth_range_km : (float, float), optional
        The least and the greatest depth.
    prior_epicentre : (float, float, float), optional
        A latitude and longitude known from elsewhere, and their standard error in km.
    decisions : path or pandas.DataFrame, optional
        A table that rejects, trusts, names or corrects single readings.
    felt : path or pandas.DataFrame, optional
        A table of intensities. They count beside the times, or alone where an event has none.
    distant_model : str, path or TravelTimeModel
        The TauP model that serves where a local `model` does not reach, or has no such phase. It
        is not used if `model` is TauP's.
    local_reach_km : float
        A local model serves alone to this distance in km, and fades out by half as far again.
        It does not serve below 200 km.
    seismicity : path, obspy.Catalog or pandas.DataFrame, optional
        Known earthquakes, such as a modern catalogue of the region. Their places and depths are a
        smooth prior, with a floor, so that good readings can still put an event elsewhere.
    history : path, StationHistory or pandas.DataFrame, optional
        What `relocate` has learned of the stations: their clocks, places and delays.

    Raises
    ------
    CaloiError
        If a setting is out of range, or contradicts another.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> origin = caloi.locate(catalog[0], inventory, caloi.Robust(model="jb", fix_depth_km=650))
    >>> round(origin.latitude), round(origin.longitude), origin.depth
    (-27, -63, 650000.0)
    """

    name: ClassVar[str] = "robust"
    model: ModelLike = "ak135"
    fix_depth_km: float | None = None
    prior_epicentre: tuple[float, float, float] | None = None
    distant_model: ModelLike = "ak135"
    local_reach_km: float = LOCAL_REACH_KM
    seismicity: str | os.PathLike[str] | Seismicity | Any = None
    history: str | os.PathLike[str] | Any = None
    felt: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.prior_epicentre is not None:
            object.__setattr__(self, "prior_epicentre", checked_prior(self.prior_epicentre))
        if not 0 < self.local_reach_km < np.inf:
            raise CaloiError(f"The local reach is {self.local_reach_km}. Give kilometres above 0.")

    def field(self) -> TimeField:
        """The travel times of the two models, tabulated together."""
        return time_field(
            load_model(self.model), load_model(self.distant_model), self.local_reach_km
        )

    def known(self) -> KnownSeismicity | None:
        """The seismicity as a prior, once `locate` has read it."""
        if not isinstance(self.seismicity, Seismicity | None):
            raise CaloiError("The seismicity has not been read. Pass the settings to locate.")
        return None if self.seismicity is None else KnownSeismicity(self.seismicity)

    def constraints(self, readings: Readings) -> Constraints:
        """What these settings hold or bound, for one event."""
        held = super().constraints(readings)
        if self.prior_epicentre is None or self.fix_epicentre is not None:
            return held
        latitude, longitude, error_km = self.prior_epicentre
        return replace(held, near=(unit_vectors(latitude, longitude), error_km))

    def solve(self, readings: Readings) -> Solution:
        """Locate from arrays, as `locate` does once it has read the files and applied any history.

        Parameters
        ----------
        readings : Readings

        Returns
        -------
        Solution
            Its details are a weighted `Sample` of the posterior.

        Raises
        ------
        CaloiError
            If the readings say nothing of the epicentre.
        """
        problem = readings, self.field(), self.constraints(readings), self.known()
        try:
            return to_solution(readings, infer(*problem))
        except TooFewReadings:
            if not any(isinstance(kind, Intensities) for kind in readings.others):
                raise
        return macroseismic_solution(*problem)
