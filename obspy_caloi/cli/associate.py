"""The command associate."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from obspy.core.event import Event

from .. import io
from ..association import associated_events
from ..association.build import is_new
from ..core.errors import CaloiError
from ..core.progress import with_progress
from ..events.extras import get_extra, station_name
from ..events.grouping import is_leftover
from ..events.lookup import best_origin, event_label, has_epicentre
from .inputs import read_options
from .runner import Run
from .terminal import complain, counted, report_losses, say

_LINE = "{:<18} {:<19} {:>8} {:>9} {:>8} {:>8}  {}"
_HEADINGS = ("event", "time (UTC)", "latitude", "longitude", "stations", "readings", "origin")


def files_in(names: Iterable[str]) -> Iterator[str]:
    """A folder stands for the files in it, but for hidden ones."""
    for name in names:
        if not Path(name).is_dir():
            yield name
        elif inside := sorted(p for p in Path(name).glob("[!.]*") if p.is_file()):
            yield from map(str, inside)
        else:
            raise CaloiError(f"{name} is a folder without files. Give the lists themselves.")


def _lists(paths: list[str], arguments: Namespace, lost: Counter[str]) -> Iterator[Event]:
    """One file is open at a time. Association keeps the picks' ids apart itself."""
    options: dict[str, Any] = read_options(arguments) | {"format": arguments.format, "pieces": True}
    for path in paths:
        yield from (stream := io.iter_events(path, **options))
        lost.update(stream.lost)


def _show(event: Event, counts: Counter[str]) -> None:
    if not counts["events"]:
        say(_LINE.format(*_HEADINGS))
    origin, place = best_origin(event), ["", "", ""]
    if origin is not None and has_epicentre(origin):
        time = (origin.time + 0.5).isoformat(" ")[:19]
        place = [time, f"{origin.latitude:.2f}", f"{origin.longitude:.2f}"]
    stations = {station_name(pick) for pick in event.picks}
    kind = "trial" if is_new(event) else "given"
    lines = [_LINE.format(event_label(event), *place, len(stations), len(event.picks), kind)]
    for pick in event.picks:
        if (rival := get_extra(pick, "rival_event")) is not None:
            chance = float(get_extra(pick, "rival_probability") or 0)
            reading = f"{station_name(pick)} {pick.phase_hint or 'reading'}"
            lines.append(f"    {reading} may belong to {rival} instead ({100 * chance:.0f} %)")
    say("\n".join(lines))
    counts.update(events=1, readings=len(event.picks), doubtful=len(lines) - 1)
    counts[kind if event.picks else "empty"] += 1


def _shown(events: Iterable[Event], counts: Counter[str]) -> Iterator[Event]:
    for event in with_progress(events):
        if is_leftover(event):
            counts["left"] += len(event.picks)
        else:
            _show(event, counts)
        yield event


def _summary(counts: Counter[str], with_origins: bool) -> str:
    parts = [f"{counts['readings']} in {counted(counts['given'] + counts['trial'], 'event')}"]
    if with_origins:
        parts[0] += f" ({counts['given']} of the catalogue, {counts['trial']} new)"
    if counts["doubtful"]:
        parts.append(f"{counts['doubtful']} of them doubtful between two")
    parts.append(f"{counts['left']} in no event")
    text = f"{counted(counts['readings'] + counts['left'], 'reading')}: {', '.join(parts)}."
    if counts["empty"]:
        text += f" No reading fits {counted(counts['empty'], 'event')} of the catalogue."
    return text


def run(arguments: Namespace) -> int:
    """Sort the readings of the files into events, list the events, and write them."""
    paths = list(files_in(arguments.readings))
    catalogues = list(files_in([arguments.origins])) if arguments.origins else []
    files = Run(arguments, [*paths, *catalogues])
    origins = None
    if arguments.origins:
        # The other flags describe the lists, whose time zone need not be the catalogue's.
        options = {key: getattr(arguments, key) for key in ("date_order", "century")}
        origins = [io.iter_events(path, **options) for path in catalogues]
    counts, lost = Counter[str](), Counter[str]()
    events = associated_events(
        _lists(paths, arguments, lost),
        files.stations,
        origins,
        model=arguments.model,
        executor=arguments.executor,
    )
    files.write_events(_shown(events, counts))
    complain(_summary(counts, origins is not None))
    return report_losses(lost)
