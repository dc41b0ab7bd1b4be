"""Everything that an ObsPy object holds, also what its == passes over."""

from collections.abc import Mapping

from obspy import UTCDateTime
from obspy.core.event import ResourceIdentifier


def content(value):
    """Plain dicts and lists, with the type of each number, and times to the nanosecond."""
    if isinstance(value, Mapping):
        items = vars(value) if hasattr(value, "__dict__") else value
        return {key: content(item) for key, item in items.items() if key != "_format"}
    if isinstance(value, list):
        return [content(item) for item in value]
    if isinstance(value, ResourceIdentifier):
        return "id", value.id
    if isinstance(value, UTCDateTime):
        return "time", value.ns
    return value if value is None or isinstance(value, str) else (type(value).__name__, value)
