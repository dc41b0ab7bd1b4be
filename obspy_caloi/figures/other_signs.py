"""S waves, depth phases and amplitude ratios on the focal sphere."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..mechanisms.numerics.double_couple import ray_angles, ray_vectors
from ..mechanisms.numerics.radiation import POLARITY_KINDS, motion
from ..mechanisms.record import Observation
from .canvas import GREEN, INK, ORANGE, PURPLE, RED

Projection = Callable[[ArrayLike, ArrayLike], Floats]

_ARROWS = {"SH": GREEN, "SV": PURPLE, "sP": ORANGE}
_ARROW_LENGTH = 0.1  # in radii of the sphere
_NUDGE = 0.01  # radians along the motion, to find its direction in the projection


def _lower(rows: list[Observation]) -> tuple[Floats, Floats]:
    """Each ray or its opposite, whichever goes down, and −1 where it is the opposite."""
    rays = ray_vectors([row.azimuth for row in rows], [row.takeoff for row in rows])
    side = np.where(rays[:, 2:] < 0, -1.0, 1.0)
    return rays * side, side


def _arrows(axes: Axes, kind: str, rows: list[Observation], project: Projection) -> None:
    """The motion of S as it left the focus. Along the opposite ray it is the opposite."""
    rays, side = _lower(rows)
    wave, path = POLARITY_KINDS[kind]
    moved = motion(wave, [row.azimuth for row in rows], [row.takeoff for row in rows])
    moved *= side * path * np.array([[row.observed] for row in rows])
    tails = project(*ray_angles(rays))
    shafts = project(*ray_angles(rays + _NUDGE * moved)) - tails
    shafts *= _ARROW_LENGTH / np.linalg.norm(shafts, axis=1, keepdims=True)
    colours = [_ARROWS[kind] if row.agrees else RED for row in rows]
    style: dict[str, Any] = {
        "angles": "xy",
        "scale_units": "xy",
        "scale": 1,
        "width": 0.005,
        "zorder": 7.5,
    }
    axes.quiver(*tails.T, *shafts.T, color=colours, clip_on=False, in_layout=False, **style)
    label = f"{kind}, first motion" if kind != "sP" else "sP, as SV at the focus"
    axes.scatter([], [], marker=r"$\rightarrow$", s=120, color=_ARROWS[kind], lw=0.3, label=label)


def draw_other_signs(
    axes: Axes, rows: list[Observation], project: Projection
) -> tuple[Floats, list[str]]:
    """Arrows for S and sP, squares for pP and diamonds for ratios. Gives those that disagree."""
    if not rows:
        return np.empty((0, 2)), []
    points = project(*ray_angles(_lower(rows)[0]))
    for kind in _ARROWS:
        if of_kind := [row for row in rows if row.kind == kind]:
            _arrows(axes, kind, of_kind, project)
    pp_sign = (
        np.array([row.observed * (row.kind == "pP") for row in rows]) * POLARITY_KINDS["pP"][1]
    )
    for chosen, label, marker, area, fill in (
        (pp_sign > 0, "pP, a compression at the focus", "s", 26, INK),
        (pp_sign < 0, "pP, a dilatation at the focus", "s", 26, "white"),
        (np.array([row.is_ratio for row in rows]), "amplitude ratio", "D", 70, "none"),
    ):
        if chosen.any():
            style: dict[str, Any] = {"s": area, "c": fill, "marker": marker, "linewidths": 0.9}
            style |= {"edgecolors": ORANGE if marker == "D" else INK, "zorder": 6.8}
            axes.scatter(*points[chosen].T, label=label, clip_on=False, **style)
    wrong = [index for index, row in enumerate(rows) if not row.agrees]
    return points[wrong], [f"{rows[index].station} {rows[index].kind}" for index in wrong]
