"""What one event's page leaves for the pages of its stations, and when two names are one station.

A name alone does not make a station: networks share codes, and codes get reused. So the place
decides, as well as it is known. Without a station list it is known only from the distances and
azimuths that the event holds.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..batch.tally import use_counts
from ..events.authorship import method_name
from ..events.findings import finding_of
from ..events.grouping import is_leftover
from ..events.picks import station_identities
from ..figures.stations import timings
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from ..stations.index import SAME_PLACE_KM
from .doubts import Doubt
from .readings import PickRow, Picks

_ONE_VAULT_KM = 0.1
"""Two networks' stations of one code are one station only if they are as near as this."""
_PRINTED_ERROR_DEG, _PRINTED_ERROR_SHARE = 1.5, 0.1
"""How far a printed distance and azimuth may misplace a station: degrees, and share of the way."""


class Whereabouts(NamedTuple):
    """A station's network and place. `slack_km` is how far off that may be: infinite if unknown."""

    network: str = ""
    latitude: float = 0.0
    longitude: float = 0.0
    slack_km: float = np.inf

    def apart_km(self, other: "Whereabouts") -> float:
        """0 where either place is unknown."""
        if np.isinf(self.slack_km + other.slack_km) or self[1:3] == other[1:3]:
            return 0.0
        return KM_PER_DEGREE * float(distance_azimuth(*self[1:3], *other[1:3])[0])

    def may_be(self, other: "Whereabouts") -> bool:
        """Whether two stations of one name can be the same."""
        slack_km = self.slack_km + other.slack_km
        if self.network and other.network and self.network != other.network:
            return bool(np.isfinite(slack_km)) and self.apart_km(other) <= _ONE_VAULT_KM
        return self.apart_km(other) <= SAME_PLACE_KM + slack_km


class Visit(NamedTuple):
    """One station's part in one event. `counts` has the keys of `Tally`."""

    key: str
    name: str
    where: Whereabouts
    is_listed: bool
    counts: Counter[str]
    timings: list[tuple[float, ...]]


def _where(picks: Picks, own: list[PickRow], network: str, is_printed: bool) -> Whereabouts:
    key = str(own[0].pick.resource_id)
    if (site := picks.survey.sites.get(key)) is None:
        return Whereabouts(network)
    slack_km = 0.0
    if site.from_bulletin:
        findings = filter(None, (finding_of(row.arrival) for row in own))
        if any(finding.cause == "known place" for finding in findings):
            return Whereabouts(network)  # Its arrivals tell where it was moved to.
        if is_printed:
            distance_deg = picks.survey.bearings.get(key, (0.0, 0.0))[0]
            slack_km = KM_PER_DEGREE * (_PRINTED_ERROR_DEG + _PRINTED_ERROR_SHARE * distance_deg)
    return Whereabouts(network, site.latitude, site.longitude, slack_km)


def visits_of(picks: Picks, doubts: list[Doubt], number: int) -> list[Visit]:
    """One for each of the event's stations, by their numbers. `number` is the event's."""
    event, timed = picks.survey.event, dict[str, list[tuple[float, ...]]]()
    for name, timing in timings(picks.survey, number):
        timed.setdefault(name, []).append(timing)
    theirs = (origin for origin in event.origins if method_name(origin) is None)
    is_printed = any(arrival.distance for origin in theirs for arrival in origin.arrivals)
    networks = dict(zip(picks.survey.names, station_identities(event.picks), strict=True))
    errors = Counter(doubt.at_station for doubt in doubts if doubt.is_counted)
    visits = []
    for station, own in picks.stations.items():
        name = own[0].name
        counts = use_counts("pick", (row.use for row in own))
        counts.update(events=1, findings=errors[station])
        if is_leftover(event):  # It is no earthquake, and the index does not count it either.
            counts.clear()
        where = _where(picks, own, networks[name].network, is_printed)
        site = picks.survey.sites.get(str(own[0].pick.resource_id))
        is_listed = site is not None and not site.from_bulletin
        visits.append(
            Visit(networks[name].key, name, where, is_listed, counts, timed.get(name, []))
        )
    return visits
