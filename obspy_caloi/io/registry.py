"""The formats that the package reads and writes.

A format is one module anywhere under `io`, and one registration at the top level of that module::

    TOY = Format(
        name="TOY",
        title="Toy picks",
        holds_events=is_toy,
        read_events=toy_events,
    )

Detection, loading, ``--format``, ``--to`` and the errors that list the formats follow from it.
ObsPy's entry points in pyproject.toml and the table in docs/formats.md are tested against it.

Registrations are found in the text of the modules, so that ``--help`` can name the formats without
importing ObsPy. Keep to the shape above, with the name first.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Literal, NamedTuple

if TYPE_CHECKING:
    from obspy.core.event import Catalog, Event
    from obspy.core.inventory import Inventory

    from ..stations.index import Entry
    from ..text.options import Options
    from ..text.source import Source

Kind = Literal["events", "stations"]
Action = Literal["read", "write"]

_REGISTRATION = re.compile(r'^(\w+) = Format\(\s*name="(\w+)",(.*?)\)\n(?![ )])', re.M | re.S)


@dataclass(frozen=True, kw_only=True)
class Format:
    """One format, and the functions that serve it. Leave out what it cannot do.

    Parameters
    ----------
    name
        In capitals, as ``--format``, ``--to`` and ObsPy take it.
    title
        A few words that a seismologist would know it by.
    holds_events, holds_stations
        ``(source, options)``: whether a source is of this format. They look at its first lines
        only. One file may hold both events and stations.
    read_events
        ``(source, options)``: events that are valid QuakeML, one at a time.
    read_stations
        ``(source, options)``: one `stations.inventory.Listed` for each station and epoch.
    describe
        ``(source)``: the title that a file gives its catalogue.
    write_events
        ``(events, stream, catalog)``. `catalog` has no events, only the id and description of
        the input, and may be None. A writer warns of what it could not hold. One that leaves
        events out returns the number that it wrote.
    write_stations
        ``(inventory, stream)``.
    suffixes
        Of the outputs that are written in this format unless another is named, such as ".isf".
    loses
        What does not survive reading or writing, for the table in docs/formats.md.
    order
        The lowest is detected first. A program's own layout comes before tables in general.
    plugin
        Whether it has entry points for ObsPy. False where ObsPy has the format already.
    yields_to
        One of ObsPy's formats. `obspy.read_events` leaves to it the files that both can read.
    also_read_as
        A second name for ``--format``, such as one under which ObsPy only writes the format.

    Examples
    --------
    >>> isf = named("CALOI_ISF")
    >>> isf.can("read", "events"), isf.can("read", "stations")
    (True, False)
    """

    name: str
    title: str
    holds_events: Callable[[Source, Options], bool] | None = None
    read_events: Callable[[Source, Options], Iterator[Event]] | None = None
    holds_stations: Callable[[Source, Options], bool] | None = None
    read_stations: Callable[[Source, Options], Iterable[tuple[Entry, str | None]]] | None = None
    describe: Callable[[Source], str] | None = None
    write_events: Callable[[Iterable[Event], BinaryIO, Catalog | None], int | None] | None = None
    write_stations: Callable[[Inventory, BinaryIO], None] | None = None
    suffixes: tuple[str, ...] = ()
    loses: str = ""
    order: int = 50
    plugin: bool = True
    yields_to: str | None = None
    also_read_as: str | None = None

    def can(self, action: Action, kind: Kind) -> bool:
        """Whether it can "read" or "write" "events" or "stations"."""
        return getattr(self, f"{action}_{kind}") is not None

    def holds(self, kind: Kind, source: Source, options: Options) -> bool:
        """Whether the source has "events" or "stations" in this format."""
        test = self.holds_events if kind == "events" else self.holds_stations
        return test is not None and test(source, options)


class _Registration(NamedTuple):
    module: str
    variable: str
    name: str
    arguments: str


@cache
def _registrations() -> list[_Registration]:
    folder = Path(__file__).parent
    return [
        _Registration(".".join(path.relative_to(folder).with_suffix("").parts), *found)
        for path in sorted(folder.rglob("[a-z]*.py"))
        if " = Format(" in (text := path.read_text("utf-8"))
        for found in _REGISTRATION.findall(text)
    ]


def names(action: Action, kind: Kind) -> list[str]:
    """The names of the formats that can "read" or "write" a kind. It imports none of them.

    >>> "CALOI" in names("write", "stations")
    True
    """
    return sorted(r.name for r in _registrations() if f"{action}_{kind}=" in r.arguments)


@cache
def formats() -> tuple[Format, ...]:
    """Every registered format, in the order of detection."""
    found = (
        getattr(import_module(f".{r.module}", __package__), r.variable) for r in _registrations()
    )
    return tuple(sorted(found, key=lambda format: (format.order, format.name)))


def named(name: str) -> Format | None:
    """The format of a name in any letter case, or None if it is not registered here."""
    return next((format for format in formats() if format.name == name.upper()), None)


def for_suffix(suffix: str, kind: Kind) -> Format | None:
    """The format in which "events" or "stations" are written to a file with a suffix, if any.

    >>> for_suffix(".CSV", "events").name
    'CALOI'
    """
    suffix = suffix.lower()
    return next((f for f in formats() if suffix in f.suffixes and f.can("write", kind)), None)


def detect(source: Source, kind: Kind, options: Options) -> Format | None:
    """The first format in which the source holds "events" or "stations", if any."""
    probe = source.probe()
    return next((format for format in formats() if format.holds(kind, probe, options)), None)
