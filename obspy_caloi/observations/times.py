"""One event's arrival times and intervals, as the likelihood takes them."""

from collections import Counter

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.decisions import Decision
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from . import clocks, errors, labels
from .corrections import Corrections
from .field import STAND_INS, TimeField
from .parameters import arc_deg
from .readings import Readings

COARSE_S = 5.0
"""A reading whose stated uncertainty is greater, as one given to the minute, judges no clock."""
_CUT_SHARE = 1 / 3
"""A time given to the minute is more often cut than rounded: on average, by this share of one."""
_WINDOW_RANGE_S = (60.0, 900.0)
"""Outliers fall within at least a minute, and at most the time that P takes to the shadow."""
_WINDOW_PERCENTILES, _WINDOW_WIDENING = (10, 90), 1.25
"""The window is the span of the middle 80 % of the times, widened to stand for all of them."""
_SAME_ONSET_S, _SAME_ONSET_RADIUS_KM = 0.3, 30
"""Readings of one wave at one station are one onset if they are closer than these seconds; in
proportion less in a network of a smaller radius."""
_LEAST_RADIUS_KM = 0.005
"""The radius is a scale that is divided by, so stations at one spot still have one."""
_KM_PER_INTERVAL_S, _LONE_RADIUS_KM = 8.0, (100.0, 3000.0)
"""One or two stations are no network, and take their scale from their longest interval, as if it
were S−P. Without one it is the first of these radii, and it is never above the second."""
_OWN_PATH = 2.5
"""Beyond so many apertures, the whole network shares one path."""
_BAD_CLOCK_FACTORS, _FACTOR_PROBABILITIES = np.array([[0.4, 1.5, 8.0], [0.5, 0.45, 0.05]])
"""One bulletin may be better or worse than its stations' histories say: their odds of a bad clock
are multiplied by these factors, with these probabilities."""


def network_middle(positions: Floats) -> tuple[Floats, float]:
    """The middle of some stations, in Earth radii, and the network's radius in km.

    The radius is their median distance from the middle, and sets the scale of the priors.
    A misplaced few change neither. The middle of a worldwide network lies inside the Earth.
    """
    places = np.unique(positions, axis=0) if len(positions) else np.zeros((1, 3))
    middle = np.median(places, axis=0)
    chords = np.linalg.norm(places - middle, axis=1)
    return middle, max(EARTH_RADIUS_KM * float(np.median(chords)), _LEAST_RADIUS_KM)


def _or_zeros(values: np.ndarray | None, count: int) -> Floats:
    return np.zeros(count) if values is None else values.astype(float)


def _leeway(decision: Decision, usual: int) -> int:
    if decision.phase:  # "PKP" names no branch.
        return labels.SAME_WAVE if decision.phase.endswith("PKP") else labels.EXACT
    return labels.SAME_WAVE if decision.trust else usual


def _usual(readings: Readings) -> Corrections:
    """What is expected of a bulletin of which nothing has been learned."""
    ones = np.ones(len(readings.time))
    return Corrections(0 * ones, 0 * ones, ones, ones, None, None, errors.SCATTER_LOG_DEVIATION)


