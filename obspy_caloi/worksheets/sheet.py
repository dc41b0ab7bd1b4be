"""A worksheet as plain data, and how it is shown as text, as HTML and as DataFrames."""

from __future__ import annotations

import html
import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas

_WIDTH = 100  # of a paragraph on the terminal


class Column(NamedTuple):
    """A column: its name in a DataFrame, its heading in the paper's symbols, and its values.

    Numbers are shown with `digits` decimals. A column without `digits` is of text.
    """

    key: str
    heading: str
    values: Any
    digits: int | None = None

    @property
    def cells(self) -> list[str]:
        """The values as they are shown; empty for None and NaN."""
        return [_cell(value, self.digits) for value in self.values]


def _cell(value: Any, digits: int | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if digits is None or math.isinf(value):
        return str(value)
    if math.isnan(value):
        return ""
    return f"{value:.3e}" if abs(value) >= 1e9 else f"{round(value, digits) + 0.0:.{digits}f}"


@dataclass(frozen=True)
class Table:
    """One step of a worksheet.

    Parameters
    ----------
    key : str
        By which the worksheet gives it, such as "stations".
    title : str
    columns : sequence of Column
        The first names the rows.
    above, below : sequence of str
        The equations that the table follows, and what is to be said of it.

    Examples
    --------
    >>> columns = [Column("station", "", ["Basel"]), Column("h", "h", [9], 1)]
    >>> print(Table("depths", "Depths", columns))
    Depths
    <BLANKLINE>
               h
      Basel  9.0
    """

    key: str
    title: str
    columns: Sequence[Column]
    above: Sequence[str] = ()
    below: Sequence[str] = ()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells as they are shown, row by row."""
        return list(zip(*(column.cells for column in self.columns), strict=True))

    def to_dataframe(self) -> pandas.DataFrame:
        """The values unrounded, under the keys of their columns."""
        import pandas

        return pandas.DataFrame({column.key: list(column.values) for column in self.columns})

    def __str__(self) -> str:
        padded = []
        for column in self.columns:
            cells = [column.heading, *(" ".join(cell.split()) for cell in column.cells)]
            width, pad = max(map(len, cells)), str.ljust if column.digits is None else str.rjust
            padded.append([pad(cell, width) for cell in cells])
        grid = "\n".join(("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True))
        parts = _paragraphs(self.above), grid, _paragraphs(self.below)
        return "\n\n".join([self.title, *filter(None, parts)])

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            sides = ("left" if column.digits is None else "right" for column in self.columns)
            return "".join(
                f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )

        head = row("th", [column.heading for column in self.columns])
        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in self.rows)
        return (
            f"<h4>{html.escape(self.title)}</h4>{_marked_up(self.above)}<table><thead><tr>{head}"
            f"</tr></thead><tbody>{body}</tbody></table>{_marked_up(self.below)}"
        )


def _paragraphs(texts: Sequence[str]) -> str:
    return "\n".join(
        textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    ") for text in texts
    )


def _marked_up(texts: Sequence[str]) -> str:
    return "".join(f"<p>{html.escape(text)}</p>" for text in texts)


@dataclass(frozen=True, repr=False)
class Worksheet:
    """A computation, step by step. Print it, show it in a notebook, or take its tables by key.

    Parameters
    ----------
    title : str
        The event and the method.
    source : str
        The paper whose symbols and numbers of equations are used.
    tables : sequence of Table

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> sheet = caloi.worksheet(catalog[0], inventory, "radical-axis")
    >>> list(sheet)
    ['stations', 'equations', 'normal', 'residuals', 'result', 'depths']
    >>> sheet["stations"]["station"][0]
    'Ravensburg'
    """

    title: str
    source: str
    tables: Sequence[Table]

    def __iter__(self) -> Iterator[str]:
        return (table.key for table in self.tables)

    def __getitem__(self, key: str) -> pandas.DataFrame:
        for table in self.tables:
            if table.key == key:
                return table.to_dataframe()
        raise KeyError(f"The worksheet has no table {key!r}. It has {', '.join(self)}.")

    def __str__(self) -> str:
        steps = (f"{number}. {table}" for number, table in enumerate(self.tables, 1))
        return "\n\n".join([f"{self.title}\n{textwrap.fill(self.source, _WIDTH)}", *steps])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        tables = "".join(table._repr_html_() for table in self.tables)
        return f"<h3>{html.escape(self.title)}</h3>{_marked_up([self.source])}{tables}"
