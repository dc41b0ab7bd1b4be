"""The tables that every adjustment has, in Gauss's notation."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..locators.adjustment import Adjustment, Step, normal_equations
from ..locators.solution import Solution
from .sheet import Column, Table


def normal_table(
    key: str, title: str, equations: tuple[Floats, Floats], unknowns: Sequence[str], letters: str
) -> Table:
    """The normal equations. `letters` names the columns of the design, and last the known terms."""
    matrix, right = normal_equations(*equations)
    count = len(unknowns)
    largest = np.abs(np.diag(matrix)[:count])
    digits = int(np.clip(4 - np.floor(np.log10(largest[largest > 0].min(initial=1e9))), 2, 10))
    columns = [Column("row", "", [f"[{letter}·]" for letter in letters[:count]])]
    columns += [
        Column(letter, f"[·{letter}] {unknown}", matrix[:count, index], digits)
        for index, (letter, unknown) in enumerate(zip(letters, unknowns, strict=False))
    ]
    return Table(
        key, title, [*columns, Column("right", f"= [·{letters[-1]}]", right[:count], digits)]
    )


def step_columns(steps: Sequence[Step]) -> tuple[Column, list[Column]]:
    """What stands before the corrections of each iteration, and what after them."""
    after = [Column("ll", "[ll] before", [step.known @ step.known for step in steps], 4)]
    if any(step.restrained for step in steps):
        marks = ["damped, or depth at its limit" * step.restrained for step in steps]
        after.append(Column("remark", "", marks))
    return Column("iteration", "", [str(n) for n in range(1, len(steps) + 1)]), after


def checks(adjustment: Adjustment, unit: str) -> list[str]:
    """Gauss's check, and the mean error of unit weight."""
    count = adjustment.design.shape[1]
    check = (
        f"[vv] = {adjustment.vv:.4f}; the check [ll·{count}] = {abs(adjustment.ll_reduced):.4f}."
    )
    if adjustment.unit_error is None:
        return [check, "No equation is to spare, so there are no mean errors."]
    return [
        check,
        f"Mean error of unit weight: ε = √([vv] / {adjustment.freedom}) = "
        f"{adjustment.unit_error:.3f} {unit}.",
    ]


def mean_errors(adjustment: Adjustment) -> Floats:
    """Of each unknown; NaN where there are none."""
    errors = adjustment.mean_errors
    return np.full(len(adjustment.corrections), np.nan) if errors is None else errors


def result_table(rows: Sequence[tuple[str, float, float, str]], below: Sequence[str]) -> Table:
    """Each unknown with its value, its mean error and its unit."""
    names, values, errors, units = zip(*rows, strict=True)
    columns = [
        Column("unknown", "", names),
        Column("value", "value", values, 3),
        Column("mean_error", "mean error", errors, 3),
        Column("unit", "", units),
    ]
    return Table("result", "Result", columns, below=below)


def epicentre_sentence(solution: Solution) -> str:
    """The place in geographic degrees, and what is known of the depth."""
    depth = f"{solution.depth.km:.1f} km below sea level"
    if solution.depth.status in ("fixed", "unresolved"):
        depth = f"fixed at {depth}" if solution.depth.status == "fixed" else "not resolved"
    return (
        f"The epicentre is at latitude {solution.latitude:.4f}°, longitude "
        f"{solution.longitude:.4f}°, and the depth is {depth}."
    )
