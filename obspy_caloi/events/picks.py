"""What every stage takes a pick to be: its station, its phase, and whether it still stands."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from obspy.core.event import Event, Pick

from ..core.digest import digest
from ..core.phases import is_doubtful, phase_choices, phase_named
from ..core.station_names import split_label, station_key
from .authorship import is_ours
from .extras import NO_TIME, get_extra, get_number, nominal_time, station_name
from .lookup import bulletin_origin

_SAME_ONSET_S = 10.0
"""An analyst's pick of the same wave within this many seconds replaces an automatic one."""


class StationIdentity(NamedTuple):
    """One station of an event: its `station_key`, and its network's code if any is given."""

    key: str
    network: str


def station_identities(items: Iterable[Any]) -> list[StationIdentity]:
    """The station of each of an event's picks or amplitudes, however each of them spells it.

    One that names no network belongs to the network of its namesakes, if they have just one.
    """
    own, networks = [], defaultdict(set)
    for item in items:
        name, stream = station_name(item), item.waveform_id
        codes = split_label(name)
        network = (codes and codes.network) or (stream is not None and stream.network_code) or ""
        own.append(StationIdentity(station_key(name), network.upper()))
        if network:
            networks[own[-1].key].add(own[-1].network)
    sole = {key: StationIdentity(key, *found) for key, found in networks.items() if len(found) == 1}
    return [sole.get(identity.key, identity) for identity in own]


def is_timed(pick: Pick) -> bool:
    """Whether the pick's time tells its place among the readings of its station."""
    return pick.time is not None and nominal_time(pick) != NO_TIME


def time_resolution_s(pick: Pick) -> float:
    """The step to which a coarse time was given; 0 for one that has its seconds.

    Older files store no step. Their readers gave such a time half the step as its uncertainty, so
    it is known by that, and by lying on a whole step.
    """
    try:
        if (step := get_number(pick, "time_resolution_s")) is not None:
            return step if 0 < step <= 86400 else 0.0
    except ValueError:
        return 0.0
    if pick.time is None:
        return 0.0
    half = pick.time_errors.uncertainty if pick.time_errors is not None else None
    # Tenths of a minute cannot be told so: of the times good to 3 s, one in six lies on a tenth.
    return 60.0 if half == 30.0 and pick.time.ns % (60 * 10**9) == 0 else 0.0


def _overruled(hint: str, arrival: str, by_analyst: bool) -> bool:
    """A pick's hint is tentative, and an analyst's arrival overrules it, unless that says less."""
    if not hint or hint == arrival:
        return True
    offered = phase_choices(hint)
    crustal = {arrival + branch for branch in "gbn"} if arrival in ("P", "S") else set()
    says_less = bool(offered) and crustal.issuperset(offered)
    return by_analyst and len(phase_choices(arrival)) == 1 and not says_less


def bulletin_phases(event: Event) -> dict[str, str]:
    """What the bulletin calls each pick, by its id: the pick's hint, or its arrival's phase.

    The names are those of `phase_named`. The arrivals are the bulletin's origin's, and another
    author's only name what nothing else does. Our own never count: they are old results.
    """
    phases = {str(pick.resource_id): phase_named(pick.phase_hint) for pick in event.picks}
    first = bulletin_origin(event)
    theirs = [origin for origin in event.origins if not is_ours(origin)]
    for origin in sorted(theirs, key=lambda origin: origin is not first):
        by_analyst = origin.evaluation_mode != "automatic" and origin is first
        for arrival in origin.arrivals:
            pick_id, name = str(arrival.pick_id), phase_named(arrival.phase)
            if name and pick_id in phases and _overruled(phases[pick_id], name, by_analyst):
                phases[pick_id] = name
    return phases


def has_doubtful_label(pick: Pick, phase: str) -> bool:
    """Whether the bulletin printed this name with a question mark or in brackets."""
    labels = (pick.phase_hint, get_extra(pick, "phase_as_written"))
    return any(is_doubtful(label) and phase_named(label) == phase for label in labels)


def unrejected_picks(event: Event) -> list[Pick]:
    """The picks that nobody has rejected. No stage uses any other."""
    return [pick for pick in event.picks if pick.evaluation_status != "rejected"]


def standing_picks(event: Event) -> list[Pick]:
    """The picks that are neither rejected, nor automatic and timed again by an analyst.

    This is the rule for times. A picker's polarity can outlive its time: see `mechanisms`.
    """
    picks = unrejected_picks(event)
    if not {"manual", "automatic"} <= {pick.evaluation_mode for pick in picks}:
        return picks
    phases = bulletin_phases(event)
    names = [phases[str(pick.resource_id)] for pick in picks]
    waves = [
        (station, (name.partition("/")[0] or "P").rstrip("gbn"))
        for station, name in zip(station_identities(picks), names, strict=True)
    ]
    manual = defaultdict(list)
    for pick, name, wave in zip(picks, names, waves, strict=True):
        if pick.evaluation_mode == "manual" and is_timed(pick):
            manual[wave].append((name, pick.time))

    def is_replaced(pick: Pick, name: str, wave: tuple[StationIdentity, str]) -> bool:
        if pick.evaluation_mode != "automatic" or pick.time is None:
            return False
        return any(
            other == name or abs(time - pick.time) < _SAME_ONSET_S for other, time in manual[wave]
        )

    return [row[0] for row in zip(picks, names, waves, strict=True) if not is_replaced(*row)]


def picks_digest(event: Event) -> str:
    """Text that changes when a time or a name is corrected, or a pick is added or rejected."""
    phases = bulletin_phases(event)
    rows = [
        (station_key(station_name(pick)), phases[str(pick.resource_id)], pick.time.ns // 10**6)
        for pick in standing_picks(event)
        if is_timed(pick)
    ]
    return digest(sorted(rows))
