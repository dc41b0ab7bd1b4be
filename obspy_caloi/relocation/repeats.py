"""Find the earthquakes that an archive holds twice, since each would confirm its own delays."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.digest import digest
from ..core.errors import warn
from ..core.progress import counted
from ..core.station_names import station_key
from ..observations.readings import Readings

_NEAR_S, _NEIGHBOURS = 600.0, 4
"""An event is compared with so many of the next, if they begin within these seconds."""
_FEWEST_SHARED = 4


def content(readings: Readings) -> str:
    """Text that is the same for the copies of an event, whatever their ids."""
    places = readings.latitude, readings.longitude, readings.elevation_m, readings.clockless
    numbers = np.concatenate([readings.time, readings.uncertainty, readings.station, *places])
    return digest(readings.reference.ns, readings.names, readings.labels, numbers.tolist())


def _onsets(readings: Readings) -> set[tuple[str, int]]:
    """Each station's name with its times, in hundredths of a second."""
    times = np.rint(100 * (readings.reference.timestamp + readings.time)).tolist()
    return {
        (station_key(readings.names[station]), int(time))
        for station, time in zip(readings.station, times, strict=True)
        if not readings.clockless[station]
    }


def _overlapping(bulletins: Sequence[Readings]) -> Iterator[tuple[int, int]]:
    """The pairs of which the smaller has most of its times in the other."""
    starts = np.array([readings.reference.timestamp for readings in bulletins])
    order = np.argsort(starts, kind="stable").tolist()
    for place, row in enumerate(order, 1):
        near = [r for r in order[place : place + _NEIGHBOURS] if starts[r] - starts[row] < _NEAR_S]
        own = _onsets(bulletins[row]) if near else set()
        for other in near:
            others = _onsets(bulletins[other])
            if len(own & others) >= max(_FEWEST_SHARED, min(len(own), len(others)) / 2):
                yield row, other


def warn_of_repeats(
    bulletins: Sequence[Readings], labels: Sequence[str], copies: list[str]
) -> None:
    """`copies` has the labels of the exact copies, which are not among the bulletins."""
    if copies:
        warn(
            f"The archive repeats the readings of {counted(len(copies), 'event')}, first at "
            f"{copies[0]}. Each copy is located, but the stations are learned from only one."
        )
    if pairs := list(_overlapping(bulletins)):
        one, other = (labels[row] for row in pairs[0])
        warn(
            f"Most times are the same in {counted(len(pairs), 'pair')} of events, first in {one} "
            f"and {other}. An earthquake that is given twice confirms its own errors, so its "
            "ellipse and its stations' findings seem too sure. Keep one of each pair."
        )
