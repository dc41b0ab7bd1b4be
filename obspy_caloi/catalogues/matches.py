"""The table of doubtful matches, which goes out to the user and comes back with decisions."""

import csv
import io
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import BinaryIO, NamedTuple

from ..core.errors import CaloiError
from ..events.lookup import event_label
from ..io import spreadsheet_text
from ..io.small_tables import read_rows
from .entries import Copies
from .record import Match, merged_from

Matches = str | os.PathLike[str] | Iterable[tuple[str, str, str]]
_COLUMNS = ("event", "other", "action")


class Ruling(NamedTuple):
    """The user's word on two events, which are known by their names and their numbers."""

    match: Match
    first: int
    second: int


def write_matches(matches: Iterable[Match], stream: BinaryIO) -> None:
    """One row a match. `action` is empty for the user to fill, but for decisions already made."""
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow((*_COLUMNS, "result", "probability", "odds", "seconds", "km", "hours_out"))
    for match in matches:
        names = spreadsheet_text(match.event), spreadsheet_text(match.other)
        result = "same" if match.joined else "apart"
        if match.probability is None:
            writer.writerow((*names, result, result, *[""] * 5))
        else:
            values = match.probability, match.odds, match.seconds, match.km, match.hours
            writer.writerow((*names, "", result, *values))
    text.detach()


class _Names:
    """Finds an event by its name, by its label, or by a name that it had before a merge."""

    def __init__(self, events: Sequence[Copies]) -> None:
        self._events = events
        self._exact = {entry.name: n for n, copies in enumerate(events) for entry in copies}
        self._loose: dict[str, set[int]] = defaultdict(set)
        for number, copies in enumerate(events):
            for entry in copies:
                label = event_label(entry.event)
                for name in (label, f"{label}@{entry.author}", *merged_from(entry.event)):
                    self._loose[name].add(number)

    def number(self, name: str) -> int:
        found = {self._exact[name]} if name in self._exact else self._loose.get(name, set())
        if not found:
            raise CaloiError(f"no list has an event {name!r}; give its label as merge prints it")
        if len(found) > 1:
            names = " or ".join(sorted(self._events[number][0].name for number in found))
            raise CaloiError(f"several lists have an event {name!r}; write {names}")
        return min(found)

    def ruling(self, cells: dict[str, str]) -> Ruling | None:
        if not (action := cells.get("action", "").lower()):
            return None
        if action not in ("same", "apart"):
            raise CaloiError(f"the action is {action!r}; write same or apart, or leave it empty")
        event, other = (re.sub(r"^'(?=[-=+@#'])", "", cells.get(key, "")) for key in _COLUMNS[:2])
        first, second = self.number(event), self.number(other)
        if first == second and action == "apart":
            raise CaloiError(
                f"{event} and {other} hold the same origin, or were merged before, and cannot be "
                "parted; merge the original lists instead"
            )
        return Ruling(Match(event, other, action == "same", None), first, second)


def read_rulings(matches: Matches | None, events: Sequence[Copies]) -> list[Ruling]:
    """The user's decisions, from a table or from (event, other, action)."""
    if matches is None:
        return []
    names = _Names(events)
    if isinstance(matches, str | os.PathLike):
        return list(filter(None, read_rows(matches, _COLUMNS, names.ruling)))
    rulings = []
    for row in matches:
        if not isinstance(row, tuple | list) or len(row) != len(_COLUMNS):
            raise CaloiError(f"A match is {row!r}. Give (event, other, 'same' or 'apart').")
        try:
            rulings.append(names.ruling(dict(zip(_COLUMNS, map(str, row), strict=True))))
        except CaloiError as problem:
            raise CaloiError(f"The match {row!r}: {problem}.") from None
    return list(filter(None, rulings))
