"""What each reading may be: the phase of its label, another phase, or a misprinted minute."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from . import labels, priors
from .evidence import Evidence
from .field import STAND_INS, TimeField

_MINUTE_S = 60.0


class Candidates(NamedTuple):
    """Arrays of shape (candidates,). A reading's candidates are together, its label's own first."""

    reading: Integers
    """Its number in the `Evidence`."""
    row: Integers
    """The phase, as a row of the `TimeField`."""
    odds: Floats
    """Against the label's own phase."""
    misprint_s: Floats
    """By how much the time as written would be late: 0, or a minute either way."""
    nearest_deg: Floats
    farthest_deg: Floats
    """The candidate counts only between these two distances."""
    factor: Floats
    """How many times worse than a first P it is read."""
    drift: Floats
    """Seconds of error that each degree adds."""

    def take(self, keep: Booleans) -> "Candidates":
        """Some of the rows."""
        return Candidates._make(field[keep] for field in self)


@cache
def _candidates_of(phase: str, phases: tuple[str, ...], first: bool, misprints: bool) -> Floats:
    """All columns of `Candidates` but the first, shape (candidates, 7), for one label's `phase`.

    `phases` names the rows of the field; `first` says that the reading is its station's earliest.
    """
    # The label's own phase takes its leading row (see `STAND_INS`), which is the last of its name.
    leading = len(phases) - 1 - phases[::-1].index(phase)
    own_range = (labels.NEAREST_PKP_DEG if phase == "PKPdf" else 0.0, 180.0)
    rows = [(leading, 1.0, 0.0, *own_range)]
    for name, odds in labels.alternatives(phase).items():
        # Only a station's first reading can be its first P in disguise.
        if name in phases and (first or name != "P" or not labels.is_mislabelled(phase, name)):
            rows.append((phases.index(name), odds, 0.0, *labels.seen_between_deg(name)))
    if phase == "P":
        rows.append((phases.index("P"), labels.DIFFRACTED_ODDS, 0, labels.LAST_DIFFRACTED_DEG, 180))
    if misprints and phase in STAND_INS:
        rate = priors.MINUTE_MISPRINT_RATE
        rows += [(leading, rate, seconds, *own_range) for seconds in (-_MINUTE_S, _MINUTE_S)]
    names = [phases[row[0]] for row in rows]
    drifts = [priors.CRUSTAL_DRIFT.get(name, 0) for name in names]
    return np.column_stack([rows, list(map(priors.error_factor, names)), drifts])


def all_candidates(evidence: Evidence, field: TimeField) -> Candidates:
    """Every candidate of every reading. A lone reading's wrong minute is put down to the clock."""
    several = (evidence.onset_count[evidence.station] > 1).tolist()
    first = (np.diff(evidence.station, prepend=-1) > 0).tolist()
    parts = [
        _candidates_of(phase, field.phases, *flags)
        for phase, *flags in zip(evidence.phases, first, several, strict=True)
    ]
    row, *numbers = np.concatenate(parts).T
    reading = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return Candidates(reading, row.astype(np.intp), *(n.astype(np.float32) for n in numbers))
