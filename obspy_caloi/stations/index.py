"""Station lists in a form that is quick to search and cheap to send to a worker."""

import difflib
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from obspy.core.event import Event
from obspy.core.inventory import Inventory, Station

from .. import geodesy
from ..core.errors import CaloiError
from ..events.extras import get_number, station_name
from .names import fold, split_label
from .sensors import Sensor, epoch, known_metres, sensors_of

if TYPE_CHECKING:
    from pandas import DataFrame

REGISTRY = "International Registry of Seismograph Stations"
# Two lists that place a station this near to each other mean the same site.
SAME_PLACE_KM = 1.0
_SEARCH_ALL_BELOW = 2000


class Entry(NamedTuple):
    """One epoch of one station. Times are POSIX seconds; the lowest `rank` wins.

    `uncertainty_km` is the standard error of a place that is only roughly known, in each direction.
    """

    network: str
    code: str
    name: str
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    start: float = -math.inf
    end: float = math.inf
    registered: bool = False
    rank: int = 0
    sensors: tuple[Sensor, ...] = ()
    uncertainty_km: float = 0.0


def entry_of(network: str | None, station: Station) -> Entry:
    """The entry for one of ObsPy's stations."""
    return Entry(
        network or "",
        station.code,
        _site_name(station),
        float(station.latitude),
        float(station.longitude),
        known_metres(station.elevation) or 0.0,
        *epoch(station),
        registered=station.description == REGISTRY,
        sensors=sensors_of(station),
        uncertainty_km=get_number(station, "uncertainty_km") or 0.0,
    )


def apart_km(one: Entry | Sensor, other: Entry | Sensor) -> float:
    """The distance between two places, along the surface."""
    arc, _ = geodesy.distance_azimuth(one.latitude, one.longitude, other.latitude, other.longitude)
    return float(arc) * geodesy.KM_PER_DEGREE


def _site_name(station: Station) -> str:
    site = station.site
    return "" if site is None else site.name or ""


