"""Write down what has been learned as a station history."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.progress import counted
from ..core.station_names import fold, station_key
from ..geodesy import KM_PER_DEGREE, coordinates, separation
from ..history import PathDelay, Period, StationHistory
from ..history.applying import deviation_of_scale
from ..history.periods import YEAR_DAYS
from ..mechanisms import Agreement, suspect_stations
from ..mechanisms.suspects import SuspectStation
from .numerics import stations
from .numerics.archive import YEAR_S, groups
from .numerics.estimates import Estimates
from .numerics.joint import path_phases

_SECTORS, _RING_RATIO = 12, 1.6
"""A station's paths are listed by so many directions, and by rings that grow by this factor."""
_DAY, _SECOND = timedelta(days=1), timedelta(seconds=1)
_EPOCH = datetime(1970, 1, 1)


def _moment(year: float) -> datetime:
    """The inverse of `Archive.year`, whose moments are whole seconds."""
    return _EPOCH + round((year - 1970) * YEAR_S) * _SECOND


def _day(year: float) -> date:
    return _moment(year).date()


def _mean(values: Floats, weight: Floats) -> float:
    return float(weight @ values / weight.sum())


def _scatter_s(estimates: Estimates, rows: Integers) -> float:
    """The median standard deviation of some readings, each taken as if it were a P."""
    table = estimates.located.readings[rows]
    scale_s = estimates.joint.scatter_s[rows] / table["factor"]
    return round(float(np.median(scale_s * deviation_of_scale(table["stretch"]))), 3)


def _shows_scatter(estimates: Estimates) -> bool:
    """Where the delays are less sure than a reading, they take up its error, which seems nil."""
    joint = estimates.joint
    used = joint.weight > 0
    is_surer = joint.delay_variance[used] < joint.scatter_s[used] ** 2
    return bool(2 * is_surer.sum() > len(is_surer))


def _paths(
    estimates: Estimates, rows: Integers, names: list[str], phase: Integers
) -> list[PathDelay]:
    """The mean delay of the readings that came from each direction and ring."""
    joint, foci = estimates.joint, estimates.joint.position[estimates.archive.event[rows]]
    distance, azimuth = separation(estimates.states.places[rows], foci)
    ring = (np.log1p(distance * KM_PER_DEGREE) / np.log(_RING_RATIO)).astype(int)
    sector = (azimuth * _SECTORS / 360).astype(int) % _SECTORS
    paths = []
    for _, own in groups((phase[rows] * _SECTORS + sector) * 100 + ring):
        members, weight = rows[own], joint.weight[rows[own]].astype(float)
        middle = weight @ foci[own]
        latitude, longitude = coordinates(middle / np.linalg.norm(middle))
        delay_s = joint.delay_s[members] + estimates.calibration_s[members]
        mean_s = _mean(delay_s, weight)
        # One value stands for all these sources, so their differences count as its error.
        error_s = _mean(joint.delay_variance[members] + (delay_s - mean_s) ** 2, weight) ** 0.5
        place = round(float(latitude), 2), round(float(longitude), 2)
        name = names[phase[members[0]]]
        paths.append(PathDelay(name, *place, round(mean_s, 3) + 0.0, round(error_s, 3)))
    return paths


def _period(
    estimates: Estimates,
    found: stations.StationEpoch,
    rows: Integers,
    names: list[str],
    phase: Integers,
) -> Period:
    """One row of the table, from the readings of one station in one epoch."""
    archive, joint, table = estimates.archive, estimates.joint, estimates.located.readings
    station, epoch, year = archive.stations[found.station], found.epoch, archive.year
    years = year[archive.event[rows]]
    used = rows[joint.weight[rows] > 0]
    period = Period(
        station.name,
        _day(years.min()),
        _day(years.max()),
        len(rows),
        round(float(estimates.states.good_share[rows].mean()), 2),
    )
    # A place from a printed distance differs by event, so it is given only to part namesakes.
    if not station.slack_km or archive.namesakes[station_key(station.name)] > 1:
        latitude, longitude = round(station.latitude, 4), round(station.longitude, 4)
        period = replace(period, listed_latitude=latitude, listed_longitude=longitude)
    # The delay and the scatter are those of its sharpest phase, which is P if it has any.
    sharpest = used[table["factor"][used] == table["factor"][used].min(initial=np.inf)]
    path_s = 0.0
    if len(sharpest):
        weight = joint.weight[sharpest].astype(float)
        path_s = _mean(joint.delay_s[sharpest] + estimates.calibration_s[sharpest], weight)
        period = replace(
            period,
            scatter_s=_scatter_s(estimates, sharpest),
            path_delay_s=round(path_s, 3) + 0.0,
            model=archive.field.model.name,
            paths=tuple(_paths(estimates, used, names, phase)),
        )
    middle = 1970 - period.days_from_middle(_EPOCH) / YEAR_DAYS
    period = replace(
        period,
        delay_s=round(path_s + float(epoch.offsets(np.array(middle))), 3) + 0.0,
        drift_s_per_year=round(epoch.drift, 3) + 0.0,
        finding="clock" if epoch.offset_s else "",
    )
    if found.place is None:
        return period
    latitude, longitude = (round(float(degrees), 3) for degrees in coordinates(found.place))
    return replace(period, finding="misplaced", latitude=latitude, longitude=longitude)


def _part(period: Period, begins: datetime, ends: datetime, moments: list[datetime]) -> Period:
    """Some of a period, or a little more. `moments` has the time of each reading's event."""
    return replace(
        period,
        start=begins.date(),
        end=ends.date(),
        start_time=None if begins.time() == time.min else begins.time(),
        end_time=None if ends.time() == time.max else ends.time(),
        readings=sum(begins <= moment <= ends for moment in moments),
        delay_s=round((period.delay_on(begins) + period.delay_on(ends)) / 2, 3) + 0.0,
    )


