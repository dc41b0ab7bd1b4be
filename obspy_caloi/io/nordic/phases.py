"""Read the phase lines of a Nordic file, in either layout."""

import math
import re
from contextlib import suppress

from ...events.extras import NORDIC_WEIGHT
from ...geodesy import KM_PER_DEGREE
from ...text.options import BadValue, Options
from ...text.source import Source
from ...text.times_of_day import DAY, HOUR
from .. import weight_codes
from ..builder import AMPLITUDE_NAME, ground_unit
from ..programs.lines import Card
from ..programs.reader import LineReader
from ..records import ONSETS, POLARITIES, Reading, Size, Stream, Strength
from . import columns

_NEW_TIME = re.compile(r".{26}[ \d]{4}[ \d]{2}\d(?:\.|$)|.{26}[ \d]{3}\d(?: {7}|\s*$)")
_AMPLITUDE_LINE = re.compile(r"I?[AV]")
_NO_VELOCITY = 999.0


def real(card: Card, first: int, last: int) -> float | None:
    """A number that may have an exponent. None if it is blank, or has overflowed."""
    text = card.text(first, last)
    if not text.strip("*") or text.lower() in ("nan", "inf", "+inf", "-inf"):
        return None
    with suppress(ValueError):
        if math.isfinite(value := float(text)):
            return value
    raise BadValue(f"columns {first} to {last} hold {text!r}, which is no number; correct it")


