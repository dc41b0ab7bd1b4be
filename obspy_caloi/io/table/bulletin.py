"""Stream the events of a bulletin table: one pass finds where each ends, the next builds it."""

import re
from collections import OrderedDict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from obspy.core.event import Arrival, CreationInfo, Event, Magnitude, Origin, Pick, WaveformStreamID

from ...events.extras import NO_TIME, get_extra, set_extra
from ...geodesy import KM_PER_DEGREE
from ...stations.names import CodeBook
from ...text import times_of_day, values
from ...text.dates import Calendar
from ...text.options import BadValue
from .. import objects
from .columns import BULLETIN, INTERVAL_COLUMN, OTHER_COLUMN, PHASE_COLUMN
from .event_rows import LONGEST_EVENT, EventReadings, Reading
from .rows import Row, Table

# The keys that the reader itself stores in a pick's `extra`.
OWN_EXTRAS = frozenset(
    {"station_name", "phase_as_written", "nominal_time", "clock_correction", "from_interval"}
    | {"distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty"}
)
_ANGLES = {
    "distance_deg": (0, 180),
    "azimuth": (-360, 360),
    "takeoff": (0, 180),
    "azimuth_uncertainty": (0, 360),
    "takeoff_uncertainty": (0, 180),
}
_CLOCK_TIME = re.compile(r"^[-+ ie]*([pPsSL]\S{0,7} )?\d\d?[:h ] ?\d\d?[:m ] ?\d\d?[s.,·\d]*$")
_OF_THE_STATION = (
    *("station", "network", "location", "clock_correction", "time_zone"),
    *("distance_deg", "distance_km", "azimuth"),
)


def table_events(table: Table) -> Iterator[Event]:
    """The events in the order of their first rows. Only unfinished ones are held in memory."""
    kinds = {column.partition(" ")[0] for column in table.columns}
    timed = kinds & {"time", "second", "minute", INTERVAL_COLUMN.strip()}
    if not (timed or "polarity" in kinds or any(c.startswith(PHASE_COLUMN) for c in table.columns)):
        message = "no column of times, intervals or polarities; head it time, S-P or polarity"
        raise table.source.error(table.header.line, message)
    if table.options.time_zone and "time_zone" not in table.constants:
        try:
            times_of_day.parse_zone(table.options.time_zone)
        except BadValue as problem:
            message = f"time_zone {table.options.time_zone!r}: {problem}"
            raise table.source.error(None, message) from None
    calendar = Calendar(table.options)
    last_lines = _survey(table, calendar)
    codes = CodeBook()
    pending: OrderedDict[str, list[Row]] = OrderedDict()
    for label, row in _labelled_rows(table):
        pending.setdefault(label, []).append(row)
        while pending and last_lines[next(iter(pending))] <= row.line:
            label, rows = pending.popitem(last=False)
            yield _event(label, EventReadings(table, calendar, rows), codes)


def _survey(table: Table, calendar: Calendar) -> dict[str, int]:
    """The last line of each event. The calendar sees every date on the way."""
    last_lines: dict[str, int] = {}
    date, minus_line, north_line, names_east = None, None, None, False
    unknown = [column for column in table.columns if column.startswith(OTHER_COLUMN)]
    for label, row in _labelled_rows(table):
        last_lines[label] = row.line
        if row.cells.get("date") != date:
            date = row.cells.get("date")
            table.value(row, "date", calendar.observe)
        for column in ("time", "origin_time"):
            if "/" in row.cells.get(column, "") or len(row.cells.get(column, "")) > 16:
                table.value(row, column, _observe_date_of_time, calendar)
        for column in unknown:
            if _CLOCK_TIME.search(row.cells.get(column, "")):
                heading = column.removeprefix(OTHER_COLUMN)
                message = f"column {heading!r} holds times but is not used; head it time or a phase"
                table.source.warn(row.line, message, once=column)
        phase = row.cells.get("phase", "")
        if _CLOCK_TIME.search(phase):
            raise table.error(row, "phase", "holds a time; move the time to its own column")
        if phase.endswith(("PN", "SN")):
            north_line = north_line or row.line
        names_east = names_east or phase.endswith(("PE", "SE"))
        sign = row.cells.get("polarity")
        if sign in ("—", "―"):
            message = "a long dash is read as no polarity; write - or D for a dilatation"
            table.source.warn(row.line, message, once="long dash")
        elif sign in ("-", "–", "−") and not minus_line:
            minus_line = row.line, sign
    if not last_lines:
        raise table.source.error(table.header.line, "no rows below the header; add the readings")
    if north_line and names_east:
        table.source.warn(
            north_line,
            "PN and SN are read as Pn and Sn, but the file also has PE or SE; "
            "if N is the component, move it to a component column",
        )
    if minus_line and minus_line[1] in table.dashes_for_none:
        table.source.warn(
            minus_line[0],
            f"{minus_line[1]!r} means 'none' in other columns, but is read as a dilatation under "
            "polarity; leave that cell empty where there is no first motion",
        )
    return last_lines


