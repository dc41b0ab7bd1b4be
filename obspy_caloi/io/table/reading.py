"""One reading of a bulletin table, before it becomes a pick."""

from dataclasses import dataclass

from ...text.times_of_day import HOUR
from .rows import Row, Table

# The last surface waves of an earthquake have passed by then.
LONGEST_EVENT = 4 * HOUR
END_OF_RECORD = "F"  # finis, which after a great earthquake comes many hours late
# The phases with which a station's record of an earthquake begins.
FIRST_PHASES = frozenset(["P", "Pg", "Pb", "Pn", "Pdif", "PKP", "PKPdf"])
# Before a phase, it says that the rest is the name: the I of infrasound is then no onset.
VERBATIM = "="


@dataclass
class RowReading:
    """One onset, first motion or end of an interval. Times are nanoseconds since 1970, in UTC."""

    row: Row
    label: str
    phase: str
    time: int | None = None
    onset: str | None = None
    polarity: str | None = None
    uncertainty: float | None = None
    resolution_s: float | None = None  # of a time that is given without seconds
    correction: float | None = None
    nominal: str | None = None
    interval: int | None = None
    dated: bool = False  # the cell held its own date, or counted from the origin


def is_body_wave(phase: str | None) -> bool:
    """Whether a phase is read for its time, and not only for its amplitude as L and M are."""
    return (phase or "").startswith(("P", "S", "p", "s"))


def merge_marks(table: Table, reading: RowReading, onset: str | None, polarity: str | None) -> None:
    """Give a reading an onset and a polarity, which must agree with any that it has."""
    for name, value in (("onset", onset), ("polarity", polarity)):
        if value and getattr(reading, name) not in (None, value):
            message = f"the reading's {name} is both {getattr(reading, name)} and {value}"
            raise table.source.error(reading.row.line, f"{message}; keep one")
    reading.onset = reading.onset or onset
    reading.polarity = reading.polarity or polarity
