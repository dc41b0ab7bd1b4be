"""The functions that ObsPy calls through the package's entry points."""

import io
import os
from collections.abc import Callable
from typing import Any, BinaryIO

from obspy.core.event import Catalog
from obspy.core.inventory import Inventory

from ..core.atomic import atomic_write
from ..core.errors import ReadError
from ..text.source import PathOrStream, Source
from . import loading
from .isf import blocks
from .obspy_formats import foreign
from .table import station_lists, writer
from .table.columns import BULLETIN, STATIONS
from .table.header import find_headers


def _detected(source: object, test: Callable[[Source], object]) -> bool:
    """Detection neither raises nor moves a stream, either of which would harm other formats."""
    try:
        if isinstance(source, str | os.PathLike):
            return os.path.isfile(source) and bool(test(Source(source, probe=True)))
        if not all(hasattr(source, method) for method in ("read", "tell", "seek")):
            return False
        stream: Any = source
        position = stream.tell()
        try:
            return bool(test(Source(stream, probe=True)))
        finally:
            stream.seek(position)
    except (ReadError, OSError):
        return False


def _options(keywords: dict[str, Any]) -> Any:
    """ObsPy passes every reader keywords that are meant for others."""
    return {key: keywords[key] for key in loading.ReadOptions.__annotations__ if key in keywords}


def _write(target: PathOrStream, write: Callable[[BinaryIO], None]) -> None:
    if isinstance(target, str | os.PathLike):
        with atomic_write(target) as stream:
            write(stream)
        return
    content = io.BytesIO()
    write(content)
    is_text = isinstance(target, io.TextIOBase)
    target.write(content.getvalue().decode("utf-8-sig") if is_text else content.getvalue())


def is_bulletin_table(source: PathOrStream) -> bool:
    """Whether the source is a bulletin table."""
    return _detected(source, lambda probe: find_headers(probe, BULLETIN, None))


def read_bulletin_table(source: PathOrStream, **keywords: Any) -> Catalog:
    """Read a bulletin table, with the options of `read_bulletin`."""
    return loading.read_bulletin(source, format="CALOI", **_options(keywords))


def write_bulletin_table(catalog: Catalog, target: PathOrStream, **_: Any) -> None:
    """Write a bulletin table."""
    _write(target, lambda stream: writer.write_table(catalog, stream))


def is_isf(source: PathOrStream) -> bool:
    """Whether the source is ISF that ObsPy's own reader does not claim.

    Installing this package must not change what `obspy.read_events` makes of a file it knows.
    """
    return _detected(
        source,
        lambda probe: blocks.is_isf(probe) and not foreign.claims(probe, "event", "IMS10BULLETIN"),
    )


def read_isf(source: PathOrStream, **keywords: Any) -> Catalog:
    """Read an ISF or IMS1.0 bulletin."""
    return loading.read_bulletin(source, format="CALOI_ISF", **_options(keywords))


def is_station_table(source: PathOrStream) -> bool:
    """Whether the source is a station table or the registry's list."""
    return _detected(
        source,
        lambda probe: find_headers(probe, STATIONS, None) or station_lists.is_registry(probe),
    )


def read_station_table(source: PathOrStream, **keywords: Any) -> Inventory:
    """Read a station table or the registry's list."""
    return loading.read_stations(source, **_options(keywords))


def write_station_table(inventory: Inventory, target: PathOrStream, **_: Any) -> None:
    """Write a station table."""
    _write(target, lambda stream: writer.write_station_table(inventory, stream))
