"""The readings of an event as ObsPy's picks and arrivals."""

import math
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from obspy.core.event import Arrival, Event, Origin, Pick, WaveformStreamID
from obspy.core.event.header import EvaluationMode, EvaluationStatus

from ...core.errors import ReadError
from ...core.phases import component_of, iaspei_name, label_components
from ...events.extras import set_extra
from ...geodesy import KM_PER_DEGREE
from ...stations.names import CodeBook
from ...text import values
from ...text.options import BadValue
from .. import objects
from .amplitudes import Measured, add_amplitudes, owner_of, read_amplitudes
from .columns import AMPLITUDE_COLUMN
from .event_rows import EventReadings
from .kept import source_texts, unknown_texts
from .reading import Reading, is_body_wave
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
    | {"backazimuth", "slowness_s_deg", "slowness_s_km", *ERRORS}
)
_STREAM_COLUMNS = ("station", "network", "location", "component")
_ARRIVAL_COLUMNS = frozenset(
    {*_ANGLES, "distance_km", "time_weight", "origin_weight", "identified_phase"}
)


@dataclass
class PickMaker:
    """Makes the picks of one table."""

    table: Table
    weight_codes: bool
    codes: CodeBook = field(default_factory=CodeBook)

    def __post_init__(self) -> None:
        self._amplitude_columns = self.table.columns_of(AMPLITUDE_COLUMN)
        self._streams: dict[tuple[str | None, ...], dict[str, str | None]] = {}

    def add_picks(self, event: Event, origin: Origin | None, found: EventReadings) -> list[Row]:
        """Add an event's picks, amplitudes and arrivals, and give the rows that have none."""
        empty = []
        by_row = {key: list(group) for key, group in groupby(found.readings, lambda r: id(r.row))}
        nominal_time, last = found.nominal_time, None
        for row in found.rows:
            readings = by_row.get(id(row), [])
            try:
                is_onset = bool(readings) and is_body_wave(readings[0].phase)
                measured = read_amplitudes(self.table, row, self._amplitude_columns, is_onset)
                picks = self._row_picks(event, origin, row, readings, nominal_time)
                if measured:
                    # Amplitudes alone, under an empty station, go on with the pick above.
                    owner = owner_of(picks) if picks else last if row.inherits_station else None
                    self._add_amplitudes(event, row, measured, owner)
                elif not picks:
                    empty.append(row)
            except ReadError as error:
                found.problems.add(error)
            else:
                last = picks[-1] if picks else last if row.inherits_station else None
        return empty

    def _add_amplitudes(
        self, event: Event, row: Row, measured: list[Measured], pick: Pick | None
    ) -> None:
        if "station" not in row.cells:
            raise self.table.source.error(row.line, "an amplitude with no station; name it")
        stream = self._stream(row, "")
        if pick is not None and stream.channel_code is None:
            stream = pick.waveform_id
        texts = {} if pick is not None else source_texts(self.table.source, row)
        if row.cells["station"] != stream.station_code:
            texts["station_name"] = row.cells["station"]
        add_amplitudes(event, measured, stream, pick, texts)

    def _row_picks(
        self, event: Event, origin: Origin | None, row: Row, readings: list[Reading], nominal: int
    ) -> list[Pick]:
        if not readings:
            return []
        table, cells = self.table, row.cells
        is_plain = _RARE_COLUMNS.isdisjoint(cells)
        fields, errors = ({}, {}) if is_plain else self._rare_fields(row, readings)
        printed = {} if _ARRIVAL_COLUMNS.isdisjoint(cells) else _printed(table, row)
        if printed.get("time_weight") == 0:
            fields["evaluation_status"] = "rejected"
        ratio = table.optional(row, "sp_ratio", _ratio)
        texts = unknown_texts(row)
        if origin is None:
            texts |= {key: str(value) for key, value in printed.items()}
        texts |= source_texts(table.source, row)
        picks = []
        for reading in readings:
            number = len(event.picks) + 1
            pick = self._pick(event, number, reading, nominal, fields)
            for column, value in errors.items():
                setattr(getattr(pick, ERRORS[column][0]), ERRORS[column][1], value)
            vars(pick)["extra"] = objects.pick_extra(_own_texts(reading, pick) | texts)
            event.picks.append(pick)
            picks.append(pick)
            if origin is not None and printed:
                origin.arrivals.append(_arrival(event, number, pick, printed))
        if ratio is not None:
            set_extra(picks[0], sp_ratio=ratio)
        return picks

    def _rare_fields(
        self, row: Row, readings: list[Reading]
    ) -> tuple[dict[str, Any], dict[str, float]]:
        """The attributes and errors that few tables give. A weight code goes into the readings."""
        table = self.table
        slowness = table.optional(row, "slowness_s_deg", values.number, 0, _MOST_SLOWNESS_S_DEG)
        if (per_km := table.optional(row, "slowness_s_km", values.number, 0, 10)) is not None:
            slowness = per_km * KM_PER_DEGREE
        fields = {
            "evaluation_status": table.optional(
                row, "evaluation_status", values.one_of, EvaluationStatus
            ),
            "evaluation_mode": table.optional(
                row, "evaluation_mode", values.one_of, EvaluationMode
            ),
            "backazimuth": table.optional(row, "backazimuth", values.number, -360, 360, "°"),
            "horizontal_slowness": slowness,
        }
        is_excluded, uncertainty_s = weighing(table, row, self.weight_codes)
        if is_excluded:
            fields["evaluation_status"] = "rejected"
        for reading in readings:
            if reading.uncertainty is None and not reading.resolution_s:
                reading.uncertainty = uncertainty_s
        errors = {
            column: table.optional(row, column, values.number, 0, most)
            for column, (_, _, most) in ERRORS.items()
        }
        return fields, {column: value for column, value in errors.items() if value is not None}

    def _stream(self, row: Row, label: str) -> Any:
        cells = row.cells
        key = (label, *map(cells.get, _STREAM_COLUMNS))
        if key not in self._streams:
            self._streams[key] = self._stream_codes(row, label)
        return objects.holding(WaveformStreamID, self._streams[key].copy())

    def _stream_codes(self, row: Row, label: str) -> dict[str, str | None]:
        table = self.table
        channel = table.value(row, "component", _channel)
        if channel is None and label:
            letters = label_components(label)
            channel = letters if letters == "Z" or "Z" not in letters else None
        return {
            "network_code": table.value(row, "network", values.limited, 8) or "",
            "station_code": self.codes.code(row.cells["station"]),
            "location_code": table.value(row, "location", values.limited, 8),
            "channel_code": channel or None,
            "resource_uri": None,
        }

    def _pick(
        self, event: Event, number: int, reading: Reading, nominal: int, fields: dict[str, Any]
    ) -> Pick:
        if len(reading.phase) > 32:
            problem = "longer than the 32 characters that QuakeML allows; cut it"
            raise self.table.error(reading.row, "phase", problem)
        pick = objects.part(
            event,
            Pick,
            f"pick/{number}",
            time=objects.utc(nominal if reading.time is None else reading.time),
            waveform_id=self._stream(reading.row, reading.label),
            phase_hint=reading.phase or None,
            onset=reading.onset,
            polarity=reading.polarity,
            **fields,
        )
        if reading.uncertainty is not None:
            vars(pick.time_errors)["uncertainty"] = reading.uncertainty
        elif reading.resolution_s:
            vars(pick.time_errors)["uncertainty"] = reading.resolution_s / 2
        return pick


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


