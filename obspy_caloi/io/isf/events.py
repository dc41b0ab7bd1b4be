"""Build an Event from the lines of an ISF bulletin."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from obspy.core.event import (
    Amplitude,
    Arrival,
    CreationInfo,
    Event,
    EventDescription,
    Magnitude,
    Origin,
    OriginQuality,
    OriginUncertainty,
    Pick,
    StationMagnitude,
    WaveformStreamID,
)

from ...core.phases import Label, parse_label
from ...events.authorship import comment
from ...events.extras import NO_TIME, set_extra
from ...text.source import Source
from ...text.times_of_day import DAY, HOUR
from .. import objects
from ..obspy_formats.mending import CONTROL, mend
from . import blocks, supplement
from .blocks import Record, Section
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
PICK_EXTRAS = (
    *("agency", "deployment", "reporter", "long_period_polarity"),
    *("station_latitude", "station_longitude", "station_elevation_m"),
)
# IASPEI's names of waves that went through the air. Their I is no onset.
_INFRASOUND = ("I", "IPg", "ISg")
# A phase that names an amplitude, as IAmb, IAMs_20, IVmB_BB and AMS do. With a V it is in nm/s.
AMPLITUDE_NAME = re.compile(r"I?A[Mm]\w*|(?P<velocity>I?V[Mm]\w*)")
_NOT_IN_ID = re.compile("[^A-Za-z0-9]")
_ORIGIN_MARKS = ("#PRIME", "#CENTROID")


def isf_events(source: Source) -> Iterator[Event]:
    """The bulletin's events, one at a time."""
    for section in blocks.sections(source):
        yield Builder(source, section).event


def _author(fields: Fields) -> CreationInfo | None:
    return objects.plain(CreationInfo, author=fields["author"]) if "author" in fields else None


@lru_cache(maxsize=1024)
def _label(written: str) -> Label | None:
    return None if written in _INFRASOUND or AMPLITUDE_NAME.match(written) else parse_label(written)


def _event_label(section: Section) -> str:
    for note in section.supplements:
        if note.kind == "label":
            with suppress(ValueError):
                return CONTROL.sub(" ", str(json.loads(note.text)))
    return section.label


def _time(origin: Record) -> int:
    return origin.fields["date"] * DAY + origin.fields["time"].total()


