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
from ...events.extras import NAMESPACE_MAP, nominal_time
from ...events.lookup import best_magnitude, best_mechanism, best_origin, event_label
from ...geodesy import KM_PER_DEGREE
from ..losses import Losses, ShortCodes, is_on_earth
from ..quakeml.writer import catalog_id
from . import preparing

Files = dict[str, bytes]
"""The content of each file of an output, by suffix. Only a shapefile has more than one."""

_SEISAN_LOCAL_KM, _SEISAN_REGIONAL_KM = 1000, 3000  # the usual limits of its classes L, R and D
_MAX_WARNINGS = 5


def _has_place(event: Event) -> bool:
    origin = best_origin(event)
    return origin is not None and is_on_earth(origin) and origin.time is not None


def _has_time(event: Event) -> bool:
    return any(item.time is not None for item in (*event.origins, *event.picks))


def _has_readings(event: Event) -> bool:
    return any(pick.time is not None and not nominal_time(pick) for pick in event.picks)


def _has_tensor(event: Event) -> bool:
    tensor = getattr(best_mechanism(event), "moment_tensor", None)
    return tensor is not None and bool(event.origins and event.magnitudes)


class _Writer(NamedTuple):
    suffixes: tuple[str, ...] = ()
    holds: tuple[str, ...] = ()
    """In the words of `Losses`."""
    prepare: Callable[[Event, Losses, ShortCodes], None] = preparing.for_list
    needs: tuple[str, Callable[[Event], bool]] | None = ("an origin", _has_place)
    code_width: int = 8
    one_at_a_time: bool = False


_SOLUTIONS = ("further origins", "error ellipses", "further magnitudes")
_MECHANISMS = ("mechanisms", "further mechanisms")
_READINGS = ("picks", "arrivals", "amplitudes")
_ALL = (*_SOLUTIONS, *_MECHANISMS, *_READINGS, "station magnitudes", "comments")
_TENSOR = ("a moment tensor", _has_tensor)
WRITERS = {
    "CMTSOLUTION": _Writer((".cmt",), ("mechanisms",), needs=_TENSOR),
    "CNV": _Writer((".cnv",), ("picks",), preparing.for_velest, code_width=4),
    "CSV": _Writer(),
    "CSZ": _Writer((".csz",), ("picks",), preparing.for_csz),
    "EVENTTXT": _Writer(),
    "HYPODDPHA": _Writer((".pha",), ("picks",), preparing.for_hypodd, code_width=7),
    "JSON": _Writer((".json",), (*_ALL, "extras"), lambda *_: None, None),
    "KML": _Writer((".kml",)),
    "NLLOC_OBS": _Writer(
        (".obs",), ("picks",), preparing.for_nonlinloc, ("a timed pick", _has_readings), 8, True
    ),
    "NORDIC": _Writer(
        (".nordic", ".nor", ".sfile"),
        (*_SOLUTIONS, *_MECHANISMS, *_READINGS),
        preparing.for_nordic,
        ("any time", _has_time),
        code_width=5,
        one_at_a_time=True,
    ),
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
    losses, codes = Losses(name, writer.holds), ShortCodes(writer.code_width)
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
        if writer.one_at_a_time or (name == "CNV" and not prepared):  # which fails on no events
            files = {"": b"".join(_one_event(event, name) for event in prepared)}
        else:
            files = obspy_files(_catalog(prepared, catalog), name, **_KEYWORDS.get(name, {}))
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


def _one_event(event: Event, name: str) -> bytes:
    """NLLOC_OBS and NORDIC part their events by an empty line."""
    if name != "NORDIC":
        return (
            b"".join(obspy_files(Catalog([event]), name).values()) + b"\n" if event.picks else b""
        )
    distances = [arrival.distance or 0 for arrival in event.preferred_origin().arrivals]
    nearest_km = KM_PER_DEGREE * min(filter(None, distances), default=0)
    kind = "LRD"[(nearest_km > _SEISAN_LOCAL_KM) + (nearest_km > _SEISAN_REGIONAL_KM)]
    content = b"".join(obspy_files(Catalog([event]), name, evtype=kind).values())
    return re.sub(rb"(?m)(?<=^ Action:ARG ).{14}", b" " * 14, content)  # the time of writing


def _placemark_name(event: Event) -> str:
    magnitude = best_magnitude(event)
    return event_label(event) + ("" if magnitude is None else f" M {magnitude.mag:.1f}")


_KEYWORDS: dict[str, dict[str, Any]] = {
    "CNV": {"phase_mapping": preparing.CNV_PHASES},
    "KML": {"label_func": _placemark_name},
}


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
