"""The rows of a station history."""

import csv
import io
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, NamedTuple

from ..core.atomic import atomic_write
from ..core.digest import digest
from ..core.progress import counted
from ..core.station_names import split_label, station_key
from ..io import spreadsheet_text

if TYPE_CHECKING:
    from pandas import DataFrame

FINDINGS = ("clock", "misplaced", "reversed")
YEAR_DAYS = 365.25
_DAY = timedelta(days=1)
_SHORT_DAYS = 60
"""The drift of a shorter period is told by the day."""


class PathDelay(NamedTuple):
    """How late a phase comes to a station from the sources about one place.

    Parameters
    ----------
    phase : str
        "P" and "S" stand for Pn and Sn too.
    latitude, longitude : float
        Of the sources, in degrees.
    delay_s, error_s : float
        Seconds after the model's time, and one standard error.

    Examples
    --------
    >>> print(PathDelay("P", 35.2, 139.1, 0.4, 0.15))
    P 35.2 139.1 +0.4 0.15
    """

    phase: str
    latitude: float
    longitude: float
    delay_s: float
    error_s: float

    def __str__(self) -> str:
        return "{} {} {} {:+} {}".format(*self)


@dataclass(frozen=True)
class Period:
    """One station, for as long as it behaved alike. Only the name is needed.

    Parameters
    ----------
    station : str
        As the bulletin writes it.
    start, end : datetime.date
        Both days are included.
    readings : int
        How many timed readings it was learned from.
    sound_share : float, optional
        The share of events in which its time was right, once the delay is taken off.
    delay_s : float
        How late its P is, in seconds: positive for a clock that is fast.
    scatter_s : float, optional
        The standard deviation of a good P, in seconds.
    finding : {"", "clock", "misplaced", "reversed"}
    drift_s_per_year : float
        The delay holds at the middle of the period, and changes at this rate.
    latitude, longitude : float, optional
        Where a misplaced station seems to stand, in degrees.
    listed_latitude, listed_longitude : float, optional
        Where the list had it. They tell two stations of one name apart.
    path_delay_s : float
        The part of the delay that is the mean of `paths`. The rest is the clock's.
    model : str
        The travel-time model that `paths` correct.
    paths : tuple of PathDelay
    start_time, end_time : datetime.time, optional
        UTC, where the period holds only part of its first or last day.

    Examples
    --------
    >>> kobe = Period("Kobe", date(1930, 1, 1), date(1930, 12, 31), delay_s=25, drift_s_per_year=4)
    >>> round(kobe.delay_on(date(1930, 12, 31)))
    27
    """

    station: str
    start: date = date.min
    end: date = date.max
    readings: int = 0
    sound_share: float | None = None
    delay_s: float = 0.0
    scatter_s: float | None = None
    finding: str = ""
    drift_s_per_year: float = 0.0
    latitude: float | None = None
    longitude: float | None = None
    listed_latitude: float | None = None
    listed_longitude: float | None = None
    path_delay_s: float = 0.0
    model: str = ""
    paths: tuple[PathDelay, ...] = ()
    start_time: time | None = None
    end_time: time | None = None

    @property
    def begins(self) -> datetime:
        """Its first moment, in UTC."""
        return datetime.combine(self.start, self.start_time or time.min)

    @property
    def ends(self) -> datetime:
        """Its last moment, in UTC."""
        return datetime.combine(self.end, time.max if self.end_time is None else self.end_time)

    @property
    def limits(self) -> tuple[str, str]:
        """Its start and end as text; empty where it is open."""
        start, end = (
            f"{_cell(day)} {_cell(hour)}".strip()
            for day, hour in ((self.start, self.start_time), (self.end, self.end_time))
        )
        return start, end

    @property
    def span(self) -> str:
        """When it holds, in words."""
        start, end = self.limits
        if start and end:
            return f"{start} to {end}"
        return f"from {start}" if start else f"until {end}" if end else "at all times"

    def days_from_middle(self, day: date) -> float:
        """Negative before the middle of the period. A date without a time stands for its noon."""
        moment = day if isinstance(day, datetime) else datetime.combine(day, time(12))
        return ((moment - self.begins) + (moment - self.ends)) / _DAY / 2

    def delay_on(self, day: date) -> float:
        """The delay in seconds on one day or at one moment, with the drift."""
        return self.delay_s + self.drift_s_per_year * self.days_from_middle(day) / YEAR_DAYS

    @property
    def sentence(self) -> str:
        """The finding in words; empty if there is none."""
        if not self.finding:
            return ""
        said = "its polarities seem reversed"
        if self.finding == "clock" and not (self.delay_s or self.drift_s_per_year):
            said = "its clock was wrong by an unknown amount"
        elif self.finding == "clock":
            size = f"{abs(self.delay_s):.{int(abs(self.delay_s) < 10)}f} s"
            said = f"its clock was about {size} {'fast' if self.delay_s > 0 else 'slow'}"
            if self.drift_s_per_year:
                is_short = (self.end - self.start).days < _SHORT_DAYS
                days, unit = (YEAR_DAYS, "day") if is_short else (1, "year")
                rate = self.drift_s_per_year / days
                said += f" midway, and drifted by {rate:+.{1 + (abs(rate) < 1)}f} s a {unit}"
        elif self.finding == "misplaced":
            said = "it is not where the list says"
            if self.latitude is not None and self.longitude is not None:
                said += f"; its times fit latitude {self.latitude}, longitude {self.longitude}"
        basis = ""
        if self.readings:
            fit = self.sound_share is not None and self.finding != "reversed"
            share = f", of which {self.sound_share:.0%} then fit" if fit else ""
            basis = f" ({counted(self.readings, 'reading')}{share.replace('%', ' %')})"
        return f"{self.station}, {self.span}: {said}{basis}."


