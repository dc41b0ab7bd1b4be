"""The readings that a reviewer should look at: those of one event, and the page of them all."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from obspy.core.event import Amplitude, Pick

from ..core.findings import Finding, percent
from ..core.progress import counted
from ..core.station_names import station_key
from ..events.authorship import method_name
from ..events.extras import get_extra
from ..events.findings import finding_of
from ..events.lookup import by_id
from ..magnitudes import AmplitudeFinding, amplitude_findings
from .cells import number
from .readings import Picks, finding_class, source_of, without_station
from .render import render
from .rows import ROWS_A_PAGE, Row, Table, Tick, table

KINDS = {
    "flagged": "likely error",
    "misread": "failed a check of its page",
    "suspected": "possible error",
    "unused": "set aside",
}
"""The class and the name of each kind of doubtful reading, the worst first."""


class Doubt(NamedTuple):
    """A doubtful reading: what is wrong, and the line that it was read from."""

    kind: str
    station: str
    phase: str
    time: str
    words: str
    place: str
    printed: str
    tick: Tick | None
    at_station: int | None
    """Its station's number among those of the event."""
    probability: float | None = None
    seconds: float | None = None
    is_counted: bool = False
    """Whether it counts as a likely error. Of the readings that share a wrong clock, one does."""

    @property
    def percent(self) -> str:
        """The probability in words, if there is one."""
        return "" if self.probability is None else percent(self.probability)

    @property
    def rank(self) -> tuple[float, ...]:
        """The worst is least. Likely errors go by their size, and the rest by their probability."""
        size, probability = abs(self.seconds or 0), self.probability or 1.0
        within = (-size, -probability) if self.kind == "flagged" else (-probability, -size)
        return list(KINDS).index(self.kind), *within


def _printed(read: Pick | Amplitude | None) -> tuple[str, str]:
    return ("", "") if read is None else (source_of(read), get_extra(read, "source_text") or "")


def doubts_of(picks: Picks) -> list[Doubt]:
    """What the location, the magnitudes or the reader of a page found or set aside, worst first."""
    event, origin = picks.survey.event, picks.outcome.origin
    ours, said, found = origin is not None and method_name(origin) is not None, set[str](), []

    def with_finding(doubt: Doubt, finding: Finding | AmplitudeFinding) -> Doubt:
        is_counted = finding.likely and finding.sentence not in said
        said.update([finding.sentence] * is_counted)
        return doubt._replace(
            kind=finding_class(finding),
            words=without_station(finding),
            probability=finding.probability,
            seconds=finding.seconds if isinstance(finding, Finding) else None,
            is_counted=is_counted,
        )

    for read in picks.rows:
        finding = None if origin is None else finding_of(read.arrival)
        set_aside = ours and read.use.status == "set aside" and read.arrival.time_weight == 0
        if not (finding or read.suspect or set_aside):
            continue
        about = read.name, read.phase, picks.time(read), f"set aside: {read.use.reason}"
        doubt = Doubt("unused", *about, *_printed(read.pick), picks.tick(read), read.station)
        if finding:
            doubt = with_finding(doubt, finding)
        elif set_aside:
            doubt = doubt._replace(seconds=read.arrival.time_residual)
        if read.suspect:
            words = "; ".join([read.suspect, *[doubt.words] * bool(finding or set_aside)])
            doubt = doubt._replace(kind=doubt.kind if doubt.kind == "flagged" else "misread")
            doubt = doubt._replace(words=words)
        found.append(doubt)
    for bad in amplitude_findings(picks.outcome.magnitudes):
        amplitude = by_id(event.amplitudes, bad.amplitude_id)
        pick = None if amplitude is None else by_id(event.picks, amplitude.pick_id)
        source = _printed(pick if pick is not None and source_of(pick) else amplitude)
        own = [read for read in picks.rows if read.pick is pick]
        own += [r for r in picks.rows if station_key(r.name) == station_key(bad.station)]
        station = own[0].station if own else None
        found.append(with_finding(Doubt("", bad.station, "", "", "", *source, None, station), bad))
    for name, fault in picks.outcome.other_findings:
        station = next((read.station for read in picks.rows if read.name == name), None)
        found.append(Doubt("flagged", name, "", "", fault, "", "", None, station, is_counted=True))
    return sorted(found, key=lambda doubt: doubt.rank)


class Listed(NamedTuple):
    """A doubtful reading among those of all events. `page` is its event's, from the folder."""

    event: str
    page: str
    doubt: Doubt


def doubts_table(listed: Iterable[Listed], root: str = "") -> Table:
    """The worst first. `root` leads from the table's page to the report's folder."""
    header = ["Event", "Station", "Phase", "Time (UTC)", "Finding", "#Probability (%)"]
    header += ["#Error (s)", "Source", "As written"]
    rows = []
    for event, page, doubt in sorted(listed, key=lambda entry: entry.doubt.rank):
        cells = [event, doubt.station, doubt.phase, doubt.time, doubt.words]
        cells += [doubt.percent.removesuffix(" %"), number(doubt.seconds, 1)]
        link = f"{root}{page}#doubtful"
        rows.append(Row([*cells, doubt.place, doubt.printed], doubt.kind, link, doubt.tick))
    return table(header, rows)


def doubts_page(listed: Sequence[Listed], codes: Mapping[str, str]) -> bytes:
    """doubtful.html."""
    kinds = Counter(entry.doubt.kind for entry in listed)
    errors = sum(entry.doubt.is_counted for entry in listed)
    summary = f"{counted(errors, 'likely error')} in the readings."
    if errors != kinds["flagged"]:
        summary += (
            f" They affect {counted(kinds['flagged'], 'reading')}, since the readings of a station"
            " share its clock and its place."
        )
    return render(
        "doubtful.html",
        "doubtful.html",
        title=counted(len(listed), "doubtful reading"),
        codes=codes,
        summary=summary,
        kinds=[(kind, words, kinds[kind]) for kind, words in KINDS.items() if kinds[kind]],
        doubts=doubts_table(listed),
        rows_a_page=ROWS_A_PAGE,
    )
