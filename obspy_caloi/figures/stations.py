"""A station's timing through the years, with the periods that a relocation found."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy.core.event import Event

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..core.station_names import split_label, station_key
from ..events.lookup import best_origin, each_event
from ..events.picks import station_identities
from ..history import Period, StationHistory
from . import canvas
from .canvas import GREY, INK
from .chart import GAP, Axis, Chart, Line, Marks, Patches, broken, rows_of
from .mapped import date_of, fractional_year, time_axis
from .plot import plot
from .survey import Survey
from .symbols import AZIMUTH_AXIS, COARSE, WAVES

PERIOD_FINDINGS = {
    "clock": ("wrong clock", "#e69f0030"),
    "misplaced": ("misplaced", "#cc79a738"),
    "reversed": ("reversed polarity", "#009e7328"),
}
"""The name and the shade of each finding of a period."""

TIMING_COLUMNS = 7
"""Of a timing: the event's number, the year, the azimuth, the error in s, the wave, its use, and
the step in s of a time without seconds."""

_YEAR_S = 365.25 * 86400
_WIDEST_S = 150.0
"""The default scale holds a clock that is two minutes wrong, but not a wrong hour."""


def timings(survey: Survey, number: int) -> Iterator[tuple[str, tuple[float, ...]]]:
    """The station and the timing of each reading with a clock: its correction plus its residual."""
    if survey.origin is not None and (day := date_of(survey.origin)) is not None:
        year, waves = fractional_year(day), list(WAVES)
        for row in survey.readings:
            if np.isfinite(row.seconds + row.residual):
                error = row.correction + row.residual
                if row.finding is not None and row.finding.cause == "known place":
                    error += row.finding.seconds or 0.0
                wave = waves.index(row.wave)
                yield row.station, (number, year, row.azimuth, error, wave, row.used, row.step_s)


def _add_periods(chart: Chart, periods: Sequence[Period], ends: Floats) -> None:
    """Shade each period with a finding; the delay holds at its middle, and drifts from there."""
    for finding, (label, shade) in PERIOD_FINDINGS.items():
        if spans := [end for p, end in zip(periods, ends, strict=True) if p.finding == finding]:
            low, high = chart.y.start, chart.y.end
            boxes = [[(a, low), (b, low), (b, high), (a, high)] for a, b in spans]
            chart.layers.append(Patches(np.array(boxes), label, shade))
    years = np.array([(p.ends - p.begins).total_seconds() / _YEAR_S for p in periods])
    delay, drift, scatter = np.array(
        [(p.delay_s, p.drift_s_per_year or 0, p.scatter_s) for p in periods], dtype=float
    ).T
    lines = np.stack([ends, delay[:, None] + np.outer(drift * years, [-0.5, 0.5])], axis=-1)
    width = np.outer(scatter, [0, 1])[:, None]
    bands = np.concatenate([lines - width, (lines + width)[:, ::-1]], axis=1)
    chart.layers.append(
        Patches(bands[np.isfinite(bands).all(axis=(1, 2))], "± scatter", "#7a7a7a40")
    )
    chart.add(Line(broken(lines), "delay in each epoch", INK, 1.3))


def timing_chart(
    station: str,
    rows: Floats,
    periods: Sequence[Period],
    against: str = "year",
    limit_s: float | None = None,
) -> Chart:
    """The chart of `station_residuals`, from rows of `TIMING_COLUMNS`."""
    if against not in ("year", "azimuth"):
        raise CaloiError(f"`against` is {against!r}. Give 'year' or 'azimuth'.")
    periods = periods if against == "year" else []
    if not len(rows) and not periods:
        raise canvas.NothingToDraw(
            f"{station}: there is no residual to draw. Give located events, and the station's "
            "name as the bulletin writes it."
        )
    numbers, years, azimuths, errors, waves, used, step_s = rows.T
    ends = [(fractional_year(p.begins), fractional_year(p.ends)) for p in periods]
    if against == "year":
        # A history may leave a period open, by a date far off.
        room = max(np.ptp(years), 1.0) if len(rows) else np.inf
        ends_seen = np.clip(
            np.ravel(ends), years.min(initial=9999) - room, years.max(initial=0) + room
        )
        x, places = time_axis(np.concatenate([years, ends_seen]))
    else:
        x, places = AZIMUTH_AXIS, azimuths
    sizes = np.abs([*errors, *(abs(p.delay_s) + (p.scatter_s or 0) for p in periods)])
    edge = limit_s or max(np.nanmax(sizes[sizes < _WIDEST_S], initial=0), 0.005)
    remark = "Before any correction: a clock that is fast gives positive values."
    if beyond := (np.abs(errors) > edge).sum():
        remark += f" Beyond the scale, and drawn at its edge: {beyond}."
    y = Axis("Observed − predicted (s)", -1.08 * edge, 1.08 * edge)
    title = f"{canvas.short(station, 36)}: residuals against {against}"
    chart = Chart(title + ", enlarged" * bool(limit_s), remark, x, y)
    chart.add(Line(rows_of([(x.start, 0), (x.end, 0)]), colour=GREY))
    if periods:
        _add_periods(chart, periods, rows_of(places[len(rows) :]))
    points = np.column_stack([places[: len(rows)], np.clip(errors, -edge, edge)])
    area = 16 if len(rows) < 500 else 5
    chart.add(Marks(points[step_s > 0], COARSE[1], COARSE[0], GREY, GREY, 7 * area))
    for wave, (marker, colour, label) in enumerate(WAVES.values()):
        for use, fill in ((1, colour), (0, "white")):
            own = (waves == wave) & (used == use)
            events = numbers[own].astype(int).tolist()
            chart.add(Marks(points[own], label, marker, fill, colour, area, 0.6, events=events))
            label *= not own.any()
    if not used.all():
        chart.add(Marks(GAP, "hollow: not used", fill="white", edge=GREY))
    return chart


def station_residuals(
    events: Iterable[Event],
    station: str,
    history: StationHistory | None = None,
    *,
    ax: Axes | None = None,
    against: Literal["year", "azimuth"] = "year",
    limit_s: float | None = None,
) -> Figure:
    """One station's residuals before any correction, with the epochs of its history.

    A wrong clock shows as a step or a drift against the years, and a station that is not where the
    list says as a wave against azimuth.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, each with its preferred origin and magnitude.
    station : str
        As the bulletin writes it; case and accents do not matter. XX.ST01 is network XX's alone.
    history : StationHistory, optional
        As `relocate` returns it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    against : {"year", "azimuth"}
        The azimuth is that from the epicentre to the station.
    limit_s : float, optional
        The end of the scale in seconds. By default it holds every residual under 150 s.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        If the station has neither a residual nor a period.

    Examples
    --------
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory)
    >>> figures.station_residuals([event], "Basel").axes[0].get_title("left")
    'Basel: residuals against year'
    """
    label, rows, codes = split_label(station), [], dict[str, str]()
    key, network = station_key(station), label.network if label else ""
    for number, event in enumerate(each_event(events)):
        survey = Survey(event, None, best_origin(event))
        named = zip(survey.names, station_identities(event.picks), strict=True)
        own = {n for n, i in named if i.key == key and (not network or i.network in ("", network))}
        rows += [timing for name, timing in timings(survey, number) if name in own]
        codes |= survey.codes
    periods = history.of(station) if history is not None else []
    chart = timing_chart(station, np.reshape(rows, (-1, TIMING_COLUMNS)), periods, against, limit_s)
    chart.codes = codes
    return plot(chart, ax)
