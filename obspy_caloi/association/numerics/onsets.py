"""A stretch of a list as arrays, and the first onsets in it, from which earthquakes are found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from ...observations.parameters import arc_deg
from .times import FIRST_PHASES, SHEAR_PHASES, Times

LONGEST_INTERVAL_S = 800.0
"""S−P at the edge of the core's shadow, with room to spare."""
_SHORTEST_INTERVAL_S = 1.0
_LATER_BRANCH_S = 300.0
"""Pg after Pn, or PKP after diffracted P, comes within this time."""
_PARTNERS = 2
"""Where two earthquakes overlap, a P's own S may be the second that follows it."""
_OWN_S = 0.85
"""How often the S that follows a P at a quiet station is its own, and is rightly read."""
_P_SPEED_KM_S = 7.0


@dataclass(frozen=True)
class Stretch:
    """Readings in order of time, and the stations that they point to."""

    time: Floats
    """Seconds after any fixed instant."""
    labels: tuple[str, ...]
    """IASPEI names; empty where the list gives none."""
    uncertainty: Floats
    """Seconds, as the list states it; 0 where it does not."""
    station: Integers
    line: Integers
    """The same for the readings of a station that were printed on one line."""
    positions: Floats
    """Geocentric unit vectors of the stations."""


class Onsets(NamedTuple):
    """The reading with which a station's record of an earthquake begins; one column for each."""

    reading: Integers
    time: Floats
    uncertainty: Floats
    station: Integers
    shear: Integers
    """1 for an S whose P was not read, else 0."""
    rows: Integers
    """In `Times`: the phase as labelled, what else it may be, and the phase of its S."""
    interval: Floats
    """Seconds to each of the next readings that may be its S."""
    rarity: Floats
    """For each of those, the probability that it is the S, over the density of such intervals
    (s)."""
    alone: Floats
    """The probability that none of them is."""

    def take(self, which: Integers) -> "Onsets":
        """Some of the onsets."""
        return Onsets._make(column[..., which] for column in self)


def crossing_time_s(stretch: Stretch) -> float:
    """How long P takes between two typical stations: the scale of the network."""
    sample = stretch.positions[stretch.station[:: max(1, len(stretch.station) // 60)]]
    return float(np.median(arc_deg(sample, sample))) * KM_PER_DEGREE / _P_SPEED_KM_S


def interval_density(interval_s: Floats) -> Floats:
    """Per second, of S−P from an unknown earthquake: even in its logarithm."""
    span = np.log(LONGEST_INTERVAL_S / _SHORTEST_INTERVAL_S)
    return 1 / (span * np.maximum(interval_s, _SHORTEST_INTERVAL_S))


def _begins(
    label: str, time: float, earlier: dict[str, float], repeat_s: float, coda_s: float
) -> bool:
    """Whether a reading starts a new record, given the labels and times of the station's last."""
    since = time - min(earlier.values(), default=-np.inf)
    if not label:
        return since > coda_s
    if label in SHEAR_PHASES:
        return since > LONGEST_INTERVAL_S or time - earlier.get(label, np.inf) > repeat_s
    if label not in FIRST_PHASES or since <= repeat_s:
        return False
    later_branch = label not in ("P", "Pn", "Pdif") and label not in earlier
    return not (later_branch and since < _LATER_BRANCH_S and SHEAR_PHASES.isdisjoint(earlier))


def find_onsets(stretch: Stretch, times: Times, scatter_s: float) -> Onsets:
    """Pick out the first onsets by their labels, and note the readings that may be their S."""
    repeat_s = max(1.5, 2 * scatter_s)
    coda_s = float(np.clip(2 * crossing_time_s(stretch), 20, LONGEST_INTERVAL_S))
    records: dict[int, dict[str, float]] = {}
    first: list[int] = []
    shears: dict[int, list[int]] = {}
    columns = zip(stretch.time.tolist(), stretch.labels, stretch.station.tolist(), strict=True)
    for index, (time, label, station) in enumerate(columns):
        record = records.setdefault(station, {})
        if begins := _begins(label, time, record, repeat_s, coda_s):
            record.clear()
            first.append(index)
        if record or begins:
            record.setdefault(label, time)
        if label in SHEAR_PHASES or not (label or begins):
            shears.setdefault(station, []).append(index)

    reading = np.array(first, dtype=int)
    labels = [stretch.labels[index] for index in first]
    shear = np.array([label in SHEAR_PHASES for label in labels], dtype=int)
    rows = np.array([times.onset_rows(label) for label in labels], dtype=int).reshape(-1, 3).T
    onsets = Onsets(
        reading,
        stretch.time[reading],
        stretch.uncertainty[reading],
        stretch.station[reading],
        shear,
        rows,
        interval=np.zeros((_PARTNERS, len(first))),
        rarity=np.zeros((_PARTNERS, len(first))),
        alone=np.ones(len(first)),
    )
    for station, later in shears.items():
        own = np.flatnonzero((onsets.station == station) & (shear == 0))
        _note_partners(onsets, own, np.array(later), stretch, times)
    return onsets


def _note_partners(
    onsets: Onsets, own: Integers, later: Integers, stretch: Stretch, times: Times
) -> None:
    """Fill in the intervals from one station's P onsets to its next S readings."""
    p, s = onsets.time[own], stretch.time[later]
    named = np.array([bool(stretch.labels[index]) for index in later])
    rows = np.array([times.row(stretch.labels[index] or "S") for index in later])
    # At a busy station an S follows any P by chance, at this rate per second.
    busy = (np.searchsorted(s, s + 1800) - np.searchsorted(s, s - 1800) - 1) / 3600
    following = np.searchsorted(s, p, side="right")
    for rank in range(_PARTNERS):
        at = np.minimum(following + rank, len(s) - 1)
        interval = s[at] - p
        exists = (following + rank < len(s)) & (interval < LONGEST_INTERVAL_S)
        between = np.searchsorted(p, s[at]) - np.arange(len(p)) - 1
        probability = _OWN_S * exists * onsets.alone[own] * np.where(named[at], 1, 0.4)
        probability *= np.where(between > 0, 0.3, 1) * (0.3 if rank else 1)
        usual = interval_density(interval)
        onsets.interval[rank, own] = interval
        onsets.rarity[rank, own] = probability / (usual + busy[at])
        onsets.alone[own] -= probability * usual / (usual + busy[at])
        if not rank:
            onsets.rows[2, own[exists]] = rows[at[exists]]
