"""Every magnitude that an event's amplitudes give."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np
from obspy import Inventory
from obspy.core.event import Event, Magnitude, Origin

from ..core.errors import CaloiError, TooFewReadings, warn
from ..decisions import rejected_picks
from ..events.amplitudes import GROUND, Convention
from ..events.assessment import clear_cause
from ..events.authorship import comment, method_name
from ..events.extras import station_name
from ..events.lookup import best_origin, event_label, has_epicentre, require_event
from ..stations import StationIndex
from ..stations.placement import ADVICE
from .build import attach, build_magnitude, build_proxy, finding_comments
from .choice import HORIZONTAL, Reading, Unusable, choose, is_beside_p, is_named_for_ml
from .conventions import DISAGREEMENT, Settled, settle
from .measure import Estimate, Focus, measure
from .record import (
    HAS_HORIZONTALS,
    IMPOSSIBLE,
    UNKNOWN_PLACE,
    UNKNOWN_UNIT,
    is_own_result,
    unused_comment,
)
from .scales import SCALES, SHALLOW_KM
from .unpack import Unpacker, focus_of

Usable = dict[str, list[tuple[Reading, float]]]
"""By the scale, each reading with the size that its formula takes."""
Unused = dict[str, dict[str, str]]
"""By the reason, the station of each amplitude's id."""

_SATURATION = 6.0  # Above this, short-period scales fall behind those of surface waves.
_AS_QUAKEML_HAS_IT = (Convention(GROUND, "m"), Convention(GROUND, "m/s"))
_REMEDIES = {
    UNKNOWN_UNIT: "Read the file with read_bulletin, or give each Amplitude its unit.",
    UNKNOWN_PLACE: ADVICE,
}


def _sort_amplitudes(unpacker: Unpacker, focus: Focus) -> tuple[Usable, Unused]:
    """The readings of each scale with their sizes, and those of none."""
    usable: Usable = defaultdict(list)
    unused: Unused = defaultdict(dict)
    for amplitude, pick in unpacker.pairs:
        try:
            reading = unpacker.reading(amplitude, pick)
            scale, size = choose(reading, focus.shallowest_km)
            usable[scale.name].append((reading, size))
        except Unusable as error:
            unused[str(error)][str(amplitude.resource_id)] = station_name(pick)
    # The Prague formula is for horizontals. A vertical only stands in at a station without them.
    horizontal = {r.site for r, _ in usable.get("MS", []) if r.component in HORIZONTAL}
    for reading, size in usable.pop("MS", []):
        if reading.site in horizontal and reading.component not in HORIZONTAL:
            unused[HAS_HORIZONTALS][reading.amplitude_id] = reading.station
        else:
            usable["MS"].append((reading, size))
    return usable, unused


def _published(event: Event) -> float | None:
    """The median of other authors' magnitudes. Programs write exactly 0 where they have none."""
    theirs = (m for m in event.magnitudes if method_name(m) is None and not is_own_result(m))
    values = [m.mag for m in theirs if m.mag and m.evaluation_status != "rejected"]
    return median(values) if values else None


def _as_ground_motion(
    usable: Usable, unpacker: Unpacker, focus: Focus, published: float | None, unused: Unused
) -> dict[str, Settled]:
    """Turn the sizes into nm of ground motion, and give the convention of each amplitude by its id.

    Those whose convention cannot be told are moved to `unused`.
    """
    settled: dict[str, Settled] = {}
    for name, pairs in list(usable.items()):
        groups = defaultdict(list)
        for reading, size in pairs:
            groups[unpacker.candidates[reading.amplitude_id]].append((reading, size))
        for candidates, group in groups.items():
            ids = [reading.amplitude_id for reading, _ in group]
            values, sizes, distances = np.array([(r.size, s, r.distance_deg) for r, s in group]).T
            in_nm = SCALES[name].magnitudes(sizes, distances, focus.depth_km)
            agency = np.array([unpacker.agency.get(key, math.nan) for key in ids])
            try:
                found = settle(candidates, SCALES[name], values, in_nm, agency, published)
                settled |= dict.fromkeys(ids, found)
            except Unusable as error:
                unused[str(error)] |= {r.amplitude_id: r.station for r, _ in group}
        usable[name] = [
            (reading, size * settled[reading.amplitude_id].convention.nm_per_unit)
            for reading, size in pairs
            if reading.amplitude_id in settled
        ]
        if not usable[name]:
            del usable[name]
    return settled


