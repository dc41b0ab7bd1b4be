"""What is done to one event of a batch, so that no event can stop the others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from obspy.core.event import Event, Magnitude, Origin

from ..core.errors import CaloiError, TooFewReadings, collect_warnings, warn
from ..core.progress import counted
from ..events.assessment import clear_refusal, store_refusal
from ..events.grouping import is_leftover, require_one_earthquake
from ..events.lookup import has_epicentre
from ..history import StationHistory
from ..history.applying import check_history
from ..location import locate, prepare
from ..locators import Method, Robust
from ..magnitudes import estimate_magnitudes
from ..magnitudes.unpack import with_amplitude_stations
from ..mechanisms import FirstMotion, focal_mechanism
from ..mechanisms.evidence import merged_settings
from ..stations import StationIndex
from ..traveltimes import load_model
from .outcome import Outcome

Result = TypeVar("Result")


def attempt(
    outcome: Outcome, step: Callable[[], Result], *, lenient: bool = False, locating: bool = False
) -> Result | None:
    """Take one step. If it gives no result, say why in the outcome and return None.

    With `lenient`, too few readings are a note and no failure. With `locating`, the event itself
    keeps the cause of a refusal, or loses an earlier one.
    """
    said, draws = outcome.errors, None
    try:
        result = step()
    except CaloiError as error:
        if lenient and isinstance(error, TooFewReadings):
            said = outcome.notes
        message, draws = str(error), getattr(error, "draws", None)
    except MemoryError:
        message = _out_of_memory(outcome)
    except Exception as error:  # A defect of ours must not cost the rest of an archive.
        message = (
            f"{outcome.label}: an internal error ({type(error).__name__}: {error}). The event "
            "is kept; please report this with its readings."
        )
    else:
        if locating:
            clear_refusal(outcome.event)
        return result
    said.append(message)
    # An event that came with an origin and no readings to check it by has not been refused.
    if locating and (said is outcome.errors or not any(map(has_epicentre, outcome.event.origins))):
        store_refusal(outcome.event, message.removeprefix(f"{outcome.label}: "), draws)
    return None


def _out_of_memory(outcome: Outcome) -> str:
    return (
        f"{outcome.label}: its {len(outcome.event.picks)} readings need more memory than there "
        "is. The event is kept; solve it alone with more memory, or from fewer readings."
    )


def stations_for(event: Event, index: StationIndex | None) -> StationIndex | None:
    """The part of a station list that a worker needs for one event."""
    return None if index is None else index.subset(with_amplitude_stations(event))


@dataclass(frozen=True)
class Task:
    """The steps to take. With several, an event that lacks the readings for one is only noted."""

    method: Method | None
    first_motion: FirstMotion | None
    prefer: bool = True
    magnitudes: bool = False

    def prepare(self, stations: StationIndex | None = None) -> "Task":
        """Load models and files once, so that a wrong one stops the run and workers need not."""
        for settings in (self.method, self.first_motion):
            if (model := getattr(settings, "model", None)) is not None:
                load_model(model).rays("P", 1.0, 1.0)
        if self.method is None:
            return self
        method, first_motion = prepare(self.method), self.first_motion
        if isinstance(method, Robust) and isinstance(history := method.history, StationHistory):
            history = check_history(history, stations, load_model(method.model).name)
            method = replace(method, history=history)
            if first_motion is not None:
                first_motion = merged_settings(first_motion, reverse=history.reversals)
        return replace(self, method=method, first_motion=first_motion)

    def _locate(self, event: Event, stations: StationIndex | None) -> Origin:
        require_one_earthquake(event)
        return locate(event, stations, self.method, prefer=self.prefer)

    def _measure(self, outcome: Outcome, stations: StationIndex | None) -> list[Magnitude]:
        with collect_warnings() as messages:
            magnitudes = estimate_magnitudes(
                outcome.event, stations, origin=outcome.origin, prefer=self.prefer
            )
        if not magnitudes:
            raise TooFewReadings(" ".join(messages))
        for message in messages:
            warn(message)
        return magnitudes

    def __call__(self, event: Event, stations: StationIndex | None) -> Outcome:
        outcome, first_motion = Outcome(event), self.first_motion
        if is_leftover(event):
            kept = counted(len(event.picks), "reading")
            outcome.notes.append(f"{outcome.label}: {kept} in no event; kept.")
            return outcome
        lenient = (self.method is not None) + self.magnitudes + (first_motion is not None) > 1
        with collect_warnings() as messages:
            if self.method is not None:
                outcome.origin = attempt(
                    outcome, lambda: self._locate(event, stations), lenient=lenient, locating=True
                )
            if self.magnitudes and (event.amplitudes or not lenient):
                found = attempt(outcome, lambda: self._measure(outcome, stations), lenient=lenient)
                outcome.magnitudes = found or []
            if first_motion is not None:
                outcome.mechanism = attempt(
                    outcome,
                    lambda: focal_mechanism(
                        event, stations, first_motion, origin=outcome.origin, prefer=self.prefer
                    ),
                    lenient=lenient,
                )
        outcome.warnings = list(dict.fromkeys(messages))
        return outcome

    def abandon(self, event: Event, _stations: StationIndex | None) -> Outcome:
        """The outcome of an event that ended each worker that tried it."""
        outcome = Outcome(event)
        cause = "it cost Dask several workers, perhaps for lack of memory. Give them more."
        outcome.errors.append(f"{outcome.label}: {cause}")
        if self.method is not None:
            store_refusal(event, cause)
        return outcome
