"""Long lists of readings that are not grouped into earthquakes, as observatories kept them."""

from ...text.times_of_day import DAY, MINUTE
from .reading import FIRST_PHASES, LONGEST_EVENT, RowReading

# One or two repeats on the same day are likelier misprinted hours.
_LEAST_REPEATS = 3
# Longer than any station takes from its first P to its last.
_SAME_RECORD = 2 * MINUTE


def is_list(readings: list[RowReading], expected: bool) -> bool:
    """Whether the readings are of many earthquakes. It takes less where that is `expected`."""
    first: dict[tuple[object, str], int] = {}
    times, repeats = [], 0
    for reading in readings:
        if reading.time is not None:
            times.append(reading.time)
            if reading.phase in FIRST_PHASES or not reading.phase:
                key = reading.row.cells.get("station"), reading.phase
                apart = _apart(reading.time, first.setdefault(key, reading.time))
                repeats += _LEAST_REPEATS if apart >= DAY else apart > _SAME_RECORD
    long = any(_apart(time, times[0]) > LONGEST_EVENT for time in times)
    return (long or repeats > 0) if expected else (long and repeats >= _LEAST_REPEATS)


def _apart(time: int, other: int) -> int:
    """Readings on both sides of midnight, under one date, only seem almost a day apart."""
    apart = abs(time - other)
    return min(apart, DAY - apart) if apart < DAY else apart


def records(readings: list[RowReading]) -> list[list[RowReading]]:
    """The runs of readings that are one station's record of one earthquake.

    A later phase with no date of its own is moved to the next day if its record passes midnight.
    """
    found: list[list[RowReading]] = []
    station, start = None, None
    for reading in readings:
        row, time = reading.row, reading.time
        opens = not found or row.cells.get("station") != station
        if time is not None and start is not None and not opens:
            if reading.phase in FIRST_PHASES:
                opens = abs(time - start) > _SAME_RECORD
            elif not reading.dated and (row.inherits_date or row is found[-1][0].row):
                reading.time = time + DAY if time + DAY - start < LONGEST_EVENT else time
        if opens:
            found.append([])
            station, start = row.cells.get("station"), None
        start = time if start is None else start
        found[-1].append(reading)
    return found
