"""What a bulletin's events say of each of its stations, as plain numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from obspy.core.event import Event, Pick

from ..core.station_names import split_label, station_key
from ..events.extras import INTERVAL, get_extra, get_number, nominal_time, station_name
from ..events.lookup import best_origin, bulletin_origin, has_epicentre, require_event
from ..events.picks import StationIdentity, bulletin_phases, is_timed, station_identities
from ..stations.printed import in_degrees

# So many of a station's earthquakes say all that more would, and an archive need not be held.
_MOST_SIGHTINGS = 10
_WAVES = dict.fromkeys(["P", "Pg", "Pb", "Pn", "Pdif", "PKP", "PKPdf", "P/PKP"], "P")
_WAVES |= dict.fromkeys(["S", "Sg", "Sb", "Sn", "Sdif", "SKS"], "S")


class Focus(NamedTuple):
    """Degrees and km. `time` is in POSIX seconds, or None if it is not known."""

    latitude: float
    longitude: float
    depth_km: float
    time: float | None
    error_km: float = 0.0
    is_printed: bool = True


@dataclass(eq=False)
class Earthquake:
    """An event with its origin. One without is kept, to be located."""

    focus: Focus | None
    event: Event | None = None
    sightings: list["Sighting"] = field(default_factory=list)


@dataclass(eq=False)
class Sighting:
    """One station's part in one earthquake.

    `times` has the first P and the first S in POSIX seconds; without `has_clock` only their
    difference is measured. The distance and azimuth are the printed ones, in degrees. Where only
    picks that failed a page's check give them, `is_suspect` says that one of them is misprinted.
    """

    station: "NamedStation"
    earthquake: Earthquake
    times: dict[str, float] = field(default_factory=dict)
    has_clock: bool = True
    distance_deg: float | None = None
    azimuth: float | None = None
    is_suspect: bool = False


@dataclass(eq=False)
class NamedStation:
    """A station as a bulletin names it, and the POSIX times between which it is read."""

    name: str
    network: str = ""
    sightings: list[Sighting] = field(default_factory=list)
    span: tuple[float, float] | None = None


def named_stations(events: Iterable[Event | str]) -> list[NamedStation]:
    """Each station in the order of its first reading. A text in the place of an event is a name."""
    found: dict[StationIdentity, NamedStation] = {}
    for event in events:
        if isinstance(event, str):
            found.setdefault(StationIdentity(station_key(event), ""), NamedStation(event.strip()))
        else:
            require_event(event)
            _add_event(event, found)
    # Listed twice, with its network and without, a station would be placed by neither row.
    with_network = {identity.key for identity in found if identity.network}
    return [s for (key, network), s in found.items() if network or key not in with_network]


def _add_event(event: Event, found: dict[StationIdentity, NamedStation]) -> None:
    origin = bulletin_origin(event)
    origin = origin if has_epicentre(origin) else best_origin(event)
    earthquake, arrivals = Earthquake(None, event), {}
    if origin is not None and has_epicentre(origin) and in_degrees(origin):
        time = None if origin.time is None or nominal_time(origin) else origin.time.timestamp
        depth_km = min(max((origin.depth or 0.0) / 1000, 0.0), 700.0)
        earthquake = Earthquake(Focus(origin.latitude, origin.longitude, depth_km, time))
        arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
    items = [i for i in (*event.picks, *event.amplitudes) if i.waveform_id is not None]
    items = [item for item in items if item.waveform_id.station_code]
    phases, own = bulletin_phases(event), dict[StationIdentity, Sighting]()
    for item, identity in zip(items, station_identities(items), strict=True):
        name = station_name(item)
        codes = split_label(name)
        station = found.setdefault(
            identity, NamedStation(codes.station if codes else name, identity.network)
        )
        if not isinstance(item, Pick):
            continue
        if item.time is not None and not 0 <= item.time.timestamp < 86400:  # which means no date
            ends = (item.time.timestamp, *(station.span or ()))
            station.span = min(ends), max(ends)
        if item.evaluation_status == "rejected":
            continue
        is_suspect = get_extra(item, "suspect") is not None
        if identity not in own or (own[identity].is_suspect and not is_suspect):
            own[identity] = Sighting(station, earthquake, is_suspect=is_suspect)
        if (sighting := own[identity]).is_suspect == is_suspect:
            pick_id = str(item.resource_id)
            _add_pick(sighting, item, phases[pick_id], arrivals.get(pick_id))
    is_list = get_extra(event, "unsorted") or get_extra(event, "unassociated")
    for sighting in () if is_list else own.values():
        earthquake.sightings.append(sighting)
        if len(sighting.station.sightings) < _MOST_SIGHTINGS:
            sighting.station.sightings.append(sighting)


def _add_pick(sighting: Sighting, pick: Pick, phase: str, arrival: object) -> None:
    if (wave := _WAVES.get(phase)) and is_timed(pick):
        time = pick.time.timestamp
        sighting.times[wave] = min(time, sighting.times.get(wave, time))
        sighting.has_clock &= nominal_time(pick) != INTERVAL
    # With no origin to belong to, a table's distances stay with the picks.
    distance = getattr(arrival, "distance", None) or get_number(pick, "distance_deg")
    if distance and 0 < distance <= 180 and sighting.azimuth is None:
        azimuth = getattr(arrival, "azimuth", None)
        sighting.distance_deg = distance
        sighting.azimuth = get_number(pick, "azimuth") if azimuth is None else azimuth
