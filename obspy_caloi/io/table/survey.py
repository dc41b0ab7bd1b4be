"""A first pass over a table: where each event ends, and what only the whole file can tell."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ...core.errors import ReadError
from ...core.phases import label_components
from ...text import times_of_day
from ...text.dates import Calendar
from ...text.options import BadValue
from .columns import ORIGINS
from .grouping import NO_EVENT, labelled_rows
from .problems import Problems
from .rows import MadeTable, Row, Table
from .unused import CLOCK_TIME, check_unused, unused_columns
from .weights import weights_are_codes

# Enough rows to tell what a column holds.
_SAMPLE_ROWS = 200
# A table of up to this many rows, some 7 MB of memory, is not read a second time.
_MOST_ROWS_HELD = 10_000


@dataclass
class Survey:
    """Reads every row once. The calendar sees every date on the way."""

    table: Table
    # Asked of each row: whether it shows that the table is a printed page.
    is_printed: Callable[[Row], bool] | None = None
    problems: Problems = field(default_factory=Problems)
    last_rows: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        table = self.table
        _check_columns(table)
        self.calendar = Calendar(table.options)
        self._unused = unused_columns(table)
        # The line on which each text first stands, by column.
        self._seen: dict[str, dict[str, int]] = {"phase": {}, "polarity": {}, "weight": {}}
        self._date: str | None = None
        self.printed = False
        self.sample: list[Row] = []
        self._held: list[tuple[str, Row]] | None = []
        strays, zero_weights, weights = [], 0, 0
        for number, (label, row) in enumerate(labelled_rows(table, self.problems)):
            self.last_rows[label] = number
            if number == _MOST_ROWS_HELD:
                self._held = None
            elif self._held is not None:
                self._held.append((label, row))
            if label == NO_EVENT:
                strays.append(row.line)
            if len(self.sample) < _SAMPLE_ROWS:
                self.sample.append(row)
            if self.is_printed and self.is_printed(row):
                self.printed = True
                return
            if "weight" in row.cells:
                weights += 1
                zero_weights += not row.cells["weight"].strip("0.,")
            try:
                self._observe(row)
            except ReadError as error:
                self.problems.add(error, row.text)
        if not self.last_rows and not self.problems:
            raise table.source.error(
                table.header.line, "no rows below the header; add the readings"
            )
        check_unused(table, self.sample)
        self._check_phases()
        self._check_signs()
        self.weight_codes = weights_are_codes(table, self._seen["weight"], zero_weights, weights)
        if strays and len(self.last_rows) == 1 and not self.problems:
            raise table.source.error(
                strays[0],
                f"no pick belongs to an event ({table.heading('event')} is -1 or empty); "
                "group them with `obspy-caloi associate`",
            )
        if strays:
            table.source.warn(
                strays[0],
                f"{len(strays)} of the picks belong to no event ({table.heading('event')} is -1 or "
                "empty) and are left out; `obspy-caloi associate` takes them too, and groups all "
                "picks anew",
            )

    def rows(self) -> Iterable[tuple[str, Row]]:
        """Each row once more, with its event's label."""
        held, self._held = self._held, None
        return labelled_rows(self.table, self.problems) if held is None else held

    def _observe(self, row: Row) -> None:
        table, cells = self.table, row.cells
        if cells.get("date") != self._date:
            self._date = cells.get("date")
            table.value(row, "date", self.calendar.observe)
        for column in ("time", "origin_time"):
            text = cells.get(column, "")
            if ("/" in text or len(text) > 16) and not text[:4].isdigit():
                table.value(row, column, self._observe_date_of_time)
        for column in self._unused:
            if CLOCK_TIME.search(cells.get(column, "")):
                heading = table.heading(column)
                message = f"column {heading!r} holds times but is not used; head it time or a phase"
                table.source.warn(row.line, message, once=column)
        for column, seen in self._seen.items():
            if column in cells and cells[column] not in seen:
                if column == "phase" and CLOCK_TIME.search(cells[column]):
                    raise table.error(row, "phase", "holds a time; move the time to its own column")
                seen[cells[column]] = row.line

    def _observe_date_of_time(self, text: str) -> None:
        if date := times_of_day.split_date(text)[0]:
            self.calendar.observe(date)

    def _check_phases(self) -> None:
        """N after P or S may be the component, or the n of Pn."""
        labels, source = self._seen["phase"], self.table.source
        north = [line for label, line in labels.items() if label.endswith(("PN", "SN"))]
        if north and any(label.endswith(("PE", "SE")) for label in labels):
            source.warn(
                north[0],
                "PN and SN are read as Pn and Sn, but the file also has PE or SE; "
                "if N is the component, move it to a component column",
            )
        both = [
            label for label in labels if re.search("[PS]N[EZ]+$", label) and label_components(label)
        ]
        if both:
            source.warn(
                labels[both[0]],
                f"the N of {', '.join(map(repr, both))} is read as a component; "
                "if Pn or Sn is meant, write it so",
            )

    def _check_signs(self) -> None:
        signs, source = self._seen["polarity"], self.table.source
        for sign, line in signs.items():
            if sign in ("—", "―"):
                message = "a long dash is read as no polarity; write - or D for a dilatation"
                source.warn(line, message, once="long dash")
            elif sign in ("-", "–", "−") and sign in self.table.dashes_for_none:
                source.warn(
                    line,
                    f"{sign!r} means 'none' in other columns, but is read as a dilatation under "
                    "polarity; leave that cell empty where there is no first motion",
                )
        if {sign.removesuffix(".0") for sign in signs} == {"0", "1"}:
            message = "polarity 0 is read as none, so no sign is a dilatation; write -1 for those"
            source.warn(min(signs.values()), message)


def _check_columns(table: Table) -> None:
    readable = table.has_times() or table.has("polarity") or table.has("sp_ratio")
    if not (readable or table.vocabulary is ORIGINS or isinstance(table, MadeTable)):
        message = "no column of times, intervals or polarities; head it time, S-P or polarity"
        if table.has("phase"):
            message += ". Several readings in a row each need a phase and a time, as iPg 13 39 39"
        raise table.source.error(table.header.line, message)
    if table.options.time_zone and "time_zone" not in table.constants:
        try:
            times_of_day.parse_zone(table.options.time_zone)
        except BadValue as problem:
            message = f"time_zone {table.options.time_zone!r}: {problem}"
            raise table.source.error(None, message) from None
