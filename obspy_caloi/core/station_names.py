"""When two spellings name one station. Every stage compares stations by `station_key`."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_LETTERS = str.maketrans({"Ø": "O", "Ł": "L", "Đ": "D", "Æ": "AE", "Œ": "OE", "Þ": "TH"})
# In the registry AMC, AMC* and AM- are three stations, so a short code keeps its marks.
_SHORT_CODE = re.compile(r"[A-Z0-9*-]{1,5}")
# One case only, so that "St. Louis" stays a name. Two parts need a point: "LA_PAZ" is a name too.
_LABELS = (
    re.compile(r"([A-Z0-9]{0,2})\.([A-Z0-9]{1,8})(?:\.([A-Z0-9-]{0,3})(?:\.([A-Z0-9?*]{0,3}))?)?"),
    re.compile(r"([A-Z0-9]{1,2})_([A-Z0-9]{1,8})_([A-Z0-9-]{0,3})(?:_([A-Z0-9?*]{0,3}))?"),
)
# Saint, Mount, Fort or Port, before a word that is longer than stations' codes are.
_ABBREVIATED_PLACE = re.compile(r"(?:S|ST|MT|FT|PT)\.[A-Z]{5,}")


class StreamCodes(NamedTuple):
    """The codes in a label such as XX.ST01.00.HHZ. None where the label ends before one."""

    network: str
    station: str
    location: str | None
    channel: str | None


@lru_cache(maxsize=65536)
def split_label(label: str) -> StreamCodes | None:
    """The codes that a label joins with points or underscores; None for a plain code or a name.

    >>> split_label("AK_RC01_--")
    StreamCodes(network='AK', station='RC01', location='', channel=None)
    >>> split_label("XX.ST01.HHZ").channel, split_label("S. Fernando")
    ('HHZ', None)
    """
    text = label.strip()
    text = text.upper() if text.islower() and "." in text else text
    found = next(filter(None, (form.fullmatch(text) for form in _LABELS)), None)
    if found is None or _ABBREVIATED_PLACE.fullmatch(text):
        return None
    network, station, location, channel = found.groups()
    if location and len(location) == 3:  # a location code has two characters at most
        location, channel = channel, location
    return StreamCodes(network, station, location and location.strip("-"), channel or None)


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    text = name.strip().upper()
    if _SHORT_CODE.fullmatch(text):
        return text
    text = unicodedata.normalize("NFKD", text).translate(_LETTERS)
    return "".join(filter(str.isalnum, text)) or text


@lru_cache(maxsize=65536)
def station_key(name: str) -> str:
    """What all spellings of one station share, whatever their case, accents or joined codes.

    Two networks may use one code. Within an event, `events.picks.station_identities` tells them
    apart; across events, the `key` of a `Site` does.

    >>> {station_key(name) for name in ("ST01", "st01", "XX.ST01..HHZ", "xx.st01", "XX_ST01_00")}
    {'ST01'}
    >>> station_key("St. Louis") == station_key("ST.LOUIS")
    True
    """
    codes = split_label(name)
    return fold(name) if codes is None else codes.station
