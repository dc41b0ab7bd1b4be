"""What the commands that solve share: keep the records of a run, show them, and write them out."""

import hashlib
import tempfile
import uuid
from argparse import Namespace
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..batch.journal import Journal, JournalChanged
from ..batch.record import Record
from ..core.atomic import atomic_write, is_stream
from ..core.digest import digest
from ..core.errors import CaloiError, ReadError
from ..io import output_format, write_events, write_quakeml
from ..stations import StationIndex
from ..traveltimes import load_model
from ..version import __version__
from .inputs import Bulletins, check_distinct, check_output
from .results import Table, events_of, write_summary
from .terminal import complain, counted, report_losses, with_progress

# The flags that name one more file to read, and those on which no result depends.
_INPUT_FLAGS = ("seismicity", "history", "calibration")
_IDLE_FLAGS = ("output", "summary", "report", "write_history", "jobs", "scheduler", "executor")


def _other_inputs(arguments: Namespace) -> list[str]:
    given = (getattr(arguments, flag, None) for flag in _INPUT_FLAGS)
    return [*arguments.stations, *filter(None, given)]


def _history_output(arguments: Namespace) -> str | None:
    return getattr(arguments, "write_history", None)


def _content(path: str) -> str:
    """A pipe cannot be read twice, so no run from one is taken for another."""
    if not Path(path).is_file():
        return uuid.uuid4().hex
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def signature(arguments: Namespace) -> str:
    """A digest of whatever the results depend on: the version, the flags and the files' content."""
    skipped = (*_IDLE_FLAGS, "bulletins", "stations", "model")
    model = getattr(arguments, "model", None)
    return digest(
        __version__,
        Record._fields,
        sorted((flag, value) for flag, value in vars(arguments).items() if flag not in skipped),
        model and load_model(model).fingerprint,
        [(Path(path).name, _content(path)) for path in arguments.bulletins],
        [_content(path) for path in _other_inputs(arguments)],
    )


def check_outputs(arguments: Namespace, bulletins: Bulletins) -> None:
    """Refuse, before the work, outputs that cannot be written or would replace an input."""
    check_output(arguments.output)
    check_output(arguments.summary)
    check_output(arguments.report, folder=True)
    others = [*_other_inputs(arguments), getattr(arguments, "model", None), arguments.report]
    check_distinct(arguments.summary, [*arguments.bulletins, *others, arguments.output])
    check_output(history := _history_output(arguments))
    check_distinct(history, [*arguments.bulletins, *others, arguments.output, arguments.summary])
    # Only QuakeML can replace QuakeML without loss.
    inputs = bulletins.not_quakeml if _writes_quakeml(arguments) else arguments.bulletins
    check_distinct(arguments.output, [*inputs, *others])


def _writes_quakeml(arguments: Namespace) -> bool:
    return arguments.output is not None and output_format(arguments.output) == "QUAKEML"


def journal_path(arguments: Namespace, stack: ExitStack, suffix: str) -> tuple[Path, bool]:
    """Beside the first output file, where it outlasts the run; with none, somewhere temporary."""
    for name in filter(None, (arguments.output, arguments.summary, _history_output(arguments))):
        if not is_stream(name):
            return Path(f"{name}{suffix}"), True
    return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "journal", False


def _write(arguments: Namespace, journal: Journal, bulletins: Bulletins) -> None:
    """Both files are complete before either replaces what was there."""
    with ExitStack() as stack:
        if arguments.summary:
            stream = stack.enter_context(atomic_write(arguments.summary))
            write_summary(journal, stream)
            stream.flush()
        if _writes_quakeml(arguments):
            with atomic_write(arguments.output) as stream:
                write_quakeml(stream, (r.xml.encode() for r in journal), bulletins.catalog)
        elif arguments.output:
            write_events(events_of(journal), arguments.output, catalog=bulletins.catalog)


def _check_complete(
    arguments: Namespace, journal: Journal, total: int, bulletins: Bulletins
) -> None:
    """Refuse to replace a file with one that holds less than it should."""
    if journal.count != total:
        raise ReadError(
            f"The input held {counted(total, 'event')} at first, and now {journal.count}. "
            "No output file was changed. Leave the input alone while the command runs."
        )
    if bulletins.lost and not total:
        raise ReadError("No event could be read, so nothing is written.")
    if bulletins.lost:
        try:
            check_distinct(arguments.output, arguments.bulletins)
        except CaloiError as error:
            raise ReadError(f"Part of the input could not be read, and {error}") from None


def write_pages(
    arguments: Namespace, journal: Journal, stations: StationIndex | None, **more: Any
) -> None:
    """The pages of --report, if it is given. `more` goes to `write_report`."""
    if not arguments.report:
        return
    from ..report import write_report

    unsolved = (record for record in journal if record.row["status"] != "solved")
    problems = {r.event_id: " ".join(r.errors + r.notes_to_show or r.notes) for r in unsolved}
    events = with_progress(events_of(journal), journal.count, unit="pages")
    more |= {"problems": problems, "executor": arguments.executor}
    complain(f"Wrote {write_report(events, arguments.report, stations, **more)}.")


def deliver(
    arguments: Namespace,
    solve: Callable[[int], Generator[Record, None, None]],
    total: int,
    bulletins: Bulletins,
    stations: StationIndex | None,
    report: Callable[[Namespace, Journal, StationIndex | None], None] = write_pages,
) -> int:
    """Keep and show each record as it comes, then write what the flags ask for.

    Parameters
    ----------
    arguments
        The command's flags, among them those of `flags.batch_flags`.
    solve
        Given the number of events that an interrupted run finished, yields the other records.
    total
        The number of events. With any other number of records, no output is replaced.
    bulletins, stations
        What was read.
    report
        Writes the pages of --report, and whatever else the command has to write.

    Returns
    -------
    int
        The exit status: 1 if an event was not solved or could not be read, otherwise 0.
    """
    table = Table(arguments.command)
    with ExitStack() as stack:
        path, lasting = journal_path(arguments, stack, ".resume")
        journal = Journal(path, signature(arguments))
        try:
            if journal.count:
                complain(f"Resuming after {counted(journal.count, 'event')} kept in {path}.")
            for record in journal:
                table.show(record)
            with closing(solve(journal.count)) as records:
                for record in with_progress(records, total, journal.count):
                    journal.append(record)
                    table.show(record)
            _check_complete(arguments, journal, total, bulletins)
            report(arguments, journal, stations)
            _write(arguments, journal, bulletins)
        except BaseException as error:
            if lasting and journal.count and not isinstance(error, ReadError | JournalChanged):
                kept = counted(journal.count, "finished event")
                complain(f"{path} keeps {kept}. Give the same command again to go on from there.")
            else:
                journal.remove()
            raise
        journal.remove()
    table.close(getattr(arguments, "reverse", ()))
    return max(int(table.counts["failed"] > 0), report_losses(bulletins.lost))
