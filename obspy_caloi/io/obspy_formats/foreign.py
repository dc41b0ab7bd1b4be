"""Hand a file to ObsPy's own readers, without its globbing, downloading or our plugins."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

from ...text.source import Source

OWN_FORMATS = ("CALOI", "CALOI_ISF")


def _plugin(kind: str, name: str, function: str) -> Callable[..., Any]:
    owner = ENTRY_POINTS[kind][name].dist
    distribution = getattr(owner, "key", None) or owner.name  # ObsPy 1.4 has only the former
    return buffered_load_entry_point(distribution, f"obspy.plugin.{kind}.{name}", function)


@contextmanager
def _as_path(source: Source) -> Iterator[str]:
    """Several of ObsPy's readers take only a path."""
    if source.path:
        yield str(source.path)
        return
    with tempfile.TemporaryDirectory() as folder, source.open() as stream:
        path = Path(folder, "input")
        path.write_bytes(stream.read())
        yield str(path)


def _claims(kind: str, name: str, path: str) -> bool:
    is_format = _plugin(kind, name, "isFormat")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return bool(is_format(path))
        except Exception:  # ObsPy's detectors raise anything on a file that is not theirs
            return False


def claims(source: Source, kind: str, name: str) -> bool:
    """Whether one of ObsPy's formats claims the source."""
    with _as_path(source) as path:
        return _claims(kind, name, path)


def detect(source: Source, kind: str) -> str | None:
    """The name of the format of ObsPy's that claims the source; `kind` is event or inventory."""
    names = [name for name in ENTRY_POINTS[kind] if name not in OWN_FORMATS]
    with _as_path(source) as path:
        return next((name for name in names if _claims(kind, name, path)), None)


def read(source: Source, kind: str, name: str) -> Any:
    """The Catalog or Inventory that ObsPy's reader of a format makes of the source."""
    if name not in ENTRY_POINTS[kind]:
        known = ", ".join(sorted(ENTRY_POINTS[kind]))
        raise source.error(None, f"{name!r} is not a format; choose one of {known}")
    read_format = _plugin(kind, name, "readFormat")
    with _as_path(source) as path:
        try:
            return read_format(path)
        except Exception as error:  # ObsPy's readers raise bare Exceptions, among others
            cause = str(error).strip()[:300] or type(error).__name__
            message = f"ObsPy cannot read this as {name}: {cause}; check that the file is whole"
            raise source.error(None, message) from error
