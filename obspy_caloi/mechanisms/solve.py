"""The mechanisms that an event's signs allow."""

from collections.abc import Sequence

from obspy import Inventory
from obspy.core.event import Event, FocalMechanism, Origin

from ..events.authorship import comment
from ..events.extras import set_extra
from ..stations import StationIndex
from ..traveltimes import ModelLike
from .build import attach, build_mechanism
from .evidence import gather, merged_settings
from .numerics.double_couple import nodal_planes, rotation_angle
from .numerics.families import Family, find_families, uncertainty
from .numerics.posterior import search
from .numerics.quality import score
from .settings import FirstMotion

METHOD = "first-motion"
LEAST_SIGNS = 8


def _family_sentence(rank: int, families: list[Family]) -> str:
    couple, probability = families[rank]
    apart = max(rotation_angle(couple, other.couple) for other in families)
    return (
        f"These signs do not fix the mechanism: {len(families)} families fit about equally well, "
        f"up to {apart:.0f}° from this one. This is family {rank + 1}; by its breadth it holds "
        f"{100 * round(probability, 3):.0f} % of the probability."
    )


def focal_mechanism(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    settings: FirstMotion | None = None,
    *,
    origin: Origin | None = None,
    prefer: bool = True,
    model: ModelLike | None = None,
    reverse: Sequence[str] = (),
) -> FocalMechanism:
    """Append a FocalMechanism for each family of double couples that fits; return the likeliest.

    The result is an orientation only: it has no moment, and says nothing of which plane slipped.

    Parameters
    ----------
    inventory
        The stations. Not needed where the event carries the distances and azimuths.
    origin
        One of the event's origins; by default the preferred one.
    prefer
        Whether the likeliest family becomes the event's preferred mechanism.
    model, reverse
        Short for the settings of the same names.

    Raises
    ------
    TooFewReadings
        With fewer than eight signs. Like any `CaloiError`, it leaves the event as it was.
    """
    settings = merged_settings(settings, model, reverse)
    evidence = gather(event, inventory, settings, origin, LEAST_SIGNS)
    posterior = search(evidence.signs)
    families = find_families(posterior)
    mechanisms = []
    for rank, (couple, probability) in enumerate(families):
        first, second = nodal_planes(couple)
        couple = couple if first.dip >= second.dip else couple[::-1]
        fit = score(couple, evidence.rays, evidence.signs.polarity)
        angle = uncertainty(posterior, couple)
        mechanism = build_mechanism(evidence, posterior, couple, fit, angle, len(families) > 1)
        set_extra(mechanism, family=rank + 1, families=len(families))
        set_extra(mechanism, probability=round(probability, 3))
        if len(families) > 1:
            mechanism.comments.insert(0, comment(_family_sentence(rank, families)))
        mechanisms.append(mechanism)
    attach(event, evidence, mechanisms, METHOD, prefer)
    return mechanisms[0]
