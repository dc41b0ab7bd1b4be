"""One sign for each station, from the polarities of its first arrival."""

from collections import defaultdict
from typing import NamedTuple

from obspy.core.event import Arrival, Event, Origin, Pick

from ..core.phases import component_of, phase_named
from ..events.extras import station_name
from ..events.picks import is_timed

MANTLE_PHASES = ("P", "Pg", "Pb", "Pn", "Pdif")
CORE_PHASES = ("PKP", "PKPdf", "PKPbc", "PKPab", "PKiKP")
POLARITIES = {"positive": 1, "negative": -1}

# How far apart two readings of one onset may be, under different names and under the same name.
_SAME_ONSET_S, _SAME_PHASE_S = 1.0, 3.0


class Onset(NamedTuple):
    """A pick, with what an origin made of it. The phase is empty where nobody named it."""

    pick: Pick
    arrival: Arrival | None
    phase: str


def station_codes(pick: Pick) -> tuple[str, str]:
    """Network and station code; empty where missing."""
    stream = pick.waveform_id
    return (stream.network_code or "", stream.station_code or "") if stream else ("", "")


def station_key(pick: Pick) -> tuple[str, str]:
    """Name and network, by which a `Sign` knows its station."""
    return station_name(pick), station_codes(pick)[0]


def _is_horizontal(pick: Pick) -> bool:
    channel = pick.waveform_id.channel_code if pick.waveform_id else None
    return component_of(channel) not in ("Z", "")


def _onset(pick: Pick, arrival: Arrival | None) -> Onset:
    label = (arrival.phase if arrival is not None else None) or pick.phase_hint
    return Onset(pick, arrival, phase_named(label))


def _same_onset(first: Onset, other: Onset) -> bool:
    delay = other.pick.time - first.pick.time if is_timed(other.pick) else 0.0
    if other.phase == first.phase:
        return delay <= _SAME_PHASE_S or _is_horizontal(first.pick) != _is_horizontal(other.pick)
    return delay <= _SAME_ONSET_S and not {first.phase, other.phase}.isdisjoint(("", "P", "PKP"))


def _first_arrival(onsets: list[Onset]) -> list[Onset]:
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


def _current(onsets: list[Onset]) -> list[Onset]:
    """A station's readings without the automatic ones that an analyst has read again.

    The rule for times, `standing_picks`, does not serve. A station has one first motion, so the
    analyst's first P replaces a picker's under any name. But an analyst who timed it and said
    nothing of its sign leaves a picker's sign of the same onset standing.
    """
    manual = _first_arrival([onset for onset in onsets if onset.pick.evaluation_mode == "manual"])
    if not any(onset.phase for onset in manual):
        return onsets
    judged = any(o.pick.polarity for o in manual if not _is_horizontal(o.pick))

    def stands(pick: Pick) -> bool:
        timed = [o.pick.time for o in manual if is_timed(o.pick) and is_timed(pick)]
        return not judged and all(abs(pick.time - time) <= _SAME_ONSET_S for time in timed)

    return [o for o in onsets if o.pick.evaluation_mode != "automatic" or stands(o.pick)]


def _clearest_first(onset: Onset) -> tuple[bool, bool, bool, str, str]:
    pick = onset.pick
    unclear = pick.onset in ("emergent", "questionable")
    return unclear, onset.arrival is None, not is_timed(pick), onset.phase, str(pick.resource_id)


def first_motions(event: Event, origin: Origin | None) -> tuple[list[Onset], list[str]]:
    """The onset that gives each station's sign, in order of station, and notes on what was left."""
    arrivals = {str(a.pick_id): a for a in origin.arrivals} if origin is not None else {}
    stations: dict[tuple[str, ...], list[Pick]] = defaultdict(list)
    for pick in event.picks:
        if pick.evaluation_status != "rejected":
            stations[station_name(pick), *station_codes(pick)].append(pick)
    chosen: list[Onset] = []
    left: dict[str, list[str]] = defaultdict(list)
    for (name, *_), picks in sorted(stations.items()):
        if not any(pick.polarity in POLARITIES for pick in picks):
            continue
        onsets = [_onset(pick, arrivals.get(str(pick.resource_id))) for pick in picks]
        onsets = _current(onsets)
        if not any(onset.pick.polarity in POLARITIES for onset in onsets):
            continue
        signed = [onset for onset in _first_arrival(onsets) if onset.pick.polarity in POLARITIES]
        vertical = [onset for onset in signed if not _is_horizontal(onset.pick)]
        if not signed:
            left["they are not of the first P"].append(name)
        elif not vertical:
            left["a horizontal component does not tell compression from dilatation"].append(name)
        elif len({onset.pick.polarity for onset in vertical}) > 1:
            left["the station's readings contradict each other"].append(name)
        else:
            chosen.append(min(vertical, key=_clearest_first))
    return chosen, [left_out(names, reason) for reason, names in left.items()]


def left_out(names: list[str], reason: str) -> str:
    """The note on signs that are not used."""
    return f"The signs at {', '.join(names)} are left out: {reason}."
