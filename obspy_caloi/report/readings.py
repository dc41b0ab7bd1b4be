"""An event's picks, each with what became of it, and their table on the event's page."""

from collections import defaultdict
from typing import NamedTuple

from obspy.core.event import Amplitude, Arrival, Pick

from ..batch.outcome import Outcome
from ..core.findings import Finding, percent
from ..events.extras import INTERVAL, get_extra, nominal_time
from ..events.findings import finding_of
from ..events.ledger import Use, pick_uses
from ..events.lookup import best_origin, event_label
from ..events.picks import bulletin_phases, is_timed, time_resolution_s
from ..figures.canvas import short
from ..figures.survey import Survey
from ..geodesy import KM_PER_DEGREE
from ..magnitudes import AmplitudeFinding
from ..mechanisms.record import Sign
from ..mechanisms.uses import signs_by_pick
from . import cells
from .cells import number
from .rows import Row, Table, Tick, table

_POLARITIES = {"positive": "+", "negative": "−"}
_KILOMETRES_BELOW_DEG = 0.5


class PickRow(NamedTuple):
    """A pick, its station's name and number, and its phase as the bulletin gives it."""

    pick: Pick
    name: str
    station: int
    phase: str
    arrival: Arrival
    """An empty one where the preferred origin has none."""
    use: Use
    suspect: str
    """The check of a printed page that it failed, if any."""


def source_of(read: Pick | Amplitude) -> str:
    """The file and the line that something was read from."""
    file, line = (get_extra(read, f"source_{key}") for key in ("file", "line"))
    return ", ".join(filter(None, [file, line and f"line {line}"]))


def without_station(finding: Finding | AmplitudeFinding) -> str:
    """The finding for a row that names its station. A mere possibility says that it is one."""
    words = finding.sentence.removeprefix(f"{finding.station}: ")
    return words if finding.likely else f"perhaps: {words}"


def finding_class(finding: Finding | AmplitudeFinding) -> str:
    """The class of its row."""
    return "flagged" if finding.likely else "suspected"


class Picks:
    """The picks of an event in their own order, and the same by station."""

    def __init__(self, survey: Survey) -> None:
        self.survey, event = survey, survey.event
        self.outcome = Outcome.of(event)
        origin, blank, phases = best_origin(event), Arrival(), bulletin_phases(event)
        arrivals = {} if origin is None else {str(a.pick_id): a for a in origin.arrivals}
        self.digits = max(2, cells.decimals(origin))
        self.rows: list[PickRow] = []
        self.stations: dict[int, list[PickRow]] = defaultdict(list)
        numbers: dict[str, int] = {}
        for pick, name, use in zip(event.picks, survey.names, pick_uses(event), strict=True):
            key, station = str(pick.resource_id), numbers.setdefault(name, len(numbers))
            suspect = (get_extra(pick, "suspect") or "").rstrip(".")
            phase = pick.phase_hint or phases[key]
            row = PickRow(pick, name, station, phase, arrivals.get(key, blank), use, suspect)
            self.rows.append(row)
            self.stations[station].append(row)

    def time(self, row: PickRow) -> str:
        """The time as far as it was read, or the interval where the station had no clock."""
        if not is_timed(pick := row.pick):
            return ""
        if nominal_time(pick) is None:
            return cells.pick_time(pick.time, time_resolution_s(pick), self.digits)
        chain = (r for r in self.stations[row.station] if nominal_time(r.pick) == INTERVAL)
        first = min(chain, key=lambda other: other.pick.time, default=row)
        seconds = number(pick.time - first.pick.time, self.digits)
        return "no clock" if first is row else f"{first.phase} + {seconds} s"

    def tick(self, row: PickRow) -> Tick | None:
        """None for a pick that no decision can bear on, for want of a time or a station."""
        stream = row.pick.waveform_id
        if not is_timed(row.pick) or stream is None or not stream.station_code:
            return None
        # A decision without a phase is of the whole station: too much for a time that did no harm.
        if not row.phase and row.use.status == "unusable" and len(self.stations[row.station]) > 1:
            return None
        tick = Tick(event_label(self.survey.event), row.name, row.phase, source_of(row.pick))
        finding = finding_of(row.arrival)
        if finding is not None and finding.kind in ("minute", "clock") and finding.seconds:
            return tick._replace(clock_s=round(finding.seconds, 2))
        if finding is not None and finding.kind == "phase":
            return tick._replace(other_phase=finding.phase)
        return tick


