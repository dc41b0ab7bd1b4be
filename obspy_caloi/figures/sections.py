"""A catalogue in depth and in time."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy.core.event import Event

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import offsets_km, unit_vectors
from .canvas import GREY, NothingToDraw
from .catalog import before_relocation, catalog_view, framing_places
from .chart import GAP, Axis, Chart, Line, Marks, broken, padded, rows_of
from .land import wrapped
from .mapped import Mapped, mapped_rows, mark_events, require_rows, time_axis
from .plot import plot

_COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"]
_LEAST_SPAN_KM = 0.02


def _east_north_km(rows: Sequence[Mapped], places: Floats) -> Floats:
    """From the centre of the catalogue's map."""
    centre = unit_vectors(*catalog_view(rows)[:2])
    return np.column_stack(offsets_km(centre, unit_vectors(*places.T)))


def section_azimuths(rows: Sequence[Mapped]) -> tuple[float, float]:
    """Along the catalogue's greatest extent and across it; for the whole Earth, east and north."""
    offsets = _east_north_km(rows, framing_places(rows))
    if catalog_view(rows).radius_deg is None or len(offsets) < 3:
        return 90.0, 0.0
    east, north = np.linalg.eigh(np.cov(offsets.T))[1][:, -1]
    along = 5 * round(np.degrees(np.arctan2(east, north)) / 5) % 180
    return along, (along + 90) % 180


def _along(rows: Sequence[Mapped], places: Floats, azimuth: float) -> tuple[str, Floats]:
    """The label of the section's axis, and the places on it."""
    view = catalog_view(rows)
    if view.radius_deg is None and azimuth in (0, 90):
        return (
            ("Longitude (°)", wrapped(places[:, 1])) if azimuth else ("Latitude (°)", places[:, 0])
        )
    left, right = (_COMPASS[round(turn / 45) % 8] for turn in (azimuth + 180, azimuth))
    direction = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    label = f"{left} to {right}, along azimuth {azimuth:g}° through the map's centre (km)"
    return label, _east_north_km(rows, places) @ direction


def _depth_axis(rows: Sequence[Mapped], width_km: float) -> Axis:
    """It holds every dot and most bars, and sea level unless the foci are a small, deep cluster."""
    foci = [focus for row in rows for focus in (row.focus, row.single) if focus]
    depths = [focus.depth_km for focus in foci if np.isfinite(focus.depth_km)]
    if ranges := [focus.depth_range_km for focus in foci if focus.depth_range_km]:
        lows, highs = np.transpose(ranges)
        depths += [np.quantile(lows, 0.1, method="lower"), np.quantile(highs, 0.9, method="higher")]
    depths += [0.0] * bool(min(depths) < max(width_km, np.ptp(depths)) or not np.ptp(depths))
    _, top, bottom, *_ = padded("", depths, _LEAST_SPAN_KM)
    return Axis("Depth (km)", bottom, top)


def section_chart(rows: Sequence[Mapped], azimuth: float) -> Chart:
    """The chart of `depth_section`. Its frame is the same before and after a relocation."""
    depths = np.array([row.focus.depth_km for row in rows])
    ranged = [index for index, row in enumerate(rows) if row.focus.depth_range_km]
    if not (ranged or np.isfinite(depths).any()):
        raise NothingToDraw("No event has a depth to draw. Locate the events first.")
    label, framed = _along(rows, framing_places(rows), azimuth)
    y = _depth_axis(rows, float(np.ptp(framed)))
    x = padded(label, framed, _LEAST_SPAN_KM if np.ptp(framed) else y.start - y.end)
    chart = Chart("Depth section", "", x, y, inches=(7.5, 4.2))
    places = _along(rows, rows_of([row.focus[:2] for row in rows]), azimuth)[1]
    if ranged:
        bars = [[(places[i], km) for km in rows[i].focus.depth_range_km or ()] for i in ranged]
        colour = GREY + ("b0" if len(rows) < 100 else "40")
        numbers = [rows[index].number for index in ranged]
        chart.add(Line(broken(bars), "90 % interval", colour, 0.6, events=numbers))
    fixed = np.array([row.focus.depth_fixed for row in rows])
    for hollow in (True, False):
        own = np.flatnonzero((fixed == hollow) & np.isfinite(depths)).tolist()
        points = np.column_stack([places[own], depths[own]])
        mark_events(chart, [rows[index] for index in own], points, "focus", hollow)
    if fixed.any():
        chart.add(Marks(GAP, "hollow: depth fixed", fill="white", edge=GREY))
    if unresolved := np.isnan(depths).sum():
        chart.remark = (
            f"No dot where the depth is unresolved or missing: {unresolved} of {len(rows)}."
        )
    return chart


