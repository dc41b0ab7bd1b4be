"""Magnitudes of ObsPy events, from the amplitudes of their bulletins. See docs/magnitudes.md.

In: a located Event with Amplitudes. Out: Magnitudes and StationMagnitudes. `formulas`, `scales`,
`choice`, `conventions` and `network` know numbers only; `unpack` makes those of an Event, and
`build` makes the results. It may import `mechanisms`, `stations`, `events` and all below them.
"""

from ..events.lookup import best_magnitude
from .estimate import estimate_magnitudes
from .record import (
    AmplitudeFinding,
    amplitude_findings,
    amplitude_uses,
    is_proxy,
    own_magnitudes,
    unused_amplitudes,
)

__all__ = [
    "AmplitudeFinding",
    "amplitude_findings",
    "amplitude_uses",
    "best_magnitude",
    "estimate_magnitudes",
    "is_proxy",
    "own_magnitudes",
    "unused_amplitudes",
]
