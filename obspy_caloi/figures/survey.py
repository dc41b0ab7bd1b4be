"""An event's readings and stations as seen from one origin, unpacked once for all its figures."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core.event import Arrival, Event, Origin

from ..core.arrays import Floats
from ..core.findings import Finding
from ..core.phases import iaspei_name
from ..core.station_names import split_label, station_key
from ..events.assessment import epicentre_draws, refusal_of
from ..events.extras import nominal_time, station_name
from ..events.findings import finding_of
from ..events.lookup import best_mechanism, by_id, event_label, has_epicentre, require_event
from ..events.picks import StationIdentity, is_timed, station_identities, time_resolution_s
from ..geodesy import destination, distance_azimuth
from ..mechanisms.record import signs_used
from ..stations import Site, StationIndex, place_picks
from . import canvas


class Reading(NamedTuple):
    """A timed pick at a known distance. Times are in seconds, and NaN where there is none."""

    station: str
    phase: str
    distance_deg: float
    azimuth: float
    seconds: float
    """After the origin time, as read; NaN where either time is nominal."""
    interval: float
    """After the station's first reading, where only that is known."""
    residual: float
    correction: float
    used: bool
    finding: Finding | None
    """Only one that is more probable than not."""
    step_s: float = 0.0
    """Of a time that was given without seconds: 60 for the minute alone."""

    @property
    def wave(self) -> str:
        """The wave that left the source: "P", "S", or "" for any other."""
        letter = self.phase.lstrip("ps")[:1]
        return letter if letter in ("P", "S") else ""

    @property
    def kind(self) -> str:
        """Of its finding; empty without one."""
        return self.finding.kind if self.finding else ""


class Station(NamedTuple):
    """A station's place, and whether a likely error was found there."""

    latitude: float
    longitude: float
    flagged: bool


def likely_finding(arrival: Arrival) -> Finding | None:
    """The arrival's finding, unless it is a mere suspicion."""
    finding = finding_of(arrival)
    return finding if finding is not None and finding.likely else None


def name_codes(event: Event) -> dict[str, str]:
    """Plain letters for each of the event's names that has others: codes, and the end of its id."""
    codes = {event_label(event): str(event.resource_id).rpartition("/")[2]}
    codes |= {station_name(p): p.waveform_id.station_code for p in event.picks if p.waveform_id}
    return {name: code for name, code in codes.items() if not name.isascii() and code}


class Survey:
    """The event, the origin if there is one, and the site of each pick by its id."""

    def __init__(
        self,
        event: Event,
        inventory: Inventory | StationIndex | None,
        origin: Origin | None,
        sites: dict[str, Site] | None = None,
    ) -> None:
        self.event, self.origin, self.inventory = event, origin, inventory
        self.sites = place_picks(event, inventory).sites if sites is None else sites

    @classmethod
    def of(
        cls, event: Event, inventory: Inventory | StationIndex | None, origin: Origin | None
    ) -> "Survey":
        """From the origin given, or else the preferred one; from none if the event was refused."""
        require_event(event)
        refused = origin is None and refusal_of(event) is not None
        return cls(event, inventory, None if refused else canvas.chosen_origin(event, origin))

    def seen_from(self, origin: Origin) -> "Survey":
        """The same event from another origin."""
        return Survey(self.event, self.inventory, origin, self.sites)

    @cached_property
    def draws(self) -> Floats | None:
        """Equally probable epicentres: the origin's, or without one those of the refusal."""
        return epicentre_draws(self.event if self.origin is None else self.origin)

    @cached_property
    def codes(self) -> dict[str, str]:
        """As `name_codes`, but with the station list's own code where it has one."""
        codes = name_codes(self.event)
        listed = {site.name: site.key.rpartition("@")[0] for site in self.sites.values()}
        return codes | {n: code for n, code in listed.items() if n in codes and code.isascii()}

    @cached_property
    def names(self) -> list[str]:
        """Each pick's station, in one spelling. Two of one name are told apart as XX.ST01 is."""
        identities = station_identities(self.event.picks)
        spelled: dict[StationIdentity, str] = {}
        for identity, pick in zip(identities, self.event.picks, strict=True):
            spelled.setdefault(identity, station_name(pick))
        namesakes = Counter(identity.key for identity in spelled)
        for identity, name in spelled.items():
            if namesakes[identity.key] > 1 and identity.network and not split_label(name):
                spelled[identity] = f"{identity.network}.{name}"
        return [spelled[identity] for identity in identities]

    def heading(self, subject: str) -> str:
        """The title of one of the event's figures."""
        return canvas.heading(self.event, subject)

    @cached_property
    def bearings(self) -> dict[str, tuple[float, float]]:
        """Distance and azimuth from the epicentre in degrees, by the id of the pick."""
        if self.origin is None or not has_epicentre(self.origin) or not self.sites:
            return {}
        north, east = np.transpose([(s.latitude, s.longitude) for s in self.sites.values()])
        pairs = distance_azimuth(self.origin.latitude, self.origin.longitude, north, east)
        return dict(zip(self.sites, map(tuple, np.transpose(pairs).tolist()), strict=True))

    @cached_property
    def readings(self) -> list[Reading]:
        """In the order of time."""
        origin, rows = self.origin, list[Reading]()
        if origin is None:
            return rows
        arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
        absent = Arrival(time_weight=0.0 if arrivals else None)
        firsts: dict[str, UTCDateTime] = {}
        named = zip(self.event.picks, self.names, strict=True)
        timed = [(pick, name) for pick, name in named if is_timed(pick)]
        for pick, name in sorted(timed, key=lambda pair: pair[0].time.ns):
            key = str(pick.resource_id)
            arrival = arrivals.get(key, absent)
            distance, azimuth = self.bearings.get(key, (None, np.nan))
            distance = distance if arrival.distance is None else arrival.distance
            if distance is None:
                continue
            clocks = origin.time is not None and not (nominal_time(pick) or nominal_time(origin))
            interval = pick.time - firsts.setdefault(name, pick.time) if nominal_time(pick) else 0
            rows.append(
                Reading(
                    name,
                    iaspei_name(str(arrival.phase or pick.phase_hint or "")),
                    float(distance),
                    azimuth if arrival.azimuth is None else arrival.azimuth % 360,
                    pick.time - origin.time if clocks else np.nan,
                    interval or np.nan,
                    np.nan if arrival.time_residual is None else arrival.time_residual,
                    arrival.time_correction or 0.0,
                    arrival.time_weight != 0,
                    likely_finding(arrival),
                    time_resolution_s(pick),
                )
            )
        return rows

    @cached_property
    def stations(self) -> dict[str, Station]:
        """By name. A station with only a sign is placed by the mechanism that used it."""
        stations = {}
        flagged = {row.station for row in self.readings if row.finding}
        for pick, name in zip(self.event.picks, self.names, strict=True):
            if (site := self.sites.get(str(pick.resource_id))) is not None:
                stations[name] = Station(site.latitude, site.longitude, name in flagged)
        placed = {station_key(s.name) for s in self.sites.values()}
        mechanism = best_mechanism(self.event)
        source = mechanism and by_id(self.event.origins, mechanism.triggering_origin_id)
        if mechanism is not None and source is not None and has_epicentre(source):
            for sign in signs_used(mechanism):
                if sign.distance_deg is not None and station_key(sign.station) not in placed:
                    ray = source.latitude, source.longitude, sign.distance_deg, sign.azimuth
                    north, east = destination(*ray)
                    stations[sign.station] = Station(float(north), float(east), False)
        return dict(sorted(stations.items()))
