"""Write QuakeML an event at a time, so that workers can serialise and memory stays bounded."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, BinaryIO

from lxml import etree
from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, QuantityError
from obspy.core.util import AttribDict
from obspy.io.quakeml.core import Pickler

from ...core.digest import digest
from ...events.authorship import ID_PREFIX
from ...events.extras import NAMESPACE, NAMESPACE_MAP

_DECLARATION = re.compile(rb' xmlns:ns[0-9]+="[^"]*"')
_NO_ERRORS = vars(QuantityError())
_EPOCH = datetime(1970, 1, 1)


class _Pickler(Pickler):
    """ObsPy's writer, byte for byte, with short cuts for empty fields, times and extras of text.

    Every pick from a table has extras, and ObsPy takes as long for them as for the pick.
    """

    def _str(
        self, value: Any, root: Any, tag: str, always_create: bool = False, attrib: Any = None
    ) -> None:
        if type(value) is str:
            etree.SubElement(root, tag, attrib).text = value
        elif value is not None or always_create:
            super()._str(value, root, tag, always_create, attrib)

    def _value(
        self, quantity: Any, error: Any, element: Any, tag: str, always_create: bool = False
    ) -> None:
        if quantity is None and not always_create:
            return
        # Nearly every time of a pick has no errors, and nanoseconds that are whole microseconds.
        if type(quantity) is UTCDateTime and (error is None or vars(error) == _NO_ERRORS):
            microseconds, rest = divmod(quantity.ns, 1000)
            if not rest and quantity.precision == 6:
                moment = _EPOCH + timedelta(microseconds=microseconds)
                value = etree.SubElement(etree.SubElement(element, tag), "value")
                value.text = moment.isoformat(timespec="microseconds") + "Z"
                return
        super()._value(quantity, error, element, tag, always_create)

    def _extra(self, obj: Any, element: Any) -> None:
        extra = vars(obj).get("extra")
        if extra is None:
            return
        for key, item in (vars(extra) if isinstance(extra, AttribDict) else extra).items():
            fields = vars(item) if isinstance(item, AttribDict) else item
            value, kind = fields["value"], fields.get("type", "element")
            if type(value) is not str or "attrib" in fields or kind not in ("element", "attribute"):
                self._custom({key: item}, element)
                continue
            self.ns_set.add(fields["namespace"])
            tag = f"{{{fields['namespace']}}}{key}"
            if kind == "element":
                etree.SubElement(element, tag).text = value
            else:
                element.set(tag, value)


def _document(catalog: Catalog) -> bytes:
    pickler = _Pickler(nsmap=dict(NAMESPACE_MAP))
    document = pickler.dumps(catalog)
    foreign = sorted(pickler.ns_set - {NAMESPACE})
    if len(foreign) > 1:  # ObsPy numbers them in the order of a set, which changes between runs
        prefixes = {f"ns{number}": namespace for number, namespace in enumerate(foreign)}
        document = _Pickler(nsmap=NAMESPACE_MAP | prefixes).dumps(catalog)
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
