"""A table as plain text, which `templates/parts.html` lays out."""

from collections.abc import Sequence
from typing import NamedTuple

ROWS_A_PAGE = 100
"""A browser lays out only these, so a list opens as fast for an archive as for a month."""
_LONGEST_UNBROKEN = 32
"""A column with a longer cell than this is of sentences, which are broken into lines."""


class Tick(NamedTuple):
    """A reading as a table of decisions names it, with the values that its finding suggests."""

    event: str
    station: str
    phase: str
    source: str
    clock_s: float | None = None
    other_phase: str = ""


class Row(NamedTuple):
    """Cells, the row's class, where its first cell leads, and the reading that it can tick."""

    cells: Sequence[str]
    kind: str = ""
    link: str = ""
    tick: Tick | None = None
    station: int | None = None
    """Among the event's stations, the one whose page the first cell leads to."""


class Table(NamedTuple):
    """Each column's heading with its class, the rows, and remarks by heading."""

    columns: list[tuple[str, str]]
    rows: list[Row]
    remarks: Sequence[tuple[str, list[str]]] = ()


def table(header: Sequence[str], rows: Sequence[Row]) -> Table:
    """A heading that starts with # is of numbers. Empty columns go."""
    columns, kept = [], []
    for index, heading in enumerate(header):
        if longest := max((len(row.cells[index]) for row in rows), default=0):
            kind = "number" if heading.startswith("#") else "words" * (longest > _LONGEST_UNBROKEN)
            columns.append((heading.lstrip("#"), kind))
            kept.append(index)
    return Table(columns, [row._replace(cells=[row.cells[i] for i in kept]) for row in rows])
