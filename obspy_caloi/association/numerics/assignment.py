"""Give each reading to one earthquake or to none. Later phases go with their station's onset."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE
from ...observations.clocks import CLOCK_SCALE_S
from ...observations.errors import student_t
from ...observations.field import NO_RAY_S
from ...observations.parameters import arc_deg
from . import errors
from .association import Association, local_rate
from .onsets import LONGEST_INTERVAL_S, Stretch, interval_density
from .source import Source
from .times import FIRST_PHASES, NO_ROW, SHEAR_PHASES, Times

NO_EVENT = -1
LONGEST_RECORD_S = 7200.0
"""Surface waves reach the antipode within this time."""
_SURFACE_KM_S = {"L": 3.7, "LQ": 4.2, "LR": 3.7, "Rg": 3.0, "M": 3.1, "IAMs_20": 3.1, "AMS": 3.1}
_SLOWEST_KM_S = 2.8
# How many readings of a kind go with one onset, and how often they come without it.
_LATER_PER_ONSET, _REPEATS_PER_ONSET, _WITHOUT_ONSET = 0.4, 0.02, 0.15


class Assignments(NamedTuple):
    """For each reading, its earthquake and the next likeliest, or `NO_EVENT`, with the
    probabilities."""

    event: Integers
    probability: Floats
    rival: Integers
    rival_probability: Floats


class _Option(NamedTuple):
    """A reading's density, per second, if it is of this earthquake and follows this reading."""

    density: float
    event: int
    onset: int | None


def _judge_onsets(association: Association, assignments: Assignments) -> None:
    onsets = association.setting.onsets
    options: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for event, source in enumerate(association.sources):
        probabilities = source.claim / association.density[source.near]
        likely = probabilities > 0.01
        for at, probability in zip(
            source.near[likely].tolist(), probabilities[likely].tolist(), strict=True
        ):
            options[at].append((probability, event))
    taken = set()
    for at in sorted(options, key=lambda at: -max(options[at])[0]):
        slot = (onsets.station[at], onsets.shear[at])
        ranked = sorted(options[at], reverse=True)
        free = [option for option in ranked if (option[1], slot) not in taken]
        unassociated = association.unassociated[at] / association.density[at]
        chosen = free[0] if free and free[0][0] > unassociated else (unassociated, NO_EVENT)
        taken.add((chosen[1], slot))
        rival = next((option for option in ranked if option != chosen), (0.0, NO_EVENT))
        _record(assignments, onsets.reading[at], chosen, rival)


def _record(
    assignments: Assignments, reading: int, chosen: tuple[float, int], rival: tuple[float, int]
) -> None:
    assignments.probability[reading], assignments.event[reading] = chosen
    assignments.rival_probability[reading], assignments.rival[reading] = rival


def _expected(
    labels: list[str], distance_deg: Floats, source: Source, times: Times
) -> tuple[Floats, Floats, Floats]:
    """The travel time of each later phase, the scale of its error, and the first P's time."""
    rows = np.array([times.row(label or "S") for label in labels])
    depth = np.array([source.focus.depth_km])
    travel = np.where(rows == NO_ROW, NO_RAY_S, times(np.maximum(rows, 0), distance_deg, depth))
    first = times(np.array(times.row("P")), distance_deg, depth)
    sigma = np.hypot(errors.model_error_s(distance_deg, source.focus.depth_km), source.scatter_s)
    sigma = errors.interval_error_s(sigma, travel - first)
    # The depth is poorly known, and with it the delay of a reflection above the focus.
    sigma += 10 * np.array([label[:1] in ("p", "s") for label in labels])
    speed = np.array([_SURFACE_KM_S.get(label, np.nan) for label in labels])
    surface = distance_deg * KM_PER_DEGREE / speed
    is_surface = np.isfinite(speed)
    return (
        np.where(is_surface, surface, travel),
        np.where(is_surface, 5 + surface / 8, sigma),
        first,
    )


