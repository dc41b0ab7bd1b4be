"""Build the events of the new catalogue."""

import copy
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Arrival, Event, Origin, OriginQuality, Pick

from ..core.arrays import Floats
from ..events.authorship import comment, creation_info, method_id, method_name
from ..events.extras import get_extra, set_extra
from ..geodesy import coordinates, separation
from ..io import objects
from .numerics import Focus
from .store import Reading

METHOD = "association"
LEAST_RIVAL_PROBABILITY = 0.1
"""A reading is doubtful if another event has this probability of being its own."""
_DOUBT = "Doubtful association:"
_PICK_EXTRAS = ("association_probability", "rival_event", "rival_probability", "unassociated")


class Member(NamedTuple):
    """A reading of an event, and how sure that is."""

    reading: Reading
    label: str
    position: Floats
    """Of its station."""
    probability: float
    rival: str | None
    """The label of the next likeliest event."""
    rival_probability: float


def time_label(focus: Focus) -> str:
    """A new event is called after its origin time, such as 19350627T171930."""
    return UTCDateTime(round(focus.time)).isoformat().replace("-", "").replace(":", "")


def _add(event: Event, reading: Reading) -> Pick | None:
    """Add a reading without what an earlier association said of it."""
    event.amplitudes.extend(reading.amplitudes)
    if (pick := reading.pick) is not None:
        event.picks.append(pick)
        for key in _PICK_EXTRAS:
            if get_extra(pick, key) is not None:
                del pick.extra[key]
        pick.comments[:] = [c for c in pick.comments if not (c.text or "").startswith(_DOUBT)]
    return pick


def _add_members(event: Event, members: Sequence[Member], riders: Sequence[Reading]) -> None:
    for member in members:
        pick = _add(event, member.reading)
        assert pick is not None
        set_extra(pick, association_probability=f"{member.probability:.2f}")
        if member.rival is not None and member.rival_probability >= LEAST_RIVAL_PROBABILITY:
            probability = member.rival_probability
            set_extra(pick, rival_event=member.rival, rival_probability=f"{probability:.2f}")
            text = f"{_DOUBT} it may belong to {member.rival} instead ({100 * probability:.0f} %)."
            pick.comments.append(comment(text))
    for rider in riders:
        _add(event, rider)


def found_event(
    label: str,
    focus: Focus,
    log_evidence: float,
    members: Sequence[Member],
    riders: Sequence[Reading],
) -> Event:
    """An event that was not in the catalogue, with the trial origin that gathered its readings."""
    event = objects.new_event(label)
    _add_members(event, members, riders)
    latitude, longitude = coordinates(focus.position)
    positions = np.array([member.position for member in members])
    origin = objects.part(
        event,
        Origin,
        f"origin/{METHOD}",
        time=UTCDateTime(round(focus.time, 1)),
        latitude=round(float(latitude), 3),
        longitude=round(float(longitude), 3),
        depth=1000.0 * round(focus.depth_km),
        method_id=method_id(METHOD),
        creation_info=creation_info(),
        quality=OriginQuality(
            associated_phase_count=len(members),
            associated_station_count=len(np.unique(positions, axis=0)),
        ),
    )
    origin.evaluation_mode, origin.evaluation_status = "automatic", "preliminary"
    origin.comments.append(
        comment(
            "A trial origin, which served to gather the readings. It has no stated errors and "
            "may be far out, above all in depth. Locate the event before quoting it."
        )
    )
    set_extra(origin, log10_odds=f"{log_evidence / np.log(10):.1f}")
    distances, azimuths = separation(focus.position, positions)
    for number, (pick, member) in enumerate(zip(event.picks, members, strict=False)):
        arrival = objects.part(
            event,
            Arrival,
            f"origin/{METHOD}/arrival/{number + 1}",
            pick_id=objects.reference(event, pick),
            phase=member.label,
            distance=round(float(distances[number]), 4),
            azimuth=round(float(azimuths[number]), 1),
        )
        origin.arrivals.append(arrival)
    event.origins.append(origin)
    objects.prefer(event, "origin", origin)
    event.scope_resource_ids()
    return event


def listed_event(listed: Event, members: Sequence[Member], riders: Sequence[Reading]) -> Event:
    """A copy of the catalogue's event with these readings, and nothing that points to others."""
    bare = objects.plain(Event, **vars(listed) | {"picks": [], "amplitudes": []})
    event: Event = copy.deepcopy(bare)
    _add_members(event, members, riders)
    own = {str(part.resource_id) for part in (*event.picks, *event.amplitudes)}
    for origin in event.origins:
        origin.arrivals[:] = [a for a in origin.arrivals if str(a.pick_id) in own]
    event.station_magnitudes[:] = [
        m for m in event.station_magnitudes if m.amplitude_id is None or str(m.amplitude_id) in own
    ]
    kept = {str(magnitude.resource_id) for magnitude in event.station_magnitudes}
    for magnitude in event.magnitudes:
        shares = magnitude.station_magnitude_contributions
        shares[:] = [share for share in shares if str(share.station_magnitude_id) in kept]
    event.scope_resource_ids()
    return event


def leftover_event(label: str, leftovers: Sequence[tuple[Reading, str]]) -> Event:
    """The event without an origin that keeps the unplaced readings, each with its reason."""
    event = objects.new_event(label)
    set_extra(event, unassociated="true")
    reasons: Counter[str] = Counter()
    for reading, reason in leftovers:
        if (pick := _add(event, reading)) is not None:
            set_extra(pick, unassociated=reason)
            reasons[reason] += 1
    counts = "; ".join(f"{reason}: {count}" for reason, count in sorted(reasons.items()))
    text = "No earthquake, but the readings that association could place in none"
    event.comments.append(comment(f"{text} ({counts})." if counts else f"{text}."))
    event.scope_resource_ids()
    return event


def is_new(event: Event) -> bool:
    """Whether association found the event, and nothing has been done to it since."""
    return [method_name(origin) for origin in event.origins] == [METHOD]
