"""Shores and borders from Natural Earth, and which points are on land."""

from functools import cache
from importlib.resources import files

import numpy as np

from ..core.arrays import Booleans, Floats

LAND, SEA, SHORE, BORDER = "#ece8de", "#f3f9fd", "#8d9aa3", "#a8958b"
LEAST_RADIUS_DEG = 0.03
"""A smaller map, of under 3 km, shows no land: the shores are good to a kilometre at best."""

_CELLS = 1400


@cache
def outlines(scale: str, kind: str = "shores") -> tuple[Floats, Floats]:
    """Longitudes and latitudes at "110m", "50m" or "10m", with NaN after each line.

    The "shores" of seas and lakes are closed rings; the "borders" are open lines.
    """
    with (files(__package__) / "coastlines" / f"{scale}.npz").open("rb") as stream:
        packed = dict(np.load(stream))
    lines = np.split(packed[f"{kind}_steps"].T, np.cumsum(packed[f"{kind}_lengths"])[:-1])
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([part for line in lines for part in (line.cumsum(axis=0), gap)])
    longitude, latitude = (points * packed["scale"] + packed["translate"]).T
    return longitude, latitude


def scale_for(radius_deg: float) -> str:
    """The coarsest outlines that look smooth on a map of a radius."""
    return "10m" if radius_deg < 5 else "50m" if radius_deg < 35 else "110m"


def wrapped(longitude: Floats, middle: float = 0.0) -> Floats:
    """Degrees east of a meridian, from −180 to 180."""
    return (longitude - middle + 180) % 360 - 180


def is_land(longitude: Floats, latitude: Floats, middle: float, scale: str) -> Booleans:
    """Land lies beyond an odd number of shores on the meridian from the North Pole.

    Counting on the sphere needs no polygon to be cut at the date line, a pole or the map's edge.
    `middle` is a longitude among the points.
    """
    east = wrapped(longitude, middle)
    west_edge, top = east.min(), latitude.max()
    width, height = (max(float(np.ptp(a)), 1e-6) / (_CELLS - 1) for a in (east, latitude))
    coast_east, coast_north = outlines(scale)
    run, rise = wrapped(np.diff(coast_east)), np.diff(coast_north)
    slanted = np.flatnonzero(np.abs(run) > 0)
    x, y = wrapped(coast_east[slanted], middle), coast_north[slanted]
    run, rise = run[slanted], rise[slanted]
    crossings = np.zeros((_CELLS + 1, _CELLS), dtype=np.uint8)
    for turn in (-360, 0, 360):
        # The small offset keeps the meridians off the coast's vertices, which would count twice.
        ends = (np.array([x, x + run]) + turn - west_edge) / width + 1e-4
        first, last = np.clip(np.ceil([ends.min(axis=0), ends.max(axis=0)]), 0, _CELLS).astype(int)
        segment = np.repeat(np.arange(len(x)), last - first)
        column = first[segment] + np.arange(len(segment)) - np.searchsorted(segment, segment)
        along = (column - ends[0, segment]) / (ends[1, segment] - ends[0, segment])
        row = np.ceil((top - y[segment] - along * rise[segment]) / height)
        np.add.at(crossings, (np.clip(row, 0, _CELLS).astype(int), column), 1)
    rows, columns = np.rint([(top - latitude) / height, (east - west_edge) / width]).astype(int)
    return crossings.cumsum(axis=0, dtype=np.uint8)[rows, columns] % 2 == 1
