"""The odds that two origins, from two lists, are of one earthquake. It works on arrays only.

    odds = c · p(Δt, Δx | one earthquake) · m(ΔM) / n

p   Student's t in time, north and east together, with the two origins' variances added. Its tails
    allow for the origin that is far out. Smaller copies of it stand at whole hours and at a day.
m   How much likelier the difference of the magnitudes is for one earthquake than for two.
n   The number of other earthquakes per second and km² there and then. It is high among
    aftershocks, where a match must therefore be closer.
c   The prior odds. They are high if the two lists have most of their earthquakes in common.

An origin's variance is s² e² + f². e is the usual error of its era, s is its author's factor, which
is estimated from the matches themselves, and f is what the origin itself shows. The constants here
are judgements, not published values; benchmarks/catalogues.py checks the odds that they give.
"""

from collections.abc import Iterator
from math import gamma, pi
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..geodesy import KM_PER_DEGREE

# The usual standard errors of an agency's origin: in time, and along each horizontal axis.
_ERA_YEARS = (1890, 1905, 1930, 1960, 1975, 2000)
_ERA_S = (120.0, 20.0, 10.0, 4.0, 2.0, 1.5)
_ERA_KM = (60.0, 80.0, 50.0, 25.0, 12.0, 10.0)
_YEAR_S = 365.2425 * 86400
_FREEDOM = 3.0  # Student's ν.
_FACTORS = (0.1, 30.0)  # The range of s.
_FACTOR_WEIGHT = 3.0  # s = 1 counts as this many matches, so that one bad match cannot widen it.
# The range of c in the result. Two lists may have little in common only because they cover other
# years or regions, so it stays at least that of lists that share about 60 %. While the errors are
# estimated it has no such floor, or chance coincidences would widen them without end.
_PRIOR_ODDS = (4.0, 100.0)
_ROUNDS = 15

_HOURS = np.array([*range(15), 24])  # Time zones, and a wrong day.
_SHIFT_PRIOR = np.array([1.0, 2e-3, *[2e-4] * 13, 2e-3])  # Of each, in either direction.
_SHIFT_WEIGHT = 20.0  # That prior counts as this many matches.

_NEIGHBOURS = 8  # On either side in time.
_WIDTHS_KM = 2.0 * 3.0 ** np.arange(7)
_REGION_DENSITY = 3e-10  # An earthquake an hour, in a square of 1,000 km.
_WORLD_DENSITY = 2e-12  # An earthquake every 1,000 s, anywhere on Earth.
_RADIUS_KM = KM_PER_DEGREE * 180 / pi
_FARTHEST_KM = 2500.0
_BATCH = 500_000  # Pairs that are held at once before the far ones are dropped.
NEGLIGIBLE = -12.0
"""Pairs with lower log odds are not kept."""


class Origins(NamedTuple):
    """One origin an earthquake of each list, in order of time."""

    time: Floats
    """Seconds since 1970."""
    position: Floats
    """Unit vectors."""
    magnitude: Floats
    """NaN where there is none."""
    own_s: Floats
    own_km: Floats
    """f: the stated standard errors, and those of rounding."""
    author: Integers
    listing: Integers
    """Authors and lists are numbered from 0."""


class Pairs(NamedTuple):
    """Origins of different lists that may be of one earthquake."""

    first: Integers
    second: Integers
    hours: Integers
    """The whole hours by which the second's time would be out."""
    seconds: Floats
    """The rest of the second's time less the first's."""
    km: Floats


class Odds(NamedTuple):
    """The pairs that are worth a thought."""

    pairs: Pairs
    log_odds: Floats
    """Natural logarithms, for each pair as if it had no rival."""
    error_km: Floats
    """Of each origin, along one axis."""


def era_errors(time: Floats) -> tuple[Floats, Floats]:
    """e, in seconds and in km, at times in seconds since 1970."""
    year = 1970 + time / _YEAR_S
    return np.interp(year, _ERA_YEARS, _ERA_S), np.interp(year, _ERA_YEARS, _ERA_KM)


def student(squares: Floats, dimensions: int) -> Floats:
    """The density of Student's t with unit scale, at a squared distance from its centre."""
    power = (_FREEDOM + dimensions) / 2
    peak = gamma(power) / gamma(_FREEDOM / 2) / (_FREEDOM * pi) ** (dimensions / 2)
    return peak * (1 + squares / _FREEDOM) ** -power


def distance_km(one: Floats, other: Floats) -> Floats:
    """Between unit vectors, along the surface."""
    return 2 * _RADIUS_KM * np.arcsin(np.minimum(np.linalg.norm(one - other, axis=-1) / 2, 1))


def _rupture_variances(magnitude: Floats) -> tuple[Floats, Floats]:
    """A centroid is not the hypocentre: about 5 s and 10 km from it at magnitude 7."""
    size = 10 ** (np.minimum(np.nan_to_num(magnitude), 9.5) - 7)
    return 5.0**2 * size, 10.0**2 * size


