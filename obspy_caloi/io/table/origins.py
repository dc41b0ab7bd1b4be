"""What a table says of an event itself: its origin, magnitudes, type and region."""

from typing import Any

from obspy.core.event.header import EventType, EventTypeCertainty

from ...text import values
from .. import objects
from ..records import Focus, Record, Strength
from .event_rows import EventReadings
from .rows import Table

# Programs write 999 or -9.9 where they have no magnitude.
_MAGNITUDES = (-9, 12)
_SCALES = {"mw": "Mw", "ms": "Ms", "mb": "mb", "ml": "ML", "md": "Md"}
_FARTHEST_KM = 20040


def describe(record: Record, found: EventReadings) -> None:
    """Add to an event's record all that its rows say of the event itself."""
    given = set().union(*(row.cells for row in found.rows))
    _add_origin(record, found, given)
    if "magnitude" in given:
        _add_magnitudes(record, found, given)
    if "event_type" in given:
        record.event_type = _agreed(found, "event_type", values.one_of, EventType)
    if "event_type_certainty" in given:
        certainty = _agreed(found, "event_type_certainty", values.one_of, EventTypeCertainty)
        record.type_certainty = certainty
    if "region" in given:
        record.region = _agreed(found, "region", str) or ""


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


def _add_origin(record: Record, found: EventReadings, given: set[str]) -> None:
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
        record.extras.update(origin_time=time, origin_depth_km=depth_km, origin_author=author)
        for row in found.rows if "uncertainty_km" in given else ():
            found.table.set_aside(row, "uncertainty_km")
        return
    is_fixed = "depth_fixed" in given and _agreed(found, "depth_fixed", values.yes_or_no)
    focus = Focus(found.origin_time, latitude, longitude, depth_km, bool(is_fixed), id="")
    focus.author = author
    if "uncertainty_km" in given:
        focus.horizontal_error_km = _agreed(
            found, "uncertainty_km", values.number, 0, _FARTHEST_KM, "km"
        )
    record.origins.append(focus)
    record.preferred_origin = focus


def _add_magnitudes(record: Record, found: EventReadings, given: set[str]) -> None:
    """The first is preferred. Further ones are in the columns "magnitude 2" and so on."""
    further = (column.removeprefix("magnitude") for column in given if column[:10] == "magnitude ")
    for suffix in ["", *sorted(further, key=int)]:
        size, scale = _once(found, "magnitude" + suffix, values.magnitude)
        if not _MAGNITUDES[0] < size < _MAGNITUDES[1]:
            continue
        scale = scale or _SCALES.get(found.table.heading("magnitude").lower())
        scale = _once(found, "magnitude_type" + suffix, values.limited, 32) or scale
        author = _agreed(found, "magnitude_author" + suffix, values.limited, 128)
        strength = Strength(size, scale, record.preferred_origin, id=suffix.strip(), author=author)
        record.magnitudes.append(strength)
    record.preferred_magnitude = next(iter(record.magnitudes), None)
