"""A solution from the literature, scored against the event's signs."""

import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from obspy import Inventory
from obspy.core.event import Event, FocalMechanism, NodalPlane, Origin

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..events.authorship import comment
from ..events.extras import set_extra
from ..events.lookup import event_label
from ..stations import StationIndex
from .build import attach, build_mechanism
from .compare import plane_angles
from .evidence import Evidence, gather, merged_settings
from .numerics.byerly import Circle
from .numerics.double_couple import angle_between_planes, couple_from_plane
from .numerics.families import find_families, uncertainty
from .numerics.posterior import search
from .settings import FirstMotion

METHOD = "published"
PlaneLike: TypeAlias = Circle | NodalPlane | Sequence[float]

# Planes drawn by hand miss a right angle by a few degrees. Beyond this they are a mistake.
_LEAST_ANGLE_DEG = 75.0
# From here the angle between the planes is written as 90.0°.
_RIGHT_ANGLE_DEG = 89.95


def _normal_and_slip(plane: PlaneLike, label: str) -> tuple[Floats, Floats | None]:
    if isinstance(plane, Circle):
        return plane.normal, None
    angles = plane_angles(plane)
    if not (len(angles) and 0 <= angles[1] <= 90):
        raise CaloiError(
            f"{label}: {plane!r} is no plane. Give a Circle, a NodalPlane, or strike, dip from 0 "
            "to 90, and rake if it is known."
        )
    normal, slip = couple_from_plane(angles[0], angles[1], angles[2:].sum())
    return normal, slip if len(angles) == 3 else None


def _entered_pair(
    first: PlaneLike, second: PlaneLike | None, evidence: Evidence, label: str
) -> Floats:
    """The two normals, signed so that their product along a ray is positive for a compression."""
    normal, slip = _normal_and_slip(first, label)
    other, other_slip = (slip, None) if second is None else _normal_and_slip(second, label)
    if other is None:
        raise CaloiError(f"{label}: one plane is no mechanism. Give its rake, or the other plane.")
    angle = angle_between_planes(normal, other)
    if angle < _LEAST_ANGLE_DEG:
        raise CaloiError(
            f"{label}: the planes are {angle:.0f}° apart, and nodal planes are at right angles. "
            "Check that each dips to the right of its strike."
        )
    rakes = [s @ n for s, n in ((slip, other), (other_slip, normal)) if s is not None]
    if rakes and (np.abs(rakes).min() < np.sqrt(0.5) or rakes[0] * rakes[-1] < 0):
        raise CaloiError(
            f"{label}: the rakes do not suit the planes. Check them, or leave them out."
        )
    misfit = evidence.score(np.array([normal, other])).misfit
    sense = rakes[0] if rakes else 0.5 - misfit
    if sense == 0:
        raise CaloiError(f"{label}: the signs do not tell the sense of slip. Give a rake.")
    return np.array([normal, np.sign(sense) * other])


def _orthogonal(pair: Floats) -> Floats:
    """Keep the bisectors of the planes, which turns each by half the defect."""
    bisectors = np.array([pair[0] + pair[1], pair[0] - pair[1]])
    tension, pressure = bisectors / np.linalg.norm(bisectors, axis=1, keepdims=True)
    return np.array([tension + pressure, tension - pressure]) / np.sqrt(2)


def published_mechanism(
    event: Event,
    first: PlaneLike,
    second: PlaneLike | None = None,
    inventory: Inventory | StationIndex | None = None,
    settings: FirstMotion | None = None,
    *,
    origin: Origin | None = None,
    source: str | None = None,
    prefer: bool = False,
    **changes: Any,
) -> FocalMechanism:
    """Append a published solution, with its misfit and whether the signs accept it.

    Parameters
    ----------
    event : obspy.core.event.Event
    first, second : byerly.Circle, NodalPlane or sequence of float
        Each a circle, a strike and dip, or a strike, dip and rake, in degrees; one plane with its
        rake is enough. Without a rake the sense of slip is that which most signs agree with. The
        planes are scored as entered, and written as the nearest orthogonal pair.
    inventory, settings, origin, **changes
        As for `focal_mechanism`.
    source : str, optional
        Where the solution was published.
    prefer : bool
        Whether it becomes the event's preferred mechanism.

    Returns
    -------
    obspy.core.event.FocalMechanism
        Its extra `acceptable` says whether it lies in the set that the signs accept.

    Raises
    ------
    CaloiError
        If the planes are not those of a double couple, or no sign has a known ray.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> printed = published_mechanism(catalog[0], (300, 82, 13), inventory=inventory, source="1957")
    >>> printed.misfit < 0.15
    True
    """
    if inventory is None and isinstance(second, Inventory | StationIndex):
        second, inventory = None, second
    evidence = gather(event, inventory, merged_settings(settings, **changes), origin, least=1)
    pair = _entered_pair(first, second, evidence, event_label(event))
    couple = _orthogonal(pair)
    posterior = search(evidence.signs, evidence.ratios)
    fit = evidence.score(pair)
    angle, has_rival = (
        uncertainty(posterior, couple),
        len(find_families(posterior, evidence.sign_kernels)) > 1,
    )
    mechanism = build_mechanism(evidence, posterior, couple, fit, angle, has_rival)
    accepted, apart = posterior.accepts(couple), angle_between_planes(*pair)
    sentence = (
        f"A published solution{f' ({source})' if source else ''}, which lies "
        f"{'inside' if accepted else 'outside'} the set that the signs accept."
    )
    if apart < _RIGHT_ANGLE_DEG:
        sentence += (
            f" Its planes are {apart:.1f}° apart: they are scored as entered, and written as the "
            "nearest orthogonal pair."
        )
    mechanism.comments.insert(0, comment(sentence))
    set_extra(
        mechanism,
        source=source,
        acceptable="yes" if accepted else "no",
        angle_between_planes=round(apart, 2),
        entered_normals=json.dumps((pair.round(6) + 0.0).tolist()),
    )
    attach(event, evidence, [mechanism], METHOD, prefer)
    return mechanism
