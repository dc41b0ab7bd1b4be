"""Save a figure as a journal wants it: as wide as a column, in legible type, without titles."""

import os
import pickle
import sys
import textwrap
from itertools import pairwise
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..core.atomic import atomic_write
from ..core.errors import CaloiError
from .canvas import REMARK

_MM_PER_INCH = 25.4
_LEAST_WIDTH_MM, _MOST_WIDTH_MM = 50.0, 600.0
_LEAST_PANEL_MM = 60.0
"""Panels that would be narrower than this side by side are put one above the other."""
_PLOT_SHAPE = 0.72
"""Height over width of a plot whose two scales are free."""
_EMS_PER_LETTER = 0.52
_DOTS_PER_INCH = 600
_FORMATS: dict[str, dict[str, Any]] = {
    # Without a date, the file is the same on every run.
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {},
    "tif": {"pil_kwargs": {"compression": "tiff_lzw"}},
    "tiff": {"pil_kwargs": {"compression": "tiff_lzw"}},
}
# Many journals refuse Type 3 fonts, which are Matplotlib's default, and want to edit the text.
_SETTINGS: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "caloi"}
_SETTINGS["savefig.bbox"] = "standard"  # "tight" would change the width.


def _detached_copy(figure: Figure) -> Figure:
    """By pickling, since the artists of a deep copy stay tied to the old axes."""
    try:
        made: Figure = pickle.loads(pickle.dumps(figure))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise CaloiError(
            f"The figure cannot be copied ({error}). If it holds a lambda, as a formatter of ticks "
            "may, give a named function or a format string in its place."
        ) from None
    if made.canvas.manager is not None:  # The copy of one of pyplot's figures is pyplot's too.
        sys.modules["matplotlib.pyplot"].close(made)
    FigureCanvasAgg(made)
    return made


def _take_titles(panels: list[Axes], font_pt: float) -> str:
    """Remove each panel's title and remark, and give them as a caption. Several get letters."""
    parts = []
    for letter, axes in zip(ascii_lowercase, panels, strict=False):
        said = []
        for side in ("left", "center", "right"):
            if title := axes.get_title(side).rstrip("."):
                said.append(f"{title}.")
            axes.set_title("", loc=side)
        for text in [text for text in axes.texts if text.get_gid() == REMARK]:
            said += text.get_text().split()
            text.remove()
        if len(panels) > 1:
            axes.set_title(f"({letter})", loc="left", fontsize=font_pt + 1, pad=3, y=1)
            said.insert(0, f"({letter})")
        parts += said
    return " ".join(parts)


def _wrap(text: Text, inches: float) -> None:
    letters = int(72 * inches / (_EMS_PER_LETTER * float(text.get_fontsize())))
    text.set_text(textwrap.fill(text.get_text(), max(letters, 8)))


def _restyle(axes: Axes, font_pt: float, shrink: float, inches: float) -> None:
    """Set the type, and let markers shrink with the panel, though only half as fast."""
    for text in axes.findobj(Text):
        text.set_fontsize(font_pt + 3 * (text.get_fontweight() == "bold"))
    axes.tick_params(which="both", labelsize=font_pt, pad=2, width=0.5)
    for spine in axes.spines.values():
        spine.set_linewidth(0.5)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(font_pt + 1)
        _wrap(label, inches * (0.85 if label is axes.xaxis.label else 0.7))
    for markers in axes.collections:
        if isinstance(markers, PathCollection):
            markers.set_sizes(markers.get_sizes() * shrink)


def _one_legend(figure: Figure, font_pt: float, shrink: float) -> None:
    """Replace the panels' legends with one below them all, in as many columns as fit."""
    keys: dict[str, tuple[Any, Text]] = {}
    for axes in figure.axes:
        if (old := axes.get_legend()) is not None:
            for handle, text in zip(old.legend_handles, old.get_texts(), strict=True):
                keys.setdefault(text.get_text(), (handle, text))
            old.remove()
    style: dict[str, Any] = {"loc": "outside lower center", "fontsize": font_pt, "frameon": False}
    style |= {"columnspacing": 1, "handlelength": 1.6, "handletextpad": 0.4, "borderpad": 0.1}
    style |= {"labelspacing": 0.35, "markerscale": shrink**0.5}
    for columns in range(min(len(keys), 6), 0, -1):
        legend = figure.legend([key[0] for key in keys.values()], keys, ncols=columns, **style)
        for text, (_, model) in zip(legend.get_texts(), keys.values(), strict=True):
            text.set(parse_math=model.get_parse_math(), fontfamily=model.get_fontfamily())
            _wrap(text, figure.get_figwidth() - 0.5)
        if columns == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        legend.remove()


