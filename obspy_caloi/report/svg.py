"""A chart as the values that `templates/parts.html` makes into an SVG drawing."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..figures.canvas import short
from ..figures.chart import Chart, Line, Marks, Patches, broken, rows_of
from ..figures.graticule import scale_bar
from ..figures.labels import MOST_LABELS, find_places
from ..figures.land import LEAST_RADIUS_DEG, scale_for
from . import shores
from .frames import WIDTH, Around, Frame, Grid, Plot, World
from .paths import marker_path, path

_STEPS_PER_POINT = 10
_SHORE_STEPS_PER_POINT = 1.5
_ZOOM_DETAIL = 6
"""How much finer the shores are drawn on a map that can be enlarged."""
_DASHES = {"-": "", "--": "6 2.5", ":": "1 2", "-.": "6 2 1 2"}
_LABEL_POINTS, _EMS_PER_LETTER = 8.0, 0.6
_MOST_SINGLE_MARKS = 1500
"""More markers than this share one element, and so have neither tips nor links."""


class Shape(NamedTuple):
    """One path. A `scale` under 1 says that its `d` is in steps smaller than a point."""

    d: str
    fill: str
    stroke: str
    width: float
    dashes: str = ""
    scale: float = 1.0
    tip: str = ""
    link: str = ""


class Words(NamedTuple):
    """A label. It is held by the end nearest its point, so that larger type grows away from it."""

    x: float
    y: float
    text: str
    flagged: bool
    side: str


class Link(NamedTuple):
    """An event's name and page."""

    text: str
    href: str


@dataclass
class Drawing:
    """All that the template needs."""

    chart: Chart
    name: str
    height: float
    grid: Grid
    grid_path: str = ""
    width: float = WIDTH
    is_round: bool = False
    land: tuple[str, str, float] | None = None
    """The paths of the shores and of the borders, and their scale."""
    bar: tuple[float, str] | None = None
    km_per_point: float | None = None
    shapes: list[Shape] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)
    keys: list[tuple[Shape, str]] = field(default_factory=list)
    live: list[dict[str, Any]] = field(default_factory=list)
    """The layers that the index draws itself, so that it can filter them."""


def _frame(chart: Chart) -> Frame:
    if chart.view is None:
        wide, high = chart.inches
        return Plot(chart.x, chart.y, WIDTH if chart.square else round(WIDTH * (high - 1.2) / wide))
    return World(chart.view.longitude) if chart.view.radius_deg is None else Around(chart.view)


def _add_land(drawing: Drawing, frame: Around | World, detail: float) -> None:
    steps = _SHORE_STEPS_PER_POINT * detail
    if isinstance(frame, World):
        lines = shores.world(frame, scale_for(180 / detail))
    else:
        drawing.is_round, drawing.km_per_point = frame.is_round, frame.km_per_point
        if not frame.is_round:
            length_km, text = scale_bar(frame.km_per_point * WIDTH / 2)
            drawing.bar = round(length_km / frame.km_per_point, 1), text
        if frame.radius_deg < LEAST_RADIUS_DEG:
            return
        lines = shores.around(frame, scale_for(frame.radius_deg / detail), 1 / detail)
    drawing.land = (
        path(lines[0], frame.height, steps),
        path(lines[1], frame.height, steps),
        1 / steps,
    )


def _line_shape(points: Floats, height: float, *style: Any) -> Shape:
    return Shape(path(points, height, _STEPS_PER_POINT), *style)._replace(
        scale=1 / _STEPS_PER_POINT
    )


def _shapes(layer: Marks | Line | Patches, frame: Frame, links: Sequence[Link]) -> list[Shape]:
    if isinstance(layer, Patches):
        points = frame.project(broken(layer.corners))
        return [_line_shape(points, frame.height, layer.fill, "none", 0)]
    points = frame.project(layer.points)
    if isinstance(layer, Line):
        if isinstance(frame, World) or (isinstance(frame, Around) and frame.is_round):
            leaps = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > WIDTH / 3)
            points = np.insert(points, leaps + 1, np.nan, axis=0)
        style = "none", layer.colour, layer.width, _DASHES[layer.dashes]
        return [_line_shape(points, frame.height, *style)]
    seen = np.flatnonzero(((points > -9) & (points < (WIDTH + 9, frame.height + 9))).all(axis=1))
    rows = np.column_stack([points, np.broadcast_to(layer.area, len(points))])[seen].tolist()
    paths = [marker_path(layer.marker, *row) for row in rows]
    plain = Shape("".join(paths), layer.fill, layer.edge, layer.width)
    if len(paths) > _MOST_SINGLE_MARKS or not (layer.tips or (layer.events and links)):
        return [plain] if paths else []
    about = [
        Link(layer.tips[i], "") if layer.tips else links[layer.events[i]] for i in seen.tolist()
    ]
    return [plain._replace(d=d, tip=a.text, link=a.href) for d, a in zip(paths, about, strict=True)]


