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
            "stretch",  # How much wider the late side of its law is.
            "share",  # Of its onset, if that was read on several components.
            "minutes",  # Seconds by which its clock is out in whole minutes.
            "log_sound",  # Of a station's anchor: ln L(sound) / L(not sound).
            "out_by_minutes",  # The probability of that.
            "drifting",  # The probability that its clock errs by only a few seconds.
        )
    ]
)
_SUREST = 1e-4
"""No reading is taken to be sound, or unsound, beyond this doubt."""
_SPREAD_DRAWS = 16


class Fix(NamedTuple):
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
    readings: Any


def _three(covariance: Floats) -> list[float]:
    east, north, depth, time = np.diag(covariance).tolist()
    return [(east + north) / 2, depth, time]


def fix_of(readings: Readings, inference: Inference) -> Fix:
    """Sum a posterior up for the learning.

    By Bayes, the likelihood ratio of a sound reading is its posterior odds over its prior odds. It
    allows for the uncertainty of the focus, so a reading that fits only because the focus was free
    to suit it earns its station nothing.
    """
    mixture, summary = inference.posterior, inference.summary
    evidence, own, focus = mixture.arrivals, mixture.own, summary.focus
    some = summary.draws.take(
        np.arange(1, len(summary.draws.time), len(summary.draws.time) // _SPREAD_DRAWS)
    )
    terms, around = mixture.evaluate(focus), mixture.evaluate(some)
    clock, by_candidate = mean_probabilities(mixture, summary.draws)
    explained = np.add.reduceat(by_candidate, own)
    sound = np.clip(explained[evidence.anchor, RIGHT], _SUREST, 1 - _SUREST)
    beforehand = evidence.clock_shares[:, :, RIGHT] @ around.regime_probability.mean(axis=1)
    beforehand = beforehand * (1 - errors.OUTLIER_ODDS)

    table = np.full(len(readings.time), np.nan, dtype=READING)
    rows = np.full(len(own), np.nan, dtype=READING)
    station, candidates = evidence.station, mixture.candidates
    timed = np.isfinite(terms.rays.time[own, 0]) & ~evidence.clockless[station]
    timed &= evidence.uncertainty <= COARSE_S
    delay = 0.0 if readings.expected is None else readings.expected.delay_s[evidence.reading]
    path_km = evidence.own_path_km(terms.distance, focus.depth_km)[station, 0]
    rows["row"], rows["factor"] = candidates.row[own], candidates.factor[own]
    rows["residual"] = np.where(timed, terms.error[own, RIGHT, 0] + delay, np.nan)
    rows["spread"] = np.ptp(np.percentile(around.error[own, RIGHT], [16, 84], axis=1), axis=0) / 2
    rows["model_error"] = np.hypot(
        candidates.factor[own] * errors.model_error(path_km),
        candidates.crustal_error[own] * np.minimum(terms.distance[station, 0], 20),
    )
    rows["stretch"], rows["share"] = terms.stretch[own, 0], evidence.share
    rows["minutes"] = (terms.offset[:, MINUTES, 0] * (clock[:, MINUTES] > 0.5))[station]
    rows["log_sound"][evidence.anchor] = np.log(sound / (1 - sound) * (1 - beforehand) / beforehand)
    rows["log_sound"][~timed] = np.nan
    rows["out_by_minutes"] = clock[station, MINUTES]
    rows["drifting"] = mixture.clock_probability(around)[1].mean(axis=1)[station]
    table[evidence.reading] = rows

    place, depth = mixture.prior.parts(some, around.distance)
    distant = min(float(((place * depth)[1] / (place * depth).sum(axis=0)).mean()), 1 - _SUREST)
    share = evidence.distant_share or DISTANT_SHARE
    draw = summary.draws.take([readings.reference.second % len(summary.draws.time)])
    sharp = evidence.share * (evidence.uncertainty <= COARSE_S)
    return Fix(
        focus.position[0].tolist(),
        float(focus.depth_km[0]),
        evidence.epoch + float(focus.time[0]),
        float(np.exp(focus.log_scatter[0])),
        evidence.radius_km,
        ellipse_axes(summary.ellipse)[0],
        float(sharp @ explained[:, :FREE].sum(axis=1) - inference.unknowns),
        distant / (1 - distant) * (1 - share) / share,
        [*map(float, coordinates(draw.position[0])), float(draw.depth_km[0])],
        _three(summary.relative),
        np.divide(_three(summary.bias), evidence.bias_share).tolist(),
        table,
    )


def fix_to_values(fix: Fix) -> list[Any]:
    """What JSON can hold, and from which `fix_from_values` makes the very same fix."""
    return list(fix._replace(readings=base64.b64encode(fix.readings.tobytes()).decode()))


def fix_from_values(values: list[Any]) -> Fix:
    """The inverse of `fix_to_values`."""
    fix = Fix(*values)
    return fix._replace(readings=np.frombuffer(base64.b64decode(fix.readings), dtype=READING))
