"""What each reading may be: the phase of its label, another phase, or a misprinted minute."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..traveltimes.grid import DISTANCES_DEG
from . import errors, labels
from .field import STAND_INS, TimeField
from .times import ArrivalTimes

_MINUTE_S, _USUAL_KM = 60.0, 10.0


class Candidates(NamedTuple):
    """Arrays of shape (candidates,). A reading's candidates are together, its label's own first."""

    reading: Integers
    """Its number in the `ArrivalTimes`."""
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
    crustal_error: Floats
    """Seconds of error that each degree adds."""

    def take(self, keep: Booleans) -> "Candidates":
        """Some of the rows."""
        return Candidates._make(field[keep] for field in self)


@lru_cache(maxsize=256)
def _candidates_of(
    field: TimeField, own: tuple[str, ...], first: bool, misprint_odds: float, leeway: int
) -> tuple[Floats, Floats]:
    """Of one label: all columns of `Candidates` but the first, and its row of total odds.

    `own` has the phases that it names, and `first` says that it is its station's earliest reading.
    """
    phase, leading = own[0], field.leading[own[0]]
    own_range = (labels.NEAREST_PKP_DEG if phase == "PKPdf" else 0.0, 180.0)
    rows = [(leading, 1.0, 0.0, *own_range)]
    for name, odds in labels.alternatives(own, leeway).items():
        # Only a station's first reading can be its first P in disguise.
        if name in field.row and (first or name != "P" or not labels.is_mislabelled(phase, name)):
            rows.append((field.row[name], odds, 0.0, *labels.seen_between_deg(name)))
    if phase == "P":
        rows.append((field.row["P"], labels.DIFFRACTED_ODDS, 0, labels.LAST_DIFFRACTED_DEG, 180))
    if misprint_odds and phase in STAND_INS:
        rows += [(leading, misprint_odds, s, *own_range) for s in (-_MINUTE_S, _MINUTE_S)]
    names = [field.phases[row[0]] for row in rows]
    crustal = [errors.CRUSTAL_ERROR.get(name, 0) for name in names]
    table = np.column_stack([rows, list(map(errors.error_factor, names)), crustal])
    row, odds_, _, nearest, farthest = table[:, :5].T[..., None]
    exists = np.isfinite(field.lookup(row.astype(int), DISTANCES_DEG, np.array(_USUAL_KM)).time)
    total = (odds_ * exists * (nearest <= DISTANCES_DEG) * (farthest >= DISTANCES_DEG)).sum(axis=0)
    return table, np.interp(np.arange(181) + 0.5, DISTANCES_DEG, np.maximum(total, 1))


def all_candidates(arrivals: ArrivalTimes, field: TimeField) -> tuple[Candidates, Floats]:
    """Every candidate of every reading; and ln of the sum of its odds, an outlier's included.

    The sum turns odds into probabilities. It is by reading and whole degree of distance, for a
    crustal focus. Where a label's own phase has no ray, it is less than 1 and is taken as 1, since
    that label speaks against the distance. A lone reading's wrong minute is put down to the clock.
    """
    several = (arrivals.onset_count[arrivals.station] > 1) & arrivals.named & ~arrivals.vouched
    misprints = errors.MINUTE_MISPRINT_ODDS * several * errors.SUSPECT_FACTOR**arrivals.suspect
    first = np.diff(arrivals.station, prepend=-1) > 0
    keys = zip(
        arrivals.choices, *(a.tolist() for a in (first, misprints, arrivals.leeway)), strict=True
    )
    parts, totals = zip(*(_candidates_of(field, *key) for key in keys), strict=True)
    row, *numbers = np.concatenate(parts).T
    reading = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    candidates = Candidates(reading, row.astype(np.intp), *(n.astype(np.float32) for n in numbers))
    return candidates, np.log(totals + arrivals.outlier_odds[:, None], dtype=np.float32)
