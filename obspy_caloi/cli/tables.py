"""The traveltimes command."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..geodesy import KM_PER_DEGREE
from ..traveltimes import MarcelliCrust, TravelTimeModel, load_model
from ..traveltimes.base import HIGHEST_KM
from .terminal import say

_LOCAL_KM = np.array([0, 10, 20, 30, 50, 75, 100, 150, 200, 250, 300], dtype=float)
_TABLE_3_KM = np.array([25, 50, 75, 100, 150, 200, 250, 300], dtype=float)
_GLOBAL_DEG = np.array([0, 1, 2, 5, 10, 15, *range(20, 181, 10)], dtype=float)

_Column = tuple[str, Floats, int]


def _print(title: str, columns: Sequence[_Column]) -> None:
    """Each column is a heading, values and decimals. A dash stands where there is no ray."""
    cells = [
        [heading, *(f"{v + 0.0:.{digits}f}" if np.isfinite(v) else "-" for v in values)]
        for heading, values, digits in columns
    ]
    widths = [max(map(len, column)) for column in cells]
    rows = ("  ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True))
    say("\n".join([title, *rows, ""]))


def _marcelli_tables(crust: MarcelliCrust) -> None:
    say(f"{crust.name}: c = {crust.c:.4f}, r0 = {crust.radius_km:g} km\n")
    depth = np.append(np.arange(0, crust.thickness_km, 5), crust.thickness_km)
    _print(
        "Table 1. Velocity, and the reception limit of Pg",
        [
            ("depth km", depth, 0),
            ("velocity km/s", crust.velocity(depth), 2),
            ("limit km", crust.reception_limit(depth), 1),
        ],
    )
    depth = np.arange(1, crust.thickness_km + 0.5)
    _print(
        "Table 2. Critical distance, and its emergence angle from the horizontal",
        [
            ("depth km", depth, 0),
            ("distance km", crust.critical_distance(depth), 2),
            ("emergence deg", crust.critical_emergence_angle(depth), 3),
        ],
    )
    _print(
        f"Table 3. Rays from the surface; those below {crust.thickness_km:g} km leave the layer",
        [
            ("distance km", _TABLE_3_KM, 0),
            ("emergence deg", crust.emergence_angle(_TABLE_3_KM, 0.0), 4),
            ("deepest km", crust.deepest_point(_TABLE_3_KM), 2),
        ],
    )


def _times(
    model: TravelTimeModel, phases: list[str], distance: Floats, depth: float, elevation: float
) -> None:
    columns: list[_Column] = [("deg", distance, 3), ("km", distance * KM_PER_DEGREE, 1)]
    station = f", station at {elevation:g} km above sea level" * bool(elevation)
    title = f"{model.name}, focus at {depth:g} km{station}; take-off is from the downward vertical"
    for phase in phases:
        rays = model.rays(phase, distance, depth, elevation)
        columns += [(f"{phase} s", rays.time, 3), ("s/deg", rays.slowness, 2)]
        columns.append(("take-off", rays.takeoff, 1))
    if isinstance(model, MarcelliCrust) and depth >= 0 and not elevation:
        title += f"; T0 = {model.vertical_time(depth):.4f} s"
        km = np.where(np.isfinite(columns[2][1]), distance * KM_PER_DEGREE, np.nan)
        columns.append(("T' s", model.time_after_epicentre(km, depth), 3))
        columns.append(("emergence", model.emergence_angle(km, depth), 2))
    _print(title, columns)


def run(arguments: Namespace) -> int:
    """Times by distance for each depth; for Marcelli's crust, her three tables first."""
    model, depths = load_model(arguments.model), arguments.depth or [10.0]
    phases = arguments.phase or [name for name in ("P", "S", "PKPdf") if name in model.phases]
    if unknown := [name for name in phases if name not in model.phases]:
        raise CaloiError(
            f"{model.name} has no {unknown[0]}. Give any of {', '.join(model.phases)}."
        )
    if max(depths) > model.max_depth_km:
        raise CaloiError(f"{model.name} ends at {model.max_depth_km:g} km. Give a lesser --depth.")
    if max(-min(depths), arguments.elevation) > HIGHEST_KM:
        raise CaloiError(
            f"No rock is over {HIGHEST_KM:g} km above sea level. Give the heights in km."
        )
    distance = np.append(
        arguments.distance or [], np.divide(arguments.distance_km or [], KM_PER_DEGREE)
    )
    if not len(distance):
        local = model.max_distance_deg <= 20
        distance = _LOCAL_KM / KM_PER_DEGREE if local else _GLOBAL_DEG
        distance = distance[distance <= model.max_distance_deg]
    if isinstance(model, MarcelliCrust):
        _marcelli_tables(model)
    for depth in depths:
        _times(model, phases, distance, depth, arguments.elevation)
    return 0
