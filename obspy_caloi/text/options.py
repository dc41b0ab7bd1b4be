"""The options that settle what a file leaves open, and how messages name them."""

from dataclasses import dataclass

from ..core.errors import ReadError

AFTER_ORIGIN = "after origin"
CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "short_times": ("hm", "ms"),
    "times": ("clock", AFTER_ORIGIN),
}


class BadValue(ValueError):
    """A cell that cannot be read. The reader that catches it adds the file and the line."""


@dataclass(frozen=True)
class Options:
    """What the user says about a file. None leaves the matter to the file."""

    date_order: str | None = None
    century: int | None = None
    encoding: str | None = None
    time_zone: str | None = None
    short_times: str | None = None
    times: str | None = None
    sheet: str | None = None
    # A table without events is a list of readings, to be given in parts of bounded size.
    pieces: bool = False
    # Of a list of earthquakes only the foci are wanted, so its dates and times are not read.
    untimed: bool = False

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            value = getattr(self, key)
            if value is not None and value not in choices:
                raise ReadError(f"{key} is {value!r}; it must be one of: {', '.join(choices)}")
        if self.century is not None and self.century not in range(100, 10000, 100):
            raise ReadError(f"century is {self.century!r}; give its first year, such as 1900")


def remedy(key: str, value: object) -> str:
    """The three ways to set an option."""
    flag = key.replace("_", "-")
    return f"'# {key}: {value}' above the header, --{flag} {value} or {key}={value!r}"
