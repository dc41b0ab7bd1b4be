"""Tell the quantity and the unit of amplitudes whose file leaves them open.

Every scale is the logarithm of an amplitude plus terms of distance and depth. So a convention in
which one unit stands for c nm of ground motion gives

    m(c) = m(1) + log c

The conventions lie 2.7 or more apart in magnitude, and agencies' calibrations seldom more than 1.
An agency's magnitude therefore tells the convention, without entering our value.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..events.amplitudes import IASPEI, TRACE, Candidates, Convention
from .choice import Unusable
from .record import UNDECIDED
from .scales import Scale

# How far our magnitude may be from the agency's. With neither a unit nor a known source, the
# numbers may be counts, and a loose fit would be found by chance.
_FIT, _CLOSE_FIT = 1.3, 0.7
DISAGREEMENT = 2.0
"""No two scales or calibrations differ by so much, but a wrong unit makes them."""
_LARGEST_ML = 7.5  # The scale saturates near 7.
_STATE_IT = (
    "Convert the file to a table and fill in amplitude_unit and amplitude_quantity (ground or "
    "trace), or give the event its agency's magnitude"
)


class Settled(NamedTuple):
    """A convention, and the grounds on which it was assumed: none if the file states it."""

    convention: Convention
    grounds: str = ""


def settle(
    candidates: Candidates,
    scale: Scale,
    values: Floats,
    in_nm: Floats,
    agency: Floats,
    published: float | None,
) -> Settled:
    """The convention of amplitudes of one kind and source. Raises `Unusable` if it cannot be told.

    Parameters
    ----------
    candidates : Candidates
    scale : Scale
    values : array, shape (amplitudes,)
        As the file has them.
    in_nm : array, shape (amplitudes,)
        m(1): their magnitudes if they were ground motion in nm or nm/s.
    agency : array, shape (amplitudes,)
        The agency's station magnitude of each, or NaN.
    published : float or None
        Another author's magnitude of the event.
    """
    possible, usual = candidates.possible, candidates.usual
    if len(possible) == 1:
        return Settled(possible[0])
    ours = {c: float(np.median(in_nm)) + math.log10(c.nm_per_unit) for c in possible}
    by_station = not np.isnan(agency).all()
    if by_station or published is not None:
        excess = in_nm - (agency if by_station or published is None else published)
        misfits = {c: np.abs(excess + math.log10(c.nm_per_unit)) for c in possible}
        best = min(possible, key=lambda c: np.nanmedian(misfits[c]))
        # If some fit the usual convention, the others are found wrong one by one.
        if usual and np.nanmin(misfits[usual]) <= _CLOSE_FIT and not by_station:
            best = usual
        fits = np.nanmedian(misfits[best]) <= (_FIT if candidates.has_unit or usual else _CLOSE_FIT)
        # One agency's file can contradict itself. A bulletin mixes many, which are judged singly.
        is_mixed = candidates.source == IASPEI
        if by_station and not is_mixed and np.nanmedian(misfits[best]) > DISAGREEMENT:
            raise _undecided(scale, ours, "but neither gives the agency's station magnitudes")
        if best == usual and (fits or candidates.has_unit):
            return Settled(usual, f"as in {candidates.source}" * _needs_saying(candidates))
        if fits and (by_station or not usual):
            theirs = "station magnitudes show" if by_station else f"magnitude {published:.1f} shows"
            return Settled(best, f"as the agency's {theirs}")
        if fits or not candidates.has_unit:
            raise _undecided(scale, ours, "and the agency's magnitudes do not settle it")
    ground, trace = possible[:2]
    is_too_large = candidates.has_unit and ours[ground] > _LARGEST_ML >= ours[trace]
    if is_too_large and usual == ground and published is None and not by_station:
        raise _undecided(scale, ours, f"and the first, as in {candidates.source}, is too large")
    if convention := candidates.without_magnitudes(float(np.median(values))):
        if usual:
            return Settled(usual, f"as in {candidates.source}" * _needs_saying(candidates))
        return Settled(convention, "since as a trace they would be lost in the noise")
    if is_too_large:
        return Settled(trace, f"since as ground motion they would give ML {ours[ground]:.1f}")
    raise _undecided(scale, ours, "and nothing tells which")


def _needs_saying(candidates: Candidates) -> bool:
    return candidates.usual is not None and candidates.usual.quantity == TRACE


def _undecided(scale: Scale, ours: dict[Convention, float], because: str) -> Unusable:
    low, high = scale.possible
    offers = [f"{c} ({scale.name} {m:.1f})" for c, m in ours.items() if low <= m <= high]
    if len(offers) < 2:
        offers = list(map(str, ours))
    return Unusable(f"{UNDECIDED} {' or '.join(offers)}, {because}. {_STATE_IT}")
