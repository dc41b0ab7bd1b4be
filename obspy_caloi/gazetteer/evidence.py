"""How well a place explains what the bulletin says of a station.

Each function gives, for every candidate, the logarithm of a likelihood ratio: against a station
that is at none of them. Every likelihood has a broad part, since clocks are wrong and numbers are
misprinted, so no single reading can rule a place out. The constants are judgements.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import geodesy
from ..core.arrays import Floats
from ..traveltimes import load_model
from .bulletin import Focus, Sighting

# What the first reading of each kind may be.
_PHASES = {"P": ("P", "Pg", "PKPdf"), "S": ("S", "Sg", "SKS")}
_READING_S, _S_OVER_P = 3.0, 2.0
# The shares of readings that are good, a whole minute off, whose clock or phase is otherwise wrong,
# and that are of no use.
_GOOD, _MINUTE, _WRONG_CLOCK, _USELESS = 0.8, 0.04, 0.13, 0.03
_WRONG_CLOCK_S = 40.0
# The times of an earthquake that scatter by more than this say nothing of its stations.
MOST_SCATTER_S = 30.0
# Over so many seconds the time of a station that is elsewhere may fall, at the least and the most.
_LEAST_SPAN_S, _MOST_SPAN_S = 120.0, 1200.0
# Of a printed distance and azimuth, from rounding and from the coordinates and methods of the day.
_DISTANCE_DEG, _AZIMUTH_DEG = 0.1, 1.0
_FINE_AZIMUTH_DEG = 0.2  # of one that is printed with decimals
_MISPRINTED = 0.02
_REGIONAL_DEG = 25.0


class Timing(NamedTuple):
    """How an earthquake's P times fit its origin: their median residual, scatter and span, in s."""

    offset_s: float = 0.0
    scatter_s: float = _READING_S
    span_s: float = _LEAST_SPAN_S


def _from_focus(focus: Focus, places: Floats) -> tuple[Floats, Floats]:
    return geodesy.separation(geodesy.unit_vectors(focus.latitude, focus.longitude), places)


def _travel_times(wave: str, focus: Focus, places: Floats) -> Floats:
    """Seconds, with a row for each phase. Pg and Sg count only where they are still read."""
    model, distances = load_model("ak135"), _from_focus(focus, places)[0]
    times = np.array([model.rays(name, distances, focus.depth_km).time for name in _PHASES[wave]])
    times[1, distances > 8] = np.nan
    return times


def _nearest(residuals: Floats) -> Floats:
    """In each column, the residual that is least in size; infinite if there is none."""
    residuals = np.where(np.isnan(residuals), np.inf, residuals)
    return np.take_along_axis(residuals, np.abs(residuals).argmin(axis=0)[None], axis=0)[0]


def timing(focus: Focus, times: Floats, places: Floats) -> Timing:
    """The fit of the P times at the likeliest places. An old origin may be many seconds off."""
    if focus.time is None or len(times) < 4:
        return Timing(scatter_s=2 * _READING_S)
    residuals = _nearest(times - focus.time - _travel_times("P", focus, places))
    offset_s = float(np.median(residuals))
    scatter_s = 1.48 * float(np.median(np.abs(residuals - offset_s)))
    span_s = max(float(np.ptp(times)), _LEAST_SPAN_S)
    return Timing(offset_s, max(scatter_s, _READING_S), min(span_s, _MOST_SPAN_S))


def _time_ratio(residuals_s: Floats, error_s: float, span_s: float) -> Floats:
    good = _student(residuals_s / error_s) / error_s
    minute = _student((np.abs(residuals_s) - 60) / error_s) / error_s / 2
    wrong_clock = np.exp(-np.abs(residuals_s) / _WRONG_CLOCK_S) / (2 * _WRONG_CLOCK_S)
    density = _GOOD * good + _MINUTE * minute + _WRONG_CLOCK * wrong_clock
    return np.asarray(density * span_s + _USELESS)


def _student(scores: Floats) -> Floats:
    """The density of Student's t with four degrees of freedom."""
    return np.asarray(0.375 * (1 + scores**2 / 4) ** -2.5)


def _logarithm(ratios: Floats | float, sighting: Sighting) -> Floats:
    """A number that may be the misprint of its row speaks for a place, but not against one."""
    return np.asarray(np.log(np.maximum(ratios, 0.5) if sighting.is_suspect else ratios))


def of_times(sighting: Sighting, fit: Timing, places: Floats) -> tuple[Floats, Floats] | None:
    """The log ratio of P or S, and of S−P; and the least of their residuals, in seconds."""
    focus = sighting.earthquake.focus
    if focus is None or not sighting.times or not fit.scatter_s <= MOST_SCATTER_S:
        return None
    # An epicentre's error costs about a second for each ten kilometres.
    error_s = float(np.hypot(fit.scatter_s, focus.error_km / 10))
    predicted = {wave: _travel_times(wave, focus, places) for wave in sighting.times}
    ratios, residuals = [], []
    if sighting.has_clock and focus.time is not None:
        for wave, time in sighting.times.items():
            residuals.append(_nearest(time - focus.time - fit.offset_s - predicted[wave]))
            size = _S_OVER_P if wave == "S" else 1.0
            span_s = float(np.clip(time - focus.time, fit.span_s, _MOST_SPAN_S))
            ratios.append(_time_ratio(residuals[-1], size * error_s, span_s))
    ratio = np.max(ratios, axis=0) if ratios else 1.0
    if len(predicted) == 2:
        intervals = (predicted["S"][:, None] - predicted["P"]).reshape(-1, len(places))
        residuals.append(_nearest(sighting.times["S"] - sighting.times["P"] - intervals))
        of_interval = _time_ratio(residuals[-1], _S_OVER_P * error_s, fit.span_s)
        # Beside the times, it only tells a wrong place from a wrong clock.
        ratio = ratio * (np.clip(of_interval, 0.2, 3.0) if ratios else of_interval)
    return (_logarithm(ratio, sighting), _nearest(np.array(residuals))) if residuals else None


