"""The table of --summary: one row an event, in which users' text cannot become a formula."""

import codecs
import csv
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from obspy.core.event import Event

from ..batch.columns import COLUMNS, Row
from ..batch.outcome import Outcome
from ..io import spreadsheet_text

_USERS_TEXT = ("event", "remarks", "magnitude_type", "magnitude_author", "author", "mw_source")


class SummaryWriter:
    """Writes the heading at once, and each row as it comes."""

    def __init__(self, stream: BinaryIO) -> None:
        self._writer = csv.DictWriter(codecs.getwriter("utf-8")(stream), COLUMNS)
        self._writer.writeheader()

    def add(self, row: Row, remarks: Iterable[str]) -> None:
        """One event."""
        row = row | {"remarks": " | ".join(remarks)}
        texts = {key: spreadsheet_text(str(row[key])) for key in _USERS_TEXT if row.get(key)}
        self._writer.writerow(row | texts)


def listing(events: Iterable[Event], stream: BinaryIO) -> Iterator[Event]:
    """Pass events on, and write a row of what each holds."""
    writer = SummaryWriter(stream)
    for event in events:
        outcome = Outcome.of(event)
        writer.add(outcome.stored_row, outcome.remarks)
        yield event
    stream.flush()  # A full disk shows now, before another output is replaced.
