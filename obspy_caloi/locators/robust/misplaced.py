"""Stations whose times fit another distance than the list's: misplaced, or mistaken for another.

Two accounts of a station that does not fit are weighed. Its clock or readings are wrong, with the
likelihood that the mixture gives. Or it stands at the distance Δ* that its first P implies:

    L = rate · p(T | the good stations) · Π_later t₄(residual at Δ*) · q(Δ) / p(Δ)

p(T) and p(Δ) are smooth densities of the good stations' travel times and distances. q(Δ) is the
density of a wrong place's distance: half are among the others, and half anywhere on the globe.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Booleans, Floats
from ...geodesy import KM_PER_DEGREE
from ...observations import errors
from ...observations.labels import LAST_DIFFRACTED_DEG
from ...observations.likelihood import Terms
from ...observations.parameters import Foci, evenly
from ...observations.posterior import Posterior
from ...traveltimes.grid import DISTANCES_DEG

MISPLACED_RATE = 0.005
"""The odds that a station is not where the list says."""
_WIDENING = 1.5
"""On the σ of later readings, whose residuals at Δ* also carry the error of the first P."""
_SURE = 0.9
"""Below this probability a station keeps the commoner account, of a bad clock or reading."""
_BANDWIDTH = 0.2
"""Of the smooth densities, in the natural logarithm of time or distance."""
_FEWEST_GOOD, _MOST_GOOD = 6, 200
"""With fewer good stations the origin time is too unsure to accuse any."""


class Elsewhere(NamedTuple):
    """A station that is surely not where the list says."""

    probability: float
    listed_km: float
    apparent_km: float


def _density_per_log(value: float, others: Floats) -> float:
    """A smooth density of the `others` at a value, per unit of its natural logarithm."""
    return float(errors.student_t(np.log(value / others), _BANDWIDTH).mean())


def find_misplaced(
    posterior: Posterior, focus: Foci, terms: Terms, good: Booleans
) -> dict[int, Elsewhere]:
    """Judge the stations that are not `good`, which is to say fitted with a right clock.

    `terms` are those at the one `focus`. The keys of the result are the stations of `arrivals`.
    """
    arrivals, field = posterior.arrivals, posterior.field
    is_p = np.array([arrivals.phases[anchor][0] == "P" for anchor in arrivals.anchor])
    travel = arrivals.time[arrivals.anchor] - focus.time[0]
    usable = is_p & ~arrivals.clockless & (travel > 0)
    others = np.flatnonzero(usable & good)
    if len(others) < _FEWEST_GOOD or not (usable & ~good).any():
        return {}
    others = others[evenly(len(others), _MOST_GOOD)]
    distance, depth = np.maximum(terms.distance[:, 0], 1e-6), np.maximum(focus.depth_km, 0)
    nodes = DISTANCES_DEG[DISTANCES_DEG < LAST_DIFFRACTED_DEG]
    curve = np.fmax.accumulate(field.lookup(np.array(field.row["P"]), nodes, depth).time)
    as_listed = np.exp(terms.station_scale[:, 0].astype(float))
    as_listed *= terms.regime_sums[:, :, 0] @ terms.regime_probability[:, 0]
    bounds = np.searchsorted(arrivals.station, np.arange(len(good) + 1))
    found = {}
    for station in np.flatnonzero(usable & ~good & (travel > curve[0]) & (travel < curve[-1])):
        apparent = float(np.interp(travel[station], curve, nodes))
        later = np.arange(bounds[station], bounds[station + 1])
        later = later[(later != arrivals.anchor[station]) & arrivals.named[later]]
        own = posterior.own[later]
        times = field.lookup(posterior.candidates.row[own], np.array(apparent), depth).time
        residual = np.nan_to_num(arrivals.time[later] - focus.time[0] - times, nan=np.inf)
        fitting = errors.student_t(residual, _WIDENING * np.sqrt(terms.variance[own, 0]))
        fitting = (fitting + errors.OUTLIER_ODDS / arrivals.window_s) ** arrivals.share[later]
        arc = np.radians(distance[station])
        # q(Δ) / p(Δ). Per unit of ln Δ, a place anywhere on the globe has the density Δ sin Δ / 2.
        among = _density_per_log(distance[station], distance[others])
        oddness = 0.5 + 0.25 * arc * np.sin(arc) / among
        timely = _density_per_log(travel[station], travel[others])
        elsewhere = MISPLACED_RATE * timely / travel[station]
        elsewhere *= fitting.prod() * oddness
        if (probability := float(elsewhere / (elsewhere + as_listed[station]))) > _SURE:
            listed_km = float(distance[station] * KM_PER_DEGREE)
            found[int(station)] = Elsewhere(probability, listed_km, apparent * KM_PER_DEGREE)
    return found
