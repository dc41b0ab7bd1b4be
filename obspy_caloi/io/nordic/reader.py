"""Read Nordic files: S-files, their collections, and compact catalogues of one line an event.

The letter in column 80 tells a line's type. It may be blank on an event's first line and on its
phase lines, and an editor may have cut it off, so a line's shape counts too.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from ...events.extras import NORDIC_WEIGHT
from ...geodesy import KM_PER_DEGREE
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ...text.times_of_day import DAY, HOUR
from .. import objects, weight_codes
from ..builder import AMPLITUDE_NAME, ground_unit
from ..programs import lines
from ..programs.lines import Card
from ..programs.reader import LineReader
from ..records import ONSETS, POLARITIES, Focus, Planes, Reading, Size, Stream, Strength
from . import columns

_HEADER = re.compile(r"[ #][ \d]{2}\d\d [ \d]\d[ \d]\d[ F][ \d]{4}[ \d][ \d.]{4}.[A-Za-z ]")
_NEW_TIME = re.compile(r".{26}[ \d]{4}[ \d]{2}\d(?:\.|$)|.{26}[ \d]{3}\d(?: {7}|\s*$)")
_AMPLITUDE_LINE = re.compile(r"I?[AV]")
_NO_VELOCITY = 999.0
_NO_ERROR_KM = 999.9
# From Mzz, Mxx, Myy, Mzx, Mzy and Mxy, with x north, y east and z down.
_CARTESIAN_SIGNS = (1, 1, 1, 1, -1, -1)


def is_nordic(source: Source, options: Options) -> bool:
    """Whether the first line is a header, with its type or its class of distance."""
    first = "".join(lines.first_lines(source, 1, ("#", " #")))
    is_marked = first[79:] == "1" or (len(first) < 80 and first[21:22] in ("L", "R", "D"))
    return is_marked and _HEADER.match(first) is not None


def _real(card: Card, first: int, last: int) -> float | None:
    """A number that may have an exponent. None if it is blank, or has overflowed."""
    text = card.text(first, last)
    if not text.strip("*") or text.lower() in ("nan", "inf", "+inf", "-inf"):
        return None
    with suppress(ValueError):
        if math.isfinite(value := float(text)):
            return value
    raise BadValue(f"columns {first} to {last} hold {text!r}, which is no number; correct it")


def _ellipse(north_km: float, east_km: float, covariance_km2: float) -> dict[str, float | None]:
    """The axes are the roots of the eigenvalues of the covariance of north and east."""
    mean, half = (north_km**2 + east_km**2) / 2, (north_km**2 - east_km**2) / 2
    spread = math.hypot(half, covariance_km2)
    if spread > mean:
        return {}
    return {
        "max_horizontal_uncertainty": 1000 * math.sqrt(mean + spread),
        "min_horizontal_uncertainty": 1000 * math.sqrt(mean - spread),
        "azimuth_max_horizontal_uncertainty": math.degrees(math.atan2(covariance_km2, half))
        / 2
        % 180,
    }


class NordicReader(LineReader):
    """A blank line ends an event. Its first header is the preferred origin."""

    remarks, is_bulletin = ("#", " #"), True

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self._is_new: bool | None = None  # whether the layout is Nordic2, by the last heading
        self._has_incidence = True  # before version 8 that column held the signal-to-noise ratio
        first = lines.first_lines(source, lines.OPENING_LINES, self.remarks)
        self._is_compact = all(map(_HEADER.match, first)) and not self._has_blank_line(len(first))
        self._reset()

    def _has_blank_line(self, among: int) -> bool:
        texts = (text for _, text in zip(range(among), self.source.probe().lines(), strict=False))
        return not all(text.strip() for _, text in texts)

    def _reset(self) -> None:
        self._date: tuple[int, int, int] | None = None
        self._focus: Focus | None = None  # of the last header
        self._names: dict[str, str] = {}
        self._known: dict[tuple[str, int | None], list[Reading]] = {}

    def lines(self) -> Iterator[tuple[int, str]]:
        """The columns count bytes, so a letter of UTF-8 may have pulled a line's type forward."""
        for number, text in self.source.lines():
            if not text.isascii() and len(text.rstrip().encode()) == 80:
                text = text.rstrip()[:-1].ljust(79) + text.rstrip()[-1]
            yield number, text

    def take(self, card: Card) -> None:
        """Read one line."""
        kind = card.text(80)
        if not card[:79].strip() and kind in ("", "0"):
            self._finish()
        elif kind == "1" or (not kind and _HEADER.match(card)):
            if self._is_compact or self.record.readings:
                self._finish()
            self._header(card)
        elif self._date is None:
            self.record.label = self.record.label or f"line-{self.number}"
            self.record.start = 0
            raise BadValue("its event has no header with a date; restore or correct that line")
        elif kind == "7" or card.startswith(" STAT "):
            self._is_new, self._has_incidence = "NTLO" in card, "SNR" not in card
            self.ledger.skip()
        elif kind in ("", "4") and not card.startswith((" GAP=", " ACTION:")):
            self._phase(card)
        elif kind in ("E", "H", "F", "M"):
            {"E": self._errors, "H": self._precise, "F": self._plane, "M": self._tensor}[kind](card)
        elif kind == "I":
            self.record.extras.setdefault("nordic_event_id", card.text(61, 74) or None)
        else:
            self._comment(card.text(1, 79), kind)

    def end(self) -> None:
        """The last blank line may be missing."""
        self._finish()

    def _finish(self) -> None:
        record = self.record
        clockless = {
            r.stream.station for r in record.readings if r.extras.get("weight_code") == "9"
        }
        for reading in record.readings if clockless else ():
            reading.interval_only = reading.stream.station in clockless
        record.label = record.label or str(record.extras.get("nordic_event_id") or "")
        record.preferred_magnitude = next(iter(record.magnitudes), None)
        self.begin()
        self._reset()

    def _comment(self, text: str, kind: str) -> None:
        record = self.record
        if named := columns.STATION_NAME.fullmatch(text):
            self._names[named[1]] = named[2]
        elif not record.label and (label := columns.LABEL.fullmatch(text)):
            record.label = label[1] or label[2]
        elif text == columns.NOMINAL_ORIGIN and record.origins:
            record.origins[0].time = None
        elif text:
            record.comments.append(f"Waveform-filename: {text}" if kind == "6" else text)

    def _instant(self, card: Card, last: int) -> tuple[tuple[int, int, int], int]:
        year, (month, day) = card.whole(2, 5), card.pairs(7, 2)
        if year < 100:  # in a further header, of the century of the first
            year = self._date[0] // 100 * 100 + year if self._date else self.clock.full_year(year)
        time = self.clock.instant(year, month, day, *card.pairs(12, 2), _real(card, 16, last))
        return (year, month, day), time

    def _origin(self, card: Card, time: int) -> Focus | None:
        latitude, longitude = _real(card, 24, 30), _real(card, 31, 38)
        if latitude is None or longitude is None:
            return None
        place = values.within(latitude, "latitude"), values.within(longitude, "longitude")
        return Focus(time, *place, _real(card, 39, 43), agency=card.text(46, 48) or None)

    def _magnitudes(self, card: Card, origin: Focus | None, *places: int) -> list[Strength]:
        found = []
        for at in places:
            if (size := _real(card, at, at + 3)) is not None and (size or card.text(at + 4)):
                letter, agency = card.text(at + 4), card.text(at + 5, at + 7) or None
                kind = columns.MAGNITUDE_TYPES.get(letter, letter and f"M{letter}")
                found.append(Strength(size, kind or None, origin, agency=agency))
        return found

    def _header(self, card: Card) -> None:
        record, (date, time) = self.record, self._instant(card, 20)
        is_first, focus = self._date is None, self._origin(card, time)
        if focus is not None:
            focus.depth_fixed = card.text(44) == "F"
            focus.more = {"time_fixed": card.text(11) == "F" or None}
            focus.more["epicenter_fixed"] = card.text(45) == "F" or None
            stations, rms_s = card.whole(49, 51) or None, _real(card, 52, 55)
            focus.quality = {"used_station_count": stations, "standard_error": rms_s}
        # A header without an epicentre holds further magnitudes of the first.
        sizes = self._magnitudes(card, focus or record.preferred_origin, 56, 64, 72)
        record.origins += filter(None, [focus])
        record.magnitudes += sizes
        self._focus = focus or self._focus
        if is_first:
            self._date, record.start = date, time
            record.is_linked = record.has_codes = True
            record.preferred_origin = focus
            record.event_type, record.type_certainty = columns.EVENT_TYPES.get(
                card[22:23] or " ", (None, None)
            )
            record.extras["distance_class"] = card.text(22) or None
        if focus is None and (is_first or not sizes):
            author = f", by {card.text(46, 48)}" if card.text(46, 48) else ""
            record.comments.append(f"{columns.UNLOCATED}, at {objects.utc(time)}{author}.")

    def _meant(self, agency: str, otherwise: Focus | None) -> Focus | None:
        """The origin to which a line of errors or of high precision belongs."""
        own = [focus for focus in self.record.origins if agency and focus.agency == agency]
        return otherwise if otherwise in own else next(iter(own), otherwise)

    def _errors(self, card: Card) -> None:
        focus = self._meant(card.text(12, 14), self._focus)
        if focus is None or "azimuthal_gap" in focus.quality:
            self.record.comments.append(card.text(1, 79))
            return
        fields = ((6, 8), (15, 20), (21, 30), (31, 38), (39, 43), (44, 55))
        gap, time_s, north, east, depth, covariance = (_real(card, *at) for at in fields)
        focus.quality["azimuthal_gap"], focus.time_error_s = gap, time_s
        focus.latitude_error_km, focus.longitude_error_km, focus.depth_error_km = north, east, depth
        if north and east and covariance is not None and _NO_ERROR_KM not in (north, east):
            focus.ellipse = _ellipse(north, east, covariance)

    def _precise(self, card: Card) -> None:
        _, time = self._instant(card, 23)
        origins = self.record.origins
        focus = self._meant(card.text(61, 63), self._focus)
        place = _real(card, 24, 32), _real(card, 33, 43)
        if focus is None or place[0] is None or place[1] is None:
            return

        def is_same(other: Focus) -> bool:
            apart = (other.latitude - (place[0] or 0), other.longitude - (place[1] or 0))
            return max(map(abs, apart)) < 0.002 and abs((other.time or time) - time) < 2e8

        if (same := next(filter(is_same, [focus, *origins]), None)) is None:
            raise BadValue("it is not of any header's origin; update the event with SEISAN")
        same.time, same.latitude, same.longitude = same.time and time, place[0], place[1]
        if (depth_km := _real(card, 44, 52)) is not None:
            same.depth_km = depth_km
        if (rms_s := _real(card, 53, 59)) is not None:
            same.quality["standard_error"] = rms_s

    def _plane(self, card: Card) -> None:
        strike, dip, rake = (
            lines.required(card.text(at, at + 9), "an angle of the plane") for at in (1, 11, 21)
        )
        planes = Planes([(strike, dip, rake)], tuple(_real(card, a, a + 4) for a in (31, 36, 41)))
        planes.agency, planes.extras = (
            card.text(67, 69) or None,
            {"program": card.text(71, 77) or None},
        )
        planes.more = {"misfit": _real(card, 46, 50)}
        planes.more["station_distribution_ratio"] = _real(card, 51, 55)
        self.record.mechanisms.append(planes)

    def _tensor(self, card: Card) -> None:
        """A pair of lines: the centroid with its magnitude, and the tensor."""
        record = self.record
        if not card.startswith(" MT"):
            centroid = self._origin(card, self._instant(card, 20)[1])
            record.magnitudes += self._magnitudes(card, centroid, 56)
            record.origins += filter(None, [centroid])
            return
        if not record.origins:
            raise BadValue("a moment tensor needs an origin; restore the line above")
        scale = 10.0 ** card.whole(50, 51)
        signs = _CARTESIAN_SIGNS if card.text(49) == "C" else (1,) * 6
        tensor = {
            key: sign * scale * lines.required(card.text(at, at + 6), "a part of the tensor")
            for key, sign, at in zip(columns.TENSOR, signs, (4, 11, 18, 25, 32, 39), strict=True)
        }
        planes = Planes(tensor=tensor, scalar_moment=_real(card, 53, 62), origin=record.origins[-1])
        planes.agency, planes.extras = (
            card.text(46, 48) or None,
            {"program": card.text(71, 77) or None},
        )
        record.mechanisms.append(planes)

    def _layout(self, card: Card) -> columns.Columns:
        is_new = self._is_new
        if is_new is None:  # the older layout has digits where the newer has its phase
            is_new = not card[18:22].strip().isdigit() and _NEW_TIME.match(card) is not None
        if not is_new:
            is_long = card[14:15] not in " 0123456789" or card[15:16] not in " A"
            return columns.OLD_LONG_PHASE if is_long and card.text(11, 14) else columns.OLD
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
            return _real(card, *at[name]) if name in at else None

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
            weight=weight and weight / 10,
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
