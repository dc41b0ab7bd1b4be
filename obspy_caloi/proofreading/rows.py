"""Check the rows of one earthquake: times against O−C, and distances against their order."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..core.arrays import Floats
from .curve import PageCurve, reference
from .order import in_order
from .records import Misprint, PrintedRow, PrintedTime
from .slips import advice, likeliest, minutes_and_seconds, number, seconds, slips

# The curves against which a residual may have been taken. Brackets get lost, and the last volumes
# of the Summary have none.
_CURVES = {"P": ("P", "PKPdf"), "S": ("S", "SKS"), "PKP": ("PKPdf",), "SKS": ("SKS",)}
_CURVES |= {name: (name,) for name in ("PKPab", "SKKS")}
# The core's curve is taken where it is so near, and nearer by so much: S and SKS cross near 83°.
_NEAR_CORE_S, _NEARER_S = 40.0, 4.0
# Titles leave out a depth, or give it in prose. Rows so far off the curve make others be tried.
_OTHER_DEPTH_S, _DEPTHS_KM = 12.0, np.arange(0.0, 701.0, 50.0)
_FEWEST_ROWS = 4
_MOST_ON_ONE_CURVE = 500  # the cost grows as the cube
# The printed order is not quite strict.
_OUT_OF_ORDER_DEG = 0.35


@dataclass
class _Time:
    """A time with its row, and what the page's curve makes of it."""

    row: int
    printed: PrintedTime
    distance_deg: float
    computed_s: float
    curve: PageCurve | None = None
    is_off: bool = False

    def misfit(self, computed_s: Floats | float, distances_deg: Floats) -> Floats:
        """How far off the curve other values would be, in tolerances; NaN where it has no ray."""
        assert self.curve is not None
        expected_s, tolerance_s = self.curve.predict(distances_deg)
        return np.abs(computed_s - expected_s) / tolerance_s


def check_rows(rows: Sequence[PrintedRow], depth_km: float | None = None) -> list[Misprint]:
    """Find the times and distances that the other rows of their earthquake contradict.

    A reading that was bad in its day is no misprint: its O−C is as large as its error.

    Parameters
    ----------
    rows
        Of one earthquake, as printed: by rising distance.
    depth_km
        The printed depth, if there is one.

    Returns
    -------
    list of Misprint
        In the order of their lines.

    Examples
    --------
    >>> rows = [PrintedRow(1, "Alpha", "24·5", times=(PrintedTime("P", "6 32", "+12"),))]
    >>> print(check_rows(rows)[0].message.partition("; ")[2])
    the page may have P 5 32 (5 read as 6) or O−C +72 (7 read as 1)
    """
    distances = np.array([number(row.distance) for row in rows])
    times = [
        _Time(at, time, distances[at] + row.focus_deg, seconds(time.text) - number(time.residual))
        for at, row in enumerate(rows)
        for time in row.times
        if time.phase in _CURVES
    ]
    times = [time for time in times if math.isfinite(time.distance_deg + time.computed_s)]
    is_corrected = any(row.focus_deg for row in rows)  # so that the surface's tables serve
    _fit_curves(times, 0.0 if is_corrected else min(max(depth_km or 0.0, 0.0), _DEPTHS_KM[-1]))
    checked: list[list[_Time]] = [[] for _ in rows]
    for time in times:
        checked[time.row] += [time] if time.curve else []
    bounds = _bounds(distances, [any(not time.is_off for time in own) for own in checked])
    has_points = sum(map(_has_point, (row.distance for row in rows))) > len(rows) / 2
    found = []
    for row, own, between in zip(rows, checked, bounds, strict=True):
        if misprint := _check_distance(row, own, between, has_points):
            found.append(misprint)
        else:
            found += [_time_misprint(row, time) for time in own if time.is_off]
            found += _check_minutes(row)
    named = {misprint.line for misprint in found if misprint.phase is None}
    found += _check_components([row for row in rows if row.line not in named])
    return sorted(found, key=lambda misprint: misprint.line)


