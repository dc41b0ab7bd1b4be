"""The flags of reprocess, locate and mechanism."""

from .. import flags

PLACE = 10


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    for name, text, groups in (
        (
            "reprocess",
            "locate, then find a mechanism",
            (flags.location_flags, flags.mechanism_flags),
        ),
        ("locate", "locate each event", (flags.location_flags,)),
        ("mechanism", "find a mechanism from each event's polarities", (flags.mechanism_flags,)),
    ):
        sub = command(name, "solving.run", text)
        for add_flags in (flags.batch_flags, *groups, flags.reading_flags):
            add_flags(sub)
