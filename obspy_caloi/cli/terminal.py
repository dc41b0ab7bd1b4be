"""What the commands print: results to standard output, everything else to standard error."""

import os
import re
import sys
from collections.abc import Mapping
from typing import TextIO

from tqdm import tqdm

from ..core.progress import counted, with_progress

__all__ = ["complain", "counted", "report_losses", "say", "show_warning", "with_progress"]

# Users' text must not steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:  # It was closed.
        return
    try:
        tqdm.write(_CONTROL.sub("?", text), file=stream)
        stream.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. The files are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    """Print a result."""
    _write(text, sys.stdout)


def complain(text: str) -> None:
    """Print a warning, an error or news of the run."""
    _write(text, sys.stderr)


def show_warning(message: Warning | str, *_place: object, **_more: object) -> None:
    """Stands in for `warnings.showwarning`, whose source lines mean nothing to a user."""
    complain(f"warning: {message}")


def report_losses(lost: Mapping[str, int]) -> int:
    """Say what could not be read or written, by kind. Gives the exit status: 1 if anything."""
    if lost:
        complain(f"Lost: {', '.join(counted(count, kind) for kind, count in lost.items())}.")
    return int(bool(lost))
