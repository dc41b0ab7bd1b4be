"""Say what a station history expects of one event's readings."""

import copy
import dataclasses
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import warn
from ..core.progress import counted
from ..geodesy import EARTH_RADIUS_KM, unit_vectors
from ..observations import clocks, errors, labels
from ..observations.corrections import Corrections, path_phase
from ..observations.points import uniform_points
from ..observations.readings import Readings
from ..stations import StationIndex
from .periods import PathDelay, Period, StationHistory

_SAME_SITE_KM = 5.0
"""A row is of the station that the list has within this distance of the row's own place."""
_LEAST_REACH_KM, _REACH_SHARE = 15.0, 0.3
"""A path's delay fades over these km, or over this share of its length if that is more."""
_SCATTER_LOG_DEVIATION = 0.6
"""How far one event's scatter may be from that of its stations' periods."""
_DISTRUSTED = clocks.LEAST_GOOD
"""The share of good readings of a station that is known to be wrong, but not by how much."""
_TRUSTED = 0.9
"""That of a station whose error a person has given."""
_NORMAL_OVER_T = 1.2
"""The deviation of a normal distribution, over the scale of the Student's t₄ that fits it best."""
_MOST_NAMED, _SIGN_PATTERNS = 8, 16


class _Known(NamedTuple):
    """What the history has for one station on one day."""

    clock_s: float = 0.0
    is_wrong: bool = False
    """Whether that is an error to name, and not the rock's delay."""
    sound_share: float | None = None
    scatter_s: float | None = None
    place: Floats | None = None
    paths: tuple[PathDelay, ...] = ()


def deviation_of_scale(stretch: Floats) -> Floats:
    """A history states the scatter as a standard deviation, and the locator as the scale of its own
    distribution, whose late side is stretched. This is the ratio of the two for normal errors."""
    return np.asarray(_NORMAL_OVER_T * (1 + stretch) / 2)


def _is_at(position: Floats, latitude: float | None, longitude: float | None) -> bool:
    if latitude is None or longitude is None:
        return False
    apart_km = EARTH_RADIUS_KM * np.linalg.norm(position - unit_vectors(latitude, longitude))
    return bool(apart_km < _SAME_SITE_KM)


def _known(periods: list[Period], position: Floats, moment: datetime, model: str) -> _Known | None:
    """The shortest period that holds the moment speaks for the clock. Paths hold at any time."""
    periods = [
        p
        for p in periods
        if p.listed_latitude is None
        or _is_at(position, p.listed_latitude, p.listed_longitude)
        or _is_at(position, p.latitude, p.longitude)
    ]
    if not periods:
        return None
    current = [p for p in periods if p.begins <= moment <= p.ends]
    current.sort(key=lambda p: p.ends - p.begins)
    moved = next((p for p in current if p.finding == "misplaced"), None)
    place = None
    if moved and moved.latitude is not None and moved.longitude is not None:
        is_mended = _is_at(position, moved.latitude, moved.longitude) and not (
            moved.listed_latitude is None
            or _is_at(position, moved.listed_latitude, moved.listed_longitude)
        )
        place = position if is_mended else unit_vectors(moved.latitude, moved.longitude)
    paths = tuple(
        path
        for p in periods
        if p.model in ("", model) and (p.finding == "misplaced") == bool(moved)
        for path in p.paths
    )
    # A row that only reverses the signs leaves the clock to any other.
    timing = [p for p in current if p.finding != "reversed" or p.delay_s or p.sound_share]
    if not timing:
        return _Known(paths=paths)
    period = timing[0]
    share = period.sound_share
    has_delay = bool(period.delay_s or period.drift_s_per_year)
    # A share that was learned with the delay or the place does not outlast their deletion.
    if (moved and place is None) or (period.finding == "clock" and not has_delay):
        share = _DISTRUSTED
    elif share is None and (has_delay or moved):
        share = _TRUSTED
    clock_s = period.delay_on(moment) - period.path_delay_s * bool(period.paths)
    if period.finding == "clock" and not has_delay:
        clock_s = 0.0
    return _Known(clock_s, period.finding == "clock", share, period.scatter_s, place, paths)


def _path_delay(paths: list[PathDelay], station: Floats, focus: Floats) -> tuple[float, float]:
    """The delay from one focus, and the variance that is left of the model's error m.

    With kⱼ = exp(−(aⱼ / L)² / 2) for the known source j at the distance aⱼ, and ρ the greatest k,

        delay = ρ · Σ wⱼ dⱼ / Σ wⱼ,     wⱼ = kⱼ / errorⱼ²,     variance = ρ² error² + (1 − ρ²) m².

    The variance is given as a share of m².
    """
    latitude, longitude, delay_s, error_s = np.array([path[1:] for path in paths]).T
    length_km = EARTH_RADIUS_KM * np.linalg.norm(focus - station)
    apart_km = EARTH_RADIUS_KM * np.linalg.norm(unit_vectors(latitude, longitude) - focus, axis=1)
    nearness = np.exp(-0.5 * (apart_km / max(_LEAST_REACH_KM, _REACH_SHARE * length_km)) ** 2)
    weight = nearness / (error_s**2 + 1e-6) + 1e-300
    weight, rho = weight / weight.sum(), nearness.max()
    model_s = errors.model_error(length_km) * errors.error_factor(paths[0].phase)
    left = min((weight @ error_s / max(model_s, 1e-6)) ** 2, 1)
    return float(rho * weight @ delay_s), float(rho**2 * left + 1 - rho**2)


