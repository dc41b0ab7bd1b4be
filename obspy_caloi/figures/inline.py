"""Have a notebook show a figure exactly once, whether or not pyplot knows of it."""

import io
import sys
from functools import partial
from typing import Any

import matplotlib
from matplotlib.figure import Figure


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    return stream.getvalue()


def _leave_pyplot(figure: Figure, **_: Any) -> dict[str, Any]:
    """As a cell's result, the figure is shown at once; pyplot would show it again at the end."""
    shell = sys.modules["IPython"].get_ipython()
    # A kernel holds a message only while it shows a cell's result, and not for `display`.
    is_result = shell is not None and getattr(shell.displayhook, "msg", None) is not None
    if is_result and "inline" in matplotlib.get_backend():
        sys.modules["matplotlib.pyplot"].close(figure)
    return {}


def show_once(figure: Figure) -> None:
    """Give the figure the hook that IPython looks for."""
    if figure.canvas.manager is None:
        vars(figure)["_repr_png_"] = partial(_png, figure)
    elif "IPython" in sys.modules:
        vars(figure)["_repr_mimebundle_"] = partial(_leave_pyplot, figure)