def _printed_errors_deg(distance_deg: float, turn_deg: float = _AZIMUTH_DEG) -> tuple[float, float]:
    """Of the place that a distance and an azimuth give: along the path, and across it."""
    along = _DISTANCE_DEG * min(1.0, 0.5 + distance_deg / 20)
    return along, float(np.hypot(along, turn_deg * np.sin(np.radians(distance_deg))))


def of_printed(
    sighting: Sighting, places: Floats, errors_km: Floats
) -> tuple[Floats, Floats] | None:
    """The log ratio of a printed distance and azimuth, and the distance's misfit in degrees."""
    focus, printed = sighting.earthquake.focus, sighting.distance_deg
    if focus is None or printed is None:
        return None
    distances, azimuths = _from_focus(focus, places)
    along, across = _printed_errors_deg(printed)
    # The distances may be from another epicentre than the one that is found here.
    own = np.hypot(errors_km, focus.error_km + 50 * (not focus.is_printed)) / geodesy.KM_PER_DEGREE
    # Twice the errors: some bulletins measured between geographic latitudes, or on a globe.
    error, span = np.hypot(2 * along, own), float(np.clip(2 * printed, 10, 100))
    ratios = _student((distances - printed) / error) / error * span
    if sighting.azimuth is not None:
        radius = max(np.sin(np.radians(printed)), 0.01)
        turn, error = (azimuths - sighting.azimuth + 180) % 360 - 180, np.hypot(2 * across, own)
        ratios *= _student(turn * radius / error) / error * 360 * radius + _MISPRINTED
    return _logarithm(ratios + _MISPRINTED, sighting), printed - distances


def of_region(others: Floats, places: Floats) -> Floats:
    """The log ratio of lying among the other stations, if those are all of one region."""
    if len(others) < 3:
        return np.zeros(len(places))
    centre = np.median(others, axis=0)
    centre /= max(float(np.linalg.norm(centre)), 1e-9)
    radius_deg = float(np.quantile(geodesy.separation(centre, others)[0], 0.8))
    if not radius_deg < _REGIONAL_DEG:
        return np.zeros(len(places))
    inside = geodesy.separation(centre, places)[0] <= 2 * radius_deg + 3
    return np.log(np.where(inside, min(10.0, 3 * _REGIONAL_DEG / (radius_deg + 1)), 0.1))


def printed_place(sightings: Sequence[Sighting]) -> tuple[float, float, float] | None:
    """The latitude, longitude and standard error in km that distances and azimuths give.

    Each earthquake gives a place that is sharp along its path and vague across it. Those that agree
    with the median are averaged, each weighted by the inverse of its covariance.
    """
    rows = [
        (focus.latitude, focus.longitude, s.distance_deg, s.azimuth)
        for s in sightings
        if (focus := s.earthquake.focus) and focus.is_printed
        if s.azimuth is not None and not s.is_suspect
    ]
    if not rows:
        return None
    latitudes, longitudes, distances, azimuths = np.array(rows).T
    places = geodesy.unit_vectors(*geodesy.destination(latitudes, longitudes, distances, azimuths))
    centre = places[np.argmin(np.linalg.norm(places[:, None] - places, axis=-1).sum(axis=1))]
    offsets = np.transpose(geodesy.offsets_km(centre, places))
    turns_deg = np.where(azimuths % 1 == 0, _AZIMUTH_DEG, _FINE_AZIMUTH_DEG)
    errors_km = np.array([*map(_printed_errors_deg, distances, turns_deg)]) * geodesy.KM_PER_DEGREE
    agrees = np.hypot(*offsets.T) <= 4 * np.hypot(errors_km[:, 1], np.median(errors_km[:, 1]))
    if 2 * agrees.sum() <= len(rows):
        return None
    back = np.radians(geodesy.separation(centre, geodesy.unit_vectors(latitudes, longitudes))[1])
    axes = np.array([[np.sin(back), np.cos(back)], [np.cos(back), -np.sin(back)]])
    scaled = (axes.transpose(2, 0, 1) / errors_km[:, :, None])[agrees]
    weights = scaled.transpose(0, 2, 1) @ scaled
    covariance = np.linalg.inv(weights.sum(axis=0))
    mean = covariance @ np.einsum("nij,nj->i", weights, offsets[agrees])
    latitude, longitude = geodesy.coordinates(geodesy.shifted(centre, *mean))
    # The compilers took the same coordinates each time, so their error does not average out.
    error_km = max(np.sqrt(np.trace(covariance) / 2), errors_km[agrees, 0].min())
    return float(latitude), float(longitude), float(error_km)
