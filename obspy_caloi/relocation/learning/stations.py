"""Judge every station: its periods, its clock in each, and where it stands."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from . import displacement
from .archive import Located, groups
from .clocks import (
    Record,
    Spell,
    clock_weights,
    cut_price,
    evidence_of,
    find_spells,
    log_likelihoods,
    ratio_when_right,
    sound_ratio,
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


class Period(NamedTuple):
    """One station in one spell."""

    station: int
    spell: Spell
    place: Floats | None
    """Where it seems to stand, if that is not where it is listed."""


class Verdicts(NamedTuple):
    """By reading, what the other events say of its station at that time."""

    period: Integers
    clock_s: Floats
    sound_share: Floats
    places: Floats
    periods: list[Period]


def _moved(
    located: Located, rows: Integers, record: Record, listed: Floats, path_s: Floats
) -> tuple[Floats, Record] | None:
    """The best other place for some anchors, and their record from there, if it differs enough."""
    trusted = record.trusted
    if trusted.sum() < _FEWEST_TO_MOVE:
        return None
    # Later phases tell a wrong place from a wrong clock, even where the events are all together.
    archive, events = located.archive, located.event[rows[trusted]]
    spans = [np.arange(archive.bounds[event], archive.bounds[event + 1]) for event in events]
    others = np.concatenate(spans)
    own = (archive.station[others] == archive.station[rows[0]]) & located.timed[others]
    sigma_s = (
        np.repeat(record.sigma_s[trusted], list(map(len, spans)))
        * located.readings["factor"][others]
    )
    place = displacement.find_place(located, others[own], listed, sigma_s[own])
    residual = located.observed[rows] - located.travel(rows, np.tile(place, (len(rows), 1)))[0]
    residual = np.nan_to_num(residual - path_s, nan=1e4)
    if np.median(np.abs(residual - record.residual_s)) < record.least_offset_s:
        return None
    return place, record._replace(residual_s=residual, log_sound=np.full(len(rows), np.nan))


def _judge(
    located: Located, rows: Integers, record: Record, applied: Applied
) -> list[tuple[Spell, Floats | None, Record]]:
    """One station's spells, each with the place and the record by which it is to be judged."""
    spells = find_spells(record)
    judged: list[tuple[Spell, Floats | None, Record]] = [
        (spell, None, record.take(slice(spell.start, spell.stop))) for spell in spells
    ]
    runs, listed = (
        troubled_runs(record, spells),
        located.archive.listed[located.archive.station[rows[0]]],
    )
    whole = [(0, len(spells))] * bool(runs)
    for first, last in dict.fromkeys([*whole, *reversed(runs)]):
        span = slice(spells[first].start, spells[last - 1].stop)
        part = record.take(span)
        if (moved := _moved(located, rows[span], part, listed, applied.path_s[rows[span]])) is None:
            continue
        place, there = moved
        # Λ is against an unsound reading at the listed place, in both accounts.
        ratio = sound_ratio(part, part.residual_s - there.residual_s)
        evidence = evidence_of(part, ratio) - displacement.PRICE
        as_listed = sum(spell.log_evidence for spell in spells[first:last])
        gain = (ratio > 1)[part.trusted].mean() - (sound_ratio(part, 0.0) > 1)[part.trusted].mean()
        if gain >= _LEAST_GAIN and evidence > as_listed - (last - first - 1) * cut_price(record):
            spell = Spell(span.start, span.stop, 0.0, 0.0, float(part.year.mean()), evidence)
            judged[first:last] = [(spell, place, there)]
            if (first, last) == (0, len(spells)):
                break
    return judged


def _left_out(spell: Spell, record: Record) -> tuple[Floats, Floats, Floats]:
    """For each reading of a spell, from the others: the clock's error and the chance of being
    sound. Also the probability of each departure, from all."""
    offset = spell.offsets(record.year)
    ratio = ratio_when_right(record)
    if spell.offset_s:
        ratio, weight = sound_ratio(record, offset), clock_weights(record, offset)
        others = weight.sum() - weight + 1e-9
        offset = offset - weight * (record.residual_s - offset) / np.maximum(others, weight)
    each = log_likelihoods(record, ratio)
    total = each.sum(axis=0) + LOG_DEPARTURE_PRIOR
    chance = np.exp(total - each - (total - each).max(axis=1, keepdims=True))
    overall = np.exp(total - total.max())
    return (
        offset,
        (chance * record.shares).sum(axis=1) / chance.sum(axis=1),
        overall / overall.sum(),
    )


def judge_stations(located: Located, timing: Timing, applied: Applied) -> Verdicts:
    """Every reading gets the verdict of its station's period, or of the nearest in time."""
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
    log_sound = np.where(as_listed, table["log_sound"], np.nan)
    is_anchor = np.isfinite(table["log_sound"]) & np.isfinite(residual)

    year, periods = archive.year[event], list[Period]()
    period, clock_s = np.zeros(len(event), dtype=np.int32), np.zeros(len(event), dtype=np.float32)
    sound_share = 1 / (1 + np.exp(-timing.log_odds[event]))
    for station, rows in groups(archive.station):
        rows = rows[np.argsort(year[rows], kind="stable")]
        anchors = rows[is_anchor[rows]]
        if not len(anchors):
            period[rows] = len(periods)
            periods.append(Period(station, Spell(0, 0, 0.0, 0.0, 0.0, 0.0), None))
            continue
        record = Record(
            year[anchors],
            residual[anchors],
            sigma[anchors],
            log_sound[anchors],
            timing.shares(event[anchors]),
            located.trusted[event[anchors]],
            float(np.median(least[anchors])),
        )
        judged = _judge(located, anchors, record, applied)
        # A period ends halfway between its last anchor and the next one's first.
        ends = [record.year[spell.stop - 1 : spell.stop + 1].mean() for spell, *_ in judged[:-1]]
        which = np.searchsorted(ends, year[rows])
        for number, (spell, place, part) in enumerate(judged):
            members, own = rows[which == number], anchors[spell.start : spell.stop]
            offset, share, departures = _left_out(spell, part)
            period[members] = len(periods)
            periods.append(Period(station, spell, place))
            clock_s[members] = spell.offsets(year[members])
            sound_share[members] = timing.shares(event[members]) @ departures
            if place is not None:
                places[members] = place
            # All of a station's readings of an event share what its anchor was told.
            order = np.argsort(event[own], kind="stable")
            at = order[np.minimum(np.searchsorted(event[own][order], event[members]), len(own) - 1)]
            has_anchor = event[own][at] == event[members]
            clock_s[members[has_anchor]] = offset[at[has_anchor]]
            sound_share[members[has_anchor]] = share[at[has_anchor]]
    return Verdicts(period, clock_s, sound_share, places, periods)
