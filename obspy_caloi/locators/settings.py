"""The settings by which the user overrules a locator, and their checks."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from obspy import UTCDateTime

from ..core.errors import CaloiError
from ..geodesy import unit_vectors
from ..observations.parameters import Constraints
from ..observations.readings import Readings
from ..traveltimes.base import HIGHEST_KM
from ..traveltimes.tabulate import MAX_DEPTH_KM
from .solution import check_fixed_depth

_FIRST_WAVES_S = (-120.0, 1800.0)
"""Some reading lies within these seconds of a fixed origin time, even by a poor clock."""
_PLACE = "a latitude from -90 to 90 and a longitude from -180 to 360, in degrees"


def _numbers(value: Any, count: int) -> tuple[float, ...]:
    """So many floats; all NaN, which fails every check, if the value is anything else."""
    try:
        numbers = () if isinstance(value, str) else tuple(map(float, value))
    except (TypeError, ValueError):
        numbers = ()
    return numbers if len(numbers) == count else (np.nan,) * count


def _is_place(latitude: float, longitude: float) -> bool:
    return abs(latitude) <= 90 and -180 <= longitude <= 360


def checked_prior(value: Any) -> tuple[float, ...]:
    """A prior epicentre as latitude, longitude and km."""
    latitude, longitude, error_km = numbers = _numbers(value, 3)
    if not (_is_place(latitude, longitude) and 0.001 <= error_km <= 20_000):
        raise CaloiError(
            f"The prior epicentre is {value!r}. Give {_PLACE}, and their standard error in km, "
            "from 0.001 to 20000. To hold the epicentre, fix it."
        )
    return numbers


def _checked_epicentre(value: Any) -> tuple[float, ...]:
    if not _is_place(*(numbers := _numbers(value, 2))):
        raise CaloiError(f"The fixed epicentre is {value!r}. Give {_PLACE}.")
    return numbers


def _checked_range(value: Any) -> tuple[float, ...]:
    least, most = _numbers(value, 2)
    if not -HIGHEST_KM <= least <= most <= MAX_DEPTH_KM:
        raise CaloiError(
            f"The range of depth is {value!r}. Give the least and then the greatest, in kilometres "
            f"below sea level, from {-HIGHEST_KM:.0f} to {MAX_DEPTH_KM:.0f}."
        )
    return least, most


def _checked_time(value: Any) -> str:
    """As text, since a UTCDateTime can change and has no hash."""
    try:
        if isinstance(value, str | datetime | UTCDateTime | np.datetime64):
            return str(UTCDateTime(str(value).strip().replace(" ", "T", 1)))
    except (TypeError, ValueError):
        pass
    raise CaloiError(f"The fixed time is {value!r}. Give one such as 1950-08-14T22:51:24.5.")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What every locator takes. `location` applies the decisions before a locator sees readings."""

    decisions: Any = None


@dataclass(frozen=True, kw_only=True)
class Holding(Settings):
    """What a locator on travel times can hold or bound. `Robust` describes each."""

    model: Any = None
    fix_depth_km: float | None = None
    fix_epicentre: tuple[float, float] | None = None
    fix_time: Any = None
    depth_range_km: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_fixed_depth(self.fix_depth_km)
        for name, checked in (
            ("fix_epicentre", _checked_epicentre),
            ("fix_time", _checked_time),
            ("depth_range_km", _checked_range),
        ):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked(value))
        km, limits = self.fix_depth_km, self.depth_range_km
        if km is not None and limits is not None and not limits[0] <= km <= limits[1]:
            raise CaloiError(
                f"The fixed depth of {km:g} km is outside the range of {limits[0]:g} to "
                f"{limits[1]:g} km. Give one or the other."
            )

    def constraints(self, readings: Readings) -> Constraints:
        """What these settings hold or bound, for one event."""
        km, time = self.fix_depth_km, None
        if self.fix_time is not None:
            time = UTCDateTime(self.fix_time) - readings.reference
            after_s = readings.time[~readings.clockless[readings.station]] - time
            if len(after_s) and not (after_s == np.clip(after_s, *_FIRST_WAVES_S)).any():
                raise CaloiError(
                    f"no reading follows the fixed time {self.fix_time} within half an hour: the "
                    f"first is at {readings.reference}. Check the date and the time zone, and fix "
                    "the time of one event at a time."
                )
        return Constraints(
            self.depth_range_km if km is None else (km, km),
            None if self.fix_epicentre is None else unit_vectors(*self.fix_epicentre),
            time,
        )
