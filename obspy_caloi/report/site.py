"""Write the report: each event's page as the event arrives, then the pages of the whole."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from obspy import Inventory
from obspy.core.event import Event

from ..batch.tally import Tally
from ..core.errors import warn
from ..core.workers import in_order
from ..events.lookup import each_event, require_event
from ..history import StationHistory
from ..location.inputs import load_history
from ..mechanisms import Agreement, suspect_stations
from ..stations import StationIndex
from .doubts import Listed, doubts_page
from .event_page import Entry, Finished, event_page
from .files import event_stem
from .folder import Folder
from .index import index_files
from .key import key_page
from .methods_page import MethodsPage
from .render import fill, fragment
from .rows import table
from .station_pages import Stations
from .svg import Link


class _Site:
    """Writes each event's page, and keeps what the pages of the whole need."""

    def __init__(
        self, folder: Folder, history: StationHistory | None, methods: MethodsPage
    ) -> None:
        self.folder, self.methods, self.tally = folder, methods, Tally()
        self.stations, self.with_stations = Stations(history), history is not None
        self.entries: list[Entry] = []
        self.links: list[Link] = []
        self.codes: dict[str, str] = {}
        self.agreement: list[Agreement] = []
        self.doubts: list[Listed] = []

    def add(self, finished: Finished, following: Finished | None) -> None:
        """An event's page is written once the next event is known, since it leads there."""
        for message in finished.warnings:
            warn(message)
        row = finished.entry.row
        doubts = [Listed(row.cells[0], row.link, doubt) for doubt in finished.doubts]
        files = self.stations.add(finished.visits, doubts)
        slots = {f"station {number}": file.encode() for number, file in enumerate(files)}
        slots["steps"] = fragment(
            "steps.html",
            previous=self.links[-1] if self.links else None,
            next=following and _link(following.entry),
        )
        pictures = ((f"events/{name}", picture) for name, picture in finished.pictures.items())
        self.folder.write([(row.link, fill(finished.page, slots)), *pictures])
        self.entries.append(finished.entry)
        self.links.append(_link(finished.entry))
        self.tally.add(finished.counts)
        if finished.methods is not None:
            self.methods.add(finished.methods)
        self.codes |= finished.codes
        self.agreement += finished.agreement
        self.doubts += doubts
        self.with_stations |= finished.wants_stations

    def close(self) -> None:
        """The pages of the whole catalogue."""
        stations = table([], [])
        if self.with_stations:
            self.stations.close()
            self.folder.write(self.stations.pages(self.links, self.codes))
            stations = self.stations.table()
        suspects = [str(suspect) for suspect in suspect_stations(self.agreement)]
        files = index_files(self.entries, self.tally, self.codes, suspects, stations)
        files["doubtful.html"] = doubts_page(self.doubts, self.codes)
        files |= {"key.html": key_page(), "methods.html": self.methods.render()}
        # The old index is what tells some old pages from the user's, so it goes last.
        self.folder.remove_stale(keep=files)
        self.folder.write(files.items())


def _link(entry: Entry) -> Link:
    """To an event's page, from another in a subfolder."""
    return Link(entry.row.cells[0], f"../{entry.row.link}")


def _calls(
    events: Iterable[Event], stations: StationIndex, problems: Mapping[str, str], with_history: bool
) -> Iterator[tuple[Any, ...]]:
    """The arguments of `event_page`. Events that share an id still get a page each."""
    seen = Counter[str]()
    for number, event in enumerate(events):
        require_event(event)
        seen[stem := event_stem(event)] += 1
        stem += f"-{seen[stem]}" * (seen[stem] > 1)
        problem = problems.get(str(event.resource_id))
        yield event, stations.subset(event), number, stem, problem, with_history


def write_report(
    events: Iterable[Event],
    directory: str | os.PathLike[str],
    inventory: Inventory | StationIndex | None = None,
    *,
    problems: Mapping[str, str] | None = None,
    history: StationHistory | str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    command: str | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> Path:
    """Write static pages on which a catalogue can be reviewed offline.

    The index can be sorted, searched and filtered, and leads to a page for each event. Other pages
    list the doubtful readings, give the methods and explain the symbols. With a history, or for a
    relocated catalogue, each station has a page too. Readings can be ticked, and saved as a table
    of decisions.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, and not kept.
    directory : str or path
        It is made if need be. An earlier report in it is replaced whole, and other files are left
        alone.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the events do not hold, such as those
        of an event that was not located.
    problems : mapping of str to str, optional
        Why an event was not solved, by its resource id. Each is looked up when its event arrives.
        The causes that a batch stored in the event are shown without this.
    history : StationHistory or path, optional
        As `relocate` returns it. Its epochs are drawn on the stations' pages.
    executor : concurrent.futures.Executor, optional
        Makes the events' pages in parallel. The files are the same for any number of workers.
    command : str, optional
        The command line or the call, to be shown with the methods.
    inputs : iterable of paths, optional
        The files that were read, to be shown there with their sizes and checksums.

    Returns
    -------
    pathlib.Path
        The index, `index.html` in the directory.

    Raises
    ------
    CaloiError
        If the directory cannot be written, or a page would replace a file that is no report's.

    Examples
    --------
    >>> import tempfile
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> origin = caloi.locate(catalog[0], inventory, "joint-velocity")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     index = caloi.write_report(catalog, folder, inventory)
    ...     sorted(path.name for path in index.parent.iterdir())
    ['doubtful.html', 'events', 'index.html', 'key.html', 'map.png', 'methods.html']
    """
    events, history = each_event(events), load_history(history)
    site = _Site(Folder(directory), history, MethodsPage(command, inputs))
    given = {} if problems is None else problems
    calls = _calls(events, StationIndex.of(inventory), given, history is not None)
    for finished, following in pairwise(chain(in_order(event_page, calls, executor), [None])):
        assert finished is not None
        site.add(finished, following)
    site.close()
    return site.folder.path / "index.html"
