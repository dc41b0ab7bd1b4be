"""Check the titles of a page: an epicentre against its cosines, a date against its neighbours."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from .. import geodesy
from .order import in_order
from .records import Misprint
from .slips import advice, likeliest, number

# Cosines are printed to three places or more, and the epicentre is rounded to 0.1°.
_TOLERANCE = 0.0025
_FIELDS = {"day": "%d", "hour": "%H", "year": "%Y"}


def direction_cosines(latitude: float, longitude: float) -> dict[str, float]:
    """The constants with which the Summary computed distances and azimuths.

        A, B, C = cos φ cos λ, cos φ sin λ, sin φ
        D, E    = sin λ, −cos λ
        G, H, K = sin φ cos λ, sin φ sin λ, −cos φ

    >>> [round(direction_cosines(19, -68)[letter], 3) for letter in "ABC"]
    [0.354, -0.877, 0.326]
    """
    (cos_phi, sin_phi), (cos_lam, sin_lam) = (
        (math.cos(angle), math.sin(angle)) for angle in map(math.radians, (latitude, longitude))
    )
    values = [cos_phi * cos_lam, cos_phi * sin_lam, sin_phi, sin_lam, -cos_lam]
    values += [sin_phi * cos_lam, sin_phi * sin_lam, -cos_phi]
    return dict(zip("ABCDEGHK", values, strict=True))


def _contradicted(cosines: Mapping[str, float], latitude: float, longitude: float) -> list[str]:
    """The cosines that do not fit a place. Some volumes use its geocentric latitude."""
    wrong = []
    for phi in (latitude, float(geodesy.geocentric_latitude(latitude))):
        expected = direction_cosines(phi, longitude)
        wrong.append([k for k, value in cosines.items() if abs(value - expected[k]) > _TOLERANCE])
    return min(wrong, key=len)


def _epicentre_of(cosines: Mapping[str, float]) -> tuple[float, float] | None:
    """The place that most of the cosines agree on, though one of them may be misprinted too."""
    a, b, c, d, e, g, h, k = (cosines.get(letter, math.nan) for letter in "ABCDEGHK")
    sine = math.copysign(math.hypot(g, h), c)
    latitudes = [math.atan2(c, math.hypot(a, b)), math.atan2(c, -k), math.atan2(sine, -k)]
    places = [
        (math.degrees(phi), math.degrees(lam))
        for phi in latitudes
        for lam in (math.atan2(b, a), math.atan2(d, -e))
        if math.isfinite(phi + lam)
    ]
    return min(places, key=lambda place: len(_contradicted(cosines, *place)), default=None)


def _angle(value: float, letters: str) -> str:
    return f"{abs(value):.1f}°{letters[value < 0]}"


def check_cosines(
    line: int, epicentre: tuple[float, float] | None, cosines: Mapping[str, float]
) -> Misprint | None:
    """Find an epicentre that its direction cosines contradict.

    Cosines that disagree among themselves do no harm, since nothing else uses them.

    Parameters
    ----------
    line
        Of the title.
    epicentre
        Its latitude and longitude in degrees, or None if none could be read.
    cosines
        By their letters, A to K.

    Returns
    -------
    Misprint or None

    Examples
    --------
    >>> print(check_cosines(1, (19, 68), {"A": 0.354, "B": -0.877, "C": 0.326}).message)
    the epicentre is 19.0°N 68.0°E, but its direction cosines give 19.0°N 68.0°W; the page may...
    """
    place = _epicentre_of(cosines)
    if place is None or len(wrong := _contradicted(cosines, *place)) > len(cosines) // 4:
        return None
    given = f"its direction cosines give {_angle(place[0], 'NS')} {_angle(place[1], 'EW')}"
    if epicentre is None:
        return Misprint(line, f"no epicentre can be read in the title, but {given}; correct it")
    if len(_contradicted(cosines, *epicentre)) <= len(wrong):
        return None
    found = []
    for name, typed, meant, letters in zip(
        ("latitude", "longitude"), epicentre, place, ("NS", "EW"), strict=True
    ):
        # Geocentric and geographic latitudes differ by up to 0.19°.
        def misfit(text: str, meant: float = meant) -> float:
            return abs(number(text) - meant) / 0.25

        if misfit(f"{typed:.2f}") >= 1 and (slip := likeliest(f"{typed:+.1f}", misfit)):
            cause = slip.cause if number(slip.text) * typed > 0 else "the other hemisphere"
            found.append(
                (name, slip._replace(text=_angle(number(slip.text), letters), cause=cause))
            )
    typed_place = f"{_angle(epicentre[0], 'NS')} {_angle(epicentre[1], 'EW')}"
    return Misprint(line, f"the epicentre is {typed_place}, but {given}; {advice(*found)}")


def check_dates(titles: Sequence[tuple[int, datetime]]) -> list[Misprint]:
    """Find the earthquakes that are out of their order in time.

    Parameters
    ----------
    titles
        The line and the origin time of each, as printed. If most are in no order, none is named.

    Returns
    -------
    list of Misprint

    Examples
    --------
    >>> days = [(line, datetime(1920, 2, day)) for line, day in enumerate([10, 11, 18, 13, 14])]
    >>> print(check_dates(days)[0].message.partition("; ")[2])
    the page may have the day 13 (3 read as 8)
    """
    times = [time for _, time in titles]
    days = np.array([(time - datetime.min).total_seconds() / 86400 for time in times])
    rising = in_order(days, np.ones(len(days))).tolist()
    if len(rising) < len(days) / 2:
        return []
    found = []
    for at in sorted(set(range(len(times))) - set(rising)):
        before = max((times[k] for k in rising if k < at), default=None)
        after = min((times[k] for k in rising if k > at), default=None)
        neighbours = [f"follows one of {before:%Y-%m-%d %H:%M}"] if before else []
        neighbours += [f"precedes one of {after:%Y-%m-%d %H:%M}"] if after else []
        slips = [
            (f"the {name}", likeliest(f"{times[at]:{code}}", misfit))
            for name, code in _FIELDS.items()
            for misfit in [_Between(times[at], name, before, after)]
        ]
        message = (
            f"the earthquake of {times[at]:%Y-%m-%d %H:%M} {' and '.join(neighbours)}; "
            f"{advice(*slips)}"
        )
        found.append(Misprint(titles[at][0], message))
    return found


class _Between:
    """The misfit of a time with one field changed: under 1 between its neighbours, and near."""

    def __init__(
        self, time: datetime, field: str, before: datetime | None, after: datetime | None
    ) -> None:
        self._time, self._field, self._before, self._after = time, field, before, after

    def __call__(self, text: str) -> float:
        try:
            time = self._time.replace(**{self._field: int(text)})  # type: ignore[arg-type]
        except ValueError:
            return math.inf
        if not (self._before or time) <= time <= (self._after or time):
            return math.inf
        return abs((time - (self._before or self._after or time)).total_seconds()) / 86400 / 31