def _observe_date_of_time(text: str, calendar: Calendar) -> None:
    if date := times_of_day.split_date(text)[0]:
        calendar.observe(date)


def _labelled_rows(table: Table) -> Iterator[tuple[str, Row]]:
    """Each row with its event's label, and with an empty event, date or station as above."""
    label, above = "", dict[str, str]()
    split_date, split_time = table.has("day"), table.has("second") or table.has("minute")
    for row in table.rows():
        cells = row.cells
        if split_date:
            _join_date(table, row, above)
        if split_time:
            _join_time(table, row)
        if cells.get("event", label) != label:
            if not label and above:
                raise table.error(row, "event", "the rows above have no event; label the first one")
            label = cells["event"]
            above = {
                key: above[key] for key in ("date", "year", "month", "time_zone") if key in above
            }
        inherits_date = "date" not in cells
        if "station" in cells:
            _check_station(table, row)
            carried: tuple[str, ...] = ("date", "time_zone")
        else:
            carried = ("date", *_OF_THE_STATION)
        for column in carried:
            if column in above:
                cells.setdefault(column, above[column])
        above = cells
        yield label, Row(row.line, cells, inherits_date)


def _check_station(table: Table, row: Row) -> None:
    name = row.cells["station"] = table.value(row, "station", values.station)
    if len(row.cells) == len(table.constants) + 1 and re.search(r"\d[:\s]\d\d\b", name):
        raise table.error(row, "station", "a whole row in one cell; use the header's delimiter")


def _join_date(table: Table, row: Row, above: dict[str, str]) -> None:
    cells = row.cells
    for column in ("year", "month"):
        if column not in cells and column in above:
            cells[column] = above[column]
    if "day" in cells and "date" not in cells:
        if not re.fullmatch("[0-9]{4}", cells.get("year", "")) or "month" not in cells:
            raise table.error(row, "day", "needs a month and a four-digit year; add them")
        cells["date"] = f"{cells['year']}-{cells['month']}-{cells['day']}"


def _join_time(table: Table, row: Row) -> None:
    units = {"hour": "h", "minute": "m", "second": "s"}
    text = "".join(row.cells[key] + unit for key, unit in units.items() if key in row.cells)
    if text and "time" in row.cells:
        raise table.error(row, "time", "the row also has a minute or second column; keep one form")
    if text:
        row.cells["time"] = text


def _event(label: str, found: EventReadings, codes: CodeBook) -> Event:
    table, nominal_time = found.table, found.nominal_time
    event = objects.new_event(label or objects.utc(nominal_time).isoformat()[:19].replace(":", ""))
    origin = _add_origin(event, found)
    _check_corrections(found)
    _check_first_onsets(found)
    if not found.readings and found.origin_time is None:
        message = f"event {label!r} has no readings and no origin time; remove a stray row"
        table.source.warn(found.rows[0].line, message)
    for number, reading in enumerate(found.readings, 1):
        pick = _pick(event, number, reading, table, codes, nominal_time)
        event.picks.append(pick)
        printed = _printed_angles(table, reading.row)
        if origin is None:
            set_extra(pick, **printed)
        elif printed:
            origin.arrivals.append(_arrival(event, number, pick, printed))
    return event


def _check_corrections(found: EventReadings) -> None:
    if not found.table.has("clock_correction"):
        return
    corrected = {r.row.cells["station"] for r in found.readings if r.correction}
    for reading in found.readings:
        name = reading.row.cells["station"]
        if name in corrected and reading.correction is None and not reading.nominal:
            corrected.remove(name)
            message = f"{name} has a clock_correction in another row but none here; fill it in"
            found.table.source.warn(reading.row.line, message)


def _check_first_onsets(found: EventReadings) -> None:
    """One station's P, read twice and minutes apart, shows two earthquakes under one label."""
    first: dict[tuple[str, str], int] = {}
    for reading in found.readings:
        if reading.time is not None and reading.phase in ("P", "Pg", "Pb", "Pn"):
            name = reading.row.cells["station"]
            apart = abs(reading.time - first.setdefault((name, reading.phase), reading.time))
            if 2 * times_of_day.MINUTE < apart <= LONGEST_EVENT:
                found.table.source.warn(
                    reading.row.line,
                    f"{name} has another {reading.phase} {apart / times_of_day.MINUTE:.0f} "
                    "minutes from this one; give each earthquake its own label in an event column",
                )
                return


