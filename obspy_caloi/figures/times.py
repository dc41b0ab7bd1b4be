"""Readings over travel-time curves: as read, reduced, or as S−P where there are no clocks."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..events.extras import nominal_time
from ..geodesy import KM_PER_DEGREE
from ..stations import StationIndex
from ..traveltimes import ModelLike
from . import canvas
from .canvas import BLUE, GREY, INK, RED
from .chart import Axis, Chart, Label, Line, Marks, broken, padded
from .curves import focus_words, model_curves
from .graticule import place_words
from .likelihood import ranked
from .plot import plot
from .survey import Reading, Survey
from .symbols import CLOCK_KINDS, distance_axis, label_readings, mark_readings, reading_words

_CURVE_POINTS = 240
_NAME_ALL_UP_TO = 12
_BODY_WAVES_S = 3600.0
"""No body wave takes longer. A later time is a surface wave or a misprinted hour."""


def _no_times(event: Event) -> canvas.NothingToDraw:
    return canvas.nothing_to_draw(
        event, "no timed reading at a known station", "Give the stations."
    )


def _add_curves(chart: Chart, x: Floats, curves: dict[str, Floats]) -> None:
    """Each is named where it leaves the figure."""
    top = chart.y.end - 0.04 * (chart.y.end - chart.y.start)
    for name, times in curves.items():
        if len(seen := np.flatnonzero((times < top) & (times > chart.y.start))):
            chart.add(Line(np.column_stack([x, times]), colour=GREY))
            chart.labels.append(Label((0.995 * x[seen[-1]], times[seen[-1]]), name))


def _add_readings(chart: Chart, rows: list[Reading], points: Floats) -> None:
    mark_readings(chart, rows, points)
    few = len({row.station for row in rows}) <= _NAME_ALL_UP_TO
    flagged = {row.station for row in rows if row.finding}
    named = [bool(row.finding) or (few and row.station not in flagged) for row in rows]
    label_readings(
        chart, rows, points, [reading_words(r) * n for r, n in zip(rows, named, strict=True)]
    )
    x, y = points.T
    if beyond := ((y < chart.y.start) | (y > chart.y.end) | (x > chart.x.end)).sum():
        chart.remark += f" Readings off the figure: {beyond}."


def _interval_chart(survey: Survey, origin: Origin) -> Chart:
    first = {row.station: row.phase for row in reversed(survey.readings)}
    rows = [row for row in survey.readings if row.wave == "S" and np.isfinite(row.interval)]
    if not rows:
        raise _no_times(survey.event)
    x, scale = distance_axis(row.distance_deg for row in rows)
    distances = np.linspace(0, x.end / scale, _CURVE_POINTS)
    pairs = {(row.phase, first[row.station]) for row in rows}
    source, curves = model_curves(survey, None, set(itertools.chain(*pairs)), distances)
    remark = f"{source.partition(' and Vp/Vs')[0]}, {focus_words(origin)}."
    chart = Chart(survey.heading("S−P intervals"), f"{remark} There are no clock times.", x)
    points = np.array([(row.distance_deg * scale, row.interval) for row in rows])
    # Straight rays are Pg and Sg, whatever the readings are called.
    known = [pair for pair in sorted(pairs | {("Sg", "Pg")}) if set(pair) <= set(curves)]
    for (s, p), dashes in zip(known, itertools.cycle(["-", "--", ":", "-."])):
        line = np.column_stack([distances * scale, curves[s] - curves[p]])
        chart.add(Line(line, f"{s}−{p} predicted", INK, 1, dashes))
    chart.add(Marks(points, "read", fill=BLUE, edge=BLUE, area=36))
    label_readings(chart, rows, points, [row.station for row in rows])
    chart.y, chart.codes = Axis("S−P (s)", 0, 1.2 * points[:, 1].max()), survey.codes
    return chart


def travel_time_chart(survey: Survey, model: ModelLike | None = None) -> Chart:
    """The chart of `travel_time_curves`."""
    origin = canvas.chosen_origin(survey.event, survey.origin)
    rows = [row for row in survey.readings if np.isfinite(row.seconds)]
    if not rows:
        return _interval_chart(survey, origin)
    x, scale = distance_axis(row.distance_deg for row in rows)
    distances = np.linspace(0, x.end / scale, _CURVE_POINTS)
    source, curves = model_curves(survey, model, {row.phase for row in rows}, distances)
    # Surface waves and misprinted hours must not squeeze the body waves into a corner.
    body = [row.seconds for row in rows if row.wave and abs(row.seconds) < _BODY_WAVES_S] or [1.0]
    y = Axis("Time after the origin (s)", 1.1 * min(0.0, *body), 1.1 * max(0.01, *body))
    chart = Chart(survey.heading("travel times"), f"{source}, {focus_words(origin)}.", x, y)
    chart.inches, chart.codes = (7.5, 5.8), survey.codes
    _add_curves(chart, distances * scale, curves)
    points = np.array([(row.distance_deg * scale, row.seconds) for row in rows])
    visible_s = 0.02 * max(body)  # A clock that the user gave has no finding.
    shifted = [row.kind in CLOCK_KINDS or abs(row.correction) > visible_s for row in rows]
    if wrong := np.flatnonzero(shifted).tolist():
        right = points[wrong] - [(0, rows[index].correction) for index in wrong]
        chart.add(Line(broken(np.stack([points[wrong], right], axis=1)), colour=RED))
        chart.add(Marks(right, "as corrected", fill=RED, edge=RED, area=7))
    _add_readings(chart, rows, points)
    return chart


def _reducing_velocity(distances_deg: Floats, curves: dict[str, Floats]) -> float:
    """In km/s, to two digits: that which lays the outer half of the first P curve flat."""
    times = curves.get("P", curves.get("Pg"))
    if times is None or len(known := np.flatnonzero(np.isfinite(times))) < 3:
        return 8.0  # Pn, under most of the Earth.
    ends = known[[len(known) // 2, -1]]
    velocity = KM_PER_DEGREE * np.ptp(distances_deg[ends]) / max(float(np.ptp(times[ends])), 1e-6)
    return float(f"{min(velocity, 25.0):.2g}")  # No P outside the core is faster along the ground.


def reduced_chart(
    survey: Survey, model: ModelLike | None = None, velocity_km_s: float | None = None
) -> Chart:
    """The chart of `reduced_travel_times`: t − Δ / v against Δ."""
    origin = canvas.chosen_origin(survey.event, survey.origin)
    rows = [row for row in survey.readings if np.isfinite(row.seconds)]
    if not rows:
        raise _no_times(survey.event)
    if velocity_km_s is not None and not velocity_km_s > 0:
        raise CaloiError(f"The reducing velocity is {velocity_km_s}. Give km/s, such as 8.")
    x, scale = distance_axis(row.distance_deg for row in [r for r in rows if r.used] or rows)
    distances = np.linspace(0, x.end / scale, _CURVE_POINTS)
    source, curves = model_curves(survey, model, {row.phase for row in rows}, distances)
    velocity = velocity_km_s or _reducing_velocity(distances, curves)
    seconds_per_degree = KM_PER_DEGREE / velocity
    arcs = np.array([row.distance_deg for row in rows])
    reduced = [row.seconds - row.correction for row in rows] - arcs * seconds_per_degree
    curves = {name: times - distances * seconds_per_degree for name, times in curves.items()}
    body = np.array([bool(row.wave) for row in rows]) & (np.abs(reduced) < _BODY_WAVES_S)
    used = body & [row.used for row in rows]
    first = next(times for name, times in curves.items() if name in ("P", "Pg"))
    framed = [0.0] * bool(np.isnan(first).all()) + [*reduced[used if used.any() else body], *first]
    y = padded(f"Time − distance / {velocity:g} km/s (s)", framed, 0.02)
    room = 0.15 * (y.end - y.start)
    remark = f"{source}, {focus_words(origin)}."
    if any(row.correction for row in rows):
        remark += " The times are corrected."
    y = y._replace(start=y.start - room, end=y.end + room)
    chart = Chart(survey.heading("reduced travel times"), remark, x, y, codes=survey.codes)
    chart.inches = (7.5, 5.8)
    _add_curves(chart, distances * scale, curves)
    _add_readings(chart, rows, np.column_stack([arcs * scale, reduced]))
    return chart


def _trial_origin(survey: Survey) -> tuple[Origin, str]:
    """A point to measure distances from, at the time of the first reading, and what it is."""
    picks = [p for p in survey.event.picks if p.time is not None and not nominal_time(p)]
    if not (picks := [pick for pick in picks if str(pick.resource_id) in survey.sites]):
        raise _no_times(survey.event)
    first = min(picks, key=lambda pick: pick.time.ns)
    if (draws := survey.draws) is not None:
        north, east = ranked(draws)[0]
        where = f"the most probable epicentre, {place_words(north, east)}, which is no result"
    else:
        site = survey.sites[str(first.resource_id)]
        north, east, where = site.latitude, site.longitude, f"{site.name}, the first to report"
    return Origin(time=first.time, latitude=north, longitude=east, depth=0.0), where


def unlocated_chart(survey: Survey) -> Chart:
    """The times of an event without an origin of ours, against distance from a trial point."""
    trial, where = _trial_origin(survey)
    survey = survey.seen_from(trial)
    rows = [row for row in survey.readings if np.isfinite(row.seconds)]
    x, scale = distance_axis(row.distance_deg for row in rows)
    points = np.array([(row.distance_deg * scale, row.seconds) for row in rows])
    distances = np.linspace(0, x.end / scale, _CURVE_POINTS)
    source, curves = model_curves(survey, None, {row.phase for row in rows}, distances)
    # There is no origin time, so the curves are slid to where half of the P readings are early.
    late = points[:, 1] - np.interp(points[:, 0], distances * scale, curves["P"])
    late = late[np.isfinite(late) & [row.wave != "S" for row in rows]]
    shift = float(np.median(late)) if len(late) else 0.0
    near = points[np.abs(points[:, 1] - np.median(points[:, 1])) <= _BODY_WAVES_S, 1]
    y = padded("Time after the first reading (s)", [*near, shift], 0.1)
    remark = f"Not located. Distances are from {where}. {source}, slid to the middle of the times."
    chart = Chart(survey.heading("readings against distance"), remark, x, y, codes=survey.codes)
    chart.inches = (7.5, 5.8)
    _add_curves(chart, distances * scale, {name: times + shift for name, times in curves.items()})
    _add_readings(chart, rows, points)
    return chart


def travel_time_curves(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    origin: Origin | None = None,
    model: ModelLike | None = None,
) -> Figure:
    """The times as read, over the curves of the origin's model; without clocks, S−P instead.

    A line joins a reading with a wrong minute or clock to where it belongs. The readings of an
    event that was refused are drawn against their distance from its most probable epicentre.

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
    model : str, path or TravelTimeModel, optional
        Of the curves. By default the origin's own.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an origin, or without a timed reading at a known station.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.travel_time_curves(event).axes[0].get_ylabel()
    'Time after the origin (s)'
    """
    survey, axes = Survey.of(event, inventory, origin), canvas.given_axes(ax, axes)
    refused = survey.origin is None
    return plot(unlocated_chart(survey) if refused else travel_time_chart(survey, model), axes)


def reduced_travel_times(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    origin: Origin | None = None,
    model: ModelLike | None = None,
    velocity_km_s: float | None = None,
) -> Figure:
    """The corrected times less distance over a velocity, so that small misfits show.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the event does not hold.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    origin : Origin, optional
        By default the preferred one.
    model : str, path or TravelTimeModel, optional
        Of the curves. By default the origin's own.
    velocity_km_s : float, optional
        The reducing velocity. By default, that which lays the outer half of the P curve flat.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an origin, or without a clock time at a known station.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.reduced_travel_times(event, velocity_km_s=6).axes[0].get_ylabel()
    'Time − distance / 6 km/s (s)'
    """
    origin = canvas.chosen_origin(event, origin)
    return plot(reduced_chart(Survey(event, inventory, origin), model, velocity_km_s), ax)
