"""The rows of all authors' origins and magnitudes, and of a posterior."""

from collections.abc import Iterator

import numpy as np
from obspy.core.event import Event

from ..batch.columns import author_of, origin_cells
from ..diagnostics import credible_levels, own_posterior
from ..events.assessment import focus_draws
from ..events.authorship import method_name
from ..events.lookup import best_magnitude, best_origin, event_label, has_epicentre
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from .rows import Row


def origin_rows(event: Event) -> Iterator[Row]:
    """Every origin, against the one that has a posterior, or else against the preferred one."""
    best, ours = best_origin(event), own_posterior(event)
    base = best if ours is None else ours
    for origin in event.origins:
        row = origin_cells(origin) | {"event": event_label(event), "preferred": origin is best}
        row |= {"evaluation_status": origin.evaluation_status, "origin_id": origin.resource_id}
        if base is not None and has_epicentre(base) and has_epicentre(origin):
            places = base.latitude, base.longitude, origin.latitude, origin.longitude
            row["shift_km"] = float(distance_azimuth(*places)[0]) * KM_PER_DEGREE
        if ours is not None and origin is not ours and (levels := credible_levels(ours, origin)):
            row |= {"credible_level": levels.focus, "epicentre_credible_level": levels.epicentre}
        yield row


def magnitude_rows(event: Event) -> Iterator[Row]:
    """Every magnitude."""
    best = best_magnitude(event)
    for magnitude in event.magnitudes:
        errors = magnitude.mag_errors
        yield {
            "event": event_label(event),
            "author": author_of(magnitude) or None,
            "method": method_name(magnitude),
            "preferred": magnitude is best,
            "magnitude_type": magnitude.magnitude_type,
            "magnitude": magnitude.mag,
            "magnitude_uncertainty": errors.uncertainty if errors else None,
            "magnitude_stations": magnitude.station_count,
            "evaluation_status": magnitude.evaluation_status,
            "origin_id": magnitude.origin_id,
        }


def posterior_rows(event: Event) -> Iterator[Row]:
    """Equally probable foci. Those of a refused event have no depth and no time."""
    origin = own_posterior(event)
    if (draws := focus_draws(event if origin is None else origin)) is None:
        return
    for latitude, longitude, depth_km, later_s in draws.tolist():
        time = None if origin is None or np.isnan(later_s) else str(origin.time + later_s)
        row = {"latitude": latitude, "longitude": longitude, "depth_km": depth_km, "time": time}
        yield row | {"event": event_label(event), "weight": 1 / len(draws)}
