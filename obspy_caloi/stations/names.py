"""Compare station names, and give place names codes that QuakeML accepts."""

import hashlib
import string

from ..core.station_names import fold, split_label, station_key

__all__ = ["CODE_LENGTH", "CodeBook", "fold", "split_label", "station_key"]

CODE_LENGTH = 8
_DIGITS = string.digits + string.ascii_uppercase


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
