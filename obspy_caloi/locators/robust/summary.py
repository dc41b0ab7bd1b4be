"""From a weighted sample of the posterior to one focus, its errors, and any rival."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...geodesy import EARTH_RADIUS_KM, offsets_km
from ...observations import least_squares
from ...observations.clocks import FREE
from ...observations.equations import time_equations
from ...observations.errors import NU
from ...observations.likelihood import Terms
from ...observations.parameters import DEPTH, EAST, SCATTER, TIME, Foci
from ...observations.posterior import Posterior
from ...observations.priors import FocusPrior
from ...observations.shared_errors import model_bias
from ..solution import CONFIDENCE, ELLIPSE_SIGMAS, INTERVAL_SIGMAS, Depth, judge_depth
from .peaks import Peaks
from .sampling import Sample, effective_size, mean_travel_time, quantiles, resample

RIVAL_PROBABILITY = 0.03
"""A second epicentre or origin time is named from this probability on."""
_VALLEY = 0.25
"""Two peaks are apart if the middle between them holds less than this share of the lesser."""
_WHOLE_MINUTE_S = 4.0
"""An arrival time is another whole minute if it is within this of one."""
_TRIAL_POINTS, _DRAWS = 24, 48
"""Equally probable draws: to start the choice of the epicentre, and for findings."""
_LOSS_SHARE = 0.5
"""b of `best_epicentre`, as a share of the distance that holds half of the probability."""
_LOSS_STEPS = 12
"""Of the reweighted mean that minimises that loss."""
_SHAPE_PASSES, _SHAPE_SHARE = 3, 0.95
"""The ellipse's shape is refitted so many times to this share of the points, the innermost."""
_HALF_TRUST_DRAWS = 2.0
"""A sample that is worth so few draws shapes the ellipse as much as the peak's curvature does."""
_PEAK_REACH, _RIVAL_REACH = 1 / 4, 1 / 2
"""As shares of the distance between two peaks: the radius within which each is compared with the
valley, and that within which the second's probability is counted."""
_ARC_BLURS = (0.03, 0.02, 0.01, 0.005, 0.002, 0.0, 0.0, 0.0)
"""Seconds of blur at each step of `_onto_the_arc`, for each km of the posterior's size."""
_ONE_SIGMA = (0.1587, 0.8413)
"""The quantiles of a normal distribution at one standard deviation each way."""


class Summary(NamedTuple):
    """What the posterior comes to."""

    focus: Foci
    depth: Depth
    time_error: float
    """One standard error in seconds."""
    ellipse: Floats
    """In km², of east and north; its unit ellipse holds 90 %."""
    relative: Floats
    """The covariance of east, north, depth and time without the bias, in km and seconds. Only east
    and north are correlated."""
    bias: Floats
    """The covariance of east, north, depth and time that the model's error adds to those errors."""
    draws: Foci
    """Equally probable foci, of the origin time that is stated."""
    rival: tuple[Floats, float] | None
    """The position and probability of a second peak, if one is worth naming."""
    other_time: tuple[float, float] | None
    """Whole minutes, in seconds, by which the origin time may be later, and the probability."""


def best_epicentre(positions: Floats, weight: Floats) -> Floats:
    """The unit vector x that minimises the expected loss Σ wᵢ ln(b² + |x − xᵢ|²).

    b is half the distance within which half of the probability lies. For one symmetric peak x is
    its centre. It keeps to the peak where a long tail would drag the mean or the median away, and
    to one of two peaks where those would fall between them.
    """
    trials = positions[resample(weight, _TRIAL_POINTS)]
    squares = np.maximum(2 - 2 * trials @ positions.T, 0)
    blur = (  # b²
        _LOSS_SHARE**2 * np.median(squares[:, resample(weight, 2 * _TRIAL_POINTS)], axis=1).min()
        + 1e-15
    )
    centre = trials[(np.log(blur + squares) @ weight).argmin()]
    for _ in range(_LOSS_STEPS):
        centre = (weight / (blur + np.square(positions - centre).sum(axis=1))) @ positions
        centre /= np.linalg.norm(centre)
    return np.asarray(centre)


