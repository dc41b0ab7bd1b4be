"""What one event records of the work on it, as counts that can be added up over a catalogue.

A key is a topic followed by its values, such as ("model", "robust", "ak135"). Only `sentences`
reads them.
"""

import re
from collections import Counter
from collections.abc import Iterator

from obspy.core.event import Event, Origin

from ..catalogues.record import METHOD as HOMOGENISATION
from ..catalogues.record import author_of, match_of, merged_from
from ..events.assessment import location_grade, refusal_of
from ..events.authorship import is_ours, method_name
from ..events.decisions import is_rejected
from ..events.extras import get_extra
from ..events.findings import findings_of
from ..events.grouping import is_leftover
from ..events.lookup import best_origin, require_event, standing
from ..magnitudes import is_proxy
from ..mechanisms import observations_used, signs_used

Counts = Counter[tuple[str, ...]]
_Items = Iterator[tuple[tuple[str, ...], int]]
_ASSOCIATION = "association"
_NAMED_INPUTS = ("model", "seismicity", "history", "calibration")  # Extras of an origin.


def _settings(origin: Origin) -> dict[str, str]:
    """The extra `settings` has "name=value" with commas between; a value may hold commas too."""
    items = re.split(r", (?=\w+=)", get_extra(origin, "settings") or "")
    settings = dict(item.partition("=")[::2] for item in items if item)
    named = ((key, get_extra(origin, key)) for key in _NAMED_INPUTS)
    return settings | {key: value for key, value in named if value}


def _own_origin(event: Event) -> Origin | None:
    """The preferred one if we located it, else the last that we did."""
    ours = [o for o in standing(event.origins) if is_ours(o) and method_name(o) != _ASSOCIATION]
    best = best_origin(event)
    return best if any(best is origin for origin in ours) else next(reversed(ours), None)


def _location(origin: Origin) -> _Items:
    method, settings = method_name(origin) or "", _settings(origin)
    yield ("located", method), 1
    for name, value in settings.items():
        yield ("setting", method, name, value), 1
    if (model := settings.get("model")) and (definition := get_extra(origin, "model_definition")):
        yield ("definition", model, definition), 1
    for topic, text in (
        ("grade", location_grade(origin)),
        ("depth", get_extra(origin, "depth_status")),
    ):
        if text:
            yield (topic, text), 1
    # A nominal origin time is marked as fixed too, but by no one's choice.
    is_fixed = origin.time_fixed and get_extra(origin, "nominal_time") is None
    yield ("fixed", "origin time"), bool(is_fixed and "fix_time" not in settings)
    yield ("fixed", "epicentre"), bool(origin.epicenter_fixed and "fix_epicentre" not in settings)
    for arrival in origin.arrivals:
        is_direction = arrival.time_weight is None and arrival.backazimuth_weight is not None
        # A rejected polarity or amplitude has an arrival too, but no time and no distance.
        is_other = is_direction or (arrival.distance is None and is_rejected(arrival))
        yield ("times", "used" if arrival.time_weight else "unused"), not is_other
        yield ("measured", "back-azimuth"), bool(arrival.backazimuth_weight)
        yield ("measured", "slowness"), bool(arrival.horizontal_slowness_weight)
        for decision in filter(None, (get_extra(arrival, "decision") or "").split(";")):
            yield ("decision", re.split(r"[\s:=,]+", decision.strip().lower())[0]), 1
    for finding in findings_of(origin):
        yield ("finding", finding.kind), finding.likely
    if reports := int(float(get_extra(origin, "felt_reports") or 0)):
        relation = get_extra(origin, "intensity_relation") or ""
        yield ("felt reports", relation), reports
        yield ("felt events", relation), 1


def _magnitudes(event: Event) -> _Items:
    scales = set()
    for magnitude in standing(event.magnitudes):
        if method_name(magnitude) == HOMOGENISATION:
            keys = ("equation", "reference", "region")
            yield ("mw", *(get_extra(magnitude, key) or "" for key in keys)), 1
            if order := get_extra(magnitude, "author_order"):
                yield ("mw authors", order), 1
        elif method_name(magnitude):
            scales.add("proxy" if is_proxy(magnitude) else magnitude.magnitude_type)
    yield from ((("scale", scale), 1) for scale in scales)
    yield ("no mw",), get_extra(event, "no_mw") is not None


def _mechanisms(event: Event) -> _Items:
    ours = [m for m in standing(event.focal_mechanisms) if method_name(m)]
    yield ("published mechanisms",), sum(method_name(m) == "published" for m in ours)
    solved = [
        m for m in ours if method_name(m) != "published" and get_extra(m, "family") in ("1", None)
    ]
    preferred = [m for m in solved if m.resource_id == event.preferred_focal_mechanism_id]
    for mechanism in (preferred or solved)[-1:]:
        yield ("mechanism", get_extra(mechanism, "grade") or ""), 1
        yield ("mechanism data", "first-motion polarity"), len(signs_used(mechanism))
        for other in observations_used(mechanism):
            kind = "amplitude ratio" if other.is_ratio else "S or depth-phase polarity"
            yield ("mechanism data", kind), other.kind != "P"
        yield ("fault plane",), get_extra(mechanism, "fault_plane") is not None
        if model := get_extra(mechanism, "model"):
            yield ("take-off model", model), 1
        for station in filter(None, (get_extra(mechanism, "reverse") or "").split("; ")):
            yield ("reversed", station), 1


def _merging(event: Event) -> _Items:
    if not (members := merged_from(event)):
        return
    yield ("merged", "events"), 1
    yield ("merged", "entries"), len(members)
    for author in {author_of(o) for o in event.origins if not is_ours(o)}:
        yield ("list author", author or ""), bool(author)
    if order := get_extra(event, "author_order"):
        yield ("origin authors", order), 1
    for match in filter(None, map(match_of, event.comments)):
        kind = "decided" if match.probability is None else "doubtful"
        yield ("match", kind, str(match.joined), match.event, match.other), 1


def _items(event: Event) -> _Items:
    if is_leftover(event):
        yield ("unassociated",), len(event.picks)
        return
    yield ("events",), 1
    results = (*event.origins, *event.magnitudes, *event.focal_mechanisms)
    versions = {
        r.creation_info.version for r in standing(list(results)) if is_ours(r) and r.creation_info
    }
    for version in {*versions, get_extra(event, "merge_version")} - {None}:
        yield ("version", str(version)), 1
    yield from _merging(event)
    if sorted_in := sum(get_extra(p, "association_probability") is not None for p in event.picks):
        yield ("associated", "readings"), sorted_in
        yield ("associated", "events"), 1
        yield ("associated", "new"), any(method_name(o) == _ASSOCIATION for o in event.origins)
    if (origin := _own_origin(event)) is not None:
        yield from _location(origin)
    elif refusal_of(event):
        yield ("refused",), 1
    if (best := best_origin(event)) is not None and not is_ours(best):
        yield ("kept origin", author_of(best) or ""), 1
    yield from _magnitudes(event)
    yield from _mechanisms(event)


def counts_of(event: Event) -> Counts:
    """What an event adds to the methods paragraph. It is small, and can be sent between processes.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    collections.Counter
        For `MethodsWriter.add`.

    Examples
    --------
    >>> counts_of(Event())
    Counter({('events',): 1})
    """
    require_event(event)
    counts: Counts = Counter()
    for key, count in _items(event):
        if count:
            counts[key] += count
    return counts
