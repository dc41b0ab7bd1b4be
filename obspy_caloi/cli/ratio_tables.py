"""Tables of amplitude ratios alone, which belong to the events of the other inputs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from obspy.core.event import Event, Pick

from ..core.errors import CaloiError, warn
from ..events.extras import NO_TIME, set_extra
from ..events.lookup import event_label
from ..io import iter_events
from ..io.programs.lines import first_lines
from ..text.source import Source

_NEEDED = {"event", "station", "sp_ratio"}
_ALLOWED = _NEEDED | {"network", "component", "date"}


def is_ratio_table(path: str) -> bool:
    """Whether a file's header has nothing but events, stations and their ratios."""
    if not Path(path).is_file():  # A pipe could not be read a second time.
        return False
    with suppress(CaloiError):
        header = "".join(first_lines(Source(path), 1))
        return _NEEDED <= set(re.findall(r"\w+", header.lower())) <= _ALLOWED
    return False


class RatioTables:
    """The ratios of some tables by the label of their event, as HASH too keeps them apart."""

    def __init__(self, paths: Sequence[str], options: dict[str, Any]) -> None:
        self._picks: dict[str, list[Pick]] = defaultdict(list)
        self.lost: Counter[str] = Counter()
        for path in paths:
            for event in (stream := iter_events(path, format="CALOI", **options)):
                self._picks[event_label(event)] += event.picks
            self.lost += stream.lost

    def joined(self, events: Iterable[Event]) -> Iterator[Event]:
        """Each event with its ratios, as picks without a time. Any that are left over are named."""
        for event in events:
            picks = self._picks.pop(event_label(event), []) if self._picks else []
            own = {f"{event.resource_id}/ratio/{n}": pick for n, pick in enumerate(picks, 1)}
            if own:  # An earlier run may have joined them already.
                event.picks = [pick for pick in event.picks if str(pick.resource_id) not in own]
            time = (
                next((item.time for item in (*event.origins, *event.picks)), None) if own else None
            )
            for name, pick in own.items():
                pick.resource_id, pick.time = name, time or pick.time
                set_extra(pick, nominal_time=NO_TIME)
                event.picks.append(pick)
            yield event
        for label, picks in self._picks.items():
            warn(f"No bulletin has an event {label}, so its ratios are left out. Check the label.")
            self.lost["ratio"] += len(picks)
