"""Write the report: each event's page as the event arrives, then the pages of the whole."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from obspy import Inventory
from obspy.core.event import Event

from ..core.atomic import atomic_write
from ..core.errors import CaloiError, warn
from ..core.workers import in_order
from ..events.lookup import each_event, require_event
from ..history import StationHistory
from ..location.inputs import load_history
from ..mechanisms import suspect_stations
from ..stations import StationIndex
from .event_page import event_page
from .files import event_stem
from .index import index_files
from .station_pages import Stations
from .svg import Link


def _write(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    for name, content in files:
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(folder / name) as stream:
                stream.write(content)
        except OSError as error:
            raise _unwritable(folder / name, error) from None


def _unwritable(path: Path, error: OSError) -> CaloiError:
    return CaloiError(f"{path}: {error.strerror}. Give a folder that can be written.")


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
) -> Path:
    """Write static pages on which a catalogue can be reviewed offline.

    The index can be sorted, searched and filtered, and leads to a page for each event. With a
    history, or for a relocated catalogue, each station has a page too.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, and not kept.
    directory : str or path
        It is made if need be. Files of an earlier report are replaced, and others are left alone.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the events do not hold, such as those
        of an event that was not located.
    problems : mapping of str to str, optional
        Why an event was not solved, by its resource id. Each is looked up when its event arrives.
        A refusal that a batch stored in the event is shown without this.
    history : StationHistory or path, optional
        As `relocate` returns it. Its periods are drawn on the stations' pages.
    executor : concurrent.futures.Executor, optional
        Makes the events' pages in parallel. The files are the same for any number of workers.

    Returns
    -------
    pathlib.Path
        The index, `index.html` in the directory.

    Raises
    ------
    CaloiError
        If the directory cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> origin = caloi.locate(catalog[0], inventory, "joint-velocity")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     index = caloi.write_report(catalog, folder, inventory)
    ...     sorted(path.name for path in index.parent.iterdir())
    ['events', 'index.html', 'map.png']
    """
    folder, events = Path(directory), each_event(events)
    history = load_history(history)
    try:
        (folder / "events").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(folder, error) from None
    given = {} if problems is None else problems
    calls = _calls(events, StationIndex.of(inventory), given, history is not None)
    entries, codes, agreement, stations = [], dict[str, str](), [], Stations(history)
    for finished in in_order(event_page, calls, executor):
        _write(folder / "events", finished.files.items())
        for message in finished.warnings:
            warn(message)
        entries.append(finished.entry)
        codes |= finished.codes
        agreement += finished.agreement
        stations.add(finished.timings)
    links = [Link(entry.row.cells[0], f"../{entry.row.link}") for entry in entries]
    _write(folder, stations.pages(links, codes))
    suspects = [str(suspect) for suspect in suspect_stations(agreement)]
    _write(folder, index_files(entries, codes, suspects, stations.table()).items())
    return folder / "index.html"
