"""What is done to one event of a batch, so that no event can stop the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from obspy.core.event import Event, FocalMechanism, Origin

from ..core.errors import CaloiError, TooFewReadings, collect_warnings
from ..events.findings import findings_of
from ..events.lookup import event_label
from ..location import locate
from ..locators import Method
from ..mechanisms import FirstMotion, focal_mechanism
from ..stations import StationIndex
from ..traveltimes import load_model


@dataclass
class Outcome:
    """What became of one event. Each message is a sentence that names the event."""

    event: Event
    origin: Origin | None = None
    mechanism: FocalMechanism | None = None
    errors: list[str] = field(default_factory=list)
    """Why a step that was tried gave no result."""
    notes: list[str] = field(default_factory=list)
    """Why a step was not tried: too few readings or polarities. That is no failure."""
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

    @property
    def findings(self) -> list[str]:
        """The faults that the locator found in the bulletin, each once, with its probability."""
        return [] if self.origin is None else list(map(str, findings_of(self.origin)))

    def __repr__(self) -> str:
        return f"<Outcome of {self.label}: {self.status}>"

    def __str__(self) -> str:
        return "\n  ".join(
            [f"{self.label}: {self.status}", *self.findings, *self.errors, *self.notes]
        )


@dataclass(frozen=True)
class Task:
    """The steps to take. With both, an event that lacks the readings for one is only noted."""

    method: Method | None
    first_motion: FirstMotion | None
    prefer: bool = True

    def prepare(self) -> None:
        """Load the models once, so that a wrong one stops the run and workers find them cached."""
        for settings in (self.method, self.first_motion):
            if (model := getattr(settings, "model", None)) is not None:
                load_model(model).rays("P", 1.0, 1.0)

    def _attempt(self, outcome: Outcome, step: Callable[[], Any]) -> Any:
        try:
            return step()
        except CaloiError as error:
            lenient = isinstance(error, TooFewReadings) and None not in (
                self.method,
                self.first_motion,
            )
            (outcome.notes if lenient else outcome.errors).append(str(error))
        except MemoryError:
            raise
        except Exception as error:  # A defect of ours must not cost the rest of an archive.
            outcome.errors.append(
                f"{outcome.label}: an internal error ({type(error).__name__}: {error}). The event "
                "is kept as it was; please report this with its readings."
            )
        return None

    def __call__(self, event: Event, stations: StationIndex | None) -> Outcome:
        outcome, method, first_motion = Outcome(event), self.method, self.first_motion
        with collect_warnings() as messages:
            if method is not None:
                outcome.origin = self._attempt(
                    outcome, lambda: locate(event, stations, method, prefer=self.prefer)
                )
            if first_motion is not None:
                outcome.mechanism = self._attempt(
                    outcome,
                    lambda: focal_mechanism(
                        event, stations, first_motion, origin=outcome.origin, prefer=self.prefer
                    ),
                )
        outcome.warnings = list(dict.fromkeys(messages))
        return outcome
