"""The tables of an event's page: its origins, readings and mechanisms."""

from collections import defaultdict

from obspy.core.event import Arrival, Event, FocalMechanism, Origin, OriginQuality, Pick

from ..events.authorship import method_name
from ..events.extras import INTERVAL, get_extra, get_number, nominal_time
from ..events.lookup import best_origin, by_id, has_epicentre
from ..figures.canvas import clock, maker, origin_name
from ..figures.times import FINDINGS
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from ..mechanisms.polarities import first_motions, station_key
from ..mechanisms.record import Sign, best_mechanism, signs_used
from . import cells
from .cells import number
from .markup import Html, bullets, join, table, tag

_POLARITIES = {"positive": "+", "negative": "−"}


def shift_km(origin: Origin | None, other: Origin | None) -> float | None:
    """Between two different epicentres."""
    if origin is None or other is None or origin is other:
        return None
    if not (has_epicentre(origin) and has_epicentre(other)):
        return None
    arc, _ = distance_azimuth(origin.latitude, origin.longitude, other.latitude, other.longitude)
    return float(arc) * KM_PER_DEGREE


def _remarks(name: str, result: Origin | FocalMechanism) -> Html:
    remarks = bullets(comment.text for comment in result.comments)
    return join([tag("h3", name), remarks]) if remarks else remarks


def origins(event: Event) -> Html:
    """Every origin beside the preferred one, and what each has to say."""
    best = best_origin(event)
    ordered = sorted(event.origins, key=lambda origin: origin is not best)
    names = [origin_name(event, origin) + " (preferred)" * (origin is best) for origin in ordered]
    header = ["Origin", "#Time (UTC)", "#Latitude (°)", "#Longitude (°)", "#Depth (km)"]
    header += ["#Ellipse (km)", "#RMS (s)", "#Stations", "#Gap (°)", "#From preferred (km)"]
    rows = []
    for name, origin in zip(names, ordered, strict=True):
        quality = origin.quality or OriginQuality()
        row = [name, cells.origin_time(origin), number(origin.latitude, 3)]
        row += [number(origin.longitude, 3), cells.depth(origin), cells.ellipse(origin)]
        row += [number(quality.standard_error, 2), number(quality.used_station_count, 0)]
        row += [number(quality.azimuthal_gap, 0), number(shift_km(origin, best), 1)]
        rows.append(("preferred" * (origin is best), row))
    return join([table(header, rows), *map(_remarks, names, ordered)])


def _time(pick: Pick, same_station: list[Pick]) -> str:
    if pick.time is None or nominal_time(pick) not in (None, INTERVAL):
        return ""
    if nominal_time(pick) is None:
        return clock((pick.time + 0.005).datetime, 2)
    first = min((p for p in same_station if nominal_time(p) == INTERVAL), key=lambda p: p.time)
    return "no clock" if first is pick else f"{first.phase_hint} + {pick.time - first.time:.2f} s"


def _finding(arrival: Arrival) -> str:
    kind = get_extra(arrival, "finding") or ""
    sentences = [comment.text for comment in arrival.comments if comment.text]
    text = " ".join(sentences) or (FINDINGS[kind][1] if kind in FINDINGS else kind)
    percent = number(get_number(arrival, "finding_probability"), 0, 100)
    return f"{text} ({percent} %)" if percent else text


def _signs_by_pick(event: Event) -> dict[str, Sign]:
    """What the preferred mechanism made of each pick whose polarity it used."""
    if (mechanism := best_mechanism(event)) is None:
        return {}
    signs = {(sign.station, sign.network): sign for sign in signs_used(mechanism)}
    onsets, _ = first_motions(event, by_id(event.origins, mechanism.triggering_origin_id))
    keys = {str(onset.pick.resource_id): station_key(onset.pick) for onset in onsets}
    return {pick: signs[key] for pick, key in keys.items() if key in signs}


def _verdict(sign: Sign | None) -> list[str]:
    if sign is None:
        return ["", ""]
    words = "reversed, " * sign.reversed + ("agrees" if sign.agrees else "disagrees")
    return [number(sign.takeoff, 0), words]


