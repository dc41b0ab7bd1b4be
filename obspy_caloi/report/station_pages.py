"""A page for each station of a relocated catalogue, and their table in the index."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ..batch.tally import Tally
from ..core.arrays import Floats
from ..core.progress import counted
from ..core.station_names import split_label, station_key
from ..figures.graticule import place_words
from ..figures.stations import PERIOD_FINDINGS, TIMING_COLUMNS, timing_chart
from ..history import Period, StationHistory
from .cells import number
from .doubts import Listed, doubts_table
from .files import station_file
from .gallery import Gallery
from .render import render
from .rows import Row, Table, table
from .svg import Link
from .visits import Visit, Whereabouts

_CLOSE_UP_MEDIANS = 6.0
"""The close-up's scale, in medians of the residuals' size."""
_HISTORY_SLACK_KM = 4.0
"""A history's row still applies to a station whose listed place has since changed by this much."""


def _finding(period: Period) -> str:
    words = (
        PERIOD_FINDINGS[period.finding][0] if period.finding in PERIOD_FINDINGS else period.finding
    )
    if (
        period.finding == "misplaced"
        and period.latitude is not None
        and period.longitude is not None
    ):
        words += f": it seems to be near {place_words(period.latitude, period.longitude)}"
    return words or ""


def _periods_table(periods: Sequence[Period]) -> Table:
    header = ["From", "To", "#Estimated from (readings)", "#Inliers (%)", "#Delay (s)"]
    header += ["#Drift (s a year)", "#Scatter (s)", "Finding"]
    rows = []
    for period in periods:
        row = [*period.limits, number(period.readings or None, 0)]
        row += [number(period.sound_share, 0, 100), number(period.delay_s, 2)]
        row += [number(period.drift_s_per_year or None, 2), number(period.scatter_s, 2)]
        rows.append(Row([*row, _finding(period)], "flagged" * bool(period.finding)))
    return table(header, rows)


class _Dossier:
    """All that is kept of one station. A timing takes 56 bytes."""

    def __init__(self, name: str, where: Whereabouts, file: str) -> None:
        self.name, self.title, self.where, self.file = name, name, where, file
        self.tally, self.timings = Tally(), array("d")
        self.periods: list[Period] = []
        self.doubts: list[Listed] = []

    @property
    def rows(self) -> Floats:
        return np.reshape(self.timings, (-1, TIMING_COLUMNS))

    def row(self) -> Row:
        _, years, _, errors, _, _, step_s = self.rows.T
        span = sorted({int(min(years)), int(max(years))}) if len(years) else []
        found = "; ".join(f"{_finding(p)}, {p.span}" for p in self.periods if p.finding)
        exact = errors[step_s == 0]
        counts = self.tally.counts
        picks = sum(count for key, count in counts.items() if key.startswith("pick:"))
        cells = [self.title, str(picks), str(self.tally.reasons("pick", "used").total())]
        cells += [str(counts["findings"] or ""), " to ".join(map(str, span))]
        cells += [number(float(np.median(exact)), 2) if len(exact) else "", found]
        return Row(cells, "flagged" * bool(found), self.file)

    def plots(self, links: Sequence[Link]) -> Gallery:
        rows, plots = self.rows, Gallery(links)
        chart = partial(timing_chart, self.name, rows, self.periods)
        plots.add("years", chart)
        # A misplaced station's wave may be tens of seconds high, so azimuth gets more room.
        exact = rows[rows[:, -1] == 0]
        sizes = np.abs(exact[:, 3]) if len(exact) else np.zeros(1)
        close, wide = np.quantile(sizes, [0.5, 0.85]) * (_CLOSE_UP_MEDIANS, 1.5)
        whole = plots.drawings[0].chart.y.end if plots.drawings else 0.0
        if 0 < 3 * close < whole:
            plots.add("years-close-up", partial(chart, limit_s=close))
        limit = max(close, wide)
        plots.add("azimuth", partial(chart, "azimuth", limit if 0 < 2 * limit < whole else None))
        return plots


