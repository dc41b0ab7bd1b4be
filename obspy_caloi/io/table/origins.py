"""What a table says of an event itself: its origin, magnitudes, type and region."""

from typing import Any

from obspy.core.event import (
    CreationInfo,
    Event,
    EventDescription,
    Magnitude,
    Origin,
    OriginUncertainty,
)
from obspy.core.event.header import EventType, EventTypeCertainty

from ...events.extras import NO_TIME, set_extra
from ...text import values
from .. import objects
from .event_rows import EventReadings
from .rows import Table

# Programs write 999 or -9.9 where they have no magnitude.
_MAGNITUDES = (-9, 12)
_SCALES = {"mw": "Mw", "ms": "Ms", "mb": "mb", "ml": "ML", "md": "Md"}
_FARTHEST_KM = 20040


def describe(event: Event, found: EventReadings) -> Origin | None:
    """Add to an event all that its rows say of it, and give its origin."""
    given = set().union(*(row.cells for row in found.rows))
    origin = _add_origin(event, found, given)
    if "magnitude" in given:
        _add_magnitudes(event, origin, found, given)
    for column, choices in (
        ("event_type", EventType),
        ("event_type_certainty", EventTypeCertainty),
    ):
        if column in given:
            vars(event)[column] = _agreed(found, column, values.one_of, choices)
    if "region" in given and (region := _agreed(found, "region", str)):
        description = objects.plain(EventDescription, text=region, type="region name")
        event.event_descriptions.append(description)
    return origin


def _once(found: EventReadings, column: str, *parse: Any) -> Any:
    """The value that an event's rows give for a column: once is enough, and repeats must agree."""
    value = None
    for row in found.rows:
        if column in row.cells:
            here = found.table.value(row, column, *parse)
            if value not in (None, here):
                problem = f"differs from {value} above; give each earthquake its own event label"
                raise found.table.error(row, column, problem)
            value = here
    return value


def _agreed(found: EventReadings, column: str, *parse: Any) -> Any:
    """Like `_once`, but a column that differs between the rows is theirs, and stays with them."""
    given = {found.table.optional(row, column, *parse) for row in found.rows} - {None}
    if len(given) < 2:
        return next(iter(given), None)
    for row in found.rows:
        found.table.set_aside(row, column)
    return None


def _metres(text: str, table: Table) -> float:
    digits = values.ungrouped(text, table.has_decimal_commas, table.has_decimal_points)
    return values.number(digits, -1e4, 1e6, "m")


def _credit(author: str | None) -> Any:
    return objects.plain(CreationInfo, author=author) if author else None


def _add_origin(event: Event, found: EventReadings, given: set[str]) -> Origin | None:
    """QuakeML has no origin without an epicentre, so the rest of one is kept in `extra`."""

    def once(column: str, *parse: Any) -> Any:
        return _once(found, column, *parse) if column in given else None

    latitude = once("origin_latitude", values.coordinate, "latitude")
    longitude = once("origin_longitude", values.coordinate, "longitude")
    depth_km = once("origin_depth_km", values.number, -10, 1000, "km")
    if depth_km is None and (depth_m := once("origin_depth_m", _metres, found.table)) is not None:
        depth_km = depth_m / 1000
    author = once("origin_author", values.limited, 128)
    if (latitude is None) != (longitude is None):
        message = "the origin needs both origin_latitude and origin_longitude; add the other"
        raise found.table.source.error(found.rows[0].line, message)
    if latitude is None:
        time = None if found.origin_time is None else objects.utc(found.origin_time)
        set_extra(event, origin_time=time, origin_depth_km=depth_km, origin_author=author)
        for row in found.rows if "uncertainty_km" in given else ():
            found.table.set_aside(row, "uncertainty_km")
        return None
    is_fixed = "depth_fixed" in given and _agreed(found, "depth_fixed", values.yes_or_no)
    origin = objects.part(
        event,
        Origin,
        "origin",
        time=objects.utc(found.nominal_time),
        latitude=latitude,
        longitude=longitude,
        depth=None if depth_km is None else round(depth_km * 1000, 6),
        depth_type="operator assigned" if is_fixed else None,
        creation_info=_credit(author),
    )
    if found.origin_time is None:
        set_extra(origin, nominal_time=NO_TIME)
    if "uncertainty_km" in given:
        radius_km = _agreed(found, "uncertainty_km", values.number, 0, _FARTHEST_KM, "km")
        if radius_km is not None:
            vars(origin)["origin_uncertainty"] = objects.plain(
                OriginUncertainty,
                horizontal_uncertainty=round(radius_km * 1000, 6),
                preferred_description="horizontal uncertainty",
            )
    event.origins.append(origin)
    objects.prefer(event, "origin", origin)
    return origin


def _add_magnitudes(
    event: Event, origin: Origin | None, found: EventReadings, given: set[str]
) -> None:
    """The first is preferred. Further ones are in the columns "magnitude 2" and so on."""
    further = (column.removeprefix("magnitude") for column in given if column[:10] == "magnitude ")
    for suffix in ["", *sorted(further, key=int)]:
        size, scale = _once(found, "magnitude" + suffix, values.magnitude)
        if not _MAGNITUDES[0] < size < _MAGNITUDES[1]:
            continue
        scale = scale or _SCALES.get(found.table.heading("magnitude").lower())
        magnitude = objects.part(
            event,
            Magnitude,
            "magnitude" + suffix.replace(" ", "/"),
            mag=size,
            magnitude_type=_once(found, "magnitude_type" + suffix, values.limited, 32) or scale,
            creation_info=_credit(_agreed(found, "magnitude_author" + suffix, values.limited, 128)),
            origin_id=None if origin is None else objects.reference(event, origin),
        )
        if not event.magnitudes:
            objects.prefer(event, "magnitude", magnitude)
        event.magnitudes.append(magnitude)
