"""Unpack an event's amplitudes and its origin into plain values."""

import math
from collections.abc import Iterator
from statistics import NormalDist

from obspy import Inventory
from obspy.core.event import Amplitude, Event, Origin, Pick, ResourceIdentifier

from ..core.phases import phase_named
from ..events.extras import NO_TIME, get_extra, get_number, nominal_time, set_extra, station_name
from ..events.findings import finding_of
from ..events.lookup import has_epicentre
from ..geodesy import distance_azimuth
from ..io.objects import plain
from ..stations import Site, StationIndex, place_picks
from .choice import Reading, Unusable, component_from
from .measure import Focus

UNKNOWN_UNIT = "the unit is not known to be m or m/s"
UNKNOWN_PLACE = "the station's place is not known"

_USUAL_DEPTH_KM = 10.0  # Taken for an origin that has none,
_CRUST_KM = (0.0, 33.0)  # with this range as its error.
# A distance from another epicentre serves if that is within this share of it: 0.02 in MS.
_NEGLIGIBLE_SHIFT = 0.03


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


class Unpacker:
    """Makes a `Reading` of each amplitude, with its distance from one origin."""

    def __init__(
        self, event: Event, origin: Origin, stations: Inventory | StationIndex | None
    ) -> None:
        self.pairs = list(_picks_of(event))
        self._origin = origin
        self._sites = place_picks(with_amplitude_stations(event), stations).sites
        self._arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
        names = {str(pick.resource_id): station_name(pick) for pick in event.picks}
        self._misplaced = {
            names.get(pick_id)
            for pick_id, arrival in self._arrivals.items()
            if (finding := finding_of(arrival)) and finding.kind == "misplaced" and finding.likely
        }
        # A bulletin that prints no azimuth does not place a station, but its distance may serve.
        self._printed: dict[str | None, float] = {}
        for other in sorted(filter(has_epicentre, event.origins), key=lambda o: o is origin):
            shift = self._from_origin(other)[0]
            for arrival in other.arrivals:
                if shift <= _NEGLIGIBLE_SHIFT * _number(arrival.distance):
                    self._printed[names.get(str(arrival.pick_id))] = arrival.distance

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
        return phase_named(pick.phase_hint)

    def reading(self, amplitude: Amplitude, pick: Pick) -> Reading:
        """Raises `Unusable` for an amplitude whose value, unit or station is not known."""
        name, site = station_name(pick), self._sites.get(str(pick.resource_id))
        if amplitude.evaluation_status == "rejected":
            raise Unusable("marked as rejected")
        if amplitude.category == "duration" or amplitude.unit == "s":
            raise Unusable("a duration")
        if amplitude.unit not in ("m", "m/s"):
            raise Unusable(UNKNOWN_UNIT)
        if math.isnan(size := _number(amplitude.generic_amplitude) * 1e9):
            raise Unusable("no value above zero")
        if name in self._misplaced:
            raise Unusable("the station seems to be misplaced")
        if site is None and name not in self._printed:
            raise Unusable(UNKNOWN_PLACE)
        distance, azimuth = self._from_origin(site) if site else (self._printed[name], math.nan)
        is_timed = pick.time and self._origin.time and not nominal_time(pick)
        written = get_extra(pick, "phase_as_written") or pick.phase_hint or ""
        streams = filter(None, (amplitude.waveform_id, pick.waveform_id))
        channel = next(filter(None, (stream.channel_code for stream in streams)), "")
        return Reading(
            amplitude_id=str(amplitude.resource_id),
            station=name,
            site=site.key if site else name,
            size=size,
            is_velocity=amplitude.unit == "m/s",
            period_s=_number(amplitude.period),
            kind=amplitude.type or "",
            hint=amplitude.magnitude_hint or "",
            phase=self._phase(pick),
            component=component_from(channel, written),
            is_of_onset=amplitude.snr is not None,
            travel_time_s=pick.time - self._origin.time if is_timed else math.nan,
            distance_deg=distance,
            azimuth_deg=azimuth,
            elevation_km=site.elevation_m / 1000 if site else 0.0,
        )
