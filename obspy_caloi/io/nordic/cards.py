"""Set the lines that head an event in the Nordic format: origins, magnitudes and mechanisms."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

from ...events.authorship import SHORT_AUTHOR, is_ours
from ...events.extras import get_extra
from ...geodesy import KM_PER_DEGREE
from ..losses import Losses, is_on_earth
from ..programs.pick_writers import error_of, seconds_of
from . import columns

_LOCAL_KM, _REGIONAL_KM = 1000, 3000  # the usual limits of SEISAN's classes L, R and D
_LETTERS = {name: letter for letter, name in columns.MAGNITUDE_TYPES.items()}
_NEAREST_LETTERS = {"M[Ll].*": "L", "mB_BB": "B", "Ms_BB": "S", "Ms.*": "s", "M[Ww].*": "W"}
_NEAREST_LETTERS |= {"M[dD]": "C", "mb_?Lg": "G"}
_TYPE_LETTERS = {kind: letter for letter, kind in reversed(columns.EVENT_TYPES.items())}


def ascii_text(text: str) -> str:
    """Nordic's columns are bytes."""
    text = unicodedata.normalize("NFKD", text.replace("°", " deg").replace("−", "-"))
    return re.sub("[^ -~]", "?", "".join(c for c in text if not unicodedata.combining(c)))


def fitted(value: float | None, width: int, decimals: int) -> str:
    """A number with its point, in as many of its decimals as fit. Blank if it is too large."""
    if value is not None and math.isfinite(value):
        for count in range(decimals, -1, -1):
            if len(text := f"{value:#.{count}f}") <= width:
                return text.rjust(width)
        if len(text := f"{value:.0f}") <= width:
            return text
    return " " * width


def _agency(result: Any) -> str:
    info = result.creation_info
    name = "" if info is None else info.agency_id or info.author or ""
    return (SHORT_AUTHOR if is_ours(result) else ascii_text(name))[:3].ljust(3)


def _moment(time: UTCDateTime, width: int, decimals: int, is_fixed: bool = False) -> str:
    """Columns 1 to 16 and the seconds. The time must be rounded to the millisecond."""
    at = time.datetime
    date = f" {at.year:4d} {at.month:2d}{at.day:2d}{'F' if is_fixed else ' '}"
    return f"{date}{at.hour:02d}{at.minute:02d} {seconds_of(time):{width}.{decimals}f}"


def _magnitude(magnitude: Magnitude, losses: Losses) -> str:
    kind = magnitude.magnitude_type or ""
    nearest = (letter for form, letter in _NEAREST_LETTERS.items() if re.fullmatch(form, kind))
    letter = _LETTERS.get(kind) or next(nearest, " ")
    losses.changed["types of magnitude are written as the nearest letter, or as none"] += (
        kind not in ("", *_LETTERS)
    )
    return f"{fitted(magnitude.mag, 4, 1)}{letter}{_agency(magnitude)}"


def _place(origin: Origin) -> str:
    depth_km = None if origin.depth is None else origin.depth / 1000
    east = (
        origin.longitude if abs(origin.longitude) <= 180 else (origin.longitude + 180) % 360 - 180
    )
    return f"{origin.latitude:7.3f}{east:8.3f}{fitted(depth_km, 5, 1)}"


def kind_of(event: Event, origin: Origin, losses: Losses) -> str:
    """Columns 22 and 23: the class of distance, and the type of event."""
    nearest_km = KM_PER_DEGREE * min((a.distance for a in origin.arrivals if a.distance), default=0)
    usual = "LRD"[(nearest_km > _LOCAL_KM) + (nearest_km > _REGIONAL_KM)]
    kind = event.event_type
    letter = _TYPE_LETTERS.get(
        (kind, event.event_type_certainty), _TYPE_LETTERS.get((kind, "known"))
    )
    if kind and not letter:
        letter = "E" if re.search("explosion|blast", kind) else "O"
        losses.changed["event types are written as the nearest that Nordic has"] += 1
    return (get_extra(event, "distance_class") or usual)[:1] + (letter or " ")


