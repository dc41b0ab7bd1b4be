"""What became of each pick in a location: used, set aside or unusable, and why.

It is worked out from the arrivals, the picks and the stations that could not be placed. So it
needs no list of its own, changes no pick, and is the same for an event that is read back.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from obspy.core.event import Arrival, Event, Origin, Pick

from ..core.phases import phase_choices
from ..core.station_names import station_key
from .assessment import refusal_of, unplaced_stations
from .decisions import is_rejected
from .extras import get_extra, station_name
from .findings import finding_of
from .lookup import best_origin
from .picks import bulletin_phases, is_timed, standing_picks

Status = Literal["used", "set aside", "unusable"]
STATUSES: tuple[Status, ...] = ("used", "set aside", "unusable")

UNPLACED = "unplaced station"
_NO_TIME, _SIGN_ALONE, _OF_AMPLITUDE = "no time", "polarity without a time", "time of an amplitude"
_SURFACE_WAVE, _SURFACE_WAVES = "surface wave", ("L", "LQ", "LR", "M")
NO_ARRIVAL_TIME = (_NO_TIME, _SIGN_ALONE, _OF_AMPLITUDE, _SURFACE_WAVE)
"""The reasons of picks that were never meant for a location, so that it has lost nothing."""
_BY_KIND = {
    "wild": "outlier",
    "minute": "clock error",
    "clock": "clock error",
    "phase": "misidentified phase",
    "misplaced": "misplaced station",
}
_BY_CAUSE = {
    "no ray": "no such phase at its distance",
    "not in model": "no such phase at its distance",
    "reversed interval": "S not after P",
    "long interval": "interval not local",
}
_EXAMPLES = 4


class Use(NamedTuple):
    """What became of one pick or amplitude.

    Attributes
    ----------
    status : {"used", "set aside", "unusable"}
        One that is set aside was weighed and left out; an unusable one could not be weighed.
    reason : str
        A few words that many readings share, such as "unknown phase". A used one has none, or
        "interval only" where its station's clock was fitted.
    subject : str
        The label or the station that the reason is about, if any.
    """

    status: Status
    reason: str = ""
    subject: str = ""


def _of_arrival(arrival: Arrival) -> Use | None:
    """None for an arrival that only carries a name or a printed distance."""
    weight = arrival.time_weight
    if weight is None:
        return None if arrival.time_residual is None else Use("used")
    if weight > 0:
        is_interval = get_extra(arrival, "finding_cause") in ("free clock", "interval only")
        return Use("used", "interval only" * is_interval)
    if is_rejected(arrival):
        return Use("set aside", "rejected by the user")
    if (finding := finding_of(arrival)) is None:
        return Use("set aside", "given no weight")
    return Use(
        "set aside", _BY_CAUSE.get(finding.cause) or _BY_KIND.get(finding.kind, finding.kind)
    )


def _obstacle(pick: Pick, label: str, stands: bool, has_amplitude: bool) -> Use | None:
    """What keeps a pick from every method, wherever its station is."""
    if pick.evaluation_status == "rejected":
        return Use("unusable", "rejected")
    if not is_timed(pick):
        return Use("unusable", _SIGN_ALONE if pick.polarity else _NO_TIME)
    if not stands:
        return Use("unusable", "replaced by an analyst's pick")
    if pick.waveform_id is None or not pick.waveform_id.station_code:
        return Use("unusable", "no station")
    if label and not phase_choices(label):
        return Use("unusable", _OF_AMPLITUDE if has_amplitude else "unknown phase", label)
    return None


def pick_uses(event: Event, origin: Origin | None = None) -> list[Use]:
    """What a location made of each of an event's picks.

    Parameters
    ----------
    event : obspy.core.event.Event
    origin : obspy.core.event.Origin, optional
        By default the preferred one, unless the last attempt to locate the event was refused.

    Returns
    -------
    list of Use
        One for each pick, in their order. A polarity without a time is unusable here, though it
        counts for a mechanism.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> catalog[0].picks[0].phase_hint = "Pq"
    >>> origin = caloi.locate(catalog[0], inventory)
    >>> pick_uses(catalog[0])[0]
    Use(status='unusable', reason='unknown phase', subject='Pq')
    """
    if origin is None and refusal_of(event) is None:
        origin = best_origin(event)
    arrivals = {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}
    names = unplaced_stations(event if origin is None else origin)
    unplaced, phases = set(map(station_key, names or ())), bulletin_phases(event)
    stand = set(map(id, standing_picks(event)))
    measured = {str(amplitude.pick_id) for amplitude in event.amplitudes}

    def use(pick: Pick) -> Use:
        pick_id = str(pick.resource_id)
        label, arrival = phases[pick_id], arrivals.get(pick_id)
        weighed = None if arrival is None else _of_arrival(arrival)
        obstacle = _obstacle(pick, label, id(pick) in stand, pick_id in measured)
        if weighed is not None and (weighed.status == "used" or obstacle is None):
            return weighed
        if obstacle is not None:
            return obstacle
        if unplaced and station_key(name := station_name(pick)) in unplaced:
            return Use("unusable", UNPLACED, name)
        if label in _SURFACE_WAVES:
            return Use("unusable", _SURFACE_WAVE, label)
        if origin is None:
            return Use("set aside", "event not located")
        if names is None:  # Another author's origin, or one of an older release.
            return Use("set aside", "no residual in this origin")
        if not label:
            return Use("unusable", "no phase name")
        return Use("unusable", "not of use to this method", label)

    return [use(pick) for pick in event.picks]


def describe_uses(uses: Iterable[Use]) -> str:
    """The reasons with their counts, the commonest first, and what each is about.

    >>> describe_uses([Use("unusable", "unknown phase", "X")] * 2 + [Use("unusable", "rejected")])
    '2 unknown phase (X), 1 rejected'
    """
    subjects: dict[str, list[str]] = {}
    for use in uses:
        subjects.setdefault(use.reason, []).append(use.subject)
    parts = []
    for reason, own in sorted(subjects.items(), key=lambda item: -len(item[1])):
        named = [subject for subject, _ in Counter(filter(None, own)).most_common()]
        shown = ", ".join(named[:_EXAMPLES] + ["…"] * (len(named) > _EXAMPLES))
        parts.append(f"{len(own)} {reason}" + f" ({shown})" * bool(shown))
    return ", ".join(parts)
