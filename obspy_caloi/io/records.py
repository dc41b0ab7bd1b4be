"""What a program's file says of one event, and the Event that is built from it."""

from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from obspy.core.event import (
    Amplitude,
    Arrival,
    Comment,
    CreationInfo,
    Event,
    EventDescription,
    Magnitude,
    Origin,
    OriginQuality,
    OriginUncertainty,
    Pick,
    WaveformStreamID,
)

from ..core.phases import phase_named
from ..events.extras import INTERVAL, NO_TIME, set_extra
from ..stations.names import CODE_LENGTH, CodeBook, split_label
from ..text import values
from ..text.options import BadValue
from ..text.source import Source
from . import objects

ONSETS = {"I": "impulsive", "E": "emergent"}
POLARITIES = dict.fromkeys("CU+", "positive") | dict.fromkeys("D-", "negative")
_PHASE_LENGTH = 32  # QuakeML's limit


class Stream(NamedTuple):
    """The codes of a channel. `station` may be a name of any length."""

    station: str
    network: str = ""
    location: str | None = None
    channel: str | None = None


def stream_of(
    station: str, network: str = "", location: str | None = None, channel: str | None = None
) -> Stream:
    """The codes as QuakeML wants them. Those in a label such as AK_RC01_-- are taken apart."""
    if not station:
        raise BadValue("the station is missing; name it")
    if label := split_label(station):
        station, network = label.station, label.network or network
        location = location if label.location is None else label.location
        channel = channel or label.channel
    for code in (network, location, channel):
        values.limited(code or "", CODE_LENGTH)
    return Stream(station, network.strip("-"), location and location.strip("-"), channel or None)


@dataclass
class Reading:
    """One pick, and what the program's origin made of it. Times are nanoseconds since 1970."""

    stream: Stream
    phase: str
    time: int | None
    onset: str | None = None
    polarity: str | None = None
    uncertainty_s: float | None = None
    rejected: bool = False  # the file says not to use it
    interval_only: bool = False  # the station's clock is unknown, so only S−P counts
    mode: str | None = None
    extras: dict[str, object] = field(default_factory=dict)
    distance_deg: float | None = None
    azimuth: float | None = None
    takeoff: float | None = None
    takeoff_uncertainty: float | None = None
    azimuth_uncertainty: float | None = None
    residual_s: float | None = None
    delay_s: float | None = None
    weight: float | None = None


class Size(NamedTuple):
    """An amplitude as the program has it, or the length of a coda, which is in seconds.

    These formats do not say through what instrument an amplitude was read.
    """

    stream: Stream
    value: float
    period_s: float | None = None
    is_coda: bool = False
    unit: str | None = None


@dataclass
class Focus:
    """One origin. The errors are one standard deviation, or whatever the program means by them."""

    time: int | None
    latitude: float
    longitude: float
    depth_km: float | None
    author: str | None = None
    depth_fixed: bool = False
    time_error_s: float | None = None
    horizontal_error_km: float | None = None
    depth_error_km: float | None = None
    ellipse: dict[str, float] = field(default_factory=dict)  # by the names of OriginUncertainty
    quality: dict[str, float | None] = field(default_factory=dict)  # by those of OriginQuality


class Strength(NamedTuple):
    """One magnitude."""

    value: float
    kind: str | None = None
    author: str | None = None


@dataclass
class Record:
    """One event. Its first origin and its first magnitude are the preferred ones."""

    label: str = ""
    origins: list[Focus] = field(default_factory=list)
    magnitudes: list[Strength] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    sizes: list[Size] = field(default_factory=list)
    region: str = ""
    event_type: str | None = None
    comments: list[str] = field(default_factory=list)
    start: int | None = None  # the time of an event that has neither an origin nor a timed pick

    def trace(self, source: Source, number: int, text: str) -> None:
        """Note the line from which the newest readings came."""
        for reading in takewhile(lambda r: "source_line" not in r.extras, reversed(self.readings)):
            reading.extras.update(
                source_file=source.file_name, source_line=number, source_text=text.strip()
            )

    def event(self, codes: CodeBook) -> Event:
        """The Event, valid as QuakeML. `codes` is shared by all the events of a file."""
        times = [focus.time for focus in self.origins] + [
            min((r.time for r in self.readings if r.time is not None), default=None),
            self.start,
        ]
        nominal = next((time for time in times if time is not None), 0)
        event = objects.new_event(
            self.label or objects.utc(nominal).isoformat()[:19].replace(":", "")
        )
        event.event_type = self.event_type
        if self.region:
            event.event_descriptions.append(EventDescription(self.region, "region name"))
        for number, text in enumerate(self.comments, 1):
            event.comments.append(objects.part(event, Comment, f"comment/{number}", text=text))
        for number, focus in enumerate(self.origins, 1):
            event.origins.append(_origin(event, number, focus, nominal))
        for number, reading in enumerate(self.readings, 1):
            _add_reading(event, number, reading, nominal, codes)
        for number, size in enumerate(self.sizes, 1):
            event.amplitudes.append(_amplitude(event, number, size, codes))
        for number, strength in enumerate(self.magnitudes, 1):
            event.magnitudes.append(_magnitude(event, number, strength))
        for kind, items in (("origin", event.origins), ("magnitude", event.magnitudes)):
            if items:
                objects.prefer(event, kind, items[0])
        return event