def _cut_between(last: datetime, first: datetime) -> tuple[datetime, datetime]:
    """The end of one period and the start of the next, halfway: at a midnight, if there is one."""
    if last.date() >= first.date():
        ends = last + max((first - last) // _SECOND // 2, 0) * _SECOND
        return ends, min(ends + _SECOND, max(first, ends))
    day = last.date() + (first.date() - last.date()) // 2
    return datetime.combine(day, time.max), datetime.combine(day + _DAY, time.min)


_Dated = tuple[Period, list[datetime]]


def _without_gaps(periods: list[_Dated]) -> Iterator[_Dated]:
    """One station's periods in order, each reaching halfway to the next."""
    limits = [periods[0][0].begins]
    for (_, before), (_, after) in pairwise(periods):
        limits += _cut_between(max(before), min(after))
    limits.append(periods[-1][0].ends)
    for (period, moments), begins, ends in zip(periods, limits[::2], limits[1::2], strict=True):
        yield _part(period, begins, ends, moments), moments


def _cut_by(
    period: Period, moments: list[datetime], suspect: SuspectStation | None
) -> Iterator[Period]:
    """A period with its reversed days apart. A row has one finding, so two need two rows."""
    if suspect is None or suspect.last_day < period.start or suspect.first_day > period.end:
        yield period
        return
    first, last = max(suspect.first_day, period.start), min(suspect.last_day, period.end)
    if suspect.throughout:
        first, last = period.start, period.end
    turned = Period(period.station, first, last, suspect.signs, finding="reversed")
    if period.finding:
        yield from (period, turned)
        return
    begins, ends = max(turned.begins, period.begins), min(turned.ends, period.ends)
    yield replace(_part(period, begins, ends, moments), finding="reversed")
    if period.start < first:
        yield _part(period, period.begins, datetime.combine(first - _DAY, time.max), moments)
    if last < period.end:
        yield _part(period, datetime.combine(last + _DAY, time.min), period.ends, moments)


def _timing_periods(estimates: Estimates) -> Iterator[_Dated]:
    names, phase = path_phases(estimates.located)
    by_station: dict[int, list[_Dated]] = {}
    timed, archive = np.flatnonzero(estimates.located.timed), estimates.archive
    moment_of_event = np.array([_moment(year) for year in archive.year.tolist()])
    shows_scatter = _shows_scatter(estimates)
    for number, own in groups(estimates.states.epoch[timed]):
        found, rows = estimates.states.epochs[number], timed[own]
        # All timing changes over the decades, so a period without a finding is cut by the ages.
        is_plain = not found.epoch.offset_s and found.place is None
        for _, part in groups(estimates.timing.age[archive.event[rows]] * is_plain):
            period = _period(estimates, found, rows[part], names, phase)
            period = period if shows_scatter else replace(period, scatter_s=None)
            moments = moment_of_event[archive.event[rows[part]]].tolist()
            by_station.setdefault(found.station, []).append((period, moments))
    for periods in by_station.values():
        yield from _without_gaps(periods)


class Age(NamedTuple):
    """How good all timing was over some years.

    The share is of the readings that are good, after any known error of their clocks, and the
    scatter is the standard deviation in seconds of a good P; NaN if the archive is too small to
    show it.
    """

    start: date
    end: date
    events: int
    sound_share: float
    scatter_s: float

    def __str__(self) -> str:
        scatter = f", and their P scattered by {self.scatter_s:.2g} s" * (self.scatter_s > 0)
        return (
            f"{self.start} to {self.end}, {counted(self.events, 'event')}: "
            f"{100 * self.sound_share:.0f} % of the times were good{scatter}."
        )


def ages(estimates: Estimates | None) -> list[Age]:
    """The archive's timing, in spans of ten years and a hundred events or more."""
    if estimates is None:
        return []
    archive, found, timed = estimates.archive, [], np.flatnonzero(estimates.located.timed)
    for _, own in groups(estimates.timing.age[archive.event[timed]]):
        rows = timed[own]
        years = archive.year[np.unique(archive.event[rows])]
        used = rows[estimates.joint.weight[rows] > 0]
        share = round(float(estimates.states.good_share[rows].mean()), 2)
        scatter_s = (
            _scatter_s(estimates, used) if len(used) and _shows_scatter(estimates) else np.nan
        )
        found.append(Age(_day(years.min()), _day(years.max()), len(years), share, scatter_s))
    return found


def station_history(estimates: Estimates | None, signs: Iterable[Agreement]) -> StationHistory:
    """The periods of every station that has a timed reading, or seems reversed."""
    signs = list(signs)
    suspects = suspect_stations(signs)
    # The signs name a station with its network, and the readings may not. Where a code is in two
    # networks, its reversal keeps the full name and a row of its own.
    codes = Counter(fold(name.partition(".")[2]) for name in {sign.station for sign in signs})
    by_name = {fold(s.station.partition(".")[2]): s for s in suspects if "." in s.station}
    by_name = {code: suspect for code, suspect in by_name.items() if codes[code] == 1}
    by_name |= {fold(suspect.station): suspect for suspect in suspects}
    periods, placed = list[Period](), set()
    for period, moments in _timing_periods(estimates) if estimates is not None else ():
        suspect = by_name.get(fold(period.station))
        parts = list(_cut_by(period, moments, suspect))
        placed |= {suspect for part in parts if part.finding == "reversed"}
        periods += parts
    periods += [
        Period(s.station, s.first_day, s.last_day, s.signs, finding="reversed")
        for s in suspects
        if s not in placed
    ]
    return StationHistory(periods, "the relocation's history")
