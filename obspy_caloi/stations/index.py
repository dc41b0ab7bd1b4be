"""Station lists in a form that is quick to search and cheap to send to a worker."""

import difflib
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from obspy.core.event import Event
from obspy.core.inventory import Inventory, Station

from ..core.errors import CaloiError
from ..events.extras import station_name
from .names import fold

REGISTRY = "International Registry of Seismograph Stations"
_SEARCH_ALL_BELOW = 2000


class Entry(NamedTuple):
    """One epoch of one station. Times are POSIX seconds; the lowest `rank` wins."""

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


def entry_of(network: str | None, station: Station) -> Entry:
    """The entry for one of ObsPy's stations."""
    elevation = float(station.elevation)
    return Entry(
        network or "",
        station.code,
        _site_name(station),
        float(station.latitude),
        float(station.longitude),
        elevation if abs(elevation) < 12000 else 0.0,  # ObsPy writes 123456 for "unknown"
        -math.inf if station.start_date is None else station.start_date.timestamp,
        math.inf if station.end_date is None else station.end_date.timestamp,
        station.description == REGISTRY,
    )


def _site_name(station: Station) -> str:
    site = station.site
    return "" if site is None else site.name or ""


class _Directory:
    """Positions in a list of stations, by folded code and by folded name."""

    def __init__(self, codes: Sequence[str], names: Sequence[str]) -> None:
        self.positions: dict[str, list[int]] = {}
        self._spellings: dict[str, str] = {}
        self._suggestions: dict[str, str | None] = {}
        for position, (code, name) in enumerate(zip(codes, names, strict=True)):
            for key, spelling in {fold(code): code, fold(name): name or code}.items():
                if key:
                    self.positions.setdefault(key, []).append(position)
                    self._spellings.setdefault(key, spelling)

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
    """Stations as plain tuples. `given` is False where the user gave no list at all."""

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
    def of(cls, stations: "Inventory | StationIndex | None") -> "StationIndex":
        """An index of whatever the caller has."""
        if isinstance(stations, StationIndex):
            return stations
        if stations is None:
            return cls(given=False)
        if not isinstance(stations, Inventory):
            raise CaloiError(
                f"Expected the stations as an Inventory, not {type(stations).__name__}. Read a "
                "file with read_stations; give None where the event places its own stations."
            )
        return cls(entry_of(network.code, station) for network in stations for station in network)

    @cached_property
    def _directory(self) -> _Directory:
        return _Directory([e.code for e in self.entries], [e.name for e in self.entries])

    def __reduce__(self) -> tuple[object, ...]:
        return (
            StationIndex,
            (self.entries,),
            {"given": self.given, "_suggestions": self._suggestions},
        )

    def find(self, key: str) -> list[Entry]:
        """The entries with a folded code or name."""
        return [self.entries[position] for position in self._directory.positions.get(key, ())]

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
    directory = _directory_of(tuple([s.code for s in listed]), tuple(map(_site_name, listed)))
    return _subset(
        event, directory, lambda at: entry_of(networks[at], listed[at]), directory.suggestion
    )


def _subset(
    event: Event,
    directory: _Directory,
    entry_at: Callable[[int], Entry],
    suggestion: Callable[[str], str | None],
) -> StationIndex:
    keys = {fold(station_name(pick)) for pick in event.picks}
    positions = {position for key in keys for position in directory.positions.get(key, ())}
    suggestions = {key: suggestion(key) for key in sorted(keys) if key not in directory.positions}
    return StationIndex(map(entry_at, sorted(positions)), suggestions=suggestions)
