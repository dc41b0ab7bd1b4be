"""Choose among the candidates of each name, or leave the choice to the user.

    P(place | bulletin) ∝ weight × L(distances) × L(times) × L(region)

is compared among the candidates and "none of them", whose likelihoods are 1.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from obspy.core.event import Event

from .. import geodesy
from ..core.arrays import Floats
from ..core.errors import CaloiError, collect_warnings
from ..events.lookup import each_event
from ..location import solve
from ..stations import StationIndex
from ..stations.index import Entry
from ..stations.names import CodeBook
from . import evidence
from .bulletin import Earthquake, Focus, NamedStation, named_stations
from .candidates import Candidate, Gazetteer, is_like_a_code, weight_of_none
from .towns import Town

MATCHED, AMBIGUOUS, UNKNOWN = "matched", "ambiguous", "unknown"
LIST, PAGE, TOWN = "list", "page", "GeoNames"

LEAST_PROBABILITY = 0.85
"""Of a place that is chosen."""
# However great the city, the station may be a namesake that no source has.
_MOST_PRIOR_ODDS = 50.0
_MOST_CANDIDATES, _MOST_SHOWN = 200, 5
# Events without an origin: how many to locate, with how many stations, and how often for one name.
_MOST_LOCATED, _MOST_STATIONS, _TIMES_A_NAME, _ROUNDS = 12, 40, 2, 3
# With fewer readings than these, a wrong place would bend the location until it fits.
_FEWEST_STATIONS, _FEWEST_READINGS = 4, 7


@dataclass(frozen=True)
class StationMatch:
    """What was found for one of a bulletin's stations.

    Attributes
    ----------
    name, network
        As the bulletin has them.
    status
        "matched"; "ambiguous" if it may be one of the candidates; or "unknown".
    entries
        Its place under the bulletin's name, with `uncertainty_km`; several if a list has epochs.
        Empty unless it is matched.
    source
        "list", "page" for printed distances and azimuths, or "GeoNames".
    matched
        What the source calls the place.
    evidence
        What spoke for it, in words.
    candidates
        The other places in words, the likeliest first.

    Examples
    --------
    >>> listed = StationIndex([Entry("", "STL", "Santa Lucia", -33.4, -70.6)])
    >>> (match,) = match_stations(["S. Lucia"], listed)
    >>> match.status, match.matched
    ('matched', 'STL, Santa Lucia')
    """

    name: str
    network: str
    status: str
    entries: tuple[Entry, ...] = ()
    source: str = ""
    matched: str = ""
    evidence: str = ""
    candidates: tuple[str, ...] = ()


@dataclass
class _Choice:
    """A station's candidates, with their probabilities so far."""

    station: NamedStation
    candidates: list[Candidate]
    reasons: list[tuple[str, Floats]] = field(default_factory=list)

    def __post_init__(self) -> None:
        places = [candidate.place for candidate in self.candidates]
        self.places = geodesy.unit_vectors(
            [p.latitude for p in places], [p.longitude for p in places]
        )
        weights = np.array([c.weight * _running(c, self.station) for c in self.candidates])
        weights /= weight_of_none(self.candidates)
        self._log_prior = np.log(weights * min(1.0, _MOST_PRIOR_ODDS / (weights.sum() or 1)))
        self.errors_km = np.array([candidate.uncertainty_km for candidate in self.candidates])
        self.probabilities = self._posterior(0.0)

    def _posterior(self, log_ratios: Floats | float) -> Floats:
        odds = np.exp(np.clip(self._log_prior + log_ratios, -300, 300))
        return np.asarray(odds / (1 + odds.sum()))

    @property
    def best(self) -> int:
        return int(np.argmax(self.probabilities))

    @property
    def is_certain(self) -> bool:
        """Whether the user's list settles it. Only a printed distance can then overrule that."""
        return [c.is_certain for c in self.candidates].count(True) == 1

    def weigh(self, timings: dict[Earthquake, evidence.Timing], others: Floats) -> None:
        """Set the probabilities by all that the bulletin says."""
        sightings = self.station.sightings
        printed = [evidence.of_printed(s, self.places, self.errors_km) for s in sightings]
        tests = {"distance misfit {:+z.1f}°": printed}
        tests["time residual {:+z.0f} s"] = [
            evidence.of_times(s, timings[s.earthquake], self.places)
            for s in sightings
            if s.earthquake in timings
        ]
        self.reasons, sums = [], []
        for words, results in tests.items():
            found = np.array([result for result in results if result is not None])
            # A station's faults repeat from one earthquake to the next, so n count as √n.
            sums.append(found[:, 0].sum(axis=0) / np.sqrt(len(found)) if len(found) else 0.0)
            self.reasons += [(words, np.median(found[:, 1], axis=0))] if len(found) else []
        certain = np.array([candidate.is_certain for candidate in self.candidates])
        if self.is_certain and np.all((sums[0] + np.zeros(len(certain)))[certain] >= 0):
            self.probabilities = certain.astype(float)
        else:
            region = 0.0 if self.reasons else evidence.of_region(others, self.places)
            # A distance and a time that both fit say the same thing, which counts once.
            twice = np.maximum(np.minimum(sums[0], sums[1]), 0)
            self.probabilities = self._posterior(sums[0] + sums[1] - twice + region)