def _measure_all(
    usable: Usable,
    focus: Focus,
    anchor: float | None,
    unused: Unused,
) -> Iterator[Estimate]:
    """The scale with most amplitudes goes first, and may then anchor the others.

    The amplitudes of an impossible magnitude are moved to `unused`.
    """
    for name in sorted(usable, key=lambda name: (-len(usable[name]), name)):
        readings, sizes = zip(*usable[name], strict=True)
        estimate = measure(SCALES[name], list(readings), np.array(sizes), focus, anchor)
        low, high = estimate.scale.possible
        if estimate.value < low or estimate.value > high:
            reason = f"{IMPOSSIBLE} {name} {estimate.value:.1f}, which cannot be; check their unit"
            unused[reason] = {reading.amplitude_id: reading.station for reading in readings}
            continue
        if anchor is None and estimate.stations >= 3:
            anchor = estimate.value
        yield estimate


def _rank(estimate: Estimate) -> tuple[bool, float]:
    """The best has the least error, but a large earthquake is measured by its surface waves."""
    is_large = estimate.scale.wave == "surface" and estimate.value - estimate.error >= _SATURATION
    return not is_large, estimate.error


def _caveats(estimate: Estimate, origin: Origin, published: float | None) -> Iterator[str]:
    """What was assumed for a magnitude, or casts doubt on it."""
    name, wave = estimate.scale.name, estimate.scale.wave
    if origin.depth is None:
        yield f"{name} assumes a shallow focus, since the origin has no depth."
    elif wave == "surface" and origin.depth / 1000 > SHALLOW_KM:
        yield (
            f"{name} holds only if the focus is shallower than {SHALLOW_KM:g} km, which the error "
            f"of its depth of {origin.depth / 1000:.0f} km allows. Otherwise it is too small."
        )
    if wave == "local" and not all(map(is_named_for_ml, estimate.readings)):
        yield "ML takes amplitudes of S that are not named for it as the largest of their records."
    if any(map(is_beside_p, estimate.readings)):
        yield f"{name} takes long-period amplitudes on the line of P for those of surface waves."
    if published is not None and abs(estimate.value - published) > DISAGREEMENT:
        yield (
            f"{name} is {estimate.value:.1f}, but others give the event {published:.1f}. Check the "
            "unit of the amplitudes: a factor of 1000 is 3 in magnitude"
            + (", and the gain of a Wood–Anderson trace, 2080, is 3.3." if wave == "local" else ".")
        )


