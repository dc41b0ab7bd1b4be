"""Unpack an event's amplitudes and its origin into plain values."""

import math
from collections.abc import Collection, Iterator
from statistics import NormalDist

from obspy import Inventory
from obspy.core.event import Amplitude, Arrival, Event, Origin, Pick, ResourceIdentifier

from ..core.phases import phase_choices
from ..core.station_names import station_key
from ..events.amplitudes import TRACE, candidates_of, is_for_ml
from ..events.extras import NO_TIME, get_extra, get_number, nominal_time, set_extra, station_name
from ..events.findings import finding_of
from ..events.lookup import has_epicentre
from ..events.picks import bulletin_phases
from ..geodesy import distance_azimuth
from ..io.objects import plain
from ..stations import Site, StationIndex, place_picks
from .choice import Reading, Unusable, check_kind, component_from
from .measure import Focus
from .record import MISPLACED, REJECTED, UNKNOWN_GAIN, UNKNOWN_PLACE, UNKNOWN_UNIT, is_own_result

_USUAL_DEPTH_KM = 10.0  # Taken for an origin that has none,
_CRUST_KM = (0.0, 33.0)  # with this range as its error.
# A distance from another epicentre serves if that is within this share of it: 0.02 in MS.
_NEGLIGIBLE_SHIFT = 0.03
_MOVED_DEG = 0.01  # A station that is now this far from where a location had it has been corrected.


def _number(value: float | None) -> float:
    """A positive value, or NaN."""
    return float(value) if value is not None and 0 < value < math.inf else math.nan


def focus_of(origin: Origin) -> Focus:
    """The depth of an origin and its errors, whatever their stated level of confidence."""
    depth = _USUAL_DEPTH_KM if origin.depth is None else origin.depth / 1000
    errors = origin.depth_errors
    low, high = get_number(origin, "depth_low_km"), get_number(origin, "depth_high_km")
    if low is not None and high is not None:  # Ours, at 90 %.
        sigmas = NormalDist().inv_cdf(0.95)
        above, below = (depth - low) / sigmas, (high - depth) / sigmas
    else:
        level = errors.confidence_level if errors else None
        sigmas = NormalDist().inv_cdf(0.5 + level / 200) if level and 0 < level < 100 else 1.0
        above = below = ((errors and errors.uncertainty) or 0.0) / 1000 / sigmas
        low = depth - above
    span = _CRUST_KM if origin.depth is None else (max(depth - above, min(depth, 0)), depth + below)
    major = minor = azimuth = 0.0
    if ellipse := origin.origin_uncertainty:
        level = ellipse.confidence_level
        # The ellipse of a normal distribution at level p is √(−2 ln(1 − p)) deviations wide.
        sigmas = math.sqrt(-2 * math.log(1 - level / 100)) if level and 0 < level < 100 else 1.0
        major = (ellipse.max_horizontal_uncertainty or ellipse.horizontal_uncertainty or 0) / 1000
        minor = (ellipse.min_horizontal_uncertainty or 0) / 1000 or major
        major, minor = major / sigmas, minor / sigmas
        azimuth = ellipse.azimuth_max_horizontal_uncertainty or 0.0
    return Focus(depth, span, low, major, minor, azimuth)


def _picks_of(event: Event) -> Iterator[tuple[Amplitude, Pick]]:
    """Each amplitude with its pick, or with a stand-in that names its station."""
    picks = {str(pick.resource_id): pick for pick in event.picks}
    namesakes = {p.waveform_id.station_code: p for p in event.picks if p.waveform_id}
    time = next((item.time for item in (*event.origins, *event.picks) if item.time), None)
    for amplitude in event.amplitudes:
        pick, stream = picks.get(str(amplitude.pick_id)), amplitude.waveform_id
        if pick is None:
            pick_id = ResourceIdentifier(f"{amplitude.resource_id}/station")
            pick = plain(Pick, resource_id=pick_id, waveform_id=stream, time=time)
            namesake = namesakes.get(stream.station_code) if stream else None
            names = (get_extra(item, "station_name") for item in (amplitude, namesake) if item)
            set_extra(pick, station_name=next(filter(None, names), None), nominal_time=NO_TIME)
        yield amplitude, pick


def with_amplitude_stations(event: Event) -> Event:
    """A view of the event whose picks also name the stations that gave only an amplitude."""
    if not event.amplitudes:
        return event
    own = set(map(id, event.picks))
    more = [pick for _, pick in _picks_of(event) if id(pick) not in own]
    return plain(Event, **vars(event) | {"picks": [*event.picks, *more]}) if more else event


def _agency_magnitudes(event: Event) -> dict[str, float]:
    """A station's ML that names no amplitude is taken for that of the station's own for ML."""
    linked, by_station = {}, {}
    for single in event.station_magnitudes:
        if single.mag is None or is_own_result(single):
            continue
        if single.amplitude_id:
            linked[str(single.amplitude_id)] = single.mag
        elif single.waveform_id and is_for_ml(single.station_magnitude_type or ""):
            by_station[single.waveform_id.station_code] = single.mag
    for amplitude in event.amplitudes if by_station else ():
        code = amplitude.waveform_id and amplitude.waveform_id.station_code
        if code in by_station and is_for_ml(amplitude.type or ""):
            linked.setdefault(str(amplitude.resource_id), by_station[code])
    return linked


