"""A file or stream as numbered lines of clean text, whatever its encoding and line ends."""

import codecs
import copy
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, BinaryIO

from ..core.errors import ReadError, warn
from .frames import frame_text, is_frame
from .options import remedy

MAX_LINE_LENGTH = 100_000
HEAD_BYTES = 65_536

PathOrStream = str | os.PathLike[str] | IO[Any]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"(?:^|\r)\"?#\s*encoding\s*[:=]\s*([\w-]+)", re.IGNORECASE | re.MULTILINE)
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_PLAIN = re.compile(r"[^\t -~]")
_CLEAN = (
    dict.fromkeys([*range(9), *range(14, 32), *range(127, 160), 0xFFFE, 0xFFFF], "\ufffd")
    | dict.fromkeys([11, 12, 0x1A, 0xA0, *range(0x2000, 0x200B), 0x2028, 0x202F, 0x3000], " ")
    | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # full-width ASCII
    | dict.fromkeys([0xAD, *range(0x200B, 0x2010), 0x2060, 0xFEFF], "")
)


class LineError(ReadError):
    """A `ReadError` that knows the number of its line, or 0 if it concerns the whole file."""

    line = 0


class Source:
    """Input that can be read more than once, and that knows its name for messages.

    Parameters
    ----------
    source : path, open file or pandas.DataFrame
        A DataFrame is read as the CSV that it would be saved as.
    encoding : str, optional
        The code page. By default it is recognised.
    probe : bool
        For format detection: take only the head of a stream, and never warn.

    Raises
    ------
    ReadError
        If it cannot be opened.

    Examples
    --------
    >>> list(Source(io.StringIO("station,P\\r\\nBasel,13:39:50")).lines())
    [(1, 'station,P'), (2, 'Basel,13:39:50')]
    """

    def __init__(self, source: PathOrStream, encoding: str | None = None, probe: bool = False):
        self.path: Path | None = None
        self._content = b""
        self._encoding = encoding
        self._probe = probe
        self._warned: set[str] = set()
        self._is_frame = is_frame(source)
        self.file_name: str | None = None  # without its folder
        self.memo: dict[object, Any] = {}  # what is costly to find out, shared with its probes
        if isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
            self.file_name = _file_name(self.name)
            if os.path.isfile(source):
                self.path = Path(source)
            else:  # a pipe can be read only once
                with self._open_path(Path(source)) as stream:
                    self._content = stream.read()
        elif self._is_frame:
            self.name = "the DataFrame"
            self._take(io.StringIO(frame_text(source)))
        else:
            name = getattr(source, "name", "the stream")
            self.name = str(name)
            self.file_name = _file_name(name) if hasattr(source, "name") else None
            self._take(source)

    def _take(self, stream: IO[Any]) -> None:
        try:
            content = stream.read(HEAD_BYTES if self._probe else -1)
            if self._probe and content[:2] == b"PK":
                content += stream.read()
        except UnicodeError as error:
            raise self.error(None, f"{error}; open the file in binary mode") from error
        if isinstance(content, str):
            content, self._encoding = content.encode("utf-8", "replace"), "utf-8"
        self._content = content

    def _open_path(self, path: Path) -> BinaryIO:
        try:
            return path.open("rb")
        except OSError as error:
            raise self.error(None, f"cannot be opened: {error.strerror}; check the path") from error

    def open(self) -> BinaryIO:
        """The bytes, from the start."""
        return self._open_path(self.path) if self.path else io.BytesIO(self._content)

    def probe(self) -> "Source":
        """The same input, without warnings."""
        twin = copy.copy(self)
        twin._probe = True
        return twin

    @property
    def is_probe(self) -> bool:
        """Whether the input is only being looked at, so that nothing is to be reported."""
        return self._probe

    def place(self, line: int) -> tuple[str | None, int]:
        """The name of the file that holds a line, and the line's number in it."""
        return self.file_name, line

    def afresh(self) -> "Source":
        """The same input, as if nothing had been said of it yet."""
        twin = copy.copy(self)
        twin._warned = set()
        return twin

    def holding(self, content: bytes) -> "Source":
        """Other bytes under the same name."""
        twin = copy.copy(self)
        twin.path, twin._content, twin._encoding, twin.memo = None, content, None, {}
        return twin

    def head(self) -> bytes:
        """The first bytes."""
        if "head" not in self.memo:
            with self.open() as stream:
                self.memo["head"] = stream.read(HEAD_BYTES)
        head: bytes = self.memo["head"]
        return head

    def size(self) -> int:
        """The number of bytes."""
        with self.open() as stream:
            return stream.seek(0, os.SEEK_END)

    def is_text(self) -> bool:
        """Whether to look at the lines: not in an archive, nor in XML, which may be one line."""
        head = self.head().lstrip(codecs.BOM_UTF8 + b" \t\r\n")
        is_xml = head.startswith(b"<") and not re.search(rb"(?i)<(html|pre)\b", head)
        return not is_xml and not head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))

    def _at(self, line: int | None) -> str:
        if self._is_frame:  # rows count from 0, as in `iloc`, and the headings are line 1
            return f"{self.name}, row {line - 2}" if line and line > 1 else self.name
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, line: int | None, message: object) -> LineError:
        """An error that names the file and the line."""
        error = LineError(f"{self._at(line)}: {message}")
        error.line = line or 0
        return error

    def warn(self, line: int | None, message: str, once: str | None = None) -> None:
        """Warn with the file and the line; of the warnings that share `once`, only the first."""
        if self._probe or once in self._warned:
            return
        if once:
            self._warned.add(once)
        warn(f"{self._at(line)}: {message}")

    def _stated_encoding(self) -> str | None:
        head = self.head()
        marked = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
        if marked or self._encoding:
            return marked or self._encoding
        for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if high_bytes.count(0) > len(head) / 3:
                return encoding
        declared = _DECLARED.search(head) if b"encoding" in head.lower() else None
        return declared[1].decode() if declared else None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, without its end or any character that XML forbids."""
        encoding = self._stated_encoding()
        number = 0
        with self.open() as stream:
            try:
                text = io.TextIOWrapper(stream, encoding or "utf-8", "surrogateescape")
                while line := text.readline(MAX_LINE_LENGTH + 1):
                    number += 1
                    line = line.removesuffix("\n")
                    if len(line) > MAX_LINE_LENGTH:
                        raise self.error(
                            number,
                            f"longer than the limit of {MAX_LINE_LENGTH:,} characters; "
                            "check that this is a text file with one row a line",
                        )
                    if _NOT_PLAIN.search(line):
                        line = clean(self._decoded(number, line, encoding))
                    yield number, line
            except (LookupError, UnicodeError) as error:
                raise self._not_in(number + 1, encoding) from error

    def _not_in(self, line: int, encoding: str | None) -> ReadError:
        return self.error(
            line,
            f"cannot be decoded as {encoding}; save the file as UTF-8, "
            f"or name its encoding with {remedy('encoding', 'cp1252')}",
        )

    def _decoded(self, number: int, line: str, encoding: str | None) -> str:
        if not _UNDECODED.search(line):
            return line
        if encoding and not self._probe:
            raise self._not_in(number, encoding)
        line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        word = re.search(r"\w{0,20}[^\0-~]\w{0,20}", line)
        self.warn(
            number,
            f"not UTF-8, so read as Windows-1252, which gives {word[0] if word else line!r}; "
            f"if that is wrong, name the code page with {remedy('encoding', 'cp1250')}",
            once="encoding",
        )
        return line


def _file_name(name: object) -> str | None:
    """The last part of a path, fit for XML. An open file's name may be a number."""
    if not isinstance(name, str):
        return None
    return clean(os.path.basename(name).encode("utf-8", "replace").decode())


def clean(text: str) -> str:
    """Text with plain spaces, no invisible marks, and U+FFFD for each control character."""
    return text.translate(_CLEAN)
