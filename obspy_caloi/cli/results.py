"""Show the records of a run on the terminal."""

from collections.abc import Iterable
from typing import Any

from ..batch.record import Record
from ..batch.tally import Tally
from ..batch.wording import depth_text, ellipse_text, magnitudes_text, mechanism_text, time_text
from ..events.felt import MACROSEISMIC
from ..mechanisms import Agreement, suspect_stations
from ..mechanisms.suspects import idle_reversals
from .terminal import complain, say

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
        f"{row['rms_s']:.2f}" if "rms_s" in row else "-",
        f"{row['readings_used']}/{row['readings']}" if "readings" in row else "-",
        row["location_grade"] or "-",
    )


class Table:
    """Prints each record as it comes, and keeps count for the closing summary."""

    def __init__(self, command: str) -> None:
        self._command, self.with_origins = command, command not in _HEADINGS
        self.tally = Tally()
        self._agreement: list[Agreement] = []

    def show(self, record: Record) -> None:
        """One event: its line, then what was found in it."""
        row = record.row
        if record.is_leftover:  # It is no earthquake, so it is neither listed nor counted.
            complain(" ".join(record.notes))
            return
        if not self.tally.counts:
            headings = _HEADINGS.get(self._command) or _ORIGIN.format(*_ORIGIN_HEADINGS)
            say(f"{'event':<18} {headings}")
        self.tally.add(record.counts)
        self._agreement += record.agreement
        for message in record.warnings:
            complain(f"warning: {message}")
        lines = (
            [_origin_text(row)]
            if "located" in record.counts
            else ["not located"] * self.with_origins
        )
        if "located" in record.counts and row["method"] == MACROSEISMIC:
            lines.append("macroseismic: from felt reports alone")
            if row.get("magnitude_type") == "MI":
                lines[-1] += f"; MI {row['magnitude']:.1f} ± {row['magnitude_uncertainty']:.1f}"
        if magnitudes := magnitudes_text(row):
            lines.append("magnitude: " * self.with_origins + magnitudes)
        if "strike" in row:
            lines.append("mechanism: " * self.with_origins + mechanism_text(row))
        if turned := [sign.station for sign in record.agreement if sign.reversed]:
            lines.append(f"signs reversed on request: {', '.join(turned)}")
        first, *rest = lines or [f"no {self._command}"]
        notes = [note.removeprefix(f"{row['event']}: ") for note in record.notes_to_show]
        details = (*rest, *record.findings, *record.possibilities, record.unusable, *notes)
        say("\n    ".join([f"{row['event']!s:<18} {first}", *filter(None, details)]))
        for message in record.errors:
            complain(f"not solved: {message}")

    def close(self, reversals: Iterable[str]) -> None:
        """Name the suspect stations, and sum the run up."""
        for message in idle_reversals(reversals, self._agreement):
            complain(f"warning: {message}")
        for suspect in suspect_stations(self._agreement):
            say(suspect.sentence)
        for sentence in (*self.tally.ledger(), self.tally.sentence(self._command)):
            complain(sentence)
