"""Maps with land, lakes, borders and a graticule, at any scale and without the network."""

from collections.abc import Callable
from typing import Any

import cartopy.crs as ccrs
import numpy as np
from cartopy.mpl.geoaxes import GeoAxes
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path
from numpy.typing import ArrayLike

from ..core.arrays import Booleans, Floats
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, destination
from .canvas import GREY, INK, SMALL, plot_axes
from .graticule import WIDE_DEG, degrees, levels_between, scale_bar
from .land import BORDER, LAND, LEAST_RADIUS_DEG, SEA, SHORE, is_land, outlines, scale_for, wrapped

_SPHERE = ccrs.Globe(
    ellipse=None, semimajor_axis=1000 * EARTH_RADIUS_KM, semiminor_axis=1000 * EARTH_RADIUS_KM
)
_GEOGRAPHIC = ccrs.PlateCarree(globe=_SPHERE)
_PIXELS = 560
_TURN = np.linspace(0, 2 * np.pi, 361)
_RIM = Path(0.5 + 0.5 * np.column_stack([np.cos(_TURN), np.sin(_TURN)]))


def _geo_axes(axes: Axes | None, projection: Any, size: tuple[float, float]) -> Any:
    """Plain axes cannot be given a projection, so a map takes their place."""
    if isinstance(axes, GeoAxes):
        return axes
    plain = plot_axes(axes, size)
    figure, place = plain.figure, plain.get_subplotspec() or plain.get_position()
    plain.remove()
    add: Any = figure.add_subplot if plain.get_subplotspec() else figure.add_axes
    return add(place, projection=projection)


