"""Whether one station's signs, over many events, are better explained by a reversed instrument."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers


class Spell(NamedTuple):
    """A run of the days on which a station has signs, as a slice of them."""

    start: int
    stop: int
    log_odds: float
    """The natural logarithm of the Bayes factor for a reversal, there or anywhere else."""


def reversed_spell(predicted: Floats, day: Integers) -> Spell:
    """The likeliest spell of reversal, given the probability of each sign from the other stations.

    `day` numbers the days that have signs from 0, in order of time.
    A reversed instrument gives a sign of probability q with probability 1 − q. Half the prior goes
    to a reversal throughout, and the rest evenly to every run. For a sound station the Bayes factor
    exceeds K with a probability of at most 1/K.
    """
    daily = np.bincount(day, np.log((1 - predicted) / predicted))
    count, running = len(daily), np.concatenate([[0], np.cumsum(daily)])
    each_run = np.log(1 / (count * (count + 1)))
    throughout = running[-1] + np.log(0.5)
    all_runs = np.logaddexp.reduce(running[1:] + np.logaddexp.accumulate(-running[:-1]))
    log_odds = float(np.logaddexp(throughout, all_runs + each_run))
    gain = running[1:] - np.minimum.accumulate(running[:-1])
    if throughout >= gain.max() + each_run:
        return Spell(0, count, log_odds)
    stop = int(gain.argmax()) + 1
    return Spell(int(running[:stop].argmin()), stop, log_odds)
