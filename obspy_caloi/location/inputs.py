"""Read the catalogues and tables that a method's settings name."""

import dataclasses
import os
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from obspy.core.event import Event

from ..core.errors import CaloiError, warn
from ..decisions import load_decisions
from ..events.lookup import best_origin, each_event, has_epicentre
from ..history import StationHistory, read_history
from ..io import iter_events
from ..io.felt import load_felt
from ..locators import Method, Robust
from ..locators.seismicity import Seismicity
from ..text.frames import is_frame

Read = TypeVar("Read")
_FEWEST_KNOWN = 10


def events_of(catalog: Any, **options: Any) -> tuple[Iterable[Event], str]:
    """The events of a path, a DataFrame or a Catalog, and a name for them in messages."""
    if isinstance(catalog, str | os.PathLike):
        return iter_events(catalog, **options), Path(catalog).name
    if is_frame(catalog):
        return iter_events(catalog, **options), "the given table"
    return each_event(catalog), "the given catalogue"


def _seismicity_of(catalog: Any) -> Seismicity | None:
    events, name = events_of(catalog, untimed=True)
    foci = [
        (origin.latitude, origin.longitude, np.nan if origin.depth is None else origin.depth / 1000)
        for origin in map(best_origin, events)
        if origin is not None and has_epicentre(origin) and abs(origin.latitude) <= 90
    ]
    if len(foci) < _FEWEST_KNOWN:
        problem = (
            f"The seismicity, {name}, has {len(foci)} epicentre{'s' * (len(foci) != 1)}, and a "
            f"prior needs at least {_FEWEST_KNOWN}."
        )
        remedy = "Give a catalogue of the region's earthquakes, with their origins."
        if not foci:
            raise CaloiError(f"{problem} {remedy}")
        warn(f"{problem} It is not used. {remedy}")
        return None
    latitude, longitude, depth_km = np.array(sorted(foci), dtype=float).T
    return Seismicity(latitude, longitude, depth_km, name)


@lru_cache(maxsize=4)
def _file(read: Callable[[Any], Read], path: Path, _modified: tuple[int, int]) -> Read:
    return read(path)


def _cached(read: Callable[[Any], Read], source: Any) -> Read:
    """A file is read again only when it has changed."""
    if isinstance(source, str | os.PathLike) and (path := Path(source).absolute()).is_file():
        return _file(read, path, (path.stat().st_mtime_ns, path.stat().st_size))
    return read(source)


def load_seismicity(catalog: Any) -> Seismicity | None:
    """The foci of a catalogue; None, with a warning, if they are too few."""
    if catalog is None or isinstance(catalog, Seismicity):
        return catalog
    return _cached(_seismicity_of, catalog)


def load_history(history: Any) -> StationHistory | None:
    """A station history, from a path or a DataFrame."""
    if history is None or isinstance(history, StationHistory):
        return history
    if not (
        isinstance(history, str | os.PathLike) or is_frame(history) or hasattr(history, "read")
    ):
        raise CaloiError(
            f"The history is a {type(history).__name__}. Give a StationHistory, such as the "
            "`history` of a relocation, or the path of its table."
        )
    return _cached(read_history, history)


def prepare(method: Method) -> Method:
    """Read the files and catalogues that settings name, once for many events.

    Parameters
    ----------
    method : settings object

    Returns
    -------
    settings object
        The same, with its tables and catalogues read, and so cheap to send to workers.

    Raises
    ------
    CaloiError
        If one of them cannot be read, or holds nothing.

    Examples
    --------
    >>> from obspy_caloi import Robust
    >>> prepare(Robust(model="jb")) == Robust(model="jb")
    True
    """
    if method.decisions is not None:
        method = dataclasses.replace(method, decisions=_cached(load_decisions, method.decisions))
    if not isinstance(method, Robust):
        return method
    seismicity, history = load_seismicity(method.seismicity), load_history(method.history)
    felt = _cached(load_felt, method.felt)
    return dataclasses.replace(method, seismicity=seismicity, history=history, felt=felt)
