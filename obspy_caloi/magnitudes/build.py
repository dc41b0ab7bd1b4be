"""Make ObsPy's objects of the estimates, and put them in the event."""

import math
from typing import Any

from obspy.core.event import (
    Comment,
    Event,
    Magnitude,
    Origin,
    QuantityError,
    ResourceIdentifier,
    StationMagnitude,
    StationMagnitudeContribution,
    WaveformStreamID,
)

from ..core.digest import digest
from ..events.authorship import comment, creation_info, method_id, method_name
from ..events.extras import set_extra
from ..events.lookup import by_id
from ..geodesy import azimuthal_gap
from ..io.objects import plain
from .conventions import Settled
from .formulas import PROXY_COEFFICIENTS, proxy_moment_magnitude
from .measure import Estimate
from .record import (
    METHOD,
    AmplitudeFinding,
    finding_comment,
    is_about_amplitudes,
    is_own_result,
    own_magnitudes,
)

_ONE_SIGMA_PERCENT = 68.3
_WORTH_A_MENTION = 0.25  # A less probable finding is not even a possibility.
# The range in which each conversion is offered, and the scatter that we allow about it. Below the
# range the curve flattens towards its constant; above it mb saturates.
_PROXY_RANGE = {"MS": (4.0, 9.5), "mb": (4.5, 6.8)}
_PROXY_SCATTER = {"MS": 0.2, "mb": 0.3}


def _magnitude(origin: Origin, kind: str, value: float, error: float, **more: Any) -> Magnitude:
    return Magnitude(
        resource_id=f"{origin.resource_id}/caloi-magnitude/{kind}",
        mag=round(value, 2),
        mag_errors=QuantityError(round(error, 2), confidence_level=_ONE_SIGMA_PERCENT),
        magnitude_type=kind,
        origin_id=str(origin.resource_id),
        method_id=method_id(METHOD),
        evaluation_mode="automatic",
        creation_info=creation_info(),
        **more,
    )


def finding_comments(estimate: Estimate) -> list[Comment]:
    """A comment for each amplitude that is, or may well be, wrong."""
    verdicts = zip(estimate.verdicts.power, estimate.verdicts.probability, strict=True)
    return [
        finding_comment(
            AmplitudeFinding(
                r.station, r.component, r.amplitude_id, int(power), round(float(chance), 3)
            )
        )
        for r, (power, chance) in zip(estimate.readings, verdicts, strict=True)
        if chance >= _WORTH_A_MENTION
    ]


def build_magnitude(
    estimate: Estimate,
    origin: Origin,
    streams: dict[str, WaveformStreamID],
    settled: dict[str, Settled],
) -> tuple[Magnitude, list[StationMagnitude]]:
    """The network's magnitude and each amplitude's. The dicts are by the id of the amplitude."""
    kind, aside = estimate.scale.name, estimate.verdicts.set_aside.tolist()
    used = [reading for reading, out in zip(estimate.readings, aside, strict=True) if not out]
    azimuths = [reading.azimuth_deg for reading in used if not math.isnan(reading.azimuth_deg)]
    magnitude = _magnitude(
        origin,
        kind,
        estimate.value,
        estimate.error,
        station_count=estimate.stations,
        azimuthal_gap=round(azimuthal_gap(azimuths), 1) if azimuths else None,
        comments=finding_comments(estimate),
    )
    singles = []
    for reading, value, out in zip(
        estimate.readings, estimate.magnitudes.tolist(), aside, strict=True
    ):
        single_id = f"{magnitude.resource_id}/{digest(reading.amplitude_id)[:12]}"
        single = plain(
            StationMagnitude,
            resource_id=ResourceIdentifier(single_id),
            origin_id=ResourceIdentifier(str(origin.resource_id)),
            mag=round(value, 2),
            station_magnitude_type=kind,
            amplitude_id=ResourceIdentifier(reading.amplitude_id),
            method_id=method_id(METHOD),
            waveform_id=streams[reading.amplitude_id],
        )
        set_extra(single, station_name=reading.station, distance_deg=round(reading.distance_deg, 4))
        if (assumed := settled[reading.amplitude_id]).grounds:
            quantity, unit = assumed.convention
            set_extra(single, amplitude_quantity=quantity, amplitude_unit=unit)
        singles.append(single)
        contribution = plain(
            StationMagnitudeContribution,
            station_magnitude_id=ResourceIdentifier(single_id),
            residual=round(value - estimate.value, 2) + 0.0,
            weight=float(not out),
        )
        magnitude.station_magnitude_contributions.append(contribution)
    return magnitude, singles


