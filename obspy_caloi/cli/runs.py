"""What the commands that solve share: keep the records of a run, show them, and write them out."""

import hashlib
import tempfile
import uuid
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from obspy.core.event import Event

from ..batch.journal import Journal, JournalChanged
from ..batch.record import Record
from ..core.atomic import atomic_write, is_stream
from ..core.digest import digest
from ..core.errors import CaloiError, ReadError
from ..io import write_events, write_quakeml
from ..io.quakeml.reader import event_from_xml
from ..traveltimes import load_model
from ..version import __version__
from .results import Table
from .runner import Run, check_distinct
from .summary import SummaryWriter
from .terminal import complain, counted, with_progress

# What the arguments hold on which no result depends.
_IDLE = ("output", "summary", "report", "write_history", "jobs", "scheduler", "executor", "words")


def _content(path: str) -> str:
    """A pipe cannot be read twice, so no run from one is taken for another."""
    if not Path(path).is_file():
        return uuid.uuid4().hex
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def signature(run: Run) -> str:
    """A digest of whatever the results depend on: the version, the flags and the files' content."""
    skipped, model = (*_IDLE, "bulletins", "stations", "model"), run.flag("model")
    return digest(
        __version__,
        Record._fields,
        sorted((flag, value) for flag, value in vars(run.arguments).items() if flag not in skipped),
        model and load_model(model).fingerprint,
        [(Path(path).name, _content(path)) for path in run.inputs],
        [_content(path) for path in run.other_inputs],
    )


def journal_path(run: Run, stack: ExitStack, suffix: str) -> tuple[Path, bool]:
    """Beside the first output file, where it outlasts the run; with none, somewhere temporary."""
    for name in filter(None, map(run.flag, ("output", "summary", "write_history"))):
        if not is_stream(name):
            return Path(f"{name}{suffix}"), True
    return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "journal", False


def _events(journal: Journal) -> Iterator[Event]:
    """The finished events, read back one at a time."""
    return (event_from_xml(record.xml.encode()) for record in journal)


def _write(run: Run, journal: Journal) -> None:
    """Like `Run.write_events`, but a record has its row and its QuakeML ready."""
    catalog = run.bulletins.catalog
    with ExitStack() as stack:
        if summary := run.flag("summary"):
            writer = SummaryWriter(stream := stack.enter_context(atomic_write(summary)))
            for record in journal:
                writer.add(record.row, record.remarks)
            stream.flush()
        if run.output and run.format == "QUAKEML":
            with atomic_write(run.output) as stream:
                write_quakeml(stream, (record.xml.encode() for record in journal), catalog)
        elif run.output:
            write_events(_events(journal), run.output, run.format, catalog)


def _check_complete(run: Run, journal: Journal, total: int) -> None:
    """Refuse to replace a file with one that holds less than it should."""
    if journal.count != total:
        raise ReadError(
            f"The input held {counted(total, 'event')} at first, and now {journal.count}. "
            "No output file was changed. Leave the input alone while the command runs."
        )
    if run.bulletins.lost and not total:
        raise ReadError("No event could be read, so nothing is written.")
    if run.bulletins.lost:
        try:
            check_distinct(run.output, run.inputs)
        except CaloiError as error:
            raise ReadError(f"Part of the input could not be read, and {error}") from None


def write_pages(run: Run, journal: Journal, **more: Any) -> None:
    """The pages of --report, if it is given. `more` goes to `write_report`."""
    if folder := run.flag("report"):
        events = with_progress(_events(journal), journal.count, unit="pages")
        complain(f"Wrote {run.write_report(events, folder, **more)}.")


def deliver(
    run: Run,
    solve: Callable[[int], Generator[Record, None, None]],
    total: int,
    report: Callable[[Run, Journal], None] = write_pages,
) -> int:
    """Keep and show each record as it comes, then write what the flags ask for.

    Parameters
    ----------
    run
        The command's files and flags, among them those of `flags.batch_flags`.
    solve
        Given the number of events that an interrupted run finished, yields the other records.
    total
        The number of events. With any other number of records, no output is replaced.
    report
        Writes the pages of --report, and whatever else the command has to write.

    Returns
    -------
    int
        The exit status: 1 if an event was not solved or could not be read, otherwise 0.
    """
    table = Table(run.arguments.command)
    with ExitStack() as stack:
        path, lasting = journal_path(run, stack, ".resume")
        journal = Journal(path, signature(run))
        try:
            if journal.count:
                complain(f"Resuming after {counted(journal.count, 'event')} kept in {path}.")
            for record in journal:
                table.show(record)
            with closing(solve(journal.count)) as records:
                for record in with_progress(records, total, journal.count):
                    journal.append(record)
                    table.show(record)
            _check_complete(run, journal, total)
            report(run, journal)
            _write(run, journal)
        except BaseException as error:
            if lasting and journal.count and not isinstance(error, ReadError | JournalChanged):
                kept = counted(journal.count, "finished event")
                complain(f"{path} keeps {kept}. Give the same command again to go on from there.")
            else:
                journal.remove()
            raise
        journal.remove()
    table.close(run.flag("reverse") or ())
    return max(int(table.tally.counts["failed"] > 0), run.status())
