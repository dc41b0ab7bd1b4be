"""Events in one of ObsPy's formats, mended to be valid QuakeML, with a count of what was lost."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from obspy import UTCDateTime
from obspy.core.event import Catalog, Event

from ...core.errors import CaloiWarning, warn
from ...text.source import Source
from ..quakeml.reader import Document
from ..stream import EventStream
from . import counts, foreign, mending, nonlinloc, seiscomp, seismic_handler

# In these formats the ids are the file's own. The other readers of ObsPy draw theirs at random.
_FORMATS_WITH_IDS = ("QUAKEML", "SCML", "SC3ML")
_READERS = {
    "SCML": seiscomp.read,
    "SC3ML": seiscomp.read,
    "EVT": seismic_handler.read,
    "NLLOC_HYP": nonlinloc.read,
}
# How ObsPy's readers word a warning that they have dropped something.
_DROPPED = {
    "event": re.compile(r"(?is)event.*will be (skipped|ignored)|skipping event|skipped last"),
    "pick": re.compile(r"phase line will be ignored"),
    "phase block": re.compile(r"Phase block cannot be fully processed"),
}
_MAX_WARNINGS = 20


def foreign_events(
    source: Source, name: str, taken: set[str], detected: bool = False
) -> EventStream:
    """The events of a file in a format that ObsPy reads. `taken` holds the ids that are in use.

    QuakeML is streamed by our own reader. ObsPy reads the other formats whole.
    """
    events: Iterable[Event]
    if name == "QUAKEML":
        document = Document(source)
        catalog, events = document.catalog, document.events()
        count, lost = document.count, document.lost
    else:
        lost = Counter()
        catalog = _read_whole(source, name, lost, detected)
        events, count, catalog.events = catalog.events, len(catalog), []
    random_uuids = name not in _FORMATS_WITH_IDS
    changes = Counter(mending.catalog_changes(catalog, random_uuids))

    def mended() -> Iterator[Event]:
        for event in events:
            changes.update(mending.changes(event, random_uuids, taken))
            _check_degrees(source, event)
            yield event
        if changes:
            source.warn(None, "mended for QuakeML: " + "; ".join(mending.summarise(changes)))

    return EventStream(name, catalog, mended(), lambda: count, lost)


def _read_whole(source: Source, name: str, lost: Counter[str], detected: bool) -> Catalog:
    """ObsPy's warnings are passed on as ours, which name the file, and those of a loss counted."""
    started, reader = UTCDateTime(), _READERS.get(name)
    source = foreign.as_plain_text(source)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        catalog = reader(source, name, lost) if reader else foreign.read(source, "event", name)
    said: Counter[str] = Counter()
    for item in caught:
        if item.category is CaloiWarning:
            warn(str(item.message))
        elif issubclass(item.category, UserWarning):
            said[str(item.message)] += 1
    for number, (text, times) in enumerate(said.items()):
        kind = next((kind for kind, words in _DROPPED.items() if words.search(text)), None)
        if kind:
            lost[kind] += times
        if number < _MAX_WARNINGS:
            text = " ".join(text.split())
            source.warn(None, text[:300] + f" ({times} times)" * (times > 1))
    # A reader that names what it drops has met damage, and not another format.
    lost |= counts.missing(source, name, catalog, doubted=detected and not lost)
    if lost:
        listed = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in lost.items())
        source.warn(None, f"not read: {listed}; correct the file and read it again")
    if name not in _FORMATS_WITH_IDS:
        mending.drop_time_of_reading([catalog, *catalog.events], started)
    return catalog


def _check_degrees(source: Source, event: Event) -> None:
    for origin in event.origins:
        if abs(origin.latitude) > 90 or abs(origin.longitude) > 360:
            message = (
                f"an origin at {origin.latitude:g}, {origin.longitude:g} is not in degrees "
                "and is kept as it is; convert it to latitude and longitude before use"
            )
            source.warn(None, message, once="degrees")
