"""Compare station names, and give place names codes that QuakeML accepts."""

import hashlib
import re
import string
import unicodedata
from functools import lru_cache
from typing import NamedTuple

CODE_LENGTH = 8
_DIGITS = string.digits + string.ascii_uppercase
_LETTERS = str.maketrans({"Ø": "O", "Ł": "L", "Đ": "D", "Æ": "AE", "Œ": "OE", "Þ": "TH"})
# In the registry AMC, AMC* and AM- are three stations, so a short code keeps its marks.
_SHORT_CODE = re.compile(r"[A-Z0-9*-]{1,5}")
# Capitals only, so that "St. Louis" stays a name. Two parts need a point: "LA_PAZ" is a name too.
_LABELS = (
    re.compile(r"([A-Z0-9]{0,2})\.([A-Z0-9]{1,8})(?:\.([A-Z0-9-]{0,3})(?:\.([A-Z0-9?*]{0,3}))?)?"),
    re.compile(r"([A-Z0-9]{1,2})_([A-Z0-9]{1,8})_([A-Z0-9-]{0,3})(?:_([A-Z0-9?*]{0,3}))?"),
)


class Label(NamedTuple):
    """The codes in a label such as XX.ST01.00.HHZ. None where the label ends before one."""

    network: str
    station: str
    location: str | None
    channel: str | None


@lru_cache(maxsize=65536)
def split_label(label: str) -> Label | None:
    """The codes that a label joins with points or underscores; None for a plain code or a name.

    >>> split_label("AK_RC01_--")
    Label(network='AK', station='RC01', location='', channel=None)
    >>> split_label("XX.ST01.HHZ").channel, split_label("S. Fernando")
    ('HHZ', None)
    """
    found = next(filter(None, (form.fullmatch(label.strip()) for form in _LABELS)), None)
    if found is None:
        return None
    network, station, location, channel = found.groups()
    if location and len(location) == 3:  # a location code has two characters at most
        location, channel = channel, location
    return Label(network, station, location and location.strip("-"), channel or None)


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    text = name.strip().upper()
    if _SHORT_CODE.fullmatch(text):
        return text
    text = unicodedata.normalize("NFKD", text).translate(_LETTERS)
    return "".join(filter(str.isalnum, text)) or text


class CodeBook:
    """The station codes of one file. Two places never get the same one."""

    def __init__(self) -> None:
        self._codes: dict[str, str] = {}
        self._taken: set[str] = set()

    def code(self, name: str) -> str:
        """The folded name if it fits; otherwise three of its letters and five of its hash."""
        key = fold(name)
        if key.isascii() and len(key) <= CODE_LENGTH:
            return key
        seed = key
        while key not in self._codes:
            code = _hashed(key, seed)
            if code not in self._taken:
                self._codes[key] = code
                self._taken.add(code)
            seed += "+"
        return self._codes[key]


def _hashed(key: str, seed: str) -> str:
    code = "".join(letter for letter in key if letter in _DIGITS)[:3]
    number = int.from_bytes(hashlib.sha256(seed.encode()).digest()[:8])
    while len(code) < CODE_LENGTH:
        number, digit = divmod(number, len(_DIGITS))
        code += _DIGITS[digit]
    return code