def readings(event: Event) -> Html:
    """Every pick, nearest station first, as the preferred origin and mechanism took it."""
    origin, signs = best_origin(event), _signs_by_pick(event)
    arrivals = {str(a.pick_id): a for a in origin.arrivals} if origin is not None else {}
    stations: dict[tuple[str, str], list[Pick]] = defaultdict(list)
    for pick in event.picks:
        stations[station_key(pick)].append(pick)
    header = ["Station", "#Distance (°)", "#Azimuth (°)", "Read as", "#Time (UTC)", "Sign"]
    header += ["#Take-off (°)", "With the mechanism", "Taken as", "#Subtracted (s)"]
    header += ["#Residual (s)", "#Weight", "Finding"]
    blank, rows = Arrival(), []
    for (name, _), picks in stations.items():
        own = [arrivals.get(str(pick.resource_id), blank) for pick in picks]
        places = [(a.distance, a.azimuth) for a in own if a.distance is not None]
        used = [signs.get(str(pick.resource_id)) for pick in picks]
        places += [(sign.distance_deg, sign.azimuth) for sign in used if sign]
        distance, azimuth = places[0] if places else (None, None)
        for pick, arrival, sign in zip(picks, own, used, strict=True):
            polarity = _POLARITIES.get(pick.polarity, "")
            row = [name, number(distance, 2), number(azimuth, 0), pick.phase_hint or ""]
            row += [_time(pick, picks), polarity, *_verdict(sign), str(arrival.phase or "")]
            row += [number(arrival.time_correction, 2), number(arrival.time_residual, 2)]
            row += [number(arrival.time_weight, 2), _finding(arrival)]
            order = distance is None, distance or 0, name, pick.time.ns if pick.time else 0
            rows.append((order, "flagged" * bool(get_extra(arrival, "finding")), row))
    return table(header, [(kind, row) for _, kind, row in sorted(rows)])


def _run(mechanism: FocalMechanism) -> str | None:
    """What the mechanisms that were scored against the same signs have in common."""
    return get_extra(mechanism, "acceptable_set")


def mechanisms(event: Event) -> Html:
    """Every mechanism, the preferred one first, and what each has to say."""
    best = best_mechanism(event)
    ordered = sorted(event.focal_mechanisms, key=lambda mechanism: mechanism is not best)
    runs = list(dict.fromkeys(filter(None, map(_run, event.focal_mechanisms))))
    header = ["Mechanism", "#Strike / dip / rake (°)", "#Other plane (°)", "Grade"]
    header += ["#Uncertainty (°)", "#Probability (%)", "#Signs", "#Misfit (%)"]
    header += ["#Distribution ratio", "#Gap (°)", "From origin"]
    rows, names = [], []
    for mechanism in ordered:
        name = maker(mechanism)
        if len(runs) > 1 and (run := _run(mechanism)):
            name += f" #{runs.index(run) + 1}"
        if method_name(mechanism) and (get_number(mechanism, "families") or 1) > 1:
            name += f", family {get_extra(mechanism, 'family')}"
        names.append(name + " (preferred)" * (mechanism is best))
        angle = number(get_number(mechanism, "uncertainty_deg"), 0)
        row = [names[-1], *cells.planes(mechanism), get_extra(mechanism, "grade") or ""]
        row += [angle and f"{angle} ({get_extra(mechanism, 'confidence_level')} %)"]
        row += [number(get_number(mechanism, "probability"), 0, 100)]
        row += [number(mechanism.station_polarity_count, 0), number(mechanism.misfit, 0, 100)]
        row += [number(mechanism.station_distribution_ratio, 2), number(mechanism.azimuthal_gap, 0)]
        source = by_id(event.origins, mechanism.triggering_origin_id)
        row.append(origin_name(event, source) if source is not None else "")
        rows.append(("preferred" * (mechanism is best), row))
    return join([table(header, rows), *map(_remarks, names, ordered)])
