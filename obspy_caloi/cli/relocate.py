"""The command relocate."""

import pickle
import tempfile
import zlib
from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO

from obspy.core.event import Event

from ..batch.journal import Journal
from ..batch.record import Record, abandon_to_record, record_of
from ..core.workers import in_order
from ..history import StationHistory
from ..relocation.catalog import relocation_method
from ..relocation.final import FinalTask, final_calls, finish
from ..relocation.known import read_calibration
from ..relocation.rounds import Rounds
from ..relocation.station_history import ages, station_history
from ..stations import StationIndex
from ..traveltimes import load_model
from .runner import Run
from .runs import deliver, journal_path, write_pages
from .terminal import complain, counted, say, with_progress


def _spooling(events: Iterable[Event], spool: IO[bytes]) -> Iterator[Event]:
    """The events wait on disk for the last round, since a pipe cannot be read twice."""
    for event in events:
        packed = zlib.compress(pickle.dumps(event), 1)
        spool.write(len(packed).to_bytes(8) + packed)
        yield event


def _spooled(spool: IO[bytes]) -> Iterator[bytes]:
    spool.seek(0)
    while size := int.from_bytes(spool.read(8)):
        yield spool.read(size)


def _finish(task: FinalTask, event: Event, stations: StationIndex | None) -> Record:
    outcome, signs = finish(task, event, stations)
    return record_of(outcome)._replace(agreement=signs)


class _LastRound:
    """The last round, and the outputs that need the history."""

    def __init__(self, files: Run, rounds: Rounds, spool: IO[bytes]) -> None:
        self.files, self.rounds, self.spool = files, rounds, spool
        self.history = StationHistory([])

    def solve(self, done: int) -> Generator[Record, None, None]:
        rest = islice(enumerate(_spooled(self.spool)), done, None)
        events = ((number, pickle.loads(zlib.decompress(packed))) for number, packed in rest)
        calls = final_calls(self.rounds, events, self.files.stations)
        yield from in_order(_finish, calls, self.files.arguments.executor, abandon_to_record)

    def conclude(self, files: Run, journal: Journal) -> None:
        signs = [sign for record in journal for sign in record.agreement]
        self.history = station_history(self.rounds.estimates, signs)
        write_pages(files, journal, history=self.history)
        if (path := files.arguments.write_history) is None:
            return
        if self.history.periods or not Path(path).is_file():
            self.history.write(path)
        else:
            complain(f"warning: Nothing was learned of any station, so {path} is left as it was.")


def run(arguments: Namespace) -> int:
    """Learn from all events as arrays, then stream them through the last round."""
    given = {"seismicity": arguments.seismicity, "fix_depth_km": arguments.fix_depth}
    given |= {"decisions": arguments.decisions, "depth_range_km": arguments.depth_range}
    given["felt"] = arguments.felt
    method = relocation_method(model=load_model(arguments.model or "ak135"), **given)
    files = Run(arguments, arguments.bulletins, in_place=True)
    stations, bulletins = files.stations, files.bulletins
    known, total = read_calibration(arguments.calibration), bulletins.check()
    with ExitStack() as stack:
        spool = stack.enter_context(tempfile.TemporaryFile())
        events = with_progress(bulletins, total, title="reading")
        rounds = Rounds(_spooling(events, spool), stations, method)
        path, lasting = journal_path(files, stack, ".rounds")
        journal = rounds.open_journal(path, known)
        if journal.count:
            complain(f"Resuming after {counted(journal.count, 'location')} kept in {path}.")
        try:
            rounds.learn(known, arguments.executor, journal)
            last = _LastRound(files, rounds, spool)
            status = deliver(files, last.solve, total, last.conclude)
        except BaseException:
            if lasting and journal.count:
                complain(f"{path} keeps the rounds so far. Give the same command again to go on.")
            else:
                journal.remove()
            raise
        journal.remove()
    for age in ages(rounds.estimates):
        say(str(age))
    # The table has already named the reversed stations.
    for period in last.history.findings:
        if period.finding != "reversed":
            say(last.history.sentence(period))
    return status