class Map:
    """Axes with a projection. Positions are projected here, and Matplotlib sees only x and y."""

    def __init__(self, axes: Any, middle: float) -> None:
        self.axes, self._middle = axes, middle

    @classmethod
    def around(
        cls, axes: Axes | None, latitude: float, longitude: float, radius_deg: float
    ) -> "Map":
        """Azimuthal equidistant: true in distance and direction from its centre."""
        projection = ccrs.AzimuthalEquidistant(longitude, latitude, globe=_SPHERE)
        self = cls(_geo_axes(axes, projection, (6.6, 7.2)), longitude)
        radius_deg = min(radius_deg, 179.0)
        if self.axes.projection is not projection:
            rim = destination(
                latitude, longitude, np.linspace(0, radius_deg, 30)[:, None], np.arange(0, 360, 5)
            )
            x, y = np.ma.masked_invalid(self.project(*rim)).T
            self.axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
        else:
            metres = 1000 * KM_PER_DEGREE * radius_deg
            self.axes.set(xlim=(-metres, metres), ylim=(-metres, metres))
            if radius_deg > WIDE_DEG:
                self.axes.set_boundary(_RIM, transform=self.axes.transAxes)
            else:
                self._scale_bar(metres / 1000)
        self._background(scale_for(radius_deg) if radius_deg >= LEAST_RADIUS_DEG else None)
        if radius_deg <= WIDE_DEG:
            self._graticule(ticks=True)
        return self

    @classmethod
    def world(cls, axes: Axes | None, longitude: float) -> "Map":
        """The whole Earth, about a meridian."""
        self = cls(_geo_axes(axes, ccrs.Robinson(longitude, globe=_SPHERE), (10, 6.2)), longitude)
        self.axes.set_global()
        self._background("110m")
        self._graticule(ticks=False)
        return self

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Rows of x and y."""
        north, east = (np.ravel(a).astype(float) for a in np.broadcast_arrays(latitude, longitude))
        points = self.axes.projection.transform_points(_GEOGRAPHIC, wrapped(east), north)[:, :2]
        return np.where(np.isfinite(points), points, np.nan)

    def turn(self, latitude: float, longitude: float) -> float:
        """How far the compass is turned clockwise at a place, going by its parallel."""
        latitude = float(np.clip(latitude, -89.9, 89.9))
        steps = np.diff(self.project(latitude, longitude + np.array([-0.01, 0, 0.01])), axis=0)
        x, y = min(steps, key=lambda step: np.hypot(*step))  # The other may cross the map's edge.
        return float(np.degrees(np.arctan2(-y, x)))

    def line(self, latitude: ArrayLike, longitude: ArrayLike, **style: Any) -> None:
        """A line of closely spaced points, broken where it leaps from one edge to another."""
        points = self.project(latitude, longitude)
        leaps = np.hypot(*np.diff(points, axis=0).T) > 0.1 * np.ptp(self.axes.projection.x_limits)
        points = np.insert(points, np.flatnonzero(leaps) + 1, np.nan, axis=0)
        self.axes.plot(*points.T, scalex=False, scaley=False, **style)

    def mark(self, latitude: ArrayLike, longitude: ArrayLike, **style: Any) -> Floats:
        """Markers; returns their x and y."""
        points = self.project(latitude, longitude)
        self.axes.scatter(*points.T, **style)
        return points

    def shade(self, inside: Callable[[Floats, Floats], Booleans], colour: Any) -> None:
        """Colour the points whose latitude and longitude pass a test."""
        latitude, longitude = self._pixels(_PIXELS)
        on_earth = np.isfinite(latitude + longitude)
        image = np.tile(to_rgba_array(colour)[0] * 255, (*on_earth.shape, 1)).astype(np.uint8)
        image[~on_earth, 3] = 0
        image[on_earth, 3] *= inside(latitude[on_earth], longitude[on_earth])
        extent = (*self.axes.get_xlim(), *self.axes.get_ylim())
        Axes.imshow(self.axes, image, origin="lower", extent=extent, interpolation="bilinear")

    def _pixels(self, count: int) -> tuple[Floats, Floats]:
        """Latitude and longitude over the map, from the bottom left."""
        x, y = (
            np.linspace(low, high, 2 * count + 1)[1::2]
            for low, high in (self.axes.get_xlim(), self.axes.get_ylim())
        )
        points = _GEOGRAPHIC.transform_points(self.axes.projection, *np.meshgrid(x, y))
        points[~np.isfinite(points)] = np.nan
        return points[..., 1], points[..., 0]

    def _background(self, scale: str | None) -> None:
        self.axes.set_facecolor(SEA if scale else "white")
        self.axes.set_autoscale_on(False)
        self.axes.spines["geo"].set(edgecolor=GREY, linewidth=0.8)
        if scale is None:
            return
        self.shade(lambda north, east: is_land(east, north, self._middle, scale), LAND)
        seen_north, seen_east = self._pixels(60)
        low, high = np.nanmin(seen_north), np.nanmax(seen_north)
        margin = 1 + 0.05 * (high - low)
        reach = np.nanmax(np.abs(wrapped(seen_east, self._middle)))
        for kind, colour in (("borders", BORDER), ("shores", SHORE)):
            east, north = outlines(scale, kind)
            near = (north > low - margin) & (north < high + margin)
            near &= np.abs(wrapped(east, self._middle)) < 1 + 1.1 * reach
            kept = near | np.roll(near, 1)
            style = {"color": colour, "linewidth": 0.5, "gid": kind}
            self.line(np.where(near, north, np.nan)[kept], east[kept], **style)

    def _graticule(self, ticks: bool) -> None:
        north, east = self._pixels(200)
        east = self._middle + wrapped(east, self._middle)
        spans = [(np.nanmin(values), np.nanmax(values)) for values in (north, east)]
        levels = [levels_between(float(low), float(high)) for low, high in spans]
        along = [
            np.linspace(low - (high - low) / 50, high + (high - low) / 50, 240)
            for low, high in spans
        ]
        style = {"color": GREY, "linewidth": 0.4, "alpha": 0.45}
        for latitude in levels[0]:
            self.line(latitude, along[1], **style)
        for longitude in levels[1]:
            self.line(np.clip(along[0], -90, 90), longitude, **style)
        if ticks:
            self._ticks(self.axes.yaxis, north[:, 0], levels[0], "NS")
            self._ticks(self.axes.xaxis, east[0], levels[1], "EW")

    def _ticks(self, axis: Any, edge: Floats, levels: Floats, sides: str) -> None:
        """Label each line of the graticule where it crosses an edge of the map."""
        low, high = axis.get_view_interval()
        places = np.linspace(low, high, len(edge) + 1)[1:-1]
        smooth = np.abs(np.diff(edge)) < 90
        level, pixel = np.nonzero(np.diff(edge > levels[:, None], axis=1) & smooth)
        ticks: dict[float, str] = {}
        for place, value in zip(places[pixel], wrapped(levels[level]), strict=True):
            # Near a pole the meridians crowd together.
            if all(abs(place - other) > 0.11 * (high - low) for other in ticks):
                ticks[place] = degrees(value, sides)
        axis.set_visible(True)
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize=SMALL)

    def _scale_bar(self, radius_km: float) -> None:
        length, text = scale_bar(radius_km)
        ends, place = [0.04, 0.04 + length / radius_km / 2], {"transform": self.axes.transAxes}
        self.axes.plot(ends, [0.03, 0.03], color=INK, linewidth=2, solid_capstyle="butt", **place)
        self.axes.text(np.mean(ends), 0.04, text, ha="center", va="bottom", fontsize=SMALL, **place)
