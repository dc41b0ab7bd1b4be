"""The readings of an event's rows, with their amplitudes, as records for the builder."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from obspy.core.event.header import EvaluationMode, EvaluationStatus

from ...core.errors import ReadError
from ...core.phases import component_of, iaspei_name, label_components
from ...events.extras import INTERVAL
from ...geodesy import KM_PER_DEGREE
from ...text import values
from ...text.options import BadValue
from ..ledger import line_extras
from ..records import Reading, Record, Size, Stream
from .amplitudes import owner_of, read_amplitudes
from .columns import AMPLITUDE_COLUMN
from .event_rows import EventReadings
from .kept import unknown_texts
from .reading import RowReading, is_body_wave
from .rows import Row, Table
from .weights import weighing

_ANGLES = {
    "distance_deg": (0, 180),
    "azimuth": (-360, 360),
    "takeoff": (0, 180),
    "azimuth_uncertainty": (0, 360),
    "takeoff_uncertainty": (0, 180),
}
# No wave is slower than sound in air, 370 s/°.
_MOST_SLOWNESS_S_DEG = 1000
# The columns that give a pick's errors: the attribute, its field, and the largest value.
ERRORS = {
    "lower_uncertainty": ("time_errors", "lower_uncertainty", math.inf),
    "upper_uncertainty": ("time_errors", "upper_uncertainty", math.inf),
    "backazimuth_uncertainty": ("backazimuth_errors", "uncertainty", 360),
    "slowness_uncertainty": ("horizontal_slowness_errors", "uncertainty", _MOST_SLOWNESS_S_DEG),
}
_RARE_COLUMNS = frozenset(
    {"evaluation_status", "evaluation_mode", "weight", "weight_code", "use", "rejected"}
    | {"backazimuth", "slowness_s_deg", "slowness_s_km", "sp_ratio", *ERRORS}
)
_STREAM_COLUMNS = ("station", "network", "location", "component")
_ARRIVAL_COLUMNS = frozenset(
    {*_ANGLES, "distance_km", "time_weight", "origin_weight", "identified_phase"}
)


@dataclass
class RowRecorder:
    """Puts the rows of one table into the records of their events."""

    table: Table
    weight_codes: bool

    def __post_init__(self) -> None:
        self._amplitude_columns = self.table.columns_of(AMPLITUDE_COLUMN)
        self._streams: dict[tuple[str | None, ...], Stream] = {}

    def add_rows(self, record: Record, found: EventReadings) -> list[Row]:
        """Add an event's readings and amplitudes, and give the rows that have neither."""
        by_row = {key: list(group) for key, group in groupby(found.readings, lambda r: id(r.row))}
        empty, last = [], None
        for row in found.rows:
            in_row = by_row.get(id(row), [])
            last = last if row.inherits_station else None
            try:
                sizes = []
                if self._amplitude_columns or "period" in row.cells:
                    is_onset = bool(in_row) and is_body_wave(in_row[0].phase)
                    sizes = read_amplitudes(self.table, row, self._amplitude_columns, is_onset)
                readings = self._readings(record, row, in_row) if in_row else []
                if sizes:
                    # Amplitudes alone, under an empty station, go on with the reading above.
                    self._place(row, sizes, owner_of(readings) if readings else last)
            except ReadError as error:
                found.problems.add(error)
                continue
            record.readings += readings
            record.sizes += sizes
            if readings:
                last = readings[-1]
            elif not sizes:
                empty.append(row)
        return empty

    def _place(self, row: Row, sizes: list[Size], owner: Reading | None) -> None:
        """Put amplitudes on the stream of their row, but for a component that they name."""
        if "station" not in row.cells:
            raise self.table.source.error(row.line, "an amplitude with no station; name it")
        stream = self._stream(row, "")
        if owner is not None and stream.channel is None:
            stream = owner.stream
        for size in sizes:
            size.stream = stream._replace(channel=size.stream.channel or stream.channel)
            size.reading = owner
            if owner is None:
                size.extras.update(line_extras(self.table.source, row.line, row.text))

    def _readings(self, record: Record, row: Row, in_row: list[RowReading]) -> list[Reading]:
        table, cells = self.table, row.cells
        readings = [self._reading(reading) for reading in in_row]
        if not _RARE_COLUMNS.isdisjoint(cells):
            self._add_rare_fields(row, readings)
        if not _ARRIVAL_COLUMNS.isdisjoint(cells) and (printed := _printed(table, row)):
            for reading in readings:
                _add_printed(record, reading, printed)
        texts = unknown_texts(row) | line_extras(table.source, row.line, row.text)
        for reading in readings:
            reading.extras.update(texts)
        return readings

    def _reading(self, given: RowReading) -> Reading:
        if len(given.phase) > 32:
            problem = "longer than the 32 characters that QuakeML allows; cut it"
            raise self.table.error(given.row, "phase", problem)
        stream = self._stream(given.row, given.label)
        reading = Reading(
            stream,
            given.label,
            given.time,
            given.onset,
            given.polarity,
            given.uncertainty,
            given.resolution_s,
            interval_only=given.nominal == INTERVAL,
            name=given.phase,
        )
        if given.correction is not None:
            reading.extras["clock_correction"] = given.correction
        if given.interval and not given.nominal:
            reading.extras["from_interval"] = given.interval / 1e9
        return reading

    def _add_rare_fields(self, row: Row, readings: list[Reading]) -> None:
        """What few tables give. A ratio goes to the row's first reading, and the rest to each."""
        table = self.table
        slowness = table.optional(row, "slowness_s_deg", values.number, 0, _MOST_SLOWNESS_S_DEG)
        if (per_km := table.optional(row, "slowness_s_km", values.number, 0, 10)) is not None:
            slowness = per_km * KM_PER_DEGREE
        status = table.optional(row, "evaluation_status", values.one_of, EvaluationStatus)
        mode = table.optional(row, "evaluation_mode", values.one_of, EvaluationMode)
        backazimuth = table.optional(row, "backazimuth", values.number, -360, 360, "°")
        is_excluded, uncertainty_s = weighing(table, row, self.weight_codes)
        errors = {
            (attribute, key): error
            for column, (attribute, key, most) in ERRORS.items()
            if (error := table.optional(row, column, values.number, 0, most)) is not None
        }
        readings[0].extras["sp_ratio"] = table.optional(row, "sp_ratio", _ratio)
        for reading in readings:
            reading.backazimuth, reading.slowness_s_deg = backazimuth, slowness
            reading.mode, reading.errors = mode, errors
            reading.more["evaluation_status"] = "rejected" if is_excluded else status
            if reading.uncertainty_s is None and not reading.resolution_s:
                reading.uncertainty_s = uncertainty_s

    def _stream(self, row: Row, label: str) -> Stream:
        key = (label, *map(row.cells.get, _STREAM_COLUMNS))
        if (stream := self._streams.get(key)) is None:
            table = self.table
            channel = table.value(row, "component", _channel)
            if channel is None and label:
                letters = label_components(label)
                channel = letters if letters == "Z" or "Z" not in letters else None
            stream = self._streams[key] = Stream(
                row.cells["station"],
                table.value(row, "network", values.limited, 8) or "",
                table.value(row, "location", values.limited, 8),
                channel or None,
            )
        return stream


