"""One round of estimates, and the corrections that it gives each event."""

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
from .archive import Archive, Located
from .calibration import Contradiction, KnownFoci, calibrate
from .detections import estimate_detections
from .joint import solve_jointly
from .location import Location
from .neighbours import one_cluster, scale_errors_km
from .noise import EVENT_LOG_DEVIATION
from .stations import Applied, judge_stations
from .timing import estimate_timing

_SURE_RADII, _SURE_SPARE = 0.15, 10.0
"""An event whose ellipse is within this share of its network's radius, with so many measurements to
spare, is not searched for again."""
_FEWEST_OWN, _MOST_OWN = 30, 5000
"""An archive of so many located events is its own seismicity."""
_USUAL_EVENTS = 10.0
"""What is believed beforehand of an archive counts as this many events."""


class EventCorrections(NamedTuple):
    """What the other events have used one."""

    expected: Corrections
    places: Floats
    """Unit vectors of its stations."""
    start: Foci | None
    known: KnownSeismicity | None
    scale_errors_km: Floats
    """East, north, depth and time: what the error of its cluster's scale adds to its own."""
    one_cluster: float
    """How far the archive is one cluster with it, from 0 to 1."""


def _distant_share(ratios: Floats) -> float:
    """The share of distant earthquakes that makes the events' likelihood ratios most probable.

    It is never raised: the events of one cluster would each repeat the same weak hint.
    """
    share = DISTANT_SHARE
    for _ in range(50):
        distant = (share * ratios / (share * ratios + 1 - share)).sum()
        share = (distant + DISTANT_SHARE * _USUAL_EVENTS) / (len(ratios) + _USUAL_EVENTS)
    return min(float(share), DISTANT_SHARE)


def _nothing_applied(archive: Archive) -> Applied:
    zeros = np.zeros(len(archive.event), dtype=np.float32)
    return Applied(zeros, zeros, zeros + np.nan, archive.listed[archive.station])


class Estimates:
    """All that one round has estimated from the locations of the round before."""

    def __init__(
        self,
        archive: Archive,
        locations: Sequence[Location | None],
        applied: Applied | None,
        calibration: KnownFoci | None,
        known: KnownSeismicity | None,
    ) -> None:
        applied = applied or _nothing_applied(archive)
        located = self.located = Located(archive, locations, applied.places)
        self.archive, self._known = archive, known
        self.timing = estimate_timing(located)
        self.states = judge_stations(located, self.timing, applied)
        self.joint = solve_jointly(
            located, self.timing, self.states, applied.path_s, applied.factors
        )
        self.bias_share = np.ones((len(locations), 3))
        self.calibration_s: Floats = np.zeros(len(archive.event), dtype=np.float32)
        """By reading: the delay that moves its event as the calibration says."""
        self.contradicted: list[Contradiction] = []
        if calibration is not None:
            self._calibrate(calibration)
        path_s = np.nan_to_num(self.joint.left_out_s) + self.calibration_s
        sigma_s = np.sqrt(self.joint.scatter_s**2 + self.joint.delay_variance)
        self.applied = Applied(
            self.states.clock_s, path_s, sigma_s, self.states.places, self.joint.factors
        )

        self._scale_errors_km = scale_errors_km(located, self.joint.position, self.joint.depth_km)
        self._one_cluster = one_cluster(located)
        self._is_sure = located.semi_major_km < _SURE_RADII * located.radius_km
        self._is_sure &= located.spare >= _SURE_SPARE
        self._detections = dict(estimate_detections(located, self.states.places, ~self._is_sure))
        solved = np.flatnonzero(located.solved)
        self.distant_share = _distant_share(located.distant[solved])
        self._own_rows = np.full(len(locations), -1)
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
        shifts, self.contradicted = calibrate(known, located, joint)
        position = shifted(joint.position, *-shifts.across_km.T)
        depth_km = np.clip(joint.depth_km - shifts.depth_km, *located.depth_range_km.T)
        rows = np.flatnonzero(located.known)
        places = self.states.places[rows]
        before = located.travel(rows, places, joint.position, joint.depth_km)[0]
        after = located.travel(rows, places, position, depth_km)[0]
        self.calibration_s[rows] = np.nan_to_num(before - after) + shifts.time[located.event[rows]]
        self.bias_share = np.where(located.solved[:, None], shifts.left, 1)
        self.joint = joint._replace(
            position=position, depth_km=depth_km, time=joint.time - shifts.time
        )

    def for_event(self, event: int) -> EventCorrections:
        """What the others say of one event's readings, stations and place."""
        located, joint, readings = self.located, self.joint, self.archive.bulletins[event]
        rows = slice(*self.archive.bounds[event : event + 2])
        first = np.searchsorted(readings.station, np.arange(len(readings.names))) + rows.start
        good_share = self.states.good_share[first]
        clock_shares = station_shares(good_share, self.timing.errors[event])

        table = located.readings[rows]
        scatter = joint.scatter_s[rows] / table["factor"]
        learned = np.isfinite(scatter)
        typical = float(np.median(scatter[learned])) if learned.any() else None
        model_factor = np.sqrt(joint.delay_variance[rows]) / np.maximum(table["model_error"], 1e-6)
        # A small archive says little of how one event's scatter may differ from the rest.
        deviation = EVENT_LOG_DEVIATION + 3 / (3 + located.well_located_count)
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
            joint.delay_errors_s[rows] if learned.any() else None,
            self._detections.get(event),
        )
        places = self.states.places[first]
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
        return EventCorrections(
            expected, moved, start, known, self._scale_errors_km[event], self._one_cluster[event]
        )
