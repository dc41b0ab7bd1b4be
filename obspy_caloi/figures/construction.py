"""The two figures of the S−P methods: Caloi's construction and Wadati's diagram."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.errors import CaloiError
from ..events.extras import get_extra, get_number
from ..events.lookup import require_event
from ..geodesy import LocalPlane
from ..location.unpack import extract_readings
from ..locators.intervals import Intervals, measure_intervals, station_xy, wadati_line
from ..locators.radical_axis import sphere_constants
from ..locators.readings import Readings
from ..mechanisms.focus import depth_km
from ..stations import StationIndex
from . import canvas
from .canvas import BLUE, EPICENTRE, INK, ORANGE, PALE, RED, STATION, clock
from .labels import label_points

_ALL_PAIRS_UP_TO = 5


def _intervals(
    event: Event, inventory: Inventory | StationIndex | None
) -> tuple[Readings, Intervals]:
    require_event(event)
    readings = extract_readings(event, inventory)
    try:
        return readings, measure_intervals(readings, needed=3)
    except CaloiError:
        remedy = "It takes direct P and S at three known stations that are not in a line."
        raise canvas.nothing_to_draw(event, "no set of S−P intervals", remedy) from None


def _pairs(origin: Origin, readings: Readings, intervals: Intervals) -> list[tuple[int, int]]:
    """The origin's own pairing. Of many stations, each is paired only with the nearest one."""
    settings = get_extra(origin, "settings") or ""
    order = np.argsort(np.argsort(readings.bulletin_order)[intervals.station]).tolist()
    if "pairing=consecutive" in settings:
        return list(itertools.pairwise(order))
    if "pairing=reference" not in settings:
        if len(order) <= _ALL_PAIRS_UP_TO:
            return list(itertools.combinations(order, 2))
        order = np.argsort(intervals.seconds).tolist()
    return [(order[0], other) for other in order[1:]]


def radical_axes(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    axes: Axes | None = None,
    origin: Origin | None = None,
) -> Figure:
    """Circles of radius k·(S−P) about the stations, and the radical axes of their pairs.

    For an origin without a k of its own, k is the median of hypocentral distance over S−P.
    """
    origin = canvas.chosen_origin(event, origin)
    readings, intervals = _intervals(event, inventory)
    x, y = station_xy(readings, intervals, LocalPlane(origin.latitude, origin.longitude))
    stated = get_number(origin, "k")
    k = stated or float(
        np.median(np.hypot(np.hypot(x, y), depth_km(origin) or 0) / intervals.seconds)
    )
    points, constants = np.column_stack([x, y]), sphere_constants(x, y, intervals.seconds, k)
    axes = canvas.plot_axes(axes, (6.6, 7.2))
    for point, seconds in zip(points, intervals.seconds, strict=True):
        axes.add_patch(Circle(point, k * seconds, fill=False, color=BLUE, linewidth=0.8))
    limit = 1.25 * np.abs(points).max()
    pairs = _pairs(origin, readings, intervals)
    for one, other in pairs:
        base = points[other] - points[one]
        if (length := np.hypot(*base)) > 0:
            foot = base * (constants[other] - constants[one]) / (2 * length**2)
            along = 2 * limit * np.array([-base[1], base[0]]) / length
            axes.plot(
                *np.transpose([foot - along, foot + along]),
                color=ORANGE,
                linewidth=0.7,
                linestyle=(0, (6, 2)),
            )
    axes.plot([], [], color=BLUE, linewidth=0.8, label="radius k·(S−P)")
    axes.plot([], [], color=ORANGE, linewidth=0.7, linestyle=(0, (6, 2)), label="radical axis")
    axes.scatter(x, y, label="station", **STATION)
    axes.scatter(0, 0, label=f"epicentre ({canvas.origin_name(event, origin)})", **EPICENTRE)
    names = [readings.names[station] for station in intervals.station]
    texts = [
        f"{canvas.short(name)}, {s:.1f} s" for name, s in zip(names, intervals.seconds, strict=True)
    ]
    label_points(axes, points, texts, [(0, 0)])
    axes.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")
    axes.set(xlabel="East of the epicentre (km)", ylabel="North of the epicentre (km)")
    remark = f"k = {k:.2f} km/s" + ("." if stated else ", fitted to this origin.")
    if len(pairs) < (every := len(x) * (len(x) - 1) // 2):
        remark += f" The axes of {len(pairs)} of the {every} pairs of stations are drawn."
    return canvas.finish(axes, canvas.heading(event, "Caloi's construction"), remark, 4)


def wadati_diagram(
    event: Event, inventory: Inventory | StationIndex | None = None, *, axes: Axes | None = None
) -> Figure:
    """S−P against the time of P as read, with the line that gives Vp/Vs and the origin time."""
    readings, intervals = _intervals(event, inventory)
    line, timed = wadati_line(intervals.p_time, intervals.seconds), np.isfinite(intervals.p_time)
    if line is None or line.used.sum() < 2:
        remedy = "It takes clock times of P at two stations that agree."
        raise canvas.nothing_to_draw(event, "no Wadati line", remedy)
    minute = readings.reference + line.origin_time
    minute = minute.replace(second=0, microsecond=0)
    shift = readings.reference - minute
    points = np.column_stack([intervals.p_time + shift, intervals.seconds])
    axes = canvas.plot_axes(axes)
    seconds = np.array([0, 1.08 * intervals.seconds[timed].max()])
    if line.vp_vs_error is None:
        label, remark = "Vp/Vs = √3, assumed", "These readings do not fix the slope."
    else:
        label = f"Vp/Vs = {line.vp_vs:.3f} ± {line.vp_vs_error:.3f}"
        start = clock((readings.reference + line.origin_time + 0.05).datetime)
        remark = f"The line meets the axis at {start} ± {line.origin_time_error:.1f} s."
    axes.plot(
        line.origin_time + shift + seconds / (line.vp_vs - 1),
        seconds,
        color=INK,
        linewidth=1,
        label=label,
    )
    axes.plot(*points[line.used].T, "o", color=BLUE, label="station")
    if (wrong := timed & ~line.used).any():
        axes.plot(*points[wrong].T, "X", color=RED, label="left out of the fit")
    label_points(axes, points[timed], [readings.names[s] for s in intervals.station[timed]])
    axes.set(
        xlabel=f"Time of P (s after {clock(minute.datetime, 0)})",
        ylabel="S−P (s)",
        ylim=tuple(seconds),
    )
    axes.grid(color=PALE, linewidth=0.5)
    return canvas.finish(axes, canvas.heading(event, "Wadati diagram"), remark, 3)
