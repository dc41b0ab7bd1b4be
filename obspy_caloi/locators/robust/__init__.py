"""The robust method: find the earthquake, and find what is wrong with the bulletin.

`search` proposes starts over the whole Earth, `refine` climbs the likelihood of `mixture` from
them, `posterior` weighs the peaks, `summary` gives the focus with its errors, and `findings`
says what became of each reading, unless `refusal` objects, and `doubts` adds the warnings.
`priors` holds the assumptions.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...core.errors import CaloiError
from ...geodesy import coordinates
from ...traveltimes import ModelLike, load_model
from ..readings import Readings
from ..solution import Solution, check_fixed_depth
from . import refusal
from .doubts import add_doubts
from .evidence import Evidence
from .field import time_field
from .findings import explain
from .mixture import Mixture, all_candidates
from .posterior import sample_posterior
from .refine import climb, find_peaks
from .search import find_starts
from .summary import summarise


@dataclass(frozen=True, kw_only=True)
class Robust:
    """Settings of the robust method.

    Parameters
    ----------
    model
        A travel-time model, or its name or file.
    fix_depth_km
        A depth to hold.
    distant_model
        The TauP model that serves where `model` is a local one, or has no such phase.
    local_reach_km
        A local model serves alone to this distance, and fades out by half as far again.
    """

    name: ClassVar[str] = "robust"
    model: ModelLike = "ak135"
    fix_depth_km: float | None = None
    distant_model: ModelLike = "ak135"
    local_reach_km: float = 300.0

    def __post_init__(self) -> None:
        check_fixed_depth(self.fix_depth_km)
        if not 0 < self.local_reach_km < np.inf:
            raise CaloiError(f"The local reach is {self.local_reach_km}. Give kilometres above 0.")

    def solve(self, readings: Readings) -> Solution:
        """Locate. The solution's details are a weighted `Sample` of the posterior."""
        field = time_field(
            load_model(self.model), load_model(self.distant_model), self.local_reach_km
        )
        evidence = Evidence(readings, field)
        timed, fixed = not evidence.clockless.all(), self.fix_depth_km is not None
        unknowns = 2 + timed + (not fixed)
        refusal.require_enough(evidence, unknowns)
        weights = np.ones(len(evidence.stations))
        everything = Mixture(evidence, field, all_candidates(evidence, field), weights, fixed)
        starts = find_starts(evidence, field, self.fix_depth_km)
        mixture, peaks, corrections = find_peaks(everything, *starts)
        sample = sample_posterior(mixture, peaks, corrections)
        summary = summarise(mixture, peaks, sample, corrections)

        focus = summary.focus
        corrections = mixture.corrections(focus)
        terms = mixture.evaluate(focus, corrections, derivatives=True)
        focus = climb(mixture, focus, terms, 1.0, in_place=True)
        fits, holding = explain(mixture, readings, focus, summary.draws, corrections)
        times, residuals, weights = np.array(
            [
                (time - (fit.correction or 0), fit.residual, fit.weight)
                if fit.weight and fit.residual is not None
                else (0, 0, 0)
                for time, fit in zip(evidence.time, fits, strict=True)
            ]
        ).T
        if timed and weights.any():
            refusal.require_no_plane_wave(evidence, terms.distance[:, 0], times, residuals, weights)
        refusal.require_useful(evidence, summary.ellipse)
        refusal.require_agreement(mixture, sample.log_evidence, holding - unknowns)
        if timed:
            refusal.require_explained(times, residuals, weights)

        latitude, longitude = coordinates(focus.position[0])
        rows = np.searchsorted(np.cumsum(sample.weight), (np.arange(120) + 0.5) / 120)
        draws = np.column_stack(coordinates(sample.foci.position[rows]))
        scatter = float(np.exp(focus.log_scatter[0]))
        solution = Solution(
            float(latitude),
            float(longitude),
            summary.depth,
            time=evidence.epoch + float(focus.time[0]) if timed else None,
            time_error=summary.time_error if timed else None,
            covariance=summary.covariance,
            ellipse=summary.ellipse,
            rms=float(np.sqrt(weights @ residuals**2 / weights.sum())),
            fits=fits,
            values={"scatter": scatter},
            remarks=[
                f"First P readings scatter by about {scatter:.2g} s beyond the model's own error. "
                "The errors allow for both, and for the faults that the readings may hold."
            ],
            details=sample,
            draws=draws,
        )
        add_doubts(solution, summary, evidence, holding, unknowns)
        return solution
