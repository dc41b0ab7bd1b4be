"""Tell an earthquake's readings from a list that has yet to be sorted into earthquakes."""

from collections import defaultdict

import numpy as np
from obspy.core.event import Event

from ..core.errors import CaloiError
from .extras import get_extra, nominal_time
from .lookup import event_label, has_epicentre
from .picks import bulletin_phases, station_identities

_FIRST_ARRIVALS = ("P", "Pg", "Pn", "Pb", "PKP")
_REPEAT_S = 300.0  # One station's readings of one onset, even a minute wrong, are nearer than this.
_ANY_PHASE_S = 4 * 3600.0  # The last surface waves have passed by then.
_EVERY_ZONE_S = 30 * 3600.0  # One event's readings span less, though each be in local time.


def is_leftover(event: Event) -> bool:
    """Whether this is where `associate` keeps the readings that belong to no earthquake.

    A table keeps no mark on an event, and there the label tells.
    """
    is_marked = get_extra(event, "unassociated") is not None or event_label(event) == "unassociated"
    return is_marked and not event.origins


def require_one_earthquake(event: Event) -> None:
    """Refuse an event without an origin whose readings are plainly those of many earthquakes.

    The signs are stations that report a first arrival again and again, or readings spread over
    days. A few misprinted hours or dates show neither.
    """
    if any(map(has_epicentre, event.origins)):
        return
    times, series = [], defaultdict(list)
    phases = bulletin_phases(event)
    for pick, station in zip(event.picks, station_identities(event.picks), strict=True):
        if pick.time is not None and not nominal_time(pick):
            times.append(pick.time.timestamp)
            series[station, phases[str(pick.resource_id)].partition("/")[0]].append(times[-1])
    repeats = sum(
        np.sum(np.diff(sorted(own)) > (_REPEAT_S if phase in _FIRST_ARRIVALS else _ANY_PHASE_S))
        for (_, phase), own in series.items()
        if len(own) > 1
    )
    ordered = np.sort(times)
    together = np.searchsorted(ordered, ordered + _EVERY_ZONE_S) - np.arange(len(times))
    scattered = len(times) >= 12 and together.max() <= len(times) / 3
    is_marked = bool(times) and get_extra(event, "unsorted") is not None  # By the table's reader.
    if is_marked or scattered or repeats >= max(4, len(times) / 5):
        hours = (ordered[-1] - ordered[0]) / 3600
        span = f"{hours / 24:.0f} days" if hours > 48 else f"{hours:.1f} hours"
        raise CaloiError(
            f"{event_label(event)}: these {len(times)} readings span {span}, and seem to be of "
            "many earthquakes. Sort them into events with 'obspy-caloi associate' "
            "(caloi.associate in Python), or give the table a column 'event'."
        )
