"""Maps of one event: its stations, its origins, and where else the epicentre may lie."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..core.findings import percent
from ..events.extras import get_number
from ..events.lookup import has_epicentre
from ..geodesy import KM_PER_DEGREE, destination, distance_azimuth
from ..stations import StationIndex
from . import canvas
from .canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from .chart import Chart, Label, Line, Marks, View, broken, rows_of, star
from .ellipses import ellipse_of, middle, rims, view_about
from .felt import add_backazimuths, add_felt_reports, felt_places
from .graticule import WIDE_DEG
from .likelihood import draw_marks, ranked
from .plot import plot
from .survey import Survey

_OTHER_ORIGINS = list(zip("osDPXph" * 3, [ORANGE, GREEN, PURPLE] * 7, strict=True))
_LEAST_RADIUS_KM = 0.02
_LONE_RADIUS_KM = 40.0
"""Of a map that has only one point to hold."""
_WIDER = 1.7
"""The 90 % ellipse of a Gaussian cloud is at most 1.3 times the circle that holds 90 %."""
_FRAMED_SHARE = 0.97
"""Of the draws. The last few can lie anywhere, and would shrink the rest to a speck."""


def _rim(origin: Origin | None) -> Floats:
    if origin is None or (ellipse := ellipse_of(origin)) is None:
        return rows_of([])
    return rims((origin.latitude, origin.longitude), [ellipse], 180)[0]


def _second_epicentre(origin: Origin | None) -> Floats:
    place = [get_number(origin, f"second_{key}") for key in ("latitude", "longitude") if origin]
    return rows_of([] if None in place else np.array(place))


def _others(survey: Survey) -> list[Origin]:
    own = None if survey.origin is None else survey.origin.resource_id
    return [o for o in survey.event.origins if o.resource_id != own and has_epicentre(o)]


def _near(survey: Survey) -> Floats:
    """The places that a close-up must hold."""
    others = rows_of([(other.latitude, other.longitude) for other in _others(survey)])
    return np.concatenate([_rim(survey.origin), _second_epicentre(survey.origin), others])


def _view(survey: Survey, places: Floats, room: float = 1.15) -> View:
    """About the epicentre, or without one about the places."""
    origin = survey.origin
    centre = middle(places) if origin is None else (origin.latitude, origin.longitude)
    view = view_about(centre, places, _LEAST_RADIUS_KM, room)
    lone = view.radius_deg == _LEAST_RADIUS_KM / KM_PER_DEGREE and not len(_rim(origin))
    return view_about(centre, places, _LONE_RADIUS_KM) if lone else view


def _misplaced(survey: Survey) -> list[str]:
    return sorted({row.station for row in survey.readings if row.kind == "misplaced"})


def _station_places(survey: Survey) -> Floats:
    """Those that frame a map. One that is misplaced may be listed across the globe."""
    misplaced = _misplaced(survey)
    places = rows_of([s[:2] for name, s in survey.stations.items() if name not in misplaced])
    return np.concatenate([places, felt_places(survey)])


def _add_stations(chart: Chart, survey: Survey, view: View) -> None:
    names = np.array(list(survey.stations), dtype=object)
    places = rows_of([station[:2] for station in survey.stations.values()])
    flagged = np.array([station.flagged for station in survey.stations.values()], dtype=bool)
    seen = view.holds(places)
    for rows, label, marker, fill, edge in (
        (seen & ~flagged, "station", "^", BLUE, "white"),
        (seen & flagged, "station with a likely error", "v", ORANGE, INK),
    ):
        chart.add(Marks(places[rows], label, marker, fill, edge, 42, 0.5, names[rows].tolist()))
    chart.labels += map(Label, places[seen], names[seen], flagged[seen].tolist())


def _add_origins(chart: Chart, survey: Survey, with_others: bool) -> None:
    event, origin = survey.event, survey.origin
    for other, (marker, colour) in zip(
        _others(survey) * with_others, itertools.cycle(_OTHER_ORIGINS)
    ):
        name, place = canvas.origin_name(event, other), rows_of((other.latitude, other.longitude))
        chart.add(Marks(place, name, marker, colour, INK, 36, 0.5, [name]))
    if origin is None:
        return
    if ellipse := ellipse_of(origin):
        label = f"{ellipse.level:g} % ellipse" if ellipse.level else "error ellipse"
        chart.add(Line(_rim(origin), label, RED, 1.2))
    share = get_number(origin, "second_probability")
    label = "second epicentre" + ("" if share is None else f" ({percent(share)})")
    chart.add(star(_second_epicentre(origin), label, "white"))
    name = canvas.origin_name(event, origin)
    chart.add(star((origin.latitude, origin.longitude), f"epicentre ({name})"))


def _map(survey: Survey, title: str, view: View, with_others: bool = True) -> Chart:
    chart = Chart(title, view=view, codes=survey.codes)
    if (view.radius_deg or 0) > WIDE_DEG:
        rings, centre = np.arange(30, view.radius_deg or 0, 30), view[:2]
        around = destination(*centre, rings[:, None], np.linspace(0, 360, 181))
        chart.add(Line(broken(np.stack(around, axis=-1)), colour=GREY, width=0.4))
        chart.labels += [Label(destination(*centre, ring, 180), f"{ring:g}°") for ring in rings]
    add_backazimuths(chart, survey)
    add_felt_reports(chart, survey, view)
    _add_stations(chart, survey, view)
    _add_origins(chart, survey, with_others)
    return chart


def station_chart(survey: Survey, with_others: bool = True) -> Chart:
    """The map that holds the stations."""
    places = np.concatenate([_station_places(survey), _near(survey)])
    if survey.origin is None and not len(places):
        raise canvas.nothing_to_draw(survey.event, "no known station", "Give the stations.")
    subject = "stations" if survey.origin is None else "stations and epicentre"
    if len(felt_places(survey)):
        subject = f"felt reports, {subject}" if survey.stations else "felt reports and epicentre"
    chart = _map(survey, survey.heading(subject), _view(survey, places), with_others)
    shown = {label.text for label in chart.labels}
    if off := [name for name in _misplaced(survey) if name not in shown]:
        chart.remark = f"Misplaced, and listed off the map: {canvas.short(', '.join(off), 60)}."
    return chart


def close_up_chart(survey: Survey) -> Chart:
    """The map that holds the ellipse and the other origins."""
    return _map(survey, survey.heading("near the epicentre"), _view(survey, _near(survey), 1.3))


def needs_close_up(survey: Survey) -> bool:
    """Whether the ellipse and the other origins would be lost on the map of the stations."""
    if survey.origin is None or not len(near := _near(survey)):
        return False
    inner, outer = (_view(survey, p).radius_deg or 0 for p in (near, _station_places(survey)))
    return outer > 7 * inner


def likelihood_chart(survey: Survey) -> Chart:
    """The chart of `likelihood_map`."""
    if survey.draws is None:
        remedy = "Locate the event with the robust method."
        raise canvas.nothing_to_draw(survey.event, "no sample of probable epicentres", remedy)
    draws = ranked(survey.draws)
    places = [draws[: int(np.ceil(_FRAMED_SHARE * len(draws)))], _near(survey)]
    if survey.origin is None:
        places.append(_station_places(survey))
    view = _view(survey, np.concatenate(places))
    chart = _map(survey, survey.heading("where the epicentre may lie"), view)
    chart.layers[:0] = [marks for marks in draw_marks(draws) if len(marks.points)]
    chart.remark = f"The dots are {len(draws)} equally probable epicentres, dark where they crowd."
    if survey.origin is not None and (ellipse := ellipse_of(survey.origin)):
        arcs, _ = distance_azimuth(view.latitude, view.longitude, *draws.T)
        if ellipse.major_km > _WIDER * KM_PER_DEGREE * np.quantile(arcs, 0.9):
            chart.remark += " The ellipse allows for more errors than they do: go by the ellipse."
    if far := (~view.holds(draws)).sum():
        chart.remark += f" Off the map: {far}."
    return chart


def epicentre_map(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    origin: Origin | None = None,
    close_up: bool | None = None,
) -> Figure:
    """The stations, the epicentre with its ellipse, and the event's other origins.

    It also shows the felt reports and the back-azimuths that the origin used.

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
    close_up : bool, optional
        True frames the origins, and False the stations. By default a new figure shows both views
        where the origins would be lost in the wider one.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an epicentre.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> len(figures.epicentre_map(event, close_up=False).axes)
    1
    """
    survey = Survey(event, inventory, canvas.chosen_origin(event, origin))
    axes = canvas.given_axes(ax, axes)
    if close_up is None and axes is None and needs_close_up(survey):
        left, right = canvas.new_figure(12.6, 6.9).subplots(1, 2)
        plot(close_up_chart(survey), right)
        return plot(station_chart(survey, with_others=False), left)
    return plot(close_up_chart(survey) if close_up else station_chart(survey), axes)


def likelihood_map(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    ax: Axes | None = None,
    origin: Origin | None = None,
) -> Figure:
    """Where the epicentre may lie: equally probable epicentres, the stations and the ellipse.

    It shows two peaks or a ring where an ellipse cannot. For an event that a batch refused, it
    shows how little the readings say.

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

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Where neither the origin nor a refusal holds a sample. The classical methods keep none.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory)
    >>> figures.likelihood_map(event).axes[0].get_title("left")
    '...: where the epicentre may lie'
    """
    return plot(likelihood_chart(Survey.of(event, inventory, origin)), ax)
