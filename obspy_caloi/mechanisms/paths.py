"""Where each sign's station lies from the epicentre, from whatever the event and the lists hold."""

from typing import NamedTuple

import numpy as np
from obspy import Inventory
from obspy.core.event import Arrival, Event, Origin, Pick

from ..core.arrays import Floats
from ..events.authorship import is_ours
from ..events.extras import get_number
from ..events.lookup import bulletin_origin, has_epicentre
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, distance_azimuth
from ..stations import StationIndex, place_picks
from .polarities import Onset, station_key
from .record import recorded_elevations, recorded_path, signs_used
from .selection import DEPTH_PHASES

_PRINTED = ("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty")
# A station that is listed farther than this from where an arrival puts it has been moved; km.
_MOVED_KM = 1.0


class Paths(NamedTuple):
    """One value for each onset. Angles are in degrees, and NaN where they are not known."""

    distance_deg: Floats
    azimuth: Floats
    takeoff: Floats
    """As an arrival or the bulletin gives it."""
    azimuth_error: Floats
    takeoff_error: Floats
    elevation_m: Floats
    """Of the sensor; 0 where it is not known."""
    dip: Floats
    """Of the channel: −90 points up."""
    notes: list[str]

    def first(self, count: int) -> "Paths":
        """Those of the first onsets."""
        return Paths._make([*(values[:count] for values in self[:-1]), self.notes])


def _carried(pick: Pick, arrival: Arrival | None) -> Floats:
    """The values of `_PRINTED` on an arrival, or without one on the pick itself."""
    if arrival is None:
        return np.array([get_number(pick, key) for key in _PRINTED], dtype=float)
    errors = arrival.takeoff_angle_errors
    angles = [arrival.distance, arrival.azimuth, arrival.takeoff_angle]
    stated = [get_number(arrival, _PRINTED[3]), errors.uncertainty if errors else None]
    return np.array(angles + stated, dtype=float)


def _earlier_paths(event: Event, origin: Origin | None) -> dict[tuple[str, str], Floats]:
    """Distance, azimuth and elevation by station, from the mechanisms that the origin has."""
    return {
        (sign.station, sign.network): np.array([sign.distance_deg, sign.azimuth, elevation_m])
        for mechanism in event.focal_mechanisms
        if origin is not None and mechanism.triggering_origin_id == origin.resource_id
        for sign, elevation_m in zip(
            signs_used(mechanism), recorded_elevations(mechanism), strict=False
        )
        if sign.distance_deg is not None
    }


def _km_apart(one: Floats, other: tuple[float, float]) -> float:
    """Of two places, each by its distance and azimuth from one epicentre. Exact only if close."""
    turn = np.radians((one[1] - other[1] + 180) % 360 - 180)
    across = EARTH_RADIUS_KM * np.sin(np.radians(other[0])) * turn
    return float(np.hypot((one[0] - other[0]) * KM_PER_DEGREE, across))


def _share_within_stations(table: Floats, onsets: list[Onset]) -> None:
    """A reading without angles takes those of its station's P.

    S follows nearly the same ray. A depth phase does not, so it takes no take-off angle, and it
    drops one that points down: a table has repeated that from the P of the same row.
    """
    direct = {
        onset.station: row
        for row, onset in zip(table[::-1], onsets[::-1], strict=True)
        if onset.kind == "P" and np.isfinite(row[1])
    }
    for row, onset in zip(table, onsets, strict=True):
        if (onset.kind != "P" or np.isnan(row[1])) and onset.station in direct:
            shared = [0, 1, 3] if onset.kind in DEPTH_PHASES else slice(None)
            row[shared] = np.where(np.isnan(row), direct[onset.station], row)[shared]
        if onset.kind in DEPTH_PHASES and not row[2] > 90:
            row[[2, 4]] = np.nan


def find_paths(
    event: Event,
    origin: Origin | None,
    inventory: Inventory | StationIndex | None,
    onsets: list[Onset],
) -> Paths:
    """From the arrivals; failing those the stations, the bulletin or an earlier mechanism."""
    table = np.full((len(onsets), len(_PRINTED)), np.nan)
    distance, azimuth, takeoff, *errors = table.T  # views
    elevation, dip = np.full((2, len(onsets)), np.nan)
    for row, onset in zip(table, onsets, strict=True):
        if onset.arrival is not None:
            row[:] = _carried(onset.pick, onset.arrival)
    takeoff[(takeoff < 0) | (takeoff > 180)] = np.nan
    distance[distance <= 0] = np.nan  # Some programs write 0 where they have no distance.

    wanting = np.isnan(azimuth) | (np.isnan(distance) & np.isnan(takeoff))
    located, ours = has_epicentre(origin), origin is not None and is_ours(origin)
    notes: list[str] = []
    if inventory is not None or (located and wanting.any()):
        placement = place_picks(event, inventory)
        for index, (row, onset) in enumerate(zip(table, onsets, strict=True)):
            if (site := placement.sites.get(str(onset.pick.resource_id))) is None:
                continue
            if not site.from_bulletin:
                elevation[index] = round(site.elevation_m)
                dip[index] = np.nan if site.dip is None else site.dip
            # Our own arrivals only repeat the list of their day, which may have been corrected.
            revisable = ours and not site.from_bulletin
            if origin is not None and located and (revisable or np.isnan(row[:2]).any()):
                ends = origin.latitude, origin.longitude, site.latitude, site.longitude
                path = recorded_path(*distance_azimuth(*ends))
                if revisable and _km_apart(row[:2], path) > _MOVED_KM:
                    row[:] = np.nan
                row[:2] = np.where(np.isnan(row[:2]), path, row[:2])
        notes += placement.notes if located else []

    printed = bulletin_origin(event)
    arrivals = {str(a.pick_id): a for a in printed.arrivals} if printed is not None else {}
    unplaced = np.flatnonzero(np.isnan(azimuth)).tolist()
    for index in unplaced:
        pick = onsets[index].pick
        table[index] = _carried(pick, arrivals.get(str(pick.resource_id)))
    kept = located and np.isfinite(azimuth[unplaced]).any()
    notes += ["Stations without a position keep the angles that the bulletin prints."] * bool(kept)

    earlier = _earlier_paths(event, origin)
    for index, onset in enumerate(onsets):
        if earlier and (before := earlier.get(station_key(onset.pick))) is not None:
            if np.isnan(azimuth[index]):
                table[index, :2] = before[:2]
            if np.isnan(elevation[index]):
                elevation[index] = before[2]
    _share_within_stations(table, onsets)
    notes = notes if kept or np.isnan(azimuth).any() else []
    azimuth_error, takeoff_error = np.abs(errors)
    sensors = np.nan_to_num(elevation), dip
    return Paths(distance, azimuth % 360, takeoff, azimuth_error, takeoff_error, *sensors, notes)
