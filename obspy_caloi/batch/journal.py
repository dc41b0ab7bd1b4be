"""The finished events of a run, kept on disk so that an interrupted run can go on.

The first line identifies the run. Each further line is a checksum and one `Record`, in the order
of the input, so a torn last line costs one event and no more.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path

from .record import Record


def _checksum(payload: bytes) -> bytes:
    return b"%08x " % zlib.crc32(payload)


class Journal:
    """Opens the journal of this very run if there is one, and otherwise starts anew."""

    def __init__(self, path: Path, signature: str) -> None:
        self.path, self.count = path, 0
        header = f"obspy-caloi journal {signature}\n".encode()
        path.touch()
        with path.open("r+b") as stream:
            sound = len(header)
            if stream.readline(len(header)) == header:
                for line in stream:
                    if line[:9] != _checksum(line[9:]):
                        break
                    self.count, sound = self.count + 1, sound + len(line)
            else:
                stream.seek(0)
                stream.write(header)
            stream.truncate(sound)

    def append(self, record: Record) -> None:
        """Keep one more event."""
        payload = record.to_line()
        with self.path.open("ab") as stream:
            stream.write(_checksum(payload) + payload)
        self.count += 1

    def __iter__(self) -> Iterator[Record]:
        with self.path.open("rb") as stream:
            next(stream)
            yield from (Record.from_line(line[9:]) for line in stream)

    def remove(self) -> None:
        """The run is over, or cannot go on."""
        self.path.unlink(missing_ok=True)
