"""Maps of one event's stations and origins, and of a catalogue."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..events.extras import get_extra, get_number
from ..events.lookup import (
    best_origin,
    bulletin_origin,
    by_id,
    each_event,
    event_label,
    has_epicentre,
)
from ..geodesy import KM_PER_DEGREE, coordinates, destination, distance_azimuth, unit_vectors
from ..mechanisms.compare import couple_of
from ..mechanisms.numerics.double_couple import Plane, plane_from_couple, ray_vectors
from ..mechanisms.record import best_mechanism, signs_used
from ..stations import StationIndex, place_picks
from . import canvas
from .basemap import WIDE_DEG, Map
from .canvas import BLUE, EPICENTRE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SMALL, STATION
from .labels import label_points
from .sphere import add_beachball

_AROUND = np.linspace(0, 360, 721)
_OTHER_ORIGINS = list(zip("osDPXph" * 3, [ORANGE, GREEN, PURPLE] * 7, strict=True))
_MOST_NAMED_EVENTS, _MOST_BEACHBALLS = 25, 300
_POOR, _BALL_RADIUS = "#b5b5b5", 0.028


class _Station(NamedTuple):
    latitude: float
    longitude: float
    faulty: bool


def _stations(
    event: Event, inventory: Inventory | StationIndex | None, origin: Origin
) -> dict[str, _Station]:
    """By name. A station with only a sign is placed by the mechanism that used it."""
    stations = {}
    mechanism = best_mechanism(event)
    source = mechanism and by_id(event.origins, mechanism.triggering_origin_id)
    if mechanism is not None and source is not None and has_epicentre(source):
        for sign in signs_used(mechanism):
            if sign.distance_deg is not None:
                ray = source.latitude, source.longitude, sign.distance_deg, sign.azimuth
                north, east = destination(*ray)
                stations[sign.station] = _Station(float(north), float(east), False)
    sites = place_picks(event, inventory).sites
    faults = [str(arrival.pick_id) for arrival in origin.arrivals if get_extra(arrival, "finding")]
    faulty = {sites[pick].name for pick in faults if pick in sites}
    for site in sites.values():
        stations[site.name] = _Station(site.latitude, site.longitude, site.name in faulty)
    return dict(sorted(stations.items(), key=lambda item: (not item[1].faulty, item[0])))


def _ellipse(origin: Origin) -> Floats:
    """Rows of latitude and longitude; none where the origin states no ellipse."""
    ellipse = origin.origin_uncertainty
    major = ellipse and (ellipse.max_horizontal_uncertainty or ellipse.horizontal_uncertainty)
    if not major:
        return np.empty((0, 2))
    turn, minor = ellipse.azimuth_max_horizontal_uncertainty, ellipse.min_horizontal_uncertainty
    minor = major if turn is None or minor is None else minor
    along, across = major * np.cos(np.radians(_AROUND)), minor * np.sin(np.radians(_AROUND))
    distance = np.hypot(along, across) / 1000 / KM_PER_DEGREE
    azimuth = (turn or 0) + np.degrees(np.arctan2(across, along))
    return np.transpose(destination(origin.latitude, origin.longitude, distance, azimuth))


def _second_epicentre(origin: Origin) -> list[tuple[float, float]]:
    north, east = get_number(origin, "second_latitude"), get_number(origin, "second_longitude")
    return [] if north is None or east is None else [(north, east)]


def _reach(latitude: float, longitude: float, places: Any, least_km: float) -> float:
    """The radius in degrees of a map that holds the places."""
    distances, _ = distance_azimuth(latitude, longitude, *np.reshape(places, (-1, 2)).T)
    return max(1.15 * float(distances.max(initial=0)), least_km / KM_PER_DEGREE)


def _draw_origins(chart: Map, event: Event, origin: Origin, others: list[Origin]) -> list[Floats]:
    name = canvas.origin_name(event, origin)
    marks = [
        chart.mark(origin.latitude, origin.longitude, label=f"epicentre ({name})", **EPICENTRE)
    ]
    if len(ellipse := _ellipse(origin)):
        level = origin.origin_uncertainty.confidence_level
        label = f"{level:g} % ellipse" if level else "error ellipse"
        chart.line(*ellipse.T, color=RED, linewidth=1.2, zorder=7, label=label)
    for place in _second_epicentre(origin):
        marks.append(chart.mark(*place, label="second epicentre", **EPICENTRE | {"c": "white"}))
    for other, (marker, colour) in zip(others, itertools.cycle(_OTHER_ORIGINS)):
        style = {"marker": marker, "c": colour, "s": 36, "edgecolors": INK, "linewidths": 0.5}
        name = canvas.origin_name(event, other)
        marks.append(chart.mark(other.latitude, other.longitude, label=name, zorder=7, **style))
    return marks


def _draw_event(
    axes: Axes | None,
    event: Event,
    origin: Origin,
    others: list[Origin],
    stations: dict[str, _Station],
    radius: float,
) -> Axes:
    chart = Map.around(axes, origin.latitude, origin.longitude, radius)
    marks = _draw_origins(chart, event, origin, others)
    if radius > WIDE_DEG:
        for ring in np.arange(30, min(radius, 179), 30):
            north, east = destination(origin.latitude, origin.longitude, ring, _AROUND)
            chart.line(north, east, color=GREY, linewidth=0.4)
            marks.append(
                chart.project(*destination(origin.latitude, origin.longitude, ring + 2, 180))
            )
            chart.axes.text(
                *marks[-1][0], f"{ring:g}°", fontsize=SMALL, color=GREY, ha="center", va="top"
            )
    table = np.reshape(list(stations.values()), (-1, 3))
    points = chart.project(table[:, 0], table[:, 1])
    seen = chart.axes.viewLim.contains
    shown = np.array([seen(*point) for point in points], dtype=bool)
    faulty = {
        "marker": "v",
        "c": ORANGE,
        "edgecolors": INK,
        "label": "station with a faulty reading",
    }
    for rows, style in ((table[:, 2] == 0, {"label": "station"}), (table[:, 2] == 1, faulty)):
        if (rows & shown).any():
            chart.axes.scatter(*points[rows].T, **STATION | style)
    label_points(chart.axes, points, list(stations), np.concatenate(marks))
    return chart.axes


def epicentre_map(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    axes: Axes | None = None,
    origin: Origin | None = None,
    close_up: bool | None = None,
) -> Figure:
    """The stations, the epicentre with its ellipse, and the event's other origins.

    `close_up=True` frames the origins, and False the stations. By default a new figure shows both
    views where the origins would be lost in the wider one.
    """
    origin = canvas.chosen_origin(event, origin)
    others = [
        other
        for other in event.origins
        if other.resource_id != origin.resource_id and has_epicentre(other)
    ]
    stations = _stations(event, inventory, origin)
    near = [
        *_ellipse(origin),
        *_second_epicentre(origin),
        *((o.latitude, o.longitude) for o in others),
    ]
    inner = 1.15 * _reach(origin.latitude, origin.longitude, near, 2.0 if near else 40.0)
    outer = max(
        inner, _reach(origin.latitude, origin.longitude, [s[:2] for s in stations.values()], 2.0)
    )
    if close_up is None and axes is None and near and outer > 6 * inner:
        left, right = canvas.new_figure(12.6, 6.9).subplots(1, 2)
        canvas.finish(
            _draw_event(right, event, origin, others, stations, inner),
            "Near the epicentre",
            columns=2,
        )
        axes, others = left, []
    axes = _draw_event(axes, event, origin, others, stations, inner if close_up else outer)
    return canvas.finish(axes, canvas.heading(event, "stations and epicentre"), columns=3)


class Mapped(NamedTuple):
    """The little that a catalogue's map keeps of an event."""

    label: str
    place: tuple[float, float]
    earlier: tuple[float, float] | None
    plane: Plane | None
    poor: bool


