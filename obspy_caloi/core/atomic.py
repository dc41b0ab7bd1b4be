"""Write a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def is_standard_output(path: str | os.PathLike[str]) -> bool:
    """Whether a path, such as /dev/stdout, leads where standard output goes."""
    try:
        return os.path.samestat(os.stat(path), os.fstat(1))
    except OSError:
        return False


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether a path is a device or a pipe, which must be written to and never replaced."""
    return is_standard_output(path) or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path` only if the block ends without an exception."""
    target = Path(path)
    if is_stream(target):
        with open(os.dup(1) if is_standard_output(target) else target, "wb") as stream:
            yield stream
        return
    target = target.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