def _offers(
    source: Source, onset_of: Integers, later: Integers, stretch: Stretch, times: Times
) -> Floats:
    """The density with which an earthquake would give readings, after `onset_of` each (or −1)."""
    station, labels = stretch.station[later], [stretch.labels[index] for index in later]
    distance = arc_deg(source.focus.position, stretch.positions[station]).astype(float)
    travel, sigma, first = _expected(labels, distance, source, times)
    sigma = np.hypot(sigma, stretch.uncertainty[later])
    since_origin = stretch.time[later] - source.focus.time
    by_clock = student_t(since_origin - travel, sigma)

    delay = stretch.time[later] - stretch.time[onset_of]
    miss = delay - (travel - first)
    by_interval = 0.85 * student_t(miss, sigma) + 0.05 * by_clock
    by_interval += 0.02 * student_t(np.abs(miss) - 60, sigma)
    by_interval += 0.08 * student_t(miss, sigma + CLOCK_SCALE_S)
    # A label that is missing, wrong or without a ray leaves the whole length of the record.
    length = 20 + distance * KM_PER_DEGREE / _SLOWEST_KM_S - first
    anywhere = student_t(delay, length / 2) * np.where(delay >= 0, 2, 0.2)
    unnamed = np.array([not label for label in labels])
    vague = np.where(travel >= NO_RAY_S, 1, np.where(unnamed, 0.7, 0.1))
    after_onset = (1 - vague) * by_interval + vague * anywhere
    repeat = np.array([label in FIRST_PHASES for label in labels])
    repeat &= np.array([stretch.labels[onset] for onset in onset_of]) == np.array(labels)
    after_onset *= np.where(repeat, _REPEATS_PER_ONSET, _LATER_PER_ONSET)

    as_first = student_t(since_origin - first, sigma / errors.SHEAR_FACTOR)
    in_record = student_t(since_origin - first - length / 2, length / 2)
    alone = _WITHOUT_ONSET * ((1 - vague) * by_clock + vague * in_record) + unnamed * as_first
    reads = source.odds[station] / (1 + source.odds[station])
    return np.where(onset_of >= 0, after_onset, reads * alone)


def _options(
    association: Association,
    stretch: Stretch,
    assignments: Assignments,
    later: Integers,
    least: Floats,
) -> dict[int, list[_Option]]:
    """What each of the `later` readings may be, with more than the `least` density."""
    onsets, time = association.setting.onsets, stretch.time[later]
    options: dict[int, list[_Option]] = defaultdict(list)
    for event, source in enumerate(association.sources):
        start = source.focus.time - errors.FARTHEST_S
        farthest_km = arc_deg(source.focus.position, stretch.positions).max() * KM_PER_DEGREE
        end = start + 2 * errors.FARTHEST_S + min(farthest_km / _SLOWEST_KM_S, LONGEST_RECORD_S)
        if not len(near := later[slice(*np.searchsorted(time, [start, end]))]):
            continue
        own = source.near[assignments.event[onsets.reading[source.near]] == event]
        own = own[onsets.shear[own] == 0]
        onset_at = np.full(len(stretch.positions), -1)
        onset_at[onsets.station[own]] = onsets.reading[own]
        onset_of = onset_at[stretch.station[near]]
        offers = _offers(source, onset_of, near, stretch, association.setting.times)
        for at in np.flatnonzero(offers > least[near]).tolist():
            onset = int(onset_of[at]) if onset_of[at] >= 0 else None
            options[int(near[at])].append(_Option(float(offers[at]), event, onset))
    return options


def _after_unassociated(stretch: Stretch, onsets: Integers, assignments: Assignments) -> Floats:
    """The density with which each reading follows an onset that is in no earthquake."""
    density, last = np.zeros(len(stretch.time)), dict[int, float]()
    loose = set(onsets[assignments.event[onsets] == NO_EVENT].tolist())
    for index, (station, time) in enumerate(zip(stretch.station, stretch.time, strict=True)):
        if index in loose:
            last[station] = time
        elif (delay := time - last.get(station, -np.inf)) < LONGEST_INTERVAL_S:
            density[index] = 0.3 * _LATER_PER_ONSET * interval_density(delay)
    return density


