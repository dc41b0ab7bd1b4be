"""How good a location is, or why a step gave no result, as the event stores it."""

import json
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from .authorship import comment
from .extras import get_extra, nominal_time, set_extra
from .lookup import has_epicentre, standing

Step = Literal["location", "magnitude", "mechanism"]
STEPS: tuple[Step, ...] = ("location", "magnitude", "mechanism")

# By step: the key of its refusal in `extra`, and the beginning of the comment that repeats it.
_REFUSALS = {
    "location": ("refusal", "Not located"),
    "magnitude": ("magnitude_refusal", "No magnitude"),
    "mechanism": ("mechanism_refusal", "No mechanism"),
}
_BESIDE_THE_CAUSE = {
    "location": ("epicentre_draws", "unplaced_stations"),
    "mechanism": ("no_polarities",),
}


class Cause(NamedTuple):
    """Why the last run of a step gave no result. If it has not `failed`, it had nothing to try."""

    step: Step
    text: str
    failed: bool

    @property
    def sentence(self) -> str:
        """The cause, after what is missing."""
        return f"{_REFUSALS[self.step][1]}: {self.text}"


def location_grade(origin: Origin) -> str | None:
    """A letter of `core.grades.LOCATION_GRADES`; None for an origin that has none."""
    return get_extra(origin, "grade")


def store_draws(target: Origin | Event, draws: Floats | None) -> None:
    """Keep equally probable epicentres, given as rows of latitude and longitude in degrees."""
    if draws is not None:
        spread = float(np.median(np.abs(draws - np.median(draws, axis=0))))
        digits = int(np.clip(np.ceil(1.3 - np.log10(spread + 1e-9)), 1, 6))
        text = " ".join(f"{north:.{digits}f},{east:.{digits}f}" for north, east in draws.tolist())
        set_extra(target, epicentre_draws=text)


def epicentre_draws(source: Origin | Event) -> Floats | None:
    """Equally probable epicentres of an origin or a refused event: latitude and longitude by row.

    They are a sample of the whole posterior, so they show a second peak where an ellipse cannot.
    """
    text = get_extra(source, "epicentre_draws")
    return np.array([pair.split(",") for pair in text.split()], dtype=float) if text else None


def store_depths_and_times(origin: Origin, depth_km: Floats, later_s: Floats | None) -> None:
    """Keep the depth of each draw, and the seconds by which it is later than the origin."""
    for key, values in (("depth_draws_km", depth_km), ("time_draws_s", later_s)):
        if values is not None and (spread := float(values.std())) > 1e-6:
            digits = int(np.clip(np.ceil(1.5 - np.log10(spread)), 1, 4))
            set_extra(origin, **{key: " ".join(f"{value:.{digits}f}" for value in values.tolist())})


def focus_draws(source: Origin | Event) -> Floats | None:
    """`epicentre_draws` with two more columns: the depth in km, and seconds after the origin time.

    They are NaN where they were not kept, as for a refused event and in older files.
    """
    if (epicentres := epicentre_draws(source)) is None:
        return None
    held = [np.nan, np.nan]
    if isinstance(source, Origin):
        if get_extra(source, "depth_status") == "fixed":
            held[0] = source.depth / 1000
        if source.time_fixed and nominal_time(source) is None:
            held[1] = 0.0
    columns = (
        np.array(text.split(), dtype=float) if text else np.full(len(epicentres), value)
        for key, value in zip(("depth_draws_km", "time_draws_s"), held, strict=True)
        for text in [get_extra(source, key)]
    )
    return np.column_stack([epicentres, *columns])


def refusal_of(event: Event) -> str | None:
    """Why the last attempt to locate the event gave no origin; None if it gave one."""
    return get_extra(event, "refusal")


def causes_of(event: Event) -> list[Cause]:
    """The cause of each step whose last run gave no result, in the order of the steps."""
    causes = []
    for step in STEPS:
        if (text := get_extra(event, f"{step}_skipped")) is not None:
            causes.append(Cause(step, text, failed=False))
        elif (text := get_extra(event, _REFUSALS[step][0])) is not None:
            causes.append(Cause(step, text, failed=True))
    return causes


def clear_cause(event: Event, step: Step) -> None:
    """Forget why an earlier run of a step gave no result."""
    refusal = _REFUSALS[step][0]
    if (text := get_extra(event, refusal)) is not None:
        sentence = Cause(step, text, True).sentence
        event.comments = [note for note in event.comments if note.text != sentence]
    for key in (refusal, f"{step}_skipped", *_BESIDE_THE_CAUSE.get(step, ())):
        if get_extra(event, key) is not None:
            event.extra.pop(key)


def store_cause(event: Event, cause: Cause) -> None:
    """Keep a cause in the event, in place of an earlier one of its step.

    An event that came with an origin, and no readings to check it by, has not been refused. One
    that is left without any has.
    """
    clear_cause(event, cause.step)
    if not cause.failed:
        set_extra(event, **{f"{cause.step}_skipped": cause.text})
    is_unlocated = cause.step == "location" and not any(map(has_epicentre, standing(event.origins)))
    if cause.failed or is_unlocated:
        set_extra(event, **{_REFUSALS[cause.step][0]: cause.text})
        event.comments.append(comment(cause.sentence))


def copy_causes(source: Event, target: Event) -> None:
    """Give an event the causes that another process stored in its copy, and no others."""
    causes = {cause.step: cause for cause in causes_of(source)}
    for step in STEPS:
        clear_cause(target, step)
        if step in causes:
            store_cause(target, causes[step])
        set_extra(target, **{k: get_extra(source, k) for k in _BESIDE_THE_CAUSE.get(step, ())})


def store_unsigned(event: Event) -> None:
    """Mark an event that had no polarity at all when a mechanism was sought."""
    set_extra(event, no_polarities=1)


def is_unsigned(event: Event) -> bool:
    """Whether `store_unsigned` has marked the event."""
    return get_extra(event, "no_polarities") is not None


def clear_refusal(event: Event) -> None:
    """Forget why the event was not located."""
    clear_cause(event, "location")


def store_refusal(event: Event, cause: str, draws: Floats | None = None) -> None:
    """Keep the cause for which a location failed, and where the epicentre may yet be."""
    store_cause(event, Cause("location", cause, failed=True))
    store_draws(event, draws)


def store_unplaced(target: Origin | Event, names: Iterable[str] | None) -> None:
    """Keep the stations that had readings and no position. An empty list says there were none."""
    if names is not None:
        set_extra(target, unplaced_stations=json.dumps(sorted(set(names)), ensure_ascii=False))


def unplaced_stations(source: Origin | Event) -> list[str] | None:
    """The stations that a location could not place; None where that was not recorded."""
    try:
        return [str(name) for name in json.loads(get_extra(source, "unplaced_stations") or "")]
    except (ValueError, TypeError):
        return None
