"""From lists of picks to events: store, cut, group, and join the blocks' results."""

import bisect
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from obspy import Inventory
from obspy.core.event import Catalog, Event, Pick

from ..catalogues.entries import listings_of
from ..catalogues.merging import Merger
from ..core.errors import CaloiError, warn
from ..core.progress import with_progress
from ..core.workers import in_order
from ..events.authorship import ID_PREFIX
from ..events.extras import NAMESPACE_MAP, nominal_time
from ..events.grouping import is_leftover
from ..events.lookup import best_origin, each_event, event_label, has_epicentre
from ..geodesy import unit_vectors
from ..io import objects
from ..io.identifiers import unused
from ..io.quakeml.writer import catalog_id
from ..observations.search import DEEPEST_KM
from ..stations import StationIndex
from ..stations.placement import ADVICE
from ..traveltimes import ModelLike, load_model
from . import build
from .blocks import Block, cut_into_blocks
from .numerics import NO_EVENT, Focus, Grouping, group
from .numerics.association import LEAST_STATIONS
from .store import NO_STATION, Store

_SEAM_S = 120.0
"""Two blocks may put one origin time this far apart, on either side of their cut."""
_LOOK_BACK_S = 1800.0
"""An origin this long before a block's first reading may still have readings in it."""

_MOST_DOUBTS = 3
"""So many doubtful matches of origins are named in the warning. The events' comments have all."""


class _Listed(NamedTuple):
    focus: Focus
    event: Event


def _lists(readings: Any) -> Iterator[Event]:
    """The events as they come, and then one with all the picks that came loose."""
    loose = objects.new_event("readings")
    for item in each_event(readings):
        if isinstance(item, Pick):
            loose.picks.append(item)
        elif isinstance(item, Event):
            yield item
        elif isinstance(item, Catalog):
            yield from item
        else:
            raise CaloiError(
                f"Expected the readings as a Catalog or a list of Picks, but found a "
                f"{type(item).__name__} among them. Read each file with read_bulletin."
            )
    yield loose


def _load(store: Store, readings: Any, have_origins: bool) -> None:
    with_origin = 0
    for event in _lists(readings):
        store.add(event)
        with_origin += bool(event.origins) and not build.is_new(event)
    if store.counts[NO_STATION] and not store.counts[None]:
        raise CaloiError(
            f"No reading with a time has a known station (--stations). {store.first_note or ADVICE}"
        )
    if names := sorted(store.unplaced):
        more = f" and {len(names) - 12} more" if len(names) > 12 else ""
        warn(
            f"Readings at stations that could not be placed ({store.counts[NO_STATION]}) are kept "
            f"in no event: {', '.join(names[:12])}{more}. {store.first_note}".strip()
        )
    if with_origin and not have_origins:
        warn(
            f"Some of the readings came in events with origins ({with_origin}). Only their picks "
            "and amplitudes are taken; give the same file as the origins to keep the rest."
        )


def _merged(origins: Any) -> Iterator[Event]:
    """One event an earthquake, or two agencies' origins of it would each get half its readings.

    Each author is a list. An origin that is out by hours stays apart, and the readings tell which.
    """
    merger = Merger(listings_of(each_event(origins)), by_author=True, shifts=False)
    seen, taken, joined = set(), set[str](), 0
    for entries, matches in merger.groups():
        leader, _ = entries[0]
        event = leader.event
        if is_leftover(event):
            continue
        if (key := (event.resource_id.id, leader.listings)) in seen:
            raise CaloiError(f"The origins list {event_label(event)} twice. Give each event once.")
        seen.add(key)
        joined += len(entries) > 1
        ids = {part.resource_id.id for part in (event, *event.origins, *event.magnitudes)}
        if len(entries) > 1 or ids & taken:
            event = merger.event(entries, matches, taken)
        taken |= ids
        yield event
    if joined:
        doubts = [f" Doubtful: {match}." for match in merger.matches[:_MOST_DOUBTS]]
        warn(
            f"Earthquakes that the origins give more than once ({joined}) are merged first."
            f"{''.join(doubts)} To review or overrule that, run merge by author beforehand."
        )


