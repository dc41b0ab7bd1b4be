"""Hand a file to ObsPy's own readers, without its globbing, downloading or our plugins."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...core.errors import ReadError
from ...text.source import Source
from .. import registry
from ..obspy_internals import plugin_function, plugin_names
from ..quakeml.reader import root_name

# ObsPy's detectors hold several copies of all that they are shown.
_MOST_BYTES_SHOWN = 2**22
# A byte-order mark, or a blank line.
_EDITED_START = re.compile(rb"\xef\xbb\xbf|\xff\xfe|\xfe\xff|[ \t\r]*\n")
# ObsPy takes any line of so many numbers for these. ZMAP's begins with the longitude, the latitude,
# the year, the month and the day; SCARDEC's and NDK's have the date and the time.
_FIRST_LINES = {
    "ZMAP": re.compile(
        rb"(?i)\s*((-?\d{1,3}(\.\d*)?|nan)\s+){2}\S+\s+((\d\d?(\.0*)?|nan)\s+){2}|\s*-?\d\.\d+e"
    ),
    "NDK": re.compile(rb".{0,6}\d{4}/"),
    "SCARDEC": re.compile(rb"\s*\d{4}([ \t]+\d\d?){4}([ \t]+\S+){3}\s*\n"),
}
_INVENTORY_ROOTS = ("FDSNStationXML", "xseed", "inventory", "seiscomp")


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
    is_format = plugin_function(kind, name, "isFormat")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return bool(is_format(path))
        except Exception:  # ObsPy's detectors raise anything on a file that is not theirs
            return False


def _is_ours(name: str) -> bool:
    own = registry.named(name)
    return own is not None and own.plugin


def claims(source: Source, kind: str, name: str) -> bool:
    """Whether one of ObsPy's formats claims the source."""
    if name not in plugin_names(kind):
        return False
    with _as_path(source) as path:
        return _claims(kind, name, path)


def detect(source: Source, kind: str) -> str | None:
    """The name of the format of ObsPy's that claims the source; `kind` is event or inventory."""
    # ObsPy's detectors of XML parse the whole file, and disown one that is damaged.
    root = root_name(source)
    if root == "quakeml":
        return "QUAKEML" if kind == "event" else None
    names = [name for name in plugin_names(kind) if not _is_ours(name)]
    if root == "FDSNStationXML" and kind == "event":
        return None
    if root == "seiscomp" and kind == "event":
        return "SCML"
    if source.size() > _MOST_BYTES_SHOWN and root not in _INVENTORY_ROOTS:
        if source.is_text():
            source = _opening(source)
        elif not source.head().startswith(b"PK"):
            return None
    source = as_plain_text(source) if kind == "event" else source
    names = [n for n in names if n not in _FIRST_LINES or _FIRST_LINES[n].match(source.head())]
    with _as_path(source) as path:
        return next((name for name in names if _claims(kind, name, path)), None)


def as_plain_text(source: Source) -> Source:
    """Without what an editor or a web page adds, and ObsPy's readers of text stumble over."""
    head = source.head()
    edited = _EDITED_START.match(head) or head.count("\xa0".encode()) > head.count(b" ")
    if not edited or not source.is_text() or root_name(source):
        return source
    try:
        text = "".join(f"{line}\n" for _, line in source.probe().lines())
    except ReadError:
        return source
    return source.holding(re.sub(r"^\s*\n", "", text).encode())


def _opening(source: Source) -> Source:
    """The first lines, or the first records of a file that has no lines."""
    with source.open() as stream:
        content = stream.read(_MOST_BYTES_SHOWN)
    return source.holding(content[: content.rfind(b"\n") + 1] or content)


def read(source: Source, kind: str, name: str, content: bytes | None = None) -> Any:
    """The Catalog or Inventory that ObsPy's reader makes of the source, or of a mended copy."""
    if name not in plugin_names(kind):
        ours = registry.names("read", "events" if kind == "event" else "stations")
        known = ", ".join(sorted({*plugin_names(kind), *ours}))
        raise source.error(None, f"{name!r} is not a format; choose one of {known}")
    read_format = plugin_function(kind, name, "readFormat")
    with _as_path(source if content is None else Source(io.BytesIO(content))) as path:
        try:
            return read_format(path)
        except Exception as error:  # ObsPy's readers raise bare Exceptions, among others
            cause = str(error).strip()[:300] or type(error).__name__
            message = f"ObsPy cannot read this as {name}: {cause}; check that the file is whole"
            raise source.error(None, message) from error