class Stations:
    """The stations of all events so far, by the key of their name."""

    def __init__(self, history: StationHistory | None) -> None:
        self._history = history
        self._named: dict[str, list[_Dossier]] = defaultdict(list)

    def _matching(self, key: str, name: str, where: Whereabouts) -> list[_Dossier]:
        """Those that it may be, the nearest first; or else a new one."""
        namesakes = self._named[key]
        if found := [station for station in namesakes if station.where.may_be(where)]:
            found.sort(key=lambda station: station.where.network != where.network)
            return sorted(found, key=lambda station: station.where.apart_km(where))
        namesakes.append(_Dossier(name, where, station_file(key, len(namesakes))))
        return namesakes[-1:]

    def add(self, visits: Sequence[Visit], doubts: Sequence[Listed]) -> list[str]:
        """Keep what one event has of its stations. Gives the file of each one's page."""
        stations = []
        for visit in visits:
            where, history = visit.where, self._history
            if not (visit.is_listed or history is None or history.has_namesakes(visit.key)):
                where = Whereabouts(where.network)  # The history had the list, and knows better.
            stations.append(station := self._matching(visit.key, visit.name, where)[0])
            surest = min(station.where, where, key=lambda place: place.slack_km)
            station.where = surest._replace(network=station.where.network or where.network)
            station.tally.add(visit.counts)
            station.timings.extend(value for timing in visit.timings for value in timing)
        for listed in doubts:
            if listed.doubt.at_station is not None:
                stations[listed.doubt.at_station].doubts.append(listed)
        return [station.file for station in stations]

    def close(self) -> None:
        """After the last event: hand out the history's periods, and tell namesakes apart."""
        for period in sorted(self._history or (), key=lambda period: period.begins):
            codes = split_label(period.station)
            where = Whereabouts(codes.network if codes else "")
            key = station_key(period.station)
            if period.listed_latitude is None or period.listed_longitude is None:
                stations = self._matching(key, period.station, where)
            else:
                place = period.listed_latitude, period.listed_longitude
                where = Whereabouts(where.network, *place, _HISTORY_SLACK_KM)
                if period.latitude is not None and period.longitude is not None:
                    # The list may since have been mended.
                    mended = where._replace(latitude=period.latitude, longitude=period.longitude)
                    if not any(other.where.may_be(where) for other in self._named[key]):
                        where = mended
                stations = self._matching(key, period.station, where)[:1]
            for station in stations:
                station.periods.append(period)
        for namesakes in self._named.values():
            for station in namesakes * (len(namesakes) > 1):
                network, latitude, longitude, slack_km = station.where
                marks = [f"network {network}"] * bool(network)
                marks += [place_words(latitude, longitude)] * bool(np.isfinite(slack_km))
                station.title = f"{station.name} ({', '.join(marks) or 'not placed'})"

    def _all(self) -> list[_Dossier]:
        return [station for key in sorted(self._named) for station in self._named[key]]

    def table(self) -> Table:
        """Those with a finding first."""
        header = ["Station", "#Readings", "#Used", "#Likely errors", "Years"]
        header += ["#Median residual (s)", "Findings"]
        rows = (station.row() for station in self._all())
        return table(header, sorted(rows, key=lambda row: not row.kind))

    def pages(self, links: Sequence[Link], codes: Mapping[str, str]) -> Iterator[tuple[str, bytes]]:
        """Each file's name and content. `links` lead to the events, by number."""
        for station in self._all():
            counts, name = station.tally.counts, station.name
            events = counted(counts["events"], "event")
            errors = counted(counts["findings"], "likely error")
            namesakes = self._named[station_key(name)]
            yield (
                station.file,
                render(
                    "station.html",
                    station.file,
                    title=station.title,
                    codes={name: codes[name]} if name in codes else {},
                    summary=[f"{events}, {errors}.", *station.tally.ledger()],
                    namesakes=[
                        Link(s.title, f"../{s.file}") for s in namesakes if s is not station
                    ],
                    plots=station.plots(links),
                    periods=_periods_table(station.periods),
                    doubts=doubts_table(station.doubts, "../"),
                ),
            )
