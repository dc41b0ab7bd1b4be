"""The finished events of a run, kept on disk so that an interrupted run can go on.

The first line identifies the run. Each further line is a checksum and one `Record`, in the order
of the input, so a torn last line costs one event and no more.
"""

import zlib
from collections.abc import Callable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from ..core.atomic import naming
from ..core.errors import CaloiError
from .record import Record

_MARK = b"obspy-caloi journal "


def require_journal(path: Path) -> None:
    """Refuse a user's path that holds anything else, since a journal would replace it."""
    if path.exists():
        with naming(path), path.open("rb") as stream:
            if not _MARK.startswith(stream.read(len(_MARK))):
                raise CaloiError(f"{path} exists, and is no checkpoint. Give a new file's name.")


def _checksum(payload: bytes) -> bytes:
    return b"%08x " % zlib.crc32(payload)


def _is_whole(line: bytes) -> bool:
    return line[:9] == _checksum(line[9:])


class JournalChanged(CaloiError):
    """A journal that no longer holds what the run put in it."""


class Journal:
    """Opens the journal of this very run if there is one, and otherwise starts anew.

    It may keep other things than records, if they have `to_line` and `decode` is its inverse.
    """

    def __init__(
        self, path: Path, signature: str, decode: Callable[[bytes], Any] = Record.from_line
    ) -> None:
        self.path, self.count, self._decode = path, 0, decode
        self._header = header = _MARK + f"{signature}\n".encode()
        path.touch()
        with naming(path), path.open("r+b") as stream:
            sound = len(header)
            if stream.readline(len(header)) == header:
                for line in stream:
                    if not _is_whole(line):
                        break
                    self.count, sound = self.count + 1, sound + len(line)
            else:
                stream.seek(0)
                stream.write(header)
            stream.truncate(sound)

    def append(self, record: Any) -> None:
        """Keep one more event."""
        payload = record.to_line()
        with naming(self.path), self.path.open("ab") as stream:
            stream.write(_checksum(payload) + payload)
        self.count += 1

    def __iter__(self) -> Iterator[Any]:
        """Every event that was kept, counted, so that no output is made of only some of them."""
        found = 0
        if self.path.exists():
            with self.path.open("rb") as stream:
                if stream.readline(len(self._header)) == self._header:
                    for line in takewhile(_is_whole, stream):
                        found += 1
                        yield self._decode(line[9:])
        if found != self.count:
            raise JournalChanged(
                f"{self.path} holds {found} events in place of {self.count}: another program "
                "changed it. No output file was changed. Give the same command again."
            )

    def remove(self) -> None:
        """The run is over, or cannot go on."""
        self.path.unlink(missing_ok=True)
