"""Unpack an event's timed picks into `Readings`."""

import math
from dataclasses import replace
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core.event import Event, Pick

from ..core.decisions import Decision
from ..core.station_names import station_key
from ..decisions import Decisions, decide
from ..events.extras import NO_TIME, get_extra, nominal_time, station_name
from ..events.lookup import bulletin_origin, has_epicentre
from ..events.picks import bulletin_phases, has_doubtful_label, standing_picks, time_resolution_s
from ..observations.readings import Readings
from ..stations import Site, StationIndex, place_picks
from .directions import with_directions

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
    seconds = min(whole or sum(sides) / max(sum(map(bool, sides)), 1), 3 * _LONGEST_UNCERTAINTY_S)
    if percent:
        # Some programs write the level as a fraction. Bounds, at 100 %, count as three σ.
        level = min(percent if percent < 1 else percent / 100, 0.9973)
        seconds /= NormalDist().inv_cdf(0.5 + max(level, 0.001) / 2)
    return min(float(seconds), _LONGEST_UNCERTAINTY_S)


def _unless_all_zero(values: list[Any], kind: type) -> Any:
    return np.array(values, dtype=kind) if any(values) else None


class _Row(NamedTuple):
    """One reading. Its first five fields give the order of `Readings`."""

    clock: tuple[float, float, str, bool]
    """Its station's latitude, longitude and key, and whether that gave only intervals."""
    time_ns: int
    label: str
    uncertainty: float
    pick_id: str
    pick: Pick
    site: Site
    decision: Decision


def _as_arrays(rows: list[_Row], reference_ns: int) -> Readings:
    """`rows` are in the bulletin's order."""
    sites: dict[tuple[float, float, str, bool], Site] = {}
    for row in rows:
        # Of several spellings of one station, the choice must not hang on their order.
        sites[row.clock] = min(sites.get(row.clock, row.site), row.site, key=lambda one: one.name)
    rows = sorted(rows, key=lambda row: row[:5])
    clocks = {clock: number for number, clock in enumerate(sorted(sites))}
    suspect = [bool(get_extra(row.pick, "suspect")) for row in rows]
    doubtful = [has_doubtful_label(r.pick, r.label) and not r.decision.phase for r in rows]
    return Readings(
        pick_ids=tuple(row.pick_id for row in rows),
        labels=tuple(row.label for row in rows),
        time=np.array([round((row.time_ns - reference_ns) / 1e9, 6) for row in rows], dtype=float),
        uncertainty=np.array([row.uncertainty for row in rows], dtype=float),
        station=np.array([clocks[row.clock] for row in rows], dtype=int),
        names=tuple(sites[clock].name for clock in clocks),
        latitude=np.array([clock[0] for clock in clocks], dtype=float),
        longitude=np.array([clock[1] for clock in clocks], dtype=float),
        elevation_m=np.array([sites[clock].elevation_m for clock in clocks], dtype=float),
        clockless=np.array([clock[3] for clock in clocks], dtype=bool),
        bulletin_order=np.array([clocks[clock] for clock in sites], dtype=int),
        reference=UTCDateTime(ns=reference_ns),
        resolution=_unless_all_zero([time_resolution_s(row.pick) for row in rows], float),
        suspect=_unless_all_zero(suspect, bool),
        doubtful=_unless_all_zero(doubtful, bool),
        position_error_km=_unless_all_zero([sites[c].uncertainty_km for c in clocks], float),
    )


def extract_readings(
    event: Event, stations: Inventory | StationIndex | None, decisions: Decisions | None = None
) -> Readings:
    """The picks that have a measured time or interval and a known station, and still stand.

    The user's decisions enter here, for every locator. A pick's own `clock_correction` is only a
    record of what its reader has added to the time already.
    """
    placement = place_picks(event, stations)
    origin = bulletin_origin(event)
    phases, decided, undecided = bulletin_phases(event), decide(event, decisions), Decision()
    rows: list[_Row] = []
    rejected: list[_Row] = []
    unplaced = set()
    for pick in standing_picks(event):
        pick_id, nominal = str(pick.resource_id), nominal_time(pick)
        site, decision = placement.sites.get(pick_id), decided.get(pick_id, undecided)
        if pick.time is None or nominal == NO_TIME:
            continue
        if site is None:
            unplaced.add(station_name(pick))
            continue
        clock = (site.latitude, site.longitude, site.key, nominal is not None)
        time_ns = pick.time.ns - round(1e9 * (decision.clock_s or 0))
        label = decision.phase or phases[pick_id]
        uncertainty = decision.uncertainty_s or _uncertainty(pick)
        row = _Row(clock, time_ns, label, uncertainty, pick_id, pick, site, decision)
        (rejected if decision.reject else rows).append(row)
    measured = [row.time_ns for row in rows if not row.clock[3]] or [row.time_ns for row in rows]
    reference_ns = min(measured, default=0) // 10**9 * 10**9
    printed = None
    if origin is not None and has_epicentre(origin):
        depth_km = None if origin.depth is None else origin.depth / 1000
        printed = (float(origin.latitude), float(origin.longitude), depth_km)
    readings = replace(
        _as_arrays(rows, reference_ns),
        printed=printed,
        notes=tuple(placement.notes),
        unplaced=len(set(map(station_key, unplaced))),
        unplaced_stations=tuple(sorted(unplaced)),
        decided={key: decision for key, decision in decided.items() if key in phases},
        rejected=_as_arrays(rejected, reference_ns) if rejected else None,
    )
    return with_directions(readings, event, placement.sites)