def time_chart(rows: Sequence[Mapped], of: str | None = None) -> Chart:
    """The chart of `time_line`."""
    dated = sorted((row for row in rows if np.isfinite(row.year)), key=lambda row: row.year)
    require_rows(dated, "a date and an epicentre", "Locate the events first.")
    quantities: dict[str, list[float]] = {
        "magnitude": [row.magnitude for row in dated],
        "ellipse": [row.focus.ellipse.major_km if row.focus.ellipse else np.nan for row in dated],
        "count": list(range(1, len(dated) + 1)),
    }
    of = of or next(key for key, values in quantities.items() if np.isfinite(values).mean() >= 0.5)
    if of not in quantities:
        raise CaloiError(f"`of` is {of!r}. Give one of: {', '.join(quantities)}.")
    values = np.asarray(quantities[of])
    known = np.flatnonzero(np.isfinite(values))
    shown = [dated[index] for index in known]
    require_rows(shown, f"its {of}", "Give of='count'.")
    x, times = time_axis(np.array([row.year for row in dated]))
    if of == "ellipse":
        y = Axis("Semi-major axis (km)", values[known].min() / 2, values[known].max() * 2, log=True)
    else:
        y = padded("Magnitude" if of == "magnitude" else "Events so far", values, 1)
    remark = f"Left out for want of a date or a value: {len(rows) - len(shown)}." * (
        len(shown) < len(rows)
    )
    chart = Chart(
        f"Time line of {of}s" if of != "count" else "Time line", remark, x, y, inches=(7.5, 4.2)
    )
    mark_events(chart, shown, np.column_stack([times, values])[known], "event")
    return chart


def depth_section(
    events: Iterable[Event],
    *,
    ax: Axes | None = None,
    azimuth: float | None = None,
    before: bool = False,
) -> Figure:
    """Every focus projected onto a vertical plane through the centre of the catalogue's map.

    Bars are the depths' 90 % intervals. An unresolved depth has no dot, and a fixed one is hollow.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, each with its preferred origin and magnitude.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    azimuth : float, optional
        Of the plane, in degrees clockwise from north. By default, along the catalogue's greatest
        extent. For a catalogue of the whole Earth, 90 draws longitude and 0 latitude.
    before : bool
        Of a relocated catalogue: draw the origins of the events located alone, in the same frame.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        If no event has a depth, or an interval for one.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.depth_section([event], azimuth=90).axes[0].get_xlabel()
    "W to E, along azimuth 90° through the map's centre (km)"
    """
    rows = mapped_rows(events)
    rows = before_relocation(rows) if before else rows
    return plot(section_chart(rows, section_azimuths(rows)[0] if azimuth is None else azimuth), ax)


def time_line(
    events: Iterable[Event],
    *,
    ax: Axes | None = None,
    of: Literal["magnitude", "ellipse", "count"] | None = None,
) -> Figure:
    """The events against time, coloured by the grade of their location.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, each with its preferred origin and magnitude.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    of : {"magnitude", "ellipse", "count"}, optional
        The preferred magnitude, the ellipse's semi-major axis in km, or the running number. By
        default, the first of these that half of the events have.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        If no event has an epicentre, a date and the quantity.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> figures.time_line([event], of="ellipse").axes[0].get_ylabel()
    'Semi-major axis (km)'
    """
    return plot(time_chart(mapped_rows(events), of), ax)
