"""The names of the report's files: safe on any file system and in a link, the same on every run."""

import re
import unicodedata

from obspy.core.event import Event

from ..core.digest import digest
from ..events.lookup import event_label


def _stem(name: str, identity: str, otherwise: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.sub("[^a-z0-9]+", "-", letters.lower())[:40].strip("-")
    return f"{words or otherwise}-{digest(ascii(identity))[:8]}"


def event_stem(event: Event) -> str:
    """Of the event's page and pictures, which lie in `events/`."""
    return _stem(event_label(event), str(event.resource_id), "event")


def station_file(key: str, earlier_namesakes: int = 0) -> str:
    """From the report's folder, by the `station_key` that all its spellings share."""
    number = f"-{earlier_namesakes + 1}" * (earlier_namesakes > 0)
    return f"stations/{_stem(key, key, 'station')}{number}.html"
