"""A scored double couple as an ObsPy FocalMechanism."""

from itertools import compress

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
from .numerics.likelihood import RATIO_ERROR
from .numerics.posterior import ACCEPTABLE_LEVEL, Posterior
from .numerics.radiation import POLARITY_KINDS
from .record import Observation, Sign, encode_couples, encode_rows, recorded_path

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


def _observations(evidence: Evidence, fit: quality.Fit, residuals: Floats) -> list[Observation]:
    """Each onset as it was read and as the mechanism predicts it; `residuals` are the ratios'."""
    rows, count = [], len(fit.agrees)
    for index, onset in enumerate(evidence.onsets):
        distance, azimuth = recorded_path(evidence.distance_deg[index], evidence.azimuth[index])
        values: tuple[float, float]
        if index < count:
            agrees = bool(fit.agrees[index])
            sign = int(evidence.signs.polarity[index]) * POLARITY_KINDS[onset.kind][1]
            values = sign, sign if agrees else -sign
        else:
            ratio, residual = onset.ratio, float(residuals[index - count])
            agrees = abs(residual) <= 2 * RATIO_ERROR
            values = float(f"{ratio:.4g}"), float(f"{ratio / 10**residual:.3g}")
        takeoff = round(float(evidence.takeoff[index]), 2)
        ray = azimuth, takeoff, distance if np.isfinite(distance) else None
        rows.append(
            Observation._make((*evidence.stations[index], onset.kind, *values, *ray, agrees))
        )
    return rows


def _tally(rows: list[Observation], noun: str, verb: str = "") -> list[str]:
    wrong = [row.station + f" ({row.kind})" * (row.kind != "P") for row in rows if not row.agrees]
    if not wrong:
        return [f"All {len(rows)} {noun} agree{verb}."] if rows else []
    disagree = "disagrees" if len(wrong) == 1 else "disagree"
    return [f"Of {len(rows)} {noun}, {len(wrong)} {disagree}: {', '.join(wrong)}."]


def _sentences(
    rows: list[Observation], turned: list[bool], grade: str, uncertainty_deg: float, covered: float
) -> list[str]:
    sentences = [
        f"Grade {grade}, {quality.GRADE_MEANINGS[grade]}: the true mechanism is within a rotation "
        f"of {uncertainty_deg:.0f}° of this one at {100 * CONFIDENCE:.0f} % confidence. The rays "
        f"cover {100 * covered:.0f} % of the focal sphere.",
        *_tally([row for row in rows if not row.is_ratio], "signs"),
        *_tally([row for row in rows if row.is_ratio], "amplitude ratios", " within a factor of 4"),
    ]
    if names := dict.fromkeys(row.station for row in compress(rows, turned)):
        sentences.append(f"Signs reversed on request: {', '.join(names)}.")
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
    settings, origin = evidence.settings, evidence.origin
    rows = _observations(evidence, fit, posterior.ratio_residuals(couple))
    others = posterior.predicted_by_others().round(3).tolist()
    signs = [
        Sign._make((*row[:2], int(row.observed), *row[5:], probability, turned))
        for row, probability, turned in zip(rows, others, evidence.turned, strict=False)
        if row.kind == "P"
    ]
    heights = evidence.elevation_m[: len(signs)]
    covered = evidence.coverage
    grade = quality.grade(fit, uncertainty_deg, covered, has_rival)
    mechanism = FocalMechanism(
        force_resource_id=False,
        triggering_origin_id=str(origin.resource_id) if origin is not None else None,
        nodal_planes=_nodal_planes(couple, settings.fault_plane),
        principal_axes=_principal_axes(couple),
        azimuthal_gap=round(azimuthal_gap(evidence.azimuth), 1),
        station_polarity_count=len(fit.agrees),
        misfit=round(fit.misfit, 6),
        station_distribution_ratio=round(fit.distribution_ratio, 3),
        creation_info=creation_info(),
    )
    sentences = _sentences(rows, evidence.turned, grade, uncertainty_deg, covered)
    if mechanism.nodal_planes.preferred_plane:
        sentences.append("The preferred plane is the user's choice; the signs cannot tell.")
    mechanism.comments = [comment(text) for text in sentences + evidence.notes]
    set_extra(
        mechanism,
        grade=grade,
        uncertainty_deg=round(uncertainty_deg, 1),
        confidence_level=round(100 * CONFIDENCE),
        coverage=round(covered, 2),
        model=evidence.model_name,
        wrong_fraction=settings.wrong_fraction,
        estimated_wrong_fraction=round(posterior.wrong_fraction(), 2),
        reverse="; ".join(settings.reverse) or None,
        fault_plane=settings.fault_plane,
        signs=encode_rows(signs),
        other_observations=encode_rows(rows[len(signs) :]) if rows[len(signs) :] else None,
        left_out=encode_rows(evidence.left_out) if evidence.left_out else None,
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
