"""The places that a name may mean, each with its prior weight.

A weight is the odds of a place against one that no source has, if the name is rare. It is the
product of how well the name matches, of the source, and of the town's size, since observatories
stand in cities.
The numbers are judgements. They are set so that a name alone places a listed station or a city,
while a village or a misspelt name needs the bulletin's times or distances as well.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from .. import geodesy
from ..stations import StationIndex
from ..stations.index import Entry
from . import spelling
from .towns import Town, load_towns

# How a name matches: by another spelling or an abbreviation, as the start of the other, or with
# letters wrong, for each of them. A short name is within a letter of many others.
_LOOSE, _START, _PER_LETTER, _PER_LETTER_IF_SHORT = 0.4, 0.1, 0.02, 0.002
# A town's other name, and that again where it is the very name of another town or of a station.
_OTHER_NAME, _IF_TAKEN = 0.3, 0.1
# The weight of a misspelt name, at the most: too little to place a station by itself.
_MOST_IF_MISSPELT = 4.0
# A station of a long list, such as a registry. In a shorter one a namesake is that much rarer.
_LISTED, _LONG_LIST = 100.0, 10_000
_CODE, _NAME_AS_CODE = 1000.0, 0.02
_TOWN = 1.5
_SMALL_TOWN, _GREAT_CITY = 20_000, 3_000_000
_KNOWN_ABROAD = 100_000
SAME_TOWN_KM = 50.0
_LIKE_A_CODE = re.compile(r"(?=.*[A-Z])[A-Z0-9*-]{1,5}|[A-Z0-9]{0,2}[._][A-Z0-9._-]+|\d+")


class _Hit(NamedTuple):
    """A listed station or a town, and how well a name matches it, from 0 to 1."""

    place: Entry | Town
    match: float


@dataclass
class Candidate:
    """One place that a name may mean: a town, listed stations within it, or both.

    `stations` and `town` are what matched. `is_certain` says that a list has the very code, or is
    so short that the very name in it can be no accident.
    """

    stations: list[_Hit] = field(default_factory=list)
    town: _Hit | None = None
    weight: float = 0.0
    is_certain: bool = False

    @property
    def place(self) -> Entry | Town:
        """The best station, or else the town."""
        best = self.stations[0] if self.stations else self.town
        assert best is not None
        return best.place

    @property
    def uncertainty_km(self) -> float:
        """A town's, or the scatter of the stations that match about as well as the best."""
        place = self.place
        if isinstance(place, Town) or self.is_certain:
            return place.uncertainty_km
        best = self.stations[0].match
        rivals = [hit.place for hit in self.stations if hit.match >= best / 2]
        scatter_km = np.sqrt(np.mean(apart_km(place, rivals) ** 2) / 2)
        # A station that bears the name today may not be the one that bore it then.
        return round(math.hypot(scatter_km, place.uncertainty_km, 3 if best >= _LOOSE else 5))


def apart_km(place: Entry | Town, others: Sequence[Entry | Town]) -> np.ndarray:
    """The distances along the surface from one place to others."""
    ends = [other.latitude for other in others], [other.longitude for other in others]
    arcs = geodesy.distance_azimuth(place.latitude, place.longitude, *ends)[0]
    return arcs * geodesy.KM_PER_DEGREE


