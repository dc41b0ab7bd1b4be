"""From several lists to one catalogue: read, match, group and combine."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from obspy.core.event import Catalog, Event, Origin

from ..core.errors import CaloiError, warn
from ..core.progress import counted
from ..events.authorship import ID_PREFIX
from ..events.extras import NAMESPACE_MAP, attributes, set_extra
from ..events.grouping import is_leftover
from ..io.quakeml.writer import catalog_id
from ..version import __version__
from .combining import Choice, by_merit, combined
from .entries import Entry, Listing, as_arrays, is_placed, listings_of, read_entries
from .grouping import Doubt, Group, Grouping
from .matches import Matches, read_rulings
from .odds import distance_km, match_odds
from .record import Match, author_of, author_order, match_comment, match_of

Lists = Iterable[Catalog | Iterable[Event] | str | os.PathLike[str]]


def _place_in_time(entry: Entry, origin: Origin | None) -> tuple[bool, int, str]:
    """Events without a time come last."""
    is_timed = origin is not None and is_placed(origin)
    return not is_timed, origin.time.ns if origin is not None and is_timed else 0, entry.name


class Merger:
    """Matches the lists at once, and then makes the merged events one at a time.

    The arguments are those of `merge`. Without `shifts`, no time is taken to be out by hours.
    """

    def __init__(
        self,
        listings: Sequence[Listing],
        authors: str | Iterable[str] | None = None,
        matches: Matches | None = None,
        by_author: bool = False,
        shifts: bool = True,
    ) -> None:
        self._authors = author_order(authors)
        self.copies = events = read_entries(listings, by_author)
        self._check_authors()
        placed = [copies[0] for copies in events if copies[0].origin is not None]
        self.unplaced = [c[0].name for c in events[len(placed) :] if not is_leftover(c[0].event)]
        """The names of the events that have no time and epicentre to be matched by."""
        self._origins = as_arrays(placed)
        odds = match_odds(self._origins, shifts)
        odds = odds._replace(error_km=np.append(odds.error_km, [1e4] * (len(events) - len(placed))))
        for copies, error_km in zip(events, odds.error_km.tolist(), strict=True):
            for entry in copies:
                entry.error_km = error_km
        rulings = read_rulings(matches, events)
        held = [
            c[0].listings.union(*(e.listings for e in c)) if c[1:] else c[0].listings
            for c in events
        ]
        same, apart = ([r[1:] for r in rulings if r.match.joined == side] for side in (True, False))
        grouping = Grouping(odds, held, same, apart)
        self._group_of = grouping.group_of
        for match, first, second in rulings:
            if match.joined != (self._group_of[first] == self._group_of[second]):
                raise CaloiError(
                    f"{match.event} and {match.other} are to stay apart, but other matches say "
                    "that they are the same. Take one of those decisions back."
                )
        found = [(self._match(doubt), doubt.first, doubt.second) for doubt in grouping.doubts()]
        self.matches = list(dict.fromkeys(match for match, _, _ in (*found, *rulings)))
        """The doubtful matches in order of time, and then those that the user decided."""
        self._notes: dict[Group, list[Match]] = defaultdict(list)
        for match, *numbers in (*found, *rulings):
            for group in {self._group_of[number] for number in numbers}:
                self._notes[group].append(match)

    def _check_authors(self) -> None:
        if not self._authors:
            return
        entries = [entry for copies in self.copies for entry in copies]
        known = {author_of(o) or e.author or "" for e in entries for o in e.event.origins} - {""}
        folded = {name.casefold() for name in known}
        if absent := [name for name in self._authors if name.casefold() not in folded]:
            present = ", ".join(sorted(known)) or "not named"
            warn(f"No origin is by {', '.join(absent)}. The lists' authors are {present}.")

    def _match(self, doubt: Doubt) -> Match:
        i, j, origins = doubt.first, doubt.second, self._origins
        return Match(
            self.copies[i][0].name,
            self.copies[j][0].name,
            self._group_of[i] == self._group_of[j],
            round(doubt.probability, 3),
            round(float(abs(origins.time[j] - origins.time[i])), 1),
            round(float(distance_km(origins.position[i], origins.position[j])), 1),
            doubt.hours,
        )

    def groups(self) -> list[tuple[list[Choice], list[Match]]]:
        """Each earthquake's entries and its matches to note, in order of the preferred origins."""
        groups = []
        for number, group in enumerate(self._group_of):
            if number == group[0]:
                entries = [entry for member in group for entry in self.copies[member]]
                groups.append((by_merit(entries, self._authors), self._notes.get(group, [])))
        return sorted(groups, key=lambda group: _place_in_time(*group[0][0]))

    def event(self, entries: list[Choice], matches: list[Match], taken: set[str]) -> Event:
        """One of `groups` as an event. A new word on a pair replaces that of an earlier merge."""
        event = combined(entries, taken)
        pairs = {frozenset((match.event, match.other)): match for match in matches}
        if pairs:
            earlier = ((note, match_of(note)) for note in event.comments)
            kept = [n for n, m in earlier if not m or frozenset((m.event, m.other)) not in pairs]
            event.comments[:] = [*kept, *map(match_comment, pairs.values())]
        set_extra(event, merge_version=__version__, author_order=", ".join(self._authors) or None)
        vars(event)["extra"] = attributes(dict(sorted(event.extra.items())))  # As on every merge.
        return event

    def events(self) -> Iterator[Event]:
        """The merged events, once only: each list's events are let go as they are copied."""
        if self.unplaced:
            warn(
                f"Events without a time and an epicentre ({len(self.unplaced)}, the first "
                f"{self.unplaced[0]}) are kept, but cannot be matched. Locate them first."
            )
        waiting, taken = self.groups()[::-1], set[str]()
        self.copies.clear()
        while waiting:
            yield self.event(*waiting.pop(), taken)


