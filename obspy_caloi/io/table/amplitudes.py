"""The amplitudes of a table's rows, as ground motion in metres. A unit is never guessed."""

import re
from typing import Any, NamedTuple

from obspy.core.event import Amplitude, Event, Pick, WaveformStreamID
from obspy.core.event.header import EvaluationStatus

from ...events.extras import set_extra
from ...text import values
from ...text.options import BadValue
from .. import objects
from .columns import AMPLITUDE_COLUMN, PERIOD_COLUMN, heading_key
from .rows import Row, Table

# Each unit's size in QuakeML's unit, and that unit.
_UNITS = {"nm": (1e-9, "m"), "m": (1.0, "m"), "nms": (1e-9, "m/s"), "ms": (1.0, "m/s")}
_UNITS |= dict.fromkeys(["um", "u", "μ", "μm", "micron", "microns"], (1e-6, "m"))
_UNITS |= dict.fromkeys(["ums", "μms"], (1e-6, "m/s"))
_LONGEST_PERIOD_S = 3600
_DETAILS = ("period", "amplitude_unit", "amplitude_type", "amplitude_component", "magnitude_hint")


class Measured(NamedTuple):
    """The component of an amplitude, if it has its own, and its attributes in QuakeML."""

    component: str | None
    fields: dict[str, Any]


def read_amplitudes(table: Table, row: Row, columns: list[str]) -> list[Measured]:
    """The amplitudes in a row. What gives none stays in the row as text."""
    if not columns and "period" not in row.cells:
        return []
    found = [_measured(table, row, column) for column in columns if column in row.cells]
    measured = [amplitude for amplitude in found if amplitude]
    if not measured:
        for column in (*_DETAILS, *table.columns_of(PERIOD_COLUMN)):
            if column not in table.constants:
                table.set_aside(row, column)
    return measured


def _measured(table: Table, row: Row, column: str) -> Measured | None:
    component, _, unit_name = column.removeprefix(AMPLITUDE_COLUMN).partition(":")
    if unit_name in ("", "page"):  # a page's AN, AE and AZ are in microns, unless it says otherwise
        unit_name = row.cells.get("amplitude_unit", "um" if unit_name else "")
    if heading_key(unit_name) not in _UNITS:
        table.source.warn(
            row.line,
            f"column {table.heading(column)!r} has no known unit and gives no magnitude; if it is "
            "ground displacement, head it amplitude_nm or amplitude_um",
            once=column,
        )
        table.set_aside(row, column)
        return None
    size = table.optional(row, column, _size, bool(component))
    if not size:
        return None
    scale, unit = _UNITS[heading_key(unit_name)]
    period = PERIOD_COLUMN + component if PERIOD_COLUMN + component in row.cells else "period"
    fields = {
        "generic_amplitude": float(f"{size * scale:.12g}"),
        "unit": unit,
        "period": table.optional(row, period, _period) or None,
        "type": table.optional(row, "amplitude_type", values.limited, 32),
        "magnitude_hint": table.optional(row, "magnitude_hint", values.limited, 32),
        "evaluation_status": table.optional(
            row, "amplitude_status", values.one_of, EvaluationStatus
        ),
    }
    return Measured(
        component or table.optional(row, "amplitude_component", values.limited, 8), fields
    )


def _size(text: str, signed: bool) -> float:
    """Under a component, the sign of an amplitude is the direction of the first swing."""
    if text[0] in "<>≥≤":
        raise BadValue("it is only a bound")
    return abs(values.number(_certain(text), -1e12 if signed else 0, 1e12))


def _period(text: str) -> float:
    return values.number(_certain(text), 0, _LONGEST_PERIOD_S, "s")


def _certain(text: str) -> str:
    """A number without the marks that call it approximate."""
    return re.sub(r"^ca?\.? ?|[()?~]| ?ca\.?$|(?<=[-+]) ", "", text)


def owner_of(picks: list[Pick]) -> Pick | None:
    """The pick that a row's amplitudes belong to: its only one, or else its maximum."""
    if len(picks) == 1:
        return picks[0]
    by_phase = {pick.phase_hint: pick for pick in picks}
    return next((by_phase[phase] for phase in ("M", "LR", "L") if phase in by_phase), None)


def add_amplitudes(
    event: Event, measured: list[Measured], stream: Any, pick: Pick | None, texts: dict[str, str]
) -> None:
    """Add amplitudes to an event, on the stream of their row unless they name a component."""
    for component, fields in measured:
        codes = vars(stream) | ({"channel_code": component} if component else {})
        amplitude = objects.part(
            event,
            Amplitude,
            f"amplitude/{len(event.amplitudes) + 1}",
            pick_id=None if pick is None else objects.reference(event, pick),
            waveform_id=objects.plain(WaveformStreamID, **codes),
            **fields,
        )
        set_extra(amplitude, **texts)
        event.amplitudes.append(amplitude)
