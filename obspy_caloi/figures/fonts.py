"""Draw names in any script that an installed font has, and never as empty boxes."""

from collections.abc import Mapping
from functools import cache

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # The font was removed after Matplotlib listed it.
        return frozenset()


def _file(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


@cache
def _family_with(letter: str, _font_count: int) -> str | None:
    """An installed family that has a letter; sans-serif if there is a choice."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda f: ("Sans" not in f.name, f.name))
    for font in fonts:
        # A "last resort" font has every letter, as a box.
        usable = "lastresort" not in font.name.lower().replace(" ", "")
        if (
            usable
            and ord(letter) in _letters(font.fname)
            and ord(letter) in _letters(_file(font.name))
        ):
            return font.name
    return None


def make_legible(axes: Axes, codes: Mapping[str, str]) -> None:
    """Add the fonts that the texts need. Failing that, a name gives way to its code, or to "?"."""
    installed = len(font_manager.fontManager.ttflist)
    for text in axes.findobj(Text):
        if (words := text.get_text()).isascii():
            continue
        own = list(text.get_fontfamily())
        known = [_letters(_file(family)) for family in own]
        lacking = (c for c in words if c != "\n" and not any(ord(c) in each for each in known))
        families = {letter: _family_with(letter, installed) for letter in lacking}
        if lost := {letter for letter, family in families.items() if family is None}:
            for name in sorted(codes, key=len, reverse=True):
                words = words.replace(name, codes[name]) if lost & set(name) else words
            text.set_text("".join("?" if letter in lost else letter for letter in words))
        text.set_fontfamily([*own, *dict.fromkeys(filter(None, families.values()))])
