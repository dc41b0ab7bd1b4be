"""Which of an event's picks are still to be used."""

from obspy.core.event import Event, Pick

from ..core.phases import phase_named
from .extras import NO_TIME, nominal_time, station_name

_SAME_ONSET_S = 10.0
"""An analyst's pick of the same wave within this many seconds replaces an automatic one."""


def is_timed(pick: Pick) -> bool:
    """Whether the pick's time tells its place among the readings of its station."""
    return pick.time is not None and nominal_time(pick) != NO_TIME


def _wave(pick: Pick) -> tuple[str, str, str]:
    network = pick.waveform_id.network_code if pick.waveform_id else ""
    return network or "", station_name(pick), (phase_named(pick.phase_hint) or "P").rstrip("gbn")


def standing_picks(event: Event) -> list[Pick]:
    """The picks that are neither rejected, nor automatic and timed again by an analyst.

    This is the rule for times. A picker's polarity can outlive its time: see `mechanisms`.
    """
    picks = [pick for pick in event.picks if pick.evaluation_status != "rejected"]
    manual: dict[tuple[str, str, str], list[Pick]] = {}
    for pick in picks:
        if pick.evaluation_mode == "manual" and is_timed(pick):
            manual.setdefault(_wave(pick), []).append(pick)

    def is_replaced(pick: Pick) -> bool:
        if not manual or pick.evaluation_mode != "automatic" or pick.time is None:
            return False
        return any(
            other.phase_hint == pick.phase_hint or abs(other.time - pick.time) < _SAME_ONSET_S
            for other in manual.get(_wave(pick), ())
        )

    return [pick for pick in picks if not is_replaced(pick)]
