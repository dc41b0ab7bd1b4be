"""Make one event of the entries of one earthquake."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Any

from obspy.core.event import CreationInfo, Event, Origin, ResourceIdentifier
from obspy.core.util import AttribDict

from ..core.digest import digest
from ..events.authorship import AUTHOR, is_ours, method_name
from ..events.extras import attributes, get_extra, set_extra
from ..events.lookup import best_magnitude, best_origin, by_id, event_label
from ..io import objects
from ..io.identifiers import parts, unused
from .entries import Entry, focus_of, fullness, is_placed
from .parts import KINDS, copied
from .record import author_of, author_rank, merged_from, store_members

DEFAULT_AUTHORS = (AUTHOR, "ISC-GEM", "ISC-EHB", "EHB", "ISC")
"""These come after the user's own order: they relocate from the other agencies' readings."""
_CENTROID_AUTHORS = ("GCMT", "HRVD")

Choice = tuple[Entry, Origin | None]


def _merit(entry: Entry, origin: Origin | None, authors: Sequence[str]) -> tuple[Any, ...]:
    """The least is preferred. Of one list's own origins, only the user overrules its choice."""
    if origin is None:
        return (True, inf)
    author = author_of(origin) or entry.author
    return (
        not is_placed(origin) or origin.evaluation_status == "rejected",
        author_rank(author, authors),
        origin is not best_origin(entry.event),
        method_name(origin) == "association",  # A trial origin.
        origin.origin_type == "centroid" or author in _CENTROID_AUTHORS,
        author_rank(author, DEFAULT_AUTHORS),
        -((origin.quality and origin.quality.used_station_count) or 0),
        float(f"{entry.error_km:.2g}") if entry.origin is not None else inf,
        author or "",
    )


def by_merit(entries: Sequence[Entry], authors: Sequence[str]) -> list[Choice]:
    """Each entry with its best origin, and first the one to prefer.

    An entry whose origins another holds already has no say, so merging it again changes nothing.
    """
    ranked, seen = [], set[object]()
    for entry in sorted(entries, key=fullness) if entries[1:] else entries:
        origins = entry.event.origins
        if not entries[1:] and len(origins) < 2:
            return [(entry, origins[0] if origins else None)]
        own = {(focus_of(origin), author_of(origin) or entry.author) for origin in origins}
        is_repeat = bool(own) and all(key in seen or (key[0], None) in seen for key in own)
        seen |= own
        merits = ((_merit(entry, origin, authors), origin) for origin in origins or [None])
        merit, origin = min(merits, key=lambda pair: pair[0])
        ranked.append(((is_repeat, merit), (entry, origin)))
    return [choice for _, choice in sorted(ranked, key=lambda pair: pair[0])]


def _signed(entry: Entry, kind: str, part: Any) -> Any:
    """The part, or a stand-in for it that names the author whom only its list implied."""
    if author_of(part) or merged_from(entry.event):
        return part
    origins, origin_id = entry.event.origins, vars(part).get("origin_id")
    if kind == "origins":
        implied = {entry.author} if len(origins) == 1 or not any(map(author_of, origins)) else set()
    elif origin_id is not None and (origin := by_id(origins, origin_id)) is not None:
        implied = {author_of(origin) or entry.author}
    else:
        implied = {author_of(o) or entry.author for o in origins if not is_ours(o)}
    if len(implied) != 1 or (author := implied.pop()) in (None, AUTHOR):
        return part
    info = vars(part.creation_info) if part.creation_info is not None else {}
    signature = objects.plain(CreationInfo, **info | {"author": author})
    return objects.holding(type(part), vars(part) | {"creation_info": signature})