def _fit_curves(times: list[_Time], depth_km: float) -> None:
    """Give each time the curve of its phase, and say whether it is off that."""
    if not times:
        return
    names, misfits_s = _nearest_curves(times, depth_km)
    if len({time.row for time in times}) >= _FEWEST_ROWS and np.median(misfits_s) > _OTHER_DEPTH_S:
        typical_s = [np.median(_nearest_curves(times, depth)[1]) for depth in _DEPTHS_KM]
        if min(typical_s) < np.median(misfits_s) / 2:
            depth_km = float(_DEPTHS_KM[np.argmin(typical_s)])
            names, misfits_s = _nearest_curves(times, depth_km)
    for name in sorted(set(names)):
        own = [at for at, other in enumerate(names) if other == name]
        timed = sorted((at for at in own if misfits_s[at] < np.inf), key=lambda at: times[at].row)
        for part in np.array_split(timed, 1 + len(timed) // _MOST_ON_ONE_CURVE):
            values = [(times[at].distance_deg, times[at].computed_s) for at in part]
            curve = PageCurve(name, depth_km, *np.reshape(values, (-1, 2)).T)
            for at, is_off in zip(part, curve.off, strict=True):
                times[at].curve, times[at].is_off = curve, bool(is_off)
        # Where ak135 has no ray, the old tables may have one. But no station is beyond 180°.
        for at in own:
            if times[at].distance_deg > 180 and times[at].curve is None:
                times[at].curve, times[at].is_off = curve, True


def _nearest_curves(times: list[_Time], depth_km: float) -> tuple[list[str], Floats]:
    """The phase of ak135 that each computed time means, and how many seconds lie between them."""
    distances_deg, computed_s = np.array([(t.distance_deg, t.computed_s) for t in times]).T
    needed = {name for time in times for name in _CURVES[time.printed.phase]}
    apart_s = {
        name: np.nan_to_num(
            np.abs(computed_s - reference(name, distances_deg, depth_km)[0]), nan=np.inf
        )
        for name in needed
    }
    names = []
    for at, time in enumerate(times):
        own, core = (_CURVES[time.printed.phase][end] for end in (0, -1))
        is_core = apart_s[core][at] < min(_NEAR_CORE_S, apart_s[own][at] - _NEARER_S)
        names.append(core if is_core else own)
    return names, np.array([apart_s[name][at] for at, name in enumerate(names)])


def _bounds(distances: Floats, confirmed: list[bool]) -> list[tuple[float, float]]:
    """The distances between which each row stands; 0° and 180° if the rows are in no order."""
    known = np.flatnonzero(np.isfinite(distances) & (distances <= 180))
    weights = 1.0 + 2 * np.array(confirmed, dtype=float)[known]
    rising = known[in_order(distances[known], weights)]
    if len(rising) < max(0.7 * len(known), _FEWEST_ROWS - 1):
        return [(0.0, 180.0)] * len(distances)
    values, rows = [0.0, *distances[rising], 180.0], np.arange(len(distances))
    before, after = (np.searchsorted(rising, rows, side) for side in ("left", "right"))
    return [(values[low], values[high + 1]) for low, high in zip(before, after, strict=True)]


def _has_point(text: str) -> bool:
    return re.search(r"[.,·]\d", text) is not None


def _check_distance(
    row: PrintedRow, times: list[_Time], between: tuple[float, float], has_points: bool
) -> Misprint | None:
    """A distance is wrong if it is out of order, or if another makes all the row's times fit."""

    def is_outside(text: str) -> bool:
        return not between[0] - _OUT_OF_ORDER_DEG <= number(text) <= between[1] + _OUT_OF_ORDER_DEG

    if math.isnan(number(row.distance)) or not all(time.is_off for time in times):
        return None
    lacks_point = has_points and not _has_point(row.distance)
    if not (times or lacks_point or is_outside(row.distance)):
        return None
    texts = [slip.text for slip in slips(row.distance) if not is_outside(slip.text)]
    misfits = np.zeros(len(texts))
    for time in times if texts else ():
        others = np.array([number(text) for text in texts]) + row.focus_deg
        misfits = np.maximum(misfits, time.misfit(time.computed_s, others))
    misfit_of = dict(zip(texts, misfits.tolist(), strict=True))
    slip = likeliest(row.distance, lambda text: misfit_of.get(text, math.inf))
    if is_outside(row.distance):
        problem = f"its row stands between {between[0]:g}° and {between[1]:g}°"
    elif slip and len(times) > 1:
        problem = f"both its times and their O−C give {slip.text}°"
    elif slip and slip.rank == 0 and lacks_point:
        problem = "the other distances have decimals"
    else:
        return None
    message = f"{row.station} is at {row.distance}°, but {problem}; {advice(('Δ', slip))}"
    return Misprint(row.line, message)


def _time_misprint(row: PrintedRow, time: _Time) -> Misprint:
    assert time.curve is not None
    phase, text, residual = time.printed
    text, residual = " ".join(text.split()), residual.replace(" ", "")
    expected_s, tolerance_s = (v[0] for v in time.curve.predict(np.array([time.distance_deg])))

    def misfit(text: str, residual: str) -> float:
        if re.search(r" (?:[6-9]\d|\d{3})", text):  # no page prints so many seconds
            return math.inf
        return float(abs(seconds(text) - number(residual) - expected_s) / tolerance_s)

    of_time = likeliest(text, lambda other: misfit(other, residual))
    of_residual = likeliest(residual, lambda other: misfit(text, other))
    message = (
        f"{row.station}'s {phase} is {text}, but its O−C of {residual} s and the page's times at "
        f"{row.distance}° make it {minutes_and_seconds(expected_s + number(residual))}; "
        f"{advice((phase, of_time), ('O−C', of_residual))}"
    )
    return Misprint(row.line, message, phase)


def _check_minutes(row: PrintedRow) -> Iterator[Misprint]:
    """Surface waves take about half a minute a degree, and a lost point makes that five."""
    usual = number(row.distance) / 2
    for phase, text in row.minutes:
        digits = re.sub(r"[^\d.,·]", "", text)
        if digits.isdigit() and len(digits) > 1 and number(digits) > 5 * usual + 3:
            message = (
                f"{row.station}'s {phase} is at {digits} minutes, but at {row.distance}° it is "
                f"due at about {usual:.0f}; the page may have {digits[:-1]}·{digits[-1]} "
                "(a lost decimal point)"
            )
            yield Misprint(row.line, message, phase)


def _check_components(rows: Sequence[PrintedRow]) -> Iterator[Misprint]:
    """The rows of one station repeat its distance and azimuth. If two differ, both are named."""
    for station, group in groupby(rows, lambda row: row.station):
        own = list(group)
        for name in ("distance", "azimuth") if station and len(own) > 1 else ():
            texts = {row.line: getattr(row, name) for row in own if getattr(row, name)}
            for line, text in texts.items():
                others = [
                    t for t in texts.values() if abs(number(t) - number(text)) > _OUT_OF_ORDER_DEG
                ]
                if 2 * len(others) >= len(texts):
                    causes = [slip.cause for slip in slips(text) if slip.text == others[0]]
                    yield Misprint(
                        line,
                        f"{station}'s {name} is {text}° here, but {others[0]}° in its other row; "
                        f"one of them is a slip{f' (here, {causes[0]})' if causes else ''}",
                    )
