"""Draw a chart with Matplotlib."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import LogFormatter, MultipleLocator

from ..core.arrays import Floats
from . import canvas
from .basemap import Map
from .canvas import PALE
from .chart import GAP, Chart, Line, Marks, View, rows_of
from .labels import label_points

_LARGEST_KEY = 40.0
"""The area in square points of the legend's marker for a layer whose markers differ in size."""


def open_map(view: View, axes: Axes | None) -> Map:
    """The background of a chart that is a map."""
    if view.radius_deg is None:
        return Map.world(axes, view.longitude)
    return Map.around(axes, view.latitude, view.longitude, view.radius_deg)


def draw_layers(chart: Chart, axes: Axes, basemap: Map | None = None, avoid: Any = ()) -> None:
    """The layers and the labels, which also keep clear of the x and y of `avoid`."""
    place: Callable[[Floats], Floats] = (lambda p: basemap.project(*p.T)) if basemap else np.asarray
    for height, layer in enumerate(chart.layers):
        style: dict[str, Any] = {"label": layer.label, "zorder": 3 + height / 100}
        if isinstance(layer, Marks):
            style |= {"facecolors": layer.fill, "edgecolors": layer.edge, "linewidths": layer.width}
            if not MarkerStyle(layer.marker).is_filled():  # A stroke has only one colour.
                del style["edgecolors"]
            x, y = (rows_of([]) if layer.points is GAP else place(layer.points)).T
            axes.scatter(x, y, s=layer.area, marker=layer.marker, **style)
        elif isinstance(layer, Line):
            style |= {"color": layer.colour, "linewidth": layer.width, "linestyle": layer.dashes}
            (basemap.line if basemap else axes.plot)(*layer.points.T, **style)
        else:
            axes.add_collection(PolyCollection(list(layer.corners), fc=layer.fill, lw=0, **style))
    labels = sorted(chart.labels, key=lambda label: not label.flagged)
    label_points(
        axes,
        place(rows_of([label.point for label in labels])),
        [label.text for label in labels],
        np.concatenate([place(chart.marked), rows_of(avoid)]),
        sum(label.flagged for label in labels),
    )


def finished(chart: Chart, axes: Axes) -> Figure:
    """Add the chart's title, remark and legend."""
    columns = 3 if chart.view or chart.square else 4
    figure = canvas.finish(axes, chart.title, chart.remark, columns, chart.codes)
    if legend := axes.get_legend():
        keys: list[Any] = legend.legend_handles
        varied = {m.label for m in chart.layers if isinstance(m, Marks) and np.ndim(m.area)}
        for key, text in zip(keys, legend.get_texts(), strict=True):
            if text.get_text() in varied:
                key.set_sizes([_LARGEST_KEY])
    return figure


def plot(chart: Chart, axes: Axes | None) -> Figure:
    """The chart in the user's axes, or in a new figure."""
    if chart.view is not None:
        basemap = open_map(chart.view, axes)
        draw_layers(chart, basemap.axes, basemap)
        return finished(chart, basemap.axes)
    axes = canvas.plot_axes(axes, chart.inches)
    axes.set(xlabel=chart.x.label, ylabel=chart.y.label, yscale="log" if chart.y.log else "linear")
    axes.set(xlim=(chart.x.start, chart.x.end), ylim=(chart.y.start, chart.y.end), axisbelow=True)
    axes.ticklabel_format(axis="x", useOffset=False)
    if chart.y.log:
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    if chart.x.step:
        axes.xaxis.set_major_locator(MultipleLocator(chart.x.step))
    axes.grid(color=PALE, linewidth=0.5)
    if chart.square:
        axes.set_aspect("equal")
    draw_layers(chart, axes)
    return finished(chart, axes)
