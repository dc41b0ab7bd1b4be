"""What only the International Seismological Summary prints."""

import re
from collections.abc import Iterator

from ....core.phases import parse_label, phase_named
from ....text.options import AFTER_ORIGIN
from ....text.source import Source
from ..columns import PHASE_COLUMN
from ..rows import Row, Table
from .layouts import PageLayout
from .phrases import Cells, Notes
from .words import RESIDUAL, SUPPLEMENT, is_time_column, time_in

_SUPPLEMENT = re.compile(r"(.*\d[ack]?[)\]}?]*)(?: +([^\s\d]\S*))?")
_SHOCK = re.compile(r"(?:I{1,3}|IV)(?: |$)")
_OF_THE_STATION = ("distance_deg", "distance_km", "azimuth", "date")
# The wave through the core that each kind of bracket makes of P and of S.
_BRACKETED = {("[", "P"): "[P]", ("[", "S"): "[S]", ("{", "P"): "PKP2", ("{", "S"): "SKKS"}


def rows(table: Table, layout: PageLayout, row: Row) -> Iterator[Row]:
    """A row of the Summary without its residuals, and its supplementary phase in a row of its own.

    Brackets, around a time or its residual, make P a wave through the core, and S too. In the place
    of a residual, "?L" says that the time is of another phase than its column's.
    """
    cells, supplement, before = dict(row.cells), "", ""
    if _SHOCK.match(cells.get("station", "")):
        problem = "several shocks share this table; give each its own title, header and rows"
        raise table.error(row, "station", problem)
    renamed: list[Cells] = []
    for column, meaning in zip(table.columns, layout.columns, strict=True):
        text = cells.get(column, "")
        if meaning in (RESIDUAL, SUPPLEMENT):
            cells.pop(column, None)
        if meaning == SUPPLEMENT:
            supplement = text
        elif meaning == RESIDUAL or is_time_column(meaning):
            timed = before if meaning == RESIDUAL else column
            phase = phase_named(timed.removeprefix(PHASE_COLUMN))
            if timed in cells:
                cells[timed] = re.sub(r"[\[\]{}]", "", cells[timed])
                bracket = "".join(re.findall(r"[\[{]", text)[:1])
                if core := _BRACKETED.get((bracket, phase)):
                    if bracket == "{":
                        message = "braces are taken to mean PKP2 under P, and SKKS under S"
                        table.source.warn(row.line, f"{message}; check the volume", once="braces")
                    core = PHASE_COLUMN + core
                    cells = {core if key == timed else key: cell for key, cell in cells.items()}
                elif meaning == RESIDUAL and parse_label(label := text.strip("? ")):
                    renamed.append({"time": cells.pop(timed), "phase": label})
        before = column
    counting = {"times": table.options.times or AFTER_ORIGIN}
    yield row._replace(cells=cells | counting)
    # The Summary repeats a renamed time, in parentheses, in the column to which it belongs.
    further = [reading for reading in renamed if not _is_repeated(reading, cells)]
    if re.search(r"\w", supplement):
        parts = _SUPPLEMENT.fullmatch(supplement)
        time, phase = parts.groups() if parts else (supplement, "")
        further.append({"time": time} | ({"phase": phase} if re.search(r"\w", phase or "") else {}))
    for reading in further:
        yield row._replace(cells=table.constants | counting | reading, inherits_station=True)


def _is_repeated(reading: Cells, cells: Cells) -> bool:
    return any(
        "(" in text and phase_named(key.removeprefix(PHASE_COLUMN)) == phase_named(reading["phase"])
        for key, text in cells.items()
        if key.startswith(PHASE_COLUMN)
    )


def additional_rows(source: Source, above: list[Row], notes: list[tuple[int, str]]) -> list[Row]:
    """The readings in the notes below a table, but for those that the table has already."""
    stations: dict[str, Cells] = {}
    printed, name = set(), ""
    for row in above if notes else ():
        name = row.cells.get("station", name)
        stations.setdefault(
            name, {key: row.cells[key] for key in _OF_THE_STATION if key in row.cells}
        )
        printed.add(_identity(name, row.cells))
    from_origin = bool(notes) and any(row.cells.get("times") == AFTER_ORIGIN for row in above)
    reader, found = Notes(list(stations), from_origin), []
    for line, text in notes:
        for cells, listed in reader.read(text):
            if not listed:
                message = (
                    f"{cells['station']!r} is not a station of the table above; check the name"
                )
                source.warn(line, message, once=message)
            if _identity(cells["station"], cells) not in printed:
                found.append(Row(line, stations.get(cells["station"], {}) | cells, text))
        if line == notes[-1][0]:
            reader.finish()
        if reader.unread:
            shown = ", ".join(repr(text[:40]) for text in reader.unread)
            source.warn(line, f"{shown} is not read; write a reading as Harvard SR1 = +10m.26s.")
            reader.unread.clear()
    return found


def _identity(station: str, cells: Cells) -> tuple[str, str, int | None]:
    written = time_in(cells.get("time", ""))
    return station, phase_named(cells.get("phase")), written.total() if written else None
