"""The registration of Nordic."""

from ..registry import Format
from .reader import NordicReader, is_nordic
from .writer import write_nordic

NORDIC = Format(
    name="NORDIC",
    title="SEISAN's Nordic and Nordic2",
    holds_events=is_nordic,
    read_events=NordicReader.events,
    write_events=write_nordic,
    suffixes=(".nordic", ".nor", ".sfile"),
    plugin=False,
    order=30,
)
