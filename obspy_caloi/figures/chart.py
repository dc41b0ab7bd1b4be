"""A figure as plain data: what is drawn, but not how.

`plot.py` draws a chart with Matplotlib, and the report draws the same chart as SVG.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Booleans, Floats
from ..geodesy import distance_azimuth
from .canvas import INK, RED
from .graticule import WIDE_DEG

GAP = np.full((1, 2), np.nan)
"""A row that breaks a line. A layer that has only this is an entry of the legend."""


def rows_of(points: ArrayLike | Sequence[ArrayLike]) -> Floats:
    """Points as an array of shape (count, 2), even if there are none."""
    return np.reshape(np.asarray(points, dtype=float), (-1, 2))


def broken(lines: ArrayLike) -> Floats:
    """Lines of shape (lines, points, 2) as one line with gaps."""
    return rows_of(
        np.pad(np.asarray(lines, float), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    )


@dataclass
class Marks:
    """Markers. `marker` is one of Matplotlib's letters, and `area` is in square points."""

    points: Floats
    label: str = ""
    marker: str = "o"
    fill: str = INK
    edge: str = INK
    area: float | Floats = 24.0
    width: float = 0.8
    tips: Sequence[str] = ()
    """What a page says of each point when the pointer rests on it."""
    events: Sequence[int] = ()
    """In a figure of a catalogue: the number of each point's event."""


@dataclass
class Line:
    """A line, broken at rows of NaN. `dashes` is "-", "--", ":" or "-."; `width` is in points."""

    points: Floats
    label: str = ""
    colour: str = INK
    width: float = 0.8
    dashes: str = "-"
    events: Sequence[int] = ()
    """In a figure of a catalogue: the number of the event of each piece, all of one length."""


@dataclass
class Patches:
    """Filled polygons, of shape (polygons, corners, 2)."""

    corners: Floats
    label: str = ""
    fill: str = INK


class Label(NamedTuple):
    """Words that look for room beside a point. Those of a bad reading are `flagged`."""

    point: ArrayLike
    text: str
    flagged: bool = False


class View(NamedTuple):
    """A map's centre, and half its width, in degrees. Without a radius it is the whole Earth."""

    latitude: float
    longitude: float
    radius_deg: float | None

    def holds(self, places: Floats) -> Booleans:
        """Which rows of latitude and longitude are on the map, which is square or round."""
        return self.radii_deg(places) <= (self.radius_deg or 180)

    def radii_deg(self, places: Floats) -> Floats:
        """The least radius at which a map of this shape holds each place."""
        distance, azimuth = distance_azimuth(self.latitude, self.longitude, *places.T)
        if self.radius_deg is None or self.radius_deg > WIDE_DEG:
            return distance
        turn = np.radians(azimuth)
        return distance * np.maximum(np.abs(np.sin(turn)), np.abs(np.cos(turn)))


class Axis(NamedTuple):
    """The label and the ends of an axis: left and right, or bottom and top."""

    label: str = ""
    start: float = 0.0
    end: float = 1.0
    log: bool = False
    step: float | None = None
    """Between the ticks, where the usual round numbers will not do."""


@dataclass
class Chart:
    """Layers from the bottom up. Points are x and y, or on a map latitude and longitude."""

    title: str
    remark: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    view: View | None = None
    layers: list[Marks | Line | Patches] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    codes: Mapping[str, str] = field(default_factory=dict)
    """What stands in for each name that no font can draw."""
    inches: tuple[float, float] = (7.5, 4.8)
    square: bool = False
    """Whether both axes have the same length."""

    def add(self, *layers: Marks | Line) -> None:
        """Add the layers that have any points."""
        self.layers += [layer for layer in layers if len(layer.points)]

    @property
    def marked(self) -> Floats:
        """The points that labels must keep clear of. Specks may be written over."""
        marks = [m.points for m in self.layers if isinstance(m, Marks) and np.max(m.area) > 16]
        return np.concatenate([*marks, np.empty((0, 2))])


def padded(label: str, values: ArrayLike, least_span: float) -> Axis:
    """An axis with some room about the values."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = max(0.05 * (high - low), (least_span - (high - low)) / 2)
    return Axis(label, low - room, high + room)


def star(point: ArrayLike, label: str, fill: str = RED) -> Marks:
    """An epicentre."""
    return Marks(rows_of(point), label, "*", fill, INK, 190, 0.6)
