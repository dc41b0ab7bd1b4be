"""Turn a copy of an event into one that each of ObsPy's writers writes truly.

Those writers assume much: a magnitude, a depth, short codes, a real time on every pick. Where an
event has none they fail, or write something else and say nothing. Here each gap is filled or the
item left out, and counted for the warning.
"""

from obspy.core.event import Arrival, CreationInfo, Event, Pick, QuantityError, WaveformStreamID

from ...events.authorship import comment
from ...events.extras import nominal_time
from ...events.lookup import best_magnitude, best_origin
from ..identifiers import keys_of, parts
from ..losses import Losses, ShortCodes
from ..programs.pick_writers import timed_picks

_NOMINAL = "This time is nominal, and no measurement."


class _Zero(float):
    """A weight of 0. ObsPy's CSZ writer takes a false weight for none, and writes 1."""

    def __bool__(self) -> bool:
        return True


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


def for_list(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """For the formats that give one line or point to an event."""
    origin = event.preferred_origin()
    if origin is not None and nominal_time(origin):
        losses.changed["origin times that are nominal are written without that mark"] += 1
    for result in (*event.origins, *event.magnitudes):  # or the word None is written
        info = result.creation_info = result.creation_info or CreationInfo()
        info.author, info.agency_id = info.author or "", info.agency_id or ""


def for_csz(event: Event, losses: Losses, codes: ShortCodes) -> None:
    """Times from the origin, with weights."""
    for_list(event, losses, codes)
    origin, timed = event.preferred_origin(), timed_picks(event, losses, codes)
    event.picks, origin.arrivals = [item.pick for item in timed], []
    for pick, station, phase, time, weight in timed:
        pick.waveform_id.station_code, pick.phase_hint, pick.time = station, phase, time
        origin.arrivals.append(Arrival(pick_id=pick.resource_id, phase=phase))
        vars(origin.arrivals[-1])["time_weight"] = weight or _Zero()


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
