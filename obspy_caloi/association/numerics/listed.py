"""Fit the origins of a rough catalogue, and settle which found earthquake is which of them."""

from collections.abc import Sequence

import numpy as np

from .association import AGAIN, LEAST_LOG_EVIDENCE, WORST_MISS, Association, within
from .discovery import best_of_rivals
from .priors import LISTED_ERROR_KM, LISTED_ERROR_S, USUAL_DEPTH_KM
from .search import Focus
from .source import Source, unfitted

_USUAL_MISS = (3 * LISTED_ERROR_S, 3 * LISTED_ERROR_KM)
"""Seconds and km within which a fitted focus is surely the listed earthquake."""
_FROM_CATALOGUE = (15.0, 8.0, 4.0, 2.0, 0.0)
"""The blur in seconds at each step of the first fit: it starts at the origin's own error."""


def attach(association: Association, listed: Sequence[Focus]) -> None:
    """Enter the catalogue's earthquakes, which stay first in `association.sources`."""
    association.sources += (
        association.enter(_from_catalogue(association, origin)) for origin in listed
    )
    association.settle()
    for at, source in enumerate(association.sources):
        association.withdraw(source)
        association.sources[at] = association.enter(best_of_rivals(association, source))


def _from_catalogue(association: Association, origin: Focus) -> Source:
    depth_km = origin.depth_km if np.isfinite(origin.depth_km) else USUAL_DEPTH_KM
    start = unfitted(origin._replace(depth_km=depth_km), association.setting, origin)
    return association.fit(start, _FROM_CATALOGUE)


def _are_two(association: Association, as_one: Source, log_evidence_as_two: float) -> bool:
    """An unread origin beside an unlisted earthquake is unusual, if most are listed."""
    listed = sum(source.listed is not None for source in association.sources)
    unusual = LEAST_LOG_EVIDENCE + np.log(listed / len(association.sources))
    return bool(log_evidence_as_two > as_one.log_evidence + unusual)


def release(association: Association) -> None:
    """Part a listed origin from readings far from it, if another earthquake is likelier."""
    for at, given in enumerate(association.sources[:]):
        if given.listed is None or within(given.focus, given.listed, *_USUAL_MISS):
            continue
        association.withdraw(given)
        found = association.enter(association.fit(given._replace(listed=None), AGAIN))
        left = _from_catalogue(association, given.listed)
        if association.stands(found) and _are_two(
            association, given, found.log_evidence + left.log_evidence
        ):
            association.sources.append(found)
            association.sources[at] = association.enter(left)
        else:
            association.withdraw(found)
            association.enter(given)


def adopt(association: Association) -> None:
    """Give a new earthquake to a listed origin that was too rough to gather its readings."""
    for at, given in enumerate(association.sources):
        if given.listed is None:
            break
        for other, found in enumerate(association.sources):
            if found.listed is not None or not within(found.focus, given.listed, *WORST_MISS):
                continue
            association.withdraw(given)
            association.withdraw(found)
            # Both together are worth one's evidence, and the other's in its presence.
            apart = association.fit(found, ()).log_evidence
            joined = association.fit(found._replace(listed=given.listed), AGAIN)
            association.enter(found)
            if not _are_two(association, joined, apart + association.fit(given, ()).log_evidence):
                association.withdraw(association.sources.pop(other))
                association.sources[at] = association.enter(joined)
                break
            association.enter(given)
