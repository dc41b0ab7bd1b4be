"""Turn the lines of an ISF bulletin into the records from which its events are built."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from obspy.core.event import Event

from ...events.authorship import comment
from ...stations.names import CodeBook
from ...text.source import Source
from ...text.times_of_day import DAY, HOUR
from .. import objects
from ..builder import AMPLITUDE_NAME, Builder, ground_unit
from ..ledger import line_extras
from ..obspy_formats.mending import CONTROL, mend
from ..records import Focus, Reading, Record, Size, Stream, Strength
from . import supplement
from .blocks import Parsed, Section
from .lines import Fields

EVENT_TYPES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
    "l": "landslide",
    "c": "meteorite",
}
_CERTAINTIES = {"k": "known", "f": "known", "d": "known", "s": "suspected"}
_DEPTH_TYPES = {"f": "operator assigned", "d": "constrained by depth phases"}
METHODS = {"i": "inversion", "p": "pattern recognition", "g": "ground truth", "o": "other"}
_MODES = {"a": "automatic", "m": "manual", "g": "manual"}
_ARRIVAL_FIELDS = ("distance", "azimuth", "residual", "backazimuth_residual", "slowness_residual")
QUALITY = {
    "phases": "used_phase_count",
    "stations": "used_station_count",
    "rms": "standard_error",
    "gap": "azimuthal_gap",
    "nearest": "minimum_distance",
    "farthest": "maximum_distance",
}
PICK_EXTRAS = (
    *("agency", "deployment", "reporter", "long_period_polarity"),
    *("station_latitude", "station_longitude", "station_elevation_m"),
)
_ORIGIN_MARKS = ("#PRIME", "#CENTROID")


def isf_events(source: Source, sections: Iterable[Section]) -> Iterator[Event]:
    """The bulletin's events, one at a time."""
    for section in sections:
        records = _Records(section, source)
        built = Builder(records.record, CodeBook())
        if section.supplements:
            _supplement(source, section, built)
        elif records.far:  # to which our own comments would have given their dates
            source.warn(
                records.far[0],
                f"event {section.label} has readings more than 4 hours from its origin "
                f"({len(records.far)} from here on); check that they belong to it",
            )
        yield built.event


def read_back(section: Section) -> Builder:
    """What the columns alone give, for the writer to compare with."""
    return Builder(_Records(section, None).record, CodeBook())


def _event_label(section: Section) -> str:
    for note in section.supplements:
        if note.kind == "label":
            with suppress(ValueError):
                return CONTROL.sub(" ", str(json.loads(note.text)))
    return section.label


def _supplement(source: Source, section: Section, built: Builder) -> None:
    event, done = built.event, set()
    columns = {parsed.line: parsed.fields for parsed in (*section.origins, *section.phases)}
    for note in section.supplements:
        if note.kind in ("label", "date", "repeated"):
            continue
        try:
            target, content = built.made[note.owner, note.kind], json.loads(note.text)
            if (note.owner, note.kind) in done:
                raise supplement.Orphaned
            supplement.settle(content, columns.get(note.owner, {}))
            done.add((note.owner, note.kind))
            if (place := content.pop(supplement.PLACE, None)) is not None and note.kind == "origin":
                event.origins[:] = [origin for origin in event.origins if origin is not target]
                event.origins.insert(place, target)
            supplement.restore(target, content, event)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as problem:
            cause = "its line is gone" if isinstance(problem, KeyError) else problem
            message = f"this {note.kind}'s comment cannot be read ({cause}); correct or delete it"
            source.warn(note.line, message)
            text = f"Unread line {note.line}: {supplement.MARK} {note.kind} {note.text}"
            event.comments.append(comment(text))
    mend(event)
    event.scope_resource_ids()


def _time(parsed: Parsed) -> int:
    return parsed.fields["date"] * DAY + parsed.fields["time"].total()


def _named(parsed: Parsed) -> dict[str, Any]:
    return {"id": parsed.fields.get("id", "unnumbered"), "line": parsed.line}


def _stream(fields: Fields, channel: str) -> Stream:
    """Only a deployment of the FDSN is a network in QuakeML's sense."""
    return Stream(
        fields["station"],
        fields.get("deployment", "") if fields.get("agency") == "FDSN" else "",
        fields.get("location", "").strip("-") or None,
        (fields.get(channel, "").strip("?") and fields[channel]) or None,
    )


