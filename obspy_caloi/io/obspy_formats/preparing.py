"""Turn a copy of an event into one that each of ObsPy's writers writes truly.

Those writers assume much: a magnitude, a depth, short codes, a real time on every pick. Where an
event has none they fail, or write something else and say nothing. Here each gap is filled or the
item left out, and counted for the warning.
"""

import textwrap
import unicodedata
from typing import Any

from obspy import UTCDateTime
from obspy.core.event import (
    Arrival,
    CreationInfo,
    Event,
    Magnitude,
    Origin,
    Pick,
    QuantityError,
    WaveformStreamID,
)

from ...events.authorship import comment, method_name
from ...events.extras import INTERVAL, NAMESPACE, NORDIC_WEIGHT, nominal_time, station_name
from ...events.lookup import best_magnitude, best_origin, event_label
from ..identifiers import keys_of, parts
from ..losses import Losses, ShortCodes, is_on_earth

CNV_PHASES = {
    name + leg: name.upper() for name in "PS" for leg in ("", "g", "b", "n", "m", "*")
} | {"p": "P", "s": "S"}
_CNV_TIMES_S = (-99.99, 999.99)  # what its six columns hold
_NOMINAL = "This time is nominal, and no measurement."


class _Zero(float):
    """A weight of 0. ObsPy's hypoDD and CSZ writers take a false weight for none, and write 1."""

    def __bool__(self) -> bool:
        return True


class _SixDigits(int):
    def __str__(self) -> str:
        return f"{int(self):06d}"


class _NordicTime(UTCDateTime):
    """ObsPy's NORDIC writer prints the microsecond's first digits, so 10.05 s becomes 10.5 s."""

    @property
    def microsecond(self) -> int:
        return _SixDigits(self.datetime.microsecond)


def complete_copy(event: Event) -> Event:
    """A copy with its preferences spelt out, and an empty object where the writers expect one."""
    event = event.copy()
    event.magnitudes = [magnitude for magnitude in event.magnitudes if magnitude.mag is not None]
    for key, best in (("origin", best_origin(event)), ("magnitude", best_magnitude(event))):
        setattr(event, f"preferred_{key}_id", None if best is None else best.resource_id.id)
    for pick in event.picks:
        pick.waveform_id = pick.waveform_id or WaveformStreamID("", "")
    for part in parts(event):
        for key in keys_of(part.__class__, QuantityError):
            if vars(part).get(key) is None:
                vars(part)[key] = QuantityError()
    event.scope_resource_ids()
    return event


def _arrivals(origin: Origin | None) -> dict[str, Arrival]:
    return {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}


def _keep_picks(event: Event, losses: Losses, why: str, kept: list[Pick]) -> None:
    losses.left_out[why] += len(event.picks) - len(kept)
    event.picks = kept


