"""Hold the readings in order of time on disk, so that a list of any length fits in memory.

Picks go in pickled and come out as copies, so the caller's own are never touched.
"""

import pickle
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from obspy.core.event import Amplitude, Event, Pick, ResourceIdentifier

from ..core.arrays import Floats
from ..events.extras import nominal_time, station_name
from ..events.picks import bulletin_phases
from ..geodesy import unit_vectors
from ..io import objects
from ..stations import Site, StationIndex, place_picks
from .anchors import Anchors

NO_TIME, NO_STATION, REJECTED, NO_FIT = (
    "no time of day",
    "station not placed",
    "rejected",
    "fits no event",
)
"""Why a reading is in no event."""
_DAY_NS = 86400 * 10**9


class Row(NamedTuple):
    """What the numerical part needs of one reading."""

    number: int
    time: float
    """Seconds since 1970."""
    site: str
    label: str
    uncertainty: float
    line: int
    """The number of the first reading that was printed on its line."""


class Reading(NamedTuple):
    """A pick and the amplitudes measured at it. An amplitude that names no pick has None."""

    pick: Pick | None
    amplitudes: list[Amplitude]

    @property
    def head(self) -> Pick | Amplitude:
        """The pick, or the one amplitude that has none."""
        return self.amplitudes[0] if self.pick is None else self.pick


def _uncertainty_s(pick: Pick) -> float:
    errors = pick.time_errors
    stated = (
        (errors.uncertainty, errors.lower_uncertainty, errors.upper_uncertainty) if errors else ()
    )
    return min(max((abs(value) for value in stated if value), default=0.0), 3600.0)


def _obstacle(pick: Pick, site: Site | None) -> str | None:
    if pick.evaluation_status == "rejected":
        return REJECTED
    if pick.time is None or nominal_time(pick):
        return NO_TIME
    return NO_STATION if site is None else None


