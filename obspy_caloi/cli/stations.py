"""The command stations."""

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Sequence

from obspy.core.event import Event

from .. import io
from ..core.atomic import atomic_write, is_stream
from ..core.errors import CaloiError, ReadError
from ..gazetteer import StationMatch, match_stations
from ..gazetteer.finder import AMBIGUOUS, MATCHED, TOWN, UNKNOWN
from ..gazetteer.table import placed_inventory, unplaced_rows
from ..gazetteer.towns import CREDIT
from ..io.table.writer import write_station_table
from ..text.source import Source
from .runner import Run
from .terminal import complain, counted, report_losses, say, with_progress

# More rows than these are read in the file; the terminal then shows only those that are open.
_MOST_SHOWN = 100
_NO_NAME = re.compile(r"\t|;|\d\d[:. ]\d|[<>{}=]|.{61}")


def _names_in(paths: Sequence[str], encoding: str | None) -> list[str]:
    """The lines of the files, if each is a name; otherwise none."""
    lines = [text.strip() for path in paths for _, text in Source(path, encoding).lines()]
    names = [text for text in lines if text and not text.startswith("#")]
    is_table = sum("," in name for name in names) > len(names) / 2
    return [] if is_table or any(map(_NO_NAME.search, names)) else names


def _print_table(matches: Sequence[StationMatch]) -> None:
    shown = [m for m in matches if len(matches) <= _MOST_SHOWN or not m.entries][:_MOST_SHOWN]
    width = max([7, *(len(match.name) for match in shown)])
    if shown:
        say(f"{'station':{width}}  latitude longitude  ± km  source    matched")
    for match in shown:
        if match.entries:
            entry = match.entries[0]
            place = f"{entry.latitude:8.3f}{entry.longitude:10.3f}{entry.uncertainty_km:6.0f}"
            words = match.matched + f" ({match.evidence})" * bool(match.evidence)
            say(f"{match.name:{width}}  {place}  {match.source:8}  {words}")
        else:
            words = " or ".join(match.candidates[:2])
            say(f"{match.name:{width}}  {match.status:34}  {words}".rstrip())


def run(arguments: Namespace) -> int:
    """A station table from the names. A station that stays open is noted, and is no failure."""
    files = Run(arguments, arguments.bulletins, writes="stations")
    named: Iterable[Event | str]
    try:
        named, lost = with_progress(files.bulletins), None
    except ReadError:
        if not (named := _names_in(files.inputs, arguments.encoding)):
            raise
        lost = Counter[str]()
    matches = match_stations(named, files.stations, towns=arguments.towns)
    if not matches:
        raise CaloiError("The input names no station. Give a bulletin with readings.")
    inventory, unplaced = placed_inventory(matches), unplaced_rows(matches)
    if files.format == "CALOI":
        with atomic_write(arguments.output) as stream:
            write_station_table(inventory, stream, unplaced)
    elif inventory.networks:
        io.write_stations(inventory, arguments.output, files.format)
    else:
        raise CaloiError("No station could be placed. Write to a .csv, which lists the candidates.")
    counts = Counter(match.status for match in matches)
    if not is_stream(arguments.output):
        _print_table(matches)
        shares = ", ".join(f"{counts[status]} {status}" for status in (MATCHED, AMBIGUOUS, UNKNOWN))
        say(f"Wrote {arguments.output}. Of {counted(len(matches), 'station')}: {shares}.")
    if any(match.source == TOWN for match in matches):
        complain(f"The towns are from {CREDIT}.")
    if unplaced:
        remedy = (
            "Fill in their coordinates" if files.format == "CALOI" else "A .csv would list them"
        )
        sources = ["--towns"] * (not arguments.towns) + ["more lists with --stations"]
        complain(f"Not placed: {len(unplaced)}. {remedy}, or give {' or '.join(sources)}.")
    return files.status() if lost is None else report_losses(lost)
