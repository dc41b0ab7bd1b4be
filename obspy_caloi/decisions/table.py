"""Read a table of decisions, and refuse rows that contradict each other."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from ..core.decisions import Decision
from ..core.digest import digest
from ..core.errors import CaloiError, ReadError
from ..core.phases import phase_choices, phase_named
from ..core.station_names import split_label, station_key
from ..io.small_tables import numbered_rows
from ..text import values
from ..text.frames import is_frame
from ..text.options import BadValue
from ..text.times_of_day import parse_correction

_ACTIONS = ("reject", "trust", "phase", "clock", "uncertainty")
_COLUMNS = ("event", "station", "network", "phase", "action", "value")
_MOST_NAMED = 10


class Row(NamedTuple):
    """One decision. An empty `event`, `network` or `phase` means all."""

    line: int
    event: str
    station: str
    network: str
    phase: str
    action: str
    value: str | float | bool
    notes: str

    @property
    def subject(self) -> str:
        """The readings that it is about, in words."""
        where = f"{self.phase or 'reading'} at {self.network}{'.' * bool(self.network)}"
        return where + self.station + f" in event {self.event}" * bool(self.event)

    def contradicts(self, other: "Row") -> bool:
        """Whether the two cannot both hold of one reading."""
        if self.action == other.action:
            return self.value != other.value
        return {self.action, other.action} == {"reject", "trust"}


@dataclass(frozen=True)
class Decisions:
    """The rows of one table. If it `is_watched`, a batch names the rows that match nothing."""

    name: str
    rows: tuple[Row, ...]
    is_watched: bool = False
    recorded: tuple[tuple[str, Decision], ...] = ()
    """In place of rows: the decisions that an origin keeps, each with its pick's id."""

    @cached_property
    def fingerprint(self) -> str:
        """Text that differs between tables that decide differently."""
        return digest(sorted(str(row[1:-1]) for row in self.rows), *self.recorded)

    @cached_property
    def by_station(self) -> dict[str, list[Row]]:
        """The rows, by `station_key`."""
        rows = defaultdict(list)
        for row in self.rows:
            rows[station_key(row.station)].append(row)
        return dict(rows)

    def contradiction(self, first: Row, second: Row) -> str:
        """The message for two rows that cannot both hold."""
        one, other = (
            row.action if row.value is True else f"{row.action} {row.value}"
            for row in (first, second)
        )
        return (
            f"{self.name}, line {second.line}: '{other}' of the {second.subject} contradicts "
            f"'{one}' in line {first.line}. Delete one, or give each its own event or phase."
        )


def _value(action: str, text: str) -> str | float | bool:
    if action in ("reject", "trust"):
        if text:
            raise BadValue(f"{action} takes no value; put {text!r} in a column such as 'reason'")
        return True
    if not text:
        wanted = "a name such as pP" if action == "phase" else "the seconds"
        raise BadValue(f"{action} needs a value; give {wanted}")
    try:
        if action == "phase":
            if not phase_choices(text):
                raise BadValue("no phase that is known; give a name such as S or pP")
            return phase_named(text)
        if action == "clock":
            return parse_correction(text) + 0.0
        return values.number(text, 1e-6, 86400, "s")
    except BadValue as problem:
        raise BadValue(f"the value {text!r} is {problem}") from None


def _unarmed(text: str) -> str:
    """A cell without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("-=+@#'") else text


def _row(line: int, cells: dict[str, str]) -> Row:
    cells = {key: _unarmed(text) for key, text in cells.items()}
    event, station, network, phase, action, value = (cells.get(key, "") for key in _COLUMNS)
    if not station:
        raise BadValue("no station is named; give one row for each")
    if (action := action.lower()) not in _ACTIONS:
        raise BadValue(f"the action is {action!r}; give one of {', '.join(_ACTIONS)}")
    if (codes := split_label(station)) is not None:
        station, network = codes.station, network or codes.network
    notes = "; ".join(f"{key}: {text}" for key, text in cells.items() if key not in _COLUMNS)
    return Row(line, event, station, network.upper(), phase, action, _value(action, value), notes)


def _overlap(first: Row, second: Row) -> bool:
    pairs = (first.event, second.event), (first.network, second.network)
    phases = not (first.phase and second.phase) or (
        phase_named(first.phase) == phase_named(second.phase)
    )
    return phases and all(one == other or not (one and other) for one, other in pairs)


def _check(decisions: Decisions) -> None:
    found = []
    for rows in decisions.by_station.values():
        by_event = defaultdict(list)
        for row in rows:
            by_event[row.event].append(row)
        for event, own in by_event.items():
            for pair in combinations(sorted(own + by_event.get("", []) * bool(event)), 2):
                if pair[0].contradicts(pair[1]) and _overlap(*pair):
                    found.append(decisions.contradiction(*pair))
    if found:
        raise ReadError("\n".join(list(dict.fromkeys(found))[:_MOST_NAMED]))


def load_decisions(table: Any) -> Decisions | None:
    """Read a table of decisions.

    Parameters
    ----------
    table : path, open file, pandas.DataFrame, Decisions or None
        With the columns `station` and `action`, and as needed `event`, `phase` and `value`.

    Returns
    -------
    Decisions or None

    Raises
    ------
    ReadError
        For each row that cannot be read or contradicts another, by its line.

    Examples
    --------
    >>> import io
    >>> load_decisions(io.StringIO("station,action,value\\nBasel,clock,1m 05s")).rows[0].value
    65.0
    """
    if table is None or isinstance(table, Decisions):
        return table
    if isinstance(table, str | os.PathLike):
        name = Path(table).name
    elif is_frame(table) or hasattr(table, "read"):
        name = "the given table"
    else:
        raise CaloiError(
            f"The decisions are a {type(table).__name__}. Give the path of a table, or a DataFrame."
        )
    decisions = Decisions(name, tuple(numbered_rows(table, ("station", "action"), _row)))
    _check(decisions)
    return decisions


def for_a_batch(table: Any) -> Decisions | None:
    """As `load_decisions`, for events that pass through `watching`."""
    decisions = load_decisions(table)
    return None if decisions is None else replace(decisions, is_watched=True)
