"""The events of all the lists, in an order and under names that the lists' own cannot change."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import hypot, log, nan, sqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from obspy.core.event import Catalog, Event, Origin

from ..core.digest import digest
from ..core.errors import CaloiError
from ..events.extras import nominal_time, station_name
from ..events.lookup import best_magnitude, best_origin, event_label, has_epicentre
from ..geodesy import KM_PER_DEGREE, unit_vectors
from ..io import iter_events
from .odds import Origins
from .record import author_of, merged_from

_INSTRUMENTS_S, _COMPUTERS_S = -2_208_988_800, -189_388_800  # 1900 and 1964.


class Listing(NamedTuple):
    """One list, and the author of whatever in it names none."""

    events: Iterable[Event]
    author: str | None = None


@dataclass(slots=True)
class Entry:
    """An event as one list has it."""

    event: Event
    origin: Origin | None
    """Its preferred one, if that has a time and an epicentre."""
    author: str | None
    listings: frozenset[int] = frozenset()
    name: str = ""
    """Its label, with the author after an @ where that is needed to tell it from another."""
    error_km: float = nan

    @property
    def order(self) -> tuple[Any, ...]:
        """By time, and last those that have none."""
        when = (0, *focus_of(self.origin)) if self.origin is not None else (1,)
        return *when, self.author or "", self.event.resource_id.id, len(self.event.picks)


Copies = list[Entry]
"""Entries that hold the very same origin, and so need no matching. The fullest comes first."""


def focus_of(origin: Origin) -> tuple[float, ...]:
    """The values by which an origin is known again, to the precision that formats keep."""
    values = origin.time and origin.time.timestamp, origin.latitude, origin.longitude, origin.depth
    pairs = zip(values, (2, 4, 4, -2), strict=True)
    return tuple(-1e15 if value is None else round(float(value), n) for value, n in pairs)


def is_placed(origin: Origin | None) -> bool:
    """Whether there is an origin with a real time and an epicentre."""
    if origin is None or not has_epicentre(origin):
        return False
    return origin.time is not None and not nominal_time(origin)


def listings_of(catalogs: Any) -> list[Listing]:
    """The lists in whatever a user gives. Events that come loose are one list together."""
    if isinstance(catalogs, Catalog | Event | str | os.PathLike) or not isinstance(
        catalogs, Iterable
    ):
        catalogs = [catalogs]
    listings, loose = [], []
    for item in catalogs:
        if isinstance(item, Event):
            loose.append(item)
        elif isinstance(item, Listing):
            listings.append(item)
        elif isinstance(item, str | os.PathLike):
            listings.append(Listing(iter_events(item), Path(item).stem))
        else:
            events = (
                item if isinstance(item, Iterable) and not isinstance(item, Mapping) else [item]
            )
            listings.append(Listing(events, author_of(item) if isinstance(item, Catalog) else None))
    return listings + [Listing(loose)] * bool(loose)


def _entry(event: Event, author: str | None) -> Entry:
    if not isinstance(event, Event):
        raise CaloiError(
            f"Expected each list as a Catalog, but found a {type(event).__name__} among its "
            "events. Read the file with read_bulletin."
        )
    origin = best_origin(event)
    if not is_placed(origin):
        origin = next(filter(is_placed, reversed(event.origins)), None)
    author = None if merged_from(event) else author_of(event) or author
    return Entry(event, origin, (origin is not None and author_of(origin)) or author)


def _entries(listings: Sequence[Listing], by_author: bool) -> list[Entry]:
    """The lists are numbered by what they hold, and not as they were given."""
    lists = [[_entry(event, author) for event in events] for events, author in listings]
    ranked = [sorted(((e.order, e) for e in own), key=lambda pair: pair[0]) for own in lists]
    ranked.sort(key=lambda own: [order for order, _ in own])
    numbers: dict[object, int] = {}
    shared: dict[frozenset[int], frozenset[int]] = {}
    for number, own in enumerate(ranked):
        for _, entry in own:
            keys: list[object] = [number] if not by_author or merged_from(entry.event) else []
            if by_author:
                authors = {
                    author_of(origin) or entry.author or "" for origin in entry.event.origins
                }
                keys += [(number, author) for author in sorted(authors or {""})]
            held = frozenset(numbers.setdefault(key, len(numbers)) for key in keys)
            entry.listings = shared.setdefault(held, held)
    return [e for _, e in sorted((pair for own in ranked for pair in own), key=lambda p: p[0])]


def _marks(entry: Entry, with_ids: bool) -> Iterator[object]:
    """What shows that two entries are copies of one event."""
    event = entry.event
    if entry.origin is None:
        picks = sorted((station_name(pick), str(pick.time)) for pick in event.picks)
        foci = sorted(map(focus_of, event.origins))
        yield digest(picks, foci, event.resource_id.id if with_ids or not picks else "")
    for origin in filter(is_placed, event.origins):
        yield focus_of(origin), with_ids and origin.resource_id.id


def _gather_copies(entries: list[Entry]) -> list[Copies]:
    """Ids go first, for the list that gives two earthquakes one rough time and place."""
    groups = [[number] for number in range(len(entries))]
    for with_ids in (True, False):
        holders: dict[object, list[int]] = defaultdict(list)
        for number, entry in enumerate(entries):
            for mark in _marks(entry, with_ids):
                for earlier in holders[mark]:
                    one, other = groups[earlier], groups[number]
                    if not any(
                        entries[i].listings & entries[j].listings for i in one for j in other
                    ):
                        one += other
                        for member in other:
                            groups[member] = one
                holders[mark].append(number)
    distinct = (sorted(group) for number, group in enumerate(groups) if number == min(group))
    copies = [sorted((entries[i] for i in group), key=fullness) for group in distinct]
    return sorted(copies, key=lambda own: own[0].order)


def fullness(entry: Entry) -> tuple[int, ...]:
    """Sorts first what is merged already, so that a list that is in it adds nothing."""
    event = entry.event
    return -len(merged_from(event)), -len(event.origins), -len(event.picks), -len(event.magnitudes)


def _name(events: list[Copies]) -> None:
    labels = Counter(label for own in events for label in {event_label(e.event) for e in own})
    taken: dict[str, int] = {}
    for number, copies in enumerate(events):
        for entry in copies:
            wanted = name = event_label(entry.event)
            if labels[name] > 1:
                wanted = name = f"{name}@{entry.author or min(entry.listings) + 1}"
            count = 1
            while taken.setdefault(name, number) != number:
                name = f"{wanted}~{(count := count + 1)}"
            entry.name = name


def read_entries(listings: Sequence[Listing], by_author: bool) -> list[Copies]:
    """Each event with its copies, in order of time. Those without an origin come last."""
    events = _gather_copies(_entries(listings, by_author))
    _name(events)
    return events


def _stated_km(origin: Origin) -> float:
    """The standard error along one axis. An ellipse of no stated level is taken to be at 90 %."""
    ellipse = origin.origin_uncertainty
    if ellipse and (metres := ellipse.max_horizontal_uncertainty or ellipse.horizontal_uncertainty):
        level = min(max(ellipse.confidence_level or 90, 30), 99) / 100
        return float(metres / 1000 / sqrt(-2 * log(1 - level)))
    return float(getattr(origin.latitude_errors, "uncertainty", 0) or 0) * KM_PER_DEGREE


def _own_errors(origin: Origin) -> tuple[float, float]:
    """In s and km: as stated, and for the rounding of old lists, which state none."""
    time, step_s, step_deg = origin.time.timestamp, 0, 0.0
    if time < _COMPUTERS_S:
        steps = (86400, 3600, 900, 60) if time < _INSTRUMENTS_S else (60,)
        step_s = next((step for step in steps if time % step == 0), 0)
        place = origin.latitude, origin.longitude
        step_deg = next((d for d in (1, 0.5, 0.25) if not any(x % d for x in place)), 0.0)
    stated_s = float(getattr(origin.time_errors, "uncertainty", 0) or 0)
    # A time is more often cut short than rounded, which doubles its error.
    seconds = hypot(stated_s, step_s / sqrt(3))
    km = hypot(_stated_km(origin), step_deg * KM_PER_DEGREE / sqrt(12))
    return min(seconds, 86400.0), min(km, 500.0)


def as_arrays(entries: Sequence[Entry]) -> Origins:
    """Of entries that have an origin."""
    authors: dict[object, int] = {}
    rows = []
    for entry in entries:
        origin, size, listing = entry.origin, best_magnitude(entry.event), min(entry.listings)
        assert origin is not None
        author = authors.setdefault(entry.author or listing, len(authors))
        focus = origin.time.timestamp, origin.latitude, origin.longitude
        rows.append(
            (*focus, nan if size is None else size.mag, *_own_errors(origin), author, listing)
        )
    time, north, east, *values, author_numbers, listings = np.array(rows, float).reshape(-1, 8).T
    magnitude, own_s, own_km = values
    numbers = author_numbers.astype(int), listings.astype(int)
    return Origins(time, unit_vectors(north, east), magnitude, own_s, own_km, *numbers)
