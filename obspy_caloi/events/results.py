"""Add a result to an event, once."""

from typing import Any

from obspy.core.event import Event, FocalMechanism, Origin, ResourceIdentifier

from .lookup import by_id


def _link(event: Event, holder: Any, key: str, target: Any) -> None:
    """Make an id resolve inside this event, even while a copy of it is alive.

    `Event.scope_resource_ids` costs more than a location, and fails on ids that were pickled.
    """
    resource_id = ResourceIdentifier(str(target.resource_id))
    resource_id.set_referred_object(target, warn=False, parent=event)
    vars(holder)[key] = resource_id


def add_result(event: Event, result: Origin | FocalMechanism, prefer: bool) -> None:
    """Append an origin or mechanism, or replace the one with its id that an earlier run left.

    Parameters
    ----------
    event : obspy.core.event.Event
        Changed in place. It must hold the pick of each of an origin's arrivals.
    result : Origin or FocalMechanism
    prefer : bool
        Whether it becomes the event's preferred one.

    Examples
    --------
    >>> event = Event()
    >>> for latitude in (42.0, 43.0):
    ...     add_result(event, Origin(resource_id="smi:local/o", latitude=latitude), prefer=True)
    >>> len(event.origins), event.preferred_origin().latitude
    (1, 43.0)
    """
    kind = "origin" if isinstance(result, Origin) else "focal_mechanism"
    items = getattr(event, f"{kind}s")
    ids = [str(item.resource_id) for item in items]
    place = ids.index(str(result.resource_id)) if str(result.resource_id) in ids else len(ids)
    items[place : place + 1] = [result]
    _link(event, result, "resource_id", result)
    if prefer or getattr(event, f"preferred_{kind}_id") == result.resource_id:
        _link(event, event, f"preferred_{kind}_id", result)
    if isinstance(result, Origin):
        picks = {str(pick.resource_id): pick for pick in event.picks}
        for arrival in result.arrivals:
            _link(event, arrival, "resource_id", arrival)
            _link(event, arrival, "pick_id", picks[str(arrival.pick_id)])
    # A mechanism may refer to the origin that has just been replaced.
    for mechanism in event.focal_mechanisms:
        if (origin := by_id(event.origins, mechanism.triggering_origin_id)) is not None:
            _link(event, mechanism, "triggering_origin_id", origin)
