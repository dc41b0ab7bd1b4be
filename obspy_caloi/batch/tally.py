"""The counts of a run, and the sentences that sum it up on the terminal and on the pages."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ..core.progress import counted
from ..events.ledger import STATUSES, Use

# Each kind of reading, as one and as several.
_KINDS = {
    "pick": ("pick", "picks"),
    "backazimuth": ("back-azimuth", "back-azimuths"),
    "slowness": ("slowness", "slownesses"),
    "felt": ("felt report", "felt reports"),
    "amplitude": ("amplitude", "amplitudes"),
    "polarity": ("polarity or ratio", "polarities or ratios"),
}


def use_counts(kind: str, uses: Iterable[Use]) -> "Counter[str]":
    """The readings of one kind by status and reason, under keys that `Tally` knows."""
    return Counter(f"{kind}:{use.status}:{use.reason}" for use in uses)


class Tally:
    """Adds up the `counts` of outcomes.

    Examples
    --------
    >>> tally = Tally()
    >>> tally.add({"events": 1, "located": 1, "pick:used:": 12, "pick:unusable:unknown phase": 30})
    >>> print(*tally.ledger(), tally.sentence(), sep="\\n")
    42 picks: 12 used, 30 unusable (unknown phase: 30).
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
        """How many readings of one kind have a status, by their reason."""
        start = f"{kind}:{status}:"
        own = (key for key in sorted(self.counts) if key.startswith(start))
        return Counter({key.removeprefix(start): self.counts[key] for key in own})

    def ledger(self) -> list[str]:
        """A sentence for each kind of reading, which accounts for every one."""
        sentences = []
        for kind, nouns in _KINDS.items():
            parts, total = [], 0
            for status in STATUSES:
                reasons = self.reasons(kind, status)
                total += reasons.total()
                why = "; ".join(f"{reason}: {count}" for reason, count in reasons.most_common())
                if status == "used":
                    parts.append(f"{reasons.total()} used")
                elif reasons:
                    parts.append(f"{reasons.total()} {status} ({why})")
            if total:
                sentences.append(f"{total} {nouns[total != 1]}: {', '.join(parts)}.")
        return sentences