class _Names:
    """Places by the loose keys of their names."""

    def __init__(self, named: Sequence[tuple[str, float, Entry | Town]]) -> None:
        self._named = named
        self._exact = spelling.exact_keys([name for name, _, _ in named])
        self._positions: dict[str, list[int]] = defaultdict(list)
        self._by_length: dict[int, set[str]] = defaultdict(set)
        for at, key in enumerate(spelling.loose_keys(self._exact)):
            self._positions[key].append(at)
            if _may_be_misspelt(*named[at][1:]):
                self._by_length[len(key)].add(key)
        self._sorted = {length: sorted(keys) for length, keys in self._by_length.items()}

    def find(self, name: str, roughly: bool = False) -> Iterator[_Hit]:
        """The places of a name; `roughly`, also those with a letter or two wrong, or cut short."""
        (exact,) = spelling.exact_keys([name])
        (loose,) = spelling.loose_keys([exact])
        for key, match in [(loose, 1.0), *(self._near(loose, name) if roughly else ())]:
            for at in self._positions.get(key, ()) if key else ():
                _, weight, place = self._named[at]
                is_same = self._exact[at].replace(" ", "") == exact.replace(" ", "")
                if match == 1:
                    yield _Hit(place, weight * (1 if is_same else _LOOSE))
                elif _may_be_misspelt(weight, place):
                    yield _Hit(place, weight * match)

    def _near(self, key: str, name: str) -> Iterator[tuple[str, float]]:
        most = (len(key) >= 5) + (len(key) >= 9)
        per_letter = _PER_LETTER if len(key) >= 7 else _PER_LETTER_IF_SHORT
        for length in range(len(key) - most, len(key) + most + 1) if most else ():
            keys = self._sorted.get(length, [])
            near = process.extract(key, keys, scorer=OSA.distance, score_cutoff=most, limit=None)
            yield from ((other, per_letter**edits) for other, edits, _ in near if edits)
        # Cut short with a point, or by the width of a column.
        if len(key) >= 6 and (name.endswith(".") or len(name) >= 12):
            longer = (keys for length, keys in self._sorted.items() if length > len(key))
            for other in (other for keys in longer for other in keys if other.startswith(key[:-1])):
                # "Ho." is Heroismo, by its first letter and its last.
                if other.startswith(key) or (name.endswith(".") and other.endswith(key[-1])):
                    yield other, _START


def _may_be_misspelt(weight: float, place: Entry | Town) -> bool:
    """Only a place's main name, or any of a city: any word is near one of all the others."""
    return weight >= 0.7 or (isinstance(place, Town) and place.population >= _KNOWN_ABROAD)


@cache
def _town_names() -> _Names:
    """They take some seconds to read, and are kept for the next call."""
    return _Names(
        [
            (name, weight, town)
            for town in load_towns()
            for names, weight in (((town.name,), 1.0), (town.other_names, _OTHER_NAME))
            for name in names
        ]
    )


