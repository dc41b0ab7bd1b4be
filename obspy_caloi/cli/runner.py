"""The files of one command: checked before the work, read one way, and written by their suffix."""

import shlex
from argparse import Namespace
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from obspy import Catalog
from obspy.core.event import Event

from .. import io
from ..core.atomic import atomic_write, check_replaceable, is_stream
from ..core.errors import CaloiError, ReadError
from ..stations import StationIndex
from .flags import OUTPUT_FILE_FLAGS
from .inputs import Bulletins, stations_of
from .terminal import report_losses

INPUT_FLAGS = (
    "seismicity",
    "history",
    "calibration",
    "origins",
    "decisions",
    "felt",
    "matches",
    "relations",
)
"""The flags that name one more file to read."""


def check_distinct(output: str | None, others: Sequence[str | None]) -> None:
    """Refuse to write over another file of the same run."""
    if output is None or is_stream(output):
        return
    for other in filter(None, others):
        if Path(other).resolve() == Path(output).resolve():
            raise CaloiError(f"{output} and {other} are the same file. Write to another name.")


def check_output(path: str | None, folder: bool = False) -> None:
    """Refuse a place that cannot be written before the work is done, not after."""
    if path is None:
        return
    check_replaceable(path)
    target = Path(path)
    if target.exists() and target.is_dir() != folder:
        found, wanted = ("a file", "folder") if folder else ("a folder", "file")
        raise CaloiError(f"{path} is {found}. Give the name of a {wanted}.")
    if not folder and not target.absolute().parent.is_dir():
        raise CaloiError(
            f"{path}: there is no folder {target.parent}. Make it, or write elsewhere."
        )


class Run:
    """What every command does with its files. Making one refuses outputs that cannot be written.

    Parameters
    ----------
    arguments
        The command's flags. Those that it does not declare count as not given.
    inputs
        The paths of its bulletins or catalogues.
    writes
        What `-o` is to hold. For events and stations, `--to` or else the suffix names the format.
    in_place
        Whether QuakeML may replace the QuakeML that it was read from, as when results are added.
    """

    def __init__(
        self,
        arguments: Namespace,
        inputs: Sequence[str],
        writes: Literal["events", "stations", "folder", "text"] = "events",
        in_place: bool = False,
    ) -> None:
        self.arguments, self.inputs = arguments, list(inputs)
        self.output: str | None = self.flag("output")
        self.format: str | None = None
        """The name of the output's format."""
        check_output(self.output, folder=writes == "folder")
        if self.output is not None and (writes == "events" or writes == "stations"):
            self.format = io.output_format(self.output, self.flag("to"), writes)
        check_output(report := self.flag("report"), folder=True)
        others = [*self.other_inputs, self.flag("model"), report]
        replaces_whole = in_place and self.format == "QUAKEML"
        kept = self.bulletins.not_quakeml if replaces_whole else self.inputs
        check_distinct(self.output, [*kept, *others])
        others += [*self.inputs, self.output]
        for path in map(self.flag, OUTPUT_FILE_FLAGS):
            check_output(path)
            check_distinct(path, others)
            others.append(path)
        if folder := (self.output if writes == "folder" else report):
            from ..report.folder import check_folder

            check_folder(Path(folder))

    def flag(self, name: str) -> Any:
        """The value of a flag; None if it was not given, or the command has none."""
        return getattr(self.arguments, name, None)

    @property
    def other_inputs(self) -> list[str]:
        """The station lists, and every other file that a flag names but for the model's."""
        return [*(self.flag("stations") or ()), *filter(None, map(self.flag, INPUT_FLAGS))]

    @cached_property
    def stations(self) -> StationIndex | None:
        """The lists of --stations."""
        return stations_of(self.arguments) if self.flag("stations") else None

    @cached_property
    def bulletins(self) -> Bulletins:
        """The events of the inputs, read as they are asked for."""
        return Bulletins(self.inputs, self.arguments)

    def write_events(self, events: Iterable[Event], catalog: Catalog | None = None) -> int:
        """Write `-o` and `--summary`, as far as they are given, and take all the events anyway.

        No file is replaced before both are complete. Gives the number of events in `-o`.
        """
        with ExitStack() as stack:
            events = self._unless_nothing_was_read(events)
            if summary := self.flag("summary"):
                from .summary import listing

                events = listing(events, stack.enter_context(atomic_write(summary)))
            if self.output is None:
                deque(events, maxlen=0)
                return 0
            return int(io.write_events(events, self.output, self.format, catalog))

    def _unless_nothing_was_read(self, events: Iterable[Event]) -> Iterator[Event]:
        is_empty = True
        for event in events:
            is_empty = False
            yield event
        if is_empty and "bulletins" in vars(self) and self.bulletins.lost:
            raise ReadError("No event could be read, so nothing is written.")

    def write_report(self, events: Iterable[Event], folder: str, **more: Any) -> Path:
        """Write the pages, which name the command and its files. `more` is for `write_report`."""
        from ..report import write_report

        inputs = [*self.inputs, *self.other_inputs]
        if (model := self.flag("model")) and Path(model).is_file():
            inputs.append(model)
        more |= {"executor": self.flag("executor"), "inputs": inputs}
        command = shlex.join(["obspy-caloi", *self.arguments.words])
        return write_report(events, folder, self.stations, command=command, **more)

    def status(self) -> int:
        """Say what the inputs hold and the events do not. The exit status is 1 if anything."""
        return report_losses(self.bulletins.lost)
