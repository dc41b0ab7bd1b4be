"""What the figures of readings share: the axis of distance, and each reading's symbol and words."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..core.arrays import Floats
from ..geodesy import KM_PER_DEGREE
from .canvas import BLUE, GREEN, GREY, PURPLE, RED, short, true_minus
from .chart import GAP, Axis, Chart, Label, Marks
from .survey import Reading

FINDINGS = {
    "minute": ("s", "wrong minute"),
    "clock": ("D", "wrong clock"),
    "phase": ("P", "wrong phase"),
    "wild": ("X", "outlier"),
    "misplaced": ("h", "misplaced station"),
}
"""The marker and the name of each kind of finding."""

WAVES = {
    "P": ("o", BLUE, "P waves"),
    "S": ("^", GREEN, "S waves"),
    "": ("v", PURPLE, "other waves"),
}
COARSE = ("|", "time without seconds")
"""The stroke through the symbol of a time that was given to the minute, or a tenth of one."""
AZIMUTH_AXIS = Axis("Azimuth from the epicentre (°)", -8, 368, step=45)
CLOCK_KINDS = ("minute", "clock")
_KILOMETRES_BELOW_DEG = 10.0
_LEAST_SPAN_DEG = 1e-4


def distance_axis(distances_deg: Iterable[float]) -> tuple[Axis, float]:
    """The axis, in km or degrees, and its units in a degree."""
    farthest = min(max(1.1 * max(distances_deg), _LEAST_SPAN_DEG), 180)
    scale, unit = (KM_PER_DEGREE, "km") if farthest < _KILOMETRES_BELOW_DEG else (1.0, "°")
    return Axis(f"Epicentral distance ({unit})", 0, farthest * scale), scale


def _tip(row: Reading) -> str:
    words = f"{row.station} {row.phase}"
    if np.isfinite(row.residual):
        words += true_minus(f", residual {row.residual:+.{0 if row.step_s else 2}f} s")
    if row.step_s:
        words += ", minute only" if row.step_s == 60 else f", read to {row.step_s:g} s"
    return f"{words}\n{row.finding}" if row.finding else words


def mark_readings(chart: Chart, rows: Sequence[Reading], points: Floats) -> None:
    """By kind of wave, hollow if set aside, and inside a red outline if an error was found."""

    def add(chosen: list[int], *style: str, area: float = 24) -> None:
        label, marker, fill, edge = style
        tips = [_tip(rows[index]) for index in chosen]
        chart.add(Marks(points[chosen], label, marker, fill, edge, area, 1.0, tips))

    coarse = [index for index, row in enumerate(rows) if row.step_s]
    add(coarse, COARSE[1], COARSE[0], GREY, GREY, area=170)
    for wave, (marker, colour, label) in WAVES.items():
        own = [index for index, row in enumerate(rows) if row.wave == wave]
        used = [index for index in own if rows[index].used]
        add(used, label, marker, colour, colour)
        add([i for i in own if not rows[i].used], "" if used else label, marker, "white", colour)
    if not all(row.used for row in rows):
        chart.add(Marks(GAP, "hollow: not used", fill="white", edge=GREY))
    for kind, (marker, label) in FINDINGS.items():
        found = [index for index, row in enumerate(rows) if row.kind == kind]
        add(found, label, marker, "none", RED, area=120 if marker in "PXh" else 80)


def reading_words(row: Reading) -> str:
    """The station, with what was found wrong if a few letters can say it."""
    name = short(row.station, 20)
    if row.finding is not None and row.kind in CLOCK_KINDS:
        seconds = row.correction if row.finding.seconds is None else row.finding.seconds
        return name + true_minus(f" {seconds:+.{0 if abs(seconds) >= 3 else 1}f} s")
    return f"{name} is {row.phase}" if row.kind == "phase" else name


def label_readings(
    chart: Chart, rows: Sequence[Reading], points: Floats, texts: Sequence[str]
) -> None:
    """Add each text once."""
    labels: dict[str, Label] = {}
    for row, point, text in zip(rows, points, texts, strict=True):
        if text and (text not in labels or (row.finding and not labels[text].flagged)):
            labels[text] = Label(point, text, row.finding is not None)
    chart.labels += labels.values()