def _pick(
    event: Event, number: int, reading: Reading, table: Table, codes: CodeBook, nominal_time: int
) -> Pick:
    row = reading.row
    name = row.cells["station"]
    stream = objects.plain(
        WaveformStreamID,
        network_code=table.value(row, "network", values.limited, 8) or "",
        station_code=codes.code(name),
        location_code=table.value(row, "location", values.limited, 8),
        channel_code=table.value(row, "component", values.limited, 8),
    )
    if len(reading.phase) > 32:
        raise table.error(row, "phase", "longer than the 32 characters that QuakeML allows; cut it")
    pick = objects.part(
        event,
        Pick,
        f"pick/{number}",
        time=objects.utc(nominal_time if reading.time is None else reading.time),
        waveform_id=stream,
        phase_hint=reading.phase or None,
        onset=reading.onset,
        polarity=reading.polarity,
    )
    if reading.uncertainty is not None:
        pick.time_errors.uncertainty = reading.uncertainty
    set_extra(
        pick,
        station_name=name if name != stream.station_code else None,
        phase_as_written=reading.label if reading.label != reading.phase else None,
        nominal_time=reading.nominal,
        clock_correction=reading.correction,
        from_interval=reading.interval / 1e9 if reading.interval and not reading.nominal else None,
    )
    for column, text in row.cells.items():
        if column.startswith(OTHER_COLUMN) or column == "name":
            key = extra_key(column.removeprefix(OTHER_COLUMN))
            while get_extra(pick, key) is not None:
                key += "_"
            set_extra(pick, **{key: text})
    return pick


@lru_cache(maxsize=1024)
def extra_key(heading: str) -> str:
    """A name for an unknown column that XML allows and that means nothing else."""
    key = re.sub("[^a-z0-9]+", "_", heading.lower()).strip("_")
    reserved = key in OWN_EXTRAS or key == "target" or hasattr(Pick, key)
    known = not BULLETIN.columns(["station", key])[1].startswith(OTHER_COLUMN)
    return key if key[:1].isalpha() and not reserved and not known else f"column_{key}"


def _printed_angles(table: Table, row: Row) -> dict[str, float]:
    printed = {
        column: table.value(row, column, values.number, low, high, "°")
        for column, (low, high) in _ANGLES.items()
        if column in row.cells
    }
    if "distance_km" in row.cells and "distance_deg" not in printed:
        kilometres = table.large_number(row, "distance_km", 0, 20040, "km") or 0.0
        printed["distance_deg"] = min(kilometres / KM_PER_DEGREE, 180.0)
    if printed.get("azimuth", 0) < 0:
        printed["azimuth"] += 360
    return printed


def _arrival(event: Event, number: int, pick: Pick, printed: dict[str, float]) -> Arrival:
    arrival = objects.part(
        event,
        Arrival,
        f"arrival/{number}",
        pick_id=objects.reference(event, pick),
        phase=pick.phase_hint or "",
        distance=printed.get("distance_deg"),
        azimuth=printed.get("azimuth"),
        takeoff_angle=printed.get("takeoff"),
    )
    if "takeoff_uncertainty" in printed:
        arrival.takeoff_angle_errors.uncertainty = printed["takeoff_uncertainty"]
    set_extra(arrival, azimuth_uncertainty=printed.get("azimuth_uncertainty"))
    return arrival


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


def _add_origin(event: Event, found: EventReadings) -> Origin | None:
    """Add the printed origin and magnitude. QuakeML has no origin without an epicentre."""
    latitude = _once(found, "origin_latitude", values.coordinate, "latitude")
    longitude = _once(found, "origin_longitude", values.coordinate, "longitude")
    depth_km = _once(found, "origin_depth_km", values.number, -10, 1000, "km")
    author = _once(found, "origin_author", values.limited, 128)
    if (latitude is None) != (longitude is None):
        message = "the origin needs both origin_latitude and origin_longitude; add the other"
        raise found.table.source.error(found.rows[0].line, message)
    origin = None
    if latitude is None:
        time = None if found.origin_time is None else objects.utc(found.origin_time)
        set_extra(event, origin_time=time, origin_depth_km=depth_km, origin_author=author)
    else:
        origin = objects.part(
            event,
            Origin,
            "origin",
            time=objects.utc(found.nominal_time),
            latitude=latitude,
            longitude=longitude,
            depth=None if depth_km is None else round(depth_km * 1000, 6),
            creation_info=CreationInfo(author=author) if author else None,
        )
        if found.origin_time is None:
            set_extra(origin, nominal_time=NO_TIME)
        event.origins.append(origin)
        objects.prefer(event, "origin", origin)
    size = _once(found, "magnitude", values.magnitude)
    if size is not None:
        kind = _once(found, "magnitude_type", values.limited, 32) or size[1]
        magnitude = objects.part(event, Magnitude, "magnitude", mag=size[0], magnitude_type=kind)
        if origin is not None:
            magnitude.origin_id = objects.reference(event, origin)
        event.magnitudes.append(magnitude)
        objects.prefer(event, "magnitude", magnitude)
    return origin
