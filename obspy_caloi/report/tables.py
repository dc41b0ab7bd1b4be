"""The tables of an event's page, as plain text: origins, readings, magnitudes and mechanisms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from obspy.core.event import (
    Amplitude,
    Arrival,
    Event,
    FocalMechanism,
    Magnitude,
    Origin,
    OriginQuality,
    Pick,
)

from ..core.findings import Finding
from ..events.assessment import location_grade
from ..events.authorship import method_name
from ..events.extras import INTERVAL, get_extra, get_number, nominal_time, station_name
from ..events.findings import finding_of
from ..events.lookup import best_magnitude, best_mechanism, best_origin, by_id
from ..figures.canvas import clock, maker, origin_name, short
from ..figures.magnitudes import station_values
from ..figures.mapped import scale_name
from ..figures.survey import Survey
from ..geodesy import KM_PER_DEGREE
from ..magnitudes import AmplitudeFinding, amplitude_findings, unused_amplitudes
from ..mechanisms.polarities import first_motions, station_key
from ..mechanisms.record import Sign, signs_used
from . import cells
from .cells import number

_POLARITIES = {"positive": "+", "negative": "−"}
_KILOMETRES_BELOW_DEG = 0.5


class Row(NamedTuple):
    """Cells, the row's class, and where its first cell leads."""

    cells: Sequence[str]
    kind: str = ""
    link: str = ""


class Table(NamedTuple):
    """Each column's heading with whether it is of numbers, the rows, and remarks by heading."""

    columns: list[tuple[str, bool]]
    rows: list[Row]
    remarks: Sequence[tuple[str, list[str]]] = ()


def table(header: Sequence[str], rows: Sequence[Row]) -> Table:
    """A heading that starts with # is of numbers. Empty columns go."""
    kept = [index for index in range(len(header)) if any(row.cells[index] for row in rows)]
    columns = [(header[index].lstrip("#"), header[index].startswith("#")) for index in kept]
    return Table(columns, [row._replace(cells=[row.cells[i] for i in kept]) for row in rows])


def _with_remarks(made: Table, results: Iterable[Origin | Magnitude | FocalMechanism]) -> Table:
    """Each result's comments, under the name in its row."""
    said = ([note.text for note in result.comments if note.text] for result in results)
    pairs = zip(made.rows, said, strict=True)
    return made._replace(remarks=[(row.cells[0], texts) for row, texts in pairs if texts])


def origins(event: Event) -> Table:
    """Every origin beside the preferred one, and what each has to say."""
    best = best_origin(event)
    ordered = sorted(event.origins, key=lambda origin: origin is not best)
    header = ["Origin", "Grade", "#Time (UTC)", "#Latitude (°)", "#Longitude (°)", "#Depth (km)"]
    header += ["#Ellipse (km)", "#RMS (s)", "#Stations", "#Gap (°)", "#From preferred (km)"]
    rows = []
    for origin in ordered:
        quality = origin.quality or OriginQuality()
        row = [origin_name(event, origin) + " (preferred)" * (origin is best)]
        row += [location_grade(origin) or "", cells.origin_time(origin), *cells.place(origin)]
        row += [cells.depth(origin), cells.ellipse(origin)]
        row += [number(quality.standard_error, max(2, cells.decimals(origin)))]
        row += [number(quality.used_station_count, 0), number(quality.azimuthal_gap, 0)]
        rows.append(Row([*row, cells.shift(origin, best)], "preferred" * (origin is best)))
    return _with_remarks(table(header, rows), ordered)


def _time(pick: Pick, same_station: list[Pick], digits: int) -> str:
    if pick.time is None or nominal_time(pick) not in (None, INTERVAL):
        return ""
    if nominal_time(pick) is None:
        return clock((pick.time + 0.5 / 10**digits).datetime, digits)
    first = min((p for p in same_station if nominal_time(p) == INTERVAL), key=lambda p: p.time)
    seconds = number(pick.time - first.time, digits)
    return "no clock" if first is pick else f"{first.phase_hint} + {seconds} s"


def _finding_words(finding: Finding | AmplitudeFinding | None) -> str:
    """Without the station, which the row names. A suspicion says that it is one."""
    if finding is None:
        return ""
    return "perhaps: " * (not finding.likely) + str(finding).removeprefix(f"{finding.station}: ")


