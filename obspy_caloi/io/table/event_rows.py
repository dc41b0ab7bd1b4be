"""The rows of one event in a bulletin table, as readings with absolute times."""

import re
from dataclasses import dataclass, field, replace

from ...core.phases import parse_label
from ...events.extras import INTERVAL, NO_TIME
from ...text import times_of_day, values
from ...text.dates import Calendar
from ...text.options import BadValue
from ...text.times_of_day import DAY, HOUR, SECOND
from .carry import Carrier, Completed, after_origin
from .columns import INTERVAL_COLUMN, PHASE_COLUMN, phase_column
from .rows import Row, Table

LONGEST_EVENT = 4 * HOUR
_FIRST_TIME, _LAST_TIME = -719_000 * DAY, 2_932_000 * DAY  # the years 1 and 9999


@dataclass
class Reading:
    """One onset, first motion or end of an interval. Times are nanoseconds since 1970, in UTC."""

    row: Row
    label: str
    phase: str
    time: int | None = None
    onset: str | None = None
    polarity: str | None = None
    uncertainty: float | None = None
    correction: float | None = None
    nominal: str | None = None
    interval: int | None = None
    dated: bool = False  # the cell held its own date, or counted from the origin


@dataclass
class EventReadings:
    """Reads one event's rows, whose empty stations and dates are already filled from above."""

    table: Table
    calendar: Calendar
    rows: list[Row]
    readings: list[Reading] = field(default_factory=list)
    origin_time: int | None = None

    def __post_init__(self) -> None:
        self._days = {
            self.table.value(row, "date", self.calendar.day)
            for row in self.rows
            if "date" in row.cells
        }
        self._origin_dated = False
        self._day_in_cell: int | None = None
        local = self._read_origin_time()
        self._carrier = Carrier(self.table.options, local)
        for row in self.rows:
            self._read_row(row)
        self._pass_midnight()
        self._check_span()
        self._apply_intervals()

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
            written = self.table.value(row, "origin_time", times_of_day.parse_time)
            if written is None:
                continue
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
        else:
            zone = times_of_day.parse_zone(self.table.options.time_zone or "UTC")
        return local - times_of_day.zone_offset(zone, local)

    def _read_row(self, row: Row) -> None:
        cells, found = row.cells, []
        label = cells.get("phase", "")
        interval = phase_column(label) if len(label) > 2 and label[0] in "sStT(" else None
        if interval and interval.startswith(INTERVAL_COLUMN):
            found.append(self._interval(row, "time", interval))
        elif "time" in cells:
            found.append(self._timed(row, "time", label))
        for column in cells:
            if column.startswith(PHASE_COLUMN):
                found.append(self._timed(row, column, column.removeprefix(PHASE_COLUMN)))
        for column in cells:
            if column.startswith(INTERVAL_COLUMN):
                found.append(self._interval(row, column, column))
        self._add_row_marks(row, label, found)
        if found and "station" not in cells:
            raise self.table.source.error(
                row.line, "a reading with no station, and none above it in this event; name it"
            )
        uncertainty = self.table.value(row, "uncertainty", _uncertainty)
        correction = self.table.value(row, "clock_correction", times_of_day.parse_correction)
        for reading in found:
            if uncertainty is not None:
                reading.uncertainty = uncertainty
            if correction is not None and reading.time is not None:
                reading.correction = correction
                reading.time += round(correction * SECOND)
        self.readings += found

    def _add_row_marks(self, row: Row, label: str, found: list[Reading]) -> None:
        """The polarity and onset columns belong to the row's own phase, or else to its first P."""
        polarity = self.table.value(row, "polarity", values.polarity)
        onset = self.table.value(row, "onset", values.onset)
        if "time" in row.cells:
            first = found[0]
        elif label and not any(r.interval and r.phase == _untimed(row, label).phase for r in found):
            first = _untimed(row, label)
            found.insert(0, first)
        elif polarity or (onset and found):
            first = next((r for r in found if r.phase[:1] == "P"), _untimed(row, "P"))
            if first.nominal and not polarity:
                first = found[0]
            elif first.nominal:
                found.insert(0, first)
        else:
            return
        marks = parse_label(label) if label and first.interval else None
        self._merge_marks(first, onset, polarity)
        if marks:
            self._merge_marks(first, marks.onset, marks.polarity)

    def _merge_marks(self, reading: Reading, onset: str | None, polarity: str | None) -> None:
        for name, value in (("onset", onset), ("polarity", polarity)):
            if value and getattr(reading, name) not in (None, value):
                message = f"the reading's {name} is both {getattr(reading, name)} and {value}"
                raise self.table.source.error(reading.row.line, f"{message}; keep one")
        reading.onset = reading.onset or onset
        reading.polarity = reading.polarity or polarity

    def _interval(self, row: Row, column: str, kind: str) -> Reading:
        phase = kind.removeprefix(INTERVAL_COLUMN)
        interval = self.table.value(row, column, times_of_day.parse_interval)
        return Reading(row, phase, phase, interval=interval)

    def _timed(self, row: Row, column: str, label: str) -> Reading:
        reading = _untimed(row, label)
        try:
            written = times_of_day.parse_time(row.cells[column])
            doubtful = column != "time" and (reading.phase == "SP" or "time" in self.table.columns)
            if doubtful and written.minute is None:
                raise BadValue(
                    f"{label} is a phase, and its time needs the minute; if the column holds "
                    "something else, head it so: S-P for intervals, magnitude for magnitudes"
                )
            completed = self._completed(reading, written, column)
        except BadValue as problem:
            raise self.table.error(row, column, problem) from None
        if completed.doubt:
            self.table.source.warn(row.line, f"{row.cells[column]!r} {completed.doubt}")
        reading.time, reading.uncertainty = completed.time, completed.uncertainty
        reading.nominal = None
        if written.onset or written.polarity:
            self._merge_marks(reading, written.onset, written.polarity)
        return reading

    def _completed(self, reading: Reading, written: times_of_day.Written, column: str) -> Completed:
        row, options = reading.row, self.table.options
        surface_wave = reading.phase[:1] in ("L", "M") and reading.phase != "Lg"
        if options.times == "after origin" and not written.date:
            if self.origin_time is None:
                raise BadValue("counts from the origin, but the event has no origin_time; give it")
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
        completed = self._carrier.complete(written, column, row.cells.get("station"))
        if surface_wave and written.unlabelled and written.minute is None:
            doubt = f"is read as seconds; write {written.second:g}s, or {written.second:g}m"
            completed = completed._replace(doubt=f"{doubt} if minutes are meant")
        return completed._replace(time=self._absolute(row, written, day, completed.time))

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
                reading.time = _near(time, anchor)
        if self.origin_time is not None and not self._origin_dated:
            self.origin_time = _near(self.origin_time, anchor)

    def _check_span(self) -> None:
        timed = sorted((r.time, r.row.line) for r in self.readings if r.time is not None)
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

    def _apply_intervals(self) -> None:
        """Turn each interval into the picks that the station does not have yet."""
        if not any(reading.interval for reading in self.readings):
            return
        timed: dict[tuple[object, ...], Reading] = {}
        for reading in self.readings:
            if reading.time is not None:
                timed.setdefault(_identity(reading, reading.phase[:1]), reading)
                timed.setdefault(_identity(reading, reading.phase), reading)
        start, readings = self.nominal_time, []
        for reading in self.readings:
            if reading.interval:
                readings += self._ends(reading, reading.interval, timed, start)
            else:
                readings.append(reading)
        self.readings = readings

    def _ends(
        self, reading: Reading, interval: int, timed: dict[tuple[object, ...], Reading], start: int
    ) -> list[Reading]:
        p, s = (timed.get(_identity(reading, wave + reading.phase[1:])) for wave in "PS")
        if p and p.phase not in ("P", "Pg", "Pb", "Pn"):
            p = None
        if s and s.phase not in ("S", "Sg", "Sb", "Sn"):
            s = None
        p_time, s_time = p.time if p else None, s.time if s else None
        branch = (p or s or reading).phase[1:]
        first = replace(reading, label="P" + branch, phase="P" + branch)
        second = replace(first, label="S" + branch, phase="S" + branch, onset=None, polarity=None)
        if p and p_time is not None:
            self._merge_marks(p, reading.onset, reading.polarity)
            if s_time is None:
                return [replace(second, time=p_time + interval, correction=p.correction)]
            if abs(s_time - p_time - interval) > SECOND:
                message = (
                    "the interval is not the difference of the station's times, which are used"
                )
                self.table.source.warn(reading.row.line, message)
            return []
        if s and s_time is not None:
            return [replace(first, time=s_time - interval, correction=s.correction)]
        return [
            replace(first, time=start, nominal=INTERVAL),
            replace(second, time=start + interval, nominal=INTERVAL),
        ]


def _identity(reading: Reading, phase: str) -> tuple[object, ...]:
    return reading.row.cells.get("station"), reading.row.cells.get("network"), phase


def _untimed(row: Row, label: str) -> Reading:
    parsed = parse_label(label)
    if parsed is None:
        return Reading(row, label, label, nominal=NO_TIME)
    return Reading(row, label, parsed.name, None, parsed.onset, parsed.polarity, nominal=NO_TIME)


def _uncertainty(text: str) -> float:
    return values.number(re.sub(r"^(±|\+/?-)", "", text), 0, 86400, "s")


def _near(time: int, anchor: int) -> int:
    """The time, or that of the day before or after if it brings it close to the anchor."""
    return next((t for t in (time + DAY, time - DAY) if abs(t - anchor) < LONGEST_EVENT), time)
