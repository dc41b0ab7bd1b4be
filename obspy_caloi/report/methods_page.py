"""The page that says what was done: the methods paragraph, the command and the input files."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from obspy.core.event import Event

from ..core.progress import counted
from ..events.extras import get_extra
from ..provenance import MethodsWriter, counts_of
from .render import render


class InputFile(NamedTuple):
    """A file as it was named, its size in bytes and its SHA-256; a pipe has only the name."""

    name: str
    size: int = 0
    digest: str = ""


def _described(path: str | os.PathLike[str]) -> InputFile:
    name = os.fspath(path)
    if not os.path.isfile(path):
        return InputFile(name)
    try:
        with open(path, "rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        return InputFile(name, os.path.getsize(path), digest)
    except OSError:
        return InputFile(name)


class MethodsPart(NamedTuple):
    """What one event adds to the paragraph, and its readings by the file that they came from."""

    counts: Counter[Any]
    sources: Counter[str]

    @classmethod
    def of(cls, event: Event) -> "MethodsPart":
        """Workers run this."""
        files = (get_extra(pick, "source_file") for pick in event.picks)
        return cls(counts_of(event), Counter(filter(None, files)))


class MethodsPage:
    """Keeps only counts of the events that pass."""

    def __init__(self, command: str | None, inputs: Iterable[str | os.PathLike[str]]) -> None:
        paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
        self._command, self._inputs = command, list(map(_described, dict.fromkeys(paths)))
        self._writer, self._sources = MethodsWriter(), Counter[str]()

    def add(self, part: MethodsPart) -> None:
        """Count one more event."""
        self._writer.add(part.counts)
        self._sources += part.sources

    def render(self) -> bytes:
        """methods.html."""
        text = self._writer.text()
        return render(
            "methods.html",
            "methods.html",
            title="Methods",
            codes={},
            paragraph=text.paragraph,
            # These lines also name the references that the user has yet to add.
            references=text.removeprefix(text.paragraph).splitlines()[3:],
            bibtex=text.bibtex,
            command=self._command,
            inputs=self._inputs,
            sources=[(name, counted(n, "reading")) for name, n in sorted(self._sources.items())],
        )
