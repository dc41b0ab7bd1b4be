"""Find the timed reading with which a polarity or an amplitude that has no time must go."""

from collections import defaultdict

from obspy.core.event import Amplitude, Pick

from ..events.extras import get_extra, station_name
from .numerics.verdicts import LONGEST_RECORD_S


def _line(item: Pick | Amplitude) -> tuple[str | None, ...] | None:
    number = get_extra(item, "source_line")
    return None if number is None else (station_name(item), get_extra(item, "source_file"), number)


class Anchors:
    """The timed readings of one event or list, each known by its number."""

    def __init__(self, is_one_earthquake: bool) -> None:
        self._is_one_earthquake = is_one_earthquake
        self._lines: dict[object, int] = {}
        self._stations: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def add(self, pick: Pick, number: int) -> None:
        """Note a timed reading."""
        if line := _line(pick):
            self._lines.setdefault(line, number)
        self._stations[station_name(pick)].append((pick.time.timestamp, number))

    def on_line_of(self, item: Pick | Amplitude) -> int | None:
        """The first reading of the same station on the same printed line."""
        return self._lines.get(_line(item))

    def find(self, item: Pick | Amplitude) -> int | None:
        """By the printed line, else by an amplitude's own time, else by the event it came in."""
        if (number := self.on_line_of(item)) is not None:
            return number
        readings = self._stations.get(station_name(item), [])
        window = getattr(item, "time_window", None)
        if time := getattr(item, "scaling_time", None) or getattr(window, "reference", None):
            before = [r for r in readings if 0 <= time.timestamp - r[0] < LONGEST_RECORD_S]
            return max(before)[1] if before else None
        return min(readings)[1] if readings and self._is_one_earthquake else None