def _catalogue(origins: Any) -> tuple[list[_Listed], list[Event]]:
    """The events that have a time and an epicentre, in order of time, and the others."""
    listed, unusable = [], []
    for event in _merged(origins):
        origin = best_origin(event)
        if origin is None or not has_epicentre(origin) or not origin.time or nominal_time(origin):
            unusable.append(event)
            continue
        depth_km = np.nan if origin.depth is None else np.clip(origin.depth / 1000, 1, DEEPEST_KM)
        position = unit_vectors(origin.latitude, origin.longitude)
        listed.append(_Listed(Focus(position, float(depth_km), origin.time.timestamp), event))
    if unusable and not listed:
        raise CaloiError(
            "None of the origins has both a time and an epicentre. Give a catalogue with "
            "origin_time, origin_latitude and origin_longitude, or leave the origins out."
        )
    if unusable:
        warn(
            f"Events of the catalogue without a time and an epicentre ({len(unusable)}, the first "
            f"{event_label(unusable[0])}) are kept, but get no readings."
        )
    return sorted(listed, key=lambda item: (item.focus.time, event_label(item.event))), unusable


class _Joiner:
    """Makes each block's own events, from the readings that earlier blocks have left."""

    def __init__(self, store: Store, listed: list[_Listed]) -> None:
        self.store, self.listed = store, listed
        self._times = [item.focus.time for item in listed]
        self._labels = {str(item.event.resource_id).rpartition("/")[2] for item in listed}

    def between(self, start: float, end: float) -> range:
        """The catalogue's events from one time up to another."""
        return range(bisect.bisect_left(self._times, start), bisect.bisect_left(self._times, end))

    def within_reach(self, block: Block) -> range:
        """Those that may have readings in a block."""
        return self.between(block.rows[0].time - _LOOK_BACK_S, block.rows[-1].time + _LOOK_BACK_S)

    def _free(self, block: Block, indices: list[int]) -> list[int]:
        """Without the stations that have given a reading to an event of the block before."""
        rows = [block.rows[index] for index in indices]
        lost = {row.site for row in rows if self.store.is_taken(row.number)}
        return [index for index, row in zip(indices, rows, strict=True) if row.site not in lost]

    def events(self, block: Block, grouping: Grouping) -> Iterator[Event]:
        """The block's events in order of time."""
        given, assignments = self.within_reach(block), grouping.assignments
        groups = defaultdict(list)
        for index, number in enumerate(assignments.event.tolist()):
            groups[number].append(index)
        labels = {number: event_label(self.listed[at].event) for number, at in enumerate(given)}
        # The origin time, the number in the grouping, and the place in the catalogue.
        own: list[tuple[float, int, int | None]] = [
            (self._times[at], given.index(at) if at in given else len(grouping.foci), at)
            for at in self.between(block.start, block.end)
        ]
        for number, focus in list(enumerate(grouping.foci))[len(given) :]:
            labels[number] = build.time_label(focus)
            free = self._free(block, groups[number])
            is_own = block.start - _SEAM_S <= focus.time < block.end + _SEAM_S
            stations = {block.rows[index].site for index in free}
            if is_own and 2 * len(free) > len(groups[number]) and len(stations) >= LEAST_STATIONS:
                labels[number] = unused(labels[number], self._labels)
                self._labels.add(labels[number])
                own.append((focus.time, number, None))
        for _, number, at in sorted(own, key=lambda item: item[:2]):
            indices = self._free(block, groups[number])
            numbers = [block.rows[index].number for index in indices]
            readings, riders = self.store.take(numbers), self.store.take_riders(numbers)
            members = [
                build.Member(
                    reading,
                    block.rows[index].label,
                    self.store.positions[block.rows[index].site],
                    float(assignments.probability[index]),
                    None
                    if assignments.rival[index] == NO_EVENT
                    else labels[assignments.rival[index]],
                    float(assignments.rival_probability[index]),
                )
                for index, reading in zip(indices, readings, strict=True)
            ]
            if at is None:
                focus, log_evidence = grouping.foci[number], grouping.log_evidence[number]
                yield build.found_event(labels[number], focus, log_evidence, members, riders)
            else:
                yield build.listed_event(self.listed[at].event, members, riders)


