"""Event types that agencies write and QuakeML does not have. ObsPy drops such an event whole."""

from obspy.core.event import Event
from obspy.core.event.header import EventType

from ...events.authorship import comment
from ...events.extras import set_extra

_NEAREST = {
    "quarry": "quarry blast",
    "induced earthquake": "induced or triggered event",
    "triggered earthquake": "induced or triggered event",
    "meteor": "meteorite",
    "meteor impact": "meteorite",
    "rockfall": "rockslide",
    "rock fall": "rockslide",
    "eruption": "volcanic eruption",
    "unknown": "not reported",
    "not set": "not reported",
    "duplicate": "not existing",
}
# A type that ends in one of these is a kind of it, as "volcanic earthquake" is.
_KINDS = {"earthquake": "earthquake", "explosion": "explosion", "blast": "explosion"}
_KINDS |= {"collapse": "collapse", "avalanche": "avalanche", "slide": "slide"}


def set_event_type(event: Event, written: str) -> str | None:
    """Give an event the nearest type of QuakeML's. If it is another, keep the word and say so."""
    words = written.lower().replace("_", " ").replace("-", " ").split()
    name = " ".join(words)
    joined = {known.replace(" ", ""): known for known in EventType.values()}
    joined |= {"null": "not reported", "other": "other event", "": None}
    if "".join(words) in joined:
        event.event_type = joined["".join(words)]
        return None
    kind = None if {"not", "non", "no"} & set(words) else _KINDS.get(words[-1])
    event.event_type = _NEAREST.get(name) or kind or "other event"
    set_extra(event, event_type_as_written=written.strip())
    event.comments.append(comment(f"Event type as written: {written.strip()}."))
    return f"QuakeML has no event type {written.strip()!r}, so it becomes {event.event_type!r}"
