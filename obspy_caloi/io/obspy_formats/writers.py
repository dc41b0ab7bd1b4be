"""Write events through ObsPy's own writers, and say what each could not hold."""

import io
import re
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from obspy.core.event import Catalog, Event

from ...core.errors import CaloiError, warn
from ...events.extras import NAMESPACE_MAP
from ...events.lookup import best_magnitude, best_mechanism, event_label
from ...stations.names import CODE_LENGTH
from ..losses import OF_PICKS, Losses, ShortCodes, has_place
from ..quakeml.writer import catalog_id
from . import preparing

Files = dict[str, bytes]
"""The content of each file of an output, by suffix. Only a shapefile has more than one."""

_MAX_WARNINGS = 5


def _has_tensor(event: Event) -> bool:
    tensor = getattr(best_mechanism(event), "moment_tensor", None)
    return tensor is not None and bool(event.origins and event.magnitudes)


class _Writer(NamedTuple):
    suffixes: tuple[str, ...] = ()
    holds: tuple[str, ...] = ()
    """In the words of `Losses`."""
    prepare: Callable[[Event, Losses, ShortCodes], None] = preparing.for_list
    needs: tuple[str, Callable[[Event], bool]] | None = ("an origin", has_place)


_SOLUTIONS = ("further origins", "error ellipses", "further magnitudes")
_MECHANISMS = ("mechanisms", "further mechanisms")
_READINGS = ("picks", "arrivals", "amplitudes")
_ALL: tuple[str, ...] = (
    *_SOLUTIONS,
    *_MECHANISMS,
    *_READINGS,
    *OF_PICKS,
    "station magnitudes",
    "comments",
)
_ALL += ("event types", "marks of a fixed depth")
_TENSOR = ("a moment tensor", _has_tensor)
WRITERS = {
    "CMTSOLUTION": _Writer((".cmt",), ("mechanisms",), needs=_TENSOR),
    "CSV": _Writer(),
    "CSZ": _Writer((".csz",), ("picks", "network codes", "channel codes"), preparing.for_csz),
    "EVENTTXT": _Writer(),
    "JSON": _Writer((".json",), (*_ALL, "extras"), lambda *_: None, None),
    "KML": _Writer((".kml",)),
    "SCARDEC": _Writer((".scardec",), ("mechanisms",), needs=_TENSOR),
    "SCML": _Writer((".scml",), _ALL, preparing.for_seiscomp, None),
    "SC3ML": _Writer((".sc3ml",), _ALL, preparing.for_seiscomp, None),
    "SHAPEFILE": _Writer((".shp",)),
    "ZMAP": _Writer((".zmap",)),
}
_OF_ANOTHER_PLUGIN = _Writer((), (*_ALL, "extras"), lambda *_: None, None)


def write_foreign(events: Iterable[Event], name: str, catalog: Catalog | None) -> tuple[Files, int]:
    """The files that one of ObsPy's writers makes of the events, and how many events they hold."""
    writer = WRITERS.get(name, _OF_ANOTHER_PLUGIN)
    losses, codes = Losses(name, writer.holds), ShortCodes(CODE_LENGTH)
    prepared = []
    for event in events:
        if writer.needs and not writer.needs[1](event):
            losses.left_out[f"events without {writer.needs[0]}"] += 1
            continue
        losses.count(event)
        prepared.append(event if name == "JSON" else preparing.complete_copy(event))
        writer.prepare(prepared[-1], losses, codes)
    if losses.left_out and not prepared:
        losses.say()
        return {}, 0
    with _passing_on_warnings(name):
        keywords = {"label_func": _placemark_name} if name == "KML" else {}
        files = obspy_files(_catalog(prepared, catalog), name, **keywords)
    losses.say()
    codes.say(name)
    if name == "CSZ":
        files = {".csz": _without_dates(files[".csz"])}
    return files, len(prepared)


def obspy_files(data: Any, name: str, **keywords: Any) -> Files:
    """What ObsPy writes of a Catalog or an Inventory. Some writers add suffixes of their own."""
    suffix = next(iter(WRITERS.get(name, _Writer()).suffixes), "")
    with tempfile.TemporaryDirectory() as folder:
        try:
            data.write(str(Path(folder, f"output{suffix}")), format=name, **keywords)
        except OSError:
            raise
        except Exception as error:  # Each of ObsPy's writers fails in a way of its own.
            cause = str(error).strip()[:200] or type(error).__name__
            message = f"ObsPy cannot write this input as {name} ({cause}). Use another format."
            raise CaloiError(message) from error
        return {path.suffix: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def zipped(files: dict[str, bytes], note: bytes = b"") -> bytes:
    """An archive of named files, without the time of day that would make each run's differ."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.comment = note
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return content.getvalue()


def _without_dates(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()}, archive.comment)


def _catalog(events: list[Event], like: Catalog | None) -> Catalog:
    catalog = Catalog(events, resource_id=catalog_id(str(events[0].resource_id) if events else ""))
    catalog.nsmap = dict(NAMESPACE_MAP)
    if like is not None:
        catalog.description, catalog.comments = like.description, like.comments
    return catalog


def _placemark_name(event: Event) -> str:
    magnitude = best_magnitude(event)
    return event_label(event) + ("" if magnitude is None else f" M {magnitude.mag:.1f}")


@contextmanager
def _passing_on_warnings(name: str) -> Iterator[None]:
    """ObsPy warns for every pick. Each kind of warning is passed on once, with its count."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    texts = (str(item.message) for item in caught if item.category is UserWarning)
    kinds = Counter(re.sub(r"(?s) for event .*", "", text).rstrip(". ") for text in texts)
    for text, count in kinds.most_common(_MAX_WARNINGS):
        warn(f"ObsPy's {name} writer: {text[:200]} ({count}).")
