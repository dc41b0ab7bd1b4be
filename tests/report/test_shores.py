"""Pages and figures fill the land by different methods, so each checks the other."""

import re

import numpy as np
import pytest

from obspy_caloi.figures.chart import Chart, View
from obspy_caloi.figures.land import is_land, scale_for
from obspy_caloi.geodesy import destination
from obspy_caloi.report.frames import Around, World
from obspy_caloi.report.svg import draw


def filled(drawing, points):
    """Which points a browser fills, by the even–odd rule, from the text of the path."""
    d, _, scale = drawing.land
    inside, pen = np.zeros(len(points), dtype=bool), np.zeros(2)
    for piece in d.split("m")[1:]:
        ring = pen + np.reshape(re.findall(r"-?\d+", piece), (-1, 2)).astype(float).cumsum(axis=0)
        pen, (x, y) = ring[-1], (points / scale).T[:, :, None]
        (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
        with np.errstate(divide="ignore", invalid="ignore"):
            crossed = ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        inside ^= crossed.sum(axis=1) % 2 == 1
    return inside


def views():
    random = np.random.default_rng(5)
    yield from [(67, 180, 4), (-17, 180, 2), (-90, 0, 30), (90, 0, 40), (48, 9, 0.05), (0, -30, 1)]
    yield from [(-27, -63, 170), (45, 90, 120), (38.5, 141.5, 0.3), (42, 51, 8)]
    for _ in range(12):
        yield random.uniform(-70, 70), random.uniform(-180, 180), 10 ** random.uniform(0.3, 2)


@pytest.mark.parametrize("view", [View(*view) for view in views()], ids=lambda v: f"{v[2]:.2g}")
def test_land_is_filled_anywhere_at_any_scale(view):
    random = np.random.default_rng(1)
    rays = view.radius_deg * random.uniform(0, 0.98, 150), random.uniform(0, 360, 150)
    north, east = destination(*view[:2], *rays)
    points = Around(view).project(np.column_stack([north, east]))
    expected = is_land(east, north, view.longitude, scale_for(view.radius_deg))
    # Only a point within a pixel of a shore, or on an islet, may differ.
    assert (filled(draw(Chart("", view=view), "map"), points) == expected).mean() > 0.95


def test_the_whole_earth():
    land, sea = [(-80, 0), (-85, 170), (66, -178), (60, 100), (-25, 135)], [(0, -30), (-60, 180)]
    for middle in (0, 140, -170):
        drawing = draw(Chart("", view=View(0, middle, None)), "map")
        points = World(middle).project(np.array(land + sea, dtype=float))
        assert filled(drawing, points).tolist() == [True] * 5 + [False] * 2


def test_lake_constance_and_the_border_show():
    view = View(47.69, 9.05, 1.8)
    drawing = draw(Chart("", view=view), "map")
    lake_and_ravensburg = np.array([(47.6, 9.42), (47.78, 9.61)])
    assert filled(drawing, Around(view).project(lake_and_ravensburg)).tolist() == [False, True]
    assert is_land(*lake_and_ravensburg.T[::-1], 9, "10m").tolist() == [False, True]
    assert drawing.land[1].count("m") >= 4