def _made_by(author: str | None) -> CreationInfo | None:
    return CreationInfo(author=author) if author else None


def _origin(event: Event, number: int, focus: Focus, nominal: int) -> Origin:
    origin = objects.part(
        event,
        Origin,
        f"origin/{number}",
        time=objects.utc(nominal if focus.time is None else focus.time),
        latitude=focus.latitude,
        longitude=focus.longitude,
        depth=objects.metres(focus.depth_km),
        depth_type="operator assigned" if focus.depth_fixed else None,
        creation_info=_made_by(focus.author),
    )
    origin.time_errors.uncertainty = focus.time_error_s
    origin.depth_errors.uncertainty = objects.metres(focus.depth_error_km)
    if focus.ellipse:
        origin.origin_uncertainty = OriginUncertainty(
            **focus.ellipse, preferred_description="uncertainty ellipse"
        )
    elif focus.horizontal_error_km:
        origin.origin_uncertainty = OriginUncertainty(
            horizontal_uncertainty=objects.metres(focus.horizontal_error_km),
            preferred_description="horizontal uncertainty",
        )
    if any(focus.quality.values()):
        origin.quality = OriginQuality(**focus.quality)
    set_extra(origin, nominal_time=NO_TIME if focus.time is None else None)
    return origin


def _waveform_id(stream: Stream, codes: CodeBook) -> WaveformStreamID:
    return objects.plain(
        WaveformStreamID,
        network_code=stream.network,
        station_code=codes.code(stream.station),
        location_code=stream.location,
        channel_code=stream.channel,
    )


def _add_reading(
    event: Event, number: int, reading: Reading, nominal: int, codes: CodeBook
) -> None:
    phase, name = phase_named(reading.phase)[:_PHASE_LENGTH], reading.stream.station
    pick = objects.part(
        event,
        Pick,
        f"pick/{number}",
        time=objects.utc(nominal if reading.time is None else reading.time),
        waveform_id=_waveform_id(reading.stream, codes),
        phase_hint=phase or None,
        onset=reading.onset,
        polarity=reading.polarity,
        evaluation_mode=reading.mode,
        evaluation_status="rejected" if reading.rejected else None,
    )
    if reading.uncertainty_s is not None:
        pick.time_errors.uncertainty = reading.uncertainty_s
    interval = INTERVAL if reading.interval_only else None
    set_extra(
        pick,
        station_name=name if name != pick.waveform_id.station_code else None,
        phase_as_written=reading.phase if reading.phase != phase else None,
        nominal_time=NO_TIME if reading.time is None else interval,
        **reading.extras,
    )
    event.picks.append(pick)
    if not event.origins:  # as for a table that prints angles and no origin
        set_extra(
            pick,
            distance_deg=reading.distance_deg,
            azimuth=reading.azimuth,
            takeoff=reading.takeoff,
            azimuth_uncertainty=reading.azimuth_uncertainty,
            takeoff_uncertainty=reading.takeoff_uncertainty,
        )
        return
    arrival = objects.part(
        event,
        Arrival,
        f"arrival/{number}",
        pick_id=objects.reference(event, pick),
        phase=phase,
        distance=reading.distance_deg,
        azimuth=reading.azimuth,
        takeoff_angle=reading.takeoff,
        time_residual=reading.residual_s,
        time_correction=reading.delay_s,
        time_weight=0.0 if reading.rejected else reading.weight,
    )
    if reading.takeoff_uncertainty is not None:
        arrival.takeoff_angle_errors.uncertainty = reading.takeoff_uncertainty
    set_extra(arrival, azimuth_uncertainty=reading.azimuth_uncertainty)
    event.origins[0].arrivals.append(arrival)


def _amplitude(event: Event, number: int, size: Size, codes: CodeBook) -> Amplitude:
    kind: dict[str, Any] = (
        {"type": "END", "category": "duration", "unit": "s"} if size.is_coda else {"unit": "other"}
    )
    amplitude = objects.part(
        event,
        Amplitude,
        f"amplitude/{number}",
        generic_amplitude=size.value,
        period=size.period_s,
        waveform_id=_waveform_id(size.stream, codes),
        **kind,
    )
    set_extra(amplitude, unit_as_written=size.unit)
    return amplitude


def _magnitude(event: Event, number: int, strength: Strength) -> Magnitude:
    origin = next((o for o in event.origins if _author(o) == strength.author), None)
    return objects.part(
        event,
        Magnitude,
        f"magnitude/{number}",
        mag=strength.value,
        magnitude_type=strength.kind,
        origin_id=None if origin is None else objects.reference(event, origin),
        creation_info=_made_by(strength.author),
    )


def _author(origin: Origin) -> str | None:
    return origin.creation_info.author if origin.creation_info else None


def sizes_of(
    stream: Stream,
    amplitude: float | None,
    period_s: float | None,
    coda_s: float | None,
    unit: str | None = None,
) -> list[Size]:
    """The amplitude and the coda of a line. The programs write 0 or −1 where there is none."""
    sizes = []
    if amplitude is not None and amplitude > 0:
        sizes.append(Size(stream, amplitude, max(period_s or 0, 0) or None, unit=unit))
    if coda_s is not None and coda_s > 0:
        sizes.append(Size(stream, coda_s, is_coda=True))
    return sizes
