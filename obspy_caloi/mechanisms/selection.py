"""What each polarity and amplitude ratio of an event is to a mechanism, or why it is nothing."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

from obspy.core.event import Event, Origin, Pick

from ..core.phases import component_of, phase_choices, phase_named
from ..decisions import rejected_picks
from ..events.extras import get_extra
from ..events.picks import StationIdentity, bulletin_phases, station_identities, unrejected_picks
from .numerics.radiation import POLARITY_KINDS, RATIO_KINDS
from .polarities import (
    CORE_PHASES,
    MANTLE_PHASES,
    POLARITIES,
    REPEATED,
    Onset,
    current,
    first_arrival,
    is_horizontal,
    one_of,
    station_key,
)
from .record import LeftOut

DEPTH_PHASES = ("pP", "sP")
RATIO_EXTRAS = {
    "S/P": "sp_ratio",
    "SV/P": "sv_p_ratio",
    "SH/P": "sh_p_ratio",
    "SV/SH": "sv_sh_ratio",
}
"""The extra of a pick that holds each kind of ratio, not as a logarithm."""

_DIRECT_P = MANTLE_PHASES + CORE_PHASES
_DIRECT_S = ("S", "Sg", "Sb", "Sn", "SH", "SV")
# The branch ab of PKP has touched a caustic, which leaves its pulse without a sign.
_DEPTH_PHASE = re.compile(r"([ps]P)(dif|KP|KPdf|KPbc)?")
_POLARISED_S = re.compile(r"S[gbn]?([HV])", re.IGNORECASE)
_USUAL_VP_VS = math.sqrt(3)

_REJECTED = "the pick is rejected"
_REPLACED = "an analyst has read the onset again"
# The user has decided these, or loses nothing by them, so they are recorded without a warning.
_QUIET = (_REJECTED, _REPLACED, REPEATED)


class Selection(NamedTuple):
    """Each polarity and each ratio of an event is in `onsets` or in `left_out`."""

    onsets: list[Onset]
    """First P, then the other polarities, then the ratios; each in order of station."""
    guides: list[Onset]
    """Readings of first P that may lend their angles to the other readings of their station."""
    left_out: list[LeftOut]


def pick_number(pick: Pick, key: str) -> float:
    """A number among a pick's extras; NaN if there is none, or it is text."""
    try:
        return float(get_extra(pick, key) or "nan")
    except ValueError:
        return math.nan


def ratio_scale(onset: Onset) -> float:
    """S leaves a double couple (Vp/Vs)³ times as strong as P does."""
    if not onset.kind.endswith("/P"):
        return 1.0
    vp_vs = pick_number(onset.pick, "vp_vs")
    return float((vp_vs if 1 < vp_vs < 10 else _USUAL_VP_VS) ** 3)


def _ratio_kinds(pick: Pick) -> list[str]:
    return [kind for kind, key in RATIO_EXTRAS.items() if get_extra(pick, key)]


def _polarisation(onset: Onset) -> str | None:
    """SH or SV, by the label or by a transverse or radial channel; None unless they agree."""
    pick = onset.pick
    labels = pick.phase_hint, get_extra(pick, "phase_as_written"), onset.phase
    found = {f"S{m[1].upper()}" for label in labels if (m := _POLARISED_S.search(label or ""))}
    channel = ((pick.waveform_id and pick.waveform_id.channel_code) or "").upper()
    if channel.endswith(("T", "R")) and not channel.endswith(("VERT", "ST", "HOR")):
        found.add("SH" if channel.endswith("T") else "SV")
    elif component_of(channel):
        return None
    return found.pop() if len(found) == 1 else None


def _polarity_kind(onset: Onset, is_first: bool) -> tuple[str, str]:
    """The kind of a polarity, and else the reason why it has none."""
    depth_phase = _DEPTH_PHASE.fullmatch(onset.phase)
    if is_first or depth_phase:
        if is_horizontal(onset.pick):
            return "", "a horizontal component does not tell compression from dilatation"
        return depth_phase[1] if depth_phase else "P", ""
    if onset.phase not in _DIRECT_S:
        return "", "they are not of the first P, nor of pP, sP or S"
    if kind := _polarisation(onset):
        return kind, ""
    return "", "a sign of S must be of SH on the component T, or of SV on R"


def _station_polarities(onsets: list[Onset]) -> Iterator[tuple[Onset, str]]:
    """Each polarity of one station, with the reason why it is left out, if it is."""
    standing = current(onsets)
    first = {id(onset) for onset in first_arrival(standing)}
    analysed = {o.phase for o in onsets if o.pick.evaluation_mode == "manual" and o.pick.polarity}
    kinds = defaultdict(list)
    for onset in onsets:
        if onset.pick.polarity not in POLARITIES:
            continue
        kind, reason = _polarity_kind(onset, id(onset) in first)
        if onset.phase in ("", *_DIRECT_P):
            replaced = not any(onset is other for other in standing)
        else:
            replaced = onset.pick.evaluation_mode == "automatic" and onset.phase in analysed
        if replaced or reason:
            yield onset, _REPLACED if replaced else reason
        else:
            kinds[kind].append(onset._replace(kind=kind))
    for readings in kinds.values():
        chosen, others = one_of(readings)
        yield from [(onset, "") for onset in chosen] + others


