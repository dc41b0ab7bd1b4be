"""A scored double couple as an ObsPy FocalMechanism."""

import numpy as np
from obspy.core.event import Axis, Event, FocalMechanism, NodalPlane, NodalPlanes, PrincipalAxes

from ..core.arrays import Floats
from ..core.digest import digest
from ..core.errors import warn
from ..events.authorship import ID_PREFIX, comment, creation_info, method_id
from ..events.extras import get_extra, set_extra
from ..events.lookup import event_label
from ..events.results import add_result
from ..geodesy import azimuthal_gap
from .evidence import Evidence
from .numerics import double_couple, quality
from .numerics.double_couple import Plane
from .numerics.families import CONFIDENCE
from .numerics.posterior import ACCEPTABLE_LEVEL, Posterior
from .polarities import station_key
from .record import Sign, encode_couples, encode_rows, recorded_path

# Enough members of the acceptable set to draw it, and few enough to keep in the file.
_SAMPLE_SIZE = 80
# From this dip in degrees, a fault's strike may be given from either end.
_STEEP_DIP = 70.0
# A nodal plane is the user's fault if it is this near to it, and this much nearer than the other.
_FAULT_TOLERANCE_DEG, _FAULT_MARGIN_DEG = 45.0, 20.0


def _angle_from_fault(plane: Plane, fault: float | tuple[float, float]) -> float:
    if isinstance(fault, tuple):
        normals = (double_couple.couple_from_plane(*p, 0)[0] for p in (plane[:2], fault))
        return double_couple.angle_between_planes(*normals)
    # Nobody can be expected to know to which side a steep plane dips.
    period = 180 if plane.dip >= _STEEP_DIP else 360
    return abs((plane.strike - fault + period / 2) % period - period / 2)


def _nodal_planes(couple: Floats, fault: float | tuple[float, float] | None) -> NodalPlanes:
    planes = double_couple.nodal_planes(couple)
    first, second = (
        NodalPlane(round(p.strike, 1) % 360, round(p.dip, 1), round(p.rake, 1) + 0.0)
        for p in planes
    )
    result = NodalPlanes(nodal_plane_1=first, nodal_plane_2=second)
    if fault is not None:
        angles = [_angle_from_fault(plane, fault) for plane in planes]
        if min(angles) <= _FAULT_TOLERANCE_DEG and np.ptp(angles) >= _FAULT_MARGIN_DEG:
            result.preferred_plane = int(np.argmin(angles)) + 1
    return result


def _principal_axes(couple: Floats) -> PrincipalAxes:
    """QuakeML demands lengths. Signs give no moment, so they are those of a unit tensor."""
    trends, plunges = double_couple.trend_plunge(np.array(double_couple.principal_axes(couple)))
    tension, pressure, null = (
        Axis(azimuth=round(float(trend), 1) % 360, plunge=round(float(plunge), 1), length=length)
        for trend, plunge, length in zip(trends, plunges, (1.0, -1.0, 0.0), strict=True)
    )
    return PrincipalAxes(t_axis=tension, p_axis=pressure, n_axis=null)


def _signs(evidence: Evidence, fit: quality.Fit, posterior: Posterior) -> list[Sign]:
    predicted = posterior.predicted_by_others()
    paths = map(recorded_path, evidence.distance_deg, evidence.signs.azimuth)
    return [
        Sign(
            *station_key(evidence.onsets[index].pick),
            int(evidence.signs.polarity[index]),
            azimuth,
            round(float(evidence.takeoff[index]), 2),
            distance if np.isfinite(distance) else None,
            bool(fit.agrees[index]),
            round(float(predicted[index]), 3),
            evidence.turned[index],
        )
        for index, (distance, azimuth) in enumerate(paths)
    ]


def _sentences(signs: list[Sign], grade: str, uncertainty_deg: float) -> list[str]:
    wrong = [sign.station for sign in signs if not sign.agrees]
    turned = [sign.station for sign in signs if sign.reversed]
    sentences = [
        f"Grade {grade}, {quality.GRADE_MEANINGS[grade]}: the true mechanism is within a rotation "
        f"of {uncertainty_deg:.0f}° of this one at {100 * CONFIDENCE:.0f} % confidence.",
        f"Of {len(signs)} signs, {len(wrong)} {'disagrees' if len(wrong) == 1 else 'disagree'}: "
        f"{', '.join(wrong)}."
        if wrong
        else f"All {len(signs)} signs agree.",
    ]
    if turned:
        sentences.append(f"Signs reversed on request: {', '.join(turned)}.")
    return sentences


def build_mechanism(
    evidence: Evidence,
    posterior: Posterior,
    couple: Floats,
    fit: quality.Fit,
    uncertainty_deg: float,
    has_rival: bool,
) -> FocalMechanism:
    """Everything but the ids."""
    settings, origin, heights = evidence.settings, evidence.origin, evidence.elevation_m
    signs = _signs(evidence, fit, posterior)
    grade = quality.grade(fit, uncertainty_deg, has_rival)
    mechanism = FocalMechanism(
        force_resource_id=False,
        triggering_origin_id=str(origin.resource_id) if origin is not None else None,
        nodal_planes=_nodal_planes(couple, settings.fault_plane),
        principal_axes=_principal_axes(couple),
        azimuthal_gap=round(azimuthal_gap(evidence.signs.azimuth), 1),
        station_polarity_count=len(signs),
        misfit=round(fit.misfit, 6),
        station_distribution_ratio=round(fit.distribution_ratio, 3),
        creation_info=creation_info(),
    )
    sentences = _sentences(signs, grade, uncertainty_deg)
    if mechanism.nodal_planes.preferred_plane:
        sentences.append("The preferred plane is the user's choice; the signs cannot tell.")
    mechanism.comments = [comment(text) for text in sentences + evidence.notes]
    set_extra(
        mechanism,
        grade=grade,
        uncertainty_deg=round(uncertainty_deg, 1),
        confidence_level=round(100 * CONFIDENCE),
        model=evidence.model_name,
        wrong_fraction=settings.wrong_fraction,
        reverse="; ".join(settings.reverse) or None,
        fault_plane=settings.fault_plane,
        signs=encode_rows(signs),
        sign_elevations_m=" ".join(f"{m:.0f}" for m in heights) if heights.any() else None,
        acceptable_level=round(100 * ACCEPTABLE_LEVEL),
        acceptable_set=encode_couples(posterior.acceptable_sample(_SAMPLE_SIZE)),
    )
    return mechanism


def attach(
    event: Event, evidence: Evidence, mechanisms: list[FocalMechanism], method: str, prefer: bool
) -> None:
    """Give the mechanisms their ids, send the notes out as warnings, and only then append."""
    notes = list(evidence.notes)
    if evidence.settings.fault_plane is not None and not mechanisms[0].nodal_planes.preferred_plane:
        notes.append(
            f"The fault plane {evidence.settings.fault_plane} matches neither nodal plane clearly, "
            "so none is preferred. Give the strike and dip of one of them."
        )
        mechanisms[0].comments.append(comment(notes[-1]))
    for note in notes:
        warn(f"{event_label(event)}: {note}")
    for rank, mechanism in enumerate(mechanisms):
        entered = [get_extra(mechanism, key) for key in ("entered_normals", "source")]
        name = digest(event.resource_id, method, evidence.fingerprint, rank, *entered)
        mechanism.resource_id = f"{ID_PREFIX}/mechanism/{name}"
        mechanism.method_id = method_id(method)
        add_result(event, mechanism, prefer and rank == 0)
