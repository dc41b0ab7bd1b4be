"""A row of the summary in words, for the terminal and for notebooks."""

from typing import Any

from obspy import UTCDateTime

from ..magnitudes.scales import SCALES
from ..mechanisms.numerics.quality import GRADE_MEANINGS
from .columns import PROXY

# An ellipse smaller than this is of a mine or a well, whose sizes need more decimals.
_SMALL_KM = 0.5
_NARROW_KM = 3.0  # A range of depth that whole kilometres would hide.


def time_text(row: dict[str, Any]) -> str:
    """The origin time to a tenth of a second."""
    if not row["time"]:
        return "no time of day"
    time = (UTCDateTime(row["time"]) + 0.05).isoformat(" ").ljust(21, "0")
    return f"{time[:19]}.{time[20]}"


def _kilometres(row: dict[str, Any], key: str, decimals: int) -> str:
    decimals = 2 + decimals if row.get("semi_major_km", _SMALL_KM) < _SMALL_KM else decimals
    if key.startswith("depth") and not decimals and row.get("depth_high_km") is not None:
        decimals = int(row["depth_high_km"] - row["depth_low_km"] < _NARROW_KM)
    return f"{round(row[key], decimals) + 0.0:.{decimals}f}"


def depth_text(row: dict[str, Any]) -> str:
    """The depth in km, with its range. An unresolved one is not shown as a number."""
    best = _kilometres(row, "depth_km", 0)
    if row["depth_status"] == "fixed":
        return f"{best if float(best) == row['depth_km'] else format(row['depth_km'], 'g')} fixed"
    low, high = (_kilometres(row, key, 0) for key in ("depth_low_km", "depth_high_km"))
    span = f"{low}{' to ' if low.startswith('-') else '-'}{high}"
    return f"{best if row['depth_status'] == 'resolved' else 'unresolved'} ({span})"


def ellipse_text(row: dict[str, Any]) -> str:
    """The semi-axes in km. Only an epicentre that was fixed has none."""
    if "semi_major_km" not in row:
        return "fixed"
    return " x ".join(_kilometres(row, key, 1) for key in ("semi_major_km", "semi_minor_km"))


def magnitudes_text(row: dict[str, Any]) -> str:
    """Our magnitudes, each with its standard error and its number of stations."""
    parts = [
        f"{name} {row[name]:.2f} ± {row[f'{name}_uncertainty']:.2f} ({row[f'{name}_stations']})"
        for name in row
        if name in SCALES
    ]
    return ", ".join(parts + ([f"proxy Mw {row[PROXY]:.1f}"] if PROXY in row else []))


def mechanism_text(row: dict[str, Any]) -> str:
    """One plane, and how well the signs fix it."""
    text = (
        "{plane} plane strike {strike:.0f}, dip {dip:.0f}, rake {rake:.0f}, within "
        "{mechanism_uncertainty:.0f} deg at 90 %; grade {grade}, {signs} signs"
    ).format(**row)
    if row["families"] > 1:
        return f"{text}; not fixed, one of {row['families']} families"
    return f"{text}; {GRADE_MEANINGS[row['grade']]}"