def _running(candidate: Candidate, station: NamedStation) -> float:
    """A listed station that was closed at the time is less likely, though its town is not."""
    entries = [hit.place for hit in candidate.stations if isinstance(hit.place, Entry)]
    if station.span is None or not entries:
        return 1.0
    return (
        1.0
        if any(e.start <= station.span[1] and station.span[0] <= e.end for e in entries)
        else 0.1
    )


def match_stations(
    events: Event | Iterable[Event | str], inventory: Any = None, *, towns: bool = False
) -> list[StationMatch]:
    """What `find_stations` finds, with the stations that it cannot place, and their candidates.

    Parameters
    ----------
    events, inventory, towns
        As for `find_stations`.

    Returns
    -------
    list of StationMatch
        In the order of the stations' first readings.

    Raises
    ------
    CaloiError
        If `towns` is asked for and not installed.

    Examples
    --------
    >>> puerto_rico = Entry("", "SJP", "San Juan", 18.38, -66.12)
    >>> argentina = Entry("", "SJA", "San Juan", -31.53, -68.56)
    >>> (match,) = match_stations(["S. Juan"], StationIndex([puerto_rico, argentina]))
    >>> match.status, match.candidates[0]
    ('ambiguous', 'SJP, San Juan (18.380 -66.120, 49 %)')
    """
    events = each_event(events)
    gazetteer = Gazetteer(StationIndex.of(inventory), towns)
    stations = named_stations(events)
    # The last volumes of the Summary print ROME and LIMA, which as codes mean other places.
    codes = sum(is_like_a_code(station.name) for station in stations)
    in_capitals = sum(station.name.isupper() for station in stations)
    among_codes = codes >= 0.6 * in_capitals
    choices = {
        station: _Choice(station, candidates[:_MOST_CANDIDATES])
        for station in stations
        if (candidates := gazetteer.candidates(station.name, station.network, among_codes))
    }
    _weigh_all(choices)
    book = CodeBook()
    return [_match(station, choices.get(station), book) for station in stations]


def _weigh_all(choices: dict[NamedStation, _Choice]) -> None:
    """Origins and places depend on each other, so they are found in turns."""
    earthquakes = list({s.earthquake: None for station in choices for s in station.sightings})
    unlocated, used = _worth_locating(earthquakes, choices), dict[Earthquake, list[Entry]]()
    for _ in range(_ROUNDS):
        for earthquake in unlocated:
            entries = _likeliest_entries(earthquake, choices)
            if entries != used.get(earthquake):
                earthquake.focus, used[earthquake] = _located(earthquake, entries), entries
        timings = {e: _timing(e, e.focus, choices) for e in earthquakes if e.focus}
        before = [(choice.best, choice.probabilities.max() > 0.5) for choice in choices.values()]
        sure = [c.places[c.best] for c in choices.values() if c.probabilities.max() > 0.5]
        for choice in choices.values():
            choice.weigh(timings, np.array(sure))
        if before == [
            (choice.best, choice.probabilities.max() > 0.5) for choice in choices.values()
        ]:
            break


def _worth_locating(
    earthquakes: Sequence[Earthquake], choices: dict[NamedStation, _Choice]
) -> list[Earthquake]:
    """The events with no origin that time the most of the names that are still open."""
    wanted = Counter({s: _TIMES_A_NAME for s, choice in choices.items() if not choice.is_certain})

    def timed(earthquake: Earthquake) -> Counter[NamedStation]:
        return Counter(s.station for s in earthquake.sightings if s.times and wanted[s.station])

    for earthquake in earthquakes:
        wanted -= timed(earthquake) if earthquake.focus else Counter()
    chosen, left = list[Earthquake](), [e for e in earthquakes if e.focus is None]
    while (
        left
        and len(chosen) < _MOST_LOCATED
        and timed(best := max(left, key=lambda e: len(timed(e))))
    ):
        left.remove(best)
        if sum(len(s.times) for s in best.sightings if s.station in choices) >= _FEWEST_READINGS:
            wanted -= timed(best)
            chosen.append(best)
    return chosen


def _likeliest_entries(earthquake: Earthquake, choices: dict[NamedStation, _Choice]) -> list[Entry]:
    """The surest stations of an event. The locator sets aside those that are wrong all the same."""
    timed = [choices[s.station] for s in earthquake.sightings if s.times and s.station in choices]
    timed.sort(key=lambda choice: -choice.probabilities.max())
    sure = sum(choice.probabilities.max() > 0.5 for choice in timed)
    book = CodeBook()
    return [
        _entry(choice.station, book, place.latitude, place.longitude, candidate.uncertainty_km)
        for choice in timed[: min(max(sure, 2 * _FEWEST_STATIONS), _MOST_STATIONS)]
        for candidate in [choice.candidates[choice.best]]
        for place in [candidate.place]
    ]


