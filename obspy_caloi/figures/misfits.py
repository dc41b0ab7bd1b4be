"""Residuals against distance or azimuth, with each bad reading marked."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy.core.event import Event, Origin

from ..core.errors import CaloiError
from . import canvas
from .canvas import GREY
from .chart import Axis, Chart, Line, rows_of
from .plot import plot
from .survey import Survey
from .symbols import (
    AZIMUTH_AXIS,
    CLOCK_KINDS,
    distance_axis,
    label_readings,
    mark_readings,
    reading_words,
)

_NAME_ALL_UP_TO = 30
_LEAST_EDGE_S = 0.005


def residual_chart(survey: Survey, against: str = "distance") -> Chart:
    """The chart of `residuals`."""
    if against not in ("distance", "azimuth"):
        raise CaloiError(f"`against` is {against!r}. Give 'distance' or 'azimuth'.")
    origin = canvas.chosen_origin(survey.event, survey.origin)
    rows = [row for row in survey.readings if np.isfinite(row.residual)]
    rows = [row for row in rows if against == "distance" or np.isfinite(row.azimuth)]
    # A misplaced station's distance and azimuth are not its own.
    misplaced = {row.station for row in rows if row.kind == "misplaced"}
    rows = [row for row in rows if row.kind != "misplaced"]
    if not rows:
        raise canvas.nothing_to_draw(survey.event, "no residual", "Locate the event first.")
    if against == "distance":
        x, scale = distance_axis(row.distance_deg for row in rows)
        places = [row.distance_deg * scale for row in rows]
    else:
        x, places = AZIMUTH_AXIS, [row.azimuth for row in rows]
    values = np.array([row.residual for row in rows])
    used = np.abs(values[[row.used for row in rows]])
    widest = used.max() if len(used) else np.median(np.abs(values))
    edge = max(1.3 * widest, min(np.abs(values).max(), 3 * widest), _LEAST_EDGE_S)
    remark = f"Origin: {canvas.origin_name(survey.event, origin)}."
    if misplaced:
        remark += f" Left out as misplaced: {canvas.short(', '.join(sorted(misplaced)), 60)}."
    if any(row.kind in CLOCK_KINDS for row in rows):
        remark += " Minutes and clocks are corrected; the labels give their errors."
    if any(np.isfinite(row.interval) for row in rows):
        remark += " Without a clock, the residual is that of S−P."
    if (np.abs(values) > edge).any():
        remark += " Residuals beyond the scale are drawn at its edge."
    y = Axis("Observed − predicted (s)", -1.15 * edge, 1.15 * edge)
    chart = Chart(survey.heading(f"residuals against {against}"), remark, x, y, codes=survey.codes)
    chart.add(Line(rows_of([(x.start, 0), (x.end, 0)]), colour=GREY))
    points = np.column_stack([places, np.clip(values, -edge, edge)])
    mark_readings(chart, rows, points)
    texts = []
    for row in rows:
        off = canvas.true_minus(f" (at {row.residual:+.{0 if abs(row.residual) >= 3 else 2}f} s)")
        off *= bool(abs(row.residual) > edge)
        named = row.finding or off or len(rows) <= _NAME_ALL_UP_TO
        texts.append(reading_words(row) + off if named else "")
    label_readings(chart, rows, points, texts)
    return chart


def residuals(
    event: Event,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    origin: Origin | None = None,
    against: Literal["distance", "azimuth"] = "distance",
) -> Figure:
    """Residuals after any correction, with each bad reading. Far outliers sit at the edge.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    origin : Origin, optional
        By default the preferred one.
    against : {"distance", "azimuth"}
        A trend with distance speaks of the model or the depth, and a wave in azimuth of the
        epicentre.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an origin that has residuals.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.residuals(event, against="azimuth").axes[0].get_xlabel()
    'Azimuth from the epicentre (°)'
    """
    survey = Survey(event, None, canvas.chosen_origin(event, origin))
    return plot(residual_chart(survey, against), canvas.given_axes(ax, axes))
