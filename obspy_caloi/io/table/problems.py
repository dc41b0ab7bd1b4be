"""Gather the lines of a file that cannot be read, so that one run names them all."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...core.errors import ReadError
from ...text.options import BadValue
from ...text.source import Source

# A page has a few dozen lines. Past that, the causes repeat and the numbers are enough.
MOST_EXPLAINED = 50
MOST_LISTED = 1000


class Problems:
    """The first error of each line, and the text of that line."""

    def __init__(self) -> None:
        self._errors: dict[int, ReadError] = {}
        self.texts: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._errors)

    def add(self, error: ReadError, text: str = "") -> None:
        """Note an error. A file with very many is given up at once."""
        if len(self._errors) > MOST_LISTED:  # this is the error that holds them
            raise error
        self._errors.setdefault(getattr(error, "line", 0), error.with_traceback(None))
        self.texts.append(text)
        if len(self._errors) > MOST_LISTED:
            self.raise_all()

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note the error that ends a block, and go on after it."""
        try:
            yield
        except ReadError as error:
            self.add(error)

    @contextmanager
    def at_line(self, source: Source, number: int | None) -> Iterator[None]:
        """Like `gathering`, and a bad value is given its file and line."""
        try:
            yield
        except BadValue as problem:
            self.add(source.error(number, problem))
        except ReadError as error:
            self.add(error)

    def include(self, other: "Problems") -> None:
        """Note the errors that another reader has met."""
        for error in other._errors.values():
            self.add(error)

    def raise_all(self) -> None:
        """Raise one error that holds all the others, in the order of their lines."""
        lines = sorted(self._errors)
        if len(lines) == 1:
            raise self._errors[lines[0]] from None
        if lines:
            messages = [str(self._errors[line]) for line in lines[:MOST_EXPLAINED]]
            count = f"More than {MOST_LISTED:,}" if len(lines) > MOST_LISTED else len(lines)
            rest = ", ".join(map(str, lines[MOST_EXPLAINED:MOST_LISTED]))
            messages.append(f"{count} lines cannot be read" + (rest and f"; the others are {rest}"))
            raise ReadError("\n".join(messages)) from None
