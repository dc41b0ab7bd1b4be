"""The ways in which a table says that a reading is not to be used."""

from ...text import values
from .. import weight_codes
from .rows import Row, Table


def weights_are_codes(table: Table, seen: dict[str, int], zeros: int, count: int) -> bool:
    """Whether a column headed `weight` holds HYPO71's codes rather than weights.

    `seen` has the first line of each text in the column; `zeros` of its `count` cells are 0.
    """
    numbers = {float(text) for text in map(values.plain, seen) if values.NUMBER.fullmatch(text)}
    whole = numbers <= set(range(10))
    codes = whole and (max(numbers, default=0) > 1 or zeros > count / 2)
    if whole and numbers and numbers != {1}:
        meanings = (
            "weights, of which 0 is unused",
            "HYPO71's codes, of which 0 is the best and 4 unused",
        )
        table.source.warn(
            min(seen.values()),
            f"column {table.heading('weight')!r} is read as {meanings[codes]}; head it "
            "time_weight for weights, or weight_code for HYPO71's codes",
        )
    return codes


def weighing(table: Table, row: Row, are_codes: bool) -> tuple[bool, float | None]:
    """Whether a row's weight or flag leaves its readings out, and the seconds that its code means.

    The cells are kept as text too.
    """
    weight = table.optional(row, "weight", values.number, -1e9, 1e9)
    code = table.optional(row, "weight_code", values.number, 0, 9)
    is_flagged = is_left_out(table, row)
    for column in ("weight", "weight_code", "use", "rejected"):
        table.set_aside(row, column)
    if are_codes and weight is not None:
        weight, code = None, weight
    unused = weight == 0 or (code or 0) >= weight_codes.UNUSED or is_flagged
    return unused, weight_codes.uncertainty_s(code or 0)


def is_left_out(table: Table, row: Row) -> bool:
    """Whether a flag leaves out all that a row holds. A weight concerns its times only."""
    use, rejected = (
        table.optional(row, column, values.yes_or_no) for column in ("use", "rejected")
    )
    return use is False or rejected is True
