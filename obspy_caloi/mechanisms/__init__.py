"""Focal mechanisms of ObsPy events, from the polarities and amplitude ratios of their picks.

In: a located Event. Out: FocalMechanisms. `numerics` knows arrays only. It may import `stations`,
`traveltimes`, `events` and all below them.
"""

from .compare import kagan_angle
from .published import published_mechanism
from .record import (
    LeftOut,
    Observation,
    Sign,
    acceptable_planes,
    observations_left_out,
    observations_used,
    signs_used,
)
from .settings import FirstMotion
from .solve import focal_mechanism
from .suspects import Agreement, SuspectStation, station_agreement, suspect_stations

__all__ = [
    "Agreement",
    "FirstMotion",
    "LeftOut",
    "Observation",
    "Sign",
    "SuspectStation",
    "acceptable_planes",
    "focal_mechanism",
    "kagan_angle",
    "observations_left_out",
    "observations_used",
    "published_mechanism",
    "signs_used",
    "station_agreement",
    "suspect_stations",
]
