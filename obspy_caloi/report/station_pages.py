"""A page for each station of a relocated catalogue, and their table in the index."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ..core.arrays import Floats
from ..figures.graticule import place_words
from ..figures.stations import PERIOD_FINDINGS, TIMING_COLUMNS, timing_chart
from ..history import Period, StationHistory
from ..stations.names import fold
from .cells import number
from .files import station_file
from .gallery import Gallery
from .render import render
from .svg import Link
from .tables import Row, Table, table

_CLOSE_UP_MEDIANS = 6.0
"""The close-up's scale, in medians of the residuals' size."""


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
    header = ["From", "To", "#Readings", "#Sound (%)", "#Delay (s)", "#Drift (s a year)"]
    listed = [(period.listed_latitude, period.listed_longitude) for period in periods]
    places = ["" if y is None or x is None else place_words(y, x) for y, x in listed]
    rows, has_namesakes = [], len(set(places) - {""}) > 1
    for period, place in zip(periods, places, strict=True):
        row = [*period.limits, number(period.readings, 0)]
        row += [number(period.sound_share, 0, 100), number(period.delay_s, 2)]
        row += [number(period.drift_s_per_year or None, 2), number(period.scatter_s, 2)]
        row += [_finding(period), *[place] * has_namesakes]
        rows.append(Row(row, "flagged" * bool(period.finding)))
    return table([*header, "#Scatter (s)", "Finding", *["Listed at"] * has_namesakes], rows)


class Stations:
    """Each station's timings, 48 bytes a reading, and its periods, by its folded name."""

    def __init__(self, history: StationHistory | None) -> None:
        self._names: dict[str, str] = {}
        self._timings: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._periods: dict[str, list[Period]] = defaultdict(list)
        for period in sorted(
            history.periods if history is not None else (), key=lambda p: p.begins
        ):
            self._periods[self._key(period.station)].append(period)

    def _key(self, name: str) -> str:
        self._names.setdefault(fold(name), name)
        return fold(name)

    def _rows(self, key: str) -> Floats:
        return np.reshape(self._timings[key], (-1, TIMING_COLUMNS))

    def add(self, timings: Iterable[tuple[str, tuple[float, ...]]]) -> None:
        """Keep one event's timings."""
        for name, timing in timings:
            self._timings[self._key(name)].extend(timing)

    def table(self) -> Table:
        """Those with a finding first."""
        rows = []
        for key, name in sorted(self._names.items()):
            _, years, _, errors, *_ = self._rows(key).T
            span = (
                " to ".join(map(str, sorted({int(min(years)), int(max(years))})))
                if len(years)
                else ""
            )
            found = "; ".join(
                f"{_finding(period)}, {period.span}"
                for period in self._periods[key]
                if period.finding
            )
            median = number(float(np.median(errors)), 2) if len(errors) else ""
            cells = [name, str(len(errors)), span, median, found]
            rows.append(Row(cells, "flagged" * bool(found), station_file(name)))
        header = ["Station", "#Readings", "Years", "#Median residual (s)", "Findings"]
        return table(header, sorted(rows, key=lambda row: not row.kind))

    def pages(self, links: Sequence[Link], codes: Mapping[str, str]) -> Iterator[tuple[str, bytes]]:
        """Each file's name and content. `links` lead to the events, by number."""
        for key, name in sorted(self._names.items()):
            rows, periods, plots = self._rows(key), self._periods[key], Gallery(links)
            chart = partial(timing_chart, name, rows, periods)
            plots.add("years", chart)
            # A misplaced station's wave may be tens of seconds high, so azimuth gets more room.
            sizes = np.abs(rows[:, 3]) if len(rows) else np.zeros(1)
            close, wide = np.quantile(sizes, [0.5, 0.85]) * (_CLOSE_UP_MEDIANS, 1.5)
            whole = plots.drawings[0].chart.y.end if plots.drawings else 0.0
            if 0 < 3 * close < whole:
                plots.add("years-close-up", partial(chart, limit_s=close))
            limit = max(close, wide)
            plots.add("azimuth", partial(chart, "azimuth", limit if 2 * limit < whole else None))
            own = {name: codes[name]} if name in codes else {}
            values = {"count": len(rows), "periods": _periods_table(periods), "plots": plots}
            yield station_file(name), render("station.html", title=name, codes=own, **values)
