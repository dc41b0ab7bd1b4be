"""What only the International Seismological Summary prints."""

import re
from collections.abc import Iterator

from ....core.phases import parse_label, phase_named
from ....proofreading.slips import number, seconds
from ....text.options import AFTER_ORIGIN
from ..columns import PHASE_COLUMN
from ..rows import Row, Table
from .layouts import PageLayout
from .phrases import Cells
from .words import FOCUS, RESIDUAL, SUPPLEMENT, is_time_column, time_in

# Before a column of times, the key of its residual. The checks take these cells out of the row.
RESIDUAL_OF = "residual of "

_SUPPLEMENT = re.compile(r"(.*\d[ack]?[)\]}?]*)(?: +([^\s\d]\S*))?")
_SHOCK = re.compile(r"(?:I{1,3}|IV)(?: |$)")
# The wave through the core that each kind of bracket makes of P and of S.
_BRACKETED = {("[", "P"): "[P]", ("[", "S"): "[S]", ("{", "P"): "PKP2", ("{", "S"): "SKKS"}
# After a residual, these say that it was taken against a wave through the crust.
_CRUSTAL = re.compile(r"\d([g*])")
# The typewritten volumes have no brackets. No P but PKP is so far and so late.
_CORE_DEG, _CORE_S = 110, 17 * 60 + 30
# Their columns have room for three figures. This residual is too large to check a time by.
_LARGEST_RESIDUAL_S = 700


def counts_from_origin(layout: PageLayout, first: list[str]) -> bool:
    """Whether a table is the Summary's, and no other with residuals, by the cells of a row."""
    texts = (t for column, t in zip(layout.columns, first, strict=False) if is_time_column(column))
    text = next((text for text in texts if time_in(text)), "")
    written = time_in(text)
    # A 1 before minutes and seconds is likelier the mark i than an hour.
    return not written or written.hour is None or re.match(r"1 +\d+ +\d", text) is not None


def rows(table: Table, layout: PageLayout, row: Row, from_origin: bool) -> Iterator[Row]:
    """A row of the Summary, and its supplementary phase in a row of its own.

    Brackets, around a time or its residual, make P a wave through the core, and S too. In the place
    of a residual, "?L" says that the time is of another phase than its column's.
    """
    if _SHOCK.match(row.cells.get("station", "")):
        problem = "several shocks share this table; give each its own title, header and rows"
        raise table.error(row, "station", problem)
    for column in ("station", "distance_deg"):  # a row with no time would not be looked at again
        if re.search(r"\d\S* +\S*\d+ +\S*\d", row.cells.get(column, "")):
            problem = "holds several numbers; line the cells up under their headings"
            raise table.error(row, column, problem)
    cells, renamed, supplement = dict(row.cells), [], ""
    is_checked = (table.options.times or (AFTER_ORIGIN if from_origin else "")) == AFTER_ORIGIN
    counting = {"times": AFTER_ORIGIN if is_checked else "clock"}
    meanings = dict(zip(table.columns, layout.columns, strict=True))
    own = {
        column: cells.pop(column, "")
        for column, meaning in meanings.items()
        if meaning in (RESIDUAL, SUPPLEMENT, FOCUS)
    }
    notes = {FOCUS: ""}
    for column, following in zip(table.columns, [*table.columns[1:], ""], strict=True):
        if meanings[column] == SUPPLEMENT:
            supplement = own[column]
        elif meanings[column] == FOCUS:
            notes[FOCUS] = own[column]
        elif is_time_column(meanings[column]) and column in cells:
            residual = own[following] if meanings.get(following) == RESIDUAL else ""
            meant = _column_meant(table, layout, row, column, residual)
            time = cells[column] = re.sub(r"[\[\]{}]", "", cells[column])
            if meant != column:
                cells = {meant if key == column else key: cell for key, cell in cells.items()}
            if abs(number(residual)) < _LARGEST_RESIDUAL_S:
                notes[RESIDUAL_OF + meant] = residual
            elif meant == column and parse_label(label := residual.strip("? ")) and label[0] != "-":
                renamed.append({"time": cells.pop(column), "phase": label})
            elif re.search(r"\d", residual) and not number(residual) >= _LARGEST_RESIDUAL_S:
                message = f"the O−C {residual!r} is no number, so {time!r} is not checked"
                table.source.warn(row.line, f"{message}; compare both with the page")
    yield row._replace(cells=cells | counting | (notes if is_checked else {}))
    # The Summary repeats a renamed time, in parentheses, in the column to which it belongs.
    further = [reading for reading in renamed if not _is_repeated(reading, cells)]
    if re.search(r"\w", supplement):
        parts = _SUPPLEMENT.fullmatch(supplement)
        time, phase = parts.groups() if parts else (supplement, "")
        further.append({"time": time} | ({"phase": phase} if re.search(r"\w", phase or "") else {}))
    for reading in further:
        yield row._replace(cells=table.constants | counting | reading, inherits_station=True)


def _column_meant(table: Table, layout: PageLayout, row: Row, column: str, residual: str) -> str:
    """The column of the phase that the marks on a time and its residual make of it."""
    time, phase = row.cells[column], phase_named(column.removeprefix(PHASE_COLUMN))
    bracket = "".join(re.findall(r"[\[{]", time + residual)[:1])
    if layout.typewritten and number(row.cells.get("distance_deg", "")) >= _CORE_DEG:
        bracket = "[" if phase == "P" and seconds(time) > _CORE_S else bracket
    if core := _BRACKETED.get((bracket, phase)):
        if bracket == "{":
            message = "braces are taken to mean PKP2 under P, and SKKS under S; check the volume"
            table.source.warn(row.line, message, once="braces")
        return PHASE_COLUMN + core
    crustal = _CRUSTAL.search(residual)
    return PHASE_COLUMN + phase + crustal[1] if crustal and phase in ("P", "S") else column


def _is_repeated(reading: Cells, cells: Cells) -> bool:
    return any(
        "(" in text and phase_named(key.removeprefix(PHASE_COLUMN)) == phase_named(reading["phase"])
        for key, text in cells.items()
        if key.startswith(PHASE_COLUMN)
    )
