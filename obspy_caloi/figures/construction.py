"""The two figures of the S−P methods: Caloi's construction and Wadati's diagram."""

import itertools
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.errors import CaloiError
from ..decisions import decisions_of
from ..events.extras import get_extra, get_number
from ..events.lookup import require_event
from ..geodesy import LocalPlane
from ..location.unpack import extract_readings
from ..locators.intervals import (
    Intervals,
    in_bulletin_order,
    measure_intervals,
    station_xy,
    wadati_line,
)
from ..locators.radical_axis import sphere_constants
from ..locators.readings import Readings
from ..mechanisms.focus import depth_km
from ..stations import StationIndex
from . import canvas
from .canvas import BLUE, INK, ORANGE, RED, clock
from .chart import GAP, Axis, Chart, Label, Line, Marks, broken, padded, star
from .plot import draw_layers, plot
from .survey import Survey

_AXIS = "radical axis"
_ALL_PAIRS_UP_TO = 5
# The close-up reaches this many times as far as the typical axis passes, and between these shares
# of the whole figure.
_CLOSE_UP_ROOM, _CLOSE_UP_SHARES = 4.0, (0.005, 0.25)
_INSET_SHARE = 0.34


def _intervals(survey: Survey) -> tuple[Readings, Intervals]:
    readings = extract_readings(survey.event, survey.inventory, decisions_of(survey.origin))
    try:
        return readings, measure_intervals(readings, needed=3)
    except CaloiError:
        remedy = "It takes direct P and S at three known stations that are not in a line."
        raise canvas.nothing_to_draw(survey.event, "no set of S−P intervals", remedy) from None


def _pairs(origin: Origin, readings: Readings, intervals: Intervals) -> list[tuple[int, int]]:
    """The origin's own pairing. Of many stations, each is paired only with the nearest one."""
    settings = get_extra(origin, "settings") or ""
    order = in_bulletin_order(readings, intervals.station).tolist()
    if "pairing=consecutive" in settings:
        return list(itertools.pairwise(order))
    if "pairing=reference" not in settings:
        if len(order) <= _ALL_PAIRS_UP_TO:
            return list(itertools.combinations(order, 2))
        order = np.argsort(intervals.seconds).tolist()
    return [(order[0], other) for other in order[1:]]