class _Records:
    """The `record` of one event, and the numbers of the lines that are `far` from its origin."""

    def __init__(self, section: Section, source: Source | None) -> None:
        # The ISC prints the prime origin last, and marks it only where there are several.
        marked = [r for r in section.origins if "#PRIME" in map(str.upper, r.comments)]
        prime = next(reversed(marked or section.origins), None)
        dated = prime or next(reversed(section.damaged_origins), None)
        self._source, self._start = source, 0 if dated is None else _time(dated)
        self.record = record = Record(_event_label(section), start=self._start, is_linked=True)
        record.region, record.comments = section.region, list(section.comments)
        record.has_codes = True
        self.far: list[int] = []
        self._readings: dict[tuple[object, ...], tuple[Parsed, Reading | None, Size | None]] = {}
        self._origins: dict[str | None, Focus] = {}
        self._prime: Focus | None = None
        dating = {note.owner for note in section.supplements if note.kind == "date"}
        for parsed in section.origins:
            focus = None if parsed.line in dating else self._add_origin(parsed)
            if parsed is prime:
                self._prime = focus
                self._set_type(parsed.fields.get("event_type", ""))
        record.preferred_origin = self._prime or next(reversed(record.origins), None)
        lost = section.damaged_origins or "#PRIME" in map(str.upper, section.comments)
        if lost and not marked:
            self._prime = None  # the distances may be those of the origin that was lost
        for parsed in section.magnitudes:
            self._add_magnitude(parsed)
        for parsed in section.phases:
            self._add_phase(parsed)

    def _set_type(self, code: str) -> None:
        if code == "ls":
            self.record.event_type = "landslide"
        elif code[:1] in _CERTAINTIES and code[1:] in EVENT_TYPES:
            self.record.event_type = EVENT_TYPES[code[1]]
            self.record.type_certainty = _CERTAINTIES[code[0]]

    def _add_origin(self, parsed: Parsed) -> Focus | None:
        fields = parsed.fields
        if "latitude" not in fields or "longitude" not in fields:
            author, time = fields.get("author", "an unnamed author"), objects.utc(_time(parsed))
            text = f"Origin by {author} at {time}, without the epicentre that QuakeML demands."
            self.record.comments += [text, *parsed.comments]
            return None
        focus = Focus(
            _time(parsed),
            fields["latitude"],
            fields["longitude"],
            fields.get("depth_km"),
            time_error_s=fields.get("time_error", fields["time"].uncertainty()),
            depth_error_km=fields.get("depth_error_km"),
            quality={name: fields.get(key) for key, name in QUALITY.items()},
            author=fields.get("author"),
            comments=[text for text in parsed.comments if text.upper() not in _ORIGIN_MARKS],
            **_named(parsed),
        )
        focus.more = {
            "depth_type": _DEPTH_TYPES.get(fields.get("depth_flag", "")),
            "time_fixed": "time_flag" in fields or None,
            "epicenter_fixed": "epicentre_flag" in fields or None,
            "evaluation_mode": _MODES.get(fields.get("analysis", "")),
            "origin_type": "centroid" if "#CENTROID" in map(str.upper, parsed.comments) else None,
        }
        focus.extras = {
            "location_method": METHODS.get(fields.get("method", "")),
            "isf_event_type": fields.get("event_type"),
            "reporter": fields.get("reporter"),
        }
        if "major_km" in fields:
            focus.ellipse = {
                "max_horizontal_uncertainty": objects.metres(fields["major_km"]),
                "min_horizontal_uncertainty": objects.metres(fields.get("minor_km")),
                "azimuth_max_horizontal_uncertainty": fields.get("strike"),
                "confidence_level": 90,
            }
        self.record.origins.append(focus)
        if "id" in fields:
            self._origins.setdefault(fields["id"], focus)
        return focus

    def _add_magnitude(self, parsed: Parsed) -> None:
        fields, record = parsed.fields, self.record
        strength = Strength(
            fields["value"],
            fields.get("type"),
            self._origins.get(fields.get("origin")),
            fields.get("error"),
            line=parsed.line,
            author=fields.get("author"),
            comments=parsed.comments,
            extras={"bound": fields.get("bound")},
            more={"station_count": fields.get("stations")},
        )
        record.magnitudes.append(strength)
        if self._prime and strength.origin is self._prime and not record.preferred_magnitude:
            record.preferred_magnitude = strength

    def _add_phase(self, parsed: Parsed) -> None:
        fields = parsed.fields
        origin = self._origins.get(fields["origin"]) if fields["origin"] else self._prime
        # A reading that several origins used stands in the block of each, under one ArrID.
        key = (fields.get("id", parsed.line), fields["station"], fields.get("time"))
        earlier, reading, size = self._readings.get(key, (parsed, None, None))
        if earlier.fields["origin"] == fields["origin"]:
            reading = size = None
        measured = "amplitude_nm" in fields or "magnitude" in fields
        if reading is not None:
            reading.comments += [text for text in parsed.comments if text not in reading.comments]
            self._add_reading(parsed, origin).repeats = reading
        elif not measured or any(fields.get(key) for key in ("time", "phase", "polarity")):
            reading = self._add_reading(parsed, origin)
        comments = parsed.comments if reading is None else []
        if "amplitude_nm" in fields and (
            size is None or earlier.fields.get("amplitude_nm") != fields["amplitude_nm"]
        ):
            size, comments = self._add_amplitude(parsed, reading, comments), []
        if "magnitude" in fields:
            strength = Strength(fields["magnitude"], fields.get("magnitude_type"), origin)
            strength.stream, strength.size = _stream(fields, "amplitude_channel"), size
            strength.id, strength.line = _named(parsed).values()
            strength.comments, strength.extras = comments, {"bound": fields.get("magnitude_bound")}
            self.record.magnitudes.append(strength)
        self._readings[key] = (parsed, reading, size)

    def _add_reading(self, parsed: Parsed, origin: Focus | None) -> Reading:
        fields, flags = parsed.fields, parsed.fields.get("defining", "")
        extras = {key: fields[key] for key in PICK_EXTRAS if key in fields}
        if "amplitude_nm" not in fields:
            extras |= {key: fields[key] for key in ("snr", "period") if key in fields}
        if origin is None:
            extras["time_residual"] = fields.get("residual")
        if self._source is not None:
            extras |= line_extras(self._source, parsed.line, parsed.text)
        reading = Reading(
            _stream(fields, "channel"),
            fields.get("phase", ""),
            self._pick_time(parsed) if "time" in fields else None,
            onset=fields.get("onset"),
            polarity=fields.get("polarity"),
            resolution_s=fields["time"].resolution_s() if "time" in fields else None,
            mode=fields.get("mode"),
            backazimuth=fields.get("backazimuth"),
            slowness_s_deg=fields.get("slowness"),
            origin=None if fields.keys().isdisjoint(_ARRIVAL_FIELDS) else origin,
            distance_deg=fields.get("distance"),
            azimuth=fields.get("azimuth"),
            residual_s=fields.get("residual"),
            weight=float("T" in flags) if flags else None,
            arrival={
                "backazimuth_residual": fields.get("backazimuth_residual"),
                "horizontal_slowness_residual": fields.get("slowness_residual"),
                "backazimuth_weight": 1.0 if "A" in flags else None,
                "horizontal_slowness_weight": 1.0 if "S" in flags else None,
            },
            author=fields.get("author"),
            comments=parsed.comments,
            extras=extras,
            **_named(parsed),
        )
        self.record.readings.append(reading)
        return reading

    def _pick_time(self, parsed: Parsed) -> int:
        """A reading of ISF has no date: it takes the day that puts it nearest to the origin."""
        if "date" in parsed.fields:
            return _time(parsed)
        after = (parsed.fields["time"].total() - self._start + DAY // 2) % DAY - DAY // 2
        if abs(after) > 4 * HOUR:
            self.far.append(parsed.line)
        return self._start + after

    def _add_amplitude(self, parsed: Parsed, reading: Reading | None, comments: list[str]) -> Size:
        """ISF gives ground motion from zero to peak, in nm or nm/s. Type A is QuakeML's for any."""
        fields, phase = parsed.fields, parsed.fields.get("phase", "")
        size = Size(
            _stream(fields, "amplitude_channel"),
            fields["amplitude_nm"],
            fields.get("period"),
            unit=ground_unit(phase),
            kind=phase if AMPLITUDE_NAME.fullmatch(phase) else "A",
            reading=reading,
            comments=comments,
            more={"snr": fields.get("snr"), "magnitude_hint": fields.get("magnitude_type")},
            **_named(parsed),
        )
        self.record.sizes.append(size)
        return size
