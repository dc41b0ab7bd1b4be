"""Look into a Matplotlib figure."""

import itertools

from matplotlib.text import Text


def labelled(axes, label):
    found = [a for a in axes.get_children() if str(a.get_label()).startswith(label)]
    (artist,) = [a for a in found if a.get_label() == label] or found
    return artist


def wording(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def texts(figure):
    figure.canvas.draw()
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def assert_legible(figure):
    """Nothing is cut off, and no two names overlap."""
    names = [text.get_window_extent() for text in texts(figure) if text.get_path_effects()]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(names, 2))
    needed = figure.get_tightbbox()
    assert (needed.min > -0.02).all() and (needed.max < figure.get_size_inches() + 0.02).all()