def _widening(posterior: Posterior, terms: Terms) -> float:
    """The factor on the variances where the readings' scatter has been learned from other events.

    A learned scatter is no certainty for this event. As in Jordan and Sverdrup (1981) it counts as
    K measurements, here the ν of the readings' own distribution, beside the n that the event has to
    spare. The 90 % ellipse is then that of the F distribution with K + n degrees of freedom, not
    that of χ²:

        factor = (K + n) · (0.1^(−2 / (K + n)) − 1) / (−2 ln 0.1).
    """
    if not posterior.arrivals.scatter_is_learned:
        return 1.0
    fitting = terms.t_weight[posterior.own, :FREE, 0].max(axis=1) @ posterior.arrivals.share
    freedom = NU + max(float(fitting) - SCATTER, 0)
    return float(freedom * ((1 - CONFIDENCE) ** (-2 / freedom) - 1) / ELLIPSE_SIGMAS**2)


def enclosing_ellipse(offset_km: Floats, weight: Floats, curvature: Floats) -> Floats:
    """The ellipse about zero that holds 90 % of the points, in the shape of those that it holds."""
    shape, squares = curvature, np.square(offset_km).sum(axis=1)
    # A few heavy points must not make the posterior look sharper than its peak.
    trust = effective_size(weight) / (effective_size(weight) + _HALF_TRUST_DRAWS)
    for _ in range(_SHAPE_PASSES):
        inner = weight * (squares <= quantiles(squares, weight, [_SHAPE_SHARE])[0])
        shape = trust * (offset_km.T * inner) @ offset_km / inner.sum() + (1 - trust) * curvature
        squares = ((offset_km @ np.linalg.inv(shape)) * offset_km).sum(axis=1)
    return np.asarray(shape * max(quantiles(squares, weight, [CONFIDENCE])[0], 1.0))


def _depth(km: float, sample: Sample, widening: float, bias_km: float, prior: FocusPrior) -> Depth:
    """The interval must hold for a deep earthquake too, though most are shallow. So its lower end
    is taken under a prior that is about even in the logarithm of depth: p(h) · (1 + h / 20 km)."""
    tail = (1 - CONFIDENCE) / 2
    depths, range_km = sample.foci.depth_km, prior.depth_range_km
    deeper = 1 + np.maximum(depths - prior.level_km, 0) / prior.widths_km[0, 0]
    low = quantiles(depths, sample.weight, [tail])[0]
    high = quantiles(depths, sample.weight * deeper, [1 - tail])[0]
    sides_km = np.sqrt(widening) * np.maximum([km - low, high - km], 0)
    up, down = np.hypot(sides_km, INTERVAL_SIGMAS * bias_km)
    interval = (max(float(km - up), range_km[0]) + 0.0, min(float(km + down), range_km[1]))
    return judge_depth(km, float(up + down) / 2 / INTERVAL_SIGMAS, interval)


def _rival(centre: Floats, peaks: Peaks, sample: Sample) -> tuple[Floats, float] | None:
    """The greatest peak that a valley parts from the stated epicentre, and its probability."""
    others, positions = peaks.foci.position, sample.foci.position
    reach = np.square(others - centre).sum(axis=1)[:, None]

    def within(places: Floats, share: float) -> Floats:
        squares = np.square(places[:, None] - positions).sum(axis=2)
        return np.asarray((squares < share**2 * reach) @ sample.weight)

    parted = within((others + centre) / 2, _PEAK_REACH) < _VALLEY * within(others, _PEAK_REACH)
    probability = within(others, _RIVAL_REACH) * parted
    if probability.max() < RIVAL_PROBABILITY:
        return None
    return others[probability.argmax()], float(probability.max())


def _other_time(minutes: Floats, weight: Floats) -> tuple[float, float] | None:
    shifts, which = np.unique(minutes, return_inverse=True)
    probabilities = np.bincount(which, weight) * (shifts != 0)
    if probabilities.max() < RIVAL_PROBABILITY:
        return None
    return 60 * float(shifts[probabilities.argmax()]), float(probabilities.max())