def mapped(event: Event) -> Mapped | None:
    """An event's part in a catalogue's map; None without an epicentre."""
    origin, earlier, mechanism = best_origin(event), bulletin_origin(event), best_mechanism(event)
    if origin is None or not has_epicentre(origin):
        return None
    old_place, couple = None, couple_of(mechanism)
    if earlier is not None and earlier is not origin and has_epicentre(earlier):
        old_place = float(earlier.latitude), float(earlier.longitude)
    return Mapped(
        event_label(event),
        (float(origin.latitude), float(origin.longitude)),
        old_place,
        None if couple is None else plane_from_couple(couple),
        mechanism is not None and get_extra(mechanism, "grade") == "D",
    )


def _draw_shifts(chart: Map, rows: list[Mapped]) -> None:
    ends = np.reshape([(*row.earlier, *row.place) for row in rows if row.earlier], (-1, 4)).T
    if ends.size:
        distance, azimuth = distance_azimuth(*ends)
        steps = np.append(np.linspace(0, 1, 16), np.nan)[:, None]
        north, east = destination(ends[0], ends[1], steps * distance, azimuth)
        chart.line(north.T, east.T, color=INK, linewidth=0.7, zorder=4, label="shift")
        style = {"s": 14, "c": "white", "edgecolors": INK, "linewidths": 0.6, "zorder": 5}
        chart.mark(ends[0], ends[1], label="earlier epicentre", **style)