def _finding_class(finding: Finding | AmplitudeFinding | None) -> str:
    return "" if finding is None else "flagged" if finding.likely else "suspected"


class Doubt(NamedTuple):
    """A doubtful reading: what is wrong, and the line that it was read from."""

    station: str
    phase: str
    words: str
    kind: str
    place: str
    printed: str


def doubts(event: Event) -> list[Doubt]:
    """What the preferred origin or our magnitudes have a finding for or set aside, facts first."""
    origin, found = best_origin(event), []
    picks = {str(pick.resource_id): pick for pick in event.picks}
    for arrival in origin.arrivals if origin is not None else []:
        finding, pick = finding_of(arrival), picks.get(str(arrival.pick_id))
        set_aside = arrival.time_weight == 0 and method_name(origin) is not None
        if pick is not None and (finding or set_aside):
            words, kind = _finding_words(finding) or "not used", _finding_class(finding)
            source = _source(pick)
            found.append(Doubt(station_name(pick), pick.phase_hint or "", words, kind, *source))
    for bad in amplitude_findings(event):
        amplitude = by_id(event.amplitudes, bad.amplitude_id)
        read = amplitude if amplitude is None else picks.get(str(amplitude.pick_id), amplitude)
        found.append(
            Doubt(bad.station, "", _finding_words(bad), _finding_class(bad), *_source(read))
        )
    return sorted(found, key=lambda doubt: (doubt.kind != "flagged", not doubt.kind))


def _source(read: Pick | Amplitude | None) -> tuple[str, str]:
    """The file and line that something was read from, and the line as printed."""
    if read is None:
        return "", ""
    file, line, text = (get_extra(read, f"source_{key}") for key in ("file", "line", "text"))
    return ", ".join(filter(None, [file, line and f"line {line}"])), text or ""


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


def readings(survey: Survey) -> Table:
    """Every pick, nearest station first, as the preferred origin and mechanism took it."""
    event = survey.event
    origin, signs = best_origin(event), _signs_by_pick(event)
    arrivals = {str(a.pick_id): a for a in origin.arrivals} if origin is not None else {}
    stations: dict[tuple[str, str], list[Pick]] = defaultdict(list)
    for pick in event.picks:
        stations[station_key(pick)].append(pick)
    local = 0 < max((a.distance or 0 for a in arrivals.values()), default=0) < _KILOMETRES_BELOW_DEG
    scale, digits = KM_PER_DEGREE if local else 1.0, max(2, cells.decimals(origin))
    header = ["Station", f"#Distance ({'km' if local else '°'})", "#Azimuth (°)", "Read as"]
    header += ["#Time (UTC)", "Sign", "#Take-off (°)", "With the mechanism", "Taken as"]
    header += ["#Subtracted (s)", "#Residual (s)", "#Weight", "Finding"]
    files = {get_extra(pick, "source_file") or "the table" for pick in event.picks}
    one_file = len(files) == 1
    header += [f"#Line of {short(min(files))}" if one_file else "Source"]
    blank, rows = Arrival(), []
    for (name, _), picks in stations.items():
        ids = [str(pick.resource_id) for pick in picks]
        own, used = [arrivals.get(key, blank) for key in ids], [signs.get(key) for key in ids]
        places = [(a.distance, a.azimuth) for a in own if a.distance is not None]
        places += [(sign.distance_deg, sign.azimuth) for sign in used if sign]
        distance, azimuth = places[0] if places else survey.bearings.get(ids[0], (None, None))
        for pick, arrival, sign in zip(picks, own, used, strict=True):
            finding = finding_of(arrival)
            row = [name, number(distance, digits, scale), number(azimuth, 0), pick.phase_hint or ""]
            row += [_time(pick, picks, digits), _POLARITIES.get(pick.polarity, ""), *_verdict(sign)]
            row += [str(arrival.phase or ""), number(arrival.time_correction, digits)]
            row += [number(arrival.time_residual, digits), number(arrival.time_weight, 2)]
            source = get_extra(pick, "source_line") if one_file else _source(pick)[0]
            row += [_finding_words(finding), source or ""]
            time = 0 if pick.time is None else pick.time.ns
            order = (True, time, name, 0) if distance is None else (False, distance, name, time)
            rows.append((order, Row(row, _finding_class(finding))))
    return table(header, [row for _, row in sorted(rows)])


