"""What a mechanism keeps in `extra`, so that it can be drawn and checked from the file alone."""

import json
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np
from obspy.core.event import FocalMechanism

from ..core.arrays import Floats
from ..events.extras import get_extra
from .numerics.double_couple import Plane, angles_of_couples
from .numerics.radiation import RATIO_KINDS


class Sign(NamedTuple):
    """One station's first motion, as a mechanism used it.

    Parameters
    ----------
    station, network : str
        As the bulletin wrote them.
    polarity : int
        +1 for a compression and −1 for a dilatation, after any reversal.
    azimuth, takeoff : float
        Of the ray at the focus, in degrees from north and from the downward vertical.
    distance_deg : float or None
    agrees : bool
        With this mechanism.
    probability : float
        Of this polarity, as the other stations predict it.
    reversed : bool
        Whether it was turned on request.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory)
    >>> sign = next(sign for sign in signs_used(mechanism) if sign.station == "Santa Lucia")
    >>> sign.polarity, sign.takeoff > 90
    (-1, True)
    """

    station: str
    network: str
    polarity: int
    azimuth: float
    takeoff: float
    distance_deg: float | None
    agrees: bool
    probability: float
    reversed: bool


class Observation(NamedTuple):
    """One polarity or amplitude ratio, as a mechanism used it.

    Parameters
    ----------
    station, network : str
        As the bulletin wrote them.
    kind : str
        A polarity of "P", "SH", "SV", "pP" or "sP", or a ratio "S/P", "SH/P", "SV/P" or "SV/SH".
    observed, predicted : float
        A polarity at the station, ±1 after any reversal; or a ratio, not as a logarithm.
    azimuth, takeoff : float
        Of the ray at the focus, in degrees from north and from the downward vertical.
    distance_deg : float or None
    agrees : bool
        With this mechanism. A ratio agrees if it is within a factor of four.

    Examples
    --------
    >>> Observation("KIP", "", "SH/P", 6.7, 9.1, 97.8, 45.4, None, True).is_ratio
    True
    """

    station: str
    network: str
    kind: str
    observed: float
    predicted: float
    azimuth: float
    takeoff: float
    distance_deg: float | None
    agrees: bool

    @property
    def is_ratio(self) -> bool:
        """Whether it is an amplitude ratio and no polarity."""
        return self.kind in RATIO_KINDS


class LeftOut(NamedTuple):
    """A polarity or amplitude ratio that a mechanism did not use.

    Parameters
    ----------
    station, network : str
        As the bulletin wrote them.
    kind : str
        The phase of a polarity, which may be empty, or the kind of a ratio.
    reason : str

    Examples
    --------
    >>> LeftOut("KIP", "", "PP", "they are not of the first P, nor of pP, sP or S").kind
    'PP'
    """

    station: str
    network: str
    kind: str
    reason: str


def recorded_path(distance_deg: Floats, azimuth: Floats) -> tuple[float, float]:
    """Rounded as a Sign keeps them, so that a run from those signs gives the same mechanism."""
    return round(float(distance_deg), 4), round(float(azimuth), 2)


def encode_rows(rows: Sequence[Sequence[object]]) -> str:
    """Rows as compact JSON."""
    return json.dumps(rows, ensure_ascii=False, separators=(",", ":"))


def encode_couples(couples: Floats) -> str:
    """Strikes, dips and rakes to the nearest degree."""
    return encode_rows(angles_of_couples(couples).round().astype(int).tolist())


def signs_used(mechanism: FocalMechanism) -> list[Sign]:
    """The signs of first P that one of this package's mechanisms used; none for another's.

    Parameters
    ----------
    mechanism : obspy.core.event.FocalMechanism
        Just made, or read back from QuakeML.

    Returns
    -------
    list of Sign
        In order of station.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory)
    >>> len(signs_used(mechanism))
    52
    """
    return [Sign(*row) for row in json.loads(get_extra(mechanism, "signs") or "[]")]


def observations_used(mechanism: FocalMechanism) -> list[Observation]:
    """Every polarity and amplitude ratio that one of this package's mechanisms used.

    Parameters
    ----------
    mechanism : obspy.core.event.FocalMechanism
        Just made, or read back from QuakeML.

    Returns
    -------
    list of Observation
        First P, then the other polarities, then the ratios. Empty for another author's mechanism.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory)
    >>> {observation.kind for observation in observations_used(mechanism)}
    {'P'}
    """
    first = [
        Observation._make((*s[:2], "P", s.polarity, s.polarity * (1 if s.agrees else -1), *s[3:7]))
        for s in signs_used(mechanism)
    ]
    rows = json.loads(get_extra(mechanism, "other_observations") or "[]")
    return first + [Observation(*row) for row in rows]


def observations_left_out(mechanism: FocalMechanism) -> list[LeftOut]:
    """Every polarity and amplitude ratio of the event that a mechanism did not use, and why.

    Parameters
    ----------
    mechanism : obspy.core.event.FocalMechanism
        One of this package's: just made, or read back from QuakeML.

    Returns
    -------
    list of LeftOut

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> observations_left_out(caloi.focal_mechanism(catalog[0], inventory))
    []
    """
    return [LeftOut(*row) for row in json.loads(get_extra(mechanism, "left_out") or "[]")]


def recorded_elevations(mechanism: FocalMechanism) -> Iterable[float]:
    """The elevation in metres of each sign's sensor; zeros without end if none was recorded."""
    text = get_extra(mechanism, "sign_elevations_m")
    return map(float, text.split()) if text else repeat(0.0)


def acceptable_planes(mechanism: FocalMechanism) -> list[Plane]:
    """A sample of the acceptable set of all families, one nodal plane for each member.

    Parameters
    ----------
    mechanism : obspy.core.event.FocalMechanism
        Just made, or read back from QuakeML.

    Returns
    -------
    list of Plane
        Strike, dip and rake to the nearest degree; empty for another author's mechanism.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory)
    >>> acceptable_planes(mechanism)[0]
    Plane(strike=..., dip=..., rake=...)
    """
    return [Plane(*row) for row in json.loads(get_extra(mechanism, "acceptable_set") or "[]")]


def entered_couple(mechanism: FocalMechanism) -> Floats | None:
    """The normals of a published solution's planes as entered, which need not be orthogonal."""
    text = get_extra(mechanism, "entered_normals")
    return np.array(json.loads(text)) if text else None
