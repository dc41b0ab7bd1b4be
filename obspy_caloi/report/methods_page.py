"""The page that says what was done: the methods paragraph, the command and the input files."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from obspy.core.event import Event

from ..core.progress import counted
from ..events.extras import get_extra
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


class MethodsPage:
    """Keeps only counts of the events that pass."""

    def __init__(self, command: str | None, inputs: Iterable[str | os.PathLike[str]]) -> None:
        paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
        self._command, self._inputs = command, list(map(_described, dict.fromkeys(paths)))
        self._sources = Counter[str]()

    def add(self, event: Event) -> None:
        """Count one more event."""
        self._sources.update(filter(None, (get_extra(p, "source_file") for p in event.picks)))

    def render(self) -> bytes:
        """methods.html."""
        return render(
            "methods.html",
            "methods.html",
            title="Methods",
            codes={},
            paragraph="",
            references=[],
            command=self._command,
            inputs=self._inputs,
            sources=[(name, counted(n, "reading")) for name, n in sorted(self._sources.items())],
        )
