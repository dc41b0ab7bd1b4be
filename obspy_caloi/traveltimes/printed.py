"""Printed travel-time tables, interpolated linearly as their readers did."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.digest import digest
from .base import Rays, TravelTimeModel, rays_from_derivatives
from .grid import blend, cell, corners


class PrintedPage(NamedTuple):
    """The printed table of one phase.

    Parameters
    ----------
    depths_km, distances_deg : array
        Two or more of each, ascending.
    times : array, shape (depths, distances)
        Seconds; NaN where none is printed.

    Examples
    --------
    >>> times = np.array([[370.0, 450.0], [360.0, 438.0]])
    >>> page = PrintedPage(np.array([0.0, 100.0]), np.array([30.0, 40.0]), times)
    >>> page
    <PrintedPage of 2 depths by 2 distances>
    """

    depths_km: Floats
    distances_deg: Floats
    times: Floats

    def __repr__(self) -> str:
        depths, distances = self.times.shape
        return f"<PrintedPage of {depths} depths by {distances} distances>"


class PrintedTables(TravelTimeModel):
    """Printed travel times, interpolated linearly, and not beyond the edges of a page.

    `load_model` reads them from a file or a folder.

    Parameters
    ----------
    pages : mapping of str to PrintedPage
        By the IASPEI name of the phase.
    name : str
        What results and errors call the model.

    Examples
    --------
    >>> times = np.array([[370.0, 450.0], [360.0, 438.0]])
    >>> page = PrintedPage(np.array([0.0, 100.0]), np.array([30.0, 40.0]), times)
    >>> print(PrintedTables({"P": page}).rays("P", 35, 50).time)
    404.5
    """

    def __init__(self, pages: Mapping[str, PrintedPage], name: str = "printed") -> None:
        self.name = name
        self.pages = dict(pages)
        self.phases = tuple(pages)
        self.max_depth_km = max(float(page.depths_km[-1]) for page in pages.values())
        self.max_distance_deg = max(float(page.distances_deg[-1]) for page in pages.values())
        self._digest = digest(*self.phases, *(a.tobytes() for p in pages.values() for a in p))

    @property
    def fingerprint(self) -> str:
        return self._digest

    def _rays(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Rays:
        depths, distances, times = self.pages[phase]
        row, down = cell(depths, depth_km)
        column, right = cell(distances, distance_deg)
        on_page = (np.abs(down - 0.5) <= 0.5) & (np.abs(right - 0.5) <= 0.5)
        t = np.where(on_page, corners(times, row, column), np.nan)
        across = (1 - down) * (t[1] - t[0]) + down * (t[3] - t[2])
        downward = (1 - right) * (t[2] - t[0]) + right * (t[3] - t[1])
        return rays_from_derivatives(
            blend(t, down, right),
            across / np.diff(distances)[column],
            downward / np.diff(depths)[row],
            depth_km,
        )
