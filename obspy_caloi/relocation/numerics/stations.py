"""Judge every station: its epochs, its clock in each, and where it stands."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from . import displacement
from .archive import Located, groups
from .epochs import (
    Epoch,
    Record,
    clock_weights,
    cut_price,
    evidence_of,
    find_epochs,
    good_ratio,
    log_likelihoods,
    ratio_when_right,
    troubled_runs,
)
from .timing import LOG_DEPARTURE_PRIOR, Timing

_GEOLOGY_S = 2.0
"""A delay of up to this may be the rock's, in a network that a wave takes as long to cross."""
_CLOCK_SIGMAS = 4.0
"""An error of the clock or of the place counts if it is so many times a reading's own."""
_FEWEST_TO_MOVE = 5
_LEAST_GAIN = 1 / 3
"""Another place must make this much more of the readings fit. Among thousands of places, some will
suit a few more of a bad clock's readings by chance."""


class Applied(NamedTuple):
    """By reading, what the last round was told. In the first, nothing."""

    clock_s: Floats
    path_s: Floats
    sigma_s: Floats
    """The scale of its error after both; NaN before it has been learned."""
    places: Floats
    """Its station's unit vector."""
    factors: Floats | None = None
    """Not by reading: k of each term of the delays."""


class StationEpoch(NamedTuple):
    """One station in one epoch."""

    station: int
    epoch: Epoch
    place: Floats | None
    """Where it seems to stand, if that is not where it is listed."""


class StationStates(NamedTuple):
    """By reading, what the other events say of its station at that time."""

    epoch: Integers
    clock_s: Floats
    good_share: Floats
    places: Floats
    epochs: list[StationEpoch]


def _moved(
    located: Located, rows: Integers, record: Record, listed: Floats, path_s: Floats
) -> tuple[Floats, Record] | None:
    """The best other place for some anchors, and their record from there, if it differs enough."""
    well_located = record.well_located
    if well_located.sum() < _FEWEST_TO_MOVE:
        return None
    # Later phases tell a wrong place from a wrong clock, even where the events are all together.
    archive, events = located.archive, located.event[rows[well_located]]
    spans = [np.arange(archive.bounds[event], archive.bounds[event + 1]) for event in events]
    others = np.concatenate(spans)
    own = (archive.station[others] == archive.station[rows[0]]) & located.timed[others]
    sigma_s = (
        np.repeat(record.sigma_s[well_located], list(map(len, spans)))
        * located.readings["factor"][others]
    )
    place = displacement.find_place(located, others[own], listed, sigma_s[own])
    residual = located.observed[rows] - located.travel(rows, np.tile(place, (len(rows), 1)))[0]
    residual = np.nan_to_num(residual - path_s, nan=1e4)
    if np.median(np.abs(residual - record.residual_s)) < record.least_offset_s:
        return None
    return place, record._replace(residual_s=residual, log_good=np.full(len(rows), np.nan))


def _judge(
    located: Located, rows: Integers, record: Record, applied: Applied
) -> list[tuple[Epoch, Floats | None, Record]]:
    """One station's epochs, each with the place and the record by which it is to be judged."""
    epochs = find_epochs(record)
    judged: list[tuple[Epoch, Floats | None, Record]] = [
        (epoch, None, record.take(slice(epoch.start, epoch.stop))) for epoch in epochs
    ]
    runs, listed = (
        troubled_runs(record, epochs),
        located.archive.listed[located.archive.station[rows[0]]],
    )
    whole = [(0, len(epochs))] * bool(runs)
    for first, last in dict.fromkeys([*whole, *reversed(runs)]):
        span = slice(epochs[first].start, epochs[last - 1].stop)
        part = record.take(span)
        if (moved := _moved(located, rows[span], part, listed, applied.path_s[rows[span]])) is None:
            continue
        place, there = moved
        # Λ is against a bad reading at the listed place, in both accounts.
        ratio = good_ratio(part, part.residual_s - there.residual_s)
        evidence = evidence_of(part, ratio) - displacement.PRICE
        as_listed = sum(epoch.log_evidence for epoch in epochs[first:last])
        gain = (ratio > 1)[part.well_located].mean() - (good_ratio(part, 0.0) > 1)[
            part.well_located
        ].mean()
        if gain >= _LEAST_GAIN and evidence > as_listed - (last - first - 1) * cut_price(record):
            epoch = Epoch(span.start, span.stop, 0.0, 0.0, float(part.year.mean()), evidence)
            judged[first:last] = [(epoch, place, there)]
            if (first, last) == (0, len(epochs)):
                break
    return judged