def _within(time: Floats, centre: Floats, reach: Floats) -> Iterator[tuple[Integers, Integers]]:
    """In batches, each (i, j) for which time[j] is within reach[i] of centre[i]."""
    start = np.searchsorted(time, centre - reach)
    counts = np.searchsorted(time, centre + reach, "right") - start
    cuts = np.searchsorted(np.cumsum(counts), np.arange(_BATCH, counts.sum(), _BATCH))
    for rows in np.split(np.arange(len(time)), cuts):
        own = counts[rows]
        offsets = start[rows] - np.cumsum(own) + own
        yield np.repeat(rows, own), np.repeat(offsets, own) + np.arange(own.sum())


def _candidates(origins: Origins, error_s: Floats, shifts: bool) -> Pairs:
    """The pairs that are near in time, or nearly whole hours apart. The rougher origin looks."""
    time, listing = origins.time, origins.listing
    near = np.clip(12 * error_s, 240.0, 86400.0)
    found = []
    for hours in (0, *_HOURS[1:], *-_HOURS[1:]) if shifts else (0,):
        reach = np.clip(5 * error_s, 20.0, 600.0) if hours else near
        for i, j in _within(time, time + 3600.0 * hours, reach):
            looks = (error_s[i] > error_s[j]) | ((error_s[i] == error_s[j]) & (i < j))
            wanted = looks & (listing[i] != listing[j])
            if hours:
                wanted &= np.abs(time[j] - time[i]) > near[i]
            i, j = i[wanted], j[wanted]
            km = distance_km(origins.position[i], origins.position[j])
            wanted = km < _FARTHEST_KM
            i, j, km = i[wanted], j[wanted], km[wanted]
            # The list of lower number comes first, so that a list's time zone has one sign.
            sign = np.where(listing[i] < listing[j], 1, -1)
            first, second = np.where(sign > 0, i, j), np.where(sign > 0, j, i)
            seconds = time[second] - time[first] - 3600.0 * hours * sign
            found.append((first, second, hours * sign, seconds, km))
    return Pairs(*map(np.concatenate, zip(*found, strict=True)))


def _densities(origins: Origins) -> Floats:
    """n about each origin, from its own list, smoothed over each of `_WIDTHS_KM` and all wider.

    A neighbour at a time τ counts as 1 / (2 H τ), where H = Σ 1/k over the neighbours on one side.
    The sum is near the rate of a steady series, and follows aftershocks as they die away.
    """
    order = np.argsort(origins.listing, kind="stable")
    table = np.zeros((len(order), len(_WIDTHS_KM)))
    harmonic = np.sum(1 / np.arange(1, _NEIGHBOURS + 1))
    for step in range(1, _NEIGHBOURS + 1):
        i, j = order[:-step], order[step:]
        same = origins.listing[i] == origins.listing[j]
        i, j = i[same], j[same]
        rate = 1 / (2 * harmonic * (origins.time[j] - origins.time[i] + 10.0))
        km = distance_km(origins.position[i], origins.position[j])
        share = rate[:, None] * student((km[:, None] / _WIDTHS_KM) ** 2, 2) / _WIDTHS_KM**2
        table[i] += share
        table[j] += share
    # A few neighbours give a ragged density at one width, so half its weight goes to the wider.
    for column in reversed(range(len(_WIDTHS_KM) - 1)):
        table[:, column] = (table[:, column] + table[:, column + 1]) / 2
    return table


def _other_earthquakes(table: Floats, pairs: Pairs, variance_km: Floats) -> Floats:
    """n for each pair: the busier list's, and the chance that one is the other's aftershock."""
    # An origin that lies outside a cluster does not share its rate, so the width spans the pair.
    width_km = np.sqrt(variance_km + pairs.km**2)
    place = np.interp(np.log(width_km), np.log(_WIDTHS_KM), np.arange(len(_WIDTHS_KM)))
    low = np.minimum(place.astype(int), len(_WIDTHS_KM) - 2)
    narrow, wide = (
        np.maximum(table[pairs.first, k], table[pairs.second, k]) for k in (low, low + 1)
    )
    listed = narrow ** (low + 1 - place) * wide ** (place - low)
    # One earthquake in ten has such a companion, within some 30 km and by Omori's law in time.
    apart_s, zone = np.abs(pairs.seconds + 3600.0 * pairs.hours), variance_km + 30.0**2
    companion = 0.1 / (24 * (apart_s + 60.0)) * student(pairs.km**2 / zone, 2) / zone
    return listed + companion


def _magnitude_ratio(difference: Floats) -> Floats:
    """m. Two magnitudes of one earthquake, on any scales, differ by about 0.4; of two, by 0.8."""
    one, two = (student((difference / scale) ** 2, 1) / scale for scale in (0.4, 0.8))
    return np.nan_to_num(one / two, nan=1.0)