def build_proxy(estimates: list[Estimate], origin: Origin) -> Magnitude | None:
    """Mw from the estimate that gives it best, or None if none is in a conversion's range."""
    offers = []
    for estimate in estimates:
        kind = "MS" if estimate.scale.wave == "surface" else estimate.scale.name
        low, high = _PROXY_RANGE.get(kind, (math.nan, math.nan))
        if low <= estimate.value <= high:
            value = float(proxy_moment_magnitude(estimate.value, kind))
            _, b, c = PROXY_COEFFICIENTS[kind]
            # dMw/dM = b (Mw − c)
            error = math.hypot(b * (value - c) * estimate.error, _PROXY_SCATTER[kind])
            offers.append((kind != "MS", error, value, kind, estimate))
    if not offers:
        return None
    _, error, value, kind, source = min(offers, key=lambda offer: offer[:2])
    text = (
        f"A proxy, not a measured moment magnitude: {source.scale.name} {source.value:.2f} "
        "converted by the relation of ISC-GEM (Di Giacomo et al. 2015)."
    )
    proxy = _magnitude(origin, f"Mw({kind})", value, error, comments=[comment(text)])
    set_extra(proxy, proxy=source.scale.name)
    return proxy


def _resolve(event: Event, holder: Any, key: str, targets: dict[str, Any]) -> None:
    """Make an id lead to this event's own object, even while a copy of the event is alive."""
    if (target := targets.get(str(vars(holder)[key]))) is not None:
        vars(holder)[key] = resource_id = ResourceIdentifier(str(target.resource_id))
        resource_id.set_referred_object(target, warn=False, parent=event)


def attach(
    event: Event,
    magnitudes: list[Magnitude],
    singles: list[StationMagnitude],
    remarks: list[Comment],
    prefer: bool,
) -> None:
    """Put our results in place of our earlier ones. `remarks` are for the event's own comments.

    Without `prefer`, the preferred magnitude stays, and so do ours from other origins.
    """
    origin_ids = {str(magnitude.origin_id) for magnitude in magnitudes}

    def stays(result: Magnitude | StationMagnitude) -> bool:
        return not is_own_result(result) or not (prefer or str(result.origin_id) in origin_ids)

    had_preferred = by_id(event.magnitudes, event.preferred_magnitude_id) is not None
    event.magnitudes[:] = [*filter(stays, event.magnitudes), *magnitudes]
    event.station_magnitudes[:] = [*filter(stays, event.station_magnitudes), *singles]
    event.comments[:] = [note for note in event.comments if not is_about_amplitudes(note)] + remarks
    if had_preferred and by_id(event.magnitudes, event.preferred_magnitude_id) is None:
        event.preferred_magnitude_id = None
    others = [m for m in event.magnitudes if not is_own_result(m) and m.mag is not None]
    # Ours that was preferred by hand, beside other authors', keeps its place through its id.
    if prefer and magnitudes and not others:
        event.preferred_magnitude_id = str(magnitudes[0].resource_id)
    parts = (*event.origins, *event.amplitudes, *magnitudes, *singles)
    targets = {str(part.resource_id): part for part in parts}
    _resolve(event, event, "preferred_magnitude_id", targets)
    for result in (*magnitudes, *singles):
        for key in vars(result).keys() & {"resource_id", "origin_id", "amplitude_id"}:
            _resolve(event, result, key, targets)
    for magnitude in magnitudes:
        for contribution in magnitude.station_magnitude_contributions:
            _resolve(event, contribution, "station_magnitude_id", targets)


def take_over(event: Event, copy: Event, prefer: bool) -> None:
    """Move our results from a copy that another process measured to the caller's own event."""
    singles = [single for single in copy.station_magnitudes if method_name(single) == METHOD]
    remarks = list(filter(is_about_amplitudes, copy.comments))
    attach(event, own_magnitudes(copy), singles, remarks, prefer)
