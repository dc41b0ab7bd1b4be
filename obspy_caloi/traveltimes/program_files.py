"""The layered models of NonLinLoc, HYPO71, SEISAN, Hypoinverse, hypoDD and VELEST."""

import re
from itertools import dropwhile, pairwise, takewhile
from pathlib import Path

from ..core.errors import ReadError
from .layers import FASTEST_ROCK_KM_S, LayeredModel
from .profiles import Layer, between_nodes, layered_model

Lines = list[tuple[int, str]]

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?")
# The latitude and longitude of a station card, as 4603.19N 0800.81E.
_STATION_CARD = re.compile(r".{6}[ \d]\d[ \d.]{5}[NS ][ \d]{2}\d[ \d.]{5}[EW ]")
_REMARK = re.compile(r"\s+[A-Za-z!#].*")
_OF_S_WAVES = re.compile(r"(?i)(?<![\w.'])S[ _-](wave|vel|model)|\bVs\b")
# Rocks lie well inside these limits, which tell a ratio from the other numbers of a file.
_LEAST_VP_VS, _MOST_VP_VS = 1.2, 4.0
# hypoDD ends a list of layers with this.
_END_OF_LIST = -9.0


def _words(text: str) -> list[float] | None:
    """The numbers of a line that has nothing else."""
    words = text.split()
    return list(map(float, words)) if words and all(map(_NUMBER.fullmatch, words)) else None


def _fields(text: str, width: int, decimals: int) -> list[float] | None:
    """The numbers of a line, which may fill their columns and so run into each other."""
    numbers = _words(text)
    if numbers and len(numbers) > 1 and ("." in text or numbers[0] < FASTEST_ROCK_KM_S):
        return numbers
    fields = [text[at : at + width].strip() or "0" for at in range(0, len(text.rstrip()), width)]
    if not all(map(_NUMBER.fullmatch, fields)) or not fields:
        return None
    return [float(field) / (1 if "." in field else 10**decimals) for field in [*fields, "0"]]


def _is_ratio(value: float) -> bool:
    return _LEAST_VP_VS < value < _MOST_VP_VS


def _nonlinloc(path: Path, lines: Lines) -> LayeredModel | None:
    """LAYER depth Vp gradient Vs gradient density gradient. LOCMETH may set Vp/Vs instead."""
    layers, ratio = [], None
    for number, text in lines:
        keyword, *words = text.partition("#")[0].split() or [""]
        if keyword == "LOCMETH" and (found := _words("".join(words[5:6]))) and _is_ratio(found[0]):
            ratio = found[0]
        elif keyword == "LAYER" and _words("".join(words[:1])):
            values = _words(" ".join(words))
            if values is None or len(values) < 5:
                raise ReadError(
                    f"{path}, line {number}: LAYER needs the depth, Vp and its gradient, and Vs "
                    "and its gradient. Correct it."
                )
            top_km, vp, vp_gradient, vs, vs_gradient = values[:5]
            layers.append(Layer(top_km, vp, vs, vp_gradient, vs_gradient))
    if ratio or not any((layer.vs or 0) > 0 for layer in layers):
        layers = [layer._replace(vs=None) for layer in layers]
    return layered_model(path, layers, ratio) if layers else None


def _hypo71(path: Path, lines: Lines) -> LayeredModel | None:
    """Stations, layers and a control line, with a blank line between. SEISAN's file is the same.

    A layer is Vp, its top and, for SEISAN, perhaps Vs in columns 15 to 21, the letter B or N, and
    from column 26 on its density and Q. The control line has Vp/Vs in columns 16 to 20.
    """
    rest = [(number, text.partition("!")[0].rstrip()) for number, text in lines]
    rest = list(dropwhile(lambda line: not _STATION_CARD.match(line[1]), rest))
    if not rest or _words(rest[0][1]):
        return None
    rest = list(dropwhile(lambda line: not line[1] or _is_station(line[1]), rest))
    block = list(takewhile(lambda line: line[1], rest))
    if not block:
        raise ReadError(f"{path}: a list of stations, with no layers below it. Give a model.")
    layers = []
    for number, text in block:
        velocities = re.split("[BNbn]", text)[0]
        if text[21:25].strip() in ("", *"BNbn") and len(text[:21].split()) > 1:
            velocities = velocities[:21]
        values = _fields(velocities.rstrip(), width=7, decimals=3)
        if values is None:
            raise ReadError(f"{path}, line {number}: not a layer's Vp and depth. Correct it.")
        layers.append(Layer(values[1], values[0], values[2] or None if values[2:] else None))
    # A layer without thickness has no effect.
    layers = [a for a, b in pairwise(layers) if a.top_km != b.top_km] + layers[-1:]
    control = next((text for _, text in rest[len(block) :] if text), "")
    ratio = next(iter(_words(control[15:20]) or []), 0.0)
    return layered_model(path, layers, ratio if _is_ratio(ratio) else None)


