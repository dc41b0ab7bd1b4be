"""Read QuakeML an event at a time, in memory that does not grow with the file."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lxml import etree
from obspy.core.event import Event

from ...events.extras import NAMESPACE
from ...text.source import Source
from .elements import Element, ElementReader

# Entities that the document defines are expanded. No other file is opened, and no address.
SAFE_PARSING: dict[str, Any] = {
    "resolve_entities": "internal",
    "no_network": True,
    "load_dtd": False,
    "remove_comments": True,
    "remove_pis": True,
}
_BED = "http://quakeml.org/xmlns/bed/1.2"
_CATALOG_FIELDS = ("description", "comment", "creationInfo")
_MAX_WARNINGS = 20  # of different wording; a damaged archive would otherwise give thousands


def root_name(source: Source) -> str | None:
    """The name of the outermost element, without its namespace; None if the source is no XML."""
    parser = etree.XMLPullParser(["start"], recover=True, **SAFE_PARSING)
    try:
        parser.feed(source.head())
    except etree.XMLSyntaxError:
        return None
    names = (re.split("[}:]", root.tag)[-1] for _, root in parser.read_events())
    return next(names, None)


@contextmanager
def explaining_xml(source: Source) -> Iterator[None]:
    """Turn the parser's error into one that names the line, the cause and the remedy."""
    try:
        yield
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg or "").strip()
        if not _is_closed(source):
            message = (
                "the XML breaks off before its closing tags, so the file is truncated; "
                "copy or download it again"
            )
        elif re.search("Entity '.*' not defined|external entity", cause):
            message = f"{cause}; external entities are never read, so put the text in the file"
        else:
            message = f"not well-formed XML ({cause}); correct that line"
        raise source.error(error.lineno or None, message) from error


def _is_closed(source: Source) -> bool:
    """Whether the outermost element's end tag is near the end of the file."""
    with source.open() as stream:
        stream.seek(max(stream.seek(0, 2) - 65_536, 0))
        tail = stream.read().replace(b"\0", b"").decode("latin-1")
    return bool(re.search(rf"</([\w.-]+:)?{re.escape(root_name(source) or '')}\s*>", tail))


class Document:
    """A QuakeML file, whose events are built as they are asked for.

    Opening it parses the whole file once and builds no event, at a small part of the cost of
    reading. So damage is met before any work is done, and the catalogue's own fields, which may
    stand below its events, are known from the start.

    Attributes
    ----------
    catalog : Catalog
        The file's id, description, comments, creation info, `extra` and `nsmap`, with no events.
    count : int
        The number of events.
    lost : Counter
        What could not be read, by kind. It is complete once `events` is exhausted.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._said: set[str] = set()
        self.lost: Counter[str] = Counter()
        self.count = sum(1 for _ in self._elements())
        blocks = list(self._root.iterchildren("{*}eventParameters"))
        if not blocks:
            raise source.error(
                self._root.sourceline, "no <eventParameters>; check that this is QuakeML"
            )
        self.catalog = self._builder(blocks[0]).catalog(blocks[0])
        self.catalog.nsmap = dict(self._root.nsmap)
        for block in blocks:
            self._count_strays(block)

    def events(self) -> Iterator[Event]:
        """The events, as ObsPy's reader makes them, and also those that it drops or refuses."""
        builders: dict[str, ElementReader] = {}
        for element in self._elements():
            if element.tag not in builders:
                builders[element.tag] = self._builder(element)
            yield builders[element.tag].event(element)

    def _builder(self, element: Element) -> ElementReader:
        return ElementReader(etree.QName(element).namespace, self._complain)

    def _elements(self) -> Iterator[Element]:
        """Each <event>, which is taken out of the tree when the next is asked for."""
        with self._source.open() as stream, explaining_xml(self._source):
            parser = etree.iterparse(stream, tag="{*}event", **SAFE_PARSING)
            for _, element in parser:
                parent = element.getparent()
                if parent is not None and parent.tag == f"{element.tag}Parameters":
                    yield element
                    element.clear()
                    parent.remove(element)
            self._root = parser.root

    def _count_strays(self, block: Element) -> None:
        """QuakeML's real-time variant keeps picks and origins beside the events, not in them."""
        strays: dict[str, list[int]] = {}
        for child in block.iterchildren(f"{{{etree.QName(block).namespace or ''}}}*"):
            if (name := etree.QName(child).localname) not in _CATALOG_FIELDS:
                strays.setdefault(name, []).append(child.sourceline)
        for name, lines in strays.items():
            self.lost[name] += len(lines)
            message = f"{len(lines)} <{name}> in no event, and not read; move them into an <event>"
            self._source.warn(lines[0], message)

    def _complain(self, line: int | None, message: str, is_lost: bool) -> None:
        if is_lost:
            self.lost["value"] += 1
        if message not in self._said and len(self._said) < _MAX_WARNINGS:
            self._said.add(message)
            self._source.warn(line, f"{message}, here and wherever else it stands")


def event_from_xml(xml: bytes) -> Event:
    """Read one event back from what `event_xml` made of it.

    Parameters
    ----------
    xml : bytes
        One <event> element.

    Returns
    -------
    Event
        With its extras, and ids that resolve within it.

    Examples
    --------
    >>> event_from_xml(b'<event publicID="smi:local/1"><type>earthquake</type></event>').event_type
    'earthquake'
    """
    opening = f'<events xmlns="{_BED}" xmlns:caloi="{NAMESPACE}">'.encode()
    wrapper = etree.fromstring(opening + xml + b"</events>", etree.XMLParser(**SAFE_PARSING))
    return ElementReader(_BED, lambda *_: None).event(wrapper[0])