def _draw_beachballs(chart: Map, rows: list[Mapped], points: Floats) -> list[Floats]:
    """Each ball takes the nearest free place, on a leader line; in a crowd, only as many as fit."""
    view = chart.axes.viewLim
    radius = _BALL_RADIUS * min(view.size)
    turns = np.arange(1, 160)
    spiral = radius * (1.5 + 0.9 * np.sqrt(turns)) * [np.cos(2.4 * turns), np.sin(2.4 * turns)]
    solved = [(row, point) for row, point in zip(rows, points, strict=True) if row.plane]
    solved = sorted(solved, key=lambda pair: pair[0].poor)[:_MOST_BEACHBALLS]
    balls: list[Floats] = []
    for row, point in solved:
        places = point + spiral.T
        free = ((places > view.min + radius) & (places < view.max - radius)).all(axis=1)
        for others, room in ((np.reshape(balls, (-1, 2)), 2.1), (points, 1.3)):
            free &= (np.linalg.norm(places[:, None] - others, axis=2) > room * radius).all(axis=1)
        if row.plane and free.any():
            balls.append(places[free.argmax()])
            chart.axes.plot(*np.transpose([point, balls[-1]]), color=GREY, linewidth=0.5, zorder=3)
            plane = row.plane._replace(strike=row.plane.strike + chart.turn(*row.place))
            add_beachball(chart.axes, plane, balls[-1], radius, _POOR if row.poor else BLUE)
    for poor, label in ((False, "mechanism"), (True, "mechanism of grade D")):
        if any(row.poor == poor for row, _ in solved):
            style = {"color": _POOR if poor else BLUE, "markeredgecolor": INK, "markersize": 9}
            chart.axes.plot([], [], "o", fillstyle="left", label=label, **style)
    return balls


def draw_catalog(rows: list[Mapped], axes: Axes | None = None) -> Figure:
    """`catalog_map`, for events that have already been let go."""
    if not rows:
        raise canvas.NothingToDraw("No event has an epicentre to draw. Locate the events first.")
    places = np.array([row.place for row in rows] + [row.earlier for row in rows if row.earlier])
    vectors = unit_vectors(*places.T)
    one_end = vectors[(vectors @ vectors.sum(axis=0)).argmin()]
    north, east = map(float, coordinates(one_end + vectors[(vectors @ one_end).argmin()]))
    radius = 1.1 * _reach(north, east, places, 2.0 if len(places) > 1 else 300.0)
    chart = Map.world(axes, east) if radius > WIDE_DEG else Map.around(axes, north, east, radius)
    style = {"s": 24 if len(rows) < 500 else 6, "c": RED, "edgecolors": INK, "linewidths": 0.4}
    points = chart.mark(*places[: len(rows)].T, label="epicentre", zorder=6, **style)
    _draw_shifts(chart, rows)
    balls = _draw_beachballs(chart, rows, points)
    if len(rows) <= _MOST_NAMED_EVENTS and len(balls) <= 5:
        ring = ray_vectors(_AROUND[::60], 90)[:, :2]
        rims = [ball + 0.7 * _BALL_RADIUS * min(chart.axes.viewLim.size) * ring for ball in balls]
        label_points(chart.axes, points, [row.label for row in rows], rims)
    solved = sum(row.plane is not None for row in rows)
    remark = f"There is room for {len(balls)} of {solved} mechanisms." * (len(balls) < solved)
    title = f"{len(rows)} {'epicentre' if len(rows) == 1 else 'epicentres'}"
    return canvas.finish(chart.axes, title, remark, columns=3)


def catalog_map(events: Iterable[Event], *, axes: Axes | None = None) -> Figure:
    """The preferred epicentres, their shifts from those of the bulletin, and the mechanisms."""
    return draw_catalog([row for row in map(mapped, each_event(events)) if row], axes)
