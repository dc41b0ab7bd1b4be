"""Hand a page's numbers to `proofreading`, and mark the readings that it doubts."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby

from .... import proofreading
from ....core.phases import phase_named
from ....proofreading import Misprint, PrintedRow, PrintedTime
from ....proofreading.slips import number
from ....text import values
from ....text.source import Source
from ..columns import OTHER_COLUMN, PHASE_COLUMN
from ..rows import Row
from .phrases import Cells
from .scan import Section
from .summary import RESIDUAL_OF
from .words import FOCUS, is_time_column, time_in

SUSPECT = OTHER_COLUMN + "suspect"
# Other bulletins than the Summary need not be in order: their dates count only if so many are.
_LEAST_SHARE_IN_ORDER = 0.8


def proofread(source: Source, earthquakes: list[tuple[Section, list[Row]]]) -> list[Row]:
    """The rows of all the earthquakes, with a warning and a `SUSPECT` cell for each misprint."""
    found: list[Misprint] = []
    of_titles, placed, dated, is_summary = {}, [], [], False
    for title, rows in earthquakes:
        origin, printed = rows[0].cells, list(_printed_rows(rows))
        is_summary |= bool(printed)
        depth_km = number(origin.get("origin_depth_km", ""))
        found += proofreading.check_rows(printed, depth_km if depth_km >= 0 else None)
        epicentre = _epicentre(origin)
        if misprint := proofreading.check_cosines(title.line, epicentre, title.cosines):
            of_titles[title.line] = misprint
        elif epicentre:
            placed.append((epicentre, printed))
        if time := _origin_time(origin):
            dated.append((title.line, time))
    named = {misprint.line for misprint in found}
    found += [m for m in proofreading.check_places(placed) if m.line not in named]
    misdated = proofreading.check_dates(dated)
    if not is_summary and len(misdated) > (1 - _LEAST_SHARE_IN_ORDER) * len(dated):
        misdated = []
    for misprint in sorted([*found, *of_titles.values(), *misdated], key=lambda m: m.line):
        source.warn(misprint.line, f"{misprint.message}. It is kept as typed")
    by_line = defaultdict(list)
    for misprint in found:
        by_line[misprint.line].append(misprint)
    # A wrong epicentre misplaces every station that is placed from it.
    return [
        part
        for title, rows in earthquakes
        for of_title in [[of_titles[title.line]] if title.line in of_titles else []]
        for row in rows
        for part in _marked(row, by_line[row.line] + of_title)
    ]


def _printed_rows(rows: list[Row]) -> Iterator[PrintedRow]:
    """The lines of the Summary's tables. Their residuals are taken out of the rows."""
    station = ""
    for line, group in groupby(rows, lambda row: row.line):
        cells = next(group).cells
        station = cells.get("station", station)
        if FOCUS not in cells:
            continue
        focus_deg, times, minutes = number(cells.pop(FOCUS)), [], []
        for column, text in list(cells.items()):
            phase = _phase_of(column)
            if column.startswith(RESIDUAL_OF):
                timed = column.removeprefix(RESIDUAL_OF)
                times.append(PrintedTime(_phase_of(timed), cells[timed], cells.pop(column)))
            elif phase in ("L", "M"):
                minutes.append((phase, text))
        yield PrintedRow(
            line,
            station,
            cells.get("distance_deg", ""),
            cells.get("azimuth", ""),
            tuple(times),
            tuple(minutes),
            focus_deg if abs(focus_deg) > 0 else 0.0,
        )


def _phase_of(column: str) -> str:
    return phase_named(column.removeprefix(PHASE_COLUMN)) if column.startswith(PHASE_COLUMN) else ""


def _epicentre(cells: Cells) -> tuple[float, float] | None:
    with suppress(KeyError, ValueError):  # a bad one is refused where the origin is made
        latitude = values.coordinate(cells["origin_latitude"], "latitude")
        return latitude, values.coordinate(cells["origin_longitude"], "longitude")
    return None


def _origin_time(cells: Cells) -> datetime | None:
    written = time_in(cells.get("origin_time", ""))
    if written and written.hour is not None:
        with suppress(ValueError, OverflowError):  # in figures, its order is not yet known
            day = datetime.strptime(cells.get("date", ""), "%Y-%m-%d")
            return day + timedelta(seconds=written.total() / 1e9)
    return None


def _marked(row: Row, misprints: list[Misprint]) -> Iterator[Row]:
    """A row with its doubts. Where one is of a single reading, each reading gets its own row."""
    if misprints and number(row.cells.get("distance_deg", "")) > 180:  # it need not cost the times
        row.cells[OTHER_COLUMN + "printed distance"] = row.cells.pop("distance_deg")
    timed = [column for column in row.cells if is_time_column(column)]
    parts = [row.cells]
    if len(timed) > 1 and any(misprint.phase for misprint in misprints):
        shared = {key: text for key, text in row.cells.items() if key not in timed}
        later = {key: text for key, text in shared.items() if key not in ("polarity", "onset")}
        parts = [(later if at else shared) | {key: row.cells[key]} for at, key in enumerate(timed)]
    for cells in parts:
        phases = {None, *map(_phase_of, cells)}
        if doubts := [misprint.message for misprint in misprints if misprint.phase in phases]:
            cells[SUSPECT] = ". ".join(text[0].upper() + text[1:] for text in doubts) + "."
        yield row._replace(cells=cells)