def magnitudes(event: Event) -> Table:
    """Every magnitude, the preferred one first, and what each has to say."""
    best = best_magnitude(event)
    ordered = sorted(event.magnitudes, key=lambda magnitude: magnitude is not best)
    header, rows = ["Scale", "#Magnitude", "#±", "#Stations", "By", "From origin"], []
    for magnitude in ordered:
        errors, source = magnitude.mag_errors, by_id(event.origins, magnitude.origin_id)
        row = [scale_name(magnitude) + " (preferred)" * (magnitude is best)]
        row += [number(magnitude.mag, 2), number(errors.uncertainty if errors else None, 2)]
        row += [number(magnitude.station_count, 0), maker(magnitude)]
        row += ["" if source is None else origin_name(event, source)]
        rows.append(Row(row, "preferred" * (magnitude is best)))
    return _with_remarks(table(header, rows), ordered)


def station_magnitudes(survey: Survey) -> Table:
    """Each station's magnitude, nearest first, with the amplitude that it came from."""
    header = ["Station", "#Distance (°)", "Scale", "#Magnitude", "#Amplitude", "#Period (s)", "Use"]
    rows, reasons = [], unused_amplitudes(survey.event)
    for value in sorted(station_values(survey), key=lambda value: value.distance_deg or 0):
        size, period = "", ""
        if (amplitude := value.amplitude) is not None and amplitude.generic_amplitude is not None:
            metric = amplitude.unit in ("m", "m/s")
            size = f"{amplitude.generic_amplitude * (1e6 if metric else 1):.4g} "
            size += f"µ{amplitude.unit}" if metric else "(no unit)"
            period = number(amplitude.period, 1)
        row = [value.station, number(value.distance_deg, 2), value.own.station_magnitude_type or ""]
        row += [number(value.own.mag, 2), size, period]
        reason = reasons.get(str(value.own.amplitude_id), "set aside")
        row += ["" if value.used else reason.removeprefix(f"{value.station}: ")]
        rows.append(Row(row, "suspected" * (not value.used)))
    return table(header, rows)


def _run(mechanism: FocalMechanism) -> str | None:
    """What the mechanisms that were scored against the same signs have in common."""
    return get_extra(mechanism, "acceptable_set")


def mechanisms(event: Event) -> Table:
    """Every mechanism, the preferred one first, and what each has to say."""
    best = best_mechanism(event)
    ordered = sorted(event.focal_mechanisms, key=lambda mechanism: mechanism is not best)
    runs = list(dict.fromkeys(filter(None, map(_run, event.focal_mechanisms))))
    header = ["Mechanism", "#Strike / dip / rake (°)", "#Other plane (°)", "Grade"]
    header += ["#Uncertainty (°)", "#Probability (%)", "#Signs", "#Misfit (%)"]
    header += ["#Distribution ratio", "#Gap (°)", "From origin"]
    rows = []
    for mechanism in ordered:
        name = maker(mechanism)
        if len(runs) > 1 and (run := _run(mechanism)):
            name += f" #{runs.index(run) + 1}"
        if method_name(mechanism) and (get_number(mechanism, "families") or 1) > 1:
            name += f", family {get_extra(mechanism, 'family')}"
        name += " (preferred)" * (mechanism is best)
        angle = number(get_number(mechanism, "uncertainty_deg"), 0)
        row = [name, *cells.planes(mechanism), get_extra(mechanism, "grade") or ""]
        row += [angle and f"{angle} ({get_extra(mechanism, 'confidence_level')} %)"]
        row += [number(get_number(mechanism, "probability"), 0, 100)]
        row += [number(mechanism.station_polarity_count, 0), number(mechanism.misfit, 0, 100)]
        row += [number(mechanism.station_distribution_ratio, 2), number(mechanism.azimuthal_gap, 0)]
        source = by_id(event.origins, mechanism.triggering_origin_id)
        row.append(origin_name(event, source) if source is not None else "")
        rows.append(Row(row, "preferred" * (mechanism is best)))
    return _with_remarks(table(header, rows), ordered)
