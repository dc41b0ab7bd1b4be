"""Enter a table's lines in the ledger, and above all those that gave nothing.

Skipped on purpose are comments, titles, rules, repeated headers, and the row of a station that
reported nothing. A cell that is understood and wrong is an error: see `problems`.
"""

import re
from itertools import pairwise

from ...text.cells import DELIMITERS
from ..ledger import LONGEST_SOURCE_TEXT, ledger_of
from ..records import Record
from .columns import OTHER_COLUMN
from .event_rows import EventReadings
from .header import SETTING
from .rows import MadeTable, Row, Table

_TIME_IN_A_CELL = re.compile(r"(^|[,;\t|T])[-+ ie\"]*\d\d?[:h ] ?\d\d[:m ] ?\d\d")
_WITH_NUMBERS = re.compile(r"\d.*[ ./]|[ ./].*\d")
_PADDING = "".join(DELIMITERS) + ' "'
# Any text passes for one of these. In another first column it is an error, or kept as text.
_NAMES = ("event", "station", "name", "network")
_AS_DATE = "if it is a date, write it as 5 February 1935"
_AS_REMARK = "put # before a remark"


def check_lines_above(table: Table) -> None:
    """A line above the header that is cut like a row, and holds a time, is no title."""
    least = min(2, len(table.columns) - 1)
    for line, text in table.header.above:
        is_cut = max(map(text.count, DELIMITERS)) >= least
        if is_cut and text[0] != "#" and _TIME_IN_A_CELL.search(text) and not _is_setting(text):
            why = f"it stands above the header; move it below, or {_AS_REMARK}"
            ledger_of(table.source).not_understood(line, text, why)


def _is_setting(text: str) -> bool:
    setting = SETTING.fullmatch(text)
    return setting is not None and not setting[2][-1].isdigit()


def is_stray_text(table: Table, row: Row) -> bool:
    """Whether a line among delimited rows is not cut into cells at all. It is then noted."""
    if isinstance(table, MadeTable) or table.header.aligned or table.header.sheet:
        return False
    if any(map(row.text.__contains__, DELIMITERS)) or table.columns[0] not in _NAMES:
        return False
    why = f"it has no delimiter; give each cell its column, or {_AS_REMARK}"
    ledger_of(table.source).not_understood(row.line, row.text, why)
    return True


def account_for(record: Record, found: EventReadings, empty: list[Row]) -> None:
    """Account for an event's rows, of which those in `empty` gave no pick and no amplitude.

    Such a row's remarks have no pick to stay with, and become a comment of the event.
    """
    table, rows = found.table, found.rows
    ledger = ledger_of(table.source)
    ledger.read(len(rows) - len(empty))
    if not empty:
        return
    # A row may only name the station, or the event, of the rows below it.
    leading = {id(row) for row, below in pairwise(rows) if below.inherits_station}
    leading |= {id(rows[0])} if table.columns[0] == "event" and len(rows) > 1 else set()
    for row in empty:
        own = [column for column in row.cells if column not in table.constants]
        if _is_like_a_date(row):
            ledger.not_understood(row.line, row.text, _AS_DATE)
        elif id(row) not in leading and is_stray_text(table, row):
            continue
        elif any(c.startswith(OTHER_COLUMN) for c in own) and not isinstance(table, MadeTable):
            text = row.text.strip()[:LONGEST_SOURCE_TEXT]
            record.comments.append(f"No reading (line {row.line}): {text}")


def _is_like_a_date(row: Row) -> bool:
    name = row.cells.get("station", "")
    return row.text.strip(_PADDING) in (name, f"{name}.") and _WITH_NUMBERS.search(name) is not None
