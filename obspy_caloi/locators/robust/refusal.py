"""When the robust method declines to name an epicentre: only where the readings say nothing."""

import numpy as np

from ...core.arrays import Floats
from ...core.errors import TooFewReadings, Unlocated
from ...geodesy import KM_PER_DEGREE
from ...observations import errors
from ...observations.field import STAND_INS
from ...observations.kinds import Kind
from ...observations.parameters import DEPTH, Constraints, arc_deg
from ...observations.posterior import Posterior
from ...observations.times import ArrivalTimes
from .draws import equal_draws
from .sampling import Sample, quantiles, resample

WORSE_THAN_CHANCE = 1000.0
"""Random times must not explain the bulletin better than an earthquake does by more than this
factor. They may by a little: with few readings, even a true earthquake pays for its unknowns."""
_LEAST_WINDOW_S = 300.0
"""Times that fall within less than this are no coincidence, however bad the clocks."""
_DRAWS_IN_FULL = 4
"""So many draws measure what the stations' weights took from the likelihood."""
_LONGEST_LOG_ODDS = 14
"""Odds of over e¹⁴, about a million, are written as a power of ten."""
_HUDDLED = 0.05
"""Most stations stand together if the network's radius is under this share of its whole reach."""
WIDEST_HALF_KM = 3000.0
"""Half of the probability must lie within this distance of the epicentre."""


def have_a_place(constraints: Constraints, others: tuple[Kind, ...]) -> bool:
    """Whether the user or the other observations say something of where the epicentre is."""
    return constraints.place is not None or sum(kind.measurements for kind in others) > 0.5


def require_enough(
    arrivals: ArrivalTimes, unknowns: int, constraints: Constraints, others: tuple[Kind, ...] = ()
) -> None:
    """Raise `TooFewReadings` if there is nothing to try.

    An epicentre takes three stations. Where the user gives it, one can show the depth or the time.
    With other observations one station is enough too, and the prior may stand in for the depth: so
    a back-azimuth and S−P give an epicentre, as they did for Galitzin.
    """
    measured = int(arrivals.onset_count.sum() - arrivals.clockless.sum())
    leading = np.array([p in STAND_INS or p.startswith("PK") for p in arrivals.phases], dtype=bool)
    stations = len(
        np.unique(arrivals.positions[arrivals.station[leading & arrivals.named]], axis=0)
    )
    needed = unknowns - round(sum(kind.measurements for kind in others))
    needed -= len(others) > (constraints.near is not None) and not constraints.held[DEPTH]
    fewest, words = (1, "a station") if have_a_place(constraints, others) else (3, "three stations")
    if stations < fewest or measured < needed:
        remedy = "Add readings or stations" + ", or fix the depth" * (fewest == 1 <= stations)
        raise TooFewReadings(
            f"a location needs at least {max(needed, 1)} times or intervals from {words} with P "
            f"or S, and there are {measured} from {stations}. {remedy}."
        )


def _refuse(cause: str, sample: Sample) -> Unlocated:
    error = Unlocated(cause)
    error.draws = equal_draws(sample)[:, :2]
    return error


def require_agreement(everything: Posterior, posterior: Posterior, sample: Sample) -> None:
    """Refuse readings that agree on a focus far worse than random times would.

    By chance, each measurement but one falls anywhere in the bulletin's window W; or, as rarely as
    an outlier does, outside it:

        ln L_chance = −(n − 1) ln W + n_outside · ln(outlier odds / 2)

    That is set against the earthquake's ∫ prior · likelihood, the sample's `log_evidence`.

    Here every station counts in full, as in `everything`: neighbours that share a path add little
    to the epicentre, but as much as any to the case that there was an earthquake.

    A user who gives its place or time has settled that there was one, and is warned of a poor fit.
    """
    arrivals, constraints = posterior.arrivals, posterior.prior.constraints
    if constraints.place is not None or constraints.time is not None:
        return
    measured = arrivals.share.sum() - arrivals.clockless.sum()
    window_s = max(arrivals.window_s, _LEAST_WINDOW_S)
    outside = np.abs(arrivals.time - np.median(arrivals.time)) > window_s
    log_chance = (arrivals.share @ outside) * np.log(errors.OUTLIER_ODDS / 2)
    log_chance -= (measured - arrivals.timed) * np.log(window_s)
    some = sample.foci.take(resample(sample.weight, _DRAWS_IN_FULL))
    in_full = everything.evaluate(some).log_density - posterior.evaluate(some).log_density
    # The other kinds of observation have no part in the question.
    in_full -= sum(kind.log_likelihood(some) for kind in posterior.others)
    if constraints.depth_km is not None and not posterior.prior.held[DEPTH]:
        # The prior of depth is not normalised to its limits, and only their width should count.
        place, depth = posterior.prior.parts(some, arrivals.distances(some.position))
        in_full -= np.log(np.ptp(constraints.depth_km) * (place * depth).sum(0) / place.sum(0))
    log_odds = log_chance - (sample.log_evidence + in_full.mean())
    if log_odds > np.log(WORSE_THAN_CHANCE):
        short = log_odds < _LONGEST_LOG_ODDS
        odds = f"{np.exp(log_odds):,.0f}" if short else f"10^{log_odds / np.log(10):.0f}"
        raise _refuse(
            f"too few of the readings agree on any one focus: random times explain them {odds} "
            f"times better than an earthquake, and the limit is {WORSE_THAN_CHANCE:,.0f}. Check "
            "the date, the stations' positions, and that the readings belong to one event.",
            sample,
        )


def require_support(arrivals: ArrivalTimes, fitting_stations: int, sample: Sample) -> None:
    """Refuse an epicentre that has only the prior to show, where the prior has no true scale.

    With under three stations that fit, the ellipse is mostly the prior's, and as wide as the
    network's radius. If that is only the gap between two neighbours, it is far too narrow.
    """
    farthest_km = float(arrivals.aperture_km.max())
    if fitting_stations < 3 and arrivals.radius_km < _HUDDLED * farthest_km:
        raise _refuse(
            f"the readings do not fix the epicentre: those of {fitting_stations} of "
            f"{len(arrivals.stations)} stations fit, and the limit is 3 where most stations stand "
            "together. Check the phases' names, or add stations elsewhere.",
            sample,
        )


def require_bounded(epicentre: Floats, sample: Sample) -> None:
    """Refuse an epicentre, given as a unit vector, that could be anywhere."""
    apart_km = arc_deg(epicentre, sample.foci.position)[0] * KM_PER_DEGREE
    if (half_km := quantiles(apart_km, sample.weight, [0.5])[0]) > WIDEST_HALF_KM:
        raise _refuse(
            f"the readings do not fix the epicentre: half of its probability lies over "
            f"{half_km:,.0f} km from the best place, and the limit is {WIDEST_HALF_KM:,.0f} km. It "
            "may be a distant earthquake. Check the readings, or add S or other stations.",
            sample,
        )
