"""The choice and wording of a map's parallels, meridians and scale bar."""

import numpy as np

from ..core.arrays import Floats

WIDE_DEG = 45.0
"""A map of a greater radius is round."""

_STEPS_DEG = np.array([*np.outer(10.0 ** np.arange(-4, 1), [1, 2, 5]).ravel(), 10, 20, 30])


def levels_between(low: float, high: float) -> Floats:
    """Up to six round latitudes or longitudes in a span of degrees; more on a map of the world."""
    step = _STEPS_DEG[min(int(np.searchsorted(_STEPS_DEG, (high - low) / 6)), len(_STEPS_DEG) - 1)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


def degrees(value: float, sides: str) -> str:
    """A latitude (`sides` "NS") or a longitude ("EW") as a map prints it."""
    value = round(value, 6)
    return f"{abs(value):.8g}°{'' if value % 180 == 0 else sides[int(value < 0)]}"


def place_words(latitude: float, longitude: float) -> str:
    """A place, to about a kilometre."""
    return f"{degrees(round(latitude, 2), 'NS')} {degrees(round(longitude, 2), 'EW')}"


def scale_bar(radius_km: float) -> tuple[float, str]:
    """A round length in km, of at most a quarter of the map's width, and its label."""
    decade = 10 ** np.floor(np.log10(radius_km / 2))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= radius_km / 2)
    return length, f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"
