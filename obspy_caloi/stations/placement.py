"""Give each pick of an event the place of its station."""

import math
from dataclasses import dataclass, field, replace

from obspy.core.event import Event, Origin, Pick
from obspy.core.inventory import Inventory

from .. import geodesy
from ..core.errors import CaloiError
from ..events.extras import get_extra, nominal_time, station_name
from ..events.lookup import event_label
from . import sensors
from .disputes import first_p_misses, fits_better
from .index import SAME_PLACE_KM, Entry, StationIndex, apart_km, index_for
from .names import fold, split_label, station_key
from .printed import (
    PrintedPlace,
    azimuth_agrees,
    distance_agrees,
    fits_printed,
    in_degrees,
    placing_origins,
    stated_place,
)

# Sensors nearer to each other than this are one site: a P wave crosses it in about 10 ms.
SAME_SENSOR_M = 50.0
_UNLISTED = "in no station list"
ADVICE = "Give the position in a station list; obspy-caloi stations makes one from the names."
"""What every message about an unplaced station ends with."""


@dataclass(frozen=True)
class Site:
    """Where a pick was recorded.

    Attributes
    ----------
    key
        The same in every event for one physical station. Picks with the same key share a clock.
        A sensor far below or beside the station's others has its own.
    name
        The station as the bulletin wrote it.
    latitude, longitude
        Degrees.
    elevation_m
        Of the pick's sensor, above sea level; 0 where it is not known.
    from_bulletin
        Whether it was placed by its own lines' coordinates or printed distance, for want of a list.
    dip
        Of the pick's channel, in degrees down from the horizontal: −90 points up, as a vertical
        should, and +90 down. It is the vertical's if the pick names no component, and None if the
        list does not say.
    uncertainty_km
        One standard error of a place that is only roughly known; otherwise 0.

    Examples
    --------
    >>> Site("ZUR@47.37,8.58", "Zürich", 47.369, 8.580, 604.0, from_bulletin=False).dip is None
    True
    """

    key: str
    name: str
    latitude: float
    longitude: float
    elevation_m: float
    from_bulletin: bool
    dip: float | None = None
    uncertainty_km: float = 0.0


@dataclass(frozen=True)
class Placement:
    """The result of `place_picks`.

    Attributes
    ----------
    sites
        By the id of the pick.
    notes
        What the user should know about them, as sentences.

    Examples
    --------
    >>> from obspy.core.event import WaveformStreamID
    >>> event = Event(picks=[Pick(waveform_id=WaveformStreamID("CH", "ZUR"))])
    >>> place_picks(event, None).notes
    ['Station ZUR is in no station list: left out. Give the position in a station list; ...']
    """

    sites: dict[str, Site]
    notes: list[str]


@dataclass
class _Station:
    """The picks that name one station, and what is known of its place so far."""

    network: str
    key: str
    name: str
    picks: list[Pick] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    printed: PrintedPlace | None = None
    entry: Entry | None = None
    problem: str = ""


def place_picks(event: Event, stations: Inventory | StationIndex | None) -> Placement:
    """Place the event's stations from the list, or else by what the bulletin prints of them.

    A station is found by its code, its place name, or a label such as XX.ST01.00. Where the list
    has channels, each pick gets the place of its own sensor.

    Parameters
    ----------
    event
        It is not changed.
    stations
        The station list, or None if the event's arrivals have distances and azimuths.

    Returns
    -------
    Placement
        Picks that cannot be placed are left out of `sites` and explained in `notes`.

    Raises
    ------
    CaloiError
        If picks at two stations share an id.

    Examples
    --------
    >>> from obspy.core.event import WaveformStreamID
    >>> pick = Pick(waveform_id=WaveformStreamID("", "CH.ZUR.00"))
    >>> listed = StationIndex([Entry("CH", "ZUR", "", 47.369, 8.580, elevation_m=604.0)])
    >>> place_picks(Event(picks=[pick]), listed).sites[str(pick.resource_id)].elevation_m
    604.0
    """
    index = index_for(event, stations)
    named = _group(event)
    origins = placing_origins(event, ours_too=not index.given)
    for origin in filter(in_degrees, origins):
        _take_printed(origin, named)
    for station in named:
        _look_up(station, index)
    notes = _check_against_bulletin([s for s in named if s.entry and s.printed])
    if unnamed := len(event.picks) - sum(len(station.ids) for station in named):
        notes.append(f"Picks that name no station are left out ({unnamed}).")
    sites: dict[str, Site] = {}
    for station in named:
        if station.entry:
            notes += _place_listed(station, station.entry, sites)
    unlisted = [station for station in named if not station.entry]
    on_grid = next((origin for origin in origins if not in_degrees(origin)), None)
    if on_grid is not None and any(station.printed is None for station in unlisted):
        notes.append(
            f"The origin at {on_grid.latitude:g}, {on_grid.longitude:g} is not in degrees, so its "
            "distances and azimuths place no station."
        )
    return Placement(sites, notes + _place_unlisted(unlisted, sites))


