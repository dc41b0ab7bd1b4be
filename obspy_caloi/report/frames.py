"""Where a chart's points fall in its drawing: x to the right and y down, in points."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..core.arrays import Floats
from ..figures.canvas import true_minus
from ..figures.chart import Axis, View, broken
from ..figures.graticule import WIDE_DEG, degrees, levels_between
from ..figures.land import wrapped
from ..geodesy import KM_PER_DEGREE, destination, offsets_km, unit_vectors

WIDTH = 430.0
"""Of the area inside the axes."""

_GREATEST_RADIUS_DEG = 175.0
"""The antipode is the whole rim of an azimuthal map, and nothing near it can be drawn."""
_LEAST_TICK_GAP = 46.0


class Tick(NamedTuple):
    """A label, and its distance from the left or the top."""

    at: float
    text: str


class Grid(NamedTuple):
    """Lines across the frame, and the labels of its lower and left edges."""

    lines: Floats
    bottom: list[Tick]
    left: list[Tick]


def _share(axis: Axis, values: Floats) -> Floats:
    """0 at the axis's start, and 1 at its end."""
    scaled = np.log10 if axis.log else np.asarray
    start, end = scaled([axis.start, axis.end])
    return (scaled(values) - start) / (end - start or 1.0)


def _ticks(axis: Axis, length: float, flipped: bool) -> list[Tick]:
    low, high = sorted((axis.start, axis.end))
    if axis.log:
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        values = np.outer(decades, [1, 2, 5] if len(decades) < 4 else [1]).ravel()
    elif axis.step:
        values = axis.step * np.arange(np.floor(low / axis.step), high / axis.step)
    else:
        values = np.array(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(low, high))
    values = values[(values >= low) & (values <= high)]
    places = length * np.abs(flipped - _share(axis, values))
    texts = (true_minus(f"{round(value, 9) + 0.0:.10g}") for value in values.tolist())
    return list(map(Tick, places.round(1).tolist(), texts))


class Plot:
    """Two axes."""

    def __init__(self, x: Axis, y: Axis, height: float) -> None:
        self.x, self.y, self.height = x, y, height

    def project(self, points: Floats) -> Floats:
        """Rows of x and y."""
        x, y = _share(self.x, points[:, 0]), _share(self.y, points[:, 1])
        return np.column_stack([WIDTH * x, self.height * (1 - y)])

    def grid(self) -> Grid:
        """At round values."""
        bottom, left = _ticks(self.x, WIDTH, False), _ticks(self.y, self.height, True)
        lines = [[(tick.at, 0), (tick.at, self.height)] for tick in bottom]
        lines += [[(0, tick.at), (WIDTH, tick.at)] for tick in left]
        return Grid(broken(np.reshape(lines, (-1, 2, 2))), bottom, left)


class World:
    """The whole Earth about a meridian, with longitude and latitude for x and y."""

    height = WIDTH / 2

    def __init__(self, longitude: float) -> None:
        self.longitude = longitude

    def unwrapped(self, east_of_middle: Floats, latitude: Floats) -> Floats:
        """Rows of x and y, which may lie beyond the left or right edge."""
        return WIDTH / 360 * np.column_stack([east_of_middle + 180, 90 - latitude])

    def project(self, places: Floats) -> Floats:
        """Rows of x and y."""
        return self.unwrapped(wrapped(places[:, 1], self.longitude), places[:, 0])

    def grid(self) -> Grid:
        """Every 30° of latitude and 60° of longitude."""
        north, east = np.arange(-60.0, 61, 30), np.arange(-180.0, 180, 60)
        x = self.project(np.column_stack([0 * east, east]))[:, 0].round(1).tolist()
        y = self.unwrapped(0 * north, north)[:, 1].round(1).tolist()
        lines = [[(at, 0), (at, self.height)] for at in x] + [[(0, at), (WIDTH, at)] for at in y]
        bottom = [Tick(at, degrees(value, "EW")) for at, value in zip(x, east, strict=True)]
        left = [Tick(at, degrees(value, "NS")) for at, value in zip(y, north, strict=True)]
        return Grid(broken(lines), bottom, left)


class Around:
    """Azimuthal equidistant: true in distance and direction from its centre."""

    height = WIDTH

    def __init__(self, view: View) -> None:
        self.view, self.centre = view, unit_vectors(view.latitude, view.longitude)
        self.radius_deg = min(view.radius_deg or 180, _GREATEST_RADIUS_DEG)
        self.is_round = self.radius_deg > WIDE_DEG
        self.reach_deg = self.radius_deg * (1 if self.is_round else 2**0.5)
        self.km_per_point = 2 * self.radius_deg * KM_PER_DEGREE / WIDTH

    def of_vectors(self, vectors: Floats) -> Floats:
        """Rows of x and y, of geocentric unit vectors."""
        east, north = offsets_km(self.centre, vectors)
        return WIDTH / 2 + np.column_stack([east, -north]) / self.km_per_point

    def project(self, places: Floats) -> Floats:
        """Rows of x and y."""
        return self.of_vectors(unit_vectors(*places.T))

    def grid(self) -> Grid:
        """Parallels and meridians, each labelled where it crosses an edge; none if it is round."""
        if self.is_round:
            return Grid(np.empty((0, 2)), [], [])
        x, y = np.meshgrid(*[self.radius_deg * np.linspace(-1, 1, 21)] * 2)
        north, east = destination(*self.view[:2], np.hypot(x, y), np.degrees(np.arctan2(x, -y)))
        east = self.view.longitude + wrapped(east, self.view.longitude)
        parallels, meridians = (levels_between(a.min(), a.max()) for a in (north, east))
        across, up = (np.linspace(a.min(), a.max(), 48) for a in (east, north))
        lines = [np.broadcast_arrays(level, across) for level in parallels]
        lines += [np.broadcast_arrays(up, level) for level in meridians]
        points = self.project(broken(np.reshape(lines, (-1, 2, 48)).transpose(0, 2, 1)))
        bottom, left = (
            _crossings(east[-1], meridians, "EW"),
            _crossings(north[:, 0], parallels, "NS"),
        )
        return Grid(points, bottom, left)


def _crossings(edge: Floats, levels: Floats, sides: str) -> list[Tick]:
    """Where the latitudes or longitudes along an edge pass the levels."""
    smooth, ticks = np.abs(np.diff(edge)) < 90, list[Tick]()
    for level, cell in np.argwhere(np.diff(edge > levels[:, None], axis=1) & smooth):
        part = (levels[level] - edge[cell]) / (edge[cell + 1] - edge[cell])
        at = round(float(WIDTH * (cell + part) / (len(edge) - 1)), 1)
        # Near a pole the meridians crowd together.
        if all(abs(at - other.at) > _LEAST_TICK_GAP for other in ticks):
            ticks.append(Tick(at, degrees(float(wrapped(levels[level])), sides)))
    return ticks


Frame = Plot | World | Around
