"""Write ISF that other programs read as a plain bulletin, and that our reader reads back whole.

Each event is first set in the standard's columns. Those lines are read back, and whatever then
differs from the event goes into a comment under its line; see `supplement`.
"""

import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

from obspy.core.event import Amplitude, Catalog, Event, Origin, QuantityError

from ...core.errors import warn
from ...events.amplitudes import NOT_STATED, ground_motions
from ...events.extras import attributes, get_extra, nominal_time, set_extra, station_name
from ...events.lookup import best_mechanism, best_origin, event_label
from ...text.source import Source
from .. import objects
from ..builder import ground_unit
from ..identifiers import TakenIds, parts
from ..losses import ShortCodes, is_on_earth
from . import blocks, cells, lines, supplement
from .events import read_back

_ORIGINS = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta "
    "Gap  mdist  Mdist Qual   Author      OrigID"
)
_MAGNITUDES = "Magnitude  Err Nsta Author      OrigID"
_PHASES = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp "
    "  Per Qual Magnitude    ArrID"
)
_FAULT_PLANE = " (#FAULT_PLANE Typ Strike   Dip    Rake  NP  NS Plane Author   )"
_NO_READING = {"defining": "___", "mode": "_", "polarity": "_", "onset": "_"}
_STATION_WIDTH = 5
_LARGEST_AMPLITUDE_M = 0.99  # nine digits of nm
_LONGEST_COMMENT = 1000
# A comment that a reader would take for an instruction, or a page's markup, is not written bare.
_NOT_BARE = re.compile(r"(?i)^#(CALOI|PRIME|CENTROID|OrigID)|<(html|pre)\b")


class _Line(NamedTuple):
    text: str
    objects: dict[str, Any] = {}  # noqa: RUF012
    """What stands in it, by kind."""
    comments: list[Any] = []  # noqa: RUF012
    marks: tuple[str, ...] = ()
    """Formatted comments. They come last, so that no comment with a + can continue them."""


class _Numbers:
    """Ids of one kind that are unique in the file. One that came from ISF is kept."""

    def __init__(self) -> None:
        self._taken, self._count = TakenIds(), 0

    def take(self, wanted: str) -> str:
        number = wanted if re.fullmatch("[0-9]{1,11}", wanted) else None
        while number is None or number in self._taken:
            self._count += 1
            number = str(self._count)
        self._taken.add(number)
        return number


def write_isf(events: Iterable[Event], stream: BinaryIO, catalog: Catalog | None = None) -> None:
    """Write a bulletin in the short form of IMS1.0, an event at a time.

    A network, location or channel goes into the columns that ISF 2 adds on the right.
    """
    title = _one_line(getattr(catalog, "description", None) or "")
    if not title or re.match(r"(?i)event\s|stop|data_type|.*<", title):
        title = "Bulletin written by obspy_caloi"
    stream.write(f"DATA_TYPE BULLETIN IMS1.0:short\n{title}\n".encode())
    writer = _Writer()
    for event in events:
        stream.write("".join(f"{line}\n" for line in writer.event(event)).encode())
    stream.write(b"STOP\n")
    writer.say()


