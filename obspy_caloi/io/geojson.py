"""Epicentres and their error ellipses as GeoJSON (RFC 7946), for QGIS and web maps."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from obspy.core.event import Catalog, Event, Origin

from ..core.arrays import Floats
from ..events.assessment import location_grade, refusal_of
from ..events.authorship import method_name
from ..events.extras import get_extra, get_number, nominal_time
from ..events.lookup import best_magnitude, best_mechanism, best_origin, event_label
from ..geodesy import coordinates, shifted, unit_vectors
from .losses import Losses, is_on_earth
from .registry import Format

_DECIMALS = 6  # of a degree: 0.1 m
_LONGEST_AXIS_KM = 19_900.0  # just short of the antipode, beyond which an outline would fold back
# GeoJSON's edges are straight in longitude and latitude. Near a pole that needs many vertices.
_VERTICES = (72, 288, 1152, 4608)
_LONGEST_EDGE_DEG = 3.0


def write_geojson(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> None:
    """Write a point for each event's preferred origin, and then the polygon of its ellipse.

    The property "kind" tells them apart. An event without an epicentre has no geometry.
    """
    losses = Losses(
        "GEOJSON", ("error ellipses", "mechanisms", "event types", "marks of a fixed depth")
    )
    stream.write(b'{"type": "FeatureCollection", "features": [')
    separator = b"\n"
    for event in events:
        losses.count(event)
        for feature in _features(event, losses):
            text = json.dumps(feature, ensure_ascii=False, allow_nan=False)
            stream.write(separator + text.encode("utf-8", "replace"))
            separator = b",\n"
    stream.write(b"\n]}\n")
    losses.say()


def _features(event: Event, losses: Losses) -> Iterator[dict[str, Any]]:
    origin, properties = best_origin(event), _properties(event)

    def feature(kind: str, geometry: dict[str, Any] | None) -> dict[str, Any]:
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | properties}

    if origin is None or not is_on_earth(origin):
        losses.changed["events without an epicentre have no geometry"] += 1
        yield feature("epicentre", None)
        return
    longitude = origin.longitude if abs(origin.longitude) <= 180 else _wrapped(origin.longitude)
    point = [round(longitude, _DECIMALS), round(origin.latitude, _DECIMALS)]
    yield feature("epicentre", {"type": "Point", "coordinates": point})
    major, minor, azimuth = _axes(origin)
    if major and minor and azimuth is not None:
        outline = ellipse_geometry(origin.latitude, longitude, major, minor, azimuth)
        if outline is not None:
            yield feature("ellipse", outline)
    elif origin.origin_uncertainty:
        losses.left_out["ellipses without both axes and an azimuth"] += 1


def _wrapped(longitude: float) -> float:
    return (longitude + 180) % 360 - 180


def _km(metres: float | None) -> float | None:
    return None if metres is None else round(metres / 1000, 6)


def _axes(origin: Origin) -> tuple[float | None, float | None, float | None]:
    """The semi-axes in km and the azimuth of the longer. One horizontal error is a circle."""
    if (errors := origin.origin_uncertainty) is None:
        return None, None, None
    if errors.max_horizontal_uncertainty is None and errors.horizontal_uncertainty:
        return _km(errors.horizontal_uncertainty), _km(errors.horizontal_uncertainty), 0.0
    major, minor = _km(errors.max_horizontal_uncertainty), _km(errors.min_horizontal_uncertainty)
    azimuth = errors.azimuth_max_horizontal_uncertainty
    return major, minor, 0.0 if azimuth is None and major and major == minor else azimuth


def _properties(event: Event) -> dict[str, Any]:
    """The same keys for every event, so that a GIS makes one table of them."""
    origin, magnitude = best_origin(event), best_magnitude(event)
    origin = Origin() if origin is None else origin
    mechanism = best_mechanism(event)
    planes = getattr(mechanism, "nodal_planes", None)
    is_second = getattr(planes, "preferred_plane", None) == 2
    plane = getattr(planes, "nodal_plane_2" if is_second else "nodal_plane_1", None)
    major, minor, azimuth = _axes(origin)
    info = origin.creation_info
    is_timed = origin.time is not None and nominal_time(origin) is None
    properties = {
        "event": event_label(event),
        "event_id": str(event.resource_id),
        "event_type": event.event_type,
        "time": str(origin.time) if is_timed else None,
        "latitude": origin.latitude,
        "longitude": origin.longitude,
        "depth_km": _km(origin.depth),
        "depth_status": get_extra(origin, "depth_status") or origin.depth_type,
        "depth_low_km": get_number(origin, "depth_low_km"),
        "depth_high_km": get_number(origin, "depth_high_km"),
        "semi_major_km": major,
        "semi_minor_km": minor,
        "major_azimuth": azimuth,
        "confidence_level": getattr(origin.origin_uncertainty, "confidence_level", None),
        "rms_s": getattr(origin.quality, "standard_error", None),
        "readings_used": getattr(origin.quality, "used_phase_count", None),
        "location_grade": location_grade(origin),
        "method": method_name(origin),
        "author": None if info is None else info.author or info.agency_id,
        "magnitude": getattr(magnitude, "mag", None),
        "magnitude_type": getattr(magnitude, "magnitude_type", None),
        **{angle: getattr(plane, angle, None) for angle in ("strike", "dip", "rake")},
        "mechanism_grade": None if mechanism is None else get_extra(mechanism, "grade"),
        "refusal": refusal_of(event),
    }
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in properties.items()
    }


def _outline(centre: Floats, major_km: float, minor_km: float, azimuth: float) -> Floats:
    """Rows of longitude and latitude, anticlockwise and closed. Longitudes run on past 180°.

    In the plane of distance and azimuth from the centre, with α the azimuth of the major axis:

        east = a cos t sin α − b sin t cos α,   north = a cos t cos α + b sin t sin α
    """
    sine, cosine = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
    for count in _VERTICES:
        turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
        along = min(major_km, _LONGEST_AXIS_KM) * np.cos(turn)
        across = min(minor_km, _LONGEST_AXIS_KM) * np.sin(turn)
        east, north = along * sine - across * cosine, along * cosine + across * sine
        latitude, longitude = coordinates(shifted(centre, east, north))
        ring = np.column_stack([longitude, latitude])
        ring = np.vstack([ring, ring[:1]])
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        if np.abs(np.diff(ring, axis=0)).max() <= _LONGEST_EDGE_DEG:
            break
    return ring


def ellipse_geometry(
    latitude: float, longitude: float, major_km: float, minor_km: float, azimuth: float
) -> dict[str, Any] | None:
    """An ellipse as a Polygon, or as a MultiPolygon where the antimeridian cuts it.

    Parameters
    ----------
    latitude, longitude : float
        Of the centre, in degrees.
    major_km, minor_km : float
        The semi-axes.
    azimuth : float
        Of the major axis, in degrees clockwise from north.

    Returns
    -------
    dict or None
        None for an ellipse that is too small to draw, under about 0.1 m.

    Examples
    --------
    >>> [ellipse_geometry(-17, east, 80, 30, 90)["type"] for east in (170, 179.9)]
    ['Polygon', 'MultiPolygon']
    """
    import shapely
    from shapely.affinity import translate

    ring = _outline(unit_vectors(latitude, longitude), abs(major_km), abs(minor_km), azimuth)
    # The inside is on the left: an outline that circles the globe eastwards holds the north pole.
    if turns := round((ring[-1, 0] - ring[0, 0]) / 360):
        start = int(np.argmax(turns * ring[:-1, 1]))
        ring = np.vstack([ring[start:-1], ring[: start + 1] + np.array([360 * turns, 0])])
        ring = np.vstack([ring, [ring[-1, 0], 90 * turns], [ring[0, 0], 90 * turns]])
    world, area = shapely.box(-180, -90, 180, 90), shapely.Polygon(ring.round(_DECIMALS))
    holds_both_poles = not turns and not area.exterior.is_ccw and major_km > 1000
    area = area if area.is_valid else area.buffer(0)
    if not world.contains(area):
        pieces = [translate(area, shift) for shift in (-720, -360, 0, 360, 720)]
        area = shapely.union_all(pieces, grid_size=10.0**-_DECIMALS).intersection(world)
    if holds_both_poles:
        area = world.difference(area)
    polygons = [
        [np.round(line.coords, _DECIMALS).tolist() for line in (part.exterior, *part.interiors)]
        for piece in shapely.get_parts(area)
        if piece.area > 0 and (part := shapely.geometry.polygon.orient(piece))
    ]
    if len(polygons) > 1:
        return {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Polygon", "coordinates": polygons[0]} if polygons else None


GEOJSON = Format(
    name="GEOJSON",
    title="GeoJSON: epicentres and their ellipses",
    write_events=write_geojson,
    suffixes=(".geojson",),
    loses="All but one origin, magnitude and nodal plane",
)