class Unpacker:
    """Makes a `Reading` of each amplitude, with its distance from one origin."""

    def __init__(
        self,
        event: Event,
        origin: Origin,
        stations: Inventory | StationIndex | None,
        rejected: Collection[str] = (),
    ) -> None:
        self._rejected = rejected
        """The ids of the picks and amplitudes that the user has rejected."""
        self.pairs = list(_picks_of(event))
        self._origin = origin
        self._sites = place_picks(with_amplitude_stations(event), stations).sites
        self._arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
        self._phases = bulletin_phases(event) if self.pairs else {}
        self.candidates = {str(a.resource_id): candidates_of(a, pick) for a, pick in self.pairs}
        self.agency = _agency_magnitudes(event)
        """Other authors' station magnitudes, by the id of their amplitude."""
        names = {str(pick.resource_id): station_key(station_name(pick)) for pick in event.picks}
        self._misplaced = {
            names.get(pick_id)
            for pick_id, arrival in self._arrivals.items()
            if self._is_misplaced(arrival)
        }
        # A bulletin that prints no azimuth does not place a station, but its distance may serve.
        self._printed: dict[str | None, float] = {}
        for other in sorted(filter(has_epicentre, event.origins), key=lambda o: o is origin):
            shift = self._from_origin(other)[0]
            for arrival in other.arrivals:
                if shift <= _NEGLIGIBLE_SHIFT * _number(arrival.distance):
                    self._printed[names.get(str(arrival.pick_id))] = arrival.distance

    def _is_misplaced(self, arrival: Arrival) -> bool:
        """Whether the locator found so, of the place that the station still has."""
        finding = finding_of(arrival)
        if not (finding and finding.kind == "misplaced" and finding.likely):
            return False
        site = self._sites.get(str(arrival.pick_id))
        if site is None or arrival.distance is None:
            return True
        return bool(abs(self._from_origin(site)[0] - arrival.distance) < _MOVED_DEG)

    def _from_origin(self, place: Origin | Site) -> tuple[float, float]:
        here = self._origin.latitude, self._origin.longitude
        distance, azimuth = distance_azimuth(*here, place.latitude, place.longitude)
        return float(distance), float(azimuth)

    def _phase(self, pick: Pick) -> str:
        """The bulletin's label, unless the locator found it to be another phase's."""
        arrival = self._arrivals.get(str(pick.resource_id))
        finding = arrival and finding_of(arrival)
        if finding and finding.kind == "phase" and finding.likely:
            return str(finding.phase)
        label = self._phases.get(str(pick.resource_id), "")
        if len(offered := phase_choices(label)) < 2:
            return label
        # Of a choice, the locator's if it made one. The scales' ranges guard the first name.
        return str(arrival.phase) if arrival and arrival.phase in offered else offered[0]

    def reading(self, amplitude: Amplitude, pick: Pick) -> Reading:
        """Raises `Unusable` for an amplitude whose value, unit or station is not known."""
        name, site = station_name(pick), self._sites.get(str(pick.resource_id))
        key, possible = station_key(name), self.candidates[str(amplitude.resource_id)].possible
        ids = str(amplitude.resource_id), str(pick.resource_id)
        if amplitude.evaluation_status == "rejected" or any(key in self._rejected for key in ids):
            raise Unusable(REJECTED)
        if amplitude.category == "duration" or amplitude.unit == "s":
            raise Unusable("a duration")
        check_kind(amplitude.type or "")
        if not possible and (unit := get_extra(amplitude, "unit_as_written")):
            raise Unusable(f"{UNKNOWN_GAIN} {unit}, on an instrument whose gain is not known")
        if not possible:
            raise Unusable(UNKNOWN_UNIT)
        if math.isnan(size := _number(amplitude.generic_amplitude)):
            raise Unusable("no value above zero")
        if key in self._misplaced:
            raise Unusable(MISPLACED)
        if site is None and key not in self._printed:
            raise Unusable(UNKNOWN_PLACE)
        distance, azimuth = self._from_origin(site) if site else (self._printed[key], math.nan)
        is_timed = pick.time and self._origin.time and not nominal_time(pick)
        written = get_extra(pick, "phase_as_written") or pick.phase_hint or ""
        streams = filter(None, (amplitude.waveform_id, pick.waveform_id))
        channel = next(filter(None, (stream.channel_code for stream in streams)), "")
        return Reading(
            amplitude_id=str(amplitude.resource_id),
            station=name,
            site=site.key if site else key,
            size=size,
            is_velocity=possible[0].is_velocity,
            period_s=_number(amplitude.period),
            kind=amplitude.type or "AML" * (possible[0].quantity == TRACE),
            hint=amplitude.magnitude_hint or "",
            phase=self._phase(pick),
            component=component_from(channel, written),
            is_of_onset=amplitude.snr is not None,
            travel_time_s=pick.time - self._origin.time if is_timed else math.nan,
            distance_deg=distance,
            azimuth_deg=azimuth,
            elevation_km=site.elevation_m / 1000 if site else 0.0,
        )