def merge(
    catalogs: Lists,
    *,
    authors: str | Iterable[str] | None = None,
    matches: Matches | None = None,
    by_author: bool = False,
) -> Catalog:
    """Join several agencies' lists into one catalogue, with one event an earthquake.

    Origins are matched by their errors in time and place, which depend on the era and the author,
    and by how many other earthquakes there were. Two events of one list stay apart. The order of
    the lists does not matter, and merging the result again changes nothing.

    Parameters
    ----------
    catalogs : list of Catalog or of paths
        Nothing in them is changed. A file's name stands for the author where it names none.
    authors : list of str, optional
        Whose origin to prefer, the best first. After them come this package's locations, ISC-GEM,
        ISC-EHB and ISC, then the origin with most stations, then the one with least error.
    matches : path, or list of (event, other, action), optional
        Your decisions on pairs of events, by their labels: "same" or "apart". A table has those
        three columns.
    by_author : bool
        Take each author within a catalogue as a list of its own, for a file that mixes them.

    Returns
    -------
    obspy.Catalog
        In order of time, with a copy of every origin, magnitude, mechanism and reading under its
        author. What came twice is kept once. `catalogues.doubtful_matches` lists what to review.

    Raises
    ------
    CaloiError
        If a list cannot be read, or a decision names no event or contradicts another.

    Examples
    --------
    >>> from obspy.core.event import Origin
    >>> def listed(author, time, latitude):
    ...     origin = Origin(time=time, latitude=latitude, longitude=9.5)
    ...     origin.creation_info = {"author": author}
    ...     return Catalog([Event(origins=[origin])])
    >>> one = listed("ISS", "1935-06-27T17:19:27", 48.2)
    >>> another = listed("STU", "1935-06-27T17:19:31", 48.0)
    >>> (event,) = merge([one, another], authors=["STU"])
    >>> len(event.origins), event.preferred_origin().creation_info.author
    (2, 'STU')
    """
    merger = Merger(listings_of(catalogs), authors, matches, by_author)
    events = list(merger.events())
    if doubts := [match for match in merger.matches if match.probability is not None]:
        warn(
            f"Doubtful: {counted(len(doubts), 'pair')} of events, the first {doubts[0]}. List them "
            "with caloi.catalogues.doubtful_matches, and overrule them with matches=."
        )
    first = events[0].resource_id.id if events else f"{ID_PREFIX}/event"
    catalog = Catalog(events, resource_id=catalog_id(first))
    catalog.nsmap = dict(NAMESPACE_MAP)
    return catalog