def origin_lines(
    origin: Origin, magnitudes: list[Magnitude], kind: str, losses: Losses
) -> Iterator[str]:
    """The header, with more for every three magnitudes; the errors; the line of high precision."""
    time, agency = UTCDateTime(ns=round(origin.time.ns, -6)), _agency(origin)
    start = f"{_moment(time, 4, 1, bool(origin.time_fixed))} {kind}"
    quality = {} if origin.quality is None else vars(origin.quality)
    place = _place(origin) if is_on_earth(origin) else " " * 20
    flags = "F" if origin.depth_type == "operator assigned" else " "
    flags += "F" if origin.epicenter_fixed else " "
    count, rms_s = min(quality.get("used_station_count") or 0, 999), quality.get("standard_error")
    sizes = [_magnitude(magnitude, losses) for magnitude in magnitudes]
    first = f"{start}{place}{flags}{agency}{count or '':>3}{fitted(rms_s, 4, 1)}"
    yield f"{first}{''.join(sizes[:3]):24}1"
    for at in range(3, len(sizes), 3):
        yield f"{start:45}{agency:10}{''.join(sizes[at : at + 3]):24}1"
    if place.strip():
        yield from _error_line(origin, quality.get("azimuthal_gap"), agency)
        depth = fitted(None if origin.depth is None else origin.depth / 1000, 8, 3)
        east = origin.longitude + 360 * round((float(place[7:15]) - origin.longitude) / 360)
        precise = f"{origin.latitude:9.5f} {east:10.5f} {depth} {fitted(rms_s, 6, 3)}"
        yield f"{_moment(time, 6, 3)} {precise} {agency:19}H"


def _error_line(origin: Origin, gap: float | None, agency: str) -> Iterator[str]:
    """An ellipse with the axes a and b, the first at the azimuth θ, has the covariances

    north² = a² cos² θ + b² sin² θ,  east² = a² sin² θ + b² cos² θ,  (a² − b²) sin θ cos θ.
    """
    north = error_of(origin.latitude_errors) * KM_PER_DEGREE
    east = (
        error_of(origin.longitude_errors) * KM_PER_DEGREE * math.cos(math.radians(origin.latitude))
    )
    errors, covariance = vars(origin.origin_uncertainty or origin), ""
    axes = [errors.get(f"{end}_horizontal_uncertainty") for end in ("max", "min", "azimuth_max")]
    major_m, minor_m, azimuth = axes
    if major_m and minor_m and azimuth is not None:
        a, b, turn = major_m / 1000, minor_m / 1000, math.radians(azimuth)
        cos, sin = math.cos(turn), math.sin(turn)
        north, east = math.hypot(a * cos, b * sin), math.hypot(a * sin, b * cos)
        covariance = f"{(a * a - b * b) * sin * cos:12.4E}"
    elif radius_m := errors.get("horizontal_uncertainty"):
        north, east, covariance = radius_m / 1000, radius_m / 1000, f"{0:12.4E}"
    time_s, depth_km = error_of(origin.time_errors), error_of(origin.depth_errors) / 1000
    if gap is not None or time_s or north or east or depth_km:
        head = (
            f" GAP={'' if gap is None else round(gap):>3}   {agency}{fitted(time_s or None, 6, 2)}"
        )
        sizes = f"{fitted(north or None, 6, 3)}  {fitted(east or None, 6, 3)}"
        yield f"{head}    {sizes}{fitted(depth_km or None, 5, 1)}{covariance:36}E"


def mechanism_lines(mechanism: FocalMechanism, origin: Origin, losses: Losses) -> Iterator[str]:
    """One plane, and a moment tensor in spherical coordinates."""
    planes, moment = mechanism.nodal_planes, mechanism.moment_tensor
    plane = planes and (
        planes.nodal_plane_2 if planes.preferred_plane == 2 else planes.nodal_plane_1
    )
    program = ascii_text(get_extra(mechanism, "program") or "")[:7]
    angles = [plane[key] for key in ("strike", "dip", "rake")] if plane else [None]
    tensor = [getattr(moment and moment.tensor, key, None) for key in columns.TENSOR]
    if None not in angles:
        errors = [error_of(plane[f"{key}_errors"]) or None for key in ("strike", "dip", "rake")]
        errors += [mechanism.misfit, mechanism.station_distribution_ratio]
        cells = "".join([fitted(a, 10, 1) for a in angles] + [fitted(e, 5, 2) for e in errors])
        yield f"{cells:66}{_agency(mechanism)} {program:9}F"
    if None not in tensor and any(tensor) and is_on_earth(origin) and origin.depth is not None:
        power = math.floor(math.log10(max(abs(part or 0) for part in tensor)))
        parts = " ".join(fitted((part or 0) / 10**power, 6, 3) for part in tensor)
        size = math.sqrt(sum((part or 0) ** 2 for part in [*tensor, *tensor[3:]]) / 2)
        time = UTCDateTime(ns=round(origin.time.ns, -8))
        head = f"{_moment(time, 4, 1)}   {_place(origin)}  {_agency(mechanism)}"
        yield f"{head:70}{program:9}M"
        body = f" MT{parts} {_agency(mechanism)}S{power:2d}{moment.scalar_moment or size:10.3E}"
        yield f"{body:70}{program:9}M"
    elif None in angles:
        losses.left_out["mechanisms without a plane or a tensor"] += 1
