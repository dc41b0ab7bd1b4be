"""Labels that find room beside their points each time the figure is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from .canvas import GREY, INK, SMALL, short

_FLAGGED = "#b03a00"
_MOST_LABELS = 80
_MARKER_POINTS = 4.0
_TURNS = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200])
_DIRECTIONS = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (3, 1))
_GAPS_POINTS = np.repeat([7.0, 15.0, 26.0], len(_TURNS))[:, None]


class _Labels(Artist):
    """Earlier labels choose first, and one that finds no room is left out."""

    zorder = 20

    def __init__(self, axes: Axes, points: Floats, texts: Sequence[str], avoid: Floats) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._host, self._points, self._avoid = (
            axes,
            points,
            np.unique([*points, *avoid], axis=0).reshape(-1, 2),
        )
        style: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False}
        style |= {"path_effects": [withStroke(linewidth=2.4, foreground="white")], "color": INK}
        self._texts = [
            Text(text=short(text, 40), fontsize=SMALL - 0.5, transform=IdentityTransform(), **style)
            for text in texts[:_MOST_LABELS]
        ]
        for text in self._texts:
            text.set_figure(axes.figure)

    def get_children(self) -> list[Artist]:
        return list(self._texts)

    def draw(self, renderer: Any) -> None:
        point, axes = renderer.points_to_pixels(1.0), self._host
        markers = axes.transData.transform(self._avoid)
        taken = np.hstack([markers - _MARKER_POINTS * point, markers + _MARKER_POINTS * point])
        if (legend := axes.get_legend()) is not None:
            taken = np.vstack([taken, legend.get_window_extent(renderer).extents])
        for text, anchor in zip(self._texts, axes.transData.transform(self._points), strict=False):
            text.set_visible(True)
            half = np.array(text.get_window_extent(renderer).size) / 2 + 0.6 * point
            near = anchor + _DIRECTIONS * _GAPS_POINTS * point
            centres = near + half * np.clip(_DIRECTIONS * 1.5, -1, 1)
            low, high = centres - half, centres + half
            clash = ((low[:, None] < taken[:, 2:]) & (high[:, None] > taken[:, :2])).all(axis=2)
            inside = ((low >= axes.bbox.min) & (high <= axes.bbox.max)).all(axis=1)
            free = np.flatnonzero(inside & ~clash.any(axis=1))
            text.set_visible(len(free) > 0 and axes.bbox.contains(*anchor))
            if text.get_visible():
                best = free[0]
                taken = np.vstack([taken, [*low[best], *high[best]]])
                crowded = (np.hypot(*(markers - near[best]).T) < 9 * point).sum() > 1
                if best >= len(_TURNS) or crowded:
                    x, y = np.transpose([anchor, near[best]])
                    Line2D(x, y, color=GREY, linewidth=0.5).draw(renderer)
                text.set_position(centres[best])
                text.draw(renderer)


def label_points(
    axes: Axes, points: ArrayLike, texts: Sequence[str], avoid: ArrayLike = (), flagged: int = 0
) -> None:
    """Label rows of x and y, clear of each other and of `avoid`; the first `flagged` in red."""
    anchors, others = (np.reshape(np.asarray(p, dtype=float), (-1, 2)) for p in (points, avoid))
    labels = _Labels(axes, anchors, texts, others)
    for text in labels.get_children()[:flagged]:
        text.set(color=_FLAGGED)
    axes.add_artist(labels)