class Store:
    """The readings of all the lists. Each is handed out once: by `take`, or else by `leftovers`."""

    def __init__(self, stations: StationIndex) -> None:
        self._stations = stations
        # A database without a name stays in memory while it is small, then goes to a file.
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(
            "CREATE TABLE reading (id TEXT UNIQUE, time REAL, site TEXT, label TEXT,"
            " uncertainty REAL, anchor INTEGER, obstacle TEXT, pickled BLOB);"
            "CREATE INDEX riders ON reading (anchor) WHERE obstacle IS NOT NULL;"
            "CREATE TABLE taken (number INTEGER PRIMARY KEY);"
        )
        self.positions: dict[str, Floats] = {}
        """Geocentric unit vectors, by the key of the site."""
        self.counts: Counter[str | None] = Counter()
        """Readings by what keeps them out of every event; None for those that can be grouped."""
        self.unplaced: set[str] = set()
        self.first_note = ""
        """What `place_picks` first said of a station that it could not place."""

    def close(self) -> None:
        """Delete the database."""
        self._database.close()

    def add(self, event: Event) -> None:
        """Take in the picks and amplitudes of an event, which may be a whole list."""
        amplitudes = defaultdict(list)
        for amplitude in event.amplitudes:
            amplitudes[str(amplitude.pick_id)].append(amplitude)
        phases = bulletin_phases(event)
        anchors, untimed = Anchors(event), []
        for pick, site in self._placed(event):
            pick_id = str(pick.resource_id)
            reading = Reading(pick, amplitudes.pop(pick_id, []))
            obstacle = _obstacle(pick, site)
            self.counts[obstacle] += 1
            if obstacle == NO_TIME:
                untimed.append(reading)
            elif obstacle or site is None:
                self.unplaced.update([station_name(pick)] if obstacle == NO_STATION else [])
                self._insert(reading, obstacle=obstacle, time=getattr(pick.time, "timestamp", None))
            else:
                if site.key not in self.positions:
                    self.positions[site.key] = unit_vectors(site.latitude, site.longitude)
                number = self._insert(
                    reading,
                    time=pick.time.timestamp,
                    site=site.key,
                    # Of a choice such as P/PKP, the first stands for both.
                    label=phases[pick_id].partition("/")[0],
                    uncertainty=_uncertainty_s(pick),
                    anchor=anchors.on_line_of(pick),
                )
                anchors.add(pick, number)
        untimed += [Reading(None, [one]) for orphans in amplitudes.values() for one in orphans]
        for reading in untimed:
            anchor = anchors.find(reading.head)
            self._insert(reading, obstacle=NO_TIME, anchor=anchor)

    def _placed(self, event: Event) -> Iterator[tuple[Pick, Site | None]]:
        """Stations move, so each day's picks are placed apart, as are picks that share an id."""
        batches, seen = defaultdict(list), Counter[str]()
        for pick in event.picks:
            seen[pick_id := str(pick.resource_id)] += 1
            day = None if pick.time is None else pick.time.ns // _DAY_NS
            batches[day, seen[pick_id]].append(pick)
        for picks in batches.values():
            batch = objects.plain(
                Event,
                resource_id=event.resource_id,
                picks=picks,
                origins=event.origins,
                preferred_origin_id=event.preferred_origin_id,
            )
            placement = place_picks(batch, self._stations)
            if len(placement.sites) < len(picks) and not self.first_note:
                self.first_note = next((n for n in placement.notes if "left out" in n), "")
            yield from ((pick, placement.sites.get(str(pick.resource_id))) for pick in picks)

    def _insert(self, reading: Reading, **columns: object) -> int:
        """Gives the reading's number. An id that is taken gets a count after it."""
        statement = (
            f"INSERT OR IGNORE INTO reading (id, pickled, {', '.join(columns)})"
            f" VALUES (?, ?{', ?' * len(columns)})"
        )
        values = (pickle.dumps(reading), *columns.values())
        wanted, copies = str(reading.head.resource_id), 1
        cursor = self._database.execute(statement, (wanted, *values))
        while not cursor.rowcount:
            copies += 1
            cursor = self._database.execute(statement, (f"{wanted}~{copies}", *values))
        return cursor.lastrowid or 0

    def rows(self) -> Iterator[Row]:
        """The readings that can be grouped, in an order that the lists' own cannot change."""
        query = (
            "SELECT rowid, time, site, label, uncertainty, coalesce(anchor, rowid) FROM reading"
            " WHERE obstacle IS NULL ORDER BY time, site, label, uncertainty, id"
        )
        return map(Row._make, self._database.execute(query))

    def is_taken(self, number: int) -> bool:
        """Whether a reading is in an event already."""
        query = "SELECT 1 FROM taken WHERE number = ?"
        return self._database.execute(query, (number,)).fetchone() is not None

    def take(self, numbers: Sequence[int]) -> list[Reading]:
        """Copies of readings, for their event."""
        self._database.executemany("INSERT INTO taken VALUES (?)", [(n,) for n in numbers])
        query = "SELECT id, pickled FROM reading WHERE rowid = ?"
        return [_copy(*self._database.execute(query, (n,)).fetchone()) for n in numbers]

    def take_riders(self, numbers: Sequence[int]) -> list[Reading]:
        """Copies of what has no time of its own, and goes with these readings."""
        query = "SELECT rowid FROM reading WHERE obstacle IS NOT NULL AND anchor = ? ORDER BY rowid"
        return self.take(
            [rider for n in numbers for (rider,) in self._database.execute(query, (n,))]
        )

    def leftovers(self) -> Iterable[tuple[Reading, str]]:
        """The readings that were not taken, each with the reason."""
        query = (
            "SELECT id, pickled, obstacle FROM reading WHERE rowid NOT IN taken"
            " ORDER BY time, site, label, id, rowid"
        )
        for pick_id, pickled, obstacle in self._database.execute(query):
            yield _copy(pick_id, pickled), obstacle or NO_FIT


def _copy(stored_id: str, pickled: bytes) -> Reading:
    """A pick whose id was taken gets the count after it, and so do its amplitudes."""
    reading: Reading = pickle.loads(pickled)
    pick, amplitudes = reading
    if count := stored_id.removeprefix(str(reading.head.resource_id)):
        for part in amplitudes if pick is None else (pick, *amplitudes):
            part.resource_id = ResourceIdentifier(f"{part.resource_id}{count}")
        for amplitude in () if pick is None else amplitudes:
            amplitude.pick_id = ResourceIdentifier(stored_id)
    return reading
