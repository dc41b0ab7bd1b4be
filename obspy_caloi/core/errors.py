"""The errors and warnings that the package raises."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class CaloiError(ValueError):
    """Input that gives no result. The message names the place, the cause and the remedy."""


class Unlocated(CaloiError):
    """Readings that were tried, and say nothing of the epicentre."""

    draws: Any = None
    """Equally probable epicentres, as rows of latitude and longitude, if the method has them."""


class ReadError(CaloiError):
    """A file that cannot be read without guessing."""


class TooFewReadings(CaloiError):
    """An event without enough times or polarities for a method to be tried at all."""


class CaloiWarning(UserWarning):
    """Something that was mended, set aside or assumed, and that the user should know of."""


def warn(message: str) -> None:
    """Issue a `CaloiWarning`, unless `collect_warnings` is listening."""
    if (messages := _collected.get()) is None:
        warnings.warn(message, CaloiWarning, stacklevel=3)
    else:
        messages.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is given. Unlike `warnings.catch_warnings`, this is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
