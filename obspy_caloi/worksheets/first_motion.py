"""The worksheet of Byerly's method, after Table 2 of Di Filippo and Marcelli (1957)."""

import numpy as np
from obspy.core.event import Event, FocalMechanism

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..events.lookup import by_id, event_label
from ..mechanisms.compare import couple_of
from ..mechanisms.focus import depth_km
from ..mechanisms.numerics import byerly, poles
from ..mechanisms.numerics.double_couple import nodal_planes
from ..mechanisms.polarities import station_key
from ..mechanisms.record import (
    Observation,
    entered_couple,
    observations_left_out,
    observations_used,
)
from .sheet import Column, Table

SOURCE = (
    "After Di Filippo and Marcelli (1957). Angles are in degrees. The take-off angles are those "
    "that the mechanism used, and not those of their [6] with one velocity at the focus."
)


def _in_bulletin_order(event: Event, rows: list[Observation]) -> list[Observation]:
    places: dict[tuple[str, str], int] = {}
    for index, pick in enumerate(event.picks):
        places.setdefault(station_key(pick), index)
    return sorted(rows, key=lambda row: places.get((row.station, row.network), len(event.picks)))


def _ray_columns(rows: list[Observation]) -> list[Column]:
    return [
        Column("distance", "Δ", [row.distance_deg for row in rows], 2),
        Column("azimuth", "α", [row.azimuth for row in rows], 2),
        Column("takeoff", "iₕ", [row.takeoff for row in rows], 2),
    ]


def _fit_column(rows: list[Observation]) -> Column:
    return Column("fit", "fit", ["agrees" if row.agrees else "disagrees" for row in rows])


def _stations(rows: list[Observation]) -> Table:
    takeoff = np.array([row.takeoff for row in rows])
    extended = byerly.extended_distance(takeoff)
    columns = [
        Column("station", "station", [row.station for row in rows]),
        Column("sign", "sign", ["+" if row.observed > 0 else "−" for row in rows]),
        *_ray_columns(rows),
        Column("extended_distance", "Δ₁", extended, 2),
        Column("radius", "tan ½Δ₁", byerly.stereographic_radius(extended), 4),
        _fit_column(rows),
    ]
    above = [
        "+ is a compression and − a dilatation. The extended distance is Δ₁ = 2(90° − iₕ), and in "
        "the stereographic plane a station lies tan ½Δ₁ from the centre, towards α."
    ]
    if (takeoff > 90).any():
        columns.append(
            Column("ray", "ray", ["opposite" * (angle > 90) for angle in takeoff.tolist()])
        )
        above.append("A ray that leaves upward is replaced by its opposite, at α + 180°.")
    return Table("stations", "Signs of first P", columns, above)


def _circles(couple: Floats, remarks: list[str]) -> Table:
    circles = [byerly.Circle.from_normal(normal) for normal in couple]
    planes = nodal_planes(couple)
    columns = [
        Column("circle", "circle", ["I", "II"]),
        Column("azimuth", "centre towards", [circle.azimuth for circle in circles], 1),
        Column("diameter", "diameter", [circle.diameter for circle in circles], 2),
        Column("beta", "β", [circle.inclination for circle in circles], 2),
        *(Column(key, key, [getattr(p, key) for p in planes], 1) for key in planes[0]._fields),
    ]
    above = "A plane at β from the vertical is a circle through the centre, of diameter cot β."
    return Table("circles", "The two circles", columns, [above], remarks)


def _null_axis(couple: Floats, depth: float | None) -> Table:
    azimuth, inclination = poles.null_axis(*map(byerly.Circle.from_normal, couple))
    rows = [
        ("azimuth", "of its lower end", azimuth),
        ("γ", "from the vertical", inclination),
    ]
    if depth is not None:
        near, far = poles.pole_distances(inclination, depth)
        rows += [("EK", "to the pole", near), ("EK′", "to the antipole", far)]
    names, meanings, values = zip(*rows, strict=True)
    columns = [Column("angle", "", names), Column("value", "value", values, 2)]
    above = "The planes share this line. Drawn straight, it meets the surface at K and K′."
    return Table("null_axis", "The null axis", [*columns, Column("meaning", "", meanings)], [above])


def _shown(row: Observation, value: float) -> str:
    return f"{value:.3g}" if row.is_ratio else "+" if value > 0 else "−"


def other_tables(event: Event, mechanism: FocalMechanism) -> list[Table]:
    """What a mechanism used beyond first P, and what it left out; no table that would be empty."""
    tables = []
    rows = _in_bulletin_order(event, [r for r in observations_used(mechanism) if r.kind != "P"])
    if rows:
        columns = [
            Column("station", "station", [row.station for row in rows]),
            Column("kind", "kind", [row.kind for row in rows]),
            *_ray_columns(rows),
            Column("observed", "read", [_shown(row, row.observed) for row in rows]),
            Column("predicted", "predicted", [_shown(row, row.predicted) for row in rows]),
            _fit_column(rows),
        ]
        above = (
            "Δ, α and iₕ are the distance, azimuth and take-off angle in degrees. + is up for pP "
            "and sP, to the right for SH, and away from the source for SV. A ratio agrees if it is "
            "within a factor of 4."
        )
        tables.append(Table("other", "Other polarities, and amplitude ratios", columns, [above]))
    if lost := observations_left_out(mechanism):
        keys = "station", "kind", "reason"
        columns = [Column(key, key, [getattr(row, key) for row in lost]) for key in keys]
        tables.append(Table("left_out", "Polarities and ratios that were left out", columns))
    return tables


def byerly_tables(event: Event, mechanism: FocalMechanism) -> list[Table]:
    """The signs, the circles and the null axis of one of this package's mechanisms."""
    rows, entered = observations_used(mechanism), entered_couple(mechanism)
    couple = couple_of(mechanism) if entered is None else entered
    if couple is None or not rows:
        raise CaloiError(
            f"{event_label(event)}: the mechanism does not say which signs it rests on. Score its "
            "planes with published_mechanism first."
        )
    origin = by_id(event.origins, mechanism.triggering_origin_id)
    remarks = [comment.text for comment in mechanism.comments if comment.text]
    return [
        _stations(_in_bulletin_order(event, [row for row in rows if row.kind == "P"])),
        _circles(couple, remarks),
        _null_axis(couple, depth_km(origin)),
    ]
