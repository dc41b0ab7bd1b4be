"""Labels that find room beside their points each time the figure is drawn."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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

FLAGGED = "#b03a00"
MOST_LABELS = 80
_MARKER_POINTS = 4.0
_TURNS = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200])
_DIRECTIONS = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (3, 1))
_SIDES = np.clip(_DIRECTIONS * 1.5, -1, 1)
_GAPS_POINTS = np.repeat([7.0, 15.0, 26.0], len(_TURNS))[:, None]


class Place(NamedTuple):
    """Where a label's centre goes, and the end of its leader line if it needs one."""

    centre: Floats
    leader: Floats | None


def find_places(
    anchors: Floats, sizes: Floats, markers: Floats, frame: Floats, legend: ArrayLike = ()
) -> list[Place | None]:
    """Earlier labels choose first, and one that finds no room gets None.

    All lengths are in points. `anchors`, `sizes` and `markers` are rows of x and y; the boxes
    `frame` and `legend` are the least x and y, then the greatest.
    """
    taken = np.hstack([markers - _MARKER_POINTS, markers + _MARKER_POINTS])
    taken = np.vstack([taken, np.reshape(legend, (-1, 4))])
    places: list[Place | None] = []
    for anchor, size in zip(anchors, sizes, strict=False):
        half, near = size / 2 + 0.6, anchor + _DIRECTIONS * _GAPS_POINTS
        centres = near + half * _SIDES
        low, high = centres - half, centres + half
        clash = (low[:, :1] < taken[:, 2]) & (high[:, :1] > taken[:, 0])
        clash &= (low[:, 1:] < taken[:, 3]) & (high[:, 1:] > taken[:, 1])
        free = ((low >= frame[:2]) & (high <= frame[2:])).all(axis=1) & ~clash.any(axis=1)
        if not (free.any() and (anchor >= frame[:2]).all() and (anchor <= frame[2:]).all()):
            places.append(None)
            continue
        best = free.argmax()
        taken = np.vstack([taken, [*low[best], *high[best]]])
        crowded = (np.hypot(*(markers - near[best]).T) < 9).sum() > 1
        places.append(Place(centres[best], near[best] if best >= len(_TURNS) or crowded else None))
    return places


class _Labels(Artist):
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
            for text in texts[:MOST_LABELS]
        ]
        for text in self._texts:
            text.set_figure(axes.figure)

    def get_children(self) -> list[Artist]:
        return list(self._texts)

    def draw(self, renderer: Any) -> None:
        point, axes = renderer.points_to_pixels(1.0), self._host
        anchors, legend = axes.transData.transform(self._points), axes.get_legend()
        for text in self._texts:
            text.set_visible(True)
        places = find_places(
            anchors / point,
            np.array([text.get_window_extent(renderer).size for text in self._texts]) / point,
            axes.transData.transform(self._avoid) / point,
            axes.bbox.extents / point,
            () if legend is None else legend.get_window_extent(renderer).extents / point,
        )
        for text, anchor, place in zip(self._texts, anchors, places, strict=False):
            text.set_visible(place is not None)
            if place is not None:
                if place.leader is not None:
                    x, y = np.transpose([anchor, place.leader * point])
                    Line2D(x, y, color=GREY, linewidth=0.5).draw(renderer)
                text.set_position(tuple(place.centre * point))
                text.draw(renderer)


def label_points(
    axes: Axes, points: ArrayLike, texts: Sequence[str], avoid: ArrayLike = (), flagged: int = 0
) -> None:
    """Label rows of x and y, clear of each other and of `avoid`; the first `flagged` in red."""
    anchors, others = (np.reshape(np.asarray(p, dtype=float), (-1, 2)) for p in (points, avoid))
    labels = _Labels(axes, anchors, texts, others)
    for text in labels.get_children()[:flagged]:
        text.set(color=FLAGGED)
    axes.add_artist(labels)
