"""Group one stretch of a list, on arrays alone.

`onsets` picks out the first onsets, `search` proposes a focus from one of them, `source` fits it
under `errors` and `priors`, `contest` decides which earthquakes stand, and `verdicts` gives
each reading to one of them. `clocks` finds the stations that are steadily wrong.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...traveltimes import ModelLike
from .contest import Contest
from .onsets import Stretch
from .search import Focus
from .times import Times
from .verdicts import NO_EVENT, Verdicts, judge

__all__ = ["NO_EVENT", "Focus", "Grouping", "Stretch", "group"]


class Grouping(NamedTuple):
    """The earthquakes of a stretch, those of the catalogue first, and the readings of each."""

    foci: list[Focus]
    log_evidence: list[float]
    """The logarithm of the odds on each earthquake against chance and the others."""
    verdicts: Verdicts


def group(stretch: Stretch, listed: Sequence[Focus], model: ModelLike) -> Grouping:
    """Attach readings to the `listed` origins, and find earthquakes in the rest."""
    contest = Contest(stretch, Times(model))
    contest.run(listed)
    return Grouping(
        [source.focus for source in contest.sources],
        [source.log_evidence for source in contest.sources],
        judge(contest, stretch),
    )
