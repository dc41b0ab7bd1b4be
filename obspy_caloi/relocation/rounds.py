"""Locate every event, learn from all of them, and locate again."""

import dataclasses
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from obspy.core.event import Event

from ..batch.journal import Journal
from ..core.digest import digest
from ..core.errors import collect_warnings
from ..core.progress import with_progress
from ..core.workers import in_order
from ..decisions import watching
from ..events.grouping import is_leftover
from ..events.lookup import event_label
from ..location.build import describe_settings
from ..location.felt import watching_felt
from ..location.steps import unpack
from ..locators import Robust
from ..locators.robust.inference import ROUGH, infer, to_solution
from ..locators.solution import ellipse_axes
from ..observations.readings import Readings
from ..stations import StationIndex
from ..stations.placement import place_picks
from ..version import __version__
from .known import Alone, KnownEvent, match, warn_of_contradictions
from .numerics.archive import Archive
from .numerics.estimates import Estimates, EventCorrections
from .numerics.location import Location, location_from_values, location_of, location_to_values
from .repeats import content, warn_of_repeats

ROUNDS = 3
"""The first finds the gross errors, the second the delays, and the third settles both."""


class Step(NamedTuple):
    """One event in one round: nothing if it was not located, and `alone` only in the first."""

    location: Location | None = None
    alone: Alone | None = None

    def to_line(self) -> bytes:
        """One line of JSON, from which `from_line` makes the very same step."""
        return (
            json.dumps([self.location and location_to_values(self.location), self.alone]).encode()
            + b"\n"
        )

    @classmethod
    def from_line(cls, line: bytes) -> "Step":
        """The inverse of `to_line`."""
        location, alone = json.loads(line)
        return cls(location and location_from_values(location), alone and Alone(*alone))


def _step(method: Robust, readings: Readings, corrections: EventCorrections | None) -> Step:
    try:
        if corrections is not None:
            readings = readings.expecting(corrections.expected, corrections.places)
            known, start = corrections.known, corrections.start
            inference = infer(
                readings, method.field(), method.constraints(readings), known, start, ROUGH
            )
            return Step(location_of(readings, inference))
        inference = infer(readings, method.field(), method.constraints(readings), method.known())
        solution = to_solution(readings, inference)
        depth = solution.depth
        place = solution.latitude, solution.longitude, depth.km, depth.status
        alone = Alone(
            *place,
            *depth.interval or (depth.km, depth.km),
            *ellipse_axes(solution.ellipse),
            solution.grade,
        )
        return Step(location_of(readings, inference), alone)
    except Exception:  # It shows nothing. The last pass meets the cause again, and reports it.
        return Step()


def _give_up(*_arguments: object) -> Step:
    return Step()


def _unpacked(
    event: Event, stations: StationIndex | None, method: Robust
) -> tuple[Readings | None, set[str]]:
    """An earthquake's readings, and its stations that only a printed distance places."""
    try:
        with collect_warnings():
            readings = (
                None
                if is_leftover(event)
                else unpack(event, stations, method.decisions, method.felt)
            )
            if readings is None or not (readings.printed and readings.notes):
                return readings, set()
            sites = place_picks(event, stations).sites.values()
            return readings, {site.name for site in sites if site.from_bulletin}
    except Exception:  # As in `_step`.
        return None, set()


class Rounds:
    """The events of an archive as arrays, and what has been learned from them.

    `method` must be prepared. The events are taken one at a time, and not kept.
    """

    def __init__(
        self, events: Iterable[Event], stations: StationIndex | None, method: Robust
    ) -> None:
        self.method = method
        self.rows: list[int | None] = []
        """By event, its place in the archive, which copies share; None with nothing to locate."""
        self._rows_of_label: dict[str, set[int]] = defaultdict(set)
        self._fingerprint = describe_settings(method)[1]
        bulletins, labels, copies = list[Readings](), list[str](), list[str]()
        unlisted, row_of_content = dict[int, set[str]](), dict[str, int]()
        for event in watching_felt(watching(events, method.decisions), method.felt):
            readings, printed = _unpacked(event, stations, method)
            if readings is None or not len(readings.time):
                self.rows.append(None)
                continue
            row, label = (
                row_of_content.setdefault(content(readings), len(bulletins)),
                event_label(event),
            )
            self.rows.append(row)
            self._rows_of_label[label].add(row)
            if row < len(bulletins):
                copies.append(label)
                continue
            self._fingerprint = digest(self._fingerprint, readings.fingerprint, readings.names)
            labels.append(label)
            bulletins.append(dataclasses.replace(readings, pick_ids=(), notes=()))
            if printed:
                unlisted[row] = printed
        warn_of_repeats(bulletins, labels, copies)
        self.archive = Archive(bulletins, method.field(), unlisted)
        self._labels = labels
        self.calibration: str | None = None
        """Its name."""
        self.alone: list[Alone | None] = []
        self.estimates: Estimates | None = None

    def _located(
        self, number: int, executor: Executor | None, kept: Iterator[Step], journal: Journal | None
    ) -> Iterator[Step]:
        bulletins, estimates = self.archive.bulletins, self.estimates
        earlier = list(islice(kept, len(bulletins)))
        calls = (
            (self.method, bulletins[row], estimates and estimates.for_event(row))
            for row in range(len(earlier), len(bulletins))
        )
        steps = in_order(_step, calls, executor, _give_up)
        yield from earlier
        title = f"round {number + 1} of {ROUNDS + 1}"
        for step in with_progress(steps, len(bulletins), len(earlier), title=title):
            if journal is not None:
                journal.append(step)
            yield step

    def open_journal(self, path: Path, known: list[KnownEvent]) -> Journal:
        """One that holds the finished steps of this very run, if it was interrupted."""
        signature = digest(__version__, self._fingerprint, Location._fields, Alone._fields, known)
        return Journal(path, signature, Step.from_line)

    def learn(
        self, known: list[KnownEvent], executor: Executor | None, journal: Journal | None = None
    ) -> None:
        """Take all the rounds. Afterwards `estimates` is None only if no event could be located."""
        # What the journal holds now is read back; what is appended to it later is not.
        kept = chain() if journal is None else islice(journal, journal.count)
        calibration, self.calibration = None, known[0].catalogue if known else None
        for number in range(ROUNDS):
            steps = list(self._located(number, executor, kept, journal))
            locations = [step.location for step in steps]
            if number == 0:
                self.alone = [step.alone for step in steps]
                calibration = match(
                    known, self._rows_of_label, self.archive.bulletins, locations, self.alone
                )
            if not any(locations):
                break
            applied = None if self.estimates is None else self.estimates.applied
            self.estimates = None  # Two would need twice the memory.
            self.estimates = Estimates(
                self.archive, locations, applied, calibration, self.method.known()
            )
            if calibration is not None:
                warn_of_contradictions(self.estimates.contradicted, self._labels)
                calibration = calibration.without(self.estimates.contradicted)
