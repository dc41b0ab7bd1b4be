"""The rows of one event in a bulletin table, as readings with absolute times."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ...core.errors import ReadError
from ...core.phases import parse_choice
from ...events.extras import NO_TIME
from ...text import times_of_day, values
from ...text.dates import Calendar
from ...text.options import AFTER_ORIGIN, BadValue
from ...text.times_of_day import DAY, HOUR, SECOND
from . import lists
from .carry import Carrier, Completed, NoHour, after_origin
from .columns import INTERVAL_COLUMN, PHASE_COLUMN, phase_column
from .intervals import apply_intervals
from .problems import Problems
from .reading import END_OF_RECORD, FIRST_PHASES, LONGEST_EVENT, VERBATIM, RowReading, merge_marks
from .rows import Row, Table

# What programs write where they found no pick.
_NO_PICK = re.compile(r"-(1|9+|12345)(\.0*|\.9+)?")
_ZERO = re.compile(r"0(\.0*)?")
_CLOCK_COLUMNS = frozenset({"uncertainty", "time_resolution_s", "clock_correction"})
_FIRST_TIME, _LAST_TIME = -719_000 * DAY, 2_932_000 * DAY  # the years 1 and 9999


@dataclass
class EventReadings:
    """Reads one event's rows, whose empty stations and dates are already filled from above."""

    table: Table
    calendar: Calendar
    rows: list[Row]
    problems: Problems
    readings: list[RowReading] = field(default_factory=list)
    origin_time: int | None = None
    is_list: bool = False  # of many earthquakes; if not known beforehand, it is found out

    def __post_init__(self) -> None:
        self._days: set[int] = set()
        self._last_date: str | None = None
        self._origin_dated = False
        self._day_in_cell: int | None = None
        self._each_row(self._note_day)
        local = self._read_origin_time()
        self._carrier = Carrier(self.table.options, local)
        self._each_row(self._read_row)
        if not self.readings:
            return
        ungrouped = self.origin_time is None and "event" not in self.rows[0].cells
        expected = self.table.options.pieces
        self.is_list = ungrouped and (self.is_list or lists.is_list(self.readings, expected))
        if self.is_list:
            records = lists.records(self.readings)
        else:
            records = [self.readings]
            self._pass_midnight()
            self._check_span()
        start = self.nominal_time
        self.readings = [r for rs in records for r in apply_intervals(self.table, rs, start)]

    def _each_row(self, read: Callable[[Row], None]) -> None:
        for row in self.rows:
            try:
                read(row)
            except ReadError as error:
                self.problems.add(error)

    def _note_day(self, row: Row) -> None:
        if "date" in row.cells and row.cells["date"] != self._last_date:
            self._last_date = row.cells["date"]
            self._days.add(self.table.value(row, "date", self.calendar.day))

    @property
    def nominal_time(self) -> int:
        """The time to give to what has none."""
        if self.origin_time is not None:
            return self.origin_time
        times = (r.time for r in self.readings if r.time is not None and not r.nominal)
        return min(times, default=min(self._days, default=0) * DAY)

    def _read_origin_time(self) -> int | None:
        """Set the origin time, and return it as a time of day on the bulletin's own clock."""
        found = {}
        for row in self.rows:
            if "origin_time" not in row.cells:
                continue
            written = self.table.value(row, "origin_time", times_of_day.parse_time)
            written = written.as_hour_and_minute() or written
            try:
                times_of_day.check_range(written)
                if written.hour is None:
                    raise BadValue("has no hour; write it as 13:39:30")
                self._origin_dated = written.date is not None
                day = (
                    self.calendar.day(written.date)
                    if written.date
                    else min(self._days, default=None)
                )
                self.origin_time = self._absolute(row, written, day, written.total())
                found[self.origin_time] = written.total()
                if len(found) > 1:
                    raise BadValue("differs from the one above; give each earthquake its own event")
            except BadValue as problem:
                raise self.table.error(row, "origin_time", problem) from None
        return next(iter(found.values()), None)

    def _absolute(self, row: Row, written: times_of_day.Written, day: int | None, time: int) -> int:
        if day is None:
            raise BadValue(
                "has no date; add a date column, or '# date: 1935-01-31' above the header"
            )
        local = day * DAY + time
        if not _FIRST_TIME < local < _LAST_TIME:
            raise BadValue("its year is out of range; correct the date")
        if written.zone:
            zone = times_of_day.parse_zone(written.zone)
        elif "time_zone" in row.cells:
            zone = self.table.value(row, "time_zone", times_of_day.parse_zone)
        elif self.table.options.time_zone:
            zone = times_of_day.parse_zone(self.table.options.time_zone)
        else:
            return local
        return local - times_of_day.zone_offset(zone, local)

    def _read_row(self, row: Row) -> None:
        cells, found = row.cells, []
        if self._drop_markers(row):
            return
        label = cells.get("phase", "")
        interval = phase_column(label) if len(label) > 2 and label[0] in "sStT(" else None
        if interval and interval.startswith(INTERVAL_COLUMN):
            found.append(self._interval(row, "time", interval))
        elif "time" in cells:
            found.append(self._timed(row, "time", label))
        for column in cells if self.table.phase_columns else ():
            if column.startswith(PHASE_COLUMN):
                found.append(self._timed(row, column, column.removeprefix(PHASE_COLUMN)))
        for column in self.table.interval_columns:
            if column in cells:
                found.append(self._interval(row, column, column))
        if "time" not in cells or "polarity" in cells or "onset" in cells or interval:
            self._add_row_marks(row, label, found)
        if found and "station" not in cells:
            raise self.table.source.error(
                row.line, "a reading with no station, and none above it in this event; name it"
            )
        self.readings += found
        if not _CLOCK_COLUMNS.isdisjoint(cells):
            self._add_clock_columns(row, found)

    def _add_clock_columns(self, row: Row, found: list[RowReading]) -> None:
        uncertainty = self.table.value(row, "uncertainty", _uncertainty)
        correction = self.table.value(row, "clock_correction", times_of_day.parse_correction)
        step_s = self.table.value(row, "time_resolution_s", values.number, 0, 3600, "s")
        for reading in found:
            if step_s and reading.time is not None:
                reading.resolution_s = step_s
            if uncertainty is not None:
                reading.uncertainty = uncertainty
            if correction is not None and reading.time is not None:
                reading.correction = correction
                reading.time += round(correction * SECOND)

    def _drop_markers(self, row: Row) -> bool:
        """Remove the times that say "no pick", and tell whether the row is then no reading."""
        dropped = False
        for column in ("time", *self.table.phase_columns):
            text = row.cells.get(column, "")
            # Below full dates, a zero is no second of the minute above.
            if text[:1] in ("-", "0") and (
                _NO_PICK.fullmatch(text) or (self._day_in_cell and _ZERO.fullmatch(text))
            ):
                message = f"a time of {text} is read as no pick, here and wherever else it stands"
                self.table.source.warn(row.line, message, once="no pick")
                del row.cells[column]
                dropped |= column == "time"
        return dropped and not self.table.value(row, "polarity", values.polarity)

    def _add_row_marks(self, row: Row, label: str, found: list[RowReading]) -> None:
        """The polarity and onset columns belong to the row's own phase, or else to its first P."""
        polarity = self.table.value(row, "polarity", values.polarity)
        onset = self.table.value(row, "onset", values.onset)
        if "time" in row.cells:
            first = found[0]
        elif label and not any(r.interval and r.phase == _untimed(row, label).phase for r in found):
            first = _untimed(row, label)
            found.insert(0, first)
        elif polarity or (onset and found) or (not found and "sp_ratio" in row.cells):
            first = next((r for r in found if r.phase[:1] == "P"), _untimed(row, "P"))
            if first.nominal and found and not polarity:
                first = found[0]
            elif first.nominal:
                found.insert(0, first)
        else:
            return
        marks = parse_choice(label) if label and first.interval else None
        if onset or polarity:
            merge_marks(self.table, first, onset, polarity)
        if marks:
            merge_marks(self.table, first, marks.onset, marks.polarity)

    def _interval(self, row: Row, column: str, kind: str) -> RowReading:
        phase = kind.removeprefix(INTERVAL_COLUMN)
        interval = self.table.value(row, column, times_of_day.parse_interval)
        return RowReading(row, phase, phase, interval=interval)

    def _timed(self, row: Row, column: str, label: str) -> RowReading:
        reading = _untimed(row, label)
        try:
            written = times_of_day.parse_time(row.cells[column])
            if written.minute is None and self._may_be_no_time(reading, column):
                raise BadValue(
                    f"{label} is a phase, and its time needs the minute; if the column holds "
                    "something else, head it so: S-P for intervals, magnitude for magnitudes"
                )
            completed = self._completed(reading, written, column)
        except BadValue as problem:
            if isinstance(problem, NoHour) and self.problems:  # the hour is in a bad line above
                return reading
            raise self.table.error(row, column, problem) from None
        if completed.doubt:
            self.table.source.warn(row.line, f"{row.cells[column]!r} {completed.doubt}")
        reading.time, reading.resolution_s = completed.time, completed.resolution_s
        reading.nominal = None
        if written.onset or written.polarity:
            merge_marks(self.table, reading, written.onset, written.polarity)
        return reading

    def _may_be_no_time(self, reading: RowReading, column: str) -> bool:
        """Whether a column that is headed by a phase may hold intervals or magnitudes instead."""
        beside_time = "time" in self.table.columns and not self._counts_from_origin(reading.row)
        return column != "time" and (reading.phase == "SP" or beside_time)

    def _counts_from_origin(self, row: Row) -> bool:
        times = row.cells.get("times")  # a page may count in both ways
        return times == AFTER_ORIGIN or (
            self.table.options.times == AFTER_ORIGIN and times != "clock"
        )

    def _completed(
        self, reading: RowReading, written: times_of_day.Written, column: str
    ) -> Completed:
        row, options = reading.row, self.table.options
        surface_wave = reading.phase[:1] in ("L", "M") and reading.phase != "Lg"
        if self._counts_from_origin(row) and not written.date:
            if self.origin_time is None:
                raise BadValue("counts from the origin, but the event has no origin_time; give it")
            signed = (
                written.polarity == "negative" and not row.cells[column].rstrip(")?")[-1].isalpha()
            )
            if signed and not written.onset:
                raise BadValue("the minus may be a sign or a first motion; use the polarity column")
            reading.dated = True
            since = after_origin(written, surface_wave, options)
            return since._replace(time=self.origin_time + since.time)
        day = self.table.value(row, "date", self.calendar.day)
        if written.date:
            reading.dated = True
            self._day_in_cell = self.calendar.day(written.date)
            if day is not None and not row.inherits_date and abs(self._day_in_cell - day) > 1:
                raise BadValue("its date is not that of the date column; correct one of them")
        if written.date or day is None:
            day = self._day_in_cell
        completed = self._carrier.complete(
            written, column, row.cells.get("station"), day, reading.phase in FIRST_PHASES
        )
        if surface_wave and written.unlabelled and written.minute is None:
            doubt = f"is read as seconds; write {written.second:g}s, or {written.second:g}m"
            completed = completed._replace(doubt=f"{doubt} if minutes are meant")
        time = self._absolute(row, written, day, completed.time)
        return Completed(time, completed.resolution_s, completed.doubt)

    def _pass_midnight(self) -> None:
        """Move by a day each time whose date is the event's or the row's above, not its own."""
        timed = [(r.time, r) for r in self.readings if r.time is not None]
        if not timed:
            return
        own_dates = len(self._days) > 1
        fixed = [t for t, r in timed if r.dated or (own_dates and not r.row.inherits_date)]
        anchor = min(fixed) if fixed else self.origin_time
        if anchor is None:
            anchor = max(time for time, _ in timed)
        for time, reading in timed:
            if not reading.dated and (reading.row.inherits_date or not own_dates):
                ends_next_day = reading.phase == END_OF_RECORD and time < anchor - DAY // 2
                reading.time = time + DAY if ends_next_day else _near(time, anchor)
        if self.origin_time is not None and not self._origin_dated:
            self.origin_time = _near(self.origin_time, anchor)

    def _check_span(self) -> None:
        onsets = (r for r in self.readings if r.phase != END_OF_RECORD)
        timed = sorted((r.time, r.row.line) for r in onsets if r.time is not None)
        if not timed:
            return
        middle = timed[len(timed) // 2][0] if self.origin_time is None else self.origin_time
        time, line = max(timed, key=lambda item: abs(item[0] - middle))
        if abs(time - middle) > LONGEST_EVENT:
            other = "the event's other readings" if self.origin_time is None else "the origin time"
            self.table.source.warn(
                line,
                f"this reading is {abs(time - middle) / HOUR:.1f} hours from {other}; check its "
                "date and hour, and give each earthquake its own label in an event column",
            )


def _untimed(row: Row, label: str) -> RowReading:
    parsed = parse_choice(label)
    if parsed is None:
        name = label.removeprefix(VERBATIM)
        return RowReading(row, name, name, nominal=NO_TIME)
    return RowReading(row, label, parsed.name, None, parsed.onset, parsed.polarity, nominal=NO_TIME)


def _uncertainty(text: str) -> float | None:
    if _NO_PICK.fullmatch(text):
        return None
    return values.number(re.sub(r"^(±|\+/?-)", "", text), 0, math.inf, "s")


def _near(time: int, anchor: int) -> int:
    """The time, or that of the day before or after if it brings it close to the anchor."""
    return next((t for t in (time + DAY, time - DAY) if abs(t - anchor) < LONGEST_EVENT), time)
