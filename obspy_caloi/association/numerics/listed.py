"""Fit the origins of a rough catalogue, and settle which found earthquake is which of them."""

from collections.abc import Sequence

import numpy as np

from .contest import AGAIN, LEAST_LOG_EVIDENCE, WORST_MISS, Contest, within
from .discovery import best_of_rivals
from .priors import LISTED_ERROR_KM, LISTED_ERROR_S, USUAL_DEPTH_KM
from .search import Focus
from .source import Source, unfitted

_USUAL_MISS = (3 * LISTED_ERROR_S, 3 * LISTED_ERROR_KM)
"""Seconds and km within which a fitted focus is surely the listed earthquake."""
_FROM_CATALOGUE = (15.0, 8.0, 4.0, 2.0, 0.0)
"""The blur in seconds at each step of the first fit: it starts at the origin's own error."""


def attach(contest: Contest, listed: Sequence[Focus]) -> None:
    """Enter the catalogue's earthquakes, which stay first in `contest.sources`."""
    contest.sources += (contest.enter(_from_catalogue(contest, origin)) for origin in listed)
    contest.settle()
    for at, source in enumerate(contest.sources):
        contest.withdraw(source)
        contest.sources[at] = contest.enter(best_of_rivals(contest, source))


def _from_catalogue(contest: Contest, origin: Focus) -> Source:
    depth_km = origin.depth_km if np.isfinite(origin.depth_km) else USUAL_DEPTH_KM
    start = unfitted(origin._replace(depth_km=depth_km), contest.setting, origin)
    return contest.fit(start, _FROM_CATALOGUE)


def _are_two(contest: Contest, as_one: Source, log_evidence_as_two: float) -> bool:
    """An unread origin beside an unlisted earthquake is unusual, if most are listed."""
    listed = sum(source.listed is not None for source in contest.sources)
    unusual = LEAST_LOG_EVIDENCE + np.log(listed / len(contest.sources))
    return bool(log_evidence_as_two > as_one.log_evidence + unusual)


def release(contest: Contest) -> None:
    """Part a listed origin from readings far from it, if another earthquake is likelier."""
    for at, given in enumerate(contest.sources[:]):
        if given.listed is None or within(given.focus, given.listed, *_USUAL_MISS):
            continue
        contest.withdraw(given)
        found = contest.enter(contest.fit(given._replace(listed=None), AGAIN))
        left = _from_catalogue(contest, given.listed)
        if contest.stands(found) and _are_two(
            contest, given, found.log_evidence + left.log_evidence
        ):
            contest.sources.append(found)
            contest.sources[at] = contest.enter(left)
        else:
            contest.withdraw(found)
            contest.enter(given)


def adopt(contest: Contest) -> None:
    """Give a new earthquake to a listed origin that was too rough to gather its readings."""
    for at, given in enumerate(contest.sources):
        if given.listed is None:
            break
        for other, found in enumerate(contest.sources):
            if found.listed is not None or not within(found.focus, given.listed, *WORST_MISS):
                continue
            contest.withdraw(given)
            contest.withdraw(found)
            # Both together are worth one's evidence, and the other's in its presence.
            apart = contest.fit(found, ()).log_evidence
            joined = contest.fit(found._replace(listed=given.listed), AGAIN)
            contest.enter(found)
            if not _are_two(contest, joined, apart + contest.fit(given, ()).log_evidence):
                contest.withdraw(contest.sources.pop(other))
                contest.sources[at] = contest.enter(joined)
                break
            contest.enter(given)
