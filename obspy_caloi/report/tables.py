"""The tables of an event's results, as plain text: origins, magnitudes and mechanisms."""

from collections.abc import Iterable

from obspy.core.event import Event, FocalMechanism, Magnitude, Origin, OriginQuality

from ..diagnostics import credible_levels, own_posterior
from ..events.assessment import location_grade
from ..events.authorship import method_name
from ..events.extras import get_extra, get_number
from ..events.lookup import best_magnitude, best_mechanism, best_origin, by_id
from ..figures.canvas import maker, origin_name
from ..figures.magnitudes import station_values
from ..figures.mapped import scale_name
from ..figures.survey import Survey
from ..magnitudes import unused_amplitudes
from ..mechanisms.record import observations_left_out, observations_used
from . import cells
from .cells import number
from .rows import Row, Table, table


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
    header += ["#Credible level (%)", "#Of the epicentre (%)"]
    rows, ours = [], own_posterior(event)
    for origin in ordered:
        quality = origin.quality or OriginQuality()
        row = [origin_name(event, origin) + " (preferred)" * (origin is best)]
        row += [location_grade(origin) or "", cells.origin_time(origin), *cells.place(origin)]
        row += [cells.depth(origin), cells.ellipse(origin)]
        row += [number(quality.standard_error, max(2, cells.decimals(origin)))]
        row += [number(quality.used_station_count, 0), number(quality.azimuthal_gap, 0)]
        levels = None if ours is None or origin is ours else credible_levels(ours, origin)
        row += [cells.shift(origin, best)]
        row += ["over 99" if level > 99 else number(level, 0) for level in levels or ()] or ["", ""]
        rows.append(Row(row, "preferred" * (origin is best)))
    return _with_remarks(table(header, rows), ordered)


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
    header += ["#Distribution ratio", "#Gap (°)", "#Sphere covered (%)", "From origin"]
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
        row.append(number(get_number(mechanism, "coverage"), 0, 100))
        source = by_id(event.origins, mechanism.triggering_origin_id)
        row.append(origin_name(event, source) if source is not None else "")
        rows.append(Row(row, "preferred" * (mechanism is best)))
    return _with_remarks(table(header, rows), ordered)


def mechanism_observations(event: Event) -> Table:
    """What the preferred mechanism used besides the signs of first P, and what it left out."""
    header = ["Station", "Observation", "#Observed", "#Predicted", "#Azimuth (°)", "#Take-off (°)"]
    header += ["With the mechanism", "Left out because"]
    if (mechanism := best_mechanism(event)) is None:
        return table(header, [])
    rows = []
    for used in observations_used(mechanism):
        if used.kind != "P":  # Those stand in the table of readings.
            pair = used.observed, used.predicted
            values = [f"{v:.3g}" if used.is_ratio else "+" if v > 0 else "−" for v in pair]
            row = [used.station, used.kind, *values, number(used.azimuth, 0)]
            row += [number(used.takeoff, 0), "agrees" if used.agrees else "disagrees", ""]
            rows.append(Row(row))
    for unused in observations_left_out(mechanism):
        rows.append(Row([unused.station, unused.kind, *[""] * 5, unused.reason], "suspected"))
    return table(header, rows)
