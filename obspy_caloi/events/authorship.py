"""How the package signs its results, and knows them again."""

from typing import Any

from obspy.core.event import Comment, CreationInfo, ResourceIdentifier

from ..version import __version__

AUTHOR = "obspy_caloi"
ID_PREFIX = "smi:local/obspy_caloi"


def comment(text: str) -> Comment:
    """A comment without the random id that would make each run's output differ."""
    return Comment(text=text, force_resource_id=False)


def method_id(name: str) -> ResourceIdentifier:
    """The id of one of this package's methods."""
    return ResourceIdentifier(f"{ID_PREFIX}/method/{name}")


def method_name(result: Any) -> str | None:
    """Which of this package's methods made an origin or mechanism; None for other authors'."""
    prefix, _, name = str(result.method_id or "").rpartition("/")
    return name if prefix == f"{ID_PREFIX}/method" else None


def creation_info() -> CreationInfo:
    """Authorship without a time of day, so that a second run writes the same bytes."""
    return CreationInfo(author=AUTHOR, version=__version__)
