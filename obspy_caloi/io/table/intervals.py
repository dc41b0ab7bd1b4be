"""Turn the S−P intervals of an event's rows into picks."""

from dataclasses import replace

from ...events.extras import INTERVAL
from ...text.times_of_day import SECOND
from .reading import RowReading, merge_marks
from .rows import Table


def apply_intervals(table: Table, readings: list[RowReading], start: int) -> list[RowReading]:
    """The readings, with each interval replaced by the picks that its station does not have yet.

    An interval at a station with no clock time begins at the nominal time `start`.
    """
    if not any(reading.interval for reading in readings):
        return readings
    timed: dict[tuple[object, ...], RowReading] = {}
    for reading in readings:
        if reading.time is not None:
            timed.setdefault(_identity(reading, reading.phase[:1]), reading)
            timed.setdefault(_identity(reading, reading.phase), reading)
    applied = []
    for reading in readings:
        if reading.interval:
            applied += _ends(table, reading, reading.interval, timed, start)
        else:
            applied.append(reading)
    return applied


def _ends(
    table: Table,
    reading: RowReading,
    interval: int,
    timed: dict[tuple[object, ...], RowReading],
    start: int,
) -> list[RowReading]:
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
        merge_marks(table, p, reading.onset, reading.polarity)
        if s_time is None:
            return [_by_clock_of(p, second, p_time + interval)]
        if abs(s_time - p_time - interval) > SECOND:
            message = "the interval is not the difference of the station's times, which are used"
            table.source.warn(reading.row.line, message)
        return []
    if s and s_time is not None:
        return [_by_clock_of(s, first, s_time - interval)]
    return [
        replace(first, time=start, nominal=INTERVAL),
        replace(second, time=start + interval, nominal=INTERVAL),
    ]


def _by_clock_of(timed: RowReading, end: RowReading, time: int) -> RowReading:
    """The other end of an interval, whose clock time is no finer than that of the timed end."""
    return replace(end, time=time, correction=timed.correction, resolution_s=timed.resolution_s)


def _identity(reading: RowReading, phase: str) -> tuple[object, ...]:
    return reading.row.cells.get("station"), reading.row.cells.get("network"), phase
