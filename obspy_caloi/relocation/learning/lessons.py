"""One round of learning, and what it hands to each event."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...geodesy import shifted
from ...observations.clocks import station_shares
from ...observations.corrections import Corrections
from ...observations.parameters import Foci, evenly
from ...observations.priors import DISTANT_SHARE, KnownSeismicity
from ...observations.seismicity import Seismicity
from ...traveltimes.tabulate import MAX_DEPTH_KM
from .archive import Archive, Located
from .calibration import KnownFoci, calibrate
from .fix import Fix
from .joint import Joint, solve_jointly
from .noise import EVENT_LOG_DEVIATION
from .reporting import learn_silence
from .stations import Applied, judge_stations
from .timing import learn_timing

_SURE_RADII, _SURE_SPARE = 0.15, 10.0
"""An event whose ellipse is within this share of its network's radius, with so many measurements to
spare, is not searched for again."""
_FEWEST_OWN, _MOST_OWN = 30, 5000
"""An archive of so many located events is its own seismicity."""
_USUAL_EVENTS = 10.0
"""What is believed beforehand of an archive counts as this many events."""


class Lesson(NamedTuple):
    """What the other events have taught one."""

    expected: Corrections
    places: Floats
    """Unit vectors of its stations."""
    start: Foci | None
    known: KnownSeismicity | None


def _distant_share(ratios: Floats) -> float:
    """The share of distant earthquakes that makes the events' likelihood ratios most probable."""
    share = DISTANT_SHARE
    for _ in range(50):
        distant = (share * ratios / (share * ratios + 1 - share)).sum()
        share = (distant + DISTANT_SHARE * _USUAL_EVENTS) / (len(ratios) + _USUAL_EVENTS)
    return float(share)


def _nothing_applied(archive: Archive) -> Applied:
    zeros = np.zeros(len(archive.event), dtype=np.float32)
    return Applied(zeros, zeros, zeros + np.nan, archive.listed[archive.station])


class Lessons:
    """All that one round has learned from the fixes of the round before."""

    def __init__(
        self,
        archive: Archive,
        fixes: Sequence[Fix | None],
        applied: Applied | None,
        calibration: KnownFoci | None,
        known: KnownSeismicity | None,
    ) -> None:
        is_first, applied = applied is None, applied or _nothing_applied(archive)
        located = self.located = Located(archive, fixes, applied.places)
        self.archive, self._known = archive, known
        self.timing = learn_timing(located)
        self.verdicts = judge_stations(located, self.timing, applied)
        nothing = np.full(len(archive.event), np.nan, dtype=np.float32)
        self.joint = solve_jointly(located, self.timing, self.verdicts, is_first) or Joint(
            nothing,
            nothing,
            nothing,
            nothing,
            0 * applied.clock_s,
            located.position,
            located.depth_km,
            located.time,
        )
        self.bias_share = np.ones((len(fixes), 3))
        self.calibration_s: Floats = np.zeros(len(archive.event), dtype=np.float32)
        """By reading: the delay that moves its event as the calibration says."""
        if calibration is not None:
            self._calibrate(calibration)
        path_s = np.nan_to_num(self.joint.left_out_s) + self.calibration_s
        sigma_s = np.sqrt(self.joint.scatter_s**2 + self.joint.delay_variance)
        self.applied = Applied(self.verdicts.clock_s, path_s, sigma_s, self.verdicts.places)

        self._is_sure = located.semi_major_km < _SURE_RADII * located.radius_km
        self._is_sure &= located.spare >= _SURE_SPARE
        self._silences = dict(learn_silence(located, self.verdicts.places, ~self._is_sure))
        solved = np.flatnonzero(located.solved)
        self.distant_share = _distant_share(located.distant[solved])
        self._own_rows = np.full(len(fixes), -1)
        self._own: Seismicity | None = None
        if known is None and len(solved) >= _FEWEST_OWN:
            some = solved[evenly(len(solved), _MOST_OWN)]
            self._own_rows[some] = np.arange(len(some))
            # Draws, since the best places of poor bulletins would crowd about the stations.
            latitude, longitude, depth_km = located.draw[some].T
            self._own = Seismicity(latitude, longitude, depth_km, "this archive")

    def _calibrate(self, known: KnownFoci) -> None:
        located, joint = self.located, self.joint
        known = KnownFoci(*(field[located.solved[known.event]] for field in known))
        if not len(known.event):
            return
        shifts = calibrate(
            known,
            joint.position,
            joint.depth_km,
            joint.time,
            located.variances,
            located.biases,
            located.radius_km,
        )
        position = shifted(joint.position, *-shifts.across_km.T)
        depth_km = np.clip(
            joint.depth_km - shifts.depth_km, np.minimum(joint.depth_km, 0), MAX_DEPTH_KM
        )
        rows = np.flatnonzero(located.known)
        places = self.verdicts.places[rows]
        before = located.travel(rows, places, joint.position, joint.depth_km)[0]
        after = located.travel(rows, places, position, depth_km)[0]
        self.calibration_s[rows] = np.nan_to_num(before - after) + shifts.time[located.event[rows]]
        self.bias_share = np.where(located.solved[:, None], shifts.left, 1)
        self.joint = joint._replace(
            position=position, depth_km=depth_km, time=joint.time - shifts.time
        )

    def for_event(self, event: int) -> Lesson:
        """What the others say of one event's readings, stations and place."""
        located, joint, readings = self.located, self.joint, self.archive.bulletins[event]
        rows = slice(*self.archive.bounds[event : event + 2])
        first = np.searchsorted(readings.station, np.arange(len(readings.names))) + rows.start
        sound_share = self.verdicts.sound_share[first]
        clock_shares = station_shares(sound_share, self.timing.errors[event])

        table = located.readings[rows]
        scatter = joint.scatter_s[rows] / table["factor"]
        learned = np.isfinite(scatter)
        typical = float(np.median(scatter[learned])) if learned.any() else None
        model_factor = np.sqrt(joint.delay_variance[rows]) / np.maximum(table["model_error"], 1e-6)
        # A small archive says little of how one event's scatter may differ from the rest.
        deviation = EVENT_LOG_DEVIATION + 3 / (3 + located.trusted_count)
        expected = Corrections(
            (self.applied.clock_s[rows] + self.applied.path_s[rows]).astype(float),
            self.applied.clock_s[rows].astype(float),
            np.where(learned, scatter / (typical or 1), 1.0),
            np.where(learned, model_factor, 1.0),
            clock_shares,
            typical,
            deviation,
            self.distant_share,
            tuple(self.bias_share[event].tolist()),
            self._silences.get(event),
        )
        places = self.verdicts.places[first]
        is_moved = (places != self.archive.listed[self.archive.station[first]]).any(axis=1)
        start = None
        if self._is_sure[event] and typical:
            start = Foci(
                joint.position[[event]],
                joint.depth_km[[event]],
                joint.time[[event]],
                np.log([typical]),
            )
        known = self._known
        if self._own is not None:
            known = KnownSeismicity(self._own, int(self._own_rows[event]))
        moved = np.where(is_moved[:, None], places, readings.positions)
        return Lesson(expected, moved, start, known)
