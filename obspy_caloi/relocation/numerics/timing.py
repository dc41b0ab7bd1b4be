"""How good the archive's timing was in each era, and how far a station departs from that."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...observations.clocks import USUAL_CLOCK_ERRORS
from .archive import Located

_EVENTS_AN_ERA, _MOST_ERAS = 30, 40
_YEARS_AN_AGE, _EVENTS_AN_AGE, _MOST_AGES = 10.0, 100, 12
_USUAL_SHARE, _USUAL_READINGS = 0.85, 4.0
"""Beforehand this share of readings is good, as if from so many."""

DEPARTURES = np.arange(-4.5, 3.1, 0.75)
"""How far the log odds of a station's good readings may be from those of its era."""
LOG_DEPARTURE_PRIOR = -2.5 * np.log1p((DEPARTURES / 1.2) ** 2 / 4)
LOG_DEPARTURE_PRIOR -= np.log(np.exp(LOG_DEPARTURE_PRIOR).sum())


class Timing(NamedTuple):
    """By event."""

    era: Integers
    age: Integers
    """A longer span, in which the instruments were much the same."""
    log_odds: Floats
    """That a reading of that time is good."""
    errors: Floats
    """Of the bad ones, the shares out by minutes, and free; shape (events, 2)."""

    def shares(self, events: Integers) -> Floats:
        """The probability of a good reading, by event and departure."""
        return 1 / (1 + np.exp(-self.log_odds[events, None] - DEPARTURES))


def estimate_timing(located: Located) -> Timing:
    """An era is some thirty events. With Λ each reading's likelihood ratio, its share π solves

    π = mean of π Λ / (π Λ + 1 − π).
    """
    year = located.archive.year
    count = int(np.clip(len(year) // _EVENTS_AN_ERA, 1, _MOST_ERAS))
    edges = np.quantile(year, np.arange(1, count) / count)
    era = np.unique(np.searchsorted(edges, year), return_inverse=True)[1]
    anchors = np.flatnonzero(np.isfinite(located.readings["log_good"]))
    table, own, count = located.readings[anchors], era[located.event[anchors]], era.max() + 1
    ratio, sizes = np.exp(table["log_good"]), np.bincount(own, minlength=count)
    share = np.full(count, _USUAL_SHARE)
    for _ in range(30):
        good = share[own] * ratio / (share[own] * ratio + 1 - share[own])
        share = np.bincount(own, good, count) + _USUAL_SHARE * _USUAL_READINGS
        share /= sizes + _USUAL_READINGS
    minutes = table["out_by_minutes"]
    free = np.maximum(1 - good - minutes, 0)
    errors = np.column_stack([np.bincount(own, kind, count) for kind in (minutes, free)])
    errors = errors + 2 * _USUAL_READINGS * USUAL_CLOCK_ERRORS
    middles = np.bincount(era, year) / np.bincount(era)
    log_odds = np.interp(year, middles, np.log(share / (1 - share)))
    ages = int(
        np.clip(min(np.ptp(year) / _YEARS_AN_AGE, len(year) / _EVENTS_AN_AGE), 1, _MOST_AGES)
    )
    age = np.searchsorted(np.quantile(year, np.arange(1, ages) / ages), year)
    return Timing(era, age, log_odds, (errors / errors.sum(axis=1, keepdims=True))[era])