def associated_events(
    readings: Catalog | Event | Iterable[Pick | Event | Catalog],
    inventory: Inventory | StationIndex | None,
    origins: Catalog | Iterable[Event | Catalog] | None = None,
    *,
    model: ModelLike = "ak135",
    executor: Executor | None = None,
    most_leftovers: int | None = 2000,
) -> Iterator[Event]:
    """The events of `associate` one at a time, for lists too long to hold in memory.

    Parameters
    ----------
    readings
        As for `associate`, or a stream of events such as `iter_events(path, pieces=True)`. It is
        read to its end, into a temporary file, before the first event comes out.
    inventory, origins, model, executor
        As for `associate`, whose errors it also raises.
    most_leftovers
        The readings in no event come this many to an event, to bound the memory; None for all.

    Yields
    ------
    Event
        In order of time, and last the readings that are in no event.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> [len(event.picks) for event in associated_events(catalog[0].picks, inventory)]
    [14]
    """
    load_model(model)
    listed, unusable = ([], []) if origins is None else _catalogue(origins)
    with closing(Store(StationIndex.of(inventory))) as store:
        _load(store, readings, origins is not None)
        joiner, waiting = _Joiner(store, listed), deque[Block]()

        def calls() -> Iterator[tuple[Any, ...]]:
            for block in cut_into_blocks(store.rows()):
                waiting.append(block)
                foci = [listed[at].focus for at in joiner.within_reach(block)]
                yield block.stretch(store.positions), foci, model

        for grouping in in_order(group, calls(), executor):
            yield from joiner.events(waiting.popleft(), grouping)
        if not store.counts[None]:
            unusable = [item.event for item in listed] + unusable
        yield from (build.listed_event(event, [], []) for event in unusable)
        leftovers, labels = iter(store.leftovers()), set[str]()
        while some := list(islice(leftovers, most_leftovers)):
            labels.add(label := unused("unassociated", labels))
            yield build.leftover_event(label, some)


def associate(
    readings: Catalog | Event | Iterable[Pick | Event | Catalog],
    inventory: Inventory | StationIndex | None,
    origins: Catalog | Iterable[Event | Catalog] | None = None,
    *,
    model: ModelLike = "ak135",
    executor: Executor | None = None,
) -> Catalog:
    """Sort readings into earthquakes, from local to distant, despite bad clocks and unassociated
    readings.

    Parameters
    ----------
    readings
        A Catalog, a list of Picks, or a list of Catalogs. How the picks are grouped and ordered
        there does not matter. Amplitudes go with their picks. Nothing in it is changed.
    inventory
        The stations. None will do where the readings' arrivals give distances and azimuths.
    origins
        A catalogue, or a list of them, which may be a degree and a minute out. Different authors'
        origins of one earthquake are merged, as by `merge`. The events get their readings first,
        and new events are looked for in the rest. Their own picks are not taken.
    model
        A travel-time model, or its name or file. ak135 serves beyond a local one.
    executor
        Shares the blocks of a long list among processes. The result is the same.

    Returns
    -------
    Catalog
        Copies of all the readings, each in one event. A new event has a trial origin, to be
        replaced by `locate` or `reprocess`. A pick that is doubtful between two events has a
        comment, and the extras `rival_event` and `rival_probability`. Readings that fit no event
        come last, in an event with no origin.

    Raises
    ------
    CaloiError
        If no reading's station can be placed, or no event of `origins` has a time and a place.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> (event,) = associate(catalog[0].picks, inventory)
    >>> len(event.picks), round(event.origins[0].latitude), round(event.origins[0].longitude)
    (14, 48, 9)
    """
    stream = associated_events(
        readings, inventory, origins, model=model, executor=executor, most_leftovers=None
    )
    events = list(with_progress(stream))
    first = str(events[0].resource_id) if events else f"{ID_PREFIX}/event"
    catalog = Catalog(events, resource_id=catalog_id(first))
    catalog.nsmap = dict(NAMESPACE_MAP)
    return catalog