def _station_ratios(onsets: list[Onset]) -> Iterator[tuple[Onset, str]]:
    """Each ratio of one station likewise. Several of one kind give the median logarithm."""
    kinds = defaultdict(list)
    for onset in onsets:
        for kind in _ratio_kinds(onset.pick):
            # The model is asked for the ray of P for S/P, and for that of S for the others.
            phase = onset.phase * (onset.phase in (_DIRECT_P if kind == "S/P" else _DIRECT_S))
            ratio = pick_number(onset.pick, RATIO_EXTRAS[kind])
            reading = onset._replace(kind=kind, phase=phase, ratio=ratio)
            if 0 < ratio < math.inf:
                kinds[kind].append(reading)
            else:
                yield reading, "a ratio must be a number above 0, and not its logarithm"
    for readings in kinds.values():
        first, *others = sorted(readings, key=lambda o: (o.ratio, str(o.pick.resource_id)))
        yield first._replace(ratio=math.exp(median(math.log(o.ratio) for o in readings))), ""
        yield from ((onset, REPEATED) for onset in others)


def _stations(event: Event, origin: Origin | None) -> list[list[Onset]]:
    """The readings of each station that has a polarity or a ratio, in order of station."""
    arrivals = {str(a.pick_id): a for a in origin.arrivals} if origin is not None else {}
    printed = bulletin_phases(event)
    stations: dict[StationIdentity, list[Onset]] = defaultdict(list)
    for pick, station in zip(event.picks, station_identities(event.picks), strict=True):
        arrival = arrivals.get(pick_id := str(pick.resource_id))
        phase = phase_named(arrival.phase if arrival is not None else None) or printed[pick_id]
        if "/" in phase and set(phase_choices(phase) or "/") <= set(_DIRECT_P):
            phase = "P"  # The distance decides.
        stations[station].append(Onset(pick, arrival, phase, station))
    wanted = [
        onsets
        for onsets in stations.values()
        if any(o.pick.polarity in POLARITIES or _ratio_kinds(o.pick) for o in onsets)
    ]
    return sorted(wanted, key=lambda onsets: min(station_key(onset.pick) for onset in onsets))


def leave_out(onset: Onset, reason: str) -> LeftOut:
    """The record of a polarity or a ratio that is not used."""
    return LeftOut(
        *station_key(onset.pick), onset.phase if onset.kind == "P" else onset.kind, reason
    )


def judge(
    event: Event, origin: Origin | None, decisions: Any = None
) -> tuple[list[tuple[Onset, str]], list[Onset]]:
    """Each polarity and ratio with the reason why it is left out, if it is; and the guides."""
    rejected = rejected_picks(event, origin, decisions)
    standing = {id(p) for p in unrejected_picks(event) if str(p.resource_id) not in rejected}
    judged, guides = [], []
    for readings in _stations(event, origin):
        onsets = [onset for onset in readings if id(onset.pick) in standing]
        own = [*_station_polarities(onsets), *_station_ratios(onsets)]
        if any(onset.kind != "P" for onset, _ in own):
            guides += first_arrival(readings)
        for onset in readings:
            if id(onset.pick) not in standing:
                kinds = ["P"] * (onset.pick.polarity in POLARITIES) + _ratio_kinds(onset.pick)
                own += [(onset._replace(kind=kind), _REJECTED) for kind in kinds]
        judged += own
    return judged, guides


def select(event: Event, origin: Origin | None, decisions: Any = None) -> Selection:
    """One polarity and one ratio of each kind for each station."""
    judged, guides = judge(event, origin, decisions)
    order = [*POLARITY_KINDS, *RATIO_KINDS]
    onsets = sorted((o for o, reason in judged if not reason), key=lambda o: order.index(o.kind))
    return Selection(onsets, guides, sorted(leave_out(o, why) for o, why in judged if why))


def left_out_notes(left_out: list[LeftOut]) -> list[str]:
    """A sentence for each reason that the user should hear of."""
    names: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for row in left_out:
        if row.reason not in _QUIET:
            noun = "ratios" if row.kind in RATIO_KINDS else "signs"
            plain = row.kind in ("", "P", "S/P")
            names[noun, row.reason][row.station + f" ({row.kind})" * (not plain)] = None
    return [
        f"The {noun} at {', '.join(stations)} are left out: {reason}."
        for (noun, reason), stations in names.items()
    ]