class _Combiner:
    """An event that grows by one entry at a time."""

    def __init__(self, taken: set[str]) -> None:
        self.event: Event = objects.plain(Event)
        self._taken = taken

    def new_id(self, wanted: str, entry: Entry) -> str:
        """Two lists may well both have an event 1, and its origin."""
        if wanted in self._taken:
            wanted = unused(f"{wanted}~{digest(entry.name)[:6]}", self._taken)
        self._taken.add(wanted)
        return wanted

    def _twins(self, kind: str, offered: list[Any]) -> list[Any]:
        """For each part, the one that an earlier entry gave, or None. Each serves once."""
        key, is_same = KINDS[kind]
        known = defaultdict(list)
        for part in getattr(self.event, kind) if offered else ():
            known[key(part)].append(part)
        twins = []
        for part in offered:
            alike = known.get(key(part), []) if known else []
            fitting = [n for n, other in enumerate(alike) if is_same(other, part)]
            fitting.sort(key=lambda n: alike[n].resource_id.id != part.resource_id.id)
            twins.append(alike.pop(fitting[0]) if fitting else None)
        return twins

    def _complete(self, kept: Any, other: Any, ids: dict[str, str]) -> None:
        """Give a part what only its twin says: a polarity, an error, a comment, an extra."""
        state = vars(kept)
        for key, value in vars(other).items():
            own = state.get(key)
            if (
                value is None
                or key in KINDS
                or key.startswith("preferred_")
                or key == "resource_id"
            ):
                continue
            if own is None or (type(own) is str and not own):
                state[key] = copied(value, self.event, ids)
            elif key == "extra":
                state[key] = attributes({**copied(value, self.event, ids), **own}, type(own))
            elif key in ("comments", "event_descriptions"):
                texts = {item.text for item in own}
                own += self._fresh([item for item in value if item.text not in texts], ids)
            elif key == "arrivals":
                linked = {str(arrival.pick_id) for arrival in own}
                picks = (ids.get(str(a.pick_id), str(a.pick_id)) for a in value)
                new = [a for a, pick in zip(value, picks, strict=True) if pick not in linked]
                own += self._fresh(new, ids)
            elif isinstance(own, AttribDict) and key != "creation_info":
                self._complete(own, value, ids)

    def _fresh(self, items: list[Any], ids: dict[str, str]) -> Any:
        self._claim(items, ids)
        return copied(items, self.event, ids)

    def _claim(self, items: list[Any], ids: dict[str, str]) -> None:
        """Reserve the ids of these parts and of all within them, and note those that change."""
        for owner in (inner for item in items for inner in parts(item)):
            old = vars(owner).get("resource_id")
            if old is not None and (new := self.new_id(old.id, self._entry)) != old.id:
                ids[old.id] = new

    def add(self, entry: Entry) -> tuple[dict[str, str], bool]:
        """Take in an entry. Gives the ids that changed, and whether any of its parts was new."""
        self._entry, ids = entry, dict[str, str]()
        new: dict[str, list[Any]] = defaultdict(list)
        repeated = []
        for kind in KINDS:
            offered = [_signed(entry, kind, part) for part in getattr(entry.event, kind)]
            for part, twin in zip(offered, self._twins(kind, offered), strict=True):
                if twin is None:
                    new[kind].append(part)
                else:
                    ids[part.resource_id.id] = twin.resource_id.id
                    repeated.append((twin, part))
        for items in new.values():
            self._claim(items, ids)
        for kind, items in new.items():
            getattr(self.event, kind).extend(copied(items, self.event, ids))
        for twin, part in repeated:
            self._complete(twin, part, ids)
        return ids, bool(new)

    def describe(self, entry: Entry, ids: dict[str, str]) -> None:
        """Take in what an entry says of the event itself, where no earlier one has."""
        self._entry = entry
        self._complete(self.event, entry.event, ids)

    def prefer(self, kind: str, part: Any, ids: dict[str, str]) -> None:
        """Prefer the copy of an entry's origin, magnitude or focal mechanism."""
        text = ids.get(part.resource_id.id, part.resource_id.id)
        vars(self.event)[f"preferred_{kind}_id"] = ResourceIdentifier(text, parent=self.event)


def combined(choices: Sequence[Choice], taken: set[str]) -> Event:
    """A new event with copies of all that the entries hold. Its ids join those in `taken`.

    `choices` are `by_merit`. The first gives the preferred origin, the id, the type and the region.
    """
    combiner, added = _Combiner(taken), dict[int, dict[str, str]]()
    entries = sorted((entry for entry, _ in choices), key=fullness)
    event, (leader, origin) = combiner.event, choices[0]
    for entry in entries:
        ids, is_news = combiner.add(entry)
        if is_news or entry is leader or not merged_from(entries[0].event):
            added[id(entry)] = ids
    members = [(entry, added[id(entry)]) for entry, _ in choices if id(entry) in added]
    ids = members[0][1]
    event_id = combiner.new_id(leader.event.resource_id.id, leader)
    vars(event)["resource_id"] = objects.own_id(event_id, event, event)
    if origin is not None:
        combiner.prefer("origin", origin, ids)
    for entry, ids in members:
        combiner.describe(entry, ids)
    for entry, ids in reversed(members):
        source = entry.event
        if (magnitude := best_magnitude(source)) is not None:
            combiner.prefer("magnitude", magnitude, ids)
        if mechanism := by_id(source.focal_mechanisms, source.preferred_focal_mechanism_id):
            combiner.prefer("focal_mechanism", mechanism, ids)
    if get_extra(event, "label") is not None:  # It may be another entry's, or stand twice now.
        del event.extra["label"]
    if event_label(event) != leader.name:
        set_extra(event, label=leader.name)
    store_members(event, {name for e, _ in members for name in merged_from(e.event) or [e.name]})
    return event
