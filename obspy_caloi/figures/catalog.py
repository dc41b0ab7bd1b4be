"""The map of a catalogue."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy.core.event import Event

from ..core.arrays import Floats
from ..core.progress import counted
from ..geodesy import destination, distance_azimuth
from ..mechanisms.numerics.double_couple import ray_vectors
from . import canvas
from .basemap import Map
from .canvas import BLUE, GRADE_COLOURS, GREY, INK, RED
from .chart import GAP, Chart, Label, Line, Marks, View, broken, rows_of
from .ellipses import middle, rims, view_about
from .graticule import WIDE_DEG
from .mapped import Mapped, mapped_rows, mark_events, require_rows
from .plot import draw_layers, finished, open_map
from .sphere import add_beachball

_MOST_NAMED_EVENTS, _MOST_BEACHBALLS = 25, 300
_POOR, _BALL_RADIUS = "#b5b5b5", 0.028
_ENOUGH_TO_FRAME = 10
_LONE_RADIUS_KM, _LEAST_RADIUS_KM = 300.0, 0.02


def framing_places(rows: Sequence[Mapped]) -> Floats:
    """The epicentres that a figure must hold. Grade D can lie anywhere, so it counts last."""
    foci = [focus for row in rows for focus in (row.focus, row.single) if focus]
    sure = [focus for focus in foci if focus.grade != "D"]
    enough = len(sure) >= max(_ENOUGH_TO_FRAME, len(foci) / 4)
    return rows_of([focus[:2] for focus in (sure if enough else foci)])


def catalog_view(rows: Sequence[Mapped]) -> View:
    """The same before and after a relocation; the whole Earth for a wide catalogue."""
    require_rows(rows, "an epicentre", "Locate the events first.")
    places = np.concatenate([framing_places(rows), rows_of([r.earlier for r in rows if r.earlier])])
    centre, lone = middle(places), len(rows) == 1 or not np.ptp(places, axis=0).any()
    view = view_about(centre, places, _LONE_RADIUS_KM if lone else _LEAST_RADIUS_KM, 1.2)
    if (view.radius_deg or 0) <= WIDE_DEG:
        return view
    # The world is cut in the middle of the widest band of longitude that has no epicentre.
    east = np.sort(places[:, 1] % 360)
    gaps = np.diff(east, append=east[0] + 360)
    return View(view.latitude, float((east + gaps / 2)[gaps.argmax()] % 360 - 180), None)


def before_relocation(rows: Sequence[Mapped]) -> list[Mapped]:
    """The relocated events, each where it lay when it was located alone."""
    earlier = [row._replace(focus=row.single, single=row.focus) for row in rows if row.single]
    require_rows(earlier, "a relocation", "Relocate the catalogue first.")
    return earlier


def _add_ellipses(chart: Chart, rows: Sequence[Mapped], steps: int) -> None:
    alpha = "b0" if len(rows) < 30 else "50" if len(rows) < 300 else "30"
    levels = {row.focus.ellipse.level for row in rows if row.focus.ellipse}
    for grade in ("", *reversed(GRADE_COLOURS)):
        if own := [row for row in rows if row.focus.ellipse and row.focus.grade == grade]:
            ellipses = [row.focus.ellipse for row in own if row.focus.ellipse]
            line = broken(rims([row.focus[:2] for row in own], ellipses, steps))
            colour = GRADE_COLOURS.get(grade, RED) + alpha
            chart.add(Line(line, "", colour, 0.6, events=[row.number for row in own]))
    if levels:
        level = levels.pop()
        label = f"{level:g} % ellipse" if level and not levels else "ellipse, as each origin states"
        chart.add(Line(GAP, label, GREY, 0.6))


def _add_shifts(chart: Chart, rows: Sequence[Mapped], steps: int) -> None:
    if moved := [row for row in rows if row.earlier]:
        start, end = (
            rows_of([r.earlier or () for r in moved]),
            rows_of([r.focus[:2] for r in moved]),
        )
        distance, azimuth = distance_azimuth(*start.T, *end.T)
        along = np.linspace(0, distance, steps + 1)
        line = broken(np.transpose(destination(start[:, 0], start[:, 1], along, azimuth)))
        numbers = [row.number for row in moved]
        chart.add(Line(line, "shift", INK if len(moved) < 100 else GREY, 0.6, events=numbers))
        area = 14 if len(moved) < 100 else 4
        chart.add(Marks(start, "earlier epicentre", "o", "white", INK, area, 0.5, events=numbers))


def catalog_chart(rows: Sequence[Mapped], ellipses: bool = True, coarse: bool = False) -> Chart:
    """`catalog_map` without beachballs. If `coarse`, an ellipse is only the ends of its axes."""
    view = catalog_view(rows)
    chart = Chart(counted(len(rows), "epicentre"), view=view)
    if ellipses:
        _add_ellipses(chart, rows, 4 if coarse else 48)
    _add_shifts(chart, rows, 1 if coarse else 15)
    places = rows_of([row.focus[:2] for row in rows])
    mark_events(chart, rows, places, "epicentre")
    if beyond := (~view.holds(places)).sum():
        chart.remark = f"Of grade D and off the map: {beyond}."
    return chart


def _draw_beachballs(basemap: Map, rows: Sequence[Mapped], points: Floats) -> list[Floats]:
    """Each ball takes the nearest free place, on a leader line; in a crowd, only as many as fit."""
    axes, view = basemap.axes, basemap.axes.viewLim
    radius = _BALL_RADIUS * min(view.size)
    turns = np.arange(1, 160)
    spiral = radius * (1.5 + 0.9 * np.sqrt(turns)) * [np.cos(2.4 * turns), np.sin(2.4 * turns)]
    solved = [(row, point) for row, point in zip(rows, points, strict=True) if row.plane]
    solved = sorted(solved, key=lambda pair: pair[0].poor_plane)[:_MOST_BEACHBALLS]
    balls: list[Floats] = []
    for row, point in solved:
        places = point + spiral.T
        free = ((places > view.min + radius) & (places < view.max - radius)).all(axis=1)
        for others, room in ((np.reshape(balls, (-1, 2)), 2.1), (points, 1.3)):
            free &= (np.linalg.norm(places[:, None] - others, axis=2) > room * radius).all(axis=1)
        if row.plane and free.any():
            balls.append(places[free.argmax()])
            axes.plot(*np.transpose([point, balls[-1]]), color=GREY, linewidth=0.5, zorder=3)
            plane = row.plane._replace(strike=row.plane.strike + basemap.turn(*row.focus[:2]))
            add_beachball(axes, plane, balls[-1], radius, _POOR if row.poor_plane else BLUE)
    for poor, label in ((False, "mechanism"), (True, "mechanism of grade D")):
        if any(row.poor_plane == poor for row, _ in solved):
            style: dict[str, Any] = {"color": _POOR if poor else BLUE, "markeredgecolor": INK}
            axes.plot([], [], "o", fillstyle="left", label=label, markersize=9, **style)
    return balls


def draw_catalog(
    rows: Sequence[Mapped],
    axes: Axes | None = None,
    ellipses: bool = True,
    codes: Mapping[str, str] | None = None,
) -> Figure:
    """`catalog_map`, for events that have already been let go."""
    chart = catalog_chart(rows, ellipses)
    chart.codes = codes or {}
    basemap = open_map(catalog_view(rows), axes)
    points = basemap.project(*rows_of([row.focus[:2] for row in rows]).T)
    balls = _draw_beachballs(basemap, rows, points)
    if len(rows) <= _MOST_NAMED_EVENTS and len(balls) <= 5:
        chart.labels += [Label(row.focus[:2], row.label) for row in rows]
    ring = 0.7 * _BALL_RADIUS * min(basemap.axes.viewLim.size) * ray_vectors(range(0, 360, 30), 90)
    draw_layers(chart, basemap.axes, basemap, [ball + ring[:, :2] for ball in balls])
    if len(balls) < (solved := sum(row.plane is not None for row in rows)):
        chart.remark += f" There is room for {len(balls)} of {solved} mechanisms."
    return finished(chart, basemap.axes)


def catalog_map(
    events: Iterable[Event],
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    ellipses: bool = True,
    before: bool = False,
) -> Figure:
    """The preferred epicentres with their ellipses, shifts from the bulletin's, and mechanisms.

    The colour is the location's grade, and the size follows the magnitude.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, each with its preferred origin and magnitude.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    ellipses : bool
        Whether to draw the error ellipses.
    before : bool
        Of a relocated catalogue: draw the origins of the events located alone, in the same frame.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        If no event has an epicentre, or for `before` a relocation.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.catalog_map([event]).axes[0].get_title("left")
    '1 epicentre'
    """
    rows = mapped_rows(events)
    rows = before_relocation(rows) if before else rows
    return draw_catalog(rows, canvas.given_axes(ax, axes), ellipses)
