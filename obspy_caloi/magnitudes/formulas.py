"""The formulas of the magnitude scales, on plain arrays.

They are the IASPEI standards of 2013 (New Manual of Seismological Observatory Practice 2, DS 3.1).
Amplitudes are zero to peak, and logarithms are to base 10. None checks a scale's range: `scales`
holds those.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats

# The Wood–Anderson seismometer, as IASPEI specifies it.
WOOD_ANDERSON_PERIOD_S = 0.8
WOOD_ANDERSON_DAMPING = 0.7

# Mw = exp(a + b M) + c, as (a, b, c), from ISC-GEM (Di Giacomo et al. 2015).
PROXY_COEFFICIENTS = {"MS": (-0.222, 0.233, 2.863), "mb": (-4.664, 0.859, 4.555)}


def local_magnitude(amplitude_nm: ArrayLike, hypocentral_km: ArrayLike) -> Floats:
    """ML, with the attenuation of southern California.

        ML = log A + 1.11 log R + 0.00189 R − 2.09

    Parameters
    ----------
    amplitude_nm : array
        A, on a Wood–Anderson response of gain 1.
    hypocentral_km : array
        R, the distance from the focus.

    Returns
    -------
    array

    Examples
    --------
    Richter's definition: 1 mm on the instrument, whose gain is 2080, at 100 km is ML 3.

    >>> print(local_magnitude(1e6 / 2080, 100).round(2))
    3.0
    """
    distance = np.asarray(hypocentral_km, dtype=float)
    return np.log10(amplitude_nm) + 1.11 * np.log10(distance) + 0.00189 * distance - 2.09


def wood_anderson_gain(period_s: ArrayLike) -> Floats:
    """The share of a ground displacement that a Wood–Anderson response of gain 1 shows.

        G = 1 / √((1 − u²)² + (2 h u)²),   u = T / 0.8 s,   h = 0.7

    Parameters
    ----------
    period_s : array
        T, the period of the ground's motion.

    Returns
    -------
    array

    Examples
    --------
    >>> wood_anderson_gain([0.1, 0.8, 3]).round(2).tolist()
    [1.0, 0.71, 0.07]
    """
    u = np.asarray(period_s, dtype=float) / WOOD_ANDERSON_PERIOD_S
    return 1 / np.hypot(1 - u**2, 2 * WOOD_ANDERSON_DAMPING * u)


@cache
def _q_table() -> Callable[[tuple[Floats, Floats]], Floats]:
    from scipy.interpolate import RegularGridInterpolator  # Slow to import, and seldom needed.

    table = np.genfromtxt(Path(__file__).with_name("gutenberg_richter_q.csv"), delimiter=",")
    axes = table[1:, 0], table[0, 1:]
    return RegularGridInterpolator(axes, table[1:, 1:], bounds_error=False)


def attenuation(distance_deg: ArrayLike, depth_km: ArrayLike) -> Floats:
    """Q(Δ, h) for vertical P, by Gutenberg and Richter (1956) as the USGS tabulates it.

    Parameters
    ----------
    distance_deg : array
        Δ, from 5° to 109°.
    depth_km : array
        h. One beyond the table's 0–700 km is taken as its end.

    Returns
    -------
    array
        For amplitudes in µm, interpolated linearly; NaN at other distances.

    Examples
    --------
    >>> print(attenuation(23.5, 0).round(2))
    6.35
    """
    distance, depth = np.broadcast_arrays(distance_deg, np.clip(depth_km, 0, 700))
    return _q_table()((distance, depth))


def body_wave_magnitude(
    ratio_nm_s: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike
) -> Floats:
    """mb and mB_BB.

        m = log(A/T) + Q(Δ, h) − 3

    Parameters
    ----------
    ratio_nm_s : array
        A/T, vertical displacement over period; or V/2π for a velocity V.
    distance_deg, depth_km : array
        Δ and h.

    Returns
    -------
    array

    Examples
    --------
    >>> print(body_wave_magnitude(100 / 1.0, 22, 25).round(2))
    5.2
    """
    return np.log10(ratio_nm_s) + attenuation(distance_deg, depth_km) - 3


def surface_wave_magnitude(ratio_nm_s: ArrayLike, distance_deg: ArrayLike) -> Floats:
    """Ms_20, Ms_BB and MS: the Prague formula of 1962, whose constant is 3.3 for µm.

        M = log(A/T) + 1.66 log Δ + 0.3

    Parameters
    ----------
    ratio_nm_s : array
        A/T, displacement over period; or V/2π for a velocity V.
    distance_deg : array
        Δ.

    Returns
    -------
    array

    Examples
    --------
    >>> print(surface_wave_magnitude(20_000 / 20, 100).round(2))
    6.62
    """
    return np.log10(ratio_nm_s) + 1.66 * np.log10(distance_deg) + 0.3


def proxy_moment_magnitude(magnitude: ArrayLike, kind: str) -> Floats:
    """The Mw that is usual for a given MS or mb. It is no measurement of the moment.

        Mw = exp(−0.222 + 0.233 MS) + 2.863
        Mw = exp(−4.664 + 0.859 mb) + 4.555

    Parameters
    ----------
    magnitude : array
    kind : {"MS", "mb"}

    Returns
    -------
    array

    Examples
    --------
    >>> print(proxy_moment_magnitude(7.0, "MS").round(2))
    6.95
    """
    a, b, c = PROXY_COEFFICIENTS[kind]
    return np.exp(a + b * np.asarray(magnitude, dtype=float)) + c
