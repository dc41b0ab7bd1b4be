"""What all figures share: colours, new axes, titles and legends."""

import textwrap
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

from ..core.errors import CaloiError
from ..events.authorship import method_name
from ..events.lookup import best_origin, event_label, has_epicentre, require_event
from .fonts import make_legible
from .inline import show_once

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY, PALE = "#1a1a1a", "#7a7a7a", "#dcdcdc"
GRADE_COLOURS = {"A": BLUE, "B": GREEN, "C": ORANGE, "D": PURPLE}
SMALL = 8
REMARK = "remark"
"""The `gid` of the words under a title."""
_LETTERS_PER_INCH = 16.5

EPICENTRE: dict[str, Any] = {"marker": "*", "s": 190, "c": RED, "edgecolors": INK, "zorder": 8}
EPICENTRE["linewidths"] = 0.6


class NothingToDraw(CaloiError):
    """The event lacks what a figure shows. The message says what, and how to get it.

    Examples
    --------
    >>> from obspy.core.event import Event
    >>> from obspy_caloi import figures
    >>> try:
    ...     figures.residuals(Event(resource_id="smi:local/empty"))
    ... except figures.NothingToDraw as error:
    ...     print(error)
    empty: there is no epicentre to draw. Locate the event first.
    """


def nothing_to_draw(event: Event, lack: str, remedy: str) -> NothingToDraw:
    """The refusal, in the form of the package's other messages."""
    return NothingToDraw(f"{event_label(event)}: there is {lack} to draw. {remedy}")


def chosen_origin(event: Event, origin: Origin | None) -> Origin:
    """The origin given, or else the preferred one."""
    require_event(event)
    origin = best_origin(event) if origin is None else origin
    if not has_epicentre(origin):
        raise nothing_to_draw(event, "no epicentre", "Locate the event first.")
    return origin


def maker(result: Origin | FocalMechanism | Magnitude) -> str:
    """Our method, or the other author."""
    info = result.creation_info
    return method_name(result) or (info and (info.author or info.agency_id)) or "bulletin"


def origin_name(event: Event, origin: Origin) -> str:
    """Its maker, numbered in the event's order where one has made several."""
    name = maker(origin)
    ids = [other.resource_id for other in event.origins if maker(other) == name]
    several = len(ids) > 1 and origin.resource_id in ids
    return short(name) + (f" #{ids.index(origin.resource_id) + 1}" if several else "")


def true_minus(text: str) -> str:
    """Numbers with the minus sign of print."""
    return text.replace("-", "−")


def clock(time: datetime, decimals: int = 1) -> str:
    """The time of day, cut to some decimals of a second."""
    return f"{time:%H:%M:%S.%f}"[: 9 + decimals].rstrip(".")


def new_figure(width: float, height: float) -> Figure:
    """A figure that pyplot does not know of, so that it neither opens a window nor piles up."""
    figure = Figure(figsize=(width, height), layout="compressed")
    FigureCanvasAgg(figure)
    return figure


def given_axes(ax: Axes | None, axes: Axes | None) -> Axes | None:
    """The user's axes, under either name."""
    if ax is not None and axes is not None:
        raise CaloiError("`ax` and `axes` are two names of one argument. Give only `ax`.")
    return axes if ax is None else ax


def plot_axes(axes: Axes | None, size: tuple[float, float] = (7, 4.8)) -> Axes:
    """The user's axes, or new ones."""
    if axes is None:
        axes = new_figure(*size).add_subplot()
    elif not isinstance(axes, Axes):
        raise CaloiError(f"`ax` is a {type(axes).__name__}. Give one Axes of Matplotlib's.")
    axes.tick_params(labelsize=SMALL + 1)
    return axes


def short(text: str, length: int = 28) -> str:
    """Text on one line, cut to a length."""
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def finish(
    axes: Axes,
    title: str,
    remark: str = "",
    columns: int = 0,
    codes: Mapping[str, str] | None = None,
) -> Figure:
    """Add the title and the legend, which goes below the axes if it has `columns`.

    `codes` stand in for the names that no font can draw.
    """
    inches = axes.get_position(original=True).width * axes.figure.bbox.width / axes.figure.dpi
    letters = max(30, round(_LETTERS_PER_INCH * inches))
    lines = textwrap.wrap(remark, letters, break_on_hyphens=False)
    pad = 6 + 11 * len(lines)
    axes.set_title(title, loc="left", fontsize=11, pad=pad, y=1, parse_math=False)
    axes.annotate(
        "\n".join(lines),
        (0, 1),
        (0, 4),
        xycoords="axes fraction",
        textcoords="offset points",
        va="bottom",
        fontsize=SMALL + 0.5,
        color="#444444",
        gid=REMARK,
        parse_math=False,
    )
    if axes.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "upper left", "framealpha": 0.9, "edgecolor": PALE}
        if columns:
            below = 3.8 if axes.get_xlabel() else 2 if len(axes.get_xticks()) else 0.5
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": below}
            place |= {"ncols": columns, "frameon": False, "columnspacing": 1.2}
        for text in axes.legend(fontsize=SMALL + 0.5, **place).get_texts():
            text.set_parse_math(False)
    figure = axes.figure.figure
    assert isinstance(figure, Figure)
    make_legible(axes, codes or {})
    show_once(figure)
    return figure


def heading(event: Event, subject: str) -> str:
    """The title of a figure of one event."""
    return f"{short(event_label(event), 36)}: {subject}"