def _ratio(text: str) -> float:
    if (ratio := values.number(text, -1e9, 1e9)) <= 0:
        raise BadValue("write the S amplitude over the P amplitude itself, not its logarithm")
    return ratio


def _channel(text: str) -> str:
    """A component without the punctuation of "N-S" or "E.", and in one letter if it is a word."""
    direction = component_of(text)
    if direction and (len(text) > 4 or not text.isalnum()):
        letters = "".join(filter(str.isalnum, text))
        return letters[:8] if direction == "H" and len(letters) < 5 else direction
    return values.limited(text, 8)


def _printed(table: Table, row: Row) -> dict[str, Any]:
    """What a row says of its reading as seen from the printed origin."""
    printed: dict[str, Any] = {
        column: table.value(row, column, values.number, low, high, "°")
        for column, (low, high) in _ANGLES.items()
        if column in row.cells
    }
    if "distance_km" in row.cells and "distance_deg" not in printed:
        kilometres = table.large_number(row, "distance_km", 0, 20040, "km") or 0.0
        printed["distance_deg"] = min(kilometres / KM_PER_DEGREE, 180.0)
    if printed.get("azimuth", 0) < 0:
        printed["azimuth"] += 360
    for column in ("time_weight", "origin_weight"):
        if (weight := table.optional(row, column, values.number, -1e9, 1e9)) is not None:
            printed[column] = weight
    if phase := table.optional(row, "identified_phase", values.limited, 32):
        printed["identified_phase"] = iaspei_name(phase)
    return printed


def _add_printed(record: Record, reading: Reading, printed: dict[str, Any]) -> None:
    """As an arrival of the printed origin, or without an origin as extras of the pick."""
    if printed.get("time_weight") == 0:
        reading.more["evaluation_status"] = "rejected"
    reading.origin = record.preferred_origin
    for column, value in printed.items():
        if column in _ANGLES:
            setattr(reading, column, value)
        elif reading.origin is None:
            reading.extras[column] = value
    reading.weight = printed.get("time_weight", printed.get("origin_weight"))
    if "identified_phase" in printed:
        reading.arrival["phase"] = printed["identified_phase"]
