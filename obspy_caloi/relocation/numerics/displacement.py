"""Find where a station stands, if its residuals follow the azimuth to the source."""

import numpy as np

from ...core.arrays import Floats, Integers
from ...geodesy import KM_PER_DEGREE, shifted
from ...observations import clocks, errors
from ...observations.parameters import arc_deg, evenly
from .archive import Located

PRICE = 13.0
"""In the logarithm: one station in a hundred is misplaced, at one of some thousand places."""
_MOST_READINGS = 80
_RINGS, _SPOKES = 1.3 ** np.arange(-9.0, 7.0), np.radians(np.arange(0, 360, 15))
"""Places are tried on rings, in units of the typical distance to the events, and on spokes."""
_ZOOM = np.mgrid[-2:3, -2:3].reshape(2, -1) / 2
_BLUR_S_PER_KM = 0.04
"""What a km between tried places adds to a reading's error."""


def find_place(located: Located, rows: Integers, listed: Floats, sigma_s: Floats) -> Floats:
    """The unit vector from which some readings of one station, with these errors, fit best.

    Rings are tried about the listed place, for a slip of the pen, and about the events, for a code
    that means another station. The best place is then looked at ever more closely.
    """
    some = evenly(len(rows), _MOST_READINGS)
    rows, sigma_s = rows[some], sigma_s[some, None]
    events = located.event[rows]
    foci, depth = located.position[events], np.maximum(located.depth_km[events, None], 0)
    observed, phases = located.observed[rows, None], located.row[rows, None].astype(int)

    def best(places: Floats, cell_km: Floats) -> int:
        residual = observed - located.field.lookup(phases, arc_deg(foci, places), depth).time
        fit = errors.student_t(
            np.nan_to_num(residual, nan=1e4), np.hypot(sigma_s, _BLUR_S_PER_KM * cell_km)
        )
        return int(
            np.log(fit + errors.cauchy(np.zeros(1), 3 * clocks.CLOCK_SCALE_S)).sum(axis=0).argmax()
        )

    middle = foci.sum(axis=0) / (np.linalg.norm(foci.sum(axis=0)) + 1e-12)
    # A wave covers some 7 km in a second.
    typical_km = min(
        float(np.median(arc_deg(foci, listed[None]))) * KM_PER_DEGREE,
        7 * float(np.abs(np.median(observed))) + 1,
    )
    radius = np.repeat(typical_km * _RINGS, len(_SPOKES))
    angle = np.tile(_SPOKES, len(_RINGS))
    places = np.concatenate(
        [
            shifted(centre, radius * np.sin(angle), radius * np.cos(angle))
            for centre in (listed, middle)
        ]
    )
    cells_km = np.tile(0.3 * radius, 2)
    place, cell_km = places[(row := best(places, cells_km))], cells_km[row]
    for _ in range(7):
        places = shifted(place, *_ZOOM * cell_km)
        place, cell_km = places[best(places, np.array(cell_km / 2))], 0.55 * cell_km
    return np.asarray(place)
