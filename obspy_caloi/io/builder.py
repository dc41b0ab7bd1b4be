"""Build an Event from a reader's `Record`. Units, ids and the names of phases are settled here."""

import math
import re
from functools import lru_cache
from operator import attrgetter
from typing import Any

from obspy.core import event as bed

from ..core.phases import Label, parse_choice, phase_named
from ..events.authorship import comment
from ..events.extras import INTERVAL, NO_TIME, set_extra
from ..geodesy import KM_PER_DEGREE
from ..stations.names import CODE_LENGTH, CodeBook
from . import objects
from .obspy_internals import id_like
from .records import Focus, Planes, Reading, Record, Size, Stream, Strength

# A phase that names an amplitude, as IAmb, IAMs_20, IVmB_BB and AMS do. With a V it is in nm/s.
AMPLITUDE_NAME = re.compile(r"I?A[Mm]\w*|(?P<velocity>I?V[Mm]\w*)")
# IASPEI's names of waves that went through the air. Their I is no onset.
_INFRASOUND = ("I", "IPg", "ISg")
_PHASE_LENGTH = 32  # QuakeML's limit
_GROUND_UNITS = {"nm": "m", "nm/s": "m/s"}
_ANGLES = ("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty")
_angles_of, _NO_ANGLES = attrgetter(*_ANGLES), (None,) * len(_ANGLES)
_NOT_IN_ID = re.compile("[^A-Za-z0-9]")


@lru_cache(maxsize=1024)
def _label(written: str, name: str | None = None) -> Label:
    if name is not None:
        return Label(name, None, None)
    if written in _INFRASOUND or AMPLITUDE_NAME.match(written):
        return Label(written[:_PHASE_LENGTH], None, None)
    label = parse_choice(written) or Label(phase_named(written), None, None)
    return label._replace(name=label.name[:_PHASE_LENGTH])


def ground_unit(phase: str | None) -> str:
    """The unit of an amplitude on a bulletin's line with this phase: "nm" or "nm/s"."""
    named = AMPLITUDE_NAME.fullmatch(phase or "")
    return "nm/s" if named and named["velocity"] else "nm"


def _link(record: Record) -> None:
    record.preferred_origin = first = next(iter(record.origins), None)
    record.preferred_magnitude = next(iter(record.magnitudes), None)
    for reading in record.readings:
        reading.origin = first
    for strength in record.magnitudes:
        strength.origin = next((o for o in record.origins if o.author == strength.author), None)


