"""Velocities against depth as files give them, turned into layers of constant velocity."""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..core.errors import ReadError, warn
from .layers import LayeredModel

# That of a Poisson solid, and Hypoinverse's default.
USUAL_VP_VS = 1.73
# A gradient is cut into steps of this share of the velocity. Times then err by about 0.01 s.
_STEP = 0.015
# A gradient in the last layer is followed to this depth in km, or to the mantle's Vp there.
_DEEPEST_GRADIENT_KM, _DEEPEST_VP = 300.0, 8.7
# No flat model reaches this depth in km, so a larger number is in metres.
_MOST_KM = 3000.0


class Layer(NamedTuple):
    """Velocities at the top in km/s, and their gradients in km/s per km. Vs may be unknown."""

    top_km: float
    vp: float
    vs: float | None = None
    vp_gradient: float = 0.0
    vs_gradient: float = 0.0


def between_nodes(nodes: list[Layer]) -> list[Layer]:
    """The layers of a profile that runs straight from each of its points to the next."""
    layers = []
    for upper, lower in pairwise(nodes):
        if thickness_km := lower.top_km - upper.top_km:
            vp_gradient = (lower.vp - upper.vp) / thickness_km
            vs_gradient = ((lower.vs or 0) - (upper.vs or 0)) / thickness_km
            layers.append(upper._replace(vp_gradient=vp_gradient, vs_gradient=vs_gradient))
    return [*layers, nodes[-1]]


def _steps(layer: Layer, bottom_km: float | None) -> Iterator[tuple[float, float, float]]:
    """Top, Vp and Vs of the thin layers that stand for one; each has the speed at its middle."""
    top_km, vp, vs, vp_gradient, vs_gradient = layer
    vs = vs or 0.0
    if bottom_km is None:
        reach_km = (_DEEPEST_VP - vp) / vp_gradient if vp_gradient > 0 else math.inf
        bottom_km = min(_DEEPEST_GRADIENT_KM, top_km + reach_km)
    thickness_km = bottom_km - top_km
    if not (thickness_km > 0 and vp > 0 and (vp_gradient or vs_gradient)):
        yield top_km, vp, vs
        return
    ratios = [1 + g * thickness_km / v for v, g in ((vp, vp_gradient), (vs, vs_gradient)) if v > 0]
    # A velocity that falls to 0 or grows tenfold is an error, which LayeredModel will name.
    change = max(abs(math.log(min(max(ratio, 0.1), 10))) for ratio in ratios)
    count = max(math.ceil(change / _STEP), 1)
    for step in range(count):
        middle_km = (step + 0.5) * thickness_km / count
        yield (
            round(top_km + step * thickness_km / count, 4),
            round(vp + vp_gradient * middle_km, 4),
            round(vs + vs_gradient * middle_km, 4),
        )


def layered_model(path: Path, layers: list[Layer], vp_vs: float | None = None) -> LayeredModel:
    """The model of a file. `vp_vs` gives the Vs of the layers that have none."""
    if layers[-1].top_km > _MOST_KM:
        raise ReadError(f"{path}: a layer begins at {layers[-1].top_km:g}. Give depths in km.")
    if vp_vs is None and any(layer.vs is None for layer in layers):
        warn(
            f"{path}: the model has no S velocity, so Vp/Vs is taken as {USUAL_VP_VS}. For another "
            "ratio, write a table with the columns depth_km, vp and vs."
        )
    ratio = vp_vs or USUAL_VP_VS
    layers = [
        layer._replace(vs=round(layer.vp / ratio, 5), vs_gradient=layer.vp_gradient / ratio)
        if layer.vs is None
        else layer
        for layer in layers
    ]
    bottoms = [*(layer.top_km for layer in layers[1:]), None]
    steps = [step for pair in zip(layers, bottoms, strict=True) for step in _steps(*pair)]
    tops, vp, vs = zip(*steps, strict=True)
    return LayeredModel(tops, vp, vs, name=path.name)
