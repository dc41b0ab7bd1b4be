"""Read a catalogue of events whose place is known, and find them in the archive."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import CaloiError, warn
from ..events.extras import nominal_time
from ..events.lookup import best_origin, event_label, has_epicentre
from ..geodesy import KM_PER_DEGREE, separation, unit_vectors
from ..location.inputs import events_of
from ..mechanisms.focus import epicentre_error_km
from ..observations.readings import Readings
from .numerics.calibration import Contradiction, KnownFoci
from .numerics.location import Location

_USUAL_ERROR_KM = 2.0
"""The standard error of a known place that states none."""
_SAME_TIME_S = 60.0
"""Two origin times are of one event if they are the nearest, and within this."""
_FAR_AXES, _FAR_KM = 4.0, 10.0
"""A known place is taken for a mistake beyond so many semi-major axes of the event located alone,
and so many km, and three of its own errors."""


class Alone(NamedTuple):
    """An event as it lay when it was located alone, in degrees and km."""

    latitude: float
    longitude: float
    depth_km: float
    depth_status: str
    depth_low_km: float
    depth_high_km: float
    semi_major_km: float
    semi_minor_km: float
    major_azimuth: float
    grade: str


class KnownEvent(NamedTuple):
    """One event of a calibration. An unknown depth or time is NaN."""

    label: str
    latitude: float
    longitude: float
    depth_km: float
    timestamp: float
    error_km: float
    catalogue: str = ""
    """The name of the one that it came from."""


def read_calibration(catalog: Any) -> list[KnownEvent]:
    """The events of a path, a DataFrame or a Catalog; none for None."""
    if catalog is None:
        return []
    events, name = events_of(catalog)
    known = []
    for event in events:
        origin, label = best_origin(event), event_label(event)
        if origin is None or not has_epicentre(origin):
            warn(f"The calibration event {label} has no epicentre, and is not used.")
            continue
        has_depth = origin.depth is not None and origin.depth_type != "operator assigned"
        has_time = origin.time is not None and not nominal_time(origin)
        known.append(
            KnownEvent(
                label,
                float(origin.latitude),
                float(origin.longitude),
                origin.depth / 1000 if has_depth else np.nan,
                origin.time.timestamp if has_time else np.nan,
                epicentre_error_km(origin) or _USUAL_ERROR_KM,
                name,
            )
        )
    if not known:
        raise CaloiError(
            f"The calibration, {name}, has no epicentre. Give a catalogue with origins, such as a "
            "table of event, origin_latitude, origin_longitude and uncertainty_km."
        )
    return known


def _rows(
    known: list[KnownEvent], labels: Mapping[str, set[int]], times: np.ndarray
) -> list[int | None]:
    """By a label that one event has; and else the nearest in time, the closest pairs first."""
    by_label = {label: min(own) for label, own in labels.items() if len(own) == 1}
    rows = [by_label.get(event.label) for event in known]
    pairs = []
    for number, (event, row) in enumerate(zip(known, rows, strict=True)):
        # Tables without labels are numbered alike, so a label does not outweigh a different day.
        if row is not None and abs(times[row] - event.timestamp) > 86400:
            rows[number] = row = None
        if row is None:
            apart_s = np.abs(times - event.timestamp)
            pairs += [(apart_s[r], number, int(r)) for r in np.flatnonzero(apart_s <= _SAME_TIME_S)]
    taken = set(rows)
    for _, number, row in sorted(pairs):
        if rows[number] is None and row not in taken:
            rows[number] = row
            taken.add(row)
    return rows


def _objection(event: KnownEvent, alone: Alone | None) -> str | None:
    if alone is None:
        return "could not be located from its readings"
    places = unit_vectors(event.latitude, event.longitude), unit_vectors(*alone[:2])
    apart_km = KM_PER_DEGREE * float(separation(*places)[0])
    limit_km = max(_FAR_AXES * alone.semi_major_km, _FAR_KM) + 3 * event.error_km
    if apart_km > limit_km:
        return (
            f"is {apart_km:,.0f} km from where its readings put it, and the limit is "
            f"{limit_km:,.0f} km; check its coordinates"
        )
    return None


def match(
    known: list[KnownEvent],
    labels: Mapping[str, set[int]],
    bulletins: Sequence[Readings],
    locations: Sequence[Location | None],
    alone: Sequence[Alone | None],
) -> KnownFoci | None:
    """The known events that the archive has, with a warning for each of the others."""
    references = np.array([readings.reference.timestamp for readings in bulletins])
    times = references + np.array([location.time if location else 0.0 for location in locations])
    matched: dict[int, KnownEvent] = {}
    for event, row in zip(known, _rows(known, labels, times), strict=True):
        objection: str | None
        if row is None and len(labels.get(event.label, ())) > 1:
            objection = "shares its label with several events; give its origin time too"
        elif row is None and (np.abs(times[list(matched)] - event.timestamp) < _SAME_TIME_S).any():
            objection = "is at the time of another, and the archive has only one event then"
        elif row is None:
            objection = (
                f"matches no event with readings, by label or within {_SAME_TIME_S:.0f} s; "
                "check its label and time"
            )
        elif row in matched:
            objection = "comes twice"
        elif (objection := _objection(event, alone[row])) is None:
            matched[row] = event
        if objection:
            warn(f"The calibration event {event.label} {objection}. It is not used.")
    if not matched:
        return None
    rows = np.array(list(matched))
    latitude, longitude, depth_km, stamp, error_km = np.array([e[1:6] for e in matched.values()]).T
    position = unit_vectors(latitude, longitude)
    return KnownFoci(rows, position, depth_km, stamp - references[rows], error_km)


def warn_of_contradictions(found: Sequence[Contradiction], labels: Sequence[str]) -> None:
    """Name each part of a known event that the readings or the other known events contradict."""
    for event, part, miss, limit in found:
        unit = "s" if part.endswith("time") else "km"
        warn(
            f"The {part} of the calibration event {labels[event]} is {miss:,.1f} {unit} from what "
            f"the readings and any other known events give, and the limit is {limit:,.1f} {unit}. "
            f"That {part} is not used. Check it, or give the event a greater uncertainty_km."
        )