def _numbered(*columns: Integers) -> Integers:
    """One number, from 0, for each combination of values."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        key = key * (np.ptp(column) + 1) + column - column.min()
    return np.unique(key, return_inverse=True)[1]


def _author_variances(
    old: Floats, authors: tuple[Integers, Integers], shares: list[Floats], chi_squares: Floats
) -> Floats:
    """s² anew: scaled by the mean χ² of an author's matches, weighted by its share of each."""
    seen, expected = _FACTOR_WEIGHT / old, np.full(len(old), _FACTOR_WEIGHT)
    for author, share in zip(authors, shares, strict=True):
        seen += np.bincount(author, share * chi_squares, len(old))
        expected += np.bincount(author, share, len(old))
    return np.clip(old * seen / expected, *np.square(_FACTORS))


def _prior_odds(common: Floats, sizes: tuple[Integers, Integers]) -> Floats:
    """c = (1 − u₁) / (u₁ u₂). u is the share of a list that the other lacks, and u₁ the lesser."""
    one, other = ((np.maximum(size - common, 0) + 1) / (size + 2) for size in sizes)
    return np.minimum((1 - np.minimum(one, other)) / (one * other), _PRIOR_ODDS[1])


def match_odds(origins: Origins, shifts: bool = True) -> Odds:
    """Find the pairs and their odds, and with them each author's errors and time zone.

    That is by expectation and maximisation: odds give probabilities, and these weigh the
    differences from which the errors are estimated. Without `shifts`, all clocks keep UTC.
    """
    era = [error**2 for error in era_errors(origins.time)]
    rupture = _rupture_variances(origins.magnitude)
    fixed = [origins.own_s**2 + rupture[0], origins.own_km**2 + rupture[1]]
    pairs = _candidates(origins, np.sqrt(era[0] + fixed[0]), shifts)
    ends = i, j = pairs.first, pairs.second
    if not len(i):
        return Odds(pairs, np.zeros(0), np.sqrt(era[1] + fixed[1]))
    authors, lists = (origins.author[i], origins.author[j]), origins.listing
    table, sizes = (
        _densities(origins),
        _magnitude_ratio(origins.magnitude[i] - origins.magnitude[j]),
    )
    rivals = _numbered(i, lists[j]), _numbered(j, lists[i])
    couple, zone = _numbered(lists[i], lists[j]), _numbered(lists[i], lists[j], pairs.hours)
    shift = prior = _SHIFT_PRIOR[np.searchsorted(_HOURS, np.abs(pairs.hours))]
    factors = [np.ones(origins.author.max() + 1) for _ in ("time", "place")]
    lengths = np.bincount(lists)
    # Two lists too short to show their region's rate are taken to be of a busy one.
    floor = _WORLD_DENSITY + _REGION_DENSITY / np.maximum(lengths[lists[i]], lengths[lists[j]]) ** 2
    overlap = np.full(len(i), _PRIOR_ODDS[0])
    for _ in range(_ROUNDS):
        scaled = [s[origins.author] * e for s, e in zip(factors, era, strict=True)]
        seconds2, km2 = (v[i] + v[j] + f[i] + f[j] for v, f in zip(scaled, fixed, strict=True))
        in_time, in_place = pairs.seconds**2 / seconds2, pairs.km**2 / km2
        density = shift * student(in_time + in_place, 3) / (np.sqrt(seconds2) * km2)
        ratio = density * sizes / (_other_earthquakes(table, pairs, km2) + floor)
        odds = overlap * ratio
        # An origin has one partner in a list at most.
        probability = odds / (1 + sum(np.bincount(r, odds)[r] for r in rivals) - odds)
        weight = (_FREEDOM + 3) / (_FREEDOM + in_time + in_place)  # Student's, against outliers.
        for axis, (total, chi2) in enumerate(((seconds2, in_time), (km2, in_place / 2))):
            shares = [probability * scaled[axis][end] / total for end in ends]
            factors[axis] = _author_variances(factors[axis], authors, shares, weight * chi2)
        # A pair's own vote is left out, or any chance coincidence would confirm itself.
        alike, every = (np.bincount(k, probability)[k] - probability for k in (zone, couple))
        shift = (_SHIFT_WEIGHT * prior + np.maximum(alike, 0)) / (_SHIFT_WEIGHT + every)
        overlap = _prior_odds(every, (lengths[lists[i]], lengths[lists[j]]))
    log_odds = np.log(np.maximum(overlap, _PRIOR_ODDS[0]) * ratio + 1e-300)
    kept = log_odds > NEGLIGIBLE
    pairs = Pairs._make(column[kept] for column in pairs)
    return Odds(pairs, log_odds[kept], np.sqrt(scaled[1] + fixed[1]))