def estimate_magnitudes(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    origin: Origin | None = None,
    prefer: bool = True,
    decisions: Any = None,
) -> list[Magnitude]:
    """Add a magnitude for each scale that the event's amplitudes serve, and return them.

    The scales are ML, mb, mB_BB, Ms_20, Ms_BB and MS. Amplitudes that are out by a power of ten
    are named and set aside. The value is then the mean of the middle half of the stations, each of
    which gives its median. There are no station corrections. Our earlier magnitudes are replaced;
    amplitudes and other authors' magnitudes are never changed.

    Parameters
    ----------
    event : obspy.core.event.Event
        With Amplitudes, zero to peak, of the ground or of a Wood–Anderson trace. Where the file
        leaves the quantity or the unit open, a comment says what was assumed, or why none can be.
    inventory : obspy.Inventory, optional
        The stations. Not needed where the event's arrivals give their distances.
    origin : obspy.core.event.Origin, optional
        One of the event's, from which distances are measured; by default the preferred one.
    prefer : bool
        Make our best magnitude the preferred one, if no other author has given one.
    decisions : path or pandas.DataFrame, optional
        A table of decisions. The amplitude of a reading that it rejects is set aside, as is that
        of one which was rejected in making the origin.

    Returns
    -------
    list of obspy.core.event.Magnitude
        The best first; last, the proxy "Mw(MS)" or "Mw(mb)", if there is one. The uncertainty is
        one standard error. The list is empty, with a warning, if no amplitude can be used.
        `magnitudes.amplitude_uses` says what became of each amplitude.

    Raises
    ------
    TooFewReadings
        If the event has no epicentre. The event is then untouched.

    Examples
    --------
    >>> import io
    >>> import obspy_caloi as caloi
    >>> page = '''# origin_time: 1930-05-05 13:45:57
    ... # origin_latitude: 17.3
    ... # origin_longitude: 96.5
    ... # origin_depth_km: 15
    ... station,phase,time,distance_deg,amplitude_um,period
    ... ONE,LR,1930-05-05 14:10:00,50,250,20
    ... TWO,LR,1930-05-05 14:20:00,70,120,19
    ... SIX,LR,1930-05-05 14:25:00,80,130,21'''
    >>> event = caloi.read_bulletin(io.StringIO(page))[0]
    >>> [(m.magnitude_type, m.mag) for m in caloi.estimate_magnitudes(event)]
    [('Ms_20', 7.22), ('Mw(MS)', 7.17)]
    """
    require_event(event)
    label = event_label(event)
    if origin is not None and not any(origin is own for own in event.origins):
        raise CaloiError(f"{label}: the origin given is not the event's. Append it to its origins.")
    origin = best_origin(event) if origin is None else origin
    if origin is None or not has_epicentre(origin):
        raise TooFewReadings(f"{label}: a magnitude needs an epicentre. Locate the event first.")
    focus, published = focus_of(origin), _published(event)
    unpacker = Unpacker(event, origin, inventory, rejected_picks(event, origin, decisions))
    usable, unused = _sort_amplitudes(unpacker, focus)
    settled = _as_ground_motion(usable, unpacker, focus, published, unused)
    measured = list(_measure_all(usable, focus, published, unused))
    estimates = sorted((e for e in measured if not math.isnan(e.value)), key=_rank)

    streams = {str(a.resource_id): a.waveform_id or pick.waveform_id for a, pick in unpacker.pairs}
    magnitudes, singles = [], []
    for estimate in estimates:
        magnitude, own = build_magnitude(estimate, origin, streams, settled)
        for convention, grounds in dict.fromkeys(
            settled[r.amplitude_id] for r in estimate.readings
        ):
            sentence = f"{estimate.scale.name} takes amplitudes for {convention}, {grounds}."
            if grounds:
                magnitude.comments.append(comment(sentence))
            if grounds and convention not in _AS_QUAKEML_HAS_IT:
                warn(f"{label}: {sentence}")
        for sentence in _caveats(estimate, origin, published):
            magnitude.comments.append(comment(sentence))
            warn(f"{label}: {sentence}")
        magnitudes.append(magnitude)
        singles += own
    if (proxy := build_proxy(estimates, origin)) is not None:
        magnitudes.append(proxy)

    reasons = {reason: unused_comment(reason, unused[reason]) for reason in sorted(unused)}
    remarks = [note for e in measured if not e.stations for note in finding_comments(e)]
    remarks += reasons.values()
    if magnitudes:
        clear_cause(event, "magnitude")
        magnitudes[0].comments += remarks
        for reason in sorted(_REMEDIES.keys() & reasons.keys()):
            warn(f"{label}: {reasons[reason].text} {_REMEDIES[reason]}")
    else:
        said = [f"{note.text.removesuffix('.')}." for note in remarks]
        said += [_REMEDIES[reason] for reason in reasons if reason in _REMEDIES]
        warn(f"{label}: no magnitude. {' '.join(said) or 'The event has no amplitudes.'}")
    attach(event, magnitudes, singles, [] if magnitudes else remarks, prefer)
    return magnitudes
