"""Which back-azimuths of a bulletin were measured, and what a location made of them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from obspy.core.event import Arrival, Event, Origin, Pick

from ..geodesy import destination, distance_azimuth
from .extras import get_extra, station_name
from .ledger import UNPLACED, Use, pick_uses
from .lookup import best_origin, bulletin_origin, has_epicentre

FIELDS = {"backazimuth": "backazimuth", "slowness": "horizontal_slowness"}
"""By quantity, its name in a Pick. An Arrival adds "_residual" and "_weight" to that."""
_COPIES = (
    ("is the distance", 1.5, 3),
    ("is the azimuth from the epicentre", 3.0, 4),
    ("was computed from an epicentre", 0.5, 8),
)
"""What an azimuth without a slowness may really be: it agrees with that within these degrees, and
so do so many of the event's, which are also `_COPIED_SHARE` of all. No measurement is so exact."""
_COPIED_SHARE = 0.25
_SAME_DISTANCE_DEG = 0.15
"""Within this of its distance, even one azimuth alone is taken for it."""
_LIKE_MOST = "is one of a list that is mostly not measured"
_MOST_SLOWNESS_S_DEG = 1000.0


def measured(pick: Pick, quantity: str) -> float | None:
    """A pick's back-azimuth or slowness. Programs write −1 or 0 where they have no slowness."""
    value = getattr(pick, FIELDS[quantity])
    if value is None or not math.isfinite(value):
        return None
    is_possible = (
        abs(value) <= 360 if quantity == "backazimuth" else 0 < value < _MOST_SLOWNESS_S_DEG
    )
    return float(value) if is_possible else None


def copied_azimuths(event: Event) -> dict[str, str]:
    """The picks whose back-azimuth is no measurement, by id, each with what it is.

    Agencies have filled that column from their own solution, and the ISC prints it as it came.
    """
    lone = {
        str(pick.resource_id): pick.backazimuth
        for pick in event.picks
        if pick.backazimuth is not None and measured(pick, "slowness") is None
    }
    if not lone or (origin := bulletin_origin(event)) is None:
        return {}
    printed = {str(a.pick_id): (a.distance, a.azimuth) for a in origin.arrivals}
    distance, azimuth = np.array([printed.get(key, (None, None)) for key in lone], dtype=float).T
    back = np.full(len(lone), np.nan)
    if has_epicentre(origin) and (known := np.isfinite(distance + azimuth)).any():
        epicentre = origin.latitude, origin.longitude
        places = destination(*epicentre, distance[known], azimuth[known])
        back[known] = distance_azimuth(*places, *epicentre)[1]
    apart = np.abs((np.array([*lone.values()]) - [distance, azimuth, back] + 180) % 360 - 180)
    reasons = np.where(apart[0] <= _SAME_DISTANCE_DEG, _COPIES[0][0], "").astype(object)
    for degrees, (reason, within_deg, fewest) in zip(apart, _COPIES, strict=True):
        if (alike := degrees <= within_deg).sum() >= max(fewest, _COPIED_SHARE * len(lone)):
            reasons[alike & (reasons == "")] = reason
    if (reasons != "").sum() > max(len(lone) / 2, 2):
        reasons[reasons == ""] = _LIKE_MOST
    return {key: reason for key, reason in zip(lone, reasons, strict=True) if reason}


def direction_fault(arrival: Arrival, quantity: str) -> str | None:
    """What was found wrong with an arrival's back-azimuth or slowness, if anything."""
    finding = get_extra(arrival, f"{quantity}_finding")
    size = abs(getattr(arrival, f"{FIELDS[quantity]}_residual") or 0.0)
    if finding == "reversed":
        return f"the back-azimuth of {arrival.phase} is reversed; turned by 180°"
    if finding != "outlier":
        return None
    if quantity == "slowness":
        return f"the slowness of {arrival.phase} is {size:.1f} s/° out; set aside"
    return f"the back-azimuth of {arrival.phase} is {size:.0f}° out; set aside"


def direction_findings(event: Event, origin: Origin) -> list[tuple[str, str]]:
    """The station of each back-azimuth or slowness that was found wrong, and its fault."""
    faults = [
        (str(arrival.pick_id), fault)
        for arrival in origin.arrivals
        if arrival.comments
        for quantity in FIELDS
        if (fault := direction_fault(arrival, quantity))
    ]
    picks = {str(pick.resource_id): pick for pick in event.picks} if faults else {}
    return [*dict.fromkeys((station_name(picks[k]), fault) for k, fault in faults if k in picks)]


class DirectionUse(NamedTuple):
    """What became of one pick's "backazimuth" or "slowness"."""

    pick: Pick
    quantity: str
    use: Use


def _use(pick: Pick, quantity: str, arrival: Any, of_time: Use, copied: str | None) -> Use:
    weight = getattr(arrival, f"{FIELDS[quantity]}_weight", None)
    if weight:
        return Use("used")
    if weight is not None:
        finding = get_extra(arrival, f"{quantity}_finding") or "given no weight"
        return Use("set aside", finding.replace("no ray", "no such phase at its distance"))
    if measured(pick, quantity) is None:
        return Use("unusable", "no possible value")
    if copied:
        return Use("unusable", f"azimuth {copied}")
    if of_time.reason in (UNPLACED, "event not located") or of_time.reason.startswith(
        ("rejected", "replaced")
    ):
        return of_time
    return Use("unusable", "not of use to this method", pick.phase_hint or "")


def direction_uses(event: Event, origin: Origin | None = None) -> list[DirectionUse]:
    """What a location made of each back-azimuth and slowness of an event.

    Parameters
    ----------
    event : obspy.core.event.Event
    origin : obspy.core.event.Origin, optional
        By default the preferred one.

    Returns
    -------
    list of DirectionUse
        The `pick`, the `quantity`, and its `use` as `pick_uses` gives that of a time.

    Examples
    --------
    >>> direction_uses(Event(picks=[Pick(backazimuth=999.0)]))[0].use.reason
    'no possible value'
    """
    if all(getattr(pick, name) is None for pick in event.picks for name in FIELDS.values()):
        return []
    of_times, copied = pick_uses(event, origin), copied_azimuths(event)
    origin = origin or best_origin(event)
    arrivals = {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}

    def uses(pick: Pick, of_time: Use) -> Iterator[DirectionUse]:
        key = str(pick.resource_id)
        for quantity, name in FIELDS.items():
            if getattr(pick, name) is not None:
                reason = copied.get(key) if quantity == "backazimuth" else None
                use = _use(pick, quantity, arrivals.get(key), of_time, reason)
                yield DirectionUse(pick, quantity, use)

    return [use for pair in zip(event.picks, of_times, strict=True) for use in uses(*pair)]
