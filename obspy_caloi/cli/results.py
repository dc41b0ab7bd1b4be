"""Show the records of a run, and write the files that were asked for."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from obspy.core.event import Event

from ..batch.columns import COLUMNS
from ..batch.record import Record
from ..batch.wording import depth_text, ellipse_text, magnitudes_text, mechanism_text, time_text
from ..io import spreadsheet_text
from ..io.quakeml.reader import event_from_xml
from ..mechanisms import Agreement, suspect_stations
from ..mechanisms.suspects import idle_reversals
from .terminal import complain, counted, say

_USERS_TEXT = ("event", "remarks", "magnitude_type", "magnitude_author")
_HEADINGS = {"mechanism": "mechanism", "magnitude": "magnitude ± standard error (stations)"}
_ORIGIN = "{:<21} {:>8} {:>9}  {:<17} {:>13} {:>6} {:>8}  {}"
_ORIGIN_HEADINGS = (
    "time (UTC)",
    "latitude",
    "longitude",
    "depth km (90 %)",
    "ellipse km",
    "rms s",
    "used",
    "grade",
)


def _origin_text(row: dict[str, Any]) -> str:
    return _ORIGIN.format(
        time_text(row),
        f"{row['latitude']:.4f}",
        f"{row['longitude']:.4f}",
        depth_text(row),
        ellipse_text(row),
        f"{row['rms_s']:.2f}",
        f"{row['readings_used']}/{row['readings']}",
        row["location_grade"] or "-",
    )


class Table:
    """Prints each record as it comes, and keeps count for the closing summary."""

    def __init__(self, command: str) -> None:
        self._command, self.with_origins = command, command not in _HEADINGS
        self.counts: Counter[str] = Counter()
        self._agreement: list[Agreement] = []

    def show(self, record: Record) -> None:
        """One event: its line, then what was found in it."""
        row = record.row
        if record.is_leftover:  # It is no earthquake, so it is neither listed nor counted.
            complain(" ".join(record.notes))
            return
        if not self.counts:
            headings = _HEADINGS.get(self._command) or _ORIGIN.format(*_ORIGIN_HEADINGS)
            say(f"{'event':<18} {headings}")
        self.counts.update(["events", str(row["status"]), *({"latitude", "strike"} & set(row))])
        self.counts["findings"] += len(record.findings)
        self._agreement += record.agreement
        for message in record.warnings:
            complain(f"warning: {message}")
        lines = [_origin_text(row)] if "latitude" in row else ["not located"] * self.with_origins
        if magnitudes := magnitudes_text(row):
            self.counts["measured"] += 1
            lines.append("magnitude: " * self.with_origins + magnitudes)
        if "strike" in row:
            lines.append("mechanism: " * self.with_origins + mechanism_text(row))
        if turned := [sign.station for sign in record.agreement if sign.reversed]:
            lines.append(f"signs reversed on request: {', '.join(turned)}")
        first, *rest = lines or [f"no {self._command}"]
        notes = [note.removeprefix(f"{row['event']}: ") for note in record.notes_to_show]
        self.counts["unsigned"] += len(record.notes) - len(notes)
        details = (
            f"    {line}" for line in (*rest, *record.findings, *record.possibilities, *notes)
        )
        say("\n".join([f"{row['event']!s:<18} {first}", *details]))
        for message in record.errors:
            complain(f"not solved: {message}")

    def close(self, reversals: Iterable[str]) -> None:
        """Name the suspect stations, and sum the run up."""
        for message in idle_reversals(reversals, self._agreement):
            complain(f"warning: {message}")
        for suspect in suspect_stations(self._agreement):
            say(suspect.sentence)
        counts = self.counts
        parts = [
            f"{counts['latitude']} located" * self.with_origins,
            f"{counts['measured']} with a magnitude"
            * bool(counts["measured"] or self._command == "magnitude"),
            f"{counts['strike']} with a mechanism"
            * bool(counts["strike"] or self._command == "mechanism"),
            f"{counts['unsigned']} without polarities for a mechanism" * bool(counts["unsigned"]),
            f"{counts['skipped']} with too few readings to try" * bool(counts["skipped"]),
            f"{counts['failed']} not solved" * bool(counts["failed"]),
            f"{counted(counts['findings'], 'likely error')} in the readings"
            * bool(counts["findings"]),
        ]
        complain(f"{counted(counts['events'], 'event')}: {', '.join(filter(None, parts))}.")


def write_summary(records: Iterable[Record], stream: BinaryIO) -> None:
    """One row an event, in which users' text cannot become a formula."""
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    for record in records:
        said = (*record.errors, *record.notes, *record.warnings)
        said += (*record.findings, *record.possibilities)
        row = record.row | {"remarks": " | ".join(said)}
        writer.writerow(
            row | {key: spreadsheet_text(str(row.get(key) or "")) for key in _USERS_TEXT}
        )
    text.detach()


def events_of(records: Iterable[Record]) -> Iterator[Event]:
    """The finished events, read back one at a time."""
    return (event_from_xml(record.xml.encode()) for record in records)