def _located(earthquake: Earthquake, entries: list[Entry]) -> Focus | None:
    assert earthquake.event is not None
    with collect_warnings(), suppress(CaloiError):  # the names then stand on their own
        if len(entries) >= _FEWEST_STATIONS:
            found = solve(earthquake.event, StationIndex(entries))
            error_km = float(np.sqrt(np.linalg.eigvalsh(found.covariance).max()))
            depth_km = min(max(found.depth.km, 0.0), 700.0)
            return Focus(found.latitude, found.longitude, depth_km, found.time, error_km, False)
    return None


def _timing(
    earthquake: Earthquake, focus: Focus, choices: dict[NamedStation, _Choice]
) -> evidence.Timing:
    timed = [
        (s.times["P"], choice)
        for s in earthquake.sightings
        if "P" in s.times and s.has_clock and (choice := choices.get(s.station))
    ]
    sure = [(time, choice) for time, choice in timed if choice.probabilities.max() > 0.5]
    timed = sure if len(sure) >= _FEWEST_STATIONS else timed
    places = np.array([choice.places[choice.best] for _, choice in timed])
    return evidence.timing(focus, np.array([time for time, _ in timed]), places)


def _entry(
    station: NamedStation, book: CodeBook, latitude: float, longitude: float, uncertainty_km: float
) -> Entry:
    place = round(latitude, 5), round(longitude, 5)
    code = book.code(station.name)
    return Entry(station.network, code, station.name, *place, uncertainty_km=uncertainty_km)


def _match(station: NamedStation, choice: _Choice | None, book: CodeBook) -> StationMatch:
    """The best source that the evidence allows: a list, then the page itself, then a town."""
    probabilities = choice.probabilities if choice else np.zeros(0)
    order = np.argsort(-probabilities, kind="stable").tolist()
    chosen = None
    if choice and probabilities[choice.best] >= LEAST_PROBABILITY:
        chosen = choice.candidates[choice.best]
    printed = evidence.printed_place(station.sightings)
    found: tuple[tuple[Entry, ...], str, str, str]
    if printed and not (chosen and chosen.stations):
        entry = _entry(station, book, round(printed[0], 3), round(printed[1], 3), round(printed[2]))
        found = (entry,), PAGE, "the printed distance and azimuth", ""
    elif choice and chosen:
        del order[0]
        reasons = [words.format(values[choice.best]) for words, values in choice.reasons]
        words = ", ".join(reasons or ["the name alone"])
        words += "" if choice.is_certain else f"; {_percent(probabilities[choice.best])}"
        source = LIST if chosen.stations else TOWN
        found = _entries(station, chosen, book), source, _title(chosen.place), words
    else:
        found = (), "", "", ""
    others = tuple(_described(choice, at) for at in order[:_MOST_SHOWN] if choice)
    if len(order) > _MOST_SHOWN:
        others += (f"{len(order) - _MOST_SHOWN} more",)
    status = MATCHED if found[0] else AMBIGUOUS if probabilities.sum() > 0.15 else UNKNOWN
    return StationMatch(station.name, station.network, status, *found, others)


def _entries(station: NamedStation, chosen: Candidate, book: CodeBook) -> tuple[Entry, ...]:
    """The place under the bulletin's name. A listed station keeps its heights and its epochs."""
    place = chosen.place
    own = _entry(station, book, place.latitude, place.longitude, chosen.uncertainty_km)
    if isinstance(place, Town):
        return (own,)
    if not chosen.is_certain:
        return (own._replace(elevation_m=place.elevation_m),)
    epochs = [
        entry
        for entry, _ in chosen.stations
        if isinstance(entry, Entry) and entry[:2] == place[:2] and entry.rank == place.rank
    ]
    names = {"network": own.network, "code": own.code, "name": own.name}
    return tuple(e._replace(**names, registered=False, rank=0, sensors=()) for e in epochs)  # type: ignore[arg-type]


def _described(choice: _Choice, at: int) -> str:
    place, probability = choice.candidates[at].place, _percent(choice.probabilities[at])
    return f"{_title(place)} ({place.latitude:.3f} {place.longitude:.3f}, {probability})"


def _title(place: Entry | Town) -> str:
    if isinstance(place, Town):
        return f"{place.name}, {place.country}"
    is_named = CodeBook().code(place.name) == place.code
    return place.name if is_named else ", ".join(filter(None, [place.code, place.name]))


def _percent(probability: float) -> str:
    return f"{min(100 * probability, 99):.0f} %"