def _own_texts(reading: Reading, pick: Pick) -> dict[str, str]:
    name = reading.row.cells["station"]
    texts = {}
    if name != pick.waveform_id.station_code:
        texts["station_name"] = name
    if reading.label != reading.phase:
        texts["phase_as_written"] = reading.label
    if reading.nominal:
        texts["nominal_time"] = reading.nominal
    if reading.resolution_s:
        texts["time_resolution_s"] = f"{reading.resolution_s:g}"
    if reading.correction is not None:
        texts["clock_correction"] = str(reading.correction)
    if reading.interval and not reading.nominal:
        texts["from_interval"] = str(reading.interval / 1e9)
    return texts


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


def _arrival(event: Event, number: int, pick: Pick, printed: dict[str, Any]) -> Arrival:
    arrival = objects.part(
        event,
        Arrival,
        f"arrival/{number}",
        pick_id=objects.reference(event, pick),
        phase=printed.get("identified_phase") or pick.phase_hint or "",
        time_weight=printed.get("time_weight", printed.get("origin_weight")),
        distance=printed.get("distance_deg"),
        azimuth=printed.get("azimuth"),
        takeoff_angle=printed.get("takeoff"),
    )
    if "takeoff_uncertainty" in printed:
        arrival.takeoff_angle_errors.uncertainty = printed["takeoff_uncertainty"]
    set_extra(arrival, azimuth_uncertainty=printed.get("azimuth_uncertainty"))
    return arrival
