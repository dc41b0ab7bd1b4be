"""What the readers of lines share: the walk through a file, its ledger, and its errors."""

from collections.abc import Iterator
from typing import ClassVar

from obspy.core.event import Event

from ...stations.names import CodeBook
from ...text.options import BadValue, Options
from ...text.source import Source
from ..builder import Builder
from ..ledger import ledger_of
from ..records import Record
from ..table.problems import Problems
from .lines import Card, Clock


class LineReader:
    """Reads a file a line at a time. A format gives `take`, and registers `events`.

    `take` adds a line to `self.record`, or calls `self.ledger.skip()`, or raises `BadValue`. It
    calls `begin` where one event ends or the next starts. So no line goes unaccounted for.
    """

    remarks: ClassVar[tuple[str, ...]] = ()
    is_bulletin: ClassVar[bool] = False
    """A bad line of a bulletin is left out and kept as a comment. A locator's input is the user's
    own to correct, so it is refused, with all its bad lines named."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.ledger, self.clock = source, ledger_of(source), Clock(source, options)
        self.record, self.number = Record(), 0
        self._finished: list[Record] = []

    def lines(self) -> Iterator[tuple[int, str]]:
        """The numbered lines."""
        return self.source.lines()

    def take(self, card: Card) -> None:
        """Read the line `self.number`, which may be blank."""
        raise NotImplementedError

    def end(self) -> None:
        """Called after the last line."""

    def begin(self, record: Record | None = None) -> None:
        """Hand on the event so far, if there is one, and start another."""
        if self.record:
            self._finished.append(self.record)
        self.record = Record() if record is None else record

    @classmethod
    def events(cls, source: Source, options: Options) -> Iterator[Event]:
        """The events of a source. After a bad line that is refused, no more are given."""
        problems, codes = Problems(), CodeBook()
        for record in cls(source, options)._records(problems):
            if not problems:
                yield Builder(record, codes).event
        problems.raise_all()

    def _records(self, problems: Problems) -> Iterator[Record]:
        for number, text in self.ledger.lines(self.remarks, self.lines()):
            self.number, problem = number, None
            try:
                self.take(Card(text))
            except BadValue as error:
                problem = str(error)
            if self._finished:  # before the bad line is noted, which belongs to the next event
                yield from self._finished
                self._finished = []
            if problem and self.is_bulletin:
                self.ledger.not_understood(self.number, text, problem)
            elif problem:
                problems.add(self.source.error(self.number, problem))
            self.ledger.read()
            self.record.trace(self.source, self.number, text)
        self.end()
        self.begin()
        yield from self._finished
