"""Find the format of a source, ours before ObsPy's, or say why it has none."""

import re
from codecs import BOM_UTF8
from contextlib import suppress
from xml.parsers import expat

from ..core.errors import ReadError
from ..text.options import Options
from ..text.source import Source
from . import registry
from .obspy_formats import foreign
from .obspy_internals import plugin_names
from .table.columns import BULLETIN, STATIONS
from .table.header import header_problem
from .table.workbook import is_workbook

OBSPY_KINDS = {"events": "event", "stations": "inventory"}
_LONGEST_TAG_BYTES = 2**20


def format_of(source: Source, kind: registry.Kind, given: str | None, settings: Options) -> str:
    """The format in which to read a source: the one given, or else the one detected."""
    if not given:
        if name := _detect(source, kind, settings):
            return name
        raise _unknown(source, kind, settings)
    name = next((f.name for f in registry.formats() if f.also_read_as == given.upper()), given)
    if name.upper() not in _readable(kind):
        known = ", ".join(_readable(kind))
        raise source.error(None, f"{given!r} is not a format of {kind}; choose one of {known}")
    return name.upper()


def _readable(kind: registry.Kind) -> list[str]:
    return sorted({*registry.names("read", kind), *plugin_names(OBSPY_KINDS[kind])})


def _unknown(source: Source, kind: registry.Kind, settings: Options) -> ReadError:
    """Why no format claims a source."""
    vocabulary = BULLETIN if kind == "events" else STATIONS
    if not source.head().strip():
        return source.error(
            None,
            "the file is empty, with no header and no rows; check that it was saved whole",
        )
    if kind == "events" and registry.detect(source, "stations", settings):
        return source.error(1, f"a station list; a bulletin needs the columns {BULLETIN.needs}")
    if kind == "stations" and (other := registry.detect(source, "events", settings)):
        message = f"a bulletin in the format {other.name}, which places no stations"
        return source.error(1, f"{message}; a station table needs the columns {STATIONS.needs}")
    if not source.is_text() and source.head().lstrip(BOM_UTF8 + b" \t\r\n").startswith(b"<"):
        return _broken_xml(source) or _unlisted(source, kind, "XML of an unknown format")
    return header_problem(source, vocabulary) or _unlisted(source, kind, "an unknown format")


def _unlisted(source: Source, kind: registry.Kind, what: str) -> ReadError:
    needs = (BULLETIN if kind == "events" else STATIONS).needs
    return source.error(
        None,
        f"{what}; {kind} are read from {', '.join(_readable(kind))}. If this is a table, give it "
        f"a header with the columns {needs}",
    )


def _broken_xml(source: Source) -> ReadError | None:
    """ObsPy's detectors disown XML that is cut short or damaged, without saying so."""
    parser = expat.ParserCreate()
    try:
        with source.open() as stream:
            while piece := stream.read(_LONGEST_TAG_BYTES):
                parser.Parse(piece)
                # The parser would go over an unfinished tag again with every further piece.
                if stream.tell() - parser.CurrentByteIndex > 2 * _LONGEST_TAG_BYTES:
                    return None
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        message = f"XML that is cut short or damaged ({cause}); copy or download the file again"
        return source.error(error.lineno, message)
    return None


def _detect(source: Source, kind: registry.Kind, settings: Options) -> str | None:
    """The format in which a source holds events or stations: ours first, then ObsPy's."""
    try:
        own = registry.detect(source, kind, settings)
    except ReadError:
        if _is_seed(source) and (name := foreign.detect(source, OBSPY_KINDS[kind])):
            return name
        raise
    return own.name if own else foreign.detect(source, OBSPY_KINDS[kind])


def _is_seed(source: Source) -> bool:
    """SEED has no line ends, so our own detectors find its first line too long."""
    return re.match(rb"[ 0-9]{6}V", source.head()) is not None


def lists_stations(source: Source, settings: Options) -> bool:
    """Whether a source has stations, with or without events."""
    with suppress(ReadError):
        if source.is_text() and registry.detect(source, "stations", settings):
            return True
    return lists_only_stations(source, settings)


def lists_only_stations(source: Source, settings: Options) -> bool:
    """Whether a source has stations and no events."""
    # SeisComP's XML may hold either, and both of ObsPy's readers claim it.
    if re.search(rb"<(\w+:)?eventParameters", source.head(), re.IGNORECASE):
        return False
    if re.search(rb"<(\w+:)?Inventory", source.head()):
        return True
    if source.is_text() or is_workbook(source):
        try:
            if registry.detect(source, "events", settings):
                return False
            if registry.detect(source, "stations", settings):
                return True
        except ReadError:  # which the reader will raise in its turn
            return _is_seed(source)
        if foreign.detect(source, "event"):
            return False
    return foreign.detect(source, "inventory") is not None
