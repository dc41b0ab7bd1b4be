"""The pages of one bulletin in several files, read as one text."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ....text.source import Source


class JoinedPages(Source):
    """Sources whose lines are numbered on from one to the next. Messages name each line's own file.

    Examples
    --------
    >>> from io import StringIO
    >>> pages = JoinedPages([Source(StringIO("a\\nb")), Source(StringIO("c"))])
    >>> list(pages.lines())[-1], pages.place(3)
    ((3, 'c'), (None, 1))
    """

    def __init__(self, sources: Sequence[Source]) -> None:
        vars(self).update(vars(sources[0]), memo={})  # the first tells the format
        self._sources = sources
        self.names = [source.name for source in sources]
        counts = (sum(1 for _ in source.probe().lines()) for source in sources)
        self._starts = [0, *accumulate(counts)][:-1]

    def _holder(self, line: int) -> tuple[Source, int]:
        at = max(bisect_left(self._starts, line) - 1, 0)
        return self._sources[at], line - self._starts[at]

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines of each source in turn."""
        for source, start in zip(self._sources, self._starts, strict=True):
            for number, text in (source.probe() if self.is_probe else source).lines():
                yield start + number, text

    def place(self, line: int) -> tuple[str | None, int]:
        """The name of the file that holds a line, and the line's number in it."""
        source, number = self._holder(line)
        return source.file_name, number

    def _at(self, line: int | None) -> str:
        if line is None:
            return f"{self.name} to {self.names[-1]}"
        source, number = self._holder(line)
        return source._at(number)