def _fit_height(figure: Figure, panels: list[Axes], rows: int) -> None:
    """Give each panel its full width, and the figure just the height that they then need."""
    aspects, shapes = [axes.get_aspect() for axes in panels], []
    for axes, aspect in zip(panels, aspects, strict=True):
        shapes.append(_PLOT_SHAPE if aspect == "auto" else aspect * axes.get_data_ratio())
        axes.set_aspect("auto")  # While its shape is free, a panel fills all the room it has.
    figure.set_layout_engine("constrained", w_pad=0.03, h_pad=0.03)
    figure.set_figheight(rows * (figure.get_figwidth() + 3))
    for _ in range(2):
        figure.draw_without_rendering()
        pairs = zip(panels, shapes, strict=True)
        spare = min(axes.bbox.height - shape * axes.bbox.width for axes, shape in pairs)
        figure.set_figheight(figure.get_figheight() - rows * spare / figure.dpi)
    for axes, aspect in zip(panels, aspects, strict=True):
        axes.set_aspect(aspect)


def _thin_ticks(axes: Axes) -> None:
    """Leave out every second label along the foot until none touches the next."""
    while True:
        low, high = sorted(axes.get_xlim())
        ticks = zip(axes.get_xticks(), axes.get_xticklabels(), strict=False)
        shown = sorted((pair for pair in ticks if low <= pair[0] <= high), key=lambda pair: pair[0])
        boxes = [label.get_window_extent().padded(2) for _, label in shown]
        if not any(one.overlaps(other) for one, other in pairwise(boxes)):
            return
        axes.set_xticks([at for at, _ in shown[::2]], [label.get_text() for _, label in shown[::2]])


def _for_journal(figure: Figure, width_mm: float, font_pt: float) -> tuple[Figure, str]:
    """A copy of the figure in its new layout, and its caption."""
    figure = _detached_copy(figure)
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    place = panels[0].get_subplotspec()
    rows, columns = place.get_geometry()[:2] if place else (1, 1)
    was_inches = figure.get_figwidth() / columns
    if rows == 1 and columns == len(panels) > 1 and width_mm / columns < _LEAST_PANEL_MM:
        rows, columns = columns, 1
        grid = figure.add_gridspec(rows, 1)
        for row, axes in enumerate(sorted(panels, key=lambda axes: axes.get_position().x0)):
            axes.set_subplotspec(grid[row])
    panels.sort(key=lambda a: (-round(a.get_position(True).y1, 1), a.get_position(True).x0))
    figure.set_figwidth(width_mm / _MM_PER_INCH)
    inches = figure.get_figwidth() / columns
    shrink = min(1.0, inches / was_inches)
    _one_legend(figure, font_pt, shrink)
    for axes in figure.axes:
        _restyle(axes, font_pt, shrink, inches)
    caption = _take_titles(panels, font_pt)
    _fit_height(figure, panels, rows)
    for axes in panels:
        _thin_ticks(axes)
    return figure, caption


def save_for_journal(
    figure: Figure, path: str | os.PathLike[str], *, width_mm: float = 84, font_pt: float = 7
) -> str:
    """Save a figure at the width at which it will be printed, without its titles.

    The figure is laid out again, not scaled, so its type has the size that you ask for. Fonts are
    embedded as TrueType. Panels get letters, and share one legend.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        As a function of this module returns it, or your own layout of them. It is not changed.
    path : str or path
        It ends in .pdf or .svg; or, for 600 dots to the inch, in .png or .tif.
    width_mm : float
        A journal's column is about 84 mm wide, and its page about 174 mm. The height follows.
    font_pt : float
        The smallest type, in points. The axes' labels are one point larger.

    Returns
    -------
    str
        The titles and remarks that were left out, for the caption. They say what the figure does
        not, such as how many events lie off a map.

    Raises
    ------
    CaloiError
        For another kind of file, or a width or type that leaves no room for the figure.

    Examples
    --------
    >>> import tempfile
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     figures.save_for_journal(figures.residuals(event), f"{folder}/residuals.pdf")
    'constance-1935: residuals against distance. Origin: joint-velocity.'
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise CaloiError(f"{path} names no format of figure. End it in .pdf, .svg, .png or .tif.")
    if not isinstance(figure, Figure) or not figure.axes:
        raise CaloiError("There is no figure to save. Give what a function of `figures` returned.")
    if not _LEAST_WIDTH_MM <= width_mm <= _MOST_WIDTH_MM:
        raise CaloiError(
            f"`width_mm` is {width_mm}. Give millimetres from {_LEAST_WIDTH_MM:g} to "
            f"{_MOST_WIDTH_MM:g}, such as 84 for a column or 174 for a page."
        )
    if not 4 <= font_pt <= width_mm / 7:
        most = int(width_mm / 7)
        raise CaloiError(f"`font_pt` is {font_pt}. At this width give points from 4 to {most}.")
    made, caption = _for_journal(figure, width_mm, font_pt)
    try:
        with matplotlib.rc_context(_SETTINGS), atomic_write(path) as stream:
            made.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, **_FORMATS[kind])
    except OSError as error:
        raise CaloiError(f"{path}: {error.strerror}. Give a file that can be written.") from None
    return caption
