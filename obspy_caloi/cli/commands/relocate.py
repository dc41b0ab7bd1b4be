"""The flags of relocate."""

from .. import flags

PLACE = 15


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    text = "locate all events together, and learn the stations' history"
    sub = command("relocate", "relocate.run", text)
    flags.batch_flags(sub)
    add = sub.add_argument_group("relocation").add_argument
    flags.prior_flags(add)
    add("--calibration", metavar="CATALOG", help="events of known place, to tie the others down")
    add("--write-history", metavar="FILE.csv", help="save what was learned, for locate --history")
    flags.decisions_flag(sub)
    flags.reading_flags(sub)
