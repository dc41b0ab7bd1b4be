"""Compare QuakeML files by their values, in whatever order."""

from collections import Counter
from xml.etree import ElementTree


def leaves(path):
    """Every value in an XML file, with the tags that lead to it."""

    def walk(element, trail):
        trail = (*trail, element.tag)
        yield from ((trail, key, value) for key, value in element.attrib.items())
        if text := (element.text or "").strip():
            yield trail, text
        for child in element:
            yield from walk(child, trail)

    events = ElementTree.parse(path).iterfind(".//{*}event")
    return Counter(leaf for event in events for leaf in walk(event, ()))
