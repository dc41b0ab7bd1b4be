"""Unpack an event's timed picks into `Readings`."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core.event import Event, Pick

from ..core.station_names import station_key
from ..events.extras import NO_TIME, get_extra, nominal_time, station_name
from ..events.lookup import bulletin_origin, has_epicentre
from ..events.picks import bulletin_phases, has_doubtful_label, standing_picks, time_resolution_s
from ..locators.readings import Readings
from ..stations import Site, StationIndex, place_picks

_LONGEST_UNCERTAINTY_S = 86400.0


def _uncertainty(pick: Pick) -> float:
    """One standard error in seconds; 0 where none is given. NaN means that too."""
    errors = pick.time_errors
    if errors is None:
        return 0.0
    whole, *sides, percent = (
        abs(value) if value is not None and math.isfinite(value) else 0.0
        for value in (
            errors.uncertainty,
            errors.lower_uncertainty,
            errors.upper_uncertainty,
            errors.confidence_level,
        )
    )
    seconds = whole or sum(sides) / max(sum(map(bool, sides)), 1)
    if percent:
        # Some programs write the level as a fraction. Bounds, at 100 %, count as three σ.
        level = min(percent if percent < 1 else percent / 100, 0.9973)
        seconds /= NormalDist().inv_cdf(0.5 + max(level, 0.001) / 2)
    return min(float(seconds), _LONGEST_UNCERTAINTY_S)


def _unless_all_zero(values: list[Any], kind: type) -> Any:
    return np.array(values, dtype=kind) if any(values) else None


def extract_readings(event: Event, stations: Inventory | StationIndex | None) -> Readings:
    """The picks that have a measured time or interval and a known station, and still stand."""
    placement = place_picks(event, stations)
    origin = bulletin_origin(event)
    phases = bulletin_phases(event)
    sites: dict[tuple[float, float, str, bool], Site] = {}
    rows, unplaced = [], set()
    for pick in standing_picks(event):
        pick_id, nominal = str(pick.resource_id), nominal_time(pick)
        site = placement.sites.get(pick_id)
        if pick.time is None or nominal == NO_TIME:
            continue
        if site is None:
            unplaced.add(station_name(pick))
        else:
            clock = (site.latitude, site.longitude, site.key, nominal is not None)
            # Of several spellings of one station, the choice must not hang on their order.
            sites[clock] = min(sites.get(clock, site), site, key=lambda one: one.name)
            rows.append((clock, pick.time.ns, phases[pick_id], _uncertainty(pick), pick_id, pick))
    rows.sort(key=lambda row: row[:5])
    picks = [row[5] for row in rows]
    clocks = {clock: number for number, clock in enumerate(sorted(sites))}
    measured = [row[1] for row in rows if not row[0][3]] or [row[1] for row in rows] or [0]
    reference = min(measured) // 10**9 * 10**9
    printed = None
    if origin is not None and has_epicentre(origin):
        depth_km = None if origin.depth is None else origin.depth / 1000
        printed = (float(origin.latitude), float(origin.longitude), depth_km)
    return Readings(
        pick_ids=tuple(row[4] for row in rows),
        labels=tuple(row[2] for row in rows),
        time=np.array([round((row[1] - reference) / 1e9, 6) for row in rows], dtype=float),
        uncertainty=np.array([row[3] for row in rows], dtype=float),
        station=np.array([clocks[row[0]] for row in rows], dtype=int),
        names=tuple(sites[clock].name for clock in clocks),
        latitude=np.array([clock[0] for clock in clocks], dtype=float),
        longitude=np.array([clock[1] for clock in clocks], dtype=float),
        elevation_m=np.array([sites[clock].elevation_m for clock in clocks], dtype=float),
        clockless=np.array([clock[3] for clock in clocks], dtype=bool),
        bulletin_order=np.array([clocks[clock] for clock in sites], dtype=int),
        reference=UTCDateTime(ns=reference),
        printed=printed,
        notes=tuple(placement.notes),
        unplaced=len(set(map(station_key, unplaced))),
        unplaced_stations=tuple(sorted(unplaced)),
        resolution=_unless_all_zero([time_resolution_s(pick) for pick in picks], float),
        suspect=_unless_all_zero([bool(get_extra(pick, "suspect")) for pick in picks], bool),
        doubtful=_unless_all_zero([has_doubtful_label(row[5], row[2]) for row in rows], bool),
        position_error_km=_unless_all_zero([sites[c].uncertainty_km for c in clocks], float),
    )
