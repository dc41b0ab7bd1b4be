"""What ObsPy calls through the package's entry points.

Each registered format is an attribute of this module. The entry points of a format TOY are
``obspy_caloi.io.plugin:TOY.holds_events``, ``TOY.read_events`` and ``TOY.write_events``, and the
same for stations.
"""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

from obspy.core.event import Catalog
from obspy.core.inventory import Inventory

from ..core.atomic import atomic_write
from ..text.options import Options
from ..text.source import PathOrStream, Source
from . import loading, registry
from .detection import OBSPY_KINDS
from .obspy_formats import foreign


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
    except Exception:  # whatever the cause, the file is not one that this format can read
        return False


def _options(keywords: dict[str, Any]) -> Any:
    """ObsPy passes every reader keywords that are meant for others."""
    return {key: keywords[key] for key in loading.ReadOptions.__annotations__ if key in keywords}


def _write(target: PathOrStream, write: Callable[[BinaryIO], object]) -> None:
    if isinstance(target, str | os.PathLike):
        with atomic_write(target) as stream:
            write(stream)
        return
    content = io.BytesIO()
    write(content)
    is_text = isinstance(target, io.TextIOBase)
    target.write(content.getvalue().decode("utf-8-sig") if is_text else content.getvalue())


@dataclass(frozen=True)
class Plugin:
    """One format, with the signatures that ObsPy expects."""

    format: registry.Format

    def _claims(self, source: Source, kind: registry.Kind) -> bool:
        """ObsPy tries plugins in any order, so each claims only what our own detection gives it.

        Nor may installing this package change what ObsPy makes of a file that it knows.
        """
        rival = self.format.yields_to
        return (
            self.format.holds(kind, source, Options())
            and registry.detect(source, kind, Options()) is self.format
            and not (rival and foreign.claims(source, OBSPY_KINDS[kind], rival))
        )

    def holds_events(self, source: PathOrStream) -> bool:
        """Whether the source has events in this format."""
        return _detected(source, lambda probe: self._claims(probe, "events"))

    def holds_stations(self, source: PathOrStream) -> bool:
        """Whether the source has stations in this format."""
        return _detected(source, lambda probe: self._claims(probe, "stations"))

    def read_events(self, source: PathOrStream, **keywords: Any) -> Catalog:
        """Read events, with the options of `read_bulletin`."""
        return loading.read_bulletin(source, format=self.format.name, **_options(keywords))

    def read_stations(self, source: PathOrStream, **keywords: Any) -> Inventory:
        """Read stations, with the options of `read_stations`."""
        return loading.read_stations(source, format=self.format.name, **_options(keywords))

    def write_events(self, catalog: Catalog, target: PathOrStream, **_: Any) -> None:
        """Write a catalogue."""
        write = self.format.write_events
        assert write is not None
        _write(target, lambda stream: write(catalog.events, stream, catalog))

    def write_stations(self, inventory: Inventory, target: PathOrStream, **_: Any) -> None:
        """Write a station list."""
        write = self.format.write_stations
        assert write is not None
        _write(target, lambda stream: write(inventory, stream))


def __getattr__(name: str) -> Plugin:
    if name.isupper() and (format := registry.named(name)):
        return Plugin(format)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
