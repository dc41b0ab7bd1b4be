"""Read the catalogues that a method's settings name."""

import dataclasses
import os
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from obspy.core.event import Event

from ..core.errors import CaloiError
from ..events.lookup import best_origin, each_event, has_epicentre
from ..io import iter_events
from ..locators import Method, Robust
from ..locators.seismicity import Seismicity

_FEWEST_KNOWN = 10


def events_of(catalog: Any) -> tuple[Iterable[Event], str]:
    """The events of a path, a DataFrame or a Catalog, and a name for them in messages."""
    if isinstance(catalog, str | os.PathLike):
        return iter_events(catalog), Path(catalog).name
    if hasattr(catalog, "columns"):
        return iter_events(catalog), "the given table"
    return each_event(catalog), "the given catalogue"


def _seismicity_of(catalog: Any) -> Seismicity:
    events, name = events_of(catalog)
    foci = [
        (origin.latitude, origin.longitude, np.nan if origin.depth is None else origin.depth / 1000)
        for origin in map(best_origin, events)
        if origin is not None and has_epicentre(origin) and abs(origin.latitude) <= 90
    ]
    if len(foci) < _FEWEST_KNOWN:
        raise CaloiError(
            f"The seismicity, {name}, has {len(foci)} epicentres, and a prior needs at least "
            f"{_FEWEST_KNOWN}. Give a catalogue of the region's earthquakes, with their origins."
        )
    latitude, longitude, depth_km = np.array(sorted(foci), dtype=float).T
    return Seismicity(latitude, longitude, depth_km, name)


@lru_cache(maxsize=2)
def _seismicity_file(path: Path, _modified: tuple[int, int]) -> Seismicity:
    return _seismicity_of(path)


def load_seismicity(catalog: Any) -> Seismicity | None:
    """The foci of a catalogue. A file is read again only when it has changed."""
    if catalog is None or isinstance(catalog, Seismicity):
        return catalog
    if isinstance(catalog, str | os.PathLike) and (path := Path(catalog).absolute()).is_file():
        return _seismicity_file(path, (path.stat().st_mtime_ns, path.stat().st_size))
    return _seismicity_of(catalog)


def prepare(method: Method) -> Method:
    """Read the files and catalogues that settings name, once for many events.

    Parameters
    ----------
    method : settings object

    Returns
    -------
    settings object
        The same, with its seismicity and history as arrays, which are cheap to send to workers.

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
    if not isinstance(method, Robust):
        return method
    return dataclasses.replace(method, seismicity=load_seismicity(method.seismicity))
