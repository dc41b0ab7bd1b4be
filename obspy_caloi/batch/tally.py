"""The counts of a run, and the sentences that sum it up on the terminal and on the pages."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ..core.progress import counted
from ..events.ledger import STATUSES, Use

_KINDS = ("pick", "amplitude")


def use_counts(kind: str, uses: Iterable[Use]) -> "Counter[str]":
    """The picks or amplitudes by status and reason, under keys that `Tally` knows."""
    return Counter(f"{kind}:{use.status}:{use.reason}" for use in uses)


class Tally:
    """Adds up the `counts` of outcomes.

    Examples
    --------
    >>> tally = Tally()
    >>> tally.add({"events": 1, "located": 1, "pick:used:": 12, "pick:unusable:unknown phase": 30})
    >>> print(*tally.ledger(), tally.sentence(), sep="\\n")
    42 picks: 12 used, 30 unusable (30 unknown phase).
    1 event: 1 located.
    """

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def add(self, counts: Mapping[str, int]) -> None:
        """Count one more event."""
        self.counts.update(counts)

    def sentence(self, command: str = "reprocess") -> str:
        """What became of the events. A count of 0 is given only of what the command is for."""
        counts = self.counts
        main = {"magnitude": "measured", "mechanism": "with mechanism"}.get(command, "located")
        parts = [
            f"{counts[key]} {words}"
            for key, words in (
                ("located", "located"),
                ("measured", "with a magnitude"),
                ("with mechanism", "with a mechanism"),
                ("unsigned", "without polarities for a mechanism"),
                ("skipped", "with too few readings to try"),
                ("failed", "not solved"),
            )
            if counts[key] or key == main
        ]
        if counts["findings"]:
            parts.append(f"{counted(counts['findings'], 'likely error')} in the readings")
        return f"{counted(counts['events'], 'event')}: {', '.join(parts)}."

    def reasons(self, kind: str, status: str) -> "Counter[str]":
        """How many picks or amplitudes have a status, by their reason."""
        start = f"{kind}:{status}:"
        own = (key for key in sorted(self.counts) if key.startswith(start))
        return Counter({key.removeprefix(start): self.counts[key] for key in own})

    def ledger(self) -> list[str]:
        """A sentence for the picks and one for the amplitudes, which accounts for every one."""
        sentences = []
        for kind in _KINDS:
            parts, total = [], 0
            for status in STATUSES:
                reasons = self.reasons(kind, status)
                total += reasons.total()
                why = ", ".join(f"{count} {reason}" for reason, count in reasons.most_common())
                if status == "used":
                    parts.append(f"{reasons.total()} used")
                elif reasons:
                    parts.append(f"{reasons.total()} {status} ({why})")
            if total:
                sentences.append(f"{counted(total, kind)}: {', '.join(parts)}.")
        return sentences
