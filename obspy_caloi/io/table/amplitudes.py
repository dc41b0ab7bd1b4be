"""The amplitudes of a table's rows, as records. Neither a unit nor a gain is guessed."""

import re

from obspy.core.event.header import EvaluationStatus

from ...events.amplitudes import GROUND, NM_PER_UNIT, NOT_STATED, TRACE, is_for_ml, unit_named
from ...text import values
from ...text.options import BadValue
from ..records import Reading, Size, Stream
from .columns import AMPLITUDE_COLUMN, PERIOD_COLUMN, heading_key
from .rows import Row, Table
from .weights import is_left_out

_ON_PAPER = ("mm", "cm")  # mostly of a trace, but the ground too may move so far
_LONGEST_PERIOD_S = 3600
_DETAILS = (
    *("period", "magnitude_hint"),
    *("amplitude_unit", "amplitude_quantity", "amplitude_type", "amplitude_component"),
)


def read_amplitudes(table: Table, row: Row, columns: list[str], is_onset: bool) -> list[Size]:
    """The amplitudes in a row. Their streams hold only a component, if they name one.

    What gives none stays in the row as text. `is_onset` says that the row times a body wave,
    so that its status may be the time's alone.
    """
    found = [_measured(table, row, column) for column in columns if column in row.cells]
    measured = [amplitude for amplitude in found if amplitude]
    if not measured:
        for column in (*_DETAILS, *table.columns_of(PERIOD_COLUMN)):
            if column not in table.constants:
                table.set_aside(row, column)
    is_rejected = row.cells.get("evaluation_status", "").lower() == "rejected"
    if is_left_out(table, row) or (is_rejected and not (is_onset or table.has("amplitude_status"))):
        for amplitude in measured:
            amplitude.more["evaluation_status"] = "rejected"
    return measured


def _measured(table: Table, row: Row, column: str) -> Size | None:
    component, _, written = column.removeprefix(AMPLITUDE_COLUMN).partition(":")
    if written in ("", "page"):  # a page's AN, AE and AZ are in microns, unless it says otherwise
        written = row.cells.get("amplitude_unit", "µm" if written else "")
    unit = unit_named(written)
    kind = table.optional(row, "amplitude_type", values.limited, 32)
    quantity = table.optional(row, "amplitude_quantity", _quantity)
    hint = table.optional(row, "magnitude_hint", values.limited, 32)
    named = kind or hint or ""
    is_open = not unit or (unit in _ON_PAPER and quantity not in (GROUND, TRACE))
    if is_open and (not named or (written and not is_for_ml(named))):
        _warn_of_unit(table, row, column, unit)
    if not (written or named):
        table.set_aside(row, column)
        return None
    size = table.optional(row, column, _size, bool(component), table)
    if not size:
        return None
    period = PERIOD_COLUMN + component if PERIOD_COLUMN + component in row.cells else "period"
    component = component or table.optional(row, "amplitude_component", values.limited, 8)
    status = table.optional(row, "amplitude_status", values.one_of, EvaluationStatus)
    measured = Size(
        Stream("", channel=component),
        size,
        table.optional(row, period, _period) or None,
        unit=unit or written,
        kind=kind,
        extras={"quantity": quantity},
        more={"magnitude_hint": hint, "evaluation_status": status},
    )
    if unit and not is_open:
        length, per, _ = unit.partition("/s")
        measured.value, measured.unit = size * NM_PER_UNIT[length], "nm" + per
    elif not written:
        measured.unit = measured.more["unit"] = None
    return measured


def _warn_of_unit(table: Table, row: Row, column: str, unit: str | None) -> None:
    if unit:
        problem = (
            f"is in {unit}, which may be a trace's or the ground's, and gives no magnitude; put "
            "'# amplitude_quantity: ground' above the header, or 'trace' for a Wood–Anderson's. "
            "Divide any other instrument's trace by its magnification"
        )
    else:
        problem = (
            "has no known unit and gives no magnitude; if it is ground displacement, head it "
            "amplitude_nm or amplitude_um"
        )
    table.source.warn(row.line, f"column {table.heading(column)!r} {problem}", once=column)


def _quantity(text: str) -> str:
    word = TRACE if heading_key(text) in ("wa", "woodanderson") else text.lower()
    if word not in (GROUND, TRACE, NOT_STATED):
        raise BadValue("write ground, or trace for a Wood–Anderson seismometer's")
    return word


def _size(text: str, signed: bool, table: Table) -> float:
    """Under a component, the sign of an amplitude is the direction of the first swing."""
    if text[0] in "<>≥≤":
        raise BadValue("it is only a bound")
    digits = values.ungrouped(_certain(text), table.has_decimal_commas, table.has_decimal_points)
    return abs(values.number(digits, -1e12 if signed else 0, 1e12))


def _period(text: str) -> float:
    return values.number(_certain(text), 0, _LONGEST_PERIOD_S, "s")


def _certain(text: str) -> str:
    """A number without the marks that call it approximate."""
    return re.sub(r"^ca?\.? ?|[()?~]| ?ca\.?$|(?<=[-+]) ", "", text)


def owner_of(readings: list[Reading]) -> Reading | None:
    """The reading that a row's amplitudes belong to: its only one, or else its maximum."""
    if len(readings) == 1:
        return readings[0]
    by_phase = {reading.name: reading for reading in readings}
    return next((by_phase[phase] for phase in ("M", "LR", "L") if phase in by_phase), None)
