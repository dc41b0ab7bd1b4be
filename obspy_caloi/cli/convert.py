"""The command convert."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator

from obspy.core.event import Event

from .. import io
from ..core.atomic import is_stream
from ..core.errors import CaloiError
from .inputs import read_options
from .runner import Run, check_output
from .terminal import counted, report_losses, say, with_progress

# These formats are lists of mechanisms. An event that has none is not lost, only not listed.
_OF_MECHANISMS = ("MECA", "CMTSOLUTION", "SCARDEC")
_WITH_ALL_PICKS = ("QUAKEML", "CALOI", "CALOI_ISF", "JSON", "SCML", "SC3ML")


def _convert_stations(arguments: Namespace) -> tuple[str, Counter[str]]:
    name = Run(arguments, arguments.inputs, writes="stations").format
    inventory = io.read_stations(*arguments.inputs, **read_options(arguments))
    io.write_stations(inventory, arguments.output, name)
    return counted(sum(len(network) for network in inventory), "station"), Counter()


def _convert_events(arguments: Namespace) -> tuple[str, Counter[str]]:
    files, read = Run(arguments, arguments.inputs), Counter[str]()
    name, bulletins = files.format, files.bulletins

    def events() -> Iterator[Event]:
        for event in with_progress(bulletins):
            read.update(events=1, picks=len(event.picks))
            yield event

    written = files.write_events(events(), bulletins.catalog)
    unwritten = Counter(event=0 if name in _OF_MECHANISMS else read["events"] - written)
    if written < read["events"]:
        return f"{written} of {counted(read['events'], 'event')}", bulletins.lost + unwritten
    readings = f" with {counted(read['picks'], 'reading')}" * (name in _WITH_ALL_PICKS)
    return counted(written, "event") + readings, bulletins.lost


def run(arguments: Namespace) -> int:
    """Bulletins or station lists to another format. The status is 1 if anything was lost."""
    check_output(arguments.output)
    kinds = {io.is_station_list(path, **read_options(arguments)): path for path in arguments.inputs}
    if len(kinds) > 1:
        raise CaloiError(
            f"{kinds[True]} lists stations and {kinds[False]} does not. Convert them separately."
        )
    written, lost = (_convert_stations if True in kinds else _convert_events)(arguments)
    if not is_stream(arguments.output):
        say(f"Wrote {written} to {arguments.output}.")
    return report_losses(lost)
