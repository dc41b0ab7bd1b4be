"""Land, lakes and borders of a map, as lines in its frame.

The shores are filled by the even–odd rule. A ring that leaves the map is cut there, and each piece
is closed around the outside. That leaves every shore where it is, so land and water are either all
right or all exchanged, and one point of the map tells which.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..figures.chart import GAP, rows_of
from ..figures.land import outlines, wrapped
from ..geodesy import unit_vectors
from .frames import WIDTH, Around, World

_RUN = 64
"""Lines are cut into runs of this many segments, so that a map projects only those near it."""
_ANTIPODE_DEG = 178.0
_NUDGE_DEG = 1.234e-6
"""Keeps the meridian of the test point off the shores' vertices, which would count twice."""


class _Runs(NamedTuple):
    """Each run's first and last point, and the cap on the sphere that holds it."""

    vectors: Floats
    first: Integers
    last: Integers
    centre: Floats
    radius_deg: Floats
    size_deg: Floats
    """The radius of a run that is a whole ring, as of an islet; otherwise infinite."""


def _members(first: Integers, last: Integers) -> Integers:
    """The points of each run, by row. A short run repeats its last."""
    return np.minimum(first[:, None] + np.arange(_RUN + 1), last[:, None])


@cache
def _runs(scale: str, kind: str) -> _Runs:
    east, north = outlines(scale, kind)
    vectors, gaps = unit_vectors(north, east), np.flatnonzero(np.isnan(east)).tolist()
    first, last, line = np.array(
        [
            (start, min(start + _RUN, gap - 1), number)
            for number, (before, gap) in enumerate(itertools.pairwise([-1, *gaps]))
            for start in range(before + 1, gap - 1, _RUN)
        ]
    ).T
    centre = vectors[(first + last) // 2]
    cosine = np.einsum("rpk,rk->rp", vectors[_members(first, last)], centre).min(axis=1)
    radius = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    whole = np.bincount(line)[line] == 1
    return _Runs(vectors, first, last, centre, radius, np.where(whole, radius, np.inf))


def _pieces(frame: Around, scale: str, kind: str, least_deg: float) -> list[Floats]:
    """The stretches of line near the map. Each is a whole line, or ends outside the map."""
    runs = _runs(scale, kind)
    distance = np.degrees(np.arccos(np.clip(runs.centre @ frame.centre, -1, 1)))
    speck = runs.size_deg < least_deg
    near = np.flatnonzero((distance < 1.02 * frame.reach_deg + runs.radius_deg) & ~speck)
    if not len(near):
        return []
    index = _members(runs.first[near], runs.last[near]).ravel()
    index = index[np.diff(index, prepend=-1) > 0]
    index = index[runs.vectors[index] @ frame.centre > np.cos(np.radians(_ANTIPODE_DEG))]
    points, cuts = frame.of_vectors(runs.vectors[index]), np.flatnonzero(np.diff(index) > 1) + 1
    pieces, open_start = list[Floats](), dict[tuple[float, ...], int]()
    for piece in np.split(points, cuts):
        # A ring whose first point is near the map comes in two pieces, which are one.
        if (head := open_start.pop(tuple(piece[-1].tolist()), None)) is not None:
            pieces[head] = np.concatenate([piece, pieces[head][1:]])
        else:
            if (start := tuple(piece[0].tolist())) != tuple(piece[-1].tolist()):
                open_start[start] = len(pieces)
            pieces.append(piece)
    return pieces


def _closed(piece: Floats) -> Floats:
    """Out from its last point, around the map, and in to its first."""
    if piece[0, 0] == piece[-1, 0] and piece[0, 1] == piece[-1, 1]:
        return piece
    x, y = (piece[[-1, 0]] - WIDTH / 2).T
    leaving, entering = np.arctan2(y, x)
    turn = np.linspace(leaving, entering, 9)
    radius = 1.2 * max(WIDTH, *np.hypot(x, y))
    around = WIDTH / 2 + radius * np.column_stack([np.cos(turn), np.sin(turn)])
    return np.concatenate([piece, around, piece[:1]])


def _joined(pieces: list[Floats]) -> Floats:
    return np.concatenate([GAP, *(part for piece in pieces for part in (piece, GAP))])


def _crossings_north(x: Floats, y: Floats, most_step: float) -> int:
    """How often lines cross the half-line x = 0, y > 0. A longer step is a leap, and no line."""
    at = np.flatnonzero((x[:-1] * x[1:] < 0) & (np.abs(np.diff(x)) < most_step))
    return int((y[at] + (y[at + 1] - y[at]) * x[at] / (x[at] - x[at + 1]) > 0).sum())


def _on_land(latitude: float, longitude: float, scale: str, least_deg: float) -> bool:
    """By the shores between a place and the North Pole, which is at sea; specks do not count."""
    runs, (east, north) = _runs(scale, "shores"), outlines(scale, "shores")
    normal = np.array([-np.sin(np.radians(longitude)), np.cos(np.radians(longitude)), 0])
    off = np.degrees(np.arcsin(np.abs(runs.centre @ normal).clip(max=1)))
    speck = runs.size_deg < least_deg
    near = np.flatnonzero((off <= runs.radius_deg + _NUDGE_DEG) & ~speck)
    index = _members(runs.first[near], runs.last[near])
    x = np.pad(wrapped(east[index], longitude), ((0, 0), (0, 1)), constant_values=np.nan)
    y = np.pad(north[index] - latitude, ((0, 0), (0, 1)))
    return _crossings_north(x.ravel(), y.ravel(), 180) % 2 == 1


def around(frame: Around, scale: str, least_points: float) -> tuple[Floats, Floats]:
    """The shores and the borders. Islands and lakes under `least_points` in radius are left out."""
    least_deg = least_points * 2 * frame.radius_deg / WIDTH
    rings = [_closed(piece) for piece in _pieces(frame, scale, "shores", least_deg)]
    place = float(np.clip(frame.view.latitude, -89.9, 89.9)), frame.view.longitude + _NUDGE_DEG
    x, y = (_joined(rings) - frame.project(rows_of(place))).T
    if _crossings_north(x, y, np.inf) % 2 != _on_land(*place, scale, least_deg):
        rings.append(WIDTH * rows_of([(-1, -1), (2, -1), (2, 2), (-1, 2), (-1, -1)]))
    return _joined(rings), _joined(_pieces(frame, scale, "borders", 0))


def _world_lines(frame: World, scale: str, kind: str) -> Floats:
    east, north = outlines(scale, kind)
    pieces = []
    for before, gap in itertools.pairwise([-1, *np.flatnonzero(np.isnan(east))]):
        x = np.unwrap(wrapped(east[before + 1 : gap], frame.longitude), period=360)
        y = north[before + 1 : gap]
        if kind == "shores" and abs(turn := x[-1] - x[0]) > 180:  # Antarctica circles the pole.
            x, y = np.concatenate([x + turn * lap for lap in (-2, -1, 0, 1)]), np.tile(y, 4)
            pieces.append(frame.unwrapped(np.r_[x, x[-1], x[0]], np.r_[y, -99, -99]))
        else:
            laps = (lap for lap in (-360, 0, 360) if x.min() + lap < 180 and x.max() + lap > -180)
            pieces += [frame.unwrapped(x + lap, y) for lap in laps]
    return _joined(pieces)


def world(frame: World, scale: str) -> tuple[Floats, Floats]:
    """The shores and the borders of the whole Earth."""
    return _world_lines(frame, scale, "shores"), _world_lines(frame, scale, "borders")
