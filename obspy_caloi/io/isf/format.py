"""The registration of ISF."""

from collections.abc import Iterator

from obspy.core.event import Event

from ...text.options import Options
from ...text.source import Source
from ..registry import Format
from . import blocks
from .events import isf_events
from .writer import write_isf


def _holds_events(source: Source, options: Options) -> bool:
    return blocks.is_isf(source)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    if not blocks.is_isf(source):
        raise source.error(1, "no DATA_TYPE line and no event; check that this is ISF")
    return isf_events(source, blocks.sections(source))


ISF = Format(
    name="CALOI_ISF",
    title="ISF and IMS1.0 bulletins",
    holds_events=_holds_events,
    read_events=_read_events,
    describe=blocks.title,
    write_events=write_isf,
    suffixes=(".isf", ".ims"),
    loses="Written: ids, and digits beyond the columns'",
    order=10,
    yields_to="IMS10BULLETIN",
)