def for_list(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """For the formats that give one line or point to an event."""
    origin = event.preferred_origin()
    if origin is not None and nominal_time(origin):
        losses.changed["origin times that are nominal are written without that mark"] += 1
    for result in (*event.origins, *event.magnitudes):  # or the word None is written
        info = result.creation_info = result.creation_info or CreationInfo()
        info.author, info.agency_id = info.author or "", info.agency_id or ""


def for_locator(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """For the formats that another locator reads: measured times, as the origin used them."""
    origin = event.preferred_origin()
    arrivals = _arrivals(origin)
    timed = [pick for pick in event.picks if pick.time is not None and not nominal_time(pick)]
    _keep_picks(event, losses, "picks without a measured time", timed)
    for pick in event.picks:
        arrival = arrivals.get(str(pick.resource_id))
        phase = (arrival is not None and arrival.phase) or pick.phase_hint or "?"
        pick.phase_hint = "".join(phase.split()) or "?"
        stream = pick.waveform_id
        stream.station_code = codes.code(stream.station_code or "", station_name(pick))
        # Other authors' corrections are for the ground under a station, which a locator redoes.
        if arrival is not None and arrival.time_correction and method_name(origin):
            pick.time -= arrival.time_correction
            losses.changed["times are written with the correction that was found"] += 1


def _unused(event: Event) -> set[str]:
    """The picks that are rejected, or that the preferred origin gave no weight."""
    arrivals = _arrivals(event.preferred_origin())
    rejected = {str(p.resource_id) for p in event.picks if p.evaluation_status == "rejected"}
    return rejected | {key for key, arrival in arrivals.items() if arrival.time_weight == 0}


def _supply_depth_and_magnitude(event: Event, losses: Losses) -> None:
    if (origin := event.preferred_origin()).depth is None:
        origin.depth = 0.0
        losses.changed["a missing depth is written as 0"] += 1
    if not event.magnitudes:
        event.magnitudes.append(Magnitude(mag=0.0))
        losses.changed["a missing magnitude is written as 0"] += 1


def for_csz(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """Times from the origin, with weights."""
    for_list(event, losses, codes)
    for_locator(event, losses, codes)
    origin, unused = event.preferred_origin(), _unused(event)
    origin.arrivals = [a for a in origin.arrivals if str(a.pick_id) not in unused]
    for pick_id in sorted(unused):
        origin.arrivals.append(Arrival(pick_id=pick_id))
        vars(origin.arrivals[-1])["time_weight"] = _Zero()


def for_hypodd(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """Times from the origin, with weights from 0 to 1."""
    for_csz(event, losses, codes)
    _supply_depth_and_magnitude(event, losses)


def for_nonlinloc(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """The layout that ObsPy writes has no weight, so a pick that is not to count is left out."""
    for_locator(event, losses, codes)
    unused = _unused(event)
    used = [pick for pick in event.picks if str(pick.resource_id) not in unused]
    _keep_picks(event, losses, "picks that are rejected or set aside", used)


def for_velest(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """First P and S only, and years of two digits."""
    for_list(event, losses, codes)
    for_nonlinloc(event, losses, codes)
    _supply_depth_and_magnitude(event, losses)
    start, (least, most) = event.preferred_origin().time, _CNV_TIMES_S
    fitting = [
        p for p in event.picks if p.phase_hint in CNV_PHASES and least <= p.time - start <= most
    ]
    _keep_picks(event, losses, "picks that are no direct P or S within 1000 s", fitting)
    losses.changed["years are written without their century"] += 1


def for_seiscomp(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """SeisComP has no extras, so a nominal time is marked in a way that it does have."""
    for item in (*event.picks, *event.origins):
        if nominal_time(item):
            item.comments.append(comment(_NOMINAL))
            if isinstance(item, Pick):
                item.evaluation_status = "rejected"
                losses.changed["picks without a measured time are marked as rejected"] += 1
    for part in parts(event):
        vars(part).pop("extra", None)


def _ascii(text: str) -> str:
    """Nordic's columns are bytes."""
    text = unicodedata.normalize("NFKD", text.replace("°", " deg").replace("−", "-"))
    return "".join(c if c.isascii() else "?" for c in text if not unicodedata.combining(c))


def _nordic_origins(event: Event, losses: Losses) -> None:
    notes = [note.text or "" for note in event.comments]
    losses.left_out["comments"] -= len(notes)  # the event's own are kept
    event.origins = [origin for origin in event.origins if origin.time is not None]
    if not event.origins:  # Nordic's way with an event that is not located
        event.origins.append(Origin(time=min(p.time for p in event.picks if p.time is not None)))
        losses.changed["events without an origin are dated by their first pick"] += 1
    event.preferred_origin_id = (event.preferred_origin() or event.origins[-1]).resource_id.id
    event.scope_resource_ids()
    if nominal_time(event.preferred_origin()):
        notes.append(f"Origin: {_NOMINAL}")
    for origin in event.origins:
        if origin.latitude is not None and not is_on_earth(origin):
            origin.latitude = origin.longitude = None
            losses.left_out["epicentres that are not in degrees"] += 1
        vars(origin)["time"] = _NordicTime(ns=round(origin.time.ns, -6))
        if origin.quality and origin.quality.standard_error:
            origin.quality.standard_error = min(origin.quality.standard_error, 99.9)
        if origin.time_errors.uncertainty:
            origin.time_errors.uncertainty = min(origin.time_errors.uncertainty, 999.99)
        errors = origin.origin_uncertainty
        axes = ("max_horizontal_uncertainty", "min_horizontal_uncertainty")
        if errors and any(errors[k] is None for k in (*axes, "azimuth_max_horizontal_uncertainty")):
            origin.origin_uncertainty = None
    label = f"Event {event_label(event)}"
    notes = notes if label in notes else [label, *notes]
    lines = [line for note in notes for line in textwrap.wrap(_ascii(note), 78)]
    event.comments = list(map(comment, lines))


def _nordic_weight(pick: Pick, is_unused: bool) -> Any:
    """4 gives a reading no weight. 9 on a P says to use only its difference from S."""
    if nominal_time(pick) == INTERVAL and not is_unused:
        code = "9" if (pick.phase_hint or "").startswith("P") else ""
    elif is_unused or nominal_time(pick):
        code = "4"
    else:
        code = (vars(pick).get("extra") or {}).get(NORDIC_WEIGHT, {}).get("value")
    return {NORDIC_WEIGHT: {"value": code, "namespace": NAMESPACE}}


def _nordic_amplitudes(event: Event, losses: Losses) -> None:
    """A line holds one amplitude, and one for ML renames its phase. So some get a new line."""
    picks = {str(pick.resource_id): pick for pick in event.picks}
    taken, kept = set(), []
    for amplitude in event.amplitudes:
        pick = picks.get(str(amplitude.pick_id))
        if pick is None or not amplitude.generic_amplitude:
            losses.left_out["amplitudes without a pick"] += 1
            continue
        amplitude.type = amplitude.type or amplitude.magnitude_hint or "A"
        renames = amplitude.type.upper().startswith(("ML", "AML")) and "AML" not in pick.phase_hint
        if renames or id(pick) in taken:
            if amplitude.type == "END":
                losses.left_out["second amplitudes of a pick"] += 1
                continue
            stream = pick.waveform_id.copy()
            stream.channel_code = getattr(amplitude.waveform_id, "channel_code", None)
            name = amplitude.type[:8]
            pick = Pick(
                time=pick.time, waveform_id=stream, phase_hint=name, evaluation_mode="manual"
            )
            event.picks.append(pick)
            amplitude.pick_id = pick.resource_id
        taken.add(id(pick))
        kept.append(amplitude)
    event.amplitudes = kept


def for_nordic(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """Readings as the bulletin has them, within a day of the origin's."""
    _nordic_origins(event, losses)
    origin = event.preferred_origin()
    day, arrivals = origin.time.date, _arrivals(origin)
    near = [p for p in event.picks if p.time is not None and 0 <= (p.time.date - day).days <= 1]
    _keep_picks(event, losses, "picks on neither the origin's day nor the next", near)
    losses.left_out["arrivals of further origins"] += sum(
        len(other.arrivals) for other in event.origins if other is not origin
    )
    for pick in event.picks:
        arrival, stream = arrivals.get(str(pick.resource_id)), pick.waveform_id
        stream.station_code = codes.code(stream.station_code or "", station_name(pick))
        # Nordic has no column for a correction, and without it the time would mislead.
        is_wrong = bool(arrival is not None and arrival.time_correction and method_name(origin))
        losses.changed["picks whose time needs a correction get the weight code 4"] += is_wrong
        losses.changed["picks without a time get a nominal one and the weight code 4"] += (
            nominal_time(pick) not in (None, INTERVAL)
        )
        pick.extra = _nordic_weight(pick, is_wrong or pick.evaluation_status == "rejected")
        pick.phase_hint = _ascii(pick.phase_hint or "")[:8]
        pick.evaluation_mode = pick.evaluation_mode or "manual"  # both are a blank
        losses.left_out["polarities of phases with long names"] += len(
            pick.phase_hint
        ) > 4 and pick.polarity in ("positive", "negative")
    _nordic_amplitudes(event, losses)
    event.magnitudes.sort(key=lambda item: item.resource_id != event.preferred_magnitude_id)
    for magnitude in event.magnitudes:
        if magnitude.magnitude_type in (None, "M"):  # or it would be written as Mw
            magnitude.magnitude_type = "A magnitude of no type"