def _sign_cells(pick: Pick, sign: Sign | None) -> list[str]:
    if sign is None:
        return [_POLARITIES.get(pick.polarity, ""), "", ""]
    words = "reversed, " * sign.reversed + ("agrees" if sign.agrees else "disagrees")
    return [_POLARITIES.get(pick.polarity, ""), number(sign.takeoff, 0), words]


def _remark(row: PickRow) -> tuple[str, str]:
    """What was found wrong with a reading or decided of it, and the class of its row."""
    said, kind = [row.suspect], "misread" * bool(row.suspect)
    if (finding := finding_of(row.arrival)) is not None:
        odds = "" if finding.probability is None else f" ({percent(finding.probability)})"
        said.append(without_station(finding) + odds)
        kind = kind if kind and not finding.likely else finding_class(finding)
    if decision := get_extra(row.arrival, "decision"):
        notes = get_extra(row.arrival, "decision_notes")
        said.append(f"your decision: {decision}" + f" ({notes})" * bool(notes))
    return "; ".join(filter(None, said)), kind


def readings_table(picks: Picks, linked: bool = False) -> Table:
    """Every pick, nearest station first. If `linked`, a station's name leads to its page."""
    event, digits = picks.survey.event, picks.digits
    signs = signs_by_pick(event)
    farthest = max((row.arrival.distance or 0 for row in picks.rows), default=0)
    scale, unit = (KM_PER_DEGREE, "km") if 0 < farthest < _KILOMETRES_BELOW_DEG else (1.0, "°")
    header = ["Station", f"#Distance ({unit})", "#Azimuth (°)", "Read as", "#Time (UTC)", "Sign"]
    header += ["#Take-off (°)", "With the mechanism", "Taken as", "#Subtracted (s)"]
    header += ["#Residual (s)", "#Weight", "Not used", "Finding"]
    files = {get_extra(pick, "source_file") or "the file" for pick in event.picks}
    header += [f"#Line of {short(min(files))}" if len(files) == 1 else "Source"]
    rows = []
    for own in picks.stations.values():
        ids = [str(row.pick.resource_id) for row in own]
        places = [(r.arrival.distance, r.arrival.azimuth) for r in own]
        places += [(signs[key].distance_deg, signs[key].azimuth) for key in ids if key in signs]
        distance, azimuth = next(
            (place for place in places if place[0] is not None),
            picks.survey.bearings.get(ids[0], (None, None)),
        )
        for row, key in zip(own, ids, strict=True):
            pick, arrival, (remark, kind) = row.pick, row.arrival, _remark(row)
            # The residual of a time without seconds has no tenths to show.
            residual = number(arrival.time_residual, 0 if time_resolution_s(pick) else digits)
            texts = [row.name, number(distance, digits, scale), number(azimuth, 0), row.phase]
            texts += [picks.time(row), *_sign_cells(pick, signs.get(key)), str(arrival.phase or "")]
            texts += [number(arrival.time_correction, digits), residual]
            texts += [number(arrival.time_weight, 2), row.use.reason * (row.use.status != "used")]
            source = get_extra(pick, "source_line") if len(files) == 1 else source_of(pick)
            time = 0 if pick.time is None else pick.time.ns
            order = (1, time, row.name, 0) if distance is None else (0, distance, row.name, time)
            station = row.station if linked else None
            made = Row([*texts, remark, source or ""], kind, "", picks.tick(row), station)
            rows.append((order, made))
    return table(header, [made for _, made in sorted(rows, key=lambda pair: pair[0])])
