"""The account of a file's lines, so that none is dropped in silence.

Each line ends as read, skipped on purpose (a heading, a comment), or not understood. Those not
understood are counted in `EventStream.lost`, kept as comments of their event, and the first few
are quoted in a warning. A line that is understood and wrong, such as one with month 13, is an
error instead: the file is refused, and all such lines are named.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from obspy.core.event import Event

from ..events.authorship import comment
from ..text.source import Source

MOST_QUOTED = 5
# A printed line is shorter. A row of hundreds of columns is not copied whole into each pick.
LONGEST_SOURCE_TEXT = 300
# Fewer lines than this are damage, and do not show that the format was mistaken.
_FEWEST_TO_DOUBT = 3


class Unread(NamedTuple):
    """A line that was not understood. `why` gives the cause and the remedy, if they are known."""

    number: int
    text: str
    why: str = ""


class Ledger:
    """What became of each line of one source. Get it from `ledger_of`.

    A reader that goes through the file once takes its lines from `lines`, and calls `read` or
    `skip` before it takes the next. A line for which it calls neither is not understood. Any
    other reader calls `not_understood` itself.

    Examples
    --------
    >>> from io import StringIO
    >>> ledger = ledger_of(Source(StringIO("# picks\\nZUR P 45.2\\n\\n%$!")))
    >>> for number, text in ledger.lines(remarks=("#",)):
    ...     if text.startswith("ZUR"):
    ...         ledger.read()
    >>> ledger.lines_read, ledger.lines_skipped, ledger.lost["line"]
    (1, 2, 1)
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines_read = self.lines_skipped = 0
        self.lost: Counter[str] = Counter()
        """What the file holds and the events do not, by kind: "line", "pick", "event"."""
        self._is_open = False  # the line that `lines` gave last is not yet accounted for
        self._noted: set[int] = set()
        self._waiting: list[Unread] = []
        self._runs: list[tuple[Unread, int]] = []  # to quote: a first line, and the last like it
        self._reader_keeps = self._is_walked = False

    def lines(
        self, remarks: tuple[str, ...] = (), lines: Iterable[tuple[int, str]] | None = None
    ) -> Iterator[tuple[int, str]]:
        """Each numbered line, but for those that begin with a mark of `remarks`.

        Blank lines are given too, since they may end an event, and count as skipped.
        """
        self._is_walked = True
        for number, text in self.source.lines() if lines is None else lines:
            if remarks and text.lstrip().startswith(remarks):
                self.lines_skipped += 1
                continue
            self._is_open = bool(text) and not text.isspace()
            self.lines_skipped += not self._is_open
            yield number, text
            if self._is_open:
                self.not_understood(number, text)

    def read(self, count: int | None = None) -> None:
        """The current line went into the result, if it is not yet accounted for; or so many did."""
        self.lines_read += self._is_open if count is None else count
        self._is_open = False

    def skip(self) -> None:
        """The current line is of a known kind that holds nothing to read."""
        self.lines_skipped += self._is_open
        self._is_open = False

    def not_understood(self, number: int, text: str, why: str = "") -> None:
        """Note a line. A second note of the same line, as in a second pass, changes nothing."""
        self._is_open = False
        if number in self._noted:
            return
        self._noted.add(number)
        self.lost["line"] += 1
        self._waiting.append(line := Unread(number, text.rstrip(), why))
        runs = self._runs
        if runs and why and (runs[-1][0].why, runs[-1][1]) == (why, number - 1):
            runs[-1] = runs[-1][0], number
        elif len(runs) < MOST_QUOTED:
            runs.append((line, number))

    def keep(self, event: Event, last_line: int) -> None:
        """Give an event the lines not understood, up to its last one.

        Only a reader that runs ahead of the events that it gives needs to call this.
        """
        self._reader_keeps = True
        self._comment(event, [line for line in self._waiting if line.number <= last_line])
        self._waiting = [line for line in self._waiting if line.number > last_line]

    def _comment(self, event: Event, lines: list[Unread]) -> None:
        for line in lines:
            event.comments.append(comment(f"Unread line {self._called(line.number)}: {line.text}"))

    def _called(self, number: int) -> str:
        """A line's number, with its file if that is not the first of several."""
        name, own = self.source.place(number)
        return str(own) if name == self.source.file_name else f"{own} of {name}"

    def account(self, events: Iterable[Event], detected: str | None = None) -> Iterator[Event]:
        """The events, each with the lines that were not understood while it was read."""
        for event in events:
            if self._waiting and not self._reader_keeps:
                self._comment(event, self._waiting)
                self._waiting = []
            yield event
        self.close(detected)

    def close(self, detected: str | None = None) -> None:
        """Name what was not understood. `detected` is the format, if the user did not name it.

        Raises
        ------
        ReadError
            If most of the lines are not of the format that was detected.
        """
        count = self.lost["line"]
        if not count:
            return
        is_tallied = self._is_walked or self.lines_read > 0
        first = self._runs[0][0]
        if is_tallied and not self.lines_read and not detected:
            raise self.source.error(first.number, f"no line can be read; {first.why or 'check it'}")
        is_mostly = count >= _FEWEST_TO_DOUBT and count > self.lines_read
        if detected and is_tallied and (is_mostly or not self.lines_read):
            raise self.source.error(
                first.number,
                f"the file begins like {detected}, but {count:,} of its "
                f"{count + self.lines_read:,} lines are not of that format, such as "
                f"{first.text.strip()[:80]!r}; name the right one with --format, or give "
                f"--format {detected} to read what can be read",
            )
        others = set(self._noted)
        for (number, text, why), last in self._runs:
            others -= set(range(number, last + 1))
            more = f", as are the lines down to {self._called(last)}" if last > number else ""
            message = f"{text.strip()[:80]!r} is not understood and is left out{more}"
            self.source.warn(number, f"{message}; {why or 'correct it'}")
        if others:
            listed = ", ".join(map(self._called, sorted(others)[:20])) + " …" * (len(others) > 20)
            self.source.warn(None, f"{count:,} lines are not understood; the others are {listed}")


def ledger_of(source: Source) -> Ledger:
    """The ledger of a source. That of a probe is its own, and is never reported."""
    if source.is_probe:
        ledger = vars(source).get("_ledger")
        if ledger is None or ledger.source is not source:
            ledger = vars(source)["_ledger"] = Ledger(source)
        return ledger
    if "ledger" not in source.memo:
        source.memo["ledger"] = Ledger(source)
    return source.memo["ledger"]


def line_extras(source: Source, number: int, text: str) -> dict[str, str]:
    """The extras by which a pick names its file and line, and quotes that line."""
    name, number = source.place(number)
    extras = {"source_file": name} if name else {}
    extras["source_line"] = str(number)
    extras["source_text"] = text.strip()[:LONGEST_SOURCE_TEXT]
    return extras
