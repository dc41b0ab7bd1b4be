"""An event's timed picks as arrays, which is all that the locators see of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core.event import Event, Pick

from . import conventions
from .arrays import Booleans, Floats, Integers
from .geodesy import unit_vectors
from .phases import phase_named
from .stations import StationIndex, place_picks


@dataclass(frozen=True)
class Readings:
    """Readings, and the stations that they point to, in an order that the bulletin's cannot change.

    Readings are sorted by station and then by time. A station here is one clock.
    """

    pick_ids: tuple[str, ...]
    labels: tuple[str, ...]
    """IASPEI names; empty where the bulletin gives none."""
    time: Floats
    """Seconds after `reference`."""
    uncertainty: Floats
    """Seconds, as the picks state it; 0 where they do not."""
    station: Integers

    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    clockless: Booleans
    """True where only the differences between a station's times were measured."""
    bulletin_order: Integers
    """The stations in the order in which the bulletin lists them."""

    reference: UTCDateTime
    printed: tuple[float, float, float | None] | None = None
    """Latitude, longitude and depth in km of the origin that the bulletin gives."""
    notes: tuple[str, ...] = ()
    """What the user should know of how the stations were placed."""
    unplaced: int = 0
    """How many stations have readings and no known position."""

    @cached_property
    def positions(self) -> Floats:
        """Geocentric unit vectors of the stations."""
        return unit_vectors(self.latitude, self.longitude)

    @property
    def fingerprint(self) -> str:
        """Text that differs between sets of readings that could give different results."""
        numbers = (self.time, self.uncertainty, self.latitude, self.longitude, self.elevation_m)
        rounded = (np.round(np.concatenate(numbers), 5) + 0.0).tolist()
        return conventions.digest(self.reference.ns, self.pick_ids, self.labels, rounded)

    def groups(self, labels: tuple[str, ...]) -> dict[int, dict[str, list[int]]]:
        """The readings with any of the labels, by station and label."""
        found: dict[int, dict[str, list[int]]] = {}
        for index, label in enumerate(self.labels):
            if label in labels:
                found.setdefault(int(self.station[index]), {}).setdefault(label, []).append(index)
        return found


def _uncertainty(pick: Pick) -> float:
    errors = pick.time_errors
    if errors is None:
        return 0.0
    sides = [abs(side) for side in (errors.lower_uncertainty, errors.upper_uncertainty) if side]
    return min(abs(errors.uncertainty or sum(sides) / max(len(sides), 1)), 86400.0)


def extract_readings(event: Event, stations: Inventory | StationIndex | None) -> Readings:
    """The picks that have a measured time or interval and a known station, and are not rejected."""
    placement = place_picks(event, stations)
    origin = conventions.bulletin_origin(event)
    arrivals = origin.arrivals if origin is not None else []
    identified = {str(arrival.pick_id): arrival.phase for arrival in arrivals}
    rows, sites, unplaced = [], {}, set()
    for pick in event.picks:
        pick_id, nominal = str(pick.resource_id), conventions.nominal_time(pick)
        site = placement.sites.get(pick_id)
        if (
            pick.time is None
            or nominal == conventions.NO_TIME
            or pick.evaluation_status == "rejected"
        ):
            continue
        if site is None:
            unplaced.add(conventions.station_name(pick))
        else:
            clock = (site.latitude, site.longitude, site.key, nominal is not None)
            sites[clock] = site
            label = phase_named(pick.phase_hint) or phase_named(identified.get(pick_id))
            rows.append((clock, pick.time.ns, label, _uncertainty(pick), pick_id))
    rows.sort()
    clocks = {clock: number for number, clock in enumerate(sorted(sites))}
    measured = [row[1] for row in rows if not row[0][3]] or [row[1] for row in rows] or [0]
    reference = min(measured) // 10**9 * 10**9
    printed = None
    if origin is not None and conventions.has_epicentre(origin):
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
        unplaced=len(unplaced),
    )
