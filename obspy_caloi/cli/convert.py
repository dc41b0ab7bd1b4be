"""The command convert."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from obspy.core.event import Catalog, Event
from obspy.core.util.base import ENTRY_POINTS

from .. import io
from ..core.atomic import atomic_write, is_stream
from ..core.errors import CaloiError
from .inputs import Bulletins, check_distinct, check_output, read_options
from .terminal import counted, say, with_progress


def _write_with_obspy(data: Any, kind: str, name: str, stream: BinaryIO) -> None:
    known = sorted(ENTRY_POINTS[f"{kind}_write"])
    if name not in known:
        raise CaloiError(
            f"--to {name} is no format for this input. Give one of {', '.join(known)}."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "output"
        try:
            data.write(str(path), format=name)
            content = path.read_bytes()
        except Exception as error:  # Each of ObsPy's writers fails in a way of its own.
            raise CaloiError(
                f"ObsPy cannot write this input as one {name} file ({error}). Use another format."
            ) from error
    stream.write(content)


def _convert_stations(arguments: Namespace, name: str | None, stream: BinaryIO) -> str:
    inventory = io.read_stations(*arguments.inputs, **read_options(arguments))
    if name == "CALOI":
        io.write_station_table(inventory, stream)
    else:
        _write_with_obspy(inventory, "inventory", name or "STATIONXML", stream)
    return counted(sum(len(network) for network in inventory), "station")


def _convert_events(arguments: Namespace, name: str | None, stream: BinaryIO) -> str:
    bulletins, counts = Bulletins(arguments.inputs, arguments), [0, 0]

    def events() -> Iterator[Event]:
        for event in with_progress(bulletins):
            counts[0] += 1
            counts[1] += len(event.picks)
            yield event

    if name == "CALOI":
        io.write_table(events(), stream)
    elif name in (None, "QUAKEML"):
        io.write_quakeml(stream, map(io.event_xml, events()), bulletins.catalog)
    else:
        _write_with_obspy(Catalog(list(events())), "event", str(name), stream)
    return f"{counted(counts[0], 'event')} with {counted(counts[1], 'reading')}"


def run(arguments: Namespace) -> int:
    """Bulletins to QuakeML, station lists to StationXML, or either to our table."""
    check_output(arguments.output)
    check_distinct(arguments.output, arguments.inputs)
    suffix = Path(arguments.output).suffix.lower()
    if suffix in (".xlsx", ".xls", ".ods"):
        raise CaloiError(f"{arguments.output}: write a .csv, which every spreadsheet opens.")
    name = arguments.to.upper() if arguments.to else "CALOI" if suffix == ".csv" else None
    kinds = {io.is_station_list(path, **read_options(arguments)): path for path in arguments.inputs}
    if len(kinds) > 1:
        raise CaloiError(
            f"{kinds[True]} lists stations and {kinds[False]} does not. Convert them separately."
        )
    with atomic_write(arguments.output) as stream:
        written = (_convert_stations if True in kinds else _convert_events)(arguments, name, stream)
    if not is_stream(arguments.output):
        say(f"Wrote {written} to {arguments.output}.")
    return 0
