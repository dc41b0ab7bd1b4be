"""The distribution of a station's clock error c.

A clock is right (c = 0), out by whole minutes, or free: out by any amount. The shares of the three
vary from one bulletin to the next, so they get a wide prior and are summed over.
"""

import numpy as np

from ..core.arrays import Floats
from .errors import cauchy, student_t

RIGHT, MINUTES, FREE = range(3)
"""Their order along an axis."""

CLOCK_SCALE_S = 20.0
"""A free clock errs by Cauchy's distribution with this half-width."""

# A regime is a kind of bulletin, with some share of each kind of clock. Its probability depends on
# the year: wireless time signals reached most stations about 1925, and quartz clocks about 1965.
_YEARS = (1920, 1935, 1965)
_KEEPING = (
    # The share of free clocks; then the row's probability in each of `_YEARS`.
    (0.01, 0.04, 0.22, 0.45),
    (0.09, 0.10, 0.35, 0.30),
    (0.30, 0.24, 0.20, 0.14),
    (0.65, 0.42, 0.19, 0.08),
    (0.90, 0.20, 0.04, 0.03),
)
# The share of the other clocks that are out by whole minutes, and its probability.
_MINUTES = ((0.025, 0.8), (0.25, 0.2))

CLOCK_REGIMES = np.array(
    [
        ((1 - free) * (1 - out), (1 - free) * out, free)
        for free, *_ in _KEEPING
        for out, _ in _MINUTES
    ],
    dtype=np.float32,
)
"""The shares of clocks that are right, out by whole minutes, and free; shape
(regimes, 3). A regime is a row of `_KEEPING` with a row of `_MINUTES`."""
COARSE_CLOCKS = np.array([0.7, 0.15, 0.15], dtype=np.float32)
"""The same at stations that give only the minute, which say nothing of how the others kept time."""


USUAL_CLOCK_ERRORS = np.array([0.2, 0.8])
"""Where a station's history says only how often it is good, its other clocks are out by whole
minutes and free in these shares."""
LEAST_GOOD, _MOST_GOOD = 0.02, 0.995
"""No history makes a station's next reading surely wrong, or surely right."""


def station_shares(good_share: Floats, errors: Floats = USUAL_CLOCK_ERRORS) -> Floats:
    """The three kinds of clock by station, from the share of its readings that are good."""
    good = np.clip(good_share, LEAST_GOOD, _MOST_GOOD)[:, None]
    return np.column_stack([good, (1 - good) * errors])


def regime_prior(year: int) -> Floats:
    """Of each row of `CLOCK_REGIMES`: linear between `_YEARS`, and level outside."""
    keeping = [np.interp(year, _YEARS, row[1:]) for row in _KEEPING]
    return np.outer(keeping, [probability for _, probability in _MINUTES]).ravel()


def _whole_minutes() -> Floats:
    """The probability of each error of a clock that is out by whole minutes, each way.

    The index is the number of minutes, so the probabilities add up to about a half.
    """
    hour, farthest_zone, day = 60, 14 * 60, 24 * 60
    probability = np.full(day + 2, 2e-5)  # Any slip at all.
    probability[:11] = (0, 0.36, 0.04, 0.01, *[0.004] * 7)  # Minute marks that were miscounted.
    probability[hour // 2 : farthest_zone + 1 : hour // 2] = 0.0003  # Time zones of half an hour.
    probability[2 * hour : farthest_zone + 1 : hour] = 0.002  # Other time zones.
    probability[[hour, day]] = 0.02, 0.003  # The wrong hour, and the wrong date.
    probability[-1] = 0  # It stands for all that is over a day, which is left to a free clock.
    return probability.astype(np.float32)


WHOLE_MINUTES = _whole_minutes()

USUAL_SHARES = regime_prior(_YEARS[-1]) @ CLOCK_REGIMES
"""The mean shares of the three kinds of clock, for a bulletin whose year is not considered."""


def minute_probability(minutes: Floats) -> Floats:
    """That a clock which is out by whole minutes is out by so many."""
    return WHOLE_MINUTES.take(np.abs(minutes).astype(np.intp), mode="clip")


def free_density(error_s: Floats, sigma_s: Floats) -> Floats:
    """Per second, that a free clock gives a reading this error.

    The reading's own scale σ widens it, which matters for a time given to the minute.
    """
    return cauchy(error_s, np.sqrt(CLOCK_SCALE_S**2 + np.square(sigma_s)))


def rough_densities(residual_s: Floats, sigma_s: Floats) -> tuple[Floats, Floats]:
    """A lone first arrival's density per second under a right clock and a wrong one, for searches.

    Each includes its usual share. It leaves out other phases, the wider late side, and minutes
    beyond the first.
    """
    right, minutes, free = USUAL_SHARES.tolist()
    wrong = minutes * float(WHOLE_MINUTES[1]) * student_t(np.abs(residual_s) - 60, sigma_s)
    wrong += free * free_density(residual_s, sigma_s)
    return right * student_t(residual_s, sigma_s), wrong
