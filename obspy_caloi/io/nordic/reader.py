"""Read Nordic files: S-files, their collections, and compact catalogues of one line an event.

The letter in column 80 tells a line's type. It may be blank on an event's first line and on its
phase lines, and an editor may have cut it off, so a line's shape counts too.
"""

import math
import re
from collections.abc import Iterator

from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ...text.times_of_day import MINUTE
from .. import objects
from ..programs import lines
from ..programs.lines import Card
from ..records import Focus, Planes, Strength
from . import columns
from .phases import PhaseReader, real

_HEADER = re.compile(r".[ \d]{2}\d\d [ \d]\d[ \d]\d[ Ff][ \d]{4}[ \d-][ \d.-]{4}.[A-Za-z ]")
_COMMENTS = ("2", "3", "5", "6", "P", "S")  # felt, prose, errors, waveforms, pictures, spectra
_NO_ERROR_KM = 999.9
# From Mzz, Mxx, Myy, Mzx, Mzy and Mxy, with x north, y east and z down.
_CARTESIAN_SIGNS = (1, 1, 1, 1, -1, -1)


def is_nordic(source: Source, options: Options) -> bool:
    """Whether the first line is a header, with its type or its class of distance."""
    first = "".join(lines.first_lines(source, 1, ("#", " #")))
    is_marked = first[79:] == "1" or (len(first) < 80 and first[21:22] in ("L", "R", "D"))
    return is_marked and _HEADER.match(first) is not None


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


def _is_same(one: Focus, other: Focus) -> bool:
    """Whether two origins differ only by the rounding of a header."""
    apart_deg = max(abs(one.latitude - other.latitude), abs(one.longitude - other.longitude))
    apart_km = 0 if other.depth_km is None else abs((one.depth_km or 0) - other.depth_km)
    apart_s = 0 if one.time is None else abs(one.time - (other.time or 0)) / 1e9
    return apart_deg < 0.002 and apart_km < 0.1 and apart_s < 0.2


class NordicReader(PhaseReader):
    """A blank line ends an event. Its first header is the preferred origin."""

    remarks, is_bulletin = ("#", " #"), True

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        first = lines.first_lines(source, lines.OPENING_LINES, self.remarks)
        self._is_compact = all(map(_HEADER.match, first)) and not self._has_blank_line(len(first))

    def _has_blank_line(self, among: int) -> bool:
        texts = (text for _, text in zip(range(among), self.source.probe().lines(), strict=False))
        return not all(text.strip() for _, text in texts)

    def _reset(self) -> None:
        super()._reset()
        self._focus: Focus | None = None  # of the last header
        self._centroid: Focus | None = None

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
        elif kind in ("1", "") and _HEADER.match(card):
            if self.record.readings or (self._is_compact and self._is_another(card)):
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
        elif kind in _COMMENTS or not kind:
            self._comment(card.text(1, 79), kind)
        else:
            raise BadValue(f"it is no line of the type {kind} in column 80; check for a shift")

    def _is_another(self, card: Card) -> bool:
        """Where no blank line parts the events: whether a header is of a further earthquake."""
        agencies = {focus.agency or "" for focus in self.record.origins}
        is_second = bool(card.text(24, 30)) and card.text(46, 48) in agencies
        return is_second or abs(self._instant(card, 20)[1] - (self.record.start or 0)) > MINUTE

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
        hour, minute = card.pairs(12, 2)
        time = self.clock.instant(year, month, day, hour, minute, real(card, 16, last))
        return (year, month, day), time

    def _origin(self, card: Card, time: int) -> Focus | None:
        latitude, longitude = real(card, 24, 30), real(card, 31, 38)
        if latitude is None or longitude is None:
            return None
        place = values.within(latitude, "latitude"), values.within(longitude, "longitude")
        return Focus(time, *place, real(card, 39, 43), agency=card.text(46, 48) or None)

    def _magnitudes(self, card: Card, origin: Focus | None, *places: int) -> list[Strength]:
        found = []
        for at in places:
            if (size := real(card, at, at + 3)) is not None and (size or card.text(at + 4)):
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
            stations, rms_s = card.whole(49, 51) or None, real(card, 52, 55)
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
        gap, time_s, north, east, depth, covariance = (real(card, *at) for at in fields)
        focus.quality["azimuthal_gap"], focus.time_error_s = gap, time_s
        focus.latitude_error_km, focus.longitude_error_km, focus.depth_error_km = north, east, depth
        if north and east and covariance is not None and _NO_ERROR_KM not in (north, east):
            focus.ellipse = _ellipse(north, east, covariance)

    def _precise(self, card: Card) -> None:
        _, time = self._instant(card, 23)
        origins = self.record.origins
        focus = self._meant(card.text(61, 63), self._focus)
        place = real(card, 24, 32), real(card, 33, 43)
        if focus is None or place[0] is None or place[1] is None:
            return
        given = Focus(time, place[0], place[1], None)
        if (same := next((o for o in (focus, *origins) if _is_same(o, given)), None)) is None:
            self.source.warn(self.number, "this H line fits no header; it is kept as a comment")
            self.record.comments.append(card.text(1, 79))
            return
        same.time, same.latitude, same.longitude = same.time and time, place[0], place[1]
        if (depth_km := real(card, 44, 52)) is not None:
            same.depth_km = depth_km
        if (rms_s := real(card, 53, 59)) is not None:
            same.quality["standard_error"] = rms_s

    def _plane(self, card: Card) -> None:
        strike, dip, rake = (
            lines.required(card.text(at, at + 9), "an angle of the plane") for at in (1, 11, 21)
        )
        planes = Planes([(strike, dip, rake)], tuple(real(card, a, a + 4) for a in (31, 36, 41)))
        planes.agency, planes.extras = (
            card.text(67, 69) or None,
            {"program": card.text(71, 77) or None},
        )
        planes.more = {"misfit": real(card, 46, 50)}
        planes.more["station_distribution_ratio"] = real(card, 51, 55)
        self.record.mechanisms.append(planes)

    def _tensor(self, card: Card) -> None:
        """A pair of lines: the centroid with its magnitude, and the tensor."""
        record = self.record
        if not card.startswith(" MT"):
            centroid = self._origin(card, self._instant(card, 20)[1])
            if centroid is not None:  # it is no further origin where it only repeats one
                centroid = next((o for o in record.origins if _is_same(o, centroid)), centroid)
                record.origins += [centroid] * (centroid not in record.origins)
            record.magnitudes += self._magnitudes(card, centroid, 56)
            self._centroid = centroid
            return
        if (origin := self._centroid or record.preferred_origin) is None:
            raise BadValue("a moment tensor needs an origin; restore the line above")
        scale = 10.0 ** card.whole(50, 51)
        signs = _CARTESIAN_SIGNS if card.text(49) == "C" else (1,) * 6
        tensor = {
            key: sign * scale * lines.required(card.text(at, at + 6), "a part of the tensor")
            for key, sign, at in zip(columns.TENSOR, signs, (4, 11, 18, 25, 32, 39), strict=True)
        }
        planes = Planes(tensor=tensor, scalar_moment=real(card, 53, 62), origin=origin)
        planes.agency, planes.extras = (
            card.text(46, 48) or None,
            {"program": card.text(71, 77) or None},
        )
        record.mechanisms.append(planes)