def _left_out(epoch: Epoch, record: Record) -> tuple[Floats, Floats, Floats]:
    """For each reading of an epoch, from the others: the clock's error and the probability of being
    good. Also the probability of each departure, from all."""
    offset = epoch.offsets(record.year)
    ratio = ratio_when_right(record)
    if epoch.offset_s:
        ratio, weight = good_ratio(record, offset), clock_weights(record, offset)
        others = weight.sum() - weight + 1e-9
        offset = offset - weight * (record.residual_s - offset) / np.maximum(others, weight)
    each = log_likelihoods(record, ratio)
    total = each.sum(axis=0) + LOG_DEPARTURE_PRIOR
    probability = np.exp(total - each - (total - each).max(axis=1, keepdims=True))
    overall = np.exp(total - total.max())
    return (
        offset,
        (probability * record.shares).sum(axis=1) / probability.sum(axis=1),
        overall / overall.sum(),
    )


def judge_stations(located: Located, timing: Timing, applied: Applied) -> StationStates:
    """Every reading gets the state of its station's epoch, or of the nearest in time."""
    archive, table, event = located.archive, located.readings, located.event
    places = archive.listed[archive.station]
    everything = np.arange(len(event))
    residual = located.observed - located.travel(everything, places)[0] - applied.path_s
    usual = np.hypot(
        table["model_error"], table["factor"] * np.minimum(located.scatter_s[event], 1)
    )
    own_error = np.where(np.isnan(applied.sigma_s), usual, applied.sigma_s)
    geology = np.minimum(_GEOLOGY_S, located.radius_km[event] / 6) * np.isnan(applied.sigma_s)
    least = np.maximum(_CLOCK_SIGMAS * own_error, geology)
    sigma = np.sqrt(own_error**2 + table["spread"] ** 2 + archive.stated_s**2)
    as_listed = (applied.clock_s == 0) & (applied.places == places).all(axis=1)
    log_good = np.where(as_listed, table["log_good"], np.nan)
    is_anchor = np.isfinite(table["log_good"]) & np.isfinite(residual)

    year, found = archive.year[event], list[StationEpoch]()
    number_of, clock_s = (
        np.zeros(len(event), dtype=np.int32),
        np.zeros(len(event), dtype=np.float32),
    )
    good_share = 1 / (1 + np.exp(-timing.log_odds[event]))
    for station, rows in groups(archive.station):
        rows = rows[np.argsort(year[rows], kind="stable")]
        anchors = rows[is_anchor[rows]]
        if not len(anchors):
            number_of[rows] = len(found)
            found.append(StationEpoch(station, Epoch(0, 0, 0.0, 0.0, 0.0, 0.0), None))
            continue
        record = Record(
            year[anchors],
            residual[anchors],
            sigma[anchors],
            log_good[anchors],
            timing.shares(event[anchors]),
            located.well_located[event[anchors]],
            float(np.median(least[anchors])),
        )
        judged = _judge(located, anchors, record, applied)
        # An epoch ends halfway between its last anchor and the next one's first.
        ends = [record.year[epoch.stop - 1 : epoch.stop + 1].mean() for epoch, *_ in judged[:-1]]
        which = np.searchsorted(ends, year[rows])
        for number, (epoch, place, part) in enumerate(judged):
            members, own = rows[which == number], anchors[epoch.start : epoch.stop]
            offset, share, departures = _left_out(epoch, part)
            number_of[members] = len(found)
            found.append(StationEpoch(station, epoch, place))
            clock_s[members] = epoch.offsets(year[members])
            good_share[members] = timing.shares(event[members]) @ departures
            if place is not None:
                places[members] = place
            # All of a station's readings of an event share what its anchor was told.
            order = np.argsort(event[own], kind="stable")
            at = order[np.minimum(np.searchsorted(event[own][order], event[members]), len(own) - 1)]
            has_anchor = event[own][at] == event[members]
            clock_s[members[has_anchor]] = offset[at[has_anchor]]
            good_share[members[has_anchor]] = share[at[has_anchor]]
    return StationStates(number_of, clock_s, good_share, places, found)