def _unseen(readings: Readings, left: Floats, paths: Floats) -> Floats:
    """Seconds by reading and pattern: the part of the path delays that looks like a shift.

    No archive can show it, so each station's delay still errs in its own way by as much as was
    taken off its model error. Orthogonal rows of signs stand for those independent errors.
    """
    from scipy.linalg import hadamard

    station = readings.station
    length_km = EARTH_RADIUS_KM * np.linalg.norm(paths, axis=1)[station]
    factor = [errors.error_factor(labels.own_phases(label)[0]) for label in readings.labels]
    error_s = np.sqrt(np.maximum(1 - left, 0)) * errors.model_error(length_km) * factor
    flips = np.sign(uniform_points(len(paths))[station, 0] - 0.5)
    signs = hadamard(_SIGN_PATTERNS)[station % _SIGN_PATTERNS] / np.sqrt(_SIGN_PATTERNS)
    return np.asarray((flips * error_s)[:, None] * signs)


def check_history(
    history: StationHistory, stations: StationIndex | None, model: str
) -> StationHistory:
    """Warn of the rows that can have no effect on a batch. Gives the history for its events."""
    names = dict.fromkeys(period.station for period in history)
    if unknown := [name for name in names if stations is not None and not stations.named(name, "")]:
        listed = ", ".join(unknown[:_MOST_NAMED]) + ", …" * (len(unknown) > _MOST_NAMED)
        warn(
            f"The history, {history.name}, names {counted(len(unknown), 'station')} of "
            f"{len(names)} that the station list lacks: {listed}. Check the spelling."
        )
    if others := sorted({p.model for p in history if p.paths} - {"", model}):
        warn(
            f"The history, {history.name}, was learned with the model {others[0]}, and this is "
            f"{model}. Its clocks and places are used, but not its paths. Give the same model."
        )
    checked = copy.copy(history)
    checked.is_checked = stations is not None
    return checked


class HistoryOfEvent:
    """The rows of a history that bear on one event. `model` names its travel-time model."""

    def __init__(self, history: StationHistory, readings: Readings, model: str) -> None:
        moment, self.readings = readings.reference.datetime, readings
        found = [
            _known(history.of(name), position, moment, model)
            for name, position in zip(readings.names, readings.positions, strict=True)
        ]
        # A name that is there, but for another place, is more than the batch could see.
        is_news = not history.is_checked or any(map(history.of, readings.names))
        if not any(found) and readings.names and is_news:
            note = (
                f"The history, {history.name}, has none of this event's stations, so it changes "
                "nothing. Check that it is of this archive and this station list."
            )
            self.readings = dataclasses.replace(readings, notes=(*readings.notes, note))
        self.stations = [known or _Known() for known in found]
        self.has_paths = any(known.paths for known in self.stations)

    def _clock_shares(self) -> Floats | None:
        """Stations that the history lacks are as good as its others, if it has most of them."""
        shares = np.array([known.sound_share for known in self.stations], dtype=float)
        given = np.isfinite(shares)
        if not given.any():
            return None
        if given.mean() > 0.5:
            shares[~given] = np.median(shares[given])
        return clocks.station_shares(shares)

    def applied(self, focus: Floats | None = None) -> Readings:
        """The readings with their clocks and places; and with their paths from a unit vector."""
        readings, stations, station = self.readings, self.stations, self.readings.station
        if all(k[:4] == _Known()[:4] and k.place is None and not k.paths for k in stations):
            return readings
        places = np.array(
            [
                listed if known.place is None else known.place
                for known, listed in zip(stations, readings.positions, strict=True)
            ]
        )
        path_s, left = np.zeros(len(station)), np.ones(len(station))
        for index, label in enumerate(readings.labels if focus is not None else ()):
            phase = path_phase(labels.own_phases(label)[0])
            own = [path for path in stations[station[index]].paths if path.phase == phase]
            if own and focus is not None:
                path_s[index], left[index] = _path_delay(own, places[station[index]], focus)
        clock_s = np.array([known.clock_s for known in stations])[station]
        is_wrong = np.array([known.is_wrong for known in stations])[station]
        scatter_s = np.array([known.scatter_s or None for known in stations], dtype=float)
        typical_s = None
        if focus is not None and np.isfinite(scatter_s).mean() > 0.5:
            path_km = EARTH_RADIUS_KM * np.linalg.norm(places - focus, axis=1)
            scatter_s /= deviation_of_scale(errors.late_stretch(path_km))
            typical_s = float(np.nanmedian(scatter_s))
        expected = Corrections(
            clock_s + path_s,
            clock_s * is_wrong,
            np.nan_to_num(scatter_s / (typical_s or np.nan), nan=1.0)[station],
            np.sqrt(left),
            self._clock_shares(),
            typical_s,
            _SCATTER_LOG_DEVIATION,
            delay_errors_s=None if focus is None else _unseen(readings, left, places - focus),
        )
        return readings.expecting(expected, places)
