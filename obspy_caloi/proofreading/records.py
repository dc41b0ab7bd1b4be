"""What the checks are given, and what they give back."""

from typing import NamedTuple


class PrintedTime(NamedTuple):
    """A travel time with its residual, both as typed.

    Attributes
    ----------
    phase
        The IASPEI name of the phase against which the residual was taken.
    text
        Minutes and seconds since the origin, such as "i 5 46".
    residual
        Observed minus computed (O−C) in seconds, such as "− 3".
    """

    phase: str
    text: str
    residual: str


class PrintedRow(NamedTuple):
    """One line of a table of readings.

    Attributes
    ----------
    line
        Its number in the file.
    station
        As printed, or as in the row above.
    distance, azimuth
        Degrees, as typed; empty where there is none.
    times
        Those that have a residual.
    minutes
        The times of surface waves in decimal minutes, as typed, by phase.
    focus_deg
        What the early volumes of the Summary add to the distance for a deep focus.
    """

    line: int
    station: str
    distance: str
    azimuth: str = ""
    times: tuple[PrintedTime, ...] = ()
    minutes: tuple[tuple[str, str], ...] = ()
    focus_deg: float = 0.0


class Misprint(NamedTuple):
    """A number that the rest of the page contradicts.

    Attributes
    ----------
    line
        Where it stands.
    message
        Both values, and the likeliest slip.
    phase
        The one reading of the line that is in doubt, or None if all are.
    """

    line: int
    message: str
    phase: str | None = None
