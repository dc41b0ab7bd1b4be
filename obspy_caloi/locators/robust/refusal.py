"""When the robust method declines to name an epicentre."""

import numpy as np

from ...core.arrays import Floats
from ...core.errors import CaloiError, TooFewReadings
from ...geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, offsets_km
from ..adjustment import adjust
from ..solution import require_bounded, require_spread
from . import priors
from .evidence import Evidence
from .field import STAND_INS
from .mixture import Mixture

# An earthquake must not explain the times worse than chance does by more than this logarithm.
# It may be a little worse: with few readings, even a true one pays more for its unknowns.
_WORSE_THAN_CHANCE = -6.0
# P from farther than this crosses a network with less slowness than this, in s/km.
_DISTANT_DEG, _DISTANT_SLOWNESS = 20.0, 0.1
_ADVICE = "Check the date, the stations' positions, and that the readings belong to one event."


def require_enough(evidence: Evidence, unknowns: int) -> None:
    """Raise `TooFewReadings` if there is nothing to try."""
    measured = int(evidence.onset_count.sum() - evidence.clockless.sum())
    leading = [phase in STAND_INS or phase.startswith("PK") for phase in evidence.phases]
    stations = len(np.unique(evidence.positions[evidence.station[leading]], axis=0))
    if stations < 3 or measured < unknowns:
        raise TooFewReadings(
            f"a location needs at least {unknowns} times or intervals from three stations with P "
            f"or S, and there are {measured} from {stations}. Add readings or stations."
        )
    require_spread(evidence.positions)


def require_agreement(mixture: Mixture, log_evidence: float, spare: float) -> None:
    """Refuse readings that agree on a focus no better than random times would."""
    evidence = mixture.evidence
    # By chance each measurement, and the origin time, falls anywhere in the bulletin's window;
    # or, as rarely as a wild reading does, outside it.
    measured = mixture.station_weight @ (evidence.onset_count - evidence.clockless)
    outside = np.abs(evidence.time - np.median(evidence.time)) > evidence.window_s
    strays = (mixture.station_weight[evidence.station] * evidence.share) @ outside
    log_chance = strays * np.log(priors.WILD_RATE / 2) - (measured - 1) * np.log(evidence.window_s)
    if spare < -0.25 or log_evidence - log_chance < _WORSE_THAN_CHANCE:
        raise CaloiError(f"too few of the readings agree on any one focus. {_ADVICE}")


def require_explained(times: Floats, residuals: Floats, weights: Floats) -> None:
    """Refuse a fit whose residuals are nearly as wide as the times themselves."""
    spread = np.average((times - np.average(times, weights=weights)) ** 2, weights=weights)
    misfit = np.average(residuals**2, weights=weights)
    if misfit > max(0.3 * spread, 1.0):
        raise CaloiError(
            f"the best focus misses the times by {misfit**0.5:.0f} s, and they differ by only "
            f"{spread**0.5:.0f} s, so it explains nothing. {_ADVICE}"
        )


def require_no_plane_wave(
    evidence: Evidence, distance_deg: Floats, times: Floats, residuals: Floats, weights: Floats
) -> None:
    """Refuse a near focus for first arrivals that cross the network as a distant one's do."""
    used = weights > 0
    stations = evidence.station[used]
    has_interval = np.bincount(stations, evidence.share[used]).max() > 1.5
    if has_interval or np.median(distance_deg[stations]) > _DISTANT_DEG:
        return
    middle = evidence.positions[stations].mean(axis=0)
    east, north = offsets_km(middle / np.linalg.norm(middle), evidence.positions[stations])
    root = np.sqrt(weights[used])
    design = np.column_stack([east, north, np.ones(len(east))]) * root[:, None]
    plane = adjust(design, times[used] * root)
    slowness = float(np.hypot(*plane.corrections[:2]))
    if slowness < _DISTANT_SLOWNESS and plane.vv < (
        1.5 * weights[used] @ residuals[used] ** 2 + 0.1**2 * len(east)
    ):
        azimuth = np.degrees(np.arctan2(*-plane.corrections[:2])) % 360
        raise CaloiError(
            f"the times fit a plane wave from azimuth {azimuth:.0f}°, at "
            f"{slowness * KM_PER_DEGREE:.1f} s/deg, as well as any near focus. It may be a "
            "distant earthquake, which these stations cannot place. Add S, or other stations."
        )


def require_useful(evidence: Evidence, ellipse: Floats) -> None:
    """An ellipse far wider than the network gives a direction at best."""
    positions = evidence.positions
    width_km = (
        2 * EARTH_RADIUS_KM * np.linalg.norm(positions - positions.mean(axis=0), axis=1).max()
    )
    require_bounded(ellipse, float(np.clip(round(1.5 * width_km, -1), 150, 1000)))
