"""What an event's mechanism made of each of its picks, also in a file that is read back."""

from obspy.core.event import Event, FocalMechanism

from ..events.ledger import Use
from ..events.lookup import best_mechanism, by_id
from .numerics.radiation import POLARITY_KINDS
from .polarities import REPEATED, Onset, station_key
from .record import Sign, observations_left_out, observations_used, signs_used
from .selection import judge


def _judged(event: Event, mechanism: FocalMechanism | None) -> list[tuple[Onset, str]]:
    origin = None if mechanism is None else by_id(event.origins, mechanism.triggering_origin_id)
    return judge(event, origin)[0]


def signs_by_pick(event: Event) -> dict[str, Sign]:
    """The preferred mechanism's sign of first P, by the id of each pick that gave one."""
    if (mechanism := best_mechanism(event)) is None:
        return {}
    signs = {(sign.station, sign.network): sign for sign in signs_used(mechanism)}
    return {
        str(onset.pick.resource_id): signs[station_key(onset.pick)]
        for onset, reason in _judged(event, mechanism)
        if onset.kind == "P" and not reason and station_key(onset.pick) in signs
    }


def polarity_uses(event: Event) -> list[Use | None]:
    """What the preferred mechanism made of each pick's polarity, or else of its amplitude ratio.

    There is one entry for each of `event.picks`, which is None for a pick that has neither.
    """
    mechanism = best_mechanism(event)
    used = {row[:3] for row in observations_used(mechanism)} if mechanism is not None else set()
    lost = observations_left_out(mechanism) if mechanism is not None else []
    untraced: dict[tuple[str, ...], str] = {
        row[:2]: row.reason for row in lost if row.reason != REPEATED
    }
    untraced |= {row[:3]: row.reason for row in lost if row.reason != REPEATED}
    uses: dict[int, Use] = {}
    judged = _judged(event, mechanism)
    for onset, reason in sorted(judged, key=lambda row: row[0].kind not in POLARITY_KINDS):
        station = station_key(onset.pick)
        if reason and reason != REPEATED:
            use = Use("unusable", reason, station[0])
        elif (*station, onset.kind) in used:
            use = Use("used")
        else:
            unsolved = "it came after the mechanism" if used else "no mechanism was solved for"
            why = untraced.get((*station, onset.kind)) or untraced.get(station, unsolved)
            use = Use("unusable", why, station[0])
        uses.setdefault(id(onset.pick), use)
    return [uses.get(id(pick)) for pick in event.picks]
