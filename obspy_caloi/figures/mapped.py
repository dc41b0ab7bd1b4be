"""The little that the figures of a catalogue keep of each event, which can then be let go."""

import calendar
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from obspy.core.event import Event, Magnitude, Origin

from ..core.arrays import Floats
from ..core.grades import LOCATION_GRADES
from ..events.assessment import location_grade
from ..events.extras import get_extra, get_number, nominal_time
from ..events.lookup import (
    best_magnitude,
    best_mechanism,
    best_origin,
    bulletin_origin,
    each_event,
    event_label,
    has_epicentre,
)
from ..magnitudes import is_proxy
from ..mechanisms.compare import couple_of
from ..mechanisms.numerics.double_couple import Plane, plane_from_couple
from .canvas import GRADE_COLOURS, INK, RED, NothingToDraw, true_minus
from .chart import GAP, Axis, Chart, Marks, padded
from .ellipses import Ellipse, ellipse_of

_DAY_S = 86400
_AREA_PER_MAGNITUDE = 2.2
"""A marker's area grows by this factor with each unit of magnitude."""


class Focus(NamedTuple):
    """An origin's place. The depth is in km, and NaN where it is missing or unresolved."""

    latitude: float
    longitude: float
    depth_km: float
    depth_fixed: bool
    depth_range_km: tuple[float, float] | None
    """At 90 %."""
    ellipse: Ellipse | None
    grade: str


class Mapped(NamedTuple):
    """One event of a catalogue. `year` has its fraction; it and `magnitude` may be NaN."""

    number: int
    label: str
    year: float
    focus: Focus
    single: Focus | None
    """Of a relocated event: where it lay when it was located alone."""
    earlier: tuple[float, float] | None
    """The bulletin's own epicentre."""
    magnitude: float
    scale: str
    plane: Plane | None
    poor_plane: bool


def fractional_year(day: date) -> float:
    """A date, or a date and time, as a year with its fraction."""
    moment = day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)
    days = (moment - datetime(day.year, 1, 1)).total_seconds() / _DAY_S
    return day.year + days / (365 + calendar.isleap(day.year))


def date_of(timed: Origin) -> datetime | None:
    """The time of an origin or a pick. A nominal time on the first day of 1970 is no date."""
    time = timed.time
    undated = time is None or (nominal_time(timed) and 0 <= time.timestamp < _DAY_S)
    return None if undated else time.datetime


def time_axis(years: Floats) -> tuple[Axis, Floats]:
    """The axis and the places on it: years, or for a sequence of under three years, days."""
    if np.ptp(years) >= 3:
        return padded("Year", years, 0), years
    year = int(years.min())
    length = 365 + calendar.isleap(year)
    first = int((years.min() - year) * length + 1e-6)
    start = date.fromordinal(date(year, 1, 1).toordinal() + first)
    days = (years - year) * length - first
    return padded(f"Days after the start of {start}", days, 0.01), days


def scale_name(magnitude: Magnitude) -> str:
    """The magnitude's type, marked if it is a proxy."""
    name = magnitude.magnitude_type or "M"
    return f"{name} proxy" if is_proxy(magnitude) else name


def focus_of(origin: Origin | None) -> Focus | None:
    """None without an epicentre."""
    if origin is None or not has_epicentre(origin):
        return None
    status, grade = get_extra(origin, "depth_status"), location_grade(origin)
    low, high = get_number(origin, "depth_low_km"), get_number(origin, "depth_high_km")
    return Focus(
        float(origin.latitude),
        float(origin.longitude),
        np.nan if origin.depth is None or status == "unresolved" else origin.depth / 1000,
        status == "fixed" or origin.depth_type == "operator assigned",
        None if low is None or high is None else (low, high),
        ellipse_of(origin),
        grade if grade in LOCATION_GRADES else "",
    )


def _alone(origin: Origin) -> Focus | None:
    keys = "latitude longitude depth_km semi_major_km semi_minor_km major_azimuth"
    numbers = [get_number(origin, f"alone_{key}") for key in keys.split()]
    if None in numbers:
        return None
    latitude, longitude, depth_km, major, minor, azimuth = np.array(numbers).tolist()
    status, grade = get_extra(origin, "alone_depth_status"), get_extra(origin, "alone_grade")
    depth_km = np.nan if status == "unresolved" else depth_km
    ellipse = Ellipse(major, minor, azimuth, 90.0)
    low, high = (get_number(origin, f"alone_depth_{end}_km") for end in ("low", "high"))
    interval = None if low is None or high is None or status == "fixed" else (low, high)
    return Focus(latitude, longitude, depth_km, status == "fixed", interval, ellipse, grade or "")


def mapped(event: Event, number: int) -> Mapped | None:
    """An event's part in the figures of a catalogue; None without an epicentre."""
    origin, earlier, mechanism = best_origin(event), bulletin_origin(event), best_mechanism(event)
    if origin is None or (focus := focus_of(origin)) is None:
        return None
    printed = None if earlier is origin else focus_of(earlier)
    couple, magnitude, day = couple_of(mechanism), best_magnitude(event), date_of(origin)
    return Mapped(
        number,
        event_label(event),
        np.nan if day is None else fractional_year(day),
        focus,
        _alone(origin),
        printed and printed[:2],
        np.nan if magnitude is None else float(magnitude.mag),
        "" if magnitude is None else scale_name(magnitude),
        None if couple is None else plane_from_couple(couple),
        mechanism is not None and get_extra(mechanism, "grade") == "D",
    )


def mapped_rows(events: Iterable[Event]) -> list[Mapped]:
    """Those that have an epicentre."""
    rows = (mapped(event, number) for number, event in enumerate(each_event(events)))
    return [row for row in rows if row]


def require_rows(rows: Sequence[Mapped], lack: str, remedy: str) -> None:
    """Refuse a figure of no events."""
    if not rows:
        raise NothingToDraw(f"No event has {lack} to draw. {remedy}")


def mark_events(
    chart: Chart, rows: Sequence[Mapped], points: Floats, noun: str, hollow: bool = False
) -> None:
    """A dot for each event, coloured by its grade with the best on top, and sized by magnitude."""
    usual = 24.0 if len(rows) < 200 else 14.0 if len(rows) < 2000 else 5.0
    magnitudes = np.array([row.magnitude for row in rows])
    known = magnitudes[np.isfinite(magnitudes)]
    middle = float(np.median(known)) if len(known) else 0.0

    def area(magnitude: Floats) -> Floats:
        steps = np.clip(np.nan_to_num(magnitude - middle, nan=-2 * bool(len(known))), -2, 3.5)
        return usual * _AREA_PER_MAGNITUDE**steps

    for grade in ("", *reversed(LOCATION_GRADES)):
        own = [index for index, row in enumerate(rows) if row.focus.grade == grade]
        colour, label = GRADE_COLOURS.get(grade, RED), f"grade {grade}" if grade else noun
        style = ("", "o", "white", colour) if hollow else (label, "o", colour, INK)
        numbers = [rows[index].number for index in own]
        width = 0.8 if hollow else 0.3
        chart.add(Marks(points[own], *style, area(magnitudes[own]), width, events=numbers))
    if len(known) > 1 and not hollow and chart.view:
        for whole in np.unique(
            np.rint([max(known.min(), middle - 2), min(known.max(), middle + 3)])
        ):
            label = true_minus(f"magnitude {whole + 0.0:g}")
            chart.add(Marks(GAP, label, "o", "white", INK, float(area(whole)), 0.5))
