"""Group one stretch of a list, on arrays alone.

`onsets` picks out the first onsets. `search` proposes a focus from one of them, and `source` fits
it under `errors` and `priors`. `listed` and `discovery` enter earthquakes in the `contest`, which
decides those that stand, and learns the list's habits and `clocks`. `verdicts` then gives each
reading to one earthquake or to none.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...traveltimes import ModelLike
from .contest import Contest
from .discovery import discover
from .listed import adopt, attach, release
from .onsets import Stretch
from .search import Focus
from .times import Times
from .verdicts import NO_EVENT, Verdicts, judge

__all__ = ["NO_EVENT", "Focus", "Grouping", "Stretch", "group"]

_MOST_ROUNDS, _WORTH_A_ROUND = 5, 1.03
"""The search is repeated while it multiplies the earthquakes by more than this."""


class Grouping(NamedTuple):
    """The earthquakes of a stretch, those of the catalogue first, and the readings of each."""

    foci: list[Focus]
    log_evidence: list[float]
    """The logarithm of the odds on each earthquake against chance and the others."""
    verdicts: Verdicts


def group(stretch: Stretch, listed: Sequence[Focus], model: ModelLike) -> Grouping:
    """Attach readings to the `listed` origins, and find earthquakes in the rest."""
    contest = Contest(stretch, Times(model))
    if listed:
        attach(contest, listed)
    for number in range(_MOST_ROUNDS):
        before = len(contest.sources)
        discover(contest)
        contest.settle()
        release(contest)
        adopt(contest)
        # Each earthquake that is found lowers the rate of strays, and lets fainter ones show.
        if number and len(contest.sources) <= _WORTH_A_ROUND * before:
            break
    contest.settle()
    return Grouping(
        [source.focus for source in contest.sources],
        [source.log_evidence for source in contest.sources],
        judge(contest, stretch),
    )
