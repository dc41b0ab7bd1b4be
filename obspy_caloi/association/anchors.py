"""Find the timed reading with which a polarity or an amplitude that has no time must go."""

from collections import defaultdict

from obspy.core.event import Amplitude, Event, Pick

from ..core.station_names import station_key
from ..events.extras import get_extra, nominal_time, station_name
from ..events.picks import bulletin_phases
from .numerics.assignment import LONGEST_RECORD_S


def _station(item: Pick | Amplitude) -> str:
    return station_key(station_name(item))


def _is_one_record(event: Event) -> bool:
    """Whether it is a numbered entry of an observatory's month: one station, one P and one S."""
    times = [pick.time for pick in event.picks if pick.time is not None and not nominal_time(pick)]
    if len(set(map(_station, event.picks))) != 1 or get_extra(event, "unsorted") or not times:
        return False
    labels = list(bulletin_phases(event).values())
    single = labels.count("P") <= 1 and labels.count("S") <= 1 and any(labels)
    return single and max(times) - min(times) < LONGEST_RECORD_S


class Anchors:
    """The timed readings of one event or list, each known by its number."""

    def __init__(self, event: Event) -> None:
        self._is_one_earthquake, self._is_one_record = bool(event.origins), _is_one_record(event)
        self._lines: dict[object, int] = {}
        self._stations: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def _line(self, item: Pick | Amplitude) -> tuple[str | None, ...] | None:
        if self._is_one_record:
            return (_station(item),)
        number = get_extra(item, "source_line")
        return (_station(item), get_extra(item, "source_file"), number) if number else None

    def add(self, pick: Pick, number: int) -> None:
        """Note a timed reading."""
        if line := self._line(pick):
            self._lines.setdefault(line, number)
        self._stations[_station(pick)].append((pick.time.timestamp, number))

    def on_line_of(self, item: Pick | Amplitude) -> int | None:
        """The first reading of the same station on the same printed line, or in the same entry."""
        return self._lines.get(self._line(item))

    def find(self, item: Pick | Amplitude) -> int | None:
        """By the printed line, else by an amplitude's own time, else by the event it came in."""
        if (number := self.on_line_of(item)) is not None:
            return number
        readings = self._stations.get(_station(item), [])
        window = getattr(item, "time_window", None)
        if time := getattr(item, "scaling_time", None) or getattr(window, "reference", None):
            before = [r for r in readings if 0 <= time.timestamp - r[0] < LONGEST_RECORD_S]
            return max(before)[1] if before else None
        return min(readings)[1] if readings and self._is_one_earthquake else None
