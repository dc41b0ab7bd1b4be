"""Events in one of ObsPy's formats, mended to be valid QuakeML."""

from collections import Counter

from obspy import UTCDateTime

from ...text.source import Source
from ..stream import EventStream
from . import foreign, mending

# In these formats the ids are the file's own. The other readers of ObsPy draw theirs at random.
_FORMATS_WITH_IDS = ("QUAKEML", "SCML", "SC3ML")


def foreign_events(source: Source, name: str, taken: set[str]) -> EventStream:
    """The events that ObsPy reads in a format. `taken` holds the ids that are in use."""
    started = UTCDateTime()
    catalog = foreign.read(source, "event", name)
    events, catalog.events = catalog.events, []
    random_uuids = name not in _FORMATS_WITH_IDS
    if random_uuids:
        mending.drop_time_of_reading([catalog, *events], started)
    counts = Counter(mending.catalog_changes(catalog, random_uuids))
    for event in events:
        counts.update(mending.changes(event, random_uuids, taken))
        for origin in event.origins:
            if abs(origin.latitude) > 90 or abs(origin.longitude) > 360:
                message = (
                    f"an origin at {origin.latitude:g}, {origin.longitude:g} is not in degrees "
                    "and is kept as it is; convert it to latitude and longitude before use"
                )
                source.warn(None, message, once="degrees")
    if counts:
        source.warn(None, "mended for QuakeML: " + "; ".join(mending.summarise(counts)))
    return EventStream(name, catalog, iter(events), events.__len__)
