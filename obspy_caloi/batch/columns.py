"""An event's results as the cells of a row, for the summary and for DataFrames."""

from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

from ..catalogues.record import homogenised, mw_cells
from ..events.assessment import location_grade
from ..events.authorship import method_name
from ..events.extras import get_extra, get_number, nominal_time
from ..events.ledger import STATUSES, Use, describe_uses
from ..events.lookup import best_magnitude
from ..magnitudes import is_proxy
from ..magnitudes.scales import SCALES

Row = dict[str, str | float | None]

PROXY = "Mw_proxy"
_RELATIVE = ("relative_semi_major_km", "relative_depth_km")
_PLURALS = {"pick": "picks", "amplitude": "amplitudes", "polarity": "polarities"}
_LEDGER = ("", "_used", "_set_aside", "_unusable", "_unused_because")
# Programs may rely on a column's place, so a new one goes at the end.
COLUMNS = (
    *("event", "status", "method", "time", "latitude", "longitude", "depth_km", "depth_status"),
    *("depth_low_km", "depth_high_km", "semi_major_km", "semi_minor_km", "major_azimuth"),
    *("rms_s", "readings_used", "readings", "stations_used", "gap", "faults"),
    *("strike", "dip", "rake", "plane", "mechanism_uncertainty", "grade", "signs", "families"),
    *("remarks", "location_grade"),
    *("magnitude", "magnitude_type", "magnitude_uncertainty", "magnitude_author"),
    *(f"{scale}{part}" for scale in SCALES for part in ("", "_uncertainty", "_stations")),
    *(PROXY, f"{PROXY}_uncertainty"),
    *_RELATIVE,
    "author",
    *(f"{plural}{part}" for plural in _PLURALS.values() for part in _LEDGER),
    *("mw", "mw_uncertainty", "mw_source"),
)


def _plain(value: float | None, per: float = 1) -> float | None:
    return None if value is None else float(value) / per


def author_of(result: Origin | Magnitude) -> str | None:
    """The author of a result, or failing that its agency."""
    return result.creation_info and (result.creation_info.author or result.creation_info.agency_id)


def origin_cells(origin: Origin) -> Row:
    """Of any author's origin. What it does not state is left out."""
    row: Row = {
        "method": method_name(origin),
        "author": author_of(origin) or None,
        "time": None if origin.time is None or nominal_time(origin) else str(origin.time),
        "latitude": _plain(origin.latitude),
        "longitude": _plain(origin.longitude),
        "depth_km": _plain(origin.depth, 1000),
        "depth_status": get_extra(origin, "depth_status"),
        "depth_low_km": get_number(origin, "depth_low_km"),
        "depth_high_km": get_number(origin, "depth_high_km"),
        "location_grade": location_grade(origin),
    }
    row |= {key: km for key in _RELATIVE if (km := get_number(origin, key)) is not None}
    if ellipse := origin.origin_uncertainty:
        row["semi_major_km"] = _plain(ellipse.max_horizontal_uncertainty, 1000)
        row["semi_minor_km"] = _plain(ellipse.min_horizontal_uncertainty, 1000)
        row["major_azimuth"] = ellipse.azimuth_max_horizontal_uncertainty
    if quality := origin.quality:
        row["rms_s"] = quality.standard_error
        row["readings_used"] = quality.used_phase_count
        row["readings"] = quality.associated_phase_count
        row["stations_used"] = quality.used_station_count
        row["gap"] = quality.azimuthal_gap
    return row


def mechanism_cells(mechanism: FocalMechanism) -> Row:
    """Of any author's mechanism: the fault if one is named, else the first nodal plane."""
    planes = mechanism.nodal_planes
    plane = planes and planes["nodal_plane_2" if planes.preferred_plane == 2 else "nodal_plane_1"]
    if not plane:
        return {}
    return {
        **{key: _plain(plane[key]) for key in ("strike", "dip", "rake")},
        "plane": "fault" if planes.preferred_plane else "nodal",
        "mechanism_uncertainty": float(get_extra(mechanism, "uncertainty_deg") or "nan"),
        "grade": get_extra(mechanism, "grade"),
        "signs": mechanism.station_polarity_count,
        "families": int(get_extra(mechanism, "families") or 1),
    }


def magnitude_cells(event: Event, ours: list[Magnitude]) -> Row:
    """The event's preferred magnitude, whoever gave it, and ours in a column for each scale."""
    row: Row = {}
    if (best := best_magnitude(event)) is not None:
        row["magnitude"], row["magnitude_type"] = float(best.mag), best.magnitude_type
        row["magnitude_uncertainty"] = best.mag_errors.uncertainty if best.mag_errors else None
        row["magnitude_author"] = author_of(best) or None
    if (mw := homogenised(event)) is None or mw.evaluation_status != "rejected":
        row |= mw_cells(event)
    for magnitude in ours:
        name = PROXY if is_proxy(magnitude) else magnitude.magnitude_type
        row[name] = float(magnitude.mag)
        row[f"{name}_uncertainty"] = magnitude.mag_errors.uncertainty
        if name != PROXY:
            row[f"{name}_stations"] = magnitude.station_count
    return row


def ledger_cells(kind: str, uses: list[Use]) -> Row:
    """How many readings of one kind there are, how many of each status, and the reasons."""
    counts = [sum(use.status == status for use in uses) for status in STATUSES]
    reasons = describe_uses(use for use in uses if use.status != "used") or None
    names = (f"{_PLURALS[kind]}{part}" for part in _LEDGER)
    return dict(zip(names, (len(uses), *counts, reasons), strict=True))
