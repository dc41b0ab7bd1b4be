"""Lines and markers as the `d` of an SVG path."""

from functools import lru_cache

import numpy as np
from matplotlib.markers import MarkerStyle

from ..core.arrays import Floats
from .frames import WIDTH

_MARGIN = 4.0


def path(points: Floats, height: float, steps_per_point: float = 1) -> str:
    """A line that is broken at rows of NaN, in whole steps, which keeps it short.

    Points are dropped that round to the one before, or that lie with both their neighbours beyond
    the same edge of the frame. Neither changes what is seen, be it stroked or filled.
    """
    known = np.isfinite(points).all(axis=1)
    piece, points = np.cumsum(~known)[known], points[known]
    beyond = np.hstack([points < -_MARGIN, points > (WIDTH + _MARGIN, height + _MARGIN)])
    code = beyond @ (1, 2, 4, 8)
    hidden = np.zeros(len(points), dtype=bool)
    hidden[1:-1] = (code[1:-1] > 0) & (code[:-2] == code[1:-1]) & (code[2:] == code[1:-1])
    hidden[1:-1] &= piece[:-2] == piece[2:]
    piece = piece[~hidden]
    whole = np.rint(np.clip(points[~hidden] * steps_per_point, -1e8, 1e8)).astype(int)
    steps, starts = np.diff(whole, axis=0, prepend=0), np.diff(piece, prepend=-1) > 0
    moves = steps.any(axis=1) & ~starts
    kept = moves | (starts & np.isin(piece, piece[moves]))
    # After "m", further pairs are lines; "m" itself is relative to the last point that was kept.
    steps = np.diff(whole[kept], axis=0, prepend=0)
    pattern = "".join(np.where(starts[kept], "m%d %d", " %d %d").tolist())
    return (pattern % tuple(steps.ravel().tolist())).replace(" -", "-")


@lru_cache(maxsize=512)
def _outline(marker: str, side: float) -> str:
    if marker == "o":
        arc = f"a{side / 2:g} {side / 2:g} 0 1 0 "
        return f"m-{side / 2:g} 0{arc}{side:g} 0{arc}-{side:g} 0z"
    style = MarkerStyle(marker)
    corners = style.get_path().transformed(style.get_transform()).vertices * np.array([side, -side])
    steps = np.diff(corners, axis=0, prepend=0)
    return "m" + " ".join(f"{value:.2f}" for value in steps.ravel()) + "z"


def marker_path(marker: str, x: float, y: float, area: float) -> str:
    """One of Matplotlib's markers, of an area in square points."""
    return f"M{x:.1f} {y:.1f}{_outline(marker, round(area**0.5, 1))}"
