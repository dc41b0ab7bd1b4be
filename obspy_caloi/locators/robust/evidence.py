"""The readings that the robust method can use, and the trial foci that it tests them against."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ..readings import Readings
from . import priors
from .field import STAND_INS, TimeField


class Foci(NamedTuple):
    """Trial solutions, one a row."""

    position: Floats
    """Geocentric unit vectors."""
    depth_km: Floats
    time: Floats
    log_scatter: Floats

    def take(self, rows: Integers | Booleans | list[int]) -> "Foci":
        """Some of the rows."""
        return Foci(*(field[rows] for field in self))

    @staticmethod
    def join(parts: list["Foci"]) -> "Foci":
        """The rows of all parts."""
        return Foci(*map(np.concatenate, zip(*parts, strict=True)))


class Evidence:
    """Readings whose labels the method knows, with their stations numbered afresh."""

    def __init__(self, readings: Readings, field: TimeField) -> None:
        phases = [priors.own_phase(label) for label in readings.labels]
        known = np.array([phase in field.row for phase in phases], dtype=bool)
        # A reading with no label counts only as its station's first arrival.
        first = np.diff(readings.station, prepend=-1) > 0
        known &= first | np.array([bool(label) for label in readings.labels], dtype=bool)
        self.reading: Integers = np.flatnonzero(known)
        self.phases = [phases[index] for index in self.reading]
        self.stations, self.station = np.unique(readings.station[known], return_inverse=True)
        self.positions = readings.positions[self.stations]
        self.elevation_m = readings.elevation_m[self.stations]
        self.clockless = readings.clockless[self.stations]
        self.uncertainty = readings.uncertainty[known]

        # Times count from the middle of the bulletin, where single precision is finest.
        times, timed = readings.time[known], ~self.clockless[self.station]
        self.epoch = float(np.round(np.median(times[timed]))) if timed.any() else 0.0
        starts = times[np.searchsorted(self.station, self.station)]
        self.time = np.where(timed, times - self.epoch, times - starts)
        spread = np.ptp(np.percentile(self.time, [10, 90])) if len(times) else 0.0
        self.window_s = float(np.clip(1.25 * spread, 60.0, 900.0))
        """The span over which a wild reading may fall."""

        # One onset read on several components is one piece of evidence, shared among them.
        onsets = self._onsets()
        copies = Counter(onsets)
        self.share = np.array([1 / copies[onset] for onset in onsets])
        self.onset_count = np.bincount(self.station, self.share, len(self.stations)).round()
        factors = [priors.ERROR_FACTOR.get(p, priors.LATE_PHASE_FACTOR) for p in self.phases]
        rank = np.array(factors) + 10 * np.array([p not in STAND_INS for p in self.phases])
        order = np.lexsort((self.uncertainty > 5, rank, self.station))
        self.anchor = order[np.searchsorted(self.station, np.arange(len(self.stations)))]
        """Each station's sharpest reading, by which its clock is judged."""

    def _onsets(self) -> list[tuple[int, str]]:
        """Readings of a station with one label, or of one wave within 0.3 s, are one onset."""
        onsets: list[tuple[int, str]] = []
        for index, (station, phase) in enumerate(
            zip(self.station.tolist(), self.phases, strict=True)
        ):
            same = bool(onsets) and onsets[-1][0] == station and onsets[-1][1][0] == phase[0]
            close = same and self.time[index] - self.time[index - 1] < 0.3
            onsets.append(onsets[-1] if close else (station, phase))
        return onsets

    def distances(self, positions: Floats) -> Floats:
        """Degrees, by station and trial epicentre."""
        return np.degrees(np.arccos(np.clip(self.positions @ positions.T, -1, 1)))
