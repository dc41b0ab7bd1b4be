"""The focal sphere: as it is drawn today, and in Byerly's stereographic plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import ArrayLike
from obspy.core.event import Event, FocalMechanism

from ..core.arrays import Floats
from ..events.extras import get_extra
from ..mechanisms.numerics import byerly, double_couple
from ..mechanisms.numerics.double_couple import Plane, couple_from_plane, ray_angles, ray_vectors
from ..mechanisms.numerics.poles import null_axis
from ..mechanisms.record import acceptable_planes
from . import canvas
from .canvas import BLUE, GREY, INK, PALE, SMALL
from .other_signs import draw_other_signs
from .signs import COMPRESSION_SHADE, Shown, draw_signs, shade_key, shown_mechanism, siblings
from .survey import name_codes

_FARTHEST_RADIUS = 4.0


def _equal_area(azimuth: ArrayLike, takeoff: ArrayLike) -> Floats:
    """Rows of x and y on the lower hemisphere of radius 1."""
    angle = np.radians(azimuth)
    radius = np.sqrt(2) * np.sin(np.radians(takeoff) / 2)
    return np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)


def _trace(normal: Floats) -> Floats:
    return _equal_area(*ray_angles(double_couple.rays_in_plane(normal, 181)[:91]))


def _shade(axes: Axes, couple: Floats, centre: Any, radius: float, steps: int, colour: str) -> Any:
    azimuth, takeoff = np.meshgrid(np.linspace(0, 360, 4 * steps + 1), np.linspace(0, 90, steps))
    amplitude = double_couple.radiation(couple, ray_vectors(azimuth, takeoff))
    x, y = np.moveaxis(centre + radius * _equal_area(azimuth, takeoff), -1, 0)
    return Axes.contourf(axes, x, y, amplitude, levels=[0, 2], colors=[colour])


def add_beachball(axes: Axes, plane: Plane, centre: Floats, radius: float, colour: str) -> None:
    """A small focal sphere, in the coordinates of the axes."""
    style: dict[str, Any] = {"zorder": 9, "clip_on": False}
    axes.add_patch(Circle(tuple(centre), radius, facecolor="white", **style))
    _shade(axes, couple_from_plane(*plane), centre, radius, 16, colour).set(**style)
    axes.add_patch(Circle(tuple(centre), radius, fill=False, color=INK, linewidth=0.6, **style))


def _draw_planes(axes: Axes, shown: Shown, name: str, **style: Any) -> None:
    couple = shown.couple
    angles = " and ".join(
        canvas.true_minus(f"{round(plane.strike) % 360}/{round(plane.dip)}/{round(plane.rake)}")
        for plane in shown.planes
    )
    line = np.vstack([_trace(couple[0]), [[np.nan, np.nan]], _trace(couple[1])])
    axes.plot(*line.T, label=f"{name}: {angles}", **style)


def focal_sphere(
    event: Event,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    mechanism: FocalMechanism | None = None,
) -> Figure:
    """The signs, the nodal planes, the acceptable set and the other families.

    The projection is of equal area, of the lower hemisphere; an upgoing ray shows as its opposite.
    Arrows are the first motions of S, squares those of pP, and diamonds the amplitude ratios.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    mechanism : FocalMechanism, optional
        By default the preferred one.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without a mechanism that has nodal planes.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, published_mechanism
    >>> (event,), inventory = load_example("argentina_1950")
    >>> scored = published_mechanism(event, (300, 82, 13), inventory)
    >>> figures.focal_sphere(event, mechanism=scored).axes[0].get_title("left")
    '...: lower focal hemisphere, equal area'
    """
    shown = shown_mechanism(event, mechanism)
    axes = canvas.plot_axes(canvas.given_axes(ax, axes), (6.8, 7.4))
    _shade(axes, shown.couple, 0, 1, 90, COMPRESSION_SHADE)
    axes.add_patch(Circle((0, 0), 1, fill=False, color=INK, linewidth=1))
    if sample := acceptable_planes(shown.mechanism):
        traces = [_trace(normal) for plane in sample for normal in couple_from_plane(*plane)]
        label = f"acceptable set ({get_extra(shown.mechanism, 'acceptable_level')} %)"
        axes.add_collection(LineCollection(traces, colors=GREY, linewidths=0.5, alpha=0.22))
        axes.plot([], [], color=GREY, linewidth=0.6, label=label)
    _draw_planes(axes, shown, "strike/dip/rake", color=BLUE, linewidth=1.9, zorder=4)
    for name, other, style in siblings(event, shown.mechanism):
        _draw_planes(axes, other, name, **style)
    shade_key(axes, COMPRESSION_SHADE)
    trends, plunges = double_couple.trend_plunge(
        np.array(double_couple.principal_axes(shown.couple))
    )
    poles = _equal_area(trends, 90 - plunges)[:2]
    for letter, (x, y) in zip("TP", poles, strict=True):
        axes.text(
            x, y, letter, ha="center", va="center", fontsize=13, weight="bold", color=BLUE, zorder=8
        )
    axes.plot([0, 0], [1, 1.03], color=INK, linewidth=1)
    axes.text(0, 1.04, "N", ha="center", va="bottom", fontsize=SMALL + 1)
    wrong = draw_other_signs(axes, shown.others, _equal_area)
    points = _equal_area(*byerly.downgoing_ray(*shown.rays))
    draw_signs(axes, points, shown.signs, 0.07, poles, wrong)
    axes.set(
        xlim=(-1.15, 1.15), ylim=(-1.05, 1.12), aspect="equal", xticks=[], yticks=[], frame_on=False
    )
    return canvas.finish(
        axes,
        canvas.heading(event, "lower focal hemisphere, equal area"),
        shown.remark,
        2,
        name_codes(event),
    )


def byerly_diagram(
    event: Event,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    mechanism: FocalMechanism | None = None,
) -> Figure:
    """The stations at their extended distances, the two nodal circles and the null axis.

    Rays near the vertical, such as PKP, fall far outside the figure; the remark counts them.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    mechanism : FocalMechanism, optional
        By default the preferred one.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without a mechanism that has nodal planes.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, published_mechanism
    >>> (event,), inventory = load_example("argentina_1950")
    >>> scored = published_mechanism(event, (300, 82, 13), inventory)
    >>> figures.byerly_diagram(event, mechanism=scored).axes[0].get_title("left")
    "...: Byerly's diagram"
    """
    shown = shown_mechanism(event, mechanism)
    axes = canvas.plot_axes(canvas.given_axes(ax, axes), (6.8, 7.6))
    points = np.transpose(byerly.stereographic_position(*shown.rays))
    inside = np.abs(points).max(axis=1) <= _FARTHEST_RADIUS
    circles = [byerly.Circle.from_normal(normal) for normal in shown.couple]
    trend, inclination = null_axis(*circles)
    null = np.array(byerly.stereographic_position(trend, inclination))
    shows_null = np.abs(null).max() <= _FARTHEST_RADIUS
    limit = max(1.2, 1.2 * np.abs([*points[inside], null * shows_null]).max())
    x, y = np.meshgrid(*[np.linspace(-limit, limit, 300)] * 2)
    rays = ray_vectors(np.degrees(np.arctan2(x, y)), np.degrees(np.arctan2(1, np.hypot(x, y))))
    axes.contourf(
        x, y, double_couple.radiation(shown.couple, rays), [0, 2], colors=[COMPRESSION_SHADE]
    )
    axes.add_patch(Circle((0, 0), 1, fill=False, color=GREY, linestyle=":", label="Δ₁ = 90°"))
    shade_key(axes, COMPRESSION_SHADE)
    axes.axhline(0, color=PALE, linewidth=0.6, zorder=1)
    axes.axvline(0, color=PALE, linewidth=0.6, zorder=1)
    tilts = [circle.inclination for circle in circles]
    own = "β = {:.1f}° and {:.1f}°".format(*tilts), shown, {"color": BLUE, "linewidth": 1.8}
    for name, other, style in (own, *siblings(event, shown.mechanism)):
        rings = np.concatenate([double_couple.rays_in_plane(n)[:361] for n in other.couple])
        line = np.array(byerly.stereographic_position(*ray_angles(rings)))
        line[:, np.abs(line).max(axis=0) > 20 * limit] = np.nan
        axes.plot(*line, label=name, **style)
    signs = [sign for sign, kept in zip(shown.signs, inside, strict=True) if kept]
    # The circles cross at the centre, which is every level ray's place, and at the null axis.
    label = f"null axis: γ = {inclination:.1f}°, towards {trend:.0f}°"
    if shows_null:
        axes.scatter(
            null[0], null[1], 70, BLUE, marker="X", edgecolors="white", zorder=8, label=label
        )
    else:
        end = 0.97 * limit * null / np.abs(null).max()
        axes.annotate("", end, 0.85 * end, arrowprops={"arrowstyle": "-|>", "color": BLUE})
        axes.scatter([], [], 70, BLUE, marker=r"$\rightarrow$", label=f"{label}, off the figure")
    draw_signs(axes, points[inside], signs, 0.03 * limit, null)
    axes.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")
    axes.set(
        xlabel="East, tan ½Δ₁ (radii of the figure)", ylabel="North, tan ½Δ₁ (radii of the figure)"
    )
    remark = shown.remark + f" Steep rays off the figure: {(~inside).sum()}." * (not inside.all())
    return canvas.finish(
        axes, canvas.heading(event, "Byerly's diagram"), remark, 2, name_codes(event)
    )
