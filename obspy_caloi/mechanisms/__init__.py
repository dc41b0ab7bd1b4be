"""Focal mechanisms of ObsPy events, from the polarities of their picks.

In: a located Event. Out: FocalMechanisms. `numerics` knows arrays only. It may import `stations`,
`traveltimes`, `events` and all below them.
"""

from .compare import kagan_angle
from .published import published_mechanism
from .record import Sign, acceptable_planes, signs_used
from .settings import FirstMotion
from .solve import focal_mechanism
from .suspects import Agreement, SuspectStation, station_agreement, suspect_stations

__all__ = [
    "Agreement",
    "FirstMotion",
    "Sign",
    "SuspectStation",
    "acceptable_planes",
    "focal_mechanism",
    "kagan_angle",
    "published_mechanism",
    "signs_used",
    "station_agreement",
    "suspect_stations",
]
