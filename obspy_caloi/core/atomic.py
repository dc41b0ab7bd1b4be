"""Write a file whole or not at all, and from one run at a time."""

import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import CaloiError

PathLike = str | os.PathLike[str]
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_standard_output(path: PathLike) -> bool:
    """Whether a path, such as /dev/stdout, leads where standard output goes."""
    try:
        return os.path.samestat(os.stat(path), os.fstat(1))
    except OSError:
        return False


def is_stream(path: PathLike) -> bool:
    """Whether a path is a device or a pipe, which must be written to and never replaced."""
    return is_standard_output(path) or (os.path.exists(path) and not os.path.isfile(path))


def check_replaceable(path: PathLike) -> None:
    """Refuse a read-only file. Renaming another over it would succeed, against its owner's wish."""
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222):
        raise CaloiError(f"{path} is read-only. Write to another name, or make it writable.")


@contextmanager
def naming(path: PathLike, stand_in: Path | None = None) -> Iterator[None]:
    """Put `path` in the error of a full disk, which names no file, or of its temporary stand-in."""
    try:
        yield
    except OSError as error:
        unnamed = error.filename is None and error.errno in _NO_ROOM
        if unnamed or (stand_in is not None and error.filename == str(stand_in)):
            error.filename = os.fspath(path)
        raise


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path` only if the block ends without an exception."""
    target = Path(path)
    if is_stream(target):
        with naming(path), open(os.dup(1) if is_standard_output(target) else target, "wb") as out:
            yield out
        return
    check_replaceable(path)
    target = target.resolve()
    temporary = _beside(target, f"{uuid.uuid4().hex[:8]}.tmp")
    try:
        with naming(path, temporary):
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _beside(target: Path, suffix: str) -> Path:
    """A hidden neighbour, whose name is short enough for any file system."""
    return target.parent / f".{os.fsdecode(os.fsencode(target.name)[-200:])}.{suffix}"


@contextmanager
def sole_writer(path: PathLike) -> Iterator[None]:
    """Keep other runs from an output file or folder while the block lasts.

    The system holds the lock for as long as this process lives, so a killed run blocks no other.
    """
    from filelock import FileLock, Timeout

    file = _beside(Path(path).resolve(), "lock")
    lock = FileLock(file, timeout=0)
    try:
        if file.parent.is_dir():  # The library would make a folder that is mistyped.
            lock.acquire()
    except Timeout:
        raise CaloiError(
            f"Another run is writing {path}. Wait for it to end, or write to another name."
        ) from None
    except (OSError, NotImplementedError):
        # Some network file systems have no locks. Any other obstacle will meet the output too,
        # whose message names it better.
        pass
    try:
        yield
    finally:
        if lock.is_locked:
            # On Windows the library removes the file as it lets go. Elsewhere it must go first,
            # and a run that had it open then sees that its lock is on a file that is gone.
            if sys.platform != "win32":
                with suppress(OSError):
                    file.unlink()
            lock.release()