class _Directory:
    """Positions in a list of stations, by folded code and by folded name.

    `aliases` has those of NC's station CSP under NCCSP, and those of XX.ST01.00 under ST01.
    """

    def __init__(self, networks: Sequence[str], codes: Sequence[str], names: Sequence[str]) -> None:
        self.positions: dict[str, list[int]] = {}
        self.aliases: dict[str, list[int]] = {}
        self._spellings: dict[str, str] = {}
        self._suggestions: dict[str, str | None] = {}
        for position, (code, name) in enumerate(zip(codes, names, strict=True)):
            for key, spelling in {fold(code): code, fold(name): name or code}.items():
                if key:
                    self.positions.setdefault(key, []).append(position)
                    self._spellings.setdefault(key, spelling)
            if ("." in name or "_" in name) and (label := split_label(name)):
                self.aliases.setdefault(label.station, []).append(position)
            if network := networks[position]:
                self.aliases.setdefault(fold(network + code), []).append(position)

    @cached_property
    def _by_start(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for key in self.positions:
            groups.setdefault(key[:2], []).append(key)
        return groups

    def suggestion(self, key: str) -> str | None:
        if key not in self._suggestions:
            small = len(self.positions) < _SEARCH_ALL_BELOW
            keys = self.positions if small else self._by_start.get(key[:2], [])
            close = difflib.get_close_matches(key, keys, n=1, cutoff=0.74)
            self._suggestions[key] = self._spellings[close[0]] if close else None
        return self._suggestions[key]


# Keyed by content, so that an Inventory that is edited between calls is never answered from memory.
_directory_of = lru_cache(maxsize=4)(_Directory)


class StationIndex:
    """Stations as plain tuples. Every function that takes an Inventory takes this too.

    It is quicker than an Inventory to make and to search, which tells with long lists.

    Parameters
    ----------
    entries
        One for each station and epoch.
    given
        False where the user gave no list at all.
    suggestions
        The likeliest listed name for each missing one, as `subset` hands them on.

    Examples
    --------
    >>> index = StationIndex([Entry("", "ZUR", "Zürich", 47.369, 8.580, elevation_m=604)])
    >>> index.find("ZURICH")[0].code
    'ZUR'
    """

    def __init__(
        self,
        entries: Iterable[Entry] = (),
        *,
        given: bool = True,
        suggestions: dict[str, str | None] | None = None,
    ) -> None:
        self.entries = tuple(entries)
        self.given = given
        self._suggestions = suggestions or {}

    @classmethod
    def of(cls, stations: "Inventory | StationIndex | DataFrame | None") -> "StationIndex":
        """An index of whatever the caller has.

        Parameters
        ----------
        stations
            An Inventory, an index, None for no list, or a DataFrame with the columns `station`,
            `latitude` and `longitude` in degrees, and perhaps `elevation_m`, `network`, `name`,
            `start`, `end` and `uncertainty_km`. A row with neither coordinate counts as not listed.

        Raises
        ------
        CaloiError
            If it is none of these, or a row of the DataFrame cannot be read.

        Examples
        --------
        >>> import pandas
        >>> frame = pandas.DataFrame({"station": ["ZUR"], "lat": [47.369], "lon": [8.58]})
        >>> StationIndex.of(frame).find("ZUR")[0].latitude
        47.369
        """
        if isinstance(stations, StationIndex):
            return stations
        if stations is None:
            return cls(given=False)
        if hasattr(stations, "columns") and hasattr(stations, "to_dict"):
            # A table has one parser, which is a stage above this one.
            load = import_module("obspy_caloi.io").load_stations
            index: StationIndex = load(stations, format="CALOI")
            return index
        if not isinstance(stations, Inventory):
            raise CaloiError(
                f"Expected the stations as an Inventory, not {type(stations).__name__}. Read a "
                "file with read_stations; give None where the event places its own stations."
            )
        return cls(entry_of(network.code, station) for network in stations for station in network)

    @cached_property
    def _directory(self) -> _Directory:
        entries = self.entries
        return _Directory(
            [e.network for e in entries], [e.code for e in entries], [e.name for e in entries]
        )

    def __reduce__(self) -> tuple[object, ...]:
        return (
            StationIndex,
            (self.entries,),
            {"given": self.given, "_suggestions": self._suggestions},
        )

    def find(self, key: str) -> list[Entry]:
        """The entries with a folded code or name."""
        return [self.entries[position] for position in self._directory.positions.get(key, ())]

    def named(self, name: str, network: str) -> list[Entry]:
        """The entries that a pick's station may be, however either side joins the codes.

        An entry whose list joined the network to the code is given that network.
        """
        whole, label = self.find(fold(name)), split_label(name)
        if label and whole:
            return whole
        network, key = (label.network or network, label.station) if label else (network, fold(name))
        found = self.find(key)
        aliased = [self.entries[at] for at in self._directory.aliases.get(key, ())]
        for entry in aliased:
            if (listed := split_label(entry.name)) and listed.station == key:
                found.append(entry._replace(network=listed.network))
        if len(network) == 2:  # hypoDD's lists write NCCSP; the registry's never do
            joined = self.find(fold(network + key))
            found += [
                entry._replace(network=network)
                for entry in joined
                if not entry.network and not entry.registered
            ]
        return found or ([] if network else aliased)

    def suggestion(self, key: str) -> str | None:
        """The listed name that is most like a folded name, if any is close."""
        if key in self._suggestions:
            return self._suggestions[key]
        return self._directory.suggestion(key)

    def subset(self, event: Event) -> "StationIndex":
        """The part of the index that places this event's picks just as the whole does."""
        if not self.given:
            return self
        return _subset(event, self._directory, self.entries.__getitem__, self.suggestion)


def index_for(event: Event, stations: Inventory | StationIndex | None) -> StationIndex:
    """An index that serves one event, without unpacking the whole of a large Inventory."""
    if not isinstance(stations, Inventory):
        return StationIndex.of(stations)
    listed: list[Station] = []
    networks: list[str] = []
    for network in stations.networks:
        listed += network.stations
        networks += [network.code] * len(network.stations)
    directory = _directory_of(
        tuple(networks), tuple([s.code for s in listed]), tuple(map(_site_name, listed))
    )
    return _subset(
        event, directory, lambda at: entry_of(networks[at], listed[at]), directory.suggestion
    )


def _subset(
    event: Event,
    directory: _Directory,
    entry_at: Callable[[int], Entry],
    suggestion: Callable[[str], str | None],
) -> StationIndex:
    named = {
        (station_name(pick), (pick.waveform_id and pick.waveform_id.network_code) or "")
        for pick in event.picks
    }
    keys = {fold(name) for name, _ in named}
    spellings = keys | {fold(network + name) for name, network in named}
    for name, network in named:
        if label := split_label(name):
            spellings |= {label.station, fold((label.network or network) + label.station)}
    positions = {
        position
        for key in spellings
        for position in (*directory.positions.get(key, ()), *directory.aliases.get(key, ()))
    }
    suggestions = {key: suggestion(key) for key in sorted(keys) if key not in directory.positions}
    return StationIndex(map(entry_at, sorted(positions)), suggestions=suggestions)