def _group(event: Event) -> list[_Station]:
    groups: dict[tuple[str, str], _Station] = {}
    owners: dict[str, tuple[str, str]] = {}
    for pick in event.picks:
        name = station_name(pick)
        stream = pick.waveform_id
        if stream is None or not stream.station_code:
            continue
        label = split_label(name)
        identity = fold(name), ((label and label.network) or stream.network_code or "").upper()
        if identity not in groups:
            groups[identity] = _Station(identity[1], identity[0], name)
        station = groups[identity]
        if owners.setdefault(str(pick.resource_id), identity) != identity:
            raise CaloiError(
                f"{event_label(event)}: picks at two stations share the id "
                f"{pick.resource_id}. Give each its own, or read the file with read_bulletin."
            )
        station.name = min(station.name, name)
        station.picks.append(pick)
        station.ids.append(str(pick.resource_id))
    return [groups[identity] for identity in sorted(groups)]


def _is_suspect(pick: Pick) -> bool:
    return bool(get_extra(pick, "suspect"))


def _take_printed(origin: Origin, stations: list[_Station]) -> None:
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
    for station in stations:
        if station.printed and station.printed.azimuth is not None:
            continue
        own = [arrivals[pick_id] for pick_id in station.ids if pick_id in arrivals]
        # A line that failed its page's checks may have 151° for 15.1°.
        sound = [i for i, p in zip(station.ids, station.picks, strict=True) if not _is_suspect(p)]
        own = [arrivals[pick_id] for pick_id in sound if pick_id in arrivals] or own
        # Some programs write a distance of 0 where they have none.
        distances = sorted(a.distance for a in own if a.distance and 0 < a.distance <= 180)
        azimuths = sorted(a.azimuth for a in own if a.azimuth is not None)
        if distances and (azimuths or not station.printed):
            azimuth = azimuths[len(azimuths) // 2] if azimuths else None
            distance = distances[len(distances) // 2]
            focus = None if nominal_time(origin) else origin.time, (origin.depth or 0.0) / 1000
            place = origin.latitude, origin.longitude, distance, azimuth
            station.printed = PrintedPlace(*place, *focus)


def _look_up(station: _Station, index: StationIndex) -> None:
    """Set the station's entry, or the reason why it has none."""
    found = index.named(station.name, station.network)
    if not found:
        suggestion = index.suggestion(station.key)
        station.problem = _UNLISTED
        if suggestion:
            station.problem += f" (is it {suggestion}?)"
        return
    checks = (
        # 0° N 0° E is how lists and response files say "unknown".
        (lambda e: e.latitude or e.longitude, "listed without a position"),
        (
            lambda e: not station.network or e.network.upper() in ("", station.network),
            f"not listed under network {station.network}, only under another",
        ),
        (lambda e: _running(e, station), "listed, but with no epoch that covers the reading"),
        (
            lambda e: not (e.registered and _is_place_name(station.name)) or station.printed,
            f"written as a place name, so not taken for the registry's code {station.key} "
            "(write it in capitals if that is meant)",
        ),
    )
    for check, problem in checks:
        found = list(filter(check, found))
        if not found:
            station.problem = problem
            return
    found = _most_specific(found, station)
    if any(apart_km(found[0], other) > SAME_PLACE_KM for other in found[1:]):
        fitting = [e for e in found if station.printed and fits_printed(e, station.printed)]
        if not fitting or any(apart_km(fitting[0], e) > SAME_PLACE_KM for e in fitting):
            station.problem = "listed at more than one place (give its network, or epochs)"
            return
        found = fitting
    station.entry = found[0]


def _is_place_name(name: str) -> bool:
    return not name.isupper() and not name.islower()


def _running(entry: Entry, station: _Station) -> bool:
    if entry.start == -math.inf and entry.end == math.inf:
        return True
    # A nominal time of 0 says that the bulletin has no date.
    times = [
        pick.time.timestamp
        for pick in station.picks
        if pick.time is not None and not (nominal_time(pick) and 0 <= pick.time.timestamp < 86400)
    ]
    return not times or entry.start <= min(times) <= entry.end


def _most_specific(entries: list[Entry], station: _Station) -> list[Entry]:
    """Prefer the earlier file, then the pick's own network, then a code to a site's name."""
    if len(entries) == 1:
        return entries
    label = split_label(station.name)
    code = label.station if label else station.key
    scores = [
        (e.rank, bool(station.network) and not e.network, fold(e.code) != code) for e in entries
    ]
    best = min(scores)
    chosen = (e for e, score in zip(entries, scores, strict=True) if score == best)
    return sorted(chosen, key=lambda entry: entry._replace(sensors=()))


def _check_against_bulletin(stations: list[_Station]) -> list[str]:
    """Take the entry from each station that the bulletin puts elsewhere, if its time allows."""
    pairs = [(s, s.entry, s.printed) for s in stations if s.entry and s.printed]
    if not pairs:
        return []
    ends = [(p.latitude, p.longitude, e.latitude, e.longitude) for _, e, p in pairs]
    distances, azimuths = geodesy.distance_azimuth(*zip(*ends, strict=True))
    notes, elsewhere = [], []
    for (station, _, printed), distance, azimuth in zip(
        pairs, distances.tolist(), azimuths.tolist(), strict=True
    ):
        if distance_agrees(distance, printed.distance) and azimuth_agrees(azimuth, printed):
            continue
        printed_azimuth = "" if printed.azimuth is None else f", azimuth {printed.azimuth:.0f}°"
        problem = (
            f"{distance:.1f}° from the printed origin at azimuth {azimuth:.0f}° in the station "
            f"list, but at {printed.distance:.1f}°{printed_azimuth} in the bulletin"
        )
        if lines := [line for pick in station.picks if (line := get_extra(pick, "source_line"))]:
            problem += f" (line {min(lines, key=lambda line: (len(line), line))})"
        if all(map(_is_suspect, station.picks)):
            notes.append(f"Station {station.name} is {problem}; its line is in doubt: list kept.")
        elif abs(distance - printed.distance) < 0.3:
            # A reused code is hardly ever at the very same distance; a misprint is likelier.
            notes.append(f"Station {station.name} is {problem}; the distance fits the list: kept.")
        else:
            elsewhere.append((station, problem, printed, distance))
    if len(elsewhere) >= 3 and len(elsewhere) > len(pairs) / 2:
        return [
            f"The printed distances or azimuths of {len(elsewhere)} of {len(pairs)} stations "
            "disagree with the station list, so the list is used. Check the printed origin, the "
            "unit of distance and the signs of the longitudes."
        ]
    for station, problem, printed, distance in elsewhere:
        listed_s, printed_s = first_p_misses(station.picks, printed, distance) or (0.0, 0.0)
        if fits_better(listed_s, printed_s):
            notes.append(
                f"Station {station.name} is {problem}. Its time fits the list, and misses the "
                f"printed distance by {printed_s:.0f} s: list kept."
            )
            continue
        why = "its time fits" if fits_better(printed_s, listed_s) else "the times do not decide"
        station.entry = None
        station.problem = f"{problem}, which is trusted ({why}, and codes get reused)"
    return notes


def _place_listed(station: _Station, entry: Entry, sites: dict[str, Site]) -> list[str]:
    """Add the site of each pick, and say if a pick leaves open which sensor it was read on."""
    key = f"{fold(entry.code)}@{entry.latitude:.2f},{entry.longitude:.2f}"
    site = Site(key, station.name, entry.latitude, entry.longitude, entry.elevation_m, False)
    if entry.uncertainty_km:
        site = replace(site, uncertainty_km=entry.uncertainty_km)
    if not entry.sensors:
        sites.update(dict.fromkeys(station.ids, site))
        return []
    top_m = max(sensor.elevation_m for sensor in entry.sensors)
    label, doubt_m = split_label(station.name), 0.0
    for pick_id, pick in zip(station.ids, station.picks, strict=True):
        stream = pick.waveform_id
        found = sensors.matching(
            entry.sensors,
            None if pick.time is None else pick.time.timestamp,
            label.location if label and label.location is not None else stream.location_code,
            stream.channel_code or (label.channel if label else None),
        )
        sensor = max(found, key=lambda sensor: sensor.elevation_m)
        doubt_m = max(doubt_m, *(_between_m(sensor, other) for other in found))
        own = replace(site, elevation_m=sensor.elevation_m, dip=sensors.common_dip(found))
        if top_m - sensor.elevation_m > SAME_SENSOR_M:
            own = replace(own, key=f"{key},{sensor.elevation_m:.0f}m")
        if _beside_m(sensor, entry) > SAME_SENSOR_M:
            own = replace(
                own,
                key=f"{own.key}/{sensor.latitude:.4f},{sensor.longitude:.4f}",
                latitude=sensor.latitude,
                longitude=sensor.longitude,
            )
        sites[pick_id] = own
    if doubt_m <= SAME_SENSOR_M:
        return []
    return [
        f"Station {station.name} has sensors {doubt_m:.0f} m apart, and the highest is taken. "
        "Give the picks their location and channel codes."
    ]


def _beside_m(sensor: sensors.Sensor, other: sensors.Sensor | Entry) -> float:
    """The horizontal distance. A channel at 0° N 0° E has no position of its own."""
    places = {(item.latitude, item.longitude) for item in (sensor, other)} - {(0, 0)}
    return apart_km(sensor, other) * 1000 if len(places) == 2 else 0.0


def _between_m(sensor: sensors.Sensor, other: sensors.Sensor) -> float:
    return math.hypot(_beside_m(sensor, other), sensor.elevation_m - other.elevation_m)


def _bulletin_site(station: _Station, north: float, east: float, elevation_m: float = 0.0) -> Site:
    key = f"{station_key(station.name)}@{north:.2f},{east:.2f}"
    return Site(key, station.name, north, east, elevation_m, from_bulletin=True)


def _place_unlisted(stations: list[_Station], sites: dict[str, Site]) -> list[str]:
    """Add the sites that the bulletin gives, and say what became of each station."""
    rest, notes = [], []
    for station in stations:
        if (place := stated_place(station.picks)) is None:
            rest.append(station)
            continue
        sites.update(dict.fromkeys(station.ids, _bulletin_site(station, *place)))
        if not station.problem.startswith(_UNLISTED):
            notes.append(f"Station {station.name} is {station.problem}: placed as its lines say.")
    placed = [(s, s.printed) for s in rest if s.printed and s.printed.azimuth is not None]
    if placed:
        latitudes, longitudes = geodesy.destination(*zip(*(p[:4] for _, p in placed), strict=True))
        for (station, _), latitude, longitude in zip(
            placed, latitudes.tolist(), longitudes.tolist(), strict=True
        ):
            sites.update(dict.fromkeys(station.ids, _bulletin_site(station, latitude, longitude)))
    groups: dict[tuple[bool, str], list[str]] = {}
    for station in rest:
        groups.setdefault((station.ids[0] in sites, station.problem), []).append(station.name)
    return notes + [_sentence(names, why, found) for (found, why), names in sorted(groups.items())]


def _sentence(names: list[str], problem: str, placed: bool) -> str:
    subject = f"Station {names[0]} is"
    if len(names) > 1:
        more = f" and {len(names) - 12} more" if len(names) > 12 else ""
        subject = f"Stations {', '.join(names[:12])}{more} are"
    if placed:
        return f"{subject} {problem}: placed from the printed distance and azimuth."
    return f"{subject} {problem}: left out. {ADVICE}"