class Gazetteer:
    """Station lists and towns, to be searched by name.

    Parameters
    ----------
    lists
        The user's.
    towns
        Whether to search those of GeoNames too.
    """

    def __init__(self, lists: StationIndex, towns: bool) -> None:
        self._lists = lists
        self._lengths: dict[int, int] = defaultdict(int)
        for entry in lists.entries:
            self._lengths[entry.rank] += 1
        self._stations = _Names(
            [
                (part, weight, entry)
                for entry in lists.entries
                if entry.latitude or entry.longitude
                for part, weight in spelling.parts(entry.name or "")
            ]
        )
        self._towns = _town_names() if towns else _Names([])

    def candidates(self, name: str, network: str, among_codes: bool) -> list[Candidate]:
        """The places of a name, the weightiest first. `among_codes`: the bulletin has codes."""
        is_code = among_codes and is_like_a_code(name)
        coded = [
            entry
            for entry in self._lists.named(name, network)
            if (entry.latitude or entry.longitude)
            and entry.network in ("", network or entry.network)
        ]
        if is_code:
            return self._of_codes(coded)
        stations, towns = self._hits(name, roughly=False)
        if not any(hit.match >= _LOOSE for hit in stations):
            stations, towns = self._hits(name, roughly=True)
        stations += [_Hit(e, 1.0 if self._is_short(e) else _NAME_AS_CODE) for e in coded]
        # Sakata is a town of Japan, though it is also one of Jakarta's many names.
        is_taken = any(hit.match == 1 for hit in stations) or any(
            hit.match == 1 and _size(hit.place) >= 2 for hit in towns
        )
        if is_taken:
            towns = [
                hit._replace(match=hit.match * _IF_TAKEN) if hit.match <= _OTHER_NAME else hit
                for hit in towns
            ]
        # A list may know the town by another of its names: Zurigo is Zürich, whose station is ZUR.
        for town, match in _best_of_each(towns):
            if match < 1 and not is_taken and (namesakes := list(self._stations.find(town.name))):
                near = apart_km(town, [hit.place for hit in namesakes]) <= SAME_TOWN_KM
                stations += [
                    _Hit(hit.place, hit.match * min(2 * match, 0.6))
                    for hit, is_near in zip(namesakes, near, strict=True)
                    if is_near
                ]
        return self._grouped(_best_of_each(stations), _best_of_each(towns))

    def _hits(self, name: str, roughly: bool) -> tuple[list[_Hit], list[_Hit]]:
        found: tuple[list[_Hit], list[_Hit]] = [], []
        forms = [(part, 1.0 if w == 1 else w / 2) for part, w in spelling.parts(name)]
        for part, weight in [*forms, *((place, _START) for place in spelling.first_places(name))]:
            for hits, names in zip(found, (self._stations, self._towns), strict=True):
                rough = roughly and weight > 0.3
                hits += [_Hit(place, weight * match) for place, match in names.find(part, rough)]
        return found

    def _is_short(self, entry: Entry) -> bool:
        return not entry.registered and self._lengths[entry.rank] < _LONG_LIST / 10

    def _of_codes(self, entries: list[Entry]) -> list[Candidate]:
        """A code's stations. A name that is spelt like it counts only if no code is."""
        hits = [_Hit(e, 1.0 if is_like_a_code(e.name or e.code) else 0.99) for e in entries]
        found = self._grouped(_best_of_each(hits), [])
        for candidate in found:
            candidate.weight *= _CODE / _LISTED
            candidate.is_certain = len(found) == 1 or candidate.weight > 10 * found[1].weight
        return found

    def _grouped(self, stations: list[_Hit], towns: list[_Hit]) -> list[Candidate]:
        """Gather what lies within one town, around the likeliest of it."""
        hits = sorted(towns, key=lambda hit: -hit.match * _size(hit.place))
        hits = [*stations, *hits]
        found, left = [], np.ones(len(hits), dtype=bool)
        vectors = geodesy.unit_vectors(
            [hit.place.latitude for hit in hits], [hit.place.longitude for hit in hits]
        )
        for at in range(len(hits)):
            if left[at]:
                near = left & (vectors @ vectors[at] >= _cosine(SAME_TOWN_KM))
                left &= ~near
                found.append(self._candidate([hits[k] for k in np.flatnonzero(near)]))
        return sorted(found, key=lambda candidate: -candidate.weight)

    def _candidate(self, hits: list[_Hit]) -> Candidate:
        stations = [hit for hit in hits if isinstance(hit.place, Entry)]
        town = next((hit for hit in hits if isinstance(hit.place, Town)), None)
        if town and stations and stations[0].match < town.match * _START:
            stations = []  # a station whose name is only rather like the town's
        weight = _TOWN * town.match * _size(town.place) if town else 0.0
        most = _MOST_IF_MISSPELT if max(hit.match for hit in hits) <= 2 * _PER_LETTER else math.inf
        if not stations:
            return Candidate([], town, min(weight, most))
        entry, match = stations[0]
        assert isinstance(entry, Entry)
        listed = _LISTED * match * max(1.0, _LONG_LIST / self._lengths[entry.rank])
        # The earlier list wins, as it does wherever stations are placed.
        listed *= (_size(town.place) if town else 1.0) / 30 ** min(entry.rank, 1)
        if self._is_short(entry):
            return Candidate(stations, town, weight + listed, is_certain=match == 1)
        return Candidate(stations, town, min(weight + listed, most))


def weight_of_none(candidates: Sequence[Candidate]) -> float:
    """The weight of a place that no source has. A name that many towns bear, many hills bear too.

    Without this, one of fifty Santa Lucias would be taken because its distance happens to fit.
    """
    return 1 + _TOWN * sum(other.town.match for other in candidates[1:] if other.town)


def is_like_a_code(name: str) -> bool:
    """Whether a station may be written by its code, as ZUR or CH.ZUR."""
    return _LIKE_A_CODE.fullmatch(name) is not None


def _cosine(km: float) -> float:
    return math.cos(km / geodesy.EARTH_RADIUS_KM)


def _size(town: Entry | Town) -> float:
    assert isinstance(town, Town)
    return 1 + min(town.population, _GREAT_CITY) / _SMALL_TOWN


def _best_of_each(hits: Iterable[_Hit]) -> list[_Hit]:
    """Each place once: those of the earlier list first, and then the better matches."""
    best: dict[tuple[object, ...], _Hit] = {}
    for hit in sorted(hits, key=lambda hit: (getattr(hit.place, "rank", 0), -hit.match)):
        best.setdefault(hit.place[:8] if isinstance(hit.place, Entry) else hit.place[:4], hit)
    return list(best.values())
