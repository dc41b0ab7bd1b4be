"""Group one stretch of a list, on arrays alone.

`onsets` picks out the first onsets. `search` proposes a focus from one of them, and `source` fits
it under `errors` and `priors`. `listed` and `discovery` enter earthquakes in the `association`,
which decides those that stand, and learns the list's habits and `clocks`. `assignment` then gives
each reading to one earthquake or to none.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...traveltimes import ModelLike
from .assignment import NO_EVENT, Assignments, judge
from .association import Association
from .discovery import discover
from .listed import adopt, attach, release
from .onsets import Stretch
from .search import Focus
from .times import Times

__all__ = ["NO_EVENT", "Focus", "Grouping", "Stretch", "group"]

_MOST_ROUNDS, _WORTH_A_ROUND = 5, 1.03
"""The search is repeated while it multiplies the earthquakes by more than this."""


class Grouping(NamedTuple):
    """The earthquakes of a stretch, those of the catalogue first, and the readings of each."""

    foci: list[Focus]
    log_evidence: list[float]
    """The logarithm of the odds on each earthquake against chance and the others."""
    assignments: Assignments


def group(stretch: Stretch, listed: Sequence[Focus], model: ModelLike) -> Grouping:
    """Attach readings to the `listed` origins, and find earthquakes in the rest."""
    association = Association(stretch, Times(model))
    if listed:
        attach(association, listed)
    for number in range(_MOST_ROUNDS):
        before = len(association.sources)
        discover(association)
        association.settle()
        release(association)
        adopt(association)
        # Each earthquake that is found lowers the rate of unassociated readings, and lets fainter
        # ones show.
        if number and len(association.sources) <= _WORTH_A_ROUND * before:
            break
    association.settle()
    return Grouping(
        [source.focus for source in association.sources],
        [source.log_evidence for source in association.sources],
        judge(association, stretch),
    )
