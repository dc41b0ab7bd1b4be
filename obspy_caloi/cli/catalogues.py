"""The commands merge, homogenise and methods."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from obspy.core.event import Event

from .. import io
from ..catalogues.entries import Listing
from ..catalogues.homogenising import Homogeniser
from ..catalogues.matches import write_matches
from ..catalogues.merging import Merger
from ..catalogues.record import author_of, merged_from, mw_cells
from ..core.atomic import atomic_write
from ..core.errors import ReadError
from ..events.extras import nominal_time
from ..events.grouping import is_leftover
from ..events.lookup import best_origin, event_label, has_epicentre
from .associate import files_in
from .inputs import read_options
from .runner import Run
from .terminal import complain, counted, report_losses, say, with_progress

_MERGED = "{:<18} {:<21} {:>8} {:>9}  {:<10} {}"
_MW = "{:<18} {:<12} {}"


def _shown_merged(events: Iterable[Event], counts: Counter[str]) -> Iterator[Event]:
    say(_MERGED.format("event", "time (UTC)", "latitude", "longitude", "preferred", "joined with"))
    for event in events:
        origin, label, cells = best_origin(event), event_label(event), ["", "", "", ""]
        if origin is not None and has_epicentre(origin):
            is_timed = origin.time is not None and not nominal_time(origin)
            time = (origin.time + 0.05).strftime("%Y-%m-%d %H:%M:%S.%f")[:-5] if is_timed else ""
            cells = [
                time,
                f"{origin.latitude:.2f}",
                f"{origin.longitude:.2f}",
                author_of(origin) or "",
            ]
        others = [name for name in merged_from(event) if name != label]
        say(_MERGED.format(label, *cells, ", ".join(others)).rstrip())
        counts.update(events=not is_leftover(event), joined=bool(others))
        yield event


def merge(arguments: Namespace) -> int:
    """Join the lists, show the events and the doubtful matches, and write them."""
    paths = list(files_in(arguments.catalogs))
    files, counts = Run(arguments, paths), Counter[str]()
    # Each list keeps its own ids and labels, so that the order of the files cannot change them.
    options = read_options(arguments) | {"format": arguments.format}
    streams = [io.iter_events(path, **options) for path in paths]
    listings = [
        Listing(with_progress(stream), author_of(stream.catalog) or Path(path).stem)
        for path, stream in zip(paths, streams, strict=True)
    ]
    merger = Merger(listings, arguments.authors, arguments.matches, arguments.by_author)
    lost = sum((stream.lost for stream in streams), Counter[str]())
    if lost and not merger.copies:
        raise ReadError("No event could be read, so nothing is written.")
    given = counted(sum(map(len, merger.copies)), "event")
    files.write_events(_shown_merged(merger.events(), counts))
    if arguments.write_matches:
        with atomic_write(arguments.write_matches) as stream:
            write_matches(merger.matches, stream)
    doubts = [match for match in merger.matches if match.probability is not None]
    if doubts:
        say("\n    ".join(["Doubtful matches:", *map(str, doubts)]))
    text = f"{given} of {counted(len(paths), 'file')} are {counted(counts['events'], 'earthquake')}"
    text += f", {counts['joined']} of them in several lists."
    if doubts:
        text += (
            f" Doubtful: {counted(len(doubts), 'pair')}; decide with --write-matches and --matches."
        )
    if len(paths) == 1 and not arguments.by_author:
        text += " The events of one list stay apart; give --by-author if the file mixes lists."
    complain(text)
    return report_losses(lost)


def _shown_mw(events: Iterable[Event]) -> Iterator[Event]:
    say(_MW.format("event", "Mw", "source"))
    for event in events:
        if not is_leftover(event):
            cells = mw_cells(event)
            value = f"{cells['mw']:.2f} ± {cells['mw_uncertainty']:.2f}" if "mw" in cells else "-"
            say(_MW.format(event_label(event), value, cells["mw_source"]))
        yield event


def homogenise(arguments: Namespace) -> int:
    """Give each event one Mw. An event with nothing to convert is noted, and is no failure."""
    files = Run(arguments, arguments.catalogs, in_place=True)
    homogeniser = Homogeniser(arguments.relations, arguments.authors, arguments.built_in)
    events = map(homogeniser, with_progress(files.bulletins))
    files.write_events(_shown_mw(events), files.bulletins.catalog)
    for line in homogeniser.summary.agreement():
        say(line)
    homogeniser.close()
    complain(str(homogeniser.summary).splitlines()[0])
    return files.status()


def methods(arguments: Namespace) -> int:
    """The methods paragraph and its references."""
    from .. import provenance

    files = Run(arguments, arguments.catalogs, writes="text")
    text = provenance.methods(with_progress(files.bulletins))
    for path, content in ((arguments.output, f"{text}\n"), (arguments.bibtex, text.bibtex)):
        if path:
            with atomic_write(path) as stream:
                stream.write(content.encode())
    if not arguments.output:
        say(text)
    return files.status()
