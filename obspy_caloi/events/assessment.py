"""How good a location is, or why there is none, as the event stores it."""

import numpy as np
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from .authorship import comment
from .extras import get_extra, set_extra

_REFUSAL_KEYS = ("refusal", "epicentre_draws")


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


def refusal_of(event: Event) -> str | None:
    """Why the last attempt to locate the event gave no origin; None if it gave one."""
    return get_extra(event, "refusal")


def clear_refusal(event: Event) -> None:
    """Forget an earlier refusal."""
    if (cause := refusal_of(event)) is not None:
        event.comments = [note for note in event.comments if note.text != f"Not located: {cause}"]
        for key in _REFUSAL_KEYS:
            event.extra.pop(key, None)


def store_refusal(event: Event, cause: str, draws: Floats | None = None) -> None:
    """Keep the cause of a refusal in the event, in place of an earlier one."""
    clear_refusal(event)
    set_extra(event, refusal=cause)
    store_draws(event, draws)
    event.comments.append(comment(f"Not located: {cause}"))
