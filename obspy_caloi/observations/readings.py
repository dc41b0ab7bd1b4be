"""An event's timed picks as arrays, which is all that the locators see of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from obspy import UTCDateTime

from ..core.arrays import Booleans, Floats, Integers
from ..core.decisions import Decision
from ..core.digest import digest
from ..core.felt import FeltReport
from ..geodesy import EARTH_RADIUS_KM, coordinates, unit_vectors
from .corrections import Corrections
from .kinds import Kind

SAME_PLACE_KM = 0.001


class Felt(NamedTuple):
    """An event's felt reports as their table has them, with the names of its scale and relation."""

    reports: tuple[FeltReport, ...]
    scale: str
    relation: str


@dataclass(frozen=True)
class Readings:
    """Readings, and the stations that they point to, in an order that the bulletin's cannot change.

    Readings are sorted by station and then by time. A station here is one clock.
    """

    pick_ids: tuple[str, ...]
    labels: tuple[str, ...]
    """IASPEI names, joined by "/" where the label offers a choice; empty where there is none."""
    time: Floats
    """Seconds after `reference`."""
    uncertainty: Floats
    """Seconds, as the picks state it; 0 where they do not."""
    station: Integers

    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    clockless: Booleans
    """True where only the differences between a station's times were measured."""
    bulletin_order: Integers
    """The stations in the order in which the bulletin lists them."""

    reference: UTCDateTime
    printed: tuple[float, float, float | None] | None = None
    """Latitude, longitude and depth in km of the origin that the bulletin gives."""
    notes: tuple[str, ...] = ()
    """What the user should know of how the stations were placed."""
    unplaced: int = 0
    """How many stations have readings and no known position."""
    unplaced_stations: tuple[str, ...] = ()
    """Their names."""
    resolution: Floats | None = None
    """By reading: the step in seconds to which a coarse time was cut or rounded, such as 60 for
    one given to the minute. 0, or None for all, where the time has its seconds."""
    suspect: Booleans | None = None
    """By reading: whether it failed a check of its printed page. None where none did."""
    doubtful: Booleans | None = None
    """By reading: whether its label has a question mark or brackets. None where none has."""
    position_error_km: Floats | None = None
    """By station: one standard error of a roughly known place. None where all are 0."""
    decided: dict[str, Decision] = field(default_factory=dict)
    """The user's decisions, by the pick's id. Their phases, clocks and uncertainties are already
    in `labels`, `time` and `uncertainty`."""
    rejected: "Readings | None" = None
    """Those that the user has rejected, with the same `reference`. No locator looks at them."""
    others: tuple[Kind, ...] = ()
    """The observations that are no times."""
    felt: Felt | None = None
    """For the record. The reports that can be used are also among the `others`."""
    expected: Corrections | None = None
    listed: Floats | None = None
    """With `expected`: the stations' unit vectors by the list, from which some may have moved."""

    def expecting(self, expected: Corrections, places: Floats) -> "Readings":
        """The same readings with what other events show. `places` are the stations' vectors."""
        if (known := self.known_clock[self.station]).any():  # The user's word replaces theirs.
            wrong_s = expected.wrong_clock_s
            expected = expected._replace(
                delay_s=expected.delay_s - known * wrong_s, wrong_clock_s=~known * wrong_s
            )
        is_moved = EARTH_RADIUS_KM * np.linalg.norm(places - self.positions, axis=1) > SAME_PLACE_KM
        latitude, longitude = np.where(
            is_moved, coordinates(places), (self.latitude, self.longitude)
        )
        return replace(
            self, expected=expected, listed=self.positions, latitude=latitude, longitude=longitude
        )

    @cached_property
    def positions(self) -> Floats:
        """Geocentric unit vectors of the stations."""
        return unit_vectors(self.latitude, self.longitude)

    @cached_property
    def decisions(self) -> list[Decision]:
        """By reading; empty where the user has made none at all."""
        return [self.decided.get(key, Decision()) for key in self.pick_ids if self.decided]

    @cached_property
    def trusted(self) -> Booleans:
        """By reading: whether the user vouches for it, so that it is never an outlier."""
        return np.array([d.trust for d in self.decisions] or [False] * len(self.time), bool)

    @cached_property
    def known_clock(self) -> Booleans:
        """By station: whether the user has trusted or corrected its clock, which is then right."""
        known = [n for n, decision in enumerate(self.decisions) if decision.knows_clock]
        return np.bincount(self.station[known], minlength=len(self.names)) > 0

    @property
    def fingerprint(self) -> str:
        """Text that differs between sets of readings that could give different results."""
        numbers = (self.time, self.uncertainty, self.latitude, self.longitude, self.elevation_m)
        rounded = (np.round(np.concatenate(numbers), 5) + 0.0).tolist()
        marks = self.resolution, self.suspect, self.doubtful, self.position_error_km
        rounded += [[n, *np.asarray(m).tolist()] for n, m in enumerate(marks) if m is not None]
        learned = [] if self.expected is None else self.expected.rounded
        others = [kind.fingerprint for kind in self.others]
        others += sorted(key + decision.words for key, decision in self.decided.items())
        return digest(self.reference.ns, self.pick_ids, self.labels, rounded, *learned, *others)

    def groups(self, labels: tuple[str, ...]) -> dict[int, dict[str, list[int]]]:
        """The readings with any of the labels, by station and label."""
        found: dict[int, dict[str, list[int]]] = {}
        for index, label in enumerate(self.labels):
            if label in labels:
                found.setdefault(int(self.station[index]), {}).setdefault(label, []).append(index)
        return found
