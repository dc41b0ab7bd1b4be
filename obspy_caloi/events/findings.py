"""Keep findings on their arrivals as values, and read them back."""

from typing import cast

from obspy.core.event import Arrival, Origin

from ..core.findings import Finding, Kind
from .authorship import comment
from .extras import get_extra, get_number, set_extra

_TEXTS = ("station", "cause", "label")
_NUMBERS = ("probability", "seconds", "listed_km", "apparent_km")


def store_finding(arrival: Arrival, finding: Finding) -> None:
    """Put the values in `extra`, and the sentence in a comment for other programs' users."""
    values: dict[str, object] = {key: getattr(finding, key) or None for key in _TEXTS}
    for key in _NUMBERS:
        number = getattr(finding, key)
        values[key] = None if number is None else round(float(number), 3) + 0.0
    set_extra(arrival, finding=finding.kind, **{f"finding_{k}": v for k, v in values.items()})
    arrival.comments.append(comment(finding.sentence))


def finding_of(arrival: Arrival) -> Finding | None:
    """The finding of an arrival, from a file of any format version; None if it has none."""
    if not (kind := get_extra(arrival, "finding")):
        return None
    station, cause, label = (get_extra(arrival, f"finding_{key}") or "" for key in _TEXTS)
    probability, seconds, *distances = (get_number(arrival, f"finding_{k}") for k in _NUMBERS)
    wording = next((note.text for note in arrival.comments if note.text), "")
    if not cause:  # Format version 1.
        station = wording.rpartition(": ")[0]
        seconds = arrival.time_residual if kind == "wild" else arrival.time_correction
    return Finding(
        cast(Kind, kind),
        probability,
        station,
        cause,
        label,
        str(arrival.phase or ""),
        seconds,
        distances[0],
        distances[1],
        wording,
    )


def findings_of(origin: Origin) -> list[Finding]:
    """The findings of an origin. One that several readings of a station share comes once."""
    found: dict[str, Finding] = {}
    for finding in filter(None, map(finding_of, origin.arrivals)):
        found.setdefault(finding.sentence, finding)
    return list(found.values())
