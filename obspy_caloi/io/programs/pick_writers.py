"""Write picks for other locators, by those programs' rules: hypoDD, VELEST and NonLinLoc."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, Origin, Pick

from ...core.errors import warn
from ...events.authorship import is_ours
from ...events.extras import get_extra, nominal_time, station_name
from ...events.lookup import best_magnitude, best_origin, event_label
from ...events.picks import bulletin_phases
from ...geodesy import KM_PER_DEGREE
from .. import weight_codes
from ..identifiers import TakenIds
from ..losses import Losses, ShortCodes, has_place

# The first arrivals, which are all that a model of flat layers gives.
_DIRECT = re.compile(r"[Pp][gbn*]?(?:/P[gbn*]?)*|[Ss][gbn*]?(?:/S[gbn*]?)*")
_CNV_TIMES_S = (-99.99, 999.99)  # what its six columns hold
_CNV_PICKS_TO_A_LINE = 6


class Timed(NamedTuple):
    """A measured time, as the preferred origin used it. A weight of 0 says not to use it."""

    pick: Pick
    station: str
    phase: str
    time: UTCDateTime
    weight: float


def timed_picks(event: Event, losses: Losses, codes: ShortCodes) -> list[Timed]:
    """The picks that another locator can take."""
    origin, phases, found = best_origin(event), bulletin_phases(event), []
    arrivals = {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}
    for pick in event.picks:
        if pick.time is None or nominal_time(pick):
            losses.left_out["picks without a measured time"] += 1
            continue
        time, phase, weight = pick.time, phases[str(pick.resource_id)], None
        if (arrival := arrivals.get(str(pick.resource_id))) is not None:
            phase, weight = arrival.phase or phase, arrival.time_weight
            # Other authors' corrections are for the ground under a station, which a locator redoes.
            if arrival.time_correction and is_ours(origin):
                time -= arrival.time_correction
                losses.changed["times are written with the correction that was found"] += 1
        weight = 0.0 if pick.evaluation_status == "rejected" else 1.0 if weight is None else weight
        code = getattr(pick.waveform_id, "station_code", None) or ""
        station = codes.code(code, station_name(pick))
        found.append(Timed(pick, station, "".join(phase.split()) or "?", time, min(abs(weight), 1)))
    return found


def _used(timed: list[Timed], losses: Losses) -> list[Timed]:
    used = [item for item in timed if item.weight]
    losses.left_out["picks that are rejected or set aside"] += len(timed) - len(used)
    return used


def _first_arrivals(timed: list[Timed], losses: Losses) -> list[Timed]:
    """One P and one S a station: the earliest of those that count."""
    first: dict[tuple[str, str], Timed] = {}
    for item in sorted(timed, key=lambda item: (not item.weight, item.time.ns)):
        if _DIRECT.fullmatch(item.phase):
            first.setdefault((item.station, item.phase[0].upper()), item)
    chosen = set(map(id, first.values()))
    kept = [item for item in timed if id(item) in chosen]
    losses.left_out["picks that are not a station's first P or S"] += len(timed) - len(kept)
    losses.changed["phases are written as P or S"] += sum(len(item.phase) > 1 for item in kept)
    return [item._replace(phase=item.phase[0].upper()) for item in kept]


def _located(
    events: Iterable[Event], losses: Losses
) -> Iterator[tuple[Event, Origin, float, float]]:
    """Each event that has an origin; that origin, its depth in km and the magnitude."""
    for event in events:
        origin, magnitude = best_origin(event), best_magnitude(event)
        if origin is None or not has_place(event):
            losses.left_out["events without an origin"] += 1
            continue
        losses.count(event)
        size = None if magnitude is None else magnitude.mag
        losses.changed["a missing depth is written as 0"] += origin.depth is None
        losses.changed["a missing magnitude is written as 0"] += size is None
        losses.changed["origin times that are nominal are written without that mark"] += bool(
            nominal_time(origin)
        )
        yield event, origin, (origin.depth or 0.0) / 1000, size or 0.0


def error_of(errors: object) -> float:
    """The uncertainty in a QuantityError, or 0."""
    value = getattr(errors, "uncertainty", None) or 0.0
    return value if math.isfinite(value) else 0.0


def seconds_of(time: UTCDateTime) -> float:
    """Since the full minute."""
    return time.ns % (60 * 10**9) / 1e9


def _errors(origin: Origin) -> str:
    """Horizontal and vertical in km, and the RMS."""
    north, east = error_of(origin.latitude_errors), error_of(origin.longitude_errors)
    horizontal_km = KM_PER_DEGREE * max(north, east * math.cos(math.radians(origin.latitude)))
    circle_m = getattr(origin.origin_uncertainty, "horizontal_uncertainty", None) or 0.0
    rms_s = getattr(origin.quality, "standard_error", None) or 0.0
    depth_km = error_of(origin.depth_errors) / 1000
    return f"{horizontal_km or circle_m / 1000:.3f} {depth_km:.3f} {rms_s:.3f}"


def write_hypodd(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> int:
    """ph2dt takes an event's id as a whole number of nine digits, and one P and one S a station."""
    losses, codes = Losses("HYPODDPHA", ("picks",)), ShortCodes(7)
    taken, renamed, count, spare = TakenIds(), [], 0, 0
    for event, origin, depth_km, size in _located(events, losses):
        count, label = count + 1, event_label(event)
        number = str(int(label)) if re.fullmatch("[0-9]{1,9}", label) else "0"
        while number == "0" or number in taken:
            spare = max(spare + 1, count)
            number = str(spare)
        taken.add(number)
        renamed += [f"{label} as {number}"] * (number != label)
        start = UTCDateTime(ns=round(origin.time.ns, -5))
        place = f"{origin.latitude:.6f} {origin.longitude:.6f} {depth_km:.4f} {size:.2f}"
        minute = " ".join(map(str, start.datetime.timetuple()[:5]))
        lines = [f"# {minute} {seconds_of(start):.4f} {place} {_errors(origin)} {number}\n"]
        for item in _first_arrivals(timed_picks(event, losses, codes), losses):
            weight = item.weight and max(item.weight, 0.001)
            lines.append(f"{item.station:7} {item.time - start:9.4f} {weight:.3f} {item.phase}\n")
        stream.write("".join(lines).encode())
    losses.say()
    codes.say("HYPODDPHA")
    if renamed:
        warn(f"hypoDD knows an event by a whole number. Written: {', '.join(renamed)}.")
    return count