def _onto_the_arc(posterior: Posterior, focus: Foci, size_km: float) -> tuple[Foci, Terms]:
    """The nearest focus at the same depth that fits the times.

    One or two stations put the epicentre on an arc, and its centre of probability lies inside the
    bend. With one station it may also slide along the arc, so that it is the textbook's: at the
    distance of S−P, in the direction of the back-azimuth.
    """
    held = posterior.prior.held | np.isin(np.arange(5), (DEPTH, SCATTER))
    is_lone = len(posterior.arrivals.stations) == 1
    for share in _ARC_BLURS:
        terms = posterior.evaluate(focus, share * size_km, derivatives=True)
        if is_lone:
            focus = posterior.climb(focus, terms, size_km / 4, held)
            continue
        information, gradient = time_equations(posterior, focus, terms)
        information += np.eye(5) * (2 / (size_km + 1e-3)) ** 2
        focus = focus.moved(least_squares.solve(information, gradient, held))
    return focus, posterior.evaluate(focus)


def summarise(posterior: Posterior, peaks: Peaks, sample: Sample) -> Summary:
    """The epicentre, its depth and time, and errors that hold the whole posterior."""
    foci, weight = sample.foci, sample.weight
    centre = best_epicentre(foci.position, weight)
    offset_km = np.column_stack(offsets_km(centre, foci.position))
    squares = np.square(offset_km).sum(axis=1)
    # Depth and time are those of the draws near the epicentre, by the weights w / (1 + d² / d²₅₀)².
    nearby = weight / (1 + squares / (quantiles(squares, weight, [0.5])[0] + 1e-12)) ** 2
    # A mean would fall between two depths, or two times that are a minute apart.
    depth_km, arrival, log_scatter = (
        quantiles(values, nearby, [0.5])
        for values in (foci.depth_km, sample.arrival, foci.log_scatter)
    )
    arrival = sample.arrival[[np.abs(sample.arrival - arrival).argmin()]]
    focus = posterior.prior.bounded(Foci(centre[None], depth_km, arrival, log_scatter))
    focus = focus._replace(time=arrival - mean_travel_time(posterior, focus))
    # Two steps refit the time alone, the first with blurred errors.
    for blur_s in (2 * np.exp(log_scatter), 0.0):
        terms = posterior.evaluate(focus, blur_s, derivatives=True)
        focus = posterior.climb(focus, terms, 1.0, held=np.arange(5) != TIME)

    if not posterior.arrivals.is_network and not posterior.prior.held[EAST]:
        focus, terms = _onto_the_arc(posterior, focus, quantiles(squares, weight, [0.5])[0] ** 0.5)
        centre = focus.position[0]
        offset_km = np.column_stack(offsets_km(centre, foci.position))

    later = sample.arrival - arrival
    minutes = np.rint(later / 60)
    minutes *= np.abs(later - 60 * minutes) < _WHOLE_MINUTE_S + 2 * np.exp(log_scatter)
    on_time = weight * (minutes == 0)
    early, late = quantiles(foci.time - focus.time, on_time, list(_ONE_SIGMA))
    bias = model_bias(posterior, focus)
    nearest_peak = int((peaks.foci.position @ centre).argmax())
    ellipse: Floats = np.zeros((2, 2))
    if not posterior.prior.held[EAST]:
        ellipse = enclosing_ellipse(offset_km, weight, peaks.covariance[nearest_peak, :2, :2])
    relative = np.diag(
        [0, 0, np.ptp(quantiles(foci.depth_km, weight, list(_ONE_SIGMA))) ** 2 / 4, 0]
    )
    relative[:DEPTH, :DEPTH] = ellipse / ELLIPSE_SIGMAS**2
    relative[TIME, TIME] = (early**2 + late**2) / 2
    widening = _widening(posterior, terms)
    relative *= widening
    axes, directions = np.linalg.eigh(widening * ellipse + ELLIPSE_SIGMAS**2 * bias[:2, :2])
    ellipse = (directions * np.minimum(axes, (np.pi * EARTH_RADIUS_KM) ** 2)) @ directions.T
    depth = Depth(float(focus.depth_km[0]), "fixed")
    if not posterior.prior.held[DEPTH]:
        depth = _depth(depth.km, sample, widening, bias[DEPTH, DEPTH] ** 0.5, posterior.prior)
    return Summary(
        focus,
        depth,
        float(np.sqrt(relative[TIME, TIME] + bias[TIME, TIME])),
        ellipse,
        relative,
        bias,
        foci.take(resample(on_time, _DRAWS)),
        None if posterior.prior.held[EAST] else _rival(centre, peaks, sample),
        _other_time(minutes, weight),
    )
