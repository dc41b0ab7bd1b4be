"""Felt reports and back-azimuths, as layers of a map."""

import numpy as np

from ..core.arrays import Floats
from ..core.felt import FeltReport
from ..events.extras import get_extra
from ..events.felt import felt_reports
from ..geodesy import destination
from .canvas import GREY, INK, RED
from .chart import Chart, Label, Line, Marks, View, broken, rows_of
from .survey import Survey

_COLOURS = ("#eef3f8", "#c5e0e5", "#a1d3a8", "#f0e066", "#f3a63b", "#d9602e", "#a32638", "#4d1140")
"""From weak to strong, and from light to dark, so that they also read in grey."""
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_MOST_RAYS = 12
"""More back-azimuths than this would hide the map."""


def _drawn(survey: Survey) -> list[FeltReport]:
    reports = [] if survey.origin is None else felt_reports(survey.origin)
    return [report for report in reports if report.status != "unusable"]


def _places(reports: list[FeltReport]) -> Floats:
    return rows_of(np.array([(report.latitude, report.longitude) for report in reports]))


def felt_places(survey: Survey) -> Floats:
    """Those that frame a map. An outlier may be misplaced, and lie anywhere."""
    return _places([report for report in _drawn(survey) if report.status == "used"])


def add_felt_reports(chart: Chart, survey: Survey, view: View) -> None:
    """A disc for each report, larger and darker by its degree, and a cross on each outlier."""
    reports = _drawn(survey)
    places = _places(reports)
    seen = view.holds(places)
    scale = get_extra(survey.origin, "intensity_scale") if reports else ""
    tips = np.array([f"{report.place}: {report.written}" for report in reports], dtype=object)
    # "Felt" has no degree, and a range is drawn as its lower one.
    degrees = np.array(
        [0 if r.written[0] in "Ff" else int((r.intensity or 0) + 0.45) for r in reports]
    )
    for degree in np.unique(degrees[seen]):
        rows, fill, label, step = seen & (degrees == degree), "white", "felt", 0
        if degree:
            step = int(np.clip(degree if scale == "JMA" else round(0.8 * degree) - 2, 0, 7))
            fill, label = (
                _COLOURS[step],
                f"{scale} {degree if scale == 'JMA' else _ROMAN[degree - 1]}",
            )
        chart.add(Marks(places[rows], label, "o", fill, GREY, 60 + 16 * step, 0.5, [*tips[rows]]))
    out = seen & np.array([report.status != "used" for report in reports], dtype=bool)
    chart.add(Marks(places[out], "report set aside", "X", RED, INK, 34, 0.4, [*tips[out]]))
    chart.labels += [Label(places[row], reports[row].place, True) for row in np.flatnonzero(out)]


def add_backazimuths(chart: Chart, survey: Survey) -> None:
    """The great circle of each one that was used, from its station to the epicentre's distance."""
    picks = {str(pick.resource_id): pick for pick in survey.event.picks}
    rays = []
    for arrival in survey.origin.arrivals if survey.origin is not None else ():
        key = str(arrival.pick_id)
        if arrival.backazimuth_weight and key in survey.bearings and key in picks:
            site, azimuth = survey.sites[key], picks[key].backazimuth
            if azimuth is not None:
                azimuth += 180 * (get_extra(arrival, "backazimuth_finding") == "reversed")
                arcs = np.linspace(0, min(1.1 * survey.bearings[key][0], 180), 60)
                rays.append(
                    np.column_stack(destination(site.latitude, site.longitude, arcs, azimuth))
                )
    if 0 < len(rays) <= _MOST_RAYS:
        chart.add(Line(broken(rays), "back-azimuth", GREY, 0.7, "--"))
