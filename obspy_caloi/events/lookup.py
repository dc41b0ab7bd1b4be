"""Find an event's label, and its best origin, magnitude and mechanism."""

import os
from collections.abc import Iterable
from typing import Any

from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

from ..core.errors import CaloiError
from .authorship import is_ours
from .extras import get_extra


def require_event(event: Event) -> None:
    """Refuse anything but one Event; a Catalog is the usual slip.

    Parameters
    ----------
    event : object

    Examples
    --------
    >>> require_event([])
    Traceback (most recent call last):
    obspy_caloi.core.errors.CaloiError: Expected one Event, not list. Give catalog[0].
    """
    if not isinstance(event, Event):
        raise CaloiError(f"Expected one Event, not {type(event).__name__}. Give catalog[0].")


def each_event(events: Event | Iterable[Any]) -> Iterable[Any]:
    """One Event counts as a catalogue. Iterated itself, it would give the names of its fields.

    Parameters
    ----------
    events : Event, Catalog or any iterable of events
        A path is refused with a `CaloiError`.

    Returns
    -------
    iterable of Event

    Examples
    --------
    >>> len(each_event(Event()))
    1
    """
    if isinstance(events, str | os.PathLike) or not isinstance(events, Iterable):
        given = type(events).__name__
        raise CaloiError(f"Expected a Catalog, not {given}. Read a file with read_bulletin.")
    return [events] if isinstance(events, Event) else events


def event_label(event: Event) -> str:
    """What to call an event in messages and tables.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    str
        The bulletin's label, or the last part of the event's id.

    Examples
    --------
    >>> event_label(Event(resource_id="smi:local/event/Fucino-1915"))
    'Fucino-1915'
    """
    return get_extra(event, "label") or str(event.resource_id).rstrip("/").rpartition("/")[2]


def by_id(items: list[Any], resource_id: object) -> Any | None:
    """The item with an id. ObsPy's own lookup can answer with an item of a copy of the event.

    Parameters
    ----------
    items : list
        An event's picks, origins or the like.
    resource_id : ResourceIdentifier or str

    Returns
    -------
    The item, or None.

    Examples
    --------
    >>> from obspy_caloi import load_example
    >>> event = load_example("argentina_1950")[0][0]
    >>> by_id(event.picks, event.picks[3].resource_id) is event.picks[3]
    True
    """
    wanted = str(resource_id)
    return next((item for item in items if str(item.resource_id) == wanted), None)


def has_epicentre(origin: Origin | None) -> bool:
    """Whether there is an origin with a latitude and a longitude.

    Parameters
    ----------
    origin : obspy.core.event.Origin or None

    Returns
    -------
    bool

    Examples
    --------
    >>> has_epicentre(Origin(latitude=42.0, longitude=13.6)), has_epicentre(None)
    (True, False)
    """
    return origin is not None and origin.latitude is not None and origin.longitude is not None


def best_origin(event: Event) -> Origin | None:
    """The preferred origin, or failing that the last one that is not rejected.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    obspy.core.event.Origin or None

    Examples
    --------
    >>> last = Origin(latitude=2.0, evaluation_status="rejected")
    >>> best_origin(Event(origins=[Origin(latitude=1.0), last])).latitude
    1.0
    """
    return _preferred(event.origins, event.preferred_origin_id)


def standing(results: list[Any]) -> list[Any]:
    """The origins, magnitudes or mechanisms that are not rejected."""
    return [result for result in results if result.evaluation_status != "rejected"]


def _preferred(items: list[Any], preferred_id: object) -> Any | None:
    if len(items) != 1 and (preferred := by_id(items, preferred_id)) is not None:
        return preferred
    left = standing(items)
    return left[-1] if left else by_id(items, preferred_id)


def bulletin_origin(event: Event) -> Origin | None:
    """The origin that the event came with: the same before and after this package has run.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    obspy.core.event.Origin or None

    Examples
    --------
    >>> from obspy_caloi import load_example
    >>> event = load_example("argentina_1950")[0][0]
    >>> round(bulletin_origin(event).latitude)
    -27
    """
    others = [origin for origin in event.origins if not is_ours(origin)]
    best = best_origin(event)
    if best is None or not is_ours(best):
        return best
    earlier = by_id(others, get_extra(best, "bulletin_origin"))
    return earlier if earlier is not None else _preferred(others, None)


def best_magnitude(event: Event) -> Magnitude | None:
    """The preferred magnitude, or failing that the first that has a value and is not rejected.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    Magnitude or None

    Examples
    --------
    >>> best_magnitude(Event(magnitudes=[Magnitude(), Magnitude(mag=6.0)])).mag
    6.0
    """
    candidates = (
        by_id(event.magnitudes, event.preferred_magnitude_id),
        *standing(event.magnitudes),
    )
    return next((m for m in candidates if m is not None and m.mag is not None), None)


def best_mechanism(event: Event) -> FocalMechanism | None:
    """The preferred focal mechanism, or failing that the first that is not rejected."""
    require_event(event)
    preferred = by_id(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    return (
        preferred if preferred is not None else next(iter(standing(event.focal_mechanisms)), None)
    )
