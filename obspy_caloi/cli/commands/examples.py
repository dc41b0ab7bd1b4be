"""The flags of examples."""

from .. import flags

PLACE = 80


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("examples", "files.examples", "copy the example events out")
    sub.add_argument("directory", metavar="DIR")