class Builder:
    """Makes the objects of one event, which is valid as QuakeML.

    Attributes
    ----------
    event : Event
    made : dict
        Each object by the number of its line and its kind, such as ``(12, "pick")``.
    """

    def __init__(self, record: Record, codes: CodeBook) -> None:
        if not record.is_linked:
            _link(record)
        self._record, self._codes = record, codes
        self._nominal = self._nominal_time()
        label = record.label or objects.utc(self._nominal).isoformat()[:19].replace(":", "")
        self.event = event = objects.new_event(label)
        self._id_prefix = f"{event.resource_id.id}/"
        self.made: dict[tuple[int, str], Any] = {(0, "event"): event}
        self._objects: dict[object, Any] = {}
        self._names: dict[str, int] = {}
        vars(event).update(event_type=record.event_type, event_type_certainty=record.type_certainty)
        if record.region:
            region = objects.plain(bed.EventDescription, text=record.region, type="region name")
            event.event_descriptions.append(region)
        event.comments.extend(map(comment, record.comments))
        set_extra(event, **record.extras)
        event.origins.extend(self._origin(n, item) for n, item in enumerate(record.origins, 1))
        for number, reading in enumerate(record.readings, 1):
            self._add_reading(number, reading)
        event.amplitudes.extend(self._amplitude(n, item) for n, item in enumerate(record.sizes, 1))
        for strength in record.magnitudes:
            self._add_magnitude(strength)
        for number, planes in enumerate(record.mechanisms, 1):
            event.focal_mechanisms.append(self._mechanism(number, planes))
        vars(event)["preferred_origin_id"] = self._reference(record.preferred_origin)
        vars(event)["preferred_magnitude_id"] = self._reference(record.preferred_magnitude)

    def _nominal_time(self) -> int:
        """For whatever has no time, since QuakeML demands one."""
        record = self._record
        if record.is_linked and record.start is not None:
            return record.start
        times = [focus.time for focus in record.origins if focus.time is not None]
        times = times[:1] or [r.time for r in record.readings if r.time is not None]
        return min(times, default=record.start or 0)

    def _name(self, role: str, number: int, item: Any) -> str:
        """By the file's own id, with a count where that is taken; or else by its place."""
        if item.id is None:
            return f"{role}/{number}"
        if not item.id:
            return role
        name = f"{role}/{_NOT_IN_ID.sub('_', item.id)}"
        count = self._names[name] = self._names.get(name, 0) + 1
        return name if count == 1 else f"{name}-{count}"

    def _part(self, kind: type, role: str, number: int, item: Any, **values: object) -> Any:
        name = self._name(role, number, item)
        made = objects.plain(kind)
        state = vars(made)
        state.update(values)
        state.update(item.more)
        state["resource_id"] = objects.own_id(self._id_prefix + name, made, self.event)
        if item.author or item.agency:
            info = objects.plain(bed.CreationInfo, author=item.author, agency_id=item.agency)
            vars(made)["creation_info"] = info
        if item.comments:
            made.comments.extend(map(comment, item.comments))
        if item.extras and kind is not bed.Pick:
            set_extra(made, **item.extras)
        self.made[item.line, role] = self._objects[item] = made
        return made

    def _reference(self, item: object) -> bed.ResourceIdentifier | None:
        return None if item is None else id_like(self._objects[item].resource_id)

    def _stream(self, stream: Stream) -> bed.WaveformStreamID:
        """A bulletin's code stays as it is. A program's is a name, which may need a code."""
        code = stream.station
        if not (self._record.has_codes and len(code) <= CODE_LENGTH and " " not in code):
            code = self._codes.code(code)
        codes = {
            "network_code": stream.network,
            "station_code": code,
            "location_code": stream.location,
            "channel_code": stream.channel,
            "resource_uri": None,
        }
        return objects.holding(bed.WaveformStreamID, codes)

    def _origin(self, number: int, focus: Focus) -> bed.Origin:
        origin = self._part(
            bed.Origin,
            "origin",
            number,
            focus,
            time=objects.utc(self._nominal if focus.time is None else focus.time),
            latitude=focus.latitude,
            longitude=focus.longitude,
            depth=objects.metres(focus.depth_km),
            depth_type="operator assigned" if focus.depth_fixed else None,
        )
        if focus.time_error_s is not None:
            origin.time_errors.uncertainty = focus.time_error_s
        if focus.depth_error_km is not None:
            origin.depth_errors.uncertainty = objects.metres(focus.depth_error_km)
        if focus.latitude_error_km:
            origin.latitude_errors.uncertainty = focus.latitude_error_km / KM_PER_DEGREE
        if focus.longitude_error_km and abs(focus.latitude) < 90:
            km_per_degree = KM_PER_DEGREE * math.cos(math.radians(focus.latitude))
            origin.longitude_errors.uncertainty = focus.longitude_error_km / km_per_degree
        if focus.ellipse:
            origin.origin_uncertainty = bed.OriginUncertainty(
                **focus.ellipse, preferred_description="uncertainty ellipse"
            )
        # A program writes 0 where it has no error. In a bulletin it is meant.
        elif focus.horizontal_error_km or (
            focus.horizontal_error_km == 0 and self._record.is_linked
        ):
            origin.origin_uncertainty = bed.OriginUncertainty(
                horizontal_uncertainty=objects.metres(focus.horizontal_error_km),
                preferred_description="horizontal uncertainty",
            )
        if any(value is not None for value in focus.quality.values()):
            vars(origin)["quality"] = objects.plain(bed.OriginQuality, **focus.quality)
        set_extra(origin, nominal_time=NO_TIME if focus.time is None else None)
        return origin

    def _pick(self, number: int, reading: Reading, label: Label) -> bed.Pick:
        stream = self._stream(reading.stream)
        pick = self._part(
            bed.Pick,
            "pick",
            number,
            reading,
            time=objects.utc(self._nominal if reading.time is None else reading.time),
            waveform_id=stream,
            phase_hint=label.name or None,
            onset=reading.onset or label.onset,
            polarity=reading.polarity or label.polarity,
            backazimuth=reading.backazimuth,
            horizontal_slowness=reading.slowness_s_deg,
            evaluation_mode=reading.mode,
            evaluation_status="rejected" if reading.rejected else None,
        )
        extras: dict[str, object] = {}
        if reading.stream.station != stream.station_code:
            extras["station_name"] = reading.stream.station
        if reading.phase != label.name:
            extras["phase_as_written"] = reading.phase
        if reading.time is None or reading.interval_only:
            extras["nominal_time"] = NO_TIME if reading.time is None else INTERVAL
        if reading.resolution_s:
            extras["time_resolution_s"] = f"{reading.resolution_s:g}"
            vars(pick.time_errors)["uncertainty"] = reading.resolution_s / 2
        if reading.uncertainty_s is not None:
            vars(pick.time_errors)["uncertainty"] = float(reading.uncertainty_s)
        for (errors, key), error in reading.errors.items() if reading.errors else ():
            setattr(pick[errors], key, error)
        extras |= reading.extras
        if reading.origin is None:  # as for a table that prints angles and no origin
            angles = _angles_of(reading)
            if angles != _NO_ANGLES:
                extras.update(zip(_ANGLES, angles, strict=True))
        if texts := {key: str(value) for key, value in extras.items() if value is not None}:
            vars(pick)["extra"] = objects.pick_extra(texts)
        return pick

    def _add_reading(self, number: int, reading: Reading) -> None:
        label = _label(reading.phase, reading.name)
        if reading.repeats is None:
            self.event.picks.append(self._pick(number, reading, label))
        if reading.origin is None:
            return
        arrival = self.made[reading.line, "arrival"] = objects.part(
            self.event,
            bed.Arrival,
            self._name("arrival", number, reading),
            pick_id=self._reference(reading.repeats or reading),
            phase=label.name,
            distance=reading.distance_deg,
            azimuth=reading.azimuth,
            takeoff_angle=reading.takeoff,
            time_residual=reading.residual_s,
            time_correction=reading.delay_s,
            time_weight=0.0 if reading.rejected else reading.weight,
        )
        vars(arrival).update(reading.arrival)
        if reading.takeoff_uncertainty is not None:
            arrival.takeoff_angle_errors.uncertainty = reading.takeoff_uncertainty
        if reading.azimuth_uncertainty is not None or reading.arrival_extras:
            extras = reading.arrival_extras or {}
            set_extra(arrival, azimuth_uncertainty=reading.azimuth_uncertainty, **extras)
        self._objects[reading.origin].arrivals.append(arrival)

    def _amplitude(self, number: int, size: Size) -> bed.Amplitude:
        kind: dict[str, Any] = {"generic_amplitude": size.value, "type": size.kind, "unit": "other"}
        if size.is_coda:
            kind |= {"type": "END", "category": "duration", "unit": "s"}
        elif size.unit in _GROUND_UNITS:
            metres = float(f"{size.value * 1e-9:.12g}")
            kind |= {"generic_amplitude": metres, "unit": _GROUND_UNITS[size.unit]}
        stream = self._stream(size.stream)
        amplitude = self._part(
            bed.Amplitude,
            "amplitude",
            number,
            size,
            period=size.period_s,
            pick_id=self._reference(size.reading),
            waveform_id=stream,
            evaluation_status="rejected" if size.rejected else None,
            **kind,
        )
        if kind["unit"] == "other":
            set_extra(amplitude, unit_as_written=size.unit)
        if size.stream.station != stream.station_code:
            set_extra(amplitude, station_name=size.stream.station)
        return amplitude

    def _add_magnitude(self, strength: Strength) -> None:
        event = self.event
        values = {"mag": strength.value, "origin_id": self._reference(strength.origin)}
        if strength.stream is None:
            number = len(event.magnitudes) + 1
            made = self._part(
                bed.Magnitude, "magnitude", number, strength, magnitude_type=strength.kind, **values
            )
            if strength.error is not None:
                made.mag_errors.uncertainty = strength.error
            event.magnitudes.append(made)
        elif strength.origin is None:  # QuakeML has no station magnitude without an origin
            text = f"{strength.kind or 'magnitude'} {strength.value}"
            event.comments.append(comment(f"Station {strength.stream.station}: {text}."))
        else:
            made = self._part(
                bed.StationMagnitude,
                "station_magnitude",
                len(event.station_magnitudes) + 1,
                strength,
                station_magnitude_type=strength.kind,
                amplitude_id=self._reference(strength.size),
                waveform_id=self._stream(strength.stream),
                **values,
            )
            event.station_magnitudes.append(made)

    def _mechanism(self, number: int, given: Planes) -> bed.FocalMechanism:
        mechanism = self._part(bed.FocalMechanism, "mechanism", number, given)
        if given.planes:
            planes = [bed.NodalPlane(*angles) for angles in given.planes]
            for angle, error in zip(("strike", "dip", "rake"), given.errors, strict=False):
                planes[0][f"{angle}_errors"].uncertainty = error
            mechanism.nodal_planes = bed.NodalPlanes(*planes)
        if given.tensor and given.origin is not None:
            mechanism.moment_tensor = objects.part(
                self.event,
                bed.MomentTensor,
                f"mechanism/{number}/tensor",
                derived_origin_id=self._reference(given.origin),
                scalar_moment=given.scalar_moment,
                tensor=bed.Tensor(**given.tensor),
            )
        return mechanism
