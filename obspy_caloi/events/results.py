"""Add a result to an event, once, and withdraw those of ours that no longer hold."""

from typing import Any

from obspy.core.event import Event, FocalMechanism, Magnitude, Origin, ResourceIdentifier

from .assessment import clear_cause
from .authorship import is_ours, method_name
from .extras import get_extra, set_extra
from .felt import INTENSITY_MAGNITUDE, MACROSEISMIC, intensity_magnitude
from .lookup import bulletin_origin, by_id, standing
from .picks import picks_digest

_KINDS = ("origin", "magnitude", "focal_mechanism")
# A relocation is the robust method with what other events have shown.
_SAME_METHOD = {"relocation": "robust", MACROSEISMIC: "robust"}


def _link(event: Event, holder: Any, key: str, target: Any) -> None:
    """Make an id resolve inside this event, even while a copy of it is alive.

    `Event.scope_resource_ids` costs more than a location, and fails on ids that were pickled.
    """
    resource_id = ResourceIdentifier(str(target.resource_id))
    resource_id.set_referred_object(target, warn=False, parent=event)
    vars(holder)[key] = resource_id


def _add_intensity_magnitude(event: Event, magnitude: Magnitude, prefer: bool) -> None:
    """It is preferred only to an earlier one of its kind, or to none."""
    others = [m for m in event.magnitudes if m.resource_id != magnitude.resource_id]
    event.magnitudes[:] = [*others, magnitude]
    if prefer and all(method_name(m) == INTENSITY_MAGNITUDE for m in standing(others)):
        _link(event, event, "preferred_magnitude_id", magnitude)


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
    if isinstance(result, FocalMechanism):
        if prefer:
            clear_cause(event, "mechanism")
    else:
        if get_extra(result, "depth_status") is not None:  # A locator made it from these picks.
            set_extra(result, picks_digest=picks_digest(event))
        picks = {str(pick.resource_id): pick for pick in event.picks}
        for arrival in result.arrivals:
            _link(event, arrival, "resource_id", arrival)
            _link(event, arrival, "pick_id", picks[str(arrival.pick_id)])
        if (magnitude := intensity_magnitude(result)) is not None:
            _add_intensity_magnitude(event, magnitude, prefer)
    # A mechanism may refer to the origin that has just been replaced.
    for mechanism in event.focal_mechanisms:
        if (origin := by_id(event.origins, mechanism.triggering_origin_id)) is not None:
            _link(event, mechanism, "triggering_origin_id", origin)


def withdraw(event: Event, results: list[Any]) -> None:
    """Mark results of ours as rejected, and those of ours that rest on them. None is deleted.

    What was preferred gives way to the bulletin's origin, or else to nothing.
    """
    if not results:
        return
    earlier = bulletin_origin(event)
    ids = {str(result.resource_id) for result in results}
    resting = [m for m in event.magnitudes if str(m.origin_id) in ids]
    resting += [m for m in event.focal_mechanisms if str(m.triggering_origin_id) in ids]
    for result in (*results, *filter(is_ours, resting)):
        result.evaluation_status = "rejected"
        ids.add(str(result.resource_id))
    for kind in _KINDS:
        if str(getattr(event, f"preferred_{kind}_id")) in ids:
            setattr(event, f"preferred_{kind}_id", None)
            if kind == "origin" and earlier is not None:
                _link(event, event, "preferred_origin_id", earlier)


def withdraw_as_in(event: Event, copy: Event) -> None:
    """Withdraw from an event what another process has withdrawn from its copy."""
    withdrawn = [
        result
        for kind in _KINDS
        for result in standing(getattr(event, f"{kind}s"))
        if (twin := by_id(getattr(copy, f"{kind}s"), result.resource_id)) is not None
        and twin.evaluation_status == "rejected"
    ]
    withdraw(event, withdrawn)


def overruled_origins(event: Event, method: str) -> list[Origin]:
    """Our earlier locations that cannot stand, now that a method has refused the event.

    They are those of that method, and those made from picks that have changed since. Another
    method's result from the same picks stands: that one method fails says nothing of another.
    """
    overruled, picks = [], picks_digest(event)
    rejected = {str(p.resource_id) for p in event.picks if p.evaluation_status == "rejected"}
    present = {str(pick.resource_id) for pick in event.picks} - rejected
    for origin in filter(is_ours, standing(event.origins)):
        name = method_name(origin) or method
        if name == "association" or not event.picks:  # A trial origin; a list of origins alone.
            continue
        used = {str(arrival.pick_id) for arrival in origin.arrivals if arrival.time_weight}
        has_changed = get_extra(origin, "picks_digest") not in (None, picks) or used - present
        if has_changed or _SAME_METHOD.get(name, name) == _SAME_METHOD.get(method, method):
            overruled.append(origin)
    return overruled
