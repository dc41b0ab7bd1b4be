"""Write Nordic in its older layout, which every version of SEISAN reads, an event at a time."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from obspy import UTCDateTime
from obspy.core.event import Amplitude, Arrival, Catalog, Event, Origin, Pick

from ...events.amplitudes import ground_motions, is_for_ml
from ...events.authorship import is_ours
from ...events.extras import INTERVAL, NORDIC_WEIGHT, get_extra, nominal_time, station_name
from ...events.lookup import best_magnitude, best_mechanism, best_origin, event_label
from ...events.picks import bulletin_phases
from ...geodesy import KM_PER_DEGREE
from ...text.times_of_day import DAY, HOUR, MINUTE
from ..builder import AMPLITUDE_NAME, ground_unit
from ..losses import Losses, ShortCodes, is_on_earth
from . import cards, columns
from .cards import ascii_text, fitted

_HOLDS = (
    *("further origins", "error ellipses", "further magnitudes", "mechanisms"),
    *("further mechanisms", "picks", "arrivals", "amplitudes", "polarities", "onsets"),
    *("back-azimuths", "slownesses", "channel codes", "event types", "marks of a fixed depth"),
)
# The phase under which SEISAN takes an amplitude for a scale, by the amplitude's unit and names.
_AMPLITUDE_PHASES = {
    "m": {"(I?A)?mb": "IAmb", "(I?A)?Ms_?20": "IAMs_20", "(I?A)?M[sS]": "AMS"},
    "m/s": {"(I?V)?m[bB](_BB)?|P": "IVmB_BB", "(I?V)?M[sS](_BB)?|LR?|M": "IVMs_BB"},
}
_Cells = dict[str, str]


def write_nordic(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None) -> int:
    """Write the events that have any time, and give their number."""
    losses, codes, count = Losses("NORDIC", _HOLDS), ShortCodes(5), 0
    for event in events:
        if all(item.time is None for item in (*event.origins, *event.picks)):
            losses.left_out["events without any time"] += 1
            continue
        losses.count(event)
        count += 1
        lines = _EventWriter(event, losses, codes).lines()
        stream.write("".join(f"{line:80}\n" for line in lines).encode("ascii"))
    losses.say()
    codes.say("NORDIC", most=3)
    return count


def _amplitude_phase(amplitude: Amplitude, unit: str, phase: str) -> str:
    """The name of an amplitude's line. It is the pick's own where no scale is named."""
    kind, hint = amplitude.type or "", amplitude.magnitude_hint or ""
    if AMPLITUDE_NAME.fullmatch(phase) and ground_unit(phase)[1:] == unit:
        return phase
    if unit == "m" and (is_for_ml(kind) or (is_for_ml(hint) and not phase.startswith("P"))):
        return "IAML"
    for name in (kind, hint, phase):
        for form, named in _AMPLITUDE_PHASES[unit].items():
            if re.fullmatch(form, name):
                return named
    if unit == "m/s":
        return "VMAX"
    is_plain = not AMPLITUDE_NAME.match(phase) and not columns.NOT_GROUND_MOTION.fullmatch(phase)
    return phase if is_plain else "AMP"


def _amplitude_text(nm: float) -> str:
    return fitted(nm, 7, 4) if 0.01 <= nm < 1e6 else re.sub("(?<=E.)0", "", f"{nm:.2E}")


def _compose(cells: _Cells) -> str:
    layout = columns.OLD_LONG_PHASE if len(cells["phase"]) > 4 else columns.OLD
    line = [" "] * 80
    for name, text in cells.items():
        if name in layout:
            first, last = layout[name]
            line[first - 1 : last] = text[: last - first + 1].ljust(last - first + 1)
    return "".join(line)


def _whole(value: float | None, width: int) -> str:
    text = "" if value is None else str(round(value))
    return text.rjust(width) if len(text) <= width else ""


class _EventWriter:
    def __init__(self, event: Event, losses: Losses, codes: ShortCodes) -> None:
        self._event, self._losses, self._codes = event, losses, codes
        self._names: dict[str, str] = {}
        dated = [origin for origin in event.origins if origin.time is not None]
        prime = best_origin(event)
        if prime is None or prime.time is None:  # Nordic's way with an event that is not located
            prime = Origin(time=min(i.time for i in (event.picks + dated) if i.time is not None))
            losses.changed["events without an origin are dated by their first pick"] += 1
        others = [o for o in dated if o is not prime and o.evaluation_status != "rejected"]
        losses.left_out["origins that are rejected"] += sum(o is not prime for o in dated) - len(
            others
        )
        losses.left_out["arrivals of further origins"] += sum(len(o.arrivals) for o in others)
        self._origins = [prime, *others]
        self._start = round(prime.time.ns, -6)

    def lines(self) -> Iterator[str]:
        event, losses, prime = self._event, self._losses, self._origins[0]
        readings = list(map(_compose, self._readings()))
        best, kind = best_magnitude(event), cards.kind_of(event, prime, losses)
        sizes = sorted(
            (m for m in event.magnitudes if m.mag is not None), key=lambda m: m is not best
        )
        homes = {str(origin.resource_id): origin for origin in self._origins if is_on_earth(origin)}
        for origin in self._origins:
            own = [
                m
                for m in sizes
                if (prime if m is best else homes.get(str(m.origin_id), prime)) is origin
            ]
            losses.left_out["epicentres that are not in degrees"] += (
                origin.latitude is not None and not is_on_earth(origin)
            )
            yield from cards.origin_lines(origin, own, kind, losses)
        preferred = best_mechanism(event)
        for mechanism in sorted(event.focal_mechanisms, key=lambda item: item is not preferred):
            centroid = str(getattr(mechanism.moment_tensor, "derived_origin_id", ""))
            yield from cards.mechanism_lines(mechanism, homes.get(centroid, prime), losses)
        moment = UTCDateTime(ns=self._start)
        number = (
            get_extra(event, "nordic_event_id") or f"{moment.year:04d}{moment.datetime:%m%d%H%M%S}"
        )
        yield f"{' ACTION:NEW':27}{'OP:':8}{'STATUS:':22}ID:{ascii_text(number)[:14]:19}I"
        yield from self._comments()
        yield from (columns.HEADING, *readings, "")

    def _comments(self) -> Iterator[str]:
        label = event_label(self._event)
        notes = [f"Event {'label: ' * (' ' in label)}{label}"]
        notes += [f"Station {code} is {name}" for code, name in self._names.items()]
        notes += [columns.NOMINAL_ORIGIN] * bool(nominal_time(self._origins[0]))
        own = [note.text or "" for note in self._event.comments]
        self._losses.left_out["comments"] -= len(own)
        for note in notes + [text for text in own if not text.startswith(columns.UNLOCATED)]:
            text = note.removeprefix("Waveform-filename: ")
            for line in textwrap.wrap(ascii_text(" ".join(text.splitlines())), 78):
                yield f" {line:78}{3 if text == note else 6}"

    def _stream_cells(self, item: Pick | Amplitude, pick: Pick | None = None) -> _Cells:
        """A channel keeps its first and its last letter."""
        named = item if pick is None else pick
        name = station_name(named)
        code = self._codes.code(getattr(named.waveform_id, "station_code", None) or "", name)
        if "~" in code and code != name:
            self._names[code] = name
        channel = ascii_text(getattr(item.waveform_id, "channel_code", None) or "")
        self._losses.changed["channel codes lose their middle letter"] += len(channel) > 2
        return {"station": code, "channel": (channel[:-1][:1] + channel[-1:]).rjust(2)}

    def _weight_code(self, pick: Pick, arrival: Arrival | None) -> str:
        """4 gives a reading no weight. 9 on a P says to use only its difference from S."""
        nominal, changed = nominal_time(pick), self._losses.changed
        # Nordic has no column for a correction, and without it the time would mislead.
        is_wrong = bool(
            arrival is not None and arrival.time_correction and is_ours(self._origins[0])
        )
        changed["picks whose time needs a correction get the weight code 4"] += is_wrong
        changed["picks without a time get a nominal one and the weight code 4"] += nominal not in (
            None,
            INTERVAL,
        )
        if is_wrong or pick.evaluation_status == "rejected" or nominal not in (None, INTERVAL):
            return columns.UNUSED
        if nominal:
            return columns.DIFFERENCE if (pick.phase_hint or "").startswith("P") else ""
        given = (vars(pick).get("extra") or {}).get(NORDIC_WEIGHT, {}).get("value")
        code = str(get_extra(pick, "weight_code") or given)
        self._losses.left_out["uncertainties of times"] -= code in ("1", "2", "3") and bool(
            getattr(pick.time_errors, "uncertainty", None)
        )
        return code if code in ("0", "1", "2", "3") else ""

    def _pick_cells(self, pick: Pick, arrival: Arrival | None, phase: str, since: int) -> _Cells:
        losses, slowness = self._losses, pick.horizontal_slowness
        cells = self._stream_cells(pick) | {
            "onset": {"impulsive": "I", "emergent": "E"}.get(pick.onset, ""),
            "phase": ascii_text(phase)[:8],
            "code": self._weight_code(pick, arrival),
            "automatic": "A" if pick.evaluation_mode == "automatic" else "",
            "polarity": {"positive": "C", "negative": "D"}.get(pick.polarity, ""),
            "hour": f"{since // HOUR:2d}",
            "minute": f"{since % HOUR // MINUTE:2d}",
            "second": f"{since % MINUTE / 1e9:6.3f}",
            "backazimuth": " " + fitted(pick.backazimuth and pick.backazimuth % 360, 5, 1),
            "velocity": " " + fitted(KM_PER_DEGREE / slowness if slowness else None, 4, 2),
        }
        if get_extra(pick, "time_resolution_s") in ("60", "60.0") and not since % MINUTE:
            cells["second"] = ""
            losses.changed["times to the minute have blank seconds, which SEISAN takes as 0"] += 1
        losses.changed["names of phases are cut to eight letters"] += len(phase) > 8
        losses.left_out["polarities of phases with long names"] += len(phase) > 4 and bool(
            cells["polarity"]
        )
        if arrival is None:
            return cells
        weight = arrival.time_weight
        return cells | {
            "incidence": _whole(arrival.takeoff_angle, 4),
            "backazimuth_residual": _whole(arrival.backazimuth_residual, 3),
            "residual": fitted(arrival.time_residual, 5, 2),
            "weight": _whole(weight and 10 * min(weight, 1), 2),
            "distance_km": fitted(arrival.distance and arrival.distance * KM_PER_DEGREE, 5, 2),
            "azimuth": _whole(arrival.azimuth and arrival.azimuth % 360, 4),
        }

    def _readings(self) -> list[_Cells]:
        """A line for each pick, and one for each amplitude that cannot stand on its pick's."""
        event, phases = self._event, bulletin_phases(self._event)
        arrivals = {str(arrival.pick_id): arrival for arrival in self._origins[0].arrivals}
        midnight, lines = self._start - self._start % DAY, {}
        for pick in event.picks:
            key, time = str(pick.resource_id), pick.time and round(pick.time.ns, -6)
            if (
                time is None
                or not max(midnight, self._start - 20 * HOUR) <= time < midnight + 2 * DAY
            ):
                self._losses.left_out["picks on neither the origin's day nor the next"] += 1
                continue
            arrival = arrivals.get(key)
            named = pick.phase_hint if AMPLITUDE_NAME.match(pick.phase_hint or "") else phases[key]
            phase = named or (arrival is not None and arrival.phase) or ""
            lines[key] = pick, self._pick_cells(pick, arrival, phase, time - midnight)
        found = [cells for _, cells in lines.values()]
        ground = ground_motions(event)
        for amplitude in event.amplitudes:
            pick, cells = lines.get(str(amplitude.pick_id), (None, None))
            if amplitude.type == "END" and amplitude.generic_amplitude:
                self._add_coda(amplitude, [cells] if cells else found)
            elif (known := ground.get(str(amplitude.resource_id))) is None:
                self._losses.left_out["amplitudes that are not known as ground motion"] += 1
            else:
                found += self._amplitude_lines(amplitude, *known, pick, cells)
        return found

    def _add_coda(self, coda: Amplitude, lines: list[_Cells]) -> None:
        station = self._stream_cells(coda)["station"] if lines[1:] else None
        free = (c for c in lines if station in (None, c["station"]) and "coda" not in c)
        if (cells := next(free, None)) and (text := _whole(max(coda.generic_amplitude, 1), 4)):
            cells["coda"] = text
        else:
            self._losses.left_out["amplitudes of a coda without a pick"] += 1

    def _amplitude_lines(
        self, amplitude: Amplitude, size: float, unit: str, pick: Pick | None, cells: _Cells | None
    ) -> list[_Cells]:
        """No line if it fits on its pick's; else one under its name, or a copy of the pick's."""
        nm, is_rejected = abs(size) * 1e9, amplitude.evaluation_status == "rejected"
        own = self._stream_cells(amplitude, pick) | {
            "phase": _amplitude_phase(amplitude, unit, cells["phase"] if cells else ""),
            "amplitude": _amplitude_text(nm),
            "period": " " + fitted(amplitude.period, 4, 2),
            "code": columns.UNUSED if is_rejected else "",
        }
        if cells is None or own["phase"] == "AMP" != cells["phase"]:
            return [own]
        own["channel"] = own["channel"] if own["channel"].strip() else cells["channel"]
        is_same = own["phase"] == cells["phase"]
        is_free = "amplitude" not in cells and own["channel"] == cells["channel"]
        if is_same and is_free and is_rejected == (cells["code"] == columns.UNUSED):
            cells |= {"amplitude": own["amplitude"], "period": own["period"]}
            return []
        if is_same and not AMPLITUDE_NAME.match(own["phase"]):
            self._losses.left_out["amplitudes that are rejected"] += is_rejected
            if is_rejected:
                return []
            own["code"] = columns.UNUSED  # so that its time does not count twice
        shared = ("hour", "minute", "second", "distance_km", "azimuth")
        return [own | {key: cells[key] for key in shared if key in cells}]
