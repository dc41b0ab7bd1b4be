"""The errors and warnings that the package raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_LIBRARIES = ("obspy_caloi", "obspy", "contextlib")
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class CaloiError(ValueError):
    """Input that gives no result. The message names the place, the cause and the remedy.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> try:
    ...     caloi.Robust(fix_depth_km=5000)
    ... except caloi.CaloiError as error:
    ...     print(error)
    The fixed depth is 5000. Give kilometres below sea level, from -9 to 760.
    """


class Unlocated(CaloiError):
    """Readings that were tried, and say nothing of the epicentre."""

    draws: Any = None
    """Equally probable epicentres, as rows of latitude and longitude, if the method has them."""


class ReadError(CaloiError):
    """A file that cannot be read without guessing.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> try:
    ...     caloi.read_bulletin("no such file.csv")
    ... except caloi.ReadError as error:
    ...     print(error)
    no such file.csv: ...
    """


class TooFewReadings(CaloiError):
    """An event without enough times or polarities for a method to be tried at all.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> del catalog[0].picks[2:]
    >>> try:
    ...     caloi.locate(catalog[0], inventory)
    ... except caloi.TooFewReadings:
    ...     print("nothing to try")
    nothing to try
    """


class CaloiWarning(UserWarning):
    """Something that was mended, set aside or assumed, and that the user should know of.

    Examples
    --------
    To stop at the first one:

    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CaloiWarning)
    ...     warn("a doubt")
    Traceback (most recent call last):
    obspy_caloi.core.errors.CaloiWarning: a doubt
    """


def _levels_to_user() -> int:
    """The `stacklevel` at which a warning shows the user's own line, and none of ours."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    return level


def warn(message: str) -> None:
    """Issue a `CaloiWarning`, unless `collect_warnings` is listening."""
    if (messages := _collected.get()) is None:
        warnings.warn(message, CaloiWarning, stacklevel=_levels_to_user())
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