COLUMNS = tuple(field.name for field in fields(Period))


def _cell(value: object) -> str:
    if value in (date.min, date.max):
        return ""
    if isinstance(value, tuple):
        return "; ".join(map(str, value))
    return (
        spreadsheet_text(value) if isinstance(value, str) else "" if value is None else str(value)
    )


class StationHistory:
    """The periods of all stations. `relocate` learns one, and `locate(history=...)` applies it.

    Parameters
    ----------
    periods : iterable of Period
    name : str
        What the origins will call it.

    Examples
    --------
    >>> history = StationHistory([Period("Kobe", delay_s=25.0, finding="clock"), Period("Osaka")])
    >>> history
    <StationHistory of 2 stations in 2 periods: 1 clock>
    >>> [period.delay_s for period in history.of("KOBE")]
    [25.0]
    """

    def __init__(self, periods: Iterable[Period], name: str = "the given history") -> None:
        self.periods = tuple(
            sorted(periods, key=lambda p: (station_key(p.station), p.begins, p.ends))
        )
        self.name = name
        self._by_station: dict[str, list[Period]] = defaultdict(list)
        for period in self.periods:
            self._by_station[station_key(period.station)].append(period)
        self.fingerprint = digest(self.to_csv())
        self.is_checked = False
        """Whether a batch has named the stations that its list lacks, so its events need not."""

    def __iter__(self) -> Iterator[Period]:
        return iter(self.periods)

    def __len__(self) -> int:
        return len(self.periods)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StationHistory) and self.periods == other.periods

    def __hash__(self) -> int:
        return hash(self.periods)

    def __repr__(self) -> str:
        counts = Counter(period.finding for period in self.findings)
        found = ", ".join(f"{counts[kind]} {kind}" for kind in FINDINGS if counts[kind])
        sizes = f"{counted(len(self._by_station), 'station')} in {counted(len(self), 'period')}"
        return f"<StationHistory of {sizes}: {found or 'no finding'}>"

    def _repr_html_(self) -> str:
        """The periods with a finding, or else the first few."""
        frame = self.to_dataframe()[list(COLUMNS[: COLUMNS.index("longitude") + 1])]
        shown = frame[frame.finding != ""] if self.findings else frame
        table = shown.to_html(index=False, na_rep="", max_rows=20)
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}<p>{repr(self)[1:-1]}</p></div>'

    @property
    def findings(self) -> list[Period]:
        """The periods in which something was wrong."""
        return [period for period in self.periods if period.finding]

    def of(self, station: str) -> list[Period]:
        """The periods of one station. Case and accents do not matter."""
        # XX.ST01..HHZ is ST01, but it is not YY.ST01.
        return [
            period
            for period in self._by_station.get(station_key(station), [])
            if len(
                {
                    codes.network
                    for name in (station, period.station)
                    if (codes := split_label(name))
                }
                - {""}
            )
            < 2
        ]

    def has_namesakes(self, station: str) -> bool:
        """Whether the name stands for several listed places, as a code of two networks does."""
        places = {(p.listed_latitude, p.listed_longitude) for p in self.of(station)}
        return len(places - {(None, None)}) > 1

    def sentence(self, period: Period) -> str:
        """A finding in words, which also say which is meant of several stations of one name."""
        if period.listed_latitude is None or not self.has_namesakes(period.station):
            return period.sentence
        name = f"{period.station} (listed at {period.listed_latitude}, {period.listed_longitude})"
        return replace(period, station=name).sentence

    @property
    def reversals(self) -> list[str]:
        """The reversed periods, as entries of `FirstMotion.reverse`."""
        return [f"{p.station}@{p.start}..{p.end}" for p in self if p.finding == "reversed"]

    def to_csv(self) -> str:
        """The table as text."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(COLUMNS)
        writer.writerows([_cell(getattr(period, key)) for key in COLUMNS] for period in self)
        return text.getvalue()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the table as CSV, which `read_history` and `--history` read."""
        text = self.to_csv()
        with atomic_write(path) as stream:
            # Without the mark, Excel takes UTF-8 for the local code page.
            stream.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))

    def to_dataframe(self) -> "DataFrame":
        """One row a period. It may be edited, and given as `history=`."""
        from pandas import DataFrame

        rows = [vars(period) | {"paths": _cell(period.paths)} for period in self]
        frame = DataFrame(rows, columns=list(COLUMNS))
        numbers = [field.name for field in fields(Period) if "float" in str(field.type)]
        return frame.astype(dict.fromkeys(numbers, float))
