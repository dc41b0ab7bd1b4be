"""What is done to one event of a batch, so that no event can stop the others."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any, NamedTuple, TypeVar

from obspy.core.event import Event, Magnitude, Origin, Pick

from ..catalogues.record import homogenised
from ..core.errors import CaloiError, TooFewReadings, collect_warnings, warn
from ..core.progress import counted
from ..decisions import Decisions, for_a_batch, watching
from ..events.assessment import (
    STEPS,
    Cause,
    Step,
    clear_cause,
    store_cause,
    store_draws,
    store_unplaced,
    store_unsigned,
)
from ..events.authorship import is_ours
from ..events.extras import get_extra
from ..events.grouping import is_leftover, require_one_earthquake
from ..events.lookup import best_magnitude, best_mechanism, by_id, event_label, standing
from ..events.results import overruled_origins, withdraw
from ..history import StationHistory
from ..history.applying import check_history
from ..location import locate, prepare
from ..location.felt import felt_for_a_batch, watching_felt
from ..location.unpack import extract_readings
from ..locators import Method, Robust
from ..magnitudes import estimate_magnitudes, own_magnitudes
from ..magnitudes.unpack import with_amplitude_stations
from ..mechanisms import FirstMotion, focal_mechanism
from ..mechanisms.evidence import merged_settings
from ..mechanisms.polarities import POLARITIES
from ..stations import StationIndex
from ..traveltimes import load_model
from .outcome import Outcome

Result = TypeVar("Result")


class _Refusal(NamedTuple):
    """Why a step gave no result. The error is None if the readings are not to blame."""

    message: str
    error: CaloiError | None = None


def _tried(outcome: Outcome, step: Callable[[], Result]) -> Result | _Refusal:
    try:
        return step()
    except CaloiError as error:
        return _Refusal(str(error), error)
    except MemoryError:
        return _Refusal(_out_of_memory(outcome))
    except Exception as error:  # A defect of ours must not cost the rest of an archive.
        return _Refusal(
            f"{outcome.label}: an internal error ({type(error).__name__}: {error}). The event "
            "is kept; please report this with its readings."
        )


def attempt(outcome: Outcome, step: Callable[[], Result]) -> Result | None:
    """Take a step of which the event keeps no trace. With no result, the outcome says why."""
    if isinstance(result := _tried(outcome, step), _Refusal):
        outcome.errors.append(result.message)
        return None
    return result


def _unplaced(event: Event, stations: StationIndex | None) -> tuple[str, ...] | None:
    try:
        return extract_readings(event, stations).unplaced_stations
    except Exception:  # Whatever kept the event from being unpacked is its stored cause already.
        return None


def _bears_on_mechanism(pick: Pick) -> bool:
    return pick.polarity in POLARITIES or get_extra(pick, "sp_ratio") is not None


def _source_of_mw(event: Event) -> float | None:
    """The present value of the magnitude that `homogenise` converted, if its Mw still stands."""
    if (mw := homogenised(event)) is None or mw.evaluation_status == "rejected":
        return None
    return getattr(by_id(event.magnitudes, get_extra(mw, "source_id")), "mag", None)


def _warn_of_older_results(outcome: Outcome, origin: Origin) -> None:
    """A new origin does not bring the magnitude or the mechanism of an earlier one up to date."""
    event = outcome.event
    for step, result, key in (
        ("magnitude", best_magnitude(event), "origin_id"),
        ("mechanism", best_mechanism(event), "triggering_origin_id"),
    ):
        is_own = result is not None and step not in outcome.steps and is_ours(result)
        if is_own and getattr(result, key) not in (None, origin.resource_id):
            warn(
                f"{outcome.label}: its {step} is of an earlier origin. Run '{step}' or "
                "'reprocess' on the output to bring it up to date."
            )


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
    decisions: Decisions | None = None
    """For magnitudes and mechanisms. With a method, `prepare` takes that one's."""

    def prepare(self, stations: StationIndex | None = None) -> "Task":
        """Load models and files once, so that a wrong one stops the run and workers need not."""
        for settings in (self.method, self.first_motion):
            if (model := getattr(settings, "model", None)) is not None:
                load_model(model).rays("P", 1.0, 1.0)
        decisions = for_a_batch(self.decisions if self.method is None else self.method.decisions)
        if self.method is None:
            return replace(self, decisions=decisions)
        method = replace(self.method, decisions=decisions)
        if isinstance(method, Robust):
            method = replace(method, felt=felt_for_a_batch(method.felt))
        method = prepare(method)
        first_motion = self.first_motion
        if isinstance(method, Robust) and isinstance(history := method.history, StationHistory):
            history = check_history(history, stations, load_model(method.model).name)
            method = replace(method, history=history)
            if first_motion is not None:
                first_motion = merged_settings(first_motion, reverse=history.reversals)
        return replace(self, method=method, first_motion=first_motion, decisions=decisions)

    def watching(self, events: Iterable[Event]) -> Iterator[Event]:
        """Pass the events on, and at their end name what the user's tables have for none."""
        return watching_felt(watching(events, self.decisions), getattr(self.method, "felt", None))

    def _locate(self, event: Event, stations: StationIndex | None) -> Origin:
        require_one_earthquake(event)
        return locate(event, stations, self.method, prefer=self.prefer)

    def _options(self, outcome: Outcome) -> dict[str, Any]:
        return {"origin": outcome.origin, "prefer": self.prefer, "decisions": self.decisions}

    def _measure(self, outcome: Outcome, stations: StationIndex | None) -> list[Magnitude]:
        before = _source_of_mw(outcome.event)
        with collect_warnings() as messages:
            magnitudes = estimate_magnitudes(outcome.event, stations, **self._options(outcome))
        if _source_of_mw(outcome.event) != before:
            withdraw(outcome.event, [homogenised(outcome.event)])
            warn(f"{outcome.label}: the Mw of the old magnitude is rejected. Homogenise again.")
        if not magnitudes:
            raise TooFewReadings(" ".join(messages))
        for message in messages:
            warn(message)
        return magnitudes

    @property
    def steps(self) -> tuple[Step, ...]:
        """Those that are asked for."""
        asked = (self.method is not None, self.magnitudes, self.first_motion is not None)
        return tuple(compress(STEPS, asked))

    def _overruled(self, event: Event, step: Step) -> list[Any]:
        """Our earlier results that would stay preferred, though the step now gives none."""
        if step == "magnitude":
            return standing(own_magnitudes(event))
        if step == "mechanism":
            return list(filter(is_ours, standing(event.focal_mechanisms)))
        assert self.method is not None
        return overruled_origins(event, self.method.name)

    def _take(self, outcome: Outcome, step: Step, call: Callable[[], Result]) -> Result | None:
        """The step's result. Without one, the outcome and the event itself both say why."""
        event = outcome.event
        clear_cause(event, step)
        if not isinstance(result := _tried(outcome, call), _Refusal):
            return result
        message, error = result
        failed = not (len(self.steps) > 1 and isinstance(error, TooFewReadings))
        (outcome.errors if failed else outcome.notes).append(message)
        if error is not None and self.prefer and (overruled := self._overruled(event, step)):
            withdraw(event, overruled)
            warn(f"{outcome.label}: the {step} of an earlier run is now marked as rejected.")
        # Most events have no polarities at all, and that need not be spelt out in each.
        if failed or step != "mechanism" or any(map(_bears_on_mechanism, event.picks)):
            store_cause(event, Cause(step, message.removeprefix(f"{outcome.label}: "), failed))
        else:
            store_unsigned(event)
        if step == "location":
            store_draws(event, getattr(error, "draws", None))
        return None

    def __call__(self, event: Event, stations: StationIndex | None) -> Outcome:
        if is_leftover(event):
            kept = counted(len(event.picks), "reading")
            return Outcome(event, notes=[f"{event_label(event)}: {kept} in no event; kept."])
        outcome, first_motion = Outcome(event, steps=self.steps), self.first_motion
        with collect_warnings() as messages:
            if self.method is not None:
                outcome.origin = self._take(
                    outcome, "location", partial(self._locate, event, stations)
                )
                if outcome.origin is None:
                    store_unplaced(event, _unplaced(event, stations))
                elif self.prefer:
                    _warn_of_older_results(outcome, outcome.origin)
            if self.magnitudes and (
                event.amplitudes or own_magnitudes(event) or len(self.steps) == 1
            ):
                measure = partial(self._measure, outcome, stations)
                outcome.magnitudes = self._take(outcome, "magnitude", measure) or []
            elif self.magnitudes:
                clear_cause(event, "magnitude")
            if first_motion is not None:
                options = self._options(outcome)
                solve = partial(focal_mechanism, event, stations, first_motion, **options)
                outcome.mechanism = self._take(outcome, "mechanism", solve)
        outcome.warnings = list(dict.fromkeys(messages))
        return outcome

    def abandon(self, event: Event, _stations: StationIndex | None) -> Outcome:
        """The outcome of an event that ended each worker that tried it."""
        outcome = Outcome(event, steps=self.steps)
        cause = "it cost Dask several workers, perhaps for lack of memory. Give them more."
        outcome.errors.append(f"{outcome.label}: {cause}")
        store_cause(event, Cause(self.steps[0], cause, failed=True))
        return outcome
