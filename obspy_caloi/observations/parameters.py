"""The unknowns of one earthquake, and the constraints that hold or bound them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Booleans, Floats, Integers
from ..geodesy import shifted

EAST, NORTH, DEPTH, TIME, SCATTER = range(5)
"""The order of the unknowns in a step or a covariance: km, km, km, seconds, and ln scatter."""


class Foci(NamedTuple):
    """Trial solutions, one a row. All but `position` have the shape (foci,)."""

    position: Floats
    """Geocentric unit vectors, shape (foci, 3)."""
    depth_km: Floats
    """Below sea level."""
    time: Floats
    """The origin time, in seconds after `ArrivalTimes.epoch`."""
    log_scatter: Floats
    """The natural logarithm of the bulletin's scatter in seconds."""

    def take(self, rows: Integers | Booleans | list[int] | slice) -> "Foci":
        """Some of the rows."""
        return Foci(*(field[rows] for field in self))

    @staticmethod
    def join(parts: list["Foci"]) -> "Foci":
        """The rows of all parts."""
        return Foci(*map(np.concatenate, zip(*parts, strict=True)))

    def moved(self, step: Floats) -> "Foci":
        """The foci after a step in the five unknowns, of shape (foci, 5) or (1, 5)."""
        east, north, down, later, wider = step.T
        position = shifted(self.position, east, north)
        return Foci(position, self.depth_km + down, self.time + later, self.log_scatter + wider)


@dataclass(frozen=True)
class Constraints:
    """What the user holds or bounds. Every step, search and draw of every problem obeys it.

    Attributes
    ----------
    depth_km : (float, float), optional
        The least and the greatest depth below sea level. Equal limits hold the depth.
    epicentre : array, shape (3,), optional
        A geocentric unit vector to hold.
    time : float, optional
        An origin time to hold, in seconds after the readings' reference time.
    near : (array, float), optional
        A geocentric unit vector about which the epicentre is known to lie, and one standard error
        in km. It enters as a `KnownEpicentre`.
    """

    depth_km: tuple[float, float] | None = None
    epicentre: Floats | None = None
    time: float | None = None
    near: tuple[Floats, float] | None = None

    @property
    def place(self) -> Floats | None:
        """The epicentre that is held, or roughly known."""
        return self.epicentre if self.epicentre is not None or not self.near else self.near[0]

    @property
    def held(self) -> Booleans:
        """By unknown, whether it cannot move."""
        is_level = self.depth_km is not None and self.depth_km[0] == self.depth_km[1]
        return np.array([*[self.epicentre is not None] * 2, is_level, self.time is not None, False])

    def apply(self, foci: Foci, depth_range_km: tuple[float, float], epoch: float) -> Foci:
        """The nearest foci that obey it. `depth_range_km` serves where it has none of its own,
        and `epoch` is the time from which the foci count."""
        foci = foci._replace(depth_km=np.clip(foci.depth_km, *self.depth_km or depth_range_km))
        if self.epicentre is not None:
            foci = foci._replace(position=np.tile(self.epicentre, (len(foci.time), 1)))
        if self.time is not None:
            foci = foci._replace(time=np.full(len(foci.time), self.time - epoch))
        return foci


def arc_deg(positions: Floats, others: Floats) -> Floats:
    """Degrees between unit vectors, shape (positions, others)."""
    return np.degrees(np.arccos(np.clip(positions @ others.T, -1, 1)))


def evenly(count: int, most: int) -> Integers:
    """At most `most` of the numbers below `count`, at even steps."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
