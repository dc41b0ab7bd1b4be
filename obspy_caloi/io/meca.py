"""Focal mechanisms as the table that GMT's ``meca -Sa`` plots, in Aki and Richards' convention."""

import math
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np
from obspy.core.event import Axis, Catalog, Event, FocalMechanism

from ..core.arrays import Floats
from ..events.lookup import (
    best_magnitude,
    best_mechanism,
    best_origin,
    by_id,
    event_label,
    has_epicentre,
)
from .losses import Losses, is_on_earth
from .registry import Format

# GMT sizes a ball by its magnitude, and draws this one at the size that -Sa names.
_UNIT_SIZE_MAGNITUDE = 5.0
_HEADER = b"# longitude latitude depth_km strike dip rake magnitude plot_lon plot_lat event\n"

Plane = tuple[float, float, float]


def write_meca(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> int:
    """Write a line for each event that has an epicentre and a mechanism, and say how many."""
    losses, written = Losses("MECA", ("mechanisms",)), 0
    stream.write(_HEADER)
    for event in events:
        mechanism = best_mechanism(event)
        if mechanism is None or (plane := _plane(mechanism, losses)) is None:
            losses.left_out["events without a mechanism"] += 1
            continue
        tensor = mechanism.moment_tensor
        centroid = None if tensor is None else by_id(event.origins, tensor.derived_origin_id)
        origin = centroid if has_epicentre(centroid) else best_origin(event)
        if origin is None or not is_on_earth(origin):
            losses.left_out["events without an epicentre"] += 1
            continue
        losses.count(event)
        magnitude = best_magnitude(event)
        losses.changed[
            "a missing magnitude is written as 5, only to size the ball"
        ] += not magnitude
        losses.changed["a missing depth is written as 0"] += origin.depth is None
        size = _UNIT_SIZE_MAGNITUDE if magnitude is None else magnitude.mag
        place = f"{origin.longitude:.5f} {origin.latitude:.5f} {(origin.depth or 0) / 1000:.2f}"
        angles = " ".join(f"{angle:.1f}" for angle in plane)
        line = f"{place} {angles} {size:.2f} 0 0 {'_'.join(event_label(event).split())}\n"
        stream.write(line.encode("utf-8", "replace"))
        written += 1
    losses.say()
    return written


def _plane(mechanism: FocalMechanism, losses: Losses) -> Plane | None:
    """The preferred or first nodal plane; failing that, one from the tensor or the axes."""
    if (planes := mechanism.nodal_planes) is not None:
        both = [planes.nodal_plane_1, planes.nodal_plane_2]
        for plane in reversed(both) if planes.preferred_plane == 2 else both:
            if plane is not None and None not in (plane.strike, plane.dip, plane.rake):
                return plane.strike, plane.dip, plane.rake
    tensor, axes = getattr(mechanism.moment_tensor, "tensor", None), mechanism.principal_axes
    parts = [getattr(tensor, f"m_{pair}", None) for pair in ("rr", "tt", "pp", "rt", "rp", "tp")]
    if None not in parts and any(parts):
        losses.changed["a moment tensor is written as its best double couple"] += 1
        rr, tt, pp, rt, rp, tp = np.array(parts, dtype=float)
        # From up, south, east to north, east, down. The eigenvalues rise, so P is first.
        _, vectors = np.linalg.eigh([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]])
        return _plane_of_axes(vectors[:, 2], vectors[:, 0])
    tension, pressure = (_direction(getattr(axes, key, None)) for key in ("t_axis", "p_axis"))
    return None if tension is None or pressure is None else _plane_of_axes(tension, pressure)


def _direction(axis: Axis | None) -> Floats | None:
    if axis is None or axis.azimuth is None or axis.plunge is None:
        return None
    trend, plunge = np.radians([axis.azimuth, axis.plunge])
    return np.array(
        [np.cos(plunge) * np.cos(trend), np.cos(plunge) * np.sin(trend), np.sin(plunge)]
    )


def _plane_of_axes(tension: Floats, pressure: Floats) -> Plane:
    """Strike φ, dip δ and rake λ in degrees, from unit axes in north, east, down.

    The normal is n = (T + P)/√2, turned upwards, and the slip u = (T − P)/√2, turned with it:

        n = (−sin δ sin φ, sin δ cos φ, −cos δ)
        u = cos λ s + sin λ (n × s),   s = (cos φ, sin φ, 0)
    """
    normal, slip = tension + pressure, tension - pressure
    if normal[2] > 0:
        normal, slip = -normal, -slip
    normal /= np.linalg.norm(normal)
    strike = math.atan2(-normal[0], normal[1])
    along = np.array([math.cos(strike), math.sin(strike), 0.0])
    rake = math.atan2(slip @ np.cross(normal, along), slip @ along)
    dip = math.acos(min(-normal[2], 1.0))
    return math.degrees(strike) % 360, math.degrees(dip), math.degrees(rake)


MECA = Format(
    name="MECA",
    title="Mechanisms for GMT's `meca -Sa`",
    write_events=write_meca,
    suffixes=(".meca",),
    loses="Events without a mechanism; all but one place, magnitude and nodal plane",
)
