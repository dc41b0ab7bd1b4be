"""The curves of Marcelli (1942) for a crust whose velocity grows with depth."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..traveltimes import TUSCANY_1942, MarcelliCrust, ModelLike, load_model
from . import canvas
from .canvas import BLUE, GREEN, INK, ORANGE, PALE, PURPLE, RED

_LINES = list(
    zip([INK, BLUE, GREEN, RED, PURPLE, ORANGE], ["-", "--", "-.", ":"] * 2, strict=False)
)


def _curves(
    axes: Axes | None,
    model: ModelLike,
    depths_km: Sequence[float] | None,
    quantity: Callable[[MarcelliCrust, Floats, float], Floats],
    title: str,
    label: str,
) -> Figure:
    crust = load_model(model)
    if not isinstance(crust, MarcelliCrust):
        raise CaloiError(f"{crust.name} is no crust of Marcelli's. Give one, such as tuscany-1942.")
    depths = np.ravel(np.arange(3) / 3 * crust.thickness_km if depths_km is None else depths_km)
    if not (len(depths) and ((depths >= 0) & (depths <= crust.thickness_km)).all()):
        raise CaloiError(
            f"The depths are {depths_km}. Give them from 0 to {crust.thickness_km:g} km."
        )
    axes = canvas.plot_axes(axes)
    for index, depth in enumerate(depths):
        colour, dashes = _LINES[index % len(_LINES)]
        distances = np.linspace(0.01, crust.reception_limit(depth), 400)
        name = f"focus at {depth:.3g} km"
        axes.plot(distances, quantity(crust, distances, depth), dashes, color=colour, label=name)
        if depth > 0:
            critical = crust.critical_distance(depth)
            axes.plot(
                critical,
                quantity(crust, critical, depth),
                "o",
                color=colour,
                markerfacecolor="white",
            )
    axes.plot([], [], "o", color=INK, markerfacecolor="white", label="ray leaves horizontally")
    axes.set(xlabel="Epicentral distance (km)", ylabel=label, xlim=(0, None), ylim=(0, None))
    axes.grid(color=PALE, linewidth=0.5)
    remark = (
        f"{crust.surface_velocity:g} km/s at the surface, {crust.bottom_velocity:g} km/s at "
        f"{crust.thickness_km:g} km. Each curve ends at the limit of reception."
    )
    return canvas.finish(axes, title, remark, columns=4)


def marcelli_travel_times(
    crust: ModelLike = TUSCANY_1942,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    depths_km: Sequence[float] | None = None,
) -> Figure:
    """The travel time of Pg against distance, for some focal depths.

    Parameters
    ----------
    crust : MarcelliCrust or str
        Given as any model is; by default Tuscany's, of Marcelli (1942).
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    depths_km : sequence of float, optional
        Focal depths in km. By default the surface, and one and two thirds of the crust.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    CaloiError
        If the model is no crust of Marcelli's, or a depth lies outside it.

    Examples
    --------
    >>> from obspy_caloi import figures
    >>> figures.marcelli_travel_times(depths_km=[5, 15]).axes[0].get_ylabel()
    'Travel time (s)'
    """
    title = "Travel time of Pg in Marcelli's crust"
    return _curves(
        canvas.given_axes(ax, axes),
        crust,
        depths_km,
        MarcelliCrust.travel_time,
        title,
        "Travel time (s)",
    )


def marcelli_emergence_angles(
    crust: ModelLike = TUSCANY_1942,
    *,
    ax: Axes | None = None,
    axes: Axes | None = None,
    depths_km: Sequence[float] | None = None,
) -> Figure:
    """The angle of emergence of Pg against distance, for some focal depths.

    Parameters
    ----------
    crust : MarcelliCrust or str
        Given as any model is; by default Tuscany's, of Marcelli (1942).
    ax, axes : matplotlib.axes.Axes, optional
        Where to draw, under either name. By default, in a new figure.
    depths_km : sequence of float, optional
        Focal depths in km. By default the surface, and one and two thirds of the crust.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    CaloiError
        If the model is no crust of Marcelli's, or a depth lies outside it.

    Examples
    --------
    >>> from obspy_caloi import figures
    >>> figures.marcelli_emergence_angles(depths_km=[5, 15]).axes[0].get_ylabel()
    'Angle from the horizontal (°)'
    """
    title, label = "Emergence of Pg in Marcelli's crust", "Angle from the horizontal (°)"
    return _curves(
        canvas.given_axes(ax, axes), crust, depths_km, MarcelliCrust.emergence_angle, title, label
    )
