"""Which stations were at work at the time of each event, and how far each could see.

The model is that of `observations.detections`. The events are taken in the order of time, a stretch
at a time, so that stations may open, close and change, and the work grows only with the archive.
"""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...geodesy import unit_vectors
from ...observations.detections import SIZE_VARIANCE, Detections, probability, remoteness
from ...observations.parameters import evenly
from ...observations.priors import SOFTENING
from .archive import Located

_STRETCH = 40
"""Events. A stretch is estimated with as many before and after it."""
_SENSITIVITY_VARIANCE = 2.0
"""Of the prior of a."""
_STEPS, _STRETCHES_FOR_FADING = 25, 12
_MOST_STATIONS = 150
"""An event keeps those that reported it, and this many of the likeliest others."""
_LEAST_FADING = 1.0
"""With a smaller b, the bulletins' choice of stations has little to do with distance."""


class _Stretch:
    """Arrays by event and station, for some events in the order of time."""

    def __init__(self, located: Located, events: Integers, places: Floats, soft_km: float) -> None:
        archive = located.archive
        rows = [np.arange(*archive.bounds[event : event + 2]) for event in events]
        readings = np.concatenate(rows)
        _, first, column = np.unique(archive.station[readings], True, True)
        self.positions = places[readings[first]]
        self.reported = np.zeros((len(events), len(first)), dtype=bool)
        self.reported[np.repeat(np.arange(len(events)), list(map(len, rows))), column] = True
        # A station is at work between its first report here and its last.
        so_far = self.reported.cumsum(axis=0)
        self.at_work: Booleans = self.reported | ((so_far > 0) & (so_far < so_far[-1]))
        latitude, longitude, depth_km = located.draw[events].T
        foci = unit_vectors(latitude, longitude)
        self.remoteness = remoteness(foci, depth_km, self.positions, soft_km)
        self.counts = self.at_work * located.well_located[events, None]
        self.sensitivity, self.size = np.zeros(len(first)), np.zeros(len(events))

    def probabilities(self, fading: float) -> Floats:
        """p."""
        return probability(self.sensitivity + self.size[:, None] - fading * self.remoteness)

    def _misses(self, fading: float) -> tuple[Floats, Floats]:
        """The first derivative of ln L by z, and minus the second."""
        p = self.probabilities(fading)
        return self.counts * (self.reported - p), self.counts * p * (1 - p)

    def step(self, fading: float) -> None:
        """One step of Newton's method in m, and one in a."""
        for values, axis, variance in (
            (self.size, 1, SIZE_VARIANCE),
            (self.sensitivity, 0, _SENSITIVITY_VARIANCE),
        ):
            miss, weight = (terms.sum(axis=axis) for terms in self._misses(fading))
            values += np.clip((miss - values / variance) / (weight + 1 / variance), -1, 1)

    def slopes(self, fading: float) -> tuple[float, float, Floats]:
        """Those two derivatives by b, with each m following; and how far each m must follow."""
        miss, weight = self._misses(fading)
        middle = (weight * self.remoteness).sum(axis=1) / (weight.sum(axis=1) + 1e-9)
        away = self.remoteness - middle[:, None]
        return -float((miss * away).sum()), float((weight * away**2).sum()), middle

    def left_out_sensitivity(self, fading: float) -> Floats:
        """a by event and station, as the other events give it."""
        miss, weight = self._misses(fading)
        return np.asarray(
            self.sensitivity - miss / (weight.sum(0) - weight + 1 / _SENSITIVITY_VARIANCE)
        )


def _fading(stretches: list[_Stretch]) -> float:
    fading = 0.0
    for _ in range(_STEPS):
        for stretch in stretches:
            stretch.step(fading)
        slope, curvature, middles = zip(*(s.slopes(fading) for s in stretches), strict=True)
        change = float(np.clip(sum(slope) / (sum(curvature) + 1), -1, 1))
        for stretch, middle in zip(stretches, middles, strict=True):
            stretch.size += change * middle
        fading += change
    return fading


def estimate_detections(
    located: Located, places: Floats, wanted: Booleans
) -> Iterator[tuple[int, Detections]]:
    """For the wanted events, if the archive is large enough to tell. `places` is by reading."""
    if located.well_located_count < _STRETCH or not wanted.any():
        return
    order = np.argsort(located.archive.year, kind="stable")
    soft_km = SOFTENING * float(np.median(located.radius_km[located.well_located]))
    starts = range(0, len(order), _STRETCH)

    def stretch_at(start: int) -> _Stretch:
        events = order[max(start - _STRETCH, 0) : start + 2 * _STRETCH]
        return _Stretch(located, events, places, soft_km)

    fading = _fading([stretch_at(starts[n]) for n in evenly(len(starts), _STRETCHES_FOR_FADING)])
    for start in starts if fading >= _LEAST_FADING else ():
        events = order[start : start + _STRETCH]
        if not wanted[events].any():
            continue
        stretch = stretch_at(start)
        for _ in range(_STEPS):
            stretch.step(fading)
        sensitivity, probabilities = (
            stretch.left_out_sensitivity(fading),
            stretch.probabilities(fading),
        )
        for row, event in enumerate(events.tolist(), min(start, _STRETCH)):
            reported = stretch.reported[row]
            others = np.flatnonzero(stretch.at_work[row] & ~reported)
            if wanted[event] and len(others):
                others = others[
                    np.argsort(-probabilities[row, others], kind="stable")[:_MOST_STATIONS]
                ]
                own = np.concatenate([np.flatnonzero(reported), others])
                sensitive = sensitivity[row, own].astype(np.float32)
                yield (
                    event,
                    Detections(stretch.positions[own], sensitive, reported[own], fading, soft_km),
                )
