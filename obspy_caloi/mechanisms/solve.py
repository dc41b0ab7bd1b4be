"""The mechanisms that an event's signs allow."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from obspy import Inventory
from obspy.core.event import Event, FocalMechanism, Origin

from ..core.findings import percent
from ..events.authorship import comment
from ..events.extras import set_extra
from ..stations import StationIndex
from ..traveltimes import ModelLike
from .build import attach, build_mechanism
from .evidence import Evidence, gather, merged_settings
from .numerics.double_couple import nodal_planes, rotation_angle
from .numerics.families import Family, find_families, uncertainty
from .numerics.posterior import search
from .numerics.quality import Fit
from .settings import FirstMotion

METHOD = "first-motion"
LEAST_SIGNS = 8
"""Two for each quadrant. Fewer signs and ratios leave most orientations possible."""


def _family_sentence(rank: int, families: list[Family], fits: list[Fit]) -> str:
    """How this family stands against its strongest rival, by probability and by signs missed."""
    rival = int(rank == 0)
    apart = rotation_angle(families[rank].couple, families[rival].couple)

    def standing(index: int) -> str:
        share = percent(round(families[index].probability, 3))
        share = "under 1 %" if share == percent(0) else share
        return f"{share} of the probability and misfits {np.sum(~fits[index].agrees)} of the signs"

    own, other = standing(rank), standing(rival)
    return (
        f"These signs do not fix the mechanism: they allow {len(families)} families. This is "
        f"family {rank + 1}, which holds {own}. Family {rival + 1}, {apart:.0f}° away, holds "
        f"{other}."
    )


def find_mechanisms(evidence: Evidence) -> list[FocalMechanism]:
    """One for each family, the likeliest first. They have no ids yet, and belong to no event."""
    posterior = search(evidence.signs, evidence.ratios)
    families = find_families(posterior, evidence.sign_kernels)
    fits = [evidence.score(couple) for couple, _ in families]
    mechanisms = []
    for rank, (couple, probability) in enumerate(families):
        first, second = nodal_planes(couple)
        couple = couple if first.dip >= second.dip else couple[::-1]
        fit, angle = fits[rank], uncertainty(posterior, couple)
        mechanism = build_mechanism(evidence, posterior, couple, fit, angle, len(families) > 1)
        set_extra(mechanism, family=rank + 1, families=len(families))
        set_extra(mechanism, probability=round(probability, 3))
        if len(families) > 1:
            mechanism.comments.insert(0, comment(_family_sentence(rank, families, fits)))
        mechanisms.append(mechanism)
    return mechanisms


def focal_mechanism(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    settings: FirstMotion | None = None,
    *,
    origin: Origin | None = None,
    prefer: bool = True,
    decisions: Any = None,
    model: ModelLike | None = None,
    reverse: Sequence[str] = (),
    **changes: Any,
) -> FocalMechanism:
    """Append a FocalMechanism for each family of double couples that fits; return the likeliest.

    The result is an orientation only: it has no moment, and says nothing of which plane slipped.
    Read its grade before its planes.

    Parameters
    ----------
    event : obspy.core.event.Event
        With an origin or printed angles, and on its picks the polarities of first P, SH, SV, pP
        or sP, and perhaps amplitude ratios.
    inventory : obspy.Inventory or StationIndex, optional
        The stations. Not needed where the event carries the distances and azimuths.
    settings : FirstMotion, optional
    origin : obspy.core.event.Origin, optional
        One of the event's origins; by default the preferred one, or the last that is not rejected.
    prefer : bool
        Whether the likeliest family becomes the event's preferred mechanism.
    decisions : path or pandas.DataFrame, optional
        A table of decisions. A reading that it rejects gives no sign or ratio, nor does one that
        was rejected in making the origin.
    model, reverse, **changes
        Any setting of `FirstMotion` by its name, such as ``model="jb"`` or ``fault_plane=300``.

    Returns
    -------
    obspy.core.event.FocalMechanism
        Angles are in degrees. Its extras hold `grade`, `probability` and `uncertainty_deg`, the
        rotation within which the truth lies at 90 %.

    Raises
    ------
    TooFewReadings
        With fewer than eight polarities and ratios, or no polarity.
    CaloiError
        If the rays of too many signs are not known, or a setting is wrong. The event is then as
        it was.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory, model="jb")
    >>> mechanism.station_polarity_count, caloi.conventions.get_extra(mechanism, "grade")
    (52, 'D')
    """
    settings = merged_settings(settings, model, reverse, **changes)
    evidence = gather(event, inventory, settings, origin, LEAST_SIGNS, decisions)
    mechanisms = find_mechanisms(evidence)
    attach(event, evidence, mechanisms, METHOD, prefer)
    return mechanisms[0]
