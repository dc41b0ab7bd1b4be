"""Compressions and dilatations on the Earth, with the nodal lines and the shadow of the core."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy.core.event import Event, FocalMechanism

from ..core.arrays import Booleans, Floats
from ..core.errors import CaloiError
from ..events.extras import get_extra
from ..events.lookup import best_origin, by_id
from ..geodesy import destination, distance_azimuth
from ..mechanisms.angles import DEFAULT_MODEL
from ..mechanisms.focus import depth_km
from ..mechanisms.numerics import byerly
from ..mechanisms.numerics.double_couple import radiation, ray_vectors
from ..traveltimes import ModelLike
from . import canvas
from .basemap import Map
from .canvas import BLUE, EPICENTRE
from .graticule import WIDE_DEG
from .signs import draw_signs, shade_key, shown_mechanism, siblings
from .survey import name_codes

_COMPRESSION_SHADE = "#8a5fb838"  # Not blue, which would read as sea.
_SHADOW_SHADE = "#55555555"
_LEAST_REACH_DEG = 10.0


def _emergence(depth: float, model: ModelLike | None, used: str | None) -> byerly.Emergence:
    """In the model given; else in the mechanism's own, if that reaches through the core."""
    try:
        return byerly.emergence(depth, model or used or DEFAULT_MODEL)
    except CaloiError:
        if model is not None:
            raise
        return byerly.emergence(depth, DEFAULT_MODEL)


def first_motion_map(
    event: Event,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    mechanism: FocalMechanism | None = None,
    model: ModelLike | None = None,
) -> Figure:
    """The signs at their stations, and the nodal planes traced to the surface through P and PKP.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    mechanism : FocalMechanism, optional
        By default the preferred one.
    model : str, path or TravelTimeModel, optional
        Of the rays. By default the mechanism's own, if it reaches through the core.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without a mechanism, a depth, or a sign beyond 10°.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, published_mechanism
    >>> (event,), inventory = load_example("argentina_1950")
    >>> scored = published_mechanism(event, (300, 82, 13), inventory)
    >>> figures.first_motion_map(event, mechanism=scored).axes[0].get_title("left")
    '...: first motions'
    """
    shown, axes = shown_mechanism(event, mechanism), canvas.given_axes(ax, axes)
    source = by_id(event.origins, shown.mechanism.triggering_origin_id)
    origin = canvas.chosen_origin(event, best_origin(event) if source is None else source)
    signs = [sign for sign in shown.signs if sign.distance_deg is not None]
    distances, azimuths = np.reshape([(s.distance_deg, s.azimuth) for s in signs], (-1, 2)).T
    depth, epicentre = depth_km(origin), (origin.latitude, origin.longitude)
    if not shown.signs:
        raise canvas.nothing_to_draw(event, "no sign", "Score the planes with published_mechanism.")
    if distances.max(initial=0) < _LEAST_REACH_DEG:
        raise canvas.nothing_to_draw(event, "no distant sign", "Use the focal sphere.")
    if depth is None:
        raise canvas.nothing_to_draw(event, "no depth for the nodal lines", "Give the origin one.")
    rays = _emergence(depth, model, get_extra(shown.mechanism, "model"))
    near, far = rays.shadow_deg

    def in_shadow(distance: Floats) -> Booleans:
        return (distance > near) & (distance < far)

    def compressed(latitude: Floats, longitude: Floats) -> Booleans:
        distance, azimuth = distance_azimuth(*epicentre, latitude, longitude)
        takeoff = np.interp(distance, rays.distance_deg[::-1], rays.takeoff[::-1])
        return (radiation(shown.couple, ray_vectors(azimuth, takeoff)) > 0) & ~in_shadow(distance)

    reach = 1.15 * distances.max()
    regional = reach <= WIDE_DEG
    chart = Map.around(axes, *epicentre, reach) if regional else Map.world(axes, origin.longitude)
    chart.shade(compressed, _COMPRESSION_SHADE)
    own = "nodal line", shown, {"color": BLUE, "linewidth": 1.6}
    for name, other, style in (own, *siblings(event, shown.mechanism)):
        for normal, label in zip(other.couple, (name, ""), strict=True):
            line = byerly.nodal_line(byerly.Circle.from_normal(normal), *epicentre, rays)
            hidden, east = in_shadow(line.distance_deg), line.longitude
            chart.line(np.where(hidden, np.nan, line.latitude), east, label=label, **style)
            faint = style | {"linewidth": 0.9, "linestyle": ":"}
            chart.line(np.where(hidden, line.latitude, np.nan), east, **faint)
    shade_key(chart.axes, _COMPRESSION_SHADE)
    if not regional:
        chart.shade(lambda *at: in_shadow(distance_azimuth(*epicentre, *at)[0]), _SHADOW_SHADE)
        shade_key(chart.axes, _SHADOW_SHADE, f"shadow zone, {near:.0f}° to {far:.0f}°")
    star = chart.mark(*epicentre, label="epicentre", **EPICENTRE)
    stations = chart.project(*destination(*epicentre, distances, azimuths))
    draw_signs(chart.axes, stations, signs, 0.009 * chart.axes.viewLim.width, star)
    title = canvas.heading(event, "first motions")
    return canvas.finish(chart.axes, title, shown.remark, 3 if regional else 4, name_codes(event))
