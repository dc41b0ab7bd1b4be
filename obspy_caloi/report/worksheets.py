"""The worksheets on an event's page, as `templates/worksheets.html` takes them."""

from collections.abc import Iterable
from typing import NamedTuple

from obspy.core.event import Event

from ..core.errors import CaloiError
from ..events.lookup import best_mechanism, standing
from ..figures.canvas import origin_name, true_minus
from ..mechanisms import signs_used
from ..stations import StationIndex
from ..worksheets import Table, worksheet, worksheet_of_origin
from . import rows

# Byerly's construction is for distant stations: an event gets it with a sign beyond these degrees.
_DISTANT_DEG = 10.0


class Step(NamedTuple):
    """A table of a worksheet, with its words."""

    words: Table
    table: rows.Table


class Sheet(NamedTuple):
    """A worksheet, or without steps the reason why there is none."""

    title: str
    remark: str
    steps: list[Step]


def _steps(tables: Iterable[Table]) -> list[Step]:
    steps = []
    for table in tables:
        numeric = [column.digits is not None for column in table.columns]
        header = ["#" * flag + c.heading for flag, c in zip(numeric, table.columns, strict=True)]
        lines = [
            rows.Row(
                [true_minus(c) if flag else c for flag, c in zip(numeric, cells, strict=True)],
                "flagged" * ("disagrees" in cells[1:]),
            )
            for cells in table.rows
        ]
        steps.append(Step(table, rows.table(header, lines)))
    return steps


def worksheets_of(event: Event, stations: StationIndex | None) -> list[Sheet]:
    """A worksheet for each origin by one of the papers' methods, and Byerly's for distant signs."""
    sheets = []
    for origin in standing(event.origins):
        try:
            if (sheet := worksheet_of_origin(event, stations, origin)) is not None:
                sheets.append(Sheet(origin_name(event, origin), sheet.source, _steps(sheet.tables)))
        except CaloiError as error:
            sheets.append(Sheet(origin_name(event, origin), f"No worksheet. {error}", []))
    mechanism = best_mechanism(event)
    signs = [] if mechanism is None else signs_used(mechanism)
    if any((sign.distance_deg or 0) > _DISTANT_DEG for sign in signs):
        sheet = worksheet(event, None, "byerly", mechanism=mechanism)
        # The page has the other observations already, beside the mechanism.
        own = [table for table in sheet.tables if table.key not in ("other", "left_out")]
        sheets.append(Sheet("Byerly's method", sheet.source, _steps(own)))
    return sheets