def _is_station(text: str) -> bool:
    """A station's card, or the name of a group of them."""
    shaped = _STATION_CARD.match(text) or len(text) < 8
    return bool(shaped and re.search("[A-Za-z]", text[:6] + text[13:14]))


def _hypoinverse(path: Path, lines: Lines) -> LayeredModel | None:
    """A title, then Vp and the depth of each top. In a .crl file they are points of a profile."""
    title, *body = [text for _, text in lines if text.strip()] or [""]
    rows = [_fields(_REMARK.sub("", text), width=5, decimals=2) for text in body]
    if not rows or _words(title) or any(row is None or any(row[2:]) for row in rows):
        return None
    layers = [Layer(row[1], row[0]) for row in rows if row]
    if layers[0].top_km > 0 or not all(0 < layer.vp < FASTEST_ROCK_KM_S for layer in layers):
        return None
    if _OF_S_WAVES.search(title) and not re.search(r"(?i)\bV?P\b", title):
        raise ReadError(
            f"{path}, line 1: by its title this model has the velocities of S. Give that of P, or "
            "a table with the columns depth_km, vp and vs."
        )
    return layered_model(path, between_nodes(layers) if path.suffix.lower() == ".crl" else layers)


def _hypodd(path: Path, lines: Lines) -> LayeredModel | None:
    """The control file has a line of tops and one of Vp, and Vp/Vs before them or after.

    Version 1 gives the number of layers and one ratio above; version 2 a line of ratios below.
    """
    if not any(text.startswith("*") for _, text in lines):
        return None
    rows = [
        list(takewhile(_END_OF_LIST.__ne__, _words(text) or []))
        for _, text in lines
        if text.strip() and not text.startswith("*")
    ]
    for above, tops, vp, below in zip(rows, rows[1:], rows[2:], [*rows[3:], []], strict=False):
        if not (tops and len(tops) == len(vp) and tops[0] <= 0 < min(vp)):
            continue
        if len(above) == 2 and above[0] == len(tops):
            below = [above[1]] * len(tops)
        rising = all(upper < lower for upper, lower in pairwise(tops))
        if rising and len(below) == len(tops) and all(map(_is_ratio, below)):
            columns = zip(tops, vp, below, strict=True)
            return layered_model(
                path, [Layer(z, v, round(v / ratio, 5)) for z, v, ratio in columns]
            )
    return None


def _velest(path: Path, lines: Lines) -> LayeredModel | None:
    """A title; the number of layers, and each one's velocity, top and damping; the same for S."""
    rows = [_NUMBER.findall(_REMARK.sub("", text)) for _, text in lines[1:] if text.strip()]
    blocks = []
    while rows and len(rows[0]) == 1 and rows[0][0].isdigit() and (count := int(rows[0][0])):
        block, rows = rows[1 : 1 + count], rows[1 + count :]
        if len(block) < count or not all(2 <= len(row) <= 3 for row in block):
            return None
        blocks.append({float(row[1]): float(row[0]) for row in block})
    if not blocks or rows:
        return None

    def at(top_km: float, block: dict[float, float]) -> float:
        return block[max((top for top in block if top <= top_km), default=min(block))]

    tops = sorted({top for block in blocks[:2] for top in block})
    return layered_model(path, [Layer(top, *(at(top, b) for b in blocks[:2])) for top in tops])


def program_model(path: Path, lines: Lines) -> LayeredModel | None:
    """The model in a file's numbered lines, or None if they are of none of these programs."""
    readers = (_nonlinloc, _hypo71, _velest, _hypoinverse, _hypodd)
    return next(filter(None, (read(path, lines) for read in readers)), None)
