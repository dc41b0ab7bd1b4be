"""The commands that solve: reprocess, locate and mechanism."""

import dataclasses
import hashlib
import itertools
import tempfile
import uuid
from argparse import Namespace
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..batch.journal import Journal
from ..batch.record import Record, solve_to_record
from ..batch.task import Task
from ..core.atomic import atomic_write, is_stream
from ..core.digest import digest
from ..core.errors import CaloiError, ReadError
from ..core.workers import in_order
from ..io import write_quakeml
from ..locators import METHODS, Method
from ..mechanisms import FirstMotion
from ..stations import StationIndex
from ..traveltimes import load_model
from ..version import __version__
from .inputs import Bulletins, check_distinct, check_output, read_options, stations_of
from .results import Table, events_of, write_summary
from .terminal import complain, counted, with_progress

_FLAG_OF_SETTING = {"model": "model", "fix_depth_km": "fix_depth", "k": "k", "pairing": "pairing"}


def _method(arguments: Namespace) -> Method:
    """A flag that the method would ignore is refused, lest the user think that it was applied."""
    chosen, settings = METHODS[arguments.method], dict[str, Any]()
    for name, flag in _FLAG_OF_SETTING.items():
        if (value := getattr(arguments, flag)) is None:
            continue
        takers = [
            m.name for m in METHODS.values() if name in {f.name for f in dataclasses.fields(m)}
        ]
        if chosen.name in takers:
            settings[name] = load_model(value) if name == "model" else value
        elif (name, arguments.command) != ("model", "reprocess"):
            raise CaloiError(
                f"--{flag} does not apply to the method {chosen.name}. Leave it out, or give "
                f"--method {' or '.join(takers)}."
            )
    return chosen(**settings)


def _first_motion(arguments: Namespace, method: Method | None) -> FirstMotion:
    fault: float | tuple[float, float] | None = None
    if arguments.fault_plane is not None:
        strike, _, dip = arguments.fault_plane.partition("/")
        try:
            fault = (float(strike), float(dip)) if dip else float(strike)
        except ValueError:
            raise CaloiError(
                f"--fault-plane is {arguments.fault_plane!r}. Give degrees, as 300 or 300/82."
            ) from None
    # A locator that takes the model hands its own take-off angles on.
    model = (
        load_model(arguments.model) if arguments.model and not hasattr(method, "model") else None
    )
    return FirstMotion(model=model, reverse=arguments.reverse, fault_plane=fault)


def _content(path: str) -> str:
    """A pipe cannot be read twice, so no run from one is taken for another."""
    if not Path(path).is_file():
        return uuid.uuid4().hex
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _signature(arguments: Namespace) -> str:
    """Whatever the results depend on. The number of workers is not among it."""
    flags = ("command", "format", "method", "reverse", "fault_plane", *_FLAG_OF_SETTING.values())
    return digest(
        __version__,
        [getattr(arguments, flag, None) for flag in flags],
        read_options(arguments),
        arguments.model and load_model(arguments.model).fingerprint,
        [(Path(path).name, _content(path)) for path in arguments.bulletins],
        [_content(path) for path in arguments.stations],
    )


def _journal_path(arguments: Namespace, stack: ExitStack) -> tuple[Path, bool]:
    """Beside the first output file, where it outlasts the run; with none, somewhere temporary."""
    for name in filter(None, (arguments.output, arguments.summary)):
        if not is_stream(name):
            return Path(f"{name}.resume"), True
    return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "journal", False


def _solve(
    arguments: Namespace, task: Task, bulletins: Bulletins, stations: StationIndex | None, done: int
) -> Generator[Record, None, None]:
    events = itertools.islice(bulletins, done, None)
    calls = ((task, e, None if stations is None else stations.subset(e)) for e in events)
    try:
        yield from in_order(solve_to_record, calls, arguments.executor)
    except (BrokenExecutor, CancelledError, ConnectionError) as error:
        raise CaloiError(
            "A worker was lost, perhaps for lack of memory. No output file was changed."
        ) from error


def _write(arguments: Namespace, journal: Journal, bulletins: Bulletins) -> None:
    """Both files are complete before either replaces what was there."""
    with ExitStack() as stack:
        if arguments.output:
            stream = stack.enter_context(atomic_write(arguments.output))
            write_quakeml(stream, (record.xml.encode() for record in journal), bulletins.catalog)
            stream.flush()
        if arguments.summary:
            write_summary(journal, stack.enter_context(atomic_write(arguments.summary)))


def _report(arguments: Namespace, journal: Journal, stations: StationIndex | None) -> None:
    from ..report import write_report

    problems = {
        r.event_id: " ".join(r.errors + r.notes) for r in journal if r.row["status"] != "solved"
    }
    events = with_progress(events_of(journal), journal.count)
    complain(f"Wrote {write_report(events, arguments.report, stations, problems=problems)}.")


def _check_outputs(arguments: Namespace, bulletins: Bulletins) -> None:
    check_output(arguments.output)
    check_output(arguments.summary)
    check_output(arguments.report, folder=True)
    others = [*arguments.stations, arguments.model, arguments.report]
    check_distinct(arguments.output, [*bulletins.not_quakeml, *others])
    check_distinct(arguments.summary, [*arguments.bulletins, *others, arguments.output])
    if Path(arguments.output or "").suffix.lower() in (".csv", ".xlsx"):
        raise CaloiError(f"{arguments.output}: -o writes QuakeML. For a table, give --summary.")


def run(arguments: Namespace) -> int:
    """Stream the events through the task into the journal, then write the outputs from that."""
    method = None if arguments.command == "mechanism" else _method(arguments)
    task = Task(method, None if arguments.command == "locate" else _first_motion(arguments, method))
    stations, bulletins = stations_of(arguments), Bulletins(arguments.bulletins, arguments)
    _check_outputs(arguments, bulletins)
    total = bulletins.check()
    task.prepare()
    table = Table(with_origins=method is not None)
    with ExitStack() as stack:
        path, lasting = _journal_path(arguments, stack)
        journal = Journal(path, _signature(arguments))
        try:
            if journal.count:
                complain(f"Resuming after {counted(journal.count, 'event')} kept in {path}.")
            for record in journal:
                table.show(record)
            with closing(_solve(arguments, task, bulletins, stations, journal.count)) as records:
                for record in with_progress(records, total, journal.count):
                    journal.append(record)
                    table.show(record)
            if arguments.report:
                _report(arguments, journal, stations)
            _write(arguments, journal, bulletins)
        except BaseException as error:
            if lasting and journal.count and not isinstance(error, ReadError):
                kept = counted(journal.count, "finished event")
                complain(f"{path} keeps {kept}. Give the same command again to go on from there.")
            else:
                journal.remove()
            raise
        journal.remove()
    table.close(getattr(arguments, "reverse", ()))
    return int(table.counts["failed"] > 0)
