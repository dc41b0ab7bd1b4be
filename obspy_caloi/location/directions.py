"""Back-azimuths and slownesses: from an event's picks, and back onto an origin's arrivals."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from obspy.core.event import Arrival, Event, Origin, QuantityError, ResourceIdentifier

from ..core.progress import counted
from ..events.authorship import comment
from ..events.directions import FIELDS, copied_azimuths, direction_fault, measured
from ..events.extras import set_extra
from ..events.picks import bulletin_phases, standing_picks
from ..geodesy import separation, unit_vectors
from ..io.objects import plain
from ..locators.solution import Solution
from ..observations.directions import Directions
from ..observations.readings import Readings
from ..stations import Site


def _stated(errors: QuantityError | None) -> float:
    value = None if errors is None else errors.uncertainty
    return abs(value) if value is not None and math.isfinite(value) else 0.0


def with_directions(readings: Readings, event: Event, sites: Mapping[str, Site]) -> Readings:
    """Add those of the picks that stand and are placed. `sites` are by the picks' ids."""
    if all(pick.backazimuth is None and pick.horizontal_slowness is None for pick in event.picks):
        return readings
    copied, phases, rows = copied_azimuths(event), bulletin_phases(event), []
    # A station's first reading is its P, though it have no label.
    firsts = {readings.pick_ids[n] for n in np.unique(readings.station, return_index=True)[1]}
    for pick in standing_picks(event):
        key = str(pick.resource_id)
        numbers = [measured(pick, quantity) for quantity in FIELDS]
        decision = readings.decided.get(key)
        if numbers == [None, None] or key in copied or key not in sites:
            continue
        if decision is None or not decision.reject:
            label = (decision and decision.phase) or phases[key] or "P" * (key in firsts)
            stated = map(_stated, (pick.backazimuth_errors, pick.horizontal_slowness_errors))
            is_signed = pick.polarity in ("positive", "negative")
            place = sites[key].latitude, sites[key].longitude
            rows.append((key, label, sites[key].name, *place, *numbers, *stated, is_signed))
    notes = [
        f"{counted(count, 'azimuth')} without a slowness left out: each {reason}."
        for reason, count in sorted(Counter(copied.values()).items())
    ]
    readings = replace(readings, notes=(*readings.notes, *notes))
    if not rows:
        return readings
    keys, labels, names, *columns = zip(*sorted(rows), strict=True)
    latitude, longitude, *numbers_, signed = np.array(columns, dtype=float)
    positions = unit_vectors(latitude, longitude)
    kind = Directions(keys, labels, names, positions, *numbers_, signed > 0)  # type: ignore[call-arg]
    return replace(readings, others=(*readings.others, kind))


def add_directions(origin: Origin, readings: Readings, solution: Solution) -> None:
    """Give the arrivals their residuals and weights. A pick with no time to use gets an arrival."""
    kind = next((kind for kind in readings.others if isinstance(kind, Directions)), None)
    if kind is None:
        return
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
    index = {key: number for number, key in enumerate(kind.pick_ids)}
    epicentre = unit_vectors(solution.latitude, solution.longitude)
    distance, azimuth = separation(epicentre, kind.positions)
    for quantity, key, value, weight, finding in solution.residuals:
        if quantity not in FIELDS:
            continue
        number = index[key]
        if (arrival := arrivals.get(key)) is None:
            arrival = arrivals[key] = plain(
                Arrival,
                resource_id=ResourceIdentifier(f"{origin.resource_id}/arrival/direction-{number}"),
                pick_id=ResourceIdentifier(key),
                phase=kind.labels[number].partition("/")[0] or "?",
                distance=round(float(distance[number]), 6),
                azimuth=round(float(azimuth[number]), 4),
            )
            origin.arrivals.append(arrival)
        rounded = None if value is None else round(value, 2) + 0.0
        setattr(arrival, f"{FIELDS[quantity]}_residual", rounded)
        setattr(arrival, f"{FIELDS[quantity]}_weight", round(weight, 3))
        set_extra(arrival, **{f"{quantity}_finding": finding or None})
        if fault := direction_fault(arrival, quantity):
            arrival.comments.append(comment(f"{kind.names[number]}: {fault}"))
    origin.arrivals.sort(key=lambda a: math.inf if a.distance is None else a.distance)