def _one_line(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return printable.strip()[:_LONGEST_COMMENT]


def _last_segment(item: Any) -> str:
    return str(item.resource_id).rpartition("/")[2]


def _is_below(value: float | None, limit: float) -> bool:
    return value is not None and abs(value) < limit


def _restated(amplitude: Amplitude, **extras: str | None) -> Amplitude:
    """A copy with other extras."""
    kept = {k: item for k, item in (vars(amplitude).get("extra") or {}).items() if k not in extras}
    twin = objects.holding(Amplitude, vars(amplitude) | {"extra": attributes(kept)})
    set_extra(twin, **extras)
    return twin


def _fits(origin: Origin) -> bool:
    is_dated = origin.time is not None and 1 < origin.time.year < 9999
    return is_dated and is_on_earth(origin)


class _Writer:
    """Keeps the ids and station codes of one file apart."""

    def __init__(self) -> None:
        self._events, self._origins, self._readings = _Numbers(), _Numbers(), _Numbers()
        self._codes = ShortCodes(_STATION_WIDTH)
        self._source = Source(io.BytesIO(), probe=True)
        self._unseen: Counter[str] = Counter()
        self._converted = 0

    def say(self) -> None:
        """Warn of what other programs will not see."""
        self._codes.say("ISF", most=3)
        if self._converted:
            warn(f"To suit ISF: amplitudes are turned into ground motion ({self._converted}).")
        if unseen := +self._unseen:
            listed = "; ".join(f"{what} ({count})" for what, count in unseen.items())
            warn(f"ISF has no column for these, so only obspy_caloi will read them: {listed}.")

    def event(self, event: Event) -> Iterator[str]:
        """All its lines."""
        event, label = self._in_ground_motion(event), event_label(event)
        number = self._events.take(label)
        regions = (d.text for d in event.event_descriptions if d.type == "region name" and d.text)
        region = _one_line(next(regions, "")).replace("<", " ")
        origins = [origin for origin in event.origins if _fits(origin)]
        best = best_origin(event)
        prime = best if best is not None and _fits(best) else next(reversed(origins), None)
        ids = {str(o.resource_id): self._origins.take(_last_segment(o)) for o in origins}
        marks = () if number == label else tuple(supplement.comment_lines("label", label))
        body = [
            *self._origin_lines(event, origins, prime, ids),
            *_magnitude_lines(event, ids),
            _Line(""),
            _Line(_PHASES, {"event": event}, event.comments, marks),
            *self._phase_lines(event, prime),
        ]
        self._count_unseen(event, prime)
        yield f"Event {number:>8} {region}".rstrip()
        written = list(self._supplemented(event, body, number, region, prime))
        yield from written[:-2] if written[-1] == _PHASES else written
        yield ""

    def _in_ground_motion(self, event: Event) -> Event:
        """The column holds ground motion, and our reader takes all metres for that."""
        ground, amplitudes = ground_motions(event), []
        for given in event.amplitudes:
            known, amplitude = ground.get(str(given.resource_id)), given
            size = given.generic_amplitude
            if known and (known[1] != given.unit or not math.isclose(known[0], size)):
                amplitude = _restated(given, quantity=None, unit_as_written=None)
                vars(amplitude).update(generic_amplitude=known[0], unit=known[1])
                vars(amplitude)["generic_amplitude_errors"] = QuantityError()
                self._converted += 1
            elif not known and given.unit in ("m", "m/s"):
                amplitude = _restated(given, quantity=NOT_STATED)
            self._unseen["amplitudes that are not known as ground motion"] += not known
            amplitudes.append(amplitude)
        return objects.holding(Event, vars(event) | {"amplitudes": amplitudes})

    def _count_unseen(self, event: Event, prime: Origin | None) -> None:
        unseen, picks = self._unseen, event.picks
        unseen["that an origin time is nominal"] += sum(map(bool, map(nominal_time, event.origins)))
        unseen["readings without a clock time"] += sum(map(bool, map(nominal_time, picks)))
        unseen["that a pick is rejected"] += sum(p.evaluation_status == "rejected" for p in picks)
        for origin in event.origins:
            unseen["corrections of times"] += sum(bool(a.time_correction) for a in origin.arrivals)
            unseen["arrivals of further origins"] += len(origin.arrivals) * (origin is not prime)
        unseen["that a time is given to the minute"] += sum(
            get_extra(pick, "time_resolution_s") is not None for pick in picks
        )
        unseen["further mechanisms"] += len(event.focal_mechanisms[1:])

    def _supplemented(
        self, event: Event, body: list[_Line], number: str, region: str, prime: Origin | None
    ) -> Iterator[str]:
        plain = [[line.text, *_bare_comments(line.comments), *line.marks] for line in body]
        texts = (text for group in plain for text in group)
        section = blocks.section_of(self._source, number, region, texts)
        back = read_back(section)
        columns = {parsed.line: parsed.fields for parsed in (*section.origins, *section.phases)}
        twins, start = {}, 1
        for line, group in zip(body, plain, strict=True):
            for kind, item in line.objects.items():
                if (twin := back.made.get((0 if kind == "event" else start, kind))) is not None:
                    twins[id(item)] = twin
            start += len(group)
        comparison = supplement.Comparison(back.event.resource_id.id, twins, parts(event))
        start = 1
        for line, group in zip(body, plain, strict=True):
            yield from group
            for kind, item in line.objects.items():
                rest = comparison.differences(item, twins[id(item)]) if id(item) in twins else {}
                if item is prime and item is not event.origins[-1]:
                    rest[supplement.PLACE] = [o is item for o in event.origins].index(True)
                if rest:
                    content = supplement.anchored(rest, columns.get(start, {}))
                    yield from supplement.comment_lines(kind, content)
            start += len(group)
            if prime is not None and line.objects.get("origin") is prime:
                yield from _fault_planes(event)

    def _origin_lines(
        self, event: Event, origins: list[Origin], prime: Origin | None, ids: dict[str, str]
    ) -> Iterator[_Line]:
        yield _Line(_ORIGINS)
        for origin in sorted(origins, key=lambda origin: origin is prime):  # where iLoc looks
            fields = cells.origin_cells(origin, event if origin is prime else None)
            marks = (" (#PRIME)",) * (origin is prime and len(origins) > 1)
            marks += (" (#CENTROID)",) * (origin.origin_type == "centroid")
            text = lines.compose(fields | {"id": ids[str(origin.resource_id)]}, lines.ORIGIN)
            yield _Line(text, {"origin": origin}, origin.comments, marks)
        times = [pick.time for pick in event.picks if pick.time is not None]
        if times and not origins:  # A reading has no date of its own.
            fields = cells.clock(min(times), 2) | {"time_flag": "f", "id": self._origins.take("")}
            mark = f" ({supplement.MARK} date of the first reading, and no origin)"
            yield _Line(lines.compose(fields, lines.ORIGIN), marks=(mark,))

    def _phase_lines(self, event: Event, prime: Origin | None) -> Iterator[_Line]:
        """A line for each pick, with an amplitude and its magnitude; then one for each other."""
        arrivals = {str(a.pick_id): a for a in reversed(prime.arrivals if prime else [])}
        amplitudes = [
            amplitude
            for amplitude in event.amplitudes
            if _is_below(amplitude.generic_amplitude, _LARGEST_AMPLITUDE_M)
            and get_extra(amplitude, "quantity") != NOT_STATED
        ]
        of_pick = {(str(a.pick_id), a.unit): a for a in reversed(amplitudes)}
        sizes = [m for m in event.station_magnitudes if _is_below(m.mag, 10)] if prime else []
        # ISF gives a magnitude that has no amplitude the ArrID of its pick.
        of_reading = {str(m.amplitude_id or _last_segment(m)): m for m in reversed(sizes)}
        done: set[int] = set()

        def line(items: dict[str, Any], fields: lines.Fields) -> _Line:
            first, amplitude = next(iter(items.values())), items.get("amplitude")
            key = _last_segment(first) if amplitude is None else str(amplitude.resource_id)
            size = items.get("station_magnitude", of_reading.get(key))
            if amplitude is not None:
                fields |= cells.amplitude_cells(amplitude)
            if size is not None and id(size) not in done and _code(size) in ("", _code(first)):
                items["station_magnitude"] = size
                fields |= cells.station_magnitude_cells(size)
            done.update(map(id, items.values()))
            fields |= {"station": self._station(first)}
            fields |= {"id": self._readings.take(_last_segment(first))}
            return _Line(lines.compose(_NO_READING | fields, lines.PHASE), items, first.comments)

        for pick in event.picks:
            arrival = arrivals.get(str(pick.resource_id))
            fields = cells.pick_cells(pick, arrival, prime)
            amplitude = of_pick.get((str(pick.resource_id), ground_unit(fields["phase"])[1:]))
            items = {"pick": pick, "arrival": arrival}
            if fields["time"] or fields["phase"]:  # or the line would be read as no pick
                items["amplitude"] = amplitude
            yield line({kind: item for kind, item in items.items() if item is not None}, fields)
        rest: list[Any] = [*(a for a in amplitudes if a.unit == "m"), *sizes]
        for item in rest:
            if id(item) not in done and _code(item):
                kind = "amplitude" if isinstance(item, Amplitude) else "station_magnitude"
                yield line({kind: item}, cells.stream_cells(item.waveform_id, "amplitude_channel"))

    def _station(self, reading: Any) -> str:
        code = _code(reading)
        is_keyword = code.upper().startswith(("EVENT", "STOP"))
        return self._codes.code(code + " " * is_keyword, station_name(reading))


def _code(reading: Any) -> str:
    return getattr(reading.waveform_id, "station_code", None) or ""


def _magnitude_lines(event: Event, ids: dict[str, str]) -> Iterator[_Line]:
    magnitudes = [m for m in event.magnitudes if _is_below(m.mag, 10)]
    if magnitudes:
        yield from (_Line(""), _Line(_MAGNITUDES))
    for magnitude in magnitudes:
        fields = cells.magnitude_cells(magnitude) | {"origin": ids.get(str(magnitude.origin_id))}
        text = lines.compose(fields, lines.MAGNITUDE)
        yield _Line(text, {"magnitude": magnitude}, magnitude.comments)


def _bare_comments(comments: list[Any]) -> Iterator[str]:
    texts = (_one_line(note.text or "") for note in comments)
    return (f" ({text})" for text in texts if text and not _NOT_BARE.search(text))


def _fault_planes(event: Event) -> Iterator[str]:
    """The preferred mechanism, in the standard's comment. FM is a solution from first motions."""
    mechanism = best_mechanism(event)
    if mechanism is None or (planes := mechanism.nodal_planes) is None:
        return
    count = mechanism.station_polarity_count
    kind = "BDC" if mechanism.moment_tensor else "FM" if count else ""
    rows = []
    for number, plane in enumerate((planes.nodal_plane_1, planes.nodal_plane_2), 1):
        if plane is None or None in (plane.strike, plane.dip, plane.rake):
            return
        role = {None: "", number: "FAULT"}.get(planes.preferred_plane, "AUXIL")
        signs = min(count, 999) if count and number == 1 else ""
        angles = f"{plane.strike:6.2f} {plane.dip:5.2f} {plane.rake:7.2f}"
        name = _one_line(cells.author(mechanism) or "")[:9] * (number == 1)
        start = f"#{'':12}{kind:3}" if number == 1 else f"+{'':15}"
        rows.append(f" ({start} {angles} {signs:>3} {'':3} {role:5} {name:9})")
    yield from (f" ({supplement.MARK} repeated for other programs)", _FAULT_PLANE, *rows)