def _weight_code(item: Timed) -> int:
    given = get_extra(item.pick, "weight_code") or ""
    code = int(given) if given in list("0123") else round(weight_codes.UNUSED * (1 - item.weight))
    return min(code, weight_codes.UNUSED - 1)


def write_velest(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> int:
    """The head of an event, its travel times as 6(a4,a1,i1,f6.2), and a blank line."""
    losses, codes, count = Losses("CNV", ("picks",)), ShortCodes(4), 0
    for event, origin, depth_km, size in _located(events, losses):
        count += 1
        start, (least, most) = UTCDateTime(ns=round(origin.time.ns, -7)), _CNV_TIMES_S
        first = _first_arrivals(_used(timed_picks(event, losses, codes), losses), losses)
        cells = [
            f"{item.station:4}{item.phase}{_weight_code(item)}{item.time - start:6.2f}"
            for item in first
            if least <= item.time - start <= most
        ]
        losses.left_out["picks later than 1000 s"] += len(first) - len(cells)
        losses.changed["years are written without their century"] += 1
        north, east = origin.latitude, (origin.longitude + 180) % 360 - 180
        place = f"{abs(north):7.4f}{'NS'[north < 0]} {abs(east):8.4f}{'EW'[east < 0]}"
        moment = f"{start.year % 100:02d}{start.datetime:%m%d %H%M} {seconds_of(start):5.2f}"
        lines = [f"{moment} {place}{depth_km:7.2f}{size:7.2f} 0"]
        step = _CNV_PICKS_TO_A_LINE
        lines += ["".join(cells[at : at + step]) for at in range(0, len(cells), step)]
        stream.write("\n".join([*lines, "", ""]).encode())
    losses.say()
    codes.say("CNV")
    return count


def write_nonlinloc(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> int:
    """The layout that every version reads has no weight, so a pick not to count is left out."""
    holds = ("picks", "polarities", "onsets", "uncertainties of times", "channel codes")
    losses = Losses("NLLOC_OBS", holds, lacks=("origins", "magnitudes"))
    codes, count = ShortCodes(8), 0
    for event in events:
        if not (used := _used(timed_picks(event, losses, codes), losses)):
            losses.left_out["events without a timed pick"] += 1
            continue
        losses.count(event)
        count += 1
        lines = [f"PUBLIC_ID {event.resource_id}"]
        for pick, station, phase, time, _ in used:
            time, error_s = UTCDateTime(ns=round(time.ns, -5)), error_of(pick.time_errors)
            losses.changed["a missing uncertainty is written as 0"] += not error_s
            channel = "".join((getattr(pick.waveform_id, "channel_code", None) or "").split())
            onset = {"impulsive": "i", "emergent": "e"}.get(pick.onset, "?")
            motion = {"positive": "u", "negative": "d"}.get(pick.polarity, "?")
            lines.append(
                f"{station:6} ?    {channel or '?':4} {onset} {phase:6} {motion} {time.year:04d}"
                f"{time.datetime:%m%d %H%M} {seconds_of(time):7.4f} GAU {error_s:9.2e}"
                " -1.00e+00 -1.00e+00 -1.00e+00"
            )
        stream.write("\n".join([*lines, "", ""]).encode())
    losses.say()
    codes.say("NLLOC_OBS")
    return count
