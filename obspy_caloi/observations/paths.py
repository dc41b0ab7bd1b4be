"""The predicted time of each candidate, between a focus and a sensor at any height."""

import numpy as np

from ..core.arrays import Floats, Integers
from ..geodesy import KM_PER_DEGREE, separation
from ..traveltimes.ellipticity import elevation_correction, ellipticity_correction
from .field import Lookup, TimeField
from .parameters import Foci
from .times import ArrivalTimes

NEAR_KM = 50.0
"""Nearer than this, a ray's direction changes too quickly with the focus for a fixed correction."""
_TRACED_KM = 4 * NEAR_KM
"""Where any station is near, direct rays to this distance are traced between the two heights."""
_A_CENTIMETRE_KM = 1e-5
"""Added to each distance, so that a focus at a sensor divides nothing by zero."""


def times_between(
    field: TimeField,
    rows: Integers,
    distance_deg: Floats,
    depth_km: Floats,
    elevation_km: Floats,
    derivatives: bool,
    station: Integers | slice = slice(None),
) -> Lookup:
    """Seconds from foci to sensors at any height. `station` takes each row's distance and height.

    The tables hold T(x, h) for a sensor at sea level and a focus below it, on nodes a kilometre
    apart. A direct wave is therefore stretched to the true length of its path:

        T′ = T · D / L,      D = √(x² + (h + e)²),

    where e is the sensor's elevation and L is √(x² + h²) as the same interpolation gives it. That
    is exact in uniform rock, above sea level and on any scale.

    As `Paths` calls it, the shapes are: `rows` (candidates, 1), `distance_deg` (stations, foci),
    `depth_km` (foci,), `elevation_km` (stations, 1), and the result (candidates, foci).
    """
    below, direct = np.maximum(depth_km, 0), field.direct[rows]
    distance = distance_deg.astype(np.float32) + np.float32(_A_CENTIMETRE_KM / KM_PER_DEGREE)
    table = field.lookup(rows, distance[station], below, derivatives)
    straight = field.lookup(np.array(field.straight), distance, below, derivatives)
    across, down = (
        distance * np.float32(KM_PER_DEGREE),
        (depth_km + elevation_km).astype(np.float32),
    )
    length = np.sqrt(np.square(across) + np.square(down))
    stretch = np.where(direct, (length / straight.time)[station], 1)
    time = table.time * stretch
    if not derivatives:
        return table._replace(time=time)
    # ∂T′ = stretch · ∂T + T′ · (∂D / D − ∂L / L). Above sea level T and L stay as they are.
    inside = depth_km >= 0
    by_distance = across / np.square(length) - straight.by_distance / straight.time
    by_depth = down / np.square(length) - inside * straight.by_depth / straight.time
    return Lookup(
        time,
        stretch * table.by_distance + direct * time * by_distance[station],
        stretch * table.by_depth * (inside | ~direct) + direct * time * by_depth[station],
    )


class Paths:
    """Travel times of some phases, the `rows` of a field, to some of the bulletin's stations."""

    def __init__(
        self,
        arrivals: ArrivalTimes,
        field: TimeField,
        rows: Integers,
        station: Integers,
        near: bool,
    ) -> None:
        self.arrivals, self.field, self.rows, self.station = arrivals, field, rows, station
        self.near = near
        """Whether a focus may be near a station."""

    def times(self, distance_deg: Floats, depth_km: Floats, derivatives: bool = False) -> Lookup:
        """Seconds by candidate and focus, from degrees by station and focus."""
        rows, heights = self.rows[:, None], self.arrivals.elevation_km[:, None]
        if self.near:
            return times_between(
                self.field, rows, distance_deg, depth_km, heights, derivatives, self.station
            )
        distance = distance_deg.astype(np.float32)[self.station]
        return self.field.lookup(rows, distance, np.maximum(depth_km, 0), derivatives)

    def corrections(self, focus: Foci) -> Floats:
        """Seconds that ellipticity and height add to `times` at one focus, shape (candidates, 1).

        They change slowly with the focus, so one value serves the whole posterior. The height is
        the sensor's above sea level, less that of a focus which is above it.
        """
        arrivals, field, rows = self.arrivals, self.field, self.rows[:, None]
        by_station, azimuth = separation(focus.position, arrivals.positions[:, None])
        distance, below = by_station[self.station], np.maximum(focus.depth_km, 0)
        latitude = np.degrees(np.arcsin(np.clip(focus.position[:, 2], -1, 1)))
        flattening = ellipticity_correction(
            field.phases, rows, distance, below, azimuth[self.station], latitude
        )
        table = field.lookup(rows, distance, below, True)
        elevation_km = arrivals.elevation_km[self.station, None]
        height = elevation_correction(
            1000 * (elevation_km + below - focus.depth_km),
            np.nan_to_num(table.by_distance) * KM_PER_DEGREE,
            field.arrival_velocity[rows],
        )
        if self.near:
            # Near the focus the model itself traces the rays between the two heights.
            exact = table.time + height
            traced = np.flatnonzero(
                field.direct[self.rows] & (distance[:, 0] < _TRACED_KM / KM_PER_DEGREE)
            )
            names = [field.phases[row] for row in self.rows[traced]]
            rays = field.rays(
                names, distance[traced, 0], focus.depth_km[0], elevation_km[traced, 0]
            )
            exact[traced, 0] = np.where(np.isnan(rays.time), exact[traced, 0], rays.time)
            height = np.nan_to_num(exact - self.times(by_station, focus.depth_km).time)
        return np.asarray(flattening + height, dtype=np.float32)
