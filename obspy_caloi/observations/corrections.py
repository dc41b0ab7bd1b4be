"""What other events show of one event's readings: a relocation's findings, or a station history."""

from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats
from .detections import Detections


def path_phase(phase: str) -> str:
    """The phase whose path delays this one has: Pn and Sn are the first P and S."""
    return {"Pn": "P", "Sn": "S"}.get(phase, phase)


class Corrections(NamedTuple):
    """What other events show of these readings and their stations. See `history`."""

    delay_s: Floats
    """By reading: seconds that its path and its station's clock are known to add."""
    wrong_clock_s: Floats
    """By reading: the part of that which is an error of the clock, and is to be named."""
    scatter_factor: Floats
    """By reading: its scatter, as a multiple of the bulletin's."""
    model_factor: Floats
    """By reading: the share of the model's error that is left after the delay."""
    clock_shares: Floats | None
    """By station, shape (stations, 3): the probabilities that the clock is right, out by whole
    minutes, and free. NaN for a station, or None for all, where they are the usual
    ones."""
    scatter_s: float | None
    """The bulletin's likely scatter; None for the usual one."""
    scatter_log_deviation: float
    """One deviation of its logarithm."""
    distant_share: float | None = None
    """The share of such bulletins that are of an earthquake far outside their network."""
    bias_share: tuple[float, ...] = (1.0, 1.0, 1.0)
    """How much of the variance that all stations share a calibration has left: across, in depth
    and in time."""
    delay_errors_s: Floats | None = None
    """By reading and pattern: what the delays may still miss, beyond `model_factor`. Each pattern
    has an independent amplitude of standard error 1. They leave no residual, but move the focus."""
    detections: Detections | None = None
    """The stations that were at work, whether they reported the event or not."""

    @property
    def rounded(self) -> list[Any]:
        """Its numbers, for a fingerprint."""
        parts = (*self[:-1], *(self.detections or ()))
        return [(np.round(np.add(0.0, 0 if p is None else p), 3) + 0.0).tolist() for p in parts]
