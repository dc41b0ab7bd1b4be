"""What became of each event of a batch."""

from dataclasses import dataclass, field
from typing import Literal

from obspy.core.event import Event, FocalMechanism, Origin

from ..core.findings import Finding
from ..events.findings import findings_of
from ..events.lookup import event_label


@dataclass
class Outcome:
    """What became of one event. Each message is a sentence that names the event."""

    event: Event
    origin: Origin | None = None
    mechanism: FocalMechanism | None = None
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        """The event's name in messages."""
        return event_label(self.event)

    @property
    def status(self) -> Literal["solved", "skipped", "failed"]:
        """Failed if any step did; otherwise solved if any step gave a result."""
        if self.errors:
            return "failed"
        return "skipped" if self.origin is None and self.mechanism is None else "solved"

    def _found(self) -> list[Finding]:
        return [] if self.origin is None else findings_of(self.origin)

    @property
    def findings(self) -> list[str]:
        """The errors of the bulletin that are more probable than not, each with its probability."""
        return [str(finding) for finding in self._found() if finding.likely]

    @property
    def possibilities(self) -> list[str]:
        """The errors that the readings allow but do not make probable."""
        return [f"possibly {finding}" for finding in self._found() if not finding.likely]

    def __repr__(self) -> str:
        return f"<Outcome of {self.label}: {self.status}>"

    def __str__(self) -> str:
        said = (*self.findings, *self.possibilities, *self.errors, *self.notes)
        return "\n  ".join([f"{self.label}: {self.status}", *said])