def _judge_later(association: Association, stretch: Stretch, assignments: Assignments) -> None:
    onsets = association.setting.onsets
    is_onset = np.zeros(len(stretch.time), dtype=bool)
    is_onset[onsets.reading] = True
    # An S that was taken for an onset may yet have a P, and an unassociated P may be a second
    # reading.
    reopened = onsets.reading[(onsets.shear == 1) | (assignments.event[onsets.reading] == NO_EVENT)]
    later = np.union1d(np.flatnonzero(~is_onset), reopened)
    activity = association.setting.activity[stretch.station]
    negligible = 1e-4 * local_rate(stretch.time, 1.0 * ~is_onset) * activity
    options = _options(association, stretch, assignments, later, negligible)
    explained = np.zeros(len(stretch.time))
    for index, offered in options.items():
        explained[index] = sum(option.density for option in offered)

    unassociated, unexplained = np.zeros(len(stretch.time)), 1.0 * ~is_onset
    for _ in range(3):
        unassociated = local_rate(stretch.time, unexplained) * activity
        unexplained = ~is_onset * unassociated / (unassociated + explained)
    unassociated += _after_unassociated(stretch, onsets.reading[onsets.shear == 0], assignments)
    unassociated[onsets.reading] = association.unassociated * activity[onsets.reading]

    taken: dict[tuple[int, int, str], float] = {}
    for index in sorted(options, key=lambda index: -max(options[index])[0]):
        label, time = stretch.labels[index], stretch.time[index]
        slot = (int(stretch.station[index]), label)
        offered = []
        for option in options[index]:
            # One S to a record, though it may be read on each component.
            second = abs(taken.get((option.event, *slot), time) - time) > 5
            density = option.density * (0.05 if second and label in SHEAR_PHASES else 1)
            offered.append(option._replace(density=density))
        best, *others = sorted(offered, key=lambda option: -option.density)
        total = unassociated[index] + sum(option.density for option in offered)
        if is_onset[index] and (best.onset is None or best.density < unassociated[index]):
            continue
        if best.density < unassociated[index]:
            _record(
                assignments,
                index,
                (unassociated[index] / total, NO_EVENT),
                (best.density / total, best.event),
            )
            continue
        taken.setdefault((best.event, *slot), time)
        probability = best.density / total
        rival = (others[0].density / total, others[0].event) if others else (0.0, NO_EVENT)
        if best.onset is not None:
            # It shares the doubt about its onset.
            inherited = (
                probability * assignments.rival_probability[best.onset],
                assignments.rival[best.onset],
            )
            probability, rival = (
                probability * assignments.probability[best.onset],
                max(rival, inherited),
            )
        _record(assignments, index, (probability, best.event), rival)


def _keep_lines_together(stretch: Stretch, assignments: Assignments) -> None:
    """What the observer printed on one line goes where the first of it that has an event goes."""
    placed = np.flatnonzero(assignments.event != NO_EVENT)
    leaders = dict(zip(stretch.line[placed[::-1]].tolist(), placed[::-1].tolist(), strict=True))
    leader = [leaders.get(line, index) for index, line in enumerate(stretch.line.tolist())]
    for column in assignments:
        column[:] = column[leader]


def judge(association: Association, stretch: Stretch) -> Assignments:
    """The assignment of every reading. Earthquakes are numbered as in `association.sources`."""
    count = len(stretch.time)
    nowhere = np.full(count, NO_EVENT)
    assignments = Assignments(nowhere, np.ones(count), nowhere.copy(), np.zeros(count))
    _judge_onsets(association, assignments)
    _judge_later(association, stretch, assignments)
    _keep_lines_together(stretch, assignments)
    return assignments
