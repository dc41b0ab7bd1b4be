"""First motions for SKHASH (Skoumal and others 2024), and the table of picks that feeds it."""

from collections.abc import Iterator

from obspy.core.event import Event

from ...geodesy import KM_PER_DEGREE
from ...stations.names import CodeBook
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..builder import Builder
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from ..table.problems import Problems
from . import lines
from .lines import Clock

_POLARITIES = {"event_id", "p_polarity"}
_PICKS = {"event_id", "elat", "elon", "phase_polarity"}
# The table of picks has its own headings for the same things.
_SAME = {
    "etime": "origin_time",
    "elat": "origin_latitude",
    "elon": "origin_longitude",
    "edep": "origin_depth_km",
    "emag": "event_mag",
    "station_id": "station",
    "sta_code": "station",
    "phase_polarity": "p_polarity",
}


def _describe(record: Record, row: dict[str, str], clock: Clock) -> None:
    """Each row repeats the origin and the magnitude, though some may leave them out."""
    time = clock.stamp(row["origin_time"]) if "origin_time" in row else None
    if "origin_latitude" in row:
        latitude, longitude = (
            values.within(lines.required(row.get(f"origin_{axis}"), f"the {axis}"), axis)
            for axis in ("latitude", "longitude")
        )
        focus = Focus(
            time,
            latitude,
            longitude,
            lines.number(row.get("origin_depth_km"), "the depth", -10, 1000),
            horizontal_error_km=lines.number(row.get("horz_uncert_km"), "horz_uncert_km", 0),
            depth_error_km=lines.number(row.get("vert_uncert_km"), "vert_uncert_km", 0),
        )
        record.origins.append(focus)
    if not record.magnitudes and "event_mag" in row:
        record.magnitudes.append(Strength(lines.required(row["event_mag"], "the magnitude")))
    record.start = time if record.start is None else record.start


def _reading(row: dict[str, str], clock: Clock) -> Reading:
    """The size of a polarity, up to 1, is its weight; 0 is no polarity."""
    sign = lines.number(row.get("p_polarity"), "the polarity") or 0.0
    distance_km = lines.number(row.get("sr_dist_km"), "sr_dist_km", 0, 20000)
    azimuth = lines.number(row.get("azimuth"), "the azimuth", -360, 360)
    from_zenith = lines.number(row.get("takeoff"), "the take-off angle", 0, 180)
    return Reading(
        stream_of(
            row.get("station", ""), row.get("network", ""), row.get("location"), row.get("channel")
        ),
        row.get("phase_type", "P"),
        clock.stamp(row["phase_time"]) if "phase_time" in row else None,
        polarity="positive" if sign > 0 else "negative" if sign < 0 else None,
        extras={"polarity_weight": abs(sign) if abs(sign) not in (0, 1) else None},
        distance_deg=distance_km and distance_km / KM_PER_DEGREE,
        azimuth=azimuth and azimuth % 360,
        takeoff=None if from_zenith is None else 180 - from_zenith,
        azimuth_uncertainty=lines.number(row.get("azimuth_uncertainty"), "azimuth_uncertainty", 0),
        takeoff_uncertainty=lines.number(row.get("takeoff_uncertainty"), "takeoff_uncertainty", 0),
    )


def _holds_events(source: Source, options: Options) -> bool:
    return lines.has_header(source, _POLARITIES) or lines.has_header(source, _PICKS)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    """The rows of an event need not stand together."""
    clock, codes, problems = Clock(source, options), CodeBook(), Problems()
    records: dict[str, Record] = {}
    headings = _PICKS if lines.has_header(source, _PICKS) else _POLARITIES
    for number, text, written in lines.table_rows(source, headings, problems):
        row = {_SAME.get(key, key): cell for key, cell in written.items()}
        if "takeoff" in row:
            message = (
                "take-off angles are read as HASH counts them, from the upward vertical; if these "
                "count from below, rename the column p_polarity to polarity"
            )
            source.warn(number, message, once="takeoff")
        with problems.at_line(source, number):
            if "event_id" not in row:
                raise BadValue("event_id is empty; name the row's event")
            if row["event_id"] not in records:
                records[row["event_id"]] = Record(row["event_id"])
            record = records[row["event_id"]]
            if not record.origins:
                _describe(record, row, clock)
            record.readings.append(_reading(row, clock))
            record.trace(source, number, text)
    return (Builder(record, codes).event for record in records.values())


SKHASH = Format(
    name="SKHASH",
    title="SKHASH's polarities, with or without the times of their picks",
    holds_events=_holds_events,
    read_events=_read_events,
    loses="Columns that SKHASH does not define",
)
