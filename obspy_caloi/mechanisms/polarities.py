"""Which of a station's readings are its first P, and which of them gives the sign."""

import math
from typing import NamedTuple

from obspy.core.event import Arrival, Pick

from ..core.phases import component_of
from ..events.extras import station_name
from ..events.picks import StationIdentity, is_timed

MANTLE_PHASES = ("P", "Pg", "Pb", "Pn", "Pdif")
CORE_PHASES = ("PKP", "PKPdf", "PKPbc", "PKPab", "PKiKP")
POLARITIES = {"positive": 1, "negative": -1}
REPEATED = "it counts as one with another reading of its station"

# How far apart two readings of one onset may be, under different names and under the same name.
_SAME_ONSET_S, _SAME_PHASE_S = 1.0, 3.0


class Onset(NamedTuple):
    """A pick, with what an origin made of it. The phase is empty where nobody named it."""

    pick: Pick
    arrival: Arrival | None
    phase: str
    station: StationIdentity
    kind: str = "P"
    """What it gives the mechanism: a key of `POLARITY_KINDS` or of `RATIO_KINDS`."""
    ratio: float = math.nan


def station_codes(pick: Pick) -> tuple[str, str]:
    """Network and station code; empty where missing."""
    stream = pick.waveform_id
    return ("", "") if stream is None else (stream.network_code or "", stream.station_code or "")


def station_key(pick: Pick) -> tuple[str, str]:
    """Name and network, by which a `Sign` knows its station."""
    return station_name(pick), station_codes(pick)[0]


def is_horizontal(pick: Pick) -> bool:
    """Whether the pick names a component other than the vertical."""
    channel = pick.waveform_id.channel_code if pick.waveform_id is not None else None
    return component_of(channel) not in ("Z", "")


def _same_onset(first: Onset, other: Onset) -> bool:
    delay = other.pick.time - first.pick.time if is_timed(other.pick) else 0.0
    if other.phase == first.phase:
        return delay <= _SAME_PHASE_S or is_horizontal(first.pick) != is_horizontal(other.pick)
    return delay <= _SAME_ONSET_S and not {first.phase, other.phase}.isdisjoint(("", "P", "PKP"))


def first_arrival(onsets: list[Onset]) -> list[Onset]:
    """A station's readings of its first P, by several readers or on several components."""
    direct = [onset for onset in onsets if onset.phase in MANTLE_PHASES + CORE_PHASES]
    earliest = min((onset.pick.time for onset in onsets if is_timed(onset.pick)), default=None)
    candidates = direct + [
        onset
        for onset in onsets
        if not onset.phase
        and (onset.pick.time - earliest <= _SAME_ONSET_S if is_timed(onset.pick) else not direct)
    ]
    timed = [onset for onset in candidates if is_timed(onset.pick)]
    first = min(timed, key=lambda onset: (onset.pick.time, onset.phase), default=None)
    return [onset for onset in candidates if first is None or _same_onset(first, onset)]


def current(onsets: list[Onset]) -> list[Onset]:
    """A station's readings without the automatic ones that an analyst has read again.

    The rule for times, `standing_picks`, does not serve. A station has one first motion, so the
    analyst's first P replaces a picker's under any name. But an analyst who timed it and said
    nothing of its sign leaves a picker's sign of the same onset standing.
    """
    manual = first_arrival([onset for onset in onsets if onset.pick.evaluation_mode == "manual"])
    if not any(onset.phase for onset in manual):
        return onsets
    judged = any(o.pick.polarity for o in manual if not is_horizontal(o.pick))

    def stands(pick: Pick) -> bool:
        timed = [o.pick.time for o in manual if is_timed(o.pick) and is_timed(pick)]
        return not judged and all(abs(pick.time - time) <= _SAME_ONSET_S for time in timed)

    return [o for o in onsets if o.pick.evaluation_mode != "automatic" or stands(o.pick)]


def _clearest_first(onset: Onset) -> tuple[bool, bool, bool, str, str]:
    pick = onset.pick
    unclear = pick.onset in ("emergent", "questionable")
    return unclear, onset.arrival is None, not is_timed(pick), onset.phase, str(pick.resource_id)


def one_of(onsets: list[Onset]) -> tuple[list[Onset], list[tuple[Onset, str]]]:
    """The clearest of several readings of one sign, and the others with the reason."""
    if len({onset.pick.polarity for onset in onsets}) > 1:
        return [], [(onset, "the station's readings contradict each other") for onset in onsets]
    ordered = sorted(onsets, key=_clearest_first)
    return ordered[:1], [(onset, REPEATED) for onset in ordered[1:]]
