"""Stream the events of a table: one pass finds where each ends, the next builds it."""

import sys
from collections import Counter, OrderedDict
from collections.abc import Iterator

from obspy.core.event import Event

from ...core.errors import ReadError
from ...stations.names import CodeBook
from ...text import times_of_day
from .. import objects
from ..builder import Builder
from ..ledger import ledger_of
from ..records import Record
from .accounting import account_for, check_lines_above, is_stray_text
from .columns import ORIGINS
from .event_rows import EventReadings
from .grouping import LATER_PIECE, NO_EVENT, UNNAMED
from .kept import unknown_texts
from .origins import describe
from .picks import RowRecorder
from .reading import LONGEST_EVENT
from .rows import MadeTable, Row
from .survey import Survey

_OWN_EVENT_EXTRAS = ("label", "unsorted", "unassociated")


def table_events(survey: Survey) -> Iterator[Event]:
    """The events in the order of their first rows. Only unfinished ones are held in memory.

    After a line that cannot be read no event is given, but the rest of the file is still read, so
    that the error names every such line.
    """
    table = survey.table
    problems, codes = survey.problems, CodeBook()
    recorder = RowRecorder(table, survey.weight_codes)
    in_pieces = any(label.startswith(LATER_PIECE) for label in survey.last_rows)
    check_lines_above(table)
    named_by_time: Counter[str] = Counter()
    for label, rows in _event_rows(survey):
        if len(rows) == 1 and is_stray_text(table, rows[0]):
            continue
        try:
            found = EventReadings(table, survey.calendar, rows, problems, is_list=in_pieces)
            if not label or label.startswith(UNNAMED):
                label = objects.utc(found.nominal_time).isoformat()[:19].replace(":", "")
                named_by_time[label] += 1
                label += f"-{named_by_time[label]}" if named_by_time[label] > 1 else ""
            record = _record(label, found, recorder)
        except ReadError as error:
            problems.add(error)
        if not problems:
            event = Builder(record, codes).event
            if isinstance(table, MadeTable) and table.title_lines:  # a page is read ahead
                later = (line for line in table.title_lines if line > rows[-1].line)
                ledger_of(table.source).keep(event, next(later, sys.maxsize) - 1)
            yield event
    problems.raise_all()


def _event_rows(survey: Survey) -> Iterator[tuple[str, list[Row]]]:
    pending: OrderedDict[str, list[Row]] = OrderedDict()
    for number, (label, row) in enumerate(survey.rows()):
        if label != NO_EVENT:
            pending.setdefault(label, []).append(row)
        while pending and survey.last_rows[next(iter(pending))] <= number:
            yield pending.popitem(last=False)


def _record(label: str, found: EventReadings, recorder: RowRecorder) -> Record:
    record = Record(label, start=found.nominal_time, is_linked=True)
    describe(record, found)
    if found.table.vocabulary is ORIGINS:
        account_for(record, found, [])
        texts = unknown_texts(found.rows[0])
        record.extras |= {key: text for key, text in texts.items() if key not in _OWN_EVENT_EXTRAS}
        return record
    if found.is_list:
        record.extras["unsorted"] = "true"
    elif not found.problems:
        _check_corrections(found)
        _check_first_onsets(found)
    account_for(record, found, recorder.add_rows(record, found))
    if not (record.readings or record.sizes or found.problems) and found.origin_time is None:
        message = f"event {label!r} has no readings and no origin time; remove a stray row"
        found.table.source.warn(found.rows[0].line, message)
    return record


def _check_corrections(found: EventReadings) -> None:
    if not found.table.has("clock_correction"):
        return
    corrected = {r.row.cells["station"] for r in found.readings if r.correction}
    for reading in found.readings:
        name = reading.row.cells["station"]
        if name in corrected and reading.correction is None and not reading.nominal:
            corrected.remove(name)
            message = f"{name} has a clock_correction in another row but none here; fill it in"
            found.table.source.warn(reading.row.line, message)


def _check_first_onsets(found: EventReadings) -> None:
    """One station's P, read twice and minutes apart, shows two earthquakes under one label."""
    first: dict[tuple[str, str], int] = {}
    for reading in found.readings:
        if reading.time is not None and reading.phase in ("P", "Pg", "Pb", "Pn"):
            name = reading.row.cells["station"]
            apart = abs(reading.time - first.setdefault((name, reading.phase), reading.time))
            if 2 * times_of_day.MINUTE < apart <= LONGEST_EVENT:
                found.table.source.warn(
                    reading.row.line,
                    f"{name} has another {reading.phase} {apart / times_of_day.MINUTE:.0f} "
                    "minutes from this one; give each earthquake its own label in an event column, "
                    "or group the readings with associate",
                )
                return