class Builder:
    """Makes the objects of one event.

    Attributes
    ----------
    event : Event
    made : dict
        Each object by the number of its line and its kind, such as ``(12, "pick")``.
    """

    def __init__(self, source: Source, section: Section) -> None:
        self.event = event = objects.new_event(_event_label(section))
        self.made: dict[tuple[int, str], Any] = {(0, "event"): event}
        self._dating = {note.owner for note in section.supplements if note.kind == "date"}
        self._readings: dict[tuple[object, ...], tuple[Record, Pick | None, Amplitude | None]] = {}
        self._far: list[int] = []
        self._names: dict[str, int] = {}
        self._origins: dict[str | None, Origin] = {}
        if section.region:
            event.event_descriptions.append(EventDescription(section.region, "region name"))
        event.comments.extend(map(comment, section.comments))
        # The ISC prints the prime origin last, and marks it only where there are several.
        marked = [r for r in section.origins if "#PRIME" in map(str.upper, r.comments)]
        prime = next(reversed(marked or section.origins), None)
        dated = prime or next(reversed(section.damaged_origins), None)
        self._start = 0 if dated is None else _time(dated)
        self._prime: Origin | None = None
        for record in section.origins:
            origin = self._add_origin(record)
            if record is prime:
                self._prime = origin
                self._set_type(record.fields.get("event_type", ""))
        if event.origins:
            objects.prefer(
                event, "origin", event.origins[-1] if self._prime is None else self._prime
            )
        lost = section.damaged_origins or "#PRIME" in map(str.upper, section.comments)
        if lost and not marked:
            self._prime = None  # the distances may be those of the origin that was lost
        for record in section.magnitudes:
            self._add_magnitude(record)
        for record in section.phases:
            self._add_phase(record)
        if section.supplements:
            self._supplement(source, section)
        if self._far and not section.supplements:  # which give such readings their dates
            source.warn(
                self._far[0],
                f"event {section.label} has readings more than 4 hours from its origin "
                f"({len(self._far)} from here on); check that they belong to it",
            )

    def _supplement(self, source: Source, section: Section) -> None:
        for note in section.supplements:
            if note.kind in ("label", "date", "repeated"):
                continue
            try:
                target = self.made[note.owner, note.kind]
                supplement.restore(target, json.loads(note.text), self.event)
            except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as problem:
                cause = "no such line above it" if isinstance(problem, KeyError) else problem
                message = f"this {note.kind}'s comment cannot be read ({cause}); correct it"
                source.warn(note.line, message)
                text = f"Unread line {note.line}: {supplement.MARK} {note.kind} {note.text}"
                self.event.comments.append(comment(text))
        mend(self.event)
        self.event.scope_resource_ids()

    def _part(self, kind: type, role: str, record: Record, **values: object) -> Any:
        """An object named by the bulletin's own id, with a count where that is missing or taken."""
        name = f"{role}/{_NOT_IN_ID.sub('_', record.fields.get('id', 'unnumbered'))}"
        count = self._names[name] = self._names.get(name, 0) + 1
        made = objects.part(self.event, kind, name if count == 1 else f"{name}-{count}", **values)
        self.made[record.line, role] = made
        return made

    def _set_type(self, code: str) -> None:
        if code == "ls":
            self.event.event_type = "landslide"
        elif code[:1] in _CERTAINTIES and code[1:] in EVENT_TYPES:
            self.event.event_type = EVENT_TYPES[code[1]]
            self.event.event_type_certainty = _CERTAINTIES[code[0]]

    def _add_origin(self, record: Record) -> Origin | None:
        fields, time = record.fields, objects.utc(_time(record))
        if record.line in self._dating:
            return None
        if "latitude" not in fields or "longitude" not in fields:
            author = fields.get("author", "an unnamed author")
            text = f"Origin by {author} at {time}, without the epicentre that QuakeML demands."
            self.event.comments.extend(map(comment, [text, *record.comments]))
            return None
        origin = self._part(
            Origin,
            "origin",
            record,
            time=time,
            latitude=fields["latitude"],
            longitude=fields["longitude"],
            depth=objects.metres(fields.get("depth_km")),
            depth_type=_DEPTH_TYPES.get(fields.get("depth_flag", "")),
            time_fixed="time_flag" in fields or None,
            epicenter_fixed="epicentre_flag" in fields or None,
            evaluation_mode=_MODES.get(fields.get("analysis", "")),
            creation_info=_author(fields),
            origin_type="centroid" if "#CENTROID" in map(str.upper, record.comments) else None,
            comments=[comment(t) for t in record.comments if t.upper() not in _ORIGIN_MARKS],
        )
        origin.time_errors.uncertainty = fields.get("time_error", fields["time"].uncertainty())
        origin.depth_errors.uncertainty = objects.metres(fields.get("depth_error_km"))
        quality = OriginQuality(
            used_phase_count=fields.get("phases"),
            used_station_count=fields.get("stations"),
            standard_error=fields.get("rms"),
            azimuthal_gap=fields.get("gap"),
            minimum_distance=fields.get("nearest"),
            maximum_distance=fields.get("farthest"),
        )
        origin.quality = quality or None
        if "major_km" in fields:
            origin.origin_uncertainty = OriginUncertainty(
                max_horizontal_uncertainty=objects.metres(fields["major_km"]),
                min_horizontal_uncertainty=objects.metres(fields.get("minor_km")),
                azimuth_max_horizontal_uncertainty=fields.get("strike"),
                preferred_description="uncertainty ellipse",
                confidence_level=90,
            )
        set_extra(
            origin,
            location_method=METHODS.get(fields.get("method", "")),
            isf_event_type=fields.get("event_type"),
            reporter=fields.get("reporter"),
        )
        self.event.origins.append(origin)
        if "id" in fields:
            self._origins.setdefault(fields["id"], origin)
        return origin

    def _add_magnitude(self, record: Record) -> None:
        fields, event = record.fields, self.event
        origin = self._origins.get(fields.get("origin"))
        magnitude = objects.part(
            event,
            Magnitude,
            f"magnitude/{len(event.magnitudes) + 1}",
            mag=fields["value"],
            magnitude_type=fields.get("type"),
            station_count=fields.get("stations"),
            origin_id=None if origin is None else objects.reference(event, origin),
            creation_info=_author(fields),
            comments=list(map(comment, record.comments)),
        )
        magnitude.mag_errors.uncertainty = fields.get("error")
        set_extra(magnitude, bound=fields.get("bound"))
        event.magnitudes.append(magnitude)
        self.made[record.line, "magnitude"] = magnitude
        if origin is not None and origin is self._prime and event.preferred_magnitude_id is None:
            objects.prefer(event, "magnitude", magnitude)

    def _add_phase(self, record: Record) -> None:
        fields = record.fields
        origin = self._prime
        if fields["origin"]:
            origin = self._origins.get(fields["origin"])
        # A reading that several origins used stands in the block of each, under one ArrID.
        key = (fields.get("id", record.line), fields["station"], fields.get("time"))
        earlier, pick, amplitude = self._readings.get(key, (record, None, None))
        if earlier.fields["origin"] == fields["origin"]:
            pick = amplitude = None
        measured = fields.keys() & {"amplitude_nm", "magnitude"}
        if pick is not None:
            known = {note.text for note in pick.comments}
            pick.comments += [comment(text) for text in record.comments if text not in known]
        elif not measured or any(fields.get(key) for key in ("time", "phase", "polarity")):
            pick = self._add_pick(record)
        if pick is not None and origin is None:
            extras = {"distance_deg": fields.get("distance"), "azimuth": fields.get("azimuth")}
            set_extra(pick, **extras, time_residual=fields.get("residual"))
        elif pick is not None and origin is not None and fields.keys() & _ARRIVAL_FIELDS:
            origin.arrivals.append(self._arrival(record, pick))
        if "amplitude_nm" in fields and (
            amplitude is None or earlier.fields.get("amplitude_nm") != fields["amplitude_nm"]
        ):
            amplitude = self._add_amplitude(record, pick)
        if "magnitude" in fields:
            self._add_station_magnitude(record, amplitude, origin, pick is None)
        self._readings[key] = (record, pick, amplitude)

    def _add_pick(self, record: Record) -> Pick:
        fields = record.fields
        written = fields.get("phase", "")
        label = _label(written)
        phase = label.name if label else written
        pick = self._part(
            Pick,
            "pick",
            record,
            time=objects.utc(self._pick_time(record)),
            waveform_id=_stream(fields, "channel"),
            phase_hint=phase or None,
            onset=fields.get("onset") or (label.onset if label else None),
            polarity=fields.get("polarity") or (label.polarity if label else None),
            backazimuth=fields.get("backazimuth"),
            horizontal_slowness=fields.get("slowness"),
            evaluation_mode=fields.get("mode"),
            creation_info=_author(fields),
            comments=list(map(comment, record.comments)),
        )
        if "time" in fields and fields["time"].second is None:
            pick.time_errors.uncertainty = fields["time"].uncertainty()
        set_extra(
            pick,
            phase_as_written=written if written != phase else None,
            nominal_time=None if "time" in fields else NO_TIME,
            **{key: fields[key] for key in PICK_EXTRAS if key in fields},
        )
        if "amplitude_nm" not in fields:
            set_extra(pick, snr=fields.get("snr"), period=fields.get("period"))
        self.event.picks.append(pick)
        return pick

    def _pick_time(self, record: Record) -> int:
        """A reading has no date: it takes the day that puts it nearest to the origin."""
        if "time" not in record.fields:
            return self._start
        after = (record.fields["time"].total() - self._start + DAY // 2) % DAY - DAY // 2
        if abs(after) > 4 * HOUR:
            self._far.append(record.line)
        return self._start + after

    def _arrival(self, record: Record, pick: Pick) -> Arrival:
        fields = record.fields
        flags, written = fields.get("defining", ""), fields.get("phase", "")
        label = _label(written)
        return self._part(
            Arrival,
            "arrival",
            record,
            pick_id=objects.reference(self.event, pick),
            phase=label.name if label else written,
            distance=fields.get("distance"),
            azimuth=fields.get("azimuth"),
            time_residual=fields.get("residual"),
            backazimuth_residual=fields.get("backazimuth_residual"),
            horizontal_slowness_residual=fields.get("slowness_residual"),
            time_weight=float("T" in flags) if flags else None,
            backazimuth_weight=1.0 if "A" in flags else None,
            horizontal_slowness_weight=1.0 if "S" in flags else None,
        )

    def _add_amplitude(self, record: Record, pick: Pick | None) -> Amplitude:
        """ISF gives ground motion from zero to peak, in nm or nm/s. Type A is QuakeML's for any."""
        fields = record.fields
        named = AMPLITUDE_NAME.fullmatch(fields.get("phase", ""))
        amplitude = self._part(
            Amplitude,
            "amplitude",
            record,
            generic_amplitude=float(f"{fields['amplitude_nm'] * 1e-9:.12g}"),
            type=named[0] if named else "A",
            unit="m/s" if named and named["velocity"] else "m",
            period=fields.get("period"),
            snr=fields.get("snr"),
            magnitude_hint=fields.get("magnitude_type"),
            pick_id=None if pick is None else objects.reference(self.event, pick),
            waveform_id=_stream(fields, "amplitude_channel"),
            comments=list(map(comment, record.comments)) if pick is None else [],
        )
        self.event.amplitudes.append(amplitude)
        return amplitude

    def _add_station_magnitude(
        self, record: Record, amplitude: Amplitude | None, origin: Origin | None, no_pick: bool
    ) -> None:
        fields, event = record.fields, self.event
        if origin is None:  # QuakeML has no station magnitude without an origin
            kind = fields.get("magnitude_type", "magnitude")
            text = f"Station {fields['station']}: {kind} {fields['magnitude']}."
            event.comments.append(comment(text))
            return
        magnitude = self._part(
            StationMagnitude,
            "station_magnitude",
            record,
            origin_id=objects.reference(event, origin),
            mag=fields["magnitude"],
            station_magnitude_type=fields.get("magnitude_type"),
            amplitude_id=None if amplitude is None else objects.reference(event, amplitude),
            waveform_id=_stream(fields, "amplitude_channel"),
            comments=list(map(comment, record.comments)) if no_pick and amplitude is None else [],
        )
        set_extra(magnitude, bound=fields.get("magnitude_bound"))
        event.station_magnitudes.append(magnitude)


def _stream(fields: Fields, channel: str) -> WaveformStreamID:
    """Only a deployment of the FDSN is a network in QuakeML's sense."""
    codes = {
        "network_code": fields.get("deployment", "") if fields.get("agency") == "FDSN" else "",
        "station_code": fields["station"],
        "location_code": fields.get("location", "").strip("-") or None,
        "channel_code": (fields.get(channel, "").strip("?") and fields[channel]) or None,
        "resource_uri": None,
    }
    return objects.holding(WaveformStreamID, codes)
