"""Build an ObsPy Origin from a locator's solution."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np
from obspy.core.event import (
    Arrival,
    Origin,
    OriginQuality,
    OriginUncertainty,
    QuantityError,
    ResourceIdentifier,
)

from ..core.digest import digest
from ..core.grades import LOCATION_GRADES
from ..events.assessment import store_depths_and_times, store_draws, store_unplaced
from ..events.authorship import ID_PREFIX, comment, creation_info, method_id
from ..events.decisions import store_decision
from ..events.extras import NO_TIME, set_extra
from ..events.felt import MACROSEISMIC
from ..events.findings import store_finding
from ..geodesy import KM_PER_DEGREE, azimuthal_gap, separation, unit_vectors
from ..io.objects import plain
from ..locators import Method
from ..locators.solution import CONFIDENCE, Depth, Fit, Solution, ellipse_axes
from ..observations.readings import Readings
from ..traveltimes import load_model
from ..version import __version__
from .directions import add_directions
from .felt import add_felt
from .rejected import rejected_fits

_ONE_SIGMA_PERCENT = 68.3
_DEPTH_TYPES = {"resolved": "from location", "fixed": "operator assigned", "unresolved": "other"}


def _rounded(value: float | None, digits: int) -> float | None:
    """Rounding also keeps the last bits of a sum, which vary between machines, out of the file."""
    return None if value is None or not np.isfinite(value) else round(float(value), digits) + 0.0


def _standard_error(value: float | None, digits: int) -> QuantityError:
    if (error := _rounded(value, digits)) is None:
        return QuantityError()
    return QuantityError(uncertainty=error, confidence_level=_ONE_SIGMA_PERCENT)


def describe_settings(method: Method) -> tuple[str, str]:
    """The settings in words, and a fingerprint that also covers the contents of the models."""
    words, models = [], []
    for field in dataclasses.fields(method):
        value = getattr(method, field.name)
        if field.name.endswith("model"):
            model = load_model(value)
            value = model.name
            models.append(model.fingerprint)
        elif hasattr(value, "fingerprint"):
            models.append(value.fingerprint)
            value = value.name
        elif isinstance(value, int | float) and not isinstance(value, bool):
            value = float(value)
        if value is not None:
            words.append(f"{field.name}={value}")
    return ", ".join(words), digest(method.name, words, models)


def _depth_sentence(depth: Depth) -> str:
    if depth.interval is None:
        return f"The depth was fixed at {depth.km:g} km."
    digits = 1 + (depth.interval[1] - depth.interval[0] < 1)
    span = "{1:.{0}f} to {2:.{0}f} km".format(digits, *depth.interval)
    if depth.status == "resolved":
        return f"The depth lies from {span} at 90 %."
    return (
        f"The depth is unresolved: these readings do not fix it. Its 90 % interval is {span}, and "
        f"{depth.km:.1f} km is only the value that the residuals refer to."
    )


def _arrivals(
    prefix: str, readings: Readings, fits: list[Fit], solution: Solution
) -> Iterator[Arrival]:
    epicentre = unit_vectors(solution.latitude, solution.longitude)
    distance, azimuth = separation(epicentre, readings.positions)
    for fit in sorted(fits, key=lambda fit: (distance[readings.station[fit.reading]], fit[0])):
        station = readings.station[fit.reading]
        arrival = plain(
            Arrival,
            resource_id=ResourceIdentifier(f"{prefix}{fit.reading}"),
            pick_id=ResourceIdentifier(readings.pick_ids[fit.reading]),
            phase=str(fit.phase),
            distance=_rounded(distance[station], 6),
            azimuth=_rounded(azimuth[station], 4),
            takeoff_angle=_rounded(fit.takeoff, 2),
            time_residual=_rounded(fit.residual, 3),
            time_correction=_rounded(fit.correction, 3),
            time_weight=_rounded(fit.weight, 3),
        )
        if fit.finding:
            store_finding(arrival, fit.finding)
        yield arrival


def _add_decisions(origin: Origin, readings: Readings, method: Method, solution: Solution) -> None:
    """Give each rejected pick an arrival, though it have no residual, and mark every decision."""
    prefix = f"{origin.resource_id}/arrival/rejected-"
    if readings.rejected is not None:
        fits = rejected_fits(readings, method, solution)
        origin.arrivals += _arrivals(prefix, readings.rejected, fits, solution)
        origin.arrivals.sort(key=lambda arrival: arrival.distance)
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
    for pick_id, decision in sorted(readings.decided.items()):
        if (arrival := arrivals.get(pick_id)) is None:
            if not decision.reject:
                continue
            arrival = plain(
                Arrival,
                resource_id=ResourceIdentifier(prefix + digest(pick_id)),
                pick_id=ResourceIdentifier(pick_id),
                phase=decision.phase or decision.label or "?",
                time_weight=0.0,
            )
            origin.arrivals.append(arrival)
        if decision.clock_s is not None:
            arrival.time_correction = _rounded((arrival.time_correction or 0) + decision.clock_s, 3)
        store_decision(arrival, decision)


def _add_quality(origin: Origin, readings: Readings, solution: Solution) -> None:
    epicentre = unit_vectors(solution.latitude, solution.longitude)
    distance, azimuth = separation(epicentre, readings.positions)
    associated = {readings.names[readings.station[fit.reading]] for fit in solution.fits}
    only_rejected = set(readings.rejected.names if readings.rejected else ()) - associated
    used = [readings.station[fit.reading] for fit in solution.fits if fit.weight > 0]
    stations = sorted(set(used) or {readings.station[fit.reading] for fit in solution.fits})
    origin.quality = OriginQuality(
        associated_phase_count=len(origin.arrivals),
        used_phase_count=len(used),
        associated_station_count=len({readings.station[fit.reading] for fit in solution.fits})
        + len(only_rejected),
        used_station_count=len(set(used)),
        depth_phase_count=sum(f.weight > 0 and f.phase[:1] in ("p", "s") for f in solution.fits),
        standard_error=_rounded(solution.rms, 3),
        azimuthal_gap=_rounded(azimuthal_gap(azimuth[stations]), 1),
        secondary_azimuthal_gap=_rounded(azimuthal_gap(azimuth[stations], skip=1), 1),
        minimum_distance=_rounded(distance[stations].min(), 6),
        median_distance=_rounded(float(np.median(distance[stations])), 6),
        maximum_distance=_rounded(distance[stations].max(), 6),
    )


def _add_errors(origin: Origin, solution: Solution) -> None:
    origin.time_errors = _standard_error(solution.time_error, 3)
    depth = solution.depth
    if depth.interval is not None:
        # At the surface a linear error has no meaning, and the interval stands in for it.
        widest = depth.interval[1] - depth.interval[0]
        origin.depth_errors = _standard_error(1000 * min(depth.error or widest, widest), 0)
        low, high = (_rounded(km, 3) for km in depth.interval)
        set_extra(origin, depth_low_km=low, depth_high_km=high)
    if solution.epicentre_fixed:
        return
    east, north = np.sqrt(np.diag(solution.covariance)) / KM_PER_DEGREE
    east = min(east / max(np.cos(np.radians(solution.latitude)), 1e-9), 180.0)
    origin.latitude_errors = _standard_error(north, 6)
    origin.longitude_errors = _standard_error(east, 6)
    major, minor, azimuth = ellipse_axes(solution.ellipse)
    origin.origin_uncertainty = OriginUncertainty(
        max_horizontal_uncertainty=_rounded(1000 * major, 0),
        min_horizontal_uncertainty=_rounded(1000 * minor, 0),
        azimuth_max_horizontal_uncertainty=_rounded(azimuth, 1),
        preferred_description="uncertainty ellipse",
        confidence_level=100 * CONFIDENCE,
    )


def build_origin(
    event_id: str, readings: Readings, method: Method, solution: Solution, name: str | None = None
) -> Origin:
    """The full Origin. Its id follows from the event, the readings and the settings alone.

    `name` is that of a method, such as a relocation, which has used the locator as one step.
    """
    settings, fingerprint = describe_settings(method)
    key = digest(event_id, readings.fingerprint, fingerprint + (name or ""))
    is_macroseismic = "intensity_magnitude" in solution.values
    name = MACROSEISMIC if is_macroseismic else name or method.name
    origin = Origin(
        resource_id=f"{ID_PREFIX}/origin/{key}",
        time=readings.reference + round(solution.time or 0.0, 6 if solution.time_fixed else 3),
        latitude=_rounded(solution.latitude, 6),
        longitude=_rounded(solution.longitude, 6),
        depth=_rounded(1000 * solution.depth.km, 0),
        depth_type=_DEPTH_TYPES[solution.depth.status],
        epicenter_fixed=solution.epicentre_fixed or None,
        time_fixed=solution.time_fixed or None,
        method_id=method_id(name),
        origin_type="macroseismic" if is_macroseismic else "hypocenter",
        evaluation_mode="automatic",
        creation_info=creation_info(),
    )
    for key in ("seismicity", "history", "decisions", "felt"):
        set_extra(origin, **{key: getattr(getattr(method, key, None), "name", None)})
    if hasattr(method, "model"):
        model = load_model(method.model)
        safe = re.sub(r"[^A-Za-z0-9._-]", "_", model.name)
        origin.earth_model_id = ResourceIdentifier(f"{ID_PREFIX}/model/{safe}")
        set_extra(origin, model=model.name, model_definition=model.definition)
    set_extra(origin, settings=settings, version=__version__)
    set_extra(origin, depth_status=solution.depth.status, grade=solution.grade or None)
    set_extra(origin, **{key: _rounded(value, 4) for key, value in solution.values.items()})
    store_draws(origin, solution.draws)
    if solution.depth_draws is not None:
        later_s = (
            None if solution.time_draws is None else solution.time_draws - (solution.time or 0)
        )
        store_depths_and_times(origin, solution.depth_draws, later_s)
    store_unplaced(origin, readings.unplaced_stations)
    _add_errors(origin, solution)
    origin.arrivals += _arrivals(
        f"{origin.resource_id}/arrival/", readings, solution.fits, solution
    )
    if readings.decided:
        _add_decisions(origin, readings, method, solution)
    add_directions(origin, readings, solution)
    if solution.fits:
        _add_quality(origin, readings, solution)
    sentences = [
        f"Located by the {name} method ({settings})."
        + " The ellipse is at 90 %." * (not solution.epicentre_fixed),
        "The epicentre was fixed, so it has no ellipse and no grade."
        if solution.epicentre_fixed
        else f"Grade {solution.grade}: {LOCATION_GRADES[solution.grade]}.",
        _depth_sentence(solution.depth),
        *["The origin time was fixed."] * solution.time_fixed,
        *solution.warnings,
        *solution.remarks,
        *readings.notes,
    ]
    if solution.time is None and is_macroseismic and readings.reference.ns and not readings.labels:
        origin.time_fixed = True
        sentences.insert(1, "The origin time is that of the bulletin's origin.")
    elif solution.time is None:
        set_extra(origin, nominal_time=NO_TIME)
        origin.time_fixed = True
        sentences.insert(1, "The origin time is nominal: the readings hold no time of day.")
    origin.comments = [comment(sentence) for sentence in sentences]
    add_felt(origin, readings, solution)
    return origin
