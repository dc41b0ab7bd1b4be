"""One event located, with what each of its readings says of its station."""

import base64
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...geodesy import coordinates
from ...locators.robust.findings import mean_probabilities
from ...locators.robust.inference import Inference
from ...locators.solution import ellipse_axes
from ...observations import errors
from ...observations.clocks import FREE, MINUTES, RIGHT
from ...observations.priors import DISTANT_SHARE
from ...observations.readings import Readings
from ...observations.times import COARSE_S

READING = np.dtype(
    [
        (name, "<f4")
        for name in (
            "row",  # The label's phase, as a row of the time field.
            "residual",  # Seconds, as that phase, with no delay or clock taken off.
            "spread",  # Seconds by which the residual varies over the posterior.
            "model_error",  # Seconds that the model is expected to miss by on this path.
            "factor",  # How many times worse than a first P it is read.
            "stretch",  # How much wider the late side of its distribution is.
            "share",  # Of its onset, if that was read on several components.
            "minutes",  # Seconds by which its clock is out in whole minutes.
            "log_good",  # Of a station's anchor: ln L(good) / L(not good).
            "out_by_minutes",  # The probability of that.
        )
    ]
)
_SUREST = 1e-4
"""No reading is taken to be good, or bad, beyond this doubt."""
_SPREAD_DRAWS = 16


class Location(NamedTuple):
    """A focus, and a row of `READING` for each reading; NaN where the locator could not use it."""

    position: list[float]
    """A geocentric unit vector."""
    depth_km: float
    time: float
    """Seconds after the readings' reference."""
    scatter_s: float
    radius_km: float
    """Of the network."""
    semi_major_km: float
    spare: float
    """Measurements that fit, less unknowns."""
    distant: float
    """The likelihood of its lying far outside the network, over that of its lying near."""
    draw: list[float]
    """Latitude, longitude and depth of one draw from the posterior."""
    variances: list[float]
    """Across (the mean of east and north), of depth and of time, without the model's bias."""
    biases: list[float]
    """The same three of that bias, as it is without a calibration."""
    held: list[bool]
    """East, north, depth and time."""
    depth_range_km: list[float]
    readings: Any


NOWHERE = Location(
    [1.0, 0, 0], 0, 0, 1, 1, np.inf, 0, 1, [0] * 3, [1] * 3, [1] * 3, [True] * 4, [0, 0], None
)
"""Stands for an event that could not be located."""


def _three(covariance: Floats) -> list[float]:
    east, north, depth, time = np.diag(covariance).tolist()
    return [(east + north) / 2, depth, time]


def location_of(readings: Readings, inference: Inference) -> Location:
    """Sum a posterior up for the inversion.

    By Bayes, the likelihood ratio of a good reading is its posterior odds over its prior odds. It
    allows for the uncertainty of the focus, so a reading that fits only because the focus was free
    to suit it earns its station nothing.
    """
    posterior, summary = inference.posterior, inference.summary
    arrivals, own, focus = posterior.arrivals, posterior.own, summary.focus
    some = summary.draws.take(
        np.arange(1, len(summary.draws.time), len(summary.draws.time) // _SPREAD_DRAWS)
    )
    terms, around = posterior.evaluate(focus), posterior.evaluate(some)
    clock, by_candidate = mean_probabilities(posterior, summary.draws)
    explained = np.add.reduceat(by_candidate, own)
    good = np.clip(explained[arrivals.anchor, RIGHT], _SUREST, 1 - _SUREST)
    beforehand = arrivals.clock_shares[:, :, RIGHT] @ around.regime_probability.mean(axis=1)
    beforehand = beforehand * (1 - errors.OUTLIER_ODDS)

    table = np.full(len(readings.time), np.nan, dtype=READING)
    rows = np.full(len(own), np.nan, dtype=READING)
    station, candidates = arrivals.station, posterior.candidates
    timed = np.isfinite(terms.rays.time[own, 0]) & ~arrivals.clockless[station]
    timed &= (arrivals.uncertainty <= COARSE_S) & arrivals.named
    delay = 0.0 if readings.expected is None else readings.expected.delay_s[arrivals.reading]
    path_km = arrivals.own_path_km(terms.distance, focus.depth_km)[station, 0]
    rows["row"], rows["factor"] = candidates.row[own], candidates.factor[own]
    rows["residual"] = np.where(timed, terms.error[own, RIGHT, 0] + delay, np.nan)
    rows["spread"] = np.ptp(np.percentile(around.error[own, RIGHT], [16, 84], axis=1), axis=0) / 2
    rows["model_error"] = np.hypot(
        candidates.factor[own] * errors.model_error(path_km),
        candidates.crustal_error[own] * np.minimum(terms.distance[station, 0], 20),
    )
    rows["stretch"], rows["share"] = terms.stretch[own, 0], arrivals.share
    rows["minutes"] = (terms.offset[:, MINUTES, 0] * (clock[:, MINUTES] > 0.5))[station]
    rows["log_good"][arrivals.anchor] = np.log(good / (1 - good) * (1 - beforehand) / beforehand)
    rows["log_good"][~timed] = np.nan
    rows["log_good"][arrivals.known_clock[station]] = np.nan  # The user has spoken for it.
    rows["out_by_minutes"] = clock[station, MINUTES]
    table[arrivals.reading] = rows

    place, depth = posterior.prior.parts(some, around.distance)
    distant = min(float(((place * depth)[1] / (place * depth).sum(axis=0)).mean()), 1 - _SUREST)
    share = arrivals.distant_share or DISTANT_SHARE
    draw = summary.draws.take([readings.reference.second % len(summary.draws.time)])
    sharp = arrivals.share * (arrivals.uncertainty <= COARSE_S)
    return Location(
        focus.position[0].tolist(),
        float(focus.depth_km[0]),
        arrivals.epoch + float(focus.time[0]),
        float(np.exp(focus.log_scatter[0])),
        arrivals.radius_km,
        ellipse_axes(summary.ellipse)[0],
        float(sharp @ explained[:, :FREE].sum(axis=1) - inference.unknowns),
        distant / (1 - distant) * (1 - share) / share,
        [*map(float, coordinates(draw.position[0])), float(draw.depth_km[0])],
        _three(summary.relative),
        np.divide(_three(summary.bias), arrivals.bias_share).tolist(),
        posterior.prior.held[:4].tolist(),
        list(map(float, posterior.prior.depth_range_km)),
        table,
    )


def location_to_values(location: Location) -> list[Any]:
    """What JSON can hold, and from which `location_from_values` makes the very same location."""
    return list(location._replace(readings=base64.b64encode(location.readings.tobytes()).decode()))


def location_from_values(values: list[Any]) -> Location:
    """The inverse of `location_to_values`."""
    location = Location(*values)
    return location._replace(
        readings=np.frombuffer(base64.b64decode(location.readings), dtype=READING)
    )
