"""Keep felt reports on the origin that used them, and read them back."""

from obspy.core.event import Magnitude, Origin, QuantityError

from ..core.felt import FeltReport, reports_from, reports_text
from .authorship import comment, creation_info, method_id
from .extras import get_extra, get_number, set_extra

MACROSEISMIC, INTENSITY_MAGNITUDE = "macroseismic", "intensity-magnitude"
"""The names of the two methods."""


def store_reports(origin: Origin, reports: list[FeltReport], scale: str, relation: str) -> None:
    """Put the reports, with what became of each, in `extra`."""
    used = sum(report.status == "used" for report in reports)
    set_extra(origin, felt_reports=used, intensity_scale=scale, intensity_relation=relation)
    set_extra(origin, felt_table=reports_text(reports))


def felt_reports(origin: Origin) -> list[FeltReport]:
    """The felt reports that an origin was given.

    Parameters
    ----------
    origin : obspy.core.event.Origin

    Returns
    -------
    list of FeltReport
        Each is used, set aside or unusable, and says why. ``pandas.DataFrame`` takes the list.

    Examples
    --------
    >>> felt_reports(Origin())
    []
    """
    return reports_from(get_extra(origin, "felt_table") or "[]")


def felt_findings(origin: Origin) -> list[tuple[str, str]]:
    """The place of each report that was set aside, and what is wrong with it."""
    return [
        (
            report.place,
            f"intensity {report.written} is {abs(residual):.1f} degrees too "
            f"{'high' if residual > 0 else 'low'} for its distance; set aside",
        )
        for report in felt_reports(origin)
        if report.status == "set aside" and (residual := report.residual) is not None
    ]


def intensity_magnitude(origin: Origin) -> Magnitude | None:
    """The magnitude that belongs to a macroseismic origin; None for any other origin."""
    if (value := get_number(origin, "intensity_magnitude")) is None:
        return None
    count, relation = get_extra(origin, "felt_reports"), get_extra(origin, "intensity_relation")
    sentence = (
        f"An intensity magnitude, from {count} felt reports and the relation {relation}. No "
        "instrument measured it. It holds for a shallow focus in a region like the relation's."
    )
    error = round(get_number(origin, "intensity_magnitude_error") or 0.0, 2)
    return Magnitude(
        resource_id=f"{origin.resource_id}/magnitude/MI",
        mag=round(value, 2),
        mag_errors=QuantityError(uncertainty=error),
        magnitude_type="MI",
        origin_id=str(origin.resource_id),
        method_id=method_id(INTENSITY_MAGNITUDE),
        evaluation_mode="automatic",
        creation_info=creation_info(),
        comments=[comment(sentence)],
    )