def _live(layer: Marks | Line, frame: Frame) -> dict[str, Any]:
    """The layer for the index's script. A line is one piece an event, less the gap after it."""
    points = frame.project(layer.points).reshape(len(layer.events), -1, 2)
    if isinstance(layer, Marks):
        radii = np.broadcast_to(np.sqrt(layer.area) / 2, len(points))[:, None]
        rows = np.hstack([points[:, 0], radii])
        style = {"fill": layer.fill, "stroke": layer.edge}
    else:
        rows, style = points[:, :-1].reshape(len(points), -1), {"stroke": layer.colour}
    whole = np.isfinite(rows).all(axis=1)
    if isinstance(layer, Line) and isinstance(frame, World):
        whole &= np.ptp(rows[:, ::2], axis=1) < WIDTH / 2  # Not across the map's edge.
    events, values = np.array(layer.events)[whole].tolist(), rows[whole].round(2).tolist()
    return style | {"width": layer.width, "events": events, "rows": values}


def key_shape(layer: Marks | Line | Patches) -> Shape:
    """The legend's symbol, about the origin."""
    if isinstance(layer, Patches):
        return Shape("M-8-5h16v10h-16z", layer.fill, "none", 0)
    if isinstance(layer, Line):
        return Shape("M-9 0h18", "none", layer.colour[:7], layer.width, _DASHES[layer.dashes])
    area = 30.0 if np.ndim(layer.area) else float(layer.area)
    return Shape(marker_path(layer.marker, 0, 0, area), layer.fill, layer.edge, layer.width)


def _text_width(text: str) -> float:
    """The reader's font is not known, so this errs on the wide side."""
    wide = sum(unicodedata.east_asian_width(letter) == "W" for letter in text)
    return _LABEL_POINTS * (_EMS_PER_LETTER * (len(text) - wide) + wide)


def _add_labels(drawing: Drawing, frame: Frame) -> None:
    chart = drawing.chart
    labels = sorted(chart.labels, key=lambda label: not label.flagged)[:MOST_LABELS]
    texts, sizes = [short(label.text, 40) for label in labels], []
    for text in texts:
        coded = text
        for name, code in () if text.isascii() else chart.codes.items():
            coded = coded.replace(name, code)
        sizes.append((max(_text_width(text), _text_width(coded)), _LABEL_POINTS))
    anchors = frame.project(rows_of([label.point for label in labels]))
    markers = np.unique(np.concatenate([anchors, frame.project(chart.marked)]).round(2), axis=0)
    places = find_places(anchors, rows_of(sizes), markers, np.array([0, 0, WIDTH, frame.height]))
    leaders = []
    for label, text, size, anchor, place in zip(labels, texts, sizes, anchors, places, strict=True):
        if place is not None:
            x, y = place.centre.tolist()
            right = int(np.sign(x - anchor[0])) if abs(x - anchor[0]) > size[0] / 2 else 0
            x, side = x - right * size[0] / 2, ("", "right", "left")[right]
            drawing.words.append(Words(round(x, 1), round(y, 1), text, label.flagged, side))
            leaders += [] if place.leader is None else [(anchor, place.leader)]
    if leaders:
        drawing.shapes.append(_line_shape(broken(leaders), frame.height, "none", "#7a7a7a", 0.5))


def draw(chart: Chart, name: str, links: Sequence[Link] = (), live: bool = False) -> Drawing:
    """The drawing of a chart, whose `name` is its id on the page.

    The markers of events lead to `links`, by number. If `live`, the index's script draws them.
    """
    frame = _frame(chart)
    drawing = Drawing(chart, name, frame.height, frame.grid())
    drawing.grid_path = path(drawing.grid.lines, frame.height, _STEPS_PER_POINT)
    if not isinstance(frame, Plot):
        _add_land(drawing, frame, _ZOOM_DETAIL if live else 1)
    for layer in chart.layers:
        if live and not isinstance(layer, Patches) and layer.events:
            drawing.live.append(_live(layer, frame))
        else:
            drawing.shapes += _shapes(layer, frame, links)
        if layer.label:
            drawing.keys.append((key_shape(layer), layer.label))
    if chart.labels:
        _add_labels(drawing, frame)
    return drawing
