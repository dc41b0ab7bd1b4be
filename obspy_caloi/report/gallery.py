"""The figures of a page: charts as SVG, and Matplotlib's other figures as PNG files."""

import io
from collections.abc import Callable, Sequence
from typing import NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..core.errors import CaloiError, warn
from ..figures import NothingToDraw
from ..figures.chart import Chart
from .svg import Drawing, Link, draw

_DOTS_PER_INCH, _SHOWN_PER_INCH = 130, 86


class Picture(NamedTuple):
    """A PNG file beside the page, and the size in pixels at which it is shown."""

    file: str
    description: str
    width: int
    height: int
    content: bytes


class Gallery:
    """Figures in a row. One that does not apply is left out; one that fails says why."""

    def __init__(self, links: Sequence[Link] = (), live: bool = False) -> None:
        self._links, self._live = links, live
        self.drawings: list[Drawing] = []
        self.pictures: list[Picture] = []
        self.failures: list[str] = []

    def add(self, name: str, make: Callable[[], Chart | Figure], stem: str = "") -> bool:
        """Whether a figure was added. A picture's file is `stem`, then `name`."""
        try:
            self._keep(name, make(), stem)
        except NothingToDraw:
            pass
        except CaloiError as error:
            self.failures.append(f"{_in_words(name)}: not drawn. {error}")
        except Exception as error:  # A defect in one figure must not cost the whole report.
            self.failures.append(f"{_in_words(name)}: not drawn. {mishap(error)}")
            warn(self.failures[-1])
        else:
            return True
        return False

    def _keep(self, name: str, made: Chart | Figure, stem: str) -> None:
        if isinstance(made, Chart):
            self.drawings.append(draw(made, name, self._links, self._live))
            return
        width, height = (round(inches * _SHOWN_PER_INCH) for inches in made.get_size_inches())
        stream = io.BytesIO()
        # `savefig` would draw the figure twice, the first time only to lay it out.
        made.set_dpi(_DOTS_PER_INCH)
        FigureCanvasAgg(made).print_png(stream)
        made.clear()
        file = f"{stem}{name}.png"
        self.pictures.append(Picture(file, _in_words(name), width, height, stream.getvalue()))


def mishap(error: Exception) -> str:
    """The cause and the remedy of an error that is not the input's fault."""
    if isinstance(error, MemoryError):
        return "It needs more memory than there is. Make the report again with more."
    return f"An internal error ({type(error).__name__}: {error}). Please report it with the input."


def _in_words(name: str) -> str:
    return name.replace("-", " ").capitalize()
