"""The events of one file, as the readers hand them on."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from obspy.core.event import Catalog, Event


@dataclass
class EventStream(Iterator[Event]):
    """The events of a file. `catalog` holds no events, only the file's own id and description."""

    format: str
    catalog: Catalog
    events: Iterator[Event]
    check: Callable[[], int]
    """Read the whole file silently, to meet any error now, and give the number of events."""
    lost: Counter[str] = field(default_factory=Counter)
    """What the file holds and the events do not, counted by kind, such as {"event": 2}.

    It is complete once the stream is exhausted. Each loss has been named in a warning.
    """

    def __next__(self) -> Event:
        return next(self.events)
