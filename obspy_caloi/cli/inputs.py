"""Open what the command line names."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from obspy.core.event import Event

from ..io import iter_events, load_stations
from ..io.identifiers import TakenIds
from ..io.loading import ReadOptions
from ..io.table.opening import joined_pages
from ..stations import StationIndex
from ..text.options import Options
from .ratio_tables import RatioTables, is_ratio_table


def read_options(arguments: Namespace) -> dict[str, Any]:
    """The flags that settle what a file leaves open, as keywords of the readers."""
    return {
        key: value for key, value in vars(arguments).items() if key in ReadOptions.__annotations__
    }


def stations_of(arguments: Namespace) -> StationIndex | None:
    """The lists of --stations. --sheet is the bulletin's, so a workbook of stations has one."""
    options = read_options(arguments) | {"sheet": None}
    return load_stations(*arguments.stations, **options) if arguments.stations else None


class Bulletins:
    """The events of several files in turn. Every file is opened first, to fail early."""

    def __init__(self, paths: Sequence[str], arguments: Namespace) -> None:
        taken = TakenIds()
        options = read_options(arguments)
        ratios = [path for path in paths if len(paths) > 1 and is_ratio_table(path)]
        ratios *= len(ratios) < len(paths)
        self._ratios = RatioTables(ratios, options)
        sources = joined_pages([path for path in paths if path not in ratios], Options(**options))
        self._streams = [
            iter_events(source, format=arguments.format, taken=taken, **options)
            for source in sources
        ]
        streams = zip(sources, self._streams, strict=True)
        quakeml = [source for source, stream in streams if stream.format == "QUAKEML"]
        self.not_quakeml = [path for path in paths if path not in quakeml]
        """The files that QuakeML could not replace without loss."""
        self.catalog = self._streams[0].catalog if len(paths) - len(ratios) == 1 else None
        """The one file's own id, description and comments."""

    @property
    def lost(self) -> Counter[str]:
        """What the files hold and the events do not, by kind. It is complete once all are read."""
        return sum((stream.lost for stream in self._streams), +self._ratios.lost)

    def check(self) -> int:
        """Count the events. A bad last row then stops a long run at its start, not at its end."""
        return sum(stream.check() for stream in self._streams)

    def __iter__(self) -> Iterator[Event]:
        return self._ratios.joined(chain.from_iterable(self._streams))