def radical_axes_chart(survey: Survey) -> Chart:
    """The chart of `radical_axes`."""
    origin = canvas.chosen_origin(survey.event, survey.origin)
    readings, intervals = _intervals(survey)
    x, y = station_xy(readings, intervals, LocalPlane(origin.latitude, origin.longitude))
    stated = get_number(origin, "k")
    k = stated or float(
        np.median(np.hypot(np.hypot(x, y), depth_km(origin) or 0) / intervals.seconds)
    )
    points, constants = np.column_stack([x, y]), sphere_constants(x, y, intervals.seconds, k)
    limit, pairs = 1.25 * np.abs(points).max(), _pairs(origin, readings, intervals)
    remark = f"k = {k:.2f} km/s" + ("." if stated else ", fitted to this origin.")
    if len(pairs) < (every := len(x) * (len(x) - 1) // 2):
        remark += f" The axes of {len(pairs)} of the {every} pairs of stations are drawn."
    east, north = (
        Axis(f"{side} of the epicentre (km)", -limit, limit) for side in ("East", "North")
    )
    chart = Chart(survey.heading("Caloi's construction"), remark, east, north, codes=survey.codes)
    chart.inches, chart.square = (6.6, 7.2), True
    turn = np.linspace(0, 2 * np.pi, 181)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    circles = points[:, None] + k * intervals.seconds[:, None, None] * circle
    chart.add(Line(broken(circles), "radius k·(S−P)", BLUE))
    lines = []
    for one, other in pairs:
        base = points[other] - points[one]
        if (length := np.hypot(*base)) > 0:
            foot = base * (constants[other] - constants[one]) / (2 * length**2)
            along = 2 * limit * np.array([-base[1], base[0]]) / length
            lines.append([foot - along, foot + along])
    chart.add(Line(broken(np.reshape(lines, (-1, 2, 2))), _AXIS, ORANGE, 0.7, "--"))
    chart.add(Marks(points, "station", "^", BLUE, "white", 42, 0.5))
    chart.add(star((0, 0), f"epicentre ({canvas.origin_name(survey.event, origin)})"))
    for point, station, seconds in zip(points, intervals.station, intervals.seconds, strict=True):
        interval = f"{seconds:.{1 if seconds >= 1 else 3}f} s"
        chart.labels.append(Label(point, f"{canvas.short(readings.names[station])}, {interval}"))
    return chart


def _close_up(whole: Chart) -> Chart:
    """The middle of `radical_axes_chart`: its axes and its epicentre."""
    axes = [layer for layer in whole.layers if isinstance(layer, Line) and layer.label == _AXIS]
    starts, ends = (np.concatenate([a.points[at::3] for a in axes] or [GAP]) for at in (0, 1))
    misses = np.hypot(*((starts + ends) / 2).T)  # Each line's middle is its foot.
    limits = np.multiply(_CLOSE_UP_SHARES, whole.x.end)
    limit = float(np.clip(_CLOSE_UP_ROOM * np.nan_to_num(np.median(misses)), *limits))
    return replace(
        whole,
        remark="Exact intervals and k would make all the axes meet in one point.",
        x=whole.x._replace(start=-limit, end=limit),
        y=whole.y._replace(start=-limit, end=limit),
        layers=[*axes, whole.layers[-1]],
        labels=[],
    )


def crossing_chart(survey: Survey) -> Chart:
    """A close-up of where the radical axes cross."""
    return replace(
        _close_up(radical_axes_chart(survey)), title=survey.heading("where the axes cross")
    )


def _add_close_up(axes: Axes, whole: Chart) -> None:
    """As an inset, in the corner that is farthest from any station."""
    close, corners = _close_up(whole), np.array([[1, -1], [-1, 1], [1, 1], [-1, -1]])
    middles = corners[:, None] * (1 - _INSET_SHARE) * whole.x.end
    room = np.abs(middles - whole.marked).max(axis=-1).min(axis=1)
    corner = corners[room.argmax()]
    left, bottom = np.where(corner > 0, 0.99 - _INSET_SHARE, 0.01)
    inset = axes.inset_axes((left, bottom, _INSET_SHARE, _INSET_SHARE), zorder=20)
    inset.set(xlim=close.x[1:3], ylim=close.y[1:3], aspect="equal")
    draw_layers(close, inset)
    inset.locator_params(nbins=4)
    inset.tick_params(labelsize=canvas.SMALL - 1, direction="in", pad=2)
    inset.tick_params(labeltop=corner[1] < 0, labelbottom=corner[1] > 0, top=True)
    inset.tick_params(labelleft=corner[0] > 0, labelright=corner[0] < 0, right=True)
    side = close.x.end
    axes.add_patch(Rectangle((-side, -side), 2 * side, 2 * side, fill=False, lw=0.8, zorder=5))


def wadati_chart(survey: Survey) -> Chart:
    """The chart of `wadati_diagram`."""
    readings, intervals = _intervals(survey)
    line, timed = wadati_line(intervals.p_time, intervals.seconds), np.isfinite(intervals.p_time)
    if line is None or line.used.sum() < 2:
        remedy = "It takes clock times of P at two stations that agree."
        raise canvas.nothing_to_draw(survey.event, "no Wadati line", remedy)
    minute = readings.reference + line.origin_time
    minute = minute.replace(second=0, microsecond=0)
    shift = readings.reference - minute
    points = np.column_stack([intervals.p_time + shift, intervals.seconds])
    seconds = np.array([0, 1.08 * intervals.seconds[timed].max()])
    if line.vp_vs_error is None:
        label, remark = "Vp/Vs = √3, assumed", "These readings do not fix the slope."
    else:
        label = f"Vp/Vs = {line.vp_vs:.3f} ± {line.vp_vs_error:.3f}"
        start = clock((readings.reference + line.origin_time + 0.05).datetime)
        remark = f"The line meets the axis at {start} ± {line.origin_time_error:.1f} s."
    ends = line.origin_time + shift + seconds / (line.vp_vs - 1)
    x = padded(f"Time of P (s after {clock(minute.datetime, 0)})", [*ends, *points[timed, 0]], 0)
    y = Axis("S−P (s)", 0, seconds[1])
    chart = Chart(survey.heading("Wadati diagram"), remark, x, y, codes=survey.codes)
    chart.add(Line(np.column_stack([ends, seconds]), label, INK, 1))
    chart.add(Marks(points[line.used], "station", "o", BLUE, BLUE, 36))
    chart.add(Marks(points[timed & ~line.used], "left out of the fit", "X", RED, RED, 36))
    chart.labels += map(Label, points[timed], [readings.names[s] for s in intervals.station[timed]])
    return chart


def radical_axes(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    origin: Origin | None = None,
) -> Figure:
    """Circles of radius k·(S−P) about the stations, and the radical axes of their pairs.

    An inset shows where the axes cross. For an origin without a k of its own, k is the median of
    hypocentral distance over S−P.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the event does not hold.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    origin : Origin, optional
        By default the preferred one.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an epicentre, or without direct P and S at three known stations.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.radical_axes(event).axes[0].get_xlabel()
    'East of the epicentre (km)'
    """
    survey = Survey(event, inventory, canvas.chosen_origin(event, origin))
    chart = radical_axes_chart(survey)
    chart.remark += " The inset enlarges the square where they cross."
    axes = canvas.plot_axes(canvas.given_axes(ax, axes), chart.inches)
    _add_close_up(axes, chart)
    return plot(chart, axes)


def wadati_diagram(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
) -> Figure:
    """S−P against the time of P as read, with the line that gives Vp/Vs and the origin time.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the event does not hold.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without direct P and S at three known stations, two of them with clocks that agree.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.wadati_diagram(event).axes[0].get_xlabel()
    'Time of P (s after 13:39:00)'
    """
    require_event(event)
    return plot(wadati_chart(Survey(event, inventory, None)), canvas.given_axes(ax, axes))