class PhaseReader(LineReader):
    """Adds phase lines to the event whose header has set the date."""

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self._is_new: bool | None = None  # whether the layout is Nordic2, by the last heading
        self._has_incidence = True  # before version 8 that column held the signal-to-noise ratio
        self._reset()

    def _reset(self) -> None:
        self._date: tuple[int, int, int] | None = None
        self._names: dict[str, str] = {}
        self._known: dict[tuple[str, int | None], list[Reading]] = {}

    def _layout(self, card: Card) -> columns.Columns:
        is_new = self._is_new
        if is_new is None:  # the older layout has digits where the newer has its phase
            is_new = not card[18:22].strip().isdigit() and _NEW_TIME.match(card) is not None
        if not is_new:
            is_long = card.text(14) and card[14:15] not in " 0123456789"
            has_moved = card.text(9).isdigit() and not card.text(15, 18)
            return columns.OLD_LONG_PHASE if is_long or has_moved else columns.OLD
        phase = card.text(17, 24)
        if phase.startswith(("BAZ", "END")):
            return columns.NORDIC2_DIRECTION if phase[0] == "B" else columns.NORDIC2_CODA
        has_number = re.search(r"\d", card[37:44]) is not None
        return columns.NORDIC2_AMPLITUDE if has_number else columns.NORDIC2_PHASE

    def _time(self, hour: float | None, minute: float | None, second: float | None) -> int | None:
        """The hour runs on to 48, or starts again from 0 after midnight."""
        if hour is None and minute is None and second is None:
            return None
        days, hours = divmod(int(hour or 0), 24)
        if not 0 <= days <= 2 or self._date is None:
            raise BadValue(f"there is no hour {hour:g}; correct it")
        time = self.clock.instant(*self._date, hours, int(minute or 0), second) + days * DAY
        return time + DAY * ((self.record.start or 0) - time > 20 * HOUR)

    def _phase(self, card: Card) -> None:
        at, record = self._layout(card), self.record

        def text(name: str) -> str:
            return card.text(*at[name]) if name in at else ""

        def number(name: str) -> float | None:
            return real(card, *at[name]) if name in at else None

        code, phase, station = text("code"), text("phase"), text("station")
        if not station or " " in station or code not in "0123456789_":
            raise BadValue("not a phase line, and no type stands in column 80; correct it")
        stream = Stream(
            self._names.get(station, station),
            text("network"),
            text("location") or None,
            text("channel").replace(" ", "") or None,
        )
        second, velocity, residual = number("second"), number("velocity"), number("residual")
        time = self._time(number("hour"), number("minute"), second)
        distance_km, weight, angle = number("distance_km"), number("weight"), number("incidence")
        amplitude, period_s, coda_s = number("amplitude"), number("period"), number("coda")
        if time is None and not (phase or amplitude or coda_s or text("polarity")):
            raise BadValue("a station without a phase or a time; give it one, or delete the line")
        is_timed = at is columns.OLD or at is columns.OLD_LONG_PHASE or "polarity" in at
        reading = Reading(
            stream,
            phase,
            time,
            onset=ONSETS.get(text("onset").upper()),
            polarity=POLARITIES.get(text("polarity").upper()),
            uncertainty_s=weight_codes.uncertainty_s(int(code)) if code.isdigit() else None,
            resolution_s=60.0 if time is not None and second is None else None,
            rejected=code.isdigit() and columns.UNUSED <= code < columns.DIFFERENCE,
            mode="automatic" if text("automatic") == "A" else "manual",
            backazimuth=number("backazimuth"),
            slowness_s_deg=KM_PER_DEGREE / velocity
            if velocity and velocity < _NO_VELOCITY
            else None,
            origin=record.preferred_origin,
            distance_deg=distance_km and distance_km / KM_PER_DEGREE,
            azimuth=number("azimuth"),
            takeoff=angle if self._has_incidence else None,
            # On its other lines Nordic2 has the residual of a magnitude or of an azimuth.
            residual_s=residual if is_timed else None,
            weight=None if weight is None or weight < 0 else weight / 10,
            arrival={"backazimuth_residual": number("backazimuth_residual")},
            author=text("author") or None,
            agency=text("agency") or None,
            extras=dict.fromkeys(("weight_code", NORDIC_WEIGHT), code) if code.isdigit() else {},
        )
        owner = self._owner(reading, is_measurement=not is_timed or amplitude is not None)
        if amplitude is not None:
            record.sizes.append(self._amplitude(reading, owner, amplitude, period_s))
            if not is_timed and residual is not None:
                self._station_magnitude(record.sizes[-1], residual)
        if coda_s is not None and coda_s > 0:
            size = Size(stream, coda_s, is_coda=True, reading=owner, more={"magnitude_hint": "Mc"})
            record.sizes.append(size)

    def _owner(self, reading: Reading, is_measurement: bool) -> Reading | None:
        """The pick of a line: its own, or an earlier one to which it only adds a measurement."""
        earlier = self._known.setdefault((reading.stream.station, reading.time), [])
        if reading.phase.startswith("BAZ") and reading.backazimuth is not None:
            onsets = [r for r in earlier if not _AMPLITUDE_LINE.match(r.phase)]
            named = [r for r in onsets if r.phase == reading.phase[4:]] or onsets
            if owner := next((r for r in named if r.backazimuth is None), None):
                owner.backazimuth, owner.slowness_s_deg = (
                    reading.backazimuth,
                    reading.slowness_s_deg,
                )
                return owner
        # The older layout gives a pick's second amplitude a copy of its line, with no weight.
        is_copy = is_measurement and reading.rejected and not AMPLITUDE_NAME.match(reading.phase)
        if is_copy and (owner := next((r for r in earlier if r.phase == reading.phase), None)):
            return owner
        if is_measurement and reading.time is None:
            return None
        earlier.append(reading)
        self.record.readings.append(reading)
        return reading

    def _station_magnitude(self, size: Size, residual: float) -> None:
        """Nordic2 gives it as its difference from the event's magnitude of the same type."""
        kind = columns.SCALES.get(size.kind or "")
        own = (m for m in self.record.magnitudes if m.kind == kind and m.stream is None)
        if kind and (mean := next(own, None)) and mean.origin:
            value = round(mean.value + residual, 2)
            self.record.magnitudes.append(
                Strength(value, kind, mean.origin, None, size.stream, size)
            )

    def _amplitude(
        self, line: Reading, owner: Reading | None, value: float, period_s: float | None
    ) -> Size:
        phase = line.phase
        kind = phase if _AMPLITUDE_LINE.match(phase) else "A"
        size = Size(line.stream, value, period_s or None, kind=kind, reading=owner)
        size.unit = (
            "nm or counts" if columns.NOT_GROUND_MOTION.fullmatch(phase) else ground_unit(phase)
        )
        size.rejected = line.rejected and owner in (line, None)
        if "AML" in phase.upper():
            size.kind = phase.removeprefix("I")
            size.more = {"category": "point", "magnitude_hint": "ML"}
        return size
