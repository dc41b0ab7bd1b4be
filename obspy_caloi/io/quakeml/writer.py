"""Write QuakeML an event at a time, so that workers can serialise and memory stays bounded."""

import re
from collections.abc import Iterable
from typing import BinaryIO

from obspy.core.event import Catalog, Event

from ...core.digest import digest
from ...events.authorship import ID_PREFIX
from ...events.extras import NAMESPACE, NAMESPACE_MAP
from ..obspy_internals import QuickPickler

_DECLARATION = re.compile(rb' xmlns:ns[0-9]+="[^"]*"')


def _document(catalog: Catalog) -> bytes:
    pickler = QuickPickler(nsmap=dict(NAMESPACE_MAP))
    document = pickler.dumps(catalog)
    foreign = sorted(pickler.ns_set - {NAMESPACE})
    if len(foreign) > 1:  # ObsPy numbers them in the order of a set, which changes between runs
        prefixes = {f"ns{number}": namespace for number, namespace in enumerate(foreign)}
        document = QuickPickler(nsmap=NAMESPACE_MAP | prefixes).dumps(catalog)
    return document


def event_xml(event: Event) -> bytes:
    """One event as QuakeML, which a worker can make and `write_quakeml` puts into a document.

    Parameters
    ----------
    event : Event
        Valid as QuakeML; see `mend`.

    Returns
    -------
    bytes
        An <event> element in UTF-8. It declares the foreign namespaces that it uses.

    Examples
    --------
    >>> event_xml(Event(resource_id="smi:local/1")).strip()
    b'<event publicID="smi:local/1"/>'
    """
    document = _document(Catalog([event], resource_id=f"{ID_PREFIX}/catalog"))
    start, end = document.index(b"<event "), document.rindex(b"  </eventParameters>")
    declarations = b"".join(_DECLARATION.findall(document, 0, start))
    return b"    <event" + declarations + document[start + len(b"<event") : end]


def write_quakeml(
    stream: BinaryIO, fragments: Iterable[bytes], catalog: Catalog | None = None
) -> None:
    """Write the events that `event_xml` made as one document.

    Parameters
    ----------
    stream : binary stream
        Where to write.
    fragments : iterable of bytes
        The events, which are taken one at a time.
    catalog : Catalog, optional
        Gives the id, description, comments, creation info and extras; its events are ignored.
        Without one, the id follows from the first event's.

    Examples
    --------
    >>> import io, obspy
    >>> stream = io.BytesIO()
    >>> write_quakeml(stream, map(event_xml, obspy.read_events()))
    >>> len(obspy.read_events(io.BytesIO(stream.getvalue())))
    3
    """
    fragments = iter(fragments)
    first = next(fragments, b"")
    first_id = re.search(rb'publicID="([^"]*)"', first)
    shell = Catalog(resource_id=catalog_id(first_id[1].decode() if first_id else ""))
    if catalog is not None:
        own_id = catalog.resource_id if catalog.resource_id.fixed else shell.resource_id
        vars(shell).update(vars(catalog), events=[], resource_id=own_id)
    # A stand-in marks the place of the events, which come before the catalogue's extras.
    shell.events = [Event(resource_id=f"{ID_PREFIX}/event")]
    document = _document(shell)
    place = re.search(rb' *<event publicID="[^"]*"/>\n', document)
    assert place is not None
    stream.write(document[: place.start()] + first)
    for fragment in fragments:
        stream.write(fragment)
    stream.write(document[place.end() :])


def catalog_id(first_event_id: str) -> str:
    """A repeatable id for a catalogue that has none of its own."""
    return f"{ID_PREFIX}/catalog/{digest(first_event_id)}"