class ArrivalTimes:
    """Readings whose labels the method knows, with their stations numbered afresh.

    `only` keeps some of the stations of `readings`. The epoch and the network's radius stay those
    of the whole bulletin, so foci that are found from a part serve for the whole.

    Attributes
    ----------
    epoch : float
        Seconds after the readings' reference time, from which `time` and `Foci.time` count.
    time : array, shape (readings,)
        Seconds after the epoch, with `centring_s` added and any learned delay taken off. At a
        clockless station they count from its first reading.
    uncertainty, centring_s : array, shape (readings,)
        Seconds: as the pick states it, and what was added to a time given to the minute.
    choices, phases, station : shape (readings,)
        The phases that each label names, the first of them, and each reading's station here.
    named, suspect, trusted : array, shape (readings,)
        Whether it is a first arrival or has a label; and as in `Readings`.
    leeway, vouched : array, shape (readings,)
        How far its label may be wrong, as in `labels`; and whether the user answers for its minute.
    outlier_odds : array, shape (readings,)
        Against its label's own phase.
    share : array, shape (readings,)
        1 / n for each of the n readings of one onset.
    scatter_factor, model_factor : array, shape (readings,)
        Learned factors on those two terms of σ; 1 without a station history.
    stations : array, shape (stations,)
        Of each station here, its number in `readings`.
    positions : array, shape (stations, 3)
        Geocentric unit vectors.
    elevation_km, clockless, known_clock, onset_count : array, shape (stations,)
        A clockless station gives only intervals, such as S−P.
    timed : bool
        Whether any station has a clock, so that there is an origin time to find.
    scatter_s, scatter_log_deviation : float
        The median of the scatter's prior, and the deviation of its logarithm.
    """

    def __init__(self, readings: Readings, field: TimeField, only: Integers | None = None) -> None:
        first = np.diff(readings.station, prepend=-1) > 0
        choices = [
            tuple(filter(field.row.__contains__, labels.own_phases(label)))
            if label or is_first
            else labels.UNNAMED
            for label, is_first in zip(readings.labels, first.tolist(), strict=True)
        ]
        known = np.array([bool(own) for own in choices], dtype=bool)
        resolution_s = _or_zeros(readings.resolution, len(known))
        uncertainty = np.maximum(readings.uncertainty, resolution_s / 2)
        # The network is the stations that time the earthquake, if there are enough.
        timing = np.unique(readings.station[known & (uncertainty <= COARSE_S)])
        places = readings.positions[timing if len(timing) > 3 else readings.station[known]]
        self.middle, self.radius_km = network_middle(places)
        self.is_network = len(timing) > 3 or len(np.unique(places, axis=0)) >= 3
        """Whether there are three stations."""
        if not self.is_network:
            spans_s = [np.ptp(readings.time[known & (readings.station == n)]) for n in timing]
            scale_km = _KM_PER_INTERVAL_S * max(spans_s, default=0) or _LONE_RADIUS_KM[0]
            self.radius_km = max(self.radius_km, min(scale_km, _LONE_RADIUS_KM[1]))
        expected = self.corrections = readings.expected or _usual(readings)

        centring_s = _CUT_SHARE * resolution_s
        times = readings.time + centring_s - expected.delay_s
        by_clock = times[known & ~readings.clockless[readings.station]]
        # Times count from the middle of the bulletin, where single precision is finest.
        self.epoch = float(np.round(np.median(by_clock))) if len(by_clock) else 0.0
        if only is not None:
            known &= np.isin(readings.station, only)

        self.reading: Integers = np.flatnonzero(known)
        """Of each reading here, its number in `readings`."""
        self.choices = [choices[index] for index in self.reading]
        self.phases = [own[0] for own in self.choices]
        self.named = np.array([own != labels.UNNAMED for own in self.choices], dtype=bool)
        doubtful = _or_zeros(readings.doubtful, len(known))[known] > 0
        self.leeway = np.where(doubtful, labels.DOUBTFUL, labels.USUAL)
        self.trusted, self.vouched = readings.trusted[known], np.zeros(len(doubtful), dtype=bool)
        if readings.decisions:
            decided = [readings.decisions[index] for index in self.reading]
            self.leeway[:] = list(map(_leeway, decided, self.leeway))
            self.vouched[:] = [decision.knows_clock for decision in decided]
        self.suspect = _or_zeros(readings.suspect, len(known))[known] > 0
        odds = errors.OUTLIER_ODDS * labels.DOUBT_FACTOR**doubtful
        odds = np.where(self.named, odds, labels.UNNAMED_OUTLIER_ODDS)
        self.outlier_odds = odds * errors.SUSPECT_FACTOR**self.suspect
        self.outlier_odds[self.trusted] = errors.TRUSTED_OUTLIER_ODDS
        self.stations, self.station = np.unique(readings.station[known], return_inverse=True)
        self.positions = readings.positions[self.stations]
        out_km = EARTH_RADIUS_KM * np.linalg.norm(self.positions - self.middle, axis=1)
        self.aperture_km = np.maximum(out_km, self.radius_km)
        """By station: the network's radius, or its distance from the middle if greater."""
        self.elevation_km = readings.elevation_m[self.stations] / 1000
        self.position_error_km = _or_zeros(readings.position_error_km, len(readings.names))[
            self.stations
        ]
        self.clockless = readings.clockless[self.stations]
        self.known_clock = readings.known_clock[self.stations] & ~self.clockless
        self.timed = not self.clockless.all()
        self.uncertainty = uncertainty[known]
        self.centring_s = centring_s[known]
        times = times[known]
        starts = times[np.searchsorted(self.station, self.station)]
        self.time = np.where(self.clockless[self.station], times - starts, times - self.epoch)
        spread = np.ptp(np.percentile(self.time, _WINDOW_PERCENTILES)) if len(times) else 0.0
        self.window_s = float(np.clip(_WINDOW_WIDENING * spread, *_WINDOW_RANGE_S))
        """The span over which an outlier may fall."""

        self.scatter_factor = expected.scatter_factor[known]
        self.model_factor = expected.model_factor[known]
        self.detections = expected.detections
        self.distant_share, self.bias_share = expected.distant_share, expected.bias_share
        self.scatter_s, self.scatter_log_deviation = errors.scatter_prior(
            readings.reference.year, self.radius_km
        )
        self.scatter_is_learned = expected.scatter_s is not None
        if expected.scatter_s is not None:
            self.scatter_s = expected.scatter_s
            self.scatter_log_deviation = expected.scatter_log_deviation

        # One onset read on several components is one measurement, shared among them.
        onsets = self._onsets()
        copies = Counter(onsets)
        self.share = np.array([1 / copies[onset] for onset in onsets])
        self.onset_count = np.bincount(
            self.station, self.share * self.named, len(self.stations)
        ).round()
        factors = np.array([errors.error_factor(phase) for phase in self.phases])
        later = np.array([phase not in STAND_INS for phase in self.phases], dtype=bool)
        order = np.lexsort((factors, later, self.uncertainty > COARSE_S, ~self.named, self.station))
        self.anchor = order[np.searchsorted(self.station, np.arange(len(self.stations)))]
        """By station, the reading by which its clock is judged: one given to the second before
        one to the minute, a first P or S before a later phase, and then the least error factor."""
        self.clock_shares, self.regime_prior = self._regimes(readings)
        """The clocks' shares, shape (1 or stations, regimes, 3), and each regime's probability."""
        if self.known_clock.any():
            right = (np.arange(3) == clocks.RIGHT).astype(np.float32)
            self.clock_shares = np.where(self.known_clock[:, None, None], right, self.clock_shares)

    def _regimes(self, readings: Readings) -> tuple[Floats, Floats]:
        learned = None if readings.expected is None else readings.expected.clock_shares
        if learned is None or np.isnan(learned).any():
            shares = clocks.CLOCK_REGIMES[None]
            if (coarse := self.uncertainty[self.anchor] > COARSE_S).any():
                shares = np.where(coarse[:, None, None], clocks.COARSE_CLOCKS, shares)
            if learned is not None:
                own = learned[self.stations, None].astype(np.float32)
                shares = np.where(np.isnan(own), shares, own)
            return shares, clocks.regime_prior(readings.reference.year)
        shares = learned[self.stations, None].repeat(len(_BAD_CLOCK_FACTORS), axis=1)
        shares[:, :, 1:] *= _BAD_CLOCK_FACTORS[:, None]
        shares /= shares.sum(axis=2, keepdims=True)
        return shares.astype(np.float32), _FACTOR_PROBABILITIES

    def _onsets(self) -> list[tuple[int, str]]:
        """One onset is a station's readings of one label or none, or of one wave at one time."""
        onsets: list[tuple[int, str]] = []
        apart_s = _SAME_ONSET_S * min(1.0, self.radius_km / _SAME_ONSET_RADIUS_KM)
        for index, (station, phase) in enumerate(
            zip(self.station.tolist(), self.phases, strict=True)
        ):
            phase = phase if self.named[index] else "?"
            same = bool(onsets) and onsets[-1][0] == station and onsets[-1][1][0] == phase[0]
            close = same and self.time[index] - self.time[index - 1] < apart_s
            onsets.append(onsets[-1] if close else (station, phase))
        return onsets

    def distances(self, positions: Floats) -> Floats:
        """Degrees, by station and trial epicentre."""
        return arc_deg(self.positions, positions)

    def own_path_km(self, distance_deg: Floats, depth_km: Floats) -> Floats:
        """The length of path over which a station gathers errors, by station and focus.

        Only the part that is the station's own counts: an error that the whole network shares
        leaves no residual, and is left to `shared_errors`.
        """
        down_km = depth_km + self.elevation_km[:, None]
        length_km = np.sqrt(np.square(distance_deg * KM_PER_DEGREE) + np.square(down_km))
        return np.minimum(length_km, _OWN_PATH * self.aperture_km[:, None])
